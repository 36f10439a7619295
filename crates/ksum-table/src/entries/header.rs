//! Finds the row that names the columns, under any titles.
//!
//! An export may start with details of the account, and even with a small table of its own. So the header
//! is not the first row of names, but the one that accounts best for the rows of numbers.

use crate::grid::{Cell, CellKind, Grid, Row};
use crate::names::{AMOUNT, DATE, IDENTIFIER, TEXT, familiarity, is_date, is_label, same_name, words};
use crate::options::{ReadOptions, WantedColumns};

/// A header is looked for among this many rows that are not empty.
const SEARCHED_ROWS: usize = 100;
/// A table with at most this many rows of numbers may be only a summary of a longer one. It is a guess.
const SUMMARY_ROWS: usize = 3;

/// How well a row would do as the header.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    has_wanted_name: bool,
    /// Two for each cell, and up to two more for a familiar name.
    points: usize,
    names_amount: bool,
}

/// The header's position in the grid.
pub(crate) fn find_header(grid: &Grid, options: &ReadOptions) -> Option<usize> {
    let of_range = options.rows.as_ref().and_then(|rows| header_above(grid, *rows.start()));
    let first = first_header(grid, &options.columns);
    of_range.into_iter().chain(first).map(|row| row.index).max()
}

/// Whether the grid's header has every name that the user gave.
pub(crate) fn names_columns(grid: &Grid, columns: &WantedColumns) -> bool {
    let Some(header) = first_header(grid, columns) else { return columns.wanted().is_empty() };
    let is_there = |name: &str| header.cells().any(|cell| same_name(&cell.shown(), name));
    columns.wanted().into_iter().all(is_there)
}

/// A sheet may hold several tables. This is the header of a later one that starts in or just above `row`.
fn header_above(grid: &Grid, row: u64) -> Option<Row<'_>> {
    let is_header = |row: &Row| {
        row.cells().all(is_name) && row.cells().filter(|cell| familiarity(cell.text) == 2).count() > 1
    };
    grid.rows_from(0).rev().skip_while(|later| later.number() > row).take(SEARCHED_ROWS).find(is_header)
}

fn first_header<'a>(grid: &'a Grid, columns: &WantedColumns) -> Option<Row<'a>> {
    let wanted = columns.wanted();
    // The best header so far.
    let mut best: Option<(Row, Rank)> = None;
    // The most cells in a row with a number so far.
    let mut data_width = 0;
    for row in grid.rows_from(0).take(SEARCHED_ROWS) {
        let next = grid.rows_from(row.index + 1).next();
        let has_odd_names =
            |next| names_amounts(row, next, &wanted) || has_numbers_as_names(row, next, &wanted);
        if !(row.cells().all(is_name) || (data_width == 0 && next.is_some_and(has_odd_names))) {
            data_width = data_width.max(if row.has_number() { row.cells().len() } else { 0 });
            continue;
        }
        let rank = rank(row, &wanted);
        let after_gap = row.index > 0 && grid.row(row.index - 1).number() + 1 < row.number();
        let replaces = match best {
            _ if data_width > 0 => starts_the_real_table(grid, (row, rank), best, data_width, after_gap),
            Some((_, best_rank)) => rank > best_rank || (rank == best_rank && after_gap),
            None => true,
        };
        if replaces {
            best = Some((row, rank));
            data_width = 0;
        }
    }
    best.map(|(row, _)| row)
}

fn is_name(cell: Cell) -> bool {
    cell.kind == CellKind::Text && is_label(cell.text)
}

fn rank(row: Row, wanted: &[&str]) -> Rank {
    let is_wanted = |cell: Cell| wanted.iter().any(|name| same_name(&cell.shown(), name));
    Rank {
        has_wanted_name: row.cells().any(is_wanted),
        points: row.cells().map(|cell| 2 + familiarity(cell.text)).sum(),
        names_amount: row.cells().any(|cell| AMOUNT.has_any(&words(cell.text))),
    }
}

/// Whether the numbers above this row of names were only details, such as an account's number.
/// The alternative is a row of data that lacks its number, so the signs must be strong.
fn starts_the_real_table(
    grid: &Grid,
    (row, rank): (Row, Rank),
    best: Option<(Row, Rank)>,
    data_width: usize,
    after_gap: bool,
) -> bool {
    let below = || grid.rows_from(row.index + 1).take(SEARCHED_ROWS);
    let heads_numbers = |name: Cell| below().any(|row| row.cell(name.column).is_some_and(Cell::is_number));
    let width = row.cells().len();
    let has_amounts = row.cells().any(|cell| AMOUNT.has_any(&words(cell.text)) && heads_numbers(cell));
    let familiar = row.cells().filter(|cell| familiarity(cell.text) > 0).count();
    let is_wider = width > data_width && (after_gap || familiar > 1);
    let beats_best = best.is_none_or(|(best, best_rank)| {
        (rank.has_wanted_name && !best_rank.has_wanted_name)
            || (rank > best_rank && width > best.cells().len())
    });
    if let Some((best, best_rank)) =
        best.filter(|(_, best_rank)| best_rank.has_wanted_name == rank.has_wanted_name)
    {
        let with_numbers = |rows: &mut dyn Iterator<Item = Row>| rows.filter(|row| row.has_number()).count();
        let above = with_numbers(&mut grid.rows_from(best.index + 1).take(row.index - best.index));
        let under = with_numbers(&mut below());
        // A summary under the entries.
        if above > SUMMARY_ROWS && above > under && best_rank.names_amount {
            return false;
        }
        // A summary above them. An entry that lacks its number would have numbers in the same columns around it.
        let is_numeric = |row: Row| {
            row.cells().filter(|cell| cell.is_number()).map(|cell| cell.column).collect::<Vec<_>>()
        };
        let changes_layout =
            below().next().is_some_and(|next| is_numeric(next) != is_numeric(grid.row(row.index - 1)));
        let is_longer = under > above || (under == above && has_amounts && !best_rank.names_amount);
        let is_new = row.joined_text() != best.joined_text()
            && (familiar > 1 || (after_gap && width > 2 && changes_layout));
        if above <= SUMMARY_ROWS && is_longer && is_new && row.cells().any(heads_numbers) {
            return true;
        }
    }
    let is_convincing = rank.has_wanted_name || is_wider || (has_amounts && width > 1);
    beats_best && is_convincing && row.cells().any(heads_numbers)
}

/// Whether `Amount`, or the name that the user gave, stands right above a number.
fn names_amounts(row: Row, next: Row, wanted: &[&str]) -> bool {
    row.cells().any(|cell| {
        let is_known =
            || AMOUNT.has(&cell.text.to_lowercase()) || wanted.iter().any(|name| same_name(cell.text, name));
        !cell.is_number() && next.cell(cell.column).is_some_and(Cell::is_number) && is_known()
    })
}

/// Whether a row such as `Item, 2023, 2024`, or the `,0,1` of a pandas export, is a header.
fn has_numbers_as_names(row: Row, next: Row, wanted: &[&str]) -> bool {
    let integer = |cell: Cell| cell.shown().parse::<u32>().ok();
    let counts_columns =
        row.cells().all(|cell| integer(cell).is_some_and(|name| name.checked_add(1) == Some(cell.column)));
    if counts_columns && next.cell(0).and_then(integer) == Some(0) {
        return true;
    }
    let is_year = |cell: &Cell| integer(*cell).is_some_and(|year| (1900..=2100).contains(&year));
    let is_period = |cell: Cell| is_year(&cell) || cell.kind == CellKind::Date || is_date(cell.text);
    let is_wanted = |cell: Cell| wanted.contains(&&*cell.shown());
    let others = || row.cells().filter(|&cell| !is_name(cell));
    let is_heading = |cell: Cell| {
        let words = words(cell.text);
        let is_usual =
            words.len() == 1 && [&TEXT, &DATE, &IDENTIFIER].iter().any(|list| list.has_any(&words));
        is_name(cell) && (is_usual || next.cell(cell.column).is_some_and(Cell::is_number))
    };
    let years: Vec<u32> = others().filter(is_year).filter_map(integer).collect();
    let years_run = years.len() > 1 && years.windows(2).all(|pair| pair[0].abs_diff(pair[1]) == 1);
    let starts_with_date = row.cells().next().is_some_and(|first| is_period(first) && !is_year(&first));
    let all_periods = others().all(is_period) && !starts_with_date;
    let some_wanted = others().any(is_wanted) && others().all(|cell| integer(cell).is_some());
    let has_heading = row.cells().any(is_heading);
    ((all_periods || some_wanted) && has_heading)
        || (all_periods && (others().any(is_wanted) || (years_run && row.cells().any(is_name))))
}
