//! Evidence against a match, differences, and the ways in which people round a discount.

use ksum_reconcile::{Hint, Options, Status};

use crate::{INVOICES, apply, found, number};

#[test]
fn evidence_against_holds_a_match_back_and_the_reason_says_it() {
    let cases: [(&[&str], &[&str], &str); 16] = [
        (&["644.92|9|ACME|INV-6120"], &[], "quotes INV-6120, which is not among the open items"),
        (&["644.92|9|ACME|paid 7020"], &[], "quotes 7020, which is not among the open items"),
        (&["644.92|9|ACME|PF7415"], &[], "PF7415 may be another invoice"),
        (&["644.92|9|ACME", "-656.92|12|ACME|returned with fee"], &[], "may have bounced"),
        (
            &["3000|9|ACME|INV-7900", "-3000|12||UNPAID CHEQUE"],
            &["3000|1|Acme Ltd|INV-7900"],
            "may have bounced",
        ),
        (&["644.92|9|ACME|INV-7415"], &["649.42|4|Acme Ltd|INV-7415"], "INV-7415 occurs twice"),
        (&["733.19|9|ACME|INV-7900"], &["733.19|400|Acme Ltd|INV-7900"], "391 days older"),
        (&["644.92|9|ACME|INV-7415", "644.92|11|ACME|INV-7415"], &[], "paid twice"),
        (&["644.92|9|ACME|INV-7451"], &[], "INV-7451 may be another invoice"),
        (&["644.92|9|ACME|INV-7703"], &[], "INV-7703, which is an item of another party, Bolt GmbH"),
        (&["785.43|9|ACME|INV-7703"], &[], "The payer's name is that of another party, Acme Ltd"),
        (&["785.43|9|Zenith Corp|INV-7703"], &[], "The payer's name is not that of Bolt GmbH"),
        (&["733.19|9|Martin"], &["733.19|1|Martinez Freight|INV-7900"], "only resembles"),
        (&["644.92|9|ACME|INV-7415", "-644.92|12|ACME|unpaid"], &[], "may have bounced"),
        (&["644.92|9|ACME|INV-7415"], &["644.92|4|Acme Ltd|INV-7415"], "INV-7415 occurs more than once"),
        (&["644.92|9|ACME|INV-7415"], &["-644.92|8|Acme Ltd|CN-0043"], "cancelled by CN-0043"),
    ];
    for (payments, more_items, words) in cases {
        let result = apply(payments, &[INVOICES, more_items].concat(), &Options::new());
        assert_eq!(
            (result.totals.confirmed.matches, result.matches.len()),
            (0, 1),
            "{payments:?}: {result:?}"
        );
        let explanation = &result.matches[0].explanation;
        assert!(explanation.reason.contains(words) && explanation.confidence <= 0.9, "{explanation:?}");
    }
}

#[test]
fn numbers_that_are_no_invoices_are_no_evidence() {
    for memo in ["PPD ID 2780766594", "FLAT 12", "ORDER 88"] {
        let result = apply(&[&format!("644.92|9|ACME|{memo}")], INVOICES, &Options::new());
        assert_eq!(found(&result), [(Status::Confirmed, vec![3])], "{memo}");
    }
    let standing = [
        "412.37|9|ACME|INV-6120",
        "96.10|10|ACME|INV-6120",
        "1870.55|11|ACME|INV-6120",
        "644.92|12|ACME|INV-6120",
    ];
    assert_eq!(apply(&standing, INVOICES, &Options::new()).totals.confirmed.matches, 4);
}

#[test]
fn a_year_is_no_quote_but_only_after_a_month() {
    let items = ["733.19|1||2050", "88.10|1||2051"];
    for (memo, status) in [("SEPT 2041", Status::Confirmed), ("SEPA 2041", Status::Suggested)] {
        assert_eq!(
            found(&apply(&[&format!("733.19|9||{memo}")], &items, &Options::new())),
            [(status, vec![0])]
        );
    }
}

#[test]
fn a_name_among_other_words_is_doubted_in_a_column_of_bare_names() {
    let payments =
        ["412.37|9|ACME", "96.10|10|ACME", "1870.55|11|ACME", "644.92|12|ACME", "785.43|13|NEW BOLT GMBH"];
    assert_eq!(found(&apply(&payments, INVOICES, &Options::new()))[4], (Status::Suggested, vec![7]));
    assert_eq!(found(&apply(&payments[4..], INVOICES, &Options::new())), [(Status::Confirmed, vec![7])]);
}

#[test]
fn a_bounced_payment_still_shows_its_explanations() {
    let items = ["500|1|Birch", "200|1|Birch", "300|1|Birch"];
    let result = apply(&["500|9|BIRCH", "-500|10|BIRCH"], &items, &Options::new());
    assert_eq!((result.totals.confirmed.matches, result.matches.len() + result.ambiguous.len()), (0, 1));
    assert!(result.unsearched.is_empty());
}

#[test]
fn a_short_number_is_a_quote_after_a_word_for_invoice() {
    let items = ["733.19|1||95", "88.10|1||96"];
    for (memo, status) in [("flat 41", Status::Confirmed), ("inv 41", Status::Suggested)] {
        let result = apply(&[&format!("733.19|9||{memo}")], &items, &Options::new());
        assert_eq!(found(&result), [(status, vec![0])]);
    }
}

#[test]
fn a_piece_of_another_reference_is_no_exact_quote() {
    let items = ["170.35|1||414047400-0224", "88.10|1||414043500-0224"];
    assert_eq!(apply(&["170.35|9||414047400-0124"], &items, &Options::new()).totals.confirmed.matches, 0);
    assert_eq!(apply(&["170.35|9||414047400"], &items, &Options::new()).totals.confirmed.matches, 1);
}

#[test]
fn another_number_is_recognised_however_it_is_written() {
    let items = ["733.19|1||RE-2026-0043", "88.10|1||RE-2026-0048"];
    for memo in ["RE-2025-0043", "RE 2025 0043", "RE 2026 0011", "RE20260013", "20260013", "Rechnung 0017"] {
        let result = apply(&[&format!("733.19|9||{memo}")], &items, &Options::new());
        assert_eq!(found(&result), [(Status::Suggested, vec![0])], "{memo}");
    }
    for memo in ["RE 2026 0043", "RE20260043 vom 03.03.2026", "RE-2026-43 Kd 10422", "Rechnung 0043"] {
        let result = apply(&[&format!("733.19|9||{memo}")], &items, &Options::new());
        assert_eq!(found(&result), [(Status::Confirmed, vec![0])], "{memo}");
    }
}

#[test]
fn a_payment_that_is_made_again_takes_the_item_from_the_one_that_bounced() {
    let payments = ["644.92|9|ACME|INV-7415", "-644.92|12|ACME|INV-7415", "644.92|15|ACME|INV-7415"];
    let result = apply(&payments, INVOICES, &Options::new());
    assert_eq!((found(&result), result.unmatched_payments), (vec![(Status::Confirmed, vec![3])], vec![0, 1]));
}

#[test]
fn a_known_payer_counts_as_its_party_and_keeps_its_own_items() {
    let options =
        Options::new().payer("Zenith Corp", "bolt gmbh").payer("Acme Ltd", "Bolt GmbH").payer("X", "Gone");
    let result =
        apply(&["785.43|9|ZENITH CORP", "1207.09|10|ACME LTD", "412.37|11|ACME LTD"], INVOICES, &options);
    assert_eq!(found(&result), [7, 8, 0].map(|item| (Status::Confirmed, vec![item])));
}

#[test]
fn a_discount_may_be_rounded_on_each_item_on_the_total_or_on_the_net() {
    let items = ["400.74|1", "350.72|1", "450.23|2"];
    let options = Options::new().discount(number("0.02"));
    for (payment, items, deduction) in [
        ("1177.67|9", &items[..], "24.02"),
        ("1177.66|9", &items[..], "24.03"),
        ("1004.74|9", &["1025.25|1"][..], "20.51"),
        ("1004.75|9", &["1025.25|1"][..], "20.50"),
        ("1163.68|9", &["1187.4300|1"][..], "23.75"),
    ] {
        let result = apply(&[payment], items, &options);
        assert_eq!((result.open_items.len(), result.totals.deductions), (0, number(deduction)), "{payment}");
    }
    assert!(apply(&["1177.65|9"], &items, &options).matches.is_empty());
}

#[test]
fn quotes_that_do_not_add_up_are_a_difference_until_it_is_rejected() {
    let payments = ["1000.00|9|ACME|INV-7368", "500.00|12|ACME|7368", "1960.00|9|BOLT|7703 7856"];
    let result = apply(&payments, INVOICES, &Options::new());
    let listed: Vec<_> =
        result.differences.iter().map(|it| (&it.payments[..], &it.items[..], &it.gap)).collect();
    assert_eq!(listed, [(&[0, 1][..], &[2][..], &number("370.55")), (&[2], &[7, 8], &number("32.52"))]);
    assert_eq!(
        result.differences[0].reason,
        "2 payments quote INV-7368, but together they are 370.55 short."
    );
    assert_eq!(apply(&payments, INVOICES, &Options::new().reject(vec![2], vec![7, 8])).differences.len(), 1);
}

#[test]
fn a_difference_counts_each_line_and_each_payment_once() {
    let lines = ["100.10|1||A-7201", "100.10|1||A-7201", "50.20|1||A-7201"];
    assert_eq!(apply(&["240.40|9||A-7201"], &lines, &Options::new()).differences[0].gap, number("10.00"));
    let items = ["811.00|1||A-7201", "389.00|1||A-7305"];
    let result = apply(&["500.00|9||A-7201", "690.00|12||A-7201 A-7305"], &items, &Options::new());
    assert_eq!(Vec::from_iter(result.differences.into_iter().map(|it| it.gap)), [number("10.00")]);
}

#[test]
fn parts_that_add_up_are_a_hint_and_no_difference() {
    let parts = ["1000.00|9|ACME|INV-7368", "500.00|12|ACME|7368", "370.55|14|ACME|7368"];
    let result = apply(&parts, INVOICES, &Options::new().split(2));
    assert_eq!(
        (result.hints, result.differences),
        (vec![Hint::Split { payments: vec![0, 1, 2], item: 2 }], vec![])
    );
}
