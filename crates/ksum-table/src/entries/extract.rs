//! Reads the chosen columns row by row, and accounts for every row that gives no value.

use ksum::internal::{MessageKind, quoted};
use ksum::{Message, Number, Setting, Sign};

use super::amount_columns::AmountColumns;
use super::body::Body;
use super::cells::CellReader;
use super::currency;
use super::filter::Filter;
use super::labels::{self, Label};
use super::shape::{CLOSING_ROWS, Shape};
use super::signs::{SignColumn, SignFault, note_on_sign_column};
use super::totals::{Candidate, Totals};
use crate::amount::{DebitOrCredit, Reading, Unit, round};
use crate::error::{ReadError, Result, row_note};
use crate::grid::{Cell, CellKind, Row};
use crate::names::is_label;
use crate::options::{Purpose, ReadOptions};

/// The entries that count: their amounts, their positions in the grid, and their numbers in the file.
pub(super) struct Extracted {
    pub(super) numbers: Vec<Number>,
    pub(super) records: Vec<usize>,
    pub(super) rows: Vec<u64>,
}

/// One row's amount.
struct RowAmount {
    value: Number,
    /// The unit of each cell that was read.
    units: [Option<Option<Unit>>; 2],
    side: Option<DebitOrCredit>,
    /// The debit and the credit, if there are both.
    both_sides: Option<Box<[Number; 2]>>,
    fault: Option<SignFault>,
}

/// Gives each row's signed amount, and checks the rows that count against each other.
struct AmountReader<'a> {
    source: AmountColumns,
    cells: CellReader,
    signs: Option<SignColumn<'a>>,
    debits_are_signed: bool,
    currency_column: Option<u32>,
    /// The last text in that column, which needs no second check.
    last_currency: &'a str,
    /// The rows whose amount is marked `CR`, and whether any is marked `DR` or has no mark.
    credit_rows: Vec<u64>,
    has_debit_marks: bool,
    has_unmarked: bool,
}

pub(super) fn extract(
    body: &Body,
    source: AmountColumns,
    options: &ReadOptions,
    purpose: Purpose,
    notes: &mut Vec<Message>,
) -> Result<Extracted> {
    let mut reader = AmountReader::new(body, source, options, notes)?;
    let mut filter = Filter::new(body, source, options)?;
    let end = body.end_after(&source.columns());
    let shape = Shape::of(body, source, end);
    let closing = closing_start(body, source, &shape, end);
    let mut totals = Totals::new(options.all_rows);
    // Totals are sums of all the entries, so those that the user does not want are dropped only at the end.
    let capacity = body.grid.row_count();
    let (mut numbers, mut records, mut is_wanted) =
        (Vec::with_capacity(capacity), Vec::with_capacity(capacity), Vec::with_capacity(capacity));
    let (mut empty, mut headings, mut has_two_sided_entries) = (Vec::new(), Vec::new(), false);
    for row in body.all_rows() {
        let (cells, is_in_view) = (source.cells(row), body.includes(row.number()));
        let is_empty = cells.iter().all(Option::is_none);
        if is_empty || is_heading(body, row, &cells) {
            if is_empty { &mut empty } else { &mut headings }.extend(is_in_view.then_some(row.number()));
            continue;
        }
        let amount = reader.read(row, cells);
        let value = amount.as_ref().ok().map(|amount| &amount.value);
        if purpose == Purpose::Sum {
            let label = labels::of_row(row, end);
            let both_sides = amount.as_ref().ok().and_then(|amount| amount.both_sides.as_deref());
            let candidate = Candidate {
                row,
                label,
                is_unusual: shape.is_unusual(row),
                is_label_for_date: label.is_some_and(|(_, cell)| Some(cell.column) == shape.date_column),
                value,
                is_words: value.is_none()
                    && cells.iter().flatten().all(|cell| cell.kind == CellKind::Text && is_label(cell.text)),
                both_sides: both_sides.filter(|_| !has_two_sided_entries),
                above: &numbers,
                records: &records,
                is_closing: row.index >= closing,
            };
            if totals.leaves_out(&candidate) {
                continue;
            }
            has_two_sided_entries |= both_sides.is_some();
        }
        let rounded = options
            .round
            .filter(|_| !options.filters.is_empty())
            .and_then(|places| Some(round(value?, places)));
        let counts = is_in_view && filter.passes(row, rounded.as_ref().or(value))?;
        match amount {
            Ok(amount) => {
                if counts {
                    reader.count(row, &amount)?;
                }
                numbers.push(amount.value);
                records.push(row.index);
                is_wanted.push(counts);
            }
            Err(error) if counts => return Err(error),
            Err(_) => {}
        }
    }
    let row_of = |position: usize| body.grid.row(records[position]).number();
    totals.leading_totals(&numbers, row_of).into_iter().for_each(|position| is_wanted[position] = false);
    if purpose == Purpose::Sum && !options.all_rows && (body.header.is_some() || shape.date_column.is_some())
    {
        totals.note_last_sums(&numbers, row_of);
    }
    let entries = numbers.len();
    let has_signs = numbers.iter().any(|number| number.sign() == Sign::Negative);
    let all_records =
        (purpose == Purpose::Sum && !has_signs && reader.signs.is_none()).then(|| records.clone());
    keep(&mut numbers, &is_wanted);
    keep(&mut records, &is_wanted);
    if numbers.is_empty() {
        return Err(match entries > 0 && !options.filters.is_empty() {
            true => filter.nothing_passes(body),
            false => {
                ReadError::new(format_args!("column {} holds no numbers", body.describe(source.columns()[0])))
                    .of_kind(MessageKind::NoNumbers)
            }
        });
    }
    if let Some(places) = options.round {
        numbers.iter_mut().for_each(|number| *number = round(number, places));
    }
    let rows: Vec<u64> = records.iter().map(|&index| body.grid.row(index).number()).collect();
    notes.extend(reader.finish(body, options, has_signs)?);
    notes.extend(notes_on_empty_cells(body, source, empty));
    notes.extend(note_on_doubtful_zeros(body, source, &rows));
    notes.extend(row_note(MessageKind::Headings, &headings, "left out, with only headings"));
    notes.extend(totals.notes(|row| body.includes(row), &rows));
    if let (Some(records), AmountColumns::Column(_)) = (all_records, source) {
        notes.extend(note_on_sign_column(body, source, &records));
    }
    if !options.filters.is_empty() || options.rows.is_some() || options.visible {
        let text = format!(
            "{} of the {entries} rows with an amount {} selected",
            rows.len(),
            if rows.len() == 1 { "is" } else { "are" }
        );
        notes.push(Message::of(MessageKind::Selection, text));
    }
    Ok(Extracted { numbers, records, rows })
}

fn keep<T>(items: &mut Vec<T>, is_wanted: &[bool]) {
    if is_wanted.contains(&false) {
        let mut is_wanted = is_wanted.iter();
        items.retain(|_| is_wanted.next() == Some(&true));
    }
}

impl<'a> AmountReader<'a> {
    fn new(
        body: &Body<'a>,
        source: AmountColumns,
        options: &ReadOptions,
        notes: &mut Vec<Message>,
    ) -> Result<Self> {
        let all_cells = body
            .rows()
            .flat_map(|row| source.cells(row).into_iter().flatten().map(move |cell| (row.number(), cell)));
        let cells = CellReader::for_amounts(body, all_cells, options)?;
        let debits_are_signed = match source {
            AmountColumns::Column(_) => false,
            AmountColumns::Difference { debit, credit } => {
                has_signed_debits(body, [debit, credit], cells.clone(), notes)
            }
        };
        let sign_column = options.sign_column.as_ref().map(|wanted| body.find(wanted)).transpose()?;
        if sign_column.is_some_and(|column| source.columns().contains(&column)) {
            let message = Message::of(MessageKind::Conflict, "").then_setting(Setting::named("sign_column"));
            return Err(message.then(" names the column of the amounts").into());
        }
        Ok(AmountReader {
            source,
            cells,
            signs: sign_column.map(|column| SignColumn::new(column, options.negative.as_deref())),
            debits_are_signed,
            currency_column: currency::column_for(body, source.columns()[0]),
            last_currency: "",
            credit_rows: Vec::new(),
            has_debit_marks: false,
            has_unmarked: false,
        })
    }

    fn read(&mut self, row: Row<'a>, cells: [Option<Cell>; 2]) -> Result<RowAmount> {
        let mut read = |cell: Option<Cell>| cell.map(|cell| self.cells.read(row.number(), cell)).transpose();
        let (first, second) = (read(cells[0])?, read(cells[1])?);
        let units = [&first, &second].map(|reading| reading.as_ref().map(|reading| reading.unit));
        let Reading { mut value, side, .. } = first.unwrap_or_default();
        if let AmountColumns::Column(_) = self.source {
            let fault = self.signs.as_mut().and_then(|signs| signs.apply(row, &mut value));
            return Ok(RowAmount { value, units, side, both_sides: None, fault });
        }
        let (debit, credit) = (value, second.unwrap_or_default().value);
        let value = if self.debits_are_signed { &credit + &debit } else { &credit - &debit };
        let both_sides = (!debit.is_zero() && !credit.is_zero()).then(|| Box::new([debit, credit]));
        Ok(RowAmount { value, units, side: None, both_sides, fault: None })
    }

    /// Checks a row that counts.
    fn count(&mut self, row: Row<'a>, amount: &RowAmount) -> Result<()> {
        for unit in amount.units.into_iter().flatten() {
            self.cells.check_unit(row.number(), unit)?;
        }
        let currency = self.currency_column.and_then(|column| row.cell(column));
        if let Some(currency) = currency.filter(|cell| cell.text != self.last_currency) {
            self.last_currency = currency.text;
            if let Some(unit) =
                Unit::parse(&currency.text.to_uppercase()).or_else(|| Unit::parse(currency.text))
            {
                self.cells.check_unit(row.number(), Some(unit))?;
            }
        }
        match amount.side {
            Some(DebitOrCredit::Credit) => self.credit_rows.push(row.number()),
            Some(DebitOrCredit::Debit) => self.has_debit_marks = true,
            None => self.has_unmarked = true,
        }
        self.signs.as_mut().zip(amount.fault).map_or(Ok(()), |(signs, fault)| signs.report(row, fault))
    }

    /// The error for unknown marks, or else the notes on marks, units and decimals.
    fn finish(self, body: &Body, options: &ReadOptions, has_signs: bool) -> Result<Vec<Message>> {
        self.signs.iter().try_for_each(|signs| signs.check(body))?;
        let has_seen_negative =
            self.cells.has_seen_negative || self.signs.as_ref().is_some_and(SignColumn::has_seen_negative);
        let note = match &options.negative {
            Some(mark) if !has_seen_negative => {
                let note = Message::of(
                    MessageKind::UnusedMark,
                    format_args!("no amount has the mark {} that ", quoted(mark)),
                );
                Some(note.then_setting(Setting::named("negative")).then(" names"))
            }
            // On an invoice or a card statement, `CR` marks the few amounts that go the other way.
            None if self.signs.is_none() && self.has_unmarked && !self.has_debit_marks && !has_signs => {
                row_note(
                    MessageKind::CreditMark,
                    &self.credit_rows,
                    "marked CR, and read as positive like the amounts with no mark",
                )
                .map(|note| note.with_remedy("make CR negative with", Setting::to("negative", "CR")))
            }
            _ => None,
        };
        Ok(self.cells.into_notes().into_iter().chain(note).collect())
    }
}

/// How many entries of a column are negative, and how many positive. A total or a balance may have any sign.
fn count_signs(body: &Body, column: u32, reader: &mut CellReader) -> (usize, usize) {
    let (source, end) = (AmountColumns::Column(column), body.end_after(&[column]));
    let shape = Shape::of(body, source, end);
    let closing = closing_start(body, source, &shape, end);
    let is_entry = |row: Row| {
        !(row.index >= closing && shape.is_unusual(row))
            && labels::of_row(row, end).is_none_or(|(label, _)| label <= Label::PossibleTotal)
    };
    let entries =
        body.all_rows().filter_map(|row| Some((row, row.cell(column)?))).filter(|&(row, _)| is_entry(row));
    let signs = entries
        .filter_map(|(row, cell)| reader.read(row.number(), cell).ok())
        .map(|reading| reading.value.sign());
    signs.fold((0, 0), |(negative, positive), sign| {
        (negative + usize::from(sign == Sign::Negative), positive + usize::from(sign == Sign::Positive))
    })
}

/// Some banks write every debit with a minus. To subtract those would turn them into credits.
fn has_signed_debits(
    body: &Body,
    columns: [u32; 2],
    mut reader: CellReader,
    notes: &mut Vec<Message>,
) -> bool {
    let [debits, credits] = columns.map(|column| count_signs(body, column, &mut reader));
    let are_signed = matches!(debits, (1.., 0));
    notes.extend(are_signed.then(|| {
        Message::of(MessageKind::SignedDebits, "every debit is negative already, so each keeps its sign")
    }));
    for (side, (negative, positive)) in
        [("debits", if are_signed { (0, 0) } else { debits }), ("credits", credits)]
    {
        if negative > positive {
            let text = format!("most {side} are negative; each value is still the credit less the debit");
            notes.push(
                Message::of(MessageKind::NegativeSide, text)
                    .with_remedy("read one side as it is written with", Setting::named("column")),
            );
        }
    }
    are_signed
}

/// Where the closing rows start: the last row with an amount, and the rows just above it that have a
/// label or an unusual shape.
fn closing_start(body: &Body, source: AmountColumns, shape: &Shape, end: u32) -> usize {
    let mut rows = body.all_rows().rev().filter(|&row| source.is_filled(row)).enumerate().peekable();
    let last = rows.peek().map_or(0, |(_, row)| row.index);
    let is_closing = |&(count, row): &(usize, Row)| {
        labels::of_row(row, end).is_some() || (count < CLOSING_ROWS && shape.is_unusual(row))
    };
    rows.take_while(is_closing).last().map_or(last, |(_, row)| row.index)
}

/// The header again, as at the top of a page, or a row of units just under it.
fn is_heading(body: &Body, row: Row, cells: &[Option<Cell>; 2]) -> bool {
    let Some(header) = body.header else { return false };
    let is_unit = |cell: &Cell| {
        let inside = cell.text.strip_prefix(['(', '[']).and_then(|rest| rest.strip_suffix([')', ']']));
        Unit::parse(inside.unwrap_or(cell.text).trim_start_matches("in ")).is_some()
    };
    row.joined_text() == header.joined_text()
        || (row.index == header.index + 1 && !row.has_number() && cells.iter().flatten().all(is_unit))
}

fn note_on_doubtful_zeros(body: &Body, source: AmountColumns, kept: &[u64]) -> Option<Message> {
    let columns = source.columns();
    let counts = |(row, column): &&(u64, u32)| columns.contains(column) && kept.binary_search(row).is_ok();
    let mut rows: Vec<u64> = body.grid.doubtful_zeros.iter().filter(counts).map(|&(row, _)| row).collect();
    rows.dedup();
    let advice = "if it was never calculated, open the file in a spreadsheet, recalculate it and save it";
    row_note(MessageKind::DoubtfulFormula, &rows, format_args!("a formula has the stored value 0; {advice}"))
}

/// The notes on rows with no amount, and on those whose amount lies under a merged cell.
fn notes_on_empty_cells(
    body: &Body,
    source: AmountColumns,
    mut empty: Vec<u64>,
) -> impl Iterator<Item = Message> {
    let (columns, first_row) = (source.columns(), body.header.map_or(0, |header| header.number() + 1));
    let is_amount =
        |&&(row, column): &&(u64, u32)| row >= first_row && columns.contains(&column) && body.includes(row);
    let mut covered: Vec<u64> = body.grid.covered.iter().filter(is_amount).map(|&(row, _)| row).collect();
    covered.sort_unstable();
    covered.dedup();
    empty.retain(|row| covered.binary_search(row).is_err());
    let notes = [
        row_note(MessageKind::NoAmount, &empty, "left out, with no amount"),
        row_note(
            MessageKind::MergedCell,
            &covered,
            "a merged cell hides a value in the column of amounts; that value is left out",
        ),
    ];
    notes.into_iter().flatten()
}
