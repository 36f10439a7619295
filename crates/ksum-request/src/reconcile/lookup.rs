//! The cells of a row, found by the row's number and by what each column is used for.

use ksum::Number;
use ksum::internal::shortened;

use super::columns::{ChosenColumns, FileColumns};
use super::decisions::RowSet;
use super::pair::{ITEMS, PAYMENTS};
use super::rows::Rows;
use super::settle::Entries;
use super::survey::GROUP_HEADINGS;
use crate::read::Field;

/// A message shows this many characters of a row's reference or party.
const NAMED_LETTERS: usize = 40;

/// What a column is used for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Amount,
    Date,
    Party,
    Reference,
}

impl Role {
    pub(super) const ALL: [Role; 4] = [Role::Amount, Role::Date, Role::Party, Role::Reference];

    pub(super) fn column(self, columns: &FileColumns) -> Option<usize> {
        match self {
            Role::Amount => columns.amount.column,
            Role::Date => columns.date.column,
            Role::Party if columns.party.is_group_headings => Some(GROUP_HEADINGS),
            Role::Party => columns.party.column,
            Role::Reference => columns.reference.column,
        }
    }
}

/// Its methods panic on a row that the tables do not have.
#[derive(Clone, Copy)]
pub(super) struct Lookup<'a> {
    pub(super) rows: &'a [Option<Rows<'a>>; 2],
    pub(super) columns: &'a ChosenColumns,
    /// Each table's amounts as they are reconciled.
    pub(super) amounts: &'a [Vec<Number>; 2],
}

impl<'a> Lookup<'a> {
    pub(super) fn is_ledger(&self) -> bool {
        self.rows[PAYMENTS].is_none()
    }

    /// The side whose rows look for a match.
    pub(super) fn subjects(&self) -> usize {
        if self.is_ledger() { ITEMS } else { PAYMENTS }
    }

    /// Each table that there is, with its side.
    pub(super) fn tables(&self) -> impl Iterator<Item = (usize, &'a Rows<'a>)> + use<'a> {
        self.rows.iter().enumerate().filter_map(|(side, rows)| Some((side, rows.as_ref()?)))
    }

    /// The table of one side, and the position of the row in it.
    pub(super) fn locate(&self, side: usize, row: u64) -> (&'a Rows<'a>, usize) {
        let rows = self.rows[side].as_ref().expect("the row is one of these tables'");
        (rows, rows.position(row).expect("the row is one of these tables'"))
    }

    pub(super) fn field(&self, side: usize, row: u64, role: Role) -> Field<'a> {
        let (rows, position) = self.locate(side, row);
        role.column(self.columns.side(side)).map_or(Field::Empty, |column| rows.field(position, column))
    }

    pub(super) fn text(&self, side: usize, row: u64, role: Role) -> String {
        self.field(side, row, role).to_string().trim().to_owned()
    }

    /// The sum of the payments. In one ledger, that of the positive rows.
    pub(super) fn total(&self, rows: &RowSet) -> Number {
        let side = self.subjects();
        let amounts = rows[side].iter().map(|&row| &self.amounts[side][self.locate(side, row).1]);
        amounts.filter(|&amount| side == PAYMENTS || *amount > Number::ZERO).sum()
    }
}

impl Entries for Lookup<'_> {
    fn amount(&self, side: usize, row: u64) -> Number {
        self.amounts[side][self.locate(side, row).1].clone()
    }

    fn name(&self, side: usize, row: u64) -> String {
        row_name(side, row, |role| self.text(side, row, role))
    }
}

/// `item row 5 (INV-4104)` or `payment row 3 (ACME)`, for a row that has these texts.
pub(super) fn row_name(side: usize, row: u64, text: impl Fn(Role) -> String) -> String {
    let (noun, roles) = match side {
        PAYMENTS => ("payment", [Role::Party, Role::Reference]),
        _ => ("item", [Role::Reference, Role::Party]),
    };
    match roles.into_iter().map(text).find(|text| !text.is_empty()) {
        Some(text) => format!("{noun} row {row} ({})", shortened(text, NAMED_LETTERS)),
        None => format!("{noun} row {row}"),
    }
}
