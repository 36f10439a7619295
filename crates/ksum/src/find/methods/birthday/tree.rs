//! Merges lists of changes two at a time, and keeps the sums that lie nearest to zero.
//!
//! Two lists of L entries have L² sums, so the L nearest are L times closer together. Each level of the
//! tree thus gains log₂ L bits of precision, and the last merge, which needs only one sum, twice that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cells::Variations;
use super::sums::Sum;

/// A merge picks its radius from a sample in which about this many sums lie within it.
const SAMPLED_SUMS: usize = 24;

/// Different changes to the start's sum, ascending, and how each is made.
pub(super) struct List<T> {
    changes: Vec<T>,
    source: Derivation,
    /// The entries that it took to make it, with those that were dropped as equal.
    pub(super) made: usize,
}

enum Derivation {
    /// The rank of each entry's variation.
    Cell(Variations, Vec<u32>),
    /// The two entries that each entry adds up.
    Merge(Box<[Derivation; 2]>, Vec<[u32; 2]>),
}

impl Derivation {
    fn push_differences(&self, entry: u32, differences: &mut Vec<u32>) {
        match self {
            Derivation::Cell(variations, ranks) => {
                variations.push_differences(ranks[entry as usize], differences)
            }
            Derivation::Merge(sources, pairs) => {
                for (source, entry) in sources.iter().zip(pairs[entry as usize]) {
                    source.push_differences(entry, differences);
                }
            }
        }
    }
}

/// Equal changes serve equally well, and dropping them keeps room for rare residues.
fn sorted_and_different<T: Sum, Origin>(mut entries: Vec<(T, Origin)>) -> (Vec<T>, Vec<Origin>) {
    entries.sort_by(|one, other| one.0.cmp(&other.0));
    entries.dedup_by(|one, other| one.0 == other.0);
    entries.into_iter().unzip()
}

impl<T: Sum> List<T> {
    pub(super) fn of_cell(variations: Variations, values: &[T]) -> Self {
        let entries: Vec<(T, u32)> = variations.changes(values).into_iter().zip(0..).collect();
        let made = entries.len();
        let (changes, ranks) = sorted_and_different(entries);
        List { changes, source: Derivation::Cell(variations, ranks), made }
    }

    fn len(&self) -> usize {
        self.changes.len()
    }

    /// How far from zero most changes lie.
    pub(super) fn spread(&self) -> T {
        let outliers = self.len() / 8;
        self.changes[outliers].magnitude().max(self.changes[self.len() - 1 - outliers].magnitude())
    }

    pub(super) fn add_to_all(&mut self, amount: &T) {
        self.changes.iter_mut().for_each(|change| *change = change.plus(amount));
    }

    /// About `length` of the sums of an entry from each list: those nearest to zero.
    pub(super) fn merge(self, other: Self, length: usize) -> Self {
        let [narrow, wide] = if self.spread() <= other.spread() { [self, other] } else { [other, self] };
        let radius = radius(&narrow.changes, &wide.changes, length);
        let mut entries = Vec::with_capacity(length + length / 2);
        let mut first = wide.len();
        let mut end = wide.len();
        for (change, at) in narrow.changes.iter().zip(0..) {
            let (least, most) = (radius.plus(change).negated(), radius.minus(change));
            first -= wide.changes[..first].iter().rev().take_while(|&other| *other >= least).count();
            end -= wide.changes[..end].iter().rev().take_while(|&other| *other > most).count();
            let room = 2 * length - entries.len();
            let sums = (first..end).map(|other| (change.plus(&wide.changes[other]), [at, other as u32]));
            entries.extend(sums.take(room));
        }
        let made = entries.len();
        let (changes, pairs) = sorted_and_different(entries);
        List { changes, source: Derivation::Merge(Box::new([narrow.source, wide.source]), pairs), made }
    }

    /// Of the sums of an entry from each list that lie from `low` ≤ 0 to `high` ≥ 0, the one nearest to
    /// zero. With it come the positions in which it differs from the start: those listed an odd number
    /// of times.
    pub(super) fn best_with(&self, other: &Self, low: &T, high: &T) -> Option<(T, Vec<u32>)> {
        let mut low = low.clone();
        let mut high = high.clone();
        let mut best = None;
        let mut split = other.len();
        for (at, change) in self.changes.iter().enumerate() {
            let wanted = change.negated();
            split -= other.changes[..split].iter().rev().take_while(|&other| *other >= wanted).count();
            for partner in split.saturating_sub(1)..other.len().min(split + 1) {
                let sum = change.plus(&other.changes[partner]);
                if low <= sum && sum <= high {
                    (low, high) = (low.max(sum.magnitude().negated()), high.min(sum.magnitude()));
                    best = Some((sum, at, partner));
                }
            }
        }
        let (sum, at, partner) = best?;
        let mut differences = Vec::new();
        self.source.push_differences(at as u32, &mut differences);
        other.source.push_differences(partner as u32, &mut differences);
        Some((sum, differences))
    }
}

/// A distance from zero within which about `count` sums lie, and at least one.
///
/// It walks outwards from zero for a sample of the narrow list. Each of those entries meets about as many
/// partners, whereas most entries of the wide list may meet none.
fn radius<T: Sum>(narrow: &[T], wide: &[T], count: usize) -> T {
    let samples = (narrow.len() * SAMPLED_SUMS / count).max(8).min(narrow.len());
    let cursor = |at: usize, partner: usize, step: isize| {
        Some(Reverse((narrow[at].plus(wide.get(partner)?).magnitude(), at, partner, step)))
    };
    let mut cursors = BinaryHeap::with_capacity(2 * samples);
    for sample in 0..samples as u64 {
        let at = ((2 * sample + 1) * narrow.len() as u64 / (2 * samples as u64)) as usize;
        let split = wide.partition_point(|other| narrow[at].plus(other) < T::ZERO);
        cursors.extend(cursor(at, split, 1).into_iter().chain(cursor(at, split.wrapping_sub(1), -1)));
    }
    let mut radius = T::ZERO;
    for _ in 0..(count as u64 * samples as u64).div_ceil(narrow.len() as u64) {
        let Some(Reverse((distance, at, partner, step))) = cursors.pop() else {
            // Every sampled sum fits, so take all.
            let [low, high] =
                [narrow[0].plus(&wide[0]), narrow[narrow.len() - 1].plus(&wide[wide.len() - 1])];
            return low.magnitude().max(high.magnitude());
        };
        radius = distance;
        cursors.extend(cursor(at, partner.wrapping_add_signed(step), step));
    }
    radius
}
