//! Bit sets of the states that can be completed (Bellman's recurrence, a word at a time). Each state
//! also notes the fewest positions that complete it, so the walk that follows never meets a dead end.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::grid::{Grid, Move, overlap, places};
use super::method::{Abilities, Exhaustive, Job, Method, Plan, Task};
use super::walk;
use crate::find::execute::{Runner, Sink};
use crate::find::model::Flow;
use crate::find::model::allocation::{reserve, zeroed};

const CHUNK_WORDS: usize = 64;
/// Zero words at either end of a row, so that shifted reads need no special case.
const MARGIN: usize = 2;

/// Setting up one state, with the note of its positions and without; moving one; and starting a move.
const SIZED_STATE_WORK: f64 = 1.5;
const BARE_STATE_WORK: f64 = 0.05;
const MOVED_STATE_WORK: f64 = 1.0 / 200.0;
const MOVE_WORK: f64 = 40.0;

pub(crate) struct Reach;

impl Method for Reach {
    fn name(&self) -> &'static str {
        "reach"
    }

    fn abilities(&self) -> Abilities {
        Abilities { needs: "sums in a range that is narrow enough for the memory", ..Abilities::ALL }
    }
}

impl Exhaustive for Reach {
    fn plans(&self, task: &Task) -> Vec<Plan> {
        let grid = Grid::new(task.query, Some(task.sizes.clone()));
        let cost = grid.and_then(|grid| cost(&grid, task.matches, task.memory));
        cost.map(|cost| Plan::new(cost, run)).into_iter().collect()
    }
}

/// One bit set for all sizes together. It cannot list matches, but it can show that there are none.
pub(crate) struct Refutation<'a> {
    grid: Grid<'a>,
    pub(crate) cost: f64,
}

impl<'a> Refutation<'a> {
    /// `None` if it does not apply or does not fit.
    pub(crate) fn new(job: &Job<'a>) -> Option<Self> {
        let grid = Grid::new(job.query, None)?;
        Some(Refutation { cost: cost(&grid, 0.0, job.memory)?, grid })
    }

    /// Whether no picks at all, not even none, have a matching sum.
    pub(crate) fn run(&self, job: &Job, runner: &mut Runner) -> Flow<bool> {
        runner.context.note_method(Reach.name());
        let row = &runner.alone(|sink| fill(&self.grid, job.level, sink, |_, _| ()))?[0];
        Ok(row
            .place(self.grid.high)
            .is_none_or(|place| row.bits[MARGIN + place / 64] >> (place % 64) & 1 == 0))
    }
}

/// The work to fill the grid and to list `matches`; `None` if it does not fit.
fn cost(grid: &Grid, matches: f64, memory: f64) -> Option<f64> {
    let (bytes, filling) =
        if grid.sizes.is_some() { (4.125, SIZED_STATE_WORK) } else { (0.25, BARE_STATE_WORK) };
    let fits = |states: f64| states * bytes + 400.0 * grid.rows() as f64 <= memory;
    let listing = matches * (50.0 + 4.0 * grid.items.groups().len() as f64);
    if !fits(grid.rough_states()) || !fits(grid.states()) {
        return None;
    }
    let volume = grid.volume();
    Some(
        volume.states * filling + volume.moved_states * MOVED_STATE_WORK + volume.moves * MOVE_WORK + listing,
    )
}

fn run(job: &Job, runner: &mut Runner) -> Flow {
    let grid = Grid::new(job.query, Some(job.sizes.clone())).expect("the planner made this grid");
    let context = runner.context;
    let rows = runner.alone(|sink| fill(&grid, job.level, sink, |done, of| context.advance(done, of)))?;
    let guide = |left: usize, end: usize, room: &i128| {
        let row = &rows[left];
        row.place(*room).is_some_and(|place| (1..=end + 1).contains(&(row.since[place] as usize)))
    };
    walk::guided(job, grid.terms, grid.high - grid.width, grid.high, guide, runner)
}

struct Row {
    extent: Range<i128>,
    bits: Vec<u64>,
    /// One more than the lowest `end` with which a state is completed, or 0. Empty without sizes.
    since: Vec<u32>,
}

impl Row {
    fn new(extent: &Range<i128>, grid: &Grid) -> Flow<Self> {
        let words = places(extent, extent).len().div_ceil(64);
        let since = if grid.sizes.is_some() { zeroed(64 * words)? } else { vec![] };
        Ok(Row { extent: extent.clone(), bits: zeroed(words + 2 * MARGIN)?, since })
    }

    #[inline]
    fn place(&self, room: i128) -> Option<usize> {
        self.extent.contains(&room).then(|| (room - self.extent.start) as usize)
    }
}

fn fill(grid: &Grid, level: Level, sink: &mut Sink, advance: impl Fn(usize, usize)) -> Flow<Vec<Row>> {
    let extents = grid.extents();
    let mut rows: Vec<Row> = extents.iter().map(|extent| Row::new(extent, grid)).collect::<Flow<_>>()?;
    for place in places(&overlap(extents[0].clone(), 0..grid.width + 1), &extents[0]) {
        rows[0].bits[MARGIN + place / 64] |= 1 << (place % 64);
        if let Some(since) = rows[0].since.get_mut(place) {
            *since = 1;
        }
        sink.spend(2)?;
    }
    let mut before = Vec::new();
    for (done, group) in grid.items.groups().iter().enumerate() {
        advance(done, grid.items.groups().len());
        if grid.sizes.is_none() {
            reserve(&mut before, rows[0].bits.len())?;
            before.clone_from(&rows[0].bits);
            sink.spend(before.len() / 4)?;
        }
        for step in grid.moves(group, &extents) {
            sink.spend(MOVE_WORK as usize)?;
            if !step.rooms.is_empty() {
                let (lower, upper) = rows.split_at_mut(step.to);
                let source = lower.get(step.from).map_or(&before, |row| &row.bits);
                let since = (group.positions().start + step.copies + 1) as u32;
                let source_start = extents[step.from].start;
                let row = &mut upper[0];
                dispatch!(level, _ => apply(&step, source, source_start, row, since, sink))?;
            }
        }
    }
    Ok(rows)
}

/// The 64 bits that start `shift` (below 64) bits into `low`.
#[inline(always)]
fn funnel(low: u64, high: u64, shift: u32) -> u64 {
    low.wrapping_shr(shift) | (high << 1).wrapping_shl(shift ^ 63)
}

/// Works on whole words. The extra bits at either end are true too, and no walk asks for them too early.
#[inline(always)]
fn apply(
    step: &Move,
    source: &[u64],
    source_start: i128,
    row: &mut Row,
    since: u32,
    sink: &mut Sink,
) -> Flow {
    let bits = places(&step.rooms, &row.extent);
    let words = bits.start / 64..bits.end.div_ceil(64);
    let first_room = row.extent.start + 64 * words.start as i128;
    let first_bit = (first_room - step.amount - source_start + 64 * MARGIN as i128) as usize;
    let source = &source[first_bit / 64..];
    let shift = (first_bit % 64) as u32;
    let mut fresh = [0; CHUNK_WORDS];
    for (index, chunk) in row.bits[MARGIN..][words.clone()].chunks_mut(CHUNK_WORDS).enumerate() {
        let source = &source[index * CHUNK_WORDS..];
        let length = chunk.len();
        let mut any = 0;
        for (((word, fresh), &low), &high) in chunk.iter_mut().zip(&mut fresh).zip(source).zip(&source[1..]) {
            *fresh = funnel(low, high, shift) & !*word;
            *word |= *fresh;
            any |= *fresh;
        }
        if any != 0 && !row.since.is_empty() {
            let states = &mut row.since[64 * (words.start + index * CHUNK_WORDS)..];
            for (states, mut fresh) in states.as_chunks_mut::<64>().0.iter_mut().zip(fresh).take(length) {
                while fresh != 0 {
                    states[fresh.trailing_zeros() as usize] = since;
                    fresh &= fresh - 1;
                }
            }
            sink.spend(500)?;
        }
        sink.spend(20)?;
    }
    Ok(())
}
