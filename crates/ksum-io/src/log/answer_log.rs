//! An open log: creating or resuming its file, and appending to it.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use ksum::internal::MessageKind;
use ksum::{Error, Form, KnownValues, Message, Problem, Setting, Sign};

use super::format::{Chain, Entry, Header, LogSource, line_of};
use super::recorded::{Expected, RecordedAnswers};
use super::synced_file::SyncedFile;

/// How to open a log. The default is to start a new one, for an oracle that is never wrong.
#[derive(Clone, Copy, Debug, Default)]
pub struct LogOptions {
    resume: bool,
    fallible: bool,
}

impl LogOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to go on with a log that exists.
    pub fn resume(mut self, resume: bool) -> Self {
        self.resume = resume;
        self
    }

    /// Whether the log may hold different answers to one question, as in a run with an error rate.
    pub fn fallible(mut self, fallible: bool) -> Self {
        self.fallible = fallible;
        self
    }
}

/// An open log, locked against other runs. [`AnswerLog::wrap`] puts it to use.
#[derive(Debug)]
pub struct AnswerLog {
    path: PathBuf,
    header: Header,
    /// A new log is made at the first question, so that a refused run leaves no file behind.
    file: Option<(SyncedFile, Chain)>,
    pub(super) recorded: RecordedAnswers,
}

impl AnswerLog {
    /// Starts a log.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the file exists. It is made at the first question, so a failure to make it comes
    /// from the [`LoggedOracle`](crate::LoggedOracle).
    pub fn create(path: impl AsRef<Path>, problem: &Problem, source: LogSource) -> Result<Self, Error> {
        Self::open(path, problem, source, LogOptions::new()).map_err(Error::into_plain)
    }

    /// Goes on with a log, or starts it if there is none yet. A last line that was cut off is dropped.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the log is damaged, is in use, or was made for another problem or source.
    /// [`Error::Io`] if it cannot be read or written.
    pub fn resume(path: impl AsRef<Path>, problem: &Problem, source: LogSource) -> Result<Self, Error> {
        Self::open(path, problem, source, LogOptions::new().resume(true)).map_err(Error::into_plain)
    }

    /// Starts or resumes a log.
    ///
    /// # Errors
    /// Those of [`AnswerLog::create`] and [`AnswerLog::resume`], except that a log that cannot be used is an
    /// [`Error::InvalidRequest`]. Such a log is left as it is.
    pub fn open(
        path: impl AsRef<Path>,
        problem: &Problem,
        source: LogSource,
        options: LogOptions,
    ) -> Result<Self, Error> {
        let path = path.as_ref().into();
        let header = Header::new(problem, source);
        let mut log = AnswerLog { path, header, file: None, recorded: RecordedAnswers::default() };
        if log.path.exists() {
            log.reopen(source, options).map_err(|error| log.with_path(error))?;
        }
        Ok(log)
    }

    fn reopen(&mut self, source: LogSource, options: LogOptions) -> Result<(), Error> {
        if !options.resume {
            let message = Message::of(MessageKind::LogExists, "it exists");
            let message = message.with_remedy("go on from it with", Setting::on("resume"));
            return Err(Error::from(message.with_remedy("give another name to", Setting::named("log"))));
        }
        let values = match source {
            LogSource::Values(values) => Some(KnownValues::new(values)?),
            LogSource::Reals(values) => Some(KnownValues::from_reals(values)?),
            LogSource::Named(_) => None,
        };
        let mut file = self.locked(&mut OpenOptions::new())?;
        let expected = Expected { header: Some(&self.header), values, is_exact: !options.fallible };
        self.recorded = RecordedAnswers::read_as(&file, expected)?;
        file.set_len(self.recorded.bytes)?;
        file.seek(SeekFrom::End(0))?;
        Ok(self.adopt(file)?)
    }

    fn locked(&self, options: &mut OpenOptions) -> Result<File, Error> {
        let file = options.read(true).write(true).open(&self.path)?;
        let unusable = |cause| Err(Error::of(MessageKind::WrongLog, cause));
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => unusable("another run is using it"),
            _ if !file.metadata()?.is_file() => unusable("it is not a regular file"),
            // Some network file systems have no locks, and the log works without.
            _ => Ok(file),
        }
    }

    /// Keeps the file for appending, and gives it its header if it has none.
    fn adopt(&mut self, file: File) -> io::Result<()> {
        let mut file = SyncedFile::new(file)?;
        if self.recorded.chain.is_none() {
            file.append(&line_of(&self.header))?;
            self.sync_folder();
        }
        self.file = Some((file, self.recorded.chain.take().unwrap_or_else(|| Chain::new(&self.header))));
        Ok(())
    }

    /// A new file survives a power cut only if its folder is synced too. Not every system allows that.
    fn sync_folder(&self) {
        if let Ok(path) = std::path::absolute(&self.path)
            && let Some(folder) = path.parent()
            && let Ok(folder) = File::open(folder)
        {
            let _ = folder.sync_all();
        }
    }

    /// Makes the file if there is none yet. No question should be asked whose answer cannot be kept.
    pub(super) fn ensure_open(&mut self) -> Result<(), Error> {
        if self.file.is_some() {
            return Ok(());
        }
        let file = self.locked(OpenOptions::new().create_new(true)).map_err(|error| self.with_path(error))?;
        self.adopt(file).map_err(|cause| self.with_path(cause.into()))
    }

    pub(super) fn append(&mut self, question: &Form, sign: Sign) -> Result<(), Error> {
        let (file, chain) = self.file.as_mut().expect("opened before any question is asked");
        let entry = Entry { question, sign, check: chain.extend(question, sign) };
        file.append(&line_of(&entry)).map_err(|cause| self.with_path(cause.into()))
    }

    pub(super) fn finish(mut self) -> Result<(), Error> {
        let Some((file, _)) = &mut self.file else { return Ok(()) };
        file.finish().map_err(|cause| self.with_path(cause.into()))
    }

    fn with_path(&self, error: Error) -> Error {
        let name = format!("cannot use the log {}: ", self.path.display());
        match error {
            Error::InvalidRequest(message) => Error::from(message.prefixed(name)),
            Error::Io(cause) => io::Error::new(cause.kind(), format!("{name}{cause}")).into(),
            other => other,
        }
    }
}
