//! Checks and runs a request to decide.

use std::path::PathBuf;

use ksum::internal::MessageKind;
use ksum::{
    DecideOptions, DecideProgress, Decision, Engine, Error, Limits, Matrix, Message, Oracle, Problem, Real,
    Setting,
};
use ksum_io::{AnswerLog, LogOptions, LogSource};
use serde::Deserialize;

use super::point::Source;
use super::problem::ProblemOptions;
use super::report::{DecideReport, RunSettings};
use crate::sizes::Sizes;

/// What to decide, and how. Each field is the command's flag of that name.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[allow(missing_docs)]
pub struct DecideRequest {
    pub k: Option<Sizes>,
    pub coefficients: Option<Vec<Real>>,
    pub target: Option<Real>,
    pub n: Option<usize>,
    pub signs: bool,
    pub all: bool,
    pub engine: Option<String>,
    pub walls: Option<String>,
    pub sample: Option<usize>,
    pub seed: u64,
    pub error_rate: Option<f64>,
    pub risk: Option<f64>,
    pub few_batches: bool,
    pub balance: bool,
    /// Whether to keep a proof in the report. The front end writes it.
    pub proof: bool,
    pub log: Option<PathBuf>,
    pub resume: bool,
}

impl DecideRequest {
    /// Decides. A limit that ends the run early is no error: the report says so.
    pub fn run<'a>(
        &self,
        source: Source<'a, '_>,
        hyperplanes: Option<&Matrix>,
        limits: &Limits,
        progress: impl Fn(&DecideProgress) + Send + Sync + 'static,
    ) -> Result<DecideReport<'a>, Error> {
        let engine = self.engine.as_deref().map_or(Ok(Engine::default()), str::parse)?;
        let options = self.options(engine)?.limits(limits.clone()).progress(progress);
        let point = source.point();
        let problem = self.problem(point.map(|point| point.values().len()), hyperplanes)?;
        let (decision, replayed) = match source {
            Source::Values(point) => self.decide(
                &problem,
                &mut point.oracle_for(&problem)?,
                LogSource::Reals(point.values()),
                &options,
            ),
            Source::Oracle { oracle, name } => {
                self.decide(&problem, oracle, LogSource::Named(name), &options)
            }
        }?;
        let error_rate = self.error_rate.filter(|&rate| rate > 0.0);
        let risk = error_rate.map(|_| self.risk.unwrap_or(DecideOptions::DEFAULT_RISK));
        let settings = RunSettings { engine, seed: self.seed, error_rate, risk, has_log: self.log.is_some() };
        Ok(DecideReport::new(problem, decision, point, settings, replayed))
    }

    fn options(&self, engine: Engine) -> Result<DecideOptions, Error> {
        let about = |name| Message::of(MessageKind::Conflict, "").then_setting(Setting::named(name));
        if self.resume && self.log.is_none() {
            let message = Message::of(MessageKind::MissingOption, "")
                .then_setting(Setting::on("resume"))
                .then(" needs ");
            return Err(Error::from(message.then_setting(Setting::named("log"))));
        }
        let may_use_prism = matches!(engine, Engine::Prism | Engine::Auto | Engine::Isotropic);
        if (self.walls.is_some() || self.sample.is_some()) && !may_use_prism {
            let message = about("walls").then(" and ").then_setting(Setting::named("sample"));
            return Err(Error::from(message.then(" are for the prism engine")));
        }
        let walls = self.walls.as_deref().map(str::parse).transpose()?.unwrap_or_default();
        let mut options = DecideOptions::new().engine(engine).seed(self.seed).walls(walls);
        type Setter = fn(DecideOptions) -> DecideOptions;
        let switches: [(bool, Setter); 5] = [
            (self.all, DecideOptions::all),
            (self.signs, DecideOptions::with_signs),
            (self.proof, DecideOptions::with_proof),
            (self.few_batches, DecideOptions::few_batches),
            (self.balance, DecideOptions::balance),
        ];
        options =
            switches.into_iter().filter(|switch| switch.0).fold(options, |options, switch| switch.1(options));
        options = self.sample.into_iter().fold(options, DecideOptions::sample);
        options = self.error_rate.into_iter().fold(options, DecideOptions::error_rate);
        Ok(self.risk.into_iter().fold(options, DecideOptions::risk))
    }

    fn problem(&self, count: Option<usize>, hyperplanes: Option<&Matrix>) -> Result<Problem, Error> {
        if let Some((n, count)) = self.n.zip(count).filter(|(n, count)| n != count) {
            return Err(Error::of(MessageKind::Conflict, format!("n is {n}, but there are {count} values")));
        }
        let (k, coefficients, target) = (self.k.as_ref(), self.coefficients.as_deref(), self.target.as_ref());
        ProblemOptions { k, coefficients, target, hyperplanes }.problem(count.or(self.n))
    }

    /// Also gives the number of answers that came from the log.
    fn decide(
        &self,
        problem: &Problem,
        oracle: &mut dyn Oracle,
        source: LogSource,
        options: &DecideOptions,
    ) -> Result<(Decision, u64), Error> {
        let is_fallible = self.error_rate.is_some_and(|rate| rate != 0.0);
        let decide = |oracle: &mut dyn Oracle| options.run(problem, oracle);
        let Some(path) = &self.log else { return Ok((decide(oracle)?, 0)) };
        let opening = LogOptions::new().resume(self.resume).fallible(is_fallible);
        let mut logged = AnswerLog::open(path, problem, source, opening)?.wrap(oracle);
        let outcome = (decide(&mut logged)?, logged.replayed());
        logged.finish().map(|()| outcome)
    }
}
