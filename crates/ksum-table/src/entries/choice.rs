//! Picks the column of amounts, but only when one plainly is.

use ksum::internal::{ListStyle, MessageKind, listed};
use ksum::{Message, Setting};

use super::balance::{Evidence, MAX_COMPARED_COLUMNS, Sample};
use super::body::Body;
use super::profile::{Role, columns_with_numbers, heading};
use super::source::Source;
use crate::error::{ReadError, Result};
use crate::grid::{Kind, Row};
use crate::names::{PART, REMAINDER, Vocabulary, same_name};
use crate::options::{Columns, ReadOptions};

/// A column of numbers.
struct Candidate {
    column: u32,
    role: Role,
    name: Vec<String>,
    /// Only the first columns have one.
    sample: Option<Sample>,
    running: Evidence,
}

/// The columns that the user named, or else the one that is plainly the amount.
pub(super) fn source(body: &Body, options: &ReadOptions, notes: &mut Vec<Message>) -> Result<Source> {
    let reading = |column| {
        Message::of(MessageKind::ChosenColumn, format_args!("reading column {}", body.describe(column)))
    };
    if body.rows().next().is_none() && body.all_rows().next().is_some() {
        return Err(ReadError::new("no row is left to read")
            .of_kind(MessageKind::NoRows)
            .with_remedy("check", Setting::named(body.narrowing_option())));
    }
    match &options.columns {
        Columns::Automatic => {
            let other_uses = options.not_amounts.iter().chain(&options.sign_column);
            let taken: Vec<u32> = other_uses.filter_map(|wanted| body.find(wanted).ok()).collect();
            let (column, rival) = amount_column(body, &taken)?;
            let is_bare_list = body.header.is_none()
                && body.all_rows().all(|row| row.cells().len() == 1 && row.cell(column).is_some());
            notes.extend((!is_bare_list).then(|| reading(column)));
            notes.extend(rival.map(|rival| {
                Message::of(
                    MessageKind::RivalColumn,
                    format_args!(
                        "column {} may hold what is still open of each amount",
                        body.describe(rival)
                    ),
                )
                .with_candidates([body.selector(rival)])
                .with_remedy("read it instead with", Setting::to("column", body.selector(rival)))
            }));
            Ok(Source::Column(column))
        }
        Columns::One(wanted) => {
            let column = body.find(wanted)?;
            let is_by_number = body.name(column).is_some_and(|name| !same_name(&name, wanted));
            notes.extend(is_by_number.then(|| reading(column)));
            Ok(Source::Column(column))
        }
        Columns::DebitAndCredit(debit, credit) => match (body.find(debit)?, body.find(credit)?) {
            (debit, credit) if debit == credit => {
                Err(both_options(Message::of(MessageKind::Conflict, "")).then(" name the same column").into())
            }
            (debit, credit) => Ok(Source::Difference { debit, credit }),
        },
    }
}

fn both_options(message: Message) -> Message {
    message.then_setting(Setting::named("debit")).then(" and ").then_setting(Setting::named("credit"))
}

/// The column of amounts, and one that the user may want instead. The `taken` columns have other uses.
fn amount_column(body: &Body, taken: &[u32]) -> Result<(u32, Option<u32>)> {
    let mut columns = body.rows().flat_map(Row::columns);
    let first = columns.next().ok_or_else(ReadError::no_numbers)?;
    if columns.all(|column| column == first) && body.header.is_none_or(|header| header.cells().len() == 1) {
        return Ok((first, None));
    }
    let with_numbers = columns_with_numbers(body);
    let mut candidates = candidates(body, &with_numbers);
    let is_free = |candidate: &Candidate| !taken.contains(&candidate.column);
    if candidates
        .iter()
        .any(|candidate| is_free(candidate) && !matches!(candidate.role, Role::Balance | Role::Identifier))
    {
        candidates.retain(is_free);
    }
    let with =
        |role| -> Vec<&Candidate> { candidates.iter().filter(|candidate| candidate.role == role).collect() };
    let groups = [Role::Amount, Role::Rival, Role::Other, Role::Unlikely].map(with);
    match groups.each_ref().map(Vec::as_slice) {
        [[only], [], _, _] | [[], [only], [], _] | [[], [], [only], _] | [[], [], [], [only]]
            if !only.may_be_balance() =>
        {
            Ok((
                only.column,
                candidates.iter().find(|other| other.is_remainder_of(only)).map(|other| other.column),
            ))
        }
        _ if candidates.is_empty() => {
            Err(undecided(body, with_numbers.iter().map(|&(column, _)| column).collect()))
        }
        _ => Err(undecided(body, candidates.iter().map(|candidate| candidate.column).collect())),
    }
}

fn candidates(body: &Body, with_numbers: &[(u32, Option<Role>)]) -> Vec<Candidate> {
    let roles = with_numbers.iter().filter_map(|&(column, role)| Some((column, role?)));
    let candidate = |(position, (column, role))| {
        let is_compared = position < MAX_COMPARED_COLUMNS && role != Role::Identifier;
        let sample = is_compared.then(|| Sample::of(body, column));
        Candidate { column, role, name: heading(body, column), sample, running: Evidence::None }
    };
    let mut candidates: Vec<Candidate> = roles.enumerate().map(candidate).collect();
    for position in 0..candidates.len().min(MAX_COMPARED_COLUMNS) {
        let may_explain = |other: &&Candidate| {
            other.column != candidates[position].column
                && !matches!(other.role, Role::Unlikely | Role::Balance)
                && !REMAINDER.has_any(&other.name)
                && !PART.has_any(&other.name)
        };
        let others: Vec<&Sample> =
            candidates.iter().filter(may_explain).filter_map(|other| other.sample.as_ref()).collect();
        let running =
            candidates[position].sample.as_ref().map_or(Evidence::None, |sample| sample.runs_with(&others));
        candidates[position].running = running;
        if running == Evidence::Strong {
            candidates[position].role = Role::Balance;
        }
    }
    candidates
}

impl Candidate {
    /// Weak evidence does not outweigh a name that can only mean the amount.
    fn may_be_balance(&self) -> bool {
        static VAGUE: Vocabulary =
            Vocabulary::new("total sum summe suma summa сумма value wert valeur valor");
        self.running != Evidence::None && (self.role != Role::Amount || VAGUE.has_any(&self.name))
    }

    fn is_remainder_of(&self, amounts: &Candidate) -> bool {
        let adds_up = || {
            self.sample
                .as_ref()
                .zip(amounts.sample.as_ref())
                .is_some_and(|(own, whole)| own.is_remainder_of(whole))
        };
        self.column != amounts.column
            && matches!(self.role, Role::Balance | Role::Other)
            && (REMAINDER.has_any(&self.name)
                || (self.running != Evidence::Strong && !PART.has_any(&self.name) && adds_up()))
    }
}

fn undecided(body: &Body, candidates: Vec<u32>) -> ReadError {
    /// A picker has no use for more.
    const MAX_CANDIDATES: usize = 100;
    if candidates.is_empty() {
        return ReadError::no_numbers();
    }
    let columns = listed(candidates.iter().map(|&column| body.describe(column)), ListStyle::Short);
    let message =
        Message::of(MessageKind::UnclearColumn, format_args!("no column is plainly the amount: {columns}"));
    let message = match body.header {
        _ if candidates.len() == 1 => message,
        Some(_) => both_options(message.then(" (two can be joined with ")).then(")"),
        None if body.rows().flat_map(Row::cells).all(|cell| cell.kind == Kind::Text && cell.is_number()) => {
            message.then(" (put the text in [ ] to read every number in it)")
        }
        None => message,
    };
    message
        .with_candidates(candidates.iter().take(MAX_CANDIDATES).map(|&column| body.selector(column)))
        .with_remedy("choose with", Setting::named("column"))
        .into()
}
