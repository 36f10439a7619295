//! The sentences that say why rows of two books go together, and the differences between them.

use ksum::internal::counted;
use rustc_hash::{FxHashMap, FxHashSet};

use super::evidence::{Agreement, PairEvidence};
use super::references::shared;
use super::rows::Books;
use crate::result::{Difference, Explanation, Rule};
use crate::select::{Proposal, Selection};
use crate::text::shown;

const BOOK_NAMES: [&str; 2] = ["first", "second"];

/// `reversals` has the rows that a later row reverses.
pub(super) fn explain(
    books: &Books,
    proposal: &Proposal,
    reversals: &FxHashMap<usize, usize>,
) -> Explanation {
    let Proposal { payments, items, .. } = proposal;
    let (head, members) = if payments.len() == 1 { (payments[0], items) } else { (items[0], payments) };
    let evidence: Vec<PairEvidence> = members.iter().map(|&row| PairEvidence::of(books, head, row)).collect();
    let has_reference = evidence.iter().all(|it| it.reference.agreement == Agreement::Agrees);
    let (rule, mut reason) = match (payments.len(), items.len()) {
        (1, 1) => {
            (Rule::Pair, format!("The two rows have the same amount{}.", days_apart(books, head, members[0])))
        }
        (1, _) => (Rule::Subset, batch(books, head, members)),
        (_, 1) => (Rule::Split, batch(books, head, members)),
        (first, second) => (
            Rule::Reference,
            format!("{first} rows of the first file have the same sum as {second} of the second."),
        ),
    };
    let all = if members.len() == 1 { "Both" } else { "All" };
    if has_reference
        && let Some([number, _]) = shared(&books.rows[head].numbers, &books.rows[members[0]].numbers)
            .min_by_key(|[number, _]| number.holders)
    {
        reason += &format!(" {all} have the number {}.", shown(&number.digits));
    }
    if evidence.iter().any(|it| it.is_repeated) {
        reason += " One file has the same number and amount twice, so it may be posted twice.";
    }
    if evidence.iter().all(|it| it.name.agreement == Agreement::Agrees) {
        reason += " The names agree.";
    }
    if let Some(at) = evidence.iter().position(|it| it.reference.agreement == Agreement::Disagrees) {
        reason += &other_reference(books, head, members[at]);
    }
    if let Some(at) = evidence.iter().position(|it| it.name.agreement == Agreement::Disagrees) {
        let [own, other] = [head, members[at]].map(|row| shown(&books.rows[row].record.party));
        reason += &format!(" The names differ: {own} and {other}.");
    }
    if let Some(&row) = payments.iter().chain(items).find_map(|row| reversals.get(row)) {
        let amount = books.scale.number(books.amounts[row]);
        reason +=
            &format!(" A row of {amount} in the {} file reverses it.", BOOK_NAMES[books.rows[row].side]);
    }
    Explanation {
        rule: if has_reference { Rule::Reference } else { rule },
        reason,
        payments: inputs(books, payments),
        items: inputs(books, items),
        amount: books.scale.number(books.sum(payments)),
        deduction: books.scale.number(0),
        confidence: proposal.confidence(),
    }
}

/// The unmatched rows of both books that share a number, and have different sums.
pub(super) fn differences(books: &Books, selection: &Selection) -> Vec<Difference> {
    let unmatched = (0..books.rows.len()).filter(|&row| !books.is_matched(row, selection));
    let mut groups: Vec<_> = books.by_number(unmatched).into_iter().collect();
    groups.sort_by(|a, b| a.1.cmp(&b.1));
    let mut is_listed = FxHashSet::default();
    let mut differences = Vec::new();
    for ((digits, _), rows) in groups {
        let [first, second] = books.by_side(&rows);
        let gap = books.sum(&second) - books.sum(&first);
        // A number that matched rows have too, such as a shop's, says nothing about these.
        let own = books.rows[rows[0]].numbers.iter().find(|number| number.digits == digits);
        let is_only_theirs = own.is_some_and(|number| number.holders == [first.len(), second.len()]);
        let is_new = rows.iter().all(|row| !is_listed.contains(row));
        if gap == 0 || !is_only_theirs || !is_new || books.is_rejected(&first, &second) {
            continue;
        }
        is_listed.extend(rows);
        let [paid, owed] = [&first, &second].map(|rows| books.scale.number(books.sum(rows)));
        differences.push(Difference {
            payments: inputs(books, &first),
            items: inputs(books, &second),
            gap: books.scale.number(gap),
            reason: format!(
                "The number {} has {paid} in the first file, but {owed} in the second.",
                shown(digits)
            ),
            amount: paid,
        });
    }
    differences
}

fn batch(books: &Books, head: usize, members: &[usize]) -> String {
    let side = books.rows[head].side;
    let when = match (books.day(members[0]), books.day(members[members.len() - 1])) {
        (Some(first), Some(last)) if first == last => " that have one date".to_owned(),
        (Some(first), Some(last)) => format!(" that span {}", counted(last - first + 1, "day")),
        _ => String::new(),
    };
    let (count, own, other) = (members.len(), BOOK_NAMES[side], BOOK_NAMES[1 - side]);
    format!("One row of the {own} file is the sum of {count} rows of the {other}{when}.")
}

fn days_apart(books: &Books, row: usize, other: usize) -> String {
    match books.lag(row, other) {
        None => String::new(),
        Some(0) => " and date".into(),
        Some(lag) => format!(", and are {} apart", counted(lag.abs(), "day")),
    }
}

fn other_reference(books: &Books, row: usize, other: usize) -> String {
    let rows = [&books.rows[row], &books.rows[other]];
    let [own, theirs] = rows.map(|row| shown(&row.record.reference));
    match rows.map(|row| row.numbers.is_empty()) {
        [false, false] => format!(" The references differ: {own} and {theirs}."),
        [false, true] => format!(" Only the {} file has the reference {own}.", BOOK_NAMES[rows[0].side]),
        [true, _] => format!(" Only the {} file has the reference {theirs}.", BOOK_NAMES[rows[1].side]),
    }
}

fn inputs(books: &Books, rows: &[usize]) -> Vec<usize> {
    let mut inputs: Vec<usize> = rows.iter().map(|&row| books.rows[row].input).collect();
    inputs.sort_unstable();
    inputs
}
