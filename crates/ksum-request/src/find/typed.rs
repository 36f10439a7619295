//! The numbers in a request, as people type them or as a program gives them.

use ksum::internal::MessageKind;
use ksum::{Error, Message, Number, Setting, message};
use ksum_table::{DecimalMark, parse_amounts};
use serde::{Deserialize, Serialize};

use crate::read::parse_target;

/// A target or a tolerance. In JSON it is a text, or `{"exact": "1.25"}`.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged)]
pub enum GivenNumber {
    /// Such as `$4,125.82` or `2%`. How it is read depends on the decimal mark.
    Typed(String),
    /// A number that a program had already.
    Exact {
        /// Its value.
        exact: Number,
    },
}

/// What the rows of a match must add up to in a further column.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged)]
pub enum GivenAlso {
    /// `C=T` or `C=T:E`, where C names a column of the table.
    Typed(String),
    /// For a column that is handed over with the request.
    Parts {
        /// The total.
        target: GivenNumber,
        /// How far the sum may miss it.
        tolerance: Option<GivenNumber>,
    },
}

/// How far a sum may miss its target.
#[derive(Clone, Debug, PartialEq)]
pub enum Tolerance {
    /// By this amount.
    Absolute(Number),
    /// By this fraction of the target's size.
    Relative(Number),
}

impl From<String> for GivenNumber {
    fn from(text: String) -> Self {
        GivenNumber::Typed(text)
    }
}

impl From<String> for GivenAlso {
    fn from(text: String) -> Self {
        GivenAlso::Typed(text)
    }
}

impl GivenNumber {
    pub(super) fn amount(&self, decimal: Option<DecimalMark>) -> Result<Number, Error> {
        match self {
            GivenNumber::Typed(text) => parse_target(text, decimal),
            GivenNumber::Exact { exact } => Ok(exact.clone()),
        }
    }

    pub(super) fn tolerance(&self, decimal: Option<DecimalMark>) -> Result<Tolerance, Error> {
        match self {
            GivenNumber::Typed(text) => Tolerance::parse(text, decimal),
            GivenNumber::Exact { exact } => Ok(Tolerance::Absolute(exact.clone())),
        }
    }

    pub(super) fn text(&self) -> Option<&str> {
        match self {
            GivenNumber::Typed(text) => Some(text.trim()),
            GivenNumber::Exact { .. } => None,
        }
    }
}

impl GivenAlso {
    /// The name of the column, which may itself contain `=`.
    pub(super) fn column(&self) -> Option<&str> {
        match self {
            GivenAlso::Typed(text) => text.rsplit_once('=').map(|(column, _)| column.trim()),
            GivenAlso::Parts { .. } => None,
        }
    }

    /// The target and the tolerance.
    pub(super) fn numbers(&self) -> Result<(GivenNumber, Option<GivenNumber>), Error> {
        let text = match self {
            GivenAlso::Typed(text) => text,
            GivenAlso::Parts { target, tolerance } => return Ok((target.clone(), tolerance.clone())),
        };
        let Some((_, total)) = text.rsplit_once('=') else {
            let advice =
                "give a column and its total, such as Weight=120, or with a tolerance, Weight=120:2%";
            return Err(Error::of(MessageKind::InvalidValue, advice));
        };
        let typed = |text: &str| GivenNumber::Typed(text.to_owned());
        Ok(match total.split_once(':') {
            Some((target, tolerance)) => (typed(target), Some(typed(tolerance))),
            None => (typed(total), None),
        })
    }
}

impl Tolerance {
    /// Reads an amount, a percentage such as `2%`, or parts per million such as `5ppm`.
    pub fn parse(text: &str, decimal: Option<DecimalMark>) -> Result<Self, Error> {
        let (number, places) = split_relative_unit(text);
        let number = parse_target(number, decimal)?;
        Ok(match places {
            Some(places) => Tolerance::Relative(&number * &Number::decimal(1, places)),
            None => Tolerance::Absolute(number),
        })
    }
}

/// The number in `2%` or `5ppm`, and the decimal places that its unit stands for.
fn split_relative_unit(text: &str) -> (&str, Option<u32>) {
    let text = text.trim();
    for (unit, places) in [("%", 2), ("ppm", 6), ("ppb", 9)] {
        if let Some((number, ending)) = text.split_at_checked(text.len().saturating_sub(unit.len()))
            && ending.eq_ignore_ascii_case(unit)
        {
            return (number.trim_end(), Some(places));
        }
    }
    (text, None)
}

/// A plain number such as `1.234` has a decimal point in every option, but beside decimal commas the same text
/// is a whole number. This warns of that, for a `text` that was given in `setting`.
pub fn decimal_point_warning(setting: Setting, text: &str) -> Option<Message> {
    let (number, _) = split_relative_unit(text);
    let as_typed: Number = number.parse().ok()?;
    let as_in_file = parse_amounts(&[number], Some(DecimalMark::Comma)).ok()?.pop()?;
    if as_in_file == as_typed {
        return None;
    }
    Some(message!(
        DecimalMark,
        "{} is read with a decimal point, though among the amounts {} would be {}; if you mean that, leave out the point",
        setting,
        number,
        as_in_file.to_string()
    ))
}

/// A number in a flag that takes no amounts of money.
pub fn plain_number(text: &str) -> Result<Number, String> {
    if text.contains(',') {
        return Err("numbers in flags have a decimal point and no grouping, as in 1234.56".into());
    }
    text.replace('\u{2212}', "-").parse().map_err(|cause: Error| cause.to_string())
}
