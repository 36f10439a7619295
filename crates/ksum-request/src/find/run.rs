//! Runs a search from start to end, and adds the estimates that go with its result.

use std::cmp::Reverse;
use std::ops::ControlFlow;
use std::time::Duration;

use ksum::{Error, FindOptions, FindResult, Limits, Match, Searcher, Stop};

use super::groups::{self, Group};
use super::outcome::Outcome;
use super::question::{Mode, Question};
use super::search::{EachMatch, Search};
use crate::words::rough_number;

/// The work for each short search that only adds to an answer, such as a hint.
pub(super) const ASIDE_WORK: Duration = Duration::from_millis(200);
/// At most twice this many groups are estimated one by one.
const ESTIMATED_GROUPS: usize = 100;
/// The largest estimate that is reported.
const MAX_ESTIMATE: f64 = 1e300;

impl Search<'_> {
    /// Runs the search. Only a listing calls `each`; other searches leave their match in the result.
    pub fn run(
        &self,
        limits: &Limits,
        mut each: impl FnMut(Match) -> ControlFlow<()>,
    ) -> Result<Outcome, Error> {
        let mut listed = 0;
        let result = groups::run(self, &Searcher::new(limits)?, &mut |found| {
            listed += 1;
            each(found)
        });
        let mut result = result.map_err(|error| self.with_rough_count(error))?;
        let is_first_of_groups = self.question.mode() == Mode::First && self.columns.groups.is_some();
        if is_first_of_groups && result.found && result.stop.is_none() && !self.question.any {
            result.unique = self.is_unique(limits);
        }
        Ok(self.outcome(result, listed))
    }

    /// The outcome, with the chance of its match.
    pub(super) fn outcome(&self, result: FindResult, listed: u64) -> Outcome {
        let found = result.solution.as_ref().filter(|_| result.found && result.stop != Some(Stop::Cancelled));
        let by_chance = found.and_then(|found| self.by_chance(found.size()));
        let mut outcome = Outcome::new(self, result, listed);
        outcome.by_chance = by_chance;
        outcome
    }

    /// Where the outcome has no single match, sets its `by_chance` to that of all the allowed sizes.
    pub fn add_chance_of_all_sizes(&self, outcome: &mut Outcome) {
        if outcome.result.solution.is_none()
            && outcome.result.stop.is_none()
            && self.question.mode() != Mode::Nearest
        {
            outcome.by_chance = self.chance_of_all_sizes();
        }
    }

    pub(super) fn chance_of_all_sizes(&self) -> Option<f64> {
        self.by_chance(self.fixed_size().unwrap_or(*self.question.size_range().end()))
    }

    /// Runs the search with a small, fixed amount of work.
    pub(super) fn run_briefly(&self, limits: &Limits, each: EachMatch) -> FindResult {
        self.run_within(limits, ASIDE_WORK, each)
    }

    /// Runs the search with at most this much work. Any failure only means that nothing is learned.
    pub(super) fn run_within(&self, limits: &Limits, work: Duration, each: EachMatch) -> FindResult {
        let searcher = Searcher::new(limits).map(|searcher| searcher.with_work_limit(work));
        searcher.and_then(|searcher| groups::run(self, &searcher, each)).unwrap_or_default()
    }

    fn is_unique(&self, limits: &Limits) -> Option<bool> {
        let mut listed = 0;
        let listing = self.aside(Question { all: true, limit: Some(2), ..self.question.clone() });
        let result = listing.run_briefly(limits, &mut |_| {
            listed += 1;
            ControlFlow::Continue(())
        });
        (listed > 1 || result.complete).then_some(listed == 1)
    }

    /// How many matches of up to this size an unrelated target would have.
    pub(super) fn by_chance(&self, size: usize) -> Option<f64> {
        self.estimate(|values, options| ksum::find_chance(values, options, size))
    }

    /// About how many matches there are.
    pub(super) fn rough_count(&self) -> Option<f64> {
        self.estimate(|values, options| ksum::find_rough_count(values, options))
    }

    /// The sum of an estimate over the groups. It speaks of all shards together.
    fn estimate(
        &self,
        of_group: impl Fn(ksum::Values, &FindOptions) -> Result<Option<f64>, Error>,
    ) -> Option<f64> {
        let whole = self.aside(Question { shard: None, any: false, ..self.question.for_one_match() });
        let estimate = |search: &Search| of_group(search.columns.amounts.values(), &search.options()).ok()?;
        let Some(mut groups) = groups::split(&whole) else { return estimate(&whole) };
        // The largest groups weigh most, so each is estimated. A sample stands for the rest.
        groups.sort_by_key(|group| Reverse(group.columns.amounts.len()));
        let (largest, rest) = groups.split_at(groups.len().min(ESTIMATED_GROUPS));
        let runs = largest.chunks(1).chain(rest.chunks(rest.len().div_ceil(ESTIMATED_GROUPS).max(1)));
        let of_run = |run: &[Group]| {
            let middle = whole.part(whole.question.clone(), run[run.len() / 2].columns.borrowed());
            Some(run.len() as f64 * estimate(&middle)?)
        };
        runs.map(of_run).sum::<Option<f64>>().map(|sum| sum.min(MAX_ESTIMATE))
    }

    /// Someone who asks for a count that is out of reach can still use its rough size.
    fn with_rough_count(&self, error: Error) -> Error {
        match (error, self.question.mode()) {
            (Error::Refused(message), Mode::All | Mode::Count) => {
                let rough = self.rough_count().filter(|&rough| rough >= 2.0);
                let start =
                    rough.map(|rough| format!("there are roughly {} matches, but ", rough_number(rough)));
                Error::from(message.prefixed(start.unwrap_or_default()))
            }
            (error, _) => error,
        }
    }
}
