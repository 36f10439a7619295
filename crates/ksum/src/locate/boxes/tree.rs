//! The layout of the tree of boxes, and how it is built.
//!
//! A hyperplane is divided by its largest coefficient, the *pivot*, which leaves d numbers from −1 to 1.
//! Hyperplanes with the same pivot column form a *chart*, and each chart has its own tree. A negative pivot
//! *flips* the hyperplane's signs: it then counts as positive from the start, and its share is negated.
//!
//! A tree is complete, so it needs no pointers: the children of node i are nodes 16i to 16i + 15 of the next
//! level. It is fixed by the order of the hyperplanes, and is exact for any order. That order is all that an
//! index stores.

use crate::error::Stop;
use crate::limits::Watch;
use crate::locate::bounds::{Bounds, CubeVectors, Item, largest};
use crate::locate::exact::Vectors;
use crate::locate::frame::Frame;
use crate::locate::tally::Share;
use crate::number::Sign;
use crate::threads::Threads;

/// The children of a node, and the hyperplanes of a leaf.
pub(super) const FANOUT: usize = 16;
/// The words of a fingerprint.
pub(super) const FACE_WORDS: usize = 4;

/// One word for each child of a node: a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(super) struct Lanes(pub(super) [u32; FANOUT]);

/// An unused lane has NaN for its coordinates, so every comparison with it is false.
const UNUSED: Lanes = Lanes([f32::NAN.to_bits(); FANOUT]);

#[derive(Clone, Debug)]
pub(in crate::locate) struct BoxTree {
    pub(super) charts: Vec<Chart>,
    /// The share of all the flipped hyperplanes.
    pub(super) flipped: Share,
    /// The hyperplanes whose coefficients are all zero.
    pub(super) zeros: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(super) struct Chart {
    pub(super) pivot: usize,
    /// From the root down. A node has a centre and a radius for each of d columns, then its children's
    /// shares: the words of the fingerprint, and the count.
    pub(super) levels: Vec<Level>,
    /// A leaf has d coordinates, then the words of the fingerprint.
    pub(super) leaves: Level,
    /// For each leaf, a bit for each flipped hyperplane.
    pub(super) flips: Vec<u16>,
    /// The hyperplanes, in the order of the leaves.
    pub(super) hyperplanes: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(super) struct Level {
    pub(super) lanes: Vec<Lanes>,
    /// The boxes or hyperplanes that its nodes hold.
    pub(super) children: usize,
}

/// The hyperplanes as dual points.
struct Duals {
    vectors: CubeVectors,
    is_flipped: Vec<bool>,
    /// For each pivot column, its hyperplanes.
    charts: Vec<Vec<Item>>,
    zeros: Vec<u32>,
}

impl BoxTree {
    pub(in crate::locate) fn build(
        hyperplanes: Vectors,
        frame: &Frame,
        threads: &Threads,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        watch.check()?;
        let mut duals = Duals::new(hyperplanes, frame, 0..hyperplanes.len());
        threads.try_map(&mut duals.charts, |items| arrange(&duals.vectors, items, threads, watch))?;
        Ok(duals.into_tree())
    }

    /// The tree with the hyperplanes in this order, which must name each of them once.
    pub(in crate::locate) fn in_order(hyperplanes: Vectors, frame: &Frame, order: Vec<u32>) -> Self {
        Duals::new(hyperplanes, frame, order.into_iter().map(|hyperplane| hyperplane as usize)).into_tree()
    }

    pub(in crate::locate) fn order(&self) -> impl Iterator<Item = u32> {
        self.charts.iter().flat_map(|chart| &chart.hyperplanes).chain(&self.zeros).copied()
    }

    /// The number of boxes, counting the one around each chart.
    pub(in crate::locate) fn boxes(&self) -> usize {
        self.charts
            .iter()
            .map(|chart| 1 + chart.levels.iter().map(|level| level.children).sum::<usize>())
            .sum()
    }
}

/// Orders the items so that each node of a complete tree over them holds neighbours.
fn arrange(vectors: &CubeVectors, items: &mut [Item], threads: &Threads, watch: &Watch) -> Result<(), Stop> {
    /// Fewer items stay on one thread. A guess.
    const ITEMS_WORTH_A_THREAD: usize = 1 << 13;
    if items.len() <= FANOUT {
        // The order within a leaf is free. This one does not depend on how the standard library selects.
        items.sort_unstable_by_key(|item| item.position());
        return Ok(());
    }
    let child_size = FANOUT.pow((items.len() - 1).ilog(FANOUT));
    let count = items.len().div_ceil(child_size) / 2 * child_size;
    let is_large = items.len() > ITEMS_WORTH_A_THREAD;
    vectors.split(items, &vectors.bounds(items), count);
    let halves: [_; 2] = items.split_at_mut(count).into();
    if is_large {
        watch.check()?;
        return threads.try_map(halves, |half| arrange(vectors, half, threads, watch)).map(drop);
    }
    halves.into_iter().try_for_each(|half| arrange(vectors, half, threads, watch))
}

impl Duals {
    fn new(hyperplanes: Vectors, frame: &Frame, order: impl Iterator<Item = usize>) -> Self {
        let width = hyperplanes.width();
        let mut entries = vec![0.0; hyperplanes.len() * width];
        let mut is_flipped = vec![false; hyperplanes.len()];
        let mut pivots = vec![None; hyperplanes.len()];
        for (hyperplane, vector) in entries.chunks_exact_mut(width).enumerate() {
            frame.round_hyperplane(hyperplanes.get(hyperplane), vector);
            let Some(pivot) = largest(vector) else { continue };
            let divisor = vector[pivot];
            for entry in vector {
                *entry /= divisor;
            }
            // There are at most 2^16 columns.
            is_flipped[hyperplane] = divisor < 0.0;
            pivots[hyperplane] = Some(pivot as u16);
        }
        let mut charts = vec![Vec::new(); width];
        let mut zeros = Vec::new();
        for hyperplane in order {
            match pivots[hyperplane] {
                Some(pivot) => charts[usize::from(pivot)].push(Item::new(hyperplane)),
                None => zeros.push(hyperplane as u32),
            }
        }
        Duals { vectors: CubeVectors { width, entries }, is_flipped, charts, zeros }
    }

    fn into_tree(mut self) -> BoxTree {
        let mut flipped = Share::default();
        let charts =
            std::mem::take(&mut self.charts).into_iter().enumerate().filter(|(_, items)| !items.is_empty());
        let charts = charts.map(|(pivot, items)| self.chart(pivot, &items, &mut flipped)).collect();
        BoxTree { charts, flipped, zeros: self.zeros }
    }

    fn chart(&self, pivot: usize, items: &[Item], flipped: &mut Share) -> Chart {
        let dimension = self.vectors.width - 1;
        let leaf_count = items.len().div_ceil(FANOUT);
        let mut lanes = vec![UNUSED; leaf_count * (dimension + FACE_WORDS)];
        let mut flips = Vec::with_capacity(leaf_count);
        let mut boxes = Vec::with_capacity(leaf_count);
        for (items, leaf) in items.chunks(FANOUT).zip(lanes.chunks_exact_mut(dimension + FACE_WORDS)) {
            let bounds = self.vectors.bounds(items);
            let mut total = Share::default();
            let mut flip_bits = 0;
            for (lane, &item) in items.iter().enumerate() {
                let mut share = Share::of(item.position(), Sign::Positive);
                if self.is_flipped[item.position()] {
                    flipped.add(share);
                    share = share.negated();
                    flip_bits |= 1 << lane;
                }
                total.add(share);
                let coordinates = without(pivot, self.vectors.get(item).iter()).map(|entry| entry.to_bits());
                fill_lane(leaf, lane, coordinates.chain(share.face.0));
            }
            flips.push(flip_bits);
            boxes.push((bounds, total));
        }
        let mut levels = Vec::new();
        while boxes.len() > 1 {
            let (level, parents) = level_over(&boxes, pivot, dimension);
            levels.insert(0, level);
            boxes = parents;
        }
        let hyperplanes = items.iter().map(|item| item.position() as u32).collect();
        Chart { pivot, levels, leaves: Level { lanes, children: items.len() }, flips, hyperplanes }
    }
}

/// The nodes that hold these boxes, and the box of each of those nodes.
fn level_over(boxes: &[(Bounds, Share)], pivot: usize, dimension: usize) -> (Level, Vec<(Bounds, Share)>) {
    let stride = 2 * dimension + FACE_WORDS + 1;
    let mut lanes = vec![UNUSED; boxes.len().div_ceil(FANOUT) * stride];
    let mut parents = Vec::new();
    for (children, node) in boxes.chunks(FANOUT).zip(lanes.chunks_exact_mut(stride)) {
        let mut outer = Bounds::empty(dimension + 1);
        let mut total = Share::default();
        for (lane, (bounds, share)) in children.iter().enumerate() {
            let sides = without(pivot, bounds.sides()).flatten().map(f32::to_bits);
            fill_lane(node, lane, sides.chain(share.face.0).chain([share.positive]));
            outer.include(bounds);
            total.add(*share);
        }
        parents.push((outer, total));
    }
    (Level { lanes, children: boxes.len() }, parents)
}

fn without<T>(pivot: usize, columns: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    columns.enumerate().filter(move |&(column, _)| column != pivot).map(|(_, entry)| entry)
}

fn fill_lane(node: &mut [Lanes], lane: usize, words: impl Iterator<Item = u32>) {
    // Callers pass chained iterators, which `for_each` runs as separate loops and `for` does not.
    words.enumerate().for_each(|(line, word)| node[line].0[lane] = word);
}
