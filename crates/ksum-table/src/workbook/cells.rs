//! From a sheet's raw cells to the grid that the sheet shows.
//!
//! Two things stand between them. A merged cell shows only its first value, though the file may keep the
//! others. And programs that cannot calculate store 0 for every formula, so a 0 must be told from a result.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::budget::Budget;
use super::faults::damaged;
use crate::amount::is_amount;
use crate::date::WrittenDate;
use crate::error::Result;
use crate::field::Field;
use crate::grid::{CellKind, Grid, Markings, trimmed};
use crate::limits::MAX_COLUMNS;
use crate::options::DateOrder;

/// What stands in a cell whose formula has no stored value.
const UNCOMPUTED: &str = "=?";

#[derive(Clone)]
pub(super) enum Value {
    Number(f64, Markings),
    Text(Rc<str>),
    /// A date as in ISO 8601, or a time.
    Date(Rc<str>),
    Error(Rc<str>),
    Uncomputed,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Formula {
    None,
    Calculated,
    /// The file asks for it to be calculated on opening, so its value may be only a placeholder.
    Pending,
    /// The file asks for it to be calculated always. Spreadsheets do that for a function such as `TODAY`,
    /// and other programs for every formula. So it is pending only if no formula in the sheet has a result.
    Volatile,
}

/// A rectangle of cells. Rows count from 1 and columns from 0, and both ends are included.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub(super) top: u32,
    pub(super) left: u32,
    pub(super) bottom: u32,
    pub(super) right: u32,
}

struct RawCell {
    row: u32,
    column: u32,
    value: Value,
    formula: Formula,
}

/// A sheet's cells, in any order.
pub(super) struct Cells<'a> {
    cells: Vec<RawCell>,
    merged: Vec<Area>,
    hidden_rows: Vec<u64>,
    pub(super) budget: &'a mut Budget,
}

/// Of the formulas in one column.
#[derive(Default)]
struct FormulaResults {
    zeros: usize,
    has_other_number: bool,
}

impl Value {
    pub(super) fn boolean(truth: bool) -> Value {
        Value::Text(if truth { "TRUE" } else { "FALSE" }.into())
    }

    /// From a date as in ISO 8601. A fraction of a second and an offset from UTC are dropped.
    pub(super) fn iso_date(text: &str) -> Value {
        let written = WrittenDate::parse(text);
        let field = written.and_then(|written| Field::of_written(written, DateOrder::Ymd));
        Value::Date(field.map_or(text.into(), |field| field.to_string().into()))
    }

    pub(super) fn text_bytes(&self) -> usize {
        match self {
            Value::Text(text) | Value::Date(text) | Value::Error(text) => text.len(),
            Value::Number(..) | Value::Uncomputed => 0,
        }
    }

    /// A name or a date that is merged over several rows holds for each of them. An amount counts once.
    fn holds_for_each_row(&self) -> bool {
        match self {
            Value::Date(_) => true,
            Value::Text(text) => !is_amount(text),
            _ => false,
        }
    }

    fn is_number_other_than_zero(&self) -> bool {
        matches!(self, Value::Number(float, _) if *float != 0.0)
    }

    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Value::Text(text) if trimmed(text).is_empty())
    }

    fn is_zero(&self) -> bool {
        matches!(self, Value::Number(float, _) if *float == 0.0)
    }

    fn push_to(&self, grid: &mut Grid, row: u32, column: u32) -> Result<()> {
        let (text, kind) = match self {
            Value::Number(float, markings) => return grid.push_float(row.into(), column, *float, *markings),
            Value::Text(text) => (&**text, CellKind::Text),
            Value::Date(text) => (&**text, CellKind::Date),
            Value::Error(text) if trimmed(text).is_empty() => ("#ERROR!", CellKind::Error),
            Value::Error(text) => (&**text, CellKind::Error),
            Value::Uncomputed => (UNCOMPUTED, CellKind::Uncomputed),
        };
        grid.push(row.into(), column, text, kind)
    }
}

impl Area {
    fn cell_count(self) -> u64 {
        let rows = u64::from(self.bottom - self.top) + 1;
        rows.saturating_mul(u64::from(self.right - self.left) + 1)
    }

    fn places(self) -> impl Iterator<Item = (u32, u32)> {
        (self.top..=self.bottom)
            .flat_map(move |row| (self.left..=self.right).map(move |column| (row, column)))
    }

    pub(super) fn contains(self, row: u32, column: u32) -> bool {
        (self.top..=self.bottom).contains(&row) && (self.left..=self.right).contains(&column)
    }
}

impl RawCell {
    fn place(&self) -> (u32, u32) {
        (self.row, self.column)
    }
}

impl<'a> Cells<'a> {
    pub(super) fn new(budget: &'a mut Budget) -> Self {
        Cells { cells: Vec::new(), merged: Vec::new(), hidden_rows: Vec::new(), budget }
    }

    /// Adds a cell unless it is empty. Of two cells in one place, the later counts.
    pub(super) fn push(&mut self, row: u32, column: u32, value: Value, formula: Formula) -> Result<()> {
        self.fill(Area { top: row, left: column, bottom: row, right: column }, value, formula)
    }

    /// The same for every cell of an area. They are charged before the first is made.
    pub(super) fn fill(&mut self, area: Area, value: Value, formula: Formula) -> Result<()> {
        if value.is_empty() && formula != Formula::Pending {
            return Ok(());
        }
        self.budget.spend_cells(area.cell_count(), value.text_bytes())?;
        if area.right as usize >= MAX_COLUMNS {
            return Err(damaged(format_args!("a row has more than the limit of {MAX_COLUMNS} columns")));
        }
        for (row, column) in area.places() {
            self.cells.push(RawCell { row, column, value: value.clone(), formula });
        }
        Ok(())
    }

    pub(super) fn merge(&mut self, area: Area) -> Result<()> {
        self.merge_each(
            Area { bottom: area.top, right: area.left, ..area },
            area.bottom.saturating_sub(area.top),
            area.right.saturating_sub(area.left),
        )
    }

    /// Merges each cell of an area with so many more rows and columns.
    pub(super) fn merge_each(&mut self, starts: Area, more_rows: u32, more_columns: u32) -> Result<()> {
        self.budget.spend_cells(starts.cell_count(), 0)?;
        for (top, left) in starts.places() {
            let bottom = top.saturating_add(more_rows);
            self.merged.push(Area { top, left, bottom, right: left.saturating_add(more_columns) });
        }
        Ok(())
    }

    pub(super) fn hide_row(&mut self, row: u32) -> Result<()> {
        if self.hidden_rows.last() != Some(&row.into()) {
            self.budget.spend_memory(size_of::<u64>() as u64)?;
            self.hidden_rows.push(row.into());
        }
        Ok(())
    }

    /// Makes every formula so far a pending one.
    pub(super) fn doubt_formulas(&mut self) {
        for cell in self.cells.iter_mut().filter(|cell| cell.formula != Formula::None) {
            cell.formula = Formula::Pending;
        }
    }

    pub(super) fn into_grid(mut self) -> Result<Grid> {
        if !self.cells.is_sorted_by(|left, right| left.place() < right.place()) {
            self.cells.reverse();
            self.cells.sort_by_key(RawCell::place);
            self.cells.dedup_by_key(|cell| cell.place());
        }
        self.charge_for_merged_texts()?;
        let mut grid = Grid::default();
        grid.doubtful_zeros = self.mark_placeholders();
        self.merged.sort_unstable_by_key(|area| std::cmp::Reverse(area.top));
        let mut merges = Merges { waiting: self.merged, ..Merges::default() };
        for row in self.cells.chunk_by(|left, right| left.row == right.row) {
            merges.push_row(row, &mut grid)?;
        }
        self.hidden_rows.sort_unstable();
        grid.hidden_rows = self.hidden_rows;
        Ok(grid)
    }

    /// The grid has a copy of a merged name for each row that it spans, unless that row is empty.
    fn charge_for_merged_texts(&mut self) -> Result<()> {
        if self.merged.is_empty() {
            return Ok(());
        }
        let rows: Vec<u32> = self.cells.chunk_by(|a, b| a.row == b.row).map(|cells| cells[0].row).collect();
        for area in &self.merged {
            let Ok(at) = self.cells.binary_search_by_key(&(area.top, area.left), RawCell::place) else {
                continue;
            };
            let value = &self.cells[at].value;
            let count_to = |last: u32| rows.partition_point(|&row| row <= last);
            let copies = count_to(area.bottom) - count_to(area.top);
            if copies > 0 && value.holds_for_each_row() {
                self.budget.spend_cells(copies as u64, value.text_bytes())?;
            }
        }
        Ok(())
    }

    /// If no pending formula of the sheet has a result, their zeros and empty texts become
    /// [`Value::Uncomputed`]. Gives the places of the zeros that stay, but might be placeholders.
    fn mark_placeholders(&mut self) -> Vec<(u64, u32)> {
        let mut columns = BTreeMap::<u32, FormulaResults>::new();
        let mut has_pending_result = false;
        let mut has_any_value = false;
        for cell in self.cells.iter().filter(|cell| cell.formula != Formula::None) {
            let is_result = cell.value.is_number_other_than_zero();
            let results = columns.entry(cell.column).or_default();
            results.zeros += usize::from(cell.value.is_zero());
            results.has_other_number |= is_result;
            has_pending_result |= is_result && cell.formula != Formula::Calculated;
            has_any_value |= !cell.value.is_empty();
        }
        let has_any_result = columns.values().any(|results| results.has_other_number);
        let mut doubtful = Vec::new();
        for cell in self.cells.iter_mut().filter(|cell| cell.formula != Formula::None) {
            let is_pending =
                cell.formula == Formula::Pending || (cell.formula == Formula::Volatile && !has_any_result);
            let results = &columns[&cell.column];
            let is_column_of_zeros = results.zeros > 1 && !results.has_other_number;
            if is_pending && ((cell.value.is_zero() && !has_pending_result) || !has_any_value) {
                cell.value = Value::Uncomputed;
            } else if cell.value.is_zero() && (is_pending || is_column_of_zeros) {
                doubtful.push((cell.row.into(), cell.column));
            }
        }
        doubtful
    }
}

/// Goes down the rows, and keeps track of the merged cells that reach each one.
#[derive(Default)]
struct Merges {
    /// Those that start further down, with the next one last.
    waiting: Vec<Area>,
    /// Those that have started, by their first column. One that has ended is removed when it is next met.
    started: BTreeMap<u32, Area>,
    /// By column, a name or a date that is merged over several rows, and its last row. It holds for each of them.
    repeated: BTreeMap<u32, (Value, u32)>,
}

impl Merges {
    fn push_row(&mut self, cells: &[RawCell], grid: &mut Grid) -> Result<()> {
        let row = cells[0].row;
        while let Some(area) = self.waiting.pop_if(|area| area.top <= row) {
            self.started.insert(area.left, area);
        }
        self.repeated.retain(|_, (_, bottom)| *bottom >= row);
        let mut repeated = self.repeated.clone().into_iter().peekable();
        for cell in cells {
            while let Some((column, (value, _))) = repeated.next_if(|&(column, _)| column <= cell.column) {
                value.push_to(grid, row, column)?;
            }
            match self.area_at(row, cell.column) {
                Some(area) if (area.top, area.left) != (row, cell.column) => {
                    if !cell.value.is_empty() {
                        grid.covered.push((row.into(), cell.column));
                    }
                }
                area => {
                    cell.value.push_to(grid, row, cell.column)?;
                    if let Some(area) = area
                        && cell.value.holds_for_each_row()
                    {
                        self.repeated.insert(cell.column, (cell.value.clone(), area.bottom));
                    }
                }
            }
        }
        repeated.try_for_each(|(column, (value, _))| value.push_to(grid, row, column))
    }

    fn area_at(&mut self, row: u32, column: u32) -> Option<Area> {
        loop {
            let (&left, &area) = self.started.range(..=column).next_back()?;
            if area.bottom >= row {
                return area.contains(row, column).then_some(area);
            }
            self.started.remove(&left);
        }
    }
}
