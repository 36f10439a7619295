//! Boxes around vectors, and the halving that builds a tree of them.
//!
//! A product is symmetric in its two vectors, so the same code serves boxes around hyperplanes and boxes
//! around points. Each rounded vector is divided by its largest entry, which puts it on a face of the cube
//! from −1 to 1. There it has one coordinate fewer, and a box around neighbours is flat and tight.
//!
//! A box with this `centre` and `radius` lies on one side of a vector x if
//! |Σ centre_j·x_j| > Σ radius_j·|x_j| + [`box_error`].

use super::frame::product_error;

/// The error to allow in the test above, when it is computed in singles in any order.
///
/// Dividing by the largest entry multiplies the error of a product by at most √n, which also bounds both
/// sums. In units of √n·u, the first sum is then off by [`product_error`], the division and the rounding of
/// the radius add 1 each, and the second sum adds (n + 1)·1.008.
pub(super) fn box_error(width: usize) -> f32 {
    2.0 * (width as f32).sqrt() * product_error(width)
}

/// The same for one vector in place of a box, which needs only the first sum and the division.
pub(super) fn cube_vector_error(width: usize) -> f32 {
    (width as f32).sqrt() * product_error(width + 1)
}

/// The first entry of largest magnitude, unless all are zero.
#[inline]
pub(super) fn largest(vector: &[f32]) -> Option<usize> {
    let mut best = 0;
    for (column, entry) in vector.iter().enumerate().skip(1) {
        if entry.abs() > vector[best].abs() {
            best = column;
        }
    }
    if vector[best] == 0.0 { None } else { Some(best) }
}

/// A vector's position in [`CubeVectors`], below a sort key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Item(u64);

impl Item {
    /// For a position below 2^32.
    pub(super) fn new(position: usize) -> Self {
        Item(position as u64)
    }

    pub(super) fn position(self) -> usize {
        self.0 as u32 as usize
    }
}

/// Vectors that have been divided by their largest entry or by its magnitude, one after another.
pub(super) struct CubeVectors {
    pub(super) width: usize,
    pub(super) entries: Vec<f32>,
}

impl CubeVectors {
    /// Divides each rounded vector by the magnitude of its largest entry.
    pub(super) fn new(width: usize, mut entries: Vec<f32>) -> Self {
        for vector in entries.chunks_exact_mut(width) {
            let size = largest(vector).map_or(1.0, |column| vector[column].abs());
            for entry in vector {
                *entry /= size;
            }
        }
        CubeVectors { width, entries }
    }

    #[inline]
    pub(super) fn get(&self, item: Item) -> &[f32] {
        &self.entries[item.position() * self.width..][..self.width]
    }

    pub(super) fn bounds(&self, items: &[Item]) -> Bounds {
        // With a constant width, the bounds stay in registers.
        match self.width {
            3 => self.bounds_of_width::<3>(items),
            4 => self.bounds_of_width::<4>(items),
            _ => {
                let mut bounds = Bounds::empty(self.width);
                for &item in items {
                    widen(&mut bounds.0, self.get(item));
                }
                bounds
            }
        }
    }

    fn bounds_of_width<const WIDTH: usize>(&self, items: &[Item]) -> Bounds {
        let mut ranges = [Bounds::NO_RANGE; WIDTH];
        let vectors = self.entries.as_chunks::<WIDTH>().0;
        for item in items {
            widen(&mut ranges, &vectors[item.position()]);
        }
        Bounds(ranges.to_vec())
    }

    /// Moves to the front the `count` items that are lowest along the longest side of their `bounds`.
    pub(super) fn split(&self, items: &mut [Item], bounds: &Bounds, count: usize) {
        let length = |&column: &usize| bounds.0[column][1] - bounds.0[column][0];
        let column = (0..self.width).max_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or(0);
        for item in items.iter_mut() {
            // Flipped in this way, the bits of singles sort as their values do.
            let bits = self.entries[item.position() * self.width + column].to_bits();
            let key = bits ^ ((bits.cast_signed() >> 31).cast_unsigned() | 1 << 31);
            *item = Item(u64::from(key) << 32 | item.position() as u64);
        }
        items.select_nth_unstable(count);
    }
}

/// The least and the greatest value in each column.
#[derive(Clone, Debug)]
pub(super) struct Bounds(Vec<[f32; 2]>);

impl Bounds {
    const NO_RANGE: [f32; 2] = [f32::INFINITY, f32::NEG_INFINITY];

    pub(super) fn empty(width: usize) -> Self {
        Bounds(vec![Bounds::NO_RANGE; width])
    }

    pub(super) fn include(&mut self, other: &Bounds) {
        for (range, other) in self.0.iter_mut().zip(&other.0) {
            *range = [range[0].min(other[0]), range[1].max(other[1])];
        }
    }

    /// The centre and the radius in each column.
    pub(super) fn sides(&self) -> impl Iterator<Item = [f32; 2]> {
        self.0.iter().map(|&[low, high]| {
            let centre = 0.5 * (low + high);
            [centre, (high - centre).max(centre - low)]
        })
    }
}

#[inline(always)]
fn widen(ranges: &mut [[f32; 2]], vector: &[f32]) {
    for ([low, high], &entry) in ranges.iter_mut().zip(vector) {
        // No entry is NaN, so these are one instruction each, unlike `min` and `max`.
        *low = if entry < *low { entry } else { *low };
        *high = if entry > *high { entry } else { *high };
    }
}
