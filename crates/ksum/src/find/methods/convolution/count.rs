//! The count as a sum of coefficients of a polynomial, taken from its values at roots of unity.
//!
//! Let E_k(z) have a term z^s for each choice of k values with sum s. Newton's identities give
//! k·E_k = Q_1·E_(k−1) + … + Q_k·E_0, where Q_j has a term z^(j·v) for each value v. They hold at each
//! root, so only the sparse Q_j are transformed. The wanted coefficients are then one dot product, and no
//! inverse transform is needed. With one value from each list, E_k is simply the product of their Q_1.

use std::ops::RangeInclusive;

use fearless_simd::Simd;

use super::field::{Arithmetic, Field, Vector};
use super::transform::Roots;
use crate::find::model::Flow;
use crate::number::Integer;

/// Equal values.
#[derive(Clone, Copy)]
pub(super) struct Group {
    /// The value less the least.
    pub(super) offset: u32,
    pub(super) count: u32,
    /// Whether each choice among them is its own match. If not, it only matters how many are taken.
    pub(super) are_told_apart: bool,
}

impl Group {
    /// Its coefficient in Q_j, which comes from the logarithm of (1 + y)^count or of 1 + y + … + y^count.
    #[inline(always)]
    fn weight(&self, j: usize) -> i64 {
        let count = i64::from(self.count);
        if self.are_told_apart || count == 1 {
            if j % 2 == 1 { count } else { -count }
        } else if j as i64 % (count + 1) == 0 {
            -count
        } else {
            1
        }
    }
}

/// Counts the choices of `size` values whose offsets add up to one of the `sums`.
pub(super) struct Count {
    /// All values come from the only pool, or one from each of several. It is fastest if each is sorted by
    /// its offsets modulo the transform's length.
    pub(super) pools: Vec<Vec<Group>>,
    /// At least 2.
    pub(super) size: usize,
    /// No sum is higher.
    pub(super) top: u64,
    pub(super) sums: RangeInclusive<u64>,
}

impl Count {
    /// One slice's part of the dot product. The order of the roots must be so high that no other sum is
    /// congruent to a wanted one. `step` is called after each transform.
    #[inline(always)]
    pub(super) fn of_slice<S: Simd>(
        &self,
        simd: S,
        roots: &Roots,
        index: usize,
        scratch: &mut Vec<Vector>,
        step: &mut dyn FnMut() -> Flow,
    ) -> Flow<u32> {
        let slice = roots.slice(simd, index, roots.order().max(self.top));
        let length = roots.rows;
        let has_lists = self.pools.len() > 1;
        scratch.resize((self.size + usize::from(has_lists)) * length, Vector::default());
        // First the polynomial that selects the wanted sums, then Q_1 to Q_(k−1) or the Q_1 of each list.
        let (selector, polynomials) = scratch.split_at_mut(length);
        slice.evaluate_run(selector, roots.order() - self.sums.end()..roots.order() - self.sums.start() + 1);
        for (at, rows) in polynomials.chunks_exact_mut(length).enumerate() {
            let (pool, j) = if has_lists { (&self.pools[at], 1) } else { (&self.pools[0], at + 1) };
            rows.fill(Vector::default());
            for groups in pool.chunk_by(|one, next| (one.offset ^ next.offset) as usize & (length - 1) == 0) {
                let term = |group: &Group| ((j as u64).wrapping_mul(group.offset.into()), group.weight(j));
                slice.add_terms(rows, groups.iter().map(term));
            }
            slice.evaluate(rows);
            step()?;
        }
        let total = if has_lists {
            sum_of_products(slice.vectors, scratch, length)
        } else {
            self.sum_by_newton(slice.vectors, scratch, length)
        };
        Ok(total.0.into_iter().fold(0, |sum, lane| roots.field.sum(sum, lane)))
    }

    /// The dot product of the selector with k·E_k − Q_k. That Q_k needs no transform, so `modulo` adds it.
    #[inline(always)]
    fn sum_by_newton<S: Simd>(&self, vectors: Arithmetic<S>, values: &[Vector], length: usize) -> Vector {
        let reciprocal = |k: usize| Vector::splat(vectors.field.reciprocal(k.max(1) as i64));
        let reciprocals: Vec<Vector> = (0..self.size).map(reciprocal).collect();
        let mut choices = vec![Vector::default(); self.size];
        let mut total = Vector::default();
        for row in 0..length {
            choices[1] = values[length + row];
            for k in 2..=self.size {
                let mut sum = if k < self.size { values[k * length + row] } else { Vector::default() };
                for j in 1..k {
                    sum = vectors.add(sum, vectors.multiply(values[j * length + row], choices[k - j]));
                }
                if k < self.size {
                    choices[k] = vectors.multiply(sum, reciprocals[k]);
                } else {
                    total = vectors.add(total, vectors.multiply(sum, values[row]));
                }
            }
        }
        total
    }

    /// The count modulo the prime, from the sum of the parts of all slices.
    pub(super) fn modulo(&self, roots: &Roots, total: u64) -> u32 {
        let field = roots.field;
        let size = self.size as u64;
        let mut count =
            field.product((total % u64::from(field.prime)) as u32, field.reciprocal(roots.order() as i64));
        if let [pool] = &self.pools[..] {
            let alone = pool.iter().filter(|group| self.sums.contains(&(size * u64::from(group.offset))));
            let last_term = field.residue(alone.map(|group| group.weight(self.size)).sum());
            count = field.product(field.sum(count, last_term), field.reciprocal(size as i64));
        }
        field.integer(count)
    }
}

/// The sum over the rows of the product of all polynomials' values.
#[inline(always)]
fn sum_of_products<S: Simd>(vectors: Arithmetic<S>, values: &[Vector], length: usize) -> Vector {
    let mut total = Vector::default();
    for row in 0..length {
        let mut product = values[row];
        for factor in values[row..].iter().step_by(length).skip(1) {
            product = vectors.multiply(product, *factor);
        }
        total = vectors.add(total, product);
    }
    total
}

/// The integer below the product of the different primes that has these remainders.
pub(super) fn chinese_remainder(remainders: impl Iterator<Item = (Field, u32)>) -> Integer {
    let mut integer = Integer::ZERO;
    let mut modulus = Integer::ONE;
    for (field, remainder) in remainders {
        let reduced = |wide: &Integer| wide % i64::from(field.prime);
        let missing = field.residue(i64::from(remainder) - reduced(&integer));
        integer += &modulus * field.integer(field.product(missing, field.reciprocal(reduced(&modulus))));
        modulus *= field.prime;
    }
    integer
}
