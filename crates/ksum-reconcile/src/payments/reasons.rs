//! A match as the final result shows it: which pattern it follows, and the sentence that says so.

use ksum::Number;
use ksum::internal::{ListStyle, counted, listed};

use super::accounts::{Accounts, Deduction};
use super::leftovers::QuotedGroup;
use super::objections::{LEAST_READING_WEIGHT, Objection, objections};
use super::open::{OpenItems, RunReading};
use super::priors::{Observation, Pattern, Priors};
use super::quotes::Spelling;
use crate::names::Payer;
use crate::result::{Difference, Explanation, Rule};
use crate::select::{Proposal, Selection};
use crate::text::shown;

/// A reason gives at most this many objections, so that it stays short enough to read.
const MAX_OBJECTIONS: usize = 4;

/// Describes proposals in the light of the matches that were chosen.
pub(super) struct Explainer<'a> {
    pub(super) accounts: &'a Accounts<'a>,
    pub(super) priors: &'a Priors,
    pub(super) selection: &'a Selection<'a>,
    /// For each item, whether it is accepted or in a plain pair.
    is_paid_outside: &'a [bool],
    /// For each item, when it is paid.
    paid_in: Vec<Turn>,
}

/// When a match was made: its day, and its last item. Of two matches on one day, the one that ends at the
/// older item came first.
type Turn = (i32, usize);

fn turn(accounts: &Accounts, proposal: &Proposal) -> Turn {
    (
        accounts.payments[proposal.payments[0]].record.day.unwrap_or(i32::MAX),
        proposal.items[proposal.items.len() - 1],
    )
}

impl<'a> Explainer<'a> {
    pub(super) fn new(
        accounts: &'a Accounts<'a>,
        priors: &'a Priors,
        selection: &'a Selection<'a>,
        is_paid_outside: &'a [bool],
    ) -> Self {
        let paid_in = |item: usize| match selection.item_holder(item) {
            Some(holder) => turn(accounts, holder),
            None if accounts.is_accepted(item) => (i32::MIN, 0),
            None => (i32::MAX, usize::MAX),
        };
        let paid_in = (0..accounts.items.len()).map(paid_in).collect();
        Explainer { accounts, priors, selection, is_paid_outside, paid_in }
    }

    /// Whether the proposal was settled before the passes, without regard to the order of the items.
    pub(super) fn is_plain_pair(&self, proposal: &Proposal) -> bool {
        self.is_paid_outside[proposal.items[0]]
    }

    pub(super) fn observe(&self, proposal: &Proposal) -> Observation {
        let mut reading = None;
        if !self.is_plain_pair(proposal) {
            reading = self.open(proposal).best_reading(self.accounts, self.priors, &proposal.items);
        }
        let pattern = reading.map_or(Pattern::Scattered, |reading| reading.pattern);
        Observation {
            pattern: if proposal.payments.len() > 1 { Pattern::Split } else { pattern },
            skips: reading.map_or(0, |reading| reading.skips),
            size: proposal.items.len(),
            deduction: self.deduction(proposal),
            last_item: proposal.items[proposal.items.len() - 1],
            probability: proposal.probability,
        }
    }

    pub(super) fn explain(&self, proposal: &Proposal) -> Explanation {
        let accounts = self.accounts;
        let paid = accounts.paid(&proposal.payments);
        let owed = accounts.owed(&proposal.items);
        let (rule, mut reason) = self.choice_of_items(proposal);
        let short = accounts.scale.number(owed - paid).abs();
        reason += &match accounts.deductions[self.deduction(proposal)] {
            _ if owed == paid => " The amounts agree exactly.".into(),
            Deduction::Fee(_) => format!(" The amounts agree after a fee of {short}."),
            Deduction::DiscountOnEach(discount) | Deduction::DiscountOnTotal(discount) => {
                let percent = (&accounts.options.discounts[discount] * &Number::from(100)).to_f64();
                format!(" The amounts agree after a discount of {percent}% ({short}).")
            }
        };
        if proposal.payments.len() == 1
            && accounts.payments[proposal.payments[0]].is_duplicated
            && !proposal.is_confirmed()
        {
            reason += " Another payment has the same amount and quote, so it may have been paid twice.";
        }
        let is_nameless = |&payment: &usize| accounts.payments[payment].payer == Payer::Anyone;
        if accounts.parties.len() > 1 && proposal.payments.iter().any(is_nameless) {
            reason += " A payment with no payer's name was tried on each party.";
        }
        reason +=
            &self.against(&objections(accounts, &proposal.payments, &proposal.items), proposal.items[0]);
        Explanation {
            rule,
            reason,
            payments: accounts.payment_inputs(&proposal.payments),
            items: accounts.item_inputs(&proposal.items),
            amount: accounts.scale.number(paid),
            deduction: accounts.scale.number(owed - paid),
            confidence: proposal.confidence(),
        }
    }

    pub(super) fn difference(&self, group: &QuotedGroup) -> Difference {
        let accounts = self.accounts;
        let paid = accounts.paid(&group.payments);
        let gap = group.gap(accounts);
        let (subject, verb) = match group.payments.len() {
            1 => ("The payment quotes".to_owned(), "is"),
            count => (format!("{count} payments quote"), "together they are"),
        };
        let mut labels: Vec<String> = group.items.iter().map(|&item| self.label(item)).collect();
        labels.dedup();
        let items = listed(labels, ListStyle::Prose);
        let direction = if gap.signum() == paid.signum() { "short" } else { "over" };
        let size = accounts.scale.number(gap).abs();
        let mut reason = format!("{subject} {items}, but {verb} {size} {direction}.");
        reason += &self.against(&objections(accounts, &group.payments, &group.items), group.items[0]);
        Difference {
            payments: accounts.payment_inputs(&group.payments),
            items: accounts.item_inputs(&group.items),
            amount: accounts.scale.number(paid),
            gap: accounts.scale.number(gap),
            reason,
        }
    }

    fn deduction(&self, proposal: &Proposal) -> usize {
        let fits = self
            .accounts
            .fits(proposal.payments[0], &proposal.items)
            .filter(|_| proposal.payments.len() == 1);
        let rates = &self.priors.deductions[self.accounts.items[proposal.items[0]].party];
        let rate = |deduction: usize| if deduction == 0 { 0.0 } else { rates[deduction] };
        fits.max_by(|&a, &b| rate(a).total_cmp(&rate(b))).unwrap_or(0)
    }

    pub(super) fn turn(&self, proposal: &Proposal) -> Turn {
        turn(self.accounts, proposal)
    }

    /// The items that were open when the proposal's first payment was made.
    fn open(&self, proposal: &Proposal) -> OpenItems {
        let (accounts, own) = (self.accounts, self.turn(proposal));
        let party = accounts.items[proposal.items[0]].party;
        let next_unpaid = |mut item: usize| {
            let is_own = |item: usize| {
                proposal.items.binary_search(&item).is_ok()
                    || self
                        .selection
                        .item_holder(item)
                        .is_some_and(|other| other.payments == proposal.payments)
            };
            // Only a match of the same day can be the proposal's rival for the same payment.
            let is_paid =
                |item: usize| self.paid_in[item] < own && !(self.paid_in[item].0 == own.0 && is_own(item));
            let next_own = proposal.items.get(proposal.items.partition_point(|&it| it < item));
            let end = next_own.copied().unwrap_or(accounts.parties[party].items.end);
            while item < end && is_paid(item) {
                item += 1;
            }
            item
        };
        OpenItems::new(accounts, proposal.payments[0], party, next_unpaid)
    }

    fn choice_of_items(&self, proposal: &Proposal) -> (Rule, String) {
        let (accounts, items) = (self.accounts, &proposal.items[..]);
        let party = shown(accounts.party_name(accounts.items[items[0]].party));
        let of_party = if party.is_empty() { String::new() } else { format!(" of {party}") };
        let (quotes, unquoted) = self.quotes(proposal);
        if proposal.payments.len() > 1 {
            let quoted = if quotes.is_empty() { "" } else { ", which is quoted" };
            let (parts, item) = (proposal.payments.len(), self.label(items[0]));
            return (Rule::Split, format!("{parts} payments together pay {item}{of_party}{quoted}."));
        }
        if !quotes.is_empty() {
            let others = match unquoted.len() {
                0 => String::new(),
                _ => format!(" It also pays {}, which it does not quote.", self.labels(&unquoted)),
            };
            return (
                Rule::Reference,
                format!("The payment quotes {}.{others}", listed(&quotes, ListStyle::Prose)),
            );
        }
        if self.is_plain_pair(proposal) {
            let age = match accounts.lag(proposal.payments[0], items[0]) {
                Some(0) => ", which has the same date".to_owned(),
                Some(days @ 1..) => format!(", which is {} older", counted(days, "day")),
                _ => String::new(),
            };
            return (Rule::Subset, format!("The payment equals {}{of_party}{age}.", self.label(items[0])));
        }
        let open = self.open(proposal);
        let Some(reading) = open.best_reading(accounts, self.priors, items) else {
            let chosen = if items.len() == 1 { self.label(items[0]) } else { items.len().to_string() };
            let pool = counted(open.all.len(), "open item");
            let among = if items.len() == 1 { ", one of" } else { " of" };
            return (Rule::Subset, format!("The payment equals {chosen}{among} the {pool}{of_party}."));
        };
        self.run(&open, reading, items, &of_party)
    }

    fn run(&self, open: &OpenItems, reading: RunReading, items: &[usize], of_party: &str) -> (Rule, String) {
        let (run, credits): (Vec<usize>, Vec<usize>) =
            items.iter().partition(|&&item| reading.has_credits_in_place || self.accounts.amount(item) > 0);
        let list = if reading.has_credits_in_place { &open.all } else { &open.charges };
        let (first, last) =
            (if reading.pattern == Pattern::Oldest { list[0] } else { run[0] }, run[run.len() - 1]);
        let is_skipped = |item: &usize| (first..last).contains(item) && run.binary_search(item).is_err();
        let mut skipped: Vec<usize> = list.iter().copied().filter(is_skipped).collect();
        let length = run.len() + skipped.len();
        let (rule, mut text) = match (reading.pattern, length) {
            (Pattern::Oldest, 1) => {
                (Rule::Oldest, format!("the oldest open item{of_party}, {}", self.label(last)))
            }
            // Naming what a short run leaves out would say less than naming its items.
            (Pattern::Oldest, _) if run.len() <= skipped.len() => {
                let text = format!("{}, among the {length} oldest open items{of_party}", self.labels(&run));
                skipped.clear();
                (Rule::OldestSkipping, text)
            }
            (_, 1) => (
                Rule::Subset,
                format!("{}, one of the {} open items{of_party}", self.label(last), open.all.len()),
            ),
            (pattern, _) => {
                let joint = if length == 2 { ["", "and"] } else { ["from ", "to"] };
                let ends = format!("{}{} {} {}", joint[0], self.label(first), joint[1], self.label(last));
                match pattern {
                    Pattern::Oldest if skipped.is_empty() => {
                        (Rule::Oldest, format!("the {length} oldest open items{of_party}, {ends}"))
                    }
                    Pattern::Oldest => {
                        (Rule::OldestSkipping, format!("the {length} oldest open items{of_party}, {ends}"))
                    }
                    _ => (Rule::Run, format!("{length} consecutive open items{of_party}, {ends}")),
                }
            }
        };
        if !skipped.is_empty() {
            text += &format!(", except {}", self.labels(&skipped));
        }
        if !credits.is_empty() {
            text += &format!(", less the credit {}", self.labels(&credits));
        }
        (rule, format!("The payment equals {text}."))
    }

    /// How the payments quote the proposal's items, and the items that they do not quote.
    fn quotes(&self, proposal: &Proposal) -> (Vec<String>, Vec<usize>) {
        let mut phrases = Vec::new();
        let mut unquoted = proposal.items.clone();
        let quotes = proposal.payments.iter().flat_map(|&payment| &self.accounts.payments[payment].quotes);
        for &item in quotes.clone().flat_map(|quote| &quote.elsewhere) {
            if let Ok(at) = unquoted.binary_search(&item) {
                phrases.push(self.label(unquoted.remove(at)));
            }
        }
        let mut readings: Vec<_> =
            quotes.filter_map(|quote| Some((quote, quote.reading_in(&proposal.items)?))).collect();
        readings.sort_by_key(|(_, reading)| reading.spelling);
        for (quote, reading) in readings {
            let is_weak = reading.weight < LEAST_READING_WEIGHT && !quote.is_foreign;
            if is_weak || !unquoted.contains(&reading.item) {
                continue;
            }
            let (label, before) = (self.label(reading.item), unquoted.len());
            let reference = |item: usize| &self.accounts.items[item].record.reference;
            unquoted.retain(|&item| reference(item) != reference(reading.item));
            phrases.push(match (reading.spelling, before - unquoted.len()) {
                (Spelling::Exact, 1) => label,
                (Spelling::Exact, items) => format!("{label} ({items} items)"),
                (Spelling::CutShort, _) => format!("{label} (cut short to {})", shown(&quote.text)),
                (Spelling::Mistyped, _) => format!("{label} (mistyped as {})", shown(&quote.text)),
            });
        }
        (phrases, unquoted)
    }

    /// A sentence for each kind of objection, each after a space. `item` is any of the match's.
    fn against(&self, objections: &[Objection], item: usize) -> String {
        let accounts = self.accounts;
        let party = shown(accounts.party_name(accounts.items[item].party));
        let mut sentences: Vec<String> = Vec::new();
        let mut left_out = Vec::new();
        let mut foreign = Vec::new();
        for &objection in objections {
            let sentence = match objection {
                Objection::UnknownPayer if party.is_empty() => "The payer's name is that of no party.".into(),
                Objection::UnknownPayer => format!("The payer's name is not that of {party}."),
                Objection::OtherParty(other) => {
                    format!(
                        "The payer's name is that of another party, {}.",
                        shown(accounts.party_name(other))
                    )
                }
                Objection::LooseName => format!("The payer's name only resembles that of {party}."),
                Objection::QuotedItemLeftOut(item) => {
                    left_out.push(item);
                    continue;
                }
                Objection::ForeignQuote(quote) => match quote.elsewhere.first() {
                    Some(&other) => {
                        let owner = shown(accounts.party_name(accounts.items[other].party));
                        format!(
                            "But the payment quotes {}, which is an item of another party, {owner}.",
                            self.label(other)
                        )
                    }
                    None => {
                        foreign.push(shown(&quote.text));
                        continue;
                    }
                },
                Objection::OnlyNearQuote(quote) => {
                    format!(
                        "But {} may be another invoice, such as one that is already paid.",
                        shown(&quote.text)
                    )
                }
                Objection::ReversedPayment(amount) => {
                    format!(
                        "A payment of {} follows it, so it may have bounced.",
                        accounts.scale.number(amount)
                    )
                }
                Objection::Reversal => {
                    "It may be the return of an earlier payment of the opposite amount.".into()
                }
                Objection::LongBeforeItem(days) => {
                    format!("But the payment is {days} days older than the item.")
                }
                Objection::RepeatedNumber(item) => {
                    format!("The number {} occurs twice among the items.", self.label(item))
                }
                Objection::ReversedItem(item) => {
                    let reversal = accounts.items[item].reversal.expect("the item is reversed");
                    format!(
                        "{} may have been cancelled by {}.",
                        capitalised(self.label(item)),
                        self.label(reversal)
                    )
                }
                Objection::RepeatedItem(item) => {
                    format!(
                        "{} occurs more than once among the items, with the same amount.",
                        self.label(item)
                    )
                }
            };
            if !sentences.contains(&sentence) {
                sentences.push(sentence);
            }
        }
        if !left_out.is_empty() {
            sentences
                .push(format!("But the payment quotes {}, which this leaves out.", self.labels(&left_out)));
        }
        if !foreign.is_empty() {
            let verb = if foreign.len() == 1 { "is" } else { "are" };
            let quotes = listed(&foreign, ListStyle::Prose);
            sentences
                .push(format!("But the payment quotes {quotes}, which {verb} not among the open items."));
        }
        sentences.iter().take(MAX_OBJECTIONS).flat_map(|sentence| [" ", sentence]).collect()
    }

    /// An item's reference, or else its amount.
    fn label(&self, item: usize) -> String {
        let record = self.accounts.items[item].record;
        match record.reference.trim() {
            "" => format!("the item of {}", self.accounts.scale.number(self.accounts.amount(item))),
            reference => shown(reference),
        }
    }

    fn labels(&self, items: &[usize]) -> String {
        listed(items.iter().map(|&item| self.label(item)), ListStyle::Prose)
    }
}

/// A label at the start of a sentence. A reference keeps its own case.
fn capitalised(label: String) -> String {
    label.strip_prefix("the item").map_or(label.clone(), |rest| format!("The item{rest}"))
}
