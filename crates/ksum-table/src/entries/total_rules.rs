//! The rules that tell a row of totals from an entry, such as a payment to a firm called Total.
//!
//! A rule holds for a row if the row has one of its labels and all of its facts. `totals` finds the facts.
//! No rule rests on arithmetic alone, because 5 + 6 = 11 happens by chance.

use super::labels::Label::{self, *};
use Fact::*;

/// Something that is true of a row.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fact {
    /// Its amount is the sum of the rows above, of a group of them, or of their debits or their credits.
    AddsUp,
    /// It has a debit and a credit, which no entry has, and they are the sums of the two sides.
    AddsUpBothSides,
    Zero,
    /// Its cell for the amount holds no number.
    NoNumber,
    /// It lacks the date or other cells that the entries have.
    Unusual,
    /// No row in the middle of the table was unusual and yet an entry.
    EntriesAreRegular,
    /// It has no date in any column.
    Undated,
    /// It has no date, and it is not a full row with a name before the label.
    UnlikeEntry,
    /// Its label stands where entries have their date.
    LabelForDate,
    /// No ordinary entry follows it.
    Closing,
    BelowEntries,
    /// A balance above it was kept, such as the opening balance.
    BelowBalance,
    /// The row just above it was left out.
    BelowTotal,
}

struct Rule {
    labels: &'static [Label],
    facts: &'static [Fact],
}

const ANY_LABEL: &[Label] = &[];

/// A row with a label is left out if any of these holds.
#[rustfmt::skip]
const LEAVE_OUT: &[Rule] = &[
    Rule { labels: &[Total, Subtotal, Turnover], facts: &[AddsUp] },
    Rule { labels: &[Total, Turnover, Balance],  facts: &[Closing, Unusual, BelowEntries] },
    Rule { labels: &[Total],                     facts: &[Closing, UnlikeEntry] },
    Rule { labels: &[Subtotal],                  facts: &[Undated] },
    Rule { labels: &[Turnover],                  facts: &[Closing, Zero] },
    Rule { labels: &[PossibleTotal],             facts: &[AddsUp, Undated] },
    Rule { labels: &[PossibleTotal],             facts: &[AddsUp, Unusual] },
    Rule { labels: &[PossibleTotal],             facts: &[LabelForDate, BelowEntries] },
    Rule { labels: &[Statistic],                 facts: &[Closing, BelowTotal, UnlikeEntry] },
    Rule { labels: &[ClosingBalance],            facts: &[] },
    Rule { labels: &[Balance, OpeningBalance],   facts: &[AddsUp, UnlikeEntry] },
    Rule { labels: &[Balance, OpeningBalance],   facts: &[Closing, NoNumber] },
    Rule { labels: &[Balance, PossibleBalance],  facts: &[AddsUp, Closing, BelowBalance] },
    Rule { labels: &[PossibleBalance],           facts: &[AddsUp, Unusual] },
    Rule { labels: &[PossibleBalance],           facts: &[Closing, Unusual, BelowEntries, LabelForDate] },
];

/// A row with a label that stays gets a note if any of these holds.
#[rustfmt::skip]
const KEEP_WITH_NOTE: &[Rule] = &[
    Rule { labels: &[Total, Balance, OpeningBalance, PossibleBalance], facts: &[] },
    Rule { labels: &[Turnover], facts: &[Closing] },
    Rule { labels: ANY_LABEL,   facts: &[AddsUp] },
    Rule { labels: ANY_LABEL,   facts: &[Unusual] },
    Rule { labels: ANY_LABEL,   facts: &[Closing, UnlikeEntry] },
];

/// A row with no label is left out if it has all the facts of one of these.
const LEAVE_OUT_UNLABELLED: &[&[Fact]] = &[&[AddsUpBothSides], &[AddsUp, Unusual, EntriesAreRegular]];

/// The facts of one row.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    /// A bit for each [`Fact`].
    bits: u32,
}

impl Facts {
    pub(super) fn set(&mut self, fact: Fact, holds: bool) {
        self.bits |= u32::from(holds) << fact as u32;
    }

    pub(super) fn has(self, fact: Fact) -> bool {
        self.bits >> fact as u32 & 1 == 1
    }

    fn has_all(self, facts: &[Fact]) -> bool {
        facts.iter().all(|&fact| self.has(fact))
    }

    fn meets_any(self, rules: &[Rule], label: Label) -> bool {
        let is_for_label = |rule: &Rule| rule.labels.is_empty() || rule.labels.contains(&label);
        rules.iter().any(|rule| is_for_label(rule) && self.has_all(rule.facts))
    }

    pub(super) fn leave_out(self, label: Option<Label>) -> bool {
        match label {
            Some(label) => self.meets_any(LEAVE_OUT, label),
            None => LEAVE_OUT_UNLABELLED.iter().any(|facts| self.has_all(facts)),
        }
    }

    pub(super) fn need_note(self, label: Label) -> bool {
        self.meets_any(KEEP_WITH_NOTE, label)
    }
}
