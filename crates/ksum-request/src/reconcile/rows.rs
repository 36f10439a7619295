//! A table's rows as the user has them: their own columns, and a fingerprint of each row's content.

use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::Hasher;

use fnv::FnvHasher;
use ksum::Number;

use super::tables::Tables;
use crate::read::{ColumnKind, Field, Table};

/// The start of the heading that the sheets of unmatched rows get when suggested matches hold rows back.
pub(super) const HELD_BACK: &str = "Not listed here: ";

pub(super) struct Rows<'a> {
    pub(super) table: &'a Table,
    /// The file's own columns, and the numbers of those that hold money as text.
    columns: Vec<(usize, Option<Vec<Option<Number>>>)>,
}

impl<'a> Rows<'a> {
    /// The rows of the payments, if there are any, and of the items.
    pub(super) fn of(tables: &'a Tables) -> [Option<Rows<'a>>; 2] {
        let mut rows = [None, None];
        for (side, table) in tables.each() {
            let sides = table.debit_and_credit();
            let added = sides.and(table.amount_column());
            let is_own = |&column: &usize| {
                Some(column) != added && !table.column_names()[column].starts_with(HELD_BACK)
            };
            let numbers = |column: usize| {
                let is_side = sides.is_some_and(|sides| sides.contains(&Some(column)));
                let has_point = || {
                    table.texts(column).iter().any(|text| text.contains(['.', ',']) && !text.contains('%'))
                };
                (is_side || (table.column_kind(column) == ColumnKind::Amounts && has_point()))
                    .then(|| table.numbers(column).ok())?
            };
            let columns =
                (0..table.column_names().len()).filter(is_own).map(|column| (column, numbers(column)));
            rows[side] = Some(Rows { table, columns: columns.collect() });
        }
        rows
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().map(|&(column, _)| column)
    }

    /// The position of the row with this number.
    pub(super) fn position(&self, row: u64) -> Option<usize> {
        self.table.rows().binary_search(&row).ok()
    }

    /// A field for each of [`Rows::columns`].
    pub(super) fn fields(&self, position: usize) -> impl Iterator<Item = Field<'_>> {
        self.columns.iter().map(move |(column, numbers)| match numbers {
            Some(numbers) => numbers[position].as_ref().into(),
            None => self.table.field(position, *column),
        })
    }

    /// The row's cells as one text. It is the same in a CSV file and in a workbook.
    pub(super) fn content(&self, position: usize) -> String {
        let texts = self.fields(position).map(|field| match field {
            Field::Number(number) => {
                let text = number.to_string();
                Cow::from(if text.contains('.') {
                    text.trim_end_matches('0').trim_end_matches('.').into()
                } else {
                    text
                })
            }
            Field::DateTime(date, 0) => date.to_string().into(),
            Field::Text(text) => text,
            other => other.to_string().into(),
        });
        let texts: Vec<Cow<str>> = texts.collect();
        texts.iter().map(|text| text.trim()).filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\t")
    }

    /// For each row, a hash of its content, and a count if earlier rows have the same. Workbooks store
    /// these, so the way that they are made must not change.
    pub(super) fn fingerprints(&self) -> Vec<String> {
        let mut copies: HashMap<u64, usize> = HashMap::new();
        let fingerprint = |position| {
            let mut hasher = FnvHasher::default();
            hasher.write(self.content(position).as_bytes());
            let hash = hasher.finish();
            match *copies.entry(hash).and_modify(|count| *count += 1).or_insert(1) {
                1 => format!("{hash:x}"),
                copy => format!("{hash:x}.{copy}"),
            }
        };
        (0..self.table.len()).map(fingerprint).collect()
    }
}
