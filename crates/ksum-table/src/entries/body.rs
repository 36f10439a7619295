//! The rows under a grid's header, and the names of its columns.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use ksum::internal::{is_terminal_code, quoted};

use crate::error::{ReadError, Result};
use crate::grid::{Cell, Grid, Row};
use crate::names::find_by_name;
use crate::options::ReadOptions;

/// What the column of amounts is called if the file gives it no name.
pub(crate) const UNNAMED: &str = "value";

/// A view of a grid: its header, and those rows under it that the user asked for.
pub(crate) struct Body<'a> {
    pub(super) grid: &'a Grid,
    pub(super) header: Option<Row<'a>>,
    range: RangeInclusive<u64>,
    only_visible: bool,
}

impl<'a> Body<'a> {
    /// All the rows under the header, which is given by its position in the grid.
    pub(crate) fn whole(grid: &'a Grid, header: Option<usize>) -> Self {
        Body { grid, header: header.map(|index| grid.row(index)), range: 0..=u64::MAX, only_visible: false }
    }

    /// Only the rows in the options' range, and only the visible ones if they say so.
    pub(super) fn narrowed(self, options: &ReadOptions) -> Self {
        Body { range: options.rows.clone().unwrap_or(self.range), only_visible: options.visible, ..self }
    }

    /// Every row under the header, in view or not. Sums need them all.
    pub(super) fn all_rows(&self) -> impl DoubleEndedIterator<Item = Row<'a>> + Clone + use<'a> {
        self.grid.rows_from(self.header.map_or(0, |header| header.index + 1))
    }

    /// The rows in view.
    pub(super) fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'a>> + Clone {
        self.all_rows().filter(|row| self.includes(row.number()))
    }

    pub(super) fn includes(&self, row: u64) -> bool {
        self.range.contains(&row) && !(self.only_visible && self.grid.is_hidden(row))
    }

    /// The option that keeps rows out of view.
    pub(super) fn narrowing_option(&self) -> &'static str {
        if self.range == (0..=u64::MAX) { "visible" } else { "rows" }
    }

    /// A column's cells in view that are not empty, each with the number of its row.
    pub(super) fn cells(&self, column: u32) -> impl Iterator<Item = (u64, Cell<'a>)> + Clone {
        self.rows().filter_map(move |row| Some((row.number(), row.cell(column)?)))
    }

    pub(crate) fn name(&self, column: u32) -> Option<Cow<'a, str>> {
        self.header?.cell(column).map(Cell::shown)
    }

    /// The first column to the right of these that has no name.
    pub(super) fn end_after(&self, columns: &[u32]) -> u32 {
        let first = columns.iter().max().map_or(0, |last| last + 1);
        (first..).find(|&column| self.name(column).is_none()).unwrap_or(first)
    }

    /// `3 "Amount"`, or `3 (starting with "12.50")` for a column with no name.
    pub(super) fn describe(&self, column: u32) -> String {
        let number = u64::from(column) + 1;
        match (self.name(column), self.cells(column).next()) {
            (Some(name), _) => format!("{number} {}", quoted(&name)),
            (None, Some((_, first))) => format!("{number} (starting with {})", quoted(&first.shown())),
            (None, None) => number.to_string(),
        }
    }

    /// The column with this name, or with this number from 1.
    pub(crate) fn find(&self, wanted: &str) -> Result<u32> {
        let cells = self.header.into_iter().flat_map(Row::cells);
        let names: Vec<_> = cells.map(|cell| (cell.column as usize, cell.shown())).collect();
        let names: Vec<_> = names.iter().map(|(column, name)| (*column, name.as_ref())).collect();
        let count = self.grid.rows_from(0).map(Row::width).max().ok_or_else(ReadError::no_numbers)? as usize;
        // A table calls a column with no name `column 3`.
        let by_number = || find_by_name("column", wanted.strip_prefix("column ")?, &[], count).ok();
        find_by_name("column", wanted, &names, count)
            .or_else(|error| by_number().ok_or(error))
            .map(|column| column as u32)
    }

    /// A text for which [`Body::find`] gives this column.
    pub(crate) fn selector(&self, column: u32) -> String {
        let number = (u64::from(column) + 1).to_string();
        let texts = self.name(column).map(Cow::into_owned).into_iter().chain([number.clone()]);
        let is_usable =
            |text: &String| !text.contains(is_terminal_code) && self.find(text).ok() == Some(column);
        texts.into_iter().find(is_usable).unwrap_or_else(|| format!("column {number}"))
    }
}
