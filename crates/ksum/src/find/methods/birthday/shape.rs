//! The shapes of tree that a start allows, with the cost and the precision to expect of each.
//!
//! More levels gain more bits for the same work, but every leaf needs picks of its own, and values to swap
//! them for. So a small match allows only a shallow tree, with long lists.

use super::cells::{self, cells_of_part};
use super::start::{Pools, Start};
use super::sums::{Sum, rough_exp2, rough_log2};

/// Longer lists would take too long to sort between two checks of the time limit.
const LONGEST_LIST_BITS: f64 = 20.0;
const SHORTEST_LIST_BITS: f64 = 3.0;
/// Nanoseconds to cut out and judge one part.
pub(super) const PART_COST: usize = 200;
/// A division of the picks is judged by this many of its parts.
const SAMPLED_PARTS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    /// The picks are divided into this many parts.
    pub(super) parts: usize,
    /// This many of the parts vary. It is a power of two.
    pub(super) leaves: usize,
    /// The entries of a list.
    pub(super) length: usize,
    /// log₂ of the entries of a leaf.
    pub(super) variety_bits: f64,
    /// Nanoseconds for one attempt, with its start.
    pub(super) cost: f64,
    /// log₂ of the miss that one attempt should leave.
    pub(super) miss_bits: f64,
}

/// One way to divide a start's picks.
struct Division {
    parts: usize,
    /// log₂ of a part's number of variations, and of the spread of their sums.
    variety_bits: f64,
    spread_bits: f64,
}

pub(super) struct Shapes {
    divisions: Vec<Division>,
    start_cost: f64,
    entry_cost: f64,
    start_miss_bits: f64,
}

impl Shapes {
    pub(super) fn new<T: Sum>(pools: &Pools<T>, start: &Start<T>) -> Self {
        let divide = |parts: usize| {
            let samples = parts.min(SAMPLED_PARTS);
            let mut variety_bits = 0.0;
            let mut spreads = Vec::with_capacity(samples);
            for index in (0..samples).map(|sample| sample * (parts / samples) + parts / samples / 2) {
                let cells = cells_of_part(pools, &start.picks, index, parts);
                let variety = cells::variety_bits(&cells, pools.values);
                variety_bits += variety.min(2.0 * LONGEST_LIST_BITS) / samples as f64;
                spreads.push(cells::spread_bits(&cells, pools.values));
            }
            // The widest lists decide the precision.
            spreads.sort_by(f64::total_cmp);
            Division { parts, variety_bits, spread_bits: spreads[samples * 3 / 4] }
        };
        Shapes {
            divisions: (1..=start.picks.len().ilog2()).map(|levels| divide(1 << levels)).collect(),
            start_cost: Start::cost(pools, start.picks.len()) as f64,
            entry_cost: T::ENTRY_COST,
            start_miss_bits: start.miss.bits() as f64,
        }
    }

    /// For each division and depth, the shape with the longest lists that have `entries` in all.
    pub(super) fn within(&self, entries: f64) -> impl Iterator<Item = Shape> {
        // A division is of no use if its changes are too small to make up for the start's miss.
        let useful =
            self.divisions.iter().filter(|division| self.start_miss_bits <= division.spread_bits + 1.0);
        useful.flat_map(move |&Division { parts, variety_bits, spread_bits }| {
            (1..=parts.ilog2()).filter_map(move |levels| {
                let leaves = 1usize << levels;
                let affordable = rough_log2(entries / (2 * leaves - 2) as f64).min(LONGEST_LIST_BITS);
                let length_bits = affordable.min(2.0 * variety_bits).max(SHORTEST_LIST_BITS);
                let leaf_bits = variety_bits.min(length_bits);
                let made =
                    leaves as f64 * rough_exp2(leaf_bits) + (leaves - 2) as f64 * rough_exp2(length_bits);
                let gain =
                    (2.0 * leaf_bits + f64::from(levels - 1) * length_bits).min(leaves as f64 * leaf_bits);
                if affordable < SHORTEST_LIST_BITS {
                    return None;
                }
                Some(Shape {
                    parts,
                    leaves,
                    length: rough_exp2(length_bits) as usize,
                    variety_bits: leaf_bits,
                    cost: self.start_cost + (PART_COST * parts) as f64 + made * self.entry_cost,
                    miss_bits: spread_bits - gain,
                })
            })
        })
    }

    /// log₂ of the miss of the best picks of this size, which no number of attempts can improve on.
    pub(super) fn least_miss_bits(&self) -> f64 {
        let of = |division: &Division| division.spread_bits - division.parts as f64 * division.variety_bits;
        self.divisions.iter().map(of).fold(self.start_miss_bits, f64::min)
    }
}

impl Shape {
    /// At most how many entries its lists have in all.
    pub(super) fn entries(&self) -> f64 {
        (2 * self.leaves - 2) as f64 * self.length as f64
    }

    /// log₂ of the least miss of as many attempts as `work` pays for.
    pub(super) fn miss_bits_after(&self, work: f64) -> f64 {
        self.miss_bits - rough_log2(work / self.cost)
    }
}
