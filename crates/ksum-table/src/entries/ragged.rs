//! Catches rows in which a delimiter without quotes has split a number or shifted the cells.

use ksum::internal::quoted;

use super::body::Body;
use super::labels;
use super::shape::CLOSING_ROWS;
use crate::amount::{has_digit, is_amount};
use crate::error::{ReadError, Result};
use crate::grid::{Cell, Row};
use crate::names::{TEXT, is_date, is_label, words};

/// Programs often write totals with more or fewer cells, so the rows of `totals` may have any width.
pub(super) fn check(body: &Body, columns: &[u32], totals: &[u64]) -> Result<()> {
    let Some(delimiter) = body.grid.delimiter else { return Ok(()) };
    let is_total = |row: &Row| totals.binary_search(&row.number()).is_ok();
    check_long_rows(body, columns, delimiter, is_total)?;
    for &column in columns {
        check_short_rows(body, column, is_total)?;
        check_spilt_numbers(body, column, delimiter)?;
    }
    Ok(())
}

/// A row with too few cells is an error if the true amount seems to have moved left, into a column of text.
fn check_short_rows(body: &Body, column: u32, is_total: impl Fn(&Row) -> bool) -> Result<()> {
    let (Some(header), Some(left)) = (body.header, column.checked_sub(1)) else { return Ok(()) };
    let is_short = |row: &Row| row.width() < header.width();
    let has_decimals = |cell: Cell| cell.text.contains(['.', ',']) && cell.is_number();
    let has_moved = |row: &Row| row.cell(left).is_some_and(has_decimals) && !is_total(row);
    let Some(row) = body.rows().filter(is_short).find(has_moved) else { return Ok(()) };
    let mut usual = body.rows().filter(|row| !is_short(row)).filter_map(|row| row.cell(left)).peekable();
    if usual.peek().is_none() || usual.any(Cell::is_number) {
        return Ok(());
    }
    let cause = format!("it has {} cells, but the header has {}", row.width(), header.width());
    Err(ReadError::at(
        row.number(),
        format_args!("{cause}, and a number stands in column {}", body.describe(left)),
    ))
}

/// A row that leaves off its last, empty cell has room for `1,234.56` to spill into a column of notes.
fn check_spilt_numbers(body: &Body, column: u32, delimiter: char) -> Result<()> {
    let (Some(header), Some(name)) = (body.header, body.name(column + 1)) else { return Ok(()) };
    let joined = |row: Row| {
        let joined = format!("{}{delimiter}{}", row.cell(column)?.text, row.cell(column + 1)?.text);
        if is_amount(&joined) { Some(joined) } else { None }
    };
    let is_named_text = TEXT.has_any(&words(&name));
    // A program writes every cell, so only a table with short rows can hide a spill among other texts.
    let is_loose_text = body.rows().any(|row| row.width() < header.width() && row.cell(column).is_some())
        && body
            .rows()
            .all(|row| row.cell(column + 1).is_none_or(|next| !next.is_number() || joined(row).is_some()));
    if !is_loose_text && !is_named_text {
        return Ok(());
    }
    let is_suspect = |row: &Row| {
        is_loose_text
            || (row
                .cell(column + 1)
                .is_some_and(|next| next.text.starts_with(char::is_numeric) && next.text.contains('.')))
    };
    let spilt = body.rows().filter(is_suspect).find_map(|row| Some((row, joined(row)?)));
    spilt.map_or(Ok(()), |(row, joined)| {
        let cause = format!("{} could be one number or two cells", quoted(&joined));
        Err(ReadError::at(
            row.number(),
            format_args!("{cause}; write the amount without {delimiter:?}, or with decimals"),
        ))
    })
}

/// A row with too many cells is an error if the true amount could be one of the cells to the right.
fn check_long_rows(
    body: &Body,
    columns: &[u32],
    delimiter: char,
    is_total: impl Fn(&Row) -> bool,
) -> Result<()> {
    let rows = || body.rows().filter(|row| row.has_number());
    let widths = || body.rows().map(Row::width);
    // A program may write a row of totals with fewer cells than the entries.
    let narrowest = || {
        let has_date = |row: Row| row.cells().any(|cell| is_date(cell.text));
        let is_dated = rows().next().is_some_and(has_date);
        let is_entry = |row: Row| labels::of_row(row, u32::MAX).is_none() && (!is_dated || has_date(row));
        let narrower = |least: u32, row: Row| {
            if row.width() < least && row.has_number() && is_entry(row) { row.width() } else { least }
        };
        body.rows().fold(widths().max().unwrap_or(0), narrower)
    };
    let (expected, model) = match body.header.filter(|header| header.width() > 1) {
        Some(header) if widths().all(|width| width <= header.width()) => return Ok(()),
        // Some programs end each row with a delimiter, but not the header.
        Some(header)
            if body.rows().all(|row| {
                row.columns().all(|column| column < header.width()) || !row.has_number() || is_total(&row)
            }) =>
        {
            (header.width().max(narrowest()), "others have")
        }
        Some(header) => (header.width(), "the header has"),
        None => (narrowest(), "others have"),
    };
    // A summary under the entries has a header and a width of its own.
    let is_header = |row: &Row| {
        row.cell(columns[0]).is_some() && row.cells().len() > 1 && row.cells().all(|cell| is_label(cell.text))
    };
    let summary = body.rows().rev().take(CLOSING_ROWS).find(is_header);
    let is_in_summary =
        |row: &Row| summary.is_some_and(|header| row.index > header.index && row.width() == header.width());
    for row in body
        .rows()
        .filter(|row| row.width() > expected && row.has_number() && !is_in_summary(row) && !is_total(row))
    {
        let extra = row.width() - expected;
        let is_suspect = |cell: Cell| {
            let could_be_amount = is_amount(cell.text) || (has_digit(cell.text) && cell.text.ends_with(')'));
            could_be_amount
                && columns.iter().any(|&column| cell.column > column && cell.column <= column + extra)
        };
        // With no header to go by, the pieces of a number may lie on either side of the column.
        let is_piece = |&column: &u32| {
            let pair = column.checked_sub(1).and_then(|before| row.cell(before)).zip(row.cell(column));
            body.header.is_none()
                && pair.is_some_and(|(left, right)| {
                    is_amount(&format!("{}{delimiter}{}", left.text, right.text))
                })
        };
        if row.cells().any(is_suspect) || columns.iter().any(is_piece) {
            let cause = format!("it has {} cells, but {model} {expected}", row.width());
            return Err(ReadError::at(
                row.number(),
                format_args!("{cause}; put a cell that holds {delimiter:?} in quotes"),
            ));
        }
    }
    Ok(())
}
