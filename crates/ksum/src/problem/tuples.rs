//! Ascending k-tuples of 0..n, numbered in lexicographic order without being stored.

/// A row's number: a tuple's place in lexicographic order, or an explicit row's position.
pub(crate) type Rank = u64;

#[derive(Debug)]
pub(crate) struct Tuples {
    n: usize,
    k: usize,
    count: u64,
    /// Row j − 1, for j from 1 to k, holds C(j − 1 + t, j) for t from 0 to n − k.
    binomials: Vec<u64>,
}

impl Tuples {
    /// `None` if there are 2^64 tuples or more.
    pub(crate) fn new(n: usize, k: usize) -> Option<Self> {
        let Some(spare) = n.checked_sub(k) else {
            return Some(Tuples { n, k, count: 0, binomials: Vec::new() });
        };
        let count = (0..k.min(spare)).try_fold(1u64, |count, i| {
            u64::try_from(u128::from(count) * (n - i) as u128 / (i + 1) as u128).ok()
        })?;
        let width = spare + 1;
        let mut binomials = vec![0; k * width];
        for at in (0..binomials.len()).filter(|at| at % width > 0) {
            binomials[at] = binomials[at - 1] + at.checked_sub(width).map_or(1, |above| binomials[above]);
        }
        Some(Tuples { n, k, count, binomials })
    }

    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    /// For each place of a tuple, what its index takes off the last rank, by distance from its highest value.
    fn places(&self) -> impl Iterator<Item = (usize, &[u64])> {
        let spare = self.n - self.k;
        self.binomials.chunks_exact(spare + 1).rev().enumerate().map(move |(place, row)| (place + spare, row))
    }

    /// The indices of the tuple with this rank, which must be below the count.
    pub(crate) fn tuple(&self, rank: Rank) -> impl Iterator<Item = usize> {
        let mut left = self.count - 1 - rank;
        self.places().map(move |(highest, binomials)| {
            let distance = binomials.partition_point(|&binomial| binomial <= left) - 1;
            left -= binomials[distance];
            highest - distance
        })
    }

    /// The rank of a tuple, or `None` unless it is k ascending indices below n.
    pub(crate) fn rank(&self, tuple: &[usize]) -> Option<Rank> {
        let valid = tuple.len() == self.k && tuple.is_sorted_by(|a, b| a < b) && *tuple.last()? < self.n;
        if !valid {
            return None;
        }
        let later = self.places().zip(tuple).map(|((highest, binomials), index)| binomials[highest - index]);
        Some(self.count - 1 - later.sum::<u64>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_follow_lexicographic_order() {
        for (n, k, count) in [(7, 3, 35), (5, 1, 5), (5, 5, 1), (9, 8, 9), (3, 4, 0)] {
            let tuples = Tuples::new(n, k).unwrap();
            let all: Vec<Vec<usize>> = (0..tuples.count()).map(|rank| tuples.tuple(rank).collect()).collect();
            assert_eq!(all.len(), count);
            assert!(all.is_sorted_by(|a, b| a < b));
            assert!(all.iter().zip(0..).all(|(tuple, rank)| tuples.rank(tuple) == Some(rank)));
        }
    }

    #[test]
    fn limits_and_bad_tuples() {
        assert_eq!(Tuples::new(67, 33).unwrap().count(), 14_226_520_737_620_288_370);
        assert!(Tuples::new(68, 34).is_none());
        let tuples = Tuples::new(5, 2).unwrap();
        assert!([&[1, 1][..], &[2, 1], &[0, 5], &[0], &[]].iter().all(|tuple| tuples.rank(tuple).is_none()));
    }
}
