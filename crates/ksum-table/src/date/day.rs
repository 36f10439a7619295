//! A day of the Gregorian calendar.

use std::fmt;
use std::str::FromStr;

use chrono::{Datelike, NaiveDate};
use ksum::Message;
use ksum::internal::{MessageKind, quoted};

use crate::error::Error;

/// The days from 0001-01-01, which is day 1, to 1970-01-01.
const UNIX_EPOCH: i32 = 719_163;

/// A calendar day in the years 1 to 9999. It is parsed and printed as in ISO 8601.
///
/// ```
/// let date: ksum_table::Date = "2026-03-01".parse()?;
/// assert_eq!(ksum_table::Date::from_days(date.days() - 1).unwrap().to_string(), "2026-02-28");
/// # Ok::<(), ksum_table::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(NaiveDate);

impl Date {
    /// The day, if there is such a one. Months and days count from 1.
    pub fn new(year: i32, month: u32, day: u32) -> Option<Date> {
        Date::checked(NaiveDate::from_ymd_opt(year, month, day)?)
    }

    /// The day that is this many days after 1970-01-01.
    pub fn from_days(days: i32) -> Option<Date> {
        Date::checked(NaiveDate::from_num_days_from_ce_opt(days.checked_add(UNIX_EPOCH)?)?)
    }

    /// The days since 1970-01-01.
    pub fn days(self) -> i32 {
        self.0.num_days_from_ce() - UNIX_EPOCH
    }

    /// The year.
    pub fn year(self) -> i32 {
        self.0.year()
    }

    /// The month, from 1.
    pub fn month(self) -> u32 {
        self.0.month()
    }

    /// The day of the month, from 1.
    pub fn day(self) -> u32 {
        self.0.day()
    }

    fn checked(date: NaiveDate) -> Option<Date> {
        if (1..=9999).contains(&date.year()) { Some(Date(date)) } else { None }
    }
}

impl fmt::Display for Date {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:04}-{:02}-{:02}", self.year(), self.month(), self.day())
    }
}

impl FromStr for Date {
    type Err = Error;

    fn from_str(text: &str) -> Result<Date, Error> {
        let parse = || {
            let (year, rest) = text.trim().split_once('-').filter(|(year, _)| year.len() == 4)?;
            let (month, day) = rest.split_once('-')?;
            Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?)
        };
        let cause = || format!("{} is not a date in the form 2026-01-31", quoted(text));
        parse().ok_or_else(|| Error::new(Message::of(MessageKind::NotADate, cause())))
    }
}
