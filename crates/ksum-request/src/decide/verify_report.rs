//! The verdict on a proof, as JSON and in sentences.

use ksum::internal::{MessageKind, counted};
use ksum::{Message, Problem, Proof, Setting, Verification};
use serde::Serialize;

use super::words::{self, position_vector};

/// What the proof was checked against.
#[derive(Clone, Copy, Debug)]
pub(super) struct Checked {
    pub(super) values: bool,
    pub(super) oracle: bool,
    pub(super) problem: bool,
}

/// Something that a valid proof leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Unchecked {
    /// Whether the recorded signs are true, or even possible together.
    Signs,
    /// Whether the problem is the one that the user has in mind.
    Problem,
    /// Whether there are other solutions.
    Completeness,
}

/// The result of a [`VerifyRequest`](super::VerifyRequest). It serialises to the command's JSON.
///
/// Unless the proof is valid, what it says of solutions is only its claim.
#[derive(Debug, Serialize)]
pub struct VerifyReport<'a> {
    valid: bool,
    /// Why the proof is wrong. `None` if it is valid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Whether the recorded signs were checked, against values or an oracle.
    pub values_checked: bool,
    /// What was not checked.
    pub unchecked: Vec<Unchecked>,
    /// The answers that the oracle gave.
    pub queries: u64,
    /// The round trips to the oracle.
    pub batches: u64,
    problem: &'a Problem,
    n: usize,
    hyperplanes: u64,
    found: bool,
    complete: bool,
    solutions: Vec<Solution<'a>>,
    /// The position vector that the proof claims.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub signs: Option<String>,
    #[serde(skip)]
    checked: Checked,
}

#[derive(Debug, Serialize)]
struct Solution<'a> {
    indices: &'a [usize],
}

impl<'a> VerifyReport<'a> {
    pub(super) fn new(
        proof: &'a Proof,
        reason: Option<String>,
        cost: &Verification,
        checked: Checked,
    ) -> Self {
        let problem = proof.problem();
        let values_checked = checked.values || checked.oracle;
        let mut unchecked = Vec::new();
        if !values_checked {
            unchecked.push(Unchecked::Signs);
        }
        if !checked.problem {
            unchecked.push(Unchecked::Problem);
        }
        if !proof.is_complete() {
            unchecked.push(Unchecked::Completeness);
        }
        VerifyReport {
            valid: reason.is_none(),
            reason,
            values_checked,
            unchecked,
            queries: cost.queries,
            batches: cost.batches,
            problem,
            n: problem.variables(),
            hyperplanes: problem.hyperplane_count(),
            found: !proof.solutions().is_empty(),
            complete: proof.is_complete(),
            solutions: proof.solutions().iter().map(|indices| Solution { indices }).collect(),
            signs: proof.signs().map(position_vector),
            checked,
        }
    }

    /// Whether the proof proves its answer, and is of the problem that was given.
    pub fn valid(&self) -> bool {
        self.valid
    }

    /// Such as "3-SUM on 100 values, target 0: 161,700 hyperplanes".
    pub fn problem_in_words(&self) -> String {
        format!("{}: {}", self.problem.summary(), counted(self.hyperplanes, "hyperplane"))
    }

    /// What the proof claims, such as "Yes: exactly 3 solutions."
    pub fn answer_in_words(&self) -> String {
        words::answer(self.solutions.len(), self.complete)
    }

    /// The verdict, and then a sentence for each thing that was not checked.
    pub fn verdict(&self) -> Vec<Message> {
        if !self.valid {
            return vec![Message::of(MessageKind::Wrong, "The proof is wrong.")];
        }
        let verdict = if !self.found && !self.complete {
            "The proof claims nothing: it lists no solution, and rules none out.".into()
        } else if self.checked.oracle {
            format!(
                "The proof is valid, and the oracle confirms its signs ({} in {}).",
                counted(self.queries, "question"),
                counted(self.batches, "round trip")
            )
        } else if self.checked.values {
            "The proof is valid, and its signs hold for the values.".into()
        } else {
            "The proof is valid for any values with the recorded signs.".into()
        };
        let unchecked = self.unchecked.iter().map(|item| match item {
            Unchecked::Signs => Message::of(
                MessageKind::SignsUnchecked,
                "No values were checked, so those signs may be false, or impossible together",
            )
            .with_remedy("give the values or", Setting::named("oracle")),
            Unchecked::Problem => {
                let name = if self.problem.k().is_some() { "k" } else { "hyperplanes" };
                Message::of(MessageKind::ProblemUnchecked, "Not checked: that this is the problem you mean")
                    .with_remedy("state it as for decide, with", Setting::named(name))
            }
            Unchecked::Completeness => Message::of(
                MessageKind::CompletenessUnchecked,
                "Not checked: whether there are other solutions",
            )
            .with_remedy("demand a complete proof with", Setting::on("all")),
        });
        [Message::of(MessageKind::Valid, verdict)].into_iter().chain(unchecked).collect()
    }

    /// [`VerifyReport::verdict`] without the advice on options.
    pub fn verdict_in_words(&self) -> Vec<String> {
        let sentence = |mut message: Message| {
            message.remedies.clear();
            format!("{}.", message.to_string().trim_end_matches('.'))
        };
        self.verdict().into_iter().map(sentence).collect()
    }
}
