//! Adds entries to a table that was read, such as those that a reconciliation carries over from last month.

use std::sync::OnceLock;

use ksum::Number;

use super::{Column, Table};
use crate::amount::AmountList;
use crate::error::Error;
use crate::field::Field;
use crate::grid::{CellKind, Row};
use crate::names::same_name;

impl Table {
    /// The column with this name. If there is none, an empty one is added at the end.
    #[doc(hidden)]
    pub fn column_or_new(&mut self, name: &str) -> usize {
        if let Some(column) = self.names.iter().position(|known| same_name(known, name)) {
            return column;
        }
        let in_grid = self.grid.rows_from(0).map(Row::width);
        let added = self.columns.iter().filter_map(|column| Some(column.place? + 1));
        let place = in_grid.chain(added).max().unwrap_or(0);
        self.names.push(name.into());
        self.columns.push(Column { place: Some(place), dates: OnceLock::new() });
        self.columns.len() - 1
    }

    /// Adds an entry after the file's last row, and gives its number. `cells` are columns with their
    /// contents, and `group` is for [`Table::group_headings`]. No filter applies to the entry, and its `amount` is
    /// taken as it is.
    #[doc(hidden)]
    pub fn push_entry(
        &mut self,
        amount: Number,
        cells: &[(usize, Field)],
        group: String,
    ) -> Result<u64, Error> {
        if !matches!(self.amount_list()?, AmountList::Numbers(_)) {
            self.amounts = Ok(AmountList::Numbers(self.amounts()?.to_vec()));
        }
        let last_in_grid = self.grid.rows_from(0).next_back().map(Row::number);
        let row = last_in_grid.max(self.rows.last().copied()).map_or(1, |last| last + 1);

        let amount_cell = self.amount_column.map(|column| (column, Field::from(&amount)));
        let mut placed: Vec<(u32, &Field)> = Vec::new();
        for (column, field) in amount_cell.iter().chain(cells) {
            placed.extend(self.columns[*column].place.map(|place| (place, field)));
        }
        placed.sort_by_key(|&(place, _)| place);
        placed.dedup_by_key(|&mut (place, _)| place);

        let record = self.grid.row_count();
        self.grid.end_row();
        for (place, field) in placed {
            let kind = match field {
                Field::Number(_) => CellKind::Exact,
                Field::Date(_) | Field::DateTime(..) => CellKind::Date,
                Field::Empty | Field::Text(_) => CellKind::Text,
            };
            self.grid.push(row, place, &field.to_string(), kind).map_err(|it| it.in_file(self.name()))?;
        }
        if self.grid.row_count() > record && self.records.len() == self.rows.len() {
            self.records.push(record);
            self.pushed_groups.push(group);
        }
        self.rows.push(row);
        if let Ok(AmountList::Numbers(amounts)) = &mut self.amounts {
            amounts.push(amount);
        }
        Ok(row)
    }
}
