//! A first choice of picks whose sum is near the aim, by centring and then by local search.

use std::ops::Range;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::sums::Sum;

/// The local search ends after this many swaps in a row that do not help.
const MOST_FAILED_SWAPS: usize = 12;
/// It takes few swaps to correct a centred choice. This many end it in any case.
const MOST_SWAPS: usize = 256;
/// How far to look for a value that is not picked yet.
const FARTHEST_SCAN: usize = 32;

/// The values to pick from.
pub(super) struct Pools<'a, T> {
    /// They ascend within each pool.
    pub(super) values: &'a [T],
    /// If there are any, each gives exactly one pick. Otherwise all values are one pool.
    pub(super) lists: &'a [Range<usize>],
}

impl<T> Pools<'_, T> {
    /// The pool of the pick at this index, and how many of its `size` picks come before and after it there.
    fn of_pick(&self, index: usize, size: usize) -> (Range<usize>, usize, usize) {
        match self.lists.get(index) {
            Some(list) => (list.clone(), 0, 0),
            None => (0..self.values.len(), index, size - 1 - index),
        }
    }
}

pub(super) struct Start<T> {
    /// Ascending positions.
    pub(super) picks: Vec<u32>,
    /// Their sum less the aim.
    pub(super) miss: T,
}

impl<T: Sum> Start<T> {
    /// About the nanoseconds that [`Start::new`] takes.
    pub(super) fn cost(pools: &Pools<T>, size: usize) -> usize {
        (size + 100).saturating_mul(halvings(pools) * T::STEP_COST)
    }

    pub(super) fn new(pools: &Pools<T>, size: usize, aim: &T, random: &mut ChaCha8Rng) -> Self {
        let mut start = Self::centred(pools, size, aim, random);
        let mut failures = 0;
        for _ in 0..MOST_SWAPS {
            if failures == MOST_FAILED_SWAPS || start.miss == T::ZERO {
                break;
            }
            failures = if start.swap(pools, random.random_range(0..size)) { 0 } else { failures + 1 };
        }
        start
    }

    /// Spreads the picks at random over the lower or the upper part of their pools, and finds by bisection
    /// the part that suits the aim. Evenly spread picks leave the most ways to vary them later.
    fn centred(pools: &Pools<T>, size: usize, aim: &T, random: &mut ChaCha8Rng) -> Self {
        let mut places: Vec<f64> = (0..size).map(|_| random.random()).collect();
        if pools.lists.is_empty() {
            let mut total = 0.0;
            for place in &mut places {
                total += *place;
                *place = total;
            }
            total += random.random::<f64>() + f64::EPSILON;
            places.iter_mut().for_each(|place| *place /= total);
        }
        // A lean of −1 takes the lowest values, 0 spreads over all of them, and 1 takes the highest.
        let picks_at = |lean: f64| {
            places.iter().enumerate().map(move |(index, place)| {
                let (pool, before, after) = pools.of_pick(index, size);
                let spare = pool.len() - 1 - before - after;
                let place = lean.max(0.0) + place * (1.0 - lean.abs());
                pool.start + before + spare.min((place * (spare + 1) as f64) as usize)
            })
        };
        let miss_at = |lean| picks_at(lean).fold(aim.negated(), |sum, at| sum.plus(&pools.values[at]));
        let (mut low, mut high) = (-1.0, 1.0);
        for _ in 0..halvings(pools) {
            let middle = (low + high) / 2.0;
            if miss_at(middle) < T::ZERO { low = middle } else { high = middle }
        }
        let under = miss_at(low);
        let over = miss_at(high);
        let (lean, miss) = if under.magnitude() < over.magnitude() { (low, under) } else { (high, over) };
        Start { picks: picks_at(lean).map(|at| at as u32).collect(), miss }
    }

    /// Adds or removes the positions that are listed an odd number of times, which leaves this `miss`.
    pub(super) fn change(&mut self, mut positions: Vec<u32>, miss: T) {
        positions.append(&mut self.picks);
        positions.sort();
        self.picks
            .extend(positions.chunk_by(u32::eq).filter(|equal| equal.len() % 2 == 1).map(|equal| equal[0]));
        self.miss = miss;
    }

    /// Replaces one pick by the value that brings the sum nearest to the aim, if that is an improvement.
    fn swap(&mut self, pools: &Pools<T>, index: usize) -> bool {
        let (pool, ..) = pools.of_pick(index, self.picks.len());
        let wanted = pools.values[self.picks[index] as usize].minus(&self.miss);
        let split = pool.start + pools.values[pool.clone()].partition_point(|value| *value < wanted);
        let is_free = |&at: &usize| self.picks.binary_search(&(at as u32)).is_err();
        let below = (pool.start..split).rev().take(FARTHEST_SCAN).find(is_free);
        let above = (split..pool.end).take(FARTHEST_SCAN).find(is_free);
        let options = below.into_iter().chain(above).map(|at| (at as u32, pools.values[at].minus(&wanted)));
        match options.min_by_key(|(_, miss)| miss.magnitude()) {
            Some((at, miss)) if miss.magnitude() < self.miss.magnitude() => {
                self.picks.remove(index);
                self.picks.insert(self.picks.partition_point(|&pick| pick < at), at);
                self.miss = miss;
                true
            }
            _ => false,
        }
    }
}

/// Enough halvings of the lean that one more would move a pick by a small part of a position.
fn halvings<T>(pools: &Pools<T>) -> usize {
    pools.values.len().ilog2() as usize + 4
}
