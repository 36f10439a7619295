//! Reads the one or two tables, each with its own share of the reading options.

use ksum::internal::MessageKind;
use ksum::{Error, Message, Setting, message};
use sha2::{Digest, Sha256};

use super::decisions::Kept;
use super::pair::{ITEMS, PAYMENTS};
use super::request::ReconcileRequest;
use crate::read::{Field, ReadRequest, Table};

/// A table that has not been read yet.
#[derive(Clone, Copy)]
pub struct TableSource<'a> {
    name: &'a str,
    content: Content<'a>,
}

#[derive(Clone, Copy)]
enum Content<'a> {
    File(&'a [u8]),
    Records(&'a [String], &'a [Vec<Field<'a>>]),
}

impl<'a> TableSource<'a> {
    /// A file's bytes. Messages call it `name`.
    pub fn file(name: &'a str, bytes: &'a [u8]) -> Self {
        TableSource { name, content: Content::File(bytes) }
    }

    /// Records in memory, with a field for each of `columns`. They are numbered from 0.
    pub fn records(name: &'a str, columns: &'a [String], records: &'a [Vec<Field<'a>>]) -> Self {
        TableSource { name, content: Content::Records(columns, records) }
    }

    fn sha256(&self) -> Option<String> {
        match self.content {
            Content::File(bytes) => Some(sha256(bytes)),
            Content::Records(..) => None,
        }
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
}

/// In hexadecimal, as `sha256sum` prints it.
pub(super) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The tables of a reconciliation.
#[derive(Debug)]
pub struct Tables {
    /// `None` for one ledger.
    pub payments: Option<Table>,
    /// The open items, or the one ledger.
    pub items: Table,
    /// The digest of each that was read from a file.
    pub(super) sha256: [Option<String>; 2],
    /// What an earlier workbook says about their rows.
    pub(super) kept: Option<Kept>,
}

impl Tables {
    /// Each table that there is, with its side.
    pub(super) fn each(&self) -> impl Iterator<Item = (usize, &Table)> {
        self.payments.iter().map(|table| (PAYMENTS, table)).chain([(ITEMS, &self.items)])
    }
}

impl ReconcileRequest {
    /// Reads payments and items from two sources, or one ledger from one. One source with a sheet for each
    /// is payments and items too. Amounts that are unclear are no error until the run.
    pub fn read(&self, first: &TableSource, second: Option<&TableSource>) -> Result<Tables, Error> {
        self.options()?;
        let has_two_sheets = self.read.given_once.sheet.is_none()
            && self.read.payments.sheet.is_some()
            && self.read.items.sheet.is_some();
        let Some(second) = second.or(has_two_sheets.then_some(first)) else {
            self.check_one_ledger()?;
            let items = first.read(&self.read.items)?;
            return Ok(Tables { payments: None, items, sha256: [None, first.sha256()], kept: None });
        };
        let requests = self.share_out([first, second]);
        let payments = first.read(&requests[PAYMENTS])?;
        let items = second.read(&requests[ITEMS])?;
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
        Ok(Tables { payments: Some(payments), items, sha256: [first.sha256(), second.sha256()], kept: None })
    }

    fn check_one_ledger(&self) -> Result<(), Error> {
        for (name, is_given) in [("books", self.books), ("reverse", self.reverse == Some(true))] {
            if is_given {
                return Err(
                    message!(MissingOption, "{} needs two files, or two sheets", Setting::on(name)).into()
                );
            }
        }
        for (name, pair) in [("by", &self.by), ("reference", &self.reference), ("date", &self.date)] {
            if let Some(pair) = pair {
                pair.check_one_ledger(name)?;
            }
        }
        self.read.check_one_ledger()
    }

    /// The options of each table, without those that were given once and name a sheet or a column that only
    /// the other table has.
    fn share_out(&self, sources: [&TableSource; 2]) -> [ReadRequest; 2] {
        let mut requests = [self.read.payments.clone(), self.read.items.clone()];
        let once = &self.read.given_once;
        let names = [&once.sheet, &once.column, &once.debit, &once.credit, &once.sign_column];
        if once.r#where.is_empty() && names.iter().all(|name| name.is_none()) {
            return requests;
        }
        let preview = |side: usize, sheet: Option<String>| {
            sources[side].read(&ReadRequest { sheet, ..ReadRequest::default() })
        };
        let mut previews = [PAYMENTS, ITEMS].map(|side| preview(side, requests[side].sheet.clone()));
        for side in [PAYMENTS, ITEMS] {
            let has_no_sheets = previews[side].as_ref().is_err_and(|it| it.is(MessageKind::NotAWorkbook));
            if once.sheet.is_some() && has_no_sheets && previews[1 - side].is_ok() {
                requests[side].sheet = None;
                previews[side] = preview(side, None);
            }
        }
        let has = |side: usize, name: &str| previews[side].as_ref().is_ok_and(|it| it.column(name).is_ok());
        for (side, request) in requests.iter_mut().enumerate() {
            let is_for_other = |name: &str| !has(side, name) && has(1 - side, name);
            if once.column.as_deref().is_some_and(is_for_other) {
                request.column = None;
            }
            if [&once.debit, &once.credit].into_iter().flatten().any(|name| is_for_other(name)) {
                request.debit = None;
                request.credit = None;
            }
            if once.sign_column.as_deref().is_some_and(is_for_other) {
                request.sign_column = None;
                if once.negative.is_some() {
                    request.negative = None;
                }
            }
            request.r#where.retain(|test| {
                let column = test.split(['=', '!', '~', '<', '>']).next().unwrap_or("");
                !(once.r#where.contains(test) && is_for_other(column))
            });
        }
        requests
    }
}
