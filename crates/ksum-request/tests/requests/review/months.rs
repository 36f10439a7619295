//! From one month to the next.

use ksum::Number;
use ksum_request::reconcile::Status;
use serde_json::json;

use super::book::{Book, Run};
use super::{first_run, keeping, try_run};
use crate::support::failure;

const PAYMENTS: &str = "Date,Payer,Memo,Amount\n";
const ITEMS: &str = "Invoice,Date,Customer,Amount\n";

fn files(payments: &[&str], items: &[&str]) -> [String; 2] {
    [format!("{PAYMENTS}{}", payments.join("\n")), format!("{ITEMS}{}", items.join("\n"))]
}

#[track_caller]
fn carrying(book: &Book, [payments, items]: &[String; 2]) -> Run {
    try_run(json!({"carry": true}), &[payments, items], Some(book)).unwrap()
}

fn start([payments, items]: &[String; 2]) -> Book {
    first_run(&[payments, items]).book()
}

#[test]
fn in_three_months_every_payment_counts_once() {
    let [acme, bolt, crow, crow_2, dart] = [
        "INV-7001,2026-01-05,Acme Tools,1312.40",
        "INV-7002,2026-01-06,Bolt Freight,800.00",
        "INV-7003,2026-01-07,Crow Dental,250.00",
        "INV-7004,2026-01-08,Crow Dental,250.00",
        "INV-7005,2026-01-09,Dart Print,96.15",
    ];
    let january = files(
        &[
            "2026-01-20,ZENITH HOLDINGS,INV-7001,1312.40",
            "2026-01-21,BOLT FREIGHT,INV-7002,500.00",
            "2026-01-22,CROW DENTAL,,250.00",
            "2026-01-23,DART PRINT,INV-7005,96.15",
            "2026-01-24,DART PRINT,in advance,431.77",
        ],
        &[acme, bolt, crow, crow_2, dart],
    );
    let mut book = start(&january);
    book.write("2", "2", "Accept", "yes");
    book.write("3", "3", "Accept", "part");
    book.enter("4", "4", "no");
    let line = book.column("Unmatched payments", "Memo").iter().position(|it| it == "in advance").unwrap();
    *book.cell("Unmatched payments", line + 1, "Comment") = "no invoice yet".into();
    let january = carrying(&book, &january);
    assert_eq!(january.accepted(), ["2=2", "3=3 leaves 300.00 of 3"]);

    let edge = "INV-7008,2026-02-04,Edge Studio,1000.00";
    let february = files(
        &[
            "2026-02-20,ZENITH HOLDINGS,,777.13",
            "2026-02-21,BOLT FREIGHT,INV-7002,300.00",
            "2026-02-22,EDGE STUDIO,INV-7008,985.00",
        ],
        &[&bolt.replace("800", "300"), crow, crow_2, "INV-7006,2026-02-02,Acme Tools,777.13", edge],
    );
    let run = carrying(&january.book(), &february);
    run.assert_note("carried 2 payments from book.xlsx, as rows 5, 6");
    run.assert_note("lapsed_decision: book.xlsx, sheet \"Review\", rows");
    assert!(!run.notes().contains("changed_row"), "{}", run.notes());
    assert!(run.offers(&[2], &[5]), "the payer was learned");
    assert!(!run.offers(&[5], &[3]), "the rejection lasts");
    book = run.book();
    book.enter("5", "4", "yes");
    // A second run on February's files gets the carried rows back, whether or not it is asked to carry.
    let again = keeping(&book, &[&february[0], &february[1]]);
    let february = carrying(&again.book(), &february);
    for run in [&again, &february] {
        assert_eq!((run.accepted(), &run.report.carried.payments[..]), (vec!["5=4".into()], &[5, 6][..]));
    }
    assert_eq!(february.book().column("Unmatched payments", "Comment"), ["", "no invoice yet", ""]);
    assert_eq!(february.book().column("Unmatched payments", "Origin")[1], "Carried from a.csv, row 6");

    // The write-off is decided, and March follows with no run between.
    book = february.book();
    book.write("4", "6", "Accept", "yes");
    let march = files(
        &["2026-03-20,CROW DENTAL,INV-7003,250.00"],
        &[crow, edge, "INV-7009,2026-03-01,Dart Print,431.77"],
    );
    book = carrying(&book, &march).book();
    book.enter("4", "4", "yes");
    let march = carrying(&book, &march);
    assert_eq!(march.accepted(), ["3=3 writes off 15.00", "4=4"]);
    assert!(march.report.unmatched_payments.is_empty() && march.report.open_items.is_empty());
    assert!(march.book().column("Payers", "Payer").contains(&"ZENITH HOLDINGS".into()));

    let posted: Number =
        [&january, &february, &march].iter().map(|run| &run.report.totals.confirmed.applied).sum();
    assert_eq!(posted.to_string(), "4902.45");
}

#[test]
fn two_books_carry_both_sides_and_the_rest_of_a_part_payment() {
    let run = |files: [&str; 2], book: Option<&Book>| {
        try_run(json!({"books": true, "carry": book.is_some()}), &files, book).unwrap()
    };
    let mut book = run(
        [
            "Date,Text,Amount\n2026-01-05,Cheque 1001,-120.55\n2026-01-30,Transfer,77.10\n2026-01-31,Rent,-400.00\n",
            "Date;Text;Debit;Credit\n13.01.2026;Cheque 1001;120,55;\n29.01.2026;Cheque 1002;1.310,20;\n30.01.2026;Rent;1.000,00;\n",
        ],
        None,
    )
    .book();
    book.enter("2", "2", "yes");
    book.enter("4", "4", "part");
    let february = run(
        [
            "Booked,Narrative,Amount\n2026-02-02,Cheque 1002,-1310.20\n2026-02-03,Rent,-600.00\n",
            "Date;Text;Debit;Credit\n13.02.2026;Transfer;;77,10\n14.02.2026;Postage;3,20;\nTotal;;3,20;77,10\n",
        ],
        Some(&book),
    );
    february.assert_note("its rest was carried (b.csv, row 6)");
    let files = ["Date,Amount\n2026-03-02,1.10\n", "Date,Amount\n2026-03-02,2.20\n"];
    assert!(failure(try_run(json!({"carry": true}), &files, Some(&book))).contains("only with <books>"));
    let report = &february.report;
    assert_eq!((&report.carried.payments[..], &report.carried.items[..]), (&[4][..], &[5, 6][..]));
    assert_eq!(
        [&report.totals.payments, &report.totals.items].map(ToString::to_string),
        ["-1833.10", "-1836.30"]
    );
    assert!(february.offers(&[2], &[5]) && february.offers(&[3], &[6]));
    assert_eq!(february.book().column("ksum items", "debit:Debit")[3], "n600.00");
}

#[test]
fn rows_that_the_new_files_have_are_not_carried() {
    let invoices = ["INV-7001,2026-01-05,Acme,10.15", "INV-7002,2026-01-06,Bolt,800.00"];
    let twin = "2026-01-31,BOLT,fee,50.00";
    let book = start(&files(&["2026-01-20,ACME,INV-7001,10.15", twin, twin], &invoices));
    let run = carrying(&book, &files(&[twin, "2026-02-28,BOLT,fee,50.00"], &invoices[1..]));
    assert_eq!(run.report.carried.payments, [4]);
    let [payments, items] = files(&["2026-02-28,BOLT,fee,50.00"], &invoices[1..]);
    keeping(&book, &[&payments, &items]).assert_note("lacks 2 payments that book.xlsx left unsettled");
}

#[test]
fn a_decision_does_not_pass_to_a_twin_that_is_carried() {
    let invoices = ["INV-7001,2026-01-05,Acme,50.00", "INV-7002,2026-01-06,Bolt,800.00"];
    let january = files(&["2026-01-31,ACME,,50.00"; 2], &invoices);
    let mut book = start(&january);
    book.enter("2", "2", "yes");
    let run = carrying(&carrying(&book, &january).book(), &files(&["2026-02-02,BOLT,,1.23"], &invoices));
    assert!(run.accepted().is_empty() && run.report.carried.payments.len() == 1);
    run.assert_note("check that it was posted");
}

#[test]
fn a_confirmed_match_that_a_person_undoes_is_carried() {
    let invoices = ["INV-7001,2026-01-05,Acme,10.15", "INV-7002,2026-01-06,Bolt,800.00"];
    let mut book = start(&files(&["2026-01-20,ACME,INV-7001,10.15"], &invoices));
    let february = files(&["2026-02-02,BOLT,,1.23"], &invoices);
    assert!(carrying(&book, &february).report.carried.payments.is_empty());
    book.enter("2", "2", "no");
    let run = carrying(&book, &february);
    assert!(run.report.carried.payments == [3] && !run.offers(&[3], &[2]));
}

#[test]
fn exports_that_overlap_are_another_month() {
    let ledger =
        |rows: &str| format!("Date,Reference,Amount\n{rows}2026-02-06,T-2,7.77\n2026-02-07,T-2,-7.77\n");
    let earlier = ledger("2026-01-05,RENT,500.00\n2026-01-30,T-1,10.15\n2026-02-01,T-1,-10.15\n");
    let later = ledger("2026-02-01,T-1,-10.15\n2026-03-05,RENT,500.00\n");
    let rules = json!({"carry": true, "reference": "Reference"});
    let book = try_run(json!({"reference": "Reference"}), &[&earlier], None).unwrap().book();
    let run = try_run(rules, &[&later], Some(&book)).unwrap();
    assert_eq!(run.report.totals.items.to_string(), "989.85");
    run.assert_note("a.csv, row 2: confirmed in book.xlsx with rows that are gone now");
}

#[test]
fn one_ledger_carries_its_open_rows() {
    let book = first_run(&["Date,Amount\n2026-01-05,10.15\n2026-01-05,-10.15\n2026-01-30,812.43\n"]).book();
    let run =
        try_run(json!({"carry": true}), &["Date,Amount\n2026-02-01,-812.43\n2026-02-03,5.01\n"], Some(&book));
    assert!(run.unwrap().offers(&[], &[2, 4]));
}

#[test]
fn a_carried_row_keeps_the_heading_of_its_group() {
    let items = |groups: &str| format!("Customer,Invoice,Date,Amount\n{groups}");
    let january = items(
        "Acme Tools,,,\n,INV-1,2026-01-05,10.15\n,INV-2,2026-01-06,812.43\nBolt Freight,,,\n,INV-3,2026-01-07,7.00\n",
    );
    let february = items("Crow Dental,,,\n,INV-4,2026-02-05,20.15\nDart Print,,,\n,INV-5,2026-02-07,9.00\n");
    let payments = |line: &str| format!("{PAYMENTS}{line}");
    let book = first_run(&[&payments("2026-01-20,ACME TOOLS,INV-1,10.15"), &january]).book();
    let rules = json!({"books": true, "carry": true});
    let run =
        try_run(rules, &[&payments("2026-02-20,CROW DENTAL,INV-4,1.15"), &february], Some(&book)).unwrap();
    assert_eq!(
        run.book().column("Open items", "Group heading")[..4],
        ["Crow Dental", "Dart Print", "Acme Tools", "Bolt Freight"]
    );
}

#[test]
fn rows_are_not_carried_into_another_currency() {
    let book = first_run(&["Date,Amount\n2026-01-30,€812.43\n"]).book();
    let run = try_run(json!({"carry": true}), &["Date,Amount\n2026-02-01,-$812.43\n"], Some(&book));
    assert!(failure(run).contains("left over are in €, but a.csv is in $"));
}

#[test]
fn a_learned_name_that_could_be_anyones_confirms_nothing() {
    let month = files(
        &["2026-01-20,DEPOSIT BY SMITH,,1312.47", "2026-01-21,PAY SERVICE,,800.13"],
        &["INV-7001,2026-01-05,Acme Tools,1312.47", "INV-7002,2026-01-06,Bolt Freight,800.13"],
    );
    let mut book = start(&month);
    for [name, party] in [["DEPOSIT", "Acme Tools"], ["PAY SERVICE", "Bolt Freight"], ["PAY SERVICE", "Crow"]]
    {
        book.sheet("Payers").push(vec![name.into(), party.into()]);
    }
    let run = carrying(&book, &month);
    assert!(run.report.totals.confirmed.matches == 0 && run.offers(&[3], &[3]));
}

#[test]
fn people_can_edit_the_payers() {
    let month = files(
        &["2026-01-20,ZENITH HOLDINGS,,1312.47", "2026-01-21,BOLT FREIGHT,INV-7002,800.00"],
        &["INV-7001,2026-01-05,Acme Tools,1312.47", "INV-7002,2026-01-06,Bolt Freight,800.00"],
    );
    let mut book = start(&month);
    assert!(!carrying(&book, &month).offers(&[2], &[2]));
    book.sheet("Payers").push(vec!["Zenith Holdings".into(), "Acme Tools".into()]);
    let run = carrying(&book, &month);
    assert!(run.report.matches.iter().all(|it| it.status == Status::Confirmed) && run.offers(&[2], &[2]));

    book = start(&month);
    book.enter("2", "2", "yes");
    book = carrying(&book, &month).book();
    assert_eq!(book.sheet("Payers").pop().unwrap(), ["ZENITH HOLDINGS", "Acme Tools"]);
    assert_eq!(carrying(&book, &month).book().sheet("Payers").len(), 1);
}
