//! An option that has a value for each of the two tables.

use ksum::{Error, Setting, message};
use serde::{Deserialize, Serialize};

/// The positions of the two tables in a [`Pair`]. One ledger counts as the items.
pub(super) const PAYMENTS: usize = 0;
pub(super) const ITEMS: usize = 1;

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

    /// Refuses a value for the payments that is not the items' too, since one ledger has no payments.
    pub(super) fn check_one_ledger(&self, name: &'static str) -> Result<(), Error> {
        match self.side(PAYMENTS) {
            Some(first) if Some(first) != self.side(ITEMS) => {
                let text = format!("{first}={}", self.side(ITEMS).unwrap_or(""));
                Err(bad_value(name, &text, "one value, since there is only one ledger"))
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn bad_value(name: &'static str, text: &str, expected: &str) -> Error {
    message!(BadOption, "{} is not valid: give {}", Setting::to(name, text), expected).into()
}
