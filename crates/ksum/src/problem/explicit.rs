//! Explicit hyperplanes as homogeneous rows whose columns are of like size.

use super::weights::Weights;
use crate::error::{Error, Stop};
use crate::form::Linear;
use crate::message::MessageKind;
use crate::number::integer::{bit_length, remove_common_factor, to_integers};
use crate::number::{Integer, Number};

/// The memory of an integer, a term or a column, apart from its digits. A rough estimate.
const BYTES_EACH: u64 = 48;

/// Moves the constants to the last coordinate, and multiplies each column by the power of two that
/// makes it the widest in some row. Otherwise rounding a wall would wipe out the small columns.
pub(super) fn scaled_rows(
    n: usize,
    hyperplanes: &[Vec<Number>],
    memory: u64,
) -> Result<(Vec<Linear>, Weights), Error> {
    if n == 0 || hyperplanes.iter().any(|row| row.len() != n + 1) {
        return Err(Error::of(
            MessageKind::Invalid,
            "each hyperplane needs a constant and one coefficient for each variable",
        ));
    }
    // One tiny entry widens its whole row or column, so the rows can be far larger than their text.
    let mut room = memory;
    let mut spend = |count: usize, bits: usize| {
        room = room.checked_sub(count as u64 * (BYTES_EACH + bits as u64 / 8)).ok_or(Stop::Memory)?;
        Ok::<_, Stop>(room)
    };
    let mut left = spend(n + 1, 0)?;
    let mut rows = Vec::with_capacity(hyperplanes.len());
    let mut shortfalls = vec![None::<usize>; n + 1];
    for hyperplane in hyperplanes {
        let (mut integers, _) = to_integers(hyperplane, left)?;
        remove_common_factor(&mut integers);
        integers.rotate_left(1);
        let row = Linear::new(integers.into_iter().enumerate());
        let widest = row.bits();
        // No shift takes an entry past the widest in its row.
        left = spend(row.terms().len(), widest)?;
        for (column, coefficient) in row.terms() {
            let shortfall = widest - bit_length(coefficient);
            shortfalls[*column] = Some(shortfalls[*column].map_or(shortfall, |least| least.min(shortfall)));
        }
        rows.push(row);
    }
    let shift = |column: usize| shortfalls[column].unwrap_or(0);
    let shifted =
        |row: Linear| Linear::new(row.into_terms().into_iter().map(|(at, value)| (at, value << shift(at))));
    let most = (0..=n).map(shift).max().unwrap_or(0);
    spend(n + 1, most)?;
    let mut weights: Vec<_> = (0..=n).map(|column| Integer::ONE << (most - shift(column))).collect();
    if shortfalls[n].is_none() {
        weights.pop();
    }
    Ok((rows.into_iter().map(|row| shifted(row).reduced()).collect(), Weights::Each(weights)))
}
