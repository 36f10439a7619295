//! Counts the sums of one size on a coarse grid, by dynamic programming.
//!
//! A value that lies between two points of the grid is shared between them, which keeps every mean. Unlike
//! a bell curve, this follows lumps, gaps and long tails, and those decide the chance of a small match.

use super::amounts::{Amount, NearTarget, STEPS_PER_BLUR};

/// The most points. Beyond that the steps grow.
const MOST_POINTS: f64 = 4096.0;
/// The most multiplications for one size, about a millisecond's worth.
const MOST_WORK: f64 = 4e6;
/// A bell curve is too crude for sizes up to this one, so they are counted whatever it costs.
const ALWAYS_COUNTED: usize = 3;
/// Partial sums are followed this many spreads beyond the target. Larger values seldom cancel.
const SPREADS_FOLLOWED: f64 = 24.0;

/// About how many matches there are, or `None` if the grid would take too long.
pub(super) fn matches(near: &NearTarget) -> Option<f64> {
    let picks = near.size / near.pools.len();
    let reach = 2.0 * near.target.abs()
        + near.width
        + near.blur
        + (SPREADS_FOLLOWED + near.size as f64) * near.spread;
    let end = |farther: fn(f64, f64) -> f64| {
        let of_pool = |pool: &Vec<Amount>| pool.iter().map(|amount| amount.value).fold(0.0, farther);
        (near.pools.iter().map(of_pool).sum::<f64>() * picks as f64).clamp(-reach, reach)
    };
    let (least, most) = (end(f64::min), end(f64::max));
    let step = (near.blur / STEPS_PER_BLUR).max((most - least) / MOST_POINTS);
    let zero = (-least / step) as usize + 3;
    let points = zero + (most / step) as usize + 4;
    let mut sums = vec![0.0; points];
    sums[zero] = 1.0;
    if let [pool] = &near.pools[..] {
        let terms = pool.iter().map(|amount| degree(amount, picks) as f64).sum::<f64>();
        if picks > ALWAYS_COUNTED && terms * picks as f64 * (points + picks) as f64 > MOST_WORK {
            return None;
        }
        sums = sums_of_subsets(sums, pool, picks, step);
    } else {
        for pool in &near.pools {
            let mut next = vec![0.0; points];
            pool.iter()
                .for_each(|amount| add_shifted(&mut next, &sums, amount.value / step, amount.count as f64));
            sums = next;
        }
    }
    // The share of the blurred targets that a sum matches.
    let blur = near.blur.max(step);
    let half = near.width / 2.0;
    let share = |point: usize| {
        let distance = ((point as f64 - zero as f64) * step - near.target).abs();
        let inside = (half.max(blur) - distance) / (2.0 * half.min(blur)).max(step);
        half.min(blur) / blur * (inside + 0.5).clamp(0.0, 1.0)
    };
    Some(near.ordered_share * sums.iter().enumerate().map(|(point, ways)| ways * share(point)).sum::<f64>())
}

/// The ways to make each sum with `size` values, from the ways to make it with none.
fn sums_of_subsets(empty: Vec<f64>, pool: &[Amount], size: usize, step: f64) -> Vec<f64> {
    let points = empty.len();
    let mut by_size = empty;
    by_size.resize(points * (size + 1), 0.0);
    for amount in pool {
        let ways = ways_to_take(amount, size);
        for total in (1..=size).rev() {
            let (smaller, sums) = by_size.split_at_mut(total * points);
            for (taken, (others, &ways)) in (1..).zip(smaller.rchunks(points).zip(&ways[1..])) {
                add_shifted(&mut sums[..points], others, f64::from(taken) * amount.value / step, ways);
            }
        }
    }
    by_size.split_off(size * points)
}

/// The most of these values that a match of this size can take.
fn degree(amount: &Amount, size: usize) -> usize {
    amount.count.saturating_mul(amount.copies).min(size as u64) as usize
}

/// The ways to take 0, 1, … of these values: the coefficients of (1 + y + … + y^copies)^count.
fn ways_to_take(amount: &Amount, size: usize) -> Vec<f64> {
    let length = degree(amount, size) + 1;
    let mut one = vec![1.0; length.min(amount.copies as usize + 1)];
    one.resize(length, 0.0);
    let product = |left: &[f64], right: &[f64]| -> Vec<f64> {
        (0..length).map(|total| (0..=total).map(|part| left[part] * right[total - part]).sum()).collect()
    };
    (0..amount.count.ilog2()).rev().fold(one.clone(), |power, bit| {
        let square = product(&power, &power);
        if amount.count >> bit & 1 == 1 { product(&square, &one) } else { square }
    })
}

/// Adds `weight` times `from`, moved by `shift` points, to `to`.
fn add_shifted(to: &mut [f64], from: &[f64], shift: f64, weight: f64) {
    let whole = shift.floor();
    for (shift, part) in [(whole, 1.0 - (shift - whole)), (whole + 1.0, shift - whole)] {
        let skipped = |points: f64| (points as usize).min(from.len());
        for (to, from) in to[skipped(shift)..].iter_mut().zip(&from[skipped(-shift)..]) {
            *to += weight * part * from;
        }
    }
}
