//! Meet in the middle: a match is a low and a high half whose sums fit together.
//!
//! The low sums are taken in slices by value. A slice goes into a hash table, and only the high sums
//! that could complete it are produced and looked up. So memory holds one slice for each thread, and
//! neither side is ever stored: the saving of Schroeppel and Shamir, with slices in place of heaps.

mod index;
mod keys;
mod layout;
mod part;
mod picks;
mod slices;
mod sums;
mod tails;

use fearless_simd::dispatch;
pub(crate) use part::MatchPart;

use self::index::Index;
use self::keys::{Arc, Keys};
use self::layout::Layout;
use self::slices::{Share, Slice, Slices};
use self::sums::{Batch, HalfSums, Storage};
use super::method::{Abilities, Exhaustive, Job, Method, Plan, Task};
use crate::find::execute::{RuleKind, Runner, Sink};
use crate::find::model::allocation::check_available;
use crate::find::model::{Flow, Halt};
pub(super) use layout::Halving;

const PROBES_AT_ONCE: usize = 2048;

pub(crate) struct Halves;

impl Method for Halves {
    fn name(&self) -> &'static str {
        "halves"
    }

    fn abilities(&self) -> Abilities {
        Abilities { needs: "a size from 2 to 64, or at most 512 values", ..Abilities::ALL }
    }
}

impl Exhaustive for Halves {
    fn plans(&self, task: &Task) -> Vec<Plan> {
        let query = task.query;
        let items = task.query.items();
        let fixed =
            task.size().and_then(|size| Halving::of_size(items, size)).map(|halving| (halving, task.matches));
        // Halves of any size meet the matches of every size, wanted or not, and in no order.
        let every_match = || task.spread.matches_at_most(query, &(1..=items.len()));
        let mixed = Halving::any_size(items).map(|halving| (halving, every_match()));
        let plan = |(halving, matches): (Halving, f64)| {
            let parts = task.parts(rule_kind(&halving));
            let meeting = matches / parts * halving.match_cost(items);
            let (layout, cost) = Layout::cheapest(items, halving, parts, task.memory)?;
            Some(plan_for(layout, cost + meeting))
        };
        fixed.into_iter().chain(mixed).filter_map(plan).collect()
    }

    #[cfg(test)]
    fn odd_plans(&self, task: &Task, pick: &mut dyn FnMut(usize) -> usize) -> Vec<Plan> {
        let items = task.query.items();
        let fixed = task.size().and_then(|size| Halving::of_size(items, size));
        let halvings = fixed.into_iter().chain(Halving::any_size(items).filter(|_| items.len() < 20));
        halvings.map(|halving| plan_for(Layout::arbitrary(items, halving, &mut *pick), 0.0)).collect()
    }
}

fn rule_kind(halving: &Halving) -> RuleKind {
    RuleKind("halves", halving.size().unwrap_or(0))
}

fn plan_for(layout: Layout, cost: f64) -> Plan {
    let halving = layout.halving.clone();
    Plan::new(cost, move |job, runner| run(job, &layout, runner))
        .mixing_sizes(halving.size().is_none())
        .with_rule(rule_kind(&halving), move |query, shard| Share::new(query, halving.clone(), shard))
}

fn run(job: &Job, layout: &Layout, runner: &mut Runner) -> Flow {
    let query = job.query;
    let halving = &layout.halving;
    let own_keys = &mut None;
    let (keys, share) = match job.rule_as::<Share>() {
        Some(share) if share.size() == halving.size() => (&share.keys, share.range.clone()),
        _ => (&*own_keys.insert(Keys::new(query)), i64::MIN..=i64::MAX),
    };
    let possible = slices::possible(query, keys, halving);
    let range = *possible.start().max(share.start())..=*possible.end().min(share.end());
    if range.is_empty() {
        return Ok(());
    }
    check_available(layout.bytes(runner.pool().map_or(1, |pool| pool.current_num_threads())))?;
    let mut source = |side: &MatchPart, storage: Storage| {
        runner.alone(|sink| HalfSums::new(query.items(), keys, side, storage, sink))
    };
    let meeting = Meeting {
        job,
        low: source(&halving.low, layout.storage[0])?,
        high: source(&halving.high, layout.storage[1])?,
        matching: keys.matching(query, *job.sizes.end()),
        capacity: layout.capacity,
    };
    let slices = Slices::new(query, keys, halving, &range, layout.slices);
    let stride = slices.len().div_ceil(4096);
    runner.spread(slices.len().div_ceil(stride), layout.max_threads, |task, scratch, sink| {
        (task * stride..slices.len())
            .take(stride)
            .try_for_each(|at| meeting.search(slices.get(at), scratch, sink))
    })
}

#[derive(Default)]
struct Scratch {
    lows: Batch,
    highs: Batch,
    index: Index,
}

struct Meeting<'a> {
    job: &'a Job<'a>,
    low: HalfSums<'a>,
    high: HalfSums<'a>,
    matching: Arc,
    capacity: usize,
}

impl Meeting<'_> {
    /// A slice that overflows is halved. One that is too narrow for that is taken a batch at a time.
    fn search(&self, slice: Slice, scratch: &mut Scratch, sink: &mut Sink) -> Flow {
        if slice.is_empty() {
            return sink.spend(100);
        }
        let Scratch { lows, highs, index } = scratch;
        lows.reserve(self.capacity);
        highs.reserve(PROBES_AT_ONCE);
        let (first, last) = slice.into_inner();
        let arc = Arc { start: first as u64, span: last.abs_diff(first) };
        let mut overflowed = false;
        let outcome = self.low.produce(arc, lows, sink, |lows, sink| {
            overflowed = arc.span > self.matching.span;
            if overflowed { Err(Halt::Enough) } else { self.complete(arc, lows, highs, index, sink) }
        });
        if !overflowed {
            return outcome.and_then(|()| self.complete(arc, lows, highs, index, sink));
        }
        let middle = first.saturating_add_unsigned(arc.span / 2);
        self.search(first..=middle, scratch, sink)?;
        self.search(middle + 1..=last, scratch, sink)
    }

    /// Finds the high halves for these low ones, which lie on `arc`.
    fn complete(
        &self,
        arc: Arc,
        lows: &Batch,
        highs: &mut Batch,
        index: &mut Index,
        sink: &mut Sink,
    ) -> Flow {
        if lows.keys().is_empty() {
            return Ok(());
        }
        index.rebuild(lows.keys(), arc.span, self.matching.span, self.job.level);
        let highest = self.matching.start.wrapping_add(self.matching.span);
        let start = self.matching.start.wrapping_sub(arc.start).wrapping_sub(arc.span);
        let fitting = Arc { start, span: arc.span.saturating_add(self.matching.span) };
        let mut picks = Vec::new();
        let mut look_up = |highs: &Batch, sink: &mut Sink| {
            let meet = |pair: Option<(usize, usize)>| {
                let Some((low, high)) = pair else { return sink.spend(5) };
                picks.clear();
                self.high.append_picks(highs, high, &mut picks);
                self.low.append_picks(lows, low, &mut picks);
                if self.job.sizes.contains(&picks.len()) && self.job.query.accepts(&picks) {
                    sink.emit(&picks)?;
                }
                sink.spend(40)
            };
            dispatch!(self.job.level, _ => index.join(lows.keys(), highs.keys(), highest, meet))
        };
        self.high.produce(fitting, highs, sink, &mut look_up)?;
        look_up(highs, sink)
    }
}
