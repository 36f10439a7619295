//! Errors, refusals and notes as data.
//!
//! The same advice reads `--sign-column C` in the command, `sign_column="C"` in Python, and names a picker
//! on the page. So a [`Message`] refers to an option as a [`Setting`], and each front end supplies the
//! spelling through [`Message::worded`]. The facts behind the sentence are fields, for programs to act on.

mod kind;
mod sentence;
mod setting;

use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use serde::Serialize;

pub use kind::MessageKind;
use sentence::Part;
pub use sentence::{SentencePart, count_blanks};
pub use setting::{Setting, SettingValue};

/// Something to tell the user: why a request failed, or what to know about its result.
///
/// ```
/// use ksum::{Message, Setting};
///
/// let message = Message::new("unclear_column", "two columns may hold the amounts")
///     .with_candidates(["Net", "Gross"])
///     .with_remedy("choose one with", Setting::named("column"));
/// let for_a_shell = message.worded(|setting| format!("--{}", setting.name));
/// assert_eq!(for_a_shell, "two columns may hold the amounts; choose one with --column");
/// assert_eq!(message.to_string(), "two columns may hold the amounts; choose one with the option `column`");
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Message {
    /// What kind of message it is, such as `"unclear_column"`.
    pub kind: &'static str,
    /// The rows that it is about, numbered as in the user's file.
    pub rows: Vec<u64>,
    /// What the user could choose from, such as the names of columns.
    pub candidates: Vec<String>,
    /// What the refused work would take.
    pub estimate: Option<Estimate>,
    /// The sizes of match that were searched in full before a refusal.
    pub searched: Option<RangeInclusive<usize>>,
    /// What the user can do about it.
    pub remedies: Vec<Remedy>,
    #[serde(skip)]
    parts: Vec<Part>,
}

/// The amount that a job would need, and the most that it may have.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case", tag = "unit")]
#[non_exhaustive]
pub enum Estimate {
    /// Time on one thread of a typical machine.
    Seconds {
        /// The estimated time.
        needed: f64,
        /// The time above which the job is refused.
        limit: f64,
    },
    /// Memory.
    Bytes {
        /// The estimated size.
        needed: f64,
        /// The budget.
        limit: f64,
    },
}

/// One thing that the user can do, such as "choose one with" and the setting `column`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Remedy {
    /// The words that lead up to the setting.
    pub advice: String,
    /// The option to set.
    pub setting: Setting,
}

impl Message {
    /// A message whose sentence names no option. For one that does, see [`message!`](crate::message!).
    #[doc(hidden)]
    pub fn of(kind: MessageKind, text: impl Display) -> Self {
        Message::with_kind_named(kind.name(), text)
    }

    /// What [`message!`](crate::message!) calls, once it has counted the blanks.
    #[doc(hidden)]
    pub fn filled(kind: MessageKind, template: &'static str, blanks: &[&dyn SentencePart]) -> Self {
        Message { parts: sentence::fill(template, blanks), ..Message::of(kind, "") }
    }

    pub(crate) fn with_kind_named(kind: &'static str, text: impl Display) -> Self {
        Message {
            kind,
            rows: Vec::new(),
            candidates: Vec::new(),
            estimate: None,
            searched: None,
            remedies: Vec::new(),
            parts: vec![Part::Text(text.to_string())],
        }
    }

    /// Says that two options cannot be used together.
    pub fn conflict(first: Setting, second: Setting) -> Self {
        crate::message!(Conflict, "{} cannot be combined with {}", first, second)
    }

    /// Whether the message is of this kind.
    #[doc(hidden)]
    pub fn is(&self, kind: MessageKind) -> bool {
        self.kind == kind.name()
    }

    /// Continues the sentence.
    pub fn then(mut self, text: impl Display) -> Self {
        self.parts.push(Part::Text(text.to_string()));
        self
    }

    /// Continues the sentence with the name of an option.
    pub fn then_setting(mut self, setting: Setting) -> Self {
        self.parts.push(Part::Setting(setting));
        self
    }

    /// Continues the sentence with that of `more`, and adds its remedies.
    #[doc(hidden)]
    pub fn followed_by(mut self, more: Message) -> Self {
        self.parts.extend(more.parts);
        self.remedies.extend(more.remedies);
        self
    }

    /// Puts `text`, such as the name of a file, before the sentence.
    pub fn prefixed(mut self, text: impl Display) -> Self {
        self.parts.insert(0, Part::Text(text.to_string()));
        self
    }

    /// Puts the name of an option before the sentence.
    pub fn prefixed_with_setting(mut self, setting: Setting) -> Self {
        self.parts.insert(0, Part::Setting(setting));
        self
    }

    /// Adds a remedy. It is worded after the sentence, as "; `advice` `setting`".
    pub fn with_remedy(mut self, advice: impl Display, setting: Setting) -> Self {
        self.remedies.push(Remedy { advice: advice.to_string(), setting });
        self
    }

    /// Sets [`Message::rows`]. The sentence stays as it is.
    pub fn with_rows(mut self, rows: impl IntoIterator<Item = u64>) -> Self {
        self.rows = rows.into_iter().collect();
        self
    }

    /// Sets [`Message::candidates`]. The sentence stays as it is.
    pub fn with_candidates(mut self, candidates: impl IntoIterator<Item: Into<String>>) -> Self {
        self.candidates = candidates.into_iter().map(Into::into).collect();
        self
    }

    /// Sets [`Message::estimate`]. The sentence stays as it is.
    pub fn with_estimate(mut self, estimate: Estimate) -> Self {
        self.estimate = Some(estimate);
        self
    }

    /// Sets [`Message::searched`]. The sentence stays as it is.
    pub fn with_searched(mut self, sizes: RangeInclusive<usize>) -> Self {
        self.searched = Some(sizes);
        self
    }

    /// The sentence and its remedies, with each option as `spell` writes it.
    pub fn worded(&self, spell: impl Fn(&Setting) -> String) -> String {
        let mut text = String::new();
        for part in &self.parts {
            match part {
                Part::Text(words) => text.push_str(words),
                Part::Setting(setting) => text.push_str(&spell(setting)),
            }
        }
        for (position, remedy) in self.remedies.iter().enumerate() {
            let joint = if position == 0 { "; " } else { ", or " };
            text.push_str(&format!("{joint}{} {}", remedy.advice, spell(&remedy.setting)));
        }
        text
    }
}

impl Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.worded(Setting::to_string))
    }
}

impl std::error::Error for Message {}
