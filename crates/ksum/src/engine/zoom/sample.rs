//! The random open rows by which zooming is steered.

use crate::engine::rounds;
use crate::engine::run::EngineRun;
use crate::form::Linear;
use crate::problem::{Rank, RowSet};

/// The most terms in the rows of one sample, unless that leaves too few rows for each coordinate. A guess.
pub(super) const MAX_SAMPLE_TERMS: usize = 1 << 22;

/// Open rows chosen at random, each of which stands for `weight` rows.
pub(super) struct Sample {
    pub(super) ranks: Vec<Rank>,
    pub(super) weight: f64,
}

impl Sample {
    pub(super) fn of_list(run: &mut EngineRun, open: &RowSet) -> Self {
        let ranks = rounds::sample(run, open, Self::size(run, 16));
        Sample { weight: open.len() as f64 / ranks.len().max(1) as f64, ranks }
    }

    /// How many rows are enough to steer by: `each` for a coordinate, and some more when those are few.
    pub(super) fn size(run: &EngineRun, each: usize) -> usize {
        let dimension = run.problem.dimension();
        let terms = run.problem.k().unwrap_or(dimension);
        (each * dimension + 1024).min(MAX_SAMPLE_TERMS / terms).max(4 * dimension)
    }

    /// About how many rows are open.
    pub(super) fn open(&self) -> f64 {
        self.ranks.len() as f64 * self.weight
    }

    pub(super) fn rows(&self, run: &EngineRun) -> Vec<Linear> {
        self.ranks.iter().map(|&rank| run.problem.row(rank)).collect()
    }
}
