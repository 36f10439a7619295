//! The cell styles of an xlsx or xls workbook. Both formats store a date as a number of days, and only the
//! number format of the cell's style tells that it is one.

use std::collections::HashMap;

use super::cells::Value;
use super::number_format::{Meaning, NumberFormat};
use crate::date::Date;
use crate::field::Field;

/// The days from each date system's day 0 to 1970-01-01.
const UNIX_EPOCH_1900: i32 = 25_569;
const UNIX_EPOCH_1904: i32 = 24_107;
/// The serial number of 29 February 1900, which Excel counts though it never was.
const FALSE_LEAP_DAY: i32 = 60;
/// The serial number of the day after 9999-12-31.
const END_OF_DATES: f64 = 2_958_466.0;
const SECONDS_IN_DAY: u64 = 86_400;

pub(super) struct Styles {
    /// The number formats by their ids.
    formats: HashMap<u32, NumberFormat>,
    /// The id of each style's number format.
    pub(super) format_ids: Vec<u32>,
    /// Whether the days count from 1904, as in old workbooks from a Mac.
    pub(super) counts_from_1904: bool,
}

impl Styles {
    /// With the built-in formats that say something (ECMA-376, part 1, 18.8.30). A workbook whose
    /// currency is not the dollar defines those formats again.
    pub(super) fn new() -> Self {
        let built_in = |id| match id {
            5..=8 | 42 | 44 => Some("$0"),
            9 | 10 => Some("0%"),
            46 => Some("[h]"),
            14..=22 | 27..=36 | 45 | 47 | 50..=58 | 71..=81 => Some("d"),
            _ => None,
        };
        let formats = (0..=81).filter_map(|id| Some((id, NumberFormat::parse(built_in(id)?)))).collect();
        Styles { formats, format_ids: Vec::new(), counts_from_1904: false }
    }

    pub(super) fn define_format(&mut self, id: u32, code: &str) {
        self.formats.insert(id, NumberFormat::parse(code));
    }

    /// The value of a cell that holds this float and has this style.
    pub(super) fn value(&self, float: f64, style: usize) -> Value {
        self.formatted(float, self.format_ids.get(style).copied().unwrap_or(0))
    }

    pub(super) fn formatted(&self, float: f64, format_id: u32) -> Value {
        match self.formats.get(&format_id) {
            None => Value::Number(float, Default::default()),
            Some(format) if format.meaning == Meaning::Number => Value::Number(float, format.markings(float)),
            Some(format) => {
                Value::Date(self.moment(float, format.meaning).unwrap_or_else(|| format!("{float:?}")).into())
            }
        }
    }

    /// A serial number as a date, a time or both.
    fn moment(&self, days: f64, meaning: Meaning) -> Option<String> {
        if !(0.0..END_OF_DATES).contains(&days) {
            return None;
        }
        let mut seconds = (days * SECONDS_IN_DAY as f64).round() as u64;
        // A sheet keeps thousandths of a second, and 23:59:59.997 must stay in its day.
        let thousandths = (days * SECONDS_IN_DAY as f64 * 1000.0).round() as u64;
        if seconds.is_multiple_of(SECONDS_IN_DAY) && thousandths < seconds * 1000 {
            seconds -= 1;
        }
        if meaning == Meaning::Duration || seconds < SECONDS_IN_DAY {
            return Some(format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60));
        }
        let serial = (seconds / SECONDS_IN_DAY) as i32;
        let date = Date::from_days(match self.counts_from_1904 {
            true => serial - UNIX_EPOCH_1904,
            false => serial + i32::from(serial < FALSE_LEAP_DAY) - UNIX_EPOCH_1900,
        })?;
        Some(match (seconds % SECONDS_IN_DAY) as u32 {
            0 => date.to_string(),
            time => Field::DateTime(date, time).to_string(),
        })
    }
}
