//! Chooses the columns of dates, parties and references that the request does not name.
//!
//! Names are hints, and the cells decide: the party is the pair of columns whose names agree, and the
//! reference is the pair in which one quotes the other. So headings in any language will do.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use ksum::{Error, Number};
use ksum_reconcile::{count_named_payments, count_quoting_payments};
use serde::Serialize;

use super::pair::{ITEMS, PAYMENTS, Pair};
use super::request::ReconcileRequest;
use super::tables::Tables;
use crate::read::HeadingHint::{self, DueDate, Memo, Name, Party, Reference, ValueDate};
use crate::read::{ColumnKind, Table};

/// Only this many columns of text are compared, those with telling names first.
const MAX_COMPARED_COLUMNS: usize = 12;
/// About this many payments are looked at.
const SAMPLED_PAYMENTS: usize = 500;

/// The columns of each table.
#[derive(Clone, Debug, Serialize)]
pub struct Columns {
    /// `None` for one ledger.
    pub payments: Option<FileColumns>,
    /// Those of the open items, or of the one ledger.
    pub items: FileColumns,
}

/// The columns of one table.
#[derive(Clone, Debug, Serialize)]
pub struct FileColumns {
    /// What messages call the table.
    pub file: String,
    /// The names of all its columns.
    pub names: Vec<String>,
    /// Set by the option `column`.
    pub amount: Choice,
    /// Set by the option `date`.
    pub date: Choice,
    /// Set by the option `by`.
    pub party: Choice,
    /// Set by the option `reference`.
    pub reference: Choice,
}

/// The column that serves one purpose.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Choice {
    /// Its name, or `None` if no column does.
    pub name: Option<String>,
    /// What selects it in an option.
    pub selector: Option<String>,
    /// Whether the user must choose before a run.
    pub unclear: bool,
    /// The selectors of the columns that could serve, likeliest first.
    pub candidates: Vec<String>,
    #[serde(skip)]
    pub(super) column: Option<usize>,
}

impl Columns {
    pub(super) fn side(&self, side: usize) -> &FileColumns {
        self.payments.as_ref().filter(|_| side == PAYMENTS).unwrap_or(&self.items)
    }
}

/// A choice in the making.
#[derive(Clone, Copy, PartialEq)]
enum Pick {
    Open,
    Column(usize),
    Nothing,
    Unclear,
}

/// One table, as far as choosing needs it.
struct Survey<'a> {
    table: &'a Table,
    /// The columns that may hold names or references, and their cells.
    texts: Vec<(usize, Vec<Cow<'a, str>>)>,
}

impl ReconcileRequest {
    /// The columns that a run would use. It fails only if the request names a column that does not exist.
    pub fn choose(&self, tables: &Tables) -> Result<Columns, Error> {
        let (mut dates, mut parties) = (named(&self.date, tables)?, named(&self.by, tables)?);
        let mut references = named(&self.reference, tables)?;
        let survey =
            |side: usize, table, most_rows| Survey::new(table, [parties[side], references[side]], most_rows);
        let items = survey(ITEMS, &tables.items, usize::MAX);
        let payments = tables.payments.as_ref().map(|table| survey(PAYMENTS, table, SAMPLED_PAYMENTS));
        for (side, table) in tables.each() {
            dates[side] = if dates[side] == Pick::Open { date_column(table) } else { dates[side] };
        }
        if let Some(payments) = &payments {
            parties = party_columns([payments, &items], parties, references);
            references = reference_columns([payments, &items], references, parties);
        } else {
            references[ITEMS] = group_column(&items, references[ITEMS], parties[ITEMS]);
            let named = items.named(&[Party]).filter(|&it| Pick::Column(it) != references[ITEMS]).collect();
            parties[ITEMS] = if parties[ITEMS] == Pick::Open { only(named) } else { parties[ITEMS] };
        }
        let described = |side: usize, survey: &Survey| {
            let mut columns = survey.describe(dates[side], parties[side], references[side]);
            if let (Some(sides), Some(_)) = (survey.table.debit_and_credit(), &columns.amount.name) {
                let [debit, credit] = sides.map(|it| it.map_or("an empty column", |it| &columns.names[it]));
                columns.amount.name = Some(format!("{credit} less {debit}"));
                columns.amount.selector = None;
            }
            columns
        };
        Ok(Columns { payments: payments.map(|it| described(PAYMENTS, &it)), items: described(ITEMS, &items) })
    }
}

/// What the request says. One name that only one table has leaves the other's column open.
fn named(pair: &Option<Pair>, tables: &Tables) -> Result<[Pick; 2], Error> {
    let mut picks = [Pick::Open; 2];
    let Some(pair) = pair else { return Ok(picks) };
    let is_anywhere = |name: &str| tables.each().any(|(_, table)| table.column(name).is_ok());
    for (side, table) in tables.each() {
        let Some(name) = pair.side(side) else { continue };
        picks[side] = match table.column(name) {
            Ok(column) => Pick::Column(column),
            Err(_) if name.eq_ignore_ascii_case("none") => Pick::Nothing,
            Err(_) if pair.shared().is_some_and(is_anywhere) => Pick::Open,
            Err(error) => return Err(error.into()),
        };
    }
    Ok(picks)
}

fn only(columns: Vec<usize>) -> Pick {
    match columns[..] {
        [] => Pick::Nothing,
        [column] => Pick::Column(column),
        _ => Pick::Unclear,
    }
}

fn columns_of_kind(table: &Table, kinds: &[ColumnKind]) -> Vec<usize> {
    (0..table.column_names().len()).filter(|&column| kinds.contains(&table.column_kind(column))).collect()
}

/// The day on which a thing was booked counts, and not when it falls due or earns interest.
fn date_column(table: &Table) -> Pick {
    let mut columns = columns_of_kind(table, &[ColumnKind::Dates]);
    let name = |column: usize| &table.column_names()[column];
    let tests: [&dyn Fn(usize) -> bool; 3] =
        [&|column| !DueDate.is_in(name(column)), &|column| !ValueDate.is_in(name(column)), &|column| {
            name(column).eq_ignore_ascii_case("date")
        }];
    for test in tests {
        if columns.iter().any(|&column| test(column)) {
            columns.retain(|&column| test(column));
        }
    }
    columns.dedup_by(|a, b| table.texts(*a) == table.texts(*b));
    only(columns)
}

/// The pair of columns in which the most payments name one of the items' parties.
fn party_columns(surveys: [&Survey; 2], picks: [Pick; 2], references: [Pick; 2]) -> [Pick; 2] {
    if !picks.contains(&Pick::Open) {
        return picks;
    }
    let [payers, parties] =
        [PAYMENTS, ITEMS].map(|side| surveys[side].offered(picks[side], references[side]));
    let is_named =
        |side: usize, column| picks[side] != Pick::Open || surveys[side].is_named(column, &[Party, Name]);
    let texts: Vec<Vec<&str>> = payers.iter().map(|&column| surveys[PAYMENTS].filled(column)).collect();
    let mut best = None;
    for &party in &parties {
        let mut names = surveys[ITEMS].filled(party);
        let cells = names.len();
        names.sort_unstable();
        names.dedup();
        // Not a currency or a status, which has few values, nor an invoice number, which never repeats.
        let looks_like_parties =
            names.len() > 3 && 5 * names.len() <= 4 * cells && names.iter().any(|it| it.len() > 3);
        if !is_named(ITEMS, party) && !looks_like_parties {
            continue;
        }
        for ((&payer, texts), count) in payers.iter().zip(&texts).zip(count_named_payments(&texts, &names)) {
            let hints = usize::from(is_named(PAYMENTS, payer)) + usize::from(is_named(ITEMS, party));
            if count > 0
                && (hints == 2 || 2 * count > texts.len())
                && best.is_none_or(|(score, _)| (hints, count) > score)
            {
                best = Some(((hints, count), [Pick::Column(payer), Pick::Column(party)]));
            }
        }
    }
    let is_hinted = |side: usize, columns: &[usize]| columns.iter().any(|&column| is_named(side, column));
    match (best, picks) {
        (Some((_, pair)), _) => pair,
        (None, [Pick::Open, Pick::Column(_)]) if !is_hinted(PAYMENTS, &payers) => {
            [Pick::Nothing, picks[ITEMS]]
        }
        // A payout covers the sales of many customers, so the items' party alone is not used.
        _ if !is_hinted(PAYMENTS, &payers) => [Pick::Nothing; 2],
        (None, [Pick::Open, _]) if !is_hinted(ITEMS, &parties) => [Pick::Nothing; 2],
        _ => picks.map(|pick| if pick == Pick::Open { Pick::Unclear } else { pick }),
    }
}

/// The pair of columns in which the most payments quote an item.
fn reference_columns(surveys: [&Survey; 2], picks: [Pick; 2], parties: [Pick; 2]) -> [Pick; 2] {
    if !picks.contains(&Pick::Open) {
        return picks;
    }
    let (payments, items) = (surveys[PAYMENTS], surveys[ITEMS]);
    // A bank may put the payer and the quotes in one column.
    let mut memos = payments.offered(picks[PAYMENTS], Pick::Nothing);
    // The payments' own numbers may run through the same range as the items'.
    memos.retain(|&it| {
        picks[PAYMENTS] != Pick::Open || payments.is_named(it, &[Memo, Reference]) || !payments.is_serial(it)
    });
    let numbers = items.offered(picks[ITEMS], parties[ITEMS]);
    let texts: Vec<Vec<&str>> = memos.iter().map(|&column| payments.filled(column)).collect();
    let mut best = None;
    for &number in &numbers {
        let references = items.filled(number);
        let is_named = picks[ITEMS] != Pick::Open || items.is_named(number, &[Reference]);
        let with_digits = references.iter().filter(|it| it.contains(|c: char| c.is_ascii_digit())).count();
        if !is_named && 2 * with_digits <= references.len() {
            continue;
        }
        for (&memo, count) in memos.iter().zip(count_quoting_payments(&texts, &references)) {
            let score = count
                * (1 + usize::from(is_named))
                * (1 + usize::from(payments.is_named(memo, &[Memo, Reference])));
            if score > best.map_or(0, |(score, _)| score) {
                best = Some((score, [Pick::Column(memo), Pick::Column(number)]));
            }
        }
    }
    // With no exact quotes there may still be mistyped ones, and the items' numbers make the reasons clearer.
    let likeliest = |side: usize, columns: &[usize], hints: &[HeadingHint]| {
        let mut columns = columns.iter().copied();
        let named =
            columns.clone().find(|&it| picks[side] != Pick::Open || surveys[side].is_named(it, hints));
        named
            .or_else(|| columns.find(|&it| side == ITEMS && items.is_serial(it)))
            .map_or(Pick::Nothing, Pick::Column)
    };
    best.map_or_else(
        || [likeliest(PAYMENTS, &memos, &[Memo, Reference]), likeliest(ITEMS, &numbers, &[Reference])],
        |it| it.1,
    )
}

/// In one ledger: the column by whose values the most rows add up to zero.
fn group_column(ledger: &Survey, pick: Pick, party: Pick) -> Pick {
    let (Pick::Open, Ok(amounts)) = (pick, ledger.table.amounts()) else { return pick };
    let mut best = None;
    for (column, cells) in ledger.texts.iter().filter(|(column, _)| Pick::Column(*column) != party) {
        let mut groups: HashMap<&str, (usize, Number)> = HashMap::new();
        for (cell, amount) in cells.iter().zip(amounts).filter(|(cell, _)| !cell.trim().is_empty()) {
            let group = groups.entry(cell.trim()).or_default();
            *group = (group.0 + 1, &group.1 + amount);
        }
        let balanced = groups.values().filter(|(rows, sum)| *rows > 1 && sum.is_zero()).count();
        let is_named = ledger.is_named(*column, &[Reference]);
        let is_telling = !ledger.is_named(*column, &[Party]) && balanced >= 3 && 3 * balanced >= groups.len();
        let score = (balanced * (1 + usize::from(is_named)), is_named);
        if (is_named || is_telling) && best.is_none_or(|(best, _)| score > best) {
            best = Some((score, *column));
        }
    }
    best.map_or(Pick::Nothing, |(_, column)| Pick::Column(column))
}

impl<'a> Survey<'a> {
    fn new(table: &'a Table, named: [Pick; 2], most_rows: usize) -> Self {
        // Under a telling name, what looks like amounts is numbers of customers or documents.
        let hinted = |column: usize| {
            [Party, Name, Reference, Memo].iter().any(|it| it.is_in(&table.column_names()[column]))
        };
        let is_whole =
            |column: usize| (0..table.len()).all(|row| !table.text(row, column).contains(['.', ',']));
        let mut columns: Vec<usize> = (0..table.column_names().len())
            .filter(|&column| match table.column_kind(column) {
                _ if named.contains(&Pick::Column(column)) => true,
                ColumnKind::Text | ColumnKind::Identifiers => true,
                ColumnKind::Amounts => {
                    Some(column) != table.amount_column() && hinted(column) && is_whole(column)
                }
                _ => false,
            })
            .collect();
        columns.sort_by_key(|&column| (!named.contains(&Pick::Column(column)), !hinted(column)));
        let texts = columns.into_iter().take(MAX_COMPARED_COLUMNS).map(|column| {
            let mut cells = table.texts(column);
            if cells.len() > most_rows {
                // Sorted first, so that the sample does not depend on the order of the rows.
                cells.sort_unstable();
                cells = cells.into_iter().step_by(table.len() / most_rows).collect();
            }
            (column, cells)
        });
        Survey { table, texts: texts.collect() }
    }

    fn is_named(&self, column: usize, hints: &[HeadingHint]) -> bool {
        hints.iter().any(|hint| hint.is_in(&self.table.column_names()[column]))
    }

    fn named(&self, hints: &[HeadingHint]) -> impl Iterator<Item = usize> {
        self.texts.iter().map(|&(column, _)| column).filter(move |&column| self.is_named(column, hints))
    }

    /// The columns that `pick` leaves possible, other than one that is `taken`.
    fn offered(&self, pick: Pick, taken: Pick) -> Vec<usize> {
        let is_offered = |it: Pick| if pick == Pick::Open { it != taken } else { it == pick };
        self.texts
            .iter()
            .map(|&(column, _)| column)
            .filter(|&column| is_offered(Pick::Column(column)))
            .collect()
    }

    fn filled(&self, column: usize) -> Vec<&str> {
        let cells = self.texts.iter().filter(|it| it.0 == column).flat_map(|(_, cells)| cells);
        cells.map(|cell| cell.trim()).filter(|cell| !cell.is_empty()).collect()
    }

    /// Whether the column numbers the rows: each has its own single word with a digit in it.
    fn is_serial(&self, column: usize) -> bool {
        let cells = self.table.texts(column);
        let is_number =
            |cell: &Cow<str>| cell.contains(|c: char| c.is_ascii_digit()) && !cell.trim().contains(' ');
        cells.iter().all(is_number) && cells.iter().collect::<HashSet<_>>().len() == cells.len()
    }

    fn describe(&self, date: Pick, party: Pick, reference: Pick) -> FileColumns {
        let table = self.table;
        let choice = |pick: Pick, mut candidates: Vec<usize>, hints: &[HeadingHint]| {
            let column = if let Pick::Column(column) = pick { Some(column) } else { None };
            candidates.sort_by_key(|&it| (Some(it) != column, !self.is_named(it, hints)));
            Choice {
                name: column.map(|column| table.column_names()[column].clone()),
                selector: column.map(|column| table.column_selector(column)),
                unclear: pick == Pick::Unclear,
                candidates: candidates.into_iter().map(|column| table.column_selector(column)).collect(),
                column,
            }
        };
        let amount = table.amount_column().map_or(Pick::Unclear, Pick::Column);
        let texts = || self.offered(Pick::Open, Pick::Nothing);
        FileColumns {
            file: table.name().into(),
            names: table.column_names().to_vec(),
            amount: choice(amount, columns_of_kind(table, &[ColumnKind::Amounts]), &[]),
            date: choice(date, columns_of_kind(table, &[ColumnKind::Dates]), &[]),
            party: choice(party, texts(), &[Party, Name]),
            reference: choice(reference, texts(), &[Reference, Memo]),
        }
    }
}
