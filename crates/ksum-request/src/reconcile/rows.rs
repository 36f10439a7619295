//! A table's rows as the user has them: their own columns, and a fingerprint of each row's content.

use std::collections::HashMap;
use std::hash::Hasher;

use fnv::FnvHasher;
use ksum::Number;

use super::survey::GROUP_HEADINGS;
use super::tables::Tables;
use crate::read::{ColumnKind, Field, Table};

/// The start of the heading that the sheets of unmatched rows get when suggested matches hold rows back.
pub(super) const HELD_BACK: &str = "Not listed here: ";
/// The first of the columns that those sheets add to a file's own. The last holds comments.
pub(super) const SOURCE_ROW: &str = "Source row";
pub(super) const COMMENT: &str = "Comment";
/// The name of the column that shows the headings above groups of rows.
pub(super) const GROUP: &str = "Group heading";

pub(super) struct Rows<'a> {
    pub(super) table: &'a Table,
    /// The file's own columns, and the numbers of those that hold money as text.
    columns: Vec<(usize, Option<Vec<Option<Number>>>)>,
    /// The headings above groups of rows, if it has any. They count as a last column.
    groups: Vec<&'a str>,
}

impl<'a> Rows<'a> {
    /// The rows of the payments, if there are any, and of the items.
    pub(super) fn of(tables: &'a Tables) -> [Option<Rows<'a>>; 2] {
        let mut rows = [None, None];
        for (side, table) in tables.each() {
            let columns = own_columns(table).into_iter().map(|column| (column, money(table, column)));
            let mut columns: Vec<_> = columns.collect();
            let groups = table.group_headings();
            if groups.is_some() {
                columns.push((GROUP_HEADINGS, None));
            }
            rows[side] = Some(Rows { table, columns, groups: groups.unwrap_or_default() });
        }
        rows
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().map(|&(column, _)| column)
    }

    pub(super) fn name(&self, column: usize) -> &'a str {
        if column == GROUP_HEADINGS { GROUP } else { &self.table.column_names()[column] }
    }

    /// Whether the amounts are in this column, or are made of it and another.
    pub(super) fn holds_amounts(&self, column: usize) -> bool {
        self.table.amount_column() == Some(column) || is_debit_or_credit(self.table, column)
    }

    /// Whether the column holds the amounts or other money.
    pub(super) fn holds_money(&self, column: usize) -> bool {
        self.holds_amounts(column) || self.columns.iter().any(|it| it.0 == column && it.1.is_some())
    }

    /// The position of the row with this number.
    pub(super) fn position(&self, row: u64) -> Option<usize> {
        self.table.rows().binary_search(&row).ok()
    }

    pub(super) fn field(&self, position: usize, column: usize) -> Field<'a> {
        if column == GROUP_HEADINGS {
            self.groups[position].into()
        } else {
            self.table.field(position, column)
        }
    }

    /// A field for each of [`Rows::columns`].
    pub(super) fn fields(&self, position: usize) -> impl Iterator<Item = Field<'_>> {
        self.columns.iter().map(move |(column, numbers)| match numbers {
            Some(numbers) => numbers[position].as_ref().into(),
            None => self.field(position, *column),
        })
    }

    /// The row's filled cells as one text. Keys of version 1 are a hash of it, so it must not change.
    pub(super) fn content(&self, position: usize) -> String {
        let cells = self.fields(position).zip(self.columns()).filter(|it| it.1 != GROUP_HEADINGS);
        cells.map(|it| plain_text(&it.0)).filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\t")
    }

    /// For each row, a hash of its filled cells and their headings, and a count if earlier rows have the same.
    /// The order of the columns does not matter. Workbooks store these, so the way that they are made must not
    /// change.
    pub(super) fn fingerprints(&self) -> Vec<String> {
        let names: Vec<String> = self.columns().map(|it| self.name(it).to_lowercase()).collect();
        let mut copies: HashMap<u64, usize> = HashMap::new();
        let fingerprint = |position| {
            let texts = self.fields(position).map(|field| plain_text(&field));
            let mut cells: Vec<(&String, String)> =
                names.iter().zip(texts).filter(|it| !it.1.is_empty()).collect();
            cells.sort_by_key(|&(name, _)| name);
            let hash =
                hash_of(&cells.iter().map(|(name, text)| format!("{name}\0{text}\0")).collect::<String>());
            match *copies.entry(hash).and_modify(|count| *count += 1).or_insert(1) {
                1 => format!("{hash:x}"),
                copy => format!("{hash:x}.{copy}"),
            }
        };
        (0..self.table.len()).map(fingerprint).collect()
    }
}

/// Without the column that the reader adds for debits and credits, and those that a sheet of unmatched rows adds.
fn own_columns(table: &Table) -> Vec<usize> {
    let names = table.column_names();
    let mut end = names.len();
    let mut added = None;
    if table.debit_and_credit().is_some() {
        added = table.amount_column();
    }
    let last_name = (0..end).rfind(|&column| Some(column) != added).map(|column| &names[column]);
    if last_name.is_some_and(|name| name.starts_with(COMMENT)) {
        end = names.iter().rposition(|name| name == SOURCE_ROW).unwrap_or(end);
    }
    (0..end).filter(|&column| Some(column) != added && !names[column].starts_with(HELD_BACK)).collect()
}

fn is_debit_or_credit(table: &Table, column: usize) -> bool {
    table.debit_and_credit().is_some_and(|sides| sides.contains(&Some(column)))
}

/// The column's numbers, if it holds money.
fn money(table: &Table, column: usize) -> Option<Vec<Option<Number>>> {
    let has_point =
        || table.texts(column).iter().any(|text| text.contains(['.', ',']) && !text.contains('%'));
    if is_debit_or_credit(table, column) || (table.column_kind(column) == ColumnKind::Amounts && has_point())
    {
        return table.numbers(column).ok();
    }
    None
}

/// A cell's text, which is the same in a CSV file and in a workbook.
pub(super) fn plain_text(field: &Field) -> String {
    let text = field.to_string();
    match field {
        Field::Number(_) if text.contains('.') => text.trim_end_matches('0').trim_end_matches('.').into(),
        Field::DateTime(date, 0) => date.to_string(),
        _ => text.trim().into(),
    }
}

pub(super) fn hash_of(text: &str) -> u64 {
    let mut hasher = FnvHasher::default();
    hasher.write(text.as_bytes());
    hasher.finish()
}

/// A cell of amounts, for a row of which only `rest` is left of its `amount`.
pub(super) fn reduced<'a>(field: Field<'a>, amount: &Number, rest: &Number) -> Field<'a> {
    match &field {
        Field::Number(shown) if **shown == *amount => rest.clone().into(),
        Field::Number(shown) if **shown == -amount.clone() => (-rest.clone()).into(),
        _ => field,
    }
}
