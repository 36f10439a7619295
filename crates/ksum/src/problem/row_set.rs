//! Sets of a problem's rows, by rank.

use std::borrow::Cow;

use super::tuples::Rank;

/// Ranks in ascending order.
#[derive(Clone, Debug)]
pub(crate) enum RowSet {
    /// Every rank below this count.
    Every(u64),
    Listed(Vec<Rank>),
}

impl RowSet {
    pub(crate) fn len(&self) -> u64 {
        match self {
            RowSet::Every(count) => *count,
            RowSet::Listed(ranks) => ranks.len() as u64,
        }
    }

    /// The rank at a position below the length.
    pub(crate) fn get(&self, position: u64) -> Rank {
        match self {
            RowSet::Every(_) => position,
            RowSet::Listed(ranks) => ranks[position as usize],
        }
    }

    /// All the ranks.
    pub(crate) fn to_vec(&self) -> Vec<Rank> {
        self.slice(0, usize::MAX).into_owned()
    }

    /// Up to `count` ranks from position `start` on.
    fn slice(&self, start: u64, count: usize) -> Cow<'_, [Rank]> {
        let end = self.len().min(start.saturating_add(count as u64));
        match self {
            RowSet::Every(_) => (start..end).collect(),
            RowSet::Listed(ranks) => Cow::Borrowed(&ranks[start as usize..end as usize]),
        }
    }

    /// The ranks, `size` at a time.
    pub(crate) fn chunks(&self, size: usize) -> impl Iterator<Item = Cow<'_, [Rank]>> {
        (0..self.len()).step_by(size).map(move |start| self.slice(start, size))
    }
}
