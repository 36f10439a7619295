//! Counts matches with coefficients, where the rows hold few different values.
//!
//! Coefficients tie each slot to the order of the rows, so equal values cannot be sorted into groups. But
//! their partial sums are few. One slot in the middle is the *pivot*, and it sweeps over the rows. One table
//! counts, for each sum, the ways to fill the lower slots with the rows behind it; another does so for the
//! upper slots and the rows ahead. For k = 4 and v different values, a row costs about 3·v steps.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::counter::{Counter, Width};
use super::method::{Abilities, Exhaustive, Job, Method, Plan, Task};
use crate::find::execute::{Context, RuleKind, Runner, Shard, ShardRule, Sink};
use crate::find::model::allocation::check_available;
use crate::find::model::binomial::{VAST, rough_binomial};
use crate::find::model::{AnyTerms, Flow, Query, Reduced, Resources};
use crate::number::Integer;

const RULE: RuleKind = RuleKind("sweep", 0);
const MAX_VALUES: usize = 4096;
/// The planner lists the partial sums until it has formed so many, and takes later ones to be all different.
const SUMS_PLANNED: f64 = 10_000.0;
/// Forming a partial sum, sorting it and finding its place; and what it takes meanwhile.
const SUM_WORK: f64 = 400.0;
const SUM_BYTES: f64 = 64.0;
/// The places of sums are stored in 32 bits.
const MOST_SUMS: f64 = 4e9;

pub(crate) struct Sweep;

impl Method for Sweep {
    fn name(&self) -> &'static str {
        "sweep"
    }

    fn abilities(&self) -> Abilities {
        let needs = "unequal coefficients, rows with few different values, and every choice of rows counted";
        Abilities { only_counts: true, coefficients: true, needs, ..Abilities::PLAIN }
    }
}

impl Exhaustive for Sweep {
    fn plans(&self, task: &Task) -> Vec<Plan> {
        let query = task.query;
        let items = task.query.items();
        let k = *task.sizes.end();
        let applies = items.has_coefficients() && items.groups_are_independent() && task.can_follow(RULE);
        if !applies {
            return Vec::new();
        }
        let Some(kinds) = Kinds::new(query.reduced) else { return Vec::new() };
        let n = items.len() as f64;
        let values = kinds.examples.len() as f64;
        let width = width(query);
        let [lower, upper] = slots(k).map(|slots| kinds.estimate_levels(query.reduced, slots));
        let inner = |levels: &[f64]| levels[..levels.len() - 1].iter().sum::<f64>();
        let lower_sums = lower[lower.len() - 1];
        let upper_sums = upper[upper.len() - 1];
        let formed = values * (inner(&lower) + inner(&upper) + upper_sums);
        let in_range = 1.0 + lower_sums * (task.spread.matches(query, k) / items.tuples(k)).min(1.0);
        let steps = inner(&lower) + 2.0 * inner(&upper) + upper_sums * (2.0 + in_range) / task.parts(RULE);
        let cost = SUM_WORK * formed + n * (20.0 + 2.0 * steps * width.work());
        let bytes = formed * (SUM_BYTES + width.bytes() + query.reduced.bits as f64 / 8.0);
        let rule = move |_: &Query, shard| PivotRule { pick: k - 1 - k / 2, shard };
        if bytes > task.memory || formed >= MOST_SUMS {
            return Vec::new();
        }
        vec![Plan::new(cost, move |job, runner| run(job, bytes, runner)).with_rule(RULE, rule)]
    }
}

/// Goes by the position in the pivot's slot.
struct PivotRule {
    /// The pivot's place among the picks.
    pick: usize,
    shard: Shard,
}

impl ShardRule for PivotRule {
    fn owns(&self, picks: &[u32]) -> bool {
        self.shard.gets(picks[self.pick].into())
    }
}

/// The slots below the pivot and above it, each in the order in which a table fills them.
fn slots(k: usize) -> [Vec<usize>; 2] {
    [(0..k / 2).collect(), (k / 2 + 1..k).rev().collect()]
}

fn width(query: &Query) -> Width {
    let n = query.items().len();
    let k = *query.reduced.sizes.end();
    // The rough binomial is off by far less than the one spare bit.
    let tuples = rough_binomial(n, k);
    Width::for_bits(if tuples < 1e37 { u64::from((tuples as u128).max(1).ilog2()) + 2 } else { n as u64 })
}

/// The different values.
struct Kinds {
    /// The kind of each position, and a position of each kind.
    at: Vec<u32>,
    examples: Vec<usize>,
}

impl Kinds {
    /// `None` if there are too many.
    fn new(reduced: &Reduced) -> Option<Self> {
        match &reduced.terms {
            AnyTerms::Narrow(terms) => Self::of(terms.values()),
            AnyTerms::Wide(terms) => Self::of(terms.values()),
        }
    }

    fn of<T: Eq + std::hash::Hash>(values: &[T]) -> Option<Self> {
        let mut seen = FxHashMap::default();
        let mut examples = Vec::new();
        let mut at = Vec::new();
        for (position, value) in values.iter().enumerate() {
            let kind = *seen.entry(value).or_insert_with(|| {
                examples.push(position);
                examples.len() - 1
            });
            if kind >= MAX_VALUES {
                return None;
            }
            at.push(kind as u32);
        }
        Some(Kinds { at, examples })
    }

    /// Each of `sums` plus each value's term in this slot, one value after another.
    fn extended(&self, reduced: &Reduced, sums: &[Integer], slot: usize) -> impl Iterator<Item = Integer> {
        let terms = self.examples.iter().map(move |&position| reduced.term(slot, position));
        terms.flat_map(move |term| sums.iter().map(move |sum| sum + &term))
    }

    /// At most how many different sums 0, 1, … of these slots have.
    fn estimate_levels(&self, reduced: &Reduced, slots: Vec<usize>) -> Vec<f64> {
        let mut sums = vec![Integer::ZERO];
        let mut levels = vec![1.0];
        let mut formed = 0.0;
        for slot in slots {
            let mut count = VAST.min(levels[levels.len() - 1] * self.examples.len() as f64);
            formed += count;
            if formed <= SUMS_PLANNED {
                sums = self.extended(reduced, &sums, slot).collect();
                sums.sort();
                sums.dedup();
                count = sums.len() as f64;
            }
            levels.push(count);
        }
        levels
    }
}

/// For the first 0, 1, … of some slots, the ways to make each sum from the rows that were added.
struct SumTable<T> {
    ways: Vec<Vec<T>>,
    /// `steps[level][kind·sums + sum]` is where a value of this kind leads from a sum, in the next level.
    steps: Vec<Vec<u32>>,
    /// The sums of the last level, ascending.
    sums: Vec<Integer>,
}

impl<T: Counter> SumTable<T> {
    fn new(
        reduced: &Reduced,
        kinds: &Kinds,
        slots: Vec<usize>,
        resources: Resources,
        sink: &mut Sink,
    ) -> Flow<Self> {
        let mut table =
            SumTable { ways: vec![vec![T::from(1)]], steps: Vec::new(), sums: vec![Integer::ZERO] };
        for slot in slots {
            let mut sums = Vec::with_capacity(kinds.examples.len() * table.sums.len());
            for sum in kinds.extended(reduced, &table.sums, slot) {
                sums.push(sum);
                sink.spend(SUM_WORK as usize / 2)?;
            }
            resources.sort(&mut sums, Integer::cmp)?;
            let mut steps = Vec::with_capacity(sums.len());
            sums.dedup();
            for sum in kinds.extended(reduced, &table.sums, slot) {
                steps.push(sums.partition_point(|other| *other < sum) as u32);
                sink.spend(SUM_WORK as usize / 2)?;
            }
            table.steps.push(steps);
            table.sums = sums;
            table.ways.push(vec![T::from(0); table.sums.len()]);
        }
        Ok(table)
    }

    /// Changes the level after this one by the choices that end in a row of this kind.
    fn update(&mut self, level: usize, kind: usize, change: impl Fn(&mut T, &T), sink: &mut Sink) -> Flow {
        let (lower, upper) = self.ways.split_at_mut(level + 1);
        let from = &lower[level];
        let to = &mut upper[0];
        let steps = &self.steps[level][kind * from.len()..];
        from.iter().zip(steps).for_each(|(ways, &step)| change(&mut to[step as usize], ways));
        sink.spend(5 + 2 * from.len())
    }

    fn add_row(&mut self, kind: usize, sink: &mut Sink) -> Flow {
        (0..self.steps.len()).rev().try_for_each(|level| self.update(level, kind, T::add, sink))
    }

    /// Undoes the last `add_row`.
    fn remove_row(&mut self, kind: usize, sink: &mut Sink) -> Flow {
        (0..self.steps.len()).try_for_each(|level| self.update(level, kind, T::subtract, sink))
    }

    fn last_level(&self) -> &[T] {
        &self.ways[self.steps.len()]
    }
}

fn run(job: &Job, bytes: f64, runner: &mut Runner) -> Flow {
    check_available(bytes)?;
    let context = runner.context;
    let count = runner.alone(|sink| match width(job.query) {
        Width::Word => count::<u64>(job, context, sink),
        Width::Double => count::<u128>(job, context, sink),
        Width::Long { .. } => count::<Integer>(job, context, sink),
    })?;
    runner.count += count;
    Ok(())
}

fn count<T: Counter>(job: &Job, context: &Context, sink: &mut Sink) -> Flow<Integer> {
    let query = job.query;
    let reduced = job.query.reduced;
    let k = *job.sizes.end();
    let kinds = Kinds::new(reduced).expect("the planner made these");
    let [lower, upper] =
        slots(k).map(|slots| SumTable::<T>::new(reduced, &kinds, slots, context.resources, sink));
    let (mut lower, mut upper) = (lower?, upper?);
    // For each kind of pivot and each upper sum, the lower sums that complete a match.
    let completions = |sum: Integer| {
        let (low, high) = (&query.low - &sum, &query.high - &sum);
        sink.spend(SUM_WORK as usize)?;
        Ok(lower.sums.partition_point(|sum| *sum < low)..lower.sums.partition_point(|sum| *sum <= high))
    };
    let completions: Vec<Range<usize>> =
        kinds.extended(reduced, &upper.sums, k / 2).map(completions).collect::<Flow<_>>()?;

    kinds.at.iter().rev().try_for_each(|&kind| upper.add_row(kind as usize, sink))?;
    let mut count = T::from(0);
    for (position, kind) in kinds.at.iter().map(|&kind| kind as usize).enumerate() {
        context.advance(position, kinds.at.len());
        upper.remove_row(kind, sink)?;
        if job.rule_as::<PivotRule>().is_none_or(|rule| rule.shard.gets(position as u64)) {
            for (upper_ways, sums) in upper.last_level().iter().zip(&completions[kind * upper.sums.len()..]) {
                let mut lower_ways = T::from(0);
                lower.last_level()[sums.clone()].iter().for_each(|ways| lower_ways.add(ways));
                count.add(&lower_ways.times(upper_ways));
                sink.spend(3 + sums.len())?;
            }
        }
        lower.add_row(kind, sink)?;
    }
    Ok(count.into())
}
