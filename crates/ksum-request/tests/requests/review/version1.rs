//! The workbooks from before ksum 0.3. The fixture accepts 2=3, 4=6 and, with a fee, 5=9. It rejects 4=4+5.

use serde_json::json;

use super::book::{BANK, Book, INVOICES, Run, VERSION_1};
use super::{keeping, try_run, upside_down};
use crate::support::{failure, request};

#[test]
fn its_decisions_hold_and_go_on_in_the_new_format() {
    let run = Run::new(&request(json!({})), &[BANK, INVOICES], Some(VERSION_1)).unwrap();
    assert!(!run.notes().contains("book.xlsx"), "{}", run.notes());
    for run in [keeping(&run.book(), &[BANK, INVOICES]), run] {
        assert_eq!(run.accepted(), ["2=3", "4=6", "5=9"]);
        assert_eq!(
            [&run.report.totals.deductions, &run.report.totals.written_off].map(ToString::to_string),
            ["15.00", "0.00"]
        );
        assert_eq!(run.book().column("Review", "Accept").last().unwrap(), "no");
    }
}

#[test]
fn the_amount_picks_between_a_receipt_and_a_debit() {
    let mut book = Book::open(VERSION_1);
    for _ in 0..2 {
        assert_eq!(keeping(&book, &[&upside_down(BANK), INVOICES]).accepted(), ["4=9", "5=6", "7=3"]);
        assert_eq!(keeping(&book, &[BANK, &upside_down(INVOICES)]).accepted(), ["2=11", "4=8", "5=5"]);
        assert_eq!(keeping(&book, &[BANK, INVOICES]).accepted(), ["2=3", "4=6", "5=9"]);
        book.sort_without(&["Key"]);
    }
}

#[test]
fn typed_rows_count_while_the_files_are_in_their_order() {
    let mut book = Book::open(VERSION_1);
    book.write("4", "6", "Item rows", "5, 7");
    book.write("2", "3", "Item rows", "2");
    assert_eq!(keeping(&book, &[BANK, INVOICES]).accepted(), ["2=2", "4=5+7", "5=9"]);
    let moved = try_run(json!({}), &[BANK, &upside_down(INVOICES)], Some(&book));
    assert!(failure(moved).contains("its rows were typed, but the files' rows have moved"));
}

#[test]
fn a_row_that_reads_differently_now_is_known_by_what_its_line_shows() {
    let book = Book::open(VERSION_1);
    let run = keeping(&book, &[&BANK.replace("2026-03-05", "2026-03-05 14:30"), INVOICES]);
    assert_eq!(run.accepted(), ["2=3", "4=6", "5=9"]);
    run.assert_note("row 8: a row has changed, or an earlier version read it differently");
    assert_eq!(
        keeping(&book, &[&BANK.replace("2026-03-05", "2026-04-05"), INVOICES]).accepted(),
        ["2=3", "4=6"]
    );
}

#[test]
fn its_decisions_lapse_with_their_rows() {
    let book = Book::open(VERSION_1);
    let run = keeping(&book, &[&BANK.replace("285.00", "280.00"), INVOICES]);
    assert_eq!(run.accepted(), ["2=3", "4=6"]);
    run.assert_note("row 8: the decision has lapsed, because one of its rows has changed or is gone");
    let carried = try_run(json!({"carry": true}), &[BANK, INVOICES], Some(&book));
    assert!(failure(carried).contains("first keep it in a run on the files that it was made from"));
}
