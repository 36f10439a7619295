//! What the planner is told before any reduction: the work for random values of the same width.
//!
//! The heights of a reduced basis fall by about the same factor from each row to the next (Schnorr's
//! geometric series assumption), and their product is the lattice's determinant. Values with hidden structure
//! break that assumption, so a complete search checks its forecast once it has a basis.

use std::f64::consts::{E, LN_2, LOG2_E, TAU};

use super::estimate::{node_work, nodes};
use super::feed::PRIME_BITS;
use super::tree::Tree;
use crate::find::model::cost::MILLISECOND;
use crate::find::model::{Query, Sizes};
use crate::number::Integer;
use crate::number::integer::{bit_length, power_of_two, scaled_float};

/// A guess at where doubles become too short for the reduction.
const MOST_UNKNOWNS: usize = 256;
/// More unknowns than this must have at least half as many bits, unless there are several columns. Narrower
/// values are easy for other methods, and this test spares them the forecast. A guess.
const FEW_UNKNOWNS: usize = 48;

// These are guesses that were checked together on knapsacks of 60 to 200 values and market splits of 6 to 10
// columns. Most forecasts were within a factor of three.

/// The bits by which each height exceeds the next, after LLL and after blocks of about 30.
const LLL_SLOPE: f64 = 0.058;
const BKZ_SLOPE: f64 = 0.035;
/// The work of imposing a prime and of the block reduction, over n³.
const PRIME_WORK: f64 = 3.5;
const BKZ_WORK: f64 = 150.0;
/// The work of a pruned search, for each likely node of its widest level.
const PRUNED_WORK: f64 = 100.0;
/// So many solutions divide that work by their number to this power.
const SOLUTIONS_POWER: f64 = 0.7;

/// With more unknowns, a proof may need further tours before its rounding errors are small enough, or fail. It
/// is then taken to cost this many times as much, so that the heuristic goes first. Guesses.
const EASY_CERTIFICATE: usize = 180;
const HARD_CERTIFICATE_FACTOR: f64 = 5.0;

/// Solutions are *many* if their number has more bits. Fixing unknowns must leave that many. A guess.
const MANY_SOLUTIONS: f64 = 3.0;
/// Fixing must cut the forecast to this share, as it may leave no solution. A guess.
const FIXING_GAIN: f64 = 0.5;
/// Among many solutions, the forecast is too rough to compete with heuristics that need less. A guess.
const LEAST_WORK_AMONG_MANY: f64 = 100.0 * MILLISECOND;

/// The bytes that one thread takes: the tree, and eight matrices.
pub(super) fn thread_bytes(n: usize) -> f64 {
    (Tree::bytes(n) + 8 * size_of::<f64>() * (n + 8) * (n + 8)) as f64
}

/// What the forecasts need to know of a question.
pub(super) struct Outline {
    unknowns: usize,
    equations: usize,
    /// The bits of the terms, and those of the determinant before the axes are scaled.
    bits: f64,
    determinant: f64,
    /// The mean bits of an unknown's limit, and of its number of values.
    limit_bits: f64,
    choice_bits: f64,
    /// The mean variance of a scaled unknown.
    variance: f64,
    /// About what share of all copies a match takes.
    pub(super) share_taken: f64,
    /// The squared distance to the solutions' plane from the cube's centre, and from the point that takes that
    /// share of every group.
    from_center: f64,
    from_share: f64,
}

impl Outline {
    /// `None` if the method does not apply.
    pub(super) fn new(query: &Query, sizes: &Sizes, memory: f64) -> Option<Self> {
        let reduced = query.reduced;
        let groups = query.items().groups();
        let unknowns = groups.len();
        let columns = reduced.exact_columns();
        let is_narrow = columns == 1 && unknowns > FEW_UNKNOWNS.max(2 * reduced.bits);
        if is_narrow || unknowns > MOST_UNKNOWNS || query.low != query.high || thread_bytes(unknowns) > memory
        {
            return None;
        }
        let n = unknowns as f64;
        let term = |group: usize| reduced.term(0, groups[group].positions().start);
        let in_units = |integer: &Integer| scaled_float(integer, reduced.bits);
        let mut by_sum = Hyperplane { total: in_units(&query.low), sum: 0.0, squares: 0.0 };
        let mut by_size = Hyperplane { total: *sizes.start() as f64, sum: 0.0, squares: 0.0 };
        let mut limit_bits = 0.0;
        let mut choice_bits = 0.0;
        let mut variance = 0.0;
        for (index, group) in groups.iter().enumerate() {
            let limit = group.positions().len() as f64;
            by_sum.add(limit * in_units(&term(index)));
            by_size.add(limit);
            limit_bits += log2(limit) / n;
            choice_bits += log2(limit + 1.0) / n;
            variance += (limit + 2.0) / (12.0 * limit * n);
        }
        // The quartiles ignore a few values that are far wider than the rest.
        let quartiles = term(3 * unknowns / 4) - term(unknowns / 4) + 1;
        let dropped = bit_length(&quartiles);
        let spread = dropped as f64 + log2(scaled_float(&quartiles, dropped));
        // A packed column's base is its sum, which for even values is √(3n) times its part of the determinant.
        let mut determinant = spread + (log2(n / 3.0) - (columns - 1) as f64 * log2(3.0 * n)) / 2.0;
        let mut equations = columns;
        let mut from_center = by_sum.squared_distance(0.5);
        let mut share_taken = 0.5;
        if sizes.start() == sizes.end() {
            equations += 1;
            determinant += log2(n) / 2.0;
            from_center = from_center.max(by_size.squared_distance(0.5));
            share_taken = by_size.total / by_size.sum;
        } else if term(0) >= Integer::ZERO && by_sum.sum > 0.0 {
            share_taken = (by_sum.total / by_sum.sum).clamp(0.0, 1.0);
        }
        Some(Outline {
            unknowns,
            equations,
            bits: reduced.bits as f64,
            determinant: determinant.max(0.0) + equations as f64 * limit_bits,
            limit_bits,
            choice_bits,
            variance,
            share_taken,
            from_center,
            from_share: by_sum.squared_distance(share_taken),
        })
    }

    pub(super) fn complete_work(&self) -> f64 {
        let work = self.keeping(self.unknowns).complete_work();
        if self.unknowns > EASY_CERTIFICATE { HARD_CERTIFICATE_FACTOR * work } else { work }
    }

    /// The work until the first solution, if there is one.
    pub(super) fn first_work(&self) -> f64 {
        let forecast = self.keeping(self.unknowns_to_keep());
        let work = forecast.first_work();
        if forecast.solutions > MANY_SOLUTIONS { work.max(LEAST_WORK_AMONG_MANY) } else { work }
    }

    /// The fewest that still leave many solutions if the others are fixed at random, unless that gains little.
    pub(super) fn unknowns_to_keep(&self) -> usize {
        let fewest =
            (self.equations + 1..self.unknowns).find(|&kept| self.keeping(kept).solutions > MANY_SOLUTIONS);
        let whole = self.keeping(self.unknowns).first_work();
        match fewest {
            Some(kept) if self.keeping(kept).first_work() < FIXING_GAIN * whole => kept,
            _ => self.unknowns,
        }
    }

    fn keeping(&self, unknowns: usize) -> Forecast {
        let n = unknowns as f64;
        let part = n / self.unknowns as f64;
        let equations = self.equations as f64;
        let mut distance = self.from_center;
        if unknowns < self.unknowns {
            // The open unknowns must make up for all that the fixed ones miss, by chance or on average.
            let by_chance = equations * self.variance * (1.0 - part);
            let skew = self.share_taken - 0.5;
            distance = n * skew * skew + (self.from_share + by_chance) / part;
        }
        let determinant = (self.determinant + equations * log2(part) / 2.0).max(0.0);
        let density = equations * log2(TAU * self.variance) / 2.0 + LOG2_E * distance / (2.0 * self.variance);
        Forecast {
            unknowns,
            rank: unknowns.saturating_sub(self.equations).max(1),
            bits: self.bits,
            determinant: determinant - n * self.limit_bits,
            room: (n / 4.0 - distance).max(0.25),
            typical_share: 4.0 * self.variance,
            solutions: n * self.choice_bits - determinant - density,
        }
    }
}

/// A lattice as it is expected to be.
struct Forecast {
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

    fn complete_work(&self) -> f64 {
        let search = |slope| 3.0 * nodes(self.heights(slope), self.room) * node_work(self.unknowns) as f64;
        let leaves = exp2(self.solutions) * (200 + 2 * self.unknowns * self.unknowns) as f64;
        self.feeding_work() + leaves + search(LLL_SLOPE).min(BKZ_WORK * self.cube() + search(BKZ_SLOPE))
    }

    fn first_work(&self) -> f64 {
        // A level multiplies the number of likely nodes by the width of a normal curve over its height.
        let width = (TAU * E * self.typical_share * self.room / self.unknowns as f64).sqrt();
        let search = |slope| {
            let widest: f64 = self.heights(slope).map(|height| log2(width / height).max(0.0)).sum();
            PRUNED_WORK * exp2(widest - SOLUTIONS_POWER * self.solutions.max(0.0))
        };
        self.feeding_work() + search(LLL_SLOPE).min(BKZ_WORK * self.cube() + search(BKZ_SLOPE))
    }
}

/// The points of the scaled cube's space that meet one equation.
struct Hyperplane {
    total: f64,
    /// The sum of the factors, and of their squares.
    sum: f64,
    squares: f64,
}

impl Hyperplane {
    fn add(&mut self, factor: f64) {
        self.sum += factor;
        self.squares += factor * factor;
    }

    /// From the point that takes this share of every group.
    fn squared_distance(&self, share: f64) -> f64 {
        let miss = self.total - share * self.sum;
        if self.squares > 0.0 { miss * miss / self.squares } else { 0.0 }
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
