//! Reads expressions such as `3*sqrt(5)/2 - pi`.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed | root }
//! signed  = [ "+" | "-" ] atom
//! atom    = number | name | root | "(" sum ")"
//! root    = "sqrt(" sum ")" | "√" atom
//! ```

use std::str::FromStr;

use serde::de::value::{self, StrDeserializer};
use serde::{Deserialize, Deserializer};

use super::factor::{Factor, MAX_RADICAND_DIGITS, is_name_character};
use super::value::{Real, Term};
use crate::error::Error;
use crate::message::MessageKind;
use crate::number::integer::bit_length;
use crate::number::{Number, Sign};
use crate::words::shortened;

// These limits bound the time and the stack that one expression can take. Each is a guess at more than anyone
// types.

/// The most parentheses and roots inside each other.
const MAX_NESTING: usize = 32;
/// The most terms in a sum, also while a product is multiplied out.
const MAX_TERMS: usize = 256;
/// The most products in one expression. With the limits on sizes, this bounds the time to read it.
const MAX_OPERATIONS: usize = 4096;
/// The most bits above or below the line in a term's multiple.
const MAX_BITS: usize = 1 << 17;
/// A radicand of this many bits has at most [`MAX_RADICAND_DIGITS`] digits, as 3.32 < log2(10).
const MAX_RADICAND_BITS: usize = MAX_RADICAND_DIGITS * 332 / 100;

impl FromStr for Real {
    type Err = Error;

    /// Reads a [`Number`], or numbers, `sqrt(…)` and names joined by `+`, `-`, `*`, `/` and parentheses.
    fn from_str(text: &str) -> Result<Self, Error> {
        match text.parse::<Number>() {
            Ok(rational) => Ok(rational.into()),
            Err(error) if !text.contains(|c: char| c == '√' || c.is_alphabetic() && !"eE".contains(c)) => {
                // The text may still be an expression such as `e/2` or `1+1/3`.
                expression(text).map_err(|_| error)
            }
            Err(_) => expression(text),
        }
    }
}

impl<'de> Deserialize<'de> for Real {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        // A stored rational may have more digits than a typed one.
        let rational = Number::deserialize(StrDeserializer::<value::Error>::new(&text));
        rational.map(Real::from).or_else(|_| text.parse()).map_err(serde::de::Error::custom)
    }
}

fn expression(text: &str) -> Result<Real, Error> {
    let mut parser = Parser { rest: text, nesting: 0, operations: 0 };
    let real = parser.sum().and_then(|real| match parser.rest.trim() {
        "" => Ok(real),
        rest => Err(format!("{:?} is not expected there", shortened(rest, 10))),
    });
    real.map_err(|cause| {
        Error::of(MessageKind::Invalid, format!("{:?} is not a number: {cause}", shortened(text, 40)))
    })
}

type Parsed<T = Real> = Result<T, String>;

struct Parser<'a> {
    rest: &'a str,
    nesting: usize,
    operations: usize,
}

impl Parser<'_> {
    /// Passes over the next symbol if it is one of these.
    fn accept(&mut self, symbols: &[&str]) -> bool {
        let rest = symbols.iter().find_map(|symbol| self.rest.trim_start().strip_prefix(symbol));
        let Some(rest) = rest else { return false };
        self.rest = rest;
        true
    }

    fn sign(&mut self) -> Option<Number> {
        if self.accept(&["+"]) {
            Some(1.into())
        } else if self.accept(&["-", "\u{2212}"]) {
            Some((-1).into())
        } else {
            None
        }
    }

    fn sum(&mut self) -> Parsed {
        let mut terms: Vec<Term> = self.product()?.terms_times(1.into()).collect();
        while let Some(sign) = self.sign() {
            terms.extend(self.product()?.terms_times(sign));
            if terms.len() > MAX_TERMS {
                return Err(format!("it has over {MAX_TERMS} terms"));
            }
        }
        within_limits(Real::sum(terms))
    }

    fn product(&mut self) -> Parsed {
        let mut product = self.signed()?;
        loop {
            let factor = if self.accept(&["*", "·"]) {
                self.signed()?
            } else if self.accept(&["/"]) {
                reciprocal(&self.signed()?)?
            } else if self.rest.starts_with('√') || self.rest.starts_with("sqrt(") {
                // As in 2√3. With a space between them, they are more likely to be two values.
                self.atom()?
            } else {
                return Ok(product);
            };
            product = self.multiply(&product, &factor)?;
        }
    }

    fn signed(&mut self) -> Parsed {
        match self.sign() {
            Some(sign) => Ok(Real::sum(self.atom()?.terms_times(sign))),
            None => self.atom(),
        }
    }

    fn atom(&mut self) -> Parsed {
        self.spend(1)?;
        if self.accept(&["sqrt("]) {
            square_root(&self.nested(Self::closed_sum)?)
        } else if self.accept(&["√"]) {
            square_root(&self.nested(Self::atom)?)
        } else if self.accept(&["("]) {
            self.nested(Self::closed_sum)
        } else {
            self.number_or_name()
        }
    }

    fn nested(&mut self, part: fn(&mut Self) -> Parsed) -> Parsed {
        if self.nesting == MAX_NESTING {
            return Err(format!("it is nested over {MAX_NESTING} deep"));
        }
        self.nesting += 1;
        let real = part(self)?;
        self.nesting -= 1;
        Ok(real)
    }

    fn closed_sum(&mut self) -> Parsed {
        let sum = self.sum()?;
        if self.accept(&[")"]) { Ok(sum) } else { Err("a closing parenthesis is missing".into()) }
    }

    fn number_or_name(&mut self) -> Parsed {
        let text = self.rest.trim_start();
        let length = |text: &str, belongs: fn(char) -> bool| text.find(|c| !belongs(c)).unwrap_or(text.len());
        let mut end = length(text, |c| c.is_ascii_digit() || c == '.');
        if end == 0 {
            let (word, rest) = text.split_at(length(text, is_name_character));
            let name = Factor::named(word).ok_or("a number, a name or sqrt(…) is missing")?;
            self.rest = rest;
            return Ok(Real::sum([(Some(name), 1.into())]));
        }
        if let Some(exponent) = text[end..].strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            end = text.len() - digits.len() + length(digits, |c| c.is_ascii_digit());
        }
        self.rest = &text[end..];
        within_limits(text[..end].parse::<Number>().map_err(|cause| cause.to_string())?.into())
    }

    fn multiply(&mut self, left: &Real, right: &Real) -> Parsed {
        self.spend(left.terms().count() * right.terms().count())?;
        let pairs = left.terms().flat_map(|a| right.terms().map(move |b| (a, b)));
        let terms = pairs.map(|((first, a), (second, b))| match (first, second) {
            (factor, None) | (None, factor) => Ok((factor.cloned(), a * b)),
            (Some(Factor::Sqrt(first)), Some(Factor::Sqrt(second))) => {
                Ok(Real::root_term(&(first * second), &(a * b)))
            }
            _ => Err("a name may be multiplied only by a rational, so give the product a name of its own"),
        });
        within_limits(Real::sum(terms.collect::<Result<Vec<_>, _>>()?))
    }

    fn spend(&mut self, operations: usize) -> Parsed<()> {
        self.operations += operations;
        if self.operations > MAX_OPERATIONS {
            Err(format!("it takes over {MAX_OPERATIONS} operations"))
        } else {
            Ok(())
        }
    }
}

fn square_root(real: &Real) -> Parsed {
    let rational = real.as_rational().ok_or("only a rational can stand under a square root")?;
    let radicand = rational.numerator() * rational.denominator();
    match rational.sign() {
        Sign::Negative => Err("a negative number has no real square root".into()),
        Sign::Zero => Ok(Real::default()),
        _ if bit_length(&radicand) > MAX_RADICAND_BITS => Err(radicand_too_long()),
        Sign::Positive => {
            let multiple =
                Number::fraction(1, rational.denominator().clone()).expect("a denominator is positive");
            Ok(Real::sum([Real::root_term(&radicand, &multiple)]))
        }
    }
}

fn reciprocal(real: &Real) -> Parsed {
    let inverse = |number: &Number| {
        Number::fraction(number.denominator().clone(), number.numerator().clone()).expect("no term is zero")
    };
    match real.terms().collect::<Vec<_>>()[..] {
        [] => Err("it divides by zero".into()),
        [(None, multiple)] => Ok(inverse(multiple).into()),
        [(Some(root @ Factor::Sqrt(radicand)), multiple)] => {
            Ok(Real::sum([(Some(root.clone()), inverse(&(multiple * &Number::from(radicand.clone()))))]))
        }
        _ => Err("a divisor must be a rational or one square root".into()),
    }
}

fn within_limits(real: Real) -> Parsed {
    for (count, (factor, multiple)) in (1..).zip(real.terms()) {
        if matches!(factor, Some(Factor::Sqrt(radicand)) if bit_length(radicand) > MAX_RADICAND_BITS) {
            return Err(radicand_too_long());
        }
        if count > MAX_TERMS
            || bit_length(multiple.numerator()).max(bit_length(multiple.denominator())) > MAX_BITS
        {
            return Err(format!("it has over {MAX_TERMS} terms, or a term of over {MAX_BITS} bits"));
        }
    }
    Ok(real)
}

fn radicand_too_long() -> String {
    format!("a number under a square root may have about {MAX_RADICAND_DIGITS} digits")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expressions_are_simplified_and_read_back() {
        for (text, shown) in [
            ("1.50", "1.50"),
            ("3*sqrt(5)/2", "3*sqrt(5)/2"),
            ("-sqrt(8) + sqrt(1/2)", "-3*sqrt(2)/2"),
            ("2√3 − √12", "0"),
            ("(1+sqrt(2))*(1-sqrt(2))", "-1"),
            ("1/sqrt(3)", "sqrt(3)/3"),
            ("1e-1*sqrt(0.09)", "3/100"),
            ("e/2 - 0.5 + sqrt(6) + π", "-1/2+sqrt(6)+e/2+π"),
            ("pi - pi + a_1", "a_1"),
        ] {
            let real: Real = text.parse().unwrap();
            assert_eq!(
                (real.to_string().as_str(), &shown.parse::<Real>().unwrap()),
                (shown, &real),
                "{text}"
            );
        }
    }

    #[test]
    fn anything_else_says_why_not() {
        let deep = "sqrt(".repeat(10_000);
        let wide = format!("{}a", "1e9999*".repeat(99));
        let long = format!("{}a", "a+".repeat(999));
        for (text, cause) in [
            ("sqrt(-2)", "negative"),
            ("sqrt(2", "parenthesis"),
            ("sqrt(sqrt(2))", "only a rational"),
            ("sqrt(2) sqrt(3)", "not expected"),
            ("pi*sqrt(2)", "name of its own"),
            ("1/(1+sqrt(2))", "divisor"),
            ("a/0", "zero"),
            ("sin(1)", "not expected"),
            ("NaN", "missing"),
            ("2e", "not a number"),
            ("1,234", "not a number"),
            ("", "not a number"),
            ("sqrt(1e10000*1e10000)", "digits"),
            (&deep, "nested"),
            (&wide, "bits"),
            (&long, "terms"),
        ] {
            let error = text.parse::<Real>().unwrap_err().to_string();
            assert!(error.contains(cause) && error.len() < 200, "{error}");
        }
    }
}
