//! The first numbers of a column, as evidence for the choice of the amounts.
//!
//! The evidence only steers that choice, so each cell's decimal mark is guessed from the cell alone.

use ksum::{Notation, Number, Sign};

use super::body::Body;
use crate::amount::{Amount, Marks, fifteen_digits};
use crate::grid::{Cell, CellKind, Row};
use crate::options::DecimalMark;

/// A longer number is no amount of money, and is slow to add.
const MAX_NUMBER_BYTES: usize = 40;
const MAX_PLACES: u32 = 20;

/// For each sampled row, its number in one column.
pub(super) struct ColumnSample(pub(super) Vec<Option<Number>>);

/// Up to `count` rows, from the first one in view. Hidden rows stay, since a running balance includes them.
pub(super) fn first_rows<'a>(body: &Body<'a>, count: usize) -> Vec<Row<'a>> {
    body.all_rows().skip_while(|row| !body.includes(row.number())).take(count).collect()
}

impl ColumnSample {
    pub(super) fn of(rows: &[Row], column: u32) -> ColumnSample {
        ColumnSample(rows.iter().map(|row| guess_number(row.cell(column)?)).collect())
    }

    /// The number in this row, unless it is zero: the side of a pair that is not used often holds a zero.
    pub(super) fn nonzero(&self, row: usize) -> Option<&Number> {
        self.0[row].as_ref().filter(|number| !number.is_zero())
    }

    pub(super) fn count_sign(&self, sign: Sign) -> usize {
        self.0.iter().flatten().filter(|number| number.sign() == sign).count()
    }

    pub(super) fn count_nonzero(&self) -> usize {
        self.count_sign(Sign::Positive) + self.count_sign(Sign::Negative)
    }

    pub(super) fn has_decimals(&self) -> bool {
        self.0.iter().flatten().any(|number| number.notation() != Notation::Decimal(0))
    }

    pub(super) fn is_mostly_negative(&self) -> bool {
        self.count_sign(Sign::Negative) > self.count_sign(Sign::Positive)
    }

    pub(super) fn has_both_signs(&self) -> bool {
        self.count_sign(Sign::Positive) > 0 && self.count_sign(Sign::Negative) > 0
    }

    /// How many rows have a number other than zero in both columns.
    pub(super) fn count_shared(&self, other: &ColumnSample) -> usize {
        (0..self.0.len()).filter(|&row| self.nonzero(row).is_some() && other.nonzero(row).is_some()).count()
    }
}

fn guess_number(cell: Cell) -> Option<Number> {
    let number = match cell.kind {
        CellKind::Float(_) => fifteen_digits(cell.float()?),
        CellKind::Text | CellKind::Exact if cell.text.len() <= MAX_NUMBER_BYTES => {
            let amount = Amount::parse(cell.text)?;
            let mark = match amount.marks {
                Marks::Either => DecimalMark::Point,
                Marks::Only(mark) => mark,
                Marks::Ambiguous(written) => written.other(),
            };
            amount.value(mark).ok()?
        }
        _ => return None,
    };
    let is_money = matches!(number.notation(), Notation::Decimal(..=MAX_PLACES))
        && number.to_f64().abs() < 10f64.powi(MAX_NUMBER_BYTES as i32);
    if is_money { Some(number) } else { None }
}
