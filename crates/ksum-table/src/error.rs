//! Errors, and the wording that errors and notes share.
//!
//! Inside the crate an error is a [`ReadError`], which knows its row but not its file. The public
//! functions add the file's name, which makes it an [`Error`]. Both wrap a [`Message`], so that each front
//! end can spell the options in its own way.

use std::fmt::{self, Display};

use ksum::internal::{MessageKind, rows_in_words};
use ksum::{Message, Setting, SettingValue};

/// Why a file could not be read or written. The message names the file, the row and the cause.
///
/// [`Error::message`] gives it as data, to be worded with [`Message::worded`].
#[derive(Clone, Debug)]
pub struct Error {
    message: Box<Message>,
    spelling: Spelling,
}

/// How the crate's plain strings spell an option. Programs match on these strings, so they stay as they
/// were first released. Front ends word the [`Message`] and never use this.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Spelling {
    Flag,
    Keyword,
}

impl Spelling {
    pub(crate) fn text_of(self, message: &Message) -> String {
        message.worded(|Setting { name, value, .. }| match (self, value) {
            (Spelling::Flag, SettingValue::Text(value)) if value.chars().all(char::is_alphanumeric) => {
                format!("--{} {value}", name.replace('_', "-"))
            }
            (Spelling::Flag, SettingValue::Text(value)) => format!("--{} {value:?}", name.replace('_', "-")),
            (Spelling::Flag, _) => format!("--{}", name.replace('_', "-")),
            (Spelling::Keyword, SettingValue::Text(value)) => format!("{name}={value:?}"),
            (Spelling::Keyword, _) => format!("{name}="),
        })
    }
}

impl Error {
    pub(crate) fn new(message: Message) -> Self {
        Error { message: Box::new(message), spelling: Spelling::Flag }
    }

    /// The error as data.
    pub fn message(&self) -> &Message {
        &self.message
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.spelling.text_of(&self.message))
    }
}

impl std::error::Error for Error {}

impl From<Error> for ksum::Error {
    fn from(error: Error) -> Self {
        ksum::Error::InvalidRequest(error.message)
    }
}

/// An error that does not know its file yet.
#[derive(Debug)]
pub(crate) struct ReadError {
    row: Option<u64>,
    message: Box<Message>,
}

pub(crate) type Result<T, E = ReadError> = std::result::Result<T, E>;

impl ReadError {
    pub(crate) fn new(cause: impl Display) -> Self {
        Message::of(MessageKind::BadFile, cause).into()
    }

    pub(crate) fn at(row: u64, cause: impl Display) -> Self {
        ReadError::in_row(row, Message::of(MessageKind::BadRow, cause))
    }

    pub(crate) fn in_row(row: u64, message: Message) -> Self {
        ReadError { row: Some(row), message: Box::new(message.with_rows([row])) }
    }

    pub(crate) fn no_numbers() -> Self {
        ReadError::new("it holds no numbers").of_kind(MessageKind::NoNumbers)
    }

    pub(crate) fn is(&self, kind: MessageKind) -> bool {
        self.message.is(kind)
    }

    pub(crate) fn of_kind(mut self, kind: MessageKind) -> Self {
        self.message.kind = kind.name();
        self
    }

    pub(crate) fn with_remedy(mut self, advice: impl Display, setting: Setting) -> Self {
        *self.message = self.message.with_remedy(advice, setting);
        self
    }

    pub(crate) fn in_file(self, name: &str) -> Error {
        Error::new(match self.row {
            Some(row) => self.message.prefixed(format_args!("{name}, row {row}: ")),
            None => self.message.prefixed(format_args!("{name}: ")),
        })
    }

    /// The error for a program's list of strings, whose rows are its positions.
    pub(crate) fn in_list(self) -> Error {
        let place = self.row.map(|position| format!("item {position}: ")).unwrap_or_default();
        Error { message: Box::new(self.message.prefixed(place)), spelling: Spelling::Keyword }
    }
}

impl From<Message> for ReadError {
    fn from(message: Message) -> Self {
        ReadError { row: None, message: Box::new(message) }
    }
}

impl From<std::io::Error> for ReadError {
    fn from(cause: std::io::Error) -> Self {
        ReadError::new(format_args!("cannot read it: {cause}")).of_kind(MessageKind::Unreadable)
    }
}

/// A note that starts with `row 4: ` or `rows 4, 9: `, unless there are no rows.
pub(crate) fn row_note(kind: MessageKind, rows: &[u64], what: impl Display) -> Option<Message> {
    if rows.is_empty() {
        return None;
    }
    Some(Message::of(kind, format_args!("{}: {what}", rows_in_words(rows))).with_rows(rows.iter().copied()))
}
