//! What the quotes of the unmatched payments still say: a stranger has paid an item, or the amounts differ.

use std::collections::BTreeMap;

use super::accounts::Accounts;
use super::quotes::Quote;
use crate::amounts::Units;
use crate::names::Payer;
use crate::select::{Proposal, Selection};

/// The chance that a payment is for the items that it quotes and equals, although the name is another's. A guess.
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

/// The payments that quote open items and are not matched to them. Those that quote the same items are one group.
pub(super) fn quoted_groups(accounts: &Accounts, selection: &Selection) -> Vec<QuotedGroup> {
    let mut payments_of_items: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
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
            payments_of_items.entry(items).or_default().push(number);
        }
    }
    let mut groups: Vec<QuotedGroup> =
        payments_of_items.into_iter().map(|(items, payments)| QuotedGroup { payments, items }).collect();
    groups.retain(|group| !accounts.is_rejected(&group.payments, &group.items));
    // One of several payments that equals the items by itself is a matter for a match, and not for a difference.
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
            meant.dedup_by_key(|item| accounts.amount(*item));
            items.extend(meant);
        }
    }
    items.sort_unstable();
    items.dedup();
    items
}
