//! Verifies a proof: checks its arguments, and then its facts against whatever evidence there is.

use std::fmt;
use std::sync::Arc;

use super::check::{self, Claim, Context};
use super::document::Proof;
use crate::error::Error;
use crate::limits::Limits;
use crate::number::Number;
use crate::oracle::{Connection, ErrorModel, KnownValues, Oracle, Votes};

/// What the signs that a proof records are checked against.
#[non_exhaustive]
pub enum Evidence<'a> {
    /// Nothing. A valid proof then shows only that any point with these signs has its answer.
    /// One that records two different signs for the same form is wrong.
    None,
    /// Values in hand.
    Values(&'a KnownValues),
    /// An oracle. It is asked each different sign once, and only if the proof's arguments hold.
    Oracle(&'a mut dyn Oracle),
}

/// How to verify a proof. All but the limits matter only with [`Evidence::Oracle`].
#[derive(Clone, Default)]
pub struct VerifyOptions {
    limits: Limits,
    error_rate: Option<f64>,
    risk: Option<f64>,
    balance: bool,
    on_estimate: Option<Arc<dyn Fn(f64) + Send + Sync>>,
}

impl VerifyOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Works within these limits. With a time limit, a proof that seems too slow to check is tried anyway.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// As [`DecideOptions::error_rate`](crate::DecideOptions::error_rate).
    pub fn error_rate(mut self, rate: f64) -> Self {
        self.error_rate = Some(rate);
        self
    }

    /// With an error rate: the verdict is wrong with at most this chance. The default is 10⁻⁶.
    pub fn risk(mut self, risk: f64) -> Self {
        self.risk = Some(risk);
        self
    }

    /// As [`DecideOptions::balance`](crate::DecideOptions::balance). A proof with other signs is an error.
    pub fn balance(mut self) -> Self {
        self.balance = true;
        self
    }

    /// Calls `listener` before each step that visits many rows, with its estimated seconds on one thread.
    pub fn on_estimate(mut self, listener: impl Fn(f64) + Send + Sync + 'static) -> Self {
        self.on_estimate = Some(Arc::new(listener));
        self
    }
}

impl fmt::Debug for VerifyOptions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("VerifyOptions").field("error_rate", &self.error_rate).finish_non_exhaustive()
    }
}

/// The verdict on a proof, and what it cost.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verification {
    /// Why the proof is wrong. `None` if it is valid.
    pub fault: Option<String>,
    /// The answers that the oracle gave.
    pub queries: u64,
    /// The round trips to the oracle.
    pub batches: u64,
}

impl Proof {
    /// Checks that every point with the recorded signs has this answer, and that `values`, if given,
    /// are such a point.
    ///
    /// # Errors
    /// [`Error::WrongProof`] if either check fails. [`Error::TooLarge`] or [`Error::Stopped`] if the check
    /// does not fit the limits.
    pub fn verify(&self, values: Option<&[Number]>, limits: &Limits) -> Result<(), Error> {
        let values = values.map(|values| KnownValues::within(values, limits.memory_budget())).transpose()?;
        if let Some(values) = &values {
            self.check_count(values.len())?;
        }
        let context = Context { limits, watch: limits.start(), on_estimate: None };
        check::verify(self, values.as_ref(), &context).map_err(Error::into_plain)
    }

    /// Like [`Proof::verify`], with any kind of evidence. A wrong proof is reported in the result, not as an
    /// error.
    ///
    /// Whether it is a proof of the right problem is for the caller to check, with [`Proof::problem`] and
    /// [`Proof::is_complete`].
    ///
    /// ```
    /// use ksum::{DecideOptions, Evidence, KnownValues, Number, Problem, VerifyOptions};
    ///
    /// let mut oracle = KnownValues::new(&[3, -7, 12, 4].map(Number::from))?;
    /// let problem = Problem::k_sum(4, 3, 0)?;
    /// let proof = ksum::decide(&problem, &mut oracle, &DecideOptions::new().all().with_proof())?.proof.unwrap();
    /// let verdict = proof.verify_with(Evidence::Oracle(&mut oracle), &VerifyOptions::new())?;
    /// assert!(verdict.fault.is_none() && *proof.problem() == problem && proof.is_complete());
    /// assert_eq!(verdict.queries, 4);
    /// # Ok::<(), ksum::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidRequest`] if the options are out of range, or a balance cannot weigh one of the signs.
    /// [`Error::Refused`] or [`Error::Stopped`] if the check does not fit the limits. [`Error::Oracle`] if
    /// the oracle fails.
    pub fn verify_with(&self, evidence: Evidence, options: &VerifyOptions) -> Result<Verification, Error> {
        let model = ErrorModel::new(options.error_rate, options.risk)?;
        let context = Context {
            limits: &options.limits,
            watch: options.limits.start(),
            on_estimate: options.on_estimate.as_deref(),
        };
        let mut verification = Verification::default();
        let outcome = match evidence {
            Evidence::None => check::verify_consistent(self, &context),
            Evidence::Values(values) => {
                self.check_count(values.len()).and_then(|()| check::verify(self, Some(values), &context))
            }
            Evidence::Oracle(oracle) => {
                let counted = match oracle.variables() {
                    Some(count) => self.check_count(count),
                    None => Ok(()),
                };
                let mut connection = Connection::new(oracle);
                connection.balance = options.balance;
                let claims = counted.and_then(|()| check::claims(self, &context));
                let outcome = claims.and_then(|claims| ask(&claims, &mut connection, model, &context));
                verification.queries = connection.cost.queries;
                verification.batches = connection.cost.batches;
                outcome
            }
        };
        match outcome {
            Err(Error::WrongProof(fault)) => Ok(Verification { fault: Some(fault), ..verification }),
            outcome => outcome.map(|()| verification),
        }
    }

    fn check_count(&self, count: usize) -> Result<(), Error> {
        match self.problem().variables() {
            n if n == count => Ok(()),
            n => Err(Error::WrongProof(format!("it speaks of {n} values, but {count} were given"))),
        }
    }
}

/// Asks the oracle each claim, and ends after the first batch with a false one.
fn ask(
    claims: &[Claim],
    oracle: &mut Connection,
    model: Option<ErrorModel>,
    context: &Context,
) -> Result<(), Error> {
    // No claim comes twice, so no tally need be kept.
    let mut votes = model.map(|model| Votes::new(model, claims.len() as u64, 0, context.watch.clone()));
    for claims in claims.chunks(oracle.max_batch()) {
        context.watch.check()?;
        let questions = Claim::questions(claims);
        let mut signs = Vec::new();
        match &mut votes {
            Some(votes) => signs = votes.confirm(oracle, &questions)?,
            None => oracle.send(&questions, &mut signs)?,
        }
        for (claim, sign) in claims.iter().zip(signs) {
            claim.compare(sign)?;
        }
    }
    Ok(())
}
