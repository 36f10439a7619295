//! What all the parts of one call share: the threads, the clock, the progress and the work done.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use web_time::Instant;

use crate::error::Stop;
use crate::find::model::cost::SECOND;
use crate::find::model::{FindOptions, FindProgress, Resources, Sizes, mix};
use crate::threads::Threads;

/// The manual promises about ten reports a second.
pub(super) const REPORT_INTERVAL: Duration = Duration::from_millis(100);
/// The listener hears at once of more work than this, as the manual promises.
const WORTH_ANNOUNCING: f64 = SECOND;
/// The clock says little about the time left until this share of a stage is done. A guess.
const LEAST_FRACTION_TO_TIME: f64 = 0.002;

/// It stays on the caller's thread.
pub(crate) struct Context<'a> {
    pub(crate) options: &'a FindOptions,
    pub(crate) resources: Resources<'a>,
    pub(crate) threads: &'a Threads,
    /// The time limit, in units of work.
    pub(crate) time_limit: Option<f64>,
    /// The most work that the caller allows.
    pub(crate) work_limit: Option<f64>,
    work_done: Cell<f64>,
    seeds_used: Cell<u64>,
    methods: RefCell<Vec<&'static str>>,
    stage: RefCell<StageProgress>,
    next_report: Cell<Instant>,
}

struct StageProgress {
    sizes: Sizes,
    /// So many of so many tasks are done.
    done: (usize, usize),
    /// The estimated work of this stage, and of the later ones that are sure to run.
    work: f64,
    later_work: f64,
    started: Option<Instant>,
}

impl StageProgress {
    fn new(sizes: Sizes) -> Self {
        StageProgress { sizes, done: (0, 1), work: 0.0, later_work: 0.0, started: None }
    }
}

impl<'a> Context<'a> {
    pub(crate) fn new(options: &'a FindOptions, resources: Resources<'a>, threads: &'a Threads) -> Self {
        Context {
            options,
            resources,
            threads,
            time_limit: None,
            work_limit: None,
            work_done: Cell::new(0.0),
            seeds_used: Cell::new(0),
            methods: RefCell::default(),
            stage: RefCell::new(StageProgress::new(1..=1)),
            next_report: Cell::new(Instant::now() + REPORT_INTERVAL),
        }
    }

    pub(crate) fn work_done(&self) -> f64 {
        self.work_done.get()
    }

    pub(crate) fn add_work(&self, work: f64) {
        self.work_done.set(self.work_done.get() + work);
    }

    /// A new seed for each run of a heuristic, so that a second run does not repeat the first.
    pub(crate) fn next_seed(&self) -> u64 {
        mix(self.options.seed).wrapping_add(self.seeds_used.replace(self.seeds_used.get() + 1))
    }

    pub(crate) fn note_method(&self, name: &'static str) {
        let mut methods = self.methods.borrow_mut();
        if !methods.contains(&name) {
            methods.push(name);
        }
    }

    pub(crate) fn methods(&self) -> Vec<String> {
        self.methods.borrow().iter().map(|&name| name.to_owned()).collect()
    }

    /// Starts a stage of these sizes, as the caller counts them.
    pub(crate) fn begin(&self, sizes: Sizes) {
        self.stage.replace(StageProgress::new(sizes));
    }

    /// Tells what is still to come, before it is known that the stage needs its main work. The listener hears
    /// of it with the next report, so not at all if a short trial settles everything.
    pub(crate) fn expect(&self, work: f64) {
        if self.options.progress.is_some() {
            let mut stage = self.stage.borrow_mut();
            stage.later_work = work;
            stage.started = Some(Instant::now());
        }
    }

    /// Starts the stage's main work.
    pub(crate) fn commit(&self, work: f64, later_work: f64) {
        if self.options.progress.is_some() {
            let sizes = self.stage.borrow().sizes.clone();
            let started = Some(Instant::now());
            self.stage.replace(StageProgress { work, later_work, started, ..StageProgress::new(sizes) });
            if work + later_work > WORTH_ANNOUNCING {
                self.report();
            }
        }
    }

    /// Estimates the stage anew from the work that it has taken, and returns the estimate. The running task
    /// counts as done, so it errs on the low side.
    pub(super) fn revise(&self, spent: f64) -> f64 {
        let mut stage = self.stage.borrow_mut();
        stage.work = spent * stage.done.1 as f64 / (stage.done.0 + 1) as f64;
        stage.work
    }

    pub(crate) fn advance(&self, done: usize, of: usize) {
        self.stage.borrow_mut().done = (done, of);
    }

    /// Reports progress if it is due, and fails if the search must stop.
    pub(crate) fn check(&self) -> Result<(), Stop> {
        if self.options.progress.is_some() && Instant::now() >= self.next_report.get() {
            self.report();
        }
        self.resources.watch.check()
    }

    fn report(&self) {
        let Some(listener) = &self.options.progress else { return };
        let stage = self.stage.borrow();
        let fraction = stage.done.0 as f64 / stage.done.1 as f64;
        let seconds_left = stage.started.and_then(|started| {
            let elapsed = started.elapsed().as_secs_f64();
            let rest = (1.0 - fraction) * stage.work + stage.later_work;
            if fraction >= LEAST_FRACTION_TO_TIME && stage.work > 0.0 {
                return Some(elapsed / (fraction * stage.work) * rest);
            }
            // Once the estimate has passed with nothing to measure by, the time left is unknown.
            let left = rest / (SECOND * self.threads.count() as f64) - elapsed;
            if left > 0.0 { Some(left) } else { None }
        });
        let estimated_seconds = (stage.work + stage.later_work) / SECOND;
        (listener.0)(&FindProgress { sizes: stage.sizes.clone(), fraction, estimated_seconds, seconds_left });
        self.next_report.set(Instant::now() + REPORT_INTERVAL);
    }
}
