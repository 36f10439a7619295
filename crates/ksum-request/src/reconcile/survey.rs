//! One table's columns of text, as far as choosing among them needs.

use std::borrow::Cow;
use std::collections::HashSet;

use ksum::Number;

use crate::read::HeadingHint::{self, Memo, Name, Party, Reference};
use crate::read::{ColumnKind, Table};

/// Only this many columns of text are compared, those with telling names first. Each is compared with each of
/// the other table's.
const MAX_COMPARED_COLUMNS: usize = 12;
/// About this many rows are looked up in the other table, which tells a share to within a few percent.
const SAMPLED_ROWS: usize = 500;

/// Stands for a column that gives each row the name in the heading above its group, as reports list
/// customers.
pub(super) const GROUP_HEADINGS: usize = usize::MAX;

pub(super) struct Survey<'a> {
    pub(super) table: &'a Table,
    /// The columns that may hold names or references, and their cells.
    texts: Vec<(usize, Vec<Cow<'a, str>>)>,
    /// The rows that are looked up in the other table.
    sample: Vec<usize>,
}

pub(super) fn has_digit(cell: &str) -> bool {
    cell.contains(|letter: char| letter.is_ascii_digit())
}

/// Whether over half of `cells` pass `test`.
pub(super) fn mostly(cells: &[&str], test: impl Fn(&str) -> bool) -> bool {
    2 * cells.iter().filter(|cell| test(cell)).count() > cells.len()
}

impl<'a> Survey<'a> {
    /// `named` are columns that the request names.
    pub(super) fn new(table: &'a Table, named: &[usize]) -> Self {
        let is_hinted = |column: usize| {
            [Party, Name, Reference, Memo].iter().any(|it| it.is_in(&table.column_names()[column]))
        };
        let amounts =
            [table.amount_column()].into_iter().chain(table.debit_and_credit().into_iter().flatten());
        let amounts: Vec<usize> = amounts.flatten().collect();
        // What looks like amounts may be the numbers of customers or documents, of which few have a point.
        let may_be_numbers = |column: usize| {
            let cells = table.texts(column);
            let filled: Vec<&str> =
                cells.iter().map(|cell| cell.trim()).filter(|cell| !cell.is_empty()).collect();
            !amounts.contains(&column)
                && mostly(&filled, |cell| !cell.contains(['.', ',']) && (is_hinted(column) || cell.len() > 2))
        };
        let mut columns: Vec<usize> = (0..table.column_names().len()).collect();
        columns.retain(|&column| match table.column_kind(column) {
            _ if named.contains(&column) => true,
            ColumnKind::Text | ColumnKind::Identifiers => true,
            ColumnKind::Amounts => may_be_numbers(column),
            _ => false,
        });
        columns.sort_by_key(|&column| (!named.contains(&column), !is_hinted(column)));
        columns.truncate(MAX_COMPARED_COLUMNS);
        let mut texts: Vec<_> = columns.into_iter().map(|column| (column, table.texts(column))).collect();
        if let Some(headings) = table.group_headings() {
            texts.push((GROUP_HEADINGS, headings.into_iter().map(Cow::from).collect()));
        }
        let mut sample: Vec<usize> = (0..table.len()).collect();
        if sample.len() > SAMPLED_ROWS {
            // Sorted first, so that the sample does not depend on the order of the rows.
            let row = |row: usize| texts.iter().map(move |(_, cells)| &cells[row]);
            sample.sort_by(|&a, &b| row(a).cmp(row(b)));
            sample = sample.into_iter().step_by(table.len() / SAMPLED_ROWS).collect();
        }
        Survey { table, texts, sample }
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        self.texts.iter().map(|&(column, _)| column)
    }

    pub(super) fn is_named(&self, column: usize, hints: &[HeadingHint]) -> bool {
        match self.table.column_names().get(column) {
            Some(name) => hints.iter().any(|hint| hint.is_in(name)),
            None => hints.contains(&Party),
        }
    }

    /// The cell of each row.
    pub(super) fn all(&self, column: usize) -> Vec<&str> {
        let cells = self.texts.iter().filter(|it| it.0 == column).flat_map(|(_, cells)| cells);
        cells.map(|cell| cell.trim()).collect()
    }

    pub(super) fn filled(&self, column: usize) -> Vec<&str> {
        self.all(column).into_iter().filter(|cell| !cell.is_empty()).collect()
    }

    /// The different cells that are not empty.
    pub(super) fn distinct(&self, column: usize) -> Vec<&str> {
        let mut cells = self.filled(column);
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    /// The cell of each sampled row.
    pub(super) fn sampled(&self, column: usize) -> Vec<&str> {
        let cells = self.all(column);
        self.sample.iter().map(|&row| cells[row]).collect()
    }

    /// The amount of each row. None if the amounts are unclear.
    pub(super) fn amounts(&self) -> &[Number] {
        self.table.amounts().unwrap_or_default()
    }

    pub(super) fn sampled_amounts(&self) -> Vec<Number> {
        self.sample.iter().filter_map(|&row| self.amounts().get(row).cloned()).collect()
    }

    /// Whether the column numbers the rows: each has its own single word with a digit in it.
    pub(super) fn is_serial(&self, column: usize) -> bool {
        let cells = self.all(column);
        cells.iter().all(|cell| has_digit(cell) && !cell.contains(' '))
            && cells.iter().collect::<HashSet<_>>().len() == cells.len()
    }

    /// Whether the column has only short codes of letters, such as currencies.
    pub(super) fn has_only_codes(&self, column: usize) -> bool {
        self.filled(column).iter().all(|cell| cell.len() <= 3 && !has_digit(cell))
    }
}
