//! What a person has already accepted or rejected.

use ksum::internal::MessageKind;
use ksum::{Error, Number};
use rustc_hash::FxHashSet;

use crate::options::{Options, Rows};
use crate::record::{Record, content_ranks};
use crate::result::{Explanation, Match, Rule, Status};

pub(crate) struct Decisions {
    pub(crate) accepted: Vec<Match>,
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
        let (is_ledger, payments) = (payments.is_none(), payments.unwrap_or_default());
        for rows in options.accepted.iter().chain(&options.rejected) {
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
        for rows in &options.accepted {
            let take = |taken: &mut [bool], indices: &[usize]| {
                indices.iter().all(|&index| !std::mem::replace(&mut taken[index], true))
            };
            if !take(&mut decisions.is_payment_accepted, &rows.payments)
                || !take(&mut decisions.is_item_accepted, &rows.items)
            {
                return invalid("two accepted matches use the same record");
            }
            let explanation = explain(rows, payments, items, zero);
            if is_ledger && !explanation.deduction.is_zero() {
                return invalid("an accepted group does not add up to zero");
            }
            decisions.accepted.push(Match {
                status: Status::Confirmed,
                explanation,
                alternatives: Vec::new(),
            });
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

fn explain(rows: &Rows, payments: &[Record], items: &[Record], zero: &Number) -> Explanation {
    let amounts = |records: &[Record], indices: &[usize]| -> Vec<Number> {
        indices.iter().map(|&index| records[index].amount.clone()).collect()
    };
    let (paid, owed) = (amounts(payments, &rows.payments), amounts(items, &rows.items));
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
