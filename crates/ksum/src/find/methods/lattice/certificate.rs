//! Proves how far rounding can move a solution, so that a search in doubles can be complete.
//!
//! Let y be a solution, scaled and taken from the cube's centre, so that |yᵢ| ≤ 1/2 and ‖y‖ ≤ ρ = √n/2. It is
//! t + Σ cⱼ·bⱼ for the offset t, the basis vectors bⱼ and integers cⱼ. The search knows only rounded
//! directions Q, and rounded coordinates τ of t and rⱼ of bⱼ. Nothing is assumed about how they were made.
//! Three things are measured, each with the error of measuring it:
//!
//! - η ≥ ‖QQᵀ − I‖, how far the directions are from orthonormal;
//! - δ ≥ ‖bⱼ − rⱼQ‖/‖rⱼ‖ and ‖t − τQ‖/(‖τ‖ + ρ), how well the coordinates describe the vectors;
//! - K and A with Σ |cⱼ|·‖rⱼ‖ ≤ K·‖τ + Σ cⱼ·rⱼ‖ + A for all c, how much can cancel in a sum.
//!
//! Put v = τ + Σ cⱼ·rⱼ, T = ‖τ‖ + ρ and D = T + Σ |cⱼ|·‖rⱼ‖. Then ‖y − vQ‖ ≤ δD. With η ≤ 0.01 this gives
//! ‖v‖ ≤ 1.01(ρ + δD), so D ≤ T + A + 1.01K(ρ + δD). With δK ≤ 1/4, D ≤ 1.36(T + A + Kρ).
//!
//! A sum of up to n + 2 products errs by at most γ times the sum of their magnitudes (Higham, *Accuracy and
//! Stability of Numerical Algorithms*, section 3.1). So the search computes a ṽ within γD of v, and
//! y = ṽQ + e with ‖e‖ ≤ E = (δ + 2γ)D. Its two tests follow, for the coordinates ṽ′ of ṽ from any level on:
//!
//! - ‖ṽ′‖ ≤ r = (ρ + E)(1 + η).
//! - For w = ṽ′Q, Hölder's inequality gives ‖w‖₁/2 ≥ y·w ≥ ‖ṽ′‖² − ηr² − 1.01Er.
//!
//! γ is taken at twice its value and every other factor at a tenth more or above, which more than covers underflow and the
//! rounding of the few operations that compute the bounds.

use fearless_simd::{Simd, dispatch};

use super::basis::Basis;
use super::meter::Meter;
use super::vectors::{Matrix, add_multiple, dot};
use crate::find::model::Flow;

pub(super) struct Certificate {
    pub(super) directions: Matrix,
    /// No computed norm on the path to a solution is greater.
    pub(super) bound: f64,
    /// Nor does it exceed half the computed 1-norm of the projection by more than this.
    pub(super) slack: f64,
}

impl Certificate {
    /// It holds for the basis's coordinates as this leaves them. `None` if the errors cannot be bounded.
    pub(super) fn new(basis: &mut Basis, meter: &mut Meter) -> Flow<Option<Self>> {
        let directions = basis.orthogonalize(2, meter)?;
        Self::of(basis, directions, meter)
    }

    pub(super) fn of(basis: &Basis, directions: Matrix, meter: &mut Meter) -> Flow<Option<Self>> {
        let n = basis.len() as f64;
        let gamma = (n + 4.0) * f64::EPSILON;
        let rho = basis.radius();
        let length =
            |row: usize| basis.coordinates[row].iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        let mut lengths: Vec<f64> = (0..=basis.len()).map(length).collect();
        lengths[basis.len()] += rho;
        let skew = dispatch!(basis.level, simd => skew(simd, basis.len(), &directions, meter))?;
        let misfit = dispatch!(basis.level, simd => misfit(simd, basis, &directions, &lengths, meter))?;
        let (k, a) = dispatch!(basis.level, simd => cancellation(simd, basis, &lengths, gamma, meter))?;
        // A row of Q is shorter than 1.01, or the measured part of η is too large already.
        let eta = 2.0 * skew + n * gamma;
        let delta = 2.0 * misfit + (n.sqrt() + 2.0) * gamma;
        let d = 1.5 * (lengths[basis.len()] + a + k * rho);
        let error = (delta + 2.0 * gamma) * d;
        // Written so that a NaN fails. The last test keeps the multiples far below 2^53.
        let holds = eta <= 0.01 && delta * k <= 0.25;
        let fits = (0..basis.len()).all(|row| 16.0 * f64::EPSILON * d < lengths[row]);
        if !(holds && fits) {
            return Ok(None);
        }
        let radius = (rho + error) * (1.0 + eta);
        let bound = radius * radius * (1.0 + 4.0 * gamma);
        // The terms in γ are the rounding of the norm, and of w and its 1-norm.
        let slack = 2.0 * ((eta + gamma) * bound + error * radius + 4.0 * n * gamma * radius);
        Ok(Some(Certificate { directions, bound, slack }))
    }
}

/// The Frobenius norm of QQᵀ − I.
#[inline(always)]
fn skew<S: Simd>(simd: S, n: usize, directions: &Matrix, meter: &mut Meter) -> Flow<f64> {
    let mut squares = 0.0;
    for row in 0..n {
        for other in 0..n {
            let entry = dot(simd, &directions[row], &directions[other]) - f64::from(u8::from(row == other));
            squares += entry * entry;
        }
        meter.spend(n * (5 + n / 6))?;
    }
    Ok(squares.sqrt())
}

/// The root of the sum of all squared ‖bⱼ − rⱼQ‖/‖rⱼ‖, the offset's included.
#[inline(always)]
fn misfit<S: Simd>(
    simd: S,
    basis: &Basis,
    directions: &Matrix,
    lengths: &[f64],
    meter: &mut Meter,
) -> Flow<f64> {
    let n = basis.len();
    let mut rest = vec![0.0; directions.stride()];
    let mut squares = 0.0;
    for (row, length) in lengths.iter().enumerate() {
        basis.scale_into(row, &mut rest);
        for direction in 0..n.min(row + 1) {
            add_multiple(simd, &mut rest, -basis.coordinates[row][direction], &directions[direction]);
        }
        squares += dot(simd, &rest, &rest) / (length * length);
        meter.spend(row * (5 + n / 6))?;
    }
    Ok(squares.sqrt())
}

/// K and A, or infinities. Let R be the coordinates with each row scaled to length 1, and X a rounded inverse.
/// If ‖I − RX‖ ≤ 0.1, then ‖uR⁻¹‖ ≤ 1.12‖uX‖ for every u. So K = 1.12√n·‖X‖ and A = 1.12√n·‖τX‖ will do.
#[inline(always)]
pub(super) fn cancellation<S: Simd>(
    simd: S,
    basis: &Basis,
    lengths: &[f64],
    gamma: f64,
    meter: &mut Meter,
) -> Flow<(f64, f64)> {
    let n = basis.len();
    let mut inverse = Matrix::new(n, n);
    let mut offset = vec![0.0; inverse.stride()];
    let mut squares = 0.0;
    for row in 0..n {
        inverse[row][row] = lengths[row];
        for earlier in 0..row {
            let (source, target) = inverse.pair(earlier, row);
            add_multiple(simd, target, -basis.coordinates[row][earlier], source);
        }
        for entry in &mut inverse[row] {
            *entry /= basis.height(row);
        }
        squares += dot(simd, &inverse[row], &inverse[row]);
        add_multiple(simd, &mut offset, basis.coordinates[n][row], &inverse[row]);
        meter.spend(row * (5 + n / 6))?;
    }
    let k = 1.25 * (n as f64 * squares).sqrt();
    let a = 1.25 * (n as f64 * dot(simd, &offset, &offset)).sqrt() + gamma * lengths[n] * k;
    // Substitution leaves |I − RX| ≤ γ·|R|·|X| (Higham, theorem 8.5), and R has Frobenius norm √n.
    Ok(if gamma * k <= 0.1 { (k, a) } else { (f64::INFINITY, f64::INFINITY) })
}
