//! `find`: what a request means, what is refused, and what is said about a result.

use std::ops::ControlFlow;

use ksum::{Error, Limits};
use ksum_request::find::{Amounts, FindReport, FindRequest, Outcome, SearchColumns, ShardRounds};
use serde_json::{Value, json};

use crate::support::{failure, request, shown};

const STOCK: &str =
    "Item,Shelf,Price,Weight,Stock\nnut,A,0.25,2,4\nbolt,a ,1.00,7,1\ncam,B,0.75,5,0\npin,B,1.25,3,2\n";

fn limits() -> Limits {
    Limits::new().threads(1)
}

fn run_on(file: &str, fields: Value) -> Result<FindReport, Error> {
    let request: FindRequest = request(fields);
    request.check()?;
    let values = request.reading().read_values("f.csv", file.as_bytes())?;
    request.run(&values, &limits(), |_| {})
}

fn run(mut fields: Value) -> Result<FindReport, Error> {
    fields["read"] = json!({"column": "Price"});
    run_on(STOCK, fields)
}

fn sorted_rows(report: &FindReport) -> Vec<Vec<u64>> {
    let mut rows: Vec<Vec<u64>> = report.solutions.iter().map(|solution| solution.rows.clone()).collect();
    rows.sort();
    rows
}

fn integers(values: &[i64]) -> SearchColumns<'_> {
    SearchColumns::new(Amounts::Integers(values.into()))
}

#[test]
fn each_option_reaches_the_search() {
    for (fields, rows) in [
        (json!({"target": "1.25"}), json!([[5]])),
        (json!({"target": "$1.25", "all": true}), json!([[2, 3], [5]])),
        (json!({"target": {"exact": "5/4"}, "k": "2..=3"}), json!([[2, 3]])),
        (json!({"target": "2", "all": true}), json!([[2, 3, 4], [4, 5]])),
        (json!({"target": "2", "all": true, "by": "Shelf"}), json!([[4, 5]])),
        (json!({"target": "1", "all": true, "one_per": "Shelf"}), json!([[2, 4]])),
        (json!({"target": "1", "all": true, "quantity": "Stock"}), json!([[2], [3]])),
        (json!({"target": "0.50", "reuse": true}), json!([[2]])),
        (json!({"target": "1.25", "all": true, "also": ["Weight=9"]}), json!([[2, 3]])),
        (json!({"target": "1.25", "all": true, "also": ["Weight=4:25%"]}), json!([[5]])),
        (json!({"target": "3.20", "tolerance": "2%"}), json!([[2, 3, 4, 5]])),
        (json!({"target": "3.20", "tolerance": {"exact": "0.04"}}), json!([])),
        (json!({"target": "0.25", "coefficients": ["1", "-1"]}), json!([[3, 4]])),
        (json!({"target": "0.30", "nearest": true}), json!([[2]])),
        (json!({"at_most": "0.74"}), json!([[2]])),
        (json!({"at_least": "0.26"}), json!([[4]])),
        (json!({"at_least": "2.01", "by": "Shelf"}), json!([])),
        (json!({"target": "1.25", "all": true, "limit": 1}), json!([[5]])),
        (json!({"target": "1.25", "by": "Shelf", "shard": "1/2"}), json!([[2, 3]])),
    ] {
        assert_eq!(json!(sorted_rows(&run(fields.clone()).unwrap())), rows, "{fields}");
    }
    let count = |fields| run_on("1\n1\n2\n", fields).unwrap().count.unwrap();
    assert_eq!(count(json!({"target": "3", "count": true})), "2");
    assert_eq!(count(json!({"target": "3", "count": true, "distinct": true})), "1");
    let forced = run(json!({"target": "2", "count": true, "method": "table"})).unwrap();
    assert_eq!(forced.outcome.result.methods, ["table"]);
}

#[test]
fn a_request_without_a_meaning_is_refused_with_its_kind() {
    for (fields, expected) in [
        (json!({"target": "1", "at_most": "1"}), "conflict: <target> cannot be used with <at_most>"),
        (json!({"all": true, "count": true}), "conflict: <all> cannot be used with <count>"),
        (json!({"all": true, "at_least": "1"}), "conflict: <all> cannot be used with <at_least>"),
        (json!({"any": true, "count": true}), "conflict: <any> cannot be used with <count>"),
        (json!({"limit": 1, "nearest": true}), "conflict: <limit> cannot be used with <nearest>"),
        (json!({"tolerance": "1%", "at_most": "0"}), "conflict: <tolerance> cannot be used with <at_most>"),
        (json!({"quantity": "Stock", "reuse": true}), "conflict: <quantity> cannot be used with <reuse>"),
        (json!({"limit": 1}), "needs_option: <limit> needs <all>"),
        (json!({"limit": 0, "all": true}), "invalid_option: <limit> must be at least 1"),
        (json!({"also": ["Weight=1:-1"]}), "invalid_value: a tolerance cannot be negative"),
        (json!({"also": ["Weight"]}), "invalid_value: <also>: give a column and its total"),
        (json!({"also": [{"target": "1"}]}), "invalid_value: <also>: give a column and its total"),
        (json!({"k": "3..2"}), "invalid_value: <k>: the range is empty"),
        (json!({"shard": "half"}), "invalid_value: <shard>: give part I of N"),
        (json!({"shard": "3/2"}), "invalid_option: there is no shard 3 of 2"),
        (json!({"target": "1,234"}), "unclear_decimal_mark: <target>: "),
        (json!({"by": "Colour"}), "unknown_column: <by>: "),
        (json!({"quantity": "Price"}), "invalid_quantity: f.csv, row 2: "),
        (json!({"method": "guess"}), "unknown_method: "),
    ] {
        let refusal = failure(run(fields));
        assert!(refusal.starts_with(expected), "{refusal}");
    }
    let columns = SearchColumns { groups: Some(vec![0].into()), ..integers(&[1, 2]) };
    let refusal = failure(FindRequest::default().prepare(columns));
    assert_eq!(refusal, "unequal_columns: <by> needs one item for each of the 2 values, but has 1");
}

#[test]
fn a_typed_point_beside_decimal_commas_gets_a_warning() {
    let warnings = |mut fields: Value, decimal: &str| {
        fields["read"] = json!({"column": "A", "decimal": decimal});
        let report = run_on("A;B\n1.234;1\n5;2\n", fields).unwrap();
        report.warnings.iter().map(shown).collect::<Vec<_>>()
    };
    for (fields, option) in [
        (json!({"target": "1.234"}), "target"),
        (json!({"at_most": "-1.234"}), "at_most"),
        (json!({"at_least": "1.234"}), "at_least"),
        (json!({"tolerance": "1.234%"}), "tolerance"),
        (json!({"also": ["B=1.234"]}), "also"),
        (json!({"coefficients": ["1.234"]}), "coefficients"),
    ] {
        let [warning] = &warnings(fields.clone(), "comma")[..] else { panic!("{fields}") };
        assert!(
            warning.starts_with(&format!("decimal_mark: <{option}> is read with a decimal point")),
            "{warning}"
        );
        assert!(warning.contains("1234") && warnings(fields, "point").is_empty());
    }
    // The file shows its decimal mark.
    let filtered = run_on("A;B\n1.234;1\n5,5;2\n", json!({"read": {"column": "A", "where": ["A>=1.234"]}}));
    assert!(shown(&filtered.unwrap().warnings[0]).starts_with("decimal_mark: <where> is read"));
    for target in [json!("1234"), json!("1,234"), json!("1.23"), json!("0.125"), json!({"exact": "1.234"})] {
        assert_eq!(warnings(json!({"target": target}), "comma"), [""; 0]);
    }
}

#[test]
fn the_summary_says_what_was_proved() {
    for (file, fields, expected) in [
        ("3\n5\n9\n", json!({"target": "8"}), "only_match: It is the only match."),
        ("3\n5\n8\n", json!({"target": "8"}), "other_matches: It is one of 2 matches; <all> lists them."),
        ("3\n5\n5\n", json!({"target": "8"}), "other_matches: Other rows have the same amounts"),
        (
            "3\n5\n0\n",
            json!({"target": "8"}),
            "only_match: It is the only match, apart from adding rows of zero",
        ),
        (
            "3\n5\n",
            json!({"target": "7", "k": "..2"}),
            "no_match: No match: no set of up to 2 of the 2 values adds up to 7.",
        ),
        (
            "3\n5\n",
            json!({"at_most": "2"}),
            "no_match: No match: no set of the 2 values adds up to 2 or less.",
        ),
        (
            "3\n5\n8\n",
            json!({"target": "8", "all": true, "limit": 1}),
            "incomplete: Stopped at the limit of 1 match",
        ),
    ] {
        let first = shown(&run_on(file, fields).unwrap().verdict[0]);
        assert!(first.starts_with(expected), "{first}");
    }
}

#[test]
fn the_hint_of_the_nearest_total_stays_within_a_group() {
    let hint = |fields| run(fields).unwrap().nearest.unwrap().sum.to_string();
    assert_eq!(hint(json!({"target": "2.30"})), "2.25");
    assert_eq!(hint(json!({"target": "2.30", "by": "Shelf"})), "2.00");
}

/// Runs the rounds as an executor would, but leaves the caller no time to repeat the whole search.
fn in_three_shards(fields: &Value, values: &[i64]) -> Outcome {
    let whole = request::<FindRequest>(fields.clone()).prepare(integers(values)).unwrap();
    let mut rounds = ShardRounds::new(&whole, &limits()).unwrap();
    loop {
        for part in 1..=3 {
            let mut shard = FindRequest { shard: Some(format!("{part}/3")), ..request(fields.clone()) };
            if let Some(sizes) = rounds.sizes() {
                shard.k = Some(format!("{}..{}", sizes.start(), sizes.end()));
            }
            let outcome =
                shard.prepare(integers(values)).unwrap().run(&limits(), |_| ControlFlow::Continue(()));
            if rounds.add(outcome.unwrap().result).unwrap() {
                break;
            }
        }
        if !rounds.next_round() {
            return rounds.finish(&whole, &limits().time(std::time::Duration::ZERO)).unwrap();
        }
    }
}

#[test]
fn rounds_of_shards_give_the_answer_of_the_whole() {
    let values: Vec<i64> = (1..=16).collect();
    let count = in_three_shards(&json!({"target": "34", "k": "4", "count": true}), &values);
    assert_eq!(count.count(), Some(86.into()));
    let first = in_three_shards(&json!({"target": "50"}), &values).result;
    assert_eq!((first.solution.unwrap().size(), first.smallest), (4, Some(true)));
    let nearest = in_three_shards(&json!({"at_least": "50.5", "k": "2.."}), &values).result;
    assert_eq!(nearest.gap.unwrap().to_string(), "0.5");
    let none = in_three_shards(&json!({"target": "137"}), &values).result;
    assert!(none.complete && !none.found);
}
