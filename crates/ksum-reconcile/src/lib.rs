//! Matches payments to open items, and says which matches are safe to post.
//!
//! Among thousands of invoices, almost any payment equals the sum of some of them, so a sum that fits is weak
//! evidence. This crate weighs each explanation against the other explanations, against the other payments'
//! claims on the same items, and against luck. Amounts are exact; floats only rank and grade the matches.
//!
//! | To | use |
//! | --- | --- |
//! | apply receipts to invoices, or payouts to sales | [`apply_payments`] |
//! | compare two records of the same transactions, such as a bank statement and a cash book | [`compare_books`] |
//! | find the rows of one ledger that cancel | [`clear_ledger`] |
//!
//! ```
//! use ksum_reconcile::{Options, Record, Rule, Status, apply_payments};
//!
//! let invoices = [("INV-101", "412.37"), ("INV-102", "96.10"), ("INV-103", "1870.55")]
//!     .map(|(number, amount)| Record::new(amount.parse().unwrap()).reference(number));
//! let receipts = [Record::new("2282.92".parse()?).reference("invoices 101 and 103")];
//!
//! let result = apply_payments(&receipts, &invoices, &Options::new(), &mut |_| ())?;
//! let found = &result.matches[0];
//! assert_eq!((found.status, found.explanation.rule), (Status::Confirmed, Rule::Reference));
//! assert_eq!((&found.explanation.items[..], &result.open_items[..]), (&[0, 2][..], &[1][..]));
//! # Ok::<(), ksum::Error>(())
//! ```

mod amounts;
mod beam;
mod books;
mod contest;
mod context;
mod decisions;
mod ledger;
mod luck;
mod names;
mod options;
mod pairs;
mod payments;
mod record;
mod result;
mod select;
mod text;

pub use books::compare_books;
pub use ledger::clear_ledger;
pub use options::{Options, Progress};
pub use payments::{
    QuoteCounts, apply_payments, are_signs_opposite, count_explained_payments, count_named_payments,
    count_quoting_payments,
};
pub use record::Record;
pub use result::{
    Ambiguous, Difference, Explanation, Hint, Match, Reconciliation, Rule, Status, Subtotal, Totals,
};
