//! Any edits to the cells of a review workbook, of either version, which a reconciliation then keeps.

#![no_main]

#[path = "../../crates/ksum-request/tests/requests/review/book.rs"]
#[allow(dead_code)]
mod book;

use std::sync::LazyLock;

static BOOKS: LazyLock<[book::Book; 2]> = LazyLock::new(book::reviewed_books);

libfuzzer_sys::fuzz_target!(|script: &[u8]| {
    // A person makes few edits, and long scripts only make the sheets long.
    book::keep_edited(&BOOKS, &script[..script.len().min(400)]);
});
