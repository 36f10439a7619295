//! Arithmetic modulo a prime below 2³¹, on one residue or on a vector of them.
//!
//! Residues are kept in Montgomery's form, times 2³², so that a product needs no division.

use fearless_simd::{Simd, prelude::*, u32x16, u64x8};

pub(super) const LANES: usize = 16;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Vector(pub(super) [u32; LANES]);

impl Vector {
    #[inline(always)]
    pub(super) fn splat(residue: u32) -> Self {
        Vector([residue; LANES])
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub(super) prime: u32,
    /// The prime's inverse modulo 2³².
    inverse: u32,
}

impl Field {
    /// The fields that have a root of unity of this even order, largest first.
    pub(super) fn with_roots_of(order: u64) -> impl Iterator<Item = Field> {
        let candidates = (1..=((1 << 31) - 2) / order).rev().map(move |factor| (factor * order + 1) as u32);
        let of_modulus = |prime: u32| {
            // Each of Newton's steps doubles the right bits, and an odd number is its own inverse modulo 8.
            let step = |inverse: u32, _| inverse.wrapping_mul(2u32.wrapping_sub(prime.wrapping_mul(inverse)));
            Field { prime, inverse: (0..4).fold(prime, step) }
        };
        candidates.map(of_modulus).filter(|field| field.has_prime_modulus())
    }

    /// Miller and Rabin's test. Jaeschke showed that no composite below 2³² passes it for these bases.
    fn has_prime_modulus(self) -> bool {
        let twos = (self.prime - 1).trailing_zeros();
        let one = self.residue(1);
        let minus_one = self.residue(-1);
        [2, 7, 61].into_iter().all(|base| {
            let power = self.power(self.residue(base), (self.prime >> twos).into());
            let squares = std::iter::successors(Some(power), |&power| Some(self.product(power, power)));
            power == one || squares.take(twos as usize).any(|square| square == minus_one)
        })
    }

    pub(super) fn residue(self, integer: i64) -> u32 {
        let prime = u64::from(self.prime);
        (((integer.rem_euclid(prime as i64) as u64) << 32) % prime) as u32
    }

    /// The integer below the prime that a residue stands for.
    pub(super) fn integer(self, residue: u32) -> u32 {
        self.product(residue, 1)
    }

    /// Brings a number from −prime to prime − 1 into range. Negative ones have wrapped past 2³¹.
    #[inline(always)]
    fn lifted(self, number: u32) -> u32 {
        number.min(number.wrapping_add(self.prime))
    }

    #[inline(always)]
    pub(super) fn sum(self, one: u32, other: u32) -> u32 {
        self.lifted(one.wrapping_add(other).wrapping_sub(self.prime))
    }

    #[inline(always)]
    pub(super) fn product(self, one: u32, other: u32) -> u32 {
        // The multiple of the prime has the same low half as the product, so only the high halves differ.
        let high = |left: u32, right: u32| (u64::from(left).wrapping_mul(u64::from(right)) >> 32) as u32;
        let multiple = one.wrapping_mul(other.wrapping_mul(self.inverse));
        self.lifted(high(one, other).wrapping_sub(high(multiple, self.prime)))
    }

    pub(super) fn power(self, base: u32, exponent: u64) -> u32 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.residue(1), |power, bit| {
            let square = self.product(power, power);
            if exponent >> bit & 1 == 1 { self.product(square, base) } else { square }
        })
    }

    /// The residue of 1/`integer`, which must not be a multiple of the prime.
    pub(super) fn reciprocal(self, integer: i64) -> u32 {
        self.power(self.residue(integer), u64::from(self.prime) - 2)
    }

    /// A root of unity of exactly this order, which must divide the prime less one.
    pub(super) fn root_of_unity(self, order: u64) -> u32 {
        let mut rest = order;
        let mut factors = Vec::new();
        for factor in 2.. {
            if rest.is_multiple_of(factor) {
                factors.push(factor);
            }
            while rest.is_multiple_of(factor) {
                rest /= factor;
            }
            if rest == 1 {
                break;
            }
        }
        let roots = (2..).map(|base| self.power(self.residue(base), (u64::from(self.prime) - 1) / order));
        let is_primitive =
            |&root: &u32| factors.iter().all(|factor| self.power(root, order / factor) != self.residue(1));
        { roots }.find(is_primitive).expect("the group is cyclic")
    }
}

/// A field's operations on whole vectors.
#[derive(Clone, Copy)]
pub(super) struct Arithmetic<S> {
    pub(super) simd: S,
    pub(super) field: Field,
}

impl<S: Simd> Arithmetic<S> {
    #[inline(always)]
    fn load(self, vector: Vector) -> u32x16<S> {
        u32x16::from_slice(self.simd, &vector.0)
    }

    #[inline(always)]
    fn lifted(self, numbers: u32x16<S>) -> Vector {
        Vector(numbers.min(numbers + self.field.prime).into())
    }

    #[inline(always)]
    pub(super) fn add(self, one: Vector, other: Vector) -> Vector {
        self.lifted(self.load(one) + self.load(other) - self.field.prime)
    }

    #[inline(always)]
    pub(super) fn subtract(self, one: Vector, other: Vector) -> Vector {
        self.lifted(self.load(one) - self.load(other))
    }

    /// As [`Field::product`], on pairs of lanes: processors multiply the low halves of 64-bit lanes.
    #[inline(always)]
    pub(super) fn multiply(self, one: Vector, other: Vector) -> Vector {
        const LOW: u64 = u32::MAX as u64;
        let one = self.load(one);
        let other = self.load(other);
        let prime: u64x8<S> = self.load(Vector::splat(self.field.prime)).bitcast();
        let multiple: u64x8<S> = (one * (other * self.field.inverse)).bitcast();
        let (one, other): (u64x8<S>, u64x8<S>) = (one.bitcast(), other.bitcast());
        let even = (one & LOW) * (other & LOW) - (multiple & LOW) * (prime & LOW);
        let odd = (one >> 32) * (other >> 32) - (multiple >> 32) * (prime & LOW);
        // The low halves cancel to zero.
        self.lifted((even >> 32 | odd).bitcast())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_moduli_are_just_the_primes() {
        let is_prime = |number: &u32| (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor));
        let candidates = (1..1 << 12).rev().map(|factor| (factor << 19) + 1);
        let found: Vec<u32> = Field::with_roots_of(1 << 19).map(|field| field.prime).collect();
        assert_eq!(found, candidates.filter(is_prime).collect::<Vec<_>>());
    }
}
