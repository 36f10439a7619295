//! A sum's row in three parts: its first ⌊k/2⌋ terms, its middle term if k is odd, and its last ⌊k/2⌋.
//!
//! The last part is negated, so a row is left + middle − right, with the target's constant.

use std::ops::Range;

use super::sum::Sum;
use super::tuples::{Rank, Tuples};
use crate::form::Linear;
use crate::number::{Integer, Sign};

/// Some consecutive terms of the rows. Its tuples are numbered in lexicographic order.
pub(crate) struct Part {
    pub(crate) coefficients: Vec<Integer>,
    /// The indices that its tuples draw from.
    pub(crate) range: Range<usize>,
    tuples: Tuples,
}

impl Part {
    /// `None` if there are too many tuples to number.
    pub(crate) fn new(coefficients: Vec<Integer>, range: Range<usize>) -> Option<Self> {
        let tuples = Tuples::new(range.len(), coefficients.len())?;
        usize::try_from(tuples.count()).ok()?;
        Some(Part { coefficients, range, tuples })
    }

    pub(crate) fn count(&self) -> usize {
        self.tuples.count() as usize
    }

    /// The indices of a tuple, whose number must be below the count.
    pub(crate) fn indices(&self, tuple: usize) -> impl Iterator<Item = usize> {
        self.tuples.tuple(tuple as Rank).map(|index| index + self.range.start)
    }

    /// The number of the tuple with these indices, if it is one of this part's.
    pub(crate) fn tuple(&self, indices: impl Iterator<Item = usize>) -> Option<usize> {
        let shifted: Option<Vec<_>> = indices.map(|index| index.checked_sub(self.range.start)).collect();
        self.tuples.rank(&shifted?).map(|rank| rank as usize)
    }
}

pub(crate) struct Split<'a> {
    pub(crate) sum: &'a Sum,
    /// The variable that each index stands for: a permutation, and the identity unless the sum is symmetric.
    pub(crate) labels: Vec<usize>,
    /// The left part and the right.
    pub(crate) sides: [Part; 2],
    /// For even k it has one tuple, which is empty.
    pub(crate) middle: Part,
}

impl<'a> Split<'a> {
    /// The parts, with each variable as its own label. `None` unless k is from 2 to n.
    pub(crate) fn new(sum: &'a Sum) -> Option<Self> {
        let k = sum.k;
        if k < 2 || k > sum.n {
            return None;
        }
        let half = k / 2;
        let spare = sum.n - k;
        let part = |places: Range<usize>, factor: i8| {
            let coefficients = sum.coefficients[places.clone()].iter().map(|a| a * factor).collect();
            Part::new(coefficients, places.start..places.end + spare)
        };
        let sides = [part(0..half, 1)?, part(k - half..k, -1)?];
        let middle = part(half..k - half, 1)?;
        Some(Split { sum, labels: (0..sum.n).collect(), sides, middle })
    }

    /// Whether all coefficients are equal, so that any labels give the same rows.
    pub(crate) fn is_symmetric(&self) -> bool {
        self.sum.coefficients.windows(2).all(|pair| pair[0] == pair[1])
    }

    /// The terms of one tuple of a part, negated if `sign` is negative.
    pub(crate) fn terms(
        &self,
        part: &Part,
        tuple: usize,
        sign: Sign,
    ) -> impl Iterator<Item = (usize, Integer)> {
        let signed = move |a: &Integer| if sign == Sign::Negative { -a } else { a.clone() };
        part.indices(tuple).map(|index| self.labels[index]).zip(part.coefficients.iter().map(signed))
    }

    /// The first tuple's sum minus the second's.
    pub(crate) fn difference(&self, part: &Part, first: usize, second: usize) -> Linear {
        Linear::new(self.terms(part, first, Sign::Positive).chain(self.terms(part, second, Sign::Negative)))
    }

    /// The term that stands for the target.
    pub(crate) fn constant(&self) -> (usize, Integer) {
        (self.sum.n, self.sum.unit_coefficient.clone())
    }

    /// The row that three tuples make, whose indices must ascend from each to the next.
    pub(crate) fn row(&self, left: usize, middle: usize, right: usize) -> Rank {
        let indices = self.sides[0].indices(left).chain(self.middle.indices(middle));
        let mut variables: Vec<_> =
            indices.chain(self.sides[1].indices(right)).map(|index| self.labels[index]).collect();
        variables.sort_unstable();
        self.sum.tuples.rank(&variables).expect("distinct indices have distinct labels")
    }
}
