//! Saves a report to a file, without destroying a review.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use ksum::internal::MessageKind;
use ksum::{Error, Message};
use ksum_io::WholeFile;

use super::keep::holds_review;
use super::report::Report;
use super::tables::{Tables, sha256};
use crate::read::{OutputFormat, TableWriter};

/// The file that a report is to be written to. It appears on [`Output::save`], whole or not at all.
pub struct Output {
    path: PathBuf,
    writer: TableWriter<WholeFile>,
}

impl Output {
    /// Checks that `path` can be written. Call it before the run, so that a refusal costs nothing.
    pub fn create(path: &Path) -> Result<Output, Error> {
        OutputFormat::of_path(path)?;
        check_replaceable(path)?;
        let writer = TableWriter::create(path).map_err(|error| {
            error.message().clone().then("; choose another name or folder for the output")
        })?;
        Ok(Output { path: path.into(), writer })
    }

    /// Writes the report as [`Report::write`] does. `kept` is the path of the workbook that `tables` keep.
    ///
    /// If the file that is replaced holds a review which the new one does not repeat, it stays under another
    /// name, and the note that is returned says so.
    pub fn save(
        mut self,
        report: &Report,
        tables: &Tables,
        command: &str,
        notes: &[String],
        kept: Option<&Path>,
    ) -> Result<Option<Message>, Error> {
        report.write(tables, command, notes, &mut self.writer)?;
        let mut note = None;
        if let Some(bytes) = self.endangered_review(tables, kept)? {
            let copy = write_copy(&self.path, &bytes).map_err(|cause| {
                unwritable(
                    &self.path,
                    &format!("it holds decisions, and no copy of it could be made: {cause}"),
                )
            })?;
            let text = format!("{} held decisions, so it is kept as {}", self.path.display(), copy.display());
            note = Some(Message::of(MessageKind::KeptWorkbook, text));
        }
        self.writer.commit()?;
        Ok(note)
    }

    /// The bytes of the present file, if replacing it would lose something that a person wrote.
    fn endangered_review(&self, tables: &Tables, kept_path: Option<&Path>) -> Result<Option<Vec<u8>>, Error> {
        if self.writer.format() != OutputFormat::Xlsx {
            return Ok(None);
        }
        let bytes = match fs::read(&self.path) {
            Ok(bytes) => bytes,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(cause) => {
                return Err(unwritable(
                    &self.path,
                    &format!("it may hold decisions, and cannot be read: {cause}"),
                ));
            }
        };
        let is_kept_path =
            kept_path.is_some_and(|path| path.canonicalize().ok() == self.path.canonicalize().ok());
        // It may have been saved again since it was read.
        let is_endangered = match &tables.kept {
            Some(kept) if is_kept_path && kept.sha256 == sha256(&bytes) => kept.has_lapsed,
            _ => holds_review(&self.path.display().to_string(), &bytes),
        };
        Ok(if is_endangered { Some(bytes) } else { None })
    }
}

fn unwritable(path: &Path, cause: &str) -> Error {
    Error::of(MessageKind::Unwritable, format!("cannot write {}: {cause}", path.display()))
}

/// Refuses a file that a spreadsheet has open, since saving there would undo this run, and one that is read-only.
fn check_replaceable(path: &Path) -> Result<(), Error> {
    let Some(metadata) = fs::metadata(path).ok().filter(fs::Metadata::is_file) else { return Ok(()) };
    // Excel and LibreOffice put these files beside a workbook while they have it open.
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let locks = [format!("~${name}"), format!(".~lock.{name}#")].map(|lock| path.with_file_name(lock));
    let other_name = "or choose another name for the output";
    if let Some(lock) = locks.iter().find(|lock| lock.exists()) {
        let cause = format!(
            "it is open in a spreadsheet; save and close it there, {other_name}. If it is not open, delete {}",
            lock.display()
        );
        return Err(unwritable(path, &cause));
    }
    if metadata.permissions().readonly() {
        return Err(unwritable(path, &format!("it is read-only; allow writing to it, {other_name}")));
    }
    // On Windows this fails while another program has the file open.
    match OpenOptions::new().write(true).open(path) {
        Ok(_) => Ok(()),
        Err(cause) => {
            Err(unwritable(path, &format!("{cause}; close it in any program that has it open, {other_name}")))
        }
    }
}

/// Writes `bytes` to the first of `NAME.1.xlsx`, `NAME.2.xlsx` and so on that does not exist.
fn write_copy(path: &Path, bytes: &[u8]) -> io::Result<PathBuf> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let mut number = 1u64;
    loop {
        let copy = path.with_extension(format!("{number}.{extension}"));
        match OpenOptions::new().write(true).create_new(true).open(&copy) {
            Ok(mut file) => {
                let written = fs::metadata(path)
                    .and_then(|metadata| file.set_permissions(metadata.permissions()))
                    .and_then(|()| file.write_all(bytes))
                    .and_then(|()| file.sync_all());
                if written.is_err() {
                    fs::remove_file(&copy)?;
                }
                return written.map(|()| copy);
            }
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => number += 1,
            Err(cause) => return Err(cause),
        }
    }
}
