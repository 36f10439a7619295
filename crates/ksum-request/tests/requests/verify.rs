//! Requests to verify a proof.

use ksum::{Error, Form, Limits, Matrix, Proof};
use ksum_request::decide::{AnswerSource, Unchecked, VerifyReport, VerifyRequest};
use serde_json::{Value, json};

use crate::decide::{VALUES, decide, oracle_of, point_of, three_lines};
use crate::support::{failure, request};

/// A proof of 3-SUM on [`VALUES`].
fn proof_of_triples(all: bool) -> Proof {
    let fields = json!({"k": 3, "all": all, "proof": true, "engine": "direct"});
    decide(fields, &point_of(&VALUES), None).unwrap().decision.proof.unwrap()
}

fn verify<'a>(
    fields: Value,
    proof: &'a Proof,
    source: Option<AnswerSource>,
    hyperplanes: Option<&Matrix>,
) -> Result<VerifyReport<'a>, Error> {
    request::<VerifyRequest>(fields).run(proof, source, hyperplanes, &Limits::new(), |_| {})
}

#[test]
fn the_report_has_the_released_fields() {
    let proof = proof_of_triples(true);
    let point = point_of(&VALUES);
    let report =
        verify(json!({"k": 3, "all": true}), &proof, Some(AnswerSource::Values(&point)), None).unwrap();
    let expected = json!({
        "valid": true, "values_checked": true, "unchecked": [], "queries": 0, "batches": 0,
        "problem": {"k_sum": {"n": 8, "k": 3, "target": "0"}}, "n": 8, "hyperplanes": 56,
        "found": true, "complete": true, "solutions": [{"indices": [0, 4, 6]}, {"indices": [3, 5, 7]}],
    });
    assert_eq!(json!(report), expected);
    assert_eq!(report.problem_in_words(), "3-SUM on 8 values, target 0: 56 hyperplanes");
    assert_eq!(report.verdict_in_words(), ["The proof is valid, and its signs hold for the values."]);
}

#[test]
fn a_bare_request_says_what_it_did_not_check() {
    let proof = proof_of_triples(false);
    let report = verify(json!({}), &proof, None, None).unwrap();
    assert!(report.valid() && !report.values_checked);
    assert_eq!(report.unchecked, [Unchecked::Signs, Unchecked::Problem, Unchecked::Completeness]);
    let kinds: Vec<_> = report.verdict().iter().map(|message| message.kind).collect();
    assert_eq!(kinds, ["valid", "signs_unchecked", "problem_unchecked", "completeness_unchecked"]);
}

#[test]
fn an_oracle_is_asked_each_sign_once() {
    let proof = proof_of_triples(true);
    let source = AnswerSource::Oracle { oracle: &mut oracle_of(&VALUES), name: "test" };
    let report = verify(json!({"k": 3}), &proof, Some(source), None).unwrap();
    assert_eq!(
        report.verdict_in_words(),
        ["The proof is valid, and the oracle confirms its signs (56 questions in 1 round trip)."]
    );
}

#[test]
fn other_values_make_the_proof_wrong() {
    let proof = proof_of_triples(true);
    let mut changed = VALUES;
    changed[0] += 1;
    for (values, cause) in [(&changed[..], "a recorded sign is false"), (&VALUES[1..], "8 values, but 7")] {
        let point = point_of(values);
        let report = verify(json!({}), &proof, Some(AnswerSource::Values(&point)), None).unwrap();
        assert_eq!(report.verdict_in_words(), ["The proof is wrong."]);
        assert!(report.reason.unwrap().contains(cause));
    }
}

#[test]
fn a_proof_of_something_else_is_wrong_before_any_question() {
    let proof = proof_of_triples(false);
    let mut unused = |form: &Form| panic!("{form} was asked");
    for (fields, ending) in [
        (json!({"k": 2}), "not 2-SUM on 8 values, target 0"),
        (json!({"k": 3, "target": "1"}), "not 3-SUM on 8 values, target 1"),
        (json!({"k": 3, "n": 9}), "not 3-SUM on 9 values, target 0"),
        (json!({"target": "1"}), "not one with the given target"),
        (json!({"n": 9}), "not one on 9 values"),
        (json!({"k": 3, "all": true}), "it does not claim to list every solution"),
    ] {
        let source = AnswerSource::Oracle { oracle: &mut unused, name: "test" };
        let reason = verify(fields, &proof, Some(source), None).unwrap().reason.unwrap();
        assert!(reason.ends_with(ending), "{reason}");
    }
    assert!(verify(json!({"coefficients": ["1", "1", "1.0"]}), &proof, None, None).unwrap().valid());
}

#[test]
fn explicit_hyperplanes_are_compared_row_by_row() {
    let point = point_of(&[-1, 3]);
    let lines = three_lines();
    let proof =
        decide(json!({"signs": true, "proof": true}), &point, Some(&lines)).unwrap().decision.proof.unwrap();
    let report = verify(json!({}), &proof, None, Some(&lines)).unwrap();
    assert!(report.valid());
    assert_eq!(report.signs.unwrap(), "-+0");

    let others = Matrix::from_rows([[0, 1, 0], [0, 0, 1], [-3, 1, 1]]).unwrap();
    let reason = verify(json!({}), &proof, None, Some(&others)).unwrap().reason.unwrap();
    assert!(reason.ends_with("not the one that was given"), "{reason}");
}

#[test]
fn the_options_for_an_oracle_need_one() {
    let proof = proof_of_triples(true);
    for (name, value) in [("error_rate", json!(0.1)), ("risk", json!(0.1)), ("balance", json!(true))] {
        let error = failure(verify(json!({name: value}), &proof, None, None));
        assert_eq!(error, format!("missing_option: <{name}> needs <oracle>"));
    }
}
