//! The Reconcile part.

use std::cmp::Reverse;
use std::collections::HashMap;

use js_sys::Uint8Array;
use ksum::internal::grouped;
use ksum::{Error, Limits, Number};
use ksum_request::reconcile::{
    Alternative, Choice, Decision, FileColumns, Pair, Readings, ReconcileRequest, Report, Status,
    SummaryLine, TableSource, Tables,
};
use ksum_table::{OutputFormat, Table, TableWriter};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::files::Reading;
use crate::wording::{self, Notice};
use crate::worker::report_progress;

#[derive(Deserialize)]
pub(crate) struct Request {
    /// The payments and the items, or one ledger.
    files: Vec<File>,
    rules: Rules,
    decisions: Vec<Decision>,
}

#[derive(Deserialize)]
struct File {
    reading: Reading,
    /// The options `by`, `date` and `reference`, where they are set.
    columns: HashMap<String, String>,
}

/// As typed.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Rules {
    days: Option<String>,
    k: Option<String>,
    fee: String,
    discount: String,
    split: Option<String>,
}

impl Request {
    fn request(&self) -> ReconcileRequest {
        let (payments, items) = match &self.files[..] {
            [payments, items] => (Some(payments), Some(items)),
            ledger => (None, ledger.first()),
        };
        let pair = |name: &str| {
            let sides = [payments, items].map(|file| file?.columns.get(name).cloned());
            sides.iter().any(Option::is_some).then_some(Pair::Each(sides))
        };
        let reading = |file: Option<&File>| file.map(|it| it.reading.options.clone()).unwrap_or_default();
        let list = |text: &str| {
            text.split(';').map(str::trim).filter(|it| !it.is_empty()).map(String::from).collect()
        };
        ReconcileRequest {
            by: pair("by"),
            reference: pair("reference"),
            date: pair("date"),
            read: Readings { payments: reading(payments), items: reading(items), ..Readings::default() },
            days: self.rules.days.clone(),
            k: self.rules.k.clone(),
            fee: list(&self.rules.fee),
            discount: list(&self.rules.discount),
            split: self.rules.split.as_ref().and_then(|choice| choice.parse().ok()),
            ..ReconcileRequest::default()
        }
    }

    fn read(&self, files: &[Uint8Array]) -> Result<(ReconcileRequest, Tables), Error> {
        let contents: Vec<_> = files.iter().map(Uint8Array::to_vec).collect();
        let sources = self
            .files
            .iter()
            .zip(&contents)
            .map(|(file, bytes)| TableSource::file(&file.reading.name, bytes));
        let (sources, request): (Vec<_>, _) = (sources.collect(), self.request());
        let tables = request.read(&sources[0], sources.get(1))?;
        Ok((request, tables))
    }

    fn run(&self, files: &[Uint8Array]) -> Result<(ReconcileRequest, Tables, Report), Error> {
        let (request, tables) = self.read(files)?;
        let report = request.run(&tables, &self.decisions, &Limits::new(), &mut |progress| {
            report_progress(
                &format!("Reconciling. Matches so far: {}", grouped(progress.matched)),
                Some(progress.fraction),
            );
        })?;
        Ok((request, tables, report))
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct ChosenColumns {
    debit_and_credit: Option<(String, String)>,
    by: Choice,
    date: Choice,
    reference: Choice,
}

pub(crate) fn choose_columns(request: Request, files: &[Uint8Array]) -> Result<Vec<ChosenColumns>, Error> {
    let (request, tables) = Request { rules: Rules::default(), ..request }.read(files)?;
    let columns = request.choose(&tables)?;
    let chosen = |(columns, table): (FileColumns, &Table)| ChosenColumns {
        debit_and_credit: match table.debit_and_credit() {
            Some([Some(debit), Some(credit)]) => {
                Some((table.column_selector(debit), table.column_selector(credit)))
            }
            _ => None,
        },
        by: columns.party,
        date: columns.date,
        reference: columns.reference,
    };
    let each_table = tables.payments.iter().chain([&tables.items]);
    Ok(columns.payments.into_iter().chain([columns.items]).zip(each_table).map(chosen).collect())
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Reconciled {
    verdict: String,
    summary: Vec<SummaryLine>,
    confirmed: Vec<Alternative>,
    review: Vec<Case>,
    unmatched_payments: Vec<u64>,
    open_items: Vec<u64>,
    notes: Vec<Notice>,
}

/// Explanations that compete, with the best first.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Case {
    is_suggested: bool,
    explanations: Vec<Alternative>,
}

pub(crate) fn run(request: Request, files: &[Uint8Array]) -> Result<Reconciled, Error> {
    let (_, _, report) = request.run(files)?;
    let (verdict, summary, notes) = (report.verdict(), report.summary(), Notice::list(&report.notes));
    let (confirmed, suggested): (Vec<_>, _) =
        report.matches.into_iter().partition(|it| it.status == Status::Confirmed);
    let suggested = suggested
        .into_iter()
        .map(|it| Case { is_suggested: true, explanations: [vec![it.chosen], it.alternatives].concat() });
    let ambiguous =
        report.ambiguous.into_iter().map(|it| Case { is_suggested: false, explanations: it.alternatives });
    let mut review: Vec<_> = suggested.chain(ambiguous).collect();
    review.sort_by_cached_key(|case| Reverse(case.explanations.first().map(|it| magnitude(&it.amount))));
    Ok(Reconciled {
        verdict,
        summary,
        confirmed: confirmed.into_iter().map(|it| it.chosen).collect(),
        review,
        unmatched_payments: report.unmatched_payments,
        open_items: report.open_items,
        notes,
    })
}

fn magnitude(amount: &Number) -> Number {
    amount.clone().max(-amount.clone())
}

/// The result does not depend on the clock, so running again gives what is on show, with the decisions since.
pub(crate) fn save(request: Request, files: &[Uint8Array]) -> Result<Vec<u8>, Error> {
    let (request, tables, report) = request.run(files)?;
    let notes: Vec<_> = report.notes.iter().map(wording::sentence).collect();
    let mut writer = TableWriter::new("the workbook", Vec::new(), OutputFormat::Xlsx);
    report.write(&tables, &described(&request), &notes, &mut writer)?;
    Ok(writer.finish()?)
}

/// Stands in the workbook where the command line would.
fn described(request: &ReconcileRequest) -> String {
    let mut options = serde_json::to_value(request).unwrap_or_default();
    remove_defaults(&mut options);
    format!("The ksum page, with the options {options}")
}

fn remove_defaults(options: &mut Value) {
    let Value::Object(options) = options else { return };
    options.retain(|_, value| {
        remove_defaults(value);
        match value {
            Value::Null | Value::Bool(false) => false,
            Value::Array(list) => !list.is_empty(),
            Value::Object(inner) => !inner.is_empty(),
            _ => true,
        }
    });
}
