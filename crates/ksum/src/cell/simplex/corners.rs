//! A simplex by its corners, and the test of rows against it.
//!
//! All is homogeneous, so a simplex is a cone with independent corners. The point is a sum of them with
//! positive weights, so a row is settled if no two corners give it opposite signs.

use crate::cell::basis::{Basis, value_at};
use crate::error::Stop;
use crate::form::Linear;
use crate::limits::Watch;
use crate::number::integer::{bit_length, scaled_float};
use crate::number::{Integer, Sign};
use crate::problem::{Problem, Rank};
use crate::proof::cone::{Fact, sign_of_sum};

pub(crate) struct Simplex {
    /// Upright facts that leave nothing but the simplex.
    facets: Vec<Fact>,
    corners: Vec<Vec<Integer>>,
    /// For each coordinate, its value at each corner, which is scaled so that no value exceeds 1.
    floats: Vec<Vec<f64>>,
}

impl Simplex {
    pub(super) fn new(dimension: usize, facets: Vec<Fact>, corners: Vec<Vec<Integer>>) -> Self {
        let shifts: Vec<_> =
            corners.iter().map(|corner| corner.iter().map(bit_length).fold(0, usize::max)).collect();
        let values = |at: usize| {
            corners.iter().zip(&shifts).map(|(corner, &shift)| scaled_float(&corner[at], shift)).collect()
        };
        Simplex { floats: (0..dimension).map(values).collect(), facets, corners }
    }

    /// The simplex of the first independent ones among these upright facts, if there are enough.
    pub(crate) fn of_facts<'a>(
        dimension: usize,
        facts: impl Iterator<Item = &'a Fact>,
        watch: &Watch,
    ) -> Result<Option<Self>, Stop> {
        let mut basis = Basis::new(dimension);
        let mut free: Vec<_> = (0..dimension).collect();
        let mut facets = Vec::new();
        let mut corner_slots = Vec::new();
        for fact in facts {
            let values = basis.values(&fact.form);
            let Some(at) = free.iter().position(|&slot| !values[slot].is_zero()) else { continue };
            let slot = free.swap_remove(at);
            basis.pivot(slot, &values, watch)?;
            facets.push(fact.clone());
            if fact.sign != Sign::Zero {
                corner_slots.push(slot);
            }
            if free.is_empty() {
                let corners = corner_slots.into_iter().map(|slot| basis.ray(slot).to_vec()).collect();
                return Ok(Some(Simplex::new(dimension, facets, corners)));
            }
        }
        Ok(None)
    }

    #[cfg(test)]
    pub(in crate::cell) fn facets_and_corners(&self) -> (&[Fact], &[Vec<Integer>]) {
        (&self.facets, &self.corners)
    }

    pub(crate) fn into_facets(self) -> Vec<Fact> {
        self.facets
    }

    /// The sign that each row has on the whole simplex, if it has one.
    /// Once `watch` says to stop, rows that need exact arithmetic stay open.
    pub(crate) fn signs(&self, problem: &Problem, ranks: &[Rank], watch: &Watch) -> Vec<Option<Sign>> {
        let mut terms = Vec::new();
        let mut values = vec![0.0; self.corners.len()];
        let sign = |&rank: &Rank| {
            terms.clear();
            problem.push_floats(rank, &mut terms);
            let error = self.evaluate(&terms, &mut values);
            let has_negative = values.iter().any(|&value| value < -error);
            let has_positive = values.iter().any(|&value| value > error);
            if has_negative && has_positive {
                return None;
            }
            let mut sign = Sign::from(has_positive.cmp(&has_negative));
            let mut row = None::<Linear>;
            for (corner, value) in self.corners.iter().zip(&values) {
                if value.abs() <= error {
                    if row.is_none() {
                        watch.check().ok()?;
                    }
                    let row = row.get_or_insert_with(|| problem.row(rank));
                    sign = sign_of_sum(sign, Sign::of(&value_at(row, corner)))?;
                }
            }
            Some(sign)
        };
        ranks.iter().map(sign).collect()
    }

    /// Writes a row's value at each corner, and gives a bound on the error of each.
    fn evaluate(&self, terms: &[(usize, f64)], values: &mut [f64]) -> f64 {
        values.fill(0.0);
        let mut norm = 0.0;
        for &(at, coefficient) in terms {
            for (sum, value) in values.iter_mut().zip(&self.floats[at]) {
                *sum += coefficient * value;
            }
            norm += coefficient.abs();
        }
        // Let u = 2^-53. Each factor is off by 2u, a sum of t products adds t·u, and no corner's entry
        // exceeds 1, so the error is at most (t + 4)·u·‖row‖₁ to first order. Twice that covers the rest,
        // and all underflow, since ‖row‖₁ ≥ 1/2 unless the row is zero.
        (terms.len() + 4) as f64 * f64::EPSILON * norm
    }
}
