//! Finds a match in several columns with tolerances, where there are many.
//!
//! It starts from a random choice and exchanges one pick at a time. Each step takes one pick out, tries
//! every value in its place, and keeps the one that brings the sums nearest to the middle of their ranges.
//! The value that went out may not come straight back, so the choice never settles. Floats steer, and the
//! sink tests each proposal exactly.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::method::{Abilities, GaveUp, Heuristic, Job, Method, Task};
use crate::find::execute::{Runner, Sink};
use crate::find::model::sample::sample;
use crate::find::model::{Flow, Query, Sizes, Spread};
use crate::number::Integer;
use crate::number::integer::{bit_length, scaled_float};

/// Trying one value in one column, and preparing it.
const TRY_WORK: f64 = 1.5;
const SETUP_WORK: f64 = 30.0;
/// Fewer matches are too hard for a local search to hit.
const FEWEST_MATCHES: f64 = 100.0;
/// The steps after which it starts anew, for each pick. That also clears the floats' rounding errors.
const STEPS_PER_START: usize = 64;

pub(crate) struct Steer;

impl Method for Steer {
    fn name(&self) -> &'static str {
        "steer"
    }

    fn abilities(&self) -> Abilities {
        Abilities { coefficients: false, ..Abilities::ALL }
    }
}

impl Heuristic for Steer {
    fn cost(&self, task: &Task) -> Option<f64> {
        let query = task.query;
        let spread = task.spread;
        let n = task.query.items().len() as f64;
        if query.reduced.conditions.is_empty() {
            return None;
        }
        let columns = 1.0 + query.reduced.conditions.len() as f64;
        let size = best_size(query, spread, &task.sizes)?;
        let first = spread.matches(query, size) / query.items().tuples(size);
        // Near the middle, sums stray by about two values, and not by `size` as random ones do.
        let gain = (size as f64 / 2.0).max(1.0).sqrt();
        let rates = spread.pass_rates(query.reduced, size).chain([first]);
        let hit: f64 = rates.map(|rate| (rate * gain).min(1.0)).product();
        Some(columns * (SETUP_WORK * n + TRY_WORK * (1.0 / hit + 2.0 * n * size as f64)))
    }

    fn run(&self, job: &Job, runner: &mut Runner) -> Flow<GaveUp> {
        let Some(size) = best_size(job.query, job.spread, &job.sizes) else { return Ok(GaveUp) };
        let query = job.query;
        let random = &mut ChaCha8Rng::seed_from_u64(job.seed);
        let terms: Vec<Integer> = (0..query.items().len()).map(|at| query.reduced.term(0, at)).collect();
        let others = query.reduced.conditions.iter().map(|condition| {
            Axis::new(
                &condition.values.iter().collect::<Vec<_>>(),
                condition.sums.start(),
                condition.sums.end(),
                size,
            )
        });
        let axes: Vec<Axis> = others.chain([Axis::new(&terms, &query.low, &query.high, size)]).collect();
        runner.alone(|sink| {
            loop {
                local_search(query, &axes, size, random, sink)?;
            }
        })
    }
}

/// The size with the most matches, if it has plenty.
fn best_size(query: &Query, spread: &Spread, sizes: &Sizes) -> Option<usize> {
    let matches = |size: usize| spread.matches(query, size) * spread.pass_rate(query, &(size..=size));
    let sampled = sample(sizes.end() - sizes.start() + 1).map(|(extra, _)| sizes.start() + extra);
    let counted = sampled.filter(|&size| query.allows(size)).map(|size| (size, matches(size)));
    let best = counted.max_by(|one, other| one.1.total_cmp(&other.1));
    best.filter(|&(_, matches)| matches >= FEWEST_MATCHES).map(|(size, _)| size)
}

/// One column, shifted so that the middle of its range is a sum of zero, in units of its values' deviation.
struct Axis {
    values: Vec<f64>,
    half_width: f64,
}

impl Axis {
    fn new(values: &[Integer], low: &Integer, high: &Integer, size: usize) -> Self {
        let shifted: Vec<Integer> = values.iter().map(|value| value * (2 * size) - low - high).collect();
        let width = (high - low + 1u8) * size;
        let bits = shifted.iter().chain([&width]).map(bit_length).max().unwrap_or(0);
        let floats: Vec<f64> = shifted.iter().map(|value| scaled_float(value, bits)).collect();
        let mean_square = floats.iter().map(|value| value * value).sum::<f64>() / floats.len() as f64;
        let unit = mean_square.sqrt().max(1e-100);
        Axis {
            values: floats.iter().map(|value| value / unit).collect(),
            half_width: scaled_float(&width, bits) / unit,
        }
    }
}

/// One start and the steps that follow it.
fn local_search(query: &Query, axes: &[Axis], size: usize, random: &mut ChaCha8Rng, sink: &mut Sink) -> Flow {
    let items = query.items();
    let mut is_picked = vec![false; items.len()];
    let mut picks = Vec::new();
    for slot in 0..size {
        let mut draws = std::iter::repeat_with(|| random.random_range(items.slot_positions(slot)));
        let pick = draws.find(|&pick| !is_picked[pick]).expect("the draws never end");
        is_picked[pick] = true;
        picks.push(pick);
    }
    let mut sums: Vec<f64> =
        axes.iter().map(|axis| picks.iter().map(|&pick| axis.values[pick]).sum()).collect();
    let mut distances = Vec::new();
    let mut excesses = Vec::new();
    for _ in 0..STEPS_PER_START * size {
        let slot = random.random_range(0..size);
        let out = picks[slot];
        let choices = items.slot_positions(slot);
        for scores in [&mut distances, &mut excesses] {
            scores.clear();
            scores.resize(choices.len(), 0.0);
        }
        for (axis, sum) in axes.iter().zip(&sums) {
            let rest = sum - axis.values[out];
            for ((distance, excess), value) in
                distances.iter_mut().zip(&mut excesses).zip(&axis.values[choices.clone()])
            {
                let miss = (rest + value).abs();
                *distance += miss * miss;
                *excess += if miss > axis.half_width { 1.0 } else { 0.0 };
            }
        }
        sink.spend(50 + (TRY_WORK * (axes.len() * choices.len()) as f64) as usize)?;
        let mut best = None::<(usize, f64)>;
        let own_group = items.copies_of(out);
        for ((pick, &distance), &excess) in choices.zip(&distances).zip(&excesses) {
            if is_picked[pick] || own_group.contains(&pick) {
                continue;
            }
            if excess == 0.0 {
                let mut proposal: Vec<u32> = picks.iter().map(|&pick| pick as u32).collect();
                proposal[slot] = pick as u32;
                items.canonical(&mut proposal);
                sink.emit(&proposal)?;
                sink.spend(20 * size)?;
            }
            if best.is_none_or(|(_, least)| distance < least) {
                best = Some((pick, distance));
            }
        }
        if let Some((pick, _)) = best {
            sums.iter_mut().zip(axes).for_each(|(sum, axis)| *sum += axis.values[pick] - axis.values[out]);
            is_picked[out] = false;
            is_picked[pick] = true;
            picks[slot] = pick;
        }
    }
    Ok(())
}
