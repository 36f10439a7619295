//! From a sheet's raw cells to the grid that the sheet shows.
//!
//! Two things stand between them. A merged cell shows only its first value, though the file may keep the
//! others. And programs that cannot calculate store 0 for every formula, so a 0 must be told from a result.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::faults::damaged;
use crate::amount::is_amount;
use crate::error::Result;
use crate::grid::{CellKind, Grid, Markings, trimmed};
use crate::limits::{MAX_CELLS, MAX_COLUMNS, too_many_cells};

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
#[derive(Default)]
pub(super) struct Cells {
    cells: Vec<RawCell>,
    pub(super) merged: Vec<Area>,
    pub(super) hidden_rows: Vec<u64>,
}

impl Value {
    pub(super) fn boolean(truth: bool) -> Value {
        Value::Text(if truth { "TRUE" } else { "FALSE" }.into())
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
    pub(super) fn contains(self, row: u32, column: u32) -> bool {
        (self.top..=self.bottom).contains(&row) && (self.left..=self.right).contains(&column)
    }
}

impl Cells {
    /// Adds a cell unless it is empty. Of two cells in one place, the later counts.
    pub(super) fn push(&mut self, row: u32, column: u32, value: Value, formula: Formula) -> Result<()> {
        if value.is_empty() && formula != Formula::Pending {
            return Ok(());
        }
        if column as usize >= MAX_COLUMNS {
            return Err(damaged(format_args!("a row has more than the limit of {MAX_COLUMNS} columns")));
        }
        self.reserve(1)?;
        self.cells.push(RawCell { row, column, value, formula });
        Ok(())
    }

    /// Refuses this many more cells if they would pass the limit, before any is made.
    pub(super) fn reserve(&self, more: u64) -> Result<()> {
        let held = self.cells.len() + self.merged.len() + self.hidden_rows.len();
        if more.saturating_add(held as u64) > MAX_CELLS as u64 { Err(too_many_cells()) } else { Ok(()) }
    }

    /// Makes every formula so far a pending one.
    pub(super) fn doubt_formulas(&mut self) {
        for cell in self.cells.iter_mut().filter(|cell| cell.formula == Formula::Calculated) {
            cell.formula = Formula::Pending;
        }
    }

    pub(super) fn into_grid(mut self) -> Result<Grid> {
        let place = |cell: &RawCell| (cell.row, cell.column);
        if !self.cells.is_sorted_by(|left, right| place(left) < place(right)) {
            self.cells.reverse();
            self.cells.sort_by_key(place);
            self.cells.dedup_by_key(|cell| place(cell));
        }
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

    /// If no pending formula of the sheet has a result, their zeros and empty texts become
    /// [`Value::Uncomputed`]. Gives the places of the zeros that stay, but might be placeholders.
    fn mark_placeholders(&mut self) -> Vec<(u64, u32)> {
        let formulas = || self.cells.iter().filter(|cell| cell.formula != Formula::None);
        let is_result = |cell: &RawCell| matches!(cell.value, Value::Number(..)) && !cell.value.is_zero();
        let has_results = formulas().any(|cell| cell.formula == Formula::Pending && is_result(cell));
        let has_any_value = formulas().any(|cell| !cell.value.is_empty());
        // For each column: how many formulas give zero, and whether any gives another number.
        let mut columns = BTreeMap::<u32, (usize, bool)>::new();
        for cell in formulas() {
            let (zeros, has_other) = columns.entry(cell.column).or_default();
            (*zeros, *has_other) =
                (*zeros + usize::from(cell.value.is_zero()), *has_other || is_result(cell));
        }
        let mut doubtful = Vec::new();
        for cell in self.cells.iter_mut().filter(|cell| cell.formula != Formula::None) {
            let is_pending = cell.formula == Formula::Pending;
            if is_pending && ((cell.value.is_zero() && !has_results) || !has_any_value) {
                cell.value = Value::Uncomputed;
            } else if cell.value.is_zero() && (is_pending || matches!(columns[&cell.column], (2.., false))) {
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
                    grid.covered.extend((!cell.value.is_empty()).then_some((row.into(), cell.column)));
                }
                area => {
                    cell.value.push_to(grid, row, cell.column)?;
                    let is_repeatable = |_: &Area| {
                        matches!(&cell.value, Value::Date(_))
                            || matches!(&cell.value, Value::Text(text) if !is_amount(text))
                    };
                    self.repeated.extend(
                        area.filter(is_repeatable)
                            .map(|area| (cell.column, (cell.value.clone(), area.bottom))),
                    );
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
