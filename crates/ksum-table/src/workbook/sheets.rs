//! The sheets of a workbook.

use super::budget::Budget;
use crate::error::Result;
use crate::grid::Grid;
use crate::names::find_by_name;

/// What a sheet is charged, however empty it is. It allows tens of thousands of sheets, but not millions.
const SHEET_BYTES: u64 = 4096;

pub(crate) struct Sheet {
    pub(crate) name: String,
    pub(crate) hidden: bool,
    pub(crate) grid: Grid,
}

#[derive(Default)]
pub(crate) struct Workbook {
    /// The sheets that were read.
    pub(crate) sheets: Vec<Sheet>,
    /// The names of all the sheets.
    pub(crate) names: Vec<String>,
}

/// A sheet as the workbook's index lists it. `place` says where its cells are; a chart has none.
pub(super) struct Listed<Place> {
    pub(super) name: String,
    pub(super) hidden: bool,
    pub(super) place: Option<Place>,
}

impl Workbook {
    /// Reads the listed sheet that is `wanted`, or else all of them.
    pub(super) fn of_listed<Place>(
        listed: Vec<Listed<Place>>,
        wanted: Option<&str>,
        budget: &mut Budget,
        mut read_grid: impl FnMut(Place, &mut Budget) -> Result<Grid>,
    ) -> Result<Workbook> {
        let names = listed.iter().map(|sheet| sheet.name.clone()).collect();
        let mut workbook = Workbook { names, sheets: Vec::new() };
        let chosen = wanted.map(|wanted| workbook.position_of(wanted)).transpose()?;
        for (position, Listed { name, hidden, place }) in listed.into_iter().enumerate() {
            if let Some(place) = place
                && chosen.is_none_or(|chosen| chosen == position)
            {
                workbook.add(Sheet { name, hidden, grid: read_grid(place, budget)? }, budget)?;
            }
        }
        Ok(workbook)
    }

    pub(super) fn add(&mut self, sheet: Sheet, budget: &mut Budget) -> Result<()> {
        self.sheets.push(sheet);
        budget.spend_memory(SHEET_BYTES)
    }

    pub(super) fn position_of(&self, wanted: &str) -> Result<usize> {
        let names: Vec<_> = self.names.iter().map(String::as_str).enumerate().collect();
        find_by_name("sheet", wanted, &names, names.len())
    }
}
