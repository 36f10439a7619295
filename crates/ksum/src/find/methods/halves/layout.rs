//! How a meet-in-the-middle search is cut up, chosen by cost within the memory budget.

use super::index::Index;
use super::part::MatchPart;
use super::sums::{Batch, Storage, ample_repeats, tail_bytes};
use crate::find::model::Items;
use crate::find::model::binomial::rough_binomial;

/// Recursion goes as deep as a side has picks.
const MAX_SIZE: usize = 64;
const MAX_POSITIONS: usize = 512;
/// Sorting more would keep a cancelled search waiting.
const MAX_TAILS: f64 = (1 << 22) as f64;
/// A slice has room for this many times the sums that it is expected to have.
const HEADROOM: f64 = 2.0;
/// A low sum is stored as well as produced, so it costs this many times a high one.
const LOW_SUM_WEIGHT: f64 = 1.5;
/// The work of: a search; a slice; a sum that stays in cache; a head in each slice; a stored tail; a byte of
/// fresh memory; testing a pair of halves whose sums match; and emitting a match.
const SETUP_WORK: f64 = 20_000.0;
const SLICE_WORK: f64 = 2000.0;
const SUM_WORK: f64 = 2.0;
const HEAD_WORK: f64 = 35.0;
const TAIL_WORK: f64 = 100.0;
const BYTE_WORK: f64 = 1.5;
const PAIR_WORK: f64 = 40.0;
const MATCH_WORK: f64 = 60.0;
const SUMS_WORTH_A_THREAD: f64 = 2e6;
const ENTRY_BYTES: f64 = (Batch::ENTRY_BYTES + Index::ENTRY_BYTES) as f64;

/// The lower and the upper picks of a match.
#[derive(Clone, Debug)]
pub(crate) struct Halving {
    pub(crate) low: MatchPart,
    pub(crate) high: MatchPart,
}

impl Halving {
    /// The lowest ⌊size/2⌋ picks and the others. Lists are cut where the two sides have the fewest sums.
    pub(crate) fn of_size(items: &Items, size: usize) -> Option<Self> {
        let cut = |pieces| Self::cut(MatchPart::of_size(size, items.len()), items, pieces);
        let sums = |halving: &Halving| LOW_SUM_WEIGHT * halving.low.ways(items) + halving.high.ways(items);
        match size {
            2..=MAX_SIZE if items.has_lists() => {
                (1..size).map(cut).min_by(|a, b| sums(a).total_cmp(&sums(b)))
            }
            2..=MAX_SIZE => Some(cut(size / 2)),
            _ => None,
        }
    }

    /// The picks among the lower values and among the higher (Horowitz and Sahni).
    pub(crate) fn any_size(items: &Items) -> Option<Self> {
        if !items.is_sorted() || items.len() > MAX_POSITIONS {
            return None;
        }
        let mut pieces = 0;
        let mut low_bits = 0;
        let bits = || items.groups().iter().map(|group| (group.positions().len() as u64 + 1).pow(4).ilog2());
        let all_bits: u32 = bits().sum();
        for group_bits in bits() {
            low_bits += group_bits;
            pieces += usize::from(2 * low_bits <= all_bits);
        }
        Some(Self::cut(MatchPart::any_size(0..items.len()), items, pieces))
    }

    fn cut(whole: MatchPart, items: &Items, pieces: usize) -> Self {
        let (low, high) = whole.cut(items, pieces);
        Halving { low, high }
    }

    /// The number of picks, if it is fixed.
    pub(crate) fn size(&self) -> Option<usize> {
        self.high.slots.as_ref().map(|slots| slots.end)
    }

    /// The work of a pair of halves whose sums match. Halves of fixed size meet in every arrangement.
    pub(crate) fn match_cost(&self, items: &Items) -> f64 {
        let arrangements = match self.size() {
            Some(size) if !items.has_lists() => rough_binomial(size, size / 2),
            _ => 1.0,
        };
        MATCH_WORK + PAIR_WORK * arrangements
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) halving: Halving,
    /// For the low and the high side.
    pub(super) storage: [Storage; 2],
    /// The most low sums in one slice.
    pub(super) capacity: usize,
    /// The slices to make if no sum is out of range.
    pub(super) slices: f64,
    pub(super) max_threads: usize,
    /// What the stored tails take.
    shared_bytes: f64,
}

impl Layout {
    /// The cheapest layout for one of `shards` parts, and its cost; `None` if none fits.
    /// Small slices stay in cache, but each slice enumerates the heads again.
    pub(crate) fn cheapest(items: &Items, halving: Halving, shards: f64, memory: f64) -> Option<(Self, f64)> {
        let (low, high) = (halving.low.ways(items), halving.high.ways(items));
        let memory = memory - 8.0 * (items.len() * halving.size().unwrap_or(1)) as f64;
        let cuts = [&halving.low, &halving.high].map(|side| Cut::all(items, side, shards, memory / 4.0));
        let for_threads = ((low + high) / shards / SUMS_WORTH_A_THREAD).clamp(1.0, 64.0);
        let layouts = (6..=22).filter_map(|power| {
            let load = f64::from(1 << power).min(low);
            let slices = (low / load / shards).max(for_threads);
            let cheapest = |cuts: &[Cut]| {
                cuts.iter().copied().min_by(|one, other| one.cost(slices).total_cmp(&other.cost(slices)))
            };
            let cuts = [cheapest(&cuts[0])?, cheapest(&cuts[1])?];
            let capacity = (HEADROOM * load).max(64.0);
            let threads = (memory - cuts[0].bytes - cuts[1].bytes) / (capacity * ENTRY_BYTES);
            let per_sum = SUM_WORK + cache_misses(load * ENTRY_BYTES) / 8.0;
            let cost = (LOW_SUM_WEIGHT * low + high) / shards * per_sum
                + cuts[0].cost(slices)
                + cuts[1].cost(slices)
                + SLICE_WORK * slices;
            let layout = Layout {
                halving: halving.clone(),
                storage: cuts.map(|cut| cut.storage),
                capacity: capacity as usize,
                slices: slices * shards,
                max_threads: threads as usize,
                shared_bytes: cuts[0].bytes + cuts[1].bytes,
            };
            if threads >= 2.0 { Some((layout, cost + SETUP_WORK)) } else { None }
        });
        layouts.min_by(|one, other| one.1.total_cmp(&other.1))
    }

    /// About what a search on up to so many threads takes.
    pub(super) fn bytes(&self, threads: usize) -> f64 {
        self.shared_bytes + threads.min(self.max_threads) as f64 * self.capacity as f64 * ENTRY_BYTES
    }

    /// Any layout must give the same matches. `pick(n)` is a number below n.
    #[cfg(test)]
    pub(crate) fn arbitrary(items: &Items, halving: Halving, mut pick: impl FnMut(usize) -> usize) -> Self {
        let storage = [&halving.low, &halving.high]
            .map(|side| Storage { pieces: pick(side.pieces(items) + 1), repeats: 1 + pick(10) });
        Layout {
            halving,
            storage,
            capacity: 4 << pick(8),
            slices: (1 + pick(9)) as f64,
            max_threads: 3,
            shared_bytes: 0.0,
        }
    }
}

/// One way to cut a side into tail and head.
#[derive(Clone, Copy)]
struct Cut {
    storage: Storage,
    tails: f64,
    heads: f64,
    /// The tails that are read in vain, as they do not lie below their head.
    skipped: f64,
    bytes: f64,
}

impl Cut {
    fn all(items: &Items, side: &MatchPart, shards: f64, memory: f64) -> Vec<Cut> {
        let cuts = (0..=side.pieces(items)).map(|pieces| {
            let (tail, head) = side.cut(items, pieces);
            let tails = tail.ways(items);
            let heads = head.ways(items);
            let ample = ample_repeats(&tail);
            let (repeats, skipped) = match tails * tail_bytes(&tail, ample) <= memory {
                true => (ample, 0.0),
                false => (1, (tails * heads - side.ways(items)).max(0.0) / shards),
            };
            let bytes = tails * tail_bytes(&tail, repeats);
            Cut { storage: Storage { pieces, repeats }, tails, heads, skipped, bytes }
        });
        cuts.take_while(|cut| cut.tails <= MAX_TAILS && cut.bytes <= memory).collect()
    }

    fn cost(&self, slices: f64) -> f64 {
        TAIL_WORK * self.tails
            + self.skipped
            + BYTE_WORK * self.bytes
            + slices * self.heads * (HEAD_WORK + 2.0 * cache_misses(self.bytes))
    }
}

/// About the nanoseconds that a read waits in a structure of this size.
fn cache_misses(bytes: f64) -> f64 {
    (bytes.sqrt() / 250.0).min(80.0)
}
