//! Keeps a small workbook from standing for more cells than memory can hold.
//!
//! A count can repeat a row a million times, and many cells can share one long text. So everything is
//! charged here before it is made, and over all the sheets together.

use ksum::internal::MessageKind;

use crate::error::{ReadError, Result};
use crate::limits::{MAX_CELLS, MAX_FILE_BYTES, MAX_GROWTH, MAX_UNPACKED_BYTES, too_many_cells};

/// What a cell takes besides its text, rounded up: 32 bytes as it is read, 16 in the grid and 12 for a row.
const CELL_BYTES: u64 = 64;

pub(super) struct Budget {
    cells: u64,
    text_bytes: u64,
    /// The memory that has been charged, and the most that a file of this size may take.
    memory: u64,
    memory_limit: u64,
}

impl Budget {
    /// Any workbook may take as much memory as the largest text file does.
    pub(super) fn for_file(bytes: usize) -> Self {
        let memory_limit = (bytes as u64 * MAX_GROWTH).max(MAX_FILE_BYTES as u64);
        Budget { cells: 0, text_bytes: 0, memory: 0, memory_limit }
    }

    /// Charges for `count` cells, each with so much text.
    pub(super) fn spend_cells(&mut self, count: u64, text_bytes: usize) -> Result<()> {
        self.cells = self.cells.saturating_add(count);
        self.text_bytes = self.text_bytes.saturating_add(count.saturating_mul(text_bytes as u64));
        if self.cells > MAX_CELLS as u64 || self.text_bytes > MAX_UNPACKED_BYTES as u64 {
            return Err(too_many_cells());
        }
        self.spend_memory(count * (CELL_BYTES + text_bytes as u64))
    }

    /// Charges for something other than cells.
    pub(super) fn spend_memory(&mut self, bytes: u64) -> Result<()> {
        self.memory = self.memory.saturating_add(bytes);
        if self.memory > self.memory_limit {
            let limit = self.memory_limit >> 20;
            let cause = format!("its cells take more than {limit} MiB, the limit for a workbook of its size");
            return Err(ReadError::new(cause).of_kind(MessageKind::TooLarge));
        }
        Ok(())
    }
}
