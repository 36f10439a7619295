//! Binomial coefficients: exact, and roughly for estimates.

use super::allocation::reserve;
use super::flow::{Flow, Spend};
use crate::error::Stop;
use crate::number::Integer;
use crate::number::integer::bit_length;

/// Stands for any count or cost that is too large to matter. Products of a few stay finite.
pub(crate) const VAST: f64 = 1e60;

/// C(`n`, `k`) for `k` ≤ `n`.
pub(crate) fn binomial(n: usize, k: usize) -> Integer {
    let k = k.min(n - k);
    if k * k <= 64 * n {
        return (1..=k).fold(Integer::ONE, |ways, step| ways * (n - k + step) / step);
    }
    // Legendre's formula gives each prime's exponent, which spares the long divisions.
    let mut composite = vec![false; n + 1];
    let mut powers = Vec::new();
    for prime in 2..=n {
        if !composite[prime] {
            (prime..=n).step_by(prime).for_each(|multiple| composite[multiple] = true);
            let in_factorial =
                |m: usize| (1..=m.ilog(prime)).map(|power| m / prime.pow(power)).sum::<usize>();
            powers.push(Integer::from(prime).pow(in_factorial(n) - in_factorial(k) - in_factorial(n - k)));
        }
    }
    product(&powers)
}

fn product(factors: &[Integer]) -> Integer {
    match factors.split_at(factors.len() / 2) {
        ([], rest) => rest.iter().product(),
        (low, high) => product(low) * product(high),
    }
}

/// For each total up to `most`: the ways to write it as a sum with one term from 0 to each of `bounds`.
/// What they take is subtracted from `bytes_left`, and it stops if that is too little.
pub(crate) fn bounded_compositions(
    bounds: impl Iterator<Item = usize>,
    most: usize,
    bytes_left: &mut u64,
    spend: Spend,
) -> Flow<Vec<Integer>> {
    // An integer, and the allocation for its digits with the spare room that it keeps. An estimate.
    let bytes_of = |ways: &Integer| 48 + bit_length(ways) as u64 / 7;
    let mut bytes = (most as u64 + 1) * bytes_of(&Integer::ZERO);
    if bytes > *bytes_left {
        return Err(Stop::Memory.into());
    }
    let mut ways = Vec::new();
    reserve(&mut ways, most + 1)?;
    ways.resize(most + 1, Integer::ZERO);
    ways[0] = Integer::ONE;
    // A guess at one addition of long integers.
    let addition_work = |sum: &Integer| 12 + bit_length(sum) / 64;
    // Each term multiplies the generating function by (1 − x^(bound + 1)) / (1 − x).
    for bound in bounds {
        for total in (bound + 1..=most).rev() {
            ways[total] = &ways[total] - &ways[total - bound - 1];
            spend(addition_work(&ways[total]))?;
        }
        for total in 1..=most {
            ways[total] = &ways[total] + &ways[total - 1];
            spend(addition_work(&ways[total]))?;
        }
        bytes = ways.iter().map(bytes_of).sum();
        if bytes > *bytes_left {
            return Err(Stop::Memory.into());
        }
    }
    *bytes_left -= bytes;
    Ok(ways)
}

/// About C(`n`, `k`), at most `VAST`.
pub(crate) fn rough_binomial(n: usize, k: usize) -> f64 {
    let Some(rest) = n.checked_sub(k) else { return 0.0 };
    let mut ways = 1.0;
    for step in 0..k.min(rest) {
        ways = ways * (n - step) as f64 / (step + 1) as f64;
        if ways > VAST {
            return VAST;
        }
    }
    ways
}

/// About how many lists of `size` picks there are among so many positions in so many groups.
pub(crate) fn rough_tuples(positions: usize, groups: usize, size: usize) -> f64 {
    rough_binomial(positions, size).min(rough_binomial((groups + size).saturating_sub(1), size))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_agree_with_pascals_triangle() {
        let mut row = vec![Integer::ONE];
        for _ in 0..400 {
            let inner = row.windows(2).map(|pair| &pair[0] + &pair[1]);
            row = [Integer::ONE].into_iter().chain(inner).chain([Integer::ONE]).collect();
        }
        assert_eq!((0..=400).map(|k| binomial(400, k)).collect::<Vec<_>>(), row);
    }
}
