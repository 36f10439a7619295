//! The conflict list: floats on every open row, then exact arithmetic where floats cannot tell.

use crate::backend;
use crate::cell::prism::{ExactTest, FloatTest, FloatVerdict};
use crate::engine::rounds::{keep, scan};
use crate::engine::run::{EngineRun, Flow};
use crate::problem::{Rank, RowSet};
use crate::proof::step::{Prism, Step};

/// An exact product of two words takes about as long as this many in the float test. A rough estimate.
const FLOAT_PRODUCTS_PER_WORD: u64 = 16;
/// The products of two words that a round may always spend on exact tests. A guess.
const LEAST_EXACT_WORK: u64 = 1 << 26;

/// How much exact arithmetic a round may spend. A row left untested stays open, which only costs questions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ExactWork {
    /// About the time of the float test, and four times as much for each step of effort.
    Effort(usize),
    /// Every row that floats do not settle.
    Unlimited,
}

/// Settles what the prism settles, and gives the other rows of `open`, less the ascending `asked`.
pub(super) fn find(
    run: &mut EngineRun,
    prism: Prism,
    open: &RowSet,
    asked: &[Rank],
    exact_work: ExactWork,
) -> Flow<RowSet> {
    let problem = run.problem;
    let floats = FloatTest::new(&prism);
    let judge = |ranks: &[Rank]| {
        floats.judge(backend::chosen(), ranks, |&rank, terms| problem.push_floats(rank, terms))
    };
    let mut kept = Vec::new();
    let mut close = Vec::new();
    scan(run, open, judge, |run, rank, verdict| match verdict {
        // A row that was asked is settled again, so that the run notices if the two signs differ.
        FloatVerdict::Settled(sign) => run.settle(rank, sign),
        _ if asked.binary_search(&rank).is_ok() => Ok(()),
        FloatVerdict::Crossing if exact_work != ExactWork::Unlimited => keep(run, &mut kept, rank),
        _ => keep(run, &mut close, rank),
    })?;

    let budget = match exact_work {
        ExactWork::Effort(effort) => {
            let float_work = floats.work_per_row().saturating_mul(open.len());
            (float_work / FLOAT_PRODUCTS_PER_WORD + LEAST_EXACT_WORK).saturating_mul(1 << (2 * effort))
        }
        ExactWork::Unlimited => u64::MAX,
    };
    let exact_rows = settle_exactly(run, &ExactTest::new(&prism), &close, budget)?;
    kept.extend(close.into_iter().filter(|rank| exact_rows.binary_search(rank).is_err()));
    kept.sort();
    run.record(|| Step::Prism { prism, exact_rows });
    Ok(RowSet::Listed(kept))
}

/// Tests rows in order until `budget` units of work are spent, and gives those that it settled.
fn settle_exactly(
    run: &mut EngineRun,
    exact: &ExactTest,
    ranks: &[Rank],
    mut budget: u64,
) -> Flow<Vec<Rank>> {
    let problem = run.problem;
    let mut settled = Vec::new();
    let test = |&rank: &Rank| {
        let mut work = 0;
        (exact.sign(&problem.row(rank), &mut work), work)
    };
    for ranks in ranks.chunks(64) {
        if budget == 0 {
            break;
        }
        run.tick()?;
        let results = run.threads.map(ranks, test);
        for (&rank, (sign, work)) in ranks.iter().zip(results) {
            budget = budget.saturating_sub(work);
            if let Some(sign) = sign {
                settled.push(rank);
                run.settle(rank, sign)?;
            }
        }
    }
    Ok(settled)
}
