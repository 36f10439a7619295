//! Reads the user's files, and describes what was read.

use js_sys::Uint8Array;
use ksum::{Error, Number};
use ksum_request::read::ReadRequest;
use ksum_table::{ColumnKind, Table};
use serde::{Deserialize, Serialize};

use crate::wording::Notice;
use ksum::internal::counted;

/// Joins the cells of a row.
const CELL_SEPARATOR: &str = "\u{1f}";
/// A column is as wide as the longest of its first cells, within a limit.
const CELLS_MEASURED: usize = 1000;
const MAX_WIDTH: usize = 26;

/// How to read a file whose bytes come with the call.
#[derive(Deserialize)]
pub(crate) struct Reading {
    pub(crate) name: String,
    pub(crate) options: ReadRequest,
}

impl Reading {
    pub(crate) fn table(&self, bytes: &Uint8Array) -> Result<Table, Error> {
        self.options.read_table(&self.name, &bytes.to_vec()[..])
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Sheet {
    summary: String,
    sheets: Vec<String>,
    columns: Vec<Column>,
    amount_column: Option<usize>,
    rows: Vec<u64>,
    cells: Vec<String>,
    notes: Vec<Notice>,
    problem: Option<Notice>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Column {
    name: String,
    selector: String,
    is_numeric: bool,
    width: usize,
}

pub(crate) fn describe(reading: Reading, files: &[Uint8Array]) -> Result<Sheet, Error> {
    let table = reading.table(&files[0])?;
    let columns = 0..table.column_names().len();
    let cells = |row| {
        let texts = columns.clone().map(|column| table.text(row, column).replace(CELL_SEPARATOR, " "));
        texts.collect::<Vec<_>>().join(CELL_SEPARATOR)
    };
    Ok(Sheet {
        summary: summary(&table),
        sheets: table.sheet_names().to_vec(),
        columns: columns.clone().map(|at| column(&table, at)).collect(),
        amount_column: table.amount_column(),
        rows: table.rows().to_vec(),
        cells: (0..table.len()).map(cells).collect(),
        notes: Notice::list(table.notes()),
        problem: table.amounts().err().map(|error| Notice::of_error(&error.into())),
    })
}

fn summary(table: &Table) -> String {
    match table.amounts() {
        Ok(amounts) => {
            let total = amounts.iter().fold(Number::default(), |total, amount| &total + amount);
            format!(
                "Read {} from {}. Together they make {total}.",
                counted(amounts.len(), "amount"),
                table.name()
            )
        }
        Err(_) => format!("Read {} from {}.", counted(table.len(), "row"), table.name()),
    }
}

fn column(table: &Table, at: usize) -> Column {
    let name = table.column_names()[at].clone();
    let lengths = (0..table.len().min(CELLS_MEASURED)).map(|row| table.text(row, at).chars().count());
    Column {
        width: lengths.fold(name.chars().count(), usize::max).min(MAX_WIDTH),
        selector: table.column_selector(at),
        is_numeric: table.column_kind(at) == ColumnKind::Amounts,
        name,
    }
}
