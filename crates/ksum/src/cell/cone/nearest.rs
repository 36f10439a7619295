//! The float guess: the sum of facts that comes nearest to a form, by non-negative least squares
//! (Lawson and Hanson's active-set method). What is left over is a point at which the form is negative.
//!
//! The tolerances here only steer. A sum is proved exactly before it counts, and a row that is wrongly
//! taken for open costs one question.

use fearless_simd::{Level as Backend, dispatch};

use super::qr::Qr;
use crate::cell::dense::{Sparse, sparse_dot};
use crate::error::Stop;
use crate::limits::Watch;

/// A form with a smaller value than this at a point of length 1 is taken for zero there. A guess.
pub(super) const NEARLY_ZERO: f64 = 1e-10;
/// A remainder below this part of the multipliers is taken for rounding error. A guess.
const NOISE: f64 = 1e-13;
/// Walls are priced in groups of this many for each coordinate. A guess.
const GROUP_PER_COORDINATE: usize = 4;

/// A fact in floats.
pub(super) struct Column {
    pub(super) fact: usize,
    pub(super) terms: Vec<(usize, f64)>,
    pub(super) inverse_length: f64,
}

/// The columns of a factorisation, as the numbers of their facts.
#[derive(Clone)]
pub(super) struct Support {
    pub(super) qr: Qr,
    pub(super) facts: Vec<usize>,
}

pub(super) enum Guess {
    /// These facts seem to make the form, or the search stopped among them without converging.
    Sum(Support),
    /// A point of length 1 that seems to fit every fact, and at which the form is negative.
    Witness(Vec<f64>),
}

/// `zeros` are the facts that take any multiplier, and `walls` those that take none below zero.
pub(super) fn guess(
    backend: Backend,
    zeros: &Support,
    walls: &[Column],
    form: &Sparse,
    watch: &Watch,
) -> Result<Guess, Stop> {
    dispatch!(backend, _simd => search(zeros, walls, form, watch))
}

#[inline(always)]
fn search(zeros: &Support, walls: &[Column], form: &Sparse, watch: &Watch) -> Result<Guess, Stop> {
    let mut support = zeros.clone();
    let free = zeros.facts.len();
    let dimension = support.qr.dimension();
    let mut parts = support.qr.parts(form);
    let mut multipliers = support.qr.solve(&parts);
    for _ in 0..20 * dimension + 50 {
        watch.check()?;
        let (mut remainder, length) = support.qr.remainder(&parts);
        if length <= NOISE * multipliers.iter().fold(1.0, |sum, multiplier| sum + multiplier.abs()) {
            break;
        }
        let Some(wall) = steepest(walls, &remainder, NEARLY_ZERO * length, GROUP_PER_COORDINATE * dimension)
        else {
            for entry in &mut remainder {
                *entry /= -length;
            }
            return Ok(Guess::Witness(remainder));
        };
        if !support.qr.push(&wall.terms) {
            break;
        }
        support.facts.push(wall.fact);
        multipliers.push(0.0);
        loop {
            parts = support.qr.parts(form);
            let best = support.qr.solve(&parts);
            let Some(spent) = advance(&mut multipliers, &best, free) else { break };
            support.qr.remove(spent);
            support.facts.remove(spent);
            multipliers.remove(spent);
        }
    }
    Ok(Guess::Sum(support))
}

/// The wall that points most along the remainder, from the newest group that has one.
/// Newer walls are nearer to the point, so the older ones are seldom needed.
#[inline(always)]
fn steepest<'a>(walls: &'a [Column], remainder: &[f64], least: f64, group: usize) -> Option<&'a Column> {
    for walls in walls.rchunks(group) {
        let mut best = None;
        let mut most = least;
        for wall in walls {
            let slope = sparse_dot(&wall.terms, remainder) * wall.inverse_length;
            if slope > most {
                best = Some(wall);
                most = slope;
            }
        }
        if best.is_some() {
            return best;
        }
    }
    None
}

/// Moves the multipliers towards `best` until one past the first `free` falls to zero, and names it.
#[inline(always)]
fn advance(multipliers: &mut [f64], best: &[f64], free: usize) -> Option<usize> {
    let mut spent = None;
    let mut step = 1.0;
    for (at, (&now, &then)) in multipliers.iter().zip(best).enumerate().skip(free) {
        if then < 0.0 && now / (now - then) <= step {
            spent = Some(at);
            step = now / (now - then);
        }
    }
    for (now, then) in multipliers.iter_mut().zip(best) {
        *now += step * (then - *now);
    }
    spent
}
