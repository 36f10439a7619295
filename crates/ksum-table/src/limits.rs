//! The limits on input. docs/reference/files.md states them.

use std::io::Read;

use ksum::internal::MessageKind;

use crate::error::{ReadError, Result};

/// Of a file that is read whole, and of one line or one array of a file that is streamed.
pub(crate) const MAX_FILE_BYTES: usize = 256 << 20;
/// Of a workbook's parts once unpacked, and of the text of its cells.
pub(crate) const MAX_UNPACKED_BYTES: usize = 1 << 30;
/// Sheets shrink some 5 to 30 times when they are packed. A large one that grows more than this when it is
/// unpacked, or read, was made to exhaust memory.
pub(crate) const MAX_GROWTH: u64 = 200;
/// Cells that are not empty.
pub(crate) const MAX_CELLS: usize = 20_000_000;
/// As in Excel.
pub(crate) const MAX_COLUMNS: usize = 16_384;
/// The digits that exponents may add to a file's numbers: `1e9999` is short to write, but not to hold.
const MAX_EXPONENT_DIGITS: u64 = 100_000_000;

pub(crate) fn read_whole(source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_FILE_BYTES {
        return Err(ReadError::new(format_args!(
            "it is larger than the limit of {} MiB",
            MAX_FILE_BYTES >> 20
        ))
        .of_kind(MessageKind::TooLarge));
    }
    Ok(bytes)
}

pub(crate) fn too_many_cells() -> ReadError {
    ReadError::new(format_args!(
        "it is past the limit of {} million cells and {} GiB of text",
        MAX_CELLS / 1_000_000,
        MAX_UNPACKED_BYTES >> 30
    ))
    .of_kind(MessageKind::TooLarge)
}

/// Counts the digits that exponents have added so far.
#[derive(Clone, Default)]
pub(crate) struct ExponentBudget(u64);

impl ExponentBudget {
    /// Charges for a number that was read from `text`.
    pub(crate) fn spend(&mut self, text: &str) -> Result<(), String> {
        /// Exponents up to this, as in floats that a program printed, cost no more than any number.
        const FREE: u64 = 40;
        let Some(at) = text.bytes().rposition(|byte| byte | 0x20 == b'e') else { return Ok(()) };
        let exponent = text[at + 1..].parse::<i32>().map_or(0, |exponent| exponent.unsigned_abs().into());
        self.0 += u64::saturating_sub(exponent, FREE);
        if self.0 > MAX_EXPONENT_DIGITS {
            let limit = MAX_EXPONENT_DIGITS / 1_000_000;
            return Err(format!(
                "the exponents so far stand for more than the limit of {limit} million digits"
            ));
        }
        Ok(())
    }
}
