//! One bound of a prism as a form, whether it was found by a tournament or comes from the anchor.

use crate::form::Linear;
use crate::number::Sign;
use crate::proof::step::{Anchor, Bounds, Level};

/// A form that is not negative on the prism, and that bounds one coordinate from one side.
pub(in crate::cell) struct PrismSide {
    pub(in crate::cell) form: Linear,
    /// Its sign, unless it may be either zero or positive.
    pub(in crate::cell) sign: Option<Sign>,
}

impl PrismSide {
    /// The level's floor for a positive `slope`, and its ceiling for a negative one.
    pub(in crate::cell) fn of(level: &Level, slope: Sign, anchor: &Anchor) -> Self {
        let bound = match &level.bounds {
            Bounds::On(form) => {
                return PrismSide {
                    form: form.clone().times(form.slope(level.coordinate) * slope),
                    sign: Some(Sign::Zero),
                };
            }
            Bounds::Between { floor, .. } if slope == Sign::Positive => floor,
            Bounds::Between { ceiling, .. } => ceiling,
        };
        match bound {
            Some(form) => PrismSide { form: form.clone(), sign: Some(Sign::Positive) },
            None => PrismSide::of_anchor(level.coordinate, slope, anchor),
        }
    }

    /// What holds without any bound: the coordinate lies between zero and ±t.
    pub(super) fn of_anchor(coordinate: usize, slope: Sign, anchor: &Anchor) -> Self {
        match anchor.signs.0[coordinate] * slope {
            Sign::Negative => PrismSide { form: &anchor.scale() - &anchor.magnitude(coordinate), sign: None },
            sign => PrismSide { form: Linear::coordinate(coordinate).times(slope), sign: Some(sign) },
        }
    }
}
