//! The bounds that give a pruned search the best chance for its work.
//!
//! The model is that of Gama, Nguyen and Regev: a solution points in a random direction, and a node has as
//! many children as its interval is long. Given a *price* for finding the solution, a node is worth what its
//! children are worth, less its own work. That is computed from the leaves up, on a grid of norms, and each
//! level keeps the norms that are worth more than nothing.

use super::tree::NODE_WORK;

/// The steps of the grid. A guess: two or so for each level of a hard search.
const STEPS: usize = 128;
/// Keeps the worth of a leaf finite, however unlikely it is.
const FEWEST_LEAVES: f64 = 1e-250;
/// Covers the rounding of singles, since solutions lie exactly on the sphere.
const MARGIN: f64 = 1.001;

pub(super) struct Pruning {
    heights: Vec<f64>,
    /// The norm of one step.
    step: f64,
    /// The length of the coordinates whose squares are so many steps.
    lengths: [f64; STEPS + 1],
    /// For each norm, the chance that one leaf is the solution.
    chances: [f64; STEPS + 1],
}

impl Pruning {
    /// The work of `bounds` for each level.
    pub(super) const LEVEL_WORK: usize = STEPS * STEPS / 5;

    /// For solutions whose norms are spread evenly from `least` to `most`.
    pub(super) fn new(heights: Vec<f64>, least: f64, most: f64) -> Self {
        let step = most / STEPS as f64;
        let edge = |steps: f64| 2.0 * (steps.max(0.0) * step).sqrt();
        let lengths = std::array::from_fn(|steps| edge(steps as f64 + 0.5) - edge(steps as f64 - 0.5));
        let mut leaves = [0.0; STEPS + 1];
        leaves[0] = 1.0;
        for height in &heights {
            let mut next = [0.0; STEPS + 1];
            for (norm, count) in leaves.iter().enumerate() {
                add_multiple(&mut next[norm..], count / height, &lengths);
            }
            leaves = next;
        }
        let first = ((least / step + 0.5).max(0.0) as usize).min(STEPS);
        let mut chances = [0.0; STEPS + 1];
        for norm in first..=STEPS {
            chances[norm] = 1.0 / (leaves[norm].max(FEWEST_LEAVES) * (STEPS + 1 - first) as f64);
        }
        Pruning { heights, step, lengths, chances }
    }

    /// The greatest norm to keep at each level, from the leaves up. It is negative if none is worth its work.
    pub(super) fn bounds(&self, price: f64, leaf_work: f64) -> Vec<f64> {
        let mut worth = self.chances.map(|chance| price * chance - leaf_work);
        let mut bounds = Vec::new();
        for height in &self.heights {
            let kept = worth.iter().rposition(|&worth| worth > 0.0);
            bounds.push(match kept {
                None => -1.0,
                Some(STEPS) => MARGIN * self.step * STEPS as f64,
                // Where the worth crosses zero.
                Some(norm) => self.step * (norm as f64 + worth[norm] / (worth[norm] - worth[norm + 1])),
            });
            let mut above = [-(NODE_WORK as f64); STEPS + 1];
            let children = worth.map(|worth| worth.max(0.0));
            let end = kept.map_or(0, |norm| norm + 1);
            for (steps, length) in self.lengths[..end].iter().enumerate() {
                add_multiple(&mut above, length / height, &children[steps..end]);
            }
            worth = above;
        }
        bounds
    }
}

fn add_multiple(sums: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}
