//! Matrices of floats, and the loops over their rows.
//!
//! Every back end works on the same eight lanes, adds them up in the same order and never fuses a product
//! with a sum. So all machines get the same bits, and take the same path through a search.

use std::ops::{Index, IndexMut};

use fearless_simd::{Simd, SimdBase, f64x8};

const LANES: usize = 8;
const CACHE_LINE: usize = 64;

/// Rows that start on a cache line, and are filled up to the next one with zeros.
pub(super) struct Matrix<T = f64> {
    entries: Vec<T>,
    start: usize,
    stride: usize,
}

impl<T: Copy + Default> Matrix<T> {
    pub(super) fn new(rows: usize, columns: usize) -> Self {
        let per_line = CACHE_LINE / size_of::<T>();
        let stride = columns.next_multiple_of(per_line);
        let entries = vec![T::default(); rows * stride + per_line];
        let start = entries.as_ptr().align_offset(CACHE_LINE).min(per_line);
        Matrix { entries, start, stride }
    }

    /// The length of a row with its zeros.
    #[inline(always)]
    pub(super) fn stride(&self) -> usize {
        self.stride
    }

    /// All rows from this one on, end to end.
    #[inline(always)]
    pub(super) fn rows_from(&mut self, row: usize) -> &mut [T] {
        let end = self.entries.len() - CACHE_LINE / size_of::<T>() + self.start;
        &mut self.entries[self.start + row * self.stride..end]
    }

    /// Two rows, of which the first lies before the second.
    #[inline(always)]
    pub(super) fn pair(&mut self, first: usize, second: usize) -> (&mut [T], &mut [T]) {
        let stride = self.stride;
        let (before, after) = self.rows_from(first).split_at_mut((second - first) * stride);
        (&mut before[..stride], &mut after[..stride])
    }

    #[inline(always)]
    pub(super) fn swap_rows(&mut self, first: usize, second: usize) {
        let (first, second) = self.pair(first, second);
        first.swap_with_slice(second);
    }
}

impl Clone for Matrix {
    fn clone(&self) -> Self {
        let length = self.entries.len() - LANES;
        let mut copy = Matrix::new(length / self.stride, self.stride);
        copy.rows_from(0).copy_from_slice(&self.entries[self.start..][..length]);
        copy
    }
}

impl<T> Index<usize> for Matrix<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, row: usize) -> &[T] {
        &self.entries[self.start + row * self.stride..][..self.stride]
    }
}

impl<T> IndexMut<usize> for Matrix<T> {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.entries[self.start + row * self.stride..][..self.stride]
    }
}

/// The first `length` entries of a row, and the rest of their last vector.
#[inline(always)]
pub(super) fn head(row: &[f64], length: usize) -> &[f64] {
    &row[..length.next_multiple_of(LANES)]
}

/// `row` += `factor`·`other`, as far as the shorter goes.
#[inline(always)]
pub(super) fn add_multiple<S: Simd>(simd: S, row: &mut [f64], factor: f64, other: &[f64]) {
    for (row, other) in row.as_chunks_mut::<LANES>().0.iter_mut().zip(other.as_chunks::<LANES>().0) {
        (f64x8::load_array_ref(simd, row) + f64x8::load_array_ref(simd, other) * factor).store_array(row);
    }
}

/// `sum` = `row` + `factor`·`other`, as far as the shortest goes.
#[inline(always)]
pub(super) fn set_sum<S: Simd>(simd: S, sum: &mut [f64], row: &[f64], factor: f64, other: &[f64]) {
    let terms = row.as_chunks::<LANES>().0.iter().zip(other.as_chunks::<LANES>().0);
    for (sum, (row, other)) in sum.as_chunks_mut::<LANES>().0.iter_mut().zip(terms) {
        (f64x8::load_array_ref(simd, row) + f64x8::load_array_ref(simd, other) * factor).store_array(sum);
    }
}

#[inline(always)]
pub(super) fn dot<S: Simd>(simd: S, one: &[f64], other: &[f64]) -> f64 {
    let mut sums = f64x8::splat(simd, 0.0);
    for (one, other) in one.as_chunks::<LANES>().0.iter().zip(other.as_chunks::<LANES>().0) {
        sums += f64x8::load_array_ref(simd, one) * f64x8::load_array_ref(simd, other);
    }
    total(sums.to_array())
}

/// The sum of the entries' magnitudes.
#[inline(always)]
pub(super) fn one_norm<S: Simd>(simd: S, row: &[f64]) -> f64 {
    let mut sums = f64x8::splat(simd, 0.0);
    for entries in row.as_chunks::<LANES>().0 {
        sums += f64x8::load_array_ref(simd, entries).abs();
    }
    total(sums.to_array())
}

#[inline(always)]
fn total([a, b, c, d, e, f, g, h]: [f64; LANES]) -> f64 {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// The nearest integer, or a number of at least 2^51 in size. Unlike `round`, it is no call on any CPU.
#[inline(always)]
pub(super) fn nearest(value: f64) -> f64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (value + SHIFT) - SHIFT
}
