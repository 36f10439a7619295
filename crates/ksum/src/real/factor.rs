//! The irrational part of a term.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::number::Integer;

/// The most digits of the integer under a square root. A guess at more than anyone needs.
pub(super) const MAX_RADICAND_DIGITS: usize = 10_000;
/// The most characters in a name. A guess at more than anyone needs.
const MAX_NAME: usize = 64;

/// An irrational factor of a term. In text it is `sqrt(2)` or the name.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Factor {
    /// The square root of this positive integer.
    Sqrt(Integer),
    /// A real number that only the oracle knows, such as `pi`.
    Named(Arc<str>),
}

impl Factor {
    /// The factor with this name, unless the text is not a name, or is one that means "not a number".
    pub(super) fn named(name: &str) -> Option<Self> {
        let is_word = name.starts_with(char::is_alphabetic) && name.chars().all(is_name_character);
        let is_reserved =
            ["sqrt", "nan", "inf", "infinity"].iter().any(|word| name.eq_ignore_ascii_case(word));
        if !is_word || is_reserved || name.chars().count() > MAX_NAME {
            return None;
        }
        Some(Factor::Named(name.into()))
    }
}

pub(super) fn is_name_character(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || character == '_'
}

impl fmt::Display for Factor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Factor::Sqrt(radicand) => write!(formatter, "sqrt({radicand})"),
            Factor::Named(name) => formatter.write_str(name),
        }
    }
}

impl Serialize for Factor {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Factor {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let factor = match text.strip_prefix("sqrt(").and_then(|rest| rest.strip_suffix(')')) {
            Some(digits) if digits.len() > MAX_RADICAND_DIGITS => None,
            Some(digits) => {
                digits.parse().ok().filter(|radicand| *radicand > Integer::ZERO).map(Factor::Sqrt)
            }
            None => Factor::named(&text),
        };
        factor.ok_or_else(|| serde::de::Error::custom("a factor is a name or the square root of an integer"))
    }
}
