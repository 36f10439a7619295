//! Reduces several columns to one.
//!
//! Columns with an exact target become the higher digits of one integer, in bases so large that no sum
//! carries. The first column is the lowest digit, so its tolerance is still one range of sums. Any other
//! column with a tolerance stays a `Condition`, which each match is tested against.

use super::items::Items;
use super::values::{Column, Sums};
use crate::number::Integer;

/// A column and the sums that it may have.
pub(crate) struct Target<'a> {
    pub(crate) column: Column<'a>,
    pub(crate) sums: Sums,
}

impl Target<'_> {
    pub(super) fn is_exact(&self) -> bool {
        self.sums.start() == self.sums.end()
    }
}

/// How sums in the first column relate to packed sums.
pub(crate) struct Packing {
    /// What the first column can add up to. A sum outside would borrow from the next digit.
    possible: Sums,
    /// The packed targets of the exact columns.
    pub(super) offset: Integer,
    /// How many columns are packed, the first included.
    pub(super) columns: usize,
}

impl Packing {
    /// The packed column, and its packing. `None` if a column cannot make its target.
    pub(super) fn new<'a>(
        first: &Column,
        exact: impl Iterator<Item = &'a Target<'a>>,
        possible_sums: impl Fn(&Column) -> Sums,
    ) -> Option<(Column<'static>, Self)> {
        let count = |sums: &Sums| sums.end() - sums.start() + 1u8;
        let mut packed = first.iter().collect::<Vec<_>>();
        let possible = possible_sums(first);
        let mut base = count(&possible);
        let mut offset = Integer::ZERO;
        let mut columns = 1;
        for Target { column, sums } in exact {
            columns += 1;
            let own = possible_sums(column);
            if !own.contains(sums.start()) {
                return None;
            }
            packed.iter_mut().zip(column.iter()).for_each(|(packed, value)| *packed += value * &base);
            offset += sums.start() * &base;
            base *= count(&own);
        }
        Some((Column::narrowest(packed), Packing { possible, offset, columns }))
    }

    /// The packed sums of the matches that have these `sums` in the first column.
    pub(super) fn pack(&self, sums: &Sums) -> Sums {
        let (low, high) = (sums.start().max(self.possible.start()), sums.end().min(self.possible.end()));
        low + &self.offset..=high + &self.offset
    }
}

/// Another column that has a tolerance.
pub(crate) struct Condition {
    /// The value at each position.
    pub(crate) values: Column<'static>,
    pub(crate) sums: Sums,
}

impl Condition {
    pub(super) fn new(target: &Target, items: &Items) -> Self {
        let values = (0..items.len()).map(|position| target.column.get(items.row_at(position))).collect();
        Condition { values: Column::narrowest(values), sums: target.sums.clone() }
    }

    pub(crate) fn holds(&self, picks: &[u32]) -> bool {
        self.sums.contains(&self.values.sum(picks.iter().map(|&pick| pick as usize)))
    }
}
