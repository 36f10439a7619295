//! What a person should know about the other matches, once one match is in hand.
//!
//! Any match stays a match when a row of zero or a reversed pair, such as an invoice and its credit note, is
//! added to it. Such matches count, but they are no reason to doubt the one that was found.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use ksum::{FindMode, Integer, Limits, Match, Number, Sign};

use super::run::{FOLLOW_UP_WORK, LEAST_ROUGH_COUNT, ignore_match};
use super::search::PreparedSearch;

/// How many matches are looked at in the search for one that differs by more than padding. A guess.
const MOST_INSPECTED: u64 = 5000;

/// The matches besides the one that was found.
pub(super) enum Rivals {
    /// They add only rows of zero and reversed pairs. If not `is_proved`, that holds for all that were seen.
    Padded { is_proved: bool },
    /// They have the same amounts, apart from such padding, but in other rows.
    SameAmounts,
    /// Some have other amounts.
    Different,
}

/// A number of matches.
pub(super) enum MatchCount {
    Exactly(Integer),
    Roughly(f64),
}

impl MatchCount {
    pub(super) fn is_at_most(&self, bound: u32) -> bool {
        match self {
            MatchCount::Exactly(count) => *count <= bound.into(),
            MatchCount::Roughly(estimate) => *estimate <= bound.into(),
        }
    }
}

impl PreparedSearch<'_> {
    /// Call it only if there are other matches.
    pub(super) fn rivals(&self, found: &Match, limits: &Limits) -> Rivals {
        let net_amounts = self.unpadded(found);
        let options = &self.options;
        let is_plain_sum =
            options.fixed_size().is_none() && !options.repeats_rows() && !options.has_other_columns();
        if net_amounts.is_empty() || !is_plain_sum || options.shard.is_some() {
            return Rivals::Different;
        }
        let group_of = |row: usize| options.by.as_ref().map(|groups| groups.by_row()[row]);
        let group = group_of(found.indices[0]);
        let mut listing = self.follow_up(FindMode::All);
        listing.options = listing.options.distinct().limit(MOST_INSPECTED);
        let mut differs = false;
        let mut seen = 0;
        let result = listing.run_within(limits, FOLLOW_UP_WORK, |other| {
            seen += 1;
            differs = group_of(other.indices[0]) != group || self.unpadded(&other) != net_amounts;
            if differs { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let has_twin = |(row, amount): (usize, Number)| {
            let is_used =
                net_amounts.get(&amount.abs()).is_some_and(|&net| (net > 0) == (amount > Number::ZERO));
            is_used && group_of(row) == group && found.indices.binary_search(&row).is_err()
        };
        if differs || (seen < 2 && !result.complete) {
            Rivals::Different
        } else if options.distinct || !self.amounts.iter().enumerate().any(has_twin) {
            Rivals::Padded { is_proved: result.complete }
        } else if result.complete {
            Rivals::SameAmounts
        } else {
            Rivals::Different
        }
    }

    /// For each size of amount, how many more times the match has it positive than negative, unless that is 0.
    fn unpadded(&self, found: &Match) -> BTreeMap<Number, i64> {
        let mut net = BTreeMap::new();
        for amount in found.indices.iter().map(|&row| self.amounts.get(row)) {
            *net.entry(amount.abs()).or_default() += match amount.sign() {
                Sign::Negative => -1,
                Sign::Zero => 0,
                Sign::Positive => 1,
            };
        }
        net.retain(|_, times| *times != 0);
        net
    }

    /// The number of matches with at most `most` values: exact if that is cheap, or else estimated.
    pub(super) fn match_count(&self, most: Option<usize>, limits: &Limits) -> Option<MatchCount> {
        let mut counting = self.follow_up(FindMode::Count);
        if let Some(most) = most {
            counting.options = counting.options.sizes(self.least_size()..=most);
        }
        if let Some(count) = counting.run_within(limits, FOLLOW_UP_WORK, ignore_match).count {
            return Some(MatchCount::Exactly(count));
        }
        // An estimate speaks of all shards together.
        if self.options.shard.is_some() {
            return None;
        }
        counting.rough_count().filter(|&rough| rough >= LEAST_ROUGH_COUNT).map(MatchCount::Roughly)
    }
}
