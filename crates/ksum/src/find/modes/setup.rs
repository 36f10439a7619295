//! The start and the end that all modes share.

use crate::error::{Error, Stop};
use crate::find::execute::Context;
use crate::find::model::{FindResult, Flow, Grouping, Halt, Question, Reduced, Sums};
use crate::find::policy::{SETUP_WORK, SETUP_WORK_PER_POSITION};
use crate::find::schedule::Scheduler;

/// A result that says how a search ended. Only `Ok` is complete.
pub(crate) fn ending(outcome: Flow) -> Result<FindResult, Error> {
    let stop = match outcome {
        Ok(()) => return Ok(FindResult { complete: true, ..FindResult::default() }),
        Err(Halt::Enough) => None,
        Err(Halt::OverBudget | Halt::Overrun(_) | Halt::Replan(_)) => Some(Stop::Work),
        Err(Halt::Stopped(stop)) => Some(stop),
        Err(Halt::Failed(error)) => return Err(*error),
    };
    Ok(FindResult { stop, ..FindResult::default() })
}

/// Does `work` with a scheduler for the question's own sums. If no rows can have them, there is nothing to do.
pub(super) fn with_scheduler(
    context: &Context,
    question: &Question,
    work: impl FnOnce(&mut Scheduler, &Sums) -> Flow,
) -> Flow {
    let sums = question.matching_sums();
    let Some(grouping) = Grouping::new(question, &sums, |_| true, context.resources)? else { return Ok(()) };
    with_grouping(context, question, grouping, |scheduler| {
        scheduler.shard_for(&sums);
        work(scheduler, &sums)
    })
}

pub(super) fn with_grouping(
    context: &Context,
    question: &Question,
    grouping: Grouping,
    work: impl FnOnce(&mut Scheduler) -> Flow,
) -> Flow {
    let reduced = Reduced::new(grouping, context.resources)?;
    context.add_work(SETUP_WORK + SETUP_WORK_PER_POSITION * reduced.items.len() as f64);
    work(&mut Scheduler::new(context, &reduced, question.mode)?)
}

pub(super) fn is_refusal(halt: &Halt) -> bool {
    matches!(halt, Halt::Failed(error) if matches!(**error, Error::Refused(_)))
}
