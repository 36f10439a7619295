//! What the user is told about the columns and the result.

use ksum::internal::{MessageKind, rows_in_words};
use ksum::{Error, Message, Notation, Number, Setting, message};

use super::columns::{Choice, FileColumns};
use super::pair::PAYMENTS;
use super::report::Report;
use super::request::ReconcileRequest;
use super::tables::Tables;
use crate::read::{HeadingHint, Table};

/// Money with more decimal places than this has probably been through a float.
const MOST_PLACES: u32 = 8;

fn purposes(columns: &FileColumns) -> [(&'static str, &'static str, &Choice); 3] {
    [
        ("date", "date", &columns.date),
        ("party", "by", &columns.party),
        ("reference", "reference", &columns.reference),
    ]
}

/// `amount "Net", date "Time", no party, reference "Sale"`.
pub(super) fn columns_in_words(columns: &FileColumns) -> String {
    let choices = [("amount", "column", &columns.amount)].into_iter().chain(purposes(columns));
    let words = choices.map(|(purpose, _, choice)| match &choice.name {
        Some(name) => format!("{purpose} {name:?}"),
        None => format!("no {purpose}"),
    });
    words.collect::<Vec<_>>().join(", ")
}

/// Asks about the first choice that is unclear.
pub(super) fn check_clear(columns: &FileColumns) -> Result<(), Error> {
    let Some((purpose, option, choice)) = purposes(columns).into_iter().find(|it| it.2.unclear) else {
        return Ok(());
    };
    let candidates: Vec<String> = choice.candidates.iter().map(|name| format!("{name:?}")).collect();
    let text = match candidates.len() {
        0 => format!("{}: no column can be the {purpose}", columns.file),
        _ => format!("{}: no column is plainly the {purpose}: {}", columns.file, candidates.join(", ")),
    };
    let message = Message::of(MessageKind::UnclearColumn, text).with_candidates(&choice.candidates);
    let message = message.with_remedy("choose with", Setting::named(option));
    Err(Error::from(message.with_remedy("do without it with", Setting::to(option, "none"))))
}

/// The reader's notes, the columns, and anything odd about the amounts.
pub(super) fn on_reading(table: &Table, columns: &FileColumns, amounts: &[Number]) -> Vec<Message> {
    let mut notes = vec![Message::of(
        MessageKind::ChosenColumns,
        format_args!("{}: {}", table.name(), columns_in_words(columns)),
    )];
    notes.extend(table.notes().iter().filter(|note| !note.is(MessageKind::ChosenColumn)).cloned());
    let is_long = |amount: &Number| !matches!(amount.notation(), Notation::Decimal(..=MOST_PLACES));
    if let Some(position) = amounts.iter().position(is_long) {
        let row = table.rows()[position];
        let text = format!(
            "{}, row {row}: the amount has over {MOST_PLACES} decimal places, and must be matched exactly",
            table.name()
        );
        notes.push(
            Message::of(MessageKind::LongAmount, text)
                .with_rows([row])
                .with_remedy("round the amounts with", Setting::to("round", 2)),
        );
    }
    notes
}

/// `--fee 12,50` is two fees, which someone who writes decimal commas may not expect.
pub(super) fn on_fees(fees: &[String], tables: &Tables) -> Option<Message> {
    let is_whole = |fee: &str| fee.trim().bytes().all(|byte| byte.is_ascii_digit());
    let pair = fees.windows(2).find(|pair| is_whole(&pair[0]) && is_whole(&pair[1]) && pair[1].len() == 2)?;
    if !tables.each().any(|(_, table)| table.has_decimal_comma()) {
        return None;
    }
    let (whole, cents) = (pair[0].trim(), &pair[1]);
    let given = Setting::to("fee", fees.join(","));
    let note = message!(Advice, "{} has {} and {} as two fees", given, whole, cents);
    Some(note.with_remedy("for one fee, write a point:", Setting::to("fee", format_args!("{whole}.{cents}"))))
}

pub(super) fn on_reversal(request: &ReconcileRequest, file: &str) -> Message {
    let files = if request.books { "the two files" } else { "the payments and the items" };
    let text = format!("{file}: {files} have opposite signs, so this table's signs are reversed");
    Message::of(MessageKind::ReversedSigns, text)
}

/// What the search has left untried.
pub(super) fn on_search(request: &ReconcileRequest, report: &Report) -> Option<Message> {
    if let Some(stop) = report.stopped_by {
        let text = format!("{stop}, so the result is incomplete: unmatched rows may have a match");
        return Some(Message::of(MessageKind::Stopped, text));
    }
    if report.unsearched.is_empty() {
        return None;
    }
    let items = &report.columns.items;
    let text = format!(
        "{}, {}: no match was found, but there may be one: too many combinations of rows to try them all",
        report.columns.side(PAYMENTS).file,
        rows_in_words(&report.unsearched)
    );
    let note = Message::of(MessageKind::Unsearched, text).with_rows(report.unsearched.clone());
    let narrowing = [
        ("by", items.party.name.is_none() && items.names.iter().any(|name| HeadingHint::Party.is_in(name))),
        ("days", request.days.is_none() && items.date.name.is_some()),
        ("k", request.k.is_none()),
    ];
    Some(match narrowing.into_iter().find(|(_, would_help)| *would_help) {
        Some((option, _)) => note.with_remedy("narrow it with", Setting::named(option)),
        None => note,
    })
}
