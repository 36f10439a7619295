//! Produces the sums of one side that lie on an arc, without storing the side.
//!
//! A side is cut into a head, which is enumerated anew each time, and a tail, whose sums are kept sorted.
//! For each head, the tails that land on the arc are one run.

use std::ops::Range;

use super::keys::{Arc, Keys};
use super::part::MatchPart;
use super::picks::{PickLists, PickTree};
use super::tails::{Tail, TailList};
use crate::find::execute::Sink;
use crate::find::model::{Flow, Items};

/// A tail must lie below its head. Sorted lists for this many heights keep most tails in a run usable.
const LISTS: usize = 16;
/// Added to a tail's key and taken from its head's, so that small keys of both signs lie side by side.
const BIAS: u64 = 1 << 63;
/// Each head reads far-off memory. So many wait for it together.
const HEADS_AT_ONCE: usize = 16;

/// A head's lowest pick.
fn floor_of(head: &[u32]) -> u32 {
    head.last().map_or(u32::MAX, |&lowest| lowest)
}

pub(super) struct HalfSums<'a> {
    items: &'a Items,
    keys: &'a Keys,
    head: MatchPart,
    tails: PickTree,
    /// List i has the tails that end at most i·`step` below the highest end.
    lists: Vec<TailList>,
    highest_end: usize,
    step: usize,
}

/// How much of a side is kept.
#[derive(Clone, Copy, Debug)]
pub(super) struct Storage {
    /// How many pieces of the side are tail.
    pub(super) pieces: usize,
    /// How many times over the lists may hold the tails.
    pub(super) repeats: usize,
}

/// The repeats that leave room for all lists.
pub(super) fn ample_repeats(tail: &MatchPart) -> usize {
    tail.slots.as_ref().filter(|slots| !slots.is_empty()).map_or(1, |slots| LISTS / (slots.len() + 1) + 2)
}

/// The memory for each way to fill this tail.
pub(super) fn tail_bytes(tail: &MatchPart, repeats: usize) -> f64 {
    (TailList::TAIL_BYTES * repeats + PickTree::NODE_BYTES * nodes_each(tail)) as f64
}

/// The most nodes that a tail adds to the tree. With any number of picks, it is an earlier tail and one more.
fn nodes_each(tail: &MatchPart) -> usize {
    tail.slots.as_ref().map_or(1, Range::len)
}

impl<'a> HalfSums<'a> {
    pub(super) fn new(
        items: &'a Items,
        keys: &'a Keys,
        side: &MatchPart,
        storage: Storage,
        sink: &mut Sink,
    ) -> Flow<Self> {
        let (tail, head) = side.cut(items, storage.pieces);
        // Lists that grow by doubling would pass the memory budget.
        let ways = tail.ways(items);
        let mut all = Vec::with_capacity(ways as usize);
        let mut tails = PickTree::with_capacity(ways as usize * nodes_each(&tail));
        tail.visit(items, &|slot, position| keys.of_slot(slot)[position], &mut |picks, key| {
            let end = picks.first().map_or(0, |top| top + 1);
            all.push(Tail { key: key.wrapping_add(BIAS), end, index: tails.push(picks) });
            sink.spend(30)
        })?;
        all.sort_unstable_by_key(|tail| tail.key);
        let highest_end = tail.positions.end;
        let step = tail.positions.len().div_ceil(LISTS).max(1);
        // With lists, every tail lies below every head.
        let mut spare = if items.has_lists() { 0 } else { all.len() * (storage.repeats - 1) };
        let mut lists = vec![TailList::new(&all)];
        while spare > 0
            && let Some(end) = highest_end.checked_sub(lists.len() * step)
        {
            sink.spend(4 * all.len())?;
            all.retain(|tail| tail.end as usize <= end);
            let Some(rest) = spare.checked_sub(all.len()) else { break };
            lists.push(TailList::new(&all));
            spare = rest;
        }
        Ok(HalfSums { items, keys, head, tails, lists, highest_end, step })
    }

    /// Fills `batch` with the sums on the arc. Whenever it is full, `spill` gets it and it is emptied.
    pub(super) fn produce(
        &self,
        arc: Arc,
        batch: &mut Batch,
        sink: &mut Sink,
        mut spill: impl FnMut(&Batch, &mut Sink) -> Flow,
    ) -> Flow {
        batch.clear();
        let mut heads = PickLists::default();
        let mut waiting = Vec::with_capacity(HEADS_AT_ONCE);
        let mut serve = |heads: &mut PickLists, waiting: &mut Vec<(&TailList, u64)>| {
            waiting.iter().for_each(|(list, sum)| list.prefetch_run(arc.start.wrapping_sub(*sum), arc.span));
            for (at, (list, sum)) in waiting.drain(..).enumerate() {
                let arc = Arc { start: arc.start.wrapping_sub(sum), ..arc };
                let first = list.place(arc.start);
                for mut places in [first..list.keys.len(), 0..first] {
                    loop {
                        let read = batch.append(heads.get(at), sum, list, places.clone(), arc);
                        sink.spend(15 + 2 * read)?;
                        if !batch.is_full() {
                            break;
                        }
                        spill(batch, sink)?;
                        batch.clear();
                        places.start += read;
                    }
                }
            }
            heads.clear();
            Ok(())
        };
        self.head.visit(
            self.items,
            &|slot, position| self.keys.of_slot(slot)[position],
            &mut |picks, sum| {
                let list = self.list_below(picks);
                let sum = sum.wrapping_sub(BIAS);
                list.prefetch_place(arc.start.wrapping_sub(sum));
                heads.push(picks);
                waiting.push((list, sum));
                if waiting.len() < HEADS_AT_ONCE { Ok(()) } else { serve(&mut heads, &mut waiting) }
            },
        )?;
        serve(&mut heads, &mut waiting)
    }

    /// The shortest list that has all the tails for this head.
    fn list_below(&self, head: &[u32]) -> &TailList {
        let list = self.highest_end.saturating_sub(floor_of(head) as usize) / self.step;
        &self.lists[list.min(self.lists.len() - 1)]
    }

    /// Appends the head and the tail of one entry of a batch.
    pub(super) fn append_picks(&self, batch: &Batch, entry: usize, picks: &mut Vec<u32>) {
        let head = batch.heads.get(batch.run_ends.partition_point(|&end| end as usize <= entry));
        picks.extend(head);
        self.tails.append(self.list_below(head).indices[batch.places[entry] as usize], picks);
    }
}

/// Sums of one side, in runs that share a head.
#[derive(Default)]
pub(super) struct Batch {
    keys: Vec<u64>,
    /// Where each tail stands in its head's list.
    places: Vec<u32>,
    length: usize,
    heads: PickLists,
    run_ends: Vec<u32>,
}

impl Batch {
    /// The memory for each entry of its capacity: a key, a tail, and a word for the heads.
    pub(super) const ENTRY_BYTES: usize = 16;

    pub(super) fn reserve(&mut self, capacity: usize) {
        if self.keys.len() != capacity {
            (self.keys, self.places) = (vec![0; capacity], vec![0; capacity]);
        }
    }

    pub(super) fn keys(&self) -> &[u64] {
        &self.keys[..self.length]
    }

    fn clear(&mut self) {
        self.length = 0;
        self.heads.clear();
        self.run_ends.clear();
    }

    fn is_full(&self) -> bool {
        self.length.max(self.heads.total() + 2 * self.run_ends.len()) >= self.keys.len()
    }

    /// Adds those of the tails at `places` that lie below the head, until one leaves the arc or the batch is full.
    /// Returns how many it read.
    #[inline]
    fn append(&mut self, head: &[u32], sum: u64, list: &TailList, places: Range<usize>, arc: Arc) -> usize {
        let capacity = self.keys.len();
        let floor = floor_of(head);
        let batch = (&mut self.keys[..], &mut self.places[..capacity]);
        let tails = &list.keys[..places.end];
        let ends = &list.ends[..places.end];
        let from = (places.start, self.length);
        let (place, length) = match list.highest_end <= floor {
            true => copy_run(tails, |_| true, arc, sum, batch, from),
            false => copy_run(tails, |place| ends[place] <= floor, arc, sum, batch, from),
        };
        let read = place.wrapping_sub(places.start);
        if length > self.length {
            self.length = length;
            self.heads.push(head);
            self.run_ends.push(length as u32);
        }
        read
    }
}

/// The innermost loop of `Batch::append`. It goes on from a place among the tails and a length of the batch,
/// and returns both. It has few enough variables to keep them all in registers.
#[inline(always)]
fn copy_run(
    tails: &[u64],
    fits: impl Fn(usize) -> bool,
    arc: Arc,
    sum: u64,
    (keys, places): (&mut [u64], &mut [u32]),
    (mut place, mut length): (usize, usize),
) -> (usize, usize) {
    while place < tails.len() && tails[place].wrapping_sub(arc.start) <= arc.span && length < keys.len() {
        // Nearly always true. Without a branch, each store would wait for the read before it.
        if fits(place) {
            (keys[length], places[length]) = (tails[place].wrapping_add(sum), place as u32);
            length += 1;
        }
        place += 1;
    }
    (place, length)
}
