//! Applies payments to open items.
//!
//! The `accounts` hold the input, with the payers' names and their `quotes` resolved against the items'
//! `references` and `shapes`, and their `twins` marked. The `plain_pairs` of large parties are settled first.
//! Each of several `passes` then goes through the parties. For one `party`, it weighs the standing
//! `candidates` and the `runs` of `open` items by their `priors`. The surest consistent proposals become
//! matches, unless `objections` or `doubts` hold them back, and get their `reasons`. The `leftovers` give the
//! differences and the `hints`.

mod accounts;
mod candidates;
mod cutoff;
mod doubts;
mod hints;
mod item_set;
mod leftovers;
mod objections;
mod open;
mod party;
mod passes;
mod plain_pairs;
mod priors;
mod probes;
mod quotes;
mod reasons;
mod references;
mod runs;
mod shapes;
mod shortlist;
mod twins;

use ksum::Error;

use self::accounts::Accounts;
use self::passes::PaymentPasses;
pub use self::probes::{
    QuoteCounts, are_signs_opposite, count_explained_payments, count_named_payments, count_quoting_payments,
};
use crate::context::RunContext;
use crate::names::Payer;
use crate::options::{Options, Progress};
use crate::record::Record;
use crate::result::Reconciliation;
use crate::select::{Proposal, Selection};

/// Matches each payment to the items that it pays, using no record twice.
///
/// The result does not depend on the order of `payments`. Items of one date, or without dates, are taken to
/// be in order from the oldest. `progress` is called often, on the caller's thread.
///
/// # Errors
///
/// [`Error::InvalidRequest`] for options without a meaning, and [`Error::Refused`] for an amount of more than
/// 28 digits. A time limit or a cancellation is not an error: see [`Reconciliation::stop`].
pub fn apply_payments(
    payments: &[Record],
    items: &[Record],
    options: &Options,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Reconciliation, Error> {
    options.check()?;
    let mut run = RunContext::new(&options.limits, progress)?;
    let accounts = Accounts::new(payments, items, options, &run)?;
    let mut passes = PaymentPasses::new(&accounts);
    let stop = passes.run(&mut run).err();

    let mut proposals = passes.proposals();
    let selection = Selection::new(proposals.iter(), accounts.payments.len(), &accounts.values[0]);
    let doubts = doubts::doubts(&passes.explainer(&selection));
    let doubt_of = |proposal: &Proposal| {
        doubts
            .get(&proposal.payments[0])
            .filter(|doubt| doubt.items == proposal.items)
            .map(|doubt| doubt.sentence)
    };
    let strangers = leftovers::paid_by_strangers(&accounts, &selection);
    for proposal in &mut proposals {
        proposal.may_confirm &= doubt_of(proposal).is_none();
    }
    let mut selection = Selection::new(proposals.iter(), accounts.payments.len(), &accounts.values[0]);
    for proposal in &strangers {
        selection.add(proposal);
    }
    let in_order =
        if stop.is_none() { leftovers::interchangeable_pairs(&accounts, &selection) } else { Vec::new() };
    for proposal in &in_order {
        selection.add(proposal);
    }
    let explainer = passes.explainer(&selection);
    let explain = |proposal: &Proposal| {
        let mut explanation = explainer.explain(proposal);
        explanation.reason += doubt_of(proposal).unwrap_or("");
        explanation
    };
    let (found, ambiguous) = selection.graded(explain, |payment| accounts.payments[payment].input);
    let mut matches = [accounts.decisions.accepted.clone(), found].concat();
    matches.sort_by_cached_key(|it| it.explanation.payments.iter().map(|&payment| &payments[payment]).min());

    let mut result = Reconciliation::of(matches, payments, items, &accounts.scale.number(0));
    let inputs_where = |test: &dyn Fn(usize) -> bool| {
        accounts
            .payment_inputs(&Vec::from_iter((0..accounts.payments.len()).filter(|&payment| test(payment))))
    };
    result.unknown_payers = inputs_where(&|payment| accounts.payments[payment].payer == Payer::Unknown);
    if stop.is_some() {
        result.unsearched = result.unmatched_payments.clone();
    } else {
        result.unsearched = inputs_where(&|payment| {
            selection.payment_holder(payment).is_none()
                && (!passes.is_searched(payment) || selection.has_only_improbable(payment))
        });
        let groups = leftovers::quoted_groups(&accounts, &selection);
        let differing = groups.iter().filter(|group| group.gap(&accounts) != 0);
        result.differences = differing.map(|group| explainer.difference(group)).collect();
        result.hints = hints::hints(&accounts, &selection, &groups);
    }
    result.ambiguous = ambiguous;
    result.stop = stop;
    Ok(result)
}
