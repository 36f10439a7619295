//! Dense vectors and matrices in floats, for the guesses that steer the engines.
//!
//! Sums run in one fixed order and nothing is fused, so every machine computes the same bits and therefore
//! asks the same questions. A general linear algebra library would not promise that.

/// Vectors are padded to a multiple of this, and long sums keep this many partial sums.
pub(super) const LANES: usize = 8;

/// A vector as pairs of a coordinate and its value.
pub(super) type Sparse = [(usize, f64)];

/// A zero vector with room for `size` coordinates and the padding.
pub(super) fn zeros(size: usize) -> Vec<f64> {
    vec![0.0; size.next_multiple_of(LANES)]
}

#[inline(always)]
pub(super) fn sparse_dot(terms: &Sparse, point: &[f64]) -> f64 {
    terms.iter().fold(0.0, |sum, &(at, value)| sum + value * point[at])
}

/// The product of two padded vectors, over the length of the shorter.
#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

/// Adds `factor` times a padded vector to another, over the length of the shorter.
#[inline(always)]
pub(super) fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    for (sum, vector) in sum.as_chunks_mut::<LANES>().0.iter_mut().zip(vector.as_chunks::<LANES>().0) {
        *sum = std::array::from_fn(|lane| sum[lane] + factor * vector[lane]);
    }
}

/// A square matrix, as padded rows.
#[derive(Clone)]
pub(super) struct Square {
    pub(super) rows: Vec<Vec<f64>>,
}

impl Square {
    pub(super) fn zeros(size: usize) -> Self {
        Square { rows: vec![zeros(size); size] }
    }

    /// Adds `weight`·v·vᵀ.
    pub(super) fn add_outer(&mut self, weight: f64, vector: &Sparse) {
        for &(row, value) in vector {
            let row = &mut self.rows[row];
            let factor = weight * value;
            for &(column, value) in vector {
                row[column] += factor * value;
            }
        }
    }

    /// The sum of the rows with these multipliers: vᵀ·M.
    pub(super) fn combine_rows(&self, multipliers: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut sum = zeros(self.rows.len());
        for (row, multiplier) in multipliers.into_iter().filter(|term| term.1 != 0.0) {
            add_multiple(&mut sum, multiplier, &self.rows[row]);
        }
        sum
    }

    /// vᵀ·M·v.
    pub(super) fn quadratic(&self, vector: &Sparse) -> f64 {
        vector.iter().fold(0.0, |sum, &(row, value)| sum + value * sparse_dot(vector, &self.rows[row]))
    }

    /// Mᵀ·M.
    pub(super) fn gram(&self) -> Self {
        let column = |at: usize| self.rows.iter().map(move |row| row[at]).enumerate();
        Square { rows: (0..self.rows.len()).map(|at| self.combine_rows(column(at))).collect() }
    }

    /// The Cholesky factor of this symmetric matrix, which should have no negative eigenvalue. A singular
    /// matrix gets one too: no pivot is allowed below `least_pivot` times its diagonal entry.
    pub(super) fn cholesky(&self, least_pivot: f64) -> Cholesky {
        /// Stands for a diagonal entry of zero. Its inverse is huge, and still far from overflow.
        const EMPTY: f64 = 1e-40;
        let mut lower: Vec<Vec<f64>> = Vec::with_capacity(self.rows.len());
        for (at, given) in self.rows.iter().enumerate() {
            let mut row = zeros(at + 1);
            for (column, earlier) in lower.iter().enumerate() {
                row[column] = (given[column] - dot(&row, earlier)) / earlier[column];
            }
            let least = if given[at] > 0.0 { least_pivot * given[at] } else { EMPTY };
            row[at] = (given[at] - dot(&row, &row)).max(least).sqrt();
            lower.push(row);
        }
        Cholesky { lower }
    }
}

/// The lower triangular L with L·Lᵀ = M. Each row ends soon after the diagonal.
pub(super) struct Cholesky {
    lower: Vec<Vec<f64>>,
}

impl Cholesky {
    /// M⁻¹·`right`.
    pub(super) fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut solution = zeros(self.lower.len());
        for (at, row) in self.lower.iter().enumerate() {
            solution[at] = (right[at] - dot(row, &solution)) / row[at];
        }
        for (at, row) in self.lower.iter().enumerate().rev() {
            let value = solution[at] / row[at];
            add_multiple(&mut solution, -value, row);
            solution[at] = value;
        }
        solution
    }

    /// L⁻¹, whose [`Square::gram`] is M⁻¹.
    pub(super) fn inverse_factor(&self) -> Square {
        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(self.lower.len());
        for (at, factors) in self.lower.iter().enumerate() {
            let mut row = zeros(self.lower.len());
            for (column, earlier) in rows.iter().enumerate() {
                let used = (column + 1).next_multiple_of(LANES);
                add_multiple(&mut row, -factors[column] / factors[at], &earlier[..used]);
            }
            row[at] = 1.0 / factors[at];
            rows.push(row);
        }
        Square { rows }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_factor_solves_and_inverts() {
        let mut matrix = Square::zeros(11);
        for i in 0..40 {
            matrix.add_outer(1.0 + i as f64, &[(i % 11, 1.0), ((i * i + 1) % 11, -3.0)]);
        }
        let factor = matrix.cholesky(1e-12);
        let inverse = factor.inverse_factor().gram();
        for (at, row) in matrix.rows.iter().enumerate() {
            for unit in [factor.solve(row), inverse.combine_rows(row.iter().copied().enumerate())] {
                assert!(
                    (0..11).all(|other| (unit[other] - f64::from(other == at)).abs() < 1e-10),
                    "{unit:?}"
                );
            }
        }
    }
}
