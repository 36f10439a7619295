//! Finds the column that gives each amount's currency.

use super::body::Body;
use crate::amount::{Unit, has_digit};
use crate::grid::Cell;
use crate::names::{AMOUNT, CURRENCY, FOREIGN, words};

/// The unit in a heading such as `Amount (GBP)`.
pub(super) fn of_heading(body: &Body, column: u32) -> Option<Unit> {
    body.name(column)?.split([' ', '_', '(', ')', '[', ']']).find_map(Unit::parse)
}

/// `Local currency` goes with `Local amount`. Any other amount goes with the nearest plain `Currency`,
/// unless its own name has one, as in `Amount (GBP)`.
pub(super) fn column_for(body: &Body, amounts: u32) -> Option<u32> {
    if of_heading(body, amounts).is_some() {
        return None;
    }
    let own_words = words(&body.name(amounts).unwrap_or_default());
    let fit = |cell: Cell| {
        let mut words = words(cell.text);
        let is_currency = CURRENCY.has_any(&words);
        words.retain(|word| !CURRENCY.has(word) && word != "code");
        let has_units =
            || body.rows().any(|row| row.cell(cell.column).is_some_and(|cell| !has_digit(cell.text)));
        let fits = is_currency && words.iter().all(|word| own_words.contains(word)) && has_units();
        if fits && !is_for_foreign_amounts(body, cell.column, amounts) {
            Some((words.len(), std::cmp::Reverse(cell.column.abs_diff(amounts)), cell.column))
        } else {
            None
        }
    };
    let named = body.header.and_then(|header| header.cells().filter_map(fit).max());
    named.map(|(.., column)| column).or_else(|| only_column_of_currencies(body, amounts))
}

/// Whether the currency is given only in some rows: just those that have a foreign amount beside their own.
fn is_for_foreign_amounts(body: &Body, currency: u32, amounts: u32) -> bool {
    let is_filled_alike = |name: Cell| {
        name.column != amounts
            && FOREIGN.has_any(&words(name.text))
            && body
                .rows()
                .all(|row| row.cell(currency).is_some() == row.cell(name.column).is_some_and(Cell::is_number))
    };
    body.header.is_some_and(|header| header.cells().any(is_filled_alike))
        && body.rows().any(|row| row.cell(currency).is_none())
}

/// Whatever its name, unless that ties it to other amounts.
fn only_column_of_currencies(body: &Body, amounts: u32) -> Option<u32> {
    let is_currency = |cell: &Cell| Unit::parse(cell.text).is_some_and(|unit| unit != Unit::Percent);
    let rows = || body.rows().filter(|row| row.cell(amounts).is_some_and(Cell::is_number));
    let mut columns = rows().next()?.cells().filter(is_currency).map(|cell| cell.column);
    let (Some(column), None) = (columns.next(), columns.next()) else { return None };
    let mut qualifiers = words(&body.name(column).unwrap_or_default());
    qualifiers.retain(|word| !CURRENCY.has(word));
    let is_its_own = |name: Cell| {
        let has_numbers =
            || name.column != amounts && rows().any(|row| row.cell(name.column).is_some_and(Cell::is_number));
        let words = words(name.text);
        AMOUNT.has_any(&words) && words.iter().any(|word| qualifiers.contains(word)) && has_numbers()
    };
    let is_tied = FOREIGN.has_any(&qualifiers)
        || is_for_foreign_amounts(body, column, amounts)
        || body.header.is_some_and(|header| header.cells().any(is_its_own));
    let has_only_currencies = || rows().filter_map(|row| row.cell(column)).all(|cell| is_currency(&cell));
    if !is_tied && has_only_currencies() { Some(column) } else { None }
}
