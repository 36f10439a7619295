//! Searches whose matches stay within the rows of one label.

use std::time::Duration;

use ksum::{
    Also, FindOptions, FindResult, Number, Stop, find, find_count, find_nearest, find_nearest_if_cheap,
    find_rough_count,
};
use num_bigint::BigInt;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::brute::{Case, Rows, number};
use crate::general::searcher;
use crate::{counted, listed, numbers, rows_of, sorted, uniform};

/// A random case with labels, and each choice of rows that has one label, with its sum.
fn labelled_case(seed: u64) -> (Case, Vec<usize>, Vec<(Rows, BigInt)>) {
    let case = if seed.is_multiple_of(2) { Case::random(seed) } else { Case::general(seed) };
    // Brute force takes equal values as one across all labels. Another test covers `distinct`.
    let mut case = Case { distinct: false, ..case };
    let random = &mut ChaCha8Rng::seed_from_u64(seed ^ 0xff);
    let label_count = random.random_range(1..=3);
    let labels: Vec<usize> =
        case.values.iter().map(|_| 90 - 7 * random.random_range(0..label_count)).collect();
    let mut choices = case.candidates();
    choices.retain(|(rows, _)| rows.iter().all(|&row| labels[row] == labels[rows[0]]));
    if !choices.is_empty() && random.random_bool(0.7) {
        case.target = choices[random.random_range(0..choices.len())].1.clone();
    }
    (case, labels, choices)
}

#[test]
fn every_mode_agrees_with_brute_force() {
    for seed in 0..1500 {
        let (case, labels, choices) = labelled_case(seed);
        let values = case.numbers();
        let options = case.options().by(labels);
        let distance = |sum: &BigInt| (sum - &case.target).magnitude().clone();
        let matching = choices.iter().filter(|(_, sum)| distance(sum) <= *case.tolerance.magnitude());
        let expected: Vec<Rows> = matching.map(|(rows, _)| rows.clone()).collect();
        assert_eq!(sorted(listed(&values, &options)), expected, "seed {seed}");
        assert_eq!(counted(&values, &options), expected.len().into(), "seed {seed}");
        assert_eq!(listed(&values, &options.clone().limit(2)).len(), expected.len().min(2), "seed {seed}");

        let first = find(&values, &options).unwrap();
        assert!(first.complete && first.found != expected.is_empty(), "seed {seed}");
        assert_eq!(first.solution.as_ref().map(|found| found.size()), expected.iter().map(Vec::len).min());
        if let Some(found) = &first.solution {
            assert!(expected.contains(&rows_of(found)), "seed {seed}");
            assert_eq!(
                (first.unique, first.smallest),
                (Some(expected.len() == 1), Some(true)),
                "seed {seed}"
            );
        }

        let best = choices.iter().map(|(rows, sum)| (distance(sum), rows.len(), number(sum))).min();
        let best = best.map(|(_, size, sum)| (size, sum));
        let nearest = find_nearest(&values, &options.clone().tolerance(0)).unwrap();
        assert!(nearest.complete, "seed {seed}");
        for found in [nearest.solution, find_nearest_if_cheap(&values, &options).unwrap()] {
            assert_eq!(found.map(|found| (found.size(), found.sum)), best, "seed {seed}");
        }
    }
}

#[test]
fn merged_shards_give_the_result_of_the_whole() {
    for seed in 2000..2400 {
        let (case, labels, _) = labelled_case(seed);
        let values = case.numbers();
        let options = case.options().tolerance(0).by(labels);
        for search in [find, find_count, find_nearest] {
            let facts = |result: FindResult| {
                let solution = result.solution.map(|found| (found.size(), found.sum));
                (result.found, result.complete, result.count, result.unique, result.gap, solution)
            };
            let parts = (1..=2).map(|part| search(&values, &options.clone().shard(part, 2)).unwrap());
            let merged = FindResult::merge(parts, &number(&case.target)).unwrap();
            assert_eq!(facts(merged), facts(search(&values, &options).unwrap()), "seed {seed}");
        }
    }
}

#[test]
fn schemes_are_equal_just_when_shards_may_be_merged() {
    let scheme = |texts: [&str; 4], options: FindOptions| {
        let values = texts.map(|text| text.parse::<Number>().unwrap());
        find_nearest(&values, &options.shard(1, 2)).unwrap().shard.unwrap().scheme
    };
    let values = ["8", "3", "5", "1"];
    for base in [FindOptions::new(), FindOptions::new().by([0, 1, 0, 1])] {
        let ten = || base.clone().target(10);
        let reference = scheme(values, ten());
        assert_eq!(scheme(["8.00", "3", "5.0", "1"], ten()), reference);
        for same in [ten().target(Number::decimal(1000, 2)), ten().sizes(1..), ten().any(), ten().seed(5)] {
            assert_eq!(scheme(values, same), reference);
        }
        let mut schemes = vec![reference, scheme(["8", "3", "5", "2"], ten())];
        for other in [
            ten().at_most(10),
            ten().at_least(10),
            ten().target(11),
            ten().size(2),
            ten().distinct(),
            ten().reuse(),
            ten().quantities([1, 2, 1, 1]),
            ten().one_per([0, 0, 1, 1]),
            ten().by([0, 0, 1, 1]),
            ten().coefficients([1, 2]),
            ten().also(Also::new([1, 1, 1, 1], 2)),
        ] {
            schemes.push(scheme(values, other));
        }
        schemes.push(find(&numbers(&[8, 3, 5, 1]), &ten().shard(1, 2)).unwrap().shard.unwrap().scheme);
        assert_eq!(
            schemes.iter().collect::<std::collections::HashSet<_>>().len(),
            schemes.len(),
            "{schemes:?}"
        );
    }
    let by = |labels: [usize; 4]| scheme(values, FindOptions::new().by(labels));
    assert_eq!(by([9, 4, 9, 4]), by([0, 1, 0, 1]));
}

#[test]
fn distinct_and_reuse_hold_within_a_label() {
    let options = FindOptions::new().target(3).by([0, 0, 0, 1, 1]).distinct();
    assert_eq!(counted(&numbers(&[1, 2, 2, 1, 2]), &options), 2.into());
    // Only the whole table has both signs, which would make the matches endless.
    let options = FindOptions::new().target(6).reuse().by([0, 0, 1]);
    let shard = searcher().count(&[2i64, 3, -1], &options.clone().shard(1, 2)).unwrap();
    assert_eq!(shard.count, Some(2.into()));
    assert_eq!(searcher().stages(&[2i64, 3, -1], &options).unwrap(), [1..=usize::MAX]);
}

#[test]
fn one_limit_on_work_covers_all_labels() {
    let values = numbers(&uniform(40 * 36, 1..=1 << 60, 1));
    let limit = Duration::from_millis(20);
    let options =
        FindOptions::new().target(18i128 << 59).by((0..values.len()).map(|row| row % 40)).work_limit(limit);
    let searchers = [searcher(), searcher()];
    assert_eq!(searchers[0].count(&values, &options).unwrap().stop, Some(Stop::Work));
    assert_eq!(searchers[1].find(&values, &options).unwrap().stop, Some(Stop::Work));
    assert!(searchers.iter().all(|searcher| searcher.work_done() < 3 * limit));
}

#[test]
fn estimates_add_up_over_the_labels() {
    let values = numbers(&uniform(600, 1..=1000, 2));
    let options = FindOptions::new().size(3).target(1500).by((0..600).map(|row| row % 5));
    let exact = counted(&values, &options).to_f64().value();
    let rough = find_rough_count(&values, &options).unwrap().unwrap();
    assert!(exact / 2.0 < rough && rough < 2.0 * exact, "{rough} for {exact}");
}

#[test]
fn labels_must_be_as_many_as_the_values() {
    let error = searcher().find(&[1i64, 2], &FindOptions::new().by([0])).unwrap_err();
    assert_eq!(error.message().unwrap().kind, "unequal_lengths");
}
