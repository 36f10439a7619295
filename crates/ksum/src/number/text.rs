//! Numbers to and from plain text. Nothing here passes through a float.

use std::fmt;
use std::str::FromStr;

use dashu_base::UnsignedAbs;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Integer, Notation, Number, Sign, power_of_ten};
use crate::error::Error;
use crate::message::MessageKind;
use crate::words::quoted;

impl Number {
    /// The most digits that a number in text may have.
    pub const MAX_DIGITS: usize = 100_000;
    /// The largest size of the exponent in `1e-3`.
    pub const MAX_EXPONENT: u32 = 10_000;
}

impl FromStr for Number {
    type Err = Error;

    /// Reads `-12`, `12.30`, `.5`, `1e-3` or `1/3`: a decimal point, and no grouping.
    fn from_str(text: &str) -> Result<Self, Error> {
        parse(text.trim(), Number::MAX_DIGITS)
    }
}

fn parse(text: &str, max_digits: usize) -> Result<Number, Error> {
    let malformed = || Error::of(MessageKind::Invalid, format!("{} is not a number", quoted(text)));
    let (negative, body) = split_sign(text);
    let signed = |number: Number| if negative { -number } else { number };
    let integer = |digits: &str| match digits.len() {
        _ if !all_digits(digits) => Err(malformed()),
        length if length > max_digits => Err(Error::of(
            MessageKind::OverLimit,
            format!("{} has {length} digits; the limit is {max_digits}", quoted(text)),
        )),
        _ => digits.parse::<Integer>().map_err(|_| malformed()),
    };
    if let Some((numerator, denominator)) = body.split_once('/') {
        return Number::fraction(integer(numerator)?, integer(denominator)?).map(signed);
    }
    let (mantissa, exponent) = body.split_once(['e', 'E']).unwrap_or((body, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = if fraction.is_empty() { integer(whole)? } else { integer(&[whole, fraction].concat())? };
    let (shrinks, exponent) = split_sign(exponent);
    if !all_digits(exponent) {
        return Err(malformed());
    }
    let Some(exponent) = exponent.parse::<u32>().ok().filter(|&size| size <= Number::MAX_EXPONENT) else {
        let limit = Number::MAX_EXPONENT;
        return Err(Error::of(
            MessageKind::OverLimit,
            format!("the exponent of {} is past the limit of ±{limit}", quoted(text)),
        ));
    };
    let places = fraction.len() as u32;
    let number = if shrinks {
        Number::decimal(digits, places + exponent)
    } else if exponent <= places {
        Number::decimal(digits, places - exponent)
    } else {
        Number::from(digits * power_of_ten(exponent - places))
    };
    Ok(signed(number))
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

fn all_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let magnitude = self.numerator().unsigned_abs();
        let body = match self.notation {
            Notation::Decimal(places @ 1..) => {
                let mut digits = (magnitude * power_of_ten(places) / self.value.denominator()).to_string();
                let places = places as usize;
                digits.insert_str(0, &"0".repeat((places + 1).saturating_sub(digits.len())));
                digits.insert(digits.len() - places, '.');
                digits
            }
            _ if self.value.is_int() => magnitude.to_string(),
            _ => format!("{magnitude}/{}", self.denominator()),
        };
        formatter.pad_integral(self.sign() != Sign::Negative, "", &body)
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // What was stored must open again, and exponents and products lengthen what people type.
        const MAX_STORED_DIGITS: usize = 100 * Number::MAX_DIGITS;
        parse(&String::deserialize(deserializer)?, MAX_STORED_DIGITS).map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_keeps_its_value_and_its_places() {
        let cases = [
            ("12.30", "12.30"),
            (" +7 ", "7"),
            ("-0.00", "0.00"),
            (".5", "0.5"),
            ("5.", "5"),
            ("1e-3", "0.001"),
            ("-1.25E+1", "-12.5"),
            ("1.5e3", "1500"),
            ("-2/6", "-1/3"),
            ("6/2", "3"),
            ("340282366920938463463374607431768211457", "340282366920938463463374607431768211457"),
        ];
        for (text, shown) in cases {
            assert_eq!(text.parse::<Number>().unwrap().to_string(), shown);
        }
    }

    #[test]
    fn anything_else_is_refused() {
        for text in
            ["", ".", "-", "1,234", "1_000", "0x10", "1e", "e5", "1/0", "1/-2", "--1", "1.2.3", "NaN", "٣"]
        {
            assert!(matches!(text.parse::<Number>(), Err(Error::Invalid(_))), "{text}");
        }
        for text in ["1e999999999", "1e-99999999999999999999", &"9".repeat(Number::MAX_DIGITS + 1)] {
            assert!(matches!(text.parse::<Number>(), Err(Error::TooLarge(_))));
        }
    }

    #[test]
    fn a_float_has_a_decimal_and_a_binary_reading() {
        assert_eq!(Number::from_f64_decimal(0.1).unwrap().to_string(), "0.1");
        assert_eq!(Number::from_f32_decimal(0.1).unwrap().to_string(), "0.1");
        assert_eq!(Number::from_f64_binary(0.1).unwrap().to_string(), "3602879701896397/36028797018963968");
        for float in [5e-324, -f64::MAX, 0.0, 1.5] {
            assert_eq!(Number::from_f64_binary(float).unwrap().to_f64(), float);
            assert_eq!(Number::from_f64_decimal(float).unwrap().to_f64(), float);
        }
        assert!(Number::from_f64_binary(f64::NAN).is_err());
        assert!(Number::from_f32_decimal(f32::INFINITY).is_err());
    }
}
