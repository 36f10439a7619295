//! Counts without listing: each state holds its number of completions. Counts may have any size, so
//! the table is filled once for each of several moduli, and the Chinese remainder theorem joins the results.

mod adder;

use std::ops::Range;
use std::sync::OnceLock;

use dashu_base::{ExtendedGcd, RemEuclid};
use rayon::ThreadPool;

use self::adder::{Adder, CHUNK};
use super::grid::{Grid, Move, overlap, places};
use super::halves::MatchPart;
use super::method::{Abilities, Exhaustive, Job, Method, Plan, Task};
use crate::find::execute::{PrefixRule, Runner, ShardRule, Sink};
use crate::find::model::allocation::zeroed;
use crate::find::model::{Flow, Group, Items, Query, Sizes};
use crate::number::Integer;

/// Moduli lie just below 2^62, so each is worth this many bits.
const MODULUS_BITS: usize = 61;
/// Shorter pieces of a row are not worth a call each.
const FAR: u128 = 64;

/// For each modulus: joining a group; setting up a state; moving one; multiplying it by a weight as well; starting a move;
/// and joining the result with that of one other modulus.
const GROUP_WORK: f64 = 300.0;
const STATE_WORK: f64 = 2.0;
const MOVED_STATE_WORK: f64 = 0.4;
const WEIGHTED_STATE_WORK: f64 = 1.0;
const MOVE_WORK: f64 = 50.0;
const MODULUS_WORK: f64 = 500.0;

pub(crate) struct Table;

impl Method for Table {
    fn name(&self) -> &'static str {
        "table"
    }

    fn abilities(&self) -> Abilities {
        let needs = "sums in a range that is narrow enough for the memory";
        Abilities { only_counts: true, conditions: false, needs, ..Abilities::ALL }
    }
}

impl Exhaustive for Table {
    fn plans(&self, task: &Task) -> Vec<Plan> {
        if !task.can_follow(PrefixRule::KIND) {
            return Vec::new();
        }
        let Some((copies, cost)) = plan(task.query, &task.sizes, task.memory) else { return Vec::new() };
        vec![Plan::new(cost, move |job, runner| run(job, copies, runner))]
    }

    #[cfg(test)]
    fn odd_plans(&self, task: &Task, pick: &mut dyn FnMut(usize) -> usize) -> Vec<Plan> {
        let copies = 1 + pick(3);
        self.plans(task)
            .iter()
            .map(|plan| Plan::new(plan.cost, move |job, runner| run(job, copies, runner)))
            .collect()
    }
}

/// One row serves if no size that could match is ruled out.
fn grid<'a>(query: &'a Query, sizes: &Sizes) -> Option<Grid<'a>> {
    if !query.items().groups_are_independent() {
        return None;
    }
    Grid::new(query, if query.takes_any_size(sizes) { None } else { Some(sizes.clone()) })
}

/// The count is at most 2^n, and at most (e·n/k)^k with e < 2^1.5 for sizes up to k.
fn passes(query: &Query, sizes: &Sizes) -> usize {
    let n = query.items().units();
    let k = *sizes.end();
    let by_size = (k as u64 * (u64::from((n / k).ilog2()) + 1) + (3 * k as u64).div_ceil(2)).min(n as u64);
    query.items().choice_bits().min(by_size) as usize / MODULUS_BITS + 1
}

/// How many copies of the table fit, and the work. `None` if it does not apply or does not fit.
fn plan(query: &Query, sizes: &Sizes, memory: f64) -> Option<(usize, f64)> {
    let grid = grid(query, sizes)?;
    let passes = passes(query, sizes) as f64;
    let layers = if grid.sizes.is_some() { 1.0 } else { 2.0 };
    let copies = |states: f64| (memory / (8.0 * layers * states + 100.0 * grid.rows() as f64)) as usize;
    // The rough number is far quicker to get than the exact one.
    if copies(grid.rough_states()) == 0 {
        return None;
    }
    let copies = copies(grid.states());
    if copies == 0 {
        return None;
    }
    let volume = grid.volume();
    let moving = MOVED_STATE_WORK * volume.moved_states
        + WEIGHTED_STATE_WORK * volume.weighted_states
        + volume.moves * (MOVE_WORK + passes);
    Some((
        copies,
        passes
            * (GROUP_WORK * query.items().groups().len() as f64
                + STATE_WORK * volume.states
                + moving
                + MODULUS_WORK * passes),
    ))
}

/// Threads take a modulus each if enough tables fit. Otherwise they share each move, which gains less.
fn run(job: &Job, copies: usize, runner: &mut Runner) -> Flow {
    let grid = grid(job.query, &job.sizes).expect("the planner made this grid");
    let context = runner.context;
    let pool = runner.pool();
    let passes = passes(job.query, &job.sizes);
    let groups = grid.items.groups().len();
    let tops = runner.alone(|sink| tops(&grid, job.rule_as::<PrefixRule>(), sink))?;
    let moduli = runner.alone(|sink| coprime_moduli(passes, sink))?;
    let residues: Vec<OnceLock<Integer>> = vec![OnceLock::new(); passes];
    let fill = |pass: usize, pool: Option<&ThreadPool>, advance: &dyn Fn(usize), sink: &mut Sink| {
        let mut table = Counts::new(&grid, Adder { modulus: moduli[pass].0, level: job.level, pool }, sink)?;
        let residue = table.count(&tops, job.rule_as::<PrefixRule>(), advance, sink)?;
        residues[pass].get_or_init(|| residue);
        Ok(())
    };
    if pool.is_some_and(|pool| copies.min(passes) >= pool.current_num_threads().min(4)) {
        runner.spread(passes, copies, |pass, (), sink| fill(pass, None, &|_| (), sink))?;
    } else {
        for pass in 0..passes {
            let advance = |done| context.advance(pass * groups + done, passes * groups);
            runner.alone(|sink| fill(pass, pool, &advance, sink))?;
        }
    }
    let mut count = Integer::ZERO;
    let mut product = Integer::ONE;
    for ((modulus, inverse), residue) in moduli.into_iter().zip(residues) {
        let residue = residue.into_inner().expect("every pass ran");
        count += ((residue - &count) * inverse).rem_euclid(Integer::from(modulus)) * &product;
        product *= modulus;
    }
    runner.count += count;
    Ok(())
}

/// Each with the inverse of the product of those before it.
fn coprime_moduli(count: usize, sink: &mut Sink) -> Flow<Vec<(u64, Integer)>> {
    let mut moduli = Vec::new();
    let mut product = Integer::ONE;
    for modulus in (1..1u64 << 62).rev().step_by(2) {
        if moduli.len() == count {
            break;
        }
        sink.spend(200 + 2 * moduli.len())?;
        let (common, inverse, _) = (&product % Integer::from(modulus)).gcd_ext(Integer::from(modulus));
        if common.is_one() {
            moduli.push((modulus, inverse));
            product *= modulus;
        }
    }
    Ok(moduli)
}

/// Picks from the top positions of a shard's prefixes: the table is read once for each.
struct TopPicks {
    picks: Vec<u32>,
    room: i128,
    weight: Integer,
}

fn tops(grid: &Grid, rule: Option<&PrefixRule>, sink: &mut Sink) -> Flow<Vec<TopPicks>> {
    let n = grid.items.len();
    let mut tops = Vec::new();
    let most = grid.sizes.as_ref().map_or(n, |sizes| *sizes.end());
    MatchPart::any_size(rule.map_or(n, |rule| rule.top_start)..n).visit(
        grid.items,
        &|_, _| 0,
        &mut |picks, _| {
            if picks.len() <= most && grid.items.are_valid(picks) {
                let terms = picks
                    .iter()
                    .zip((0..most).rev())
                    .map(|(&pick, slot)| grid.terms.term(slot, pick as usize));
                let room = grid.high - terms.sum::<i128>();
                let weight = grid.items.weight(picks, &mut |work| sink.spend(work))?;
                tops.push(TopPicks { picks: picks.to_vec(), room, weight });
            }
            Ok(())
        },
    )?;
    Ok(tops)
}

/// The table for one modulus.
struct Counts<'a> {
    grid: &'a Grid<'a>,
    adder: Adder<'a>,
    extents: Vec<Range<i128>>,
    rows: Vec<Vec<u64>>,
    /// With one row: what it held before the current group.
    before: Vec<u64>,
}

impl<'a> Counts<'a> {
    fn new(grid: &'a Grid, adder: Adder<'a>, sink: &mut Sink) -> Flow<Self> {
        let extents = grid.extents();
        let mut rows = Vec::new();
        for extent in &extents {
            rows.push(zeroed::<u64>(places(extent, extent).len())?);
        }
        let matching = places(&overlap(extents[0].clone(), 0..grid.width + 1), &extents[0]);
        for states in rows[0].get_mut(matching).unwrap_or_default().chunks_mut(CHUNK) {
            states.fill(1);
            sink.spend(states.len())?;
        }
        let before = zeroed(if grid.sizes.is_some() { 0 } else { rows[0].len() })?;
        Ok(Counts { grid, adder, extents, rows, before })
    }

    /// A number congruent to the count. What a group adds to a top's state are the matches in which
    /// that group is the next pick, so the shard's matches can be told from the others.
    fn count(
        &mut self,
        tops: &[TopPicks],
        rule: Option<&PrefixRule>,
        advance: impl Fn(usize),
        sink: &mut Sink,
    ) -> Flow<Integer> {
        let owned = |top: &TopPicks, next: Option<u32>| {
            rule.is_none_or(|rule| rule.owns(&top.picks.iter().copied().chain(next).collect::<Vec<_>>()))
        };
        let alone = tops.iter().filter(|top| !top.picks.is_empty() && owned(top, None));
        let mut count: Integer = alone.map(|top| self.completions(top)).sum();
        let below = 0..rule.map_or(self.grid.items.len(), |rule| rule.top_start);
        for (done, group) in self.grid.items.groups_in(&below).iter().enumerate() {
            advance(done);
            let next = Some(group.positions().end as u32 - 1);
            let tops: Vec<&TopPicks> = tops.iter().filter(|top| owned(top, next)).collect();
            count -= tops.iter().map(|top| self.completions(top)).sum::<Integer>();
            self.join(group, sink)?;
            count += tops.iter().map(|top| self.completions(top)).sum::<Integer>();
            sink.spend(100 * tops.len() * self.rows.len())?;
        }
        Ok(count)
    }

    fn completions(&self, top: &TopPicks) -> Integer {
        let taken = top.picks.len();
        let rows = self
            .grid
            .sizes
            .as_ref()
            .map_or(0..=0, |sizes| sizes.start().saturating_sub(taken)..=sizes.end() - taken);
        let stored = rows.filter(|&row| self.extents[row].contains(&top.room));
        let ways =
            stored.map(|row| u128::from(self.rows[row][(top.room - self.extents[row].start) as usize]));
        &top.weight * ways.sum::<u128>()
    }

    fn join(&mut self, group: &Group, sink: &mut Sink) -> Flow {
        let source_places = |step: &Move| {
            places(&(step.rooms.start - step.amount..step.rooms.end - step.amount), &self.extents[step.from])
        };
        // A lone value that moves sums far enough needs no copy of the row.
        let lone = self.grid.sizes.is_none()
            && group.positions().len() == 1
            && self.grid.items.choices(group).is_none();
        let is_far = |step: &Move| !step.rooms.is_empty() && step.amount.unsigned_abs() >= FAR;
        if lone && let Some(step) = self.grid.moves(group, &self.extents).next().filter(is_far) {
            let target = places(&step.rooms, &self.extents[0]);
            let source = source_places(&step);
            return self.adder.add_within(&mut self.rows[0], target, source.start, sink);
        }
        if self.grid.sizes.is_none() {
            let read = self.grid.moves(group, &self.extents).filter(|step| !step.rooms.is_empty());
            let read = read
                .map(|step| source_places(&step))
                .reduce(|all, one| all.start.min(one.start)..all.end.max(one.end));
            let read = read.unwrap_or_default();
            self.adder.zip(
                &mut self.before[read.clone()],
                &self.rows[0][read],
                sink,
                <[u64]>::copy_from_slice,
            )?;
        }
        let mut weights = Weights { items: self.grid.items, group, last: Integer::ONE, residues: vec![1] };
        for step in self.grid.moves(group, &self.extents) {
            sink.spend(MOVE_WORK as usize)?;
            if !step.rooms.is_empty() {
                let weight = weights.get(step.copies, self.adder.modulus, sink)?;
                let (lower, upper) = self.rows.split_at_mut(step.to);
                let source = &lower.get(step.from).unwrap_or(&self.before)[source_places(&step)];
                self.adder.add(
                    &mut upper[0][places(&step.rooms, &self.extents[step.to])],
                    source,
                    weight,
                    sink,
                )?;
            }
        }
        Ok(())
    }
}

/// The ways to choose some of a group's rows, as far as they are needed.
struct Weights<'a> {
    items: &'a Items,
    group: &'a Group,
    last: Integer,
    residues: Vec<u64>,
}

impl Weights<'_> {
    fn get(&mut self, copies: usize, modulus: u64, sink: &mut Sink) -> Flow<u64> {
        let Some(rows) = self.items.choices(self.group) else { return Ok(1) };
        for taken in self.residues.len()..=copies {
            self.last = match self.items.compositions(self.group, &mut |work| sink.spend(work))? {
                Some(ways) => ways[taken].clone(),
                None => &self.last * (rows + 1 - taken) / taken,
            };
            self.residues.push(u64::try_from(&self.last % Integer::from(modulus)).expect("a residue"));
            sink.spend(50 + taken / 8)?;
        }
        Ok(self.residues[copies])
    }
}
