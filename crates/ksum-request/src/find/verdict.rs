//! The sentences under a result: what was proved, how far to trust a match, and what to try next.

use std::time::Duration;

use ksum::internal::{MessageKind, counted, grouped};
use ksum::{Integer, Limits, Match, Message, Setting};

use super::luck::{chance_in_words, is_luck_likely};
use super::outcome::Outcome;
use super::question::Mode;
use super::rivals::{Rivals, Tally};
use super::run::ASIDE_WORK;
use super::table_search::TableSearch;
use crate::words::{rough_number, sizes_in_words};

/// A person can look through this many matches.
const FEW_MATCHES: u32 = 100;

/// What to tell a person about the result of a search.
#[derive(Clone, Debug, Default)]
pub struct Verdict {
    /// Whole sentences, in order.
    pub sentences: Vec<Message>,
    /// When nothing matches: the nearest total, if it was cheap to find.
    pub nearest: Option<Match>,
}

impl TableSearch<'_> {
    /// Describes the outcome. This may run a few more searches, each for a fraction of a second.
    pub fn verdict(&self, outcome: &Outcome, limits: &Limits) -> Verdict {
        let (question, result) = (&self.search.question, &outcome.result);
        let listed = || self.matches(&outcome.listed.into());
        let incomplete =
            |text: &str| vec![Message::of(MessageKind::Incomplete, format_args!("Incomplete: {text}."))];
        let mut sentences = match (question.mode(), &result.solution, &result.count) {
            (Mode::Nearest, Some(_), _) => Vec::new(),
            (Mode::Nearest, None, _) if result.complete => vec![self.no_total()],
            (Mode::First, Some(found), _) => self.about_other_matches(found, outcome, limits),
            (Mode::Count, _, Some(count)) => vec![Message::of(MessageKind::Count, self.matches(count))],
            _ if result.complete && !result.found => return self.no_match(limits),
            (Mode::All, _, Some(count)) => {
                vec![Message::of(MessageKind::Count, self.matches(count) + " in all.")]
            }
            (Mode::All, ..) if question.limit == Some(outcome.listed) => {
                let text = format!("Stopped at the limit of {}; there may be more.", listed());
                vec![Message::of(MessageKind::Incomplete, text)]
            }
            (Mode::All, ..) if result.found => incomplete(&format!("{} so far; there may be more", listed())),
            (Mode::Count, ..) => incomplete("the count is not known"),
            _ => incomplete("no match so far, but there may be one"),
        };
        if let Some(by_chance) = outcome.by_chance.filter(|_| question.mode() == Mode::First) {
            sentences.push(chance_in_words(by_chance));
            sentences.extend(is_luck_likely(by_chance).then(|| self.narrowing_advice()).flatten());
        }
        Verdict { sentences, nearest: None }
    }

    /// `1 match`, `1,024 distinct matches in shard 2/8`.
    fn matches(&self, count: &Integer) -> String {
        let distinct = if self.search.question.distinct { " distinct" } else { "" };
        let ending = if *count == Integer::ONE { "" } else { "es" };
        format!("{}{distinct} match{ending}{}", grouped(count), self.scope())
    }

    fn tally_in_words(&self, tally: &Tally) -> String {
        match tally {
            Tally::Exactly(count) => match count.to_f64().value() {
                size @ 1e15.. => format!("about {} matches{}", rough_number(size), self.scope()),
                _ => self.matches(count),
            },
            Tally::Roughly(estimate) => format!("roughly {} matches", rough_number(*estimate)),
        }
    }

    fn about_other_matches(&self, found: &Match, outcome: &Outcome, limits: &Limits) -> Vec<Message> {
        let question = &self.search.question;
        if question.any || outcome.result.stop.is_some() {
            return Vec::new();
        }
        let distinct = if question.distinct { " distinct" } else { "" };
        let only = format!("It is the only{distinct} match{}", self.scope());
        let padding = "rows of zero or pairs that cancel";
        let sentence = match outcome.result.unique {
            Some(true) => Message::of(MessageKind::OnlyMatch, only + "."),
            None => Message::of(
                MessageKind::UnknownOthers,
                format_args!("There may be other matches{}; ", self.scope()),
            )
            .then_setting(Setting::on("all"))
            .then(" looks for them."),
            Some(false) => match self.search.rivals(found, limits) {
                Rivals::Padded { is_proved: true } => {
                    Message::of(MessageKind::OnlyMatch, format_args!("{only}, apart from adding {padding}."))
                }
                Rivals::Padded { is_proved: false } => Message::of(
                    MessageKind::UnknownOthers,
                    format_args!("A short search found no other match, apart from adding {padding}."),
                ),
                Rivals::SameAmounts => Message::of(
                    MessageKind::OtherMatches,
                    "Other rows have the same amounts, and would match too; ",
                )
                .then_setting(Setting::on("all"))
                .then(" lists them."),
                Rivals::Different => self.how_to_see_the_others(found, limits),
            },
        };
        vec![sentence]
    }

    /// Advises only a listing that is short enough to read.
    fn how_to_see_the_others(&self, found: &Match, limits: &Limits) -> Message {
        let (sizes, all) = (self.search.question.size_range(), self.search.tally(None, limits));
        let start = match &all {
            Some(tally) => format!("It is one of {}", self.tally_in_words(tally)),
            None => format!("There are other matches{}", self.scope()),
        };
        let message = Message::of(MessageKind::OtherMatches, start);
        if all.is_some_and(|tally| tally.is_at_most(FEW_MATCHES)) {
            return message.then("; ").then_setting(Setting::on("all")).then(" lists them.");
        }
        let has_larger = self.search.fixed_size().is_none() && found.size() < *sizes.end();
        let small = has_larger.then(|| self.search.tally(Some(found.size()), limits)).flatten();
        let values = counted(found.size(), "value");
        match small {
            Some(Tally::Exactly(count)) if count.is_one() => {
                message.then(format_args!(", but the only one with as few as {values}."))
            }
            Some(tally) if tally.is_at_most(FEW_MATCHES) => {
                let least = if *sizes.start() > 1 { sizes.start().to_string() } else { String::new() };
                (message.then("; ").then_setting(Setting::to("k", format_args!("{least}..{}", found.size()))))
                    .then(" ")
                    .then_setting(Setting::on("all"))
                    .then(format_args!(" lists the {} with up to {values}.", self.tally_in_words(&tally)))
            }
            _ => (message.then("; ").then_setting(Setting::on("all")).then(" "))
                .then_setting(Setting::to("limit", 10))
                .then(" lists a few."),
        }
    }

    /// Only a table has columns to narrow the search by. With quantities or lists, a match is usually a
    /// plan and not evidence, so luck is no worry.
    fn narrowing_advice(&self) -> Option<Message> {
        self.values
            .column_names()
            .nth(1)
            .filter(|_| !self.search.has_counts() && self.list_column.is_none())?;
        let advice = Message::of(MessageKind::Advice, "To be surer, search fewer rows: filter them with ")
            .then_setting(Setting::named("where"));
        Some(match self.group_column {
            Some(_) => advice.then("."),
            None => advice
                .then(", or keep a match within one group with ")
                .then_setting(Setting::named("by"))
                .then("."),
        })
    }

    fn no_total(&self) -> Message {
        let (question, scope) = (&self.search.question, self.scope());
        let text = match (&question.at_most, &question.at_least) {
            _ if question.shard.is_some() => format!("The nearest total is not{scope}."),
            (Some(bound), _) => format!("No match: no {} adds up to {bound} or less.", self.candidates()),
            (_, Some(bound)) => format!("No match: no {} adds up to {bound} or more.", self.candidates()),
            _ if question.also.is_empty() => format!("No match: there is no {}.", self.candidates()),
            _ => format!("No match: no {} makes the totals of the other columns.", self.candidates()),
        };
        Message::of(MessageKind::NoMatch, text)
    }

    /// `set of up to 3 of the 18 values with the same "Customer"`.
    fn candidates(&self) -> String {
        let question = &self.search.question;
        let size = (question.coefficients.as_ref().map(|factors| factors.len().to_string()))
            .or(question.sizes.as_ref().map(sizes_in_words))
            .map_or(String::new(), |size| size + " of ");
        let noun = if self.search.has_counts() { "combination" } else { "set" };
        let mut text = format!("{noun} of {size}the {}", counted(self.search.columns.amounts.len(), "value"));
        if let Some(column) = self.list_column {
            text += &format!(" with one row for each {}", self.quoted_name(column));
        }
        if let Some(column) = self.group_column {
            text += &format!(" within one {}", self.quoted_name(column));
        }
        text
    }

    fn no_match(&self, limits: &Limits) -> Verdict {
        let (search, question) = (&self.search, &self.search.question);
        let verb = if question.coefficients.is_some() { "gives" } else { "adds up to" };
        let margin =
            self.request.tolerance.as_ref().map_or(String::new(), |text| format!(" ± {}", text.trim()));
        let others = if question.also.is_empty() { "" } else { " and makes the totals of the other columns" };
        let text = format!(
            "No match{}: no {} {verb} {}{margin}{others}.",
            self.scope(),
            self.candidates(),
            question.aim()
        );
        let mut verdict = Verdict { sentences: vec![Message::of(MessageKind::NoMatch, text)], nearest: None };
        if question.target.is_none() && question.sizes.is_none() && search.fixed_size().is_none() {
            let advice = Message::of(MessageKind::Advice, "Give the total that you are looking for with ");
            verdict.sentences.push(advice.then_setting(Setting::named("target")).then("."));
        }
        let least = search.fixed_size().unwrap_or(*question.size_range().start());
        if question.shard.is_some() || least > search.columns.amounts.len() && !search.has_counts() {
            return verdict;
        }
        verdict.sentences.extend(self.hints(limits, ASIDE_WORK));
        verdict.nearest = search.nearest_hint(limits);
        if verdict.nearest.is_none() {
            let advice = Message::of(MessageKind::Advice, "").then_setting(Setting::on("nearest"));
            let advice =
                advice.then(" finds the closest total, and ").then_setting(Setting::named("tolerance"));
            verdict.sentences.push(advice.then(" allows for rounding."));
        }
        verdict
    }

    /// Says so if the negated target or the rounded amounts would match, as far as `work` for each can tell.
    pub fn hints(&self, limits: &Limits, work: Duration) -> Vec<Message> {
        let rows =
            |found: &Match| found.indices.iter().map(|&index| self.values.rows()[index]).collect::<Vec<_>>();
        let negated = self.search.negated_hint(limits, work).map(|found| {
            let text = format!(
                "The target with the opposite sign has a match of {}: try ",
                counted(found.size(), "value")
            );
            let remedy = Setting::to("target", -self.search.question.aim());
            Message::of(MessageKind::NegatedTarget, text)
                .then_setting(remedy)
                .then(".")
                .with_rows(rows(&found))
        });
        let may_round = self.request.read.round.is_none();
        let rounded =
            may_round.then(|| self.search.rounded_hint(limits, work)).flatten().map(|(places, found)| {
                let (size, shown) = (counted(found.size(), "value"), counted(places, "decimal place"));
                let text = format!("Rounded to {shown}, the amounts have a match of {size}: try ");
                let remedy = Setting::to("round", places);
                Message::of(MessageKind::RoundedAmounts, text)
                    .then_setting(remedy)
                    .then(".")
                    .with_rows(rows(&found))
            });
        negated.into_iter().chain(rounded).collect()
    }
}
