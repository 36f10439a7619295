//! A column of labels, which divides the rows into lists or into groups.

use std::sync::Arc;

use rustc_hash::FxHashMap;

/// The labels are numbered from 0 in the order of their first rows, so the caller's own numbers do not matter.
#[derive(Clone, Debug)]
pub struct Labels {
    by_row: Arc<[usize]>,
    count: usize,
}

impl Labels {
    pub(super) fn new(labels: impl IntoIterator<Item = usize>) -> Self {
        let mut numbers = FxHashMap::default();
        let mut by_row = Vec::new();
        for label in labels {
            let next = numbers.len();
            by_row.push(*numbers.entry(label).or_insert(next));
        }
        Labels { by_row: by_row.into(), count: numbers.len() }
    }

    /// The label of each row.
    pub fn by_row(&self) -> &[usize] {
        &self.by_row
    }

    /// How many different labels there are.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// The ascending rows of each label.
    pub(super) fn rows_by_label(&self) -> Vec<Vec<u32>> {
        let mut rows = vec![Vec::new(); self.count];
        for (row, &label) in self.by_row.iter().enumerate() {
            rows[label].push(row as u32);
        }
        rows
    }

    /// The labels of these rows alone.
    pub(super) fn select(&self, rows: &[u32]) -> Self {
        Labels::new(rows.iter().map(|&row| self.by_row[row as usize]))
    }
}
