//! Finds the sets of rows that add up to zero, each from its earliest row.
//!
//! The bounds here are guesses that trade time against the share of groups that are found.

use std::collections::BTreeMap;

use ksum::Stop;
use rustc_hash::FxHashMap;

use super::entries::Entries;
use crate::amounts::Units;
use crate::context::{RunContext, searchable_size};
use crate::luck::chance_of;

/// Sizes are searched until this many sets for each row would add up by luck.
const LUCKY_SETS: f64 = 1.0;
/// This many sets are always worth trying.
const FEW_SETS: f64 = 40_000.0;
/// Where a row has many rows after it, larger groups are still sought among this many of the nearest.
const NEAREST_ROWS: usize = 20;
/// A row is paired with at most this many equal and opposite rows, the nearest first.
const MAX_PARTNERS: usize = 8;
/// Shorter runs are left to the subset search.
const SHORTEST_RUN: usize = 5;
/// One row is tried against the runs among this many rows on either side.
const RUN_REACH: usize = 2000;
/// Up to this size, a group is tested for holding a smaller one.
const LARGEST_TESTED: usize = 12;

/// The groups found so far.
#[derive(Default)]
pub(super) struct Groups {
    /// The rows of each, ascending, and whether it is a run in date order.
    pub(super) found: BTreeMap<Vec<usize>, bool>,
    /// The sizes searched so far, by the kind of pool, the earliest row and the last row of the search.
    searched: FxHashMap<(bool, usize, Option<usize>), usize>,
}

impl Groups {
    /// Adds the groups of up to `most` rows of `pool`, which ascends. Gives the rows for which not every
    /// allowed group was tried. `is_reference` says that the pool is the rows of one reference.
    pub(super) fn search(
        &mut self,
        entries: &Entries,
        pool: &[usize],
        most: usize,
        is_reference: bool,
        run: &mut RunContext,
    ) -> Result<Vec<usize>, Stop> {
        let mut rows_of_amount: FxHashMap<Units, Vec<usize>> = FxHashMap::default();
        pool.iter().for_each(|&row| rows_of_amount.entry(entries.amounts[row]).or_default().push(row));
        let mut unsearched = Vec::new();
        let mut doubtful_until = 0;
        for (at, &row) in pool.iter().enumerate() {
            if is_reference {
                run.check()?
            } else {
                run.advance()?
            }
            let amount = entries.amounts[row];
            let opposite = rows_of_amount.get(&-amount).map_or(&[][..], Vec::as_slice);
            for &partner in
                opposite[opposite.partition_point(|&other| other < row)..].iter().take(MAX_PARTNERS)
            {
                self.add(entries, vec![row, partner], false);
            }
            let end = entries.window(pool, row).end;
            let later = &pool[at + 1..end];
            let sets = (LUCKY_SETS / chance_of(amount.abs().max(entries.typical), 1.0)).max(FEW_SETS);
            let size = |count: usize| searchable_size(count, sets).min(most - 1);
            let searched =
                self.complete(entries, row, later, size(later.len()), (is_reference, None), run)?;
            if later.len() > NEAREST_ROWS && size(NEAREST_ROWS) > searched {
                let key = (is_reference, Some(later[NEAREST_ROWS - 1]));
                self.complete(entries, row, &later[..NEAREST_ROWS], size(NEAREST_ROWS), key, run)?;
            }
            if searched < later.len().min(entries.options.sizes.end() - 1) {
                doubtful_until = end;
            }
            if at < doubtful_until {
                unsearched.push(row);
            }
        }
        if most >= SHORTEST_RUN {
            self.add_runs(entries, pool, run)?;
        }
        Ok(unsearched)
    }

    /// Adds the groups of `row` and from 2 to `most` rows of `later`. Gives the most that were tried.
    fn complete(
        &mut self,
        entries: &Entries,
        row: usize,
        later: &[usize],
        most: usize,
        (is_reference, last): (bool, Option<usize>),
        run: &RunContext,
    ) -> Result<usize, Stop> {
        // The pool only shrinks, so an earlier search still holds.
        let done = self.searched.get(&(is_reference, row, last)).copied().unwrap_or(1);
        if done >= most {
            return Ok(done);
        }
        let values: Vec<Units> = later.iter().map(|&other| entries.amounts[other]).collect();
        let subsets = run.subsets(&values, -entries.amounts[row], done + 1..=most)?;
        self.searched.insert((is_reference, row, last), subsets.searched);
        for subset in subsets.found {
            self.add(
                entries,
                [row].into_iter().chain(subset.into_iter().map(|at| later[at])).collect(),
                false,
            );
        }
        Ok(subsets.searched)
    }

    /// Adds the stretches after which the balance is as before, and each row that equals a stretch of the
    /// rows of the other sign, as a payout equals its sales.
    fn add_runs(&mut self, entries: &Entries, pool: &[usize], run: &RunContext) -> Result<(), Stop> {
        let mut start_of_balance = FxHashMap::default();
        let mut balance = 0;
        let mut last_start = None;
        for (end, &row) in pool.iter().enumerate() {
            start_of_balance.insert(balance, end);
            balance += entries.amounts[row];
            // A stretch around a shorter one is not a group of its own.
            if let Some(&start) = start_of_balance.get(&balance).filter(|&&start| Some(start) > last_start) {
                last_start = Some(start);
                if (SHORTEST_RUN..=RUN_REACH).contains(&(end + 1 - start)) {
                    self.add(entries, pool[start..=end].to_vec(), true);
                }
            }
        }
        for sign in [1, -1] {
            let (ones, many): (Vec<usize>, Vec<usize>) =
                pool.iter().partition(|&&row| entries.amounts[row] * sign > 0);
            let size = |row: usize| entries.amounts[row].abs();
            for &row in ones.iter().filter(|&&row| size(row) >= 2 * entries.typical) {
                run.check()?;
                let near = match (entries.day(row), &entries.options.days) {
                    (Some(day), Some(days)) => {
                        entries.between(&many, day - i64::from(*days.end()), day + i64::from(*days.end()))
                    }
                    _ => 0..many.len(),
                };
                let middle = many.partition_point(|&other| other < row);
                let (mut start, mut sum) = (near.start.max(middle.saturating_sub(RUN_REACH)), 0);
                let ends = start..near.end.min(middle + RUN_REACH);
                for end in ends {
                    sum += size(many[end]);
                    while sum > size(row) {
                        sum -= size(many[start]);
                        start += 1;
                    }
                    if sum == size(row) && end + 2 - start >= SHORTEST_RUN {
                        let mut rows = [&many[start..=end], &[row]].concat();
                        rows.sort_unstable();
                        self.add(entries, rows, true);
                    }
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, entries: &Entries, rows: Vec<usize>, is_run: bool) {
        if entries.is_group(&rows) && !holds_smaller_group(entries, &rows) {
            *self.found.entry(rows).or_default() |= is_run;
        }
    }
}

/// Whether some of `rows` add up to zero by themselves, in a size that is allowed.
fn holds_smaller_group(entries: &Entries, rows: &[usize]) -> bool {
    if rows.len() > LARGEST_TESTED {
        return false;
    }
    // Any such set, or the rest, lacks the first row.
    let mut sums: Vec<(Units, usize)> = vec![(0, 0)];
    for &row in &rows[1..] {
        sums.extend(sums.clone().into_iter().map(|(sum, size)| (sum + entries.amounts[row], size + 1)));
    }
    let least = *entries.options.sizes.start();
    sums.iter().any(|&(sum, size)| sum == 0 && size > 0 && size.max(rows.len() - size) >= least)
}
