//! Looks among the unmatched payments for what keeps them from matching: a fee, a discount, parts, or dates.

use std::collections::BTreeMap;

use ksum::Number;
use rustc_hash::FxHashMap;

use super::accounts::Accounts;
use super::leftovers::QuotedGroup;
use crate::amounts::Units;
use crate::names::Payer;
use crate::result::Hint;
use crate::select::Selection;

/// The discounts that are tried, in tenths of a percent: the usual terms for early payment.
const USUAL_DISCOUNTS: [i64; 8] = [10, 15, 20, 25, 30, 40, 50, 100];
/// A fee is at most one part in this many of what is owed. A larger gap is a part payment. A guess.
const OWED_PER_FEE: Units = 5;
/// A payment that quotes nothing is compared with this many of its party's oldest open items.
const COMPARED_ITEMS: usize = 40;
/// Such a payment counts as this share of one that quotes its items, since it may fit by luck.
const UNQUOTED_VOTE: f64 = 0.4;
/// A deduction is named if it has two votes and this share of the unmatched payments,
const LEAST_SHARE: f64 = 0.03;
/// or one vote and this share. Both are guesses.
const LEAST_SHARE_OF_ONE: f64 = 0.2;
/// The most fees and discounts that are named.
const MAX_DEDUCTIONS: usize = 4;
/// An amount that its roundness makes this much likelier differs from other round amounts by a round gap
/// anyway.
const ROUND: f64 = 5.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shortfall {
    /// In tenths of a percent.
    Discount(i64),
    Fee(Units),
}

/// `groups` are the payments that quote open items without a match.
pub(super) fn hints(accounts: &Accounts, selection: &Selection, groups: &[QuotedGroup]) -> Vec<Hint> {
    let unmatched: Vec<usize> =
        (0..accounts.payments.len()).filter(|&it| selection.payment_holder(it).is_none()).collect();
    let is_open = |&item: &usize| selection.item_holder(item).is_none() && !accounts.is_accepted(item);
    let open: Vec<Vec<usize>> =
        accounts.parties.iter().map(|party| party.items.clone().filter(is_open).collect()).collect();
    let mut hints = deductions(accounts, &unmatched, &open, groups);
    for group in groups {
        if group.items.len() == 1 && group.payments.len() > accounts.options.split && group.gap(accounts) == 0
        {
            let item = accounts.items[group.items[0]].input;
            hints.push(Hint::Split { payments: accounts.payment_inputs(&group.payments), item });
        }
    }
    let payments = ruled_out_by_dates(accounts, &unmatched, &open);
    if !payments.is_empty() {
        hints.push(Hint::Dates { payments: accounts.payment_inputs(&payments) });
    }
    hints.extend(
        accounts.repeated_items.iter().map(|items| Hint::RepeatedItem { items: accounts.item_inputs(items) }),
    );
    hints
}

fn deductions(
    accounts: &Accounts,
    unmatched: &[usize],
    open: &[Vec<usize>],
    groups: &[QuotedGroup],
) -> Vec<Hint> {
    let mut votes: BTreeMap<Shortfall, BTreeMap<usize, f64>> = BTreeMap::new();
    for group in groups.iter().filter(|group| group.payments.len() == 1) {
        if let Some(shortfall) =
            shortfall(accounts, group.payments[0], accounts.owed(&group.items), group.items.len())
        {
            votes.entry(shortfall).or_default().insert(group.payments[0], 1.0);
        }
    }
    for &number in unmatched {
        let payment = &accounts.payments[number];
        let Some(party) = accounts.only_party(number) else { continue };
        if !payment.quotes.is_empty() || payment.roundness > ROUND {
            continue;
        }
        let mut oldest = 0;
        for (count, &item) in (1..).zip(open[party].iter().take(COMPARED_ITEMS)) {
            oldest += accounts.amount(item);
            for (owed, items) in [(accounts.amount(item), 1), (oldest, count)] {
                if let Some(shortfall) = shortfall(accounts, number, owed, items) {
                    votes.entry(shortfall).or_default().insert(number, UNQUOTED_VOTE);
                }
            }
        }
    }
    let mut named = Vec::new();
    for (shortfall, votes) in votes {
        let total: f64 = votes.values().sum();
        let share = votes.len() as f64 / unmatched.len().max(1) as f64;
        if (total >= 2.0 && share >= LEAST_SHARE) || (total >= 1.0 && share >= LEAST_SHARE_OF_ONE) {
            named.push((total, shortfall, accounts.payment_inputs(&Vec::from_iter(votes.into_keys()))));
        }
    }
    named.sort_by(|a, b| b.0.total_cmp(&a.0));
    let hints = named.into_iter().map(|(_, shortfall, payments)| match shortfall {
        Shortfall::Fee(fee) => Hint::Fee { fee: accounts.scale.number(fee).abs(), payments },
        Shortfall::Discount(tenths) if tenths % 10 == 0 => {
            Hint::Discount { percent: (tenths / 10).into(), payments }
        }
        Shortfall::Discount(tenths) => Hint::Discount { percent: Number::decimal(tenths, 1), payments },
    });
    let is_new = |hint: &Hint| match hint {
        Hint::Fee { fee, .. } => !accounts.options.fees.contains(fee),
        Hint::Discount { percent, .. } => {
            !accounts.options.discounts.contains(&(percent * &Number::decimal(1, 2)))
        }
        _ => true,
    };
    hints.filter(is_new).take(MAX_DEDUCTIONS).collect()
}

/// The usual discount or the round fee by which the payment falls short of `owed`, the sum of so many
/// `items`.
fn shortfall(accounts: &Accounts, payment: usize, owed: Units, items: usize) -> Option<Shortfall> {
    let gap = owed - accounts.payments[payment].amount;
    if gap <= 0 || gap > owed / OWED_PER_FEE {
        return None;
    }
    // Each item's discount may be rounded by half a step.
    let rounding = accounts.scale.step(accounts.discount_places) as f64 * items as f64 / 2.0;
    let is_discount = |&tenths: &i64| (gap as f64 - owed as f64 * tenths as f64 / 1000.0).abs() <= rounding;
    let half_unit = (accounts.scale.step(0) / 2).max(1);
    match USUAL_DISCOUNTS.into_iter().find(is_discount) {
        Some(tenths) => Some(Shortfall::Discount(tenths)),
        None if gap % half_unit == 0 => Some(Shortfall::Fee(gap)),
        None => None,
    }
}

/// The payments that equal an open item of their party, but none that the dates allow.
fn ruled_out_by_dates(accounts: &Accounts, unmatched: &[usize], open: &[Vec<usize>]) -> Vec<usize> {
    /// Enough to tell, without a time that grows with the square of many equal amounts.
    const COMPARED: usize = 20;
    let mut items_of_amount: FxHashMap<Units, Vec<usize>> = FxHashMap::default();
    for &item in open.iter().flatten() {
        items_of_amount.entry(accounts.amount(item)).or_default().push(item);
    }
    let is_ruled_out = |&number: &usize| {
        let payment = &accounts.payments[number];
        let is_payers = |item: &&usize| match &payment.payer {
            Payer::Among(parties) => parties.contains(&accounts.items[**item].party),
            Payer::Anyone => true,
            Payer::Unknown => false,
        };
        let mut equal = items_of_amount
            .get(&payment.amount)
            .into_iter()
            .flatten()
            .filter(is_payers)
            .take(COMPARED)
            .peekable();
        equal.peek().is_some() && equal.all(|&item| !accounts.may_pay(number, item))
    };
    unmatched.iter().copied().filter(is_ruled_out).collect()
}
