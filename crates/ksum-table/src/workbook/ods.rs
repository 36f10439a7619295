//! OpenDocument spreadsheets (ODF 1.3, part 3, chapter 9).
//!
//! A cell has its value in attributes, and inside it the text that the sheet shows. That text stands in
//! for the number format: it has the currency, any `Dr` or `Cr`, and the name of an error. Equal cells and
//! rows are stored once with a count, which may span the whole sheet if they are empty.

use std::collections::HashSet;
use std::ops::Range;

use super::archive::Archive;
use super::cells::{Area, Cells, Formula, Value};
use super::faults::{cut_short, damaged, password_protected};
use super::sheets::{Sheet, Workbook};
use super::xml::{Node, Tag, Xml};
use crate::amount::{DebitOrCredit, Unit};
use crate::error::Result;
use crate::grid::{Grid, Markings};

const MANIFEST: &str = "META-INF/manifest.xml";

pub(super) fn read(archive: &mut Archive, wanted: Option<&str>) -> Result<Workbook> {
    let mut is_encrypted = false;
    if archive.has(MANIFEST) {
        archive.xml(MANIFEST)?.for_each_tag(|tag| is_encrypted |= tag.name() == "encryption-data")?;
    }
    if is_encrypted || archive.has("encrypted-package") {
        return Err(password_protected());
    }
    let mut workbook = read_sheets(&mut archive.xml("content.xml")?)?;
    if let Some(wanted) = wanted {
        let position = workbook.position_of(wanted)?;
        workbook.sheets = vec![workbook.sheets.swap_remove(position)];
    }
    Ok(workbook)
}

fn read_sheets(xml: &mut Xml) -> Result<Workbook> {
    let (mut workbook, mut style, mut hidden_styles) = (Workbook::default(), String::new(), HashSet::new());
    while let Some(node) = xml.next()? {
        let Node::Open(tag) = node else { continue };
        match tag.name() {
            "style" => style = tag.get("name").unwrap_or_default().into(),
            "table-properties" if tag.get("display").as_deref() == Some("false") => {
                hidden_styles.insert(std::mem::take(&mut style));
            }
            "table" => {
                let name: String = tag.get("name").unwrap_or_default().into();
                let hidden = tag.get("style-name").is_some_and(|style| hidden_styles.contains(&*style));
                workbook.names.push(name.clone());
                workbook.add(Sheet { name, hidden, grid: read_grid(xml)? })?;
            }
            _ => {}
        }
    }
    Ok(workbook)
}

fn read_grid(xml: &mut Xml) -> Result<Grid> {
    let (mut cells, mut next_row) = (Cells::default(), 1u32);
    loop {
        match xml.next()?.ok_or_else(cut_short)? {
            Node::Open(tag) if tag.name() == "table-row" => {
                let rows = next_row..next_row.saturating_add(count(&tag, "number-rows-repeated"));
                let hidden = tag.get("visibility").is_some_and(|visibility| visibility != "visible");
                next_row = rows.end;
                add_rows(&mut cells, rows, &read_row(xml)?, hidden)?;
            }
            Node::Close(end) if end.local_name().into_inner() == "table" => return cells.into_grid(),
            _ => {}
        }
    }
}

/// Equal cells side by side.
struct RepeatedCell {
    columns: Range<u32>,
    value: Value,
    formula: Formula,
    /// The rows and the columns that a merged cell spans.
    span: (u32, u32),
}

fn add_rows(cells: &mut Cells, rows: Range<u32>, runs: &[RepeatedCell], hidden: bool) -> Result<()> {
    if runs.is_empty() {
        return Ok(());
    }
    if rows.end == u32::MAX {
        return Err(damaged("no sheet has so many rows"));
    }
    let width: u64 = runs.iter().map(|run| run.columns.len().max(1) as u64).sum();
    cells.reserve(width.saturating_mul(rows.len() as u64))?;
    for row in rows {
        cells.hidden_rows.extend(hidden.then_some(u64::from(row)));
        for (run, column) in runs.iter().flat_map(|run| run.columns.clone().map(move |column| (run, column)))
        {
            cells.push(row, column, run.value.clone(), run.formula)?;
            if run.span != (1, 1) {
                let (bottom, right) =
                    (row.saturating_add(run.span.0 - 1), column.saturating_add(run.span.1 - 1));
                cells.merged.push(Area { top: row, left: column, bottom, right });
            }
        }
    }
    Ok(())
}

/// The cells of a row that are merged or not empty.
fn read_row(xml: &mut Xml) -> Result<Vec<RepeatedCell>> {
    let (mut runs, mut column) = (Vec::new(), 0u32);
    loop {
        match xml.next()?.ok_or_else(cut_short)? {
            Node::Open(tag) if tag.name().ends_with("table-cell") => {
                let columns = column..column.saturating_add(count(&tag, "number-columns-repeated"));
                column = columns.end;
                let span = (count(&tag, "number-rows-spanned"), count(&tag, "number-columns-spanned"));
                let (stored, has_formula) = (Stored::of(&tag), tag.get("formula").is_some());
                let shown = read_text(xml)?;
                // A spreadsheet that calculates a formula also writes the text that it shows.
                let formula = match has_formula {
                    true if shown.is_empty() => Formula::Pending,
                    true => Formula::Calculated,
                    false => Formula::None,
                };
                let value = stored.value(shown.trim(), formula);
                if !value.is_empty() || span != (1, 1) {
                    runs.push(RepeatedCell { columns, value, formula, span });
                }
            }
            Node::Close(end) if end.local_name().into_inner() == "table-row" => return Ok(runs),
            _ => {}
        }
    }
}

/// What a cell's attributes say of its value.
enum Stored {
    Number(f64, Option<Unit>),
    Text(String),
    Date(String),
    Time,
    Error,
    /// The value is the text inside the cell, if there is any.
    Nothing,
}

impl Stored {
    fn of(tag: &Tag) -> Stored {
        // LibreOffice marks an error in a second attribute of this name.
        if tag.all("value-type").any(|kind| kind == "error") {
            return Stored::Error;
        }
        let text = |name| tag.get(name).map(|value| value.trim().to_owned()).filter(|text| !text.is_empty());
        let number = |unit| tag.number("value").map(|float| Stored::Number(float, unit));
        let stored = match tag.get("value-type").as_deref() {
            Some("percentage") => number(Some(Unit::Percent)),
            Some("float" | "currency") => number(tag.get("currency").and_then(|code| Unit::parse(&code))),
            Some("date") => {
                text("date-value").map(|date| Stored::Date(date.replace("T00:00:00", "").replace('T', " ")))
            }
            Some("time") => Some(Stored::Time),
            Some("boolean") => text("boolean-value").map(|truth| Stored::Text(truth.to_uppercase())),
            Some("string") => text("string-value").map(Stored::Text),
            _ => None,
        };
        stored.unwrap_or(Stored::Nothing)
    }

    fn value(self, shown: &str, formula: Formula) -> Value {
        // Other programs store 0 for an error, which then shows only in the text. `###` is a narrow column.
        let is_error_name =
            (shown.starts_with('#') && shown.contains(char::is_alphabetic)) || shown.starts_with("Err:");
        match self {
            Stored::Error => Value::Error(shown.into()),
            Stored::Number(..) if is_error_name => Value::Error(shown.into()),
            _ if is_error_name && formula != Formula::None => Value::Error(shown.into()),
            Stored::Number(float, unit) => Value::Number(float, markings(shown, float, unit)),
            Stored::Text(text) => Value::Text(text.into()),
            Stored::Date(text) => Value::Date(text.into()),
            Stored::Time => Value::Date(shown.into()),
            Stored::Nothing if formula == Formula::Pending => Value::Uncomputed,
            Stored::Nothing => Value::Text(shown.into()),
        }
    }
}

/// What the `shown` text has beside the digits. A side is no sign if a minus is shown too: `-3.00 Cr` is in crores.
fn markings(shown: &str, float: f64, unit: Option<Unit>) -> Markings {
    let is_edge = |edge: char| edge.is_ascii_digit() || edge.is_whitespace() || "-−+(),'".contains(edge);
    let words =
        || shown.split(is_edge).map(|word| word.trim_start_matches('.')).filter(|word| !word.is_empty());
    let before_digits = shown.split(|next: char| next.is_ascii_digit()).next().unwrap_or("");
    let shows_minus = float < 0.0 && before_digits.contains(['-', '−', '(']);
    Markings {
        unit: unit.or_else(|| words().filter_map(Unit::parse).find(|&unit| unit != Unit::Percent)),
        side: words().find_map(DebitOrCredit::parse).filter(|_| !shows_minus),
    }
}

/// The paragraphs of a cell, each after a line break, without its comments and drawings.
fn read_text(xml: &mut Xml) -> Result<String> {
    let (mut text, mut depth, mut in_paragraph) = (String::new(), 0usize, false);
    loop {
        match xml.next()?.ok_or_else(cut_short)? {
            Node::Open(tag) => {
                if depth == 0 {
                    in_paragraph = matches!(tag.name(), "p" | "h");
                }
                match tag.name() {
                    "p" | "h" | "line-break" if in_paragraph => text.push('\n'),
                    "s" | "tab" if in_paragraph => text.push(' '),
                    _ => {}
                }
                depth += 1;
            }
            Node::Text(part) if in_paragraph && depth > 0 => text.push_str(&part),
            Node::Close(_) if depth == 0 => return Ok(text),
            Node::Close(_) => depth -= 1,
            _ => {}
        }
    }
}

/// How many rows or columns an attribute gives: 1 by default.
fn count(tag: &Tag, name: &str) -> u32 {
    tag.number::<u64>(name).map_or(1, |count| count.clamp(1, u32::MAX.into()) as u32)
}
