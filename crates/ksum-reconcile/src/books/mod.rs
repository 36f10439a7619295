//! Compares two books that record the same transactions, such as a bank statement and a cash book.
//!
//! The `rows` of both are numbered together, with their `references` and names resolved. The `passes` find
//! pairs of equal amount first, and then `batches` among the rows that are left. The `evidence` weighs each.
//! Rows that share a reference and stay unmatched are the differences.

mod batches;
mod evidence;
mod passes;
mod reasons;
mod references;
mod rows;

use ksum::Error;

use self::passes::BookPasses;
use self::rows::Books;
use crate::context::RunContext;
use crate::options::{Options, Progress, invalid_option};
use crate::record::Record;
use crate::result::Reconciliation;
use crate::select::Selection;

/// Matches the rows of two books that record the same transactions with the same signs, using no row twice.
///
/// The rows of `first` are the result's payments, and those of `second` its items. Their dates may differ
/// either way, and one row of either book may stand for several of the other. A record's party may be a name
/// or a bank's narrative. The result does not depend on the order of the rows.
///
/// ```
/// use ksum_reconcile::{Options, Record, compare_books};
///
/// let row = |day, amount: &str| Record::new(amount.parse().unwrap()).day(day);
/// let bank = [row(3, "-318.42"), row(5, "1493.65"), row(9, "-25.00")];
/// let cash_book = [row(4, "-318.42"), row(4, "1081.28"), row(4, "412.37")];
/// let result = compare_books(&bank, &cash_book, &Options::new(), &mut |_| ())?;
/// assert_eq!(result.matches[1].explanation.items, [1, 2]);
/// assert_eq!(result.unmatched_payments, [2]);
/// # Ok::<(), ksum::Error>(())
/// ```
///
/// # Errors
///
/// As for [`apply_payments`](crate::apply_payments). Fees, discounts and splits have no meaning here.
pub fn compare_books(
    first: &[Record],
    second: &[Record],
    options: &Options,
    progress: &mut dyn FnMut(&Progress),
) -> Result<Reconciliation, Error> {
    options.check()?;
    if let Some(name) = options.payment_option() {
        let rule =
            "is for payments and items; in two books, amounts agree exactly and either may hold a batch";
        return Err(invalid_option(name, rule));
    }
    let mut run = RunContext::new(&options.limits, progress)?;
    let books = Books::new([first, second], options, &run)?;
    let mut passes = BookPasses::new(&books);
    let stop = passes.run(&mut run).err();

    let mut proposals = passes.proposals();
    let reversals = books.reversals(&Selection::new(proposals.iter(), books.rows.len(), &books.amounts));
    for proposal in &mut proposals {
        proposal.may_confirm &=
            !proposal.payments.iter().chain(&proposal.items).any(|row| reversals.contains_key(row));
    }
    let mut selection = Selection::new(proposals.iter(), books.rows.len(), &books.amounts);
    let in_order = if stop.is_none() { passes.interchangeable_pairs(&selection) } else { Vec::new() };
    for proposal in &in_order {
        selection.add(proposal);
    }
    let (found, ambiguous) = selection
        .graded(|proposal| reasons::explain(&books, proposal, &reversals), |row| books.rows[row].input);
    let mut matches = [books.decisions.accepted.clone(), found].concat();
    matches.sort_by_cached_key(|it| it.explanation.payments.iter().map(|&row| &first[row]).min());

    let mut result = Reconciliation::of(matches, first, second, &books.scale.number(0));
    if stop.is_none() {
        result.differences = reasons::differences(&books, &selection);
    }
    for (number, row) in books.rows.iter().enumerate() {
        let is_unsearched = stop.is_some() || selection.has_only_improbable(number);
        if row.side == 0 && selection.payment_holder(number).is_none() && is_unsearched {
            result.unsearched.push(row.input);
        }
    }
    result.unsearched.sort_unstable();
    result.ambiguous = ambiguous;
    result.stop = stop;
    Ok(result)
}
