//! Exact amounts as machine integers: each is a count of the smallest unit that occurs, such as a cent.

use ksum::internal::MessageKind;
use ksum::{Error, Integer, Notation, Number, Sign};

pub(crate) type Units = i128;

/// With at most this many digits in an amount, the sum of 2^32 amounts fits in [`Units`].
const MAX_DIGITS: u32 = 28;

/// Converts between numbers and [`Units`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    places: u32,
    /// Whether a positive count of units stands for a negative number.
    is_reversed: bool,
}

impl Scale {
    /// The coarsest scale on which all of `numbers` are whole.
    pub(crate) fn of<'a>(numbers: impl IntoIterator<Item = &'a Number>) -> Result<Self, Error> {
        let mut places = 0;
        for number in numbers {
            let written = match number.notation() {
                Notation::Decimal(written) => written.min(MAX_DIGITS),
                _ => 0,
            };
            let is_enough = |&places: &u32| (power_of_ten(places) % number.denominator()).is_zero();
            places = (places.max(written)..=MAX_DIGITS).find(is_enough).ok_or_else(|| too_long(number))?;
        }
        Ok(Scale { places, is_reversed: false })
    }

    pub(crate) fn places(self) -> u32 {
        self.places
    }

    pub(crate) fn with_at_least(self, places: u32) -> Self {
        Scale { places: self.places.max(places.min(MAX_DIGITS)), ..self }
    }

    pub(crate) fn reversed(self, is_reversed: bool) -> Self {
        Scale { is_reversed, ..self }
    }

    pub(crate) fn units(self, number: &Number) -> Result<Units, Error> {
        let units = number.numerator() * power_of_ten(self.places) / number.denominator();
        let units = Units::try_from(units).ok().filter(|units| units.unsigned_abs() < 10u128.pow(MAX_DIGITS));
        units.map(|units| if self.is_reversed { -units } else { units }).ok_or_else(|| too_long(number))
    }

    pub(crate) fn number(self, units: Units) -> Number {
        Number::decimal(if self.is_reversed { -units } else { units }, self.places)
    }

    /// `rate` times `units`, rounded to `places` with halves away from zero. `rate` is between 0 and 1.
    pub(crate) fn discount(self, units: Units, rate: &Number, places: u32) -> Units {
        debug_assert!(units >= 0 && rate.sign() == Sign::Positive);
        let step = power_of_ten(self.places.saturating_sub(places));
        let divisor = rate.denominator() * &step;
        let steps = (Integer::from(2 * units) * rate.numerator() + &divisor) / (divisor * Integer::from(2));
        Units::try_from(steps * step).expect("a discount is at most about its amount")
    }
}

fn power_of_ten(exponent: u32) -> Integer {
    Integer::from(10u128.pow(exponent))
}

fn too_long(number: &Number) -> Error {
    let shown: String = number.to_string().chars().take(40).collect();
    let text = format!(
        "the amount {shown} cannot be reconciled: written with the decimal places of the other amounts, \
         each must have at most {MAX_DIGITS} digits"
    );
    Error::of(MessageKind::AmountTooLong, text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_discount_rounds_halves_away_from_zero() {
        let (cents, rate) = (Scale { places: 2, is_reversed: false }, "0.02".parse().unwrap());
        assert_eq!([1024, 1025, 1075].map(|units| cents.discount(units, &rate, 2)), [20, 21, 22]);
        assert_eq!([12_499, 12_500].map(|units| cents.discount(units, &rate, 0)), [200, 300]);
    }
}
