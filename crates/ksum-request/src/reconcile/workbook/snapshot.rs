//! The hidden sheets that hold every row of the tables as this run saw it.
//!
//! With them, a later run knows which row a typed number meant, tells a row that changed from one that is gone,
//! and can carry any row into next month. Every cell is text, which a spreadsheet saves unchanged.

use std::collections::HashMap;
use std::io::Write;

use ksum::internal::MessageKind;
use ksum::{Error, Number};
use ksum_reconcile::{Rule, Status};
use ksum_table::Currency;

use super::sheet::{SavedSheet, SavedWorkbook};
use crate::read::{Field, Heading, TableWriter};
use crate::reconcile::decisions::Kept;
use crate::reconcile::lookup::{Lookup, Role, row_name};
use crate::reconcile::report::Report;
use crate::reconcile::rows::plain_text;
use crate::reconcile::settle::Entries;

pub(super) const SHEETS: [&str; 2] = ["ksum payments", "ksum items"];
/// [`RECONCILED`] and [`ORIGIN`] follow, and then the file's own columns, each headed by its roles, a colon and its name.
const COLUMNS: [&str; 5] = ["Row v2", "Fingerprint", "State", "Match", "Amount"];
/// The heading of the amounts as they were reconciled. [`AS_BOOKS`] and their currency may follow.
const RECONCILED: &str = "Reconciled";
const AS_BOOKS: &str = " as books";
/// The heading of the rows' origins, before the name of the file that the other rows come from.
const ORIGIN: &str = "Origin, if not ";
/// The names of [`Role::ALL`].
const ROLES: [&str; 4] = ["amount", "date", "party", "reference"];
/// The roles of the two columns whose difference is the amount.
const SIDES: [&str; 2] = ["debit", "credit"];

/// The payments and the items. A table that the workbook does not have is empty.
#[derive(Default)]
pub(in crate::reconcile) struct Snapshot(pub [EarlierTable; 2]);

#[derive(Default)]
pub(in crate::reconcile) struct EarlierTable {
    pub file: String,
    pub currency: Option<Currency>,
    /// Whether it was one of two sets of books.
    pub is_book: bool,
    pub names: Vec<String>,
    /// The column of each of [`Role::ALL`].
    roles: [Option<usize>; 4],
    pub debit_and_credit: [Option<usize>; 2],
    /// Ascending.
    pub rows: Vec<EarlierRow>,
}

pub(in crate::reconcile) struct EarlierRow {
    pub number: u64,
    pub fingerprint: String,
    pub state: RowState,
    /// With the sign that the file gave it.
    pub amount: Number,
    pub reconciled: Number,
    /// Where a carried row came from. It is empty for a row of the file.
    pub origin: String,
    pub cells: Vec<Field<'static>>,
}

/// A row in a confirmed match has that match's number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::reconcile) enum RowState {
    Unsettled,
    Confirmed(u64),
    Accepted(u64),
}

pub(super) fn write<W: Write>(
    report: &Report,
    lookup: Lookup,
    side: usize,
    kept: &Kept,
    fingerprints: &[String],
    writer: &mut TableWriter<W>,
) -> Result<(), Error> {
    let Some(rows) = &lookup.rows[side] else { return Ok(()) };
    let mut headings = Vec::from(COLUMNS.map(Heading::new));
    let currency = rows.table.currency().map(|currency| format!(" {currency}")).unwrap_or_default();
    let books = if report.books { AS_BOOKS } else { "" };
    headings.push(Heading::new(format!("{RECONCILED}{books}{currency}")));
    headings.push(Heading::new(format!("{ORIGIN}{}", rows.table.name())));
    for column in rows.columns() {
        let has_role = |role: Role| role.column(lookup.columns.side(side)) == Some(column);
        let mut roles: Vec<&str> =
            Role::ALL.into_iter().zip(ROLES).filter(|it| has_role(it.0)).map(|it| it.1).collect();
        let sides = rows.table.debit_and_credit().unwrap_or_default();
        roles.extend(sides.into_iter().zip(SIDES).filter(|it| it.0 == Some(column)).map(|it| it.1));
        headings.push(Heading::new(format!("{}:{}", roles.join(" "), rows.name(column))));
    }
    writer.start_hidden_sheet(SHEETS[side], &headings)?;

    let mut states: HashMap<u64, [String; 2]> = HashMap::new();
    for (number, found) in (1u64..).zip(&report.matches).filter(|it| it.1.status == Status::Confirmed) {
        let state = if found.chosen.rule == Rule::Accepted { "accepted" } else { "confirmed" };
        for &row in [&found.chosen.payments, &found.chosen.items][side] {
            states.insert(row, [state.into(), number.to_string()]);
        }
    }
    let amounts = rows.table.amounts()?;
    for (position, &row) in rows.table.rows().iter().enumerate() {
        let mut cells = vec![row.to_string(), fingerprints[position].clone()];
        cells.extend(states.remove(&row).unwrap_or_default());
        cells.push(amounts[position].to_string());
        cells.push(lookup.amounts[side][position].to_string());
        cells.push(kept.origin(side, row).unwrap_or_default().into());
        cells.extend(rows.fields(position).map(|field| encode(&field)));
        writer.write_row(cells.into_iter().map(Field::from))?;
    }
    Ok(())
}

/// A letter for the type, and then the content.
fn encode(field: &Field) -> String {
    match field {
        Field::Empty => String::new(),
        Field::Number(number) => format!("n{number}"),
        Field::Date(date) => format!("d{date}"),
        Field::DateTime(date, seconds) => format!("d{date} {seconds}"),
        text => format!("t{text}"),
    }
}

fn decode(text: &str) -> Option<Field<'static>> {
    const SECONDS_PER_DAY: u32 = 86_400;
    let Some((kind, content)) = text.split_at_checked(1) else {
        return text.is_empty().then_some(Field::Empty);
    };
    match (kind, content.split_once(' ')) {
        ("t", _) => Some(content.to_owned().into()),
        ("n", _) => Some(content.parse::<Number>().ok()?.into()),
        ("d", None) => Some(Field::Date(content.parse().ok()?)),
        ("d", Some((date, seconds))) => Some(Field::DateTime(
            date.parse().ok()?,
            seconds.parse().ok().filter(|&it| it < SECONDS_PER_DAY)?,
        )),
        _ => None,
    }
}

impl Snapshot {
    /// `None` if the workbook lacks the sheet of any of these `sides`.
    pub fn read(workbook: SavedWorkbook, sides: &[usize]) -> Result<Option<Snapshot>, Error> {
        let mut snapshot = Snapshot::default();
        for &side in sides {
            let Some(sheet) = workbook.sheet(SHEETS[side], COLUMNS[0])? else { return Ok(None) };
            snapshot.0[side] = EarlierTable::read(&sheet).ok_or_else(|| {
                let text = format!(
                    "{} has been edited, or comes from a newer version; restore it, or delete the sheet",
                    sheet.name()
                );
                Error::of(MessageKind::NotAResult, text)
            })?;
        }
        Ok(Some(snapshot))
    }

    /// The row with this number, which must exist.
    pub fn row(&self, side: usize, number: u64) -> &EarlierRow {
        self.0[side].row(number).expect("the row is one of the snapshot's")
    }

    pub fn text(&self, side: usize, number: u64, role: Role) -> String {
        let cells = &self.row(side, number).cells;
        self.0[side].column(role).map_or(String::new(), |column| plain_text(&cells[column]))
    }
}

impl Entries for Snapshot {
    fn amount(&self, side: usize, row: u64) -> Number {
        self.row(side, row).reconciled.clone()
    }

    fn name(&self, side: usize, row: u64) -> String {
        row_name(side, row, |role| self.text(side, row, role))
    }
}

impl EarlierTable {
    pub fn row(&self, number: u64) -> Option<&EarlierRow> {
        Some(&self.rows[self.rows.binary_search_by_key(&number, |row| row.number).ok()?])
    }

    pub fn column(&self, role: Role) -> Option<usize> {
        self.roles[role as usize]
    }

    fn read(sheet: &SavedSheet) -> Option<EarlierTable> {
        let (fixed, rest) = sheet.headings.split_at_checked(COLUMNS.len())?;
        let [reconciled, origin, own @ ..] = rest else { return None };
        if fixed != COLUMNS {
            return None;
        }
        let file = origin.strip_prefix(ORIGIN.trim_end())?.trim_start().into();
        let reconciled = reconciled.strip_prefix(RECONCILED)?;
        let is_book = reconciled.starts_with(AS_BOOKS);
        let currency = Currency::parse(reconciled.trim_start_matches(AS_BOOKS).trim_start());
        let mut table = EarlierTable { file, currency, is_book, ..EarlierTable::default() };
        for (column, heading) in own.iter().enumerate() {
            let (roles, name) = heading.split_once(':')?;
            for role in roles.split_whitespace() {
                match ROLES.iter().position(|&it| it == role) {
                    Some(role) => table.roles[role] = Some(column),
                    None => table.debit_and_credit[SIDES.iter().position(|&it| it == role)?] = Some(column),
                }
            }
            table.names.push(name.into());
        }
        for line in sheet.lines() {
            let [number, fingerprint, state, found, amount, reconciled, origin] =
                std::array::from_fn(|column| sheet.text(line, column));
            let state = match &*state {
                "" => RowState::Unsettled,
                "confirmed" => RowState::Confirmed(found.parse().ok()?),
                "accepted" => RowState::Accepted(found.parse().ok()?),
                _ => return None,
            };
            let cells =
                (COLUMNS.len() + 2..sheet.headings.len()).map(|column| decode(&sheet.text(line, column)));
            table.rows.push(EarlierRow {
                number: number.parse().ok()?,
                fingerprint: fingerprint.into_owned(),
                state,
                amount: amount.parse().ok()?,
                reconciled: reconciled.parse().ok()?,
                origin: origin.into_owned(),
                cells: cells.collect::<Option<_>>()?,
            });
        }
        table.rows.sort_by_key(|row| row.number);
        table.rows.is_sorted_by(|a, b| a.number < b.number).then_some(table)
    }
}
