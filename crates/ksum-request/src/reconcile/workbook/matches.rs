//! The Matches sheet: one line for each row of each match, with the row's other columns at the end.

use std::io::Write;

use ksum::{Error, Number};

use crate::read::{Field, Heading, OutputFormat, TableWriter};
use crate::reconcile::lookup::{Lookup, Role};
use crate::reconcile::pair::{ITEMS, PAYMENTS};
use crate::reconcile::report::{Match, Report};
use crate::reconcile::settle::Entries;

const REASON: &str = "Reason";
/// The widths at which text wraps, chosen by eye.
const TEXT_WIDTH: usize = 32;
const REASON_WIDTH: usize = 70;

/// A column with an amount of the whole match, which stands on the match's first line.
type MatchAmount = (&'static str, fn(&Match) -> &Number);

struct Layout<'a> {
    lookup: Lookup<'a>,
    match_amounts: Vec<MatchAmount>,
    /// For each of a file's own columns, whether it is shown at the end, having no place among the first.
    is_other: [Vec<bool>; 2],
}

/// A CSV file has only this sheet, so it goes on with the rows that are in no match.
pub(super) fn write<W: Write>(
    report: &Report,
    lookup: Lookup,
    writer: &mut TableWriter<W>,
) -> Result<(), Error> {
    let layout = Layout::new(report, lookup);
    writer.start_sheet("Matches", layout.headings())?;
    for (number, found) in (1u64..).zip(&report.matches) {
        let mut first = Some(found);
        for (side, rows) in [(PAYMENTS, &found.chosen.payments), (ITEMS, &found.chosen.items)] {
            for &row in rows {
                let front = [number.into(), word(found.status).into(), word(found.chosen.rule).into()];
                writer.write_row(layout.fields(front, side, row, first.take()))?;
            }
        }
    }
    if writer.format() == OutputFormat::Csv {
        for (side, status, rows) in
            [(PAYMENTS, "unmatched", &report.unmatched_payments), (ITEMS, "open", &report.open_items)]
        {
            for &row in rows {
                writer.write_row(layout.fields(
                    [Field::Empty, status.into(), Field::Empty],
                    side,
                    row,
                    None,
                ))?;
            }
        }
    }
    Ok(())
}

impl<'a> Layout<'a> {
    fn new(report: &Report, lookup: Lookup<'a>) -> Self {
        let deduction: MatchAmount = ("Deduction", |it| &it.chosen.deduction);
        let mut match_amounts =
            vec![deduction, ("Written off", |it| &it.written_off), ("Remaining", |it| &it.remaining)];
        match_amounts.retain(|&(name, amount)| {
            (name == deduction.0 && !lookup.is_ledger())
                || report.matches.iter().any(|it| !amount(it).is_zero())
        });
        let mut is_other = [Vec::new(), Vec::new()];
        for (side, rows) in lookup.tables() {
            let shown = Role::ALL.map(|role| role.column(lookup.columns.side(side)));
            is_other[side] = rows.columns().map(|column| !shown.contains(&Some(column))).collect();
        }
        Layout { lookup, match_amounts, is_other }
    }

    fn headings(&self) -> Vec<Heading> {
        let (plain, money): (&[&str], &[&str]) = match self.lookup.is_ledger() {
            true => (&["Match", "Status", "Rule", "Row", "Date"], &["Amount"]),
            false => (&["Match", "Status", "Rule", "Side", "Row", "Date"], &["Payment", "Item"]),
        };
        let texts = ["Party", "Reference"];
        let money: Vec<&str> =
            money.iter().copied().chain(self.match_amounts.iter().map(|it| it.0)).collect();
        let mut headings: Vec<Heading> = plain.iter().map(|&name| Heading::new(name)).collect();
        headings.extend(texts.map(|name| Heading::new(name).wrapped(TEXT_WIDTH)));
        headings.extend(money.iter().map(|&name| Heading::new(name).money()));

        let mut taken = [plain, &texts, &money, &[REASON]].concat();
        for (side, rows) in self.lookup.tables() {
            for (column, _) in rows.columns().zip(&self.is_other[side]).filter(|it| *it.1) {
                let name = rows.name(column);
                let heading = match taken.iter().any(|it| it.eq_ignore_ascii_case(name)) {
                    true => Heading::new(format!("{name} ({})", ["payments", "items"][side])),
                    false => Heading::new(name),
                };
                taken.push(name);
                headings.push(if rows.holds_money(column) {
                    heading.money()
                } else {
                    heading.wrapped(TEXT_WIDTH)
                });
            }
        }
        headings.push(Heading::new(REASON).wrapped(REASON_WIDTH));
        headings
    }

    /// One row's line. `first` is its match, if this is that match's first line.
    fn fields(
        &self,
        front: [Field<'a>; 3],
        side: usize,
        row: u64,
        first: Option<&'a Match>,
    ) -> Vec<Field<'a>> {
        let lookup = self.lookup;
        let mut fields = Vec::from(front);
        if !lookup.is_ledger() {
            fields.push(["payment", "item"][side].into());
        }
        fields.push(row.into());
        fields.extend([Role::Date, Role::Party, Role::Reference].map(|role| lookup.field(side, row, role)));
        for (column_side, _) in lookup.tables() {
            fields.push(if column_side == side { lookup.amount(side, row).into() } else { Field::Empty });
        }
        for (_, amount) in &self.match_amounts {
            fields.push(first.map(amount).filter(|amount| !amount.is_zero()).into());
        }
        for (column_side, rows) in lookup.tables() {
            let is_other = &self.is_other[column_side];
            if column_side == side {
                let own = rows.fields(lookup.locate(side, row).1).zip(is_other);
                fields.extend(own.filter(|it| *it.1).map(|it| it.0));
            } else {
                fields.extend(is_other.iter().filter(|&&it| it).map(|_| Field::Empty));
            }
        }
        fields.push(first.map(|found| found.chosen.reason.as_str()).into());
        fields
    }
}

/// A status or a rule as the JSON has it.
fn word(value: impl serde::Serialize) -> String {
    serde_json::to_value(value).ok().and_then(|it| it.as_str().map(str::to_owned)).unwrap_or_default()
}
