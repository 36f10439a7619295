//! The errors that the readers of all three formats share.

use std::fmt::Display;

use ksum::internal::{MessageKind, shortened};

use crate::error::ReadError;

pub(super) fn damaged(cause: impl Display) -> ReadError {
    /// The cause may quote the file.
    const MAX_LENGTH: usize = 200;
    ReadError::new(format_args!("the workbook is damaged or incomplete: {}", shortened(cause, MAX_LENGTH)))
        .of_kind(MessageKind::Damaged)
}

/// Excel also encrypts a workbook whose structure is protected, with a key that it never asks for.
pub(super) fn password_protected() -> ReadError {
    let advice = "save a copy without one, or, if it opens without one, remove the workbook's protection";
    ReadError::new(format_args!("the workbook is protected by a password; {advice}"))
        .of_kind(MessageKind::Password)
}

pub(super) fn unsupported(advice: &str) -> ReadError {
    ReadError::new(advice).of_kind(MessageKind::UnsupportedFormat)
}

pub(super) fn not_a_workbook() -> ReadError {
    unsupported("it is an Office document, but not a workbook")
}

pub(super) fn cut_short() -> ReadError {
    damaged("it ends in the middle of a sheet")
}

pub(super) fn too_many_rows() -> ReadError {
    damaged("no sheet has so many rows")
}
