//! Saves matched rows.

use std::io::Write;
use std::path::Path;

use ksum_io::WholeFile;

use super::writer::{OutputFormat, TableWriter};
use crate::error::Error;
use crate::field::Field;
use crate::values::Values;

/// Writes the rows of each solution, with the solution's number and the row's number in front.
///
/// A file from [`MatchWriter::create`] appears on [`MatchWriter::finish`], whole or not at all. No text
/// in it can act as a formula.
pub struct MatchWriter<'a, W: Write = WholeFile> {
    writer: TableWriter<W>,
    values: &'a Values,
    solutions: u64,
}

impl<'a> MatchWriter<'a> {
    /// Starts a file whose name ends in `.csv` or `.xlsx`.
    pub fn create(path: &Path, values: &'a Values) -> Result<Self, Error> {
        MatchWriter::new(TableWriter::create(path)?, values, &[])
    }

    /// Puts the file in place.
    pub fn finish(self) -> Result<(), Error> {
        self.writer.commit()
    }
}

impl<'a, W: Write> MatchWriter<'a, W> {
    /// Starts the sheet `Matches`. The `extra_columns` follow those of the values.
    #[doc(hidden)]
    pub fn new(writer: TableWriter<W>, values: &'a Values, extra_columns: &[&str]) -> Result<Self, Error> {
        let mut writer = writer.byte_order_mark(!values.table().is_ascii());
        let names = ["solution", "row"].into_iter().chain(values.column_names());
        writer.start_sheet("Matches", names.chain(extra_columns.iter().copied()))?;
        Ok(MatchWriter { writer, values, solutions: 0 })
    }

    /// Adds a solution: the rows of the values at these positions.
    ///
    /// # Panics
    /// If there is no value at one of them.
    pub fn write(&mut self, indices: &[usize]) -> Result<(), Error> {
        self.write_with(indices, |_| Vec::new())
    }

    /// Like [`MatchWriter::write`]. `extra` gives the extra columns for each position in `indices`.
    #[doc(hidden)]
    pub fn write_with<'f>(
        &mut self,
        indices: &[usize],
        mut extra: impl FnMut(usize) -> Vec<Field<'f>>,
    ) -> Result<(), Error> {
        self.solutions += 1;
        let table = self.values.table();
        let format = self.writer.format();
        for (position, &index) in indices.iter().enumerate() {
            let field = |column| match table.field(index, column) {
                // A CSV file has no types, so its dates stay as the user wrote them.
                Field::Date(_) | Field::DateTime(..) if format == OutputFormat::Csv => {
                    Field::Text(table.text(index, column))
                }
                field => field,
            };
            let mut fields = vec![self.solutions.into(), table.rows()[index].into()];
            fields.extend((0..table.column_names().len()).map(field));
            for field in extra(position) {
                fields.push(field);
            }
            self.writer.write_row(fields)?;
        }
        Ok(())
    }

    /// Gives the writer back, to add more sheets and to finish it.
    #[doc(hidden)]
    pub fn into_writer(self) -> TableWriter<W> {
        self.writer
    }
}
