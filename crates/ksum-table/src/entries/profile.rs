//! What each column holds, judged by its name and by a sample of its cells.

use super::body::Body;
use crate::amount::{Amount, Unit, has_digit, is_digits};
use crate::date::WrittenDate;
use crate::grid::{Cell, CellKind};
use crate::names::{
    AMOUNT, BALANCE, DATE, IDENTIFIER, PART, RIVAL, familiarity, is_date, is_placeholder, words,
};

/// A column is judged by this many of its first cells, and after those by one row in `SAMPLE_STEP`. The
/// count is a guess, and the step is a prime, so that it does not keep time with the pages of a report.
const SAMPLE_CELLS: usize = 1000;
const SAMPLE_STEP: usize = 251;

/// What most cells of a column hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ColumnKind {
    /// Numbers that measure something, such as amounts, balances or quantities.
    Amounts,
    /// Numbers that name something, such as those of invoices or accounts.
    Identifiers,
    /// Dates.
    Dates,
    /// Anything else.
    Text,
    /// Nothing.
    Empty,
}

/// What a column of numbers is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Amount,
    /// Could be wanted in place of the amount.
    Rival,
    Other,
    /// Numbers the rows, or gives a share: the amount only if there is no other column.
    Unlikely,
    Balance,
    /// An id, or a date or a part of one.
    Identifier,
}

/// What a column's cells are like.
#[derive(Clone, Default)]
struct Profile {
    cells: usize,
    numbers: usize,
    dates: usize,
    /// Cells that are no numbers but might be meant as such.
    damaged_numbers: usize,
    /// Cells such as `n/a`.
    missing: usize,
    /// Numbers that are nothing but digits.
    integers: usize,
    /// Integers such as `00123`.
    padded: usize,
    /// Integers such as `20240131`.
    packed_dates: usize,
    /// Integers such as `20240131143000`, which may also be the numbers of transactions.
    packed_times: usize,
    percentages: usize,
    /// Whether some integer is not one more than the one above.
    skips: bool,
    last_integer: Option<u64>,
}

/// Each column that has a number in it, from the left. One that is mostly text has no role.
pub(super) fn columns_with_numbers(body: &Body) -> Vec<(u32, Option<Role>)> {
    let mut profiles = Vec::<Profile>::new();
    for row in body.rows() {
        profiles.resize_with(profiles.len().max(row.width() as usize), Profile::default);
        for column in row.columns() {
            let profile = &mut profiles[column as usize];
            if profile.wants(row.index) {
                profile.add(row.cell(column).expect("the row has this column"));
            }
        }
    }
    let roles = (0..)
        .zip(&profiles)
        .filter(|(_, profile)| profile.cells > 0)
        .map(|(column, profile)| (column, profile, profile.role(&heading(body, column))));
    roles
        .filter(|(_, profile, role)| profile.numbers > 0 || role.is_some())
        .map(|(column, _, role)| (column, role))
        .collect()
}

/// The words of a column's name. A lone phrase above a table is its title, and names no column.
pub(super) fn heading(body: &Body, column: u32) -> Vec<String> {
    let name = body.name(column).unwrap_or_default();
    let is_title = body.header.is_some_and(|header| header.cells().len() == 1) && familiarity(&name) < 2;
    if is_title { Vec::new() } else { words(&name) }
}

impl Body<'_> {
    /// Whether most of a column's cells are numbers, apart from dashes. An empty column passes.
    pub(super) fn may_hold_amounts(&self, column: u32) -> bool {
        let mut profile = Profile::default();
        for (_, cell) in self.cells(column).take(SAMPLE_CELLS) {
            if !cell.is_dash() {
                profile.add(cell);
            }
        }
        2 * (profile.numbers + profile.missing) >= profile.cells
    }

    pub(crate) fn kind_of(&self, column: u32) -> ColumnKind {
        let mut profile = Profile::default();
        self.cells(column).take(SAMPLE_CELLS).for_each(|(_, cell)| profile.add(cell));
        let name = heading(self, column);
        let has_times =
            profile.packed_times == profile.numbers && (DATE.has_any(&name) || !IDENTIFIER.has_any(&name));
        match profile.role(&name) {
            _ if profile.cells == 0 => ColumnKind::Empty,
            _ if 2 * profile.dates >= profile.cells => ColumnKind::Dates,
            Some(Role::Identifier) if profile.packed_dates == profile.numbers || has_times => {
                ColumnKind::Dates
            }
            Some(Role::Identifier) => ColumnKind::Identifiers,
            Some(Role::Unlikely) if profile.percentages == 0 => ColumnKind::Identifiers,
            Some(_) => ColumnKind::Amounts,
            None => ColumnKind::Text,
        }
    }
}

impl Profile {
    fn wants(&self, row_index: usize) -> bool {
        self.cells < SAMPLE_CELLS || row_index.is_multiple_of(SAMPLE_STEP)
    }

    fn add(&mut self, cell: Cell) {
        self.cells += 1;
        let unit = match (cell.kind, Amount::parse(cell.text)) {
            (CellKind::Float(markings), _) => markings.unit,
            (CellKind::Text | CellKind::Exact, Some(amount)) => amount.unit,
            (kind, _) if kind == CellKind::Date || is_date(cell.text) => return self.dates += 1,
            (kind, _) => {
                self.damaged_numbers += usize::from(kind != CellKind::Text || has_digit(cell.text));
                self.missing += usize::from(is_placeholder(cell.text));
                // A formula with no value would have been a number.
                self.numbers += usize::from(kind == CellKind::Uncomputed);
                return;
            }
        };
        self.numbers += 1;
        self.percentages += usize::from(unit == Some(Unit::Percent));
        let text = cell.float().map_or(cell.text.into(), |float| std::borrow::Cow::from(float.to_string()));
        // An id such as `R1001` looks like an amount in rand.
        let digits = text.trim_start_matches(|first: char| first.is_ascii_alphabetic());
        if is_digits(digits) {
            let integer = digits.parse::<u64>().ok();
            self.integers += 1;
            self.padded += usize::from(digits.len() > 1 && digits.starts_with('0'));
            self.packed_dates += usize::from(integer.is_some_and(is_packed_date));
            self.packed_times += usize::from(is_packed_time(digits));
            let follows =
                integer.is_some() && self.last_integer.is_none_or(|last| last.checked_add(1) == integer);
            self.skips |= !follows && self.cells <= SAMPLE_CELLS;
            self.last_integer = integer;
        }
    }

    /// `None` for a column of text.
    fn role(&self, name: &[String]) -> Option<Role> {
        let is_named_amount = AMOUNT.has_any(name) && !PART.has_any(name);
        let all_integers = self.integers == self.numbers;
        let is_date = DATE.has_any(name) && (all_integers || !is_named_amount);
        let is_meant_as_amount =
            (is_named_amount || RIVAL.has_any(name)) && !is_date && self.numbers + self.damaged_numbers > 0;
        if !is_meant_as_amount && (self.numbers == 0 || 2 * (self.numbers + self.missing) < self.cells) {
            return None;
        }
        let is_id =
            IDENTIFIER.has_any(name) || (name.len() > 1 && name.last().is_some_and(|last| last == "number"));
        let is_counter = self.numbers > 2 && all_integers && !self.skips;
        let is_mostly_codes = 2 * (self.padded + self.packed_dates + self.packed_times) > self.numbers;
        let role = if is_date {
            Role::Identifier
        } else if BALANCE.has_any(name) {
            Role::Balance
        } else if is_named_amount {
            Role::Amount
        } else if RIVAL.has_any(name) {
            Role::Rival
        } else if all_integers && (is_id || is_mostly_codes) {
            Role::Identifier
        } else if is_counter || self.percentages == self.numbers {
            Role::Unlikely
        } else {
            Role::Other
        };
        Some(role)
    }
}

/// `20240131`
fn is_packed_date(integer: u64) -> bool {
    let year = integer / 10_000;
    let month = integer / 100 % 100;
    let day = integer % 100;
    (1900..=2100).contains(&year) && (1..=12).contains(&month) && (1..=31).contains(&day)
}

/// `202401311430` or `20240131143000`
fn is_packed_time(digits: &str) -> bool {
    matches!(digits.len(), 12 | 14 | 17) && WrittenDate::parse(digits).is_some()
}
