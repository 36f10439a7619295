//! Pruned enumeration in single precision, many nodes at a time. It proves nothing.
//!
//! A node at level l has chosen the multiples of the vectors from l on. That settles its coordinates from l
//! on, whose squares add up to its *norm*. It is dropped if that exceeds the level's bound. This is Schnorr
//! and Euchner's tree, but the search goes depth first through batches of nodes, not single ones, so that the
//! work is done in vectors and has few branches to mispredict.

use std::ops::Range;

use fearless_simd::{Level, Select, Simd, SimdBase, SimdFloat, SimdMask, dispatch, f32x16};

use super::basis::Basis;
use super::meter::Meter;
use super::vectors::Matrix;
use crate::find::model::Flow;

const LANES: usize = 16;
/// The most nodes in a batch. A guess at what keeps the busy layers in the cache.
const BATCH: usize = 64;
/// A node's children are the nearest multiples, and at most so many. A guess.
const MOST_CHILDREN: usize = 8;
/// The work of a batch, beyond that of its nodes. A guess.
const BATCH_WORK: usize = 60;
/// The work of one node. A guess.
pub(super) const NODE_WORK: usize = 10;

/// Hears of a leaf's multiples and norm, and says whether the search goes on.
pub(super) type Leaf<'a> = &'a mut dyn FnMut(&[f64], f32, &mut Meter) -> Flow<bool>;

/// The choice of one vector's multiple: a batch of nodes, and their children.
struct Layer {
    /// The vector's squared height.
    square: f32,
    /// The vector's coordinates below its own, each in units of that level's height.
    vector: Matrix<f32>,
    /// The same for each node, up to this level's own coordinate.
    nodes: Matrix<f32>,
    /// That last coordinate again, and the norm.
    centers: [f32; BATCH],
    norms: [f32; BATCH],
    /// For each child: its parent's place in the batch, its multiple, and its norm.
    children: Box<[[f32; BATCH * MOST_CHILDREN + LANES]; 3]>,
    /// The children that are the batch of the layer below. Those after them are still to come.
    current: Range<usize>,
    count: usize,
}

/// Searches among the combinations of some consecutive vectors of a basis.
pub(super) struct Tree {
    level: Level,
    layers: Vec<Layer>,
    rows: Range<usize>,
}

impl Tree {
    pub(super) fn new(level: Level) -> Self {
        Tree { level, layers: Vec::new(), rows: 0..0 }
    }

    /// About the most memory that it takes for so many vectors.
    pub(super) fn bytes(n: usize) -> usize {
        n * size_of::<f32>() * BATCH * (n / 2 + LANES + 3 * MOST_CHILDREN + 4)
    }

    /// Takes the vectors of these rows, as they are now.
    pub(super) fn load(&mut self, basis: &Basis, rows: Range<usize>, meter: &mut Meter) -> Flow {
        for depth in self.layers.len()..rows.len() {
            self.layers.push(Layer {
                square: 0.0,
                vector: Matrix::new(1, depth + 1),
                nodes: Matrix::new(BATCH, depth + 1),
                centers: [0.0; BATCH],
                norms: [0.0; BATCH],
                children: Box::new([[0.0; _]; 3]),
                current: 0..0,
                count: 0,
            });
        }
        for (layer, row) in self.layers.iter_mut().zip(rows.clone()) {
            layer.square = (basis.height(row) * basis.height(row)) as f32;
            basis.in_heights(row, rows.start..row, &mut layer.vector[0]);
        }
        self.rows = rows;
        meter.spend(self.rows.len() * (20 + self.rows.len() / 2))
    }

    /// Visits the sums of the basis's row `root` and multiples of the first vectors, one for each bound.
    /// `norm` is where the norms start. It ends early once the meter has passed `until`.
    pub(super) fn search(
        &mut self,
        (basis, root, norm): (&Basis, usize, f64),
        bounds: &[f32],
        until: f64,
        meter: &mut Meter,
        leaf: Leaf,
    ) -> Flow {
        let layers = &mut self.layers[..bounds.len()];
        let Some(top) = layers.last_mut() else { return leaf(&[], norm as f32, meter).map(drop) };
        basis.in_heights(root, self.rows.start..self.rows.start + bounds.len(), &mut top.nodes[0]);
        top.centers[0] = top.nodes[0][bounds.len() - 1];
        top.norms[0] = norm as f32;
        dispatch!(self.level, simd => search_with(simd, layers, bounds, until, meter, leaf))
    }
}

#[inline(always)]
fn search_with<S: Simd>(
    simd: S,
    layers: &mut [Layer],
    bounds: &[f32],
    until: f64,
    meter: &mut Meter,
    leaf: Leaf,
) -> Flow {
    let mut depth = layers.len() - 1;
    layers[depth].branch(simd, 1, bounds[depth]);
    while depth < layers.len() && meter.spent < until {
        let layer = &mut layers[depth];
        let left = layer.count - layer.current.end;
        if left == 0 {
            depth += 1;
        } else if depth == 0 {
            for child in 0..left {
                if !leaf(&multiples(layers, child), layers[0].children[2][child], meter)? {
                    return Ok(());
                }
            }
            depth += 1;
        } else {
            // Equal batches, since a small last one would stay small all the way down.
            let size = if left <= BATCH { left } else { (left / 2).min(BATCH) };
            layer.current = layer.current.end..layer.current.end + size;
            let (below, above) = layers.split_at_mut(depth);
            depth -= 1;
            below[depth].fill(simd, &above[0], depth);
            below[depth].branch(simd, size, bounds[depth]);
            meter.spend(BATCH_WORK + size * NODE_WORK)?;
        }
    }
    Ok(())
}

/// The multiples on the path to a child of the lowest layer.
fn multiples(layers: &[Layer], mut child: usize) -> Vec<f64> {
    let mut multiples = Vec::with_capacity(layers.len());
    for (depth, layer) in layers.iter().enumerate() {
        if depth > 0 {
            child += layer.current.start;
        }
        multiples.push(f64::from(layer.children[1][child]));
        child = layer.children[0][child] as usize;
    }
    multiples
}

impl Layer {
    /// Makes the current children of the layer above this layer's batch.
    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, above: &Layer, depth: usize) {
        let [parents, multiples, norms] = &*above.children;
        let current = above.current.clone();
        self.norms[..current.len()].copy_from_slice(&norms[current.clone()]);
        let stride = self.nodes.stride();
        let vector = &above.vector[0][..stride];
        let children = parents[current.clone()].iter().zip(&multiples[current]);
        let nodes = self.nodes.rows_from(0).chunks_exact_mut(stride).zip(&mut self.centers);
        for ((node, center), (&parent, &multiple)) in nodes.zip(children) {
            let parent = &above.nodes[parent as u8 as usize][..stride];
            *center = parent[depth] + vector[depth] * multiple;
            let terms = parent.as_chunks::<LANES>().0.iter().zip(vector.as_chunks::<LANES>().0);
            for (sum, (parent, vector)) in node.as_chunks_mut::<LANES>().0.iter_mut().zip(terms) {
                let step = f32x16::load_array_ref(simd, vector) * multiple;
                (f32x16::load_array_ref(simd, parent) + step).store_array(sum);
            }
        }
    }

    /// Lists the children of the first `size` nodes whose norms are within the bound.
    #[inline(always)]
    fn branch<S: Simd>(&mut self, simd: S, size: usize, bound: f32) {
        self.norms[size..size.next_multiple_of(LANES)].fill(f32::INFINITY);
        let mut count = 0;
        let mut places = f32x16::from_fn(simd, |lane| lane as f32);
        let nodes = self.centers.as_chunks::<LANES>().0.iter().zip(self.norms.as_chunks::<LANES>().0);
        for (centers, norms) in nodes.take(size.div_ceil(LANES)) {
            let centers = f32x16::load_array_ref(simd, centers);
            let norms = f32x16::load_array_ref(simd, norms);
            let mut multiples = -centers.round_ties_even();
            // The multiples zigzag outwards, so each is farther from the centre than the last.
            let mut sides = (centers + multiples)
                .simd_lt(0.0)
                .select(f32x16::splat(simd, 1.0), f32x16::splat(simd, -1.0));
            for step in 1..=MOST_CHILDREN {
                let distances = centers + multiples;
                let sums = norms + distances * distances * self.square;
                let within = sums.simd_le(bound);
                let kept = within.to_bitmask().count_ones() as usize;
                if kept == 0 {
                    break;
                }
                let [to_parents, to_multiples, to_norms] = &mut *self.children;
                places.compress(within).store_slice(&mut to_parents[count..][..LANES]);
                multiples.compress(within).store_slice(&mut to_multiples[count..][..LANES]);
                sums.compress(within).store_slice(&mut to_norms[count..][..LANES]);
                count += kept;
                multiples += sides * step as f32;
                sides = -sides;
            }
            places += LANES as f32;
        }
        self.count = count;
        self.current = 0..0;
    }
}
