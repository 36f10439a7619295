//! How to read a file of amounts: the options that every job shares, as plain data.

use std::io::Read;
use std::ops::RangeInclusive;

use ksum::internal::MessageKind;
use ksum::{Error, Message, Number, Setting};
pub use ksum_table::{
    ColumnKind, Date, DateOrder, DecimalMark, Field, FloatReading, Heading, MatchWriter, OutputFormat,
    ReadOptions, Table, TableWriter, Values, round,
};
use serde::{Deserialize, Serialize};

use crate::range::parse_range;

/// The reading options. Each field is named after its flag; docs/reference/files.md describes them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ReadRequest {
    /// The column of amounts, by name or by number from 1.
    pub column: Option<String>,
    /// The sheet of a workbook, by name or by number from 1.
    pub sheet: Option<String>,
    /// The decimal mark of amounts that are written as text.
    pub decimal: Option<DecimalMark>,
    /// The column of debits. An amount is then the credit minus the debit.
    pub debit: Option<String>,
    /// The column of credits.
    pub credit: Option<String>,
    /// Which exact number a stored float stands for.
    pub floats: Option<FloatReading>,
    /// The column that marks debits and credits.
    pub sign_column: Option<String>,
    /// The mark that makes an amount negative.
    pub negative: Option<String>,
    /// Tests that a row must all pass, such as `Customer=Acme`.
    pub r#where: Vec<String>,
    /// The rows to keep: `A..B`, `A..`, `..B` or `A`.
    pub rows: Option<String>,
    /// Whether to leave out the rows that a workbook hides.
    pub visible: bool,
    /// The decimal places to round each amount to.
    pub round: Option<u32>,
    /// The order of day and month.
    pub dates: Option<DateOrder>,
    /// Columns that the job uses for something else, which the automatic choice of amounts skips.
    #[serde(skip)]
    pub not_amounts: Vec<String>,
}

impl ReadRequest {
    /// Checks the request, and gives it as the reader's options.
    pub fn options(&self) -> Result<ReadOptions, Error> {
        let needs = |given, missing| {
            let message = Message::of(MessageKind::MissingOption, "").then_setting(Setting::named(given));
            Error::from(message.then(" needs ").then_setting(Setting::named(missing)))
        };
        let mut options = match (&self.column, &self.debit, &self.credit) {
            (None, None, None) => ReadOptions::new(),
            (Some(column), None, None) => ReadOptions::new().column(column),
            (None, Some(debit), Some(credit)) => ReadOptions::new().debit_and_credit(debit, credit),
            (None, Some(_), None) => return Err(needs("debit", "credit")),
            (None, None, Some(_)) => return Err(needs("credit", "debit")),
            (Some(_), debit, _) => {
                let other = Setting::named(if debit.is_some() { "debit" } else { "credit" });
                return Err(Error::from(Message::conflict(Setting::named("column"), other)));
            }
        };
        options = self.sheet.as_deref().into_iter().fold(options, ReadOptions::sheet);
        options = self.decimal.into_iter().fold(options, ReadOptions::decimal);
        options = self.floats.into_iter().fold(options, ReadOptions::floats);
        options = self.sign_column.as_deref().into_iter().fold(options, ReadOptions::sign_column);
        options = self.negative.as_deref().into_iter().fold(options, ReadOptions::negative);
        options = self.r#where.iter().map(String::as_str).fold(options, ReadOptions::filter);
        options =
            self.rows.as_deref().map(parse_rows).transpose()?.into_iter().fold(options, ReadOptions::rows);
        options = self.round.into_iter().fold(options, ReadOptions::round);
        options = self.dates.into_iter().fold(options, ReadOptions::dates);
        options = self.not_amounts.iter().map(String::as_str).fold(options, ReadOptions::not_amounts);
        Ok(options.visible(self.visible))
    }

    /// Reads the values for a sum from `source`, which messages call `name`.
    pub fn read_values(&self, name: &str, source: impl Read) -> Result<Values, Error> {
        Ok(self.options()?.read_values(name, source)?)
    }

    /// Reads the coordinates of a point: one a line, or all in one row.
    pub fn read_point(&self, name: &str, source: impl Read) -> Result<Values, Error> {
        Ok(self.options()?.read_point(name, source)?)
    }

    /// Reads a table. If only its amounts cannot be read, [`Table::amounts`] gives the error.
    pub fn read_table(&self, name: &str, source: impl Read) -> Result<Table, Error> {
        Ok(self.options()?.read_table(name, source)?)
    }
}

/// Reads a target: a plain number, or an amount such as `$4,125.82` or `(125.00)`.
/// Without `decimal`, a bare `1,234` is an error.
pub fn parse_target(text: &str, decimal: Option<DecimalMark>) -> Result<Number, Error> {
    Ok(ksum_table::parse_amount(text, decimal)?)
}

fn parse_rows(text: &str) -> Result<RangeInclusive<u64>, Error> {
    parse_range(text, 0..=u64::MAX).ok_or_else(|| {
        let given = Setting::to("rows", text);
        ksum::message!(BadOption, "{} is not a range of rows, such as 5..120, 5.. or ..120", given).into()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(request: serde_json::Value) -> Result<Vec<u64>, String> {
        let request: ReadRequest = serde_json::from_value(request).map_err(|error| error.to_string())?;
        let values = request.read_values("f", &b"Name,Amount\nA,1\nB,20\nA,300\nB,4000\n"[..]);
        values.map(|values| values.rows().to_vec()).map_err(|error| error.to_string())
    }

    #[test]
    fn a_request_in_json_narrows_the_rows() {
        use serde_json::json;
        assert_eq!(read(json!({"rows": "3..4"})), Ok(vec![3, 4]));
        assert_eq!(read(json!({"rows": "4..", "where": ["name=b"]})), Ok(vec![5]));
        assert_eq!(read(json!({"rows": "..2", "decimal": "comma", "dates": "mdy"})), Ok(vec![2]));
        for (request, cause) in [
            (json!({"rows": "3-4"}), "not a range"),
            (json!({"rows": "4..3"}), "ends before it starts"),
            (json!({"debit": "1"}), "needs the option `credit`"),
            (json!({"column": "1", "credit": "2"}), "cannot be combined"),
        ] {
            assert!(read(request).unwrap_err().contains(cause), "{cause}");
        }
    }
}
