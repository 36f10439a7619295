//! The facts that make a cone, and the search for a sum of them that gives a form its sign.

use std::collections::VecDeque;

use super::center::Center;
use super::certificate::Certifier;
use super::exact::ExactSearch;
use super::lift;
use super::nearest::{self, Column, Guess, NEARLY_ZERO, Support};
use super::qr::Qr;
use crate::backend;
use crate::cell::dense::sparse_dot;
use crate::error::Stop;
use crate::form::Linear;
use crate::limits::Watch;
use crate::number::Sign;
use crate::proof::cone::Fact;

/// The most points of the cone that are kept to show, without a search, that a form is open. A guess.
const WITNESSES: usize = 64;
/// With wider coefficients than this, floats often miss a sum. A guess.
const NARROW_BITS: usize = 16;

/// A form's sign, and the sum of facts that proves it.
pub(crate) struct Deduction {
    pub(crate) sign: Sign,
    pub(crate) sum: Linear,
}

/// How hard to look for a form's sign.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// It misses the forms that nearly touch the cone, and is a thousand times as fast.
    Certificates,
    LinearPrograms,
}

pub(crate) struct Cone {
    dimension: usize,
    /// All upright.
    facts: Vec<Fact>,
    zeros: Support,
    walls: Vec<Column>,
    witnesses: VecDeque<Vec<f64>>,
    widest: usize,
    exact_search: ExactSearch,
    certifier: Option<Certifier>,
    pub(super) watch: Watch,
}

impl Cone {
    /// The whole space.
    pub(crate) fn new(dimension: usize, watch: Watch) -> Self {
        let zeros = Support { qr: Qr::new(dimension), facts: Vec::new() };
        Cone {
            dimension,
            facts: Vec::new(),
            zeros,
            walls: Vec::new(),
            witnesses: VecDeque::new(),
            widest: 0,
            exact_search: ExactSearch::default(),
            certifier: None,
            watch,
        }
    }

    pub(crate) fn facts(&self) -> &[Fact] {
        &self.facts
    }

    pub(crate) fn into_facts(self) -> Vec<Fact> {
        self.facts
    }

    /// Adds an upright fact, and gives its number.
    pub(crate) fn learn(&mut self, fact: Fact) -> usize {
        let number = self.facts.len();
        let terms = fact.form.floats().collect::<Vec<_>>();
        self.witnesses.retain(|point| match fact.sign {
            Sign::Zero => sparse_dot(&terms, point).abs() <= NEARLY_ZERO,
            _ => sparse_dot(&terms, point) >= -NEARLY_ZERO,
        });
        if fact.sign != Sign::Zero {
            let inverse_length = 1.0 / terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
            self.walls.push(Column { fact: number, terms, inverse_length });
        } else if self.zeros.qr.push(&terms) {
            self.zeros.facts.push(number);
        }
        self.widest = self.widest.max(fact.form.bits());
        self.facts.push(fact);
        number
    }

    /// Whether the facts are proved to contradict each other: a sum of them with positive multipliers is
    /// the zero form. In the rare case that floats miss such a sum, the answer is no.
    pub(crate) fn is_empty(&self) -> Result<bool, Stop> {
        // With one more coordinate added to each positive fact, such a sum is a multiple of that coordinate.
        let mut lifted = Cone::new(self.dimension + 1, self.watch.clone());
        let extra = Linear::coordinate(self.dimension);
        for Fact { form, sign } in &self.facts {
            lifted.learn(Fact { form: form + &extra.clone().times(*sign), sign: *sign });
        }
        Ok(lifted.prove_not_negative(&extra)?.is_some())
    }

    /// A point deep inside the cone, with the cone's rough shape, if floats find one.
    pub(crate) fn fit_center(&self) -> Result<Option<Center>, Stop> {
        Center::fit(self.dimension, &self.facts, &self.watch)
    }

    /// Lets [`Cone::certified_sign`] use a centre of this cone. It stays valid as more facts are learned.
    pub(crate) fn certify_from(&mut self, center: Center) -> Result<(), Stop> {
        // Linear programs try the last walls first, and those that shape the cone are the likeliest to be
        // needed.
        let mut weights = vec![f64::INFINITY; self.facts.len()];
        for wall in &center.walls {
            weights[wall.fact] = wall.weight;
        }
        self.walls.sort_by(|a, b| weights[a.fact].total_cmp(&weights[b.fact]));
        self.certifier = Some(Certifier::new(center, &self.facts, &self.watch)?);
        Ok(())
    }

    /// The sign of a form that is clear of the cone. It is proved, but far cheaper than the sum that shows
    /// it.
    pub(crate) fn certified_sign(&self, form: &Linear) -> Option<Sign> {
        Some(self.certifier.as_ref()?.certify(form)?.sign)
    }

    /// The sum for a form that has a [`Cone::certified_sign`].
    pub(crate) fn certified_sum(&self, form: &Linear) -> Option<Deduction> {
        let certifier = self.certifier.as_ref()?;
        let certificate = certifier.certify(form)?;
        Some(Deduction {
            sign: certificate.sign,
            sum: certifier.sum(&certificate, form, &self.facts).times(certificate.sign),
        })
    }

    /// The form's sign on the whole cone, if a linear program in floats finds the way to a proof.
    pub(crate) fn deduce(&mut self, form: &Linear) -> Result<Option<Deduction>, Stop> {
        self.either_side(form, Self::prove_not_negative)
    }

    /// As [`Cone::deduce`], but where coefficients are wide it tries exact arithmetic after floats fail.
    pub(crate) fn deduce_thoroughly(&mut self, form: &Linear) -> Result<Option<Deduction>, Stop> {
        match self.deduce(form)? {
            None if self.widest.max(form.bits()) > NARROW_BITS => self.either_side(form, |cone, form| {
                cone.exact_search.find_sum(cone.dimension, &cone.facts, form, &[], &cone.watch)
            }),
            found => Ok(found),
        }
    }

    fn either_side(
        &mut self,
        form: &Linear,
        prove: impl Fn(&mut Self, &Linear) -> Result<Option<Linear>, Stop>,
    ) -> Result<Option<Deduction>, Stop> {
        let at_center = |certifier: &Certifier| certifier.center.value(&form.floats().collect::<Vec<_>>());
        let first = if self.certifier.as_ref().is_some_and(|certifier| at_center(certifier) < 0.0) {
            Sign::Negative
        } else {
            Sign::Positive
        };
        for side in [first, -first] {
            if let Some(sum) = prove(self, &form.clone().times(side))? {
                let strict = sum.terms().iter().any(|term| self.facts[term.0].sign != Sign::Zero);
                return Ok(Some(Deduction {
                    sign: if strict { side } else { Sign::Zero },
                    sum: sum.times(side),
                }));
            }
        }
        Ok(None)
    }

    /// A sum of facts that proves that the form is not negative.
    pub(crate) fn prove_not_negative(&mut self, form: &Linear) -> Result<Option<Linear>, Stop> {
        let terms: Vec<_> = form.floats().collect();
        if self.witnesses.iter().any(|point| sparse_dot(&terms, point) < -16.0 * NEARLY_ZERO) {
            return Ok(None);
        }
        match nearest::guess(backend::chosen(), &self.zeros, &self.walls, &terms, &self.watch)? {
            Guess::Sum(support) => self.prove(form, &support),
            Guess::Witness(point) => {
                self.witnesses.truncate(WITNESSES - 1);
                self.witnesses.push_front(point);
                Ok(None)
            }
        }
    }

    fn prove(&mut self, form: &Linear, support: &Support) -> Result<Option<Linear>, Stop> {
        let Cone { dimension, facts, exact_search, watch, .. } = self;
        let allowed = |sum: &Linear| {
            sum.terms().iter().all(|(fact, value)| facts[*fact].sign * Sign::of(value) != Sign::Negative)
        };
        match lift::lift(facts, support, form, watch)?.filter(allowed) {
            None => exact_search.find_sum(*dimension, facts, form, &support.facts, watch),
            lifted => Ok(lifted),
        }
    }

    /// One coordinate of a rough point of the cone.
    pub(super) fn rough_coordinate(&self, at: usize) -> f64 {
        match &self.certifier {
            Some(certifier) => certifier.center.value(&[(at, 1.0)]),
            None => self.witnesses.iter().map(|point| point[at]).sum(),
        }
    }
}
