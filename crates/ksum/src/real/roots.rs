//! The exact sign of a sum of square roots, without factoring.
//!
//! √a is a rational multiple of √b exactly if a·b is a perfect square, and roots that are not so related are
//! linearly independent over the rationals. So once related roots are merged, a sum is zero only if no term
//! is left. Any other sum is evaluated to more and more bits, until its error bound excludes zero.

use dashu_base::{Abs, SquareRoot};
use rustc_hash::FxHashMap;

use crate::number::{Integer, Number, Sign};

/// Squares of numbers up to this are taken out of a radicand. Proofs depend on it, so it must not change.
const MAX_TRIAL_DIVISOR: u32 = 1 << 12;
/// The bits after the point in the first evaluation. Any value is correct.
const FIRST_PRECISION: usize = 64;

fn floor_sqrt(integer: &Integer) -> Integer {
    integer.sqrt().into()
}

fn exact_sqrt(integer: &Integer) -> Option<Integer> {
    let root = floor_sqrt(integer);
    if &root * &root == *integer { Some(root) } else { None }
}

/// (a, b) with √`radicand` = a·√b, for a positive radicand. b is 1 if the root is an integer. It is
/// square-free if the radicand is below 2^36; a larger one may keep the square of a large prime.
pub(super) fn take_out_squares(radicand: &Integer) -> (Integer, Integer) {
    let mut outside = Integer::ONE;
    let mut inside = Integer::ONE;
    let mut rest = radicand.clone();
    for divisor in 2..=MAX_TRIAL_DIVISOR {
        // What is left then has at most two prime factors, so it is square-free or a square.
        if rest < Integer::from(u64::from(divisor).pow(3)) {
            break;
        }
        let mut is_odd_power = false;
        while &rest % i64::from(divisor) == 0 {
            rest /= divisor;
            if is_odd_power {
                outside *= divisor;
            }
            is_odd_power = !is_odd_power;
        }
        if is_odd_power {
            inside *= divisor;
        }
    }
    match exact_sqrt(&rest) {
        Some(root) => (outside * root, inside),
        None => (outside, inside * rest),
    }
}

/// A hash that is equal for related radicands: for some small primes p, whether the power of p is odd, and
/// whether the rest is a square modulo p. It spares testing every pair.
fn class_hash(radicand: &Integer) -> u64 {
    const PRIMES: [i64; 20] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73];
    PRIMES.iter().fold(0, |hash, &prime| {
        let mut rest = radicand.clone();
        let mut is_odd_power = false;
        while &rest % prime == 0 {
            rest /= prime;
            is_odd_power = !is_odd_power;
        }
        let residue = &rest % prime;
        let is_square = (1..=prime / 2).any(|root| root * root % prime == residue);
        hash << 2 | u64::from(is_odd_power) << 1 | u64::from(is_square)
    })
}

/// The same sum of multiples of square roots, with ascending radicands of which no two are related, and no
/// zero multiple. Each term is a positive radicand and its multiple.
pub(super) fn merge_related(mut terms: Vec<(Integer, Number)>) -> Vec<(Integer, Number)> {
    terms.sort_by(|a, b| a.0.cmp(&b.0));
    let mut merged: Vec<(Integer, Number)> = Vec::new();
    let mut classes: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    for (radicand, multiple) in terms {
        let class = classes.entry(class_hash(&radicand)).or_default();
        match class.iter().find_map(|&at| Some((at, exact_sqrt(&(&radicand * &merged[at].0))?))) {
            Some((at, root)) => {
                let ratio = Number::fraction(root, merged[at].0.clone()).expect("a radicand is positive");
                merged[at].1 = &merged[at].1 + &(&multiple * &ratio);
            }
            None => {
                class.push(merged.len());
                merged.push((radicand, multiple));
            }
        }
    }
    merged.retain(|term| !term.1.is_zero());
    merged
}

/// The sign of Σ multiple·√radicand. Each term is a positive radicand and its multiple.
pub(crate) fn sign_of_sum(terms: Vec<(Integer, Integer)>) -> Sign {
    if let Some(sign) = sign_at_precision(&terms, FIRST_PRECISION) {
        return sign;
    }
    let merged =
        merge_related(terms.into_iter().map(|(radicand, multiple)| (radicand, multiple.into())).collect());
    if merged.is_empty() {
        return Sign::Zero;
    }
    let denominator: Integer = merged.iter().map(|term| term.1.denominator()).product();
    let whole = |(radicand, multiple): (Integer, Number)| {
        (radicand, multiple.numerator() * (&denominator / multiple.denominator()))
    };
    let terms: Vec<_> = merged.iter().cloned().map(whole).collect();
    // A sum that is not zero shows its sign at some precision.
    let mut bits = FIRST_PRECISION;
    loop {
        bits *= 2;
        if let Some(sign) = sign_at_precision(&terms, bits) {
            return sign;
        }
    }
}

/// Each root is rounded down to this many bits after the point, so a term is off by less than the size of
/// its multiple, in units of the last bit.
fn sign_at_precision(terms: &[(Integer, Integer)], bits: usize) -> Option<Sign> {
    let mut sum = Integer::ZERO;
    let mut error = Integer::ZERO;
    for (radicand, multiple) in terms {
        sum += multiple * floor_sqrt(&(radicand << (2 * bits)));
        error += multiple.abs();
    }
    if (&sum).abs() > error { Some(Sign::of(&sum)) } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sign(terms: &[(&Integer, &Integer)]) -> Sign {
        sign_of_sum(terms.iter().map(|&(radicand, multiple)| (radicand.clone(), multiple.clone())).collect())
    }

    #[test]
    fn small_radicands_become_square_free() {
        for radicand in 1..3000u32 {
            let outside = (1..=radicand.isqrt()).rfind(|root| radicand.is_multiple_of(root * root)).unwrap();
            assert_eq!(
                take_out_squares(&radicand.into()),
                (outside.into(), (radicand / outside / outside).into())
            );
        }
    }

    #[test]
    fn roots_that_differ_by_a_huge_square_cancel() {
        let prime: Integer = (Integer::ONE << 521) - 1;
        let small = Integer::from(6) * ((Integer::ONE << 127) - 1);
        let one = Integer::ONE;
        let large = &small * &prime * &prime;
        assert_eq!(sign(&[(&large, &one), (&small, &-&prime)]), Sign::Zero);
        assert_eq!(sign(&[(&(&large + 1), &one), (&small, &-&prime)]), Sign::Positive);
        assert_eq!(sign(&[(&(&large - 1), &one), (&small, &-&prime)]), Sign::Negative);
    }

    #[test]
    fn the_convergents_of_root_two_alternate_however_close_they_come() {
        let mut top = Integer::ONE;
        let mut bottom = Integer::ONE;
        let mut expected = Sign::Negative;
        for _ in 0..600 {
            assert_eq!(sign(&[(&Integer::ONE, &top), (&2.into(), &-&bottom)]), expected);
            (top, bottom, expected) = (&top + &bottom * 2, &top + &bottom, -expected);
        }
    }
}
