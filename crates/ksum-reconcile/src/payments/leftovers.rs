//! What can still be said of the unmatched payments: a stranger has paid an item, many equal amounts go in
//! order, or the amounts differ from what is quoted.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::accounts::Accounts;
use super::quotes::Quote;
use crate::amounts::Units;
use crate::names::Payer;
use crate::pairs::{LEAST_INTERCHANGEABLE, pair_in_order};
use crate::select::{Proposal, Selection};

/// The chance that a payment is for the items that it quotes and equals, although the name is another's. A
/// guess.
const PAID_BY_STRANGER: f64 = 0.8;
/// Where no name backs it up, a quote must be this telling, as a number of four digits is. A guess.
const LEAST_STRENGTH_WITHOUT_NAME: f64 = 1000.0;

/// Payments, and the open items that they quote. Both ascend.
pub(super) struct QuotedGroup {
    pub(super) payments: Vec<usize>,
    pub(super) items: Vec<usize>,
}

impl QuotedGroup {
    /// The items minus the payments.
    pub(super) fn gap(&self, accounts: &Accounts) -> Units {
        accounts.owed(&self.items) - accounts.paid(&self.payments)
    }
}

/// The matches in which someone other than the party quotes its items, and pays just their amount.
pub(super) fn paid_by_strangers(accounts: &Accounts, selection: &Selection) -> Vec<Proposal> {
    let mut is_taken = vec![false; accounts.items.len()];
    let mut proposals = Vec::new();
    for payment in (0..accounts.payments.len()).filter(|&it| selection.payment_holder(it).is_none()) {
        let items = quoted_items(accounts, selection, payment);
        let Some(party) = items.first().map(|&item| accounts.items[item].party) else { continue };
        let is_stranger = match &accounts.payments[payment].payer {
            Payer::Among(parties) => !parties.contains(&party),
            Payer::Anyone => false,
            Payer::Unknown => true,
        };
        let is_possible = |&item: &usize| {
            !is_taken[item] && accounts.items[item].party == party && accounts.may_pay(payment, item)
        };
        if is_stranger
            && items.iter().all(is_possible)
            && accounts.options.sizes.contains(&items.len())
            && accounts.fits(payment, &items).next().is_some()
            && !accounts.is_rejected(&[payment], &items)
        {
            items.iter().for_each(|&item| is_taken[item] = true);
            proposals.push(Proposal::new(vec![payment], items, PAID_BY_STRANGER, false));
        }
    }
    proposals
}

/// Pairs, from the oldest, the unmatched payments and items of an amount that recurs so often that no single
/// pair stands out.
pub(super) fn interchangeable_pairs(accounts: &Accounts, selection: &Selection) -> Vec<Proposal> {
    let mut open: BTreeMap<(usize, Units), [Vec<usize>; 2]> = BTreeMap::new();
    for (number, payment) in accounts.payments.iter().enumerate() {
        if let Some(party) = accounts.only_party(number)
            && payment.quotes.is_empty()
            && selection.payment_holder(number).is_none()
        {
            open.entry((party, payment.amount)).or_default()[0].push(number);
        }
    }
    for (number, item) in accounts.items.iter().enumerate() {
        if let Some([_, items]) = open.get_mut(&(item.party, accounts.amount(number)))
            && selection.item_holder(number).is_none()
            && !accounts.is_accepted(number)
        {
            items.push(number);
        }
    }
    let earliest = accounts.options.days.as_ref().map_or(0, |days| i64::from(*days.start()));
    let compare = |payment: usize, item: usize| match accounts.lag(payment, item) {
        Some(lag) if !accounts.may_pay(payment, item) => lag.cmp(&earliest),
        _ => Ordering::Equal,
    };
    let mut proposals = Vec::new();
    for [payments, items] in
        open.values().filter(|lists| lists.iter().all(|rows| rows.len() >= LEAST_INTERCHANGEABLE))
    {
        let probability = 1.0 / payments.len().max(items.len()) as f64;
        for [payment, item] in pair_in_order([payments, items], compare) {
            if accounts.options.sizes.contains(&1) && !accounts.is_rejected(&[payment], &[item]) {
                proposals.push(Proposal::new(vec![payment], vec![item], probability, true));
            }
        }
    }
    proposals
}

/// The payments that quote open items and are not matched to them. Those that share an item are one group.
pub(super) fn quoted_groups(accounts: &Accounts, selection: &Selection) -> Vec<QuotedGroup> {
    // Each group is kept under its latest payment.
    let mut groups: BTreeMap<usize, QuotedGroup> = BTreeMap::new();
    let mut group_of_item: BTreeMap<usize, usize> = BTreeMap::new();
    for (number, payment) in accounts.payments.iter().enumerate() {
        // A suggestion that ignores all the payment's quotes is no better than a difference.
        let follows_quotes = |proposal: &Proposal| {
            payment.quotes.iter().any(|quote| quote.reading_in(&proposal.items).is_some())
        };
        let is_explained =
            selection.payment_holder(number).is_some_and(|it| it.is_confirmed() || follows_quotes(it));
        if is_explained || payment.is_reversed || payment.is_reversal {
            continue;
        }
        let items = quoted_items(accounts, selection, number);
        if !items.is_empty() && accounts.owed(&items).signum() == payment.amount.signum() {
            let mut group = QuotedGroup { payments: vec![number], items: items.clone() };
            for earlier in items.iter().filter_map(|item| groups.remove(group_of_item.get(item)?)) {
                group.payments.extend(earlier.payments);
                group.items.extend(earlier.items);
            }
            group.payments.sort_unstable();
            group.items.sort_unstable();
            group.items.dedup();
            group_of_item.extend(group.items.iter().map(|&item| (item, number)));
            groups.insert(number, group);
        }
    }
    let mut groups: Vec<QuotedGroup> = groups.into_values().collect();
    groups.retain(|group| !accounts.is_rejected(&group.payments, &group.items));
    // One of several payments that equals the items by itself is a matter for a match, and not for a
    // difference.
    groups.retain(|group| group.payments.iter().all(|&it| accounts.fits(it, &group.items).next().is_none()));
    groups.sort_by_key(|group| group.payments[0]);
    groups
}

/// The items that the payment quotes exactly, and that are in no match. They ascend.
fn quoted_items(accounts: &Accounts, selection: &Selection, payment: usize) -> Vec<usize> {
    let payment = &accounts.payments[payment];
    let is_telling = |quote: &&Quote| {
        let is_strong =
            quote.readings.iter().any(|reading| reading.weight >= LEAST_STRENGTH_WITHOUT_NAME.ln());
        !quote.is_cut_off && (matches!(payment.payer, Payer::Among(_)) || is_strong)
    };
    let mut items = Vec::new();
    for quote in payment.quotes.iter().filter(is_telling) {
        let mut meant: Vec<usize> = quote.exact_items().chain(quote.elsewhere.iter().copied()).collect();
        meant.retain(|&item| selection.item_holder(item).is_none() && !accounts.is_accepted(item));
        let identity = |item: usize| (accounts.items[item].party, &accounts.items[item].record.reference);
        if meant.iter().all(|&item| identity(item) == identity(meant[0])) {
            // An item that is listed twice is owed once.
            let mut amounts = BTreeSet::new();
            meant.retain(|&item| amounts.insert(accounts.amount(item)) || !accounts.items[item].is_repeated);
            items.extend(meant);
        }
    }
    items.sort_unstable();
    items.dedup();
    items
}
