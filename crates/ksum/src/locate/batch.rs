//! Locates a large batch by a tree of boxes over its points, which is built on the way and never stored.
//!
//! The points are halved again and again. Now and then the hyperplanes are *filtered* by the box around the
//! points in hand: those that miss the box are counted once for all of them, and only the others go on. A few
//! dozen points with a short list are then scanned. For n evenly spread points, each takes about m / n^(1/d)
//! tests.

use std::sync::{Mutex, MutexGuard};

use fearless_simd::Level as Backend;

use super::block::{Block, EXTRA_LINES, GROUP, Line};
use super::bounds::{CubeVectors, Item};
use super::costs::Costs;
use super::exact::spread;
use super::kernel;
use super::points::Points;
use super::scan::{POINTS_PER_PASS, POINTS_PER_TASK, Scanner};
use super::tally::{PointTally, Share, ZeroBudget};
use crate::error::Stop;
use crate::threads::Threads;

/// A list is filtered once its box leaves less than this part of it open. Filtering more often makes too many
/// passes, and less often makes each pass too long. The value is a guess.
const OPEN_PART_TO_FILTER: f64 = 0.62;

/// The tests that points have shared are counted in units of 1/256.
const TEST_FRACTIONS: u64 = 256;

pub(super) struct Batch<'a> {
    scanner: Scanner<'a>,
    points: CubeVectors,
    threads: &'a Threads,
    zeros: &'a ZeroBudget,
    costs: Costs,
    /// A shorter list is scanned, however many points it has.
    shortest_list: usize,
    pool: Mutex<LinePool>,
}

/// Memory for the filtered lists. It is used again and again: fresh pages cost more than filling them.
struct LinePool {
    spare: Vec<Vec<Line>>,
    bytes_left: u64,
}

/// What the filters so far have found for all the points of a box.
#[derive(Clone, Copy, Default)]
struct Settled {
    share: Share,
    /// Each point's part of the filters' tests, in [`TEST_FRACTIONS`].
    tests: u64,
}

/// Halving fewer points than this saves less scanning than the extra filters cost.
fn fewest_to_split(width: usize) -> usize {
    16 + 8 * width
}

/// Halving the points of a shorter list costs more than it can save.
pub(super) fn shortest_list_to_split(costs: &Costs) -> usize {
    (4.0 * costs.split / costs.scan) as usize
}

impl<'a> Batch<'a> {
    /// For fewer than 2^32 points. The filtered lists take at most `bytes`.
    pub(super) fn new(
        scanner: Scanner<'a>,
        threads: &'a Threads,
        zeros: &'a ZeroBudget,
        shortest_list: usize,
        bytes: u64,
    ) -> Self {
        let width = scanner.points.width();
        let points = CubeVectors::new(width, scanner.rounded.to_vec());
        let pool = Mutex::new(LinePool { spare: Vec::new(), bytes_left: bytes });
        Batch { scanner, points, threads, zeros, costs: Costs::new(width), shortest_list, pool }
    }

    /// The tallies of all the points, in some order. `block` holds all the hyperplanes.
    pub(super) fn locate(&self, block: &Block) -> Result<Vec<PointTally>, Stop> {
        let mut items: Vec<_> = (0..self.scanner.points.len()).map(Item::new).collect();
        let mut tallies = vec![PointTally::default(); items.len()];
        if !items.is_empty() {
            self.descend(block, Settled::default(), &mut items, &mut tallies)?;
        }
        Ok(tallies)
    }

    /// Locates the points of `items`, of which only the hyperplanes in `block` are still unknown.
    fn descend(
        &self,
        block: &Block,
        mut settled: Settled,
        items: &mut [Item],
        tallies: &mut [PointTally],
    ) -> Result<(), Stop> {
        /// Less work than this stays on one thread. A guess.
        const PRODUCTS_WORTH_A_THREAD: usize = 1 << 20;
        if block.rows < self.shortest_list {
            return self.scan(block, settled, items, tallies);
        }
        self.scanner.watch.check()?;
        let bounds = self.points.bounds(items);
        let extent: Vec<_> = bounds.sides().collect();
        let open = open_part(self.scanner.backend, block, &extent);
        let is_last = items.len() < fewest_to_split(block.width);
        let saves_time = items.len() as f64 * (1.0 - open) * self.costs.scan > self.costs.filter;
        let mut filtered = None;
        if saves_time && (is_last || open < OPEN_PART_TO_FILTER) {
            // The pool is unlocked again before the filter runs.
            let lines = self.pool().take(block.lines.len());
            if let Some(lines) = lines {
                settled.tests += block.rows as u64 * TEST_FRACTIONS / items.len() as u64;
                filtered = Some(self.filter(block, &extent, lines, &mut settled.share));
            }
        }
        let block = filtered.as_ref().unwrap_or(block);
        if is_last || block.rows < self.shortest_list {
            self.scan(block, settled, items, tallies)?;
        } else {
            let is_large = items.len().saturating_mul(block.rows) > PRODUCTS_WORTH_A_THREAD;
            let count = (items.len() / 2).next_multiple_of(POINTS_PER_PASS);
            self.points.split(items, &bounds, count);
            let (low_items, high_items) = items.split_at_mut(count);
            let (low_tallies, high_tallies) = tallies.split_at_mut(count);
            let halves = [(low_items, low_tallies), (high_items, high_tallies)];
            let threads = if is_large { self.threads } else { Threads::caller() };
            threads.try_map(halves, |(items, tallies)| self.descend(block, settled, items, tallies))?;
        }
        if let Some(filtered) = filtered {
            self.pool().spare.push(filtered.lines);
        }
        Ok(())
    }

    /// The hyperplanes that may cross a box, written into `lines`. The others are added to `share`.
    fn filter(&self, block: &Block, extent: &[[f32; 2]], mut lines: Vec<Line>, share: &mut Share) -> Block {
        let backend = self.scanner.backend;
        let stride = block.width + EXTRA_LINES;
        let mut waiting = vec![[Line::ZERO; 2]; stride];
        let mut count = 0;
        let mut sides = Vec::new();
        lines.clear();
        for groups in block.chunks() {
            kernel::classify_box(backend, groups, extent, &mut sides);
            share.add(kernel::shares(backend, groups, &sides)[0]);
            kernel::keep_open(backend, groups, &sides, (&mut waiting, &mut count), &mut lines);
        }
        let rows = lines.len() / stride * GROUP + count;
        if count > 0 {
            lines.extend(waiting.iter().map(|[first, _]| first));
        }
        Block { width: block.width, rows, lines }
    }

    fn scan(
        &self,
        block: &Block,
        settled: Settled,
        items: &[Item],
        tallies: &mut [PointTally],
    ) -> Result<(), Stop> {
        for (tally, item) in tallies.iter_mut().zip(items) {
            tally.point = item.position();
            tally.share = settled.share;
            tally.tests = settled.tests.div_ceil(TEST_FRACTIONS);
        }
        let tasks = tallies.chunks_mut(POINTS_PER_TASK);
        self.threads.try_map(tasks, |tallies| self.scanner.tally(block, tallies, self.zeros)).map(drop)
    }

    fn pool(&self) -> MutexGuard<'_, LinePool> {
        self.pool.lock().expect("nothing panics while it holds the pool")
    }
}

impl LinePool {
    /// Room for this many lines, if the budget has it.
    fn take(&mut self, count: usize) -> Option<Vec<Line>> {
        let fitting = (0..self.spare.len()).filter(|&at| self.spare[at].capacity() >= count);
        if let Some(smallest) = fitting.min_by_key(|&at| self.spare[at].capacity()) {
            return Some(self.spare.swap_remove(smallest));
        }
        let bytes = |lines: usize| lines as u64 * size_of::<Line>() as u64;
        self.bytes_left += self.spare.pop().map_or(0, |outgrown| bytes(outgrown.capacity()));
        self.bytes_left = self.bytes_left.checked_sub(bytes(count))?;
        Some(Vec::with_capacity(count))
    }
}

/// About the part of `block` that may cross a box, from a few of its groups.
fn open_part(backend: Backend, block: &Block, extent: &[[f32; 2]]) -> f64 {
    // Hyperplanes often come sorted, so a long list gets a wider sample.
    let sample = (block.rows / 4096).clamp(6, 32);
    let mut open = 0;
    let mut seen = 0;
    let mut sides = Vec::new();
    for group in spread(block.rows.div_ceil(GROUP), sample).map(|group| block.group(group)) {
        kernel::classify_box(backend, group, extent, &mut sides);
        open += sides[0][0].neither().count_ones();
        seen += group.rows;
    }
    f64::from(open) / seen.max(1) as f64
}

/// Predicts what a batch costs from a sample of its points.
pub(super) struct BatchPrediction<'a> {
    pub(super) backend: Backend,
    pub(super) block: &'a Block,
    pub(super) sample: &'a CubeVectors,
    /// The points of the batch for each one of the sample.
    pub(super) scale: f64,
}

impl BatchPrediction<'_> {
    /// The sample to take from a batch, unless the batch is too small to gain. It costs a fiftieth of the
    /// scan.
    pub(super) fn sample_size(costs: &Costs, hyperplanes: usize, points: &Points) -> Option<usize> {
        /// A smaller sample predicts nothing. A guess.
        const FEWEST_POINTS: usize = 16;
        /// Enough to see a gain of more than a hundred in the plane, and of a few in four dimensions.
        const MOST_POINTS: usize = 1 << 17;
        /// How often the prediction moves a point of the sample. A rough estimate.
        const SPLITS_PER_POINT: f64 = 6.0;
        /// Sampling the hyperplanes for a few dozen boxes takes as long as filtering this many.
        const FIXED_FILTERS: f64 = 5000.0;
        let reading = if points.are_floats() { 0.0 } else { costs.read_fractions };
        let points = points.len();
        let affordable =
            0.02 * costs.scan * hyperplanes as f64 * points as f64 - FIXED_FILTERS * costs.filter;
        let size = ((affordable / (reading + SPLITS_PER_POINT * costs.split)) as usize)
            .min((points / 4).max(256))
            .min(points)
            .min(MOST_POINTS);
        if size < FEWEST_POINTS || hyperplanes < 2 * shortest_list_to_split(costs) {
            return None;
        }
        Some(size)
    }

    pub(super) fn cost_per_point(&self) -> f64 {
        let mut items: Vec<_> = (0..self.sample.entries.len() / self.sample.width).map(Item::new).collect();
        self.cost_below(&mut items, 0)
    }

    /// The least cost of stopping at any box on a path down the tree. The first levels follow both halves.
    fn cost_below(&self, items: &mut [Item], depth: usize) -> f64 {
        /// The levels at which both halves are followed. A guess.
        const FULL_LEVELS: usize = 2;
        /// The box around fewer points is much smaller than the box around those that they stand for.
        const FEWEST_POINTS: usize = 16;
        let costs = Costs::new(self.block.width);
        let bounds = self.sample.bounds(items);
        let open = open_part(self.backend, self.block, &bounds.sides().collect::<Vec<_>>());
        let points = items.len() as f64 * self.scale;
        let hyperplanes = self.block.rows as f64;
        // The filters above this box cost about as much as its own, and its parent's list is twice as long.
        let filtered =
            if depth == 0 { 1.0 } else { (4.0 * open).min(1.5) + 1.0 / f64::from(1 << depth.min(30)) };
        let here = hyperplanes * (open * costs.scan + filtered * costs.filter / points);
        if items.len() < 2 * FEWEST_POINTS || points < fewest_to_split(self.block.width) as f64 {
            return here;
        }
        self.sample.split(items, &bounds, items.len() / 2);
        let (low, high) = items.split_at_mut(items.len() / 2);
        let below = match depth {
            0..FULL_LEVELS => (self.cost_below(low, depth + 1) + self.cost_below(high, depth + 1)) / 2.0,
            // A changing choice keeps the path away from the edges.
            _ => self.cost_below(if depth.is_multiple_of(3) { low } else { high }, depth + 1),
        };
        here.min(costs.split + below)
    }
}
