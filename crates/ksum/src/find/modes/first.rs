//! One match: the smallest, exact if it can be, and whether it is the only one.

use super::setup::{ending, with_search};
use super::smallest::{Smallest, unproved_size};
use crate::error::Error;
use crate::find::execute::Context;
use crate::find::model::cost::MILLISECOND;
use crate::find::model::{FindResult, Flow, Halt, Question, Sizes, Sums};
use crate::find::schedule::{Goal, Search};
use crate::message::MessageKind;

/// The work that may go into learning whether a match is the only one.
const UNIQUENESS_WORK: f64 = 300.0 * MILLISECOND;
/// The work that may go into finding an exact match in place of a near one.
const EXACTNESS_WORK: f64 = 50.0 * MILLISECOND;
/// A search this short goes on past its first match, which costs less than starting again to learn of others.
const BRIEF: f64 = 50.0 * MILLISECOND;

pub(crate) fn first(context: &Context, question: &Question) -> Result<FindResult, Error> {
    let (mut solution, mut unique, mut is_smallest, mut warning) = (None, None, false, None);
    let outcome = with_search(context, question, |search, sums| {
        let (reduced, any) = (search.reduced, question.options.any);
        let mut smallest = Smallest::default();
        let outcome = search_one(search, sums, &mut smallest);
        is_smallest = smallest.is_proved();
        let Some(mut picks) = smallest.picks else { return outcome };
        unique = smallest.unique;
        if !any && outcome.is_ok() && unique != Some(true) {
            if let Some(exact) = exact_instead(search, &question.exact_sums(), &picks) {
                (picks, unique) = (exact, Some(false));
            } else if unique.is_none() && !reduced.items.stands_for_several(&picks) {
                unique = is_unique(search, sums, &picks);
            }
        }
        if reduced.items.stands_for_several(&picks) {
            unique = Some(false);
        }
        solution = Some(question.to_match(reduced.first_rows(&picks)));
        warning = outcome.as_ref().err().and_then(unproved_size);
        if warning.is_some() { Err(Halt::Enough) } else { outcome }
    });
    let (found, smallest) = (solution.is_some(), is_smallest.then_some(true));
    Ok(FindResult { found, solution, unique, smallest, warning, ..ending(outcome)? })
}

fn search_one(search: &mut Search, sums: &Sums, smallest: &mut Smallest) -> Flow {
    let (sizes, any) = (&search.reduced.sizes, search.context.options.any);
    if search.can_only_guess() {
        search.guess(sums, &mut |picks| smallest.picks.replace(picks.to_vec()).is_some())?;
        smallest.floor = *sizes.start();
        return match smallest.picks {
            None => Err(search.gave_up().into()),
            Some(_) if any || smallest.is_proved() => Ok(()),
            Some(_) => Err(Error::of(MessageKind::TooCostly, "the method proves nothing").into()),
        };
    }
    smallest.is_thorough =
        !any && sizes.start() == sizes.end() && search.outlook(sums, Goal::Smallest) <= BRIEF;
    smallest.search(search, sums, *sizes.end(), if any { Goal::Any } else { Goal::Smallest })
}

/// A match of the same size that meets the target itself, if `near` does not and one is quickly found.
fn exact_instead(search: &mut Search, exact: &Sums, near: &[u32]) -> Option<Vec<u32>> {
    if search.can_only_guess() || exact.contains(&search.reduced.callers_sum(near)) {
        return None;
    }
    let mut found = None;
    let _ = search.within(EXACTNESS_WORK, |search| {
        search.run(exact, near.len()..=near.len(), Goal::Any, &mut |picks, _| {
            found = Some(picks.to_vec());
            Err(Halt::Enough)
        })
    });
    found
}

/// A stop only leaves this open: the match itself is settled.
fn is_unique(search: &mut Search, sums: &Sums, known: &[u32]) -> Option<bool> {
    let sizes = known.len()..=*search.reduced.sizes.end();
    let mut each = |picks: &[u32], _| if picks == known { Ok(()) } else { Err(Halt::Enough) };
    match search.within(UNIQUENESS_WORK, |search| search.run(sums, sizes, Goal::Another, &mut each)) {
        Ok(()) => Some(true),
        Err(Halt::Enough) => Some(false),
        Err(_) => None,
    }
}

/// The sizes that `first` would take together, in order.
pub(crate) fn stages(context: &Context, question: &Question) -> Flow<Vec<Sizes>> {
    let mut stages = Vec::new();
    with_search(context, question, |search, sums| {
        stages = search.stages(sums);
        Ok(())
    })?;
    Ok(stages)
}
