//! Points that are borrowed from the caller, and read a part at a time.
//!
//! With few hyperplanes in many dimensions, one copy of the points costs as much as locating them. So the
//! points stay where they are, and each thread converts only the few that it is working on.

use std::borrow::Cow;
use std::ops::Range;

use super::exact::{IntegerVectors, Vectors, spread};
use crate::error::Error;
use crate::message::MessageKind;
use crate::number::{Matrix, Number, integer};

/// Points, one after another, borrowed from a [`Matrix`] or from a slice of floats.
///
/// Floats count as their binary values. NaN or infinity is an error when the points are used.
#[derive(Clone, Copy, Debug)]
pub struct Points<'a> {
    dimension: usize,
    /// The position of the first point in `cells`.
    first: usize,
    len: usize,
    cells: Cells<'a>,
}

#[derive(Clone, Copy, Debug)]
enum Cells<'a> {
    Doubles(&'a [f64]),
    Singles(&'a [f32]),
    Numbers(&'a Matrix),
}

impl<'a> From<&'a Matrix> for Points<'a> {
    fn from(matrix: &'a Matrix) -> Self {
        let cells = matrix.floats().map_or(Cells::Numbers(matrix), Cells::Doubles);
        Points { dimension: matrix.columns(), first: 0, len: matrix.rows(), cells }
    }
}

impl<'a> Points<'a> {
    /// Points of `dimension` doubles each.
    ///
    /// # Errors
    /// [`Error::InvalidRequest`] if `dimension` is 0, or does not divide the number of coordinates.
    pub fn from_f64(dimension: usize, coordinates: &'a [f64]) -> Result<Self, Error> {
        Self::new(dimension, coordinates.len(), Cells::Doubles(coordinates))
    }

    /// Points of `dimension` singles each.
    ///
    /// # Errors
    /// [`Error::InvalidRequest`] if `dimension` is 0, or does not divide the number of coordinates.
    pub fn from_f32(dimension: usize, coordinates: &'a [f32]) -> Result<Self, Error> {
        Self::new(dimension, coordinates.len(), Cells::Singles(coordinates))
    }

    fn new(dimension: usize, numbers: usize, cells: Cells<'a>) -> Result<Self, Error> {
        if dimension == 0 || !numbers.is_multiple_of(dimension) {
            let text = format!("{numbers} numbers do not make points of {dimension}");
            return Err(Error::of(MessageKind::WrongShape, text));
        }
        Ok(Points { dimension, first: 0, len: numbers / dimension, cells })
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of coordinates of a point.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The points at these positions.
    ///
    /// # Panics
    /// If there are no such points.
    pub fn slice(&self, positions: Range<usize>) -> Self {
        assert!(positions.start <= positions.end && positions.end <= self.len, "no such points");
        Points { first: self.first + positions.start, len: positions.len(), ..*self }
    }

    pub(super) fn are_floats(&self) -> bool {
        !matches!(self.cells, Cells::Numbers(_))
    }

    pub(super) fn read(&self) -> Result<ReadPoints<'a>, Error> {
        let span = self.first * self.dimension..(self.first + self.len) * self.dimension;
        let doubles: Cow<[f64]> = match self.cells {
            Cells::Doubles(cells) => cells[span].into(),
            Cells::Singles(cells) => cells[span].iter().map(|&cell| f64::from(cell)).collect(),
            Cells::Numbers(matrix) => return read_numbers(matrix, self.first..self.first + self.len),
        };
        // A loop with no early exit can use vector instructions.
        if !doubles.iter().fold(true, |finite, cell| finite & cell.is_finite())
            && let Some(at) = doubles.iter().position(|cell| !cell.is_finite())
        {
            let row = self.first + at / self.dimension;
            let cell = doubles[at];
            let text = format!("row {row} (from 0) holds {cell}, which is not a finite number");
            return Err(Error::of(MessageKind::NotFinite, text));
        }
        Ok(ReadPoints::Doubles(self.dimension, doubles))
    }

    /// At most `count` of the points, from all over.
    pub(super) fn read_sample(&self, count: usize) -> Result<ReadPoints<'static>, Error> {
        let positions = spread(self.len, count);
        if let Cells::Numbers(matrix) = self.cells {
            return read_numbers(matrix, positions.map(|position| self.first + position));
        }
        let mut doubles = Vec::new();
        for position in positions {
            doubles.extend(self.slice(position..position + 1).read()?.view().get(0).tail);
        }
        Ok(ReadPoints::Doubles(self.dimension, doubles.into()))
    }
}

fn read_numbers(matrix: &Matrix, rows: impl Iterator<Item = usize>) -> Result<ReadPoints<'static>, Error> {
    let mut vectors = IntegerVectors::with_capacity(matrix.columns() + 1, rows.size_hint().0);
    let one = [Number::from(1)];
    for row in rows {
        vectors.push(integer::to_integers(one.iter().chain(&matrix.row(row)), u64::MAX)?.0);
    }
    Ok(ReadPoints::Integers(vectors))
}

/// Points that have been checked and converted to vectors.
pub(super) enum ReadPoints<'a> {
    Doubles(usize, Cow<'a, [f64]>),
    Integers(IntegerVectors),
}

impl ReadPoints<'_> {
    pub(super) fn view(&self) -> Vectors<'_> {
        match self {
            ReadPoints::Doubles(dimension, doubles) => Vectors::of_points(*dimension, doubles),
            ReadPoints::Integers(vectors) => vectors.view(),
        }
    }
}
