//! Runs a search from start to end, and adds the estimates that go with its result.

use std::ops::ControlFlow;
use std::time::Duration;

use ksum::{Error, FindMode, FindOptions, FindResult, Limits, Match, Searcher, Stop};

use super::outcome::Outcome;
use super::search::PreparedSearch;
use crate::words::rough_number;

/// The work for each short search that only adds to an answer, such as a hint. A guess at a delay that nobody
/// minds.
pub(super) const FOLLOW_UP_WORK: Duration = Duration::from_millis(200);
/// An estimate below this does not show that there are several matches.
pub(super) const LEAST_ROUGH_COUNT: f64 = 2.0;

/// For a search that lists nothing.
pub(super) fn ignore_match(_: Match) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

impl PreparedSearch<'_> {
    /// Runs the search. Only a listing calls `each`; other searches leave their match in the result.
    pub fn run(
        &self,
        limits: &Limits,
        mut each: impl FnMut(Match) -> ControlFlow<()>,
    ) -> Result<Outcome, Error> {
        let mut listed = 0;
        let result =
            Searcher::new(limits)?.search(self.mode, self.amounts.values(), &self.options, &mut |found| {
                listed += 1;
                each(found)
            });
        match result {
            Ok(result) => Ok(self.outcome(result, listed)),
            Err(error) => Err(self.with_rough_count(error)),
        }
    }

    /// The outcome, with the chance of its match.
    pub(super) fn outcome(&self, result: FindResult, listed: u64) -> Outcome {
        let mut outcome = Outcome::new(self, result, listed);
        if let FindResult { found: true, solution: Some(found), stop, .. } = &outcome.result
            && *stop != Some(Stop::Cancelled)
        {
            outcome.by_chance = self.by_chance(found.size());
        }
        outcome
    }

    /// Where the outcome has no single match, sets its `by_chance` to that of all the allowed sizes.
    pub fn add_chance_of_all_sizes(&self, outcome: &mut Outcome) {
        if outcome.result.solution.is_none()
            && outcome.result.stop.is_none()
            && self.mode != FindMode::Nearest
        {
            outcome.by_chance = self.chance_of_all_sizes();
        }
    }

    pub(super) fn chance_of_all_sizes(&self) -> Option<f64> {
        self.by_chance(self.options.fixed_size().unwrap_or(*self.options.size_range().end()))
    }

    /// Runs the search with at most this much work. Any failure only means that nothing is learned.
    pub(super) fn run_within(
        &self,
        limits: &Limits,
        work: Duration,
        mut each: impl FnMut(Match) -> ControlFlow<()>,
    ) -> FindResult {
        let Ok(searcher) = Searcher::new(limits) else { return FindResult::default() };
        let result =
            searcher.with_work_limit(work).search(self.mode, self.amounts.values(), &self.options, &mut each);
        result.unwrap_or_default()
    }

    /// How many matches of up to this size an unrelated target would have.
    pub(super) fn by_chance(&self, size: usize) -> Option<f64> {
        ksum::find_chance(self.amounts.values(), &self.options_to_estimate(), size).ok()?
    }

    /// About how many matches there are, in all shards together.
    pub(super) fn rough_count(&self) -> Option<f64> {
        ksum::find_rough_count(self.amounts.values(), &self.options_to_estimate()).ok()?
    }

    fn options_to_estimate(&self) -> FindOptions {
        self.follow_up(FindMode::Count).options
    }

    /// Someone who asks for a count that is out of reach can still use its rough size.
    fn with_rough_count(&self, error: Error) -> Error {
        let (Error::Refused(message), FindMode::All | FindMode::Count) = (&error, self.mode) else {
            return error;
        };
        match self.rough_count() {
            Some(rough) if rough >= LEAST_ROUGH_COUNT => {
                let start = format!("there are roughly {} matches, but ", rough_number(rough));
                message.clone().prefixed(start).into()
            }
            _ => error,
        }
    }
}
