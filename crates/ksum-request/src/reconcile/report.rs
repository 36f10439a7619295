//! The result of a reconciliation, with rows numbered as in the user's files.

use ksum::{Message, Number, Stop};
use ksum_reconcile::{Rule, Status, Totals};
use serde::Serialize;

use super::columns::ChosenColumns;
use super::decisions::KnownPayer;
use super::settle::Settlement;

/// The command's JSON.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    /// Oldest first.
    pub matches: Vec<Match>,
    /// The rows of the payments that are in no match.
    pub unmatched_payments: Vec<u64>,
    /// The rows of the items that are in no match.
    pub open_items: Vec<u64>,
    /// The unmatched rows that have explanations, none of them good enough to suggest.
    pub ambiguous: Vec<Ambiguous>,
    /// The rows that belong together by their references, but do not add up.
    pub differences: Vec<Difference>,
    /// The unmatched payments (in one ledger, open rows) for which not every set of rows was tried, or too many fit.
    pub unsearched: Vec<u64>,
    /// The rows that came from the kept workbook, and not from the files.
    pub carried: Carried,
    /// The control totals.
    pub totals: Totals,
    /// The columns that were used.
    pub columns: ChosenColumns,
    /// Whether one file's signs were reversed.
    pub reversed: bool,
    /// Whether the files were compared as two sets of books.
    #[serde(skip)]
    pub books: bool,
    /// Whether the run came to its end.
    pub complete: bool,
    /// Why it did not: `time`, `memory` or `cancelled`.
    pub stop: Option<&'static str>,
    /// The same, for an exit status.
    #[serde(skip)]
    pub stopped_by: Option<Stop>,
    /// What the user should know, starting with how the tables were read.
    #[serde(skip)]
    pub notes: Vec<Message>,
    /// Each table's amounts as they were reconciled.
    #[serde(skip)]
    pub(super) amounts: [Vec<Number>; 2],
    /// The amounts of each table's rows that are in no match.
    #[serde(skip)]
    pub(super) outstanding: [Vec<Number>; 2],
    #[serde(skip)]
    pub(super) settlements: Vec<Settlement>,
    /// For the Payers sheet.
    #[serde(skip)]
    pub(super) payers: Vec<KnownPayer>,
}

/// Carried rows are numbered on from their file's last row.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Carried {
    /// The rows among the payments.
    pub payments: Vec<u64>,
    /// The rows among the items.
    pub items: Vec<u64>,
}

/// Rows that agree exactly: payments + deduction = items.
#[derive(Clone, Debug, Serialize)]
pub struct Alternative {
    /// Its kind.
    pub rule: Rule,
    /// Why these rows go together.
    pub reason: String,
    /// The rows of its payments. In one ledger there are none.
    pub payments: Vec<u64>,
    /// The rows of its items.
    pub items: Vec<u64>,
    /// The sum of the payments. In one ledger, the sum of the positive rows.
    pub amount: Number,
    /// The fee or the discounts.
    pub deduction: Number,
    /// The estimated chance that it is right, rounded down to four places.
    pub confidence: f64,
}

/// An explanation that was chosen.
#[derive(Clone, Debug, Serialize)]
pub struct Match {
    /// Whether it is safe to post.
    pub status: Status,
    /// Its rows and its reason.
    #[serde(flatten)]
    pub chosen: Alternative,
    /// The next best explanations of a suggested match.
    pub alternatives: Vec<Alternative>,
    /// The deduction, if it is a difference that a person wrote off. Otherwise zero.
    pub written_off: Number,
    /// What a part payment leaves open. Otherwise zero.
    pub remaining: Number,
    /// The row of the item that stays open for that.
    pub remaining_item: Option<u64>,
}

/// An unmatched row with its best explanations. It uses no rows.
#[derive(Clone, Debug, Serialize)]
pub struct Ambiguous {
    /// The payment's row; `None` in one ledger.
    pub payment: Option<u64>,
    /// In one ledger, the earliest row of the alternatives.
    pub item: Option<u64>,
    /// Best first.
    pub alternatives: Vec<Alternative>,
}

/// Rows that belong together by their references, but do not add up. It uses no rows.
#[derive(Clone, Debug, Serialize)]
pub struct Difference {
    /// The rows of its payments.
    pub payments: Vec<u64>,
    /// The rows of its items.
    pub items: Vec<u64>,
    /// The sum of the payments.
    pub amount: Number,
    /// The items minus the payments.
    pub gap: Number,
    /// Why these rows go together.
    pub reason: String,
}
