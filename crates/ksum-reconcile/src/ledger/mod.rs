//! Finds the rows of one ledger that cancel, as in a suspense or clearing account.
//!
//! The `entries` that share a reference and add up to zero are groups outright. For the rest, several
//! `passes` find `groups` of growing size, weigh the `evidence` for each, and hold a contest for shared rows.

mod entries;
mod evidence;
mod groups;
mod passes;

use std::cmp::Ordering;
use std::collections::BTreeMap;

use ksum::Error;
use ksum::internal::counted;

use self::entries::Entries;
use self::passes::LedgerPasses;
use crate::amounts::Units;
use crate::context::RunContext;
use crate::options::{Options, Progress, invalid_option};
use crate::pairs::{LEAST_INTERCHANGEABLE, pair_in_order};
use crate::record::Record;
use crate::result::{Explanation, Reconciliation, Rule};
use crate::select::{Proposal, Selection};
use crate::text::shown;

/// Finds groups of `rows` that add up to zero, using no row twice. A group stays within one party.
///
/// The rows are the result's items, and it has no payments. It does not depend on the order of `rows`.
///
/// ```
/// use ksum_reconcile::{Options, Record, clear_ledger};
///
/// let rows = [(1, "812.40"), (2, "-77.15"), (3, "-300.15"), (4, "-512.25")]
///     .map(|(day, amount)| Record::new(amount.parse().unwrap()).day(day));
/// let result = clear_ledger(&rows, &Options::new().days(0..=10), &mut |_| ())?;
/// assert_eq!(result.matches[0].explanation.items, [0, 2, 3]);
/// assert_eq!(result.open_items, [1]);
/// # Ok::<(), ksum::Error>(())
/// ```
///
/// # Errors
///
/// As for [`apply_payments`](crate::apply_payments). Fees, discounts and splits have no meaning here.
pub fn clear_ledger(
    rows: &[Record],
    options: &Options,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Reconciliation, Error> {
    check(options)?;
    let mut run = RunContext::new(&options.limits, progress)?;
    let entries = Entries::new(rows, options)?;
    let mut passes = LedgerPasses::new(&entries);
    let stop = passes.run(&mut run).err();

    let mut selection = Selection::new(passes.proposals(), 0, &entries.amounts);
    let in_order = if stop.is_none() { interchangeable_pairs(&entries, &selection) } else { Vec::new() };
    for pair in &in_order {
        selection.add(pair);
    }
    let input = |row: usize| entries.rows[row].input;
    let (found, ambiguous) =
        selection.graded(|group| explain(&entries, group, passes.is_run(&group.items)), input);
    let mut matches = [entries.decisions.accepted.clone(), found].concat();
    matches.sort_by_cached_key(|it| it.explanation.items.iter().map(|&row| &rows[row]).min());

    let mut result = Reconciliation::of(matches, &[], rows, &entries.scale.number(0));
    result.unsearched = match stop {
        Some(_) => result.open_items.clone(),
        None => {
            let improbable = (0..entries.rows.len()).filter(|&row| selection.has_only_improbable(row));
            passes.unsearched.iter().copied().chain(improbable).map(input).collect()
        }
    };
    result.unsearched.retain(|row| result.open_items.binary_search(row).is_ok());
    result.unsearched.sort_unstable();
    result.unsearched.dedup();
    result.ambiguous = ambiguous;
    result.stop = stop;
    Ok(result)
}

fn check(options: &Options) -> Result<(), Error> {
    options.check()?;
    let invalid = |name, rule| Err(invalid_option(name, rule));
    if let Some(name) = options.payment_option() {
        invalid(name, "needs payments and items; in one ledger, a group adds up to exactly zero")
    } else if *options.sizes.end() < 2 {
        invalid("k", "must allow at least 2 rows, since one row cannot cancel itself")
    } else if options.days.as_ref().is_some_and(|days| *days.start() < 0) {
        invalid("days", "cannot be negative in one ledger, where it is the span of a group")
    } else {
        Ok(())
    }
}

/// Pairs, from the oldest, the open rows of an amount that recurs so often that no single pair stands out.
fn interchangeable_pairs(entries: &Entries, selection: &Selection) -> Vec<Proposal> {
    let mut open: BTreeMap<(usize, Units), [Vec<usize>; 2]> = BTreeMap::new();
    for (party, rows) in entries.parties.iter().enumerate() {
        for row in rows.clone().filter(|&row| selection.item_holder(row).is_none()) {
            let amount = entries.amounts[row];
            open.entry((party, amount.abs())).or_default()[usize::from(amount < 0)].push(row);
        }
    }
    let most_days = entries.options.days.as_ref().map_or(i64::MAX, |days| i64::from(*days.end()));
    let compare = |debit: usize, credit: usize| match (entries.day(debit), entries.day(credit)) {
        (Some(debit), Some(credit)) if (debit - credit).abs() > most_days => debit.cmp(&credit),
        _ => Ordering::Equal,
    };
    let mut proposals = Vec::new();
    for [debits, credits] in
        open.values().filter(|lists| lists.iter().all(|rows| rows.len() >= LEAST_INTERCHANGEABLE))
    {
        for [debit, credit] in pair_in_order([debits, credits], compare) {
            let rows = vec![debit.min(credit), debit.max(credit)];
            if entries.is_group(&rows) {
                proposals.push(Proposal::new(
                    Vec::new(),
                    rows,
                    1.0 / debits.len().max(credits.len()) as f64,
                    true,
                ));
            }
        }
    }
    proposals
}

fn explain(entries: &Entries, group: &Proposal, is_run: bool) -> Explanation {
    let (rows, first) = (&group.items, &entries.rows[group.items[0]]);
    let size = rows.len();
    let within = match entries.span(rows) {
        None => String::new(),
        Some(0) => " on one day".into(),
        Some(days) => format!(" within {}", counted(days as usize, "day")),
    };
    let (rule, mut reason) = if first.reference.is_some()
        && rows.iter().all(|&row| entries.rows[row].reference == first.reference)
    {
        let reference = shown(&first.record.reference);
        (Rule::Reference, format!("{size} rows with the reference {reference} add up to zero{within}."))
    } else if size == 2 {
        (Rule::Pair, format!("Two rows are equal and opposite{within}."))
    } else if is_run {
        (Rule::Run, format!("{size} rows that follow each other in date order add up to zero{within}."))
    } else {
        (Rule::Subset, format!("{size} rows add up to zero{within}."))
    };
    if !group.may_confirm {
        reason += " Their references do not agree.";
    }
    let mut items: Vec<usize> = rows.iter().map(|&row| entries.rows[row].input).collect();
    items.sort_unstable();
    Explanation {
        rule,
        reason,
        payments: Vec::new(),
        items,
        amount: entries.scale.number(rows.iter().map(|&row| entries.amounts[row].max(0)).sum()),
        deduction: entries.scale.number(0),
        confidence: group.confidence(),
    }
}
