//! Tells whether a row looks like the table's entries.
//!
//! A row of totals usually lacks the date that entries have, or several other cells that they all fill.
//! That holds in any language, so it backs up the arithmetic where no word of a label is known.

use super::amount_columns::AmountColumns;
use super::body::Body;
use super::labels;
use crate::amount::has_digit;
use crate::date::WrittenDate;
use crate::grid::{Cell, CellKind, Row};
use crate::names::is_date;

/// The entries' shape is learnt from this many rows. It is a guess.
const SAMPLE_ROWS: usize = 200;
/// This many rows at the end, and no more, may be the totals that close a table. It is a guess.
pub(super) const CLOSING_ROWS: usize = 12;

pub(super) struct Shape {
    /// The column in which the entries have their date.
    pub(super) date_column: Option<u32>,
    /// Whether enough rows have a date for an empty cell there to mean something.
    misses_dates: bool,
    /// The columns that every entry fills.
    filled: Vec<u32>,
    /// The fewest cells in an entry.
    fewest_cells: usize,
    /// The position in the grid where the closing rows start.
    closing_start: usize,
}

impl Shape {
    /// `end` is the first column past the table.
    pub(super) fn of(body: &Body, source: AmountColumns, end: u32) -> Shape {
        /// The last rows of a short table are not taken as models, since they are the ones in question.
        const DOUBTED_ROWS: usize = 3;
        let has_amount = |row: &Row| source.cells(*row).into_iter().flatten().any(Cell::is_number);
        let rows = body
            .all_rows()
            .take(SAMPLE_ROWS)
            .filter(|row| has_amount(row) && labels::of_row(*row, end).is_none());
        let mut rows: Vec<Row> = rows.collect();
        let date_column = date_column(&rows, source);
        if let Some(column) = date_column {
            rows.retain(|row| row.cell(column).is_some_and(holds_date));
        }
        let misses_dates = rows.len() > 1;
        rows.truncate(rows.len().saturating_sub(DOUBTED_ROWS).max(2));
        let is_filled = |column: &u32| {
            !source.list().contains(column) && rows.iter().all(|row| row.cell(*column).is_some())
        };
        let filled = rows.get(1).into_iter().flat_map(|row| row.columns()).filter(is_filled).collect();
        let fewest_cells = rows.iter().map(|row| row.cells().len()).min().unwrap_or(0);
        let mut shape = Shape { date_column, misses_dates, filled, fewest_cells, closing_start: 0 };
        shape.closing_start = shape.find_closing_start(body, source, end);
        shape
    }

    /// The closing rows are those at the end that have a label or an unusual shape, or else the last row.
    fn find_closing_start(&self, body: &Body, source: AmountColumns, end: u32) -> usize {
        let mut start = None;
        for (count, row) in body.all_rows().rev().filter(|&row| source.is_filled(row)).enumerate() {
            if labels::of_row(row, end).is_none() && (count >= CLOSING_ROWS || !self.is_unusual(row)) {
                return start.unwrap_or(row.index);
            }
            start = Some(row.index);
        }
        start.unwrap_or(0)
    }

    /// Whether no ordinary entry follows the row.
    #[inline]
    pub(super) fn is_closing(&self, row: Row) -> bool {
        row.index >= self.closing_start
    }

    pub(super) fn is_unusual(&self, row: Row) -> bool {
        let lacks_date = self.date_column.is_some_and(|column| match row.cell(column) {
            Some(cell) => !may_be_date(cell),
            None => self.misses_dates,
        });
        let lacks_cells =
            || self.filled.iter().filter(|&&column| row.cell(column).is_none()).nth(1).is_some();
        lacks_date || (row.cells().len() < self.fewest_cells && lacks_cells())
    }
}

/// The column with the most dates, if at least half of the rows have one there.
fn date_column(rows: &[Row], source: AmountColumns) -> Option<u32> {
    let cells = rows.iter().flat_map(|row| row.cells());
    let mut columns: Vec<u32> = cells
        .filter(|&cell| holds_date(cell) && !source.list().contains(&cell.column))
        .map(|cell| cell.column)
        .collect();
    columns.sort_unstable();
    let fullest = columns.chunk_by(|left, right| left == right).rev().max_by_key(|same| same.len())?;
    if 2 * fullest.len() >= rows.len() { Some(fullest[0]) } else { None }
}

fn holds_date(cell: Cell) -> bool {
    let is_packed = || matches!(cell.shown().len(), 8 | 14) && WrittenDate::parse(&cell.shown()).is_some();
    cell.kind == CellKind::Date || is_date(cell.text) || is_packed()
}

/// A quick test for the cells of a column of dates: a digit, and no long word other than a month.
fn may_be_date(cell: Cell) -> bool {
    let has_word = || cell.text.as_bytes().windows(4).any(|run| run.iter().all(|&byte| byte >= b'A'));
    has_digit(cell.text) && (!has_word() || is_date(cell.text))
}
