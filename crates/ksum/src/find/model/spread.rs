//! Guesses at how many matches there are, from the spread of the values.
//!
//! Guesses steer the planner and never decide an answer. They use only the float operations that
//! IEEE 754 fixes to the last bit, because shards on unlike machines must plan alike.

use super::binomial::VAST;
use super::items::{Items, Sizes};
use super::reduced::{Query, Reduced};
use super::sample::{middle_of_part, sum_over};
use crate::number::Integer;
use crate::number::integer::{bit_length, float_parts, scaled_float};

/// About √(2π): the width of a normal curve, in standard deviations, if it were a box.
const CURVE_WIDTH: f64 = 2.5;

/// How the terms are spread, from a sample.
pub(crate) struct Spread {
    terms: ColumnFit,
    conditions: Vec<ColumnFit>,
    /// The usual step between neighbouring terms of the lowest slot.
    gap: Integer,
}

impl Spread {
    pub(crate) fn new(reduced: &Reduced) -> Self {
        let by_slot = sorted_sample(reduced, |slot, position| reduced.term(slot, position));
        let lowest = &by_slot[0];
        let taken = by_slot[0].len();
        let groups = reduced.items.groups_in(&reduced.items.slot_positions(0)).len();
        let gap = (&lowest[3 * taken / 4] - &lowest[taken / 4]) * 2 / groups;
        let conditions = reduced.conditions.iter().map(|condition| {
            ColumnFit::new(&sorted_sample(reduced, |_, position| condition.values.get(position)))
        });
        Spread { terms: ColumnFit::new(&by_slot), conditions: conditions.collect(), gap }
    }

    /// About how many lists of `size` picks have a matching sum, whatever they have in other columns.
    pub(crate) fn matches(&self, query: &Query, size: usize) -> f64 {
        query.items().tuples(size) * self.terms.share(query.items(), [&query.low, &query.high], size)
    }

    /// The same for several sizes.
    pub(crate) fn matches_in(&self, query: &Query, sizes: &Sizes) -> f64 {
        sum_over(sizes, |size| if query.allows(size) { self.matches(query, size) } else { 0.0 })
    }

    /// The same, but on the high side: round amounts meet a round target far more often than their spread
    /// suggests.
    pub(crate) fn matches_at_most(&self, query: &Query, sizes: &Sizes) -> f64 {
        query.reduced.residues.as_ref().map_or(1.0, |residues| residues.crowding)
            * self.matches_in(query, sizes)
    }

    /// About what share of the lists of `size` picks meets each condition.
    pub(crate) fn pass_rates(&self, reduced: &Reduced, size: usize) -> impl Iterator<Item = f64> {
        self.conditions.iter().zip(&reduced.conditions).map(move |(fit, condition)| {
            fit.share(&reduced.items, [condition.sums.start(), condition.sums.end()], size)
        })
    }

    /// About what share of the matches of these sizes meets all conditions. It is above zero.
    pub(crate) fn pass_rate(&self, query: &Query, sizes: &Sizes) -> f64 {
        if self.conditions.is_empty() {
            return 1.0;
        }
        let passing =
            |size| self.matches(query, size) * self.pass_rates(query.reduced, size).product::<f64>();
        let all = sum_over(sizes, |size| self.matches(query, size)).max(1.0 / VAST);
        (sum_over(sizes, passing) / all).max(1.0 / VAST)
    }

    /// About how far apart the sums of all allowed sizes lie, near the query's. Zero if it cannot tell.
    pub(crate) fn spacing(&self, query: &Query) -> Integer {
        let pass_rate = self.pass_rate(query, &query.reduced.sizes);
        self.terms.0.iter().filter_map(|curve| curve.spacing(query, pass_rate)).min().unwrap_or_default()
    }

    /// About how many near misses the walk meets for each match, wherever there are enough candidates.
    pub(crate) fn misses_per_match(&self, query: &Query) -> f64 {
        // The walk does not steer by the other columns.
        let is_blind = !query.reduced.conditions.is_empty();
        if is_blind { VAST } else { (&self.gap / (query.width() + 1u8)).to_f64().value().min(VAST) }
    }
}

/// As many terms of each slot, in ascending order.
fn sorted_sample(reduced: &Reduced, term: impl Fn(usize, usize) -> Integer) -> Vec<Vec<Integer>> {
    let items = &reduced.items;
    let slots = reduced.unlike_slots();
    let taken = (4096 / slots).clamp(4, 256).min(items.groups().len());
    let of_slot = |slot| {
        let groups = items.groups_in(&items.slot_positions(slot));
        let position = |at| groups[middle_of_part(at, taken, groups.len())].positions().start;
        let mut terms: Vec<Integer> = (0..taken).map(|at| term(slot, position(at))).collect();
        terms.sort();
        terms
    };
    (0..slots).map(of_slot).collect()
}

/// The curves of all terms, and of all but the outliers, which would hide how densely the others lie.
struct ColumnFit([NormalCurve; 2]);

impl ColumnFit {
    fn new(by_slot: &[Vec<Integer>]) -> Self {
        ColumnFit([0, by_slot[0].len() / 20].map(|outliers| NormalCurve::new(by_slot, outliers)))
    }

    /// About what share of the sums of `size` picks lies between the two `ends`.
    fn share(&self, items: &Items, ends: [&Integer; 2], size: usize) -> f64 {
        let share = |curve: &NormalCurve| {
            let (height, curve_width) = curve.at(items, ends, size);
            let width = curve.in_units(&(ends[1] - ends[0] + 1));
            height * if width < curve_width { width / curve_width } else { 1.0 }
        };
        self.0.iter().map(share).fold(0.0, f64::max)
    }
}

/// Takes the sums of one size to be normal. It describes one slot if slots are alike, else their sum.
/// Its floats count units of 2^`bits` from an exact `center`, so they suit terms of any size and offset.
struct NormalCurve {
    center: Integer,
    bits: usize,
    mean: f64,
    variance: f64,
    /// The part of the terms that it describes.
    share: f64,
}

impl NormalCurve {
    /// From each slot's sorted terms, without so many `outliers` at either end.
    fn new(by_slot: &[Vec<Integer>], outliers: usize) -> Self {
        let taken = by_slot[0].len();
        let kept = by_slot[0].len() - 2 * outliers;
        let cores = by_slot.iter().map(|terms| &terms[outliers..][..kept]);
        let bits = cores.clone().map(|terms| bit_length(&(&terms[kept - 1] - &terms[0]))).max().unwrap_or(0);
        let share = kept as f64 / taken as f64;
        let mut curve = NormalCurve { center: Integer::ZERO, bits, mean: 0.0, variance: 0.0, share };
        for terms in cores {
            let median = &terms[kept / 2];
            let offsets: Vec<f64> = terms.iter().map(|term| curve.in_units(&(term - median))).collect();
            let mean = offsets.iter().sum::<f64>() / kept as f64;
            curve.center += median;
            curve.mean += mean;
            curve.variance +=
                offsets.iter().map(|offset| (offset - mean) * (offset - mean)).sum::<f64>() / kept as f64;
        }
        curve
    }

    fn in_units(&self, integer: &Integer) -> f64 {
        // What lies this far out is out of reach, however much farther it is.
        scaled_float(integer, self.bits.max(bit_length(integer).saturating_sub(200)))
    }

    /// The curve's greatest height between the two `ends`, from 0 to 1, and its width.
    fn at(&self, items: &Items, ends: [&Integer; 2], size: usize) -> (f64, f64) {
        let k = size as f64;
        let n = items.len() as f64;
        let (center, mean, variance) = match items.is_sorted() {
            true => (&self.center * size, k * self.mean, k * (n - k + 1.0) / n * self.variance),
            false => (self.center.clone(), self.mean, self.variance),
        };
        let [low, high] = ends.map(|sum| self.in_units(&(sum - &center)));
        let distance = (low - mean).max(mean - high).max(0.0);
        let squared = if distance > 0.0 { distance * distance / variance } else { 0.0 };
        // (1 + z²/32)^−16 is close to exp(−z²/2), and errs on the high side.
        let height = (0..4).fold(1.0 / (1.0 + squared / 32.0), |power, _| power * power);
        ((0..size.min(200)).fold(height, |height, _| height * self.share), CURVE_WIDTH * variance.sqrt())
    }

    fn spacing(&self, query: &Query, pass_rate: f64) -> Option<Integer> {
        let density = pass_rate
            * sum_over(&query.reduced.sizes, |size| {
                let (height, width) = self.at(query.items(), [&query.low, &query.high], size);
                if width > 0.0 { query.items().tuples(size) * height / width } else { 0.0 }
            });
        if density <= 1.0 / VAST {
            return None;
        }
        let (mantissa, exponent) = float_parts(1.0 / density);
        let shift = self.bits as i64 + i64::from(exponent);
        Some(Integer::from(mantissa) << shift.max(0) as usize >> (-shift).max(0) as usize)
    }
}
