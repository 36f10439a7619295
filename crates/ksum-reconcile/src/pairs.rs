//! The odds that two rows of equal amount, one in each file, record the same transaction.
//!
//! Pairs and the lone rows of each file are taken to arrive at steady rates. The odds are the rate of pairs
//! that are this many days apart, over the rate at which two lone rows would have one amount by luck. The
//! rates and the days start from priors, and are learned again from the pairs that are found.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::amounts::Units;
use crate::luck::{Roundness, chance_of};

/// The prior of the days between the rows of a pair, as shares and mean days either way: transfers and cards,
/// then cheques and late bookings, then stragglers. All are guesses.
const LAG_PRIOR: [(f64, f64); 3] = [(0.75, 2.0), (0.22, 10.0), (0.03, 60.0)];
/// That prior counts as this many pairs. A guess.
const LAG_PRIOR_WEIGHT: f64 = 10.0;
/// Each count of rows starts from this many, so that no rate is ever zero. A guess.
pub(crate) const PRIOR_COUNT: f64 = 2.0;
/// Files that span fewer days count as this long, since a week's rows are often dated alike.
const LEAST_DAYS: i64 = 7;
/// A short file says little about which amounts are common, so it counts as this much longer. A guess.
const UNSEEN_ROWS: usize = 50;
/// With fewer open rows of one amount on either side than this, a person can be shown the choices. A guess.
pub(crate) const LEAST_INTERCHANGEABLE: usize = 8;

/// How common each amount is among some rows.
pub(crate) struct AmountFrequencies {
    roundness: Roundness,
    /// How many rows have each amount, with either sign.
    repeats: FxHashMap<Units, usize>,
    rows: usize,
}

impl AmountFrequencies {
    pub(crate) fn of(amounts: &[Units]) -> Self {
        let mut repeats = FxHashMap::default();
        for amount in amounts {
            *repeats.entry(amount.abs()).or_default() += 1;
        }
        // The two rows of a pair are one choice of amount.
        let distinct: Vec<Units> = repeats.keys().copied().collect();
        AmountFrequencies { roundness: Roundness::of(&distinct), repeats, rows: amounts.len() }
    }

    /// The chance that an unrelated row has `amount`. `own` rows with it are under test, and are no evidence.
    pub(crate) fn chance(&self, amount: Units, own: usize) -> f64 {
        let others = self.repeats.get(&amount.abs()).map_or(0, |count| count.saturating_sub(own));
        let repeated = others as f64 / (self.rows + UNSEEN_ROWS) as f64;
        chance_of(amount, self.roundness.factor(amount)).max(repeated)
    }
}

pub(crate) struct PairModel {
    /// The rows of each file.
    rows: [f64; 2],
    /// The days over which the rows are spread.
    days: f64,
    /// The expected number of pairs.
    pairs: f64,
    /// The expected number of pairs with each lag: the first file's date minus the second's.
    lags: BTreeMap<i64, f64>,
    dated_pairs: f64,
}

impl PairModel {
    /// For files with these numbers of `rows`, on these `days`.
    pub(crate) fn new(rows: [usize; 2], mut days: Vec<i64>) -> Self {
        // Twice the range of the middle half, so that one stray date does not stretch it.
        days.sort_unstable();
        let span = if days.is_empty() { 0 } else { 2 * (days[days.len() * 3 / 4] - days[days.len() / 4]) };
        PairModel {
            rows: rows.map(|count| count as f64),
            days: span.max(LEAST_DAYS) as f64,
            pairs: rows[0].min(rows[1]) as f64 / 2.0,
            lags: BTreeMap::new(),
            dated_pairs: 0.0,
        }
    }

    /// Learns from the lag and the probability of each possible pair.
    pub(crate) fn learn(&mut self, pairs: impl Iterator<Item = (Option<i64>, f64)>) {
        self.pairs = 0.0;
        self.lags.clear();
        for (lag, probability) in pairs {
            self.pairs += probability;
            if let Some(lag) = lag {
                *self.lags.entry(lag).or_default() += probability;
            }
        }
        self.dated_pairs = self.lags.values().sum();
    }

    /// The expected number of rows of one file that are in no pair.
    pub(crate) fn unpaired(&self, side: usize) -> f64 {
        (self.rows[side] - self.pairs).max(0.0) + PRIOR_COUNT
    }

    /// The odds for two rows whose amount an unrelated row has with `chance`, before their dates are looked
    /// at.
    pub(crate) fn odds(&self, chance: f64) -> f64 {
        (self.pairs + PRIOR_COUNT) / (self.unpaired(0) * self.unpaired(1) * chance)
    }

    /// How much likelier `lag` is for a pair than for two unrelated rows.
    pub(crate) fn date_weight(&self, lag: Option<i64>) -> f64 {
        lag.map_or(1.0, |lag| self.days * self.lag_chance(lag))
    }

    /// The chance that a pair has this lag.
    pub(crate) fn lag_chance(&self, lag: i64) -> f64 {
        let mut prior = 0.0;
        for (share, mean) in LAG_PRIOR {
            let ratio = (-1.0 / mean).exp();
            prior += share * (1.0 - ratio) / (1.0 + ratio) * (-(lag.abs() as f64) / mean).exp();
        }
        let count = |lag: i64| self.lags.get(&lag).copied().unwrap_or(0.0);
        // One pair is left out, so that a pair is not its own evidence.
        let smoothed = 0.5 * (count(lag) - 1.0).max(0.0) + 0.25 * (count(lag - 1) + count(lag + 1));
        (smoothed + LAG_PRIOR_WEIGHT * prior) / (self.dated_pairs + LAG_PRIOR_WEIGHT)
    }
}

/// Pairs two lists of interchangeable rows, each from the oldest: first in, first out. `compare` says whether
/// a row of the first list is too early for one of the second (`Less`), may go with it, or is too late.
pub(crate) fn pair_in_order(
    lists: [&[usize]; 2],
    compare: impl Fn(usize, usize) -> std::cmp::Ordering,
) -> Vec<[usize; 2]> {
    let [mut first, mut second] = lists;
    let mut pairs = Vec::new();
    while let (Some(&a), Some(&b)) = (first.first(), second.first()) {
        let order = compare(a, b);
        if order.is_eq() {
            pairs.push([a, b]);
        }
        if order.is_le() {
            first = &first[1..];
        }
        if order.is_ge() {
            second = &second[1..];
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chances_of_all_lags_add_up_to_at_most_one() {
        let mut model = PairModel::new([40, 40], (0..80).collect());
        let total = |model: &PairModel| (-2000..=2000).map(|lag| model.lag_chance(lag)).sum::<f64>();
        assert!((total(&model) - 1.0).abs() < 1e-6);
        let before = model.lag_chance(9);
        model.learn((0..30).map(|_| (Some(9), 1.0)));
        assert!(model.lag_chance(9) > 10.0 * before && (0.95..=1.0).contains(&total(&model)));
    }
}
