//! Reports that name each customer once, in a row of its own above that customer's entries.

use super::body::Body;
use super::labels::{self, Label};
use super::profile::ColumnKind;
use crate::grid::{Cell, CellKind, Row};
use crate::names::is_label;

/// For each of the `records`, the nearest heading above it, or `""` if a total has ended that group.
/// `None` unless a heading stands just above some record.
pub(crate) fn group_headings<'a>(body: &Body<'a>, records: &[usize]) -> Option<Vec<&'a str>> {
    let lone_text = |row: Row<'a>| -> Option<Cell<'a>> {
        let cell = row.cells().next()?;
        let is_lone = row.cells().len() == 1 && cell.kind == CellKind::Text && is_label(cell.text);
        if is_lone { Some(cell) } else { None }
    };
    let first_row = body.all_rows().next()?.index;
    let mut rows_above =
        records.iter().filter(|&&index| index > first_row).map(|index| body.grid.row(index - 1));
    let column = rows_above.find_map(lone_text)?.column;
    // In a column where entries have text, a lone text continues the entry above.
    let is_filled = records.iter().any(|&index| body.grid.row(index).cell(column).is_some());
    if is_filled && body.kind_of(column) != ColumnKind::Dates {
        return None;
    }
    let mut headings = Vec::with_capacity(records.len());
    let mut current = "";
    for row in body.all_rows() {
        if records.get(headings.len()) == Some(&row.index) {
            headings.push(current);
        } else if let Some(cell) = lone_text(row).filter(|cell| cell.column == column) {
            current = cell.text;
        } else if let Some((Label::PossibleTotal | Label::Total | Label::Subtotal, label)) =
            labels::of_row(row, u32::MAX)
            && label.column == column
        {
            current = "";
        }
    }
    Some(headings)
}
