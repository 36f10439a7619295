//! Proves the sign of a form that is clear of the cone, with no linear program.
//!
//! Such a form is a sum of the [`Center`]'s walls with every multiplier positive. Floats find these
//! multipliers in a few projections. They are rounded to integers, and what the rounding leaves over is
//! computed exactly. That remainder is a sum of the facts of one exact basis, with multipliers so small that
//! they cannot cancel the first ones. Only a proof needs those multipliers themselves.

use super::center::{Center, Wall};
use super::span::FactSpan;
use crate::cell::basis::value_at;
use crate::cell::dense::{Sparse, sparse_dot};
use crate::error::Stop;
use crate::form::Linear;
use crate::limits::Watch;
use crate::number::integer::bit_length;
use crate::number::{Integer, Sign};
use crate::proof::cone::Fact;

/// The most projections for one form. Nearly all forms need one, and those that graze the cone need many. A
/// guess.
const MAX_PROJECTIONS: usize = 100;
/// The search keeps each multiplier above this share of what the wall's weight alone would give it. A guess.
const MARGIN: f64 = 0.1;
/// Projections that only remove rounding error. A guess.
const REFINEMENTS: usize = 2;
/// The multipliers are rounded to integers of this many bits, and no finer than 2^−[`MAX_SHIFT`].
/// With coefficients of up to 40 bits and far fewer than 2^30 walls, every sum of them fits an `i128`.
const MULTIPLIER_BITS: i32 = 52;
/// The most bits after the point in a multiplier. See [`MULTIPLIER_BITS`].
const MAX_SHIFT: i32 = 80;

pub(super) struct Certifier {
    pub(super) center: Center,
    /// The zero facts, and then the heaviest independent walls.
    span: FactSpan,
    /// For each major wall in the basis: a restricted remainder of 1-norm r changes its multiplier by
    /// less than r·2^this.
    sensitivities: Vec<Option<i64>>,
}

/// 2^`shift`·`sign`·form, less the major walls with these multipliers, is a harmless remainder.
pub(super) struct Certificate {
    pub(super) sign: Sign,
    multipliers: Vec<i64>,
    shift: usize,
}

impl Certifier {
    pub(super) fn new(center: Center, facts: &[Fact], watch: &Watch) -> Result<Self, Stop> {
        let mut span = center.zeros.clone();
        for wall in center.major_walls() {
            span.add(wall.fact, &facts[wall.fact].form, watch)?;
        }
        // A slot's multiplier of a form is its value on the slot's ray, over the determinant. The ray lies
        // in the zero facts' subspace, so the restricted form has that value times their own determinant.
        let divisor_bits =
            bit_length(span.basis.determinant()) - 1 + bit_length(center.zeros.basis.determinant()) - 1;
        let sensitivity = |wall: &Wall| {
            let ray = span.basis.ray(span.slots.iter().position(|&fact| fact == Some(wall.fact))?);
            Some(ray.iter().map(bit_length).max()? as i64 - divisor_bits as i64)
        };
        let sensitivities = center.major_walls().iter().map(sensitivity).collect();
        Ok(Certifier { center, span, sensitivities })
    }

    /// Proof that the form is positive or negative on the whole cone. The same form always gets the same one.
    pub(super) fn certify(&self, form: &Linear) -> Option<Certificate> {
        if self.span.vacant().any(|slot| !value_at(form, self.span.basis.ray(slot)).is_zero()) {
            return None;
        }
        let mut terms = self.center.restrict(form)?;
        let sign = Sign::from(sparse_dot(&terms, &self.center.point).partial_cmp(&0.0)?);
        if sign == Sign::Zero {
            return None;
        }
        for term in &mut terms {
            term.1 *= f64::from(sign as i8);
        }
        let floats = self.find_multipliers(&terms)?;
        let largest = floats.iter().copied().fold(1.0, f64::max);
        let bits = (largest.to_bits() >> 52) as i32 - 1022;
        let shift = usize::try_from((MULTIPLIER_BITS - bits).min(MAX_SHIFT)).ok()?;
        let multipliers: Vec<_> =
            floats.iter().map(|value| (value * (1u128 << shift) as f64) as i64).collect();
        let certificate = Certificate { sign, multipliers, shift };
        if self.holds(&certificate, &terms) { Some(certificate) } else { None }
    }

    /// The sum of facts that makes a positive multiple of the certificate's sign times the form.
    pub(super) fn sum(&self, certificate: &Certificate, form: &Linear, facts: &[Fact]) -> Linear {
        let Certificate { sign, multipliers, shift } = certificate;
        let walls = || self.center.major_walls().iter().map(|wall| wall.fact).zip(multipliers);
        let scaled = form.terms().iter().map(|(at, value)| (*at, (value * *sign as i8) << *shift));
        let taken = walls().flat_map(|(fact, &multiplier)| {
            facts[fact].form.terms().iter().map(move |(at, value)| (*at, value * -multiplier))
        });
        let corrections = self.span.basis.values(&Linear::new(scaled.chain(taken)));
        let corrections =
            self.span.slots.iter().zip(corrections).filter_map(|(&fact, value)| Some((fact?, value)));
        let determinant: &Integer = self.span.basis.determinant();
        Linear::new(walls().map(|(fact, &multiplier)| (fact, determinant * multiplier)).chain(corrections))
            .reduced()
    }

    /// Positive multipliers with which the major walls nearly make the form. It is Douglas and Rachford's
    /// method, which reflects in turn in the multipliers that make the form and in those that are positive.
    fn find_multipliers(&self, terms: &Sparse) -> Option<Vec<f64>> {
        let walls = self.center.major_walls();
        let share = MARGIN * sparse_dot(terms, &self.center.point) / self.center.total_weight;
        let mut iterate = vec![0.0; walls.len()];
        for _ in 0..MAX_PROJECTIONS {
            let mut projected = self.project(terms, iterate.clone());
            if projected.iter().all(|&multiplier| multiplier > 0.0) {
                for _ in 0..REFINEMENTS {
                    projected = self.project(terms, projected);
                }
                return Some(projected);
            }
            for ((iterate, projected), wall) in iterate.iter_mut().zip(projected).zip(walls) {
                *iterate += (2.0 * projected - *iterate).max(share * wall.weight / wall.slack) - projected;
            }
        }
        None
    }

    /// The nearest multipliers that make the form, by the ellipsoid's measure.
    fn project(&self, terms: &Sparse, mut multipliers: Vec<f64>) -> Vec<f64> {
        let walls = self.center.major_walls();
        let mut remainder = vec![0.0; self.span.slots.len()];
        for &(at, value) in terms {
            remainder[at] = value;
        }
        for (wall, multiplier) in walls.iter().zip(&multipliers) {
            for &(at, value) in &wall.terms {
                remainder[at] -= multiplier * value;
            }
        }
        let direction = self.center.shape.combine_rows(remainder.into_iter().enumerate());
        for (wall, multiplier) in walls.iter().zip(&mut multipliers) {
            *multiplier += wall.hessian_factor() * sparse_dot(&wall.terms, &direction);
        }
        multipliers
    }

    /// The exact test. The floats in `terms` and in the walls are integers.
    fn holds(&self, Certificate { multipliers, shift, .. }: &Certificate, terms: &Sparse) -> bool {
        if multipliers.is_empty() || multipliers.iter().any(|&multiplier| multiplier <= 0) {
            return false;
        }
        let mut remainder = vec![0i128; self.span.slots.len()];
        for &(at, value) in terms {
            remainder[at] = i128::from(value as i64) << shift;
        }
        for (wall, &multiplier) in self.center.major_walls().iter().zip(multipliers) {
            for &(at, value) in &wall.terms {
                remainder[at] -= i128::from(multiplier) * i128::from(value as i64);
            }
        }
        let norm = remainder.iter().fold(0u128, |norm, entry| norm.saturating_add(entry.unsigned_abs()));
        let norm_bits = i64::from(u128::BITS - norm.leading_zeros());
        let survives = |(multiplier, sensitivity): (&i64, &Option<i64>)| {
            sensitivity.is_none_or(|sensitivity| norm_bits + sensitivity <= i64::from(multiplier.ilog2()))
        };
        norm < u128::MAX && multipliers.iter().zip(&self.sensitivities).all(survives)
    }
}
