//! Divides the low sums, read as `i64`, into ranges of about equal work: first among shards, then slices.

use std::ops::RangeInclusive;

use dashu_base::DivEuclid;

use super::keys::Keys;
use super::layout::Halving;
use super::part::MatchPart;
use crate::find::execute::{Shard, ShardRule};
use crate::find::model::{Query, mix};
use crate::number::Integer;

pub(super) type Slice = RangeInclusive<i64>;

/// One shard's range of low sums.
pub(crate) struct Share {
    pub(super) keys: Keys,
    halving: Halving,
    pub(super) range: Slice,
}

impl Share {
    pub(crate) fn new(query: &Query, halving: Halving, shard: Shard) -> Self {
        let keys = Keys::new(query);
        let (mut points, _) = sample(query, &keys, &halving, &possible(query, &keys, &halving));
        points.dedup();
        let start = |index: u64| {
            let place = (u128::from(index) * points.len() as u128 / u128::from(shard.count)) as usize;
            let edge = if index == 0 { i128::from(i64::MIN) } else { i128::from(i64::MAX) + 1 };
            match points.get(place) {
                Some(&point) if index > 0 => point.into(),
                _ => edge,
            }
        };
        Share {
            range: to_slice(start(shard.index).into(), (start(shard.index + 1) - 1).into()),
            keys,
            halving,
        }
    }

    pub(crate) fn size(&self) -> Option<usize> {
        self.halving.size()
    }
}

impl ShardRule for Share {
    fn owns(&self, picks: &[u32]) -> bool {
        let low = &self.halving.low;
        let rising = picks.iter().rev().map(|&pick| pick as usize).enumerate();
        let is_low = |(slot, pick): &(usize, usize)| {
            low.slots.as_ref().map_or(*pick < low.positions.end, |slots| slots.contains(slot))
        };
        self.range.contains(&(self.keys.sum(rising.take_while(is_low)) as i64))
    }
}

/// The part of this range that is `i64`; it may be empty.
fn to_slice(low: Integer, high: Integer) -> Slice {
    let ends = (i64::try_from(low.max(i64::MIN.into())), i64::try_from(high.min(i64::MAX.into())));
    if let (Ok(low), Ok(high)) = ends { low..=high } else { RangeInclusive::new(1, 0) }
}

/// The low sums that a match can have.
pub(super) fn possible(query: &Query, keys: &Keys, halving: &Halving) -> Slice {
    let (low, high) = (span(query, keys, &halving.low), span(query, keys, &halving.high));
    if !keys.are_terms() || i64::try_from(low.0).is_err() || i64::try_from(low.1).is_err() {
        return i64::MIN..=i64::MAX;
    }
    let mut most = (&query.high - high.0).min(low.1.into());
    if let Some(size) = halving.size()
        && query.items().is_sorted()
    {
        // The lower values have at most the mean of all.
        most = most.min((&query.high * (size / 2)).div_euclid(Integer::from(size)));
    }
    to_slice((&query.low - high.1).max(low.0.into()), most)
}

/// Bounds on a side's sums, if keys are terms.
fn span(query: &Query, keys: &Keys, side: &MatchPart) -> (i128, i128) {
    let items = query.items();
    let positions =
        |slot| if items.has_lists() { items.slot_positions(slot) } else { side.positions.clone() };
    let terms = |slot| keys.of_slot(slot)[positions(slot)].iter().map(|&key| i128::from(key as i64));
    match side.slots.clone() {
        None => (terms(0).map(|term| term.min(0)).sum(), terms(0).map(|term| term.max(0)).sum()),
        Some(slots) => (
            slots.clone().flat_map(|slot| terms(slot).min()).sum(),
            slots.flat_map(|slot| terms(slot).max()).sum(),
        ),
    }
}

/// Sorted random low sums and, in proportion, the low sums that random high sums call for; those within
/// `range` only, and their share of all. It depends on nothing but its arguments.
fn sample(query: &Query, keys: &Keys, halving: &Halving, range: &Slice) -> (Vec<i64>, f64) {
    let items = query.items();
    let (low, high) = (halving.low.ways(items), halving.high.ways(items));
    let draws = ((low + high) / 512.0).clamp(256.0, 32_768.0);
    let low_draws = (draws * low / (low + high)) as usize;
    let target = keys.matching(query, 0).start;
    let mut counter = 0;
    let mut random = |below: usize| {
        counter += 1;
        (((mix(counter) >> 32) * below as u64) >> 32) as usize
    };
    let points = (0..draws as usize).map(|draw| match draw < low_draws {
        true => keys.sum(halving.low.draw(items, &mut random)) as i64,
        false => target.wrapping_sub(keys.sum(halving.high.draw(items, &mut random))) as i64,
    });
    let mut points: Vec<i64> = points.filter(|point| range.contains(point)).collect();
    points.sort_unstable();
    let share = points.len() as f64 / draws;
    (points, share)
}

/// Divides `range` as finely as `slices` would divide all sums. The sample gives the coarse cuts.
pub(super) struct Slices {
    starts: Vec<i64>,
    end: i64,
    /// Into how many equal parts each stretch between two starts is cut.
    parts: usize,
}

impl Slices {
    const POINTS_PER_STRETCH: usize = 64;

    pub(super) fn new(query: &Query, keys: &Keys, halving: &Halving, range: &Slice, slices: f64) -> Self {
        let (points, share) = if slices > 1.0 { sample(query, keys, halving, range) } else { (vec![], 1.0) };
        let wanted = (slices * share).ceil().clamp(1.0, 1e9) as usize;
        let stretches = wanted.min(points.len() / Self::POINTS_PER_STRETCH).max(1);
        let inner = (1..stretches).map(|at| points[at * points.len() / stretches]);
        let mut starts: Vec<i64> = std::iter::once(*range.start()).chain(inner).collect();
        starts.dedup();
        Slices { starts, end: *range.end(), parts: (wanted + stretches / 2) / stretches }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() * self.parts
    }

    /// It may be empty.
    pub(super) fn get(&self, index: usize) -> Slice {
        let stretch = index / self.parts;
        let part = index % self.parts;
        let start = i128::from(self.starts[stretch]);
        let end = self.starts.get(stretch + 1).map_or(i128::from(self.end) + 1, |&next| next.into());
        let at = |part: usize| start + (end - start) * part as i128 / self.parts as i128;
        to_slice(at(part).into(), (at(part + 1) - 1).into())
    }
}
