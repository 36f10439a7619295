//! A real number as a sum of terms, and its arithmetic.

use std::collections::BTreeMap;
use std::fmt;

use dashu_base::Abs;
use serde::{Serialize, Serializer};

use super::factor::Factor;
use super::roots::{merge_related, take_out_squares};
use crate::number::{Integer, Number, Sign};

/// A rational multiple of a factor, or without a factor a rational.
pub(crate) type Term = (Option<Factor>, Number);

/// An exact real number: a sum of rational multiples of square roots and of names.
///
/// A name, such as `pi`, stands for any real number that the oracle knows.
///
/// ```
/// use ksum::Real;
///
/// let real: Real = "(1 + sqrt(45)) / 2".parse()?;
/// assert_eq!(real.to_string(), "1/2+3*sqrt(5)/2");
/// assert_eq!("sqrt(2) * sqrt(8)".parse::<Real>()?, Real::from(4));
/// assert_eq!("2*pi".parse::<Real>()?.name(), Some("pi"));
/// # Ok::<(), ksum::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Real {
    rational: Number,
    /// By ascending factor. No multiple is zero, and no root is a rational multiple of another.
    irrational: Vec<(Factor, Number)>,
}

impl Real {
    /// The sum of these terms.
    pub(super) fn sum(terms: impl IntoIterator<Item = Term>) -> Self {
        let mut rational = Number::ZERO;
        let mut roots = Vec::new();
        let mut names = BTreeMap::new();
        for (factor, multiple) in terms {
            match factor {
                None => rational = &rational + &multiple,
                Some(Factor::Sqrt(radicand)) => roots.push((radicand, multiple)),
                Some(name) => {
                    let total: &mut Number = names.entry(name).or_default();
                    *total = &*total + &multiple;
                }
            }
        }
        let roots =
            merge_related(roots).into_iter().map(|(radicand, multiple)| (Factor::Sqrt(radicand), multiple));
        Real {
            rational,
            irrational: roots.chain(names.into_iter().filter(|term| !term.1.is_zero())).collect(),
        }
    }

    /// The term `multiple`·√`radicand`, for a positive radicand.
    pub(super) fn root_term(radicand: &Integer, multiple: &Number) -> Term {
        let (outside, inside) = take_out_squares(radicand);
        let factor = if inside.is_one() { None } else { Some(Factor::Sqrt(inside)) };
        (factor, multiple * &Number::from(outside))
    }

    /// The number, if it is rational.
    pub fn as_rational(&self) -> Option<&Number> {
        if self.irrational.is_empty() { Some(&self.rational) } else { None }
    }

    /// The first name in it, if it has any. Only an oracle can evaluate such a number.
    pub fn name(&self) -> Option<&str> {
        self.irrational.iter().find_map(|term| match &term.0 {
            Factor::Named(name) => Some(&**name),
            Factor::Sqrt(_) => None,
        })
    }

    /// The terms that are not zero, the rational one first.
    pub(crate) fn terms(&self) -> impl Iterator<Item = (Option<&Factor>, &Number)> + Clone {
        let rational = if self.rational.is_zero() { None } else { Some((None, &self.rational)) };
        rational.into_iter().chain(self.irrational.iter().map(|(factor, multiple)| (Some(factor), multiple)))
    }

    /// The terms, each times `scale`.
    pub(super) fn terms_times(&self, scale: Number) -> impl Iterator<Item = Term> {
        self.terms().map(move |(factor, multiple)| (factor.cloned(), multiple * &scale))
    }

    /// The rational q with `self` = q·`other`, if both have the same factors in proportion.
    pub(crate) fn ratio_to(&self, other: &Self) -> Option<Number> {
        let own = self.terms().next()?.1;
        let theirs = other.terms().next()?.1;
        let ratio = Number::from_ratio(own.ratio() / theirs.ratio());
        let scaled = other.terms().map(|(factor, multiple)| (factor, multiple * &ratio));
        let is_multiple = self.terms().map(|(factor, multiple)| (factor, multiple.clone())).eq(scaled);
        if is_multiple { Some(ratio) } else { None }
    }
}

impl<T: Into<Number>> From<T> for Real {
    fn from(rational: T) -> Self {
        Real { rational: rational.into(), irrational: Vec::new() }
    }
}

/// Equal whatever the names stand for.
impl PartialEq for Real {
    fn eq(&self, other: &Self) -> bool {
        if let Some((own, theirs)) = self.as_rational().zip(other.as_rational()) {
            return own == theirs;
        }
        Real::sum(self.terms_times(1.into()).chain(other.terms_times((-1).into()))).terms().next().is_none()
    }
}

impl Eq for Real {}

impl fmt::Display for Real {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(rational) = self.as_rational() {
            return rational.fmt(formatter);
        }
        for (position, (factor, multiple)) in self.terms().enumerate() {
            match multiple.sign() {
                Sign::Negative => formatter.write_str("-")?,
                _ if position > 0 => formatter.write_str("+")?,
                _ => {}
            }
            match (multiple.numerator().abs(), factor) {
                (top, None) => write!(formatter, "{top}")?,
                (top, Some(factor)) if top.is_one() => write!(formatter, "{factor}")?,
                (top, Some(factor)) => write!(formatter, "{top}*{factor}")?,
            }
            if !multiple.denominator().is_one() {
                write!(formatter, "/{}", multiple.denominator())?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Real {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl Serialize for Real {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
