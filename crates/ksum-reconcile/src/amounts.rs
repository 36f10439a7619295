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

    /// The decimal places that `amounts` really use: 2 for 1187.4300. One place is money whose trailing zeros
    /// were lost.
    pub(crate) fn places_in_use(self, amounts: impl Iterator<Item = Units> + Clone) -> u32 {
        if self.places == 0 {
            return 0;
        }
        let is_enough = |&places: &u32| amounts.clone().all(|amount| amount % self.step(places) == 0);
        (2..self.places).find(is_enough).unwrap_or(self.places.max(2))
    }

    /// The units in one step of the last of `places` decimal places. At least 1.
    pub(crate) fn step(self, places: u32) -> Units {
        Units::pow(10, self.places.saturating_sub(places))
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

    /// `rate` times `units`, rounded to `places`: first with halves up, then with halves down, which is what
    /// rounding the net amount gives. `rate` is between 0 and 1.
    pub(crate) fn discounts(self, units: Units, rate: &Number, places: u32) -> [Units; 2] {
        debug_assert!(units >= 0 && rate.sign() == Sign::Positive);
        let step = Integer::from(self.step(places));
        let divisor = rate.denominator() * &step;
        [0, 1].map(|less| {
            let doubled = Integer::from(2 * units) * rate.numerator() + &divisor - Integer::from(less);
            let steps = doubled / (&divisor * Integer::from(2));
            Units::try_from(steps * &step).expect("a discount is at most about its amount")
        })
    }

    /// Each discount, rounded to `places` either way at a half, that leaves `net` of some total.
    pub(crate) fn discounts_leaving(self, net: Units, rate: &Number, places: u32) -> Vec<Units> {
        let step = self.step(places);
        let steps = Integer::from(net) * rate.numerator()
            / ((rate.denominator() - rate.numerator()) * Integer::from(step));
        let Some(steps) =
            Units::try_from(steps).ok().filter(|&steps| steps < Units::pow(10, MAX_DIGITS) / step)
        else {
            return Vec::new();
        };
        let near = (steps - 1..=steps + 2).map(|steps| steps * step);
        near.filter(|&it| it > 0 && self.discounts(net + it, rate, places).contains(&it)).collect()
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

    const CENTS: Scale = Scale { places: 2, is_reversed: false };

    #[test]
    fn a_discount_rounds_a_half_either_way() {
        let rate = "0.02".parse().unwrap();
        assert_eq!(
            [1024, 1025, 1076].map(|units| CENTS.discounts(units, &rate, 2)),
            [[20, 20], [21, 20], [22, 22]]
        );
        assert_eq!([12_499, 12_501].map(|units| CENTS.discounts(units, &rate, 0)), [[200, 200], [300, 300]]);
    }

    #[test]
    fn the_discounts_that_leave_a_net_amount_agree_with_brute_force() {
        for rate in ["0.02", "0.025", "0.1"].map(|rate| rate.parse().unwrap()) {
            for net in 1..400 {
                let leaves_net =
                    |&discount: &Units| CENTS.discounts(net + discount, &rate, 2).contains(&discount);
                assert_eq!(
                    CENTS.discounts_leaving(net, &rate, 2),
                    Vec::from_iter((1..60).filter(leaves_net))
                );
            }
        }
    }

    #[test]
    fn written_zeros_are_not_places_in_use() {
        let scale = Scale { places: 4, is_reversed: false };
        assert_eq!(
            [11_874_300, 11_874_310, 50_000].map(|it| scale.places_in_use([it].into_iter())),
            [2, 3, 2]
        );
    }
}
