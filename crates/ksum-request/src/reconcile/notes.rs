//! What the user is told about the columns and the result.

use ksum::internal::{MessageKind, rows_in_words};
use ksum::{Error, Message, Notation, Number, Setting};

use super::columns::{Choice, FileColumns};
use super::pair::PAYMENTS;
use super::report::Report;
use super::request::ReconcileRequest;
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

/// What the result leaves in doubt. `unknown_payers` are rows of the payments.
pub(super) fn on_result(
    request: &ReconcileRequest,
    report: &Report,
    unknown_payers: Vec<u64>,
) -> Vec<Message> {
    let (columns, mut notes) = (&report.columns, Vec::new());
    let file = &columns.side(PAYMENTS).file;
    let about = |kind, rows: Vec<u64>, text: &str| {
        Message::of(kind, format_args!("{file}, {}: {text}", rows_in_words(&rows))).with_rows(rows)
    };
    if !unknown_payers.is_empty() {
        let text = "the payer has no items, so only references that the payment quotes were tried";
        notes.push(about(MessageKind::UnknownPayer, unknown_payers, text));
    }
    if let Some(stop) = report.stopped_by {
        notes.push(Message::of(
            MessageKind::Stopped,
            format_args!("{stop}, so the result is incomplete: unmatched rows may have a match"),
        ));
    } else if !report.unsearched.is_empty() {
        let text = "no match was found, but there may be one: the pool was too large to search in full";
        let mut note = about(MessageKind::Unsearched, report.unsearched.clone(), text);
        let narrowing = [
            (
                "by",
                columns.items.party.name.is_none()
                    && columns.items.names.iter().any(|it| HeadingHint::Party.is_in(it)),
            ),
            ("days", request.days.is_none() && columns.items.date.name.is_some()),
            ("k", request.k.is_none()),
        ];
        if let Some((option, _)) = narrowing.into_iter().find(|it| it.1) {
            note = note.with_remedy("narrow it with", Setting::named(option));
        }
        notes.push(note);
    }
    notes
}
