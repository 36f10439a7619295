//! The boxes of the zoom engine's proof steps, as plain data.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::form::Linear;
use crate::number::{Integer, Number};

/// An interval for each coordinate of a frame, in units of a scale t.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cuboid {
    /// Without one, the coordinates are the problem's own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) frame: Option<Frame>,
    /// The form t, which is positive. Without one, every interval is the point zero.
    pub(crate) scale: Option<Linear>,
    /// The low and the high end. An interval is open, or a single point.
    pub(crate) intervals: Vec<[Dyadic; 2]>,
}

/// New coordinates y. They *carry* a row h if h(y) and `factor`·h(x) are the same form.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Frame {
    #[serde(with = "as_text")]
    pub(crate) factor: Integer,
    pub(crate) forms: Vec<Linear>,
    /// A change of basis: in h(y), coordinate i then stands for this form in y, and not for y\[i\] itself.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) inverse: Option<Vec<Linear>>,
}

/// The number m·2^e. In JSON it is `["m", e]`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Dyadic(#[serde(with = "as_text")] pub(crate) Integer, pub(crate) i32);

impl Cuboid {
    /// The form that an interval bounds.
    pub(crate) fn coordinate(&self, at: usize) -> Linear {
        self.frame.as_ref().map_or_else(|| Linear::coordinate(at), |frame| frame.forms[at].clone())
    }
}

impl Frame {
    /// The forms `factor`·x − y. The frame carries the rows that are zero on them.
    pub(crate) fn remainders(&self) -> Vec<Linear> {
        (0..self.forms.len()).map(|at| self.remainder(at)).collect()
    }

    /// The remainder of one coordinate.
    pub(crate) fn remainder(&self, at: usize) -> Linear {
        let in_y = self.inverse.as_ref().map(|inverse| inverse[at].substituted(&self.forms));
        Linear::coordinate(at).combine(
            &self.factor,
            in_y.as_ref().unwrap_or(&self.forms[at]),
            &Integer::NEG_ONE,
        )
    }
}

impl Dyadic {
    /// m·2^e in lowest terms.
    pub(crate) fn new(mantissa: Integer, exponent: i32) -> Self {
        match mantissa.trailing_zeros() {
            Some(zeros) => Dyadic(mantissa >> zeros, exponent + zeros as i32),
            None => Dyadic::default(),
        }
    }

    /// The number over 2^`exponent`, which must not be above its own exponent.
    pub(crate) fn in_units(&self, exponent: i32) -> Integer {
        &self.0 << (self.1 - exponent) as usize
    }

    /// A positive multiple of `form` − `self`·`scale`.
    pub(crate) fn below(&self, form: &Linear, scale: &Linear) -> Linear {
        let exponent = self.1.min(0);
        form.combine(&(Integer::ONE << -exponent as usize), scale, &-self.in_units(exponent))
    }
}

/// An integer as a string, which JSON readers do not round.
mod as_text {
    use super::*;

    pub(super) fn serialize<S: Serializer>(integer: &Integer, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(integer)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Integer, D::Error> {
        let number = Number::deserialize(deserializer)?;
        if !number.denominator().is_one() {
            return Err(serde::de::Error::custom("a box's mantissas and factor are integers"));
        }
        Ok(number.numerator().clone())
    }
}
