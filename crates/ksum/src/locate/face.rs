//! The fingerprint of a position vector: the signs of all the hyperplanes at a point.
//!
//! It is a sum with one term for each hyperplane, so a tree can store the sum for a whole set of them.
//! Its definition is fixed for all versions.

use std::fmt;

use crate::number::Sign;

/// A 128-bit fingerprint of a position vector, written as 32 hex digits.
///
/// Points on one face of the arrangement have the same fingerprint, by every method and in every
/// version. Two different faces share one with a chance of about 2^-128. It is not cryptographic.
///
/// Hyperplane i with sign s has the key made of outputs 2t and 2t + 1 (from 0) of SplitMix64 with seed 0,
/// where t = 3i + s + 1; the first is the high half. The fingerprint is the sum of the keys,
/// with no carry between the four 32-bit words.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Face(pub(super) [u32; 4]);

impl Face {
    /// The number that the hex digits spell.
    pub fn to_u128(self) -> u128 {
        self.0.iter().fold(0, |high, &word| high << 32 | u128::from(word))
    }

    /// The fingerprint of `hyperplanes` negative signs.
    pub(super) fn all_negative(hyperplanes: usize) -> Self {
        (0..hyperplanes)
            .fold(Face::default(), |sum, hyperplane| sum.plus(Face::key(hyperplane, Sign::Negative)))
    }

    /// What a fingerprint gains when `hyperplane` turns from negative to `sign`.
    #[inline]
    pub(super) fn change(hyperplane: usize, sign: Sign) -> Self {
        Face::key(hyperplane, sign).plus(Face::key(hyperplane, Sign::Negative).negated())
    }

    #[inline(always)]
    pub(super) fn negated(self) -> Self {
        Face(self.0.map(u32::wrapping_neg))
    }

    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        Face(std::array::from_fn(|word| self.0[word].wrapping_add(other.0[word])))
    }

    #[inline]
    fn key(hyperplane: usize, sign: Sign) -> Self {
        let first = 2 * (3 * hyperplane as u64 + (sign as i8 + 1) as u64);
        let high = split_mix(first);
        let low = split_mix(first + 1);
        Face([(high >> 32) as u32, high as u32, (low >> 32) as u32, low as u32])
    }
}

/// Output number `index` of SplitMix64 with seed 0. Written out, as no dependency may ever change it.
fn split_mix(index: u64) -> u64 {
    let state = (index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let state = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let state = (state ^ state >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    state ^ state >> 31
}

impl fmt::Display for Face {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:032x}", self.to_u128())
    }
}

impl fmt::Debug for Face {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
