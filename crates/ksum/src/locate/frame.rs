//! The coordinates in which vectors are rounded to single precision, and the error of their products.
//!
//! The fast paths multiply *rounded* vectors: singles, scaled to length 1. One constant then bounds the error
//! of every product. That bound is useful only if typical products are far above it, so a [`Frame`] first
//! moves the origin to where the data is, and scales each column by a power of two. Neither changes any true
//! product, so a poor frame costs time and never an answer.

use fearless_simd::{Level as Backend, dispatch};

use super::exact::{self, Dyadic, Vector, Vectors};
use crate::number::integer::{bit_length, power_of_two, scaled_float};

/// Entries of a rounded vector below 2^-60 are flushed to zero, so no product of two is subnormal.
const SMALLEST_ENTRY: f32 = 1.0 / (1u64 << 60) as f32;
/// The error allowed in the constant term of a hyperplane after the origin has moved, as a part of its
/// length.
const MOVED_ERROR: f64 = 1.0 / (1u64 << 40) as f64;

/// A bound on the error of a product of two rounded vectors, summed in singles in any order.
///
/// With u = 2^-24, a rounded entry is that of a true vector of length 1 ± 2^-35, times 1 ± (u + 2^-50),
/// or is flushed and off by 2^-60. One entry may be off by [`MOVED_ERROR`] more. Each of the n terms meets at
/// most n more roundings, fused or not. As (n + 2)·u < 2^-7, the error is below
/// (n + 2)·u·1.008·Σ|a_j·x_j| + n·2^-58 + 2^-39, underflow included, and the sum is at most 1 + 2^-33 by
/// Cauchy–Schwarz. One more u covers the small terms.
pub(super) fn product_error(width: usize) -> f32 {
    (width + 3) as f32 * 1.01 * (f32::EPSILON / 2.0)
}

/// An origin, and a power of two for each column.
#[derive(Clone, Debug)]
pub(super) struct Frame {
    /// What is subtracted from each point.
    origin: Vec<f64>,
    is_moved: bool,
    hyperplanes: Scales,
    /// The inverses of the hyperplanes' scales.
    points: Scales,
}

#[derive(Clone, Debug)]
struct Scales {
    /// `None` stands for a factor of zero: points lose the columns that no hyperplane uses.
    exponents: Vec<Option<i64>>,
    /// The same as doubles, or NaN where a double cannot hold one.
    factors: Vec<f64>,
}

impl Scales {
    fn new(exponents: Vec<Option<i64>>) -> Self {
        let factor = |exponent: i64| if exponent.abs() <= 1000 { power_of_two(exponent) } else { f64::NAN };
        Scales { factors: exponents.iter().map(|exponent| exponent.map_or(0.0, factor)).collect(), exponents }
    }
}

impl Frame {
    /// The frame at `origin` in which the columns of `hyperplanes` are of similar size.
    pub(super) fn new(hyperplanes: Vectors, origin: Option<Vec<f64>>) -> Self {
        let exponents = column_exponents(hyperplanes, origin.as_deref());
        Frame {
            is_moved: origin.is_some(),
            origin: origin.unwrap_or_else(|| vec![0.0; hyperplanes.width() - 1]),
            hyperplanes: Scales::new(exponents.iter().map(|exponent| Some(-exponent.unwrap_or(0))).collect()),
            points: Scales::new(exponents),
        }
    }

    /// What each coefficient of a hyperplane, other than the constant, is multiplied by.
    pub(super) fn normal_factors(&self) -> &[f64] {
        &self.hyperplanes.factors[1..]
    }

    /// Writes the rounded hyperplane. It is all zero only if the hyperplane is.
    #[inline]
    pub(super) fn round_hyperplane(&self, hyperplane: Vector, rounded: &mut [f32]) {
        let factors = &self.hyperplanes.factors;
        let (head, error) = match (self.is_moved, hyperplane.integers) {
            (false, _) => (hyperplane.head, 0.0),
            (true, None) => value_at(hyperplane, &self.origin),
            (true, Some(_)) => (f64::NAN, 0.0),
        };
        let length = normalise::<false>(head, hyperplane.tail, &self.origin, factors, rounded);
        if !length.is_some_and(|length| error * factors[0] <= MOVED_ERROR * length) {
            self.round_hyperplane_exactly(hyperplane, rounded);
        }
    }

    /// Writes the rounded point.
    #[inline(always)]
    pub(super) fn round_point(&self, point: Vector, rounded: &mut [f32]) {
        // The difference of two exact doubles has a small relative error. That of two rounded ones has not.
        let can_subtract = !self.is_moved || point.integers.is_none();
        let factors = &self.points.factors;
        if !can_subtract
            || normalise::<true>(point.head, point.tail, &self.origin, factors, rounded).is_none()
        {
            self.round_point_exactly(point, rounded);
        }
    }

    /// The rounded points, one after another.
    pub(super) fn round_points(&self, backend: Backend, points: Vectors) -> Vec<f32> {
        let mut rounded = vec![0.0; points.len() * points.width()];
        dispatch!(backend, _simd => {
            for (position, rounded) in rounded.chunks_exact_mut(points.width()).enumerate() {
                self.round_point(points.get(position), rounded);
            }
        });
        rounded
    }

    #[inline(never)]
    fn round_hyperplane_exactly(&self, hyperplane: Vector, rounded: &mut [f32]) {
        let mut entries: Vec<_> = (0..hyperplane.width()).map(|column| hyperplane.dyadic(column)).collect();
        if self.is_moved {
            let origin = std::iter::once(&1.0).chain(&self.origin).map(|&entry| exact::dyadic(entry));
            entries[0] = exact::sum(entries.iter().cloned().zip(origin).map(|(a, x)| exact::times(a, x)));
        }
        normalise_exactly(&entries, &self.hyperplanes, rounded);
    }

    #[inline(never)]
    fn round_point_exactly(&self, point: Vector, rounded: &mut [f32]) {
        let entry = |column: usize| {
            if column == 0 || !self.is_moved {
                return point.dyadic(column);
            }
            let offset = exact::times(point.dyadic(0), exact::dyadic(-self.origin[column - 1]));
            exact::sum([point.dyadic(column), offset])
        };
        normalise_exactly(&(0..point.width()).map(entry).collect::<Vec<_>>(), &self.points, rounded);
    }
}

/// Each column's typical size beside the largest entry of its hyperplane, as an exponent: the median of a
/// sample. `None` marks a column that is all zero.
fn column_exponents(hyperplanes: Vectors, origin: Option<&[f64]>) -> Vec<Option<i64>> {
    /// A few bits below the precision of a double.
    const NEGLIGIBLE_GAP: i64 = -56;
    let width = hyperplanes.width();
    let exponent = |entry: f64| {
        if entry != 0.0 && entry.is_finite() { Some((entry.abs().to_bits() >> 52) as i64) } else { None }
    };
    let mut gaps = vec![Vec::new(); width];
    for hyperplane in hyperplanes.sample(if width <= 8 { 255 } else { 31 }) {
        let head = origin.map_or(hyperplane.head, |origin| value_at(hyperplane, origin).0);
        let exponents = std::iter::once(head).chain(hyperplane.tail.iter().copied()).map(exponent);
        let largest = exponents.clone().flatten().max().unwrap_or(0);
        for (gaps, exponent) in gaps.iter_mut().zip(exponents) {
            if let Some(exponent) = exponent {
                gaps.push(exponent - largest);
            }
        }
    }
    let median = |(column, mut gaps): (usize, Vec<i64>)| {
        gaps.sort_unstable();
        match (gaps.get(gaps.len() / 2), origin) {
            (Some(&gap), _) => Some(gap),
            // The hyperplanes seem to pass through the new origin exactly. Doubles cannot prove that, so the
            // column stays, but it is made too small to drown the others at a point near that origin.
            (None, Some(origin)) if column == 0 => {
                let is_concurrent =
                    hyperplanes.iter().all(|hyperplane| value_at(hyperplane, origin).0 == 0.0);
                Some(if is_concurrent { NEGLIGIBLE_GAP } else { 0 })
            }
            (None, _) if hyperplanes.iter().any(|hyperplane| hyperplane.double(column) != 0.0) => Some(0),
            (None, _) => None,
        }
    };
    gaps.into_iter().enumerate().map(median).collect()
}

/// The value of a hyperplane's doubles at a point, as if in twice the precision, and a bound on its error
/// beyond one last rounding. This is Dot2, with the bound of Ogita, Rump and Oishi, "Accurate Sum and Dot
/// Product": each product and each sum is split into its double and its exact error, and the errors are added
/// up.
fn value_at(hyperplane: Vector, point: &[f64]) -> (f64, f64) {
    let mut sum = hyperplane.head;
    let mut errors = 0.0;
    let mut size = hyperplane.head.abs();
    for (&coefficient, &coordinate) in hyperplane.tail.iter().zip(point) {
        let product = coefficient * coordinate;
        let next = sum + product;
        let added = next - sum;
        errors += ((sum - (next - added)) + (product - added)) + coefficient.mul_add(coordinate, -product);
        sum = next;
        size += product.abs();
    }
    // The n errors add up to at most about n·2^-53·size, and adding them loses at most about n·2^-53 of that.
    // The bound is four times as much. The last term covers underflow.
    let terms = hyperplane.width() as f64;
    (sum + errors, (terms * f64::EPSILON) * (terms * f64::EPSILON) * size + terms * f64::MIN_POSITIVE)
}

/// Scales the entries by `factors` and to length 1, after subtracting `origin` from the tail if `SUBTRACT`.
/// Gives the length before, or `None` if that is so extreme that overflow or underflow may have mattered.
#[inline(always)]
fn normalise<const SUBTRACT: bool>(
    head: f64,
    tail: &[f64],
    origin: &[f64],
    factors: &[f64],
    rounded: &mut [f32],
) -> Option<f64> {
    const LANES: usize = 16;
    let scaled =
        |entry: f64, origin: f64, factor: f64| (if SUBTRACT { entry - origin } else { entry }) * factor;
    let head = head * factors[0];
    let factors = &factors[1..][..tail.len()];
    let origin = &origin[..tail.len()];
    let mut squares = head * head;
    let whole = tail.len() / LANES * LANES;
    if whole > 0 {
        let mut sums = [0.0; LANES];
        let chunks = tail.as_chunks::<LANES>().0.iter().zip(origin.as_chunks::<LANES>().0);
        for ((tail, origin), factors) in chunks.zip(factors.as_chunks::<LANES>().0) {
            for lane in 0..LANES {
                let entry = scaled(tail[lane], origin[lane], factors[lane]);
                sums[lane] += entry * entry;
            }
        }
        let sums: [f64; 8] = std::array::from_fn(|lane| sums[lane] + sums[lane + 8]);
        let sums: [f64; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
        squares += (sums[0] + sums[2]) + (sums[1] + sums[3]);
    }
    for axis in whole..tail.len() {
        let entry = scaled(tail[axis], origin[axis], factors[axis]);
        squares += entry * entry;
    }
    if !(1e-200..1e300).contains(&squares) {
        return None;
    }
    let length = squares.sqrt();
    let inverse = 1.0 / length;
    let (first, rest) = rounded.split_first_mut()?;
    *first = flushed(head * inverse);
    for (((rounded, &entry), &origin), &factor) in rest.iter_mut().zip(tail).zip(origin).zip(factors) {
        *rounded = flushed(scaled(entry, origin, factor) * inverse);
    }
    Some(length)
}

/// The same for entries of any size.
fn normalise_exactly(entries: &[Dyadic], scales: &Scales, rounded: &mut [f32]) {
    /// An entry this many bits below the largest is flushed in the end anyway.
    const NEGLIGIBLE_BITS: i64 = 400;
    let top = |((mantissa, exponent), scale): (&Dyadic, &Option<i64>)| {
        if mantissa.is_zero() {
            return None;
        }
        Some(bit_length(mantissa) as i64 + exponent + (*scale)?)
    };
    let tops = entries.iter().zip(&scales.exponents).map(top);
    let Some(largest) = tops.clone().flatten().max() else { return rounded.fill(0.0) };
    let double = |((mantissa, _), top): (&Dyadic, Option<i64>)| {
        let top = top.filter(|top| largest - top < NEGLIGIBLE_BITS);
        top.map_or(0.0, |top| scaled_float(mantissa, bit_length(mantissa)) * power_of_two(top - largest))
    };
    let doubles: Vec<f64> = entries.iter().zip(tops).map(double).collect();
    let length = doubles.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
    for (rounded, entry) in rounded.iter_mut().zip(doubles) {
        *rounded = flushed(entry / length);
    }
}

#[inline(always)]
fn flushed(entry: f64) -> f32 {
    if (entry as f32).abs() < SMALLEST_ENTRY { 0.0 } else { entry as f32 }
}
