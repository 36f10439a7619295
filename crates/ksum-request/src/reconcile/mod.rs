//! Reconciliation of tables: payments against open items, or one ledger against itself.
//!
//! A [`ReconcileRequest`] is used in three steps, so that a front end can show the columns before it runs:
//! [`read`](ReconcileRequest::read), [`choose`](ReconcileRequest::choose) and [`run`](ReconcileRequest::run).
//! The [`Report`] is the command's JSON, and writes the workbook whose Review sheet [`read_decisions`] reads.

mod columns;
mod decisions;
mod notes;
mod pair;
mod readings;
mod report;
mod request;
mod rows;
mod run;
mod tables;
mod workbook;

pub use columns::{Choice, Columns, FileColumns};
pub use decisions::{Decision, read_decisions};
pub use ksum_reconcile::{Progress, Rule, Status, Subtotal, Totals};
pub use pair::Pair;
pub use readings::Readings;
pub use report::{Alternative, Ambiguous, Match, Report, SummaryLine};
pub use request::ReconcileRequest;
pub use tables::{TableSource, Tables};
