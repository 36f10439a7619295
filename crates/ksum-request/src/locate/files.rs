//! The file of hyperplanes and the file of points, and which of them to blame when they do not fit together.

use std::io::{Cursor, Read};

use ksum::internal::{MessageKind, counted};
use ksum::{Arrangement, Error, Matrix, Message};
use ksum_table::{FirstRow, FloatReading, MatrixReader};

/// Hyperplanes from text, a NumPy file or an index.
#[derive(Debug)]
#[non_exhaustive]
pub struct HyperplaneFile {
    /// What messages call the file.
    pub name: String,
    /// The hyperplanes, with any tree that an index holds.
    pub arrangement: Arrangement,
    /// What the reader was unsure of.
    pub notes: Vec<Message>,
    /// `None` for an index.
    first_row: Option<FirstRow>,
}

impl HyperplaneFile {
    /// Reads a file. Its content tells its format. Floats count as binary unless `floats` says otherwise.
    ///
    /// # Errors
    /// If the file cannot be read, or its rows are not hyperplanes. The message names the file.
    pub fn read(
        name: &str,
        mut source: impl Read + Send,
        floats: Option<FloatReading>,
    ) -> Result<Self, Error> {
        let named = |error| in_file(name, error);
        let mut head = Vec::new();
        let signature = source.by_ref().take(Arrangement::SIGNATURE.len() as u64).read_to_end(&mut head);
        signature.map_err(|cause| named(cause.into()))?;
        let is_index = !head.is_empty() && Arrangement::SIGNATURE.starts_with(&head);
        let source = Cursor::new(head).chain(source);
        let (arrangement, notes, first_row) = if is_index {
            (Arrangement::load(source).map_err(named)?, Vec::new(), None)
        } else {
            let mut reader = MatrixReader::new(name, source, floats.unwrap_or(FloatReading::Binary), None)?;
            let rows = reader.read_all()?;
            if let Some(first) =
                reader.first_row().filter(|first| first.ends_with_empty_cell && first.numbers < 2)
            {
                return Err(empty_cell(name, first, "a hyperplane needs at least 2"));
            }
            (Arrangement::new(rows).map_err(named)?, reader.take_messages(), reader.first_row())
        };
        Ok(HyperplaneFile { name: name.into(), arrangement, notes, first_row })
    }

    /// A note, if the rows end with an empty cell. Points would show whether a column is missing, so this is
    /// for jobs that have none.
    pub fn empty_column_note(&self) -> Option<Message> {
        let FirstRow { row, numbers, .. } = self.first_row.filter(|first| first.ends_with_empty_cell)?;
        let text = format!(
            "{}, row {row}: column {} is empty and was ignored, so the hyperplanes have dimension {}",
            self.name,
            numbers + 1,
            numbers - 1
        );
        Some(Message::of(MessageKind::EmptyColumn, text).with_rows([row]))
    }

    /// Fails if the last column is empty and without it the hyperplanes have less than this dimension.
    pub fn check_empty_column(&self, dimension: usize, reason: &str) -> Result<(), Error> {
        match self.first_row.filter(|first| first.ends_with_empty_cell && first.numbers <= dimension) {
            Some(first) => Err(empty_cell(&self.name, first, &format!("{reason} needs {}", dimension + 1))),
            None => Ok(()),
        }
    }
}

/// Reads points for some hyperplanes, a batch at a time.
pub(super) struct PointFile<'a> {
    name: &'a str,
    reader: MatrixReader<'a>,
    hyperplanes: &'a HyperplaneFile,
}

impl<'a> PointFile<'a> {
    pub(super) fn open(
        name: &'a str,
        source: impl Read + Send + 'a,
        floats: Option<FloatReading>,
        hyperplanes: &'a HyperplaneFile,
    ) -> Result<Self, Error> {
        let floats = floats.unwrap_or(FloatReading::Binary);
        let dimension = hyperplanes.arrangement.dimension();
        Ok(PointFile { name, reader: MatrixReader::new(name, source, floats, Some(dimension))?, hyperplanes })
    }

    pub(super) fn next_batch(&mut self, most: usize) -> Result<Option<Matrix>, Error> {
        let error = match self.reader.next_batch(most) {
            Ok(batch) => return Ok(batch),
            Err(error) => error,
        };
        if let Some(first) = self.reader.first_row() {
            self.check_first_row(first)?;
        }
        Err(error.into())
    }

    pub(super) fn take_notes(&mut self) -> Vec<Message> {
        self.reader.take_messages()
    }

    /// If even the first point has the wrong size, the fault may lie in either file.
    fn check_first_row(&self, first: FirstRow) -> Result<(), Error> {
        let HyperplaneFile { name, arrangement, .. } = self.hyperplanes;
        let reason = format!("for the points in {}, a hyperplane", self.name);
        self.hyperplanes.check_empty_column(first.numbers, &reason)?;
        if first.ends_with_empty_cell && first.numbers < arrangement.dimension() {
            let rule = format!("for the hyperplanes in {name}, a point needs {}", arrangement.dimension());
            return Err(empty_cell(self.name, first, &rule));
        }
        arrangement.check_dimension(first.numbers).map_err(|error| match error {
            Error::InvalidRequest(message) => {
                let place = format!("{}, row {} does not fit {name}: ", self.name, first.row);
                Error::from(message.prefixed(place).with_rows([first.row]))
            }
            other => other,
        })
    }
}

fn empty_cell(name: &str, FirstRow { row, numbers, .. }: FirstRow, rule: &str) -> Error {
    let text = format!(
        "{name}, row {row}: column {} is empty, so the row has only {}; {rule}",
        numbers + 1,
        counted(numbers, "number")
    );
    Error::from(Message::of(MessageKind::EmptyColumn, text).with_rows([row]))
}

fn in_file(name: &str, error: Error) -> Error {
    let message = |kind, cause| Message::of(kind, format!("{name}: {cause}"));
    match error {
        Error::Invalid(cause) => Error::from(message(MessageKind::BadFile, cause)),
        Error::TooLarge(cause) => Error::from(message(MessageKind::TooLarge, cause)),
        Error::Unreadable(cause) => Error::Unreadable(format!("{name}: {cause}")),
        Error::Io(cause) => Error::of(MessageKind::Unreadable, format!("cannot read {name}: {cause}")),
        other => other,
    }
}
