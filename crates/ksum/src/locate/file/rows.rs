//! The hyperplanes in an index file, exactly as they were given. Every version stores them in this way.

use std::io;

use super::coding::{Decoder, Encoder, MAX_NUMBER_BYTES, damaged};
use crate::error::Error;
use crate::locate::exact::MAX_WIDTH;
use crate::number::{Matrix, Number};

const FLOATS: usize = 0;
const FRACTIONS: usize = 1;

pub(super) fn encode(encoder: &mut Encoder, rows: &Matrix) -> io::Result<()> {
    encoder.count(rows.rows())?;
    encoder.count(rows.columns())?;
    if let Some(floats) = rows.floats() {
        encoder.count(FLOATS)?;
        return floats.iter().try_for_each(|float| encoder.bytes(&float.to_le_bytes()));
    }
    encoder.count(FRACTIONS)?;
    for number in (0..rows.rows()).flat_map(|row| rows.row(row)) {
        encoder.integer(number.numerator(), MAX_NUMBER_BYTES)?;
        encoder.integer(number.denominator(), MAX_NUMBER_BYTES)?;
    }
    Ok(())
}

/// The numbers of rows and of columns.
pub(super) fn decode_shape(decoder: &mut Decoder) -> Result<(usize, usize), Error> {
    Ok((decoder.count()?, decoder.count_up_to(MAX_WIDTH)?))
}

pub(super) fn decode_cells(decoder: &mut Decoder, (rows, columns): (usize, usize)) -> Result<Matrix, Error> {
    let cells = 0..rows.saturating_mul(columns);
    let matrix = if decoder.count_up_to(FRACTIONS)? == FLOATS {
        let floats = cells.map(|_| decoder.array().map(f64::from_le_bytes));
        Matrix::from_floats(columns, floats.collect::<Result<_, _>>()?)
    } else {
        let number = |_| {
            let fraction =
                Number::fraction(decoder.integer(MAX_NUMBER_BYTES)?, decoder.integer(MAX_NUMBER_BYTES)?);
            fraction.map_err(|_| damaged("a denominator is zero"))
        };
        Matrix::from_numbers(columns, cells.map(number).collect::<Result<_, _>>()?)
    };
    match matrix {
        Ok(matrix) if columns >= 2 => Ok(matrix),
        _ => Err(damaged("its hyperplanes cannot be read")),
    }
}
