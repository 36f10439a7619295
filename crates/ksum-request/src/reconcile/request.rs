//! The request as plain data, and the rules of matching that it states.

use ksum::internal::MessageKind;
use ksum::{Error, Message, Number, Setting};
use ksum_reconcile::Options;
use serde::{Deserialize, Serialize};

use crate::range::parse_range;
use crate::read::parse_target;

/// The positions of the two tables in a [`Pair`]. One ledger counts as the items.
pub(super) const PAYMENTS: usize = 0;
pub(super) const ITEMS: usize = 1;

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
    /// The days from an item to its payment, or the span of a group: `A..B`, or `N` for `0..N`.
    pub days: Option<String>,
    /// The items in a match: `K`, `A..B`, `..B` or `A..`.
    pub k: Option<String>,
    /// The fees, one of which may have been taken from a payment.
    pub fee: Vec<String>,
    /// The discounts, such as `2%`, one of which may have been taken from each positive item of a match.
    pub discount: Vec<String>,
    /// The most payments in which one item may be paid.
    pub split: Option<usize>,
    /// The column of amounts.
    pub column: Option<Pair>,
    /// The sheet of a workbook.
    pub sheet: Option<Pair>,
    /// The decimal mark: `point` or `comma`.
    pub decimal: Option<Pair>,
    /// The column of debits.
    pub debit: Option<Pair>,
    /// The column of credits.
    pub credit: Option<Pair>,
    /// How stored floats count: `binary` or `decimal`.
    pub floats: Option<Pair>,
    /// The column that marks debits and credits.
    pub sign_column: Option<Pair>,
    /// The mark that makes an amount negative.
    pub negative: Option<Pair>,
    /// Tests on rows. Each is for the tables that have its column, or starts with `payments:` or `items:`.
    pub r#where: Vec<String>,
    /// The rows to keep.
    pub rows: Option<Pair>,
    /// Where to leave out hidden rows: `both`, `payments` or `items`.
    pub visible: Option<String>,
    /// The decimal places to round amounts to.
    pub round: Option<Pair>,
    /// The order of day and month: `dmy` or `mdy`.
    pub dates: Option<Pair>,
}

/// A value for the payments and one for the items.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Pair {
    /// As in a flag: `A=B`, `A=` or `=B`, or one value for both.
    Typed(String),
    /// Each on its own, so that it may contain `=`.
    Each([Option<String>; 2]),
}

impl From<&str> for Pair {
    fn from(text: &str) -> Self {
        Pair::Typed(text.into())
    }
}

impl Pair {
    /// The value, if it is one for both tables.
    pub(super) fn shared(&self) -> Option<&str> {
        match self {
            Pair::Typed(text) if !text.contains('=') => Some(text),
            _ => None,
        }
    }

    pub(super) fn side(&self, side: usize) -> Option<&str> {
        let value = match self {
            Pair::Typed(text) => {
                Some(text.split_once('=').map_or(&text[..], |(first, second)| [first, second][side]))
            }
            Pair::Each(values) => values[side].as_deref(),
        };
        value.map(str::trim).filter(|value| !value.is_empty())
    }
}

impl ReconcileRequest {
    pub(super) fn pairs(&self) -> [(&'static str, &Option<Pair>); 14] {
        [
            ("by", &self.by),
            ("reference", &self.reference),
            ("date", &self.date),
            ("column", &self.column),
            ("sheet", &self.sheet),
            ("decimal", &self.decimal),
            ("debit", &self.debit),
            ("credit", &self.credit),
            ("floats", &self.floats),
            ("sign_column", &self.sign_column),
            ("negative", &self.negative),
            ("rows", &self.rows),
            ("round", &self.round),
            ("dates", &self.dates),
        ]
    }

    pub(super) fn options(&self) -> Result<Options, Error> {
        let mut options = Options::new().split(self.split.unwrap_or(1));
        if let Some(text) = &self.days {
            let days = match text.trim().parse() {
                Ok(most) => Some(0..=most),
                Err(_) => parse_range(text, 0..=i32::MAX),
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
        if let Some(places) = self.round.as_ref().and_then(|round| round.side(ITEMS)?.parse().ok()) {
            options = options.discount_places(places);
        }
        Ok(options)
    }
}

pub(super) fn bad_value(name: &'static str, text: &str, expected: &str) -> Error {
    let message = Message::of(MessageKind::BadOption, "").then_setting(Setting::to(name, text));
    Error::from(message.then(format_args!(" is not valid: give {expected}")))
}
