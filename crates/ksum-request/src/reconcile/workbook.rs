//! Writes a report as a workbook of five sheets, or as one CSV table.

use std::io::Write;

use ksum::internal::MessageKind;
use ksum::{Error, Number};
use ksum_reconcile::{Rule, Status};

use super::columns::{Choice, FileColumns};
use super::decisions::{ACCEPT_COLUMN, REVIEW_SHEET, key_cells, key_column};
use super::notes::columns_in_words;
use super::pair::{ITEMS, PAYMENTS};
use super::report::{Alternative, Report};
use super::rows::{HELD_BACK, Rows};
use super::tables::Tables;
use crate::read::{Field, Heading, OutputFormat, TableWriter};

/// The columns of the two sheets, separated by commas. One ledger lacks those with a `*`.
const MATCH_COLUMNS: &str = "Match,Status,Rule,*Side,Row,Date,Party,Reference,*Payment,*Item,*Deduction";
const REVIEW_COLUMNS: &str =
    "Status,Amount,Date,Party,*Payment,Items,*Deduction,Confidence %,Match,*Payment rows,Item rows";
/// The last column of both, where its long text can run on to the right.
const REASON: &str = "Reason";
/// With more rows than this, only their references fit in a cell of the Review sheet.
const ROWS_WITH_AMOUNTS: usize = 3;
/// A cell of the Review sheet names this many rows of a match.
const LISTED_ROWS: usize = 12;
/// Longer texts are cut short there, which keeps each cell within a spreadsheet's limit.
const LISTED_LETTERS: usize = 200;

impl Report {
    /// Writes the result for the `tables` that it came from. `command` is how it was asked for, and `notes`
    /// are [`Report::notes`] in the front end's words. A CSV file gets one line for each row of the input.
    pub fn write<W: Write>(
        &self,
        tables: &Tables,
        command: &str,
        notes: &[String],
        writer: &mut TableWriter<W>,
    ) -> Result<(), Error> {
        let sheets = Sheets { report: self, rows: Rows::of(tables) };
        if writer.format() == OutputFormat::Csv {
            return sheets.write_matches(writer, true);
        }
        sheets.write_summary(writer, command, notes)?;
        sheets.write_matches(writer, false)?;
        sheets.write_review(writer)?;
        sheets.write_left_over(writer, "Unmatched payments", PAYMENTS, &self.unmatched_payments)?;
        sheets.write_left_over(writer, "Open items", ITEMS, &self.open_items)
    }
}

struct Sheets<'a> {
    report: &'a Report,
    rows: [Option<Rows<'a>>; 2],
}

/// One line of the Review sheet.
struct ReviewLine<'a> {
    status: &'static str,
    accept: &'static str,
    /// Its number on the Matches sheet.
    number: Option<u64>,
    rows: [&'a [u64]; 2],
    /// A rejected match has none.
    explanation: Option<&'a Alternative>,
}

impl<'a> ReviewLine<'a> {
    fn new(status: &'static str, explanation: &'a Alternative) -> Self {
        let rows = [&explanation.payments[..], &explanation.items[..]];
        ReviewLine { status, accept: "", number: None, rows, explanation: Some(explanation) }
    }
}

impl<'a> Sheets<'a> {
    fn is_ledger(&self) -> bool {
        self.rows[PAYMENTS].is_none()
    }

    fn headings(&self, columns: &'static str) -> impl Iterator<Item = &'static str> {
        let wanted = columns.split(',').filter(|name| !(self.is_ledger() && name.starts_with('*')));
        wanted.map(|name| name.trim_start_matches('*'))
    }

    /// The table of one side, and the position in it of a row that the report names.
    fn locate(&self, side: usize, row: u64) -> (&Rows<'a>, usize) {
        let rows = self.rows[side].as_ref().expect("the report came from these tables");
        (rows, rows.position(row).expect("the report came from these tables"))
    }

    fn amount(&self, side: usize, row: u64) -> &'a Number {
        &self.report.amounts[side][self.locate(side, row).1]
    }

    fn field(&self, side: usize, row: u64, choice: fn(&FileColumns) -> &Choice) -> Field<'a> {
        let (rows, position) = self.locate(side, row);
        choice(self.report.columns.side(side))
            .column
            .map_or(Field::Empty, |column| rows.table.field(position, column))
    }

    fn write_summary<W: Write>(
        &self,
        writer: &mut TableWriter<W>,
        command: &str,
        notes: &[String],
    ) -> Result<(), Error> {
        let report = self.report;
        writer.start_plain_sheet("Summary")?;
        let section = |writer: &mut TableWriter<W>, title: &str, lines: &[String]| {
            writer.write_row([])?;
            writer.write_bold_row([title.into()])?;
            lines.iter().try_for_each(|line| writer.write_row([line.as_str().into()]))
        };
        writer.write_bold_row([if report.complete {
            "Reconciliation"
        } else {
            "Reconciliation (incomplete)"
        }
        .into()])?;
        writer.write_row([report.verdict().into()])?;
        writer.write_row([])?;
        writer.write_bold_row(["Control totals", "Rows", "Amount"].map(Field::from))?;
        for line in report.summary() {
            let (count, amount) = (line.count.map(|count| count as u64).into(), line.amount.into());
            match line.is_total {
                true => writer.write_bold_row([line.label.into(), count, amount])?,
                false => writer.write_row([format!("    {}", line.label).into(), count, amount])?,
            }
        }
        let files = [
            ("Payments", report.columns.payments.as_ref()),
            (if self.is_ledger() { "Ledger" } else { "Items" }, Some(&report.columns.items)),
        ];
        let files = files.into_iter().filter_map(|(role, columns)| {
            columns.map(|columns| format!("{role}: {} ({})", columns.file, columns_in_words(columns)))
        });
        section(writer, "Files", &files.collect::<Vec<_>>())?;
        section(writer, "Command", &[command.into()])?;
        // The columns already stand beside the files.
        let is_repeated =
            |position: usize| report.notes.get(position).is_some_and(|it| it.is(MessageKind::ChosenColumns));
        let mut notes: Vec<String> =
            notes.iter().enumerate().filter(|it| !is_repeated(it.0)).map(|it| it.1.clone()).collect();
        notes.push(
            "A confirmed match is safe to post. A suggested one is the best explanation, and needs a look."
                .into(),
        );
        notes.push("On the Review sheet, write yes or no under Accept, save, and keep this workbook in the next run.".into());
        Ok(section(writer, "Notes", &notes)?)
    }

    /// One line for each row of each match, with the row's other columns at the end.
    fn write_matches<W: Write>(
        &self,
        writer: &mut TableWriter<W>,
        with_left_over: bool,
    ) -> Result<(), Error> {
        let report = self.report;
        let mut headings: Vec<String> = self.headings(MATCH_COLUMNS).map(String::from).collect();
        if self.is_ledger() {
            headings.push("Amount".into());
        }
        let mut is_other = [Vec::new(), Vec::new()];
        for (side, rows) in
            self.rows.iter().enumerate().filter_map(|(side, rows)| Some((side, rows.as_ref()?)))
        {
            let FileColumns { amount, date, party, reference, names, .. } = report.columns.side(side);
            for column in rows.columns() {
                is_other[side]
                    .push([amount, date, party, reference].iter().all(|it| it.column != Some(column)));
                if is_other[side].last() == Some(&true) {
                    let is_taken = headings
                        .iter()
                        .map(String::as_str)
                        .chain([REASON])
                        .any(|it| it.eq_ignore_ascii_case(&names[column]));
                    let owner = ["payments", "items"][side];
                    headings.push(if is_taken {
                        format!("{} ({owner})", names[column])
                    } else {
                        names[column].clone()
                    });
                }
            }
        }
        writer.start_sheet("Matches", headings.into_iter().chain([REASON.into()]))?;
        let mut write = |front: [Field; 3], side: usize, row: u64, first: Option<&Alternative>| {
            let (rows, position) = self.locate(side, row);
            let mut fields = Vec::from(front);
            fields.extend((!self.is_ledger()).then(|| ["payment", "item"][side].into()));
            fields.extend([
                row.into(),
                self.field(side, row, |it| &it.date),
                self.field(side, row, |it| &it.party),
            ]);
            fields.push(self.field(side, row, |it| &it.reference));
            if self.is_ledger() {
                fields.push(self.amount(side, row).into());
            } else {
                fields
                    .extend([PAYMENTS, ITEMS].map(|it| (it == side).then(|| self.amount(side, row)).into()));
                fields.push(first.map(|it| &it.deduction).filter(|it| !it.is_zero()).into());
            }
            let others = |side: usize| is_other[side].iter().filter(|&&it| it).map(|_| Field::Empty);
            fields.extend(others(PAYMENTS).filter(|_| side == ITEMS));
            fields.extend(rows.fields(position).zip(&is_other[side]).filter(|it| *it.1).map(|it| it.0));
            fields.extend(others(ITEMS).filter(|_| side == PAYMENTS));
            fields.push(first.map(|it| it.reason.as_str()).into());
            writer.write_row(fields)
        };
        for (number, found) in (1u64..).zip(&report.matches) {
            let rows = (found.chosen.payments.iter().map(|&row| (PAYMENTS, row)))
                .chain(found.chosen.items.iter().map(|&row| (ITEMS, row)));
            for (line, (side, row)) in rows.enumerate() {
                let front = [number.into(), word(found.status).into(), word(found.chosen.rule).into()];
                write(front, side, row, (line == 0).then_some(&found.chosen))?;
            }
        }
        let left_over =
            [(PAYMENTS, "unmatched", &report.unmatched_payments), (ITEMS, "open", &report.open_items)];
        for (side, status, rows) in left_over.into_iter().filter(|_| with_left_over) {
            rows.iter()
                .try_for_each(|&row| write([Field::Empty, status.into(), Field::Empty], side, row, None))?;
        }
        Ok(())
    }

    /// What awaits a decision, largest first, and then what was decided, so that it is kept again.
    fn review_cases(&self) -> Vec<Vec<ReviewLine<'a>>> {
        let report = self.report;
        let (mut cases, mut decided) = (Vec::new(), Vec::new());
        for (number, found) in (1..).zip(&report.matches) {
            let line = |status| ReviewLine { number: Some(number), ..ReviewLine::new(status, &found.chosen) };
            if found.status == Status::Suggested {
                let others = found.alternatives.iter().map(|it| ReviewLine::new("alternative", it));
                cases.push([line("suggested")].into_iter().chain(others).collect::<Vec<_>>());
            } else if found.chosen.rule == Rule::Accepted {
                decided.push(vec![ReviewLine { accept: "yes", ..line("accepted") }]);
            }
        }
        cases.extend(
            report
                .ambiguous
                .iter()
                .map(|it| it.alternatives.iter().map(|it| ReviewLine::new("ambiguous", it)).collect()),
        );
        cases.sort_by_key(|lines| std::cmp::Reverse(lines[0].explanation.map(|it| it.amount.abs())));
        decided.extend(report.decisions.iter().filter(|it| !it.accept).map(|decision| {
            let rows = [&decision.payments[..], &decision.items[..]];
            vec![ReviewLine { status: "rejected", accept: "no", number: None, rows, explanation: None }]
        }));
        cases.extend(decided);
        cases
    }

    fn write_review<W: Write>(&self, writer: &mut TableWriter<W>) -> Result<(), Error> {
        let cases = self.review_cases();
        let fingerprints =
            self.rows.each_ref().map(|rows| rows.as_ref().map(Rows::fingerprints).unwrap_or_default());
        let key = |line: &ReviewLine| {
            let of = |side: usize| {
                line.rows[side]
                    .iter()
                    .map(|&row| fingerprints[side][self.locate(side, row).1].as_str())
                    .collect::<Vec<_>>()
            };
            key_cells(of(PAYMENTS).into_iter(), of(ITEMS).into_iter())
        };
        let key_parts = cases.iter().flatten().map(|line| key(line).len()).max().unwrap_or(1);
        let front = [Heading::new("Case"), Heading::new(ACCEPT_COLUMN).choices(["yes", "no"])];
        let keys = (0..key_parts).map(|part| Heading::new(key_column(part)).hidden());
        let headings = front.into_iter().chain(self.headings(REVIEW_COLUMNS).map(Heading::new)).chain(keys);
        writer.start_sheet(REVIEW_SHEET, headings.chain([Heading::new(REASON)]))?;
        for (case, lines) in (1u64..).zip(&cases) {
            for line in lines {
                let fields = [case.into(), line.accept.into()].into_iter().chain(self.review_fields(line));
                let key = key(line).into_iter().map(Field::from).chain(std::iter::repeat(Field::Empty));
                let reason =
                    line.explanation.map_or("A person rejected this match on review.", |it| &it.reason);
                writer.write_row(fields.chain(key.take(key_parts)).chain([reason.into()]))?;
            }
        }
        Ok(())
    }

    fn review_fields(&self, line: &ReviewLine<'a>) -> Vec<Field<'a>> {
        let (side, explanation) = (if self.is_ledger() { ITEMS } else { PAYMENTS }, line.explanation);
        let listed = |side: usize, describe: &dyn Fn(u64) -> String| {
            let rows = line.rows[side];
            let shown = rows
                .iter()
                .take(LISTED_ROWS)
                .map(|&row| describe(row).chars().take(LISTED_LETTERS).collect());
            let more = (rows.len() > LISTED_ROWS).then(|| format!("and {} more", rows.len() - LISTED_ROWS));
            Field::from(shown.chain(more).collect::<Vec<String>>().join(", "))
        };
        let described = |side: usize| {
            listed(side, &|row| {
                let text = |choice| self.field(side, row, choice).to_string().trim().to_owned();
                let payer = if side == PAYMENTS { text(|it| &it.party) } else { String::new() };
                let (name, amount) =
                    (format!("{payer} {}", text(|it| &it.reference)), self.amount(side, row));
                match (name.trim(), self.field(side, row, |it| &it.date)) {
                    ("", Field::Date(date) | Field::DateTime(date, _)) => format!("{amount} on {date}"),
                    ("", _) => amount.to_string(),
                    (name, _) if line.rows[side].len() > ROWS_WITH_AMOUNTS => name.to_owned(),
                    (name, _) => format!("{name} ({amount})"),
                }
            })
        };
        let numbers = |side: usize| listed(side, &|row| row.to_string());
        let amount: Number = line.rows[side]
            .iter()
            .map(|&row| self.amount(side, row))
            .filter(|it| side == PAYMENTS || **it > Number::ZERO)
            .sum();
        let if_payments = |field: Field<'a>| (!self.is_ledger()).then_some(field);
        let fields = [
            Some(line.status.into()),
            Some(amount.into()),
            Some(self.field(side, line.rows[side][0], |it| &it.date)),
            Some(self.field(ITEMS, line.rows[ITEMS][0], |it| &it.party)),
            if_payments(described(PAYMENTS)),
            Some(described(ITEMS)),
            if_payments(explanation.map(|it| &it.deduction).filter(|it| !it.is_zero()).into()),
            Some(explanation.map(|it| (it.confidence * 100.0) as u64).into()),
            Some(line.number.into()),
            if_payments(numbers(PAYMENTS)),
            Some(numbers(ITEMS)),
        ];
        fields.into_iter().flatten().collect()
    }

    /// The rows in their own columns. The warning is the heading of an empty column, where it does not stop
    /// the sheet from being next month's input.
    fn write_left_over<W: Write>(
        &self,
        writer: &mut TableWriter<W>,
        name: &str,
        side: usize,
        left: &[u64],
    ) -> Result<(), Error> {
        let Some(rows) = &self.rows[side] else { return Ok(()) };
        let suggested = self.report.matches.iter().filter(|it| it.status == Status::Suggested);
        let held: usize = suggested.map(|it| [&it.chosen.payments, &it.chosen.items][side].len()).sum();
        let warning = (held > 0).then(|| format!("{HELD_BACK}{held} more in suggested matches (see Review)"));
        writer.start_sheet(
            name,
            rows.columns().map(|column| rows.table.column_names()[column].clone()).chain(warning),
        )?;
        Ok(left.iter().try_for_each(|&row| writer.write_row(rows.fields(self.locate(side, row).1)))?)
    }
}

/// A status or a rule as the JSON has it.
fn word(value: impl serde::Serialize) -> String {
    serde_json::to_value(value).ok().and_then(|it| it.as_str().map(str::to_owned)).unwrap_or_default()
}
