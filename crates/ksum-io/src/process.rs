//! An oracle that is another program, spoken to in lines of JSON.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use ksum::{BoxError, Form, Limits, Oracle, Sign, Watch};

use crate::single::only_sign;

/// How often a wait checks the time limit and cancellation. A guess.
const POLL: Duration = Duration::from_millis(10);
/// How long the program has to exit by itself. A guess.
const GRACE: Duration = Duration::from_secs(2);
/// An answer has at most two characters, so a longer line is not read to its end.
const MAX_LINE: u64 = 200;
/// Answers read ahead. A program that prints without end then blocks, and fills no memory. A guess.
const READ_AHEAD: usize = 4096;

/// Runs a shell command once, at the first question, and asks it every question.
///
/// A question is one line on the command's standard input, a [`Form`] in JSON. The command answers
/// each with a line `-1`, `0` or `1`. Dropping the oracle kills the command and whatever it started.
#[derive(Debug)]
pub struct ProcessOracle {
    command: String,
    watch: Watch,
    session: Option<Session>,
    answered: u64,
}

impl ProcessOracle {
    /// Waits for answers only as long as `limits` allow, from now on.
    pub fn new(command: impl Into<String>, limits: &Limits) -> Self {
        ProcessOracle { command: command.into(), watch: limits.start(), session: None, answered: 0 }
    }

    /// Ends the command's input, and gives it a moment to exit.
    ///
    /// # Errors
    /// If it printed more lines than it got questions: its answers were then out of step.
    pub fn finish(mut self) -> Result<(), BoxError> {
        let Some(mut session) = self.session.take() else { return Ok(()) };
        session.questions = None;
        let deadline = Instant::now() + GRACE;
        while let Some(left) = deadline.checked_duration_since(Instant::now())
            && let Ok(line) = session.answers.recv_timeout(left)
        {
            if !line.trim().is_empty() {
                return Err(unasked(&line));
            }
        }
        session.wait_until(deadline);
        Ok(())
    }
}

impl Oracle for ProcessOracle {
    fn sign(&mut self, form: &Form) -> Result<Sign, BoxError> {
        only_sign(self, form)
    }

    fn signs(&mut self, forms: &[Form], answer: &mut dyn FnMut(Sign)) -> Result<(), BoxError> {
        let session = match &mut self.session {
            Some(session) => session,
            none => none.insert(
                Session::start(&self.command).map_err(|cause| format!("cannot start the oracle: {cause}"))?,
            ),
        };
        if let Ok(line) = session.answers.try_recv() {
            return Err(unasked(&line));
        }
        session.send(forms)?;
        for _ in forms {
            let question = self.answered + 1;
            let line = session.next_line(&self.watch)?.ok_or_else(|| session.ended_before(question))?;
            answer(match line.trim() {
                "-1" => Sign::Negative,
                "0" => Sign::Zero,
                "1" => Sign::Positive,
                other => {
                    return Err(format!(
                        "the oracle answered question {question} with {other:?}, not -1, 0 or 1"
                    )
                    .into());
                }
            });
            self.answered = question;
        }
        Ok(())
    }
}

fn unasked(line: &str) -> BoxError {
    format!("the oracle printed {:?} when no question was open; it must print one line for each", line.trim())
        .into()
}

/// The running command. One thread writes and one reads, so that a full pipe blocks neither side for good.
#[derive(Debug)]
struct Session {
    child: Child,
    questions: Option<Sender<Vec<u8>>>,
    answers: Receiver<String>,
}

impl Session {
    fn start(command: &str) -> io::Result<Self> {
        let mut child = shell(command).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (mut input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let (questions, batches) = mpsc::channel::<Vec<u8>>();
        let (lines, answers) = mpsc::sync_channel(READ_AHEAD);
        let session = Session { child, questions: Some(questions), answers };
        // A failed write shows as an answer that never comes.
        thread::Builder::new().spawn(move || batches.iter().try_for_each(|batch| input.write_all(&batch)))?;
        thread::Builder::new().spawn(move || {
            let mut output = BufReader::new(output);
            let mut line = Vec::new();
            while matches!(output.by_ref().take(MAX_LINE).read_until(b'\n', &mut line), Ok(1..))
                && lines.send(String::from_utf8_lossy(&line).into_owned()).is_ok()
            {
                line.clear();
            }
        })?;
        Ok(session)
    }

    fn send(&self, forms: &[Form]) -> Result<(), BoxError> {
        let mut batch = Vec::new();
        for form in forms {
            serde_json::to_writer(&mut batch, form)?;
            batch.push(b'\n');
        }
        // If the writer has gone, so has the command, and waiting for the answer will say so.
        if let Some(questions) = &self.questions {
            let _ = questions.send(batch);
        }
        Ok(())
    }

    /// `None` if no more lines will come.
    fn next_line(&mut self, watch: &Watch) -> Result<Option<String>, BoxError> {
        // An answer that has arrived is paid for, so it is taken even when time is up.
        if let Ok(line) = self.answers.try_recv() {
            return Ok(Some(line));
        }
        // A process that the command left behind may hold the pipe open and never answer.
        let mut exited_at = None;
        loop {
            watch.check()?;
            match self.answers.recv_timeout(POLL) {
                Ok(line) => return Ok(Some(line)),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if self.child.try_wait()?.is_some()
                && exited_at.get_or_insert_with(Instant::now).elapsed() > GRACE
            {
                return Ok(None);
            }
        }
    }

    fn ended_before(&mut self, question: u64) -> String {
        match self.wait_until(Instant::now() + GRACE / 4) {
            Some(status) => format!("the oracle exited ({status}) before it answered question {question}"),
            None => format!("the oracle closed its output before it answered question {question}"),
        }
    }

    fn wait_until(&mut self, deadline: Instant) -> Option<std::process::ExitStatus> {
        loop {
            match self.child.try_wait() {
                Ok(None) if Instant::now() < deadline => thread::sleep(POLL / 10),
                status => return status.ok().flatten(),
            }
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        #[cfg(unix)]
        // SAFETY: killpg touches no memory. The group is the child's own.
        unsafe {
            libc::killpg(self.child.id() as libc::pid_t, libc::SIGKILL);
        }
        // Either fails only if the child has already gone.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

// Where there are no processes, as in WebAssembly, starting this one fails with an error.
#[cfg(not(windows))]
fn shell(command: &str) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.arg("-c").arg(command);
    // A group of its own, so that one signal reaches everything that it starts.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut shell, 0);
    shell
}

#[cfg(windows)]
fn shell(command: &str) -> Command {
    use std::os::windows::process::CommandExt;
    let mut shell = Command::new("cmd");
    // `cmd` has quoting rules of its own, so the command goes in raw. It strips the first and the last quote
    // from a line such as `"my oracle.exe" "a b"`, so it gets an outer pair to strip; /S makes it always do
    // so.
    shell.args(["/S", "/C"]).raw_arg(format!("\"{command}\""));
    shell
}
