//! The rules of a reconciliation, and its progress.

use std::ops::RangeInclusive;

use ksum::{Error, Limits, Number, Setting, Sign, message};
use serde::Serialize;

/// Each fee or discount multiplies both the work and the sums that fit by luck.
const MAX_DEDUCTIONS: usize = 100;

/// What may count as a match. By default: any number of items, no deductions, and no item paid in parts.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) days: Option<RangeInclusive<i32>>,
    pub(crate) sizes: RangeInclusive<usize>,
    pub(crate) fees: Vec<Number>,
    pub(crate) discounts: Vec<Number>,
    pub(crate) discount_places: Option<u32>,
    pub(crate) split: usize,
    /// Pairs of a payer's name and a party's.
    pub(crate) known_payers: Vec<(String, String)>,
    pub(crate) are_names_optional: bool,
    pub(crate) accepted: Vec<(Rows, Gap)>,
    pub(crate) held: Vec<Rows>,
    pub(crate) rejected: Vec<Rows>,
    pub(crate) limits: Limits,
}

/// The positions of a match's records in the input.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    pub(crate) payments: Vec<usize>,
    pub(crate) items: Vec<usize>,
}

/// What becomes of the amount by which an accepted match's items exceed its payments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Gap {
    Deducted,
    WrittenOff,
    LeftOpen,
}

/// How far a reconciliation has come. It makes several passes, and may end before the last.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Progress {
    /// The running pass, from 1.
    pub pass: usize,
    /// The most passes that it will make.
    pub passes: usize,
    /// Roughly how much of the whole is done, from 0 to 1.
    pub fraction: f64,
    /// The matches that are settled so far.
    pub matched: usize,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            days: None,
            sizes: 1..=usize::MAX,
            fees: Vec::new(),
            discounts: Vec::new(),
            discount_places: None,
            split: 1,
            known_payers: Vec::new(),
            are_names_optional: false,
            accepted: Vec::new(),
            held: Vec::new(),
            rejected: Vec::new(),
            limits: Limits::new(),
        }
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many days after each of its items a payment may be. In one ledger, the days from a group's first
    /// row to its last. In two books, the first book's date minus the second's. By default a payment is no earlier than its items, unless it quotes them.
    pub fn days(mut self, days: RangeInclusive<i32>) -> Self {
        self.days = Some(days);
        self
    }

    /// How many items a match may have.
    pub fn sizes(mut self, sizes: RangeInclusive<usize>) -> Self {
        self.sizes = sizes;
        self
    }

    /// Adds a fee that may have been taken from a payment.
    pub fn fee(mut self, fee: Number) -> Self {
        self.fees.push(fee);
        self
    }

    /// Adds a discount, such as 0.02, that may have been taken from a match. It may be rounded on each positive
    /// item, on the total, or on the net amount.
    pub fn discount(mut self, rate: Number) -> Self {
        self.discounts.push(rate);
        self
    }

    /// Rounds discounts to this many places. The default is the places that the amounts really use.
    pub fn discount_places(mut self, places: u32) -> Self {
        self.discount_places = Some(places);
        self
    }

    /// One item may be paid in up to this many payments.
    pub fn split(mut self, parts: usize) -> Self {
        self.split = parts;
        self
    }

    /// Says that payments from `name` may be for the items of `party`, as when a parent company pays.
    ///
    /// The name is then recognised like the party's own. One of a single word counts only as the whole text, and
    /// one that is given for several parties confirms nothing without a quote. It has no effect if `party` has
    /// no items.
    pub fn payer(mut self, name: impl Into<String>, party: impl Into<String>) -> Self {
        self.known_payers.push((name.into(), party.into()));
        self
    }

    /// Says that the payments' parties are a bank's narratives, most of which name nobody. One that names no
    /// party then counts as empty. By default it is a stranger's name.
    pub fn optional_names(mut self, are_optional: bool) -> Self {
        self.are_names_optional = are_optional;
        self
    }

    /// Confirms this match, given by positions in the input. Any difference counts as its deduction.
    pub fn accept(mut self, payments: Vec<usize>, items: Vec<usize>) -> Self {
        self.accepted.push((Rows { payments, items }, Gap::Deducted));
        self
    }

    /// Confirms this match, and writes off its difference. That counts as its deduction too.
    pub fn write_off(mut self, payments: Vec<usize>, items: Vec<usize>) -> Self {
        self.accepted.push((Rows { payments, items }, Gap::WrittenOff));
        self
    }

    /// Confirms this match as a part payment. The last of `items` stays open for the rest, which must not be
    /// more than its amount.
    pub fn accept_part(mut self, payments: Vec<usize>, items: Vec<usize>) -> Self {
        self.accepted.push((Rows { payments, items }, Gap::LeftOpen));
        self
    }

    /// Keeps these records out of every match but an accepted one, as while a person looks into them.
    pub fn hold(mut self, payments: Vec<usize>, items: Vec<usize>) -> Self {
        self.held.push(Rows { payments, items });
        self
    }

    /// Never offers this match, nor the same one with identical records in other positions.
    pub fn reject(mut self, payments: Vec<usize>, items: Vec<usize>) -> Self {
        self.rejected.push(Rows { payments, items });
        self
    }

    /// The time limit, the cancel switch, and the memory of each subset search. One thread does the work.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// The name of an option that is set, and has a meaning only for payments and items.
    pub(crate) fn payment_option(&self) -> Option<&'static str> {
        if !self.fees.is_empty() {
            Some("fee")
        } else if !self.discounts.is_empty() {
            Some("discount")
        } else if self.split > 1 {
            Some("split")
        } else {
            None
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let invalid = |name, rule: &str| Err(invalid_option(name, rule));
        let is_rate = |rate: &Number| rate.sign() == Sign::Positive && *rate < Number::from(1);
        if self.days.as_ref().is_some_and(RangeInclusive::is_empty) {
            invalid("days", "is an empty range; put the smaller number first")
        } else if self.sizes.is_empty() || *self.sizes.start() == 0 {
            invalid("k", "must be a range of sizes from 1 up, the smaller first")
        } else if self.fees.iter().any(|fee| fee.sign() == Sign::Negative) {
            invalid("fee", "cannot be negative")
        } else if !self.discounts.iter().all(is_rate) {
            invalid("discount", "must be above 0% and below 100%")
        } else if self.fees.len() + self.discounts.len() > MAX_DEDUCTIONS {
            invalid("fee", &format!("and the discounts may have at most {MAX_DEDUCTIONS} values together"))
        } else if self.split == 0 {
            invalid("split", "must be at least 1")
        } else {
            Ok(())
        }
    }
}

/// The error that the option `name` breaks `rule`, which is the rest of a sentence.
pub(crate) fn invalid_option(name: &'static str, rule: &str) -> Error {
    message!(InvalidOption, "{} {}", Setting::named(name), rule).into()
}
