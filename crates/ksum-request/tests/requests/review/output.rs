//! Saving a workbook where one already is.

use std::fs;
use std::path::Path;

use ksum_request::reconcile::Output;

use super::book::{BANK, Book, INVOICES, Run, VERSION_1};
use super::{first_run, keeping};
use crate::support::failure;

const FILES: &[&str] = &[BANK, INVOICES];

/// Saves `run` over `present`, and says whether that was kept under another name.
fn is_copied(present: &[u8], run: &Run, is_kept: bool) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("march.xlsx");
    fs::write(&path, present).unwrap();
    fs::write(folder.path().join("march.1.xlsx"), "taken").unwrap();
    let kept: Option<&Path> = if is_kept { Some(&path) } else { None };
    let note = Output::create(&path).unwrap().save(&run.report, &run.tables, "", &[], kept).unwrap();
    let copy = fs::read(folder.path().join("march.2.xlsx")).ok();
    assert!(copy.as_ref().is_none_or(|copy| copy == present) && fs::read(&path).unwrap() != present);
    assert_eq!(note.is_some_and(|note| note.to_string().ends_with("march.2.xlsx")), copy.is_some());
    copy.is_some()
}

#[test]
fn a_workbook_is_kept_if_replacing_it_would_lose_what_a_person_wrote() {
    let run = first_run(FILES);
    assert!(!is_copied(&run.book().save(), &run, false) && !is_copied(b"no workbook", &run, false));
    assert!(is_copied(VERSION_1, &run, false));
    let edits: [fn(&mut Book); 7] = [
        |book| book.0[2].0 = "Review March".into(),
        |book| book.write("4", "6", "Accept", "no"),
        |book| book.write("4", "6", "Accept", "perhaps"),
        |book| book.write("4", "6", "Comment", "asked"),
        |book| book.enter("4", "5, 7, 8", ""),
        |book| *book.cell("Open items", 1, "Comment") = "disputed".into(),
        |book| book.sheet("Payers").push(vec!["ZENITH".into(), "Acme".into()]),
    ];
    for edit in edits {
        let mut book = run.book();
        edit(&mut book);
        assert!(is_copied(&book.save(), &run, false));
    }
}

#[test]
fn the_kept_workbook_is_replaced_unless_a_decision_lapsed_or_is_new() {
    let mut book = first_run(FILES).book();
    book.write("4", "6", "Accept", "yes");
    let run = keeping(&book, FILES);
    assert!(!is_copied(&book.save(), &run, true));
    assert!(is_copied(
        &book.save(),
        &keeping(&book, &[BANK, &INVOICES.replace("INV-105,2026-01-13,Bolt,750.00\n", "")]),
        true
    ));
    book.enter("7", "10", "yes");
    assert!(is_copied(&book.save(), &run, true));

    // Without a copy, the payments that were not carried would be in no workbook.
    let undecided = first_run(FILES).book();
    let april = "Date,Payer,Memo,Debit,Credit\n2026-04-01,EDGE,,,1.00\n2026-04-02,BOLT,,7.50,\n";
    assert!(is_copied(&undecided.save(), &keeping(&undecided, &[april, INVOICES]), true));
}

#[test]
fn an_open_or_read_only_workbook_is_refused_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("march.xlsx");
    fs::write(&path, VERSION_1).unwrap();
    for lock in ["~$march.xlsx", ".~lock.march.xlsx#"].map(|name| folder.path().join(name)) {
        fs::write(&lock, "").unwrap();
        assert!(
            failure(Output::create(&path).map(drop))
                .contains("it is open in a spreadsheet; save and close it")
        );
        fs::remove_file(lock).unwrap();
    }
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    assert!(failure(Output::create(&path).map(drop)).contains("it is read-only"));
}
