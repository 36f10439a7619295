//! The Find part.

use std::cell::RefCell;
use std::time::Duration;

use js_sys::Uint8Array;
use ksum::{Error, FindProgress, Limits, Setting, message};
use ksum_request::find::{FindReport, FindRequest};
use ksum_request::words::{duration_in_words, sizes_in_words};
use ksum_table::{OutputFormat, Values};
use serde::{Deserialize, Serialize};

use crate::files::Reading;
use crate::wording::{self, Notice};
use crate::worker::report_progress;

thread_local! {
    /// The search whose result is on show. A time limit can make a second run differ, so this one is saved.
    static LAST: RefCell<Option<Finished>> = const { RefCell::new(None) };
}

struct Finished {
    request: FindRequest,
    values: Values,
    report: FindReport,
}

#[derive(Deserialize)]
pub(crate) struct Request {
    file: Reading,
    options: FindRequest,
    seconds: String,
    format: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct Found {
    solutions: Vec<Solution>,
    verdict: Vec<Notice>,
    warnings: Vec<Notice>,
}

#[derive(Serialize)]
struct Solution {
    heading: String,
    positions: Vec<usize>,
    /// Whether it is the nearest total, offered because nothing matches.
    #[serde(rename = "isHint")]
    is_hint: bool,
}

pub(crate) fn run(request: Request, files: &[Uint8Array]) -> Result<Found, Error> {
    LAST.set(None);
    let finished = search(request, files)?;
    let report = &finished.report;
    let solutions =
        report.solutions.iter().map(|it| (it, false)).chain(report.nearest.iter().map(|it| (it, true)));
    let solutions = solutions.map(|(it, is_hint)| Solution {
        heading: it.heading.clone(),
        positions: it.indices.clone(),
        is_hint,
    });
    let (verdict, warnings) = (Notice::list(&report.verdict), Notice::list(&report.warnings));
    let found = Found { solutions: solutions.collect(), verdict, warnings };
    LAST.set(Some(finished));
    Ok(found)
}

/// It searches again only if Stop has replaced the worker since the last search.
pub(crate) fn save(request: Request, files: &[Uint8Array]) -> Result<Vec<u8>, Error> {
    let format =
        if request.format.as_deref() == Some("csv") { OutputFormat::Csv } else { OutputFormat::Xlsx };
    let finished = LAST.take().map_or_else(|| search(request, files), Ok)?;
    let saved = finished.request.save(&finished.values, &finished.report, format, &wording::sentence);
    LAST.set(Some(finished));
    saved
}

fn search(Request { file, options, seconds, .. }: Request, files: &[Uint8Array]) -> Result<Finished, Error> {
    let values = file.table(&files[0])?.into_values()?;
    let request = FindRequest { read: file.options, ..options };
    let report = request.run(&values, &limits(seconds.trim())?, show_progress)?;
    Ok(Finished { request, values, report })
}

fn limits(seconds: &str) -> Result<Limits, Error> {
    if seconds.is_empty() {
        return Ok(Limits::new());
    }
    let Some(limit) = seconds.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
    else {
        let setting = Setting::named("time_limit");
        return Err(message!(TimeLimit, "{} must be a number of seconds, such as 30", setting).into());
    };
    Ok(Limits::new().time(limit))
}

fn show_progress(progress: &FindProgress) {
    let left = progress.seconds_left.map(|seconds| format!(": about {} left", duration_in_words(seconds)));
    let text =
        format!("Searching matches of {} rows{}", sizes_in_words(&progress.sizes), left.unwrap_or_default());
    report_progress(&text, Some(progress.fraction));
}
