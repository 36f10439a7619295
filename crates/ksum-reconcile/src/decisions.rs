//! What a person has already accepted or rejected.

use ksum::internal::MessageKind;
use ksum::{Error, Number};
use rustc_hash::FxHashSet;

use crate::options::{Gap, Options, Rows};
use crate::record::{Record, content_ranks};
use crate::result::{Explanation, Match, Rule, Status};

pub(crate) struct Decisions {
    pub(crate) accepted: Vec<Match>,
    /// Whether each record is in an accepted match or is held, and so is in no other.
    pub(crate) is_payment_accepted: Vec<bool>,
    pub(crate) is_item_accepted: Vec<bool>,
    /// Each record's rank by content, for the payments and for the items.
    ranks: [Vec<usize>; 2],
    /// The sorted ranks of each rejected match.
    rejected: FxHashSet<[Vec<usize>; 2]>,
}

impl Decisions {
    /// `payments` is `None` in one ledger. `zero` has the decimal places to show.
    pub(crate) fn new(
        options: &Options,
        payments: Option<&[Record]>,
        items: &[Record],
        zero: &Number,
    ) -> Result<Self, Error> {
        let invalid = |text: &str| Err(Error::of(MessageKind::InvalidDecision, text));
        let is_ledger = payments.is_none();
        let payments = payments.unwrap_or_default();
        for rows in options.accepted.iter().map(|it| &it.0).chain(&options.rejected).chain(&options.held) {
            if rows.payments.iter().any(|&it| it >= payments.len())
                || rows.items.iter().any(|&it| it >= items.len())
            {
                return invalid("a decision names a record that does not exist");
            }
            if rows.items.is_empty() || (rows.payments.is_empty() && !is_ledger) {
                return invalid("a decision must name the payments and the items of a match");
            }
        }
        let mut decisions = Decisions {
            accepted: Vec::new(),
            is_payment_accepted: vec![false; payments.len()],
            is_item_accepted: vec![false; items.len()],
            ranks: [content_ranks(payments), content_ranks(items)],
            rejected: FxHashSet::default(),
        };
        decisions.rejected =
            options.rejected.iter().map(|rows| decisions.content(&rows.payments, &rows.items)).collect();
        for (rows, gap) in &options.accepted {
            let take = |taken: &mut [bool], indices: &[usize]| {
                indices.iter().all(|&index| !std::mem::replace(&mut taken[index], true))
            };
            if !take(&mut decisions.is_payment_accepted, &rows.payments)
                || !take(&mut decisions.is_item_accepted, &rows.items)
            {
                return invalid("two accepted matches use the same record");
            }
            let found = accepted_match(rows, *gap, payments, items, zero)?;
            if is_ledger && *gap == Gap::Deducted && !found.explanation.deduction.is_zero() {
                return invalid("an accepted group does not add up to zero");
            }
            decisions.accepted.push(found);
        }
        for rows in &options.held {
            rows.payments.iter().for_each(|&payment| decisions.is_payment_accepted[payment] = true);
            rows.items.iter().for_each(|&item| decisions.is_item_accepted[item] = true);
        }
        Ok(decisions)
    }

    /// Whether the match of the records at these positions in the input was rejected.
    pub(crate) fn is_rejected(
        &self,
        payments: impl Iterator<Item = usize>,
        items: impl Iterator<Item = usize>,
    ) -> bool {
        !self.rejected.is_empty()
            && self.rejected.contains(&self.content(&Vec::from_iter(payments), &Vec::from_iter(items)))
    }

    fn content(&self, payments: &[usize], items: &[usize]) -> [Vec<usize>; 2] {
        [(payments, &self.ranks[0]), (items, &self.ranks[1])].map(|(indices, ranks)| {
            let mut content: Vec<usize> = indices.iter().map(|&index| ranks[index]).collect();
            content.sort_unstable();
            content
        })
    }
}

fn accepted_match(
    rows: &Rows,
    gap: Gap,
    payments: &[Record],
    items: &[Record],
    zero: &Number,
) -> Result<Match, Error> {
    let mut found = Match::new(Status::Confirmed, explain(rows, payments, items, zero), Vec::new());
    let difference = found.explanation.deduction.clone();
    match gap {
        _ if difference.is_zero() => {}
        Gap::Deducted => {
            found.explanation.reason =
                format!("A person accepted this match on review, with a deduction of {}.", difference.abs());
        }
        Gap::WrittenOff => {
            found.explanation.reason = format!(
                "A person accepted this match on review, and wrote off the difference of {difference}."
            );
            found.written_off = difference;
        }
        Gap::LeftOpen => {
            let last = &items[*rows.items.last().expect("a decision has items")];
            if last.amount.sign() != difference.sign() || last.amount.abs() < difference.abs() {
                let text = format!(
                    "the last item of a part payment, of {}, cannot stay open for {difference}",
                    last.amount
                );
                return Err(Error::of(MessageKind::InvalidDecision, text));
            }
            let item = if last.reference.trim().is_empty() { "the last item" } else { last.reference.trim() };
            found.explanation.reason = format!(
                "A person accepted this on review as a part payment. Of {item}, {difference} stays open."
            );
            found.explanation.deduction = zero.clone();
            found.remaining = difference;
        }
    }
    Ok(found)
}

fn explain(rows: &Rows, payments: &[Record], items: &[Record], zero: &Number) -> Explanation {
    let amounts = |records: &[Record], indices: &[usize]| -> Vec<Number> {
        indices.iter().map(|&index| records[index].amount.clone()).collect()
    };
    let paid = amounts(payments, &rows.payments);
    let owed = amounts(items, &rows.items);
    let deduction = &(zero + &owed.iter().sum()) - &paid.iter().sum();
    let amount = if paid.is_empty() { owed.iter().filter(|it| *it > zero).sum() } else { paid.iter().sum() };
    let sorted = |indices: &[usize]| {
        let mut indices = indices.to_vec();
        indices.sort_unstable();
        indices
    };
    Explanation {
        rule: Rule::Accepted,
        reason: "A person accepted this match on review.".into(),
        payments: sorted(&rows.payments),
        items: sorted(&rows.items),
        amount: zero + &amount,
        deduction,
        confidence: 1.0,
    }
}
