//! A table of exact numbers: hyperplanes or points, one a row.

use super::Number;
use crate::error::Error;
use crate::message::MessageKind;

/// Rows of exact numbers, all of one length. Floats stay floats, and count as their binary values.
#[derive(Clone, Debug)]
pub struct Matrix {
    columns: usize,
    cells: Cells,
}

#[derive(Clone, Debug)]
enum Cells {
    Floats(Vec<f64>),
    Exact(Vec<Number>),
}

impl Matrix {
    /// Rows of `columns` floats, one row after another.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the cells do not make whole rows, or one is NaN or infinite. The message names
    /// its row.
    pub fn from_floats(columns: usize, cells: Vec<f64>) -> Result<Self, Error> {
        check_shape(columns, cells.len())?;
        if let Some(at) = cells.iter().position(|cell| !cell.is_finite()) {
            let row = at / columns;
            let cell = cells[at];
            return Err(Error::of(
                MessageKind::Invalid,
                format!("row {row} (from 0) holds {cell}, which is not a finite number"),
            ));
        }
        Ok(Matrix { columns, cells: Cells::Floats(cells) })
    }

    /// Rows of `columns` numbers, one row after another.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the cells do not make whole rows.
    pub fn from_numbers(columns: usize, cells: Vec<Number>) -> Result<Self, Error> {
        check_shape(columns, cells.len())?;
        Ok(Matrix { columns, cells: Cells::Exact(cells) })
    }

    /// One or more rows of integers or [`Number`]s.
    ///
    /// # Errors
    /// [`Error::Invalid`] if there are no numbers, or a row has another length than the first. The message
    /// names that row.
    pub fn from_rows<R>(rows: impl IntoIterator<Item = R>) -> Result<Self, Error>
    where
        R: IntoIterator<Item: Into<Number>>,
    {
        let mut cells = Vec::new();
        let mut columns = None;
        for (index, row) in rows.into_iter().enumerate() {
            let start = cells.len();
            cells.extend(row.into_iter().map(Into::into));
            let length = cells.len() - start;
            let expected = *columns.get_or_insert(length);
            if length != expected {
                return Err(Error::of(
                    MessageKind::Invalid,
                    format!("row {index} (from 0) has {length} numbers, but the first row has {expected}"),
                ));
            }
        }
        Self::from_numbers(
            columns.ok_or_else(|| Error::of(MessageKind::Invalid, "there are no rows"))?,
            cells,
        )
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        match &self.cells {
            Cells::Floats(cells) => cells.len() / self.columns,
            Cells::Exact(cells) => cells.len() / self.columns,
        }
    }

    /// The length of each row.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The numbers of one row.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn row(&self, row: usize) -> Vec<Number> {
        let span = row * self.columns..(row + 1) * self.columns;
        match &self.cells {
            Cells::Floats(cells) => cells[span]
                .iter()
                .map(|&cell| Number::from_f64_binary(cell).expect("checked finite"))
                .collect(),
            Cells::Exact(cells) => cells[span].to_vec(),
        }
    }

    /// All the cells, if they were given as floats.
    pub(crate) fn floats(&self) -> Option<&[f64]> {
        match &self.cells {
            Cells::Floats(cells) => Some(cells),
            Cells::Exact(_) => None,
        }
    }
}

fn check_shape(columns: usize, cells: usize) -> Result<(), Error> {
    if columns == 0 || !cells.is_multiple_of(columns) {
        return Err(Error::of(
            MessageKind::Invalid,
            format!("{cells} numbers do not make rows of {columns}"),
        ));
    }
    Ok(())
}
