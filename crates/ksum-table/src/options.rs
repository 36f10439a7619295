//! What a user can say about a file.

use std::ops::RangeInclusive;

use ksum::{Message, Setting, message};
use serde::{Deserialize, Serialize};

use crate::error::Result;

/// The most decimal places to round to.
const MAX_ROUNDED_PLACES: u32 = 1000;

/// The mark between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DecimalMark {
    /// `1,234.56`
    Point,
    /// `1.234,56`
    Comma,
}

/// Which exact number a float stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FloatReading {
    /// Its binary value.
    Binary,
    /// Its shortest decimal; in a workbook, the 15 digits that a spreadsheet shows.
    Decimal,
}

/// The order of the parts in a date such as `01/02/26`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
    /// A year of two digits, month, day.
    Ymd,
}

/// How to read a file of values. By default the file itself tells.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(crate) columns: WantedColumns,
    pub(crate) sheet: Option<String>,
    pub(crate) decimal: Option<DecimalMark>,
    pub(crate) floats: Option<FloatReading>,
    pub(crate) sign_column: Option<String>,
    pub(crate) negative: Option<String>,
    pub(crate) filters: Vec<String>,
    pub(crate) rows: Option<RangeInclusive<u64>>,
    pub(crate) visible: bool,
    pub(crate) all_rows: bool,
    pub(crate) round: Option<u32>,
    pub(crate) dates: Option<DateOrder>,
    pub(crate) not_amounts: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum WantedColumns {
    #[default]
    Automatic,
    One(String),
    DebitAndCredit(String, String),
}

/// What the values are for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Sum,
    Point,
}

impl ReadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads this column, given by its name in any letter case or by its number from 1.
    pub fn column(mut self, column: &str) -> Self {
        self.columns = WantedColumns::One(column.into());
        self
    }

    /// Reads each row's credit less its debit, in place of one column.
    pub fn debit_and_credit(mut self, debit: &str, credit: &str) -> Self {
        self.columns = WantedColumns::DebitAndCredit(debit.into(), credit.into());
        self
    }

    /// Reads this sheet of a workbook, given by its name or by its number from 1.
    pub fn sheet(mut self, sheet: &str) -> Self {
        self.sheet = Some(sheet.into());
        self
    }

    /// Sets the decimal mark of numbers that are written as text.
    pub fn decimal(mut self, mark: DecimalMark) -> Self {
        self.decimal = Some(mark);
        self
    }

    /// Sets how the floats of a workbook or a NumPy file count.
    pub fn floats(mut self, reading: FloatReading) -> Self {
        self.floats = Some(reading);
        self
    }

    /// Takes each amount's sign from this column of marks such as `D` and `C`. A debit is negative.
    pub fn sign_column(mut self, column: &str) -> Self {
        self.sign_column = Some(column.into());
        self
    }

    /// Sets the mark that makes an amount negative, in the sign column or after the amount.
    /// Any other mark, or none, is positive.
    pub fn negative(mut self, mark: &str) -> Self {
        self.negative = Some(mark.trim().into());
        self
    }

    /// Keeps only the rows that pass a test such as `Customer=Acme`, `Date<2026-04-01` or `Amount>=25`.
    ///
    /// The operators are `=`, `!=`, `~` (contains), `<`, `<=`, `>` and `>=`. Text is compared without
    /// regard to case and outer spaces. Each call adds a test, and a row must pass them all.
    pub fn filter(mut self, test: &str) -> Self {
        self.filters.push(test.into());
        self
    }

    /// Keeps only these rows, numbered as an editor or a spreadsheet shows them.
    pub fn rows(mut self, rows: RangeInclusive<u64>) -> Self {
        self.rows = Some(rows);
        self
    }

    /// Sets whether to leave out the rows that a workbook hides or filters out.
    pub fn visible(mut self, only_visible: bool) -> Self {
        self.visible = only_visible;
        self
    }

    /// Sets whether to keep the rows that would be left out as totals or balances.
    pub fn all_rows(mut self, keep_totals: bool) -> Self {
        self.all_rows = keep_totals;
        self
    }

    /// Rounds each amount to this many decimal places, with halves away from zero.
    pub fn round(mut self, places: u32) -> Self {
        self.round = Some(places);
        self
    }

    /// Sets the order of day and month, for columns of dates that do not settle it.
    pub fn dates(mut self, order: DateOrder) -> Self {
        self.dates = Some(order);
        self
    }

    /// Says that a column has another use, such as a quantity. It is then chosen for the amounts only
    /// if no other column holds numbers.
    #[doc(hidden)]
    pub fn not_amounts(mut self, column: &str) -> Self {
        self.not_amounts.push(column.into());
        self
    }

    /// Rejects options that make no sense for any file.
    pub(crate) fn check(&self) -> Result<()> {
        let invalid = |name, what: &str| Err(message!(BadOption, "{} {}", Setting::named(name), what).into());
        if let WantedColumns::DebitAndCredit(..) = self.columns {
            for (name, value) in [("sign_column", &self.sign_column), ("negative", &self.negative)] {
                if value.is_some() {
                    return Err(Message::conflict(Setting::named(name), Setting::named("debit")).into());
                }
            }
        }
        if self.negative.as_deref() == Some("") && self.sign_column.is_none() {
            return invalid("negative", "is empty");
        }
        if self.rows.as_ref().is_some_and(RangeInclusive::is_empty) {
            return invalid("rows", "ends before it starts");
        }
        if self.round > Some(MAX_ROUNDED_PLACES) {
            return invalid("round", &format!("is past the limit of {MAX_ROUNDED_PLACES} places"));
        }
        Ok(())
    }

    /// Whether any option changes or leaves out numbers after they are read.
    pub(crate) fn adjusts_values(&self) -> bool {
        self.rows.is_some() || self.round.is_some() || !self.filters.is_empty() || self.sign_column.is_some()
    }
}

impl WantedColumns {
    /// The names or numbers that were given.
    pub(crate) fn wanted(&self) -> Vec<&str> {
        match self {
            WantedColumns::Automatic => vec![],
            WantedColumns::One(column) => vec![column],
            WantedColumns::DebitAndCredit(debit, credit) => vec![debit, credit],
        }
    }
}

impl DecimalMark {
    pub(crate) fn name(self) -> &'static str {
        match self {
            DecimalMark::Point => "point",
            DecimalMark::Comma => "comma",
        }
    }

    /// The option that sets this mark.
    pub(crate) fn setting(self) -> Setting {
        Setting::to("decimal", self.name())
    }

    pub(crate) fn other(self) -> Self {
        if self == DecimalMark::Point { DecimalMark::Comma } else { DecimalMark::Point }
    }
}
