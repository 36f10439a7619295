//! Cuts the values into cells, and lists the ways to vary the picks within one.
//!
//! A *cell* is a run of neighbouring values with the start's picks among them. Any other choice of as many
//! values from it keeps the size of the match, and changes the sum only a little.

use std::ops::Range;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::start::Pools;
use super::sums::{Sum, rough_log2};
use crate::find::model::binomial::rough_binomial;

/// At most this many of a cell's picks vary. That is enough for the longest list.
const MOST_VARIED: usize = 12;
/// A cell's different values are counted in a sample of this many.
const SAMPLE: usize = 16;

pub(super) struct Cell<'a> {
    positions: Range<usize>,
    picks: &'a [u32],
}

/// The cells of part `index` when the picks are divided into `parts`, which is at most their number.
pub(super) fn cells_of_part<'a, T>(
    pools: &Pools<T>,
    picks: &'a [u32],
    index: usize,
    parts: usize,
) -> Vec<Cell<'a>> {
    let size = picks.len();
    let [first, end] = [index, index + 1].map(|part| (part as u64 * size as u64 / parts as u64) as usize);
    if !pools.lists.is_empty() {
        let cell = |at: usize| Cell { positions: pools.lists[at].clone(), picks: &picks[at..=at] };
        return (first..end).map(cell).collect();
    }
    // Values far outside the picks would only widen the outer cells.
    let lowest = picks[0] as usize;
    let highest = picks[size - 1] as usize;
    let margin = 2 * (highest - lowest) / size + 2;
    let border = |at: usize| match at {
        0 => lowest.saturating_sub(margin),
        _ if at == size => pools.values.len().min(highest + 1 + margin),
        _ => picks[at - 1].midpoint(picks[at]) as usize + 1,
    };
    vec![Cell { positions: border(first)..border(end), picks: &picks[first..end] }]
}

/// About log₂ of how many different sums the variations of these cells have.
pub(super) fn variety_bits<T: Sum>(cells: &[Cell], values: &[T]) -> f64 {
    cells.iter().map(|cell| cell.variety_bits(values)).sum()
}

/// About log₂ of how widely those sums are spread.
pub(super) fn spread_bits<T: Sum>(cells: &[Cell], values: &[T]) -> f64 {
    cells.iter().map(|cell| cell.spread_bits(values)).fold(0.0, f64::max)
}

impl Cell<'_> {
    /// How many values there are of the rarer kind, picked or not picked.
    fn minority(&self) -> usize {
        self.picks.len().min(self.positions.len() - self.picks.len())
    }

    fn variety_bits<T: Sum>(&self, values: &[T]) -> f64 {
        let values = &values[self.positions.clone()];
        let varied = self.minority().min(MOST_VARIED);
        let ways = rough_binomial(values.len() - self.minority() + varied, varied);
        let sample = || values.iter().step_by(values.len().div_ceil(SAMPLE));
        let different = 1 + sample().zip(sample().skip(1)).filter(|(one, next)| one != next).count();
        let has_repeats = different < sample().count();
        rough_log2(if has_repeats { ways.min(rough_binomial(different + varied - 1, varied)) } else { ways })
    }

    fn spread_bits<T: Sum>(&self, values: &[T]) -> f64 {
        let range = values[self.positions.end - 1].minus(&values[self.positions.start]);
        range.bits() as f64 + rough_log2(self.minority().clamp(1, MOST_VARIED) as f64) / 2.0
    }

    /// At most `length` variations, of which the first changes nothing.
    pub(super) fn variations(&self, length: usize, random: &mut ChaCha8Rng) -> Variations {
        let picked = self.picks.len();
        let unpicked = self.positions.len() - self.picks.len();
        let varied = self.minority().min(MOST_VARIED);
        let chooses_picks = picked <= unpicked;
        let enough = |others: &usize| rough_binomial(others + varied, varied) >= length as f64;
        let most = picked.max(unpicked);
        let others = if varied == 1 { most.min(length - 1) } else { (0..most).find(enough).unwrap_or(most) };
        let (of_picked, of_unpicked) = if chooses_picks { (varied, others) } else { (others, varied) };

        let picks = spaced(of_picked, picked, random).map(|at| self.picks[at]).collect();
        let mut passed = 0;
        let nth_unpicked = |at: usize| {
            let position = |passed: usize| (self.positions.start + at + passed) as u32;
            while self.picks.get(passed).is_some_and(|&pick| pick <= position(passed)) {
                passed += 1;
            }
            position(passed)
        };
        let rest = spaced(of_unpicked, unpicked, random).map(nth_unpicked).collect();
        let members: [Vec<u32>; 2] = if chooses_picks { [picks, rest] } else { [rest, picks] };
        Variations { members: members.concat(), chosen: varied, chooses_picks, length }
    }
}

/// `count` ascending numbers below `end`, one at random from each of as many equal runs.
fn spaced(count: usize, end: usize, random: &mut ChaCha8Rng) -> impl Iterator<Item = usize> {
    let border = move |at: usize| (at as u64 * end as u64 / count as u64) as usize;
    (0..count).map(move |at| random.random_range(border(at)..border(at + 1)))
}

/// The first `length` ways, in colexicographic order, to choose `chosen` of the `members`.
pub(super) struct Variations {
    members: Vec<u32>,
    chosen: usize,
    /// If false, it chooses the members to leave out, as those are fewer.
    chooses_picks: bool,
    length: usize,
}

impl Variations {
    /// What each variation adds to the start's sum.
    pub(super) fn changes<T: Sum>(&self, values: &[T]) -> Vec<T> {
        let term = |&at: &u32| {
            let value = &values[at as usize];
            if self.chooses_picks { value.clone() } else { value.negated() }
        };
        let terms: Vec<T> = self.members.iter().map(term).collect();
        let unchanged = terms[..self.chosen].iter().fold(T::ZERO, |sum, term| sum.minus(term));
        let mut changes = Vec::new();
        self.extend(&terms, self.chosen, unchanged, &mut changes);
        changes
    }

    fn extend<T: Sum>(&self, terms: &[T], count: usize, sum: T, changes: &mut Vec<T>) {
        let Some(below) = count.checked_sub(1) else { return changes.push(sum) };
        for highest in below..terms.len() {
            if changes.len() == self.length {
                return;
            }
            self.extend(&terms[..highest], below, sum.plus(&terms[highest]), changes);
        }
    }

    /// Adds the positions that the variation at `rank` takes from the start or adds to it.
    pub(super) fn push_differences(&self, rank: u32, differences: &mut Vec<u32>) {
        differences.extend(&self.members[..self.chosen]);
        let mut rank = f64::from(rank);
        let mut member = self.members.len();
        for count in (1..=self.chosen).rev() {
            // These binomials are far below 2^53, and so exact.
            member = (0..member).rfind(|&at| rough_binomial(at, count) <= rank).expect("C(0, count) is 0");
            rank -= rough_binomial(member, count);
            differences.push(self.members[member]);
        }
    }
}
