//! Quantities, lists, other columns and machine integers, at sizes that brute force cannot reach.

use std::collections::HashMap;
use std::time::Duration;

use ksum::{
    Also, Cancel, Error, FindMode, FindOptions, FindResult, Integer, Limits, Number, Searcher, Stop, Values,
    find, find_count, find_nearest,
};

use crate::{counted, listed, numbers, sorted, uniform};

pub const COINS: [i64; 8] = [1, 2, 5, 10, 20, 50, 100, 200];
/// The monoisotopic masses of the amino acid residues, in units of 10⁻⁵ Da.
pub const RESIDUES: [i64; 19] = [
    5702146, 7103711, 8703203, 9705276, 9906841, 10104768, 10300919, 11308406, 11404293, 11502694, 12805858,
    12809496, 12904259, 13104049, 13705891, 14706841, 15610111, 16306333, 18607931,
];

pub fn searcher() -> Searcher {
    Searcher::new(&Limits::new().threads(1)).unwrap()
}

fn in_shards(values: &[Number], options: &FindOptions) -> Integer {
    let parts = (1..=3).map(|part| find_count(values, &options.clone().shard(part, 3)).unwrap());
    FindResult::merge(parts, &Number::ZERO).unwrap().count.unwrap()
}

#[test]
fn ways_to_make_change_agree_with_the_textbook_table() {
    let mut ways = vec![0u128; 100_001];
    ways[0] = 1;
    for coin in COINS.map(|coin| coin as usize) {
        (coin..ways.len()).for_each(|sum| ways[sum] += ways[sum - coin]);
    }
    assert_eq!(ways[200], 73_682);
    for target in [200, 5000, 100_000] {
        let options = FindOptions::new().reuse().target(target);
        assert_eq!(counted(&numbers(&COINS), &options), ways[target].into());
        assert_eq!(in_shards(&numbers(&COINS), &options), ways[target].into());
        assert_eq!(counted(&numbers(&COINS), &options.target(target - 1)), ways[target - 1].into());
    }
    let fewest = find(&numbers(&COINS), &FindOptions::new().reuse().target(99_999)).unwrap();
    assert_eq!(fewest.solution.unwrap().counts, Some(vec![2, 1, 2, 1, 1, 499]));
}

#[test]
fn many_repeats_of_few_values_count_like_quantities() {
    let rows: Vec<i64> = COINS.iter().flat_map(|&coin| [coin; 300]).collect();
    let options = FindOptions::new().target(20_000);
    let by_quantity = counted(&numbers(&COINS), &options.clone().quantities([300; 8]));
    assert_eq!(counted(&numbers(&rows), &options.distinct()), by_quantity);
    assert!(by_quantity > Integer::from(1u64 << 40));
}

fn compositions(masses: &[i64], low: i64, high: i64) -> usize {
    match masses {
        [] => usize::from(low <= 0),
        [others @ .., mass] => {
            (0..=high / mass).map(|count| compositions(others, low - count * mass, high - count * mass)).sum()
        }
    }
}

#[test]
fn compositions_of_a_mass_within_parts_per_million() {
    let ppm = Number::fraction(5, 1_000_000).unwrap();
    let options = FindOptions::new().reuse().target(100_050_000).relative_tolerance(ppm);
    let (masses, expected) = (numbers(&RESIDUES), compositions(&RESIDUES, 100_049_500, 100_050_500));
    assert!(expected > 100);
    assert_eq!(counted(&masses, &options), expected.into());
    assert_eq!(in_shards(&masses, &options), expected.into());
    let mut matches = sorted(listed(&masses, &options));
    matches.dedup();
    assert_eq!(matches.len(), expected);
    let smallest = matches.iter().map(Vec::len).min();
    assert_eq!(find(&masses, &options).unwrap().solution.map(|found| found.size()), smallest);
}

#[test]
fn reuse_needs_a_largest_size_where_matches_are_endless() {
    for values in [[3i64, -2], [3, 0]] {
        let options = FindOptions::new().reuse().target(6);
        let error = searcher().count(&values, &options).unwrap_err();
        assert_eq!(error.message().unwrap().remedies[0].setting.name, "k");
        assert!(searcher().count(&values, &options.sizes(..=9)).unwrap().found);
    }
    // Another column can bound the uses too.
    let options = FindOptions::new().reuse().target(1).also(Also::new([1, 1], 7));
    assert_eq!(searcher().find(&[3i64, -2], &options).unwrap().solution.unwrap().counts, Some(vec![3, 4]));
    let best_fill = searcher().nearest(&[7i64, 11], &FindOptions::new().reuse().at_most(59)).unwrap();
    assert_eq!(best_fill.gap, Some((-1).into()));
    let error = searcher().find(&[1i64], &FindOptions::new().reuse().target(1u64 << 40)).unwrap_err();
    assert!(matches!(error, Error::Refused(_)));
}

#[test]
fn one_from_each_list_agrees_with_a_hash_join() {
    for (lists, length, bits) in [(3, 900, 22), (4, 300, 26), (6, 40, 25), (5, 12, 4)] {
        let values = uniform(lists * length, -(1 << bits)..=1 << bits, 1);
        let sums = |lists: &[i128]| {
            lists.chunks(length).fold(vec![0], |sums, list| {
                sums.iter().flat_map(|sum| list.iter().map(move |value| sum + value)).collect()
            })
        };
        let (low, high) = values.split_at(lists / 2 * length);
        let mut ways: HashMap<i128, usize> = HashMap::new();
        sums(low).into_iter().for_each(|sum| *ways.entry(sum).or_default() += 1);
        let expected: usize = sums(high).iter().filter_map(|sum| ways.get(&(5 - sum))).sum();
        let options = FindOptions::new().target(5).one_per((0..values.len()).map(|row| row / length));
        assert!(expected > 5);
        assert_eq!(listed(&numbers(&values), &options).len(), expected);
        assert_eq!(in_shards(&numbers(&values), &options), expected.into());
    }
}

/// The first of the columns, and options that ask for the sums of the first `k` rows in all of them.
pub fn planted(rows: usize, columns: u64, k: usize, percent: u8) -> (Vec<Number>, FindOptions) {
    let column = |seed| numbers(&uniform(rows, 1..=1_000_000, seed));
    let (first, tolerance) = (column(0), Number::fraction(percent, 100).unwrap());
    let options = FindOptions::new().size(k).target(first[..k].iter().sum::<Number>());
    let also = |values: Vec<Number>| Also::new(values.clone(), values[..k].iter().sum::<Number>());
    let others = (1..columns).map(|seed| also(column(seed)).relative_tolerance(tolerance.clone()));
    (first, others.fold(options.relative_tolerance(tolerance.clone()), FindOptions::also))
}

#[test]
fn several_columns_agree_with_the_walk() {
    let (values, options) = planted(40, 4, 6, 3);
    let by_walk = sorted(listed(&values, &options.clone().method("walk")));
    assert!(by_walk.len() > 20 && by_walk.contains(&vec![0, 1, 2, 3, 4, 5]));
    let options = options.method("columns");
    assert_eq!(sorted(listed(&values, &options)), by_walk);
    assert_eq!(in_shards(&values, &options), by_walk.len().into());
    assert_eq!(counted(&values, &options.limits(Limits::new().memory(1 << 20))), by_walk.len().into());

    let (values, options) = planted(100, 3, 6, 0);
    assert_eq!(listed(&values, &options), [[0, 1, 2, 3, 4, 5]]);
}

#[test]
fn a_large_match_in_several_columns_is_found_where_there_are_many() {
    let (values, options) = planted(300, 6, 40, 1);
    let found = find(&values, &options).unwrap().solution.unwrap();
    for (seed, sum) in (0..).zip([&found.sum].into_iter().chain(&found.also)) {
        let column = uniform(300, 1..=1_000_000, seed);
        let (own, target) =
            (found.indices.iter().map(|&row| column[row]).sum::<i128>(), column[..40].iter().sum::<i128>());
        assert!(*sum == own.into() && 100 * (own - target).abs() <= target && found.size() == 40);
    }
    let mut few = sorted(listed(&values, &options.limit(20)));
    few.dedup();
    assert_eq!(few.len(), 20);
}

#[test]
fn pairs_among_many_machine_integers_agree_with_a_sort() {
    let extremes = [i64::MIN, i64::MAX, i64::MAX, i64::MIN + 1];
    for (bits, target, tolerance) in
        [(30, 77, 0), (36, -5, 300), (17, 1000, 1), (62, -1, 0), (62, i128::from(i64::MAX) * 2, 0)]
    {
        let mut wide = uniform(60_000, -(1 << bits)..=1 << bits, 2);
        wide.extend(extremes.map(i128::from).into_iter().chain([target.min(1 << 40)]));
        let values: Vec<i64> = wide.iter().map(|&value| value as i64).collect();
        wide.sort_unstable();
        let within = |values: &[i128], target: i128| {
            values.partition_point(|&value| value <= target + tolerance)
                - values.partition_point(|&value| value < target - tolerance)
        };
        let pairs: usize = (0..wide.len()).map(|at| within(&wide[..at], target - wide[at])).sum();
        let options = FindOptions::new().target(target).tolerance(tolerance);
        let count = |options: FindOptions| searcher().count(&values, &options).unwrap().count.unwrap();
        assert!(pairs > 0);
        assert_eq!(count(options.clone().size(2)), pairs.into());
        assert_eq!(count(options.sizes(..=2)), (pairs + within(&wide, target)).into());
    }
}

#[test]
fn preparing_many_values_can_be_stopped() {
    let (values, cancel): (Vec<i64>, _) = ((0..1 << 20).collect(), Cancel::new());
    cancel.cancel();
    let searcher = Searcher::new(&Limits::new().cancel(cancel)).unwrap();
    let result = searcher.count(Values::decimals(&values, 2), &FindOptions::new().size(2).target(9)).unwrap();
    assert_eq!((result.stop, result.methods.len()), (Some(Stop::Cancelled), 0));
}

#[test]
fn an_exact_match_comes_before_a_near_one() {
    let result = find(&numbers(&[980, 1000, 1020]), &FindOptions::new().target(1000).tolerance(25)).unwrap();
    assert_eq!((result.solution.unwrap().indices, result.unique), (vec![1], Some(false)));
}

#[test]
fn nothing_may_lie_on_the_side_that_is_asked_for() {
    let values = numbers(&[5, 7]);
    for options in [FindOptions::new().at_most(4), FindOptions::new().at_least(13)] {
        let result = find_nearest(&values, &options).unwrap();
        assert!(result.complete && result.solution.is_none() && result.smallest.is_none());
    }
}

#[test]
fn options_that_do_not_go_together_are_named() {
    let new = FindOptions::new;
    for (options, mode, names) in [
        (new().coefficients([1, 2]).reuse(), FindMode::First, "<coefficients> cannot be used with <reuse>"),
        (new().quantities([1]).one_per([0]), FindMode::All, "<one_per> cannot be used with <quantity>"),
        (new().any(), FindMode::Count, "<any> cannot be used with <count>"),
        (new().at_most(3), FindMode::First, "<at_most> has a meaning only"),
    ] {
        let error = options.check(mode).unwrap_err();
        assert!(
            error.message().unwrap().worded(|setting| format!("<{}>", setting.name)).starts_with(names),
            "{error}"
        );
    }
    for options in [new().quantities([1]), new().also(Also::new([1, 2, 3], 0)), new().one_per([0, 1]).size(1)]
    {
        assert!(
            matches!(searcher().find(&[1i64, 2], &options), Err(Error::InvalidRequest(_))),
            "{options:?}"
        );
    }
}

#[test]
fn shards_of_different_searches_are_not_merged() {
    let values = numbers(&uniform(20, 1..=50, 3));
    let count = |values: &[Number], target: u8, part, parts| {
        find_count(values, &FindOptions::new().target(target).shard(part, parts)).unwrap()
    };
    let first = count(&values, 100, 1, 2);
    for (other, kind) in [
        (count(&values, 101, 2, 2), "different_schemes"),
        (count(&values[1..], 100, 2, 2), "different_schemes"),
        (count(&values, 100, 2, 3), "different_schemes"),
        (first.clone(), "repeated_shard"),
        (FindResult::default(), "not_a_shard"),
    ] {
        let error = FindResult::merge([first.clone(), other], &100.into()).unwrap_err();
        assert_eq!(error.message().unwrap().kind, kind);
    }
    let half = FindResult::merge([first], &100.into()).unwrap();
    assert_eq!((half.found, half.complete, half.count), (true, false, None));
}

#[test]
fn a_searcher_shares_its_limit_on_work_among_calls() {
    let limit = Duration::from_millis(30);
    let (searcher, values) = (searcher().with_work_limit(limit), numbers(&uniform(90, 1..=1 << 100, 4)));
    let easy = FindOptions::new().target(&values[3] + &values[8]);
    assert!(searcher.find(&values, &easy.clone().size(2)).unwrap().complete);
    let hard = FindOptions::new().target(20i128 << 100);
    let stops: Vec<_> = (0..40).map(|_| searcher.count(&values, &hard).unwrap().stop).collect();
    assert_eq!(stops, [Some(Stop::Work); 40]);
    assert!(searcher.work_done() < 2 * limit && searcher.check() == Err(Stop::Work));
    assert_eq!(searcher.find(&values, &easy).unwrap().stop, Some(Stop::Work));
}
