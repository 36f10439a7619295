//! Settles the plain pairs of a large party before the beam search, by a hash join on the amounts.
//!
//! Where nearly every payment equals one item, the beam search would spend its time on sets that nobody pays.
//! The days between an item and its payment then say more than the order of the items does.

use std::collections::BTreeMap;

use ksum::Stop;

use super::accounts::Accounts;
use super::objections::objections;
use crate::amounts::Units;
use crate::contest;
use crate::context::RunContext;
use crate::pairs::{AmountFrequencies, PairModel};
use crate::select::Proposal;

/// With fewer payments than this, a party's beam search is quick anyway.
const LEAST_PAYMENTS: usize = 300;
/// A party pays in plain pairs if this share of its payments equal an item. A guess, like the next two.
const LEAST_PLAIN_SHARE: f64 = 0.6;
/// An amount that more items have than this is a list price, which is left to the beam search.
const MAX_EQUAL_ITEMS: usize = 6;
/// A pair is taken out of the search from this posterior.
const LEAST_POSTERIOR: f64 = 0.9;
/// Each round learns the rates and the days from the last.
const ROUNDS: usize = 3;

#[derive(Default)]
pub(super) struct PlainPairs {
    pub(super) pairs: Vec<Proposal>,
    /// The payments of the same parties that equal only items which their dates rule out. The dates are more
    /// likely at fault than that they pay other items, so no sets are sought for them.
    pub(super) out_of_date: Vec<usize>,
}

pub(super) fn plain_pairs(accounts: &Accounts, run: &RunContext) -> Result<PlainPairs, Stop> {
    let mut payments_of_party = vec![Vec::new(); accounts.parties.len()];
    for (number, payment) in accounts.payments.iter().enumerate() {
        let Some(party) = accounts.only_party(number) else { continue };
        if payment.quotes.is_empty() && !payment.is_reversed {
            payments_of_party[party].push(number);
        }
    }
    let mut is_quoted = vec![false; accounts.items.len()];
    for quote in accounts.payments.iter().flat_map(|payment| &payment.quotes) {
        quote.exact_items().for_each(|item| is_quoted[item] = true);
    }
    let mut found = PlainPairs::default();
    for (party, payments) in payments_of_party.iter().enumerate() {
        if payments.len() >= LEAST_PAYMENTS && accounts.options.sizes.contains(&1) {
            let mut items: Vec<usize> = accounts.parties[party].items.clone().collect();
            items.retain(|&item| !accounts.is_accepted(item) && !is_quoted[item]);
            let own = of_party(accounts, payments, &items, run)?;
            found.pairs.extend(own.pairs);
            found.out_of_date.extend(own.out_of_date);
        }
    }
    Ok(found)
}

fn of_party(
    accounts: &Accounts,
    payments: &[usize],
    items: &[usize],
    run: &RunContext,
) -> Result<PlainPairs, Stop> {
    let mut items_of_amount: BTreeMap<Units, Vec<usize>> = BTreeMap::new();
    for &item in items {
        items_of_amount.entry(accounts.amount(item)).or_default().push(item);
    }
    items_of_amount.retain(|_, equal| equal.len() <= MAX_EQUAL_ITEMS);
    // In the contest for rows, the items are numbered after the payments.
    let first_item = accounts.payments.len();
    let mut pairs: Vec<[usize; 2]> = Vec::new();
    let mut plain_payments = 0;
    let mut out_of_date = Vec::new();
    for &payment in payments {
        let Some(equal) = items_of_amount.get(&accounts.payments[payment].amount) else { continue };
        let is_allowed =
            |&&item: &&usize| accounts.may_pay(payment, item) && !accounts.is_rejected(&[payment], &[item]);
        pairs.extend(equal.iter().filter(is_allowed).map(|&item| [payment, first_item + item]));
        plain_payments += 1;
        if !equal.iter().any(|&item| accounts.may_pay(payment, item)) {
            out_of_date.push(payment);
        }
    }
    if f64::from(plain_payments) < LEAST_PLAIN_SHARE * payments.len() as f64 {
        return Ok(PlainPairs::default());
    }

    let paid = payments.iter().map(|&payment| accounts.payments[payment].amount);
    let frequencies =
        AmountFrequencies::of(&Vec::from_iter(paid.chain(items.iter().map(|&it| accounts.amount(it)))));
    let days = items.iter().filter_map(|&item| accounts.items[item].record.day).map(i64::from);
    let mut model = PairModel::new([payments.len(), items.len()], days.collect());
    let lag = |&[payment, item]: &[usize; 2]| accounts.lag(payment, item - first_item);
    let mut posteriors = Vec::new();
    for _ in 0..ROUNDS {
        let odds = |pair: &[usize; 2]| {
            model.odds(frequencies.chance(accounts.payments[pair[0]].amount, 2))
                * model.date_weight(lag(pair))
        };
        let groups: Vec<_> =
            pairs.iter().map(|pair| (&pair[..], odds(pair).max(f64::MIN_POSITIVE).ln())).collect();
        posteriors = contest::probabilities(&groups, run)?;
        model.learn(pairs.iter().map(lag).zip(posteriors.iter().copied()));
    }
    let sure = pairs.into_iter().zip(posteriors).filter(|&(_, posterior)| posterior >= LEAST_POSTERIOR);
    let proposals = sure.map(|([payment, item], posterior)| {
        let (payments, items) = (vec![payment], vec![item - first_item]);
        let may_confirm = objections(accounts, &payments, &items).is_empty();
        Proposal::new(payments, items, posterior.min(1.0), may_confirm)
    });
    Ok(PlainPairs { pairs: proposals.collect(), out_of_date })
}
