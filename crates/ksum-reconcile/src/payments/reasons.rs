//! A match as the final result shows it: which pattern it follows, and the sentence that says so.

use ksum::Number;
use ksum::internal::{ListStyle, counted, listed};

use super::book::Book;
use super::habits::{Habits, Observation, Pattern};
use super::names::Payer;
use super::open::{Open, RunReading};
use super::quotes::Spelling;
use crate::amounts::Units;
use crate::result::{Explanation, Rule};
use crate::select::{Proposal, Selection};

/// Describes proposals in the light of the matches that were chosen.
pub(super) struct Narrator<'a> {
    pub(super) book: &'a Book<'a>,
    pub(super) habits: &'a Habits,
    pub(super) selection: &'a Selection<'a>,
    /// For each item, when it is paid.
    paid_in: Vec<Turn>,
}

/// When a match was made: its day, and its last item. Of two matches on one day, the one that ends at the
/// older item came first.
type Turn = (i32, usize);

fn turn(book: &Book, proposal: &Proposal) -> Turn {
    (
        book.payments[proposal.payments[0]].record.day.unwrap_or(i32::MAX),
        proposal.items[proposal.items.len() - 1],
    )
}

impl<'a> Narrator<'a> {
    pub(super) fn new(book: &'a Book<'a>, habits: &'a Habits, selection: &'a Selection<'a>) -> Self {
        let paid_in = |item: usize| match selection.item_holder(item) {
            Some(holder) => turn(book, holder),
            None if book.is_accepted(item) => (i32::MIN, 0),
            None => (i32::MAX, usize::MAX),
        };
        Narrator { book, habits, selection, paid_in: (0..book.items.len()).map(paid_in).collect() }
    }

    pub(super) fn observe(&self, proposal: &Proposal) -> Observation {
        let reading = self.open(proposal).best_reading(self.book, self.habits, &proposal.items);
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
        let book = self.book;
        let paid: Units = proposal.payments.iter().map(|&payment| book.payments[payment].amount).sum();
        let owed: Units = proposal.items.iter().map(|&item| book.amount(item)).sum();
        let (rule, mut reason) = self.choice_of_items(proposal);
        let (deduction, short) =
            (book.deductions[self.deduction(proposal)], book.scale.number(owed - paid).abs());
        reason += &match deduction.values {
            _ if owed == paid => " The amounts agree exactly.".into(),
            0 => format!(" The amounts agree after a fee of {short}."),
            position => {
                let percent = (&book.options.discounts[position - 1] * &Number::from(100)).to_f64();
                format!(" The amounts agree after a discount of {percent}% ({short}).")
            }
        };
        reason += &self.cautions(proposal);
        let inputs = |mut inputs: Vec<usize>| {
            inputs.sort_unstable();
            inputs
        };
        Explanation {
            rule,
            reason,
            payments: inputs(proposal.payments.iter().map(|&payment| book.payments[payment].input).collect()),
            items: inputs(proposal.items.iter().map(|&item| book.items[item].input).collect()),
            amount: book.scale.number(paid),
            deduction: book.scale.number(owed - paid),
            confidence: proposal.probability,
        }
    }

    fn deduction(&self, proposal: &Proposal) -> usize {
        let fits =
            self.book.fits(proposal.payments[0], &proposal.items).filter(|_| proposal.payments.len() == 1);
        let rates = &self.habits.deductions[self.book.items[proposal.items[0]].party];
        let rate = |deduction: usize| if deduction == 0 { 0.0 } else { rates[deduction] };
        fits.max_by(|&a, &b| rate(a).total_cmp(&rate(b))).unwrap_or(0)
    }

    pub(super) fn turn(&self, proposal: &Proposal) -> Turn {
        turn(self.book, proposal)
    }

    /// The items that were open when the proposal's first payment was made.
    fn open(&self, proposal: &Proposal) -> Open {
        let (book, own) = (self.book, self.turn(proposal));
        let party = book.items[proposal.items[0]].party;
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
            let end = next_own.copied().unwrap_or(book.parties[party].items.end);
            while item < end && is_paid(item) {
                item += 1;
            }
            item
        };
        Open::new(book, proposal.payments[0], party, next_unpaid)
    }

    fn choice_of_items(&self, proposal: &Proposal) -> (Rule, String) {
        let (book, items) = (self.book, &proposal.items[..]);
        let party = book.party_name(book.items[items[0]].party).trim();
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
                1 => format!(" It also pays {}, which it does not quote.", self.label(unquoted[0])),
                _ => format!(" It also pays {}, which it does not quote.", self.labels(&unquoted)),
            };
            return (
                Rule::Reference,
                format!("The payment quotes {}.{others}", listed(&quotes, ListStyle::Prose)),
            );
        }
        let open = self.open(proposal);
        let Some(reading) = open.best_reading(book, self.habits, items) else {
            let chosen = if items.len() == 1 { self.label(items[0]) } else { items.len().to_string() };
            let pool = counted(open.all.len(), "open item");
            let among = if items.len() == 1 { ", one of" } else { " of" };
            return (
                Rule::Subset,
                format!("The payment equals {chosen}{among} the {pool}{of_party}, without quoting any."),
            );
        };
        self.run(&open, reading, items, &of_party)
    }

    fn run(&self, open: &Open, reading: RunReading, items: &[usize], of_party: &str) -> (Rule, String) {
        let (run, credits): (Vec<usize>, Vec<usize>) =
            items.iter().partition(|&&item| reading.has_credits_in_place || self.book.amount(item) > 0);
        let list = if reading.has_credits_in_place { &open.all } else { &open.charges };
        let (first, last) =
            (if reading.pattern == Pattern::Oldest { list[0] } else { run[0] }, run[run.len() - 1]);
        let is_skipped = |item: &usize| (first..last).contains(item) && run.binary_search(item).is_err();
        let skipped: Vec<usize> = list.iter().copied().filter(is_skipped).collect();
        let length = run.len() + skipped.len();
        let (rule, mut text) = match (reading.pattern, length) {
            (Pattern::Oldest, 1) => {
                (Rule::Oldest, format!("the oldest open item{of_party}, {}", self.label(last)))
            }
            (_, 1) => (
                Rule::Subset,
                format!("{}, one of the {} open items{of_party}", self.label(last), open.all.len()),
            ),
            (pattern, _) => {
                let ends = format!("from {} to {}", self.label(first), self.label(last));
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
        /// A reading weaker than this may well be chance, so a reason does not rest on it.
        const LEAST_WEIGHT: f64 = 1.0;
        let (mut phrases, mut unquoted) = (Vec::new(), proposal.items.clone());
        let quotes = proposal.payments.iter().flat_map(|&payment| &self.book.payments[payment].quotes);
        let mut readings: Vec<_> =
            quotes.filter_map(|quote| Some((quote, quote.reading_in(&proposal.items)?))).collect();
        readings.sort_by_key(|(_, reading)| reading.spelling);
        for (quote, reading) in readings {
            if reading.weight < LEAST_WEIGHT || !unquoted.contains(&reading.item) {
                continue;
            }
            let (label, before) = (self.label(reading.item), unquoted.len());
            let reference = |item: usize| &self.book.items[item].record.reference;
            unquoted.retain(|&item| reference(item) != reference(reading.item));
            phrases.push(match (reading.spelling, before - unquoted.len()) {
                (Spelling::Exact, 1) => label,
                (Spelling::Exact, items) => format!("{label} ({items} items)"),
                (Spelling::CutShort, _) => format!("{label} (cut short to {})", quote.text),
                (Spelling::Mistyped, _) => format!("{label} (mistyped as {})", quote.text),
            });
        }
        (phrases, unquoted)
    }

    fn cautions(&self, proposal: &Proposal) -> String {
        let book = self.book;
        let mut text = String::new();
        let payers = || proposal.payments.iter().map(|&payment| &book.payments[payment].payer);
        if payers().any(|payer| *payer == Payer::Unknown) {
            text += " The payer's name is not that of the items' party.";
        } else if book.parties.len() > 1 && payers().any(|payer| *payer == Payer::Anyone) {
            text += " A payment with no payer's name was tried on each party.";
        }
        let ignored = ignored_quotes(book, &proposal.payments, &proposal.items);
        if !ignored.is_empty() {
            text +=
                &format!(" The payment also quotes {}, which this match leaves out.", self.labels(&ignored));
        }
        text
    }

    /// An item's reference, or else its amount.
    fn label(&self, item: usize) -> String {
        let record = self.book.items[item].record;
        match record.reference.trim() {
            "" => format!("the item of {}", self.book.scale.number(self.book.amount(item))),
            reference => reference.to_owned(),
        }
    }

    fn labels(&self, items: &[usize]) -> String {
        listed(items.iter().map(|&item| self.label(item)), ListStyle::Prose)
    }
}

/// The items that the payments clearly quote, where no reading of that quote is among `items`.
pub(super) fn ignored_quotes(book: &Book, payments: &[usize], items: &[usize]) -> Vec<usize> {
    let quotes = payments.iter().flat_map(|&payment| &book.payments[payment].quotes);
    quotes
        .filter(|quote| quote.reading_in(items).is_none())
        .filter_map(|quote| quote.exact_items().next())
        .collect()
}
