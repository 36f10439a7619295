//! What a comparison measured. These types are also its JSON.

use std::fmt::Display;

use ksum::{Engine, InputKind};
use serde::{Serialize, Serializer};

#[derive(Serialize)]
pub(super) struct Comparison {
    pub(super) k: usize,
    #[serde(serialize_with = "as_text")]
    pub(super) input: InputKind,
    pub(super) seeds: Vec<u64>,
    pub(super) few_batches: bool,
    pub(super) balance: bool,
    /// Whether nothing was left out.
    pub(super) complete: bool,
    /// In ascending order.
    pub(super) sizes: Vec<Size>,
    pub(super) engines: Vec<Series>,
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct Size {
    pub(super) n: usize,
    pub(super) hyperplanes: u64,
    pub(super) yardstick: f64,
}

/// One engine's results for the first few sizes, and why it has none for the rest.
#[derive(Serialize)]
pub(super) struct Series {
    #[serde(serialize_with = "as_text")]
    pub(super) engine: Engine,
    pub(super) exponent: Option<f64>,
    pub(super) results: Vec<Summary>,
    pub(super) left_out: Option<Omission>,
}

/// One engine at one size: means and maxima over the seeds.
#[derive(Serialize)]
pub(super) struct Summary {
    #[serde(flatten)]
    pub(super) size: Size,
    pub(super) queries: u64,
    pub(super) ratio: f64,
    pub(super) batches: u64,
    pub(super) max_terms: usize,
    pub(super) max_bits: usize,
    pub(super) seconds: f64,
    runs: Vec<Trial>,
}

#[derive(Serialize)]
pub(super) struct Trial {
    pub(super) seed: u64,
    pub(super) queries: u64,
    pub(super) batches: u64,
    pub(super) max_terms: usize,
    pub(super) max_bits: usize,
    pub(super) solutions: usize,
    pub(super) seconds: f64,
}

#[derive(Serialize)]
pub(super) struct Omission {
    pub(super) sizes: Vec<usize>,
    pub(super) cause: Cause,
    pub(super) message: String,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Cause {
    Time,
    Memory,
    Refused,
    Interrupted,
}

fn as_text<S: Serializer>(value: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

/// Y = n·log2(e·m/n).
pub(super) fn yardstick(n: f64, hyperplanes: f64) -> f64 {
    n * (std::f64::consts::E * hyperplanes / n).log2()
}

impl Comparison {
    pub(super) fn has_results(&self) -> bool {
        self.engines.iter().any(|series| !series.results.is_empty())
    }

    /// What was run, in a line.
    pub(super) fn caption(&self) -> String {
        let seeds = match self.seeds[..] {
            [seed] => format!("seed {seed}"),
            _ => format!("mean of {} seeds", self.seeds.len()),
        };
        let balance = if self.balance { ", for a balance" } else { "" };
        let batches = if self.few_batches { ", in few batches" } else { "" };
        format!("{}-SUM, {} input, all solutions{balance}{batches}, {seeds}", self.k, self.input)
    }
}

impl Series {
    pub(super) fn new(engine: Engine) -> Self {
        Series { engine, exponent: None, results: Vec::new(), left_out: None }
    }

    /// Adds the runs of the next size, of which there is at least one.
    pub(super) fn add(&mut self, size: Size, runs: Vec<Trial>) {
        let mean = |measure: fn(&Trial) -> f64| runs.iter().map(measure).sum::<f64>() / runs.len() as f64;
        let most = |measure: fn(&Trial) -> usize| runs.iter().map(measure).max().unwrap_or(0);
        let queries = mean(|run| run.queries as f64).round();
        self.results.push(Summary {
            size,
            queries: queries as u64,
            ratio: queries / size.yardstick,
            batches: mean(|run| run.batches as f64).round() as u64,
            max_terms: most(|run| run.max_terms),
            max_bits: most(|run| run.max_bits),
            seconds: mean(|run| run.seconds),
            runs,
        });
        let logarithms: Vec<_> = self.points().map(|(n, queries)| (n.ln(), queries.ln())).collect();
        if logarithms.len() > 1 {
            self.exponent = Some(slope(&logarithms));
        }
    }

    /// Each n with its questions, which are at least 1 so that they have a logarithm.
    pub(super) fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.results.iter().map(|result| (result.size.n as f64, result.queries.max(1) as f64))
    }
}

/// The slope of the least-squares line.
fn slope(points: &[(f64, f64)]) -> f64 {
    let centre = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
    let rise: f64 = points.iter().map(|(x, y)| (x - centre) * (y - points[0].1)).sum();
    rise / points.iter().map(|(x, _)| (x - centre).powi(2)).sum::<f64>()
}
