//! Decisions within one month.

use serde_json::json;

use super::book::{BANK, Book, INVOICES};
use super::{first_run, keeping, try_run, upside_down};
use crate::support::failure;

const FILES: &[&str] = &[BANK, INVOICES];
const SHORT: &[&str] = &[
    "Date,Payer,Memo,Amount\n2026-03-02,ACME,INV-7001,990.00\n2026-03-03,BOLT,INV-7002 INV-7003,600.00\n\
     2026-03-04,CROW,INV-7004,83.25\n",
    "Invoice,Date,Customer,Amount\nINV-7001,2026-02-01,Acme,1000.00\nINV-7002,2026-02-02,Bolt,217.40\n\
     INV-7003,2026-02-03,Bolt,800.00\nINV-7004,2026-02-04,Crow,80.00\n",
];

fn refusal(book: &Book, files: &[&str]) -> String {
    failure(try_run(json!({}), files, Some(book)))
}

#[test]
fn a_receipt_is_not_taken_for_a_debit_of_the_same_amount() {
    let mut book = first_run(FILES).book();
    book.enter("2", "3", "yes");
    let swapped = BANK.replace(",,,500.00", "@").replace(",,500.00,", ",,,500.00").replace('@', ",,500.00,");
    let run = keeping(&book, &[&swapped, INVOICES]);
    assert_eq!(run.accepted(), ["3=3"]);
    assert!(run.report.totals.deductions.is_zero());
}

#[test]
fn typed_rows_are_those_of_the_files_that_the_workbook_was_made_from() {
    let mut book = first_run(FILES).book();
    book.write("4", "4, 5", "Accept", "yes");
    book.write("4", "4, 5", "Item rows", "7,5");
    assert_eq!(keeping(&book, FILES).accepted(), ["4=5+7"]);
    assert_eq!(keeping(&book, &[&upside_down(BANK), &upside_down(INVOICES)]).accepted(), ["5=7+9"]);
}

#[test]
fn a_sort_that_leaves_the_keys_behind_changes_nothing() {
    let mut book = try_run(json!({"fee": ["15"]}), FILES, None).unwrap().book();
    book.write("5", "8", "Accept", "yes");
    book.write("4", "6", "Accept", "yes");
    book.sort_without(&["Key", "Reason"]);
    let run = keeping(&book, FILES);
    assert_eq!(run.accepted(), ["4=6", "5=8"]);
    assert_eq!(run.report.totals.deductions.to_string(), "15.00");
    assert!(!run.book().column("Review", "Status").contains(&"entered".into()));
}

#[test]
fn a_decision_whose_line_contradicts_itself_is_refused() {
    let mut book = first_run(FILES).book();
    book.write("4", "4, 5", "Accept", "yes");
    let mut retyped = book.clone();
    retyped.write("4", "4, 5", "Items", "INV-105");
    book.sort_without(&["Payment rows", "Item rows", "Key"]);
    for book in [book, retyped] {
        assert!(refusal(&book, FILES).contains("do not describe the rows that it names"));
    }
}

#[test]
fn a_line_copied_from_another_workbook_keeps_its_rows() {
    let mut other = first_run(&[&upside_down(BANK), &upside_down(INVOICES)]).book();
    other.write("5", "8", "Accept", "yes");
    let line = other.line("5", "8");
    let mut book = first_run(FILES).book();
    book.sheet("Review").push(other.sheet("Review")[line].clone());
    book.sheet("Review").push(other.sheet("Review")[line].clone());
    book.sheet("Review").insert(0, vec!["Checked in March".into()]);
    assert_eq!(keeping(&book, FILES).accepted(), ["4=6"]);
}

#[test]
fn mistakes_are_refused_with_their_line_and_cause() {
    let fresh = first_run(FILES).book();
    let row = fresh.clone().sheet("Review").len() + 1;
    let both = format!("row {row} and row {}: two accepted matches use item row 5 (INV-104)", row + 1);
    for (lines, cause) in [
        (&[("4", "4, 5", "yes"), ("7", "5", "yes")][..], both.as_str()),
        (&[("4", "6", "yes"), ("4", "6", "no")], "both accepted and rejected"),
        (&[("4", "6", "maybe")], "\"maybe\" is not a decision"),
        (&[("4", "4.5", "yes")], "\"4.5\" under Item rows is not a list of rows"),
        (&[("4", "105", "yes")], "Item rows names row 105"),
        (&[("4", "", "yes")], "nothing under Item rows"),
        (&[("4", "5", "part")], "it pays 500.00 too much"),
        (&[("7", "8, 9", "part")], "the rest, 500.00, is more than any one of its items"),
        (&[("7", "6", "part"), ("4", "6", "yes")], "accept only one"),
    ] {
        let mut book = fresh.clone();
        lines.iter().for_each(|(payments, items, verdict)| book.enter(payments, items, verdict));
        let refusal = refusal(&book, FILES);
        assert!(refusal.starts_with("invalid_decision: book.xlsx") && refusal.contains(cause), "{refusal}");
        assert!(refusal.contains(&format!("row {row}")), "{refusal}");
    }
    assert!(refusal(&fresh, &[BANK]).contains("reconciles payments and items, and this run has one ledger"));
    assert_eq!(failure(try_run(json!({"carry": true}), FILES, None)), "missing_option: <carry> needs <keep>");
}

#[test]
fn differences_are_written_off_or_left_open() {
    let mut book = first_run(SHORT).book();
    book.write("2", "2", "Accept", "yes");
    book.write("3", "3, 4", "Accept", "part");
    book.write("4", "5", "Accept", "yes");
    for _ in 0..2 {
        let run = keeping(&book, SHORT);
        assert_eq!(
            run.accepted(),
            ["2=2 writes off 10.00", "3=3+4 leaves 417.40 of 4", "4=5 writes off -3.25"]
        );
        let totals = &run.report.totals;
        let totals = [&totals.deductions, &totals.written_off, &totals.open].map(ToString::to_string);
        assert_eq!(totals, ["6.75", "6.75", "417.40"]);
        assert!(run.report.differences.is_empty() && run.report.open_items.is_empty());
        book = run.book();
        assert_eq!(book.column("Open items", "Invoice"), ["INV-7003", "Total"]);
        assert_eq!(book.column("Open items", "Amount"), ["417.4", "417.4"]);
    }
    book.write("3", "3, 4", "Accept", "yes");
    book.write("2", "2", "Accept", "no");
    let run = keeping(&book, SHORT);
    assert_eq!(run.accepted(), ["3=3+4 writes off 417.40", "4=5 writes off -3.25"]);
    assert!(!run.offers(&[2], &[2]));
}

#[test]
fn no_more_is_written_off_than_the_line_shows() {
    let mut book = first_run(SHORT).book();
    book.write("3", "3, 4", "Deduction", "10");
    book.write("3", "3, 4", "Accept", "yes");
    let run = keeping(&book, SHORT);
    assert!(run.accepted().is_empty());
    assert_eq!(run.gap(&[3], &[3, 4]).unwrap(), "417.40");
}

#[test]
fn a_copy_of_the_review_sheet_is_not_passed_over_in_silence() {
    let mut book = first_run(SHORT).book();
    let copy = book.sheet("Review").clone();
    book.0.push(("Review (2)".into(), copy));
    keeping(&book, SHORT).assert_note("nothing is kept of \"Review (2)\"");
}

#[test]
fn the_item_that_is_typed_last_stays_open() {
    let mut book = first_run(FILES).book();
    book.enter("4", "7, 4", "part");
    let run = keeping(&book, FILES);
    assert_eq!(run.accepted(), ["4=4+7 leaves 250.00 of 4"]);
    assert_eq!(keeping(&run.book(), FILES).accepted(), run.accepted());
}

#[test]
fn a_further_payment_settles_the_rest() {
    let mut book = first_run(SHORT).book();
    book.write("3", "3, 4", "Accept", "part");
    let payments = format!("{}2026-03-20,BOLT,,417.40\n", SHORT[0]);
    let files = &[payments.as_str(), SHORT[1]];
    let offered = keeping(&book, files).book();
    let mut book = offered.clone();
    book.write("3, 5", "3, 4", "Accept", "yes");
    assert_eq!(keeping(&book, files).accepted(), ["3+5=3+4"]);
    for verdict in ["yes", "part"] {
        let mut book = offered.clone();
        book.enter("5", "4", verdict);
        assert_eq!(keeping(&book, files).accepted(), ["3+5=3+4"]);
    }
}

#[test]
fn further_instalments_can_be_accepted_together() {
    let mut book = first_run(SHORT).book();
    book.write("3", "3, 4", "Accept", "part");
    let payments = format!("{}2026-03-20,BOLT,INV-7003,100.00\n2026-03-21,BOLT,INV-7003,200.00\n", SHORT[0]);
    let files = &[payments.as_str(), SHORT[1]];
    book = keeping(&book, files).book();
    book.write("3, 5", "3, 4", "Accept", "part");
    book.write("3, 6", "3, 4", "Accept", "part");
    assert_eq!(keeping(&book, files).accepted(), ["3+5+6=3+4 leaves 117.40 of 4"]);
}

#[test]
fn a_fee_is_still_a_fee_when_its_match_is_accepted_again() {
    let mut book = try_run(json!({"fee": ["15"]}), FILES, None).unwrap().book();
    book.write("5", "8", "Accept", "yes");
    let bank = BANK.replace("CROW", "CROW LTD");
    let files = &[bank.as_str(), INVOICES];
    book = keeping(&keeping(&book, files).book(), files).book();
    book.write("5", "8", "Accept", "yes");
    assert_eq!(keeping(&book, files).accepted(), ["5=8"]);
}

#[test]
fn typed_rows_that_do_not_add_up_wait_as_a_difference() {
    let mut book = first_run(FILES).book();
    book.enter("6", "8", "yes");
    let run = keeping(&book, FILES);
    run.assert_note("do not add up, so they are listed as a difference");
    // Payment 6 would be confirmed with the invoice that it quotes.
    let run = keeping(&run.book(), FILES);
    assert_eq!(run.gap(&[6], &[8]).unwrap(), "-112.37");
    assert!(run.accepted().is_empty() && run.report.unmatched_payments.contains(&6));
    book = run.book();
    book.write("6", "8", "Accept", "yes");
    assert_eq!(keeping(&book, FILES).accepted(), ["6=8 writes off -112.37"]);
    book.write("6", "8", "Item rows", "9");
    assert_eq!(keeping(&book, FILES).gap(&[6], &[9]).unwrap(), "-112.37");
}

#[test]
fn a_changed_row_gets_a_warning_and_no_write_off_that_nobody_saw() {
    let mut book = first_run(SHORT).book();
    book.write("2", "2", "Accept", "yes");
    book.write("4", "5", "Accept", "no");
    let items = SHORT[1].replace("1000.00", "1900.00").replace("80.00", "83.25");
    let run = keeping(&book, &[SHORT[0], &items]);
    run.assert_note("changed_row: book.xlsx, sheet \"Review\", rows 2, 4: a row has changed");
    run.assert_note("(b.csv, rows 2, 5)");
    assert_eq!(run.gap(&[2], &[2]).unwrap(), "910.00");
    assert!(run.accepted().is_empty() && !run.offers(&[4], &[5]));
}

#[test]
fn a_column_that_changes_by_itself_costs_no_decision() {
    let aged =
        |days: &str| SHORT[1].replace("Amount\n", "Amount,Age\n").replace("0\n", &format!("0,{days} days\n"));
    let mut book = first_run(&[SHORT[0], &aged("30")]).book();
    book.write("2", "2", "Accept", "yes");
    let run = keeping(&book, &[SHORT[0], &aged("31")]);
    assert_eq!(run.accepted(), ["2=2 writes off 10.00"]);
    run.assert_note("so the decision stands");
}

#[test]
fn comments_last_wherever_their_rows_go() {
    let mut book = first_run(FILES).book();
    book.write("4", "4, 5", "Comment", "asked Bolt");
    book.write("4", "6", "Comment", "=remittance of 5 March");
    book.write("4", "6", "Accept", "yes");
    let line = book.column("Unmatched payments", "Source row").iter().position(|row| row == "3").unwrap();
    *book.cell("Unmatched payments", line + 1, "Comment") = "returned".into();
    let end = book.sheet("Review").len();
    *book.cell("Review", end, "Comment") = "reviewed on 2 April".into();
    book.sheet("Review").iter_mut().for_each(|line| line.push(String::new()));
    *book.sheet("Review")[0].last_mut().unwrap() = "Who".into();
    *book.cell("Review", end, "Who") = "AB".into();
    for _ in 0..2 {
        book = keeping(&book, &[&upside_down(BANK), INVOICES]).book();
        let line = book.line("5", "6");
        assert_eq!(book.cell("Review", line, "Comment"), "=remittance of 5 March");
        let comments = book.column("Review", "Comment");
        assert!(
            comments.contains(&"asked Bolt".into())
                && comments.contains(&"reviewed on 2 April\nWho: AB".into())
        );
        let line =
            book.column("Unmatched payments", "Comment").iter().position(|it| it == "returned").unwrap();
        assert_eq!(book.cell("Unmatched payments", line + 1, "Debit"), "500");
    }
}

#[test]
fn a_deleted_line_undoes_its_match_with_a_note() {
    let mut book = first_run(FILES).book();
    book.write("4", "6", "Accept", "yes");
    book = keeping(&book, FILES).book();
    assert_eq!(book.sheet("Payers")[1..], [["BOLT", "Bolt"]]);
    let line = book.line("4", "6");
    book.sheet("Review").remove(line);
    let run = keeping(&book, FILES);
    run.assert_note("was cleared or deleted, so that match is undone");
    assert!(run.accepted().is_empty() && run.book().sheet("Payers").len() == 1);
}

#[test]
fn the_review_sheet_alone_keeps_the_lines_that_were_offered() {
    let mut book = first_run(FILES).book();
    book.0.retain(|sheet| sheet.0 == "Review");
    book.write("4", "6", "Accept", "yes");
    assert_eq!(keeping(&book, &[&upside_down(BANK), INVOICES]).accepted(), ["5=6"]);
    book.enter("7", "10", "yes");
    assert!(refusal(&book, FILES).contains("lost the hidden sheets"));
}

#[test]
fn a_match_of_thousands_of_rows_is_kept() {
    let items: String = (0..2400).map(|row| format!("S{row},{}.{:02}\n", 10 + row % 7, row % 100)).collect();
    let files: &[&str] = &["Payout,Amount\nP1,1.00\n", &format!("Sale,Amount\n{items}")];
    let scattered: Vec<String> = (1..=1200).map(|half| (2 * half).to_string()).collect();
    let mut book = first_run(files).book();
    book.enter("2", &scattered.join(", "), "yes");
    book = keeping(&book, files).book();
    assert!(book.cell("Review", 1, "Item rows").ends_with("and 200 more"));
    *book.cell("Review", 1, "Accept") = "yes".into();
    assert_eq!(keeping(&book, files).report.matches[0].chosen.items.len(), 1200);
}

#[test]
fn one_ledger_can_write_off_a_group() {
    let files = &["Date,Entry,Amount\n2026-03-01,J1,100.00\n2026-03-02,J2,-99.90\n2026-03-03,J3,7.77\n"];
    let mut book = first_run(files).book();
    book.enter("", "2-3", "yes");
    book = keeping(&book, files).book();
    assert_eq!(book.column("Review", "Deduction"), ["0.1"]);
    book.write("", "2, 3", "Accept", "yes");
    assert_eq!(keeping(&book, files).accepted(), ["=2+3 writes off 0.10"]);
}
