//! 3-SUM on the user's numbers: one engine's run, with its questions written out, and the check of its proof.

use js_sys::Uint8Array;
use ksum::internal::{MessageKind, grouped};
use ksum::{
    BoxError, Decision, Engine, Error, Form, Integer, KnownValues, Limits, Number, Oracle, Proof, Sign,
};
use ksum_request::decide::{AnswerSource, DecideRequest, Point, VerifyRequest};
use ksum_request::read::parse_target;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::files::Reading;
use crate::worker::report_progress;

const QUESTIONS_KEPT: usize = 20_000;
const TERMS_SHOWN: usize = 6;
const DIGITS_SHOWN: usize = 12;
const SOLUTIONS_SHOWN: usize = 8;

#[derive(Deserialize)]
pub(crate) struct Request {
    file: Reading,
    target: String,
    #[serde(default)]
    engine: String,
    #[serde(default)]
    proof: String,
}

impl Request {
    fn numbers(&self, files: &[Uint8Array]) -> Result<Vec<Number>, Error> {
        Ok(self.file.table(&files[0])?.amounts()?.to_vec())
    }

    /// The fields that state the problem, to decide it or to pin a proof to it.
    fn problem<T: serde::de::DeserializeOwned>(&self) -> Result<T, Error> {
        let target = parse_target(&self.target, None)?.to_string();
        let fields = json!({"k": 3, "target": target, "all": true});
        serde_json::from_value(fields).map_err(|cause| Error::of(MessageKind::Invalid, cause))
    }
}

#[derive(Serialize)]
pub(crate) struct EngineResult {
    problem: String,
    answer: String,
    solutions: Vec<String>,
    triples: u64,
    questions: u64,
    batches: u64,
    curve: Vec<[u64; 2]>,
    transcript: Vec<String>,
    proof: String,
}

pub(crate) fn names() -> Vec<&'static str> {
    Engine::ALL.iter().map(|engine| engine.name()).collect()
}

pub(crate) fn decide(request: Request, files: &[Uint8Array]) -> Result<EngineResult, Error> {
    let numbers = request.numbers(files)?;
    let engine = request.engine.clone();
    let asked = DecideRequest {
        engine: Some(engine.clone()),
        n: Some(numbers.len()),
        proof: true,
        ..request.problem()?
    };
    let mut oracle = Transcriber { values: KnownValues::new(&numbers)?, transcript: Vec::new() };
    let source = AnswerSource::Oracle { oracle: &mut oracle, name: "the page" };
    let report = asked.run(source, None, &Limits::new(), move |progress| {
        let questions = grouped(progress.queries);
        let open = grouped(progress.remaining);
        report_progress(&format!("{engine}: {questions} questions, {open} triples open"), None);
    })?;
    let decision = &report.decision;
    let proof = decision.proof.as_ref().ok_or_else(|| Error::Stopped(ksum::Stop::Memory))?;
    let mut written = Vec::new();
    let triples = proof.problem().hyperplane_count();
    proof.write(&mut written)?;
    Ok(EngineResult {
        problem: report.problem_in_words(),
        answer: report.answer_in_words(),
        solutions: decision
            .solutions()
            .take(SOLUTIONS_SHOWN)
            .map(|triple| solution(&triple, &numbers))
            .collect(),
        triples,
        questions: decision.queries,
        batches: decision.batches,
        curve: curve(decision, triples),
        transcript: oracle.transcript,
        proof: String::from_utf8_lossy(&written).into(),
    })
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Checked {
    is_valid: bool,
    verdict: Vec<String>,
}

pub(crate) fn verify(request: Request, files: &[Uint8Array]) -> Result<Checked, Error> {
    let limits = Limits::new();
    let point = Point::from(request.numbers(files)?);
    let proof = Proof::read_within(request.proof.as_bytes(), &limits)?;
    let report = request.problem::<VerifyRequest>()?.run(
        &proof,
        Some(AnswerSource::Values(&point)),
        None,
        &limits,
        |_| (),
    )?;
    Ok(Checked { is_valid: report.valid(), verdict: report.verdict_in_words() })
}

fn curve(decision: &Decision, triples: u64) -> Vec<[u64; 2]> {
    let mut points = vec![[0, triples]];
    let mut asked = 0;
    for round in &decision.rounds {
        asked += round.queries;
        points.push([asked, round.remaining]);
    }
    points
}

/// Answers from the numbers, and writes down the first questions.
struct Transcriber {
    values: KnownValues,
    transcript: Vec<String>,
}

impl Oracle for Transcriber {
    fn sign(&mut self, form: &Form) -> Result<Sign, BoxError> {
        let sign = self.values.sign(form)?;
        if self.transcript.len() < QUESTIONS_KEPT {
            let answer = match sign {
                Sign::Negative => "negative",
                Sign::Zero => "zero",
                Sign::Positive => "positive",
            };
            self.transcript.push(format!("{} is {answer}", question(form)));
        }
        Ok(sign)
    }
}

fn question(form: &Form) -> String {
    let term = |(index, coefficient): &(usize, Integer)| match digits(coefficient).as_str() {
        "1" => variable(*index),
        "-1" => format!("-{}", variable(*index)),
        factor => format!("{factor}·{}", variable(*index)),
    };
    let mut terms: Vec<_> = form.terms().iter().take(TERMS_SHOWN).map(term).collect();
    if form.terms().len() > TERMS_SHOWN {
        terms.push(format!("… ({} more terms)", form.terms().len() - TERMS_SHOWN));
    }
    if *form.constant() != Integer::ZERO {
        terms.push(digits(form.constant()));
    }
    sum(terms)
}

fn solution(triple: &[usize], numbers: &[Number]) -> String {
    let values = sum(triple.iter().map(|&index| numbers[index].to_string()).collect());
    format!("{} = {values}", sum(triple.iter().copied().map(variable).collect()))
}

fn sum(terms: Vec<String>) -> String {
    terms.join(" + ").replace("+ -", "− ").replace('-', "−")
}

fn digits(integer: &Integer) -> String {
    let digits = integer.to_string();
    if digits.len() > DIGITS_SHOWN { format!("{}…", &digits[..DIGITS_SHOWN / 2]) } else { digits }
}

/// `x₁` for index 0.
fn variable(index: usize) -> String {
    let subscript = |digit: char| char::from_u32('₀' as u32 + digit.to_digit(10)?);
    ['x'].into_iter().chain((index + 1).to_string().chars().filter_map(subscript)).collect()
}
