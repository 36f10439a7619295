//! A shifted lattice that holds every solution, and its LLL reduction.
//!
//! Unknown i runs from 0 to its limit uᵢ. Lengths are measured after dividing coordinate i by uᵢ, so the
//! solutions lie in a cube of side 1, and within √n/2 of its centre.
//!
//! The vectors are exact integers, held in doubles. Their coordinates along the Gram-Schmidt directions are
//! rounded, and only decide which exact steps are taken. So rounding can spoil the reduction, but cannot
//! change the lattice.

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::meter::Meter;
use super::vectors::{Matrix, add_multiple, dot, head, nearest, one_norm};
use crate::find::model::{Flow, Halt};

/// Lovász's constant, at its customary value.
const DELTA: f64 = 0.99;
/// Below this, `nearest` gives integers. Doubles hold four times as much, which allows for the rounding of the
/// bound itself.
const EXACT_BELOW: f64 = (1u64 << 51) as f64;
/// A reduction that needs more steps than this times n² is going round in circles. A guess.
const MOST_STEPS: usize = 1000;

/// The end of a reduction for which doubles are too short.
pub(super) const IMPRECISE: Halt = Halt::Replan(f64::INFINITY);

#[derive(Clone)]
pub(super) struct Basis {
    pub(super) level: Level,
    pub(super) limits: Vec<f64>,
    /// The n basis vectors, and then the *offset*: one point of the shifted lattice.
    vectors: Matrix,
    /// The 1-norm of each.
    magnitudes: Vec<f64>,
    /// Their coordinates, which form a lower triangle. The offset's are taken from the cube's centre.
    pub(super) coordinates: Matrix,
    /// One over each entry of the diagonal.
    inverses: Vec<f64>,
}

impl Basis {
    /// All integer points.
    pub(super) fn new(limits: &[u32], level: Level) -> Self {
        let n = limits.len();
        let limits: Vec<f64> = limits.iter().map(|&limit| f64::from(limit)).collect();
        let mut vectors = Matrix::new(n + 1, n);
        let mut coordinates = Matrix::new(n + 1, n);
        for row in 0..n {
            vectors[row][row] = 1.0;
            coordinates[row][row] = 1.0 / limits[row];
            coordinates[n][row] = -0.5;
        }
        let mut magnitudes = vec![1.0; n];
        magnitudes.push(0.0);
        Basis { level, inverses: limits.clone(), limits, vectors, magnitudes, coordinates }
    }

    /// The number of unknowns, which is also the row of the offset.
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.limits.len()
    }

    /// The distance from the cube's centre to its corners.
    pub(super) fn radius(&self) -> f64 {
        (self.len() as f64).sqrt() / 2.0
    }

    /// The length of a Gram-Schmidt vector.
    #[inline(always)]
    pub(super) fn height(&self, row: usize) -> f64 {
        self.coordinates[row][row]
    }

    /// The first row from which on all heights exceed this one.
    pub(super) fn first_above(&self, height: f64) -> usize {
        (0..self.len()).rfind(|&row| self.height(row) <= height).map_or(0, |row| row + 1)
    }

    /// The squared distance from the centre to the offset, along the directions from this row on.
    pub(super) fn offset_from(&self, row: usize) -> f64 {
        self.coordinates[self.len()][row..].iter().map(|value| value * value).sum()
    }

    /// Some coordinates of a row, each in units of its direction's height.
    pub(super) fn in_heights(&self, row: usize, directions: Range<usize>, singles: &mut [f32]) {
        let pairs = self.coordinates[row][directions.clone()].iter().zip(&self.inverses[directions]);
        for (single, (coordinate, inverse)) in singles.iter_mut().zip(pairs) {
            *single = (coordinate * inverse) as f32;
        }
    }

    pub(super) fn integers(&self, row: usize) -> impl Iterator<Item = i128> {
        self.vectors[row][..self.len()].iter().map(|&entry| i128::from(entry as i64))
    }

    /// The offset plus these multiples of the first vectors, if that lies in the cube.
    pub(super) fn point_in_cube(&self, multiples: &[f64]) -> Option<Vec<u32>> {
        let mut point = Vec::new();
        for (column, offset) in self.integers(self.len()).enumerate() {
            let mut entry = offset;
            for (row, &multiple) in multiples.iter().enumerate() {
                entry += i128::from(multiple as i64) * i128::from(self.vectors[row][column] as i64);
            }
            if entry < 0 || entry > self.limits[column] as i128 {
                return None;
            }
            point.push(entry as u32);
        }
        Some(point)
    }

    /// A row as lengths are measured. Each entry is rounded once.
    pub(super) fn scale_into(&self, row: usize, scaled: &mut [f64]) {
        let shift = if row == self.len() { 0.5 } else { 0.0 };
        for ((scaled, entry), limit) in scaled.iter_mut().zip(&self.vectors[row]).zip(&self.limits) {
            *scaled = (entry - shift * limit) / limit;
        }
    }

    /// Adds these multiples of the vectors from `first` on to a later row.
    pub(super) fn add_to(&mut self, row: usize, first: usize, multiples: &[f64]) -> Flow {
        dispatch!(self.level, simd => {
            for (other, &multiple) in (first..).zip(multiples) {
                self.add_row(simd, row, multiple, other);
            }
            self.check_exact(simd, row)
        })
    }

    /// Multiplies a vector, which leaves a sublattice.
    pub(super) fn multiply(&mut self, row: usize, factor: f64) -> Flow {
        for entry in self.vectors[row].iter_mut().chain(&mut self.coordinates[row]) {
            *entry *= factor;
        }
        self.inverses[row] = 1.0 / self.height(row);
        self.magnitudes[row] *= factor;
        if self.magnitudes[row] < EXACT_BELOW { Ok(()) } else { Err(IMPRECISE) }
    }

    /// Moves a vector to an earlier row.
    pub(super) fn move_up(&mut self, from: usize, to: usize) {
        for row in (to + 1..=from).rev() {
            self.swap_with_previous(row);
        }
    }

    /// Another reduced basis of the same lattice, from a random order of the first `rows` vectors.
    pub(super) fn shuffle(&mut self, rows: usize, random: &mut ChaCha8Rng, meter: &mut Meter) -> Flow {
        for row in 1..rows {
            // Drawing a `u32` gives the same number on 32-bit machines.
            let other = random.random_range(0..=row as u32) as usize;
            if other < row {
                self.vectors.swap_rows(other, row);
                self.magnitudes.swap(other, row);
            }
        }
        self.orthogonalize(1, meter)?;
        self.reduce(0, rows, meter)?;
        self.refresh(meter)
    }

    /// Clears the rounding errors that the coordinates have gathered, and moves the offset near the centre.
    pub(super) fn refresh(&mut self, meter: &mut Meter) -> Flow {
        self.orthogonalize(1, meter)?;
        self.reduce(0, self.len(), meter)?;
        let work = dispatch!(self.level, simd => self.size_reduce(simd, self.len(), self.len()))?;
        meter.spend(work)
    }

    /// Shortens all rows from `end` on with the vectors before it.
    pub(super) fn shorten_from(&mut self, end: usize, meter: &mut Meter) -> Flow {
        for row in end..=self.len() {
            meter.spend(dispatch!(self.level, simd => self.size_reduce(simd, row, end))?)?;
        }
        Ok(())
    }

    /// Computes the coordinates from the exact vectors by the modified Gram-Schmidt process, and returns the
    /// directions. One pass gives good coordinates; the directions need two to be orthogonal.
    pub(super) fn orthogonalize(&mut self, passes: usize, meter: &mut Meter) -> Flow<Matrix> {
        let n = self.len();
        let mut directions = Matrix::new(n + 1, n);
        for row in 0..=n {
            self.scale_into(row, &mut directions[row]);
            let coordinates = &mut self.coordinates[row];
            coordinates.fill(0.0);
            let height = dispatch!(self.level, simd => {
                for _ in 0..passes {
                    for (earlier, coordinate) in coordinates[..row].iter_mut().enumerate() {
                        let (direction, rest) = directions.pair(earlier, row);
                        let along = dot(simd, rest, direction);
                        add_multiple(simd, rest, -along, direction);
                        *coordinate += along;
                    }
                }
                dot(simd, &directions[row], &directions[row]).sqrt()
            });
            if row < n {
                if !height.is_normal() {
                    return Err(IMPRECISE);
                }
                coordinates[row] = height;
                self.inverses[row] = 1.0 / height;
                for entry in &mut directions[row] {
                    *entry *= self.inverses[row];
                }
            }
            meter.spend(passes * row * (20 + n / 3))?;
        }
        Ok(directions)
    }

    /// LLL on the rows before `end`, of which those before `start` are reduced already.
    pub(super) fn reduce(&mut self, start: usize, end: usize, meter: &mut Meter) -> Flow {
        dispatch!(self.level, simd => self.reduce_with(simd, start, end, meter))
    }

    #[inline(always)]
    fn reduce_with<S: Simd>(&mut self, simd: S, start: usize, end: usize, meter: &mut Meter) -> Flow {
        let n = self.len();
        let mut row = start.max(1);
        for _ in 0..MOST_STEPS * n * n {
            if row >= end {
                return Ok(());
            }
            let above = self.height(row - 1);
            let along = self.coordinates[row][row - 1];
            let multiple = nearest(along * self.inverses[row - 1]);
            let rest = along - multiple * above;
            if rest * rest + self.height(row) * self.height(row) < DELTA * above * above {
                if multiple != 0.0 {
                    self.add_row(simd, row, -multiple, row - 1);
                    self.check_exact(simd, row)?;
                }
                self.swap_with_previous(row);
                meter.spend(80 + n + 2 * (n - row))?;
                row = (row - 1).max(1);
            } else {
                meter.spend(self.size_reduce(simd, row, row)?)?;
                row += 1;
            }
        }
        Err(IMPRECISE)
    }

    /// Subtracts the nearest multiple of each vector before `end`. Returns the work.
    #[inline(always)]
    fn size_reduce<S: Simd>(&mut self, simd: S, row: usize, end: usize) -> Flow<usize> {
        let mut work = 30 + 3 * end;
        for other in (0..end).rev() {
            let multiple = nearest(self.coordinates[row][other] * self.inverses[other]);
            if multiple != 0.0 {
                self.add_row(simd, row, -multiple, other);
                work += 20 + (self.len() + other) / 5;
            }
        }
        self.check_exact(simd, row)?;
        Ok(work)
    }

    /// Until `check_exact`, the row's magnitude is a bound on every number that has arisen in it.
    #[inline(always)]
    fn add_row<S: Simd>(&mut self, simd: S, row: usize, multiple: f64, earlier: usize) {
        let (source, target) = self.coordinates.pair(earlier, row);
        add_multiple(simd, target, multiple, head(source, earlier + 1));
        let (source, target) = self.vectors.pair(earlier, row);
        add_multiple(simd, target, multiple, source);
        self.magnitudes[row] += multiple.abs() * self.magnitudes[earlier];
    }

    #[inline(always)]
    fn check_exact<S: Simd>(&mut self, simd: S, row: usize) -> Flow {
        if self.magnitudes[row] < EXACT_BELOW {
            self.magnitudes[row] = one_norm(simd, &self.vectors[row]);
            Ok(())
        } else {
            Err(IMPRECISE)
        }
    }

    /// A reflection of two directions makes the coordinates a triangle again.
    #[inline(always)]
    fn swap_with_previous(&mut self, row: usize) {
        let previous = row - 1;
        self.vectors.swap_rows(previous, row);
        self.coordinates.swap_rows(previous, row);
        self.magnitudes.swap(previous, row);
        let along = self.coordinates[previous][previous];
        let across = self.coordinates[previous][row];
        let height = (along * along + across * across).sqrt();
        let inverse = 1.0 / height;
        let cosine = along * inverse;
        let sine = across * inverse;
        self.coordinates[previous][previous] = height;
        self.coordinates[previous][row] = 0.0;
        let stride = self.coordinates.stride();
        for later in self.coordinates.rows_from(row).chunks_exact_mut(stride) {
            let (first, second) = (later[previous], later[row]);
            later[previous] = cosine * first + sine * second;
            later[row] = sine * first - cosine * second;
        }
        self.inverses[previous] = inverse;
        self.inverses[row] = 1.0 / self.height(row);
    }
}
