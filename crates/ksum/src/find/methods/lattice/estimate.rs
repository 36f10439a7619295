//! Estimates of work.

use std::f64::consts::TAU;

use super::basis::Basis;

/// Hölder's test prunes about as if the squared radius were this share of itself. Normal coordinates would
/// give 2/π. With this, the estimate was 1.3 to 3 times the real work on knapsacks and market splits.
const HOLDER_SHARE: f64 = 0.7;
/// Keeps the estimates finite.
const MOST_NODES: f64 = 1e50;

/// The work of one step of the complete search.
pub(super) fn node_work(n: usize) -> usize {
    20 + n / 5
}

/// The estimated work of the complete search with this basis.
pub(super) fn complete_work(basis: &Basis) -> f64 {
    let n = basis.len();
    let rows = basis.first_above(2.0 * basis.radius());
    let room = (n as f64 / 4.0 - basis.offset_from(rows)).max(0.0);
    // Where the upper levels are sparse, only a solution passes them, but it may have many nodes below it.
    let mut most: f64 = 0.0;
    for top in 1..=rows {
        let heights = (0..top).rev().map(|row| basis.height(row));
        most = most.max(nodes(heights, room * top as f64 / rows as f64));
    }
    (3.0 * most + n as f64) * node_work(n) as f64
}

/// The nodes of a complete search through levels of these heights, by the Gaussian heuristic: each level has
/// as many as the volume of its ball allows. `room` is the squared radius.
pub(super) fn nodes(heights: impl Iterator<Item = f64>, room: f64) -> f64 {
    let radius = (HOLDER_SHARE * room).sqrt();
    // The volume of the unit ball over that of one dimension fewer.
    let mut ratio = 2.0;
    let mut count = 1.0;
    let mut total = 0.0;
    for (dimension, height) in (1..).zip(heights) {
        count = MOST_NODES.min(count * ratio * radius / height);
        total += count;
        ratio = TAU / (f64::from(dimension + 1) * ratio);
    }
    total
}
