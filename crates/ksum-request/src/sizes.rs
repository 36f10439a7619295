//! The option `k`.

use std::ops::RangeInclusive;
use std::str::FromStr;

use ksum::Error;
use ksum::internal::MessageKind;
use serde::Deserialize;

use crate::range::parse_range;

/// How many values make a solution: `3`, `2..5`, `..5` or `1..`. In JSON it is such a string, or a number.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "GivenSizes")]
pub struct Sizes(pub RangeInclusive<usize>);

#[derive(Deserialize)]
#[serde(untagged)]
enum GivenSizes {
    One(usize),
    Text(String),
}

impl TryFrom<GivenSizes> for Sizes {
    type Error = Error;

    fn try_from(given: GivenSizes) -> Result<Self, Error> {
        match given {
            GivenSizes::One(k) => Ok(Sizes(k..=k)),
            GivenSizes::Text(text) => text.parse(),
        }
    }
}

impl FromStr for Sizes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let invalid = |cause| Error::of(MessageKind::InvalidValue, cause);
        let Some(sizes) = parse_range(text, 1..=usize::MAX) else {
            return Err(invalid("give a size such as 3, or a range such as 2..5 or ..5"));
        };
        match sizes.into_inner() {
            (0, _) | (_, 0) => Err(invalid("a size must be at least 1")),
            (least, most) if least > most => Err(invalid("the range is empty; put the smaller size first")),
            (least, most) => Ok(Sizes(least..=most)),
        }
    }
}
