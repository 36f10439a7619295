//! A QR factorisation in floats, of columns that come and go.
//!
//! The least-squares search adds or removes one fact at each step. Updating the factorisation takes d²
//! operations, where a new one would take d³. Like all of [`dense`](crate::cell::dense), it gives the same
//! bits on every machine.

use crate::cell::dense::{LANES, Sparse, add_multiple, dot, sparse_dot};

/// A column that is nearer than this to the span of the others is refused. A guess.
const LEAST_HEIGHT: f64 = 1e-11;

#[inline(always)]
fn rotate(upper: &mut [f64], lower: &mut [f64], cosine: f64, sine: f64) {
    for (upper, lower) in upper.as_chunks_mut::<LANES>().0.iter_mut().zip(lower.as_chunks_mut::<LANES>().0) {
        let a = *upper;
        let b = *lower;
        *upper = std::array::from_fn(|lane| cosine * a[lane] + sine * b[lane]);
        *lower = std::array::from_fn(|lane| cosine * b[lane] - sine * a[lane]);
    }
}

/// Orthonormal axes, of which the first few span the columns, and the columns' triangle on them.
#[derive(Clone)]
pub(super) struct Qr {
    dimension: usize,
    width: usize,
    axes: Vec<f64>,
    /// By rows. It is zero outside the triangle.
    triangle: Vec<f64>,
    columns: usize,
}

impl Qr {
    pub(super) fn new(dimension: usize) -> Self {
        let width = dimension.next_multiple_of(LANES);
        let mut axes = vec![0.0; dimension * width];
        for at in 0..dimension {
            axes[at * width + at] = 1.0;
        }
        Qr { dimension, width, axes, triangle: vec![0.0; dimension * width], columns: 0 }
    }

    /// A vector's part along each axis.
    #[inline(always)]
    pub(super) fn parts(&self, vector: &Sparse) -> Vec<f64> {
        self.axes.chunks_exact(self.width).map(|axis| sparse_dot(vector, axis)).collect()
    }

    /// What the columns cannot make of the vector with these parts, and its length.
    #[inline(always)]
    pub(super) fn remainder(&self, parts: &[f64]) -> (Vec<f64>, f64) {
        let mut remainder = vec![0.0; self.width];
        let mut square = 0.0;
        for (axis, &part) in self.axes.chunks_exact(self.width).zip(parts).skip(self.columns) {
            if part != 0.0 {
                add_multiple(&mut remainder, part, axis);
                square += part * part;
            }
        }
        (remainder, square.sqrt())
    }

    /// The multipliers with which the columns come nearest to the vector with these parts.
    #[inline(always)]
    pub(super) fn solve(&self, parts: &[f64]) -> Vec<f64> {
        let mut multipliers = vec![0.0; self.columns.next_multiple_of(LANES)];
        for (at, row) in self.triangle.chunks_exact(self.width).enumerate().take(self.columns).rev() {
            let start = at / LANES * LANES;
            multipliers[at] = (parts[at] - dot(&row[start..], &multipliers[start..])) / row[at];
        }
        multipliers.truncate(self.columns);
        multipliers
    }

    /// Appends a column by one reflection, unless the others nearly make it.
    #[inline(always)]
    pub(super) fn push(&mut self, column: &Sparse) -> bool {
        let last = self.columns;
        let mut parts = self.parts(column);
        let height = parts[last..].iter().fold(0.0, |sum, part| sum + part * part).sqrt();
        if height.is_nan() || height < LEAST_HEIGHT {
            return false;
        }
        let diagonal = -height.copysign(parts[last]);
        for (row, &part) in parts[..last].iter().enumerate() {
            self.triangle[row * self.width + last] = part;
        }
        self.triangle[last * self.width + last] = diagonal;
        parts[last] -= diagonal;
        let (mirror, _) = self.remainder(&parts);
        let scale = 1.0 / (diagonal * parts[last]);
        for (axis, &part) in self.axes.chunks_exact_mut(self.width).zip(&parts).skip(last) {
            if part != 0.0 {
                add_multiple(axis, scale * part, &mirror);
            }
        }
        self.columns += 1;
        true
    }

    /// Takes a column out, and restores the triangle by rotations.
    #[inline(always)]
    pub(super) fn remove(&mut self, column: usize) {
        let width = self.width;
        let count = self.columns;
        for row in self.triangle.chunks_exact_mut(width).take(count) {
            row.copy_within(column + 1..count, column);
            row[count - 1] = 0.0;
        }
        self.columns -= 1;
        for at in column..self.columns {
            let (upper, lower) = self.triangle[at * width..][..2 * width].split_at_mut(width);
            let length = (upper[at] * upper[at] + lower[at] * lower[at]).sqrt();
            let cosine = upper[at] / length;
            let sine = lower[at] / length;
            let start = at / LANES * LANES;
            rotate(&mut upper[start..], &mut lower[start..], cosine, sine);
            lower[at] = 0.0;
            let (upper, lower) = self.axes[at * width..][..2 * width].split_at_mut(width);
            rotate(upper, lower, cosine, sine);
        }
    }

    pub(super) fn dimension(&self) -> usize {
        self.dimension
    }
}
