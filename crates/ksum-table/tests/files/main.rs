//! The readers and the writer, on files as people save them.

mod amounts;
mod arrays;
mod cases;
mod choice;
mod columns;
mod exports;
mod flags;
mod matrices;
mod narrowing;
mod output;
mod sheets;
mod signs;
mod summaries;
mod tables;
mod text;
mod workbooks;

use ksum_table::{ReadOptions, Values};

fn auto() -> ReadOptions {
    ReadOptions::new()
}

#[track_caller]
fn read(options: &ReadOptions, file: impl AsRef<[u8]>) -> Values {
    let file = file.as_ref();
    match options.read_values("f", file) {
        Ok(values) => values,
        Err(error) => panic!("{error}, in {:?}", String::from_utf8_lossy(file)),
    }
}

/// The numbers, with spaces between them.
fn shown(values: &Values) -> String {
    values.numbers().iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_reads(options: &ReadOptions, cases: &[(&str, &str)]) {
    for (file, numbers) in cases {
        assert_eq!(shown(&read(options, file)), *numbers, "{file:?}");
    }
}

#[track_caller]
fn assert_refused(options: &ReadOptions, file: impl AsRef<[u8]>, cause: &str) {
    let file = file.as_ref();
    let outcome =
        options.read_values("f", file).map(|values| shown(&values)).map_err(|error| error.to_string());
    let text = String::from_utf8_lossy(&file[..file.len().min(200)]);
    assert!(
        outcome.as_ref().is_err_and(|error| error.contains(cause)),
        "{text:?}: wanted {cause:?}, got {outcome:?}"
    );
}

#[track_caller]
fn assert_noted(values: &Values, note: &str) {
    assert!(values.notes().iter().any(|made| made.contains(note)), "wanted {note:?} in {:?}", values.notes());
}
