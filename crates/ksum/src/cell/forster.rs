//! Forster's transform: a basis in which some rows, each scaled to length 1, point evenly in all directions.
//!
//! The rows are then in *radial isotropic position*. Wherever the point is, a fair share of them is far from
//! zero there, so even a coarse box in that basis settles them. No such basis exists if too many of the rows
//! lie in one subspace, which is then called *heavy*.
//!
//! Floats find the basis, and it is rounded to integers. Any basis is sound, so a poor one only costs
//! questions.

use super::basis::substitute;
use super::dense::Square;
use crate::error::Stop;
use crate::form::Linear;
use crate::limits::Watch;
use crate::number::Integer;
use crate::number::integer::power_of_two;
use crate::proof::boxes::Frame;

/// The most steps of Tyler's iteration. A guess.
const MAX_ITERATIONS: usize = 24;
/// The rows count as isotropic once none has more than this many times the mean leverage. A guess.
const MAX_LEVERAGE: f64 = 2.0;
/// The least pivot of a Cholesky factor, as a share of its diagonal entry: a few rounding errors.
const LEAST_PIVOT: f64 = 1e-15;
/// The roundings that are tried, in bits after the point. Coarse ones keep the questions short and narrow. A
/// guess.
const PRECISIONS: [i32; 4] = [0, 1, 3, 6];
/// A finer rounding must promise to save this many questions for each coordinate. A guess.
const LEAST_SAVING: f64 = 0.5;

/// The transform of some rows, which must span the coordinates of a frame.
pub(crate) struct Forster {
    /// The frame's coordinates that are not zero. Everything below is in these.
    coordinates: Vec<usize>,
    rows: Vec<Vec<(usize, f64)>>,
    /// Lower triangular. It takes a row to its coefficients in the new basis.
    transform: Square,
    /// For each coordinate, the exponent of the rows' typical coefficient.
    exponents: Vec<i32>,
    /// Each row's leverage over the mean. All are 1 in exact isotropic position.
    leverages: Vec<f64>,
}

impl Forster {
    /// Scales each row down by its leverage until the leverages are even, which is Tyler's iteration.
    pub(crate) fn new(frame: &Frame, rows: &[Linear], watch: &Watch) -> Result<Self, Stop> {
        let coordinates: Vec<_> = (0..frame.forms.len()).filter(|&at| !frame.forms[at].is_zero()).collect();
        let restrict = |row: &Linear| -> Vec<_> {
            row.floats()
                .filter_map(|(at, value)| Some((coordinates.binary_search(&at).ok()?, value)))
                .collect()
        };
        let rows: Vec<_> = rows.iter().map(restrict).collect();
        let mean_leverage = coordinates.len() as f64 / rows.len() as f64;
        let mut weights = vec![1.0; rows.len()];
        let mut iterations = 0;
        loop {
            let mut moments = Square::zeros(coordinates.len());
            for (row, &weight) in rows.iter().zip(&weights) {
                watch.check()?;
                moments.add_outer(weight, row);
            }
            let transform = moments.cholesky(LEAST_PIVOT).inverse_factor();
            let inverse = transform.gram();
            let leverage = |(row, weight): (&Vec<_>, &f64)| weight * inverse.quadratic(row) / mean_leverage;
            let leverages: Vec<_> = rows.iter().zip(&weights).map(leverage).collect();
            iterations += 1;
            if iterations == MAX_ITERATIONS || leverages.iter().all(|&leverage| leverage <= MAX_LEVERAGE) {
                let exponents =
                    (0..coordinates.len()).map(|at| exponent(moments.rows[at][at].sqrt())).collect();
                return Ok(Forster { coordinates, rows, transform, exponents, leverages });
            }
            for (weight, leverage) in weights.iter_mut().zip(leverages) {
                *weight /= leverage.max(1e-3);
            }
        }
    }

    /// Whether this row seems to lie outside a heavy subspace. Such rows must account for the other
    /// directions between them, so no scaling brings their leverage down. None does if the rows are
    /// isotropic.
    pub(crate) fn is_outlier(&self, row: usize) -> bool {
        self.leverages[row] > MAX_LEVERAGE
    }

    /// A frame that carries the same rows as `frame`, in the rounding of the new basis that promises the
    /// fewest questions. That is `frame` itself if its own basis is about as good.
    pub(crate) fn apply(&self, frame: Frame) -> Frame {
        let identity = (0..self.coordinates.len()).map(|at| vec![(at, 1.0)]).collect();
        let mut least_cost = self.cost(&Rounded { columns: identity });
        let mut best = None;
        for rounded in PRECISIONS.into_iter().filter_map(|precision| self.round(precision)) {
            let cost = self.cost(&rounded);
            if cost < least_cost - LEAST_SAVING {
                least_cost = cost;
                best = Some(rounded);
            }
        }
        match best {
            Some(rounded) => self.change_basis(&frame, &rounded),
            None => frame,
        }
    }

    /// `None` if an entry is too large, or is not a number.
    fn round(&self, precision: i32) -> Option<Rounded> {
        /// An entry must fit an `i64`.
        const MAX_ENTRY: f64 = (1u64 << 60) as f64;
        let mut columns = vec![Vec::new(); self.coordinates.len()];
        for (at, row) in self.transform.rows.iter().enumerate() {
            let entry =
                |column: usize| row[column] * power_of_two((self.exponents[column] + precision).into());
            let stretch = power_of_two(exponent(entry(at)).max(0).into()) / entry(at);
            for (column, terms) in columns[..=at].iter_mut().enumerate() {
                let value = (stretch * entry(column)).round();
                if value.is_nan() || value.abs() >= MAX_ENTRY {
                    return None;
                }
                if value != 0.0 {
                    terms.push((at, value));
                }
            }
        }
        Some(Rounded { columns })
    }

    /// The halvings of each side of a box that it takes to settle a typical row, up to a constant: the mean
    /// logarithm of the rows' 1-norms, when the basis is scaled to determinant 1.
    fn cost(&self, Rounded { columns }: &Rounded) -> f64 {
        let mut image = vec![0.0; columns.len()];
        let mut log_norm = |row: &Vec<(usize, f64)>| {
            image.fill(0.0);
            for &(column, value) in row {
                let value = value * power_of_two(-i64::from(self.exponents[column]));
                for &(at, entry) in &columns[column] {
                    image[at] += value * entry;
                }
            }
            rough_log2(image.iter().map(|entry| entry.abs()).sum())
        };
        let norms: f64 = self.rows.iter().map(&mut log_norm).sum();
        let determinant: f64 = columns.iter().map(|column| rough_log2(column[0].1)).sum();
        norms / self.rows.len() as f64 - determinant / columns.len() as f64
    }

    /// The old coordinates z are given in the new ones y by the rounded columns. Back-substitution gives
    /// y in z, and it stays in the integers once scaled by the product of the diagonal.
    fn change_basis(&self, frame: &Frame, Rounded { columns }: &Rounded) -> Frame {
        let dimension = frame.forms.len();
        let top = self.exponents.iter().copied().max().unwrap_or(0);
        let mut inverse = vec![Linear::default(); dimension];
        for ((&at, column), &own) in self.coordinates.iter().zip(columns).zip(&self.exponents) {
            let term = |&(row, value): &(usize, f64)| {
                (self.coordinates[row], Integer::from(value as i64) << (top - own) as usize)
            };
            inverse[at] = Linear::new(column.iter().map(term));
        }
        let diagonal_bits = |at: usize| inverse[at].terms()[0].1.trailing_zeros().unwrap_or(0);
        let shift: usize = self.coordinates.iter().map(|&at| diagonal_bits(at)).sum();
        let divide = |form: Linear, bits: usize| {
            Linear::new(form.into_terms().into_iter().map(|(at, value)| (at, value >> bits)))
        };
        let mut forms = vec![Linear::default(); dimension];
        for &at in self.coordinates.iter().rev() {
            let later = substitute(&inverse[at], &forms);
            forms[at] = divide(
                frame.forms[at].combine(&(Integer::ONE << shift), &later, &Integer::NEG_ONE),
                diagonal_bits(at),
            );
        }
        let values = forms.iter().flat_map(Linear::terms).filter_map(|term| term.1.trailing_zeros());
        let spare = values.fold(shift, usize::min);
        Frame {
            factor: &frame.factor << (shift - spare),
            forms: forms.into_iter().map(|form| divide(form, spare)).collect(),
            inverse: Some(inverse),
        }
    }
}

/// The transform with integer entries and powers of two on the diagonal, for rows whose coefficients
/// are divided by 2^[`Forster::exponents`].
struct Rounded {
    /// The entries that are not zero. Each column starts with the diagonal.
    columns: Vec<Vec<(usize, f64)>>,
}

/// The power of two nearest to a positive float, by its exponent. It is clamped far inside the range of
/// floats.
fn exponent(value: f64) -> i32 {
    (rough_log2(value).round() as i32).clamp(-400, 400)
}

/// Within 0.09 of the logarithm, and exact at powers of two. Unlike `f64::log2`, it is the same on every
/// system.
fn rough_log2(value: f64) -> f64 {
    value.abs().to_bits() as f64 / (1u64 << 52) as f64 - 1023.0
}
