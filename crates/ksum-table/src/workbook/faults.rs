//! The errors that the readers of all three formats share.

use std::fmt::Display;

use ksum::internal::MessageKind;

use crate::error::ReadError;

pub(super) fn damaged(cause: impl Display) -> ReadError {
    let cause: String =
        cause.to_string().chars().filter(|character| !character.is_control()).take(200).collect();
    ReadError::new(format_args!("the workbook is damaged or incomplete: {cause}"))
        .of_kind(MessageKind::Damaged)
}

pub(super) fn password_protected() -> ReadError {
    ReadError::new("the workbook is protected by a password; save a copy without one")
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
