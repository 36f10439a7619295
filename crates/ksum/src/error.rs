//! Why a call failed, and why a job ended early.

use std::fmt::Display;

use crate::message::{Message, MessageKind};

/// A caller's own error. It travels through the library unchanged and can be downcast again.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// Why a call gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input or the options have no defined meaning.
    #[error("{0}")]
    Invalid(String),
    /// The job is past a limit. The message gives its size and what to try instead.
    #[error("{0}")]
    TooLarge(String),
    /// A stored proof or index is damaged, or comes from a newer version.
    #[error("{0}")]
    Unreadable(String),
    /// A proof can be read, but does not prove its answer.
    #[error("the proof is wrong: {0}")]
    WrongProof(String),
    /// The oracle failed, with this error of its own.
    #[error("{0}")]
    Oracle(BoxError),
    /// No point has all the signs that the oracle gave.
    #[error("the oracle contradicts itself: no point has all the signs that it gave")]
    Contradiction,
    /// A limit ended a call that has no partial result to give.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The caller's reader or writer failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// Like [`Error::Invalid`], with the cause and the remedies as data.
    #[error("{0}")]
    InvalidRequest(Box<Message>),
    /// Like [`Error::TooLarge`], with the estimate and the remedies as data.
    #[error("{0}")]
    Refused(Box<Message>),
}

impl Error {
    /// An error whose message is one sentence. A fuller [`Message`] becomes an error with `into`.
    #[doc(hidden)]
    pub fn of(kind: MessageKind, text: impl Display) -> Self {
        Message::of(kind, text).into()
    }

    /// Any error as a message. Every front end words its errors from this.
    #[doc(hidden)]
    pub fn to_message(&self) -> Message {
        match (self.message(), self) {
            (Some(message), _) => message.clone(),
            (None, Error::Invalid(text)) => Message::of(MessageKind::Invalid, text),
            (None, Error::TooLarge(text)) => Message::of(MessageKind::OverLimit, text),
            (None, other) => Message::of(MessageKind::Error, other),
        }
    }

    /// Whether the error has a message of this kind.
    #[doc(hidden)]
    pub fn is(&self, kind: MessageKind) -> bool {
        self.message().is_some_and(|message| message.is(kind))
    }

    /// The error as data, if it has more than a sentence.
    pub fn message(&self) -> Option<&Message> {
        match self {
            Error::InvalidRequest(message) | Error::Refused(message) => Some(message),
            Error::Oracle(cause) => cause.downcast_ref().or_else(|| cause.downcast_ref::<Error>()?.message()),
            _ => None,
        }
    }
}

/// Why a job ended before its answer was complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    #[error("the time limit passed")]
    Time,
    /// The memory budget ran out.
    #[error("the memory budget ran out")]
    Memory,
    /// [`Cancel::cancel`](crate::Cancel::cancel) was called.
    #[error("the run was interrupted")]
    Cancelled,
    /// A search did as much work as [`FindOptions::work_limit`](crate::FindOptions::work_limit) allows.
    #[error("the limit on work was reached")]
    Work,
}

impl Stop {
    /// What JSON and Python call it.
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Stop::Time => "time",
            Stop::Memory => "memory",
            Stop::Cancelled => "cancelled",
            Stop::Work => "work",
        }
    }
}
