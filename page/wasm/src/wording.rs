//! The library's messages in the page's own terms: each option that they mention becomes a control's label.

use std::cell::OnceCell;

use ksum::{Error, Message, Setting, SettingValue};
use serde::Serialize;

/// Each option that the page has, and the label of its control.
const LABELS: &[(&str, &str)] = &[
    ("all", "More matches"),
    ("all_rows", "Keep totals and balances"),
    ("any", "Any match will do"),
    ("by", "Party column"),
    ("column", "Amount column"),
    ("credit", "Credit column"),
    ("date", "Date column"),
    ("dates", "Order of dates"),
    ("days", "Days after the item"),
    ("debit", "Debit column"),
    ("decimal", "Decimal mark"),
    ("discount", "Discounts"),
    ("distinct", "Treat equal amounts as one"),
    ("fee", "Fees"),
    ("k", "Rows in a match"),
    ("nearest", "Nearest total"),
    ("negative", "Negative mark"),
    ("reference", "Reference column"),
    ("round", "Round to places"),
    ("rows", "Only rows"),
    ("sheet", "Sheet"),
    ("sign_column", "Sign column"),
    ("split", "Part payments"),
    ("target", "Total"),
    ("time_limit", "Time limit"),
    ("tolerance", "Tolerance"),
    ("visible", "Visible rows only"),
    ("where", "Add a filter"),
];

/// The options whose values are safe to offer as buttons: they name a column or a sheet.
const PICKERS: &[&str] = &["column", "sheet", "sign_column"];
const MAX_CHOICES: usize = 8;

#[derive(Serialize)]
pub(crate) struct Notice {
    kind: &'static str,
    text: String,
    choices: Vec<Choice>,
}

#[derive(Serialize)]
struct Choice {
    option: &'static str,
    value: String,
}

impl Notice {
    pub(crate) fn of_message(message: &Message) -> Self {
        Notice { kind: message.kind, text: sentence(message), choices: choices(message) }
    }

    pub(crate) fn of_error(error: &Error) -> Self {
        Self::of_message(&error.to_message())
    }

    pub(crate) fn list<'a>(messages: impl IntoIterator<Item = &'a Message>) -> Vec<Self> {
        messages.into_iter().map(Self::of_message).collect()
    }
}

fn label(option: &str) -> Option<&'static str> {
    LABELS.iter().find(|(name, _)| *name == option).map(|(_, label)| *label)
}

/// A whole sentence, without the remedies that the page has no control for.
pub(crate) fn sentence(message: &Message) -> String {
    let mut message = message.clone();
    message.remedies.retain(|remedy| label(remedy.setting.name).is_some());
    let mut text = message.worded(spelled);
    // A file's name, which has a dot, keeps its case.
    if text.split(' ').next().is_some_and(|word| word.chars().all(|letter| letter.is_ascii_lowercase())) {
        text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    }
    if !text.ends_with(['.', '?']) {
        text.push('.');
    }
    text
}

fn spelled(setting: &Setting) -> String {
    match (label(setting.name), &setting.value) {
        (Some(label), SettingValue::Text(value)) => format!("“{label}” set to {value}"),
        (Some(label), _) => format!("“{label}”"),
        (None, _) => format!("the ksum command's --{}", setting.name.replace('_', "-")),
    }
}

/// The columns or sheets that a message offers, if it mentions the picker for them.
fn choices(message: &Message) -> Vec<Choice> {
    let picker = OnceCell::new();
    message.worded(|setting| {
        if PICKERS.contains(&setting.name) {
            picker.get_or_init(|| setting.clone());
        }
        String::new()
    });
    let Some(Setting { name, value, .. }) = picker.into_inner() else { return Vec::new() };
    let values = match value {
        SettingValue::Text(value) => vec![value],
        _ => message.candidates.clone(),
    };
    values.into_iter().take(MAX_CHOICES).map(|value| Choice { option: name, value }).collect()
}
