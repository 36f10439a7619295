//! Turns the tables into records, reconciles them, and numbers the result by the tables' rows.

use ksum::internal::MessageKind;
use ksum::{Error, Limits, Message, Number, Setting, Sign, Stop};
use ksum_reconcile::{Explanation, Options, Progress, Reconciliation, Record, apply_payments, clear_ledger};

use super::columns::{Choice, Columns, FileColumns};
use super::decisions::Decision;
use super::notes;
use super::pair::{ITEMS, PAYMENTS};
use super::report::{Alternative, Ambiguous, Match, Report};
use super::request::ReconcileRequest;
use super::rows::Rows;
use super::tables::Tables;
use crate::read::Field;

impl ReconcileRequest {
    /// Reconciles `tables`, keeping to `decisions`. A time limit or a cancellation is no error: the report
    /// then has the matches so far.
    pub fn run(
        &self,
        tables: &Tables,
        decisions: &[Decision],
        limits: &Limits,
        progress: &mut dyn FnMut(&Progress),
    ) -> Result<Report, Error> {
        let (mut amounts, mut notes) = ([Vec::new(), Vec::new()], Vec::new());
        for (side, table) in tables.each() {
            amounts[side] = table.amounts()?.to_vec();
        }
        let columns = self.choose(tables)?;
        for (side, table) in tables.each() {
            self.check_columns(columns.side(side))?;
            notes.extend(notes::on_reading(table, columns.side(side), &amounts[side]));
        }
        if let Some(side) = side_to_reverse(&amounts) {
            amounts[side].iter_mut().for_each(|amount| *amount = -amount.clone());
            let file = &columns.side(side).file;
            let text = format!(
                "{file}: the payments and the items have opposite signs, so this table's signs are reversed"
            );
            notes.push(Message::of(MessageKind::ReversedSigns, text));
        }

        let rows = Rows::of(tables);
        let options = decisions
            .iter()
            .try_fold(self.options()?, |options, decision| decide(options, decision, &rows))?;
        let options = options.limits(limits.clone());
        let records = |side: usize| {
            rows[side].as_ref().map(|it| records(it, columns.side(side), &amounts[side])).transpose()
        };
        let (payments, items) = (records(PAYMENTS)?, records(ITEMS)?.unwrap_or_default());
        let result = match payments {
            Some(payments) => apply_payments(&payments, &items, &options, progress)?,
            None => clear_ledger(&items, &options, progress)?,
        };
        let payment_rows = tables.payments.as_ref().map_or(&[][..], |table| table.rows());
        let unknown_payers = result.unknown_payers.iter().map(|&payment| payment_rows[payment]).collect();
        let mut report = report(result, [payment_rows, tables.items.rows()], columns, amounts);
        notes.extend(notes::on_result(self, &report, unknown_payers));
        (report.notes, report.decisions) = (notes, decisions.to_vec());
        Ok(report)
    }

    fn check_columns(&self, columns: &FileColumns) -> Result<(), Error> {
        notes::check_clear(columns)?;
        if self.days.is_some() && columns.date.column.is_none() {
            let message = Message::of(
                MessageKind::MissingColumn,
                format_args!("{}: there is no column of dates for ", columns.file),
            );
            let message = message.then_setting(Setting::named("days"));
            return Err(Error::from(message.with_remedy("choose one with", Setting::named("date"))));
        }
        Ok(())
    }
}

/// The table whose amounts are negative, if one file shows as debits what the other shows as credits.
fn side_to_reverse(amounts: &[Vec<Number>; 2]) -> Option<usize> {
    let with_sign =
        |side: usize, sign: Sign| amounts[side].iter().filter(move |amount| amount.sign() == sign);
    let is_opposed = |of_items: Sign, of_payments: Sign| {
        // Refunds of credit notes have the other sign too, but then the credit notes cover them.
        let (paid, credited): (Number, Number) =
            (amounts[PAYMENTS].iter().sum(), with_sign(ITEMS, of_payments).sum());
        with_sign(PAYMENTS, of_items).next().is_none()
            && with_sign(ITEMS, of_items).count() > 2 * with_sign(ITEMS, of_payments).count()
            && paid.abs() > credited.abs()
    };
    let sides = [(PAYMENTS, Sign::Positive, Sign::Negative), (ITEMS, Sign::Negative, Sign::Positive)];
    sides.into_iter().find(|&(_, of_items, of_payments)| is_opposed(of_items, of_payments)).map(|it| it.0)
}

fn decide(options: Options, decision: &Decision, rows: &[Option<Rows>; 2]) -> Result<Options, Error> {
    let positions = |side: usize, numbers: &[u64]| -> Result<Vec<usize>, Error> {
        let position = |&row: &u64| {
            rows[side].as_ref().and_then(|rows| rows.position(row)).ok_or_else(|| {
                let text = format!(
                    "a decision names row {row}, which is not among the {}",
                    ["payments", "items"][side]
                );
                Error::from(Message::of(MessageKind::InvalidDecision, text).with_rows([row]))
            })
        };
        numbers.iter().map(position).collect()
    };
    let (payments, items) = (positions(PAYMENTS, &decision.payments)?, positions(ITEMS, &decision.items)?);
    Ok(if decision.accept { options.accept(payments, items) } else { options.reject(payments, items) })
}

fn records(rows: &Rows, columns: &FileColumns, amounts: &[Number]) -> Result<Vec<Record>, Error> {
    let table = rows.table;
    let dates = columns.date.column.map(|column| table.dates(column)).transpose()?;
    let record = |(position, amount): (usize, &Number)| {
        let text =
            |choice: &Choice| choice.column.map(|column| table.text(position, column)).unwrap_or_default();
        let mut record =
            Record::new(amount.clone()).party(text(&columns.party)).reference(text(&columns.reference));
        if let Some(date) = dates.as_ref().and_then(|dates| dates[position]) {
            record = record.day(date.days());
        }
        if let Some(Field::DateTime(_, second)) =
            columns.date.column.map(|column| table.field(position, column))
        {
            record = record.second(second);
        }
        record.details(rows.content(position))
    };
    Ok(amounts.iter().enumerate().map(record).collect())
}

fn report(result: Reconciliation, rows: [&[u64]; 2], columns: Columns, amounts: [Vec<Number>; 2]) -> Report {
    let numbered = |side: usize, positions: &[usize]| positions.iter().map(|&at| rows[side][at]).collect();
    let alternative = |explanation: Explanation| Alternative {
        rule: explanation.rule,
        reason: explanation.reason,
        payments: numbered(PAYMENTS, &explanation.payments),
        items: numbered(ITEMS, &explanation.items),
        amount: explanation.amount,
        deduction: explanation.deduction,
        confidence: (explanation.confidence * 1e4).floor() / 1e4,
    };
    let alternatives = |explanations: Vec<Explanation>| explanations.into_iter().map(alternative).collect();
    let subjects = if columns.payments.is_some() { PAYMENTS } else { ITEMS };
    let matches = result.matches.into_iter().map(|it| Match {
        status: it.status,
        chosen: alternative(it.explanation),
        alternatives: alternatives(it.alternatives),
    });
    let ambiguous = result.ambiguous.into_iter().map(|it| Ambiguous {
        payment: (subjects == PAYMENTS).then(|| rows[PAYMENTS][it.record]),
        item: (subjects == ITEMS).then(|| rows[ITEMS][it.record]),
        alternatives: alternatives(it.alternatives),
    });
    // A workbook's numbers have lost their trailing zeros.
    let zero = &result.totals.open * &Number::ZERO;
    let amounts = amounts.map(|amounts| amounts.iter().map(|amount| amount + &zero).collect());
    Report {
        matches: matches.collect(),
        ambiguous: ambiguous.collect(),
        unmatched_payments: numbered(PAYMENTS, &result.unmatched_payments),
        open_items: numbered(ITEMS, &result.open_items),
        unsearched: numbered(subjects, &result.unsearched),
        totals: result.totals,
        columns,
        complete: result.stop.is_none(),
        stop: result.stop.map(Stop::name),
        stopped_by: result.stop,
        notes: Vec::new(),
        amounts,
        decisions: Vec::new(),
    }
}
