//! What the planner is told before any reduction: the work for random values of the same width.
//!
//! The heights of a reduced basis fall by about the same factor from each row to the next (Schnorr's
//! geometric series assumption), and their product is the lattice's determinant. Values with hidden structure
//! break that assumption, so a complete search checks its forecast once it has a basis.

use std::f64::consts::{E, LN_2, LOG2_E, TAU};

use super::estimate::{node_work, nodes};
use super::feed::PRIME_BITS;
use super::tree::Tree;
use crate::find::methods::Task;
use crate::find::model::cost::MILLISECOND;
use crate::number::Integer;
use crate::number::integer::{bit_length, power_of_two, scaled_float};

/// Beyond this, the rounding errors of doubles grow too large for a proof.
const MOST_UNKNOWNS: usize = 256;
/// More unknowns than this must have at least half as many bits. Narrower values are hopeless for a complete
/// search and easy for other methods, and this test spares them the forecast.
const FEW_UNKNOWNS: usize = 48;
/// The bits by which each height exceeds the next, after LLL and after blocks of about 30.
const LLL_SLOPE: f64 = 0.058;
const BKZ_SLOPE: f64 = 0.035;
/// The work of imposing a prime and of the block reduction, over n³.
const PRIME_WORK: f64 = 3.5;
const BKZ_WORK: f64 = 60.0;
/// A pruned search takes about this much work, times its widest level to this power.
const PRUNED_WORK: f64 = 100.0;
const PRUNED_POWER: f64 = 1.0;
/// So many solutions divide that work by their number to this power.
const SOLUTIONS_POWER: f64 = 0.7;
/// Where solutions are many, the forecast is too rough to compete with heuristics that need less than this.
const LEAST_WORK_AMONG_MANY: f64 = 100.0 * MILLISECOND;

/// The bytes that one thread takes: the tree, and eight matrices.
pub(super) fn thread_bytes(n: usize) -> f64 {
    (Tree::bytes(n) + 8 * size_of::<f64>() * (n + 8) * (n + 8)) as f64
}

pub(super) struct Forecast {
    unknowns: usize,
    /// The unknowns less the equations.
    rank: usize,
    /// The bits of the terms, and those of the determinant.
    bits: f64,
    determinant: f64,
    /// The squared radius that the equations leave, and the share of it that a typical solution takes.
    room: f64,
    typical_share: f64,
    /// The bits of the number of solutions that chance alone would give. It may be negative.
    solutions: f64,
}

impl Forecast {
    /// `None` if the method does not apply.
    pub(super) fn new(task: &Task) -> Option<Self> {
        let query = task.query;
        let reduced = query.reduced;
        let groups = query.items().groups();
        let unknowns = groups.len();
        if unknowns > MOST_UNKNOWNS || unknowns > FEW_UNKNOWNS.max(2 * reduced.bits) {
            return None;
        }
        if query.low != query.high || thread_bytes(unknowns) > task.memory {
            return None;
        }
        let n = unknowns as f64;
        let term = |group: usize| reduced.term(0, groups[group].positions().start);
        let in_units = |integer: &Integer| scaled_float(integer, reduced.bits);
        let mut by_sum = Hyperplane { miss: in_units(&query.low), normal: 0.0 };
        let mut by_size = Hyperplane { miss: *task.sizes.start() as f64, normal: 0.0 };
        let mut limit_bits = 0.0;
        let mut choice_bits = 0.0;
        let mut typical_share = 0.0;
        for (index, group) in groups.iter().enumerate() {
            let limit = group.positions().len() as f64;
            by_sum.add(limit * in_units(&term(index)));
            by_size.add(limit);
            limit_bits += log2(limit);
            choice_bits += log2(limit + 1.0);
            typical_share += (limit + 2.0) / (3.0 * limit * n);
        }
        // The quartiles ignore a few values that are far wider than the rest.
        let quartiles = term(3 * unknowns / 4) - term(unknowns / 4) + 1;
        let dropped = bit_length(&quartiles);
        let spread = dropped as f64 + log2(scaled_float(&quartiles, dropped));
        // A packed column's base is its sum, which for even values is √(3n) times its part of the determinant.
        let mut equations = reduced.exact_columns();
        let mut bits = spread + (log2(n / 3.0) - (equations - 1) as f64 * log2(3.0 * n)) / 2.0;
        let mut distance = by_sum.squared_distance();
        if task.size().is_some() {
            equations += 1;
            bits += log2(n) / 2.0;
            distance = distance.max(by_size.squared_distance());
        }
        let determinant = bits.max(0.0) + equations as f64 * limit_bits / n;
        let variance = typical_share / 4.0;
        let density = equations as f64 * log2(TAU * variance) / 2.0 + LOG2_E * distance / (2.0 * variance);
        Some(Forecast {
            unknowns,
            rank: unknowns.saturating_sub(equations).max(1),
            bits: reduced.bits as f64,
            determinant: determinant - limit_bits,
            room: (n / 4.0 - distance).max(0.25),
            typical_share,
            solutions: choice_bits - determinant - density,
        })
    }

    /// The heights from the last row up.
    fn heights(&self, slope: f64) -> impl Iterator<Item = f64> {
        let rank = self.rank as f64;
        let last = exp2(self.determinant / rank - slope * (rank - 1.0) / 2.0);
        let factor = exp2(slope);
        std::iter::successors(Some(last), move |height| Some(height * factor)).take(self.rank)
    }

    fn cube(&self) -> f64 {
        let n = self.unknowns as f64;
        n * n * n
    }

    /// Feeding ends when the values are used up, or when the last height has reached the radius.
    fn feeding_work(&self) -> f64 {
        let n = self.unknowns as f64;
        let enough = n * (log2(self.room) + LLL_SLOPE * n).max(0.0) / 2.0;
        let unused = (self.determinant - enough).max(0.0);
        let primes = 2.0 + (self.bits - unused).max(0.0) / f64::from(PRIME_BITS);
        primes * (PRIME_WORK * self.cube() + 30_000.0)
    }

    pub(super) fn complete_work(&self) -> f64 {
        let search = |slope| 3.0 * nodes(self.heights(slope), self.room) * node_work(self.unknowns) as f64;
        let leaves = exp2(self.solutions) * (200 + 2 * self.unknowns * self.unknowns) as f64;
        self.feeding_work() + leaves + search(LLL_SLOPE).min(BKZ_WORK * self.cube() + search(BKZ_SLOPE))
    }

    /// The work until the first solution, if there is one.
    pub(super) fn first_work(&self) -> f64 {
        // A level multiplies the number of likely nodes by the width of a normal curve over its height.
        let width = (TAU * E * self.typical_share * self.room / self.unknowns as f64).sqrt();
        let search = |slope| {
            let widest: f64 = self.heights(slope).map(|height| log2(width / height).max(0.0)).sum();
            PRUNED_WORK * exp2(PRUNED_POWER * widest - SOLUTIONS_POWER * self.solutions.max(0.0))
        };
        let work = self.feeding_work() + search(LLL_SLOPE).min(BKZ_WORK * self.cube() + search(BKZ_SLOPE));
        if self.solutions > 3.0 { work.max(LEAST_WORK_AMONG_MANY) } else { work }
    }
}

/// The points of the scaled cube's space that meet one equation.
struct Hyperplane {
    /// By how much the cube's centre misses the total.
    miss: f64,
    /// The squared length of the factors.
    normal: f64,
}

impl Hyperplane {
    fn add(&mut self, factor: f64) {
        self.miss -= factor / 2.0;
        self.normal += factor * factor;
    }

    fn squared_distance(&self) -> f64 {
        if self.normal > 0.0 { self.miss * self.miss / self.normal } else { 0.0 }
    }
}

/// To about three digits, and unlike the library's the same on every machine. For a positive normal number.
fn log2(value: f64) -> f64 {
    let exponent = (value.to_bits() >> 52) as i64 - 1023;
    let mantissa = value * power_of_two(-exponent);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    exponent as f64 + 2.0 * LOG2_E * ratio * (1.0 + square * (1.0 / 3.0 + square / 5.0))
}

/// The same for powers of two. Those that are too far from 1 to matter are cut off.
fn exp2(exponent: f64) -> f64 {
    let exponent = exponent.clamp(-200.0, 200.0);
    let whole = exponent.floor();
    let rest = (exponent - whole) * LN_2;
    power_of_two(whole as i64) * (1.0 + rest * (1.0 + rest / 2.0 * (1.0 + rest / 3.0 * (1.0 + rest / 4.0))))
}
