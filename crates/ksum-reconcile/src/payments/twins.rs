//! Marks the rows that another row on their own side repeats or reverses: an invoice that is posted twice or
//! cancelled, and a receipt that is paid twice or bounces.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::accounts::{Accounts, Item, Payment};
use super::quotes::Quote;
use crate::amounts::Units;

/// Two opposite payments with nothing else in common are a reversal if an unrelated payment has their amount
/// less often than this. A guess.
const RARE_AMOUNT: f64 = 1e-3;
/// A reversal is sought among this many of the latest payments of the opposite amount.
const MAX_REVERSED_PAYMENTS: usize = 50;
/// A cheque or a direct debit that bounces mostly does so within this many days. A guess.
const BOUNCE_DAYS: i32 = 14;

impl Accounts<'_> {
    pub(super) fn mark_doubtful_items(&mut self) {
        let mut unreversed: FxHashMap<(usize, Units), Vec<usize>> = FxHashMap::default();
        let mut identical: BTreeMap<(usize, Units, &str), Vec<usize>> = BTreeMap::new();
        for number in 0..self.items.len() {
            let Item { party, record, .. } = self.items[number];
            let amount = self.amount(number);
            if record.reference.contains(|letter: char| letter.is_ascii_digit()) {
                identical.entry((party, amount, record.reference.trim())).or_default().push(number);
            }
            if self.is_accepted(number) {
                continue;
            }
            if amount > 0 {
                unreversed.entry((party, amount)).or_default().push(number);
            } else if let Some(charge) = unreversed.get_mut(&(party, -amount)).and_then(Vec::pop) {
                self.items[charge].reversal = Some(number);
            }
        }
        let mut rows_of_reference: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        let mut has_single_row = FxHashSet::default();
        for (&(party, _, reference), items) in &identical {
            rows_of_reference.entry(reference).or_default().extend(items);
            if items.len() == 1 {
                has_single_row.insert((party, reference));
            }
        }
        for ((party, _, reference), items) in identical {
            // Where only some rows of a number are equal, they are the lines of an invoice, or a batch.
            if !has_single_row.contains(&(party, reference)) {
                items.iter().for_each(|&item| self.items[item].is_repeated = true);
                self.repeated_items.push(items);
            }
        }
        for rows in rows_of_reference.into_values() {
            if let [first, second] = rows[..]
                && (self.items[first].party == self.items[second].party)
                    != (self.amount(first) == self.amount(second))
            {
                self.items[first].namesake = Some(second);
                self.items[second].namesake = Some(first);
            }
        }
    }

    /// Each payment of a negative amount takes back the latest one that it is the opposite of, if they are
    /// related.
    pub(super) fn mark_reversed_payments(&mut self) {
        let mut payments_of_amount: FxHashMap<Units, Vec<usize>> = FxHashMap::default();
        for (number, payment) in self.payments.iter().enumerate().filter(|(_, payment)| payment.amount > 0) {
            payments_of_amount.entry(payment.amount).or_default().push(number);
        }
        for number in 0..self.payments.len() {
            let reversal = &self.payments[number];
            let Some(opposite) = payments_of_amount.get(&-reversal.amount) else { continue };
            let is_earlier =
                |&other: &usize| other < number || self.payments[other].record.day == reversal.record.day;
            let is_rare = opposite.len() == 1 && self.chance_of(number) < RARE_AMOUNT;
            let is_related = |payment: &Payment| match (payment.payer.parties(), reversal.payer.parties()) {
                ([], _) | (_, []) => {
                    let quotes_it =
                        |quote: &Quote| reversal.quotes.iter().any(|other| other.text == quote.text);
                    is_rare || payment.quotes.iter().any(quotes_it)
                }
                (own, others) => own.iter().any(|party| others.contains(party)),
            };
            let mut latest =
                opposite[..opposite.partition_point(is_earlier)].iter().rev().take(MAX_REVERSED_PAYMENTS);
            if let Some(&reversed) =
                latest.find(|&&it| !self.payments[it].is_reversed && is_related(&self.payments[it]))
            {
                self.payments[reversed].is_reversed = true;
                self.payments[number].is_reversal = true;
            }
        }
    }

    /// A negative payment that reverses no single receipt may still be a bounce: of any recent receipt of its
    /// amount if it has no name, or of its party's recent receipts, with a fee or several at once.
    pub(super) fn mark_possible_reversals(&mut self) {
        let mut groups: FxHashMap<(Option<usize>, Units), Vec<usize>> = FxHashMap::default();
        for (number, payment) in self.payments.iter().enumerate().filter(|(_, payment)| payment.amount > 0) {
            groups.entry((None, payment.amount)).or_default().push(number);
            if let Some(&party) = payment.payer.parties().first() {
                groups.entry((Some(party), 0)).or_default().push(number);
            }
        }
        for number in 0..self.payments.len() {
            let Payment { amount, record, ref payer, is_reversal, .. } = self.payments[number];
            let key = payer.parties().first().map_or((None, -amount), |&party| (Some(party), 0));
            let (Some(receipts), Some(day)) = (groups.get(&key), record.day) else { continue };
            let is_refund =
                key.0.is_some_and(|party| self.parties[party].sorted_amounts.binary_search(&amount).is_ok());
            if amount > 0 || is_reversal || is_refund {
                continue;
            }
            let end =
                receipts.partition_point(|&it| self.payments[it].record.day.is_some_and(|it| it <= day));
            for &receipt in receipts[..end].iter().rev().take(MAX_REVERSED_PAYMENTS) {
                let payment = &mut self.payments[receipt];
                if payment.amount <= -amount && payment.record.day >= Some(day.saturating_sub(BOUNCE_DAYS)) {
                    payment.possible_reversal = Some(amount);
                }
            }
        }
    }

    pub(super) fn mark_recurring_payments(&mut self) {
        let key = |payment: &Payment| (payment.payer.parties().first().copied(), payment.amount);
        let mut counts: FxHashMap<_, usize> = FxHashMap::default();
        for payment in &self.payments {
            *counts.entry(key(payment)).or_default() += 1;
        }
        let quoted = |payment: &Payment| {
            Some((payment.quotes.iter().flat_map(Quote::exact_items).next()?, payment.amount))
        };
        let mut quoting: FxHashMap<_, usize> = FxHashMap::default();
        for key in self.payments.iter().filter(|payment| !payment.is_reversed).filter_map(quoted) {
            *quoting.entry(key).or_default() += 1;
        }
        for payment in &mut self.payments {
            payment.is_recurring = counts[&key(payment)] > 1;
            payment.is_duplicated = quoted(payment).is_some_and(|key| quoting.get(&key) > Some(&1));
        }
    }
}
