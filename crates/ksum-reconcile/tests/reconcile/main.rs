//! Each rule on a small case, and the promises on random ledgers.

mod books;
mod evidence;

use std::collections::BTreeSet;

use ksum::{Cancel, Error, Limits, Number, Stop};
use ksum_reconcile::{Options, Reconciliation, Record, Rule, Status, apply_payments, clear_ledger};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Records written as `amount|day|party|reference`, where the last fields may be left out.
fn records(lines: &[&str]) -> Vec<Record> {
    let record = |line: &&str| {
        let fields: Vec<&str> = line.split('|').chain([""; 3]).collect();
        let record = Record::new(fields[0].parse().unwrap()).party(fields[2]).reference(fields[3]);
        fields[1].parse().into_iter().fold(record, Record::day)
    };
    lines.iter().map(record).collect()
}

fn number(text: &str) -> Number {
    text.parse().unwrap()
}

fn cents(count: i64) -> Number {
    Number::decimal(count, 2)
}

const INVOICES: &[&str] = &[
    "412.37|1|Acme Ltd|INV-7101",
    "96.10|2|Acme Ltd|INV-7234",
    "1870.55|3|Acme Ltd|INV-7368",
    "644.92|4|Acme Ltd|INV-7415",
    "238.74|5|Acme Ltd|INV-7589",
    "-50.25|6|Acme Ltd|CN-0042",
    "3184.61|7|Acme Ltd|INV-7642",
    "785.43|1|Bolt GmbH|INV-7703",
    "1207.09|2|Bolt GmbH|INV-7856",
];

fn apply(payments: &[&str], items: &[&str], options: &Options) -> Reconciliation {
    apply_payments(&records(payments), &records(items), options, &mut |_| ()).unwrap()
}

fn clear(rows: &[&str], options: &Options) -> Reconciliation {
    clear_ledger(&records(rows), options, &mut |_| ()).unwrap()
}

fn found(result: &Reconciliation) -> Vec<(Status, Vec<usize>)> {
    result.matches.iter().map(|it| (it.status, it.explanation.items.clone())).collect()
}

#[test]
fn each_way_of_paying_is_confirmed_with_its_rule() {
    let options = Options::new().fee(number("15")).discount(number("0.02")).split(2);
    type Case = (&'static [&'static str], Rule, &'static [usize], &'static str, &'static str);
    let cases: [Case; 12] = [
        (
            &["2515.47|9|ACME LTD|inv 7368, 7415"],
            Rule::Reference,
            &[2, 3],
            "0",
            "quotes INV-7368 and INV-7415",
        ),
        (&["741.02|9|ACME|7234 INV-7451"], Rule::Reference, &[1, 3], "0", "INV-7415 (mistyped as INV-7451)"),
        (&["2109.29|9|ACME|INV-7368 INV-75"], Rule::Reference, &[2, 4], "0", "INV-7368"),
        (&["2379.02|9|Acme Limited"], Rule::Oldest, &[0, 1, 2], "0", "3 oldest open items of Acme Ltd"),
        (&["2927.84|9|acme"], Rule::OldestSkipping, &[0, 2, 3], "0", "except INV-7234"),
        (&["458.22|9|ACME"], Rule::Oldest, &[0, 1, 5], "0", "less the credit CN-0042"),
        (&["3280.71|9|ACME"], Rule::Subset, &[1, 6], "0", "2 of the 7 open items"),
        (&["493.47|9|ACME"], Rule::Oldest, &[0, 1], "15", "a fee of 15.00"),
        (&["498.30|9|ACME"], Rule::Oldest, &[0, 1], "10.17", "a discount of 2% (10.17)"),
        (&["1000.00|9|ACME", "870.55|20|ACME"], Rule::Split, &[2], "0", "2 payments together pay INV-7368"),
        (&["1992.52|9|"], Rule::Oldest, &[7, 8], "0", "tried on each party"),
        (&["3184.61|3|ACME|INV-7642"], Rule::Reference, &[6], "0", "agree exactly"),
    ];
    for (payments, rule, items, deduction, words) in cases {
        let result = apply(payments, INVOICES, &options);
        assert_eq!(found(&result), [(Status::Confirmed, items.to_vec())], "{payments:?}: {result:?}");
        let explanation = &result.matches[0].explanation;
        assert_eq!((explanation.rule, &explanation.deduction), (rule, &number(deduction)), "{payments:?}");
        assert!(explanation.reason.contains(words), "{}", explanation.reason);
    }
}

#[test]
fn what_the_rules_forbid_stays_unmatched() {
    let cases = [
        ("1197.80|9|", Options::new(), "it would mix parties"),
        ("785.43|9|ACME", Options::new(), "the item is another party's"),
        ("785.43|9|Zenith Corp", Options::new(), "the payer has no items"),
        ("412.36|9|ACME|INV-7101", Options::new(), "the amounts disagree"),
        ("493.47|9|ACME", Options::new(), "no fee is allowed"),
        ("3184.61|3|ACME", Options::new(), "it precedes the item"),
        ("412.37|40|ACME|INV-7101", Options::new().days(0..=38), "it is too late"),
        ("2379.02|9|ACME", Options::new().sizes(1..=2), "it has too many items"),
        ("412.37|9|ACME", Options::new().sizes(2..=4), "it has too few items"),
    ];
    for (payment, options, cause) in cases {
        let result = apply(&[payment], INVOICES, &options);
        assert_eq!((found(&result), result.unsearched), (vec![], vec![]), "{cause}");
    }
}

#[test]
fn doubt_is_never_confirmed() {
    let twins = ["850.13|1||A-100", "850.13|2||A-207", "311.90|3||A-355"];
    let result = apply(&["850.13|9"], &twins, &Options::new());
    assert_eq!(found(&result), [(Status::Suggested, vec![0])]);
    assert_eq!(result.matches[0].alternatives[0].items, [1]);

    let paid_twice = apply(&["412.37|9|ACME|INV-7101", "412.37|12|ACME|INV-7101"], INVOICES, &Options::new());
    assert_eq!(found(&paid_twice), [(Status::Suggested, vec![0])]);

    let part_payment = apply(&["412.37|9|ACME|part of INV-7642"], INVOICES, &Options::new());
    assert!(part_payment.matches.iter().all(|it| it.status == Status::Suggested));

    let only_fit = apply(&["300"], &["100", "200", "450"], &Options::new());
    assert_eq!(found(&only_fit), [(Status::Suggested, vec![0, 1])]);

    let round = ["200|1", "300|2", "500|3", "100|4", "400|5"];
    assert_eq!(apply(&["500|9"], &round, &Options::new()).totals.confirmed.matches, 0);
}

#[test]
fn a_later_quote_keeps_its_item_from_an_earlier_payment() {
    let twins = ["850.13|1||A-100", "850.13|2||A-207"];
    let result = apply(&["850.13|9", "850.13|15||A-100"], &twins, &Options::new());
    assert_eq!(found(&result), [(Status::Confirmed, vec![1]), (Status::Confirmed, vec![0])]);
}

#[test]
fn bills_and_payments_may_both_be_negative() {
    let options = Options::new().discount(number("0.02"));
    let result = apply(&["-498.30|9"], &["-412.37|1", "-96.10|2", "-77.77|3"], &options);
    assert_eq!(found(&result), [(Status::Confirmed, vec![0, 1])]);
    assert_eq!(result.totals.deductions, number("-10.17"));
}

#[test]
fn decisions_are_kept() {
    let twins = ["850.13|1||A-100", "850.13|2||A-207"];
    let accepted = apply(&["850.13|9"], &twins, &Options::new().accept(vec![0], vec![1]));
    assert_eq!(found(&accepted), [(Status::Confirmed, vec![1])]);
    let rejected = apply(&["850.13|9"], &twins, &Options::new().reject(vec![0], vec![0]));
    assert_eq!(rejected.matches[0].explanation.items, [1]);
    assert!(rejected.matches[0].alternatives.is_empty());

    let both = Options::new().accept(vec![0], vec![0]).accept(vec![0], vec![1]);
    for options in [both, Options::new().accept(vec![0], vec![2])] {
        let result = apply_payments(&records(&["850.13"]), &records(&twins), &options, &mut |_| ());
        assert!(matches!(result, Err(Error::InvalidRequest(_))));
    }
}

/// Sales, and a payout for each day's. Two sales of the third day are held over to the fourth.
fn card_sales(random: &mut ChaCha8Rng) -> (Vec<Record>, Vec<Record>, Vec<Vec<usize>>) {
    let amounts: Vec<i64> = (0..1800).map(|_| random.random_range(-2_000..9_000_000)).collect();
    let sales = (0..).zip(&amounts).map(|(at, &amount)| Record::new(cents(amount)).day(at / 300)).collect();
    let mut batches: Vec<Vec<usize>> = (0..6).map(|day| (300 * day..300 * (day + 1)).collect()).collect();
    batches[2].retain(|sale| ![640, 777].contains(sale));
    batches[3].splice(0..0, [640, 777]);
    let payout = |(day, batch): (i32, &Vec<usize>)| {
        Record::new(cents(batch.iter().map(|&sale| amounts[sale]).sum())).day(day + 2)
    };
    ((0..).zip(&batches).map(payout).collect(), sales, batches)
}

#[test]
fn payouts_take_runs_of_hundreds_with_sales_held_over() {
    let (payouts, sales, batches) = card_sales(&mut ChaCha8Rng::seed_from_u64(1));
    let result = apply_payments(&payouts, &sales, &Options::new(), &mut |_| ()).unwrap();
    assert_eq!(Vec::from_iter(result.matches.iter().map(|it| it.explanation.items.clone())), batches);
    assert!([0, 1, 4, 5].iter().all(|&day| result.matches[day].status == Status::Confirmed));
}

#[test]
fn a_long_run_is_confirmed_only_from_a_known_start() {
    let (payouts, sales, batches) = card_sales(&mut ChaCha8Rng::seed_from_u64(1));
    let result = apply_payments(&payouts[4..], &sales, &Options::new(), &mut |_| ()).unwrap();
    assert_eq!(
        found(&result),
        [(Status::Suggested, batches[4].clone()), (Status::Confirmed, batches[5].clone())]
    );
}

#[test]
fn a_stop_keeps_the_matches_so_far() {
    let (payouts, sales, batches) = card_sales(&mut ChaCha8Rng::seed_from_u64(1));
    let cancel = Cancel::new();
    let options = Options::new().limits(Limits::new().cancel(cancel.clone()));
    let mut calls = 0;
    let result = apply_payments(&payouts, &sales, &options, &mut |_| {
        calls += 1;
        if calls == payouts.len() + 3 {
            cancel.cancel();
        }
    });
    let result = result.unwrap();
    assert_eq!(result.stop, Some(Stop::Cancelled));
    assert_eq!(result.matches[0].explanation.items, batches[0]);
    assert!(result.unmatched_payments.contains(&5) && result.unsearched == result.unmatched_payments);
}

#[test]
fn a_pool_too_large_to_search_is_reported() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let amounts: Vec<i64> = (0..300).map(|_| random.random_range(1_000..900_000)).collect();
    let items: Vec<Record> = amounts.iter().map(|&amount| Record::new(cents(amount))).collect();
    let payment = Record::new(cents(amounts.iter().step_by(13).sum()));
    let result = apply_payments(&[payment], &items, &Options::new(), &mut |_| ()).unwrap();
    assert_eq!((found(&result), result.unsearched), (vec![], vec![0]));
}

#[test]
fn one_ledger_clears_by_reference_and_within_days() {
    let rows = [
        "1420.91|1||T1",
        "-1000.00|2||T1",
        "-420.91|3||T1",
        "537.70|2",
        "-537.70|5",
        "-2178.25|4",
        "1715.80|9",
        "462.45|10",
        "613.42|1",
        "-613.42|30",
        "88.18|11",
    ];
    let result = clear(&rows, &Options::new().days(0..=10));
    let groups = [vec![0, 1, 2], vec![3, 4], vec![5, 6, 7]].map(|rows| (Status::Confirmed, rows));
    assert_eq!((found(&result), &result.open_items), (groups.to_vec(), &vec![8, 9, 10]));
    assert_eq!(
        Vec::from_iter(result.matches.iter().map(|it| it.explanation.rule)),
        [Rule::Reference, Rule::Pair, Rule::Subset]
    );
    assert_eq!(found(&clear(&rows, &Options::new().days(0..=10).sizes(1..=2))), [groups[1].clone()]);

    let either = clear(&["537.70|1", "537.70|2", "-537.70|3"], &Options::new());
    assert_eq!((either.totals.confirmed.matches, either.totals.suggested.matches), (0, 1));
    assert_eq!(found(&clear(&["537.70|1|Acme", "-537.70|2|Bolt"], &Options::new())), []);
}

#[test]
fn many_equal_rows_are_cleared_in_order_but_not_confirmed() {
    let rows: Vec<String> = (0..120).map(|at| format!("{}|{}", ["50", "-50"][at % 2], at / 7)).collect();
    let result = clear(&Vec::from_iter(rows.iter().map(String::as_str)), &Options::new().days(0..=3));
    // The days can strand a few.
    assert!(result.totals.confirmed.matches == 0 && result.totals.suggested.matches >= 50);
}

#[test]
fn the_plain_pairs_of_a_long_list_are_found_by_their_dates() {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let items: Vec<(i64, i32)> = (0..1000).map(|at| (random.random_range(1_000..900_000), at / 10)).collect();
    let record = |amount, day| Record::new(cents(amount)).day(day);
    let payments: Vec<Record> =
        items.iter().map(|&(amount, day)| record(amount, day + random.random_range(0..4))).collect();
    let items: Vec<Record> = items.iter().map(|&(amount, day)| record(amount, day)).collect();
    let result = apply_payments(&payments[..950], &items, &Options::new(), &mut |_| ()).unwrap();
    let is_right = |found: &&ksum_reconcile::Match| found.explanation.payments == found.explanation.items;
    let (right, wrong): (Vec<_>, Vec<_>) = result.matches.iter().partition(is_right);
    assert!(right.len() > 940 && wrong.is_empty() && result.totals.confirmed.matches > 900);
}

#[test]
fn one_row_clears_a_long_run() {
    let (payouts, sales, batches) = card_sales(&mut ChaCha8Rng::seed_from_u64(3));
    let mut rows = sales[..600].to_vec();
    let result = apply_payments(&payouts[..1], &rows, &Options::new(), &mut |_| ()).unwrap();
    rows.push(Record::new(-result.totals.applied).day(2));
    let cleared = clear_ledger(&rows, &Options::new().days(0..=3), &mut |_| ()).unwrap();
    assert_eq!(cleared.matches[0].explanation.items, [&batches[0][..], &[600]].concat());
}

#[test]
fn huge_amounts_are_exact_or_refused() {
    let (big, small) = ("1234567890123456789012345.67", "0.01");
    let result = apply(&["1234567890123456789012345.68"], &[big, "5", small], &Options::new());
    assert_eq!(result.matches[0].explanation.items, [0, 2]);
    for amount in ["1e40", "1/3"] {
        let result = clear_ledger(&records(&[amount]), &Options::new(), &mut |_| ());
        assert!(matches!(result, Err(Error::Refused(_))), "{amount}");
    }
}

/// A record with its amount, day and party, which the checks need.
type Drawn = (Record, i64, i32, usize);

/// Small amounts, so that ties and coincidences abound. Party 0 has no name.
fn draw(
    random: &mut ChaCha8Rng,
    count: usize,
    amounts: std::ops::Range<i64>,
    parties: std::ops::Range<usize>,
) -> Vec<Drawn> {
    let record = |at: usize| {
        let (amount, day) = (random.random_range(amounts.clone()), random.random_range(0..6));
        let party = random.random_range(parties.clone());
        let reference = if random.random_bool(0.4) {
            format!("N-{}", random.random_range(100..112))
        } else {
            String::new()
        };
        let record =
            Record::new(cents(amount)).day(day).party(["", "Acme", "Bolt"][party]).reference(reference);
        (record.details(at.to_string()), amount, day, party)
    };
    (0..count).map(record).collect()
}

fn only_records(drawn: &[Drawn]) -> Vec<Record> {
    drawn.iter().map(|it| it.0.clone()).collect()
}

fn sum(drawn: &[Drawn], positions: &[usize]) -> Number {
    cents(positions.iter().map(|&at| drawn[at].1).sum())
}

#[track_caller]
fn assert_each_once(count: usize, lists: impl Iterator<Item = Vec<usize>>) {
    let mut all: Vec<usize> = lists.flatten().collect();
    all.sort_unstable();
    assert_eq!(all, Vec::from_iter(0..count));
}

#[test]
fn random_payments_keep_every_promise_in_any_order() {
    let options = Options::new().days(0..=3).sizes(1..=4).fee(cents(3)).discount(number("0.1")).split(3);
    let mut matches = 0;
    for seed in 0..150 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let largest = [12, 60, 400][seed as usize % 3];
        let (mut payments, items) =
            (draw(random, seed as usize % 13, -3..2 * largest, 0..3), draw(random, 14, -4..largest, 1..3));
        let run = |payments: &[Drawn]| {
            apply_payments(&only_records(payments), &only_records(&items), &options, &mut |_| ()).unwrap()
        };
        let result = run(&payments);
        let chosen = || result.matches.iter().map(|it| &it.explanation);
        assert_each_once(
            payments.len(),
            chosen().map(|it| it.payments.clone()).chain([result.unmatched_payments.clone()]),
        );
        assert_each_once(items.len(), chosen().map(|it| it.items.clone()).chain([result.open_items.clone()]));
        let offered = result
            .matches
            .iter()
            .flat_map(|it| &it.alternatives)
            .chain(result.ambiguous.iter().flat_map(|it| &it.alternatives));
        for explanation in chosen().chain(offered) {
            let (paid, owed) = (&explanation.payments, &explanation.items);
            assert_eq!(&sum(&payments, paid) + &explanation.deduction, sum(&items, owed));
            let charges = || owed.iter().map(|&item| items[item].1.max(0));
            let net: i64 = owed.iter().map(|&item| items[item].1).sum();
            // A tenth, on each item, on the charges or on all, with halves up or down.
            let discounts = [5, 4].into_iter().flat_map(|half| {
                [
                    charges().map(|it| (it + half) / 10).sum(),
                    (charges().sum::<i64>() + half) / 10,
                    (net + half) / 10,
                ]
            });
            assert!(discounts.chain([0, 3]).any(|it| cents(it) == explanation.deduction));
            assert!(owed.len() <= 4 && (paid.len() == 1 || (paid.len() <= 3 && owed.len() == 1)));
            for (payment, item) in
                paid.iter().flat_map(|&payment| owed.iter().map(move |&item| (payment, item)))
            {
                assert!((0..=3).contains(&(payments[payment].2 - items[item].2)));
                assert_eq!(items[item].3, items[owed[0]].3);
                let is_own = [0, items[item].3].contains(&payments[payment].3);
                assert!(is_own || explanation.reason.contains("The payer's name is"));
            }
        }
        for difference in &result.differences {
            assert_eq!(
                &sum(&payments, &difference.payments) + &difference.gap,
                sum(&items, &difference.items)
            );
            assert!(
                !difference.gap.is_zero() && difference.items.iter().all(|it| result.open_items.contains(it))
            );
        }
        let totals = &result.totals;
        assert_eq!(totals.payments, &totals.applied + &totals.unmatched);
        assert_eq!(totals.items, &(&totals.paid + &totals.deductions) + &totals.open);
        assert_eq!(totals.applied, totals.paid);
        matches += result.matches.len();

        let by_content = |result: &Reconciliation, payments: &[Drawn]| -> Vec<_> {
            let content =
                |positions: &[usize]| BTreeSet::from_iter(positions.iter().map(|&at| payments[at].0.clone()));
            let explanations = result.matches.iter().map(|it| (it.status, &it.explanation));
            explanations
                .map(|(status, it)| {
                    (status, content(&it.payments), it.items.clone(), it.reason.clone(), it.confidence)
                })
                .collect()
        };
        let before = by_content(&result, &payments);
        payments.shuffle(random);
        assert_eq!(before, by_content(&run(&payments), &payments), "seed {seed}");
    }
    assert!(matches > 30, "{matches}");
}

#[test]
fn a_payment_said_to_have_no_match_has_none() {
    let mut unexplained = 0;
    for seed in 0..200 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let (payments, items) = (draw(random, 1, 1..3000, 1..2), draw(random, 9, -100..900, 1..2));
        let undated = |drawn: &[Drawn]| Vec::from_iter(drawn.iter().map(|it| Record::new(cents(it.1))));
        let result =
            apply_payments(&undated(&payments), &undated(&items), &Options::new(), &mut |_| ()).unwrap();
        let total = |mask: u32| (0..9).filter(|at| mask >> at & 1 == 1).map(|at| items[at].1).sum::<i64>();
        let has_match = (1..512).any(|mask| total(mask) == payments[0].1);
        let not_ruled_out = result.matches.len() + result.ambiguous.len() + result.unsearched.len();
        assert_eq!(not_ruled_out, usize::from(has_match), "seed {seed}");
        unexplained += usize::from(!has_match);
    }
    assert!((20..190).contains(&unexplained), "{unexplained}");
}

#[test]
fn random_ledgers_keep_every_promise_in_any_order() {
    let (options, mut groups) = (Options::new().days(0..=2).sizes(1..=5), 0);
    for seed in 0..100 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let largest = [4, 30, 200][seed as usize % 3];
        let mut rows = draw(random, seed as usize % 30, -largest..largest, 1..3);
        let run = |rows: &[Drawn]| clear_ledger(&only_records(rows), &options, &mut |_| ()).unwrap();
        let result = run(&rows);
        let chosen = || result.matches.iter().map(|it| it.explanation.items.clone());
        assert_each_once(rows.len(), chosen().chain([result.open_items.clone()]));
        for group in chosen() {
            let pairs = || group.iter().flat_map(|&a| group.iter().map(move |&b| (a, b)));
            assert!(sum(&rows, &group).is_zero() && group.len() <= 5);
            assert!(pairs().all(|(a, b)| rows[a].2 - rows[b].2 <= 2 && rows[a].3 == rows[b].3));
            groups += 1;
        }
        assert_eq!(result.totals.items, result.totals.open);

        let by_content = |result: &Reconciliation, rows: &[Drawn]| -> Vec<_> {
            let content =
                |positions: &[usize]| BTreeSet::from_iter(positions.iter().map(|&at| rows[at].0.clone()));
            result.matches.iter().map(|it| (it.status, content(&it.explanation.items))).collect()
        };
        let before = by_content(&result, &rows);
        rows.shuffle(random);
        assert_eq!(before, by_content(&run(&rows), &rows), "seed {seed}");
    }
    assert!(groups > 20, "{groups}");
}
