//! Sorting through the oracle: a merge sort whose independent comparisons are asked together, or a quicksort
//! where batches are the cost.
//!
//! Each answer shortens a search, whatever it is. So contradictory answers still give some order of all the
//! items, after no more questions than true ones could take.

use std::ops::Range;

use super::ask::{Ask, Economy};
use crate::error::Error;
use crate::form::Linear;
use crate::number::Sign;

/// A longer merge is split by a binary search, so that its parts share batches.
/// That costs about one comparison in a hundred.
const MAX_LINEAR_MERGE: usize = 128;
/// The same where batches are the cost. That takes about one comparison in ten more.
const MAX_LINEAR_MERGE_IN_FEW_BATCHES: usize = 8;
/// The most forms that are built ahead of their answers. A guess.
pub(crate) const MAX_BATCH: usize = 4096;

/// Groups of equal items, from the least to the greatest.
pub(crate) type Groups = Vec<Vec<usize>>;

/// Sorts the items 0..`count` in about `count`·(log2 `count` − 1.2) comparisons, or fewer with ties.
/// `difference(a, b)` has the sign of item a − item b. The items of each group ascend.
pub(crate) fn sort(
    count: usize,
    difference: impl Fn(usize, usize) -> Linear,
    economy: Economy,
    ask: &mut Ask,
) -> Result<Groups, Error> {
    let unsorted = match economy {
        Economy::Questions => vec![((0..count).collect(), false)],
        Economy::Batches => partition(count, &difference, ask)?,
    };
    let mut groups = Groups::new();
    for (items, are_equal) in unsorted {
        if are_equal {
            groups.push(items);
        } else {
            let runs = items.into_iter().map(|item| vec![vec![item]]).collect();
            groups.extend(merge(runs, &difference, economy, ask)?);
        }
    }
    Ok(groups)
}

/// Quicksort, with one batch for each level. It asks about a fifth more than merging does, in a tenth of the
/// batches. Gives ranges of ascending items, each with whether its items are equal. It stops early if the
/// pivots are poor.
fn partition(
    count: usize,
    difference: &impl Fn(usize, usize) -> Linear,
    ask: &mut Ask,
) -> Result<Vec<(Vec<usize>, bool)>, Error> {
    /// Good pivots need about log2 n levels. This many times more means poor ones. A guess.
    const MAX_LEVELS_PER_DOUBLING: u32 = 4;
    let mut ranges: Vec<(Vec<usize>, bool)> = vec![((0..count).collect(), false)];
    for _ in 0..MAX_LEVELS_PER_DOUBLING * (count + 1).ilog2() {
        let mut forms = Vec::new();
        for (items, _) in ranges.iter().filter(|range| !range.1) {
            let pivot = items[items.len() / 2];
            forms.extend(items.iter().filter(|&&item| item != pivot).map(|&item| difference(item, pivot)));
        }
        if forms.is_empty() {
            break;
        }
        let mut signs = ask(&forms)?.into_iter();
        for (items, are_equal) in std::mem::take(&mut ranges) {
            let pivot = items[items.len() / 2];
            let mut parts = [Vec::new(), Vec::new(), Vec::new()];
            for item in items {
                let sign = if are_equal || item == pivot {
                    Sign::Zero
                } else {
                    signs.next().expect("one for each form")
                };
                parts[(sign as i8 + 1) as usize].push(item);
            }
            ranges.extend(parts.into_iter().zip([false, true, false]).filter(|range| !range.0.is_empty()));
        }
    }
    Ok(ranges)
}

/// Merges runs that are already sorted. A group's first item stands for it.
pub(crate) fn merge(
    given: Vec<Groups>,
    difference: impl Fn(usize, usize) -> Linear,
    economy: Economy,
    ask: &mut Ask,
) -> Result<Groups, Error> {
    // Spread over a power of two of slots, so that the two sides of every merge are about as long.
    let count = given.len() as u128;
    let slots = given.len().next_power_of_two();
    let mut runs = vec![Groups::new(); slots];
    for (run, at) in given.into_iter().zip(0..) {
        runs[(at * slots as u128 / count) as usize] = run;
    }
    while runs.len() > 1 {
        let places = find_places(&runs, &difference, economy, ask)?;
        let mut sides = runs.into_iter();
        runs = places
            .iter()
            .filter_map(|places| Some(interleave(sides.next()?, sides.next()?, places)))
            .collect();
    }
    Ok(runs.pop().unwrap_or_default())
}

/// Where a group of a left run falls in the right run.
#[derive(Clone, Copy, Default)]
struct Place {
    /// The groups of the right run that are less.
    below: usize,
    /// Whether the next one is equal.
    tied: bool,
}

/// Part of one merge: the groups `left` fall among the groups `right`, and its pivot within `window`.
struct MergePart {
    pair: usize,
    left: Range<usize>,
    right: Range<usize>,
    window: Range<usize>,
    /// Whether the pivot is the middle of `left`, and is found by binary search. Otherwise it is the first.
    bisects: bool,
}

impl MergePart {
    /// The pivot, and the group of the right run that it meets next.
    fn next_match(&self) -> (usize, usize) {
        let MergePart { left, window, .. } = self;
        if self.bisects {
            (left.start.midpoint(left.end), window.start.midpoint(window.end))
        } else {
            (left.start, window.start)
        }
    }
}

/// The merges of one level.
struct MergeLevel {
    places: Vec<Vec<Place>>,
    parts: Vec<MergePart>,
    max_linear_merge: usize,
}

impl MergeLevel {
    fn open(&mut self, pair: usize, left: Range<usize>, right: Range<usize>) {
        if right.is_empty() {
            self.places[pair][left].fill(Place { below: right.start, tied: false });
        } else if !left.is_empty() {
            let bisects = left.len() > self.max_linear_merge || right.len() > 3 * left.len();
            self.parts.push(MergePart { pair, left, window: right.clone(), right, bisects });
        }
    }

    /// Goes on with a part whose pivot minus its match has this sign.
    fn advance(&mut self, mut part: MergePart, sign: Sign) {
        let (pivot, rival) = part.next_match();
        match sign {
            Sign::Negative => part.window.end = rival,
            Sign::Zero => part.window = rival..rival,
            Sign::Positive => part.window.start = rival + 1,
        }
        if !part.window.is_empty() {
            self.parts.push(part);
            return;
        }
        let MergePart { pair, left, right, window, .. } = part;
        let below = window.start;
        let tied = sign == Sign::Zero;
        self.places[pair][pivot] = Place { below, tied };
        self.open(pair, left.start..pivot, right.start..below);
        self.open(pair, pivot + 1..left.end, below + usize::from(tied)..right.end);
    }
}

/// For each pair of runs, the place of each group of the left one.
fn find_places(
    runs: &[Groups],
    difference: &impl Fn(usize, usize) -> Linear,
    economy: Economy,
    ask: &mut Ask,
) -> Result<Vec<Vec<Place>>, Error> {
    let places = runs.iter().step_by(2).map(|left| vec![Place::default(); left.len()]).collect();
    let max_linear_merge = match economy {
        Economy::Questions => MAX_LINEAR_MERGE,
        Economy::Batches => MAX_LINEAR_MERGE_IN_FEW_BATCHES,
    };
    let mut level = MergeLevel { places, parts: Vec::new(), max_linear_merge };
    for (pair, sides) in runs.chunks_exact(2).enumerate() {
        level.open(pair, 0..sides[0].len(), 0..sides[1].len());
    }
    let question = |part: &MergePart| {
        let (pivot, rival) = part.next_match();
        difference(runs[2 * part.pair][pivot][0], runs[2 * part.pair + 1][rival][0])
    };
    while !level.parts.is_empty() {
        let batch = level.parts.split_off(level.parts.len().saturating_sub(MAX_BATCH));
        let signs = ask(&batch.iter().map(question).collect::<Vec<_>>())?;
        for (part, sign) in batch.into_iter().zip(signs) {
            level.advance(part, sign);
        }
    }
    Ok(level.places)
}

fn interleave(left: Groups, right: Groups, places: &[Place]) -> Groups {
    let mut merged = Groups::with_capacity(left.len() + right.len());
    let mut right = right.into_iter();
    let mut taken = 0;
    for (mut group, &Place { below, tied }) in left.into_iter().zip(places) {
        merged.extend(right.by_ref().take(below - taken));
        group.extend(right.by_ref().take(usize::from(tied)).flatten());
        taken = below + usize::from(tied);
        merged.push(group);
    }
    merged.extend(right);
    merged
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// The order, the questions and the batches, when `answer` compares two items.
    fn sort_by(
        count: usize,
        economy: Economy,
        mut answer: impl FnMut(usize, usize) -> Sign,
    ) -> (Groups, usize, usize) {
        let mut questions = 0;
        let mut batches = 0;
        let difference = |a, b| &Linear::coordinate(a) - &Linear::coordinate(b);
        let mut ask = |forms: &[Linear]| {
            questions += forms.len();
            batches += 1;
            let sign = |form: &Linear| {
                let a = form.terms()[0].0;
                let b = form.terms()[1].0;
                answer(a, b) * form.slope(a)
            };
            Ok(forms.iter().map(sign).collect())
        };
        (sort(count, difference, economy, &mut ask).unwrap(), questions, batches)
    }

    #[test]
    fn sorts_and_groups_ties() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for (count, range) in
            (0..40).chain([300, 1000]).flat_map(|n| [(n, 1), (n, 5), (n, 400), (n, 1 << 30)])
        {
            let values: Vec<u32> = (0..count).map(|_| rng.random_range(0..range)).collect();
            let mut items: Vec<_> = (0..count).collect();
            items.sort_by_key(|&item| values[item]);
            let expected: Vec<_> = items.chunk_by(|&a, &b| values[a] == values[b]).collect();
            for economy in [Economy::Questions, Economy::Batches] {
                assert_eq!(sort_by(count, economy, |a, b| values[a].cmp(&values[b]).into()).0, expected);
            }
        }
    }

    #[test]
    fn asks_few_questions_in_few_batches() {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        let values: Vec<u64> = (0..10_000).map(|_| rng.random()).collect();
        let (_, questions, batches) =
            sort_by(values.len(), Economy::Questions, |a, b| values[a].cmp(&values[b]).into());
        assert!((questions as f64) < 10_000.0 * (10_000f64.log2() - 1.1), "{questions}");
        assert!(batches < 3000, "{batches}");
        let (_, more, batches) =
            sort_by(values.len(), Economy::Batches, |a, b| values[a].cmp(&values[b]).into());
        assert!(batches < 40 && more < questions * 3 / 2, "{more} in {batches}");
        let (_, constant, _) = sort_by(values.len(), Economy::Batches, |_, _| Sign::Positive);
        assert!(constant < 7 * questions, "{constant}");
    }

    #[test]
    fn contradictory_answers_still_give_each_item_once() {
        let mut rng = ChaCha8Rng::seed_from_u64(3);
        for ties_in_100 in [0, 1, 30] {
            let lie = |_, _| match rng.random_range(0..100) {
                draw if draw < ties_in_100 => Sign::Zero,
                draw => [Sign::Negative, Sign::Positive][draw % 2],
            };
            let (groups, questions, _) = sort_by(2000, Economy::Questions, lie);
            let mut items = groups.concat();
            items.sort_unstable();
            assert_eq!(items, (0..2000).collect::<Vec<_>>());
            assert!(questions < 2000 * 11);
        }
    }
}
