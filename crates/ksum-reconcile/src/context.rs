//! What one reconciliation shares among its parts: the clock, the progress, and the core's subset search.

use std::ops::{ControlFlow, RangeInclusive};

use ksum::{Error, FindOptions, Limits, Number, Searcher, Stop};

use crate::amounts::Units;
use crate::luck::log_choose;
use crate::options::Progress;

/// The most partial sums that one subset search may list: some milliseconds of work.
const MAX_PARTIAL_SUMS: f64 = 2e6;
/// With more matches than this, none of them is evidence of anything. A guess.
const MAX_SUBSETS: usize = 100;
/// Of the items that equal a payment, this many are tried alone. More could not be told apart.
pub(crate) const MAX_EQUAL_ITEMS: usize = 8;

pub(crate) struct RunContext<'a> {
    searcher: Searcher,
    listener: &'a mut dyn FnMut(&Progress),
    progress: Progress,
    /// The steps of the running pass: how many are done, and how many there are.
    steps: (usize, usize),
}

/// The outcome of [`RunContext::subsets`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Subsets {
    /// Positions among the values, each list ascending, in a fixed order.
    pub(crate) found: Vec<Vec<usize>>,
    /// Every size that was asked for, up to this one, was searched in full.
    pub(crate) searched: usize,
}

impl<'a> RunContext<'a> {
    pub(crate) fn new(limits: &Limits, listener: &'a mut dyn FnMut(&Progress)) -> Result<Self, Error> {
        let progress = Progress { pass: 0, passes: 1, fraction: 0.0, matched: 0 };
        // Each search is too brief to share among threads.
        let searcher = Searcher::new(&limits.clone().threads(1))?;
        Ok(RunContext { searcher, listener, progress, steps: (0, 1) })
    }

    pub(crate) fn start_pass(&mut self, passes: usize, steps: usize, matched: usize) {
        self.progress = Progress { pass: self.progress.pass + 1, passes, matched, ..self.progress };
        self.steps = (0, steps.max(1));
    }

    /// Counts one step of the pass, and tells the listener.
    pub(crate) fn advance(&mut self) -> Result<(), Stop> {
        self.steps.0 = (self.steps.0 + 1).min(self.steps.1);
        let passes_done = (self.progress.pass - 1) as f64 + self.steps.0 as f64 / self.steps.1 as f64;
        self.progress.fraction = passes_done / self.progress.passes as f64;
        (self.listener)(&self.progress);
        self.check()
    }

    pub(crate) fn check(&self) -> Result<(), Stop> {
        self.searcher.check()
    }

    /// All the sets of `values` that make `target`, for as many of `sizes`, from the smallest up, as have
    /// few enough matches.
    pub(crate) fn subsets(
        &self,
        values: &[Units],
        target: Units,
        sizes: RangeInclusive<usize>,
    ) -> Result<Subsets, Stop> {
        let (least, mut most) = sizes.into_inner();
        while least <= most {
            self.check()?;
            let mut found = Vec::new();
            if most == 1 {
                found.extend((0..values.len()).filter(|&at| values[at] == target).map(|at| vec![at]));
                // Equal amounts go oldest first, so the first of them are the ones that matter.
                found.truncate(MAX_EQUAL_ITEMS);
                return Ok(Subsets { found, searched: 1 });
            }
            let options = FindOptions::new().target(target).sizes(least..=most);
            let each = |subset: ksum::Match| {
                found.push(subset.indices);
                if found.len() > MAX_SUBSETS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let result = match values.iter().map(|&value| i64::try_from(value)).collect::<Result<Vec<_>, _>>()
            {
                Ok(narrow) => self.searcher.find_all(&narrow, &options, each),
                Err(_) => self.searcher.find_all(
                    &Vec::from_iter(values.iter().map(|&it| Number::from(it))),
                    &options,
                    each,
                ),
            };
            self.check()?;
            if result.is_ok_and(|result| result.complete) && found.len() <= MAX_SUBSETS {
                found.sort();
                return Ok(Subsets { found, searched: most });
            }
            most -= 1 + (most - least) / 3;
        }
        Ok(Subsets { found: Vec::new(), searched: least.saturating_sub(1) })
    }
}

/// The largest size up to which `count` values have at most `most_sets` subsets, and can be searched quickly.
pub(crate) fn searchable_size(count: usize, most_sets: f64) -> usize {
    let mut sets = 0.0;
    let is_searchable = |&size: &usize| {
        sets += log_choose(count, size).exp();
        let partial_sums = log_choose(count, size.div_ceil(2)).exp().min((count as f64 / 2.0).exp2());
        size == 1 || (sets <= most_sets && partial_sums <= MAX_PARTIAL_SUMS)
    };
    (1..=count).take_while(is_searchable).count()
}
