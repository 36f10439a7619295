//! Reads a column of dates. The column as a whole settles the order of day and month: one `13/01/2026`
//! in it means that `01/02/2026` is in February.

use ksum::internal::{MessageKind, quoted};
use ksum::{Message, Setting};

use super::body::Body;
use crate::date::{Date, WrittenDate};
use crate::error::{ReadError, Result};
use crate::field::Field;
use crate::grid::Cell;
use crate::options::DateOrder;

#[derive(Clone, Copy, Debug)]
pub(crate) struct DateReader {
    order: DateOrder,
}

impl DateReader {
    pub(crate) fn with_order(order: DateOrder) -> Self {
        DateReader { order }
    }

    /// Takes the order that is `given`, or else the only one in which all the column's dates exist.
    pub(crate) fn new(body: &Body, column: u32, given: Option<DateOrder>) -> Result<Self> {
        if let Some(order) = given {
            return Ok(DateReader { order });
        }
        let mut evidence = OrderEvidence::default();
        for (row, cell) in body.all_rows().filter_map(|row| Some((row.number(), row.cell(column)?))) {
            if let Some(written) = WrittenDate::parse(cell.text) {
                evidence.add(row, cell.text, written);
            }
        }
        evidence.order().map(DateReader::with_order)
    }

    pub(crate) fn read(self, row: u64, cell: Cell) -> Result<Date> {
        let text = cell.shown();
        let written = WrittenDate::parse(&text);
        written.and_then(|written| written.date(self.order)).ok_or_else(|| {
            let order = match (written, self.order) {
                (None, _) => "",
                (_, DateOrder::Dmy) => " in the order day, month, year",
                (_, DateOrder::Mdy) => " in the order month, day, year",
                (_, DateOrder::Ymd) => " in the order year, month, day",
            };
            ReadError::at(row, format_args!("{} is not a date{order}", quoted(&text)))
                .of_kind(MessageKind::NotADate)
        })
    }

    /// The cell as a date, with its time of day if it has one.
    pub(crate) fn field(self, cell: Cell) -> Option<Field<'static>> {
        Field::of_written(WrittenDate::parse(cell.text)?, self.order)
    }
}

/// The first row and text of each kind of date in a column.
#[derive(Default)]
struct OrderEvidence<'a> {
    only_day_first: Option<(u64, &'a str)>,
    only_month_first: Option<(u64, &'a str)>,
    /// A different day in each of the two orders.
    ambiguous: Option<(u64, &'a str)>,
    /// A different day with the year first and with the year last.
    with_short_year: Option<(u64, &'a str)>,
    /// Whether some date cannot have a year of two digits first.
    excludes_year_first: bool,
    /// The range of days with the year last, and with the year first, where the two differ.
    spans: Option<[(i32, i32); 2]>,
}

impl<'a> OrderEvidence<'a> {
    fn add(&mut self, row: u64, text: &'a str, written: WrittenDate) {
        let [day_first, month_first, year_first] =
            [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].map(|order| written.date(order));
        match (day_first, month_first) {
            (Some(_), None) => _ = self.only_day_first.get_or_insert((row, text)),
            (None, Some(_)) => _ = self.only_month_first.get_or_insert((row, text)),
            _ if day_first != month_first => _ = self.ambiguous.get_or_insert((row, text)),
            _ => {}
        }
        self.excludes_year_first |= year_first.is_none();
        if let (Some(year_last), Some(year_first)) = (day_first.or(month_first), year_first)
            && year_last != year_first
        {
            self.with_short_year.get_or_insert((row, text));
            let days = [year_last.days(), year_first.days()];
            for (span, day) in self.spans.get_or_insert(days.map(|day| (day, day))).iter_mut().zip(days) {
                *span = (span.0.min(day), span.1.max(day));
            }
        }
    }

    fn order(&self) -> Result<DateOrder> {
        /// `26/03/01` and `26/03/19` could be 18 years apart, but are more likely in one month. The
        /// year may come first if that brings a span of more than this many days within one year.
        const SUSPICIOUS_SPAN: i32 = 3 * 366;
        let unclear = |(row, text): (u64, &str), doubt: &str, orders: [&str; 2]| {
            let cause = format!("{} is ambiguous: {doubt}", quoted(text));
            let mut message = Message::of(MessageKind::UnclearDates, cause).with_candidates(orders);
            for order in orders {
                message = message.with_remedy("give", Setting::to("dates", order));
            }
            Err(ReadError::in_row(row, message))
        };
        let may_be_year_first = !self.excludes_year_first
            && self
                .spans
                .is_some_and(|[last, first]| last.1 - last.0 > SUSPICIOUS_SPAN && first.1 - first.0 <= 366);
        match (self.only_day_first, self.only_month_first, self.ambiguous) {
            (Some((row, text)), Some((other_row, other)), _) => {
                let cause = format!(
                    "{} has the day first, but {} in row {other_row} has the month first",
                    quoted(text),
                    quoted(other)
                );
                Err(ReadError::at(row, format_args!("{cause}; write all the dates in one order"))
                    .of_kind(MessageKind::MixedDates))
            }
            (day_first, None, ambiguous)
                if may_be_year_first
                    && (day_first.is_some() || ambiguous.is_none())
                    && let Some(example) = day_first.or(self.with_short_year) =>
            {
                unclear(example, "its year could be first or last", ["ymd", "dmy"])
            }
            (None, None, Some(example)) => {
                unclear(example, "no date in the column tells the day from the month", ["dmy", "mdy"])
            }
            (None, Some(_), _) => Ok(DateOrder::Mdy),
            _ => Ok(DateOrder::Dmy),
        }
    }
}
