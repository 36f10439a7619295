//! The oracle for numbers that are in hand. It is exact for rationals and for sums of square roots.

use super::interface::Oracle;
use crate::error::{BoxError, Error};
use crate::form::Form;
use crate::limits::Limits;
use crate::message;
use crate::message::{MessageKind, Setting};
use crate::number::integer::to_integers;
use crate::number::{Integer, Number, Sign};
use crate::real::{Factor, Real, roots};

/// The oracle for numbers that are in hand.
#[derive(Clone, Debug)]
pub struct KnownValues {
    /// Each value's rational part, times the denominator.
    numerators: Vec<Integer>,
    /// Each value's radicands, with their multiples times the denominator. Empty if all values are rational.
    roots: Vec<Vec<(Integer, Integer)>>,
    denominator: Integer,
}

impl KnownValues {
    /// The oracle for the point with these coordinates.
    ///
    /// # Errors
    /// [`Error::TooLarge`] if the values are too long once they are over their common denominator.
    pub fn new(values: &[Number]) -> Result<Self, Error> {
        Self::within(values, Limits::new().memory_budget())
    }

    pub(crate) fn within(values: &[Number], memory: u64) -> Result<Self, Error> {
        let (numerators, denominator) = to_integers(values, memory)?;
        Ok(KnownValues { numerators, roots: Vec::new(), denominator })
    }

    /// The oracle for a point whose coordinates may have square roots.
    ///
    /// # Errors
    /// As for [`KnownValues::new`], and [`Error::InvalidRequest`] if a coordinate has a name, whose value is
    /// unknown.
    pub fn from_reals(values: &[Real]) -> Result<Self, Error> {
        let multiples = values.iter().flat_map(|value| value.terms().map(|term| term.1));
        let (integers, denominator) = to_integers(multiples, Limits::new().memory_budget())?;
        let mut integers = integers.into_iter();
        let mut numerators = vec![Integer::ZERO; values.len()];
        let mut roots = vec![Vec::new(); values.len()];
        for (at, value) in values.iter().enumerate() {
            for ((factor, _), integer) in value.terms().zip(&mut integers) {
                match factor {
                    None => numerators[at] = integer,
                    Some(factor) => roots[at].push((radicand(factor)?.clone(), integer)),
                }
            }
        }
        if roots.iter().all(Vec::is_empty) {
            roots.clear();
        }
        Ok(KnownValues { numerators, roots, denominator })
    }

    pub(crate) fn len(&self) -> usize {
        self.numerators.len()
    }

    /// The sign of a form at this point.
    pub(crate) fn sign_of(&self, form: &Form) -> Result<Sign, Error> {
        let last = form.terms().last().map(|term| term.0);
        let last = last.max(form.irrational_terms().last().and_then(|term| term.variable));
        if let Some(variable) = last.filter(|&variable| variable >= self.len()) {
            return Err(Error::of(
                MessageKind::Invalid,
                format!("there is no x{variable} among {} values", self.len()),
            ));
        }
        let mut rational = form.constant() * &self.denominator;
        for (variable, coefficient) in form.terms() {
            rational += coefficient * &self.numerators[*variable];
        }
        if self.roots.is_empty() && form.irrational_terms().is_empty() {
            return Ok(Sign::of(&rational));
        }

        let roots_of = |variable: usize| self.roots.get(variable).into_iter().flatten();
        let mut sum = vec![(Integer::ONE, rational)];
        for (variable, coefficient) in form.terms() {
            sum.extend(
                roots_of(*variable).map(|(radicand, multiple)| (radicand.clone(), coefficient * multiple)),
            );
        }
        for term in form.irrational_terms() {
            let factor = radicand(&term.factor)?;
            let coefficient = &term.coefficient;
            let rational = term.variable.map_or(&self.denominator, |variable| &self.numerators[variable]);
            sum.push((factor.clone(), coefficient * rational));
            let roots = term.variable.into_iter().flat_map(roots_of);
            sum.extend(roots.map(|(radicand, multiple)| (factor * radicand, coefficient * multiple)));
        }
        Ok(roots::sign_of_sum(sum))
    }
}

fn radicand(factor: &Factor) -> Result<&Integer, Error> {
    match factor {
        Factor::Sqrt(radicand) => Ok(radicand),
        Factor::Named(name) => {
            let name = format!("{name:?}");
            Err(message!(
                NameWithoutOracle,
                "{} is not a number or a square root; a name needs an oracle that knows it, given with {}",
                name,
                Setting::named("oracle")
            )
            .into())
        }
    }
}

impl Oracle for KnownValues {
    fn sign(&mut self, form: &Form) -> Result<Sign, BoxError> {
        Ok(self.sign_of(form)?)
    }

    fn variables(&self) -> Option<usize> {
        Some(self.len())
    }
}
