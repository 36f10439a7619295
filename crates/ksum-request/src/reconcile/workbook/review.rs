//! The sheets on which a person decides: Review and Payers.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::io::Write;

use ksum::{Error, Number};
use ksum_reconcile::{Rule, Status};

use super::key::{Key, description_hash, key_column};
use super::left_over::join_comment;
use super::row_list::show_rows;
use crate::read::{Field, Heading, TableWriter};
use crate::reconcile::decisions::{RowSet, SeenGap, sorted};
use crate::reconcile::lookup::{Lookup, Role};
use crate::reconcile::pair::{ITEMS, PAYMENTS};
use crate::reconcile::report::{Alternative, Report};
use crate::reconcile::rows::COMMENT;
use crate::reconcile::settle::{Entries, Outcome, Settlement};

pub(in crate::reconcile) const REVIEW_SHEET: &str = "Review";
pub(in crate::reconcile) const PAYERS_SHEET: &str = "Payers";
pub(in crate::reconcile) const PAYER_COLUMNS: [&str; 2] = ["Payer", "Party"];
/// With more rows than this, only their references fit in a cell.
const ROWS_WITH_AMOUNTS: usize = 3;
/// A cell describes this many rows of a match.
const DESCRIBED_ROWS: usize = 12;
/// Longer texts are cut short there, which keeps each cell within a spreadsheet's limit.
const DESCRIBED_LETTERS: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::reconcile) enum ReviewColumn {
    Case,
    Accept,
    Status,
    Amount,
    Date,
    Party,
    Payment,
    Items,
    Deduction,
    Confidence,
    Match,
    PaymentRows,
    ItemRows,
    /// With this part of the keys, from 0.
    Key(usize),
    Reason,
    Comment,
}

impl ReviewColumn {
    /// In their order on the sheet.
    pub fn all(key_parts: usize) -> Vec<ReviewColumn> {
        use ReviewColumn::*;
        let mut columns = vec![Case, Accept, Status, Amount, Date, Party, Payment, Items, Deduction];
        columns.extend([Confidence, Match, PaymentRows, ItemRows]);
        columns.extend((0..key_parts).map(Key));
        columns.extend([Reason, Comment]);
        columns
    }

    pub fn name(self) -> String {
        let name = match self {
            ReviewColumn::Case => "Case",
            ReviewColumn::Accept => "Accept",
            ReviewColumn::Status => "Status",
            ReviewColumn::Amount => "Amount",
            ReviewColumn::Date => "Date",
            ReviewColumn::Party => "Party",
            ReviewColumn::Payment => "Payment",
            ReviewColumn::Items => "Items",
            ReviewColumn::Deduction => "Deduction",
            ReviewColumn::Confidence => "Confidence %",
            ReviewColumn::Match => "Match",
            ReviewColumn::PaymentRows => "Payment rows",
            ReviewColumn::ItemRows => "Item rows",
            ReviewColumn::Key(part) => return key_column(part),
            ReviewColumn::Reason => "Reason",
            ReviewColumn::Comment => COMMENT,
        };
        name.into()
    }

    /// The widths were chosen by eye.
    fn heading(self) -> Heading {
        let heading = Heading::new(self.name());
        match self {
            ReviewColumn::Accept => heading.choices(["yes", "part", "no"]).wrapped(10),
            ReviewColumn::Amount | ReviewColumn::Deduction => heading.money(),
            ReviewColumn::Party => heading.wrapped(20),
            ReviewColumn::Payment | ReviewColumn::Items => heading.wrapped(28),
            ReviewColumn::PaymentRows | ReviewColumn::ItemRows => heading.wrapped(14).typed_text(),
            ReviewColumn::Key(_) => heading.hidden(),
            ReviewColumn::Reason => heading.wrapped(50),
            ReviewColumn::Comment => heading.wrapped(30).typed_text(),
            _ => heading,
        }
    }
}

/// One line of the Review sheet.
struct Line<'a> {
    status: &'static str,
    accept: &'static str,
    /// Its number on the Matches sheet.
    number: Option<u64>,
    rows: RowSet,
    gap: SeenGap,
    is_pending: bool,
    confidence: Option<f64>,
    reason: &'a str,
    comment: String,
}

impl<'a> Line<'a> {
    fn new(status: &'static str, rows: RowSet, gap: SeenGap, reason: &'a str) -> Self {
        let comment = String::new();
        Line {
            status,
            accept: "",
            number: None,
            rows,
            gap,
            is_pending: false,
            confidence: None,
            reason,
            comment,
        }
    }

    fn offer(status: &'static str, offered: &'a Alternative) -> Self {
        let rows = [offered.payments.clone(), offered.items.clone()];
        let line = Line::new(status, rows, SeenGap::Deduction(offered.deduction.clone()), &offered.reason);
        // A line that the matcher did not weigh has no confidence.
        Line { confidence: Some(offered.confidence).filter(|&chance| chance > 0.0), ..line }
    }
}

/// `comments` are those that are not on a sheet of unmatched rows, each with its rows in ascending order.
pub(super) fn write<W: Write>(
    report: &Report,
    lookup: Lookup,
    fingerprints: &[Vec<String>; 2],
    comments: Vec<(RowSet, String)>,
    writer: &mut TableWriter<W>,
) -> Result<(), Error> {
    let mut cases = open_cases(report);
    cases.sort_by_cached_key(|lines| Reverse(lines.first().map(|line| lookup.total(&line.rows).abs())));
    cases.extend(decided_lines(report).into_iter().map(|line| vec![line]));
    add_comments(&mut cases, comments);

    let mut lines = Vec::new();
    for (case, line) in (1u64..).zip(&cases).flat_map(|(case, lines)| lines.iter().map(move |it| (case, it)))
    {
        let descriptions = [PAYMENTS, ITEMS].map(|side| describe(lookup, side, &line.rows[side]));
        let of_side = |side: usize| {
            line.rows[side].iter().map(move |&row| fingerprints[side][lookup.locate(side, row).1].clone())
        };
        let key = Key {
            gap: line.gap.clone(),
            is_pending: line.is_pending,
            description: description_hash(&descriptions),
            rows: line.rows.clone(),
            fingerprints: [of_side(PAYMENTS).collect(), of_side(ITEMS).collect()],
        };
        lines.push((case, line, descriptions, key.cells()));
    }
    let mut columns = ReviewColumn::all(lines.iter().map(|it| it.3.len()).max().unwrap_or(1));
    if lookup.is_ledger() {
        let has_gaps = cases.iter().flatten().any(|line| shown_gap(line).is_some());
        columns.retain(|&it| it != ReviewColumn::Payment && it != ReviewColumn::PaymentRows);
        columns.retain(|&it| it != ReviewColumn::Deduction || has_gaps);
    }
    writer.start_sheet(REVIEW_SHEET, columns.iter().map(|column| column.heading()))?;
    for (case, line, descriptions, key) in &lines {
        let first = |side: usize, role| line.rows[side].first().map(|&row| lookup.field(side, row, role));
        writer.write_row(columns.iter().map(|&column| match column {
            ReviewColumn::Case => (*case).into(),
            ReviewColumn::Accept => line.accept.into(),
            ReviewColumn::Status => line.status.into(),
            ReviewColumn::Amount if line.rows[lookup.subjects()].is_empty() => Field::Empty,
            ReviewColumn::Amount => lookup.total(&line.rows).into(),
            ReviewColumn::Date => first(lookup.subjects(), Role::Date).into(),
            ReviewColumn::Party => first(ITEMS, Role::Party).into(),
            ReviewColumn::Payment => descriptions[PAYMENTS].as_str().into(),
            ReviewColumn::Items => descriptions[ITEMS].as_str().into(),
            ReviewColumn::Deduction => shown_gap(line).into(),
            ReviewColumn::Confidence => line.confidence.map(|chance| (chance * 100.0) as u64).into(),
            ReviewColumn::Match => line.number.into(),
            ReviewColumn::PaymentRows => show_rows(&line.rows[PAYMENTS]).into(),
            ReviewColumn::ItemRows => show_rows(&line.rows[ITEMS]).into(),
            ReviewColumn::Key(part) => key.get(part).map(String::as_str).into(),
            ReviewColumn::Reason => line.reason.into(),
            ReviewColumn::Comment => line.comment.as_str().into(),
        }))?;
    }
    Ok(())
}

/// What awaits a decision. The lines of one case compete.
fn open_cases(report: &Report) -> Vec<Vec<Line<'_>>> {
    let mut cases = Vec::new();
    for (number, found) in (1..).zip(&report.matches).filter(|it| it.1.status == Status::Suggested) {
        let mut lines = vec![Line { number: Some(number), ..Line::offer("suggested", &found.chosen) }];
        lines.extend(found.alternatives.iter().map(|it| Line::offer("alternative", it)));
        cases.push(lines);
    }
    for case in &report.ambiguous {
        cases.push(case.alternatives.iter().map(|it| Line::offer("ambiguous", it)).collect());
    }
    for it in &report.differences {
        let rows = [it.payments.clone(), it.items.clone()];
        cases.push(vec![Line::new("difference", rows, SeenGap::Difference(it.gap.clone()), &it.reason)]);
    }
    let pending = by_rows(report, |outcome| outcome == Outcome::Pending);
    for line in cases.iter_mut().flatten() {
        if let Some(settlement) = pending.get(&line.rows) {
            line.is_pending = true;
            line.rows = settlement.ruling.rows.clone();
            line.gap = settlement.gap_to_show();
            if line.status == "ambiguous" {
                line.status = "entered";
            }
        }
    }
    cases
}

/// What was decided, so that it is kept again.
fn decided_lines(report: &Report) -> Vec<Line<'_>> {
    let accepted = by_rows(report, Outcome::is_match);
    let mut lines = Vec::new();
    for (number, found) in (1..).zip(&report.matches).filter(|it| it.1.chosen.rule == Rule::Accepted) {
        let line = Line { number: Some(number), accept: "yes", ..Line::offer("accepted", &found.chosen) };
        let Settlement { ruling, outcome, gap } = accepted[&line.rows];
        let rows = ruling.rows.clone();
        let gap = SeenGap::Difference(gap.clone());
        lines.push(match outcome {
            Outcome::WrittenOff => Line { status: "written off", rows, gap, ..line },
            Outcome::PartPaid => Line { status: "part payment", accept: "part", rows, gap, ..line },
            _ => line,
        });
    }
    for it in report.settlements.iter().filter(|it| it.outcome == Outcome::Rejected) {
        let gap = it.gap_to_show();
        let reason = "A person rejected this match on review.";
        lines.push(Line { accept: "no", ..Line::new("rejected", it.ruling.rows.clone(), gap, reason) });
    }
    lines
}

fn by_rows(report: &Report, is_wanted: fn(Outcome) -> bool) -> HashMap<RowSet, &Settlement> {
    let wanted = report.settlements.iter().filter(|it| is_wanted(it.outcome));
    wanted.map(|it| (sorted(&it.ruling.rows), it)).collect()
}

/// Puts each comment on the line that has its rows. If there is none, the comment gets a line of its own.
fn add_comments(cases: &mut Vec<Vec<Line>>, comments: Vec<(RowSet, String)>) {
    let mut places: HashMap<RowSet, (usize, usize)> = HashMap::new();
    for (case, lines) in cases.iter().enumerate() {
        for (position, line) in lines.iter().enumerate() {
            places.entry(sorted(&line.rows)).or_insert((case, position));
        }
    }
    for (rows, comment) in comments {
        let place = places.get(&rows);
        if !place.is_some_and(|&(case, position)| join_comment(&mut cases[case][position].comment, &comment))
        {
            let line = Line::new("comment", rows, SeenGap::NONE, "This line is kept for its comment.");
            cases.push(vec![Line { comment, ..line }]);
        }
    }
}

/// What a `yes` deducts or writes off. The rest of a part payment is neither, and stands in its reason.
fn shown_gap<'a>(line: &'a Line) -> Option<&'a Number> {
    match &line.gap {
        SeenGap::Deduction(gap) | SeenGap::Difference(gap) if !gap.is_zero() && line.accept != "part" => {
            Some(gap)
        }
        _ => None,
    }
}

/// The cell Payment or Items: `INV-4105 (500.00), INV-4111 (250.00)`.
fn describe(lookup: Lookup, side: usize, rows: &[u64]) -> String {
    let mut described = Vec::new();
    for &row in rows.iter().take(DESCRIBED_ROWS) {
        let payer = if side == PAYMENTS { lookup.text(side, row, Role::Party) } else { String::new() };
        let name = format!("{payer} {}", lookup.text(side, row, Role::Reference));
        let name: String = name.trim().chars().take(DESCRIBED_LETTERS).collect();
        let amount = lookup.amount(side, row);
        described.push(match (name.as_str(), lookup.field(side, row, Role::Date)) {
            ("", Field::Date(date) | Field::DateTime(date, _)) => format!("{amount} on {date}"),
            ("", _) => amount.to_string(),
            _ if rows.len() > ROWS_WITH_AMOUNTS => name,
            _ => format!("{name} ({amount})"),
        });
    }
    if rows.len() > DESCRIBED_ROWS {
        described.push(format!("and {} more", rows.len() - DESCRIBED_ROWS));
    }
    described.join(", ")
}

pub(super) fn write_payers<W: Write>(report: &Report, writer: &mut TableWriter<W>) -> Result<(), Error> {
    writer
        .start_sheet(PAYERS_SHEET, PAYER_COLUMNS.map(|name| Heading::new(name).wrapped(45).typed_text()))?;
    for payer in &report.payers {
        writer.write_row([payer.name.as_str().into(), payer.party.as_str().into()])?;
    }
    Ok(())
}
