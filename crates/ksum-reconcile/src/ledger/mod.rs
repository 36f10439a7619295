//! Finds the rows of one ledger that cancel, as in a suspense or clearing account.
//!
//! The `entries` that share a reference and add up to zero are groups outright. For the rest, several `passes`
//! find `groups` of growing size, weigh the `evidence` for each, and hold a `contest` for shared rows.

mod contest;
mod entries;
mod evidence;
mod groups;
mod passes;

use ksum::internal::{MessageKind, counted};
use ksum::{Error, Message, Setting};

use self::entries::Entries;
use self::passes::Passes;
use crate::options::{Options, Progress};
use crate::record::Record;
use crate::result::{Explanation, Reconciliation, Rule};
use crate::run::Run;
use crate::select::{Proposal, Selection};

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
    let mut run = Run::new(&options.limits, progress)?;
    let entries = Entries::new(rows, options)?;
    let mut passes = Passes::new(&entries);
    let stop = passes.run(&mut run).err();

    let selection = Selection::new(passes.proposals(), 0, &entries.amounts);
    let input = |row: usize| entries.rows[row].input;
    let (found, ambiguous) =
        selection.graded(|group| explain(&entries, group, passes.is_run(&group.items)), input);
    let mut matches = [entries.decisions.accepted.clone(), found].concat();
    matches.sort_by_cached_key(|it| it.explanation.items.iter().map(|&row| &rows[row]).min());

    let mut result = Reconciliation::of(matches, &[], rows, &entries.scale.number(0));
    result.unsearched = match stop {
        Some(_) => result.open_items.clone(),
        None => passes.unsearched.iter().map(|&row| input(row)).collect(),
    };
    result.unsearched.retain(|row| result.open_items.binary_search(row).is_ok());
    result.unsearched.sort_unstable();
    (result.ambiguous, result.stop) = (ambiguous, stop);
    Ok(result)
}

fn check(options: &Options) -> Result<(), Error> {
    options.check()?;
    let invalid = |name, text| {
        Err(Error::from(
            Message::of(MessageKind::InvalidOption, "").then_setting(Setting::named(name)).then(text),
        ))
    };
    let given = [
        ("fee", !options.fees.is_empty()),
        ("discount", !options.discounts.is_empty()),
        ("split", options.split > 1),
    ];
    if let Some((name, _)) = given.into_iter().find(|(_, is_given)| *is_given) {
        invalid(name, " needs payments and items; in one ledger, a group adds up to exactly zero")
    } else if *options.sizes.end() < 2 {
        invalid("k", " must allow at least 2 rows, since one row cannot cancel itself")
    } else if options.days.as_ref().is_some_and(|days| *days.start() < 0) {
        invalid("days", " cannot be negative in one ledger, where it is the span of a group")
    } else {
        Ok(())
    }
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
        let reference = first.record.reference.trim();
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
        confidence: group.probability,
    }
}
