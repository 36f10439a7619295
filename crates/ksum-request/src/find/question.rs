//! What is asked, with every option as an exact value, and the rules about which options go together.
//!
//! The library checks the options that it takes itself. The rules here are about those that choose which of
//! its searches runs.

use std::ops::RangeInclusive;

use ksum::internal::MessageKind;
use ksum::{Error, FindMode, Message, Number, Setting, Sign};
use ksum_table::DecimalMark;

use crate::read::parse_target;

/// The options of a search. Each field means what the flag of the same name does.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Question {
    pub target: Option<Number>,
    pub at_most: Option<Number>,
    pub at_least: Option<Number>,
    pub tolerance: Option<Tolerance>,
    pub sizes: Option<RangeInclusive<usize>>,
    pub coefficients: Option<Vec<Number>>,
    /// One for each of [`Columns::others`](super::Columns::others).
    pub also: Vec<ColumnTarget>,
    pub all: bool,
    pub count: bool,
    pub nearest: bool,
    pub any: bool,
    pub distinct: bool,
    pub reuse: bool,
    pub limit: Option<u64>,
    pub method: Option<String>,
    /// The part, from 1, and the number of parts.
    pub shard: Option<(u64, u64)>,
    pub seed: u64,
}

/// What the rows of a match must add up to in a further column.
#[derive(Clone, Debug)]
pub struct ColumnTarget {
    /// The total.
    pub target: Number,
    /// How far the sum may miss it.
    pub tolerance: Option<Tolerance>,
}

/// How far a sum may miss its target.
#[derive(Clone, Debug, PartialEq)]
pub enum Tolerance {
    /// By this amount.
    Absolute(Number),
    /// By this fraction of the target's size.
    Relative(Number),
}

/// Which kind of answer is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// One match.
    First,
    /// Every match.
    All,
    /// The number of matches.
    Count,
    /// The total nearest to the target, on one side of it or on either.
    Nearest,
}

impl From<Mode> for FindMode {
    fn from(mode: Mode) -> Self {
        match mode {
            Mode::First => FindMode::First,
            Mode::All => FindMode::All,
            Mode::Count => FindMode::Count,
            Mode::Nearest => FindMode::Nearest,
        }
    }
}

impl Tolerance {
    /// Reads an amount, a percentage such as `2%`, or parts per million such as `5ppm`.
    pub fn parse(text: &str, decimal: Option<DecimalMark>) -> Result<Self, Error> {
        let lowercase = text.trim().to_lowercase();
        for (unit, places) in [("%", 2), ("ppm", 6), ("ppb", 9)] {
            if let Some(number) = lowercase.strip_suffix(unit) {
                let number = parse_target(number.trim_end(), decimal)?;
                return Ok(Tolerance::Relative(&number * &Number::decimal(1, places)));
            }
        }
        parse_target(text, decimal).map(Tolerance::Absolute)
    }

    /// The tolerance as an amount.
    pub fn around(&self, target: &Number) -> Number {
        match self {
            Tolerance::Absolute(amount) => amount.clone(),
            Tolerance::Relative(fraction) => fraction * &target.abs(),
        }
    }

    fn sign(&self) -> Sign {
        let (Tolerance::Absolute(number) | Tolerance::Relative(number)) = self;
        number.sign()
    }
}

impl Question {
    /// Which kind of answer is wanted.
    pub fn mode(&self) -> Mode {
        match self {
            Question { all: true, .. } => Mode::All,
            Question { count: true, .. } => Mode::Count,
            _ if self.nearest || self.at_most.is_some() || self.at_least.is_some() => Mode::Nearest,
            _ => Mode::First,
        }
    }

    /// The target, or the bound that takes its place.
    pub fn aim(&self) -> Number {
        [&self.target, &self.at_most, &self.at_least].into_iter().find_map(Clone::clone).unwrap_or_default()
    }

    /// The sizes that a match may have, as far as `sizes` tells.
    pub(super) fn size_range(&self) -> RangeInclusive<usize> {
        self.sizes.clone().unwrap_or(1..=usize::MAX)
    }

    /// The same question, but for one match of the target itself.
    pub(super) fn for_one_match(&self) -> Question {
        Question {
            target: Some(self.aim()),
            at_most: None,
            at_least: None,
            all: false,
            count: false,
            nearest: false,
            limit: None,
            ..self.clone()
        }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let named = |name, is_given: bool| is_given.then(|| Setting::named(name));
        let on = |name, is_on: bool| is_on.then(|| Setting::on(name));
        let (target, limit) = (named("target", self.target.is_some()), named("limit", self.limit.is_some()));
        let at_most = named("at_most", self.at_most.is_some());
        let at_least = named("at_least", self.at_least.is_some());
        let (all, count, any) = (on("all", self.all), on("count", self.count), on("any", self.any));
        let nearest = on("nearest", self.nearest).or(at_most.clone()).or(at_least.clone());
        let tolerance = named("tolerance", self.tolerance.as_ref().is_some_and(|it| it.sign() != Sign::Zero));
        at_most_one_of([&target, &at_most, &at_least])?;
        at_most_one_of([&all, &count, &nearest])?;
        at_most_one_of([&any, &all, &count])?;
        at_most_one_of([&limit, &count, &nearest])?;
        at_most_one_of([&tolerance, &nearest])?;
        if let (Some(limit), false) = (limit, self.all) {
            let message = Message::of(MessageKind::NeedsOption, "").then_setting(limit).then(" needs ");
            return Err(Error::from(message.then_setting(Setting::on("all"))));
        }
        let mut tolerances =
            self.also.iter().map(|other| &other.tolerance).chain([&self.tolerance]).flatten();
        if tolerances.any(|tolerance| tolerance.sign() == Sign::Negative) {
            return Err(Error::of(MessageKind::InvalidValue, "a tolerance cannot be negative"));
        }
        Ok(())
    }
}

fn at_most_one_of<const N: usize>(settings: [&Option<Setting>; N]) -> Result<(), Error> {
    let mut given = settings.into_iter().flatten().cloned();
    match (given.next(), given.next()) {
        (Some(first), Some(second)) => Err(Error::from(
            Message::of(MessageKind::Conflict, "")
                .then_setting(first)
                .then(" cannot be used with ")
                .then_setting(second),
        )),
        _ => Ok(()),
    }
}
