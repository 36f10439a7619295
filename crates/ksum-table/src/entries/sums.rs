//! The sums of the entries so far, against which a possible total is checked.

use ksum::{Number, Sign};

use crate::amount::Sum;

/// A total is compared with the sums since this many earlier totals. It is a guess.
const NESTED_GROUPS: usize = 64;

#[derive(Clone, Default)]
struct CountedSum {
    sum: Sum,
    count: usize,
}

/// The sums of the positive values and of the negative ones.
#[derive(Clone, Default)]
pub(super) struct SideSums {
    credits: CountedSum,
    debits: CountedSum,
}

/// Follows the sums down a column. It adds only when a row asks, so a plain column costs nothing.
#[derive(Default)]
pub(super) struct RunningSums {
    /// How many entries have been added, and their sums.
    count: usize,
    all: SideSums,
    /// The same sums without the balances that were kept.
    movements: SideSums,
    /// The positions of those balances among the entries.
    pub(super) balances: Vec<usize>,
    /// Where a group of entries may start: after each total and each balance so far.
    group_starts: Vec<GroupStart>,
}

struct GroupStart {
    entries_before: usize,
    sum_before: Number,
}

impl SideSums {
    pub(super) fn of<'a>(values: impl IntoIterator<Item = &'a Number>) -> SideSums {
        let mut sums = SideSums::default();
        for value in values {
            sums.add(value);
        }
        sums
    }

    pub(super) fn add(&mut self, value: &Number) {
        let side = if value.sign() == Sign::Negative { &mut self.debits } else { &mut self.credits };
        side.sum.add(value);
        side.count += 1;
    }

    pub(super) fn net(&self) -> Number {
        &self.credits.sum.total() + &self.debits.sum.total()
    }

    /// Whether `value` is the sum of one side, written with either sign.
    pub(super) fn has_side(&self, value: &Number, least_rows: usize) -> bool {
        let is_sum = |side: &CountedSum| side.count >= least_rows && side.sum.total().abs() == value.abs();
        !value.is_zero() && (is_sum(&self.credits) || is_sum(&self.debits))
    }

    fn has_sides(&self, debit: &Number, credit: &Number) -> bool {
        self.debits.sum.total().abs() == debit.abs() && self.credits.sum.total() == credit.abs()
    }
}

impl RunningSums {
    /// Adds those of the `entries` that are new. The other methods need this first.
    pub(super) fn catch_up(&mut self, entries: &[Number]) {
        for (position, value) in entries.iter().enumerate().skip(self.count) {
            self.all.add(value);
            if !self.is_balance(position) {
                self.movements.add(value);
            }
        }
        self.count = entries.len();
    }

    /// Starts a group after a row that was left out.
    pub(super) fn pass_total(&mut self) {
        self.group_starts.push(GroupStart { entries_before: self.count, sum_before: self.all.net() });
    }

    /// Starts a group after the next entry, which is a balance. A period's total does not include it.
    pub(super) fn pass_balance(&mut self, balance: &Number) {
        self.balances.push(self.count);
        self.group_starts
            .push(GroupStart { entries_before: self.count + 1, sum_before: &self.all.net() + balance });
    }

    pub(super) fn is_balance(&self, position: usize) -> bool {
        self.balances.binary_search(&position).is_ok()
    }

    pub(super) fn is_at_group_start(&self) -> bool {
        self.group_starts.last().is_some_and(|start| start.entries_before == self.count)
    }

    pub(super) fn has_debits(&self) -> bool {
        self.all.debits.count > 0
    }

    /// Whether `value` is the sum of all the entries, or of those since the start of a group.
    pub(super) fn is_sum_of_last(&self, least_rows: usize, value: &Number) -> bool {
        let before = &self.all.net() - value;
        let table_start = GroupStart { entries_before: 0, sum_before: Number::ZERO };
        let mut starts = self.group_starts.iter().rev().take(NESTED_GROUPS).chain([&table_start]);
        starts.any(|start| start.entries_before + least_rows <= self.count && start.sum_before == before)
    }

    pub(super) fn is_sum_of_a_side(&self, least_rows: usize, value: &Number) -> bool {
        self.all.has_side(value, least_rows) || self.movements.has_side(value, least_rows)
    }

    pub(super) fn are_sums_of_sides(&self, debit: &Number, credit: &Number) -> bool {
        self.all.has_sides(debit, credit) || self.movements.has_sides(debit, credit)
    }
}
