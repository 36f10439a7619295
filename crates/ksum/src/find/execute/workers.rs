//! The workers' side of a run on many threads.
//!
//! Each task sends its matches through a short channel of its own, and the caller reads the channels in
//! task order. So the order of matches does not depend on the threads, and a worker that runs ahead waits.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use super::sink::{Outlet, Sink, Wanted};
use crate::find::model::{Flow, Halt};
use crate::limits::Watch;
use crate::number::Integer;

/// The picks in one message, and the messages that a task may be ahead of the reader. Guesses.
const BATCH_WORDS: usize = 2048;
const BATCHES_PER_TASK: usize = 8;
/// A worker adds to the shared count of work only this often, since threads would contend for it. A guess.
const WORK_PER_REPORT: u64 = 1_000_000;

pub(super) enum TaskOutput {
    /// Each match as its size and then its picks.
    Matches(Vec<u32>),
    /// The matches that the task counted, and how it ended.
    End(Integer, Flow),
}

/// What the workers and the caller share.
pub(super) struct TaskQueue<'a> {
    watch: &'a Watch,
    unclaimed: Mutex<Range<usize>>,
    /// The task whose matches the caller is reading.
    pub(super) front: AtomicUsize,
    /// The work that the caller has not yet heard of.
    pub(super) work: AtomicU64,
    pub(super) quit: AtomicBool,
}

impl<'a> TaskQueue<'a> {
    pub(super) fn new(watch: &'a Watch, tasks: usize) -> Self {
        TaskQueue {
            watch,
            unclaimed: Mutex::new(0..tasks),
            front: 0.into(),
            work: 0.into(),
            quit: false.into(),
        }
    }

    /// Does tasks until there are none, or one ends early.
    pub(super) fn serve(
        &self,
        channels: &SyncSender<Receiver<TaskOutput>>,
        wanted: Wanted,
        work: &mut dyn FnMut(usize, &mut Sink) -> Flow,
    ) {
        while let Some(mut outlet) = self.claim(channels) {
            let task = outlet.task;
            let mut sink = Sink::new(wanted, &mut outlet);
            // A sink polls only after some work, which a short task never reaches.
            let ending = match self.watch.check() {
                Ok(()) => work(task, &mut sink),
                Err(stop) => Err(stop.into()),
            };
            let Sink { count, unreported, .. } = sink;
            let ended_early = ending.is_err();
            self.work.fetch_add(outlet.work + unreported as u64, Relaxed);
            if outlet.flush().is_err()
                || outlet.sender.send(TaskOutput::End(count, ending)).is_err()
                || ended_early
            {
                return;
            }
        }
    }

    /// The tasks' channels are sent under the lock, so in task order.
    fn claim(&self, channels: &SyncSender<Receiver<TaskOutput>>) -> Option<TaskOutlet<'_>> {
        let mut unclaimed = self.unclaimed.lock().ok()?;
        let task = unclaimed.next()?;
        let (sender, receiver) = sync_channel(BATCHES_PER_TASK);
        channels.send(receiver).ok()?;
        Some(TaskOutlet { queue: self, task, sender, batch: Vec::new(), work: 0 })
    }
}

struct TaskOutlet<'a> {
    queue: &'a TaskQueue<'a>,
    task: usize,
    sender: SyncSender<TaskOutput>,
    batch: Vec<u32>,
    work: u64,
}

impl TaskOutlet<'_> {
    fn flush(&mut self) -> Flow {
        if self.batch.is_empty() {
            return Ok(());
        }
        self.sender.send(TaskOutput::Matches(std::mem::take(&mut self.batch))).map_err(|_| Halt::Enough)
    }
}

impl Outlet for TaskOutlet<'_> {
    fn take(&mut self, picks: &[u32]) -> Flow {
        self.batch.push(picks.len() as u32);
        self.batch.extend(picks);
        if self.batch.len() < BATCH_WORDS { Ok(()) } else { self.flush() }
    }

    fn poll(&mut self, work: usize) -> Flow {
        if self.queue.quit.load(Relaxed) {
            return Err(Halt::Enough);
        }
        self.queue.watch.check()?;
        self.work += work as u64;
        if self.work >= WORK_PER_REPORT {
            self.queue.work.fetch_add(std::mem::take(&mut self.work), Relaxed);
        }
        if self.queue.front.load(Relaxed) == self.task { self.flush() } else { Ok(()) }
    }
}
