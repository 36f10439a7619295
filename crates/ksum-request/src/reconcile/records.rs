//! The cells of one table that a reconciliation uses, and the records that they make.

use std::borrow::Cow;

use ksum::internal::{MessageKind, rows_in_words};
use ksum::{Error, Message, Number};
use ksum_reconcile::Record;

use super::columns::{Choice, FileColumns};
use super::rows::Rows;
use crate::read::{Field, Table};

/// Each list has an entry for each row of the table.
pub(super) struct TableRecords<'a> {
    pub(super) table: &'a Table,
    /// As they are reconciled, so perhaps with their signs reversed.
    pub(super) amounts: Vec<Number>,
    pub(super) days: Vec<Option<i32>>,
    seconds: Vec<u32>,
    pub(super) parties: Vec<Cow<'a, str>>,
    pub(super) references: Vec<Cow<'a, str>>,
}

impl<'a> TableRecords<'a> {
    /// A word in place of a date, such as "Pending", counts as no date, and gets a note.
    pub(super) fn new(
        table: &'a Table,
        columns: &FileColumns,
        notes: &mut Vec<Message>,
    ) -> Result<Self, Error> {
        let mut days = vec![None; table.len()];
        let mut seconds = vec![0; table.len()];
        if let Some(column) = columns.date.column {
            let (dates, rows) = table.dates_or_words(column)?;
            for (position, date) in dates.into_iter().enumerate() {
                days[position] = date.map(|date| date.days());
                if let Field::DateTime(_, second) = table.field(position, column) {
                    seconds[position] = second;
                }
            }
            if !rows.is_empty() {
                let text = format!(
                    "{}, {}: a word stands for the date, so any date fits",
                    table.name(),
                    rows_in_words(&rows)
                );
                notes.push(Message::of(MessageKind::NotADate, text).with_rows(rows));
            }
        }
        let texts = |choice: &Choice| match choice.column {
            Some(column) => table.texts(column),
            None if choice.is_group_headings => {
                table.group_headings().into_iter().flatten().map(Cow::from).collect()
            }
            None => vec![Cow::from(""); table.len()],
        };
        let amounts = table.amounts()?.to_vec();
        let parties = texts(&columns.party);
        Ok(TableRecords { table, amounts, days, seconds, parties, references: texts(&columns.reference) })
    }

    pub(super) fn len(&self) -> usize {
        self.amounts.len()
    }

    pub(super) fn reverse_signs(&mut self) {
        for amount in &mut self.amounts {
            *amount = -amount.clone();
        }
    }

    pub(super) fn median_day(&self) -> Option<i32> {
        let mut days: Vec<i32> = self.days.iter().flatten().copied().collect();
        days.sort_unstable();
        days.get(days.len() / 2).copied()
    }

    /// `rows` are those of the same table.
    pub(super) fn records(&self, rows: &Rows) -> Vec<Record> {
        let record = |position: usize| {
            let record = Record::new(self.amounts[position].clone())
                .party(&*self.parties[position])
                .reference(&*self.references[position])
                .second(self.seconds[position])
                .details(rows.content(position));
            match self.days[position] {
                Some(day) => record.day(day),
                None => record,
            }
        };
        (0..self.len()).map(record).collect()
    }
}
