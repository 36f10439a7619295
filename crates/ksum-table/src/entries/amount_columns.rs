//! The column, or the two columns, that a row's amount comes from.

use crate::grid::{Cell, Row};

#[derive(Clone, Copy, Debug)]
pub(crate) enum AmountColumns {
    Column(u32),
    Difference { debit: u32, credit: u32 },
}

impl AmountColumns {
    pub(super) fn list(self) -> Vec<u32> {
        match self {
            AmountColumns::Column(column) => vec![column],
            AmountColumns::Difference { debit, credit } => vec![debit, credit],
        }
    }

    /// The one cell, or the debit and the credit. The side that is not used often holds a dash.
    pub(super) fn cells(self, row: Row<'_>) -> [Option<Cell<'_>>; 2] {
        match self {
            AmountColumns::Column(column) => [row.cell(column), None],
            AmountColumns::Difference { debit, credit } => {
                [debit, credit].map(|column| row.cell(column).filter(|cell| !cell.is_dash()))
            }
        }
    }

    pub(super) fn is_filled(self, row: Row) -> bool {
        self.cells(row).iter().any(Option::is_some)
    }
}
