//! The options of a search as people type them.

use ksum::internal::MessageKind;
use ksum::{Error, Message, Number, Setting};
use serde::{Deserialize, Serialize};

use super::question::{ColumnTarget, Question, Tolerance};
use crate::read::{ReadRequest, parse_target};
use crate::sizes::Sizes;

/// A search in a table. Each field is the text of the flag with the same name.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[allow(missing_docs)]
pub struct FindRequest {
    pub target: Option<String>,
    pub at_most: Option<String>,
    pub at_least: Option<String>,
    pub k: Option<String>,
    pub tolerance: Option<String>,
    pub coefficients: Option<Vec<Number>>,
    pub all: bool,
    pub count: bool,
    pub nearest: bool,
    pub any: bool,
    pub distinct: bool,
    pub reuse: bool,
    pub limit: Option<u64>,
    pub by: Option<String>,
    pub quantity: Option<String>,
    pub one_per: Option<String>,
    pub also: Vec<String>,
    pub method: Option<String>,
    pub shard: Option<String>,
    pub seed: u64,
    /// How the table is read.
    pub read: ReadRequest,
}

impl FindRequest {
    /// Reads the options and checks that they go together. It needs no table.
    pub fn question(&self) -> Result<Question, Error> {
        let decimal = self.read.decimal;
        let amount = |name, text: &Option<String>| parse(name, text, |text| parse_target(text, decimal));
        let also = self.also.iter().map(|text| self.column_target(text).map_err(|it| about("also", it)));
        let question = Question {
            target: amount("target", &self.target)?,
            at_most: amount("at_most", &self.at_most)?,
            at_least: amount("at_least", &self.at_least)?,
            tolerance: parse("tolerance", &self.tolerance, |text| Tolerance::parse(text, decimal))?,
            sizes: parse("k", &self.k, |text| text.parse().map(|Sizes(sizes)| sizes))?,
            coefficients: self.coefficients.clone(),
            also: also.collect::<Result<_, _>>()?,
            all: self.all,
            count: self.count,
            nearest: self.nearest,
            any: self.any,
            distinct: self.distinct,
            reuse: self.reuse,
            limit: self.limit,
            method: self.method.clone(),
            shard: parse("shard", &self.shard, shard)?,
            seed: self.seed,
        };
        question.check()?;
        Ok(question)
    }

    /// How to read the table. A column that another option names is not taken for the amounts.
    pub fn reading(&self) -> ReadRequest {
        let named = [&self.by, &self.quantity, &self.one_per].into_iter().flatten().map(String::as_str);
        let not_amounts = named.chain(self.also_columns()).map(String::from).collect();
        ReadRequest { not_amounts, ..self.read.clone() }
    }

    /// The column of each `C=T:E`. A column's name may itself contain `=`.
    pub(super) fn also_columns(&self) -> impl Iterator<Item = &str> {
        self.also.iter().filter_map(|text| Some(text.rsplit_once('=')?.0.trim()))
    }

    fn column_target(&self, text: &str) -> Result<ColumnTarget, Error> {
        let (_, total) = text.rsplit_once('=').ok_or_else(|| {
            invalid("give a column and its total, such as Weight=120, or with a tolerance, Weight=120:2%")
        })?;
        let (target, tolerance) = total.split_once(':').map_or((total, None), |(it, rest)| (it, Some(rest)));
        Ok(ColumnTarget {
            target: parse_target(target, self.read.decimal)?,
            tolerance: tolerance.map(|text| Tolerance::parse(text, self.read.decimal)).transpose()?,
        })
    }
}

fn parse<T>(
    name: &'static str,
    text: &Option<String>,
    parser: impl Fn(&str) -> Result<T, Error>,
) -> Result<Option<T>, Error> {
    text.as_deref().map(parser).transpose().map_err(|error| about(name, error))
}

/// Puts the option's name before an error about its value.
pub(super) fn about(name: &'static str, error: Error) -> Error {
    let cause = error.message().cloned().unwrap_or_else(|| Message::of(MessageKind::InvalidValue, &error));
    Error::from(cause.prefixed(": ").prefixed_with_setting(Setting::named(name)))
}

fn invalid(cause: &str) -> Error {
    Error::of(MessageKind::InvalidValue, cause)
}

fn shard(text: &str) -> Result<(u64, u64), Error> {
    let parts =
        text.split_once('/').and_then(|(part, parts)| Some((part.parse().ok()?, parts.parse().ok()?)));
    parts
        .filter(|(part, parts)| (1..=*parts).contains(part))
        .ok_or_else(|| invalid("give part I of N, from 1/N to N/N, as in 2/8"))
}
