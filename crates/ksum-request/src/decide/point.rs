//! Where the answers come from: values in hand, or an oracle.

use std::io::Read;

use ksum::internal::MessageKind;
use ksum::{Error, KnownValues, Message, Number, Oracle, Problem, Real, Setting};

use super::root_list;
use crate::read::ReadRequest;

/// A larger file is not searched for square roots. A guess.
const MAX_ROOT_LIST_BYTES: u64 = 64 << 20;

/// Values in hand.
#[derive(Clone, Debug, Default)]
pub struct Point {
    values: Vec<Real>,
    /// The row of each value in its file.
    rows: Option<Vec<u64>>,
    notes: Vec<Message>,
}

/// Who answers the questions.
pub enum AnswerSource<'a, 'o> {
    /// Values in hand.
    Values(&'a Point),
    /// An oracle.
    Oracle {
        /// The oracle itself.
        oracle: &'o mut dyn Oracle,
        /// What a log knows it by, such as its command.
        name: &'o str,
    },
}

impl Point {
    /// Reads any table, or a plain list with square roots. For explicit hyperplanes, the coordinates may also
    /// stand in one row of a table, and floats count as binary by default.
    ///
    /// # Errors
    /// If the file cannot be read, holds something that is not a number, or does not suit the options.
    pub fn read(
        name: &str,
        mut file: impl Read,
        request: &ReadRequest,
        for_hyperplanes: bool,
    ) -> Result<Self, Error> {
        let mut start = Vec::new();
        let length = file.by_ref().take(MAX_ROOT_LIST_BYTES).read_to_end(&mut start);
        let length = length
            .map_err(|cause| std::io::Error::new(cause.kind(), format!("cannot read {name}: {cause}")))?;
        // Options that pick from a table show that the user means one.
        let may_be_list =
            (length as u64) < MAX_ROOT_LIST_BYTES && request.column.is_none() && request.debit.is_none();
        if may_be_list && let Some(list) = root_list::read(name, &start) {
            if *request != (ReadRequest { floats: request.floats, ..ReadRequest::default() }) {
                let text = format!(
                    "{name} is a list with square roots, so the options for reading a table have no meaning"
                );
                return Err(Error::of(MessageKind::Conflict, text));
            }
            return list.map(|(values, rows)| Point { values, rows: Some(rows), notes: Vec::new() });
        }
        let file = start.chain(file);
        let table =
            if for_hyperplanes { request.read_point(name, file) } else { request.read_values(name, file) }?;
        let point = Point::from(table.numbers().to_vec());
        Ok(Point { rows: Some(table.rows().to_vec()), notes: table.messages().to_vec(), ..point })
    }

    /// The values.
    pub fn values(&self) -> &[Real] {
        &self.values
    }

    /// The row of each value in its file, if they came from one.
    pub fn rows(&self) -> Option<&[u64]> {
        self.rows.as_deref()
    }

    /// What the reader of the file had to say.
    pub fn notes(&self) -> &[Message] {
        &self.notes
    }

    /// The oracle for these values. It cannot answer for a problem with names.
    pub(super) fn oracle_for(&self, problem: &Problem) -> Result<KnownValues, Error> {
        if let Some(name) = problem.name() {
            let text = format!(
                "{name:?} is not a number or a square root, and only an oracle can know what a name stands for"
            );
            let message = Message::of(MessageKind::NameWithoutOracle, text);
            return Err(Error::from(
                message.with_remedy("write the number itself, or give", Setting::named("oracle")),
            ));
        }
        KnownValues::from_reals(&self.values)
    }
}

impl From<Vec<Real>> for Point {
    fn from(values: Vec<Real>) -> Self {
        Point { values, ..Point::default() }
    }
}

impl From<Vec<Number>> for Point {
    fn from(values: Vec<Number>) -> Self {
        values.into_iter().map(Real::from).collect::<Vec<_>>().into()
    }
}

impl<'a> AnswerSource<'a, '_> {
    pub(super) fn point(&self) -> Option<&'a Point> {
        match self {
            AnswerSource::Values(point) => Some(point),
            AnswerSource::Oracle { .. } => None,
        }
    }
}
