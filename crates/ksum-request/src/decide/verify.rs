//! Checks and runs a request to verify a proof.

use ksum::internal::MessageKind;
use ksum::{Error, Evidence, Limits, Matrix, Message, Proof, Real, Setting, Verification, VerifyOptions};
use serde::Deserialize;

use super::point::Source;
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
    /// Verifies. A wrong proof is no error: the report says why it is wrong. `on_estimate` gets the seconds
    /// that each long step should take.
    pub fn run<'a>(
        &self,
        proof: &'a Proof,
        source: Option<Source>,
        hyperplanes: Option<&Matrix>,
        limits: &Limits,
        on_estimate: impl Fn(f64) + Send + Sync + 'static,
    ) -> Result<VerifyReport<'a>, Error> {
        let has_oracle = matches!(source, Some(Source::Oracle { .. }));
        let options = self.options(has_oracle)?.limits(limits.clone()).on_estimate(on_estimate);
        let (k, coefficients, target) = (self.k.as_ref(), self.coefficients.as_deref(), self.target.as_ref());
        let pinned = ProblemOptions { k, coefficients, target, hyperplanes };
        let checked = Checked {
            values: source.is_some() && !has_oracle,
            oracle: has_oracle,
            problem: pinned.is_given(),
        };
        // This comes first, so that no question is spent on a proof of something else.
        if let Some(fault) = self.mismatch(proof, &pinned)? {
            return Ok(VerifyReport::new(proof, Some(fault), &Verification::default(), checked));
        }
        let verification = match source {
            None => proof.verify_with(Evidence::None, &options),
            Some(Source::Values(point)) => {
                proof.verify_with(Evidence::Values(&point.oracle_for(proof.problem())?), &options)
            }
            Some(Source::Oracle { oracle, .. }) => proof.verify_with(Evidence::Oracle(oracle), &options),
        }?;
        Ok(VerifyReport::new(proof, verification.fault.clone(), &verification, checked))
    }

    fn options(&self, has_oracle: bool) -> Result<VerifyOptions, Error> {
        let given = [
            ("error_rate", self.error_rate.is_some()),
            ("risk", self.risk.is_some()),
            ("balance", self.balance),
        ];
        if let Some(&(name, _)) = given.iter().find(|option| option.1 && !has_oracle) {
            let message = Message::of(MessageKind::MissingOption, "")
                .then_setting(Setting::named(name))
                .then(" needs ");
            return Err(Error::from(message.then_setting(Setting::named("oracle"))));
        }
        let options = if self.balance { VerifyOptions::new().balance() } else { VerifyOptions::new() };
        let options = self.error_rate.into_iter().fold(options, VerifyOptions::error_rate);
        Ok(self.risk.into_iter().fold(options, VerifyOptions::risk))
    }

    /// How the proof differs from what it must be a proof of, if it does.
    fn mismatch(&self, proof: &Proof, pinned: &ProblemOptions) -> Result<Option<String>, Error> {
        let (own, n) = (proof.problem(), self.n.unwrap_or(proof.problem().variables()));
        let wanted = pinned
            .is_given()
            .then(|| pinned.problem(pinned.hyperplanes.is_none().then_some(n)))
            .transpose()?;
        let instead = match wanted {
            Some(wanted) if wanted != *own && wanted.summary() == own.summary() => {
                "the one that was given".into()
            }
            Some(wanted) if wanted != *own => wanted.summary(),
            None if pinned.target.is_some_and(|target| own.target() != Some(target)) => {
                "one with the given target".into()
            }
            _ if n != own.variables() => format!("one on {n} values"),
            _ if self.all && !proof.is_complete() => {
                return Ok(Some("it is not complete: it does not claim to list every solution".into()));
            }
            _ => return Ok(None),
        };
        Ok(Some(format!("it is a proof of another problem: {}, not {instead}", own.summary())))
    }
}
