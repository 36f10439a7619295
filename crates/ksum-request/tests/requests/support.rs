//! What the tests of all requests share.

use std::fmt::Debug;

use ksum::{Error, Message};
use serde::de::DeserializeOwned;
use serde_json::Value;

/// A request, from the JSON that a front end would send.
#[track_caller]
pub fn request<T: DeserializeOwned>(fields: Value) -> T {
    serde_json::from_value(fields).unwrap()
}

/// The message as `kind: sentence`, with each option written as `<name>`.
pub fn shown(message: &Message) -> String {
    format!("{}: {}", message.kind, message.worded(|setting| format!("<{}>", setting.name)))
}

/// The error of a request that must fail, as [`shown`] writes it.
#[track_caller]
pub fn failure<T: Debug>(outcome: Result<T, Error>) -> String {
    shown(&outcome.unwrap_err().to_message())
}
