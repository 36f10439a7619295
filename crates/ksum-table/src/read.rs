//! From a file's bytes to a table. The format's reader gives a grid of cells, and `entries` finds the
//! header, the amounts and the rows that count.

use std::io::Read;

use ksum::internal::{ListStyle, listed, quoted};
use ksum::{Setting, message};

use crate::amount::AmountList;
use crate::entries::{self, Entries};
use crate::error::{Error, ReadError, Result};
use crate::field::Field;
use crate::format::FileFormat;
use crate::grid::{CellKind, Grid};
use crate::limits::{MAX_COLUMNS, read_whole};
use crate::options::{FloatReading, Purpose, ReadOptions, WantedColumns};
use crate::table::{Provenance, Table};
use crate::values::Values;
use crate::workbook::{self, Sheet, Workbook};
use crate::{npy, text};

/// A file's content before anything is known of its header.
enum FileContent {
    Cells(Grid),
    /// The first of several sheets that would do, and the error that lists them.
    UnclearSheet(Grid, ReadError),
    /// Numbers, and the row of each.
    Array(AmountList, Vec<u64>),
}

impl ReadOptions {
    /// Reads the values for a sum from `source`, which messages call `name`.
    pub fn read_values(&self, name: &str, source: impl Read) -> Result<Values, Error> {
        self.read_table(name, source)?.into_values()
    }

    /// Reads the coordinates of a point: one a line, or all in one row.
    /// A NumPy file's floats count as their binary values by default.
    pub fn read_point(&self, name: &str, source: impl Read) -> Result<Values, Error> {
        self.table(name, read_whole(source), Purpose::Point)?.into_values()
    }

    /// Reads a table from `source`, which messages call `name`.
    ///
    /// It succeeds even if the amounts cannot be read, for example because two columns could hold them.
    /// The table then has every row under the header, and [`Table::amounts`] gives the error.
    pub fn read_table(&self, name: &str, source: impl Read) -> Result<Table, Error> {
        self.table(name, read_whole(source), Purpose::Sum)
    }

    /// Reads a table that a program wrote: the first row is the header, and every other row is kept.
    /// No column is taken for the amounts.
    #[doc(hidden)]
    pub fn read_plain_table(&self, name: &str, source: impl Read) -> Result<Table, Error> {
        let mut provenance = Provenance::of(name);
        let content = self.content(read_whole(source), Purpose::Sum, &mut provenance);
        let entries = match content.map_err(|error| error.in_file(&provenance.name))? {
            FileContent::Cells(grid) => {
                let header = first_row_of(&grid);
                Entries::without_amounts(grid, header, ReadError::new("no column was chosen for the amounts"))
            }
            FileContent::UnclearSheet(_, error) => return Err(error.in_file(name)),
            FileContent::Array(numbers, rows) => Entries::bare(numbers, rows),
        };
        Ok(Table::new(provenance, entries, self))
    }

    /// Makes a table of records in memory, such as those of a data frame, and treats it like a file's.
    /// The records are numbered from `first_row`.
    ///
    /// ```
    /// use ksum_table::{Field, ReadOptions};
    ///
    /// let records = [["Acme", "$12.50"], ["Bolt", "($3.00)"]].map(|record| record.map(Field::from));
    /// let table = ReadOptions::new().filter("customer=bolt").table_of_records("frame", &["Customer", "Amount"], 0, records)?;
    /// assert_eq!((table.rows(), table.amounts()?[0].to_string()), (&[1][..], "-3.00".into()));
    /// # Ok::<(), ksum_table::Error>(())
    /// ```
    pub fn table_of_records<'a>(
        &self,
        name: &str,
        names: &[impl AsRef<str>],
        first_row: u64,
        records: impl IntoIterator<Item: IntoIterator<Item = Field<'a>>>,
    ) -> Result<Table, Error> {
        let read = || {
            self.check()?;
            let mut grid = Grid::default();
            push_fields(
                &mut grid,
                first_row.saturating_sub(1),
                names.iter().map(|name| name.as_ref().into()),
            )?;
            let header = first_row_of(&grid);
            for (record, row) in records.into_iter().zip(first_row..=u64::MAX) {
                push_fields(&mut grid, row, record)?;
            }
            Ok(Entries::under(header, grid, self, Purpose::Sum))
        };
        let entries = read().map_err(|error: ReadError| error.in_file(name))?;
        Ok(Table::new(Provenance::of(name), entries, self))
    }

    fn table(&self, name: &str, bytes: Result<Vec<u8>>, purpose: Purpose) -> Result<Table, Error> {
        let mut provenance = Provenance::of(name);
        let entries = self.content(bytes, purpose, &mut provenance).and_then(|content| match content {
            FileContent::Cells(grid) => Entries::find(grid, self, purpose),
            FileContent::UnclearSheet(grid, error) => {
                let header = entries::find_header(&grid, self);
                Ok(Entries::without_amounts(grid, header, error))
            }
            FileContent::Array(numbers, rows) => Entries::of_list(numbers, rows, self),
        });
        let entries = entries.map_err(|error| error.in_file(&provenance.name))?;
        Ok(Table::new(provenance, entries, self))
    }

    fn content(
        &self,
        bytes: Result<Vec<u8>>,
        purpose: Purpose,
        provenance: &mut Provenance,
    ) -> Result<FileContent> {
        self.check()?;
        let bytes = bytes?;
        match FileFormat::of(&bytes)? {
            FileFormat::Text | FileFormat::Npy if self.sheet.is_some() => {
                let sheet = Setting::named("sheet");
                Err(message!(NotAWorkbook, "it is not a workbook, so it has no sheet for {}", sheet).into())
            }
            FileFormat::Text => {
                let (grid, notes) = text::read(&text::decode(bytes)?, self, purpose)?;
                provenance.notes = notes;
                Ok(FileContent::Cells(grid))
            }
            FileFormat::Npy => {
                let default =
                    if purpose == Purpose::Sum { FloatReading::Decimal } else { FloatReading::Binary };
                let (numbers, rows) = npy::values(&bytes, &self.columns, self.floats.unwrap_or(default))?;
                Ok(FileContent::Array(numbers, rows))
            }
            format => {
                let Workbook { sheets, names, .. } = workbook::read(&bytes, format, self.sheet.as_deref())?;
                let had_choice = sheets.len() > 1 || self.sheet.is_some();
                let sheets = likely_sheets(sheets, &self.columns);
                let error = unclear_sheet(&sheets);
                let sheet = sheets.into_iter().next().ok_or_else(ReadError::no_numbers)?;
                if had_choice && error.is_none() {
                    provenance.name += &format!(", sheet {}", quoted(&sheet.name));
                }
                provenance.sheet = Some(sheet.name);
                provenance.sheet_names = names;
                Ok(match error {
                    Some(error) => FileContent::UnclearSheet(sheet.grid, error),
                    None => FileContent::Cells(sheet.grid),
                })
            }
        }
    }
}

/// Narrows the sheets by one test after another, and skips a test that none of them passes.
fn likely_sheets(mut sheets: Vec<Sheet>, columns: &WantedColumns) -> Vec<Sheet> {
    // A workbook of saved matches has the question and the totals on a second sheet.
    if sheets.iter().map(|sheet| &sheet.name).eq(["Matches", "Summary"]) {
        sheets.truncate(1);
    }
    let tests: [&dyn Fn(&Sheet) -> bool; 4] = [
        &|sheet| entries::may_hold_numbers(&sheet.grid),
        &|sheet| !sheet.hidden,
        &|sheet| entries::names_columns(&sheet.grid, columns),
        &|sheet| sheet.grid.row_count() > 0,
    ];
    for test in tests {
        if sheets.len() > 1 && sheets.iter().any(test) {
            sheets.retain(test);
        }
    }
    sheets
}

fn unclear_sheet(sheets: &[Sheet]) -> Option<ReadError> {
    if sheets.len() < 2 || !entries::may_hold_numbers(&sheets[0].grid) {
        return None;
    }
    let names = listed(sheets.iter().map(|sheet| quoted(&sheet.name)), ListStyle::Short);
    let message = message!(
        UnclearSheet,
        "several sheets hold numbers; choose one with {}: {}",
        Setting::named("sheet"),
        names
    );
    Some(message.with_candidates(sheets.iter().map(|sheet| &sheet.name)).into())
}

/// The position of the first row, which is the header of a table that a program made.
fn first_row_of(grid: &Grid) -> Option<usize> {
    if grid.row_count() > 0 { Some(0) } else { None }
}

fn push_fields<'a>(grid: &mut Grid, row: u64, fields: impl IntoIterator<Item = Field<'a>>) -> Result<()> {
    for (column, field) in (0..).zip(fields) {
        match field {
            _ if column as usize == MAX_COLUMNS => {
                return Err(ReadError::at(
                    row,
                    format_args!("it has more than the limit of {MAX_COLUMNS} columns"),
                ));
            }
            Field::Empty => {}
            Field::Text(text) => grid.push(row, column, &text, CellKind::Text)?,
            Field::Number(_) => grid.push(row, column, &field.to_string(), CellKind::Exact)?,
            Field::Date(_) | Field::DateTime(..) => {
                grid.push(row, column, &field.to_string(), CellKind::Date)?
            }
        }
    }
    grid.end_row();
    Ok(())
}
