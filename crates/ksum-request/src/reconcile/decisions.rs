//! What a person decided, and how the Review sheet stores it.
//!
//! Each line of the sheet has a hidden key: the format's version, then the fingerprints of its payments and of
//! its items, as in `v1 3f2a… / 9c41… 77b0…`. A long key goes on in further columns.

use std::collections::HashMap;

use ksum::internal::MessageKind;
use ksum::{Error, Message};
use serde::{Deserialize, Serialize};

use super::pair::{ITEMS, PAYMENTS};
use super::rows::Rows;
use super::tables::Tables;
use crate::read::{ReadOptions, Table};

pub(super) const REVIEW_SHEET: &str = "Review";
pub(super) const ACCEPT_COLUMN: &str = "Accept";
const VERSION: &str = "v1";
/// A cell holds 32,767 characters.
const FINGERPRINTS_IN_A_CELL: usize = 1200;
const YES: &[&str] =
    &["yes", "y", "x", "1", "true", "ok", "accept", "accepted", "ja", "oui", "si", "sí", "✓", "✔"];
const NO: &[&str] = &["no", "n", "0", "false", "reject", "rejected", "nein", "non", "nee"];

/// A person's verdict on a match or an alternative.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Decision {
    /// An accepted match is confirmed. A rejected one is not offered again.
    pub accept: bool,
    /// The row numbers of its payments. In one ledger there are none.
    pub payments: Vec<u64>,
    /// The row numbers of its items.
    pub items: Vec<u64>,
}

/// The name of the column that holds this part of the keys, from 0.
pub(super) fn key_column(part: usize) -> String {
    if part == 0 { "Key".into() } else { format!("Key {}", part + 1) }
}

/// The cells of the key for rows with these fingerprints.
pub(super) fn key_cells<'a>(
    payments: impl Iterator<Item = &'a str>,
    items: impl Iterator<Item = &'a str>,
) -> Vec<String> {
    let words: Vec<&str> = [VERSION].into_iter().chain(payments).chain(["/"]).chain(items).collect();
    words.chunks(FINGERPRINTS_IN_A_CELL).map(|words| words.join(" ")).collect()
}

/// Reads the Accept column of an earlier result's Review sheet, and finds each decision's rows in `tables`
/// by their content. It is an error if such a row has changed or is gone.
pub fn read_decisions(name: &str, bytes: &[u8], tables: &Tables) -> Result<Vec<Decision>, Error> {
    tables.each().try_for_each(|(_, table)| table.amounts().map(drop))?;
    let not_a_result = || {
        let text = format!(
            "{name} is not a workbook that a reconciliation wrote: it needs its Review sheet, with the Accept column and the hidden Key column"
        );
        Error::of(MessageKind::NotAResult, text)
    };
    let review = match ReadOptions::new().sheet(REVIEW_SHEET).read_plain_table(name, bytes) {
        Err(error)
            if error.message().is(MessageKind::NotAWorkbook)
                || error.message().is(MessageKind::UnknownSheet) =>
        {
            return Err(not_a_result());
        }
        review => review?,
    };
    let column = |name: &str| review.column_names().iter().position(|it| it == name);
    let keys: Vec<usize> = (0..).map_while(|part| column(&key_column(part))).collect();
    let Some(accept) = column(ACCEPT_COLUMN).filter(|_| !keys.is_empty()) else {
        return if review.is_empty() { Ok(Vec::new()) } else { Err(not_a_result()) };
    };
    let rows = Rows::of(tables).map(|rows| -> HashMap<String, u64> {
        rows.iter()
            .flat_map(|rows| rows.fingerprints().into_iter().zip(rows.table.rows().iter().copied()))
            .collect()
    });
    let (mut decisions, mut accepted_on) = (Vec::new(), HashMap::new());
    for line in 0..review.len() {
        let verdict = review.text(line, accept).trim().to_lowercase();
        if verdict.is_empty() {
            continue;
        }
        if !YES.contains(&&*verdict) && !NO.contains(&&*verdict) {
            return Err(failure(
                &review,
                line,
                format!("{verdict:?} is not a decision; write yes or no, or leave it empty"),
            ));
        }
        let key = keys.iter().map(|&column| review.text(line, column)).collect::<Vec<_>>().join(" ");
        let Some((payments, items)) =
            key.strip_prefix(VERSION).filter(|it| it.starts_with(' ')).and_then(|it| it.split_once('/'))
        else {
            return Err(failure(
                &review,
                line,
                "its hidden Key is missing or damaged, or comes from a newer version".into(),
            ));
        };
        let find = |side: usize, fingerprints: &str| -> Result<Vec<u64>, Error> {
            let table =
                tables.each().find(|it| it.0 == side).map_or("the payments", |(_, table)| table.name());
            let changed = || {
                failure(
                    &review,
                    line,
                    format!(
                        "a row of this match has changed in {table}, or is gone; restore the row, or clear this Accept cell"
                    ),
                )
            };
            fingerprints
                .split_whitespace()
                .map(|it| rows[side].get(it).copied().ok_or_else(changed))
                .collect()
        };
        let decision = Decision {
            accept: YES.contains(&&*verdict),
            payments: find(PAYMENTS, payments)?,
            items: find(ITEMS, items)?,
        };
        let used = (decision.payments.iter().map(|&row| (PAYMENTS, row)))
            .chain(decision.items.iter().map(|&row| (ITEMS, row)));
        if let Some(other) = used.filter(|_| decision.accept).find_map(|row| accepted_on.insert(row, line)) {
            let other = review.rows()[other];
            return Err(failure(
                &review,
                line,
                format!(
                    "it uses a payment or an item that the accepted row {other} uses too; accept only one"
                ),
            ));
        }
        decisions.push(decision);
    }
    Ok(decisions)
}

fn failure(review: &Table, line: usize, cause: String) -> Error {
    let row = review.rows()[line];
    Error::from(
        Message::of(MessageKind::InvalidDecision, format!("{}, row {row}: {cause}", review.name()))
            .with_rows([row]),
    )
}
