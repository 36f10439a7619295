//! Quick counts of how well two files agree, by which a caller can choose their columns and their signs.

use std::hash::BuildHasher;

use ksum::Number;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::references::References;
use crate::amounts::{Scale, Units};
use crate::names::{Names, Payer};
use crate::record::Record;

/// One sign wins if it explains this many times as many payments as the other,
const LEAD: usize = 2;
/// and one payment in this many. Fewer could agree by luck. Both are guesses.
const PAYMENTS_PER_VOTE: usize = 10;
/// Names and references are looked up for about this many payments.
const SAMPLED_PAYMENTS: usize = 500;
/// About this many references are indexed, since no time limit can stop a probe.
const SAMPLED_REFERENCES: usize = 20_000;

/// For each list of texts in `payers`, how many of them name one of `parties`. It tells which columns hold
/// the names.
pub fn count_named_payments(payers: &[Vec<&str>], parties: &[&str]) -> Vec<usize> {
    let names = Names::new(parties.iter().copied(), &[]);
    let is_named = |text: &&&str| matches!(names.payer(text).payer, Payer::Among(_));
    payers.iter().map(|texts| texts.iter().filter(is_named).count()).collect()
}

/// For each list of texts in `memos`, how many of them quote one of `references`. It tells which columns hold
/// the references.
pub fn count_quoting_payments(memos: &[Vec<&str>], references: &[&str]) -> Vec<usize> {
    let references = References::new(references);
    let is_quoting = |text: &&&str| !references.quoted_in(text).is_empty();
    memos.iter().map(|texts| texts.iter().filter(is_quoting).count()).collect()
}

/// How many payments quote an item, and how many of those equal what they quote, with either sign.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct QuoteCounts {
    pub quoting: usize,
    pub explained: usize,
}

/// [`count_quoting_payments`], for texts that go with the amounts `paid`, and references that go with `owed`.
#[doc(hidden)]
pub fn count_explained_payments(
    memos: &[Vec<&str>],
    paid: &[Number],
    references: &[&str],
    owed: &[Number],
) -> Vec<QuoteCounts> {
    let references = index_of_sample(references);
    let mut all = vec![QuoteCounts::default(); memos.len()];
    for (texts, counts) in memos.iter().zip(&mut all) {
        for (position, text) in texts.iter().enumerate() {
            let items = references.quoted_in(text);
            if !items.is_empty() {
                let sum: Number = items.iter().filter_map(|&item| owed.get(item)).sum();
                counts.quoting += 1;
                counts.explained +=
                    usize::from(paid.get(position).is_some_and(|paid| paid.abs() == sum.abs()));
            }
        }
    }
    all
}

/// Whether the payments have the opposite sign of the items that they pay, or `None` if the records do not
/// tell.
///
/// Equal amounts decide. Where there are too few, the items that the payments quote and the parties that they
/// name do.
#[doc(hidden)]
pub fn are_signs_opposite(payments: &[Record], items: &[Record]) -> Option<bool> {
    let scale = Scale::of(payments.iter().chain(items).map(|record| &record.amount)).ok()?;
    let units = |records: &[Record]| -> Option<Vec<Units>> {
        records.iter().map(|record| scale.units(&record.amount).ok()).collect()
    };
    let (paid, owed) = (units(payments)?, units(items)?);
    if paid.iter().chain(&owed).all(|&amount| amount >= 0) {
        return Some(false);
    }
    let mut counts: FxHashMap<Units, [usize; 2]> = FxHashMap::default();
    for (side, amounts) in [&paid, &owed].into_iter().enumerate() {
        amounts
            .iter()
            .filter(|&&amount| amount != 0)
            .for_each(|&it| counts.entry(it).or_default()[side] += 1);
    }
    let equal_amounts = [1, -1].map(|sign| {
        let partners = |amount: Units| counts.get(&(sign * amount)).map_or(0, |count| count[1]);
        counts.iter().map(|(&amount, count)| count[0].min(partners(amount))).sum()
    });
    winner(equal_amounts, payments.len().min(items.len())).or_else(|| by_texts(payments, items, &paid, &owed))
}

/// The sample goes by a hash of the text, so that it does not depend on the order of the rows.
fn index_of_sample(references: &[&str]) -> References {
    let step = references.len().div_ceil(SAMPLED_REFERENCES).max(1) as u64;
    let is_sampled = |text: &str| FxBuildHasher.hash_one(text).is_multiple_of(step);
    References::new(&Vec::from_iter(references.iter().map(|&text| if is_sampled(text) { text } else { "" })))
}

fn by_texts(payments: &[Record], items: &[Record], paid: &[Units], owed: &[Units]) -> Option<bool> {
    let mut balances: FxHashMap<&str, Units> = FxHashMap::default();
    for (item, amount) in items.iter().zip(owed) {
        *balances.entry(&item.party).or_default() += amount;
    }
    let balances = Vec::from_iter(balances);
    let names = Names::new(balances.iter().map(|&(name, _)| name), &[]);
    let mut references = References::default();
    if payments.iter().any(|payment| !payment.reference.is_empty()) {
        references = index_of_sample(&Vec::from_iter(items.iter().map(|item| &*item.reference)));
    }
    // Sorted first, so that the sample does not depend on the order of the rows.
    let mut sample: Vec<(&Record, &Units)> = payments.iter().zip(paid).collect();
    sample.sort_unstable();
    let sample: Vec<_> =
        sample.into_iter().step_by(payments.len().div_ceil(SAMPLED_PAYMENTS).max(1)).collect();
    let mut votes = [0; 2];
    for (payment, amount) in &sample {
        let sign = match (references.quoted_in(&payment.reference).first(), names.payer(&payment.party).payer)
        {
            (Some(&item), _) => owed[item].signum(),
            (None, Payer::Among(parties)) => {
                parties.iter().map(|&party| balances[party].1).sum::<Units>().signum()
            }
            _ => 0,
        };
        if sign * amount.signum() != 0 {
            votes[usize::from(sign != amount.signum())] += 1;
        }
    }
    winner(votes, sample.len())
}

/// From the votes for the same sign and for the opposite one.
fn winner([same, opposite]: [usize; 2], voters: usize) -> Option<bool> {
    let (most, least) = (same.max(opposite), same.min(opposite));
    let is_clear = most > 0 && most >= LEAD * least && most * PAYMENTS_PER_VOTE >= voters;
    if is_clear { Some(opposite > same) } else { None }
}
