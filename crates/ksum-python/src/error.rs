//! The library's errors as the exceptions of `ksum._errors`.

use std::io;
use std::path::Path;

use ksum::internal::MessageKind;
use ksum::{Error, Message, Setting, SettingValue};
use pyo3::exceptions::PyOSError;
use pyo3::import_exception;
use pyo3::prelude::*;

import_exception!(ksum._errors, Contradiction);
import_exception!(ksum._errors, Incomplete);
import_exception!(ksum._errors, InvalidInput);
import_exception!(ksum._errors, TooLarge);
import_exception!(ksum._errors, Unreadable);

pub(crate) trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for Result<T, Error> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(exception)
    }
}

fn exception(error: Error) -> PyErr {
    let message = error.to_message();
    let has_details = error.message().is_some();
    let text = worded(&message);
    let raised = match error {
        // What the oracle raised, or the library's own error from inside the oracle.
        Error::Oracle(cause) => match cause.downcast::<PyErr>() {
            Ok(raised) => return *raised,
            Err(cause) => match cause.downcast::<Error>() {
                Ok(own) => return exception(*own),
                Err(_) => InvalidInput::new_err(text),
            },
        },
        Error::Io(cause) => return cause.into(),
        Error::Stopped(stop) => Incomplete::new_err(stop.name()),
        Error::TooLarge(_) | Error::Refused(_) => TooLarge::new_err(text),
        Error::Unreadable(_) => Unreadable::new_err(text),
        Error::Contradiction => Contradiction::new_err(text),
        _ => InvalidInput::new_err(text),
    };
    if has_details && let Err(failure) = Python::attach(|py| set_details(py, &raised, &message)) {
        return failure;
    }
    raised
}

/// Sets `Error.details`.
fn set_details(py: Python<'_>, raised: &PyErr, message: &Message) -> PyResult<()> {
    let json = serde_json::to_string(message).expect("a message is plain data");
    raised.value(py).setattr("details", py.import("json")?.call_method1("loads", (json,))?)
}

/// A message with its options written as Python keywords.
pub(crate) fn worded(message: &Message) -> String {
    message.worded(|Setting { name, value, .. }| match value {
        SettingValue::On => format!("{name}=True"),
        SettingValue::Text(text) if text.parse::<i64>().is_ok() => format!("{name}={text}"),
        // A JSON string is a Python string too.
        SettingValue::Text(text) => format!("{name}={}", serde_json::Value::from(text.as_str())),
        _ => format!("{name}="),
    })
}

pub(crate) fn invalid(cause: &dyn std::fmt::Display) -> Error {
    Error::of(MessageKind::Invalid, cause)
}

/// Reads a stored proof or index. A failure names the file.
pub(crate) fn read_file<T: Send>(
    py: Python<'_>,
    path: &Path,
    read: impl FnOnce(std::fs::File) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let named = |cause: &dyn std::fmt::Display| format!("{}: {cause}", path.display());
    py.detach(|| read(std::fs::File::open(path)?)).map_err(|error| match error {
        Error::Io(cause) => match cause.raw_os_error().filter(|_| cfg!(unix)) {
            Some(code) => {
                let message = cause.to_string().replace(&format!(" (os error {code})"), "");
                PyOSError::new_err((code, message, path.as_os_str().to_owned()))
            }
            None => io::Error::new(cause.kind(), named(&cause)).into(),
        },
        Error::Unreadable(cause) => Unreadable::new_err(named(&cause)),
        other => exception(other),
    })
}
