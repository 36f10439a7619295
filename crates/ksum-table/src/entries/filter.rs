//! The user's tests on rows, such as `Customer=Acme` or `Date<2026-04-01`.
//!
//! What a column holds decides how it is compared: as dates, as numbers or as text. An empty cell has no
//! date or number, so of the tests on those it passes only `!=`.

use std::cmp::Ordering;

use ksum::internal::{ListStyle, listed, quoted};
use ksum::{Number, Setting, message};

use super::amount_columns::AmountColumns;
use super::body::{Body, UNNAMED};
use super::cells::CellReader;
use super::dates::DateReader;
use super::profile::ColumnKind;
use crate::amount::parse_amount;
use crate::date::{Date, WrittenDate};
use crate::error::{ReadError, Result};
use crate::grid::{Cell, Row, trimmed};
use crate::names::same_name;
use crate::options::ReadOptions;

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Equal,
    NotEqual,
    Contains,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// The longer spellings come first.
const OPERATORS: [(&str, Operator); 9] = [
    ("==", Operator::Equal),
    ("!=", Operator::NotEqual),
    ("<>", Operator::NotEqual),
    ("<=", Operator::AtMost),
    (">=", Operator::AtLeast),
    ("=", Operator::Equal),
    ("~", Operator::Contains),
    ("<", Operator::Less),
    (">", Operator::Greater),
];

pub(super) struct Filter {
    tests: Vec<Test>,
}

struct Test {
    operator: Operator,
    operand: Operand,
}

/// The two things that a test compares.
enum Operand {
    /// The row's amount, after signs and rounding.
    Amount(Number),
    Number(u32, Box<CellReader>, Number),
    Date(u32, DateReader, Date),
    /// The text is in lower case.
    Text(u32, String),
}

impl Filter {
    pub(super) fn new(body: &Body, source: AmountColumns, options: &ReadOptions) -> Result<Filter> {
        let tests = options.filters.iter().map(|text| Test::parse(text, body, source, options));
        Ok(Filter { tests: tests.collect::<Result<_>>()? })
    }

    /// Whether a row passes every test. An amount that could not be read passes, so that its error is
    /// reported. A cell that cannot be compared is an error only if no other test rejects the row.
    pub(super) fn passes(&mut self, row: Row, amount: Option<&Number>) -> Result<bool> {
        let mut outcome = Ok(true);
        for test in &mut self.tests {
            match test.passes(row, amount) {
                Ok(false) => return Ok(false),
                Err(error) if outcome.is_ok() => outcome = Err(error),
                _ => {}
            }
        }
        outcome
    }

    /// The error when no row passes. It lists what the first column of text does hold.
    pub(super) fn nothing_passes(&self, body: &Body) -> ReadError {
        /// So many cells are searched for different values.
        const SAMPLE_CELLS: usize = 10_000;
        let setting = Setting::named("where");
        let never_passes = |test: &Test| {
            let Operand::Text(column, text) = &test.operand else { return None };
            let passes = body.rows().any(|row| test.operator.holds_for_text(row.cell(*column), text));
            if passes { None } else { Some(*column) }
        };
        let Some(column) = self.tests.iter().find_map(never_passes) else {
            return message!(NoRows, "no row passes {}", setting).into();
        };
        let mut values: Vec<_> =
            body.cells(column).take(SAMPLE_CELLS).map(|(_, cell)| cell.shown()).collect();
        values.sort_unstable();
        values.dedup();
        let held = if values.is_empty() {
            "nothing".into()
        } else {
            listed(values.iter().map(|value| quoted(value)), ListStyle::Short)
        };
        message!(NoRows, "no row passes {}; column {} holds {}", setting, body.describe(column), held)
            .with_candidates(values)
            .into()
    }
}

impl Test {
    fn parse(text: &str, body: &Body, source: AmountColumns, options: &ReadOptions) -> Result<Test> {
        let refuse = |cause: &dyn std::fmt::Display| -> ReadError {
            message!(BadFilter, "{}: {}", Setting::to("where", text), cause.to_string()).into()
        };
        // A column's name may itself hold an operator, as in `>90 days`. So each split is tried in turn.
        let mut splits = text.char_indices().skip(1).filter_map(|(at, _)| {
            let &(spelling, operator) =
                OPERATORS.iter().find(|(spelling, _)| text[at..].starts_with(spelling))?;
            Some((text[..at].trim(), operator, trimmed(&text[at + spelling.len()..])))
        });
        let first = splits.next().ok_or_else(|| {
            refuse(&"a test is a column, one of = != ~ < <= > >=, and a value, as in Customer=Acme")
        })?;
        let is_known = |&(name, ..): &(&str, Operator, &str)| body.find(name).is_ok();
        let (name, operator, value) =
            Some(first).filter(is_known).or_else(|| splits.find(is_known)).unwrap_or(first);
        let number = || parse_amount(value, options.decimal).map_err(|cause| refuse(&cause));
        let column = match (body.find(name), source) {
            (Ok(column), _) => column,
            (Err(_), _) if same_name(name, UNNAMED) || same_name(name, "amount") => match source {
                AmountColumns::Column(column) => column,
                AmountColumns::Difference { .. } if operator == Operator::Contains => {
                    return Err(refuse(&"~ needs a column of the file"));
                }
                AmountColumns::Difference { .. } => {
                    return Ok(Test { operator, operand: Operand::Amount(number()?) });
                }
            },
            (Err(error), _) => return Err(error),
        };
        let is_ordering = !matches!(operator, Operator::Equal | Operator::NotEqual | Operator::Contains);
        let numbers = || {
            Ok::<_, ReadError>(Operand::Number(
                column,
                Box::new(CellReader::new(body, body.cells(column), options)?),
                number()?,
            ))
        };
        let dates = || {
            let date = value.parse().map_err(|cause| refuse(&cause))?;
            Ok::<_, ReadError>(Operand::Date(column, DateReader::new(body, column, options.dates)?, date))
        };
        let operand = match body.kind_of(column) {
            _ if operator == Operator::Contains || (value.is_empty() && !is_ordering) => {
                Operand::Text(column, value.to_lowercase())
            }
            _ if matches!(source, AmountColumns::Column(own) if own == column) => Operand::Amount(number()?),
            ColumnKind::Dates => dates()?,
            // Such as `20260331143000.000`, which is also a number.
            _ if is_ordering && value.parse::<Date>().is_ok() => dates()?,
            ColumnKind::Amounts if is_ordering || number().is_ok() => numbers()?,
            _ if is_ordering && number().is_ok() => numbers()?,
            _ if is_ordering && WrittenDate::parse(value).is_some() => dates()?,
            _ => Operand::Text(column, value.to_lowercase()),
        };
        Ok(Test { operator, operand })
    }

    fn passes(&mut self, row: Row, amount: Option<&Number>) -> Result<bool> {
        let order = match &mut self.operand {
            Operand::Text(column, text) => return Ok(self.operator.holds_for_text(row.cell(*column), text)),
            Operand::Amount(number) => match amount {
                Some(amount) => Some(amount.cmp(number)),
                None => return Ok(true),
            },
            Operand::Number(column, reader, number) => {
                let cell = row.cell(*column).filter(|cell| !cell.is_dash());
                cell.map(|cell| reader.read(row.number(), cell))
                    .transpose()?
                    .map(|reading| reading.value.cmp(number))
            }
            Operand::Date(column, reader, date) => row
                .cell(*column)
                .map(|cell| reader.read(row.number(), cell))
                .transpose()?
                .map(|own| own.cmp(date)),
        };
        Ok(order.map_or(self.operator == Operator::NotEqual, |order| self.operator.holds(order)))
    }
}

impl Operator {
    fn holds(self, order: Ordering) -> bool {
        match self {
            Operator::Equal | Operator::Contains => order.is_eq(),
            Operator::NotEqual => order.is_ne(),
            Operator::Less => order.is_lt(),
            Operator::AtMost => order.is_le(),
            Operator::Greater => order.is_gt(),
            Operator::AtLeast => order.is_ge(),
        }
    }

    fn holds_for_text(self, cell: Option<Cell>, lower_case: &str) -> bool {
        let own = cell.map(|cell| cell.shown().to_lowercase()).unwrap_or_default();
        match self {
            Operator::Contains => own.contains(lower_case),
            Operator::Equal | Operator::NotEqual => self.holds(own.as_str().cmp(lower_case)),
            _ => cell.is_some() && self.holds(own.as_str().cmp(lower_case)),
        }
    }
}
