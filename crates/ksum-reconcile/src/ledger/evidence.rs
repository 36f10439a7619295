//! How much likelier it is that some rows are a group than that they are all open and add up by luck.
//!
//! The odds are the rate of such groups for each open row, divided by the chance of the luck: the number of
//! sets as simple as this one that could have been tried, times the chance that one of them adds up.
//!
//! The priors here are guesses, close to the proportions of the benchmark's generator.

use std::collections::BTreeMap;

use super::entries::Entries;
use crate::luck::{log_add, log_choose};
use crate::select::Proposal;

/// The guessed groups for each open row: runs, then groups of 2, 3, 4, 5, and 6 or more rows.
const RATE_GUESSES: [f64; 6] = [0.05, 1.5, 0.5, 0.3, 0.15, 0.1];
/// The guesses count as this many open rows.
const GUESS_WEIGHT: f64 = 10.0;
/// The share of groups that have several rows of each sign.
const MANY_TO_MANY: f64 = 0.15;
/// The share of groups that are much closer in time than the rule on days demands.
const CLOSE_IN_TIME: f64 = 0.4;
/// Where references mark groups: the chance that a group has a second one,
const SECOND_REFERENCE: f64 = 0.01;
/// that only some of its rows have it,
const MISSING_REFERENCE: f64 = 0.1;
/// and that other rows have it too.
const SHARED_REFERENCE: f64 = 0.2;

pub(super) struct Evidence<'a> {
    entries: &'a Entries<'a>,
    /// Logarithms, as in [`RATE_GUESSES`].
    rates: [f64; 6],
    /// Whether the references mark groups in this ledger. They may just number its rows.
    references_mark_groups: bool,
}

impl<'a> Evidence<'a> {
    pub(super) fn new(entries: &'a Entries<'a>, references_mark_groups: bool) -> Self {
        Evidence { entries, rates: RATE_GUESSES.map(f64::ln), references_mark_groups }
    }

    /// Learns the rates from the `groups` that were found among `rows` rows.
    pub(super) fn learn<'p>(
        &mut self,
        groups: impl Iterator<Item = &'p Proposal>,
        rows: usize,
        runs: &BTreeMap<Vec<usize>, bool>,
    ) {
        let (mut counts, mut open) = (RATE_GUESSES.map(|guess| guess * GUESS_WEIGHT), rows as f64);
        for group in groups {
            let is_run = group.items.len() > RATE_GUESSES.len() && runs.get(&group.items) != Some(&false);
            counts[if is_run { 0 } else { class(group.items.len()) }] += group.probability;
            open -= group.probability * group.items.len() as f64;
        }
        self.rates = counts.map(|count| (count / (open.max(0.0) + GUESS_WEIGHT)).ln());
    }

    /// The logarithm of the odds for `rows`, and whether they may be confirmed. `pool` has the party's rows
    /// that are not settled, and `unsettled` counts those of each reference.
    pub(super) fn weigh(
        &self,
        rows: &[usize],
        is_run: bool,
        pool: &[usize],
        unsettled: &[usize],
    ) -> (f64, bool) {
        let entries = self.entries;
        let (size, window) = (rows.len(), entries.window(pool, rows[0]).len());
        let close = match (entries.day(rows[0]), entries.day(rows[size - 1])) {
            (Some(first), Some(last)) => window.min(3 + entries.between(pool, first, last).len() * 3 / 2),
            _ => window,
        };
        let ways = |count: usize| log_choose(count.max(size + 1), size - 1);
        let positives = rows.iter().filter(|&&row| entries.amounts[row] > 0).count();
        let signs = match positives.min(size - positives) {
            1 => (size - 1) as f64 * std::f64::consts::LN_2,
            _ => MANY_TO_MANY.ln(),
        };
        let rate = self.rates[class(size)] - size.saturating_sub(RATE_GUESSES.len()) as f64;
        let mut odds = rate
            + signs
            + log_add((1.0 - CLOSE_IN_TIME).ln() - ways(window), CLOSE_IN_TIME.ln() - ways(close));

        let mut references: Vec<usize> = rows.iter().filter_map(|&row| entries.rows[row].reference).collect();
        references.sort_unstable();
        let mut penalty = 0.0;
        let mut distinct = 0;
        let mut is_torn = false;
        for same in references.chunk_by(|a, b| a == b) {
            // After its first row, the others were chosen among the rows with that reference.
            let others = same.len() - 1;
            odds += (log_choose(close, others) - log_choose(unsettled[same[0]], others)).max(0.0);
            distinct += 1;
            if same.len() < unsettled[same[0]] && same.len() < size {
                penalty += SHARED_REFERENCE.ln();
                is_torn = true;
            }
        }
        let closing = entries.chance_of_closing(rows).ln();
        if is_run {
            odds = log_add(odds, self.run_odds(rows, pool, close) + closing);
        }
        if self.references_mark_groups && distinct > 0 {
            penalty += f64::from(distinct - 1) * SECOND_REFERENCE.ln();
            odds += penalty + if references.len() < size { MISSING_REFERENCE.ln() } else { 0.0 };
        }
        let may_confirm = !self.references_mark_groups || (distinct < 2 && !is_torn);
        (odds - closing, may_confirm)
    }

    /// A run can start at any of the `close` rows, though often with a day's first. Its sums then step past
    /// the total by about one row's amount.
    fn run_odds(&self, rows: &[usize], pool: &[usize], close: usize) -> f64 {
        let entries = self.entries;
        let mut by_size = rows.to_vec();
        by_size.sort_by_key(|&row| entries.amounts[row].abs());
        let typical = by_size[rows.len() / 2];
        let is_alike = |row: &&usize| entries.amounts[**row].signum() == entries.amounts[typical].signum();
        let first = *rows.iter().find(is_alike).unwrap_or(&typical);
        let before = pool[..pool.partition_point(|&row| row < first)].iter().rfind(is_alike);
        let starts_day = before.is_none_or(|&before| entries.day(before) != entries.day(first));
        let of_days = if starts_day { 0.5 / (entries.span(rows).unwrap_or(0) + 2) as f64 } else { 0.0 };
        self.rates[0] + (0.5 / close as f64 + of_days).ln()
            - (3.0 * entries.chance_of_closing(&[typical])).ln()
    }
}

fn class(size: usize) -> usize {
    (size - 1).min(RATE_GUESSES.len() - 1)
}
