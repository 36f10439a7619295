//! `ksum.reconcile`. The request and the report cross as JSON.

use std::path::PathBuf;

use ksum::internal::MessageKind;
use ksum::{Error, Number};
use ksum_request::read::{Date, Field};
use ksum_request::reconcile::{Decision, Output, Readings, ReconcileRequest, Report, TableSource, Tables};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde_json::{Map, Value};

use crate::error::{OrRaise, invalid, worded};
use crate::job::{GivenLimits, Job};

/// The listener hears of each further hundredth of the work.
const PROGRESS_STEP: f64 = 0.01;

/// A file, or the names of a frame's columns and its records. A cell is its kind and its text.
#[derive(FromPyObject)]
pub(crate) enum Given {
    File(PyBackedBytes),
    Records((Vec<String>, Vec<Vec<(char, String)>>)),
}

/// A report with the tables that it came from.
#[pyclass(frozen, module = "ksum._native")]
pub(crate) struct Reconciled {
    tables: Tables,
    report: Report,
}

#[pymethods]
impl Reconciled {
    fn json(&self) -> String {
        serde_json::to_string(&self.report).expect("a report is plain data")
    }

    fn notes(&self) -> Vec<String> {
        self.report.notes.iter().map(worded).collect()
    }

    fn verdict(&self) -> String {
        self.report.verdict()
    }

    /// The notes on rows that changed under a decision, which Python raises as warnings.
    fn warnings(&self) -> Vec<String> {
        self.report.notes.iter().filter(|note| note.is(MessageKind::ChangedRow)).map(worded).collect()
    }

    /// Gives a note if the file that it replaced was kept under another name.
    fn save(
        &self,
        py: Python<'_>,
        path: PathBuf,
        command: &str,
        kept: Option<PathBuf>,
    ) -> PyResult<Option<String>> {
        let save = || {
            Output::create(&path)?.save(&self.report, &self.tables, command, &self.notes(), kept.as_deref())
        };
        Ok(py.detach(save).or_raise()?.as_ref().map(worded))
    }
}

/// Raises if a result could not be saved to `path`.
#[pyfunction]
pub(crate) fn check_output(path: PathBuf) -> PyResult<()> {
    Output::create(&path).map(drop).or_raise()
}

/// Also gives the exception that interrupted the run, if any, so that the matches so far can go with it.
#[pyfunction]
pub(crate) fn reconcile(
    py: Python<'_>,
    sources: Vec<(String, Given)>,
    request: &str,
    keep: Option<(String, PyBackedBytes)>,
    decisions: &str,
    limits: GivenLimits,
    progress: Option<Py<PyAny>>,
) -> PyResult<(Reconciled, Option<Py<PyAny>>)> {
    let request = parse_request(request).or_raise()?;
    let decisions: Vec<Decision> = serde_json::from_str(decisions).map_err(|it| invalid(&it)).or_raise()?;
    let job = Job::new(limits);
    let (mut outcome, mut failure) = (None, None);
    let work = |listener: &mut dyn FnMut(f64)| {
        let mut tables = read(&request, &sources)?;
        if let Some((name, bytes)) = &keep {
            request.keep(&mut tables, name, bytes)?;
        }
        let mut told = 0.0;
        let report = request.run(&tables, &decisions, &job.limits, &mut |progress| {
            if progress.fraction >= told + PROGRESS_STEP {
                told = progress.fraction;
                listener(told);
            }
        })?;
        Ok(Reconciled { tables, report })
    };
    let waited = job.run_serving(
        py,
        |sender| outcome = Some(work(&mut |fraction| _ = sender.send(fraction))),
        |fraction: f64| {
            if let Some(Err(raised)) =
                progress.as_ref().filter(|_| failure.is_none()).map(|it| it.call1(py, (fraction,)))
            {
                failure = Some(raised);
                job.cancel();
            }
        },
    );
    let interruption = failure.or(waited.err());
    match (outcome, interruption) {
        (Some(Ok(reconciled)), interruption) => {
            Ok((reconciled, interruption.map(|it| it.into_value(py).into_any())))
        }
        (_, Some(interruption)) => Err(interruption),
        (outcome, None) => outcome.expect("the work ran to its end").map(|it| (it, None)).or_raise(),
    }
}

/// The reading options are under `read`, each for both tables.
fn parse_request(json: &str) -> Result<ReconcileRequest, Error> {
    let mut options: Map<String, Value> = serde_json::from_str(json).map_err(|it| invalid(&it))?;
    let read = match options.remove("read") {
        Some(Value::Object(pairs)) => Readings::from_pairs(&pairs)?,
        _ => Readings::default(),
    };
    Ok(ReconcileRequest { read, ..serde_json::from_value(options.into()).map_err(|it| invalid(&it))? })
}

fn read(request: &ReconcileRequest, given: &[(String, Given)]) -> Result<Tables, Error> {
    let fields = given.iter().map(|(_, given)| match given {
        Given::File(_) => Ok(Vec::new()),
        Given::Records((_, records)) => {
            records.iter().map(|record| record.iter().map(field).collect()).collect()
        }
    });
    let fields: Vec<Vec<Vec<Field>>> = fields.collect::<Result<_, Error>>()?;
    let sources = given.iter().zip(&fields).map(|((name, given), fields)| match given {
        Given::File(bytes) => TableSource::file(name, bytes),
        Given::Records((columns, _)) => TableSource::records(name, columns, fields),
    });
    let sources: Vec<TableSource> = sources.collect();
    request.read(sources.first().ok_or_else(|| invalid(&"there is no table"))?, sources.get(1))
}

/// The kinds are `n` for a number, `d` for a date with its seconds after a space, and `t` for text.
fn field((kind, text): &(char, String)) -> Result<Field<'_>, Error> {
    Ok(match (kind, text.split_once(' ')) {
        _ if text.is_empty() => Field::Empty,
        ('n', _) => text.parse::<Number>()?.into(),
        ('d', Some((date, seconds))) => match (date.parse::<Date>(), seconds.parse()) {
            (Ok(date), Ok(0)) => Field::Date(date),
            (Ok(date), Ok(seconds)) => Field::DateTime(date, seconds),
            _ => date.into(),
        },
        _ => text.as_str().into(),
    })
}
