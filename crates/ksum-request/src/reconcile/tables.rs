//! Reads the one or two tables, each with its own share of the reading options.

use ksum::internal::MessageKind;
use ksum::{Error, Message, Setting};
use serde::de::DeserializeOwned;

use super::headings::{CREDIT, DEBIT, suggests};
use super::request::{ITEMS, PAYMENTS, Pair, ReconcileRequest, bad_value};
use crate::read::{ColumnKind, Field, ReadRequest, Table};

const SIDE_NAMES: [&str; 2] = ["payments", "items"];

/// A table that has not been read yet.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    name: &'a str,
    content: Content<'a>,
}

#[derive(Clone, Copy)]
enum Content<'a> {
    File(&'a [u8]),
    Records(&'a [String], &'a [Vec<Field<'a>>]),
}

impl<'a> Source<'a> {
    /// A file's bytes. Messages call it `name`.
    pub fn file(name: &'a str, bytes: &'a [u8]) -> Self {
        Source { name, content: Content::File(bytes) }
    }

    /// Records in memory, with a field for each of `columns`. They are numbered from 0.
    pub fn records(name: &'a str, columns: &'a [String], records: &'a [Vec<Field<'a>>]) -> Self {
        Source { name, content: Content::Records(columns, records) }
    }

    fn read(&self, request: &ReadRequest) -> Result<Table, Error> {
        match self.content {
            Content::File(bytes) => request.read_table(self.name, bytes),
            Content::Records(columns, records) => {
                let records = records.iter().map(|record| record.iter().cloned());
                Ok(request.options()?.table_of_records(self.name, columns, 0, records)?)
            }
        }
    }

    /// Reads the table. A column of debits beside one of credits is plainly the amount.
    fn read_with_amounts(&self, request: &mut ReadRequest) -> Result<Table, Error> {
        let table = self.read(request)?;
        if !table.amounts().is_err_and(|error| error.message().is(MessageKind::UnclearColumn)) {
            return Ok(table);
        }
        let only = |words| {
            let is_named = |&column: &usize| {
                table.column_kind(column) == ColumnKind::Amounts
                    && suggests(&table.column_names()[column], words)
            };
            let named: Vec<usize> = (0..table.column_names().len()).filter(is_named).collect();
            (named.len() == 1).then(|| table.column_selector(named[0]))
        };
        match (only(DEBIT), only(CREDIT)) {
            (Some(debit), Some(credit)) if debit != credit => {
                (request.debit, request.credit) = (Some(debit), Some(credit));
                self.read(request)
            }
            _ => Ok(table),
        }
    }
}

/// The tables of a reconciliation.
#[derive(Debug)]
pub struct Tables {
    /// `None` for one ledger.
    pub payments: Option<Table>,
    /// The open items, or the one ledger.
    pub items: Table,
    /// How each was read.
    pub(super) requests: [ReadRequest; 2],
}

impl Tables {
    /// The options with which each table was read, including debit and credit columns that were found.
    pub fn readings(&self) -> impl Iterator<Item = &ReadRequest> {
        self.each().map(|(side, _)| &self.requests[side])
    }

    /// Each table that there is, with its side.
    pub(super) fn each(&self) -> impl Iterator<Item = (usize, &Table)> {
        self.payments.iter().map(|table| (PAYMENTS, table)).chain([(ITEMS, &self.items)])
    }
}

impl ReconcileRequest {
    /// Reads payments and items from two sources, or one ledger from one. One source with a sheet for each
    /// is payments and items too. Amounts that are unclear are no error until the run.
    pub fn read(&self, first: &Source, second: Option<&Source>) -> Result<Tables, Error> {
        self.options()?;
        let has_two_sheets = self.sheet.as_ref().is_some_and(|sheet| {
            sheet.shared().is_none() && sheet.side(PAYMENTS).is_some() && sheet.side(ITEMS).is_some()
        });
        let mut requests = [self.reading(PAYMENTS)?, self.reading(ITEMS)?];
        let Some(second) = second.or(has_two_sheets.then_some(first)) else {
            self.check_one_ledger()?;
            let items = first.read_with_amounts(&mut requests[ITEMS])?;
            return Ok(Tables { payments: None, items, requests });
        };
        self.share_out([first, second], &mut requests);
        let payments = first.read_with_amounts(&mut requests[PAYMENTS])?;
        let items = second.read_with_amounts(&mut requests[ITEMS])?;
        let is_one_table = matches!((first.content, second.content), (Content::File(a), Content::File(b)) if a == b)
            && first.name == second.name
            && (payments.sheet(), payments.rows(), payments.amount_column())
                == (items.sheet(), items.rows(), items.amount_column())
            && payments.amounts().is_ok();
        if is_one_table {
            let message = Message::of(
                MessageKind::SameTable,
                format_args!("the payments and the items are both {}", items.name()),
            );
            return Err(Error::from(
                message.with_remedy("name a sheet for each with", Setting::to("sheet", "Payments=Items")),
            ));
        }
        Ok(Tables { payments: Some(payments), items, requests })
    }

    fn check_one_ledger(&self) -> Result<(), Error> {
        for (name, pair) in self.pairs() {
            if let Some(pair) =
                pair.as_ref().filter(|it| it.side(PAYMENTS).is_some() && it.side(PAYMENTS) != it.side(ITEMS))
            {
                let text =
                    format!("{}={}", pair.side(PAYMENTS).unwrap_or(""), pair.side(ITEMS).unwrap_or(""));
                return Err(bad_value(name, &text, "one value, since there is only one ledger"));
            }
        }
        Ok(())
    }

    fn reading(&self, side: usize) -> Result<ReadRequest, Error> {
        let text = |pair: &Option<Pair>| Some(pair.as_ref()?.side(side)?.to_owned());
        let visible = match self.visible.as_deref() {
            Some(which) if which != "both" && !SIDE_NAMES.contains(&which) => {
                return Err(bad_value("visible", which, "both, payments or items"));
            }
            which => which.is_some_and(|which| which != SIDE_NAMES[1 - side]),
        };
        let places =
            |text: String| text.parse().map_err(|_| bad_value("round", &text, "a number of decimal places"));
        let tests = self.r#where.iter().map(|test| side_of_test(test));
        Ok(ReadRequest {
            column: text(&self.column),
            sheet: text(&self.sheet),
            decimal: word("decimal", text(&self.decimal), "point or comma")?,
            debit: text(&self.debit),
            credit: text(&self.credit),
            floats: word("floats", text(&self.floats), "binary or decimal")?,
            sign_column: text(&self.sign_column),
            negative: text(&self.negative),
            r#where: tests
                .filter(|(only, _)| *only != Some(1 - side))
                .map(|(_, test)| test.to_owned())
                .collect(),
            rows: text(&self.rows),
            visible,
            round: text(&self.round).map(places).transpose()?,
            dates: word("dates", text(&self.dates), "dmy or mdy")?,
            ..ReadRequest::default()
        })
    }

    /// An option that was given once, and names a sheet or a column that only one table has, is for that one.
    fn share_out(&self, sources: [&Source; 2], requests: &mut [ReadRequest; 2]) {
        let shared = |pair: &Option<Pair>| pair.as_ref().and_then(Pair::shared).map(str::to_owned);
        let tests: Vec<&String> = self.r#where.iter().filter(|test| side_of_test(test).0.is_none()).collect();
        let pairs = [&self.sheet, &self.column, &self.debit, &self.credit, &self.sign_column];
        if tests.is_empty() && pairs.into_iter().all(|pair| shared(pair).is_none()) {
            return;
        }
        let preview = |side: usize, sheet: Option<String>| {
            sources[side].read(&ReadRequest { sheet, ..ReadRequest::default() })
        };
        let mut previews = [PAYMENTS, ITEMS].map(|side| preview(side, requests[side].sheet.clone()));
        for side in [PAYMENTS, ITEMS] {
            let has_no_sheets = |error: &Error| error.is(MessageKind::NotAWorkbook);
            if shared(&self.sheet).is_some()
                && previews[side].as_ref().is_err_and(has_no_sheets)
                && previews[1 - side].is_ok()
            {
                (requests[side].sheet, previews[side]) = (None, preview(side, None));
            }
        }
        for (side, request) in requests.iter_mut().enumerate() {
            let has = |side: usize, name: &str| {
                previews[side].as_ref().is_ok_and(|table| table.column(name).is_ok())
            };
            let is_for_other = |name: &str| !has(side, name) && has(1 - side, name);
            let pair_is_for_other = |pair| shared(pair).is_some_and(|name| is_for_other(&name));
            if pair_is_for_other(&self.column) {
                request.column = None;
            }
            if pair_is_for_other(&self.debit) || pair_is_for_other(&self.credit) {
                (request.debit, request.credit) = (None, None);
            }
            if pair_is_for_other(&self.sign_column) {
                request.sign_column = None;
                request.negative.take_if(|_| shared(&self.negative).is_some());
            }
            let column_of =
                |test: &str| test.split(['=', '!', '~', '<', '>']).next().unwrap_or("").to_owned();
            request.r#where.retain(|test| !(tests.contains(&test) && is_for_other(&column_of(test))));
        }
    }
}

/// The table that a test is only for, and the test without that prefix.
fn side_of_test(test: &str) -> (Option<usize>, &str) {
    let prefixed = |side: usize| Some((Some(side), test.strip_prefix(SIDE_NAMES[side])?.strip_prefix(':')?));
    prefixed(PAYMENTS).or_else(|| prefixed(ITEMS)).unwrap_or((None, test))
}

fn word<T: DeserializeOwned>(
    name: &'static str,
    text: Option<String>,
    expected: &str,
) -> Result<Option<T>, Error> {
    let parse = |text: String| {
        serde_json::from_value(text.to_lowercase().into()).map_err(|_| bad_value(name, &text, expected))
    };
    text.map(parse).transpose()
}
