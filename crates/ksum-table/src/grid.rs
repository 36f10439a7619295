//! The cells of a text file or a sheet. Empty ones take no room, so a far-away cell costs nothing.

use std::borrow::Cow;
use std::fmt::Write;

use crate::amount::{DebitOrCredit, Unit, fifteen_digits, is_amount, is_invisible};
use crate::error::{ReadError, Result};
use crate::limits::{MAX_CELLS, MAX_UNPACKED_BYTES, too_many_cells};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CellKind {
    Text,
    /// A workbook's float. The text reads back as that float, negated if its format says so.
    Float(Markings),
    /// A program's number, in the text that `Number` prints.
    Exact,
    Date,
    /// Such as `#DIV/0!`.
    Error,
    /// A formula with no stored value.
    Uncomputed,
}

/// What a number format shows beside a number.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Markings {
    pub(crate) unit: Option<Unit>,
    pub(crate) side: Option<DebitOrCredit>,
    /// The stored number is positive, and only the format's `Dr` makes it negative.
    pub(crate) negates: bool,
}

impl Markings {
    /// `Dr` gives a number its sign only where the format is the same for either sign. In `0;0 "CR"` it is the
    /// stored sign that picks the mark, and that sign stands.
    pub(crate) fn new(
        float: f64,
        unit: Option<Unit>,
        side: Option<DebitOrCredit>,
        sign_picks_section: bool,
    ) -> Self {
        let negates = float > 0.0 && side == Some(DebitOrCredit::Debit) && !sign_picks_section;
        Markings { unit, side, negates }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Grid {
    /// The texts of all cells, one after another.
    text: String,
    cells: Vec<StoredCell>,
    rows: Vec<StoredRow>,
    is_row_ended: bool,
    /// The numbers of a sheet's hidden rows, ascending.
    pub(crate) hidden_rows: Vec<u64>,
    /// The row and column of each value that a merged cell covers. The grid does not hold those values.
    pub(crate) covered: Vec<(u64, u32)>,
    /// The row and column of each formula whose stored 0 may be a placeholder.
    pub(crate) doubtful_zeros: Vec<(u64, u32)>,
    /// What separates the cells of a text table.
    pub(crate) delimiter: Option<char>,
}

#[derive(Debug)]
struct StoredCell {
    column: u32,
    text_end: u32,
    kind: CellKind,
}

#[derive(Debug)]
struct StoredRow {
    number: u32,
    first_cell: u32,
    width: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    grid: &'a Grid,
    /// The position among the grid's rows, none of which is empty.
    pub(crate) index: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell<'a> {
    /// From 0.
    pub(crate) column: u32,
    pub(crate) text: &'a str,
    pub(crate) kind: CellKind,
}

impl Grid {
    /// Adds a cell unless it is empty. One that is not to the right of the last, in its row, starts a row.
    pub(crate) fn push(&mut self, row: u64, column: u32, text: &str, kind: CellKind) -> Result<()> {
        let text = trimmed(text);
        if text.is_empty() {
            return Ok(());
        }
        if self.cells.len() == MAX_CELLS || self.text.len() + text.len() > MAX_UNPACKED_BYTES {
            return Err(too_many_cells());
        }
        let number = u32::try_from(row).map_err(|_| ReadError::at(row, "no sheet has so many rows"))?;
        let width = column.saturating_add(1);
        let is_row_ended = std::mem::take(&mut self.is_row_ended);
        match self.rows.last_mut() {
            Some(last) if !is_row_ended && last.number == number && last.width <= column => {
                last.width = width
            }
            _ => self.rows.push(StoredRow { number, first_cell: self.cells.len() as u32, width }),
        }
        self.text.push_str(text);
        self.cells.push(StoredCell { column, text_end: self.text.len() as u32, kind });
        Ok(())
    }

    pub(crate) fn push_float(&mut self, row: u64, column: u32, float: f64, markings: Markings) -> Result<()> {
        let float = if markings.negates { -float } else { float };
        let mut text = String::new();
        write!(text, "{float:e}").expect("a string takes any text");
        self.push(
            row,
            column,
            &text,
            if float.is_finite() { CellKind::Float(markings) } else { CellKind::Error },
        )
    }

    /// Adds a row of text, and remembers how many cells it has, the empty ones too.
    pub(crate) fn push_record(&mut self, row: u64, cells: &[impl AsRef<str>]) -> Result<()> {
        let before = self.rows.len();
        for (column, text) in (0..).zip(cells) {
            self.push(row, column, text.as_ref(), CellKind::Text)?;
        }
        if let Some(added) = self.rows.get_mut(before) {
            added.width = cells.len() as u32;
        }
        Ok(())
    }

    /// Makes the next cell start a row, even if it has the last row's number.
    pub(crate) fn end_row(&mut self) {
        self.is_row_ended = true;
    }

    pub(crate) fn row(&self, index: usize) -> Row<'_> {
        Row { grid: self, index }
    }

    pub(crate) fn rows_from(&self, start: usize) -> impl DoubleEndedIterator<Item = Row<'_>> + Clone {
        (start..self.rows.len()).map(|index| self.row(index))
    }

    pub(crate) fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn is_hidden(&self, row: u64) -> bool {
        self.hidden_rows.binary_search(&row).is_ok()
    }

    pub(crate) fn is_ascii(&self) -> bool {
        self.text.is_ascii()
    }

    fn cell(&self, at: usize) -> Cell<'_> {
        let start = at.checked_sub(1).map_or(0, |before| self.cells[before].text_end);
        let StoredCell { column, text_end, kind } = self.cells[at];
        Cell { column, text: &self.text[start as usize..text_end as usize], kind }
    }
}

/// Without the spaces and the unseen characters around it. Old exports pad with NUL and end with Ctrl-Z.
pub(crate) fn trimmed(text: &str) -> &str {
    if text
        .as_bytes()
        .first()
        .zip(text.as_bytes().last())
        .is_some_and(|(first, last)| first.is_ascii_graphic() && last.is_ascii_graphic())
    {
        return text;
    }
    text.trim_matches(|edge: char| {
        edge.is_whitespace() || matches!(edge, '\0' | '\x1a') || is_invisible(edge)
    })
}

impl<'a> Row<'a> {
    /// The line or sheet row, from 1.
    pub(crate) fn number(self) -> u64 {
        self.grid.rows[self.index].number.into()
    }

    /// The number of cells, the empty ones too.
    pub(crate) fn width(self) -> u32 {
        self.grid.rows[self.index].width
    }

    /// The cells that are not empty, from the left.
    pub(crate) fn cells(self) -> impl ExactSizeIterator<Item = Cell<'a>> + Clone {
        self.span().map(move |at| self.grid.cell(at))
    }

    /// The columns of those cells.
    pub(crate) fn columns(self) -> impl Iterator<Item = u32> + Clone {
        self.grid.cells[self.span()].iter().map(|cell| cell.column)
    }

    pub(crate) fn grid(self) -> &'a Grid {
        self.grid
    }

    pub(crate) fn cell(self, column: u32) -> Option<Cell<'a>> {
        let span = self.span();
        // In a row with no gaps, the column is the position.
        let at = span.start.saturating_add(column as usize);
        if at < span.end && self.grid.cells[at].column == column {
            return Some(self.grid.cell(at));
        }
        let offset = self.grid.cells[span.clone()].binary_search_by_key(&column, |cell| cell.column).ok()?;
        Some(self.grid.cell(span.start + offset))
    }

    /// The texts of the cells, with nothing between them.
    pub(crate) fn joined_text(self) -> &'a str {
        let end_before =
            |at: usize| at.checked_sub(1).map_or(0, |last| self.grid.cells[last].text_end as usize);
        &self.grid.text[end_before(self.span().start)..end_before(self.span().end)]
    }

    pub(crate) fn has_number(self) -> bool {
        self.cells().any(Cell::is_number)
    }

    fn span(self) -> std::ops::Range<usize> {
        let end =
            self.grid.rows.get(self.index + 1).map_or(self.grid.cells.len(), |next| next.first_cell as usize);
        self.grid.rows[self.index].first_cell as usize..end
    }
}

impl<'a> Cell<'a> {
    pub(crate) fn is_number(self) -> bool {
        match self.kind {
            CellKind::Text => is_amount(self.text),
            CellKind::Float(_) | CellKind::Exact => true,
            CellKind::Date | CellKind::Error | CellKind::Uncomputed => false,
        }
    }

    /// A dash stands for no number, as in the unused side of debit and credit.
    pub(crate) fn is_dash(self) -> bool {
        matches!(self.text, "-" | "--" | "–" | "—")
    }

    pub(crate) fn float(self) -> Option<f64> {
        if let CellKind::Float(_) = self.kind { self.text.parse().ok() } else { None }
    }

    /// The text as a spreadsheet would show it.
    pub(crate) fn shown(self) -> Cow<'a, str> {
        self.float().map_or(self.text.into(), |float| fifteen_digits(float).to_string().into())
    }
}
