//! The Reconcile part.

use std::cmp::Reverse;

use js_sys::Uint8Array;
use ksum::internal::grouped;
use ksum::{Error, Limits, Number};
use ksum_request::read::ReadRequest;
use ksum_request::reconcile::{
    Alternative, Choice, Decision, FileColumns, Pair, ReconcileRequest, Report, Source, Status, SummaryLine,
    Tables,
};
use ksum_table::{OutputFormat, TableWriter};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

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
    columns: Map<String, Value>,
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
    /// The page keeps each file's options apart. The request has them in pairs.
    fn paired(&self) -> ReconcileRequest {
        let [payments, items] =
            [self.files.get(..self.files.len() - 1).and_then(<[_]>::first), self.files.last()];
        let options = [payments, items].map(|file| {
            let reading = file.and_then(|file| serde_json::to_value(&file.reading.options).ok());
            let mut options = reading.and_then(|it| it.as_object().cloned()).unwrap_or_default();
            options.extend(file.into_iter().flat_map(|file| file.columns.clone()));
            options
        });
        let pair = |name: &str| {
            let sides = options.each_ref().map(|options| match options.get(name)? {
                Value::Null => None,
                Value::String(text) => Some(text.clone()),
                number => Some(number.to_string()),
            });
            sides.iter().any(Option::is_some).then_some(Pair::Each(sides))
        };
        let sides = || {
            [("payments", payments), ("items", items)].into_iter().filter_map(|(it, file)| Some((it, file?)))
        };
        let tests = sides().flat_map(|(side, file)| {
            file.reading.options.r#where.iter().map(move |it| format!("{side}:{it}"))
        });
        let visible = sides()
            .filter(|(_, file)| file.reading.options.visible)
            .map(|(side, _)| side)
            .reduce(|_, _| "both");
        let list = |text: &str| {
            text.split(';').map(str::trim).filter(|it| !it.is_empty()).map(String::from).collect()
        };
        ReconcileRequest {
            by: pair("by"),
            reference: pair("reference"),
            date: pair("date"),
            column: pair("column"),
            sheet: pair("sheet"),
            decimal: pair("decimal"),
            debit: pair("debit"),
            credit: pair("credit"),
            sign_column: pair("sign_column"),
            negative: pair("negative"),
            rows: pair("rows"),
            round: pair("round"),
            dates: pair("dates"),
            r#where: tests.collect(),
            visible: visible.map(String::from),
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
        let sources =
            self.files.iter().zip(&contents).map(|(file, bytes)| Source::file(&file.reading.name, bytes));
        let (sources, request): (Vec<_>, _) = (sources.collect(), self.paired());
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
    let chosen = |(columns, reading): (FileColumns, &ReadRequest)| ChosenColumns {
        debit_and_credit: reading.debit.clone().zip(reading.credit.clone()),
        by: columns.party,
        date: columns.date,
        reference: columns.reference,
    };
    Ok(columns.payments.into_iter().chain([columns.items]).zip(tables.readings()).map(chosen).collect())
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
    if let Some(options) = options.as_object_mut() {
        options.retain(|_, value| !value.is_null() && value.as_array().is_none_or(|list| !list.is_empty()));
    }
    format!("The ksum page, with the options {options}")
}
