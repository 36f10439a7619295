//! Meet in the middle in several columns at once, each with its own tolerance.
//!
//! A half's sums in all columns are a point, and the high halves that complete a low one lie in a box. Space
//! is cut into cells a little larger than that box. Each low half is filed in a hash table under the cells
//! that its box touches, so a high half reads one bucket. Sums are rounded to 32 bits and boxes are widened
//! to allow for that; the exact test comes afterwards.

use std::array::from_fn;

use super::halves::{Halving, MatchPart};
use super::method::{Abilities, Exhaustive, Job, Method, Plan, Task};
use crate::find::execute::{Runner, Sink};
use crate::find::model::allocation::check_available;
use crate::find::model::sample::sample;
use crate::find::model::{Flow, Items, Query};
use crate::number::Integer;
use crate::number::integer::bit_length;

/// The columns that a point has. Any others are left to the exact test.
const LANES: usize = 8;
/// No sum or side of a box has more bits.
const SUM_BITS: usize = 28;
/// The high half's lowest picks are listed once, if there are at most so many ways to choose them.
const MAX_TAILS: f64 = 8192.0;
const TASKS: usize = 64;
/// Filing a low half under one cell; looking a high half up; and testing a half that its bucket holds.
const FILING_WORK: f64 = 20.0;
const LOOKUP_WORK: f64 = 10.0;
const TEST_WORK: f64 = 5.0;
/// Testing a pair of halves exactly, and preparing a search.
const MATCH_WORK: f64 = 150.0;
const SETUP_WORK: f64 = 50_000.0;
/// Sorting more low halves would keep a cancelled search waiting.
const MOST_FILED: f64 = 1e7;
/// The low halves that are listed between two checks of the time limit.
const HALVES_PER_CHECK: usize = 1 << 12;
/// A link and its share of the buckets.
const FILING_BYTES: f64 = 24.0;

type Point = [i32; LANES];

pub(crate) struct ColumnHalves;

impl Method for ColumnHalves {
    fn name(&self) -> &'static str {
        "columns"
    }

    fn abilities(&self) -> Abilities {
        let needs = "another column with a tolerance, and a size from 2 to 64 or at most 512 values";
        Abilities { coefficients: false, needs, ..Abilities::ALL }
    }
}

impl Exhaustive for ColumnHalves {
    fn plans(&self, task: &Task) -> Vec<Plan> {
        let query = task.query;
        let items = task.query.items();
        if query.reduced.conditions.is_empty() {
            return Vec::new();
        }
        let rates = pass_rates(task);
        let mut order: Vec<usize> = (0..rates.len()).collect();
        order.sort_by(|&one, &other| rates[one].total_cmp(&rates[other]));
        order.truncate(LANES);
        let fixed = task.size().and_then(|size| Halving::of_size(items, size));
        let cheapest = |halving: Halving| {
            let (low, high) = (halving.low.ways(items), halving.high.ways(items));
            let half_bytes = 2.0 * (size_of::<Half>() + 4 * halving.size().unwrap_or(items.len())) as f64;
            let in_box = order.iter().map(|&column| rates[column]).product::<f64>() * low * high;
            let grids = (1..=order.len()).flat_map(|columns| [2, 4, 8].map(|widths| (columns, widths)));
            let layouts = grids.map(|(columns, widths)| {
                let cell = f64::from(widths);
                let copies = (0..columns).fold(1.0, |copies, _| copies * (1.0 + 1.0 / cell));
                let share: f64 =
                    order[..columns].iter().map(|&column| (rates[column] * (cell + 1.0)).min(1.0)).product();
                let capacity =
                    (task.memory / 2.0 / (half_bytes + copies * FILING_BYTES)).clamp(1.0, MOST_FILED);
                let lookups = high * (low / capacity).ceil();
                let cost = FILING_WORK * low * (copies + 2.0)
                    + LOOKUP_WORK * lookups
                    + TEST_WORK * share * low * high;
                let bytes = low.min(capacity) * (half_bytes + copies * FILING_BYTES);
                let layout =
                    Layout { order: order.clone(), columns, widths, capacity: capacity as usize, bytes };
                (layout, cost + MATCH_WORK * in_box + SETUP_WORK)
            });
            let (layout, cost) = layouts.min_by(|one, other| one.1.total_cmp(&other.1))?;
            Some(plan(halving, layout, cost))
        };
        fixed.into_iter().chain(Halving::any_size(items)).filter_map(cheapest).collect()
    }

    #[cfg(test)]
    fn odd_plans(&self, task: &Task, pick: &mut dyn FnMut(usize) -> usize) -> Vec<Plan> {
        let items = task.query.items();
        let all = 1 + task.query.reduced.conditions.len();
        let fixed = task.size().and_then(|size| Halving::of_size(items, size));
        let halvings = fixed.into_iter().chain(Halving::any_size(items)).filter(|_| all > 1);
        let mut layout = || Layout {
            order: (0..all).rev().collect(),
            columns: 1 + pick(all),
            widths: 2 + pick(3) as i32,
            capacity: 1 << pick(9),
            bytes: 0.0,
        };
        halvings.map(|halving| plan(halving, layout(), 0.0)).collect()
    }
}

/// The share of all choices that suits each column, the first included, at the size with the most matches.
fn pass_rates(task: &Task) -> Vec<f64> {
    let query = task.query;
    let least = *task.sizes.start();
    let sizes = sample(task.sizes.end() - least + 1).map(|(extra, _)| least + extra);
    let matches =
        |size: usize| task.spread.matches(query, size) * task.spread.pass_rate(query, &(size..=size));
    let size = sizes.max_by(|&one, &other| matches(one).total_cmp(&matches(other))).unwrap_or(least);
    let first = task.spread.matches(query, size) / query.items().tuples(size).max(1.0);
    std::iter::once(first).chain(task.spread.pass_rates(query.reduced, size)).collect()
}

struct Layout {
    /// The column in each lane, most selective first. Column 0 is the terms, and the others are conditions.
    order: Vec<usize>,
    /// So many lanes are cut into cells, each so many boxes wide.
    columns: usize,
    widths: i32,
    /// The most low halves that are filed at once.
    capacity: usize,
    /// About what they take.
    bytes: f64,
}

fn plan(halving: Halving, layout: Layout, cost: f64) -> Plan {
    let mixes_sizes = halving.size().is_none();
    Plan::new(cost, move |job, runner| run(job, &halving, &layout, runner)).mixing_sizes(mixes_sizes)
}

/// The rounded values, and the box that holds the rounded sums of every match.
struct Space {
    points: Vec<Point>,
    low: Point,
    high: Point,
    /// A lane's cell is its sum times this, over 2^32. Zero for a lane that is not cut.
    scales: [u32; LANES],
}

impl Space {
    /// `most` is the most picks that two halves have.
    fn new(query: &Query, layout: &Layout, most: usize) -> Self {
        let reduced = query.reduced;
        let n = query.items().len();
        let mut space =
            Space { points: vec![[0; LANES]; n], low: [0; LANES], high: [0; LANES], scales: [0; LANES] };
        for (lane, &column) in layout.order.iter().enumerate() {
            let (values, low, high): (Vec<Integer>, _, _) = match column.checked_sub(1) {
                None => ((0..n).map(|at| reduced.term(0, at)).collect(), &query.low, &query.high),
                Some(other) => {
                    let condition = &reduced.conditions[other];
                    (condition.values.iter().collect(), condition.sums.start(), condition.sums.end())
                }
            };
            let bits = values.iter().map(bit_length).max().unwrap_or(0) + most.ilog2() as usize + 1;
            let shift = bits.saturating_sub(SUM_BITS);
            let rounded = |value: &Integer| {
                let limit = Integer::ONE << SUM_BITS;
                i32::try_from((value >> shift).clamp(-&limit, limit)).expect("it was clamped")
            };
            space.points.iter_mut().zip(&values).for_each(|(point, value)| point[lane] = rounded(value));
            // Each value is rounded down, by less than one.
            space.low[lane] = rounded(low) - if shift > 0 { most as i32 } else { 0 };
            space.high[lane] = rounded(high);
            if lane < layout.columns {
                let cell = i64::from(space.high[lane] - space.low[lane] + 1) * i64::from(layout.widths);
                space.scales[lane] = ((1i64 << 32) / cell) as u32;
            }
        }
        space
    }

    fn sum(&self, picks: &[u32]) -> Point {
        picks.iter().fold([0; LANES], |sum, &pick| add(sum, self.points[pick as usize]))
    }

    /// It never falls as the point rises, and rises by at most one across a box.
    #[inline]
    fn cell(&self, point: Point) -> [u32; LANES] {
        let unsigned = |lane: usize| u64::from(point[lane].wrapping_add(1 << 30) as u32);
        from_fn(|lane| (unsigned(lane).wrapping_mul(self.scales[lane].into()) >> 32) as u32)
    }

    #[inline]
    fn holds(&self, point: Point) -> bool {
        (0..LANES)
            .fold(true, |all, lane| all & (self.low[lane] <= point[lane]) & (point[lane] <= self.high[lane]))
    }
}

#[inline]
fn add(one: Point, other: Point) -> Point {
    from_fn(|lane| one[lane].wrapping_add(other[lane]))
}

/// A cell's hash is linear, so a neighbour's is one addition away.
const LANE_FACTORS: [u32; LANES] =
    [0x9e37_79b1, 0x85eb_ca6b, 0xc2b2_ae35, 0x27d4_eb2f, 0x1656_67b1, 0xd3a2_646d, 0xfd70_46c5, 0xb55a_4f09];

#[inline]
fn hash(cell: [u32; LANES]) -> u32 {
    (0..LANES).fold(0, |hash, lane| hash.wrapping_add(cell[lane].wrapping_mul(LANE_FACTORS[lane])))
}

struct Half {
    point: Point,
    /// One past its highest pick.
    end: u32,
    /// Where its picks lie in the list of all.
    picks: std::ops::Range<usize>,
}

/// Halves, with their picks end to end.
#[derive(Default)]
struct HalfList {
    halves: Vec<Half>,
    picks: Vec<u32>,
}

impl HalfList {
    fn push(&mut self, picks: &[u32], space: &Space) {
        let end = picks.first().map_or(0, |top| top + 1);
        let start = self.picks.len();
        self.picks.extend(picks);
        self.halves.push(Half { point: space.sum(picks), end, picks: start..self.picks.len() });
    }

    fn sort(&mut self) {
        self.halves.sort_by_key(|half| half.end);
    }
}

/// For each bucket, the low halves whose box touches one of its cells, by rising `end`.
struct CellTable {
    /// Bucket b has the entries from `starts[b]` to `starts[b + 1]`.
    starts: Vec<u32>,
    /// Each half's `end` and number.
    entries: Vec<(u32, u32)>,
    shift: u32,
}

impl CellTable {
    fn new(lows: &HalfList, space: &Space, sink: &mut Sink) -> Flow<Self> {
        let bits = (2 * lows.halves.len()).max(2).ilog2() + 1;
        let mut table = CellTable { starts: vec![0; (1 << bits) + 2], entries: Vec::new(), shift: 32 - bits };
        let mut buckets = Vec::new();
        for half in &lows.halves {
            table.buckets_of(half, space, &mut buckets);
            for &bucket in &buckets {
                table.starts[bucket as usize + 2] += 1;
            }
            sink.spend(FILING_WORK as usize / 2 * (buckets.len() + 2))?;
        }
        for at in 1..table.starts.len() {
            table.starts[at] += table.starts[at - 1];
        }
        table.entries = vec![(0, 0); table.starts[table.starts.len() - 1] as usize];
        // Each start lies one place late, and moves on to the start of the next bucket as its own fills.
        for (number, half) in (0..).zip(&lows.halves) {
            table.buckets_of(half, space, &mut buckets);
            for &bucket in &buckets {
                let place = &mut table.starts[bucket as usize + 1];
                table.entries[*place as usize] = (half.end, number);
                *place += 1;
            }
            sink.spend(FILING_WORK as usize / 2 * (buckets.len() + 2))?;
        }
        Ok(table)
    }

    /// Two of its cells may share a bucket, which then holds the half twice in a row.
    fn buckets_of(&self, half: &Half, space: &Space, buckets: &mut Vec<u32>) {
        let [first, last] =
            [space.low, space.high].map(|corner| space.cell(from_fn(|lane| corner[lane] - half.point[lane])));
        buckets.clear();
        buckets.push(hash(first));
        for lane in (0..LANES).filter(|&lane| first[lane] != last[lane]) {
            (0..buckets.len()).for_each(|at| buckets.push(buckets[at].wrapping_add(LANE_FACTORS[lane])));
        }
        buckets.iter_mut().for_each(|hash| *hash = self.bucket(*hash));
    }

    #[inline]
    fn bucket(&self, hash: u32) -> u32 {
        (hash ^ hash >> 15).wrapping_mul(LANE_FACTORS[0]) >> self.shift
    }

    #[inline]
    fn entries_at(&self, point: Point, space: &Space) -> &[(u32, u32)] {
        let bucket = self.bucket(hash(space.cell(point))) as usize;
        &self.entries[self.starts[bucket] as usize..self.starts[bucket + 1] as usize]
    }
}

fn run(job: &Job, halving: &Halving, layout: &Layout, runner: &mut Runner) -> Flow {
    check_available(layout.bytes)?;
    let items = job.query.items();
    let space = Space::new(job.query, layout, halving.size().unwrap_or(items.len()));
    let cuts = (0..=halving.high.pieces(items)).map(|pieces| halving.high.cut(items, pieces));
    let (tail, head) =
        cuts.take_while(|(tail, _)| tail.ways(items) <= MAX_TAILS).last().expect("the empty tail");
    let mut tails = HalfList::default();
    each_half(&tail, items, |picks| {
        tails.push(picks, &space);
        Ok(())
    })?;
    tails.sort();
    let meeting = Meeting { job, space: &space, head, tails };
    let mut lows = HalfList::default();
    each_half(&halving.low, items, |picks| {
        lows.push(picks, &space);
        if lows.halves.len().is_multiple_of(HALVES_PER_CHECK) {
            runner.context.check()?;
        }
        if lows.halves.len() < layout.capacity {
            Ok(())
        } else {
            meeting.complete(std::mem::take(&mut lows), runner)
        }
    })?;
    meeting.complete(lows, runner)
}

fn each_half(side: &MatchPart, items: &Items, mut each: impl FnMut(&[u32]) -> Flow) -> Flow {
    side.visit(items, &|_, _| 0, &mut |picks, _| each(picks))
}

/// A high half is a head, which is enumerated, and a tail from a list.
struct Meeting<'a> {
    job: &'a Job<'a>,
    space: &'a Space,
    head: MatchPart,
    tails: HalfList,
}

impl Meeting<'_> {
    /// Emits the matches of these low halves.
    fn complete(&self, mut lows: HalfList, runner: &mut Runner) -> Flow {
        lows.sort();
        let table = runner.alone(|sink| CellTable::new(&lows, self.space, sink))?;
        // Every task enumerates all heads, which is cheap only beside many tails.
        let tasks = TASKS.min(self.tails.halves.len() / 32 + 1);
        runner.spread(tasks, usize::MAX, |task, (), sink| {
            let mut turns = (0..tasks).cycle();
            each_half(&self.head, self.job.query.items(), |head| {
                if turns.next() == Some(task) {
                    self.look_up(head, &lows, &table, sink)
                } else {
                    sink.spend(TEST_WORK as usize)
                }
            })
        })
    }

    fn look_up(&self, head: &[u32], lows: &HalfList, table: &CellTable, sink: &mut Sink) -> Flow {
        let head_point = self.space.sum(head);
        let head_floor = head.last().map_or(u32::MAX, |&lowest| lowest);
        for tail in self.tails.halves.iter().take_while(|tail| tail.end <= head_floor) {
            let point = add(head_point, tail.point);
            let tail = &self.tails.picks[tail.picks.clone()];
            let floor = tail.last().map_or(head_floor, |&lowest| lowest);
            let mut previous = u32::MAX;
            for &(_, number) in
                table.entries_at(point, self.space).iter().take_while(|entry| entry.0 <= floor)
            {
                let low = &lows.halves[number as usize];
                if std::mem::replace(&mut previous, number) != number
                    && self.space.holds(add(point, low.point))
                {
                    let picks = [head, tail, &lows.picks[low.picks.clone()]].concat();
                    if self.job.sizes.contains(&picks.len()) && self.job.query.accepts(&picks) {
                        sink.emit(&picks)?;
                    }
                    sink.spend(MATCH_WORK as usize)?;
                }
                sink.spend(TEST_WORK as usize)?;
            }
            sink.spend(LOOKUP_WORK as usize)?;
        }
        sink.spend(LOOKUP_WORK as usize)
    }
}
