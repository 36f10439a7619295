//! The question in floats, and the part of it that matters for one size.

use dashu_base::Abs;

use super::roundness::Roundness;
use crate::find::model::binomial::rough_binomial;
use crate::find::model::{Question, Sizes};
use crate::number::Integer;
use crate::number::integer::{bit_length, scaled_float};

/// A longer list is represented by a sample of about this many rows.
const SAMPLE: usize = 8192;
/// The most lists or coefficients.
const MOST_SLOTS: usize = 64;
/// Numbers are scaled down to this many bits, so that their squares stay finite.
const MOST_BITS: usize = 300;
/// A target is "of about this size" if it is within this part of one value's share of it.
const BLUR: f64 = 0.25;
/// Values that differ by less than this part of their distance from the median are treated as equal.
const RELATIVE_STEP: f64 = 1.0 / 32.0;
/// The steps of the grid within the blur.
pub(super) const STEPS_PER_BLUR: f64 = 3.0;

/// What counts as a different match.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counted {
    Rows,
    Multisets,
    /// Multisets without their zeros.
    Totals,
}

/// `count` different things with about this value, each of which can be used up to `copies` times.
#[derive(Clone, Copy)]
pub(super) struct Amount {
    pub(super) value: f64,
    pub(super) count: u64,
    pub(super) copies: u64,
}

pub(super) struct Amounts {
    /// The ascending values less the pool's `base`. A match takes all its values from the only pool, or
    /// one from each of several.
    pools: Vec<Vec<Amount>>,
    bases: Vec<Integer>,
    /// With coefficients, the share of the choices of one value for each that are in the rows' order.
    ordered_share: f64,
    middle: Integer,
    /// The width of the sums that match, and the least step between sums. The width is at least that.
    width: f64,
    unit: f64,
    /// Each float counts units of 2^`shift`.
    shift: usize,
    /// How large the values are that can cancel each other. Near the least value if all have one sign.
    cancelling: f64,
    pub(super) sizes: Sizes,
    pub(super) roundness: Roundness,
}

/// The values that can be in a match of one size, each less the median of its pool.
pub(super) struct NearTarget {
    pub(super) pools: Vec<Vec<Amount>>,
    pub(super) size: usize,
    pub(super) ordered_share: f64,
    /// The middle and the width of the sums that match.
    pub(super) target: f64,
    pub(super) width: f64,
    /// The estimate is an average over the targets within this distance.
    pub(super) blur: f64,
    /// The distance between the quartiles.
    pub(super) spread: f64,
}

impl Amounts {
    /// For matches of at most `most` values. `None` if the question is of a kind that has no estimate.
    pub(super) fn new(question: &Question, counted: Counted, most: usize) -> Option<Self> {
        let slots = question.lists.as_ref().map(Vec::len).or(question.coefficients.as_ref().map(Vec::len));
        if !question.others.is_empty() || slots > Some(MOST_SLOTS) {
            return None;
        }
        let mut least = *question.sizes.start();
        let mut ordered_share = 1.0;
        let all = || sample(question, question.len(), |at| at, counted);
        let mut pools = match (&question.lists, &question.coefficients) {
            (Some(lists), _) => lists
                .iter()
                .map(|rows| sample(question, rows.len(), |at| rows[at] as usize, counted))
                .collect(),
            (_, Some(factors)) => {
                let all = all();
                let k = factors.len();
                let tuples = all.iter().map(|entry| entry.1 as f64).sum::<f64>().powi(k as i32);
                ordered_share = (rough_binomial(question.len(), k) / tuples).min(1.0);
                let times = |factor| {
                    all.iter().map(|(value, count, copies)| (value * factor, *count, *copies)).collect()
                };
                factors.iter().map(times).collect()
            }
            _ => vec![all()],
        };
        if let ([pool], Counted::Totals, None) = (&mut pools[..], counted, slots) {
            let zeros = pool.extract_if(.., |entry| entry.0.is_zero()).map(|entry| entry.2).sum::<u64>();
            least = (least as u64).saturating_sub(zeros).max(1) as usize;
        }
        pools.iter_mut().for_each(|pool| pool.sort_by(|one, other| one.0.cmp(&other.0)));

        let sums = question.matching_sums();
        let values = || pools.iter().flatten().map(|entry| &entry.0);
        let shift =
            values().chain([sums.start(), sums.end()]).map(bit_length).max()?.saturating_sub(MOST_BITS);
        let float = |integer: &Integer| scaled_float(integer, shift);
        let roundness = Roundness::new(values().collect(), &sums, shift);
        let mut magnitudes: Vec<f64> = values().map(|value| float(value).abs()).collect();
        let negative = values().filter(|&value| *value < Integer::ZERO).count();
        let cancelling = match negative.min(magnitudes.len() - negative) {
            _ if magnitudes.is_empty() => 0.0,
            minority => *magnitudes.select_nth_unstable_by(minority, f64::total_cmp).1,
        };
        let median =
            |pool: &Vec<Entry>| pool.get(pool.len() / 2).map(|entry| entry.0.clone()).unwrap_or_default();
        let bases: Vec<Integer> = pools.iter().map(median).collect();
        let offsets = pools.iter().zip(&bases).map(|(pool, base)| {
            pool.iter()
                .map(|&(ref value, count, copies)| Amount { value: float(&(value - base)), count, copies })
                .collect()
        });
        let mut amounts = Amounts {
            pools: offsets.collect(),
            bases,
            ordered_share,
            middle: (sums.start() + sums.end()) >> 1,
            width: float(&(sums.end() - sums.start() + 1u8).max(roundness.unit().clone())),
            unit: float(roundness.unit()),
            shift,
            cancelling,
            sizes: least..=most.min(*question.sizes.end()),
            roundness,
        };
        if slots.is_none() {
            amounts.sizes = least..=amounts.largest_size().min(*amounts.sizes.end());
        }
        Some(amounts)
    }

    /// More values than this overshoot the target by far, even if they are the smallest.
    fn largest_size(&self) -> usize {
        let base = scaled_float(&self.bases[0], self.shift);
        let target = scaled_float(&self.middle, self.shift);
        let mut pool = self.pools[0].clone();
        let sign = if target < 0.0 { -1.0 } else { 1.0 };
        if target < 0.0 {
            pool.reverse();
        }
        let mut room = (1.0 + BLUR) * target.abs() + self.width;
        let mut size = 0.0;
        for amount in pool {
            let value = sign * (base + amount.value);
            let uses = amount.count as f64 * amount.copies as f64;
            let fitting = if value > 0.0 { uses.min((room / value).floor().max(0.0)) } else { uses };
            (room, size) = (room - fitting * value, size + fitting);
        }
        size.min(f64::from(u32::MAX)) as usize
    }

    /// `None` if no values of this size come near the target.
    pub(super) fn near_target(&self, size: usize) -> Option<NearTarget> {
        let picks = size / self.pools.len();
        let k = size as f64;
        let mut target =
            scaled_float(&(&self.middle - self.bases.iter().sum::<Integer>() * picks), self.shift);
        let share = scaled_float(&self.middle.clone().abs(), self.shift) / k;
        let widest_blur = (BLUR * share.max(self.cancelling)).max(self.unit);
        let end = |of: fn(&[Amount]) -> Option<&Amount>| {
            self.pools.iter().map(|pool| Some(of(pool)?.value * picks as f64)).sum::<Option<f64>>()
        };
        let slack = self.width / 2.0 + widest_blur;
        let above_least = target + slack - end(<[_]>::first)?;
        let below_most = end(<[_]>::last)? - (target - slack);
        let mut pools = Vec::new();
        let mut spread = 0.0f64;
        let mut different = 0;
        for pool in &self.pools {
            let first = pool.partition_point(|amount| amount.value < pool[pool.len() - 1].value - below_most);
            let usable =
                pool.get(first..pool.partition_point(|amount| amount.value <= pool[0].value + above_least))?;
            let median = usable.get(usable.len() / 2)?.value;
            target -= median * picks as f64;
            spread = spread.max(usable[usable.len() * 3 / 4].value - usable[usable.len() / 4].value);
            different += usable.len();
            let centred = |amount: &Amount| Amount {
                value: amount.value - median,
                copies: amount.copies.min(picks as u64),
                ..*amount
            };
            pools.push(usable.iter().map(centred).collect());
        }
        // Values that crowd far from zero make targets among them likely to match. A few tell no spread.
        let crowd_blur = if different < 8 { widest_blur } else { BLUR * spread.max(target.abs() / k) };
        let blur =
            crowd_blur.clamp(self.unit, widest_blur).max(self.width / 32.0).max(f64::MIN_POSITIVE.sqrt());
        pools.iter_mut().for_each(|pool| merge_neighbours(pool, blur / STEPS_PER_BLUR));
        Some(NearTarget {
            pools,
            size,
            ordered_share: self.ordered_share,
            target,
            width: self.width,
            blur,
            spread,
        })
    }
}

/// A value, its count and its copies.
type Entry = (Integer, u64, u64);

/// The values of `length` rows, or of a sample of them.
fn sample(
    question: &Question,
    length: usize,
    row_at: impl Fn(usize) -> usize,
    counted: Counted,
) -> Vec<Entry> {
    let stride = length.div_ceil(SAMPLE).max(1);
    // A multiplicative hash picks within each stride, in case the rows repeat with a period.
    let scattered = |start: usize| start + ((start as u32).wrapping_mul(0x9e37_79b9) >> 8) as usize % stride;
    let rows = (0..length).step_by(stride).map(scattered).filter(|&at| at < length).map(row_at);
    let copies = |row: usize| question.quantities.as_ref().map_or(1, |all| all[row].usable);
    let mut uses: Vec<(Integer, u64)> =
        rows.map(|row| (question.value(row), copies(row))).filter(|entry| entry.1 > 0).collect();
    uses.sort_unstable();
    let stride = stride as u64;
    let entry = |equal: &[(Integer, u64)]| match equal {
        // A value that the sample has once stands for as many different ones as the stride is long.
        [(value, copies), others @ ..] if others.is_empty() || counted == Counted::Rows => {
            (value.clone(), equal.len() as u64 * stride, *copies)
        }
        _ => (
            equal[0].0.clone(),
            1,
            equal.iter().fold(0u64, |sum, entry| sum.saturating_add(entry.1)).saturating_mul(stride),
        ),
    };
    uses.chunk_by(|one, next| if counted == Counted::Rows { one == next } else { one.0 == next.0 })
        .map(entry)
        .collect()
}

/// Replaces values that are less than a step apart, and have as many copies, by their mean.
fn merge_neighbours(pool: &mut Vec<Amount>, step: f64) {
    pool.sort_by_key(|amount| amount.copies);
    pool.dedup_by(|next, kept| {
        let gap = next.value - kept.value;
        let is_near =
            next.copies == kept.copies && gap <= (step / 2.0).max(RELATIVE_STEP / 2.0 * kept.value.abs());
        if is_near {
            kept.count += next.count;
            kept.value += gap * next.count as f64 / kept.count as f64;
        }
        is_near
    });
}
