//! Runs a method's tasks, on the caller's thread or on many, and delivers their matches in task order.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};

use rayon::ThreadPool;

use super::context::{Context, REPORT_INTERVAL};
use super::sink::{Outlet, Sink, Wanted};
use super::workers::{TaskOutput, TaskQueue};
use crate::find::model::{Flow, Halt};
use crate::find::policy::HOPELESS;
use crate::number::Integer;

/// How many tasks each thread may be ahead of the one whose matches are being read. A guess.
const TASKS_PER_THREAD: usize = 4;

/// What to do about a method that runs far past its estimate. Each field is an amount of work.
#[derive(Clone, Copy)]
pub(crate) struct OverrunLimits {
    /// From here on, the estimate is revised as the work goes.
    pub(crate) revise_after: f64,
    /// From here on, it ends with `Halt::Overrun` if the revised estimate is hopeless.
    pub(crate) refuse_after: f64,
    /// Here it ends with `Halt::Overrun` in any case.
    pub(crate) switch_after: f64,
}

impl OverrunLimits {
    const NONE: Self = OverrunLimits {
        revise_after: f64::INFINITY,
        refuse_after: f64::INFINITY,
        switch_after: f64::INFINITY,
    };
}

/// The caller's end of one run of a method.
pub(crate) struct Runner<'a> {
    pub(crate) context: &'a Context<'a>,
    wanted: Wanted<'a>,
    each: &'a mut dyn FnMut(&[u32]) -> Flow,
    /// The matches counted so far.
    pub(crate) count: Integer,
    /// The work so far, or since the last match if matches renew the budget.
    pub(crate) spent: f64,
    /// The work after which it ends with `Halt::OverBudget`.
    pub(crate) budget: f64,
    pub(crate) matches_renew_budget: bool,
    pub(crate) may_use_threads: bool,
    pub(crate) overrun: OverrunLimits,
}

impl Outlet for Runner<'_> {
    fn take(&mut self, picks: &[u32]) -> Flow {
        if self.matches_renew_budget {
            self.spent = 0.0;
        }
        // A run that has delivered matches is of use, and another method would deliver them again.
        self.overrun = OverrunLimits { revise_after: self.overrun.revise_after, ..OverrunLimits::NONE };
        (self.each)(picks)
    }

    fn poll(&mut self, work: usize) -> Flow {
        self.context.check()?;
        self.account(work as f64)
    }
}

impl<'a> Runner<'a> {
    pub(crate) fn new(
        context: &'a Context,
        wanted: Wanted<'a>,
        each: &'a mut dyn FnMut(&[u32]) -> Flow,
    ) -> Self {
        Runner {
            context,
            wanted,
            each,
            count: Integer::ZERO,
            spent: 0.0,
            budget: f64::INFINITY,
            matches_renew_budget: false,
            may_use_threads: false,
            overrun: OverrunLimits::NONE,
        }
    }

    /// Whether matches are only counted, so that a method may add to `count` and emit nothing.
    pub(crate) fn is_counting(&self) -> bool {
        self.wanted.counting
    }

    pub(crate) fn pool(&self) -> Option<&'a ThreadPool> {
        if self.may_use_threads { self.context.threads.pool() } else { None }
    }

    fn account(&mut self, work: f64) -> Flow {
        self.spent += work;
        self.context.add_work(work);
        if self.spent > self.budget {
            return Err(Halt::OverBudget);
        }
        if self.spent > self.overrun.revise_after {
            let revised = self.context.revise(self.spent);
            let is_hopeless = self.spent > self.overrun.refuse_after && revised > HOPELESS;
            if is_hopeless || self.spent > self.overrun.switch_after {
                return Err(Halt::Overrun(revised));
            }
        }
        Ok(())
    }

    /// Does the work on this thread.
    pub(crate) fn alone<R>(&mut self, work: impl FnOnce(&mut Sink) -> Flow<R>) -> Flow<R> {
        // A sink polls only after some work, which a method of many short calls would never reach.
        self.context.check()?;
        let mut sink = Sink::new(self.wanted, self);
        let outcome = work(&mut sink);
        let counted = sink.count;
        let unreported = sink.unreported as f64;
        self.count += counted;
        self.spent += unreported;
        self.context.add_work(unreported);
        outcome
    }

    /// Does tasks 0 to `tasks` − 1 on at most `max_threads` threads, each with a scratch of its own.
    pub(crate) fn spread<Scratch: Default>(
        &mut self,
        tasks: usize,
        max_threads: usize,
        work: impl Fn(usize, &mut Scratch, &mut Sink) -> Flow + Sync,
    ) -> Flow {
        let Runner { context, wanted, .. } = *self;
        let max_threads = max_threads.min(tasks);
        let pool = if max_threads > 1 { self.pool() } else { None };
        let Some(pool) = pool else {
            let mut scratch = Scratch::default();
            return self.alone(|sink| {
                (0..tasks).try_for_each(|task| {
                    context.advance(task, tasks);
                    work(task, &mut scratch, sink)
                })
            });
        };
        let threads = pool.current_num_threads().min(max_threads);
        let (sender, channels) = sync_channel(TASKS_PER_THREAD * threads);
        let queue = TaskQueue::new(context.resources.watch, tasks);
        pool.in_place_scope(|scope| {
            for sender in std::iter::repeat_n(sender, threads) {
                let queue = &queue;
                let work = &work;
                scope.spawn(move |_| {
                    let mut scratch = Scratch::default();
                    queue.serve(&sender, wanted, &mut |task, sink| work(task, &mut scratch, sink));
                });
            }
            let outcome = self.collect(channels, &queue, tasks);
            queue.quit.store(true, Relaxed);
            outcome
        })
    }

    /// After a stop it still reads on: later tasks may have found matches.
    fn collect(&mut self, channels: Receiver<Receiver<TaskOutput>>, queue: &TaskQueue, tasks: usize) -> Flow {
        let mut outcome = Ok(());
        for (task, channel) in channels.into_iter().enumerate() {
            queue.front.store(task, Relaxed);
            self.context.advance(task, tasks);
            loop {
                // The workers watch the clock themselves.
                let _ = self.context.check();
                self.account(queue.work.swap(0, Relaxed) as f64)?;
                match channel.recv_timeout(REPORT_INTERVAL / 2) {
                    Ok(TaskOutput::Matches(batch)) => self.deliver(&batch)?,
                    Ok(TaskOutput::End(count, ending)) => {
                        self.count += count;
                        outcome = outcome.and(ending);
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
            }
        }
        outcome
    }

    fn deliver(&mut self, mut batch: &[u32]) -> Flow {
        while let [size, rest @ ..] = batch {
            let (picks, later) = rest.split_at(*size as usize);
            self.take(picks)?;
            batch = later;
        }
        Ok(())
    }
}
