//! One point's walk through the tree of boxes.
//!
//! The walk spends its time waiting for memory. So it goes breadth-first: all the nodes of a level are known
//! before the first is read, they can be prefetched, and no branch depends on what they hold.

use std::cell::Cell;

use fearless_simd::{Level as Backend, dispatch, f32x16, mask32x16, prelude::*, u32x16};
use rand::{RngExt, SeedableRng};

use super::tree::{BoxTree, Chart, FACE_WORDS, FANOUT, Lanes, Level};
use crate::locate::block::places;
use crate::locate::bounds::{box_error, cube_vector_error};
use crate::locate::exact::{Vector, Vectors};
use crate::locate::face::Face;
use crate::locate::tally::{PointTally, Share};

/// How many nodes ahead of the one being tested are prefetched. A guess.
const PREFETCH_DISTANCE: usize = 8;

/// Walks a tree for one point after another, and keeps its buffers between them.
pub(in crate::locate) struct BoxSearch<'a> {
    backend: Backend,
    tree: &'a BoxTree,
    hyperplanes: Vectors<'a>,
    buffers: Buffers,
}

#[derive(Default)]
struct Buffers {
    /// The nodes that are open, level after level and chart after chart. It only ever grows.
    open: Vec<u32>,
    /// For each chart, where its open leaves are in `open`.
    leaves: Vec<(usize, usize)>,
    /// For each open leaf of one chart, the lanes that singles cannot settle.
    in_doubt: Vec<u16>,
    /// The hyperplanes whose signs singles cannot tell.
    doubts: Vec<u32>,
}

thread_local! {
    /// Allocating the buffers would be a tenth of a lone point's time, so each thread keeps them.
    static SPARE: Cell<Buffers> = Cell::default();
}

impl Drop for BoxSearch<'_> {
    fn drop(&mut self) {
        /// Larger buffers are freed, so that an idle thread holds little memory. A guess.
        const MOST_KEPT: usize = 1 << 16;
        if self.buffers.open.capacity() + self.buffers.doubts.capacity() <= MOST_KEPT {
            // A thread that is ending has no thread-local values.
            let _ = SPARE.try_with(|spare| spare.set(std::mem::take(&mut self.buffers)));
        }
    }
}

/// A sum in each lane, for each word of a fingerprint.
type FaceSums<S> = [u32x16<S>; FACE_WORDS];

impl<'a> BoxSearch<'a> {
    pub(in crate::locate) fn new(backend: Backend, tree: &'a BoxTree, hyperplanes: Vectors<'a>) -> Self {
        BoxSearch { backend, tree, hyperplanes, buffers: SPARE.try_with(Cell::take).unwrap_or_default() }
    }

    /// The tally of a point, given exactly and rounded. If it would take more than `max_tests`, this gives up
    /// before the leaves, which are most of the work.
    pub(in crate::locate) fn locate(
        &mut self,
        point: Vector,
        rounded: &[f32],
        max_tests: u64,
    ) -> Option<PointTally> {
        let mut tally = self.walk(rounded, max_tests)?;
        let doubts = &mut self.buffers.doubts;
        doubts.extend(&self.tree.zeros);
        sort(doubts, self.hyperplanes.len());
        for hyperplane in doubts.iter().map(|&hyperplane| hyperplane as usize) {
            tally.record(hyperplane, self.hyperplanes.get(hyperplane).sign(point));
        }
        Some(tally)
    }

    /// The mean number of tests for a few points from all over.
    pub(in crate::locate) fn typical_tests(&mut self) -> f64 {
        /// How many points are tried. A guess.
        const POINTS: u32 = 16;
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let tests = |_| {
            let point: Vec<f32> =
                (0..self.hyperplanes.width()).map(|_| random.random_range(-1.0..1.0)).collect();
            self.walk(&point, u64::MAX).map_or(0, |tally| tally.tests)
        };
        (0..POINTS).map(tests).sum::<u64>() as f64 / f64::from(POINTS)
    }

    /// Tallies all the hyperplanes that singles can settle, and lists the others in `doubts`.
    fn walk(&mut self, point: &[f32], max_tests: u64) -> Option<PointTally> {
        // A constant dimension unrolls the inner loops.
        dispatch!(self.backend, simd => match point.len() {
            3 => self.walk_with(simd, &point[..3], max_tests),
            4 => self.walk_with(simd, &point[..4], max_tests),
            _ => self.walk_with(simd, point, max_tests),
        })
    }

    #[inline(always)]
    fn walk_with<S: Simd>(&mut self, simd: S, point: &[f32], max_tests: u64) -> Option<PointTally> {
        let tree = self.tree;
        let Buffers { open, leaves, in_doubt, doubts } = &mut self.buffers;
        let mut tally = PointTally { share: tree.flipped, ..PointTally::default() };
        leaves.clear();
        doubts.clear();
        let mut end = 0;
        for chart in &tree.charts {
            // The open nodes of the current level are `open[start..end]`.
            let mut start = end;
            end += 1;
            grow(open, end);
            open[start] = 0;
            for level in &chart.levels {
                tally.tests += lanes_in_use(level, &open[start..end]);
                grow(open, end + (end - start) * FANOUT);
                let (nodes, children) = open[start..].split_at_mut(end - start);
                let count =
                    test_boxes(simd, (level, nodes), (point, chart.pivot), &mut tally.share, children);
                start = end;
                end += count;
            }
            tally.tests += lanes_in_use(&chart.leaves, &open[start..end]);
            leaves.push((start, end));
            for &leaf in open[start..end].iter().take(PREFETCH_DISTANCE) {
                prefetch(node(&chart.leaves, leaf, point.len() - 1 + FACE_WORDS));
            }
        }
        if tally.tests > max_tests {
            return None;
        }
        grow(in_doubt, end);
        for (chart, &(start, end)) in tree.charts.iter().zip(leaves.iter()) {
            if test_leaves(simd, (chart, &open[start..end]), point, &mut tally.share, in_doubt) {
                list_doubts((chart, &open[start..end]), in_doubt, &mut tally.share, doubts);
            }
        }
        Some(tally)
    }
}

/// Adds the shares of the boxes that lie on the positive side, and lists those that the point's dual
/// hyperplane may cut. Products are not fused, so every back end opens the same boxes.
#[inline(always)]
fn test_boxes<S: Simd>(
    simd: S,
    (level, nodes): (&Level, &[u32]),
    (point, pivot): (&[f32], usize),
    total: &mut Share,
    cut: &mut [u32],
) -> usize {
    let dimension = point.len() - 1;
    let error = box_error(point.len());
    let stride = 2 * dimension + FACE_WORDS + 1;
    let lane_numbers = u32x16::from_fn(simd, |lane| lane as u32);
    let mut count = 0;
    let mut sums = [u32x16::splat(simd, 0); FACE_WORDS];
    let mut positives = u32x16::splat(simd, 0);
    for &index in nodes.iter().take(PREFETCH_DISTANCE) {
        prefetch(node(level, index, stride));
    }
    for (at, &index) in nodes.iter().enumerate() {
        if let Some(&later) = nodes.get(at + PREFETCH_DISTANCE) {
            prefetch(node(level, later, stride));
        }
        let (sides, shares) = node(level, index, stride).split_at(2 * dimension);
        let mut value = f32x16::splat(simd, point[pivot]);
        let mut reach = f32x16::splat(simd, error);
        for axis in 0..dimension {
            let coordinate = point[axis + usize::from(axis >= pivot)];
            value += singles(simd, &sides[2 * axis]) * coordinate;
            reach += singles(simd, &sides[2 * axis + 1]) * coordinate.abs();
        }
        let is_positive = value.simd_gt(reach);
        sums = add_where(simd, is_positive, shares, sums);
        positives = add_line(simd, is_positive, &shares[FACE_WORDS], positives);
        let is_cut = value.abs().simd_le(reach);
        // There are fewer than 2^28 leaves.
        let children = lane_numbers + index.wrapping_mul(FANOUT as u32);
        children.compress(is_cut).store_slice(&mut cut[count..][..FANOUT]);
        count += is_cut.to_bitmask().count_ones() as usize;
    }
    total.add(Share { positive: positives.reduce_sum(), face: face_of(sums) });
    count
}

/// Adds the shares of the hyperplanes on the positive side, and writes the set of each leaf's lanes in doubt.
/// Gives whether there are any. The loop calls nothing, so its sums stay in registers.
#[inline(always)]
fn test_leaves<S: Simd>(
    simd: S,
    (chart, leaves): (&Chart, &[u32]),
    point: &[f32],
    total: &mut Share,
    in_doubt: &mut [u16],
) -> bool {
    let dimension = point.len() - 1;
    let error = cube_vector_error(point.len());
    let stride = dimension + FACE_WORDS;
    let mut sums = [u32x16::splat(simd, 0); FACE_WORDS];
    let mut count = 0u32;
    let mut any_in_doubt = 0;
    for (at, (&index, in_doubt)) in leaves.iter().zip(in_doubt).enumerate() {
        if let Some(&later) = leaves.get(at + PREFETCH_DISTANCE) {
            prefetch(node(&chart.leaves, later, stride));
        }
        let (coordinates, keys) = node(&chart.leaves, index, stride).split_at(dimension);
        let mut value = f32x16::splat(simd, point[chart.pivot]);
        for (axis, lanes) in coordinates.iter().enumerate() {
            value += singles(simd, lanes) * point[axis + usize::from(axis >= chart.pivot)];
        }
        let is_positive = value.simd_gt(error);
        sums = add_where(simd, is_positive, keys, sums);
        // Each positive lane counts 1, or −1 if it is flipped.
        let positive = is_positive.to_bitmask();
        let flips = u64::from(chart.flips[index as usize]);
        count = count
            .wrapping_add((positive & !flips).count_ones())
            .wrapping_sub((positive & flips).count_ones());
        *in_doubt = value.abs().simd_le(error).to_bitmask() as u16;
        any_in_doubt |= *in_doubt;
    }
    total.add(Share { positive: count, face: face_of(sums) });
    any_in_doubt != 0
}

/// Lists the hyperplanes in doubt. They now count as negative, flipped or not.
#[cold]
fn list_doubts(
    (chart, leaves): (&Chart, &[u32]),
    in_doubt: &[u16],
    share: &mut Share,
    doubts: &mut Vec<u32>,
) {
    let stride = chart.leaves.lanes.len() / chart.flips.len();
    for (&leaf, &in_doubt) in leaves.iter().zip(in_doubt).filter(|(_, in_doubt)| **in_doubt != 0) {
        let hyperplanes = &chart.hyperplanes[leaf as usize * FANOUT..];
        let keys = &node(&chart.leaves, leaf, stride)[stride - FACE_WORDS..];
        doubts.extend(places(in_doubt.into()).map(|lane| hyperplanes[lane]));
        for lane in places((in_doubt & chart.flips[leaf as usize]).into()) {
            let face = Face(std::array::from_fn(|word| keys[word].0[lane]));
            share.add(Share { positive: 1u32.wrapping_neg(), face });
        }
    }
}

/// Sorts distinct numbers below `end`. A point may lie on most of the hyperplanes, and then sorting by
/// comparisons would take longer than their exact tests.
fn sort(numbers: &mut Vec<u32>, end: usize) {
    if numbers.len() <= 16 + end / 512 {
        numbers.sort_unstable();
        return;
    }
    let mut sets = vec![0u64; end.div_ceil(64)];
    for number in numbers.drain(..) {
        sets[number as usize / 64] |= 1 << (number % 64);
    }
    for (word, set) in sets.into_iter().enumerate() {
        numbers.extend(places(set).map(|place| (64 * word + place) as u32));
    }
}

#[inline(always)]
fn grow<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) {
    if buffer.len() < length {
        buffer.resize(length, T::default());
    }
}

/// The sign tests that these nodes take. Only the last node of a level has unused lanes.
#[inline(always)]
fn lanes_in_use(level: &Level, nodes: &[u32]) -> u64 {
    let unused =
        nodes.last().map_or(0, |&last| ((last as usize + 1) * FANOUT).saturating_sub(level.children));
    (nodes.len() * FANOUT - unused) as u64
}

#[inline(always)]
fn node(level: &Level, index: u32, stride: usize) -> &[Lanes] {
    &level.lanes[index as usize * stride..][..stride]
}

#[inline(always)]
fn singles<S: Simd>(simd: S, lanes: &Lanes) -> f32x16<S> {
    f32x16::from_bits(u32x16::from_slice(simd, &lanes.0))
}

#[inline(always)]
fn add_where<S: Simd>(
    simd: S,
    mask: mask32x16<S>,
    lines: &[Lanes],
    [a, b, c, d]: FaceSums<S>,
) -> FaceSums<S> {
    [
        add_line(simd, mask, &lines[0], a),
        add_line(simd, mask, &lines[1], b),
        add_line(simd, mask, &lines[2], c),
        add_line(simd, mask, &lines[3], d),
    ]
}

#[inline(always)]
fn add_line<S: Simd>(simd: S, mask: mask32x16<S>, lanes: &Lanes, sum: u32x16<S>) -> u32x16<S> {
    mask.select(sum + u32x16::from_slice(simd, &lanes.0), sum)
}

#[inline(always)]
fn face_of<S: Simd>([a, b, c, d]: FaceSums<S>) -> Face {
    Face([a.reduce_sum(), b.reduce_sum(), c.reduce_sum(), d.reduce_sum()])
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn prefetch(node: &[Lanes]) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    for line in node {
        // SAFETY: every x86-64 processor has this instruction, and it only names an address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(line).cast()) };
    }
}

/// Stable Rust has no prefetch for other processors.
#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn prefetch(_node: &[Lanes]) {}
