//! Knows a balance by its arithmetic, whatever its name.
//!
//! A running balance changes from row to row by another column's amount. A remainder, such as what is
//! still open of an invoice, lies between zero and the amount.

use ksum::Number;

use super::sample::ColumnSample;

/// Changes that are few and below this may fit by chance, as counts and quantities do. It is a guess.
const TELLING_CHANGE: i64 = 10;
/// So many changes of any size do not fit by chance. It is a guess.
const TELLING_COUNT: usize = 4;

/// How strongly the arithmetic says that a column is a running balance.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum BalanceEvidence {
    None,
    /// It fits, but in so few rows that it may be chance.
    Weak,
    Strong,
}

/// A change between two rows of a balance.
struct Change {
    from_row: usize,
    to_row: usize,
    size: Number,
}

impl ColumnSample {
    /// Whether this column is a running balance of the others.
    pub(super) fn runs_with(&self, others: &[&ColumnSample]) -> BalanceEvidence {
        let sizes = self.changes_explained_by(others);
        let (Some(least), Some(most)) = (sizes.iter().min(), sizes.iter().max()) else {
            return BalanceEvidence::None;
        };
        if least != most && (sizes.len() >= TELLING_COUNT || *most >= Number::from(TELLING_CHANGE)) {
            BalanceEvidence::Strong
        } else if *most == Number::from(1) {
            // It only numbers the rows.
            BalanceEvidence::None
        } else {
            BalanceEvidence::Weak
        }
    }

    /// The size of each change in this column that is one of the other columns' amounts, with either sign.
    /// The newest row may come first, and the balance may stand only at the end of each day. A fee or a
    /// reordered day may spoil some changes, but if fewer than two thirds fit, none counts.
    pub(super) fn changes_explained_by(&self, others: &[&ColumnSample]) -> Vec<Number> {
        let changes = self.changes();
        let mut best = Vec::new();
        // With the newest row first, a change is the amount of the upper row, and otherwise of the lower.
        for shift in [0, 1] {
            let mut sizes = Vec::new();
            for change in &changes {
                let rows = change.from_row + shift..change.to_row + shift;
                let fits = |other: &&ColumnSample| {
                    other.0[rows.clone()].iter().flatten().sum::<Number>().abs() == change.size
                };
                if others.iter().any(fits) {
                    sizes.push(change.size.clone());
                }
            }
            if sizes.len() >= best.len() && 3 * sizes.len() >= 2 * changes.len() {
                best = sizes;
            }
        }
        best
    }

    fn changes(&self) -> Vec<Change> {
        let mut changes = Vec::new();
        let mut last: Option<(usize, &Number)> = None;
        for (to_row, balance) in self.0.iter().enumerate() {
            let Some(balance) = balance else { continue };
            if let Some((from_row, before)) = last
                && before != balance
            {
                changes.push(Change { from_row, to_row, size: (balance - before).abs() });
            }
            last = Some((to_row, balance));
        }
        changes
    }

    /// Whether this column is what is left of `whole`: never more than it, and sometimes all of it.
    pub(super) fn is_remainder_of(&self, whole: &ColumnSample) -> bool {
        let pairs =
            || self.0.iter().zip(&whole.0).filter_map(|(part, whole)| part.as_ref().zip(whole.as_ref()));
        pairs()
            .all(|(part, whole)| part.is_zero() || (part.sign() == whole.sign() && part.abs() <= whole.abs()))
            && pairs().any(|(part, whole)| part == whole && !part.is_zero())
            && pairs().any(|(part, whole)| part != whole)
    }
}
