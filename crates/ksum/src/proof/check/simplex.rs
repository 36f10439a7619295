//! Checks a simplex step: finds the corners from the facets, and tests each open row at the corners.

use super::checker::{Checker, wrong};
use crate::error::{Error, Stop};
use crate::form::Linear;
use crate::number::{Integer, Sign};
use crate::problem::Rank;
use crate::proof::cone::{Fact, sign_of_sum};

/// A vector, kept as the form with the same entries.
type Vector = Linear;

pub(super) fn check(checker: &mut Checker, facets: &[Fact]) -> Result<(), Error> {
    for facet in facets {
        checker.assume(&facet.form, facet.sign)?;
    }
    let problem = checker.problem;
    let watch = checker.watch.clone();
    let with_floats = |corner: Vector| {
        let mut floats = vec![0.0; problem.dimension()];
        for (at, value) in corner.floats() {
            floats[at] = value;
        }
        (corner, floats)
    };
    let corners: Vec<_> = find_corners(checker, facets)?.into_iter().map(with_floats).collect();
    let settled = |rank: Rank, terms: &mut Vec<(usize, f64)>| {
        terms.clear();
        problem.push_floats(rank, terms);
        let mut row = None;
        let mut sign = Sign::Zero;
        for (corner, floats) in &corners {
            let at_corner = match float_sign(terms, floats) {
                Some(sign) => sign,
                None => {
                    watch.check().ok()?;
                    Sign::of(&product(row.get_or_insert_with(|| problem.row(rank)), corner))
                }
            };
            sign = sign_of_sum(sign, at_corner)?;
        }
        Some(sign)
    };
    checker.sift(|ranks| {
        let mut terms = Vec::new();
        ranks.iter().map(|&rank| settled(rank, &mut terms)).collect()
    })?;
    Ok(watch.check()?)
}

/// Vectors of which the point is a sum with positive weights.
///
/// Throughout, the point is such a sum plus any combination of the `free` vectors. A facet takes one
/// free vector, and is made zero on all the others and on the corners, so its sign is that one's weight.
fn find_corners(checker: &Checker, facets: &[Fact]) -> Result<Vec<Vector>, Error> {
    let dimension = checker.problem.dimension();
    let too_few = || wrong("a simplex needs as many independent facets as there are coordinates");
    if facets.len() < dimension {
        return Err(too_few());
    }
    let mut free: Vec<Vector> = (0..dimension).map(Linear::coordinate).collect();
    let mut corners = Vec::new();
    for Fact { form, sign } in facets {
        checker.watch.check()?;
        let widest = free.iter().chain(&corners).map(Linear::bits).max().unwrap_or(0);
        let entry_bytes = 64 + (2 * widest as u64 + form.bits() as u64) / 8;
        if entry_bytes.saturating_mul((dimension as u64).pow(2)) > checker.memory {
            return Err(Stop::Memory.into());
        }
        let Some(taken) = free.iter().position(|vector| !product(form, vector).is_zero()) else { continue };
        let taken = free.swap_remove(taken);
        let slope = Sign::of(&product(form, &taken));
        let taken = taken.times(slope);
        let lead = product(form, &taken);
        for vector in free.iter_mut().chain(&mut corners) {
            checker.watch.check()?;
            let value = product(form, vector);
            if !value.is_zero() {
                *vector = vector.combine(&lead, &taken, &-value).reduced();
            }
        }
        if *sign != Sign::Zero {
            corners.push(taken.times(*sign));
        }
    }
    if free.is_empty() { Ok(corners) } else { Err(too_few()) }
}

fn product(form: &Linear, vector: &Vector) -> Integer {
    form.terms().iter().filter_map(|(at, coefficient)| Some(coefficient * vector.coefficient(*at)?)).sum()
}

/// The sign of a row at a corner, if floats prove it.
///
/// With u = 2^-53, each factor is off by 2u of its size, and t products add up with an error of t·u of
/// their sizes, so (t + 4)·u·Σ|product| bounds the error to first order. Twice that covers the rest.
/// No factor exceeds 1, so a flushed factor or an underflow moves a product by less than 2^-899.
fn float_sign(terms: &[(usize, f64)], corner: &[f64]) -> Option<Sign> {
    const UNDERFLOW: f64 = f64::from_bits((1023 - 800) << 52);
    let products = terms.iter().map(|&(at, coefficient)| coefficient * corner[at]);
    let (value, size) = products.fold((0.0, 0.0), |(value, size), part| (value + part, size + part.abs()));
    let error = (terms.len() + 4) as f64 * f64::EPSILON * size + UNDERFLOW;
    if value > error {
        Some(Sign::Positive)
    } else if value < -error {
        Some(Sign::Negative)
    } else {
        None
    }
}
