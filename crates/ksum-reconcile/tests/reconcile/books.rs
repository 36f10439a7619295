//! Two sets of books: each kind of match on a small case, and the promises on random ones.

use std::collections::BTreeSet;

use ksum_reconcile::{Options, Reconciliation, Status, compare_books};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::{Drawn, assert_each_once, draw, number, only_records, records, sum};

fn compare(first: &[&str], second: &[&str], options: &Options) -> Reconciliation {
    compare_books(&records(first), &records(second), options, &mut |_| ()).unwrap()
}

fn found(result: &Reconciliation) -> Vec<(Status, &[usize], &[usize])> {
    result
        .matches
        .iter()
        .map(|it| (it.status, &it.explanation.payments[..], &it.explanation.items[..]))
        .collect()
}

const CASH_BOOK: &[&str] = &[
    "-500.00|1|Lake Joinery|3301",
    "-500.00|1|Oak Motors|3302",
    "-1918.40|2|Elm Foods|3303",
    "412.37|4|Acme",
    "1081.28|4|Bolt",
    "96.10|4|Fox Print",
    "-21436.25|6|Payroll",
    "-318.42|9|Harbour Tools",
];

#[test]
fn pairs_and_batches_are_found_either_way() {
    let bank = [
        "1589.75|5|DEPOSIT",
        "-20523.03|6|NET PAY",
        "-913.22|6|PAYROLL TAX",
        "-318.42|7|CARD HARBOUR TOOLS 4410",
        "-1918.40|8||CHECK 3303",
        "-500.00|30||CHECK 3302",
    ];
    let result = compare(&bank, CASH_BOOK, &Options::new());
    let expected: [(&[usize], &[usize]); 5] =
        [(&[0], &[3, 4, 5]), (&[1, 2], &[6]), (&[3], &[7]), (&[4], &[2]), (&[5], &[1])];
    assert_eq!(found(&result), expected.map(|(first, second)| (Status::Confirmed, first, second)));
    assert_eq!(compare(&bank, CASH_BOOK, &Options::new().days(-1..=1).sizes(1..=2)).matches.len(), 1);
}

#[test]
fn a_field_that_disagrees_is_never_confirmed() {
    let known = ["-500.00|3||CHECK 3301", "-500.00|4||CHECK 3302"];
    let cases: [(&[&str], &str); 4] = [
        (&["-1918.40|3||CHECK 3309"], "The references differ"),
        (&["-1918.40|3||ITEM RETURNED"], "Only the second file has the reference 3303"),
        (&["-318.42|9|ORIG CO NAME:OAK MOTORS"], "The names differ"),
        (&["412.37|5|ACME", "-412.37|8|UNPAID"], "reverses it"),
    ];
    for (rows, words) in cases {
        let result = compare(&[&known, rows].concat(), CASH_BOOK, &Options::new());
        assert_eq!(result.totals.confirmed.matches, 2, "{rows:?}");
        let offered = result.matches.iter().map(|it| &it.explanation);
        let mut offered = offered.chain(result.ambiguous.iter().flat_map(|it| &it.alternatives));
        assert!(offered.any(|it| it.reason.contains(words)), "{words}: {result:?}");
    }
}

#[test]
fn one_number_with_two_amounts_is_a_difference() {
    let result = compare(&["-1981.40|8||CHECK 3303"], CASH_BOOK, &Options::new());
    let difference = &result.differences[0];
    assert_eq!(
        (&difference.payments[..], &difference.items[..], &difference.gap),
        (&[0][..], &[2][..], &number("63.00"))
    );
    assert!(
        compare(&["-1981.40|8||CHECK 3303"], CASH_BOOK, &Options::new().reject(vec![0], vec![2]))
            .differences
            .is_empty()
    );
}

#[test]
fn a_second_posting_stays_outstanding() {
    let result = compare(
        &["432.00|9||SI448262", "432.00|17||SI448295"],
        &["432.00|16||448262", "432.00|17||SI448262A"],
        &Options::new(),
    );
    assert_eq!(found(&result), [(Status::Suggested, &[0][..], &[0][..])]);
}

#[test]
fn a_row_that_is_posted_twice_is_never_confirmed() {
    for statement in ["411.50|9||SI7201", "823.00|9||SI7201"] {
        let result = compare(&[statement], &["411.50|8||SI7201", "411.50|9||SI7201"], &Options::new());
        assert_eq!(result.totals.confirmed.matches, 0);
        assert!(result.matches[0].explanation.reason.contains("posted twice"), "{result:?}");
    }
}

#[test]
fn a_name_in_one_narrative_says_nothing_against_another() {
    let bank = ["-1918.40|3|CHECK 3303|CHECK 3303", "-77.15|4|ELM FOODS LTD ID 4471"];
    let result =
        compare(&bank, &["-1918.40|2|Elm Foods Ltd|3303", "-77.15|4|Elm Foods Ltd"], &Options::new());
    assert_eq!(result.totals.confirmed.matches, 2);
}

#[test]
fn many_equal_rows_are_paired_in_order_but_not_confirmed() {
    let rows = ["9.99|3"; 300];
    let result = compare(&rows, &rows[..280], &Options::new());
    assert_eq!((result.totals.confirmed.matches, result.totals.suggested.matches), (0, 280));
}

#[test]
fn random_books_keep_every_promise_in_any_order() {
    let options = Options::new().days(-2..=1).sizes(1..=4);
    let mut matches = 0;
    for seed in 0..100 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let largest = [6, 40, 300][seed as usize % 3];
        let mut books = [seed as usize % 17, 15].map(|count| draw(random, count, -largest..largest, 0..3));
        let run = |[first, second]: &[Vec<Drawn>; 2]| {
            compare_books(&only_records(first), &only_records(second), &options, &mut |_| ()).unwrap()
        };
        let result = run(&books);
        let chosen = || result.matches.iter().map(|it| &it.explanation);
        assert_each_once(
            books[0].len(),
            chosen().map(|it| it.payments.clone()).chain([result.unmatched_payments.clone()]),
        );
        assert_each_once(
            books[1].len(),
            chosen().map(|it| it.items.clone()).chain([result.open_items.clone()]),
        );
        for explanation in chosen().chain(result.ambiguous.iter().flat_map(|it| &it.alternatives)) {
            assert_eq!(sum(&books[0], &explanation.payments), sum(&books[1], &explanation.items));
            assert!(
                explanation.payments.len().max(explanation.items.len()) <= 4 && explanation.confidence > 0.0
            );
            for &row in &explanation.payments {
                assert!(
                    explanation
                        .items
                        .iter()
                        .all(|&other| (-2..=1).contains(&(books[0][row].2 - books[1][other].2)))
                );
            }
        }
        matches += result.matches.len();

        let by_content = |result: &Reconciliation, books: &[Vec<Drawn>; 2]| -> Vec<_> {
            let content = |side: usize, rows: &[usize]| {
                BTreeSet::from_iter(rows.iter().map(|&at| books[side][at].0.clone()))
            };
            let matches = result.matches.iter().map(|it| (it.status, &it.explanation));
            matches.map(|(status, it)| (status, content(0, &it.payments), content(1, &it.items))).collect()
        };
        let before = by_content(&result, &books);
        books.iter_mut().for_each(|rows| rows.shuffle(random));
        assert_eq!(before, by_content(&run(&books), &books), "seed {seed}");
    }
    assert!(matches > 30, "{matches}");
}
