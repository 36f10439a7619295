//! Checks and runs a request to verify a proof.

use ksum::{Error, Evidence, Limits, Matrix, Proof, Real, Setting, Verification, VerifyOptions, message};
use serde::Deserialize;

use super::point::AnswerSource;
use super::problem::ProblemOptions;
use super::verify_report::{Checked, VerifyReport};
use crate::sizes::Sizes;

/// What a proof must be a proof of, and how far to trust the oracle. Each field is the command's flag.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[allow(missing_docs)]
pub struct VerifyRequest {
    pub k: Option<Sizes>,
    pub coefficients: Option<Vec<Real>>,
    pub target: Option<Real>,
    pub n: Option<usize>,
    pub all: bool,
    pub error_rate: Option<f64>,
    pub risk: Option<f64>,
    pub balance: bool,
}

impl VerifyRequest {
    /// Verifies. A wrong proof is not an error: the report says why it is wrong. `on_estimate` gets the
    /// seconds that each long step should take.
    ///
    /// # Errors
    /// If the options conflict, or [`Proof::verify_with`] fails.
    pub fn run<'a>(
        &self,
        proof: &'a Proof,
        source: Option<AnswerSource>,
        hyperplanes: Option<&Matrix>,
        limits: &Limits,
        on_estimate: impl Fn(f64) + Send + Sync + 'static,
    ) -> Result<VerifyReport<'a>, Error> {
        let has_oracle = matches!(source, Some(AnswerSource::Oracle { .. }));
        let options = self.options(has_oracle)?.limits(limits.clone()).on_estimate(on_estimate);
        let k = self.k.as_ref();
        let coefficients = self.coefficients.as_deref();
        let target = self.target.as_ref();
        let stated = ProblemOptions { k, coefficients, target, hyperplanes };
        let checked = Checked {
            values: source.is_some() && !has_oracle,
            oracle: has_oracle,
            problem: stated.is_given(),
        };
        // This comes first, so that no question is spent on a proof of something else.
        if let Some(fault) = self.mismatch(proof, &stated)? {
            return Ok(VerifyReport::new(proof, Some(fault), &Verification::default(), checked));
        }
        let verification = match source {
            None => proof.verify_with(Evidence::None, &options),
            Some(AnswerSource::Values(point)) => {
                proof.verify_with(Evidence::Values(&point.oracle_for(proof.problem())?), &options)
            }
            Some(AnswerSource::Oracle { oracle, .. }) => {
                proof.verify_with(Evidence::Oracle(oracle), &options)
            }
        }?;
        Ok(VerifyReport::new(proof, verification.fault.clone(), &verification, checked))
    }

    fn options(&self, has_oracle: bool) -> Result<VerifyOptions, Error> {
        let given = [
            ("error_rate", self.error_rate.is_some()),
            ("risk", self.risk.is_some()),
            ("balance", self.balance),
        ];
        for (name, is_given) in given {
            if is_given && !has_oracle {
                return Err(message!(
                    MissingOption,
                    "{} needs {}",
                    Setting::named(name),
                    Setting::named("oracle")
                )
                .into());
            }
        }
        let mut options = VerifyOptions::new();
        if let Some(rate) = self.error_rate {
            options = options.error_rate(rate);
        }
        if let Some(risk) = self.risk {
            options = options.risk(risk);
        }
        if self.balance {
            options = options.balance();
        }
        Ok(options)
    }

    /// How the proof differs from what it must be a proof of, if it does.
    fn mismatch(&self, proof: &Proof, stated: &ProblemOptions) -> Result<Option<String>, Error> {
        let own = proof.problem();
        let n = self.n.unwrap_or(own.variables());
        let another_problem =
            |wanted: &str| Some(format!("it is a proof of another problem: {}, not {wanted}", own.summary()));
        if stated.is_given() {
            let wanted = stated.problem(if stated.hyperplanes.is_some() { None } else { Some(n) })?;
            if wanted != *own {
                // A summary leaves out the rows of explicit hyperplanes, so two that differ may read the
                // same.
                let summary = wanted.summary();
                return Ok(another_problem(if summary == own.summary() {
                    "the one that was given"
                } else {
                    &summary
                }));
            }
        } else if stated.target.is_some_and(|target| own.target() != Some(target)) {
            return Ok(another_problem("one with the given target"));
        }
        if n != own.variables() {
            return Ok(another_problem(&format!("one on {n} values")));
        }
        if self.all && !proof.is_complete() {
            return Ok(Some("it is not complete: it does not claim to list every solution".into()));
        }
        Ok(None)
    }
}
