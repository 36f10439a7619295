//! The request as plain data, and the rules of matching that it states.

use ksum::{Error, Number};
use ksum_reconcile::Options;
use serde::{Deserialize, Serialize};

use super::pair::{Pair, bad_value};
use super::readings::Readings;
use crate::range::parse_range;
use crate::read::parse_target;

/// What to reconcile, and by which rules. Each field is named after its flag; docs/reference/reconcile.md
/// describes them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ReconcileRequest {
    /// The column of the party, or `none`.
    pub by: Option<Pair>,
    /// The column of references, or `none`.
    pub reference: Option<Pair>,
    /// The column of dates, or `none`.
    pub date: Option<Pair>,
    /// The days from an item to its payment, or the span of a group: `A..B`, or `N` for `0..N`. In two
    /// books, `N` is that many days either way.
    pub days: Option<String>,
    /// The items in a match: `K`, `A..B`, `..B` or `A..`.
    pub k: Option<String>,
    /// The fees, one of which may have been taken from a payment.
    pub fee: Vec<String>,
    /// The discounts, such as `2%`, one of which may have been taken from each positive item of a match.
    pub discount: Vec<String>,
    /// The most payments in which one item may be paid.
    pub split: Option<usize>,
    /// Whether the two files record the same transactions, as a bank statement and a cash book do.
    pub books: bool,
    /// Whether the files have opposite signs. By default the data decides.
    pub reverse: Option<bool>,
    /// Whether to add the rows that the kept workbook left over.
    pub carry: bool,
    /// How each file is read.
    #[serde(skip_deserializing)]
    pub read: Readings,
}

impl ReconcileRequest {
    pub(super) fn options(&self) -> Result<Options, Error> {
        let mut options = Options::new().split(self.split.unwrap_or(1));
        if let Some(text) = &self.days {
            let days = match text.trim().parse() {
                Ok(most) if self.books => Some(i32::saturating_neg(most)..=most),
                Ok(most) => Some(0..=most),
                Err(_) => parse_range(text, if self.books { i32::MIN } else { 0 }..=i32::MAX),
            };
            options = options.days(days.ok_or_else(|| {
                bad_value("days", text, "a number of days such as 10, or a range such as 0..120")
            })?);
        }
        if let Some(text) = &self.k {
            let sizes = parse_range(text, 1..=usize::MAX);
            options =
                options.sizes(sizes.ok_or_else(|| {
                    bad_value("k", text, "a size such as 3, or a range such as 2..5 or ..8")
                })?);
        }
        for text in &self.fee {
            options = options.fee(
                parse_target(text, None)
                    .map_err(|_| bad_value("fee", text, "an amount such as 15 or 12.50"))?,
            );
        }
        for text in &self.discount {
            let percent = text.trim().strip_suffix('%').and_then(|percent| percent.parse::<Number>().ok());
            let percent =
                percent.ok_or_else(|| bad_value("discount", text, "a percentage such as 2% or 1.5%"))?;
            options = options.discount(&percent * &Number::decimal(1, 2));
        }
        if let Some(places) = self.read.items.round {
            options = options.discount_places(places);
        }
        Ok(options)
    }
}
