//! The options that a message can name.

use std::fmt::{self, Display};

use serde::Serialize;

/// An option of a request, apart from how any front end spells it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Setting {
    /// Its name in snake case, such as `"time_limit"`.
    pub name: &'static str,
    /// What to set it to.
    pub value: SettingValue,
}

/// What a [`Setting`] is set to.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SettingValue {
    /// The user must choose the value.
    Unspecified,
    /// The option is a switch, and is on.
    On,
    /// This value, as the user would type it. It may come from a file, so a front end must quote it.
    Text(String),
}

impl Setting {
    /// An option whose value the user must choose.
    pub fn named(name: &'static str) -> Self {
        Setting { name, value: SettingValue::Unspecified }
    }

    /// A switch that is on.
    pub fn on(name: &'static str) -> Self {
        Setting { name, value: SettingValue::On }
    }

    /// An option with this value.
    pub fn to(name: &'static str, value: impl Display) -> Self {
        Setting { name, value: SettingValue::Text(value.to_string()) }
    }
}

/// The spelling for callers of the library.
impl Display for Setting {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the option `{}`", self.name)?;
        match &self.value {
            SettingValue::Text(value) => write!(formatter, " set to {value:?}"),
            SettingValue::Unspecified | SettingValue::On => Ok(()),
        }
    }
}
