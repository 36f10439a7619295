//! The loop of the birthday search: rounds of attempts, each round with twice the work of the last.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cells::{Cell, cells_of_part, spread_bits, variety_bits};
use super::shape::{PART_COST, Shape, Shapes};
use super::start::{Pools, Start};
use super::sums::{Sum, rough_exp2, rough_log2};
use super::tree::List;
use crate::find::model::allocation::check_available;
use crate::find::model::cost::SECOND;
use crate::find::model::{Flow, Sizes};

/// The entries that the first round may make.
const FIRST_ROUND_ENTRIES: f64 = 256.0;
/// Bytes for an entry, with its share of what a sort needs.
const ENTRY_BYTES: f64 = 56.0;
/// However much memory is allowed, an attempt makes no more entries than this.
const MOST_ENTRIES: f64 = (1 << 23) as f64;
/// People prefer small matches, so a size twice as large is tried only if it should make the miss smaller by
/// more than this many bits.
const BITS_TO_DOUBLE_THE_SIZE: f64 = 2.0;
/// Parts whose spreads differ by this many bits are of different scales.
const SCALE_BITS: f64 = 4.0;
/// Before it predicts a long search, it looks at this many starts.
const FEWEST_STARTS: usize = 4;
/// Setting up a list costs as much as this many entries.
const LIST_OVERHEAD: usize = 8;
/// The rounds before the one that succeeds, and its own excess, multiply the work by about this.
const ROUNDS_OVERHEAD: f64 = 4.0;

/// Where the search reports to.
pub(super) trait Report {
    /// Hears of nanoseconds of work.
    fn spend(&mut self, work: usize) -> Flow;
    /// Takes ascending positions whose sum is in the window.
    fn offer(&mut self, picks: Vec<u32>) -> Flow;
}

/// The sums that are wanted: `low` ≤ `aim` ≤ `high`.
pub(super) struct Window<T> {
    pub(super) low: T,
    pub(super) aim: T,
    pub(super) high: T,
    /// Whether each sum must be nearer to the aim than the last.
    pub(super) narrows: bool,
}

/// The cells that make one leaf.
struct Part<'a> {
    cells: Vec<Cell<'a>>,
    variety_bits: f64,
    spread_bits: f64,
}

pub(super) struct BirthdaySearch<'a, T> {
    pools: &'a Pools<'a, T>,
    /// The sizes to choose from, ascending.
    sizes: &'a [usize],
    aim: T,
    /// The least and the most that a sum may be above the aim.
    low: T,
    high: T,
    narrows: bool,
    /// If the window narrows: how far the best sum so far is from the aim.
    best: Option<T>,
    offers: usize,
    most_entries: f64,
    random: ChaCha8Rng,
}

impl<'a, T: Sum> BirthdaySearch<'a, T> {
    pub(super) fn new(
        pools: &'a Pools<'a, T>,
        sizes: &'a [usize],
        window: &Window<T>,
        memory: f64,
        seed: u64,
    ) -> Self {
        let Window { low, aim, high, narrows } = window;
        let widest = pools.values[0].bits().max(pools.values[pools.values.len() - 1].bits());
        let entries = memory / (ENTRY_BYTES + if widest > 120 { widest as f64 / 8.0 } else { 0.0 });
        BirthdaySearch {
            pools,
            sizes,
            low: low.minus(aim),
            high: high.minus(aim),
            aim: aim.clone(),
            narrows: *narrows,
            best: None,
            offers: 0,
            most_entries: entries.clamp(FIRST_ROUND_ENTRIES, MOST_ENTRIES),
            random: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    /// log₂ of a miss that is small enough.
    fn wanted_bits(&self) -> f64 {
        if self.narrows { 0.0 } else { self.high.bits() as f64 }
    }

    /// The expected nanoseconds until the first match, or `None` if there seems to be no match.
    pub(super) fn cost(mut self) -> Option<f64> {
        let wanted = self.wanted_bits();
        let mut least = f64::INFINITY;
        // One unlucky start must not hide a size that has matches.
        let sample = self.sample_of_sizes();
        for (tries, &size) in sample.iter().cycle().take(sample.len().max(FEWEST_STARTS)).enumerate() {
            let start_cost = Start::cost(self.pools, size) as f64;
            if start_cost > least || (tries >= sample.len() && least < SECOND) {
                break;
            }
            let start = Start::new(self.pools, size, &self.aim, &mut self.random);
            let shapes = Shapes::new(self.pools, &start);
            if self.low <= start.miss && start.miss <= self.high {
                least = start_cost;
            } else if shapes.least_miss_bits() <= wanted + 1.0 {
                let budgets = std::iter::successors(Some(self.most_entries), |entries| Some(entries / 4.0));
                let budgets = budgets.take_while(|&entries| entries >= FIRST_ROUND_ENTRIES);
                let costs = budgets
                    .flat_map(|entries| shapes.within(entries))
                    .map(|shape| shape.cost * rough_exp2((shape.miss_bits - wanted).max(0.0)));
                least = costs.fold(least, f64::min);
            }
        }
        if least.is_finite() { Some(ROUNDS_OVERHEAD * least) } else { None }
    }

    /// Offers picks until the report ends it. It returns only when nothing can be nearer to the aim.
    pub(super) fn run(&mut self, report: &mut dyn Report) -> Flow {
        let mut round = 0;
        while self.best != Some(T::ZERO) {
            let entries = FIRST_ROUND_ENTRIES * rough_exp2(round.into());
            let offers = self.offers;
            let work = entries.min(4.0 * self.most_entries) * T::ENTRY_COST;
            let size = self.best_size(round, work, report)?;
            let mut spent = 0.0;
            while spent < work / 2.0 && self.best != Some(T::ZERO) {
                let start = self.start(size, report)?;
                // Some matches need a rare value, such as the only odd one. Narrow cells would not hold it.
                let takes_every_part = self.random.random_ratio(1, 4) && !self.narrows;
                let shapes = Shapes::new(self.pools, &start);
                let shape = self.best_shape(&shapes, work, takes_every_part);
                if let Some(shape) = &shape {
                    check_available(shape.entries() * ENTRY_BYTES)?;
                    self.attempt(start, shape, report)?;
                }
                spent += shape.map_or(Start::cost(self.pools, size) as f64, |shape| shape.cost);
            }
            if self.narrows || self.offers == offers {
                round = (round + 1).min(64);
            }
        }
        Ok(())
    }

    /// Some of the sizes, at random but ever farther apart.
    fn sample_of_sizes(&mut self) -> Vec<usize> {
        let mut sample = Vec::new();
        let mut at = 0;
        while at < self.sizes.len() {
            let step = (at / 2).clamp(1, self.sizes.len().div_ceil(6)).min(self.sizes.len() - at);
            sample.push(self.sizes[at + self.random.random_range(0..step)]);
            at += step;
        }
        sample
    }

    /// The size that should come nearest with this much work.
    fn best_size(&mut self, round: u32, work: f64, report: &mut dyn Report) -> Flow<usize> {
        if let [only] = self.sizes {
            return Ok(*only);
        }
        // Each round that fails shows that the predictions are too hopeful.
        let sure = self.wanted_bits() - f64::from(round);
        let mut best = (f64::INFINITY, self.sizes[0]);
        for size in self.sample_of_sizes() {
            let penalty = BITS_TO_DOUBLE_THE_SIZE * rough_log2(size as f64);
            let is_costly =
                Start::cost(self.pools, size) as f64 > work.max(Start::cost(self.pools, 4 * best.1) as f64);
            if sure + penalty >= best.0 || (is_costly && best.0.is_finite()) {
                break;
            }
            let start = self.start(size, report)?;
            let shapes = Shapes::new(self.pools, &start);
            let shape = self.best_shape(&shapes, work, false);
            let miss_bits = shape.map_or(start.miss.bits() as f64, |shape| shape.miss_bits_after(work));
            let score = miss_bits.max(shapes.least_miss_bits()).max(sure) + penalty;
            if score < best.0 {
                best = (score, size);
            }
        }
        Ok(best.1)
    }

    fn best_shape(&self, shapes: &Shapes, work: f64, takes_every_part: bool) -> Option<Shape> {
        let entries = (work / T::ENTRY_COST).min(self.most_entries);
        let allowed = shapes.within(entries).filter(|shape| !takes_every_part || shape.leaves == shape.parts);
        allowed.min_by(|one, other| one.miss_bits_after(work).total_cmp(&other.miss_bits_after(work)))
    }

    fn start(&mut self, size: usize, report: &mut dyn Report) -> Flow<Start<T>> {
        let start = Start::new(self.pools, size, &self.aim, &mut self.random);
        if self.takes(&start.miss) {
            report.offer(start.picks.clone())?;
        }
        report.spend(Start::cost(self.pools, size))?;
        Ok(start)
    }

    /// Varies the start. Where values differ greatly in scale, it goes on from the result with smaller ones.
    fn attempt(&mut self, mut start: Start<T>, shape: &Shape, report: &mut dyn Report) -> Flow {
        let pools = self.pools;
        let picks = start.picks.clone();
        let part = |index| {
            let cells = cells_of_part(pools, &picks, index, shape.parts);
            let variety_bits = variety_bits(&cells, pools.values).min(shape.variety_bits);
            Part { spread_bits: spread_bits(&cells, pools.values), variety_bits, cells }
        };
        let mut parts: Vec<Part> = (0..shape.parts).map(part).collect();
        report.spend(PART_COST * shape.parts)?;
        // Parts with fewer variations than planned are used only if the others are too few.
        parts.shuffle(&mut self.random);
        parts.sort_by(|one, other| other.variety_bits.total_cmp(&one.variety_bits));
        parts.truncate(
            parts.partition_point(|part| part.variety_bits >= shape.variety_bits).max(shape.leaves),
        );
        parts.sort_by(|one, other| one.spread_bits.total_cmp(&other.spread_bits));
        loop {
            // The narrowest parts that can make up for the miss.
            let too_narrow = parts.partition_point(|part| part.spread_bits <= start.miss.bits() as f64);
            parts.truncate((too_narrow + 1).max(shape.leaves));
            let leaves = parts.split_off(parts.len() - shape.leaves);
            let [one, other] = self.last_two_lists(&leaves, &start.miss, shape.length, report)?;
            let reach = start.miss.magnitude();
            let in_window = one.best_with(&other, &self.low, &self.high);
            let Some((miss, changed)) = in_window.or_else(|| one.best_with(&other, &reach.negated(), &reach))
            else {
                break;
            };
            start.change(changed, miss);
            if self.takes(&start.miss) {
                report.offer(start.picks.clone())?;
            }
            let widest = leaves[shape.leaves - 1].spread_bits;
            if parts.len() < shape.leaves || parts[shape.leaves - 1].spread_bits > widest - SCALE_BITS {
                break;
            }
        }
        Ok(())
    }

    /// Builds all but the root of a tree whose leaves are these parts, a power of two in number.
    fn last_two_lists(
        &mut self,
        parts: &[Part],
        miss: &T,
        length: usize,
        report: &mut dyn Report,
    ) -> Flow<[List<T>; 2]> {
        let mut made =
            |list: List<T>| report.spend((list.made + LIST_OVERHEAD) * T::ENTRY_COST as usize).map(|()| list);
        let mut lists = Vec::new();
        for Part { cells, .. } in parts {
            let each = rough_exp2(rough_log2(length as f64) / cells.len() as f64).ceil() as usize;
            let mut leaf: Option<List<T>> = None;
            for cell in cells {
                let list = made(List::of_cell(cell.variations(each, &mut self.random), self.pools.values))?;
                leaf = Some(match leaf {
                    Some(others) => made(others.merge(list, length))?,
                    None => list,
                });
            }
            lists.extend(leaf);
        }
        lists.iter_mut().max_by_key(|list| list.spread()).expect("two leaves").add_to_all(miss);
        loop {
            // As in differencing, lists of like spread cancel best.
            lists.sort_by_cached_key(List::spread);
            let mut level = match <[_; 2]>::try_from(std::mem::take(&mut lists)) {
                Ok(last_two) => return Ok(last_two),
                Err(level) => level.into_iter(),
            };
            while let (Some(one), Some(other)) = (level.next(), level.next()) {
                lists.push(made(one.merge(other, length))?);
            }
        }
    }

    /// Whether a sum with this miss is wanted. If so, it counts as offered.
    fn takes(&mut self, miss: &T) -> bool {
        let is_nearer = self.best.as_ref().is_none_or(|best| miss.magnitude() < *best);
        let is_wanted = is_nearer && self.low <= *miss && *miss <= self.high;
        if is_wanted {
            self.offers += 1;
            if self.narrows {
                self.best = Some(miss.magnitude());
            }
        }
        is_wanted
    }
}

/// The sizes from `sizes` whose sums can lie in `low..=high`, for ascending values. If the window narrows
/// to the aim, they are those that can reach the aim, or else the nearest on either side of it.
pub(super) fn sizes_to_try<T: Sum>(
    values: &[T],
    sizes: &Sizes,
    window: &Window<T>,
    allows: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let (low, high) = if window.narrows { (&window.aim, &window.aim) } else { (&window.low, &window.high) };
    let mut least = T::ZERO;
    let mut most = T::ZERO;
    let mut reaching = Vec::new();
    let mut under: Option<(T, usize)> = None;
    let mut over: Option<(T, usize)> = None;
    for size in 1..=values.len().min(*sizes.end()) {
        least = least.plus(&values[size - 1]);
        most = most.plus(&values[values.len() - size]);
        if size < *sizes.start() || !allows(size) {
            continue;
        } else if most < *low {
            under = under.into_iter().chain([(low.minus(&most), size)]).min();
        } else if least > *high {
            over = over.into_iter().chain([(least.minus(high), size)]).min();
            if values[size - 1] >= T::ZERO {
                break;
            }
        } else {
            reaching.push(size);
        }
    }
    if window.narrows {
        reaching.extend(under.into_iter().chain(over).map(|(_, size)| size));
        reaching.sort_unstable();
    }
    reaching
}
