//! A decision, as JSON and in sentences.

use ksum::internal::{MessageKind, counted, grouped};
use ksum::{Decision, Engine, Message, Problem, Real, Round, Setting, Stop};
use serde::{Serialize, Serializer};

use super::point::Point;
use super::words::{self, position_vector};

/// How the run was made.
#[derive(Clone, Copy, Debug)]
pub(super) struct RunSettings {
    pub(super) engine: Engine,
    pub(super) seed: u64,
    pub(super) error_rate: Option<f64>,
    pub(super) risk: Option<f64>,
    pub(super) has_log: bool,
}

/// The result of a [`DecideRequest`](super::DecideRequest). It serialises to the command's JSON.
#[derive(Debug)]
pub struct DecideReport<'a> {
    /// The problem that was decided.
    pub problem: Problem,
    /// The answer, its cost, and its proof if that was asked for.
    pub decision: Decision,
    /// The answers that came from the log.
    pub replayed: u64,
    /// What the user should know besides.
    pub notes: Vec<Message>,
    point: Option<&'a Point>,
    settings: RunSettings,
}

/// One solution.
#[derive(Debug, Serialize)]
pub struct Solution<'a> {
    /// The positions of its values, from 0, or the position of an explicit hyperplane.
    pub indices: Vec<usize>,
    /// The rows of its values, if they came from a file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<Vec<u64>>,
    /// Its values, if they are in hand.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Vec<&'a Real>>,
}

impl<'a> DecideReport<'a> {
    pub(super) fn new(
        problem: Problem,
        decision: Decision,
        point: Option<&'a Point>,
        settings: RunSettings,
        replayed: u64,
    ) -> Self {
        let mut notes = Vec::new();
        if let Some(stop) = decision.stop {
            notes.push(stop_note(stop, &decision, point.is_none(), settings.has_log));
        }
        if let Some(rate) = settings.error_rate {
            notes.extend(rate_note(&decision, rate));
        }
        DecideReport { problem, decision, replayed, notes, point, settings }
    }

    /// The solutions, made one at a time: there may be millions.
    pub fn solutions(&self) -> impl Iterator<Item = Solution<'a>> {
        // An explicit hyperplane's position is not a position among the values.
        let point = if self.problem.k().is_some() { self.point } else { None };
        self.decision.solutions().map(move |indices| Solution {
            rows: point.and_then(Point::rows).map(|rows| indices.iter().map(|&index| rows[index]).collect()),
            values: point.map(|point| indices.iter().map(|&index| &point.values()[index]).collect()),
            indices,
        })
    }

    /// The position vector, if it was asked for and the run is complete.
    pub fn signs(&self) -> Option<String> {
        self.decision.signs.as_deref().map(position_vector)
    }

    /// The chance that the result is wrong, if the oracle may be.
    pub fn risk(&self) -> Option<f64> {
        self.settings.risk
    }

    /// Such as "3-SUM on 100 values, target 0".
    pub fn problem_in_words(&self) -> String {
        self.problem.summary()
    }

    /// Such as "Yes: exactly 3 solutions."
    pub fn answer_in_words(&self) -> String {
        words::answer(self.decision.solutions().len(), self.decision.complete)
    }

    /// The questions and the round trips, and with an error rate the risk.
    pub fn cost_in_words(&self) -> String {
        let decision = &self.decision;
        let m = self.problem.hyperplane_count();
        let questions = counted(decision.queries, "question");
        let hyperplanes = counted(m, "hyperplane");
        let share = match 100.0 * decision.queries as f64 / m as f64 {
            _ if decision.queries == 0 => String::new(),
            ..0.01 => " (under 0.01%)".into(),
            percent @ ..10.0 => format!(" ({percent:.2}%)"),
            percent @ ..=100.0 => format!(" ({percent:.0}%)"),
            _ => String::new(),
        };
        let engine = self.settings.engine;
        let trips = counted(decision.batches, "round trip");
        let mut text = format!("The {engine} engine asked {questions} for {hyperplanes}{share}, in {trips}.");
        if self.replayed > 0 {
            text += &format!(" The log answered {}.", grouped(self.replayed));
        }
        if let Some((rate, risk)) = self.settings.error_rate.zip(self.settings.risk) {
            let outvoted = counted(decision.outvoted, "answer");
            text += &format!(
                "\nRepeated questions outvoted {outvoted}. At an error rate of {rate}, this result is wrong with chance at most {risk:e}."
            );
        }
        text
    }
}

fn stop_note(stop: Stop, decision: &Decision, has_oracle: bool, has_log: bool) -> Message {
    let questions = counted(decision.queries, "question");
    let to_whom = if has_oracle { " to the oracle" } else { "" };
    let note = Message::of(
        MessageKind::Stopped,
        format!("{stop} after {questions}{to_whom}, so the answer is incomplete"),
    );
    if has_log { note.with_remedy("go on from the log with", Setting::on("resume")) } else { note }
}

/// The risk holds only if the rate does. By Chernoff's bound, an oracle that keeps to it is this far over
/// with chance below e^−14, about one in a million.
fn rate_note(decision: &Decision, rate: f64) -> Option<Message> {
    let seen = decision.outvoted as f64;
    let expected = rate * decision.queries as f64;
    let is_far_over = seen > expected && seen * (seen / expected).ln() - seen + expected > 14.0;
    if !is_far_over {
        return None;
    }
    let text = format!(
        "{:.1}% of the answers were outvoted, which is more than the error rate of {rate} allows, so the stated \
         risk does not hold",
        100.0 * seen / decision.queries as f64
    );
    Some(Message::of(MessageKind::ErrorRateExceeded, text).with_remedy("raise", Setting::named("error_rate")))
}

impl Serialize for DecideReport<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let decision = &self.decision;
        let settings = self.settings;
        let json = Json {
            solutions: SolutionList(self),
            found: decision.found(),
            complete: decision.complete,
            signs: self.signs(),
            n: self.problem.variables(),
            hyperplanes: self.problem.hyperplane_count(),
            engine: settings.engine.name(),
            seed: settings.seed,
            queries: decision.queries,
            batches: decision.batches,
            replayed: self.replayed,
            error_rate: settings.error_rate,
            risk: settings.risk,
            outvoted: if settings.error_rate.is_some() { Some(decision.outvoted) } else { None },
            max_terms: decision.max_terms,
            max_bits: decision.max_bits,
            rounds: &decision.rounds,
        };
        json.serialize(serializer)
    }
}

#[derive(Serialize)]
struct Json<'a> {
    solutions: SolutionList<'a>,
    found: bool,
    complete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    signs: Option<String>,
    n: usize,
    hyperplanes: u64,
    engine: &'a str,
    seed: u64,
    queries: u64,
    batches: u64,
    replayed: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    error_rate: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    risk: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outvoted: Option<u64>,
    max_terms: usize,
    max_bits: usize,
    rounds: &'a [Round],
}

struct SolutionList<'a>(&'a DecideReport<'a>);

impl Serialize for SolutionList<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.solutions())
    }
}
