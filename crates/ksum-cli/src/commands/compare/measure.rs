//! Runs the engines, and checks that they agree.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use ksum::internal::counted;
use ksum::{
    Cancel, DecideOptions, Decision, Engine, Error, Form, InputKind, KnownValues, Limits, Problem, Sign, Stop,
};

use super::comparison::{Cause, Comparison, Omission, Series, Size, Trial, yardstick};
use crate::progress::ProgressLine;
use crate::wording;

pub(super) struct Plan {
    pub(super) k: usize,
    /// Ascending, and each more than k.
    pub(super) sizes: Vec<usize>,
    pub(super) engines: Vec<Engine>,
    pub(super) input: InputKind,
    pub(super) seeds: Vec<u64>,
    pub(super) options: DecideOptions,
    pub(super) few_batches: bool,
    pub(super) balance: bool,
    pub(super) limits: Limits,
    /// For each run.
    pub(super) time_limit: Duration,
}

impl Plan {
    pub(super) fn measure(&self) -> Result<Comparison> {
        let sizes = self.sizes.iter().map(|&n| self.size(n)).collect::<Result<Vec<_>>>()?;
        let mut engines: Vec<_> = self.engines.iter().copied().map(Series::new).collect();
        let mut runner =
            Runner { plan: self, agreement: Agreement::default(), progress: ProgressLine::new() };
        let outcome = runner.run_all(&mut engines, &sizes);
        runner.progress.finish();
        outcome?;
        let complete = engines.iter().all(|series| series.left_out.is_none());
        Ok(Comparison {
            k: self.k,
            input: self.input,
            seeds: self.seeds.clone(),
            few_batches: self.few_batches,
            balance: self.balance,
            complete,
            sizes,
            engines,
        })
    }

    /// Fails if no engine could be given this size.
    fn size(&self, n: usize) -> Result<Size> {
        let hyperplanes = Problem::k_sum(n, self.k, 0)?.hyperplane_count();
        // Each value is held twice, with the engine's own tables beside it. This is a rough estimate.
        let bytes_each = 500 + self.input.typical_bits(n) / 4;
        ensure!(
            bytes_each * n as u64 <= self.limits.memory_budget(),
            "{n} values of {} input do not fit the memory budget; try smaller --sizes or more --memory",
            self.input
        );
        Ok(Size { n, hyperplanes, yardstick: yardstick(n as f64, hyperplanes as f64) })
    }

    /// Fails if `decide` would refuse this size. The default time limit would lift its limit on hours,
    /// so the engine is first started without one, on a run that is cancelled already.
    fn admit(&self, engine: Engine, n: usize) -> Result<(), Error> {
        let cancel = Cancel::new();
        cancel.cancel();
        let options = self.options.clone().engine(engine).limits(self.limits.clone().cancel(cancel));
        ksum::decide(&Problem::k_sum(n, self.k, 0)?, &mut |_: &Form| Sign::Zero, &options).map(drop)
    }
}

struct Runner<'a> {
    plan: &'a Plan,
    agreement: Agreement,
    progress: ProgressLine,
}

impl Runner<'_> {
    fn run_all(&mut self, engines: &mut [Series], sizes: &[Size]) -> Result<()> {
        for &size in sizes {
            for series in engines.iter_mut() {
                self.extend(series, size)?;
            }
        }
        Ok(())
    }

    /// Adds a size to an engine's series. Once an engine is left out, it is not tried on larger sizes.
    fn extend(&mut self, series: &mut Series, size: Size) -> Result<()> {
        if let Some(omission) = &mut series.left_out {
            omission.sizes.push(size.n);
            return Ok(());
        }
        match self.run_seeds(series, size.n) {
            Ok(runs) => series.add(size, runs),
            Err(error) => {
                let (cause, message) = self.explain(error.downcast()?)?;
                series.left_out = Some(Omission { sizes: vec![size.n], cause, message });
            }
        }
        Ok(())
    }

    fn run_seeds(&mut self, series: &Series, n: usize) -> Result<Vec<Trial>> {
        let times: Vec<_> =
            series.results.iter().map(|result| (result.size.n as f64, result.seconds)).collect();
        if predicted_seconds(&times, n as f64) > self.plan.time_limit.as_secs_f64() {
            return Err(Error::Stopped(Stop::Time).into());
        }
        self.plan.admit(series.engine, n)?;
        self.plan.seeds.iter().map(|&seed| self.run(series.engine, n, seed)).collect()
    }

    fn run(&mut self, engine: Engine, n: usize, seed: u64) -> Result<Trial> {
        let plan = self.plan;
        let line = self.progress.clone();
        plan.limits.start().check().map_err(Error::Stopped)?;
        let options =
            plan.options.clone().engine(engine).seed(seed).limits(plan.limits.clone().time(plan.time_limit));
        let options = options.progress(move |progress| {
            line.show(|| {
                format!("{engine}, n = {n}, seed {seed}: {}", counted(progress.queries, "question"))
            });
        });
        let problem = Problem::k_sum(n, plan.k, 0)?;
        let mut oracle = KnownValues::new(&plan.input.generate(n, seed))?;
        let start = Instant::now();
        let decision = ksum::decide(&problem, &mut oracle, &options)?;
        let seconds = start.elapsed().as_secs_f64();
        if let Some(stop) = decision.stop {
            return Err(Error::Stopped(stop).into());
        }
        self.agreement.check(engine, n, seed, decision.solutions())?;
        let Decision { queries, batches, max_terms, max_bits, .. } = decision;
        Ok(Trial {
            seed,
            queries,
            batches,
            max_terms,
            max_bits,
            solutions: decision.solutions().len(),
            seconds,
        })
    }

    /// Why a run is left out, unless the error must end the whole comparison.
    fn explain(&self, error: Error) -> Result<(Cause, String), Error> {
        let cause = match error {
            Error::Stopped(Stop::Time) => {
                let seconds = self.plan.time_limit.as_secs_f64();
                return Ok((
                    Cause::Time,
                    format!("a run would exceed the time limit of {seconds} s (--time-limit)"),
                ));
            }
            Error::Stopped(Stop::Cancelled) => Cause::Interrupted,
            Error::Stopped(_) => Cause::Memory,
            Error::Invalid(_) | Error::TooLarge(_) | Error::InvalidRequest(_) | Error::Refused(_) => {
                return Ok((Cause::Refused, wording::of_message(&error.to_message())));
            }
            _ => return Err(error),
        };
        Ok((cause, error.to_string()))
    }
}

/// A low estimate of the time at `n`, from the times at smaller sizes.
fn predicted_seconds(times: &[(f64, f64)], n: f64) -> f64 {
    let Some((&(last_n, last), earlier)) = times.split_last() else { return 0.0 };
    // No engine's time grows more slowly than n. Short times are too noisy to tell more, and a steeper
    // rise than n³ may be a change of method that will not come again.
    let exponent = match earlier.last() {
        Some(&(size, seconds)) if last >= 1.0 => (last / seconds).log(last_n / size).clamp(1.0, 3.0),
        _ => 1.0,
    };
    last * (n / last_n).powf(exponent)
}

/// For each size and seed, the first engine to finish and a hash of its solutions.
#[derive(Default)]
struct Agreement(HashMap<(usize, u64), (Engine, u64)>);

impl Agreement {
    fn check(
        &mut self,
        engine: Engine,
        n: usize,
        seed: u64,
        solutions: impl Iterator<Item = Vec<usize>>,
    ) -> Result<()> {
        let mut hasher = DefaultHasher::new();
        for solution in solutions {
            solution.hash(&mut hasher);
        }
        let (first, hash) = *self.0.entry((n, seed)).or_insert((engine, hasher.finish()));
        ensure!(
            hash == hasher.finish(),
            "{first} and {engine} found different solutions at n = {n} with seed {seed}; this is a bug in ksum"
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_long_runs_predict_a_steep_rise() {
        let at_400 = |before, last| predicted_seconds(&[(100.0, before), (200.0, last)], 400.0).round();
        assert_eq!(
            [at_400(0.001, 0.5), at_400(3.0, 2.0), at_400(0.5, 2.0), at_400(0.0, 2.0)],
            [1.0, 4.0, 8.0, 16.0]
        );
        assert_eq!(predicted_seconds(&[], 400.0), 0.0);
    }

    #[test]
    fn engines_that_differ_on_one_input_are_caught() {
        let mut agreement = Agreement::default();
        let mut check =
            |engine, seed, last| agreement.check(engine, 9, seed, [vec![0, 1], vec![2, last]].into_iter());
        check(Engine::Direct, 0, 3).unwrap();
        check(Engine::Prism, 0, 3).unwrap();
        check(Engine::Prism, 1, 4).unwrap();
        assert!(
            check(Engine::Zoom, 0, 4).unwrap_err().to_string().starts_with("direct and zoom found different")
        );
    }
}
