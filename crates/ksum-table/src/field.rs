//! One typed cell, as programs hand it to a table or to a writer.

use std::borrow::Cow;
use std::fmt;

use ksum::Number;

use crate::date::{Date, WrittenDate};
use crate::options::DateOrder;

/// The content of one cell.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Field<'a> {
    /// Nothing.
    #[default]
    Empty,
    /// Text. It is never written as a formula.
    Text(Cow<'a, str>),
    /// An exact number.
    Number(Cow<'a, Number>),
    /// A day.
    Date(Date),
    /// A day, and the seconds since its midnight.
    DateTime(Date, u32),
}

impl Field<'static> {
    /// The date in this order of its parts, with its time of day unless that is midnight.
    pub(crate) fn of_written(written: WrittenDate, order: DateOrder) -> Option<Self> {
        let date = written.date(order)?;
        match written.seconds {
            Some(seconds @ 1..) => Some(Field::DateTime(date, seconds)),
            _ => Some(Field::Date(date)),
        }
    }
}

/// Numbers are written plainly, and dates as in ISO 8601.
impl fmt::Display for Field<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Field::Empty => Ok(()),
            Field::Text(text) => formatter.write_str(text),
            Field::Number(number) => write!(formatter, "{number}"),
            Field::Date(date) => write!(formatter, "{date}"),
            Field::DateTime(date, seconds) => {
                write!(formatter, "{date} {:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
            }
        }
    }
}

impl<'a> From<&'a str> for Field<'a> {
    fn from(text: &'a str) -> Self {
        Field::Text(text.into())
    }
}

impl From<String> for Field<'_> {
    fn from(text: String) -> Self {
        Field::Text(text.into())
    }
}

impl<'a> From<&'a Number> for Field<'a> {
    fn from(number: &'a Number) -> Self {
        Field::Number(Cow::Borrowed(number))
    }
}

impl From<Number> for Field<'_> {
    fn from(number: Number) -> Self {
        Field::Number(Cow::Owned(number))
    }
}

impl From<u64> for Field<'_> {
    fn from(integer: u64) -> Self {
        Number::from(integer).into()
    }
}

impl From<Date> for Field<'_> {
    fn from(date: Date) -> Self {
        Field::Date(date)
    }
}

impl<'a, T: Into<Field<'a>>> From<Option<T>> for Field<'a> {
    fn from(content: Option<T>) -> Self {
        content.map_or(Field::Empty, Into::into)
    }
}
