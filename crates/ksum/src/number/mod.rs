//! Exact numbers: signs, integers of any size, and rationals that remember how they were written.

pub(crate) mod integer;
mod matrix;
mod sign;
mod text;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::Abs;
use dashu_int::UBig;
use dashu_ratio::RBig;

pub use dashu_int::IBig as Integer;
pub use matrix::Matrix;
pub use sign::Sign;

use crate::error::Error;
use crate::message::MessageKind;

/// How a [`Number`] is written. It never affects the value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// With this many digits after the point: `12.30` has two, an integer none.
    Decimal(u32),
    /// As `-1/3`.
    Fraction,
}

/// An exact rational number.
///
/// ```
/// use ksum::Number;
///
/// let sum = &"0.10".parse::<Number>()? + &Number::from_f64_decimal(0.2)?;
/// assert_eq!(sum, "3/10".parse()?);
/// assert_eq!(sum.to_string(), "0.30");
/// # Ok::<(), ksum::Error>(())
/// ```
#[derive(Clone)]
pub struct Number {
    value: RBig,
    /// With `Decimal(places)`, value·10^places is an integer.
    notation: Notation,
}

impl Number {
    /// Zero.
    pub const ZERO: Number = Number { value: RBig::ZERO, notation: Notation::Decimal(0) };

    /// `digits` / 10^`places`, written with that many places.
    pub fn decimal(digits: impl Into<Integer>, places: u32) -> Self {
        let value = RBig::from_parts(digits.into(), power_of_ten(places));
        Number { value, notation: Notation::Decimal(places) }
    }

    /// `numerator` / `denominator`.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the denominator is zero.
    pub fn fraction(numerator: impl Into<Integer>, denominator: impl Into<Integer>) -> Result<Self, Error> {
        let denominator = denominator.into();
        if denominator.is_zero() {
            return Err(Error::of(MessageKind::Invalid, "a fraction's denominator is zero"));
        }
        Ok(Self::from_ratio(RBig::from_parts_signed(numerator.into(), denominator)))
    }

    /// The shortest decimal that reads back as this float: 0.1 is one tenth.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the float is NaN or infinite.
    pub fn from_f64_decimal(float: f64) -> Result<Self, Error> {
        format!("{:e}", finite(float)?).parse()
    }

    /// The shortest decimal that reads back as this single-precision float.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the float is NaN or infinite.
    pub fn from_f32_decimal(float: f32) -> Result<Self, Error> {
        finite(float.into())?;
        format!("{float:e}").parse()
    }

    /// The float's binary value: 0.1 is 3602879701896397 / 2^55.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the float is NaN or infinite.
    pub fn from_f64_binary(float: f64) -> Result<Self, Error> {
        let (mantissa, exponent) = integer::float_parts(finite(float)?);
        let numerator = Integer::from(mantissa) << exponent.max(0) as usize;
        Ok(Self::from_ratio(RBig::from_parts(numerator, UBig::ONE << (-exponent).max(0) as usize)))
    }

    pub(crate) fn from_ratio(value: RBig) -> Self {
        Number { value, notation: Notation::Fraction }
    }

    pub(crate) fn ratio(&self) -> &RBig {
        &self.value
    }

    /// The numerator in lowest terms. It carries the sign.
    pub fn numerator(&self) -> &Integer {
        self.value.numerator()
    }

    /// The denominator in lowest terms. It is positive.
    pub fn denominator(&self) -> &Integer {
        self.value.denominator().as_ibig()
    }

    /// How this number is written.
    pub fn notation(&self) -> Notation {
        self.notation
    }

    /// The sign.
    pub fn sign(&self) -> Sign {
        Sign::of(self.numerator())
    }

    /// Whether this is zero.
    pub fn is_zero(&self) -> bool {
        self.value.is_zero()
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        Number { value: self.value.clone().abs(), notation: self.notation }
    }

    /// The nearest float, or an infinity. For pictures and guesses.
    pub fn to_f64(&self) -> f64 {
        self.value.to_f64().value()
    }

    fn combined(&self, other: &Self, value: RBig, places: fn(u32, u32) -> Option<u32>) -> Self {
        let places = match (self.notation, other.notation) {
            (Notation::Decimal(left), Notation::Decimal(right)) => places(left, right),
            _ => None,
        };
        Number { value, notation: places.map_or(Notation::Fraction, Notation::Decimal) }
    }
}

fn power_of_ten(exponent: u32) -> UBig {
    10u64.checked_pow(exponent).map_or_else(|| UBig::from(10u8).pow(exponent as usize), UBig::from)
}

fn finite(float: f64) -> Result<f64, Error> {
    if float.is_finite() {
        Ok(float)
    } else {
        Err(Error::of(MessageKind::Invalid, format!("{float} is not a finite number")))
    }
}

macro_rules! from_integers {
    ($($source:ty),*) => {$(
        impl From<$source> for Number {
            fn from(integer: $source) -> Self {
                Number { value: RBig::from(integer), notation: Notation::Decimal(0) }
            }
        }
    )*};
}
from_integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize, Integer);

impl Default for Number {
    fn default() -> Self {
        Self::ZERO
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value.hash(state);
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        self.value.cmp(&other.value)
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Add for &Number {
    type Output = Number;
    fn add(self, other: Self) -> Number {
        self.combined(other, &self.value + &other.value, |left, right| Some(left.max(right)))
    }
}

impl Sub for &Number {
    type Output = Number;
    fn sub(self, other: Self) -> Number {
        self.combined(other, &self.value - &other.value, |left, right| Some(left.max(right)))
    }
}

impl Mul for &Number {
    type Output = Number;
    fn mul(self, other: Self) -> Number {
        self.combined(other, &self.value * &other.value, u32::checked_add)
    }
}

impl Neg for Number {
    type Output = Number;
    fn neg(self) -> Number {
        Number { value: -self.value, notation: self.notation }
    }
}

impl<'a> std::iter::Sum<&'a Number> for Number {
    fn sum<I: Iterator<Item = &'a Number>>(numbers: I) -> Number {
        numbers.fold(Number::ZERO, |sum, number| &sum + number)
    }
}
