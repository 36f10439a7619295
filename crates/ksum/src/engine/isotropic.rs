//! The `isotropic` engine: zooming in Forster's basis on a budget, and then the prism engine, whose bound
//! holds for every input.

use super::run::{EngineRun, Flow};
use super::{prism, zoom};

/// Zooming may ask about this many times d·log2 m questions. Ordinary input takes under one. The margin is a
/// guess.
const ZOOM_BUDGET: u64 = 8;

pub(super) fn decide(run: &mut EngineRun) -> Flow<()> {
    let questions = ZOOM_BUDGET * super::rounds::questions_to_name_a_cell(run.problem);
    let open = zoom::narrow_isotropic(run, run.problem.every_row(), questions)?;
    prism::settle_or_ask(run, open)
}
