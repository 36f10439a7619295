//! What each step of point location takes, as measured. The choice of a method uses these, and reads no
//! clock.

/// Nanoseconds on the benchmark machine. Only their ratios matter.
#[derive(Clone, Copy, Debug)]
pub(super) struct Costs {
    /// Scanning one hyperplane for one point of many.
    pub(super) scan: f64,
    /// The same for a point on its own, which waits for memory.
    pub(super) lone_scan: f64,
    /// One test in doubles.
    pub(super) exact_test: f64,
    /// Putting one point's fractions over their common denominator.
    pub(super) read_fractions: f64,
    /// Rounding one hyperplane and storing it in a block.
    pub(super) round_hyperplane: f64,
    /// Testing one hyperplane against a box of points, and copying it if it crosses the box.
    pub(super) filter: f64,
    /// Moving one point into one half of its box.
    pub(super) split: f64,
    /// One lane of the tree of boxes.
    pub(super) box_test: f64,
    /// Starting a point's walk through the tree of boxes.
    pub(super) box_walk: f64,
    /// One step down the tree of prisms, which misses the cache.
    pub(super) wall_test: f64,
}

impl Costs {
    /// For hyperplanes of `width` coefficients.
    pub(super) fn new(width: usize) -> Self {
        let width = width as f64;
        Costs {
            scan: 0.02 * (width + 3.0),
            lone_scan: 0.05 * (width + 4.0),
            exact_test: 10.0 + 0.3 * width,
            read_fractions: 150.0 * width,
            round_hyperplane: 25.0 + 2.0 * width,
            filter: 0.1 * (width + 5.0),
            split: 8.0 + 1.5 * width,
            box_test: 0.08 * (width + 4.0),
            box_walk: 100.0 * width,
            wall_test: 50.0,
        }
    }

    /// Scanning all the hyperplanes for one of this many points.
    pub(super) fn scan_per_point(&self, hyperplanes: usize, points: usize) -> f64 {
        hyperplanes as f64 * (self.scan + (self.lone_scan - self.scan) / points.max(1) as f64)
    }
}
