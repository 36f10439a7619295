//! One [`ReadRequest`] for each file, and the one way to make the two from options that are given in pairs.
//!
//! The split knows no option by name. It goes by the option's default in JSON:
//!
//! | Default | Kind | Given as |
//! | --- | --- | --- |
//! | `null` | A value | A [`Pair`] |
//! | `false` | A switch | `both`, `payments` or `items` |
//! | `[]` | A list | Texts. One that starts with `payments:` or `items:` is only for that file. |

use std::sync::LazyLock;

use ksum::Error;
use ksum::internal::{MessageKind, quoted};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::pair::{ITEMS, PAYMENTS, Pair, bad_value};
use crate::read::ReadRequest;

const FILE_NAMES: [&str; 2] = ["payments", "items"];

/// Options by their names.
type Options = Map<String, Value>;

static DEFAULTS: LazyLock<Options> = LazyLock::new(|| options_of(&ReadRequest::default()));

/// How to read each file.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Readings {
    /// The options for the payments.
    pub payments: ReadRequest,
    /// The options for the open items, or for the one ledger.
    pub items: ReadRequest,
    /// Those of the options above that were given once for both files. If such an option names a sheet or
    /// a column that only one file has, it is for that one.
    #[serde(skip)]
    pub given_once: ReadRequest,
}

/// The options of [`Readings`] while they are gathered.
#[derive(Default)]
struct Split {
    files: [Options; 2],
    given_once: Options,
}

impl Readings {
    /// From options as the command and Python give them: each under its name in [`ReadRequest`], as a text
    /// or a list of texts.
    pub fn from_pairs(options: &Map<String, Value>) -> Result<Readings, Error> {
        let mut split = Split::default();
        for (name, given) in options {
            let Some((name, default)) = DEFAULTS.get_key_value(name) else {
                let text = format!("there is no reading option {}", quoted(name));
                return Err(Error::of(MessageKind::InvalidOption, text));
            };
            match default {
                Value::Bool(_) => split.add_switch(name, given)?,
                Value::Array(_) => split.add_list(name, given)?,
                _ => split.add_value(name, given)?,
            }
        }
        let request = |options: Options| {
            serde_json::from_value(options.into()).expect("each option was checked as it was added")
        };
        let [payments, items] = split.files.map(request);
        Ok(Readings { payments, items, given_once: request(split.given_once) })
    }

    /// Refuses a value that is only for the payments, since one ledger has none.
    pub(super) fn check_one_ledger(&self) -> Result<(), Error> {
        let files = [&self.payments, &self.items].map(options_of);
        for name in DEFAULTS.keys() {
            let texts = files.each_ref().map(|options| match &options[name] {
                Value::String(text) => Some(text.clone()),
                Value::Number(number) => Some(number.to_string()),
                _ => None,
            });
            Pair::Each(texts).check_one_ledger(name)?;
        }
        Ok(())
    }
}

impl Split {
    fn add_value(&mut self, name: &'static str, given: &Value) -> Result<(), Error> {
        let pair = Pair::deserialize(given)
            .map_err(|_| bad_value(name, &given.to_string(), "one value, or one for each file"))?;
        for file in [PAYMENTS, ITEMS] {
            if let Some(text) = pair.side(file) {
                self.files[file].insert(name.into(), typed_value(name, text)?);
            }
        }
        if pair.shared().is_some()
            && let Some(value) = self.files[ITEMS].get(name)
        {
            self.given_once.insert(name.into(), value.clone());
        }
        Ok(())
    }

    fn add_switch(&mut self, name: &'static str, given: &Value) -> Result<(), Error> {
        let which = given.as_str().map_or_else(|| given.to_string(), str::to_owned);
        if which != "both" && !FILE_NAMES.contains(&which.as_str()) {
            return Err(bad_value(name, &which, "both, payments or items"));
        }
        for (options, file) in self.files.iter_mut().zip(FILE_NAMES) {
            options.insert(name.into(), Value::Bool(which == "both" || which == file));
        }
        Ok(())
    }

    fn add_list(&mut self, name: &'static str, given: &Value) -> Result<(), Error> {
        let texts = Vec::<String>::deserialize(given)
            .map_err(|_| bad_value(name, &given.to_string(), "a text, or a list of texts"))?;
        let mut lists = [Vec::new(), Vec::new()];
        let mut given_once = Vec::new();
        for text in &texts {
            match text.split_once(':') {
                Some(("payments", rest)) => lists[PAYMENTS].push(rest),
                Some(("items", rest)) => lists[ITEMS].push(rest),
                _ => {
                    lists[PAYMENTS].push(text);
                    lists[ITEMS].push(text);
                    given_once.push(text.as_str());
                }
            }
        }
        for (options, list) in self.files.iter_mut().zip(lists) {
            options.insert(name.into(), list.into());
        }
        self.given_once.insert(name.into(), given_once.into());
        Ok(())
    }
}

fn options_of(request: &ReadRequest) -> Options {
    match json!(request) {
        Value::Object(options) => options,
        _ => unreachable!("a struct is an object in JSON"),
    }
}

/// The text as the JSON that the option takes: a text, a word in any letter case, or a number.
fn typed_value(name: &'static str, text: &str) -> Result<Value, Error> {
    let mut attempts = vec![Value::from(text), Value::from(text.to_lowercase())];
    attempts.extend(text.parse::<u64>().map(Value::from));
    let mut expected = String::from("a whole number");
    for value in attempts {
        let Err(error) = ReadRequest::deserialize(json!({ name: value })) else { return Ok(value) };
        // Serde lists the words of an enum as "unknown variant `x`, expected `a` or `b`".
        if let Some((_, words)) = error.to_string().rsplit_once("`, expected ")
            && words.contains('`')
        {
            expected = words.replace('`', "");
        }
    }
    Err(bad_value(name, text, &expected))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::DecimalMark;

    fn split(options: Value) -> Result<Readings, String> {
        Readings::from_pairs(options.as_object().unwrap()).map_err(|error| error.to_string())
    }

    #[test]
    fn each_kind_of_option_is_split() {
        let readings = split(json!({
            "column": "Amount=Net", "sheet": "2", "negative": ["a=b", null], "decimal": "=Comma", "round": "2=",
            "all_rows": "items", "visible": "both", "where": ["a=1", "payments:b=2", "items:c=3:4"],
        }));
        let given_once =
            ReadRequest { sheet: Some("2".into()), r#where: vec!["a=1".into()], ..ReadRequest::default() };
        let payments = ReadRequest {
            column: Some("Amount".into()),
            negative: Some("a=b".into()),
            round: Some(2),
            visible: true,
            r#where: vec!["a=1".into(), "b=2".into()],
            ..given_once.clone()
        };
        let items = ReadRequest {
            column: Some("Net".into()),
            decimal: Some(DecimalMark::Comma),
            visible: true,
            all_rows: true,
            r#where: vec!["a=1".into(), "c=3:4".into()],
            ..given_once.clone()
        };
        assert_eq!(readings, Ok(Readings { payments, items, given_once }));
    }

    #[test]
    fn a_bad_value_is_named_with_what_would_do() {
        for (options, cause) in [
            (json!({"decimal": "point=dot"}), "\"dot\" is not valid: give point or comma"),
            (json!({"dates": "7"}), "give one of dmy, mdy, ymd"),
            (json!({"round": "two"}), "give a whole number"),
            (json!({"round": "99999999999"}), "give a whole number"),
            (json!({"visible": "first"}), "give both, payments or items"),
            (json!({"colour": "red"}), "no reading option \"colour\""),
        ] {
            assert!(split(options).unwrap_err().contains(cause), "{cause}");
        }
    }

    #[test]
    fn one_ledger_takes_no_value_for_payments() {
        let check = |options| split(options).unwrap().check_one_ledger().map_err(|error| error.to_string());
        assert_eq!(check(json!({"column": "Net", "round": "=2"})), Ok(()));
        assert!(check(json!({"round": "2=3"})).unwrap_err().contains("only one ledger"));
    }
}
