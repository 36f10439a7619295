//! The cells of the rows read so far, until they become a matrix.

use ksum::{Matrix, Number};

use crate::error::{ReadError, Result};
use crate::limits::ExponentBudget;

/// Cells are held as floats for as long as each one is exactly a float: that takes far less room and time.
#[derive(Default)]
pub(super) struct Batch {
    floats: Vec<f64>,
    /// Takes over from `floats` at the first cell that is not one.
    numbers: Vec<Number>,
    pub(super) exponents: ExponentBudget,
}

impl Batch {
    /// A double holds every integer up to this size.
    const EXACT_INTEGERS: u128 = 1 << f64::MANTISSA_DIGITS;

    pub(super) fn len(&self) -> usize {
        self.floats.len() + self.numbers.len()
    }

    pub(super) fn push_integer(&mut self, integer: i128) {
        if self.numbers.is_empty() && integer.unsigned_abs() <= Batch::EXACT_INTEGERS {
            self.floats.push(integer as i64 as f64);
        } else {
            self.push_number(integer.into());
        }
    }

    /// The float must be finite, and all the batch's cells must be floats.
    pub(super) fn push_float(&mut self, float: f64) {
        self.floats.push(float);
    }

    pub(super) fn push_number(&mut self, number: Number) {
        if !self.floats.is_empty() {
            let integers = std::mem::take(&mut self.floats);
            self.numbers.extend(integers.into_iter().map(|integer| Number::from(integer as i64)));
        }
        self.numbers.push(number);
    }

    pub(super) fn into_matrix(self, columns: usize) -> Result<Matrix> {
        let matrix = if self.numbers.is_empty() {
            Matrix::from_floats(columns, self.floats)
        } else {
            Matrix::from_numbers(columns, self.numbers)
        };
        matrix.map_err(ReadError::new)
    }
}
