//! The baseline, and every other engine's last round: ask each row.

use super::run::{EngineRun, Flow};
use crate::problem::RowSet;

/// The time to ask one row, with an oracle that answers at once. A rough estimate.
const SECONDS_PER_ROW: f64 = 1e-6;
/// A rank and a sign.
const PROOF_BYTES_PER_ROW: f64 = 9.0;

pub(super) fn decide(run: &mut EngineRun) -> Flow<()> {
    let rows = run.problem.hyperplane_count() as f64;
    let proof_bytes = if run.options.proof { PROOF_BYTES_PER_ROW * rows } else { 0.0 };
    run.admit(proof_bytes, SECONDS_PER_ROW * rows)?;
    settle(run, &run.problem.every_row())
}

pub(super) fn settle(run: &mut EngineRun, open: &RowSet) -> Flow<()> {
    for ranks in open.chunks(1 << 16) {
        run.ask_rows(&ranks)?;
    }
    Ok(())
}
