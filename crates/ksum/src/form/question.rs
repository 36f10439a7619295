//! The question that an oracle sees, and its JSON.

use std::fmt;

use dashu_base::Abs;
use serde::ser::{SerializeSeq, SerializeStruct};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::linear::Linear;
use crate::number::integer::{bit_length, to_integers};
use crate::number::{Integer, Number, Sign};
use crate::real::{Factor, roots};

/// A question: what is the sign of `constant` + Σ coefficient·x\[variable\]?
///
/// In JSON it is `{"constant":"-7","terms":[[0,"2"],[5,"-3"]]}`. If the problem has irrational coefficients
/// or an irrational target, the sum also has [`Form::irrational_terms`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Form {
    constant: Integer,
    terms: Vec<(usize, Integer)>,
    /// Ascending, with no two that differ only in their coefficients.
    irrational: Vec<IrrationalTerm>,
    divisor: Integer,
}

/// The term `coefficient`·`factor`·x\[`variable`\]. In JSON it is `[4,"-3","sqrt(2)"]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub struct IrrationalTerm {
    /// The variable, or `None` if the term is a constant.
    pub variable: Option<usize>,
    /// The square root or the name.
    pub factor: Factor,
    /// Never zero.
    pub coefficient: Integer,
}

impl Form {
    /// The form with this constant and these pairs of a variable and its coefficient.
    pub fn new(constant: impl Into<Integer>, terms: impl IntoIterator<Item = (usize, Integer)>) -> Self {
        Self::of_sorted(constant.into(), Linear::new(terms).into_terms())
    }

    /// The variables must ascend, and no coefficient may be zero.
    pub(crate) fn of_sorted(constant: Integer, terms: Vec<(usize, Integer)>) -> Self {
        Form { constant, terms, irrational: Vec::new(), divisor: Integer::ONE }
    }

    /// The sum of terms in any order. Each has a coefficient, and perhaps a variable and a factor.
    pub(crate) fn of_terms(all: impl IntoIterator<Item = (Option<usize>, Integer, Option<Factor>)>) -> Self {
        let mut constant = Integer::ZERO;
        let mut terms = Vec::new();
        let mut irrational = Vec::new();
        for (variable, coefficient, factor) in all {
            match (variable, factor) {
                (None, None) => constant += coefficient,
                (Some(variable), None) => terms.push((variable, coefficient)),
                (_, Some(factor)) => irrational.push(IrrationalTerm { variable, factor, coefficient }),
            }
        }
        irrational.sort_unstable();
        irrational.dedup_by(|later, kept| {
            let repeats = (later.variable, &later.factor) == (kept.variable, &kept.factor);
            if repeats {
                kept.coefficient += &later.coefficient;
            }
            repeats
        });
        irrational.retain(|term| !term.coefficient.is_zero());
        Form { irrational, ..Form::new(constant, terms) }
    }

    /// The constant term.
    pub fn constant(&self) -> &Integer {
        &self.constant
    }

    /// Pairs of a variable (from 0, ascending) and its coefficient (never zero).
    pub fn terms(&self) -> &[(usize, Integer)] {
        &self.terms
    }

    /// The further terms that have an irrational factor. A rational problem has none.
    pub fn irrational_terms(&self) -> &[IrrationalTerm] {
        &self.irrational
    }

    /// A positive integer that the whole form is divided by, which does not change its sign.
    ///
    /// It is 1, unless the question is for a [balance](crate::DecideOptions::balance) and its constant is a
    /// fraction: x0 − x1 − 1/4 is held as (4·x0 − 4·x1 − 1)/4. The JSON shows the divided numbers.
    pub fn divisor(&self) -> &Integer {
        &self.divisor
    }

    /// Every integer in the form but the divisor.
    pub(crate) fn integers_mut(&mut self) -> impl Iterator<Item = &mut Integer> {
        let irrational = self.irrational.iter_mut().map(|term| &mut term.coefficient);
        self.terms.iter_mut().map(|term| &mut term.1).chain(irrational).chain([&mut self.constant])
    }

    /// The bits of the widest coefficient or the constant.
    pub(crate) fn bits(&self) -> usize {
        let irrational = self.irrational.iter().map(|term| &term.coefficient);
        let coefficients = self.terms.iter().map(|term| &term.1).chain(irrational);
        coefficients.map(bit_length).fold(bit_length(&self.constant), usize::max)
    }

    /// How many different variables it has.
    pub(crate) fn variable_count(&self) -> usize {
        let mut others: Vec<_> = self.irrational.iter().filter_map(|term| term.variable).collect();
        others.dedup();
        others.retain(|variable| self.terms.binary_search_by_key(variable, |term| term.0).is_err());
        self.terms.len() + others.len()
    }

    /// The sign, if the form has no variable and no name, so that nobody need be asked.
    pub(crate) fn known_sign(&self) -> Option<Sign> {
        if !self.terms.is_empty() {
            return None;
        }
        let root = |term: &IrrationalTerm| match (term.variable, &term.factor) {
            (None, Factor::Sqrt(radicand)) => Some((radicand.clone(), term.coefficient.clone())),
            _ => None,
        };
        let mut sum = self.irrational.iter().map(root).collect::<Option<Vec<_>>>()?;
        if sum.is_empty() {
            return Some(Sign::of(&self.constant));
        }
        sum.push((Integer::ONE, self.constant.clone()));
        Some(roots::sign_of_sum(sum))
    }

    /// The same question with −1 or 1 as each variable's coefficient, if it can be put so.
    pub(crate) fn for_balance(&self) -> Option<Self> {
        let divisor = self.terms.first().map_or(Integer::ONE, |term| (&term.1).abs());
        let fits = self.terms.iter().all(|term| (&term.1).abs() == divisor)
            && self.irrational.iter().all(|term| term.variable.is_none());
        if fits { Some(Form { divisor, ..self.clone() }) } else { None }
    }

    fn divided(&self, integer: &Integer) -> Number {
        if self.divisor.is_one() {
            integer.clone().into()
        } else {
            Number::fraction(integer.clone(), self.divisor.clone()).expect("the divisor is positive")
        }
    }

    fn all_terms(&self) -> impl Iterator<Item = (Option<usize>, Number, Option<&Factor>)> {
        let rational =
            self.terms.iter().map(|(at, coefficient)| (Some(*at), self.divided(coefficient), None));
        let irrational = self.irrational.iter();
        rational.chain(
            irrational.map(|term| (term.variable, self.divided(&term.coefficient), Some(&term.factor))),
        )
    }
}

impl fmt::Display for Form {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.divided(&self.constant))?;
        for (variable, coefficient, factor) in self.all_terms() {
            let sign = if coefficient.sign() == Sign::Negative { '-' } else { '+' };
            write!(formatter, " {sign} {}", coefficient.abs())?;
            if let Some(factor) = factor {
                write!(formatter, "·{factor}")?;
            }
            if let Some(variable) = variable {
                write!(formatter, "·x{variable}")?;
            }
        }
        Ok(())
    }
}

/// Numbers are strings, which JSON readers do not round.
impl Serialize for Form {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Form", 2)?;
        fields.serialize_field("constant", &self.divided(&self.constant))?;
        fields.serialize_field("terms", &TermList(self))?;
        fields.end()
    }
}

struct TermList<'a>(&'a Form);

impl Serialize for TermList<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(Some(self.0.terms.len() + self.0.irrational.len()))?;
        for (variable, coefficient, factor) in self.0.all_terms() {
            match factor {
                None => list.serialize_element(&(variable, coefficient))?,
                Some(factor) => list.serialize_element(&(variable, coefficient, factor))?,
            }
        }
        list.end()
    }
}

impl<'de> Deserialize<'de> for Form {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        /// The most that multiplying by the divisor may add to a form. A guess.
        const MAX_GROWTH_BYTES: u64 = 1 << 26;

        #[derive(Deserialize)]
        struct Term(Option<usize>, Number, #[serde(default)] Option<Factor>);

        #[derive(Deserialize)]
        struct Fields {
            constant: Number,
            terms: Vec<Term>,
        }

        let Fields { constant, mut terms } = Fields::deserialize(deserializer)?;
        if terms.iter().any(|term| term.0.is_some() && !term.1.denominator().is_one()) {
            return Err(serde::de::Error::custom("the coefficients of a form's variables are integers"));
        }
        terms.push(Term(None, constant, None));
        let (integers, divisor) = to_integers(terms.iter().map(|term| &term.1), MAX_GROWTH_BYTES)
            .map_err(serde::de::Error::custom)?;
        let terms = terms.into_iter().zip(integers).map(|(term, integer)| (term.0, integer, term.2));
        Ok(Form { divisor, ..Form::of_terms(terms) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_reads(form: &Form, json: &str, shown: &str) {
        assert_eq!(serde_json::to_string(form).unwrap(), json);
        assert_eq!(&serde_json::from_str::<Form>(json).unwrap(), form);
        assert_eq!(form.to_string(), shown);
    }

    #[test]
    fn a_form_reads_as_the_protocol_says() {
        let form = Form::new(-7, [(5, Integer::from(-3)), (0, 2.into()), (1, 0.into())]);
        assert_reads(&form, r#"{"constant":"-7","terms":[[0,"2"],[5,"-3"]]}"#, "-7 + 2·x0 - 3·x5");
        assert_eq!(form.for_balance(), None);

        let weighed = Form::new(-1, [(0, 4.into()), (1, (-4).into())]).for_balance().unwrap();
        assert_reads(&weighed, r#"{"constant":"-1/4","terms":[[0,"1"],[1,"-1"]]}"#, "-1/4 + 1·x0 - 1·x1");

        let root = Factor::Sqrt(2.into());
        let pi = Factor::Named("pi".into());
        let real = Form::of_terms([
            (Some(4), (-3).into(), Some(root)),
            (None, 2.into(), Some(pi)),
            (Some(4), 1.into(), None),
        ]);
        let json = r#"{"constant":"0","terms":[[4,"1"],[null,"2","pi"],[4,"-3","sqrt(2)"]]}"#;
        assert_reads(&real, json, "0 + 1·x4 + 2·pi - 3·sqrt(2)·x4");
        assert_eq!(real.variable_count(), 1);
    }
}
