//! The reader of rows: it tells text from NumPy files, and checks that all rows have one length.

use std::io::{Cursor, Read};

use ksum::{Matrix, Message};

use super::batch::Batch;
use super::lines::Lines;
use super::text::TextRows;
use crate::error::{Error, ReadError, Result};
use crate::format::FileFormat;
use crate::npy::{Array, Element};
use crate::options::FloatReading;
use crate::text::SNIFFED_BYTES;

/// Reads rows of numbers from text or a NumPy file, a batch at a time.
///
/// ```
/// use ksum_table::{FloatReading, MatrixReader};
///
/// let file = "x,y\n1,2\n0.1,1/3\n5,6\n";
/// let mut reader = MatrixReader::new("points.csv", file.as_bytes(), FloatReading::Binary, Some(2))?;
/// assert_eq!(reader.next_batch(2)?.map(|batch| batch.rows()), Some(2));
/// assert_eq!(reader.next_batch(2)?.map(|batch| batch.rows()), Some(1));
/// assert!(reader.next_batch(2)?.is_none());
/// # Ok::<(), ksum_table::Error>(())
/// ```
pub struct MatrixReader<'a> {
    name: String,
    rows: Rows<'a>,
    /// The length of a row, if the caller set it.
    columns: Option<usize>,
    first_row: Option<FirstRow>,
}

/// The first row of numbers in a file. It helps to explain why two files do not fit together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FirstRow {
    /// Its number in the file, from 1.
    pub row: u64,
    /// How many numbers it has.
    pub numbers: usize,
    /// Whether a delimiter follows the last number. That is ignored, but a column may be missing.
    pub ends_with_empty_cell: bool,
}

enum Rows<'a> {
    Text(TextRows<'a>),
    Npy(NpyRows<'a>),
}

impl<'a> MatrixReader<'a> {
    /// Starts to read `source`, which messages call `name`. All rows must have `columns` numbers or,
    /// without that, as many as the first. An array of one dimension is one row, unless `columns` is 1.
    pub fn new(
        name: &str,
        source: impl Read + Send + 'a,
        floats: FloatReading,
        columns: Option<usize>,
    ) -> Result<Self, Error> {
        let rows = Rows::open(Box::new(source), floats, columns).map_err(|problem| problem.in_file(name))?;
        Ok(MatrixReader { name: name.into(), rows, columns, first_row: None })
    }

    /// Up to `max_rows` more rows (at least one), or `None` at the end.
    pub fn next_batch(&mut self, max_rows: usize) -> Result<Option<Matrix>, Error> {
        self.read_batch(max_rows.max(1)).map_err(|problem| problem.in_file(&self.name))
    }

    /// All the rows. It is an error if there are none.
    pub fn read_all(&mut self) -> Result<Matrix, Error> {
        self.next_batch(usize::MAX)?.ok_or_else(|| ReadError::no_numbers().in_file(&self.name))
    }

    /// The first row, once it has been read, even if it has the wrong length.
    #[doc(hidden)]
    pub fn first_row(&self) -> Option<FirstRow> {
        self.first_row
    }

    /// Notes on the rows read since the last call. Each note names the file.
    pub fn take_messages(&mut self) -> Vec<Message> {
        let Rows::Text(rows) = &mut self.rows else { return Vec::new() };
        rows.notes.drain(..).map(|note| note.prefixed(format_args!("{}: ", self.name))).collect()
    }

    /// The same notes, as text.
    pub fn take_notes(&mut self) -> Vec<String> {
        self.take_messages().iter().map(Message::to_string).collect()
    }

    fn read_batch(&mut self, max_rows: usize) -> Result<Option<Matrix>> {
        let mut batch = Batch::default();
        for _ in 0..max_rows {
            let before = batch.len();
            let row = match &mut self.rows {
                Rows::Text(rows) => rows.read_row(&mut batch)?,
                Rows::Npy(rows) => rows.read_row(&mut batch)?,
            };
            let Some(row) = row else { break };
            self.check_length(row, batch.len() - before)?;
        }
        match self.first_row {
            Some(first) if batch.len() > 0 => batch.into_matrix(first.numbers).map(Some),
            _ => Ok(None),
        }
    }

    fn check_length(&mut self, row: u64, numbers: usize) -> Result<()> {
        let ends_with_empty_cell = matches!(&self.rows, Rows::Text(rows) if rows.ends_with_empty_cell);
        let first = *self.first_row.get_or_insert(FirstRow { row, numbers, ends_with_empty_cell });
        let expected = self.columns.unwrap_or(first.numbers);
        if numbers == expected {
            return Ok(());
        }
        let rule = match self.columns {
            Some(_) => format!("each row must have {expected}"),
            None if numbers > expected && first.ends_with_empty_cell => {
                let cause = format!("column {} is empty, but row {row} has {numbers} numbers", expected + 1);
                return Err(ReadError::at(first.row, cause));
            }
            None => format!("row {} has {expected}", first.row),
        };
        let empty = if ends_with_empty_cell && numbers < expected { " and then an empty cell" } else { "" };
        let plural = if numbers == 1 { "" } else { "s" };
        Err(ReadError::at(row, format_args!("it has {numbers} column{plural}{empty}, but {rule}")))
    }
}

impl<'a> Rows<'a> {
    fn open(
        mut source: Box<dyn Read + Send + 'a>,
        floats: FloatReading,
        columns: Option<usize>,
    ) -> Result<Self> {
        let mut start = Vec::new();
        source.by_ref().take(SNIFFED_BYTES as u64).read_to_end(&mut start)?;
        // A terminal would wait for more if it were read again after its end.
        let rest = source.take(if start.len() < SNIFFED_BYTES { 0 } else { u64::MAX });
        let whole = Cursor::new(start.clone()).chain(rest);
        match FileFormat::of(&start)? {
            FileFormat::Text => Ok(Rows::Text(TextRows::new(Lines::new(&start, whole)?))),
            FileFormat::Npy => NpyRows::new(Array::open(whole)?, floats, columns).map(Rows::Npy),
            FileFormat::Zip | FileFormat::Compound => Err(ReadError::new(
                "it is a workbook or an archive; save the rows as CSV, or as one .npy array",
            )),
        }
    }
}

struct NpyRows<'a> {
    array: Array<'a>,
    floats: FloatReading,
    rows: std::ops::Range<u64>,
    length: u64,
}

impl<'a> NpyRows<'a> {
    fn new(array: Array<'a>, floats: FloatReading, columns: Option<usize>) -> Result<Self> {
        let (rows, length) = match array.columns {
            Some(0) if array.rows > 0 => return Err(ReadError::new("the array has no columns")),
            Some(length) => (array.rows, length),
            None if columns == Some(1) || array.rows == 0 => (array.rows, 1),
            None => (1, array.rows),
        };
        Ok(NpyRows { array, floats, rows: 0..rows, length })
    }

    fn read_row(&mut self, batch: &mut Batch) -> Result<Option<u64>> {
        let Some(row) = self.rows.next().map(|index| index + 1) else { return Ok(None) };
        for _ in 0..self.length {
            match self.array.next_element()? {
                Element::Integer(integer) => batch.push_integer(integer),
                Element::Float(float, _) if self.floats == FloatReading::Binary && float.is_finite() => {
                    batch.push_float(float);
                }
                element => {
                    batch.push_number(element.number(self.floats).map_err(|cause| ReadError::at(row, cause))?)
                }
            }
        }
        Ok(Some(row))
    }
}
