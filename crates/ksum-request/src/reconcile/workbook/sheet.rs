//! A sheet of a workbook that a person has had in a spreadsheet since it was written.

use std::borrow::Cow;
use std::ops::Range;

use ksum::internal::MessageKind;
use ksum::{Error, Message};

use crate::read::{ReadOptions, Table};
use crate::reconcile::rows::plain_text;

/// People put a title or instructions above the header. It is sought in this many rows, which is a guess.
const MAX_TITLE_ROWS: usize = 20;

#[derive(Clone, Copy)]
pub(in crate::reconcile) struct SavedWorkbook<'a> {
    pub name: &'a str,
    pub bytes: &'a [u8],
}

pub(in crate::reconcile) struct SavedSheet {
    table: Table,
    pub headings: Vec<String>,
    /// The position of the first line under the header.
    start: usize,
}

impl SavedWorkbook<'_> {
    /// The sheet of this name, if there is one. Its header is its first row.
    pub fn plain_sheet(&self, name: &str) -> Result<Option<SavedSheet>, Error> {
        let table = match ReadOptions::new().sheet(name).read_plain_table(self.name, self.bytes) {
            Ok(table) => table,
            Err(error) if error.message().is(MessageKind::NotAWorkbook) => return Ok(None),
            Err(error) if error.message().is(MessageKind::UnknownSheet) => return Ok(None),
            Err(error) => return Err(error.into()),
        };
        Ok(Some(SavedSheet { headings: table.column_names().to_vec(), table, start: 0 }))
    }

    /// The names of its sheets. A file that is no workbook has none.
    pub fn sheet_names(&self) -> Result<Vec<String>, Error> {
        Ok(self.plain_sheet("1")?.map(|sheet| sheet.table.sheet_names().to_vec()).unwrap_or_default())
    }

    /// Like [`SavedWorkbook::plain_sheet`], with the first row that has `heading` as its header.
    pub fn sheet(&self, name: &str, heading: &str) -> Result<Option<SavedSheet>, Error> {
        let Some(mut sheet) = self.plain_sheet(name)? else { return Ok(None) };
        if sheet.column(heading).is_none() {
            let columns = 0..sheet.headings.len();
            let is_header =
                |&line: &usize| columns.clone().any(|it| sheet.text(line, it).eq_ignore_ascii_case(heading));
            if let Some(line) = sheet.lines().take(MAX_TITLE_ROWS).find(is_header) {
                sheet.headings = columns.map(|column| sheet.text(line, column).into_owned()).collect();
                sheet.start = line + 1;
            }
        }
        Ok(Some(sheet))
    }
}

impl SavedSheet {
    /// What messages call it.
    pub fn name(&self) -> &str {
        self.table.name()
    }

    /// The positions of the lines under the header, hidden or filtered out or not.
    pub fn lines(&self) -> Range<usize> {
        self.start..self.table.len()
    }

    /// The number that a spreadsheet shows for the line.
    pub fn row(&self, line: usize) -> u64 {
        self.table.rows()[line]
    }

    pub fn column(&self, heading: &str) -> Option<usize> {
        self.headings.iter().position(|it| it.eq_ignore_ascii_case(heading))
    }

    pub fn text(&self, line: usize, column: impl Into<Option<usize>>) -> Cow<'_, str> {
        column.into().map_or("".into(), |column| self.table.text(line, column))
    }

    /// The cell's text in the form in which rows are compared.
    pub fn plain_text(&self, line: usize, column: usize) -> String {
        plain_text(&self.table.field(line, column))
    }

    /// An error in what a person wrote on this row of the sheet.
    pub fn failure(&self, row: u64, cause: &str) -> Error {
        let text = format!("{}, row {row}: {cause}", self.name());
        Message::of(MessageKind::InvalidDecision, text).with_rows([row]).into()
    }
}
