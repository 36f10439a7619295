//! Evidence against a match, in its own rows. A match with an objection is never confirmed.
//!
//! As in record linkage (Fellegi and Sunter, "A theory for record linkage"), a field may agree, be absent or
//! disagree. An objection is a field that disagrees, or a row that another row puts in doubt.

use super::accounts::Accounts;
use super::priors::LONG_RUN;
use super::quotes::{Quote, Resemblance, Spelling};
use crate::amounts::Units;
use crate::names::Payer;

/// A reading weaker than this logarithm may well be chance, so nothing is said to rest on it. A guess.
pub(super) const LEAST_READING_WEIGHT: f64 = 1.0;
/// A payment in advance is seldom more days than this before its invoice. A guess.
const MAX_DAYS_IN_ADVANCE: i64 = 120;

#[derive(Clone, Copy, Debug)]
pub(super) enum Objection<'a> {
    /// The payer's name is none of the parties'.
    UnknownPayer,
    /// The payer's name is that of this other party.
    OtherParty(usize),
    /// The payer's name only resembles the party's, and no item is quoted.
    LooseName,
    /// The payment quotes this item, which the match leaves out.
    QuotedItemLeftOut(usize),
    /// The payment quotes something that is not among the payer's open items.
    ForeignQuote(&'a Quote),
    /// The match needs this quote to be a slip, and no quote is exact. In a dense series, almost every slip
    /// of one digit is another real number.
    OnlyNearQuote(&'a Quote),
    /// A later payment of this amount takes the payment back, or may do so.
    ReversedPayment(Units),
    /// The payment takes back an earlier one.
    Reversal,
    /// The payment is this many days older than an item that it quotes, whose number may have been used
    /// again.
    LongBeforeItem(i64),
    /// The payment quotes this item, but one that the match leaves out has the same number.
    RepeatedNumber(usize),
    /// A later item, which the match leaves out, cancels this one.
    ReversedItem(usize),
    /// Another item has this one's party, number and amount.
    RepeatedItem(usize),
}

/// `items` ascend, and are of one party.
pub(super) fn objections<'a>(
    accounts: &'a Accounts,
    payments: &[usize],
    items: &[usize],
) -> Vec<Objection<'a>> {
    let mut found = Vec::new();
    let party = accounts.items[items[0]].party;
    let has = |item: usize| items.binary_search(&item).is_ok();
    let quotes = || payments.iter().flat_map(|&payment| &accounts.payments[payment].quotes);
    let has_exact_quote = quotes().any(|quote| quote.exact_items().any(has));
    let is_quoted = |item: usize| quotes().any(|quote| quote.exact_items().any(|quoted| quoted == item));
    // Then a further number is more likely a telephone's than an invoice's.
    let are_all_quoted = || items.iter().all(|&item| is_quoted(item));
    for &number in payments {
        let payment = &accounts.payments[number];
        match &payment.payer {
            Payer::Unknown => found.push(Objection::UnknownPayer),
            Payer::Among(parties) if !parties.contains(&party) => {
                found.push(Objection::OtherParty(parties[0]))
            }
            Payer::Among(_) if payment.is_named_loosely && !has_exact_quote => {
                found.push(Objection::LooseName)
            }
            _ => {}
        }
        if payment.is_reversed {
            found.push(Objection::ReversedPayment(-payment.amount));
        } else if let Some(amount) = payment.possible_reversal {
            found.push(Objection::ReversedPayment(amount));
        } else if payment.is_reversal {
            found.push(Objection::Reversal);
        }
        let lag = accounts.lag(number, items[items.len() - 1]).unwrap_or(0);
        if accounts.options.days.is_none() && lag < -MAX_DAYS_IN_ADVANCE {
            found.push(Objection::LongBeforeItem(-lag));
        }
    }
    for quote in quotes().filter(|quote| !(quote.is_cut_off && has_exact_quote)) {
        let reading = quote.reading_in(items);
        if reading.is_some_and(|it| it.spelling == Spelling::Exact)
            || quote.elsewhere.iter().any(|&it| has(it))
        {
            continue;
        }
        // Among exact quotes, a slip may well give the number of some other party's item.
        let is_slip =
            |item: usize| reading.is_some() && has_exact_quote && accounts.items[item].party != party;
        if let Some(item) = quote.exact_items().find(|&item| !is_slip(item)) {
            found.push(Objection::QuotedItemLeftOut(item));
        } else if let Some(reading) = reading {
            let is_needed = reading.spelling == Spelling::Mistyped && reading.weight >= LEAST_READING_WEIGHT;
            if !has_exact_quote && (quote.is_foreign || is_needed) {
                found.push(Objection::OnlyNearQuote(quote));
            }
        } else if quote.is_foreign && (quote.resemblance == Resemblance::Clear || !are_all_quoted()) {
            found.push(Objection::ForeignQuote(quote));
        }
    }
    // In a long run of sales, refunds and equal sales under one batch number are ordinary.
    if items.len() <= LONG_RUN {
        for &number in items {
            let item = &accounts.items[number];
            if item.reversal.is_some_and(|reversal| !has(reversal)) {
                found.push(Objection::ReversedItem(number));
            }
            if item.is_repeated {
                found.push(Objection::RepeatedItem(number));
            } else if item.namesake.is_some_and(|other| !has(other) && !accounts.is_accepted(other))
                && is_quoted(number)
            {
                found.push(Objection::RepeatedNumber(number));
            }
        }
    }
    found
}
