//! OpenDocument spreadsheets (ODF 1.3, part 3, chapter 9).
//!
//! A cell has its value in attributes, and inside it the text that the sheet shows. That text stands in
//! for the number format: it has the currency, any `Dr` or `Cr`, and the name of an error. Equal cells and
//! rows are stored once with a count, which may span the whole sheet if they are empty.

use super::archive::Archive;
use super::budget::Budget;
use super::cells::{Area, Cells, Formula, Value};
use super::faults::{cut_short, damaged, password_protected, too_many_rows};
use super::ods_styles::OdsStyles;
use super::sheets::{Sheet, Workbook};
use super::xml::{Node, Tag, Xml};
use crate::amount::{DebitOrCredit, Unit};
use crate::error::Result;
use crate::grid::{Grid, Markings};
use crate::limits::MAX_COLUMNS;

const MANIFEST: &str = "META-INF/manifest.xml";
const NAMED_STYLES: &str = "styles.xml";
/// The most spaces that one count may stand for: twice the characters that a cell holds in Excel.
const MAX_SPACES: u32 = 1 << 16;

pub(super) fn read(archive: &mut Archive, wanted: Option<&str>, budget: &mut Budget) -> Result<Workbook> {
    let mut is_encrypted = false;
    if archive.has(MANIFEST) {
        archive.xml(MANIFEST)?.for_each_tag(|tag| is_encrypted |= tag.name() == "encryption-data")?;
    }
    if is_encrypted || archive.has("encrypted-package") {
        return Err(password_protected());
    }
    let mut styles = OdsStyles::default();
    // The values do not depend on this part, so a damaged one is used as far as it goes.
    _ = archive.xml(NAMED_STYLES).and_then(|xml| xml.for_each_tag(|tag| styles.add(tag)));
    let mut workbook = read_sheets(&mut archive.xml("content.xml")?, styles, budget)?;
    if let Some(wanted) = wanted {
        let position = workbook.position_of(wanted)?;
        workbook.sheets = vec![workbook.sheets.swap_remove(position)];
    }
    Ok(workbook)
}

fn read_sheets(xml: &mut Xml, mut styles: OdsStyles, budget: &mut Budget) -> Result<Workbook> {
    let mut workbook = Workbook::default();
    while let Some(node) = xml.next()? {
        let Node::Open(tag) = node else { continue };
        match tag.name() {
            "table" => {
                let name: String = tag.get("name").unwrap_or_default().into();
                let hidden = tag.get("style-name").is_some_and(|style| styles.hides_sheet(&style));
                workbook.names.push(name.clone());
                let reader =
                    SheetReader { styles: &styles, cells: Cells::new(budget), column_formats: Vec::new() };
                workbook.add(Sheet { name, hidden, grid: reader.read(xml)? }, budget)?;
            }
            // A link keeps the last values from another program in a table that is no sheet.
            "dde-links" => xml.skip_element(),
            _ => styles.add(&tag),
        }
    }
    Ok(workbook)
}

struct SheetReader<'a> {
    styles: &'a OdsStyles,
    cells: Cells<'a>,
    /// For each column, whether its default number format has several sections.
    column_formats: Vec<bool>,
}

/// What the attributes of a row say.
struct RepeatedRow {
    first: u32,
    last: u32,
    is_hidden: bool,
    /// Whether its default number format has several sections, if it has one.
    has_sections: Option<bool>,
}

impl SheetReader<'_> {
    fn read(mut self, xml: &mut Xml) -> Result<Grid> {
        let mut next_row = 1u32;
        loop {
            match xml.next()?.ok_or_else(cut_short)? {
                Node::Open(tag) if tag.name() == "table-row" => {
                    let row = RepeatedRow {
                        first: next_row,
                        last: next_row.saturating_add(count(&tag, "number-rows-repeated") - 1),
                        is_hidden: tag.get("visibility").is_some_and(|visibility| visibility != "visible"),
                        has_sections: self.styles.has_sections(&tag, "default-cell-style-name"),
                    };
                    next_row = row.last.saturating_add(1);
                    self.read_row(xml, &row)?;
                }
                Node::Open(tag) if tag.name() == "table-column" => {
                    let has_sections =
                        self.styles.has_sections(&tag, "default-cell-style-name") == Some(true);
                    let added = (count(&tag, "number-columns-repeated") as usize).min(MAX_COLUMNS);
                    self.column_formats
                        .resize((self.column_formats.len() + added).min(MAX_COLUMNS), has_sections);
                }
                // A drawing may hold a table of its own.
                Node::Open(tag) if tag.name() == "shapes" => xml.skip_element(),
                Node::Close(end) if end.local_name().into_inner() == "table" => {
                    return self.cells.into_grid();
                }
                _ => {}
            }
        }
    }

    fn read_row(&mut self, xml: &mut Xml, row: &RepeatedRow) -> Result<()> {
        let mut next_column = 0u32;
        let mut has_values = false;
        loop {
            let tag = match xml.next()?.ok_or_else(cut_short)? {
                Node::Open(tag) if tag.name().ends_with("table-cell") => tag,
                Node::Close(end) if end.local_name().into_inner() == "table-row" => break,
                _ => continue,
            };
            let right = next_column.saturating_add(count(&tag, "number-columns-repeated") - 1);
            let area = Area { top: row.first, left: next_column, bottom: row.last, right };
            next_column = right.saturating_add(1);
            let more_rows = count(&tag, "number-rows-spanned") - 1;
            let more_columns = count(&tag, "number-columns-spanned") - 1;
            let has_sections = self.styles.has_sections(&tag, "style-name").or(row.has_sections);
            let has_sections = has_sections.or(self.column_formats.get(area.left as usize).copied());
            let stored = Stored::of(&tag);
            let has_formula = tag.get("formula").is_some();

            let shown = read_text(xml, self.cells.budget)?;
            // A spreadsheet that calculates a formula also writes the text that it shows.
            let formula = match has_formula {
                true if shown.is_empty() => Formula::Pending,
                true => Formula::Calculated,
                false => Formula::None,
            };
            let value = stored.value(shown.trim(), formula, has_sections == Some(true));
            if !value.is_empty() {
                if row.last == u32::MAX {
                    return Err(too_many_rows());
                }
                has_values = true;
                self.cells.fill(area, value, formula)?;
            }
            if more_rows > 0 || more_columns > 0 {
                self.cells.merge_each(area, more_rows, more_columns)?;
            }
        }
        if row.is_hidden && has_values {
            (row.first..=row.last).try_for_each(|number| self.cells.hide_row(number))?;
        }
        Ok(())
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
            Some("date") => text("date-value").map(Stored::Date),
            Some("time") => Some(Stored::Time),
            Some("boolean") => text("boolean-value").map(|truth| Stored::Text(truth.to_uppercase())),
            Some("string") => text("string-value").map(Stored::Text),
            _ => None,
        };
        stored.unwrap_or(Stored::Nothing)
    }

    fn value(self, shown: &str, formula: Formula, has_sections: bool) -> Value {
        // Other programs store 0 for an error, which then shows only in the text. `###` is a narrow column.
        let is_error_name =
            (shown.starts_with('#') && shown.contains(char::is_alphabetic)) || shown.starts_with("Err:");
        match self {
            Stored::Error => Value::Error(shown.into()),
            Stored::Number(..) if is_error_name => Value::Error(shown.into()),
            _ if is_error_name && formula != Formula::None => Value::Error(shown.into()),
            Stored::Number(float, unit) => Value::Number(float, markings(shown, float, unit, has_sections)),
            Stored::Text(text) => Value::Text(text.into()),
            Stored::Date(text) => Value::iso_date(&text),
            Stored::Time => Value::Date(shown.into()),
            Stored::Nothing if formula == Formula::Pending => Value::Uncomputed,
            Stored::Nothing => Value::Text(shown.into()),
        }
    }
}

/// What the `shown` text has beside the digits. A side is no sign if a minus is shown too: `-3.00 Cr` is in crores.
fn markings(shown: &str, float: f64, unit: Option<Unit>, has_sections: bool) -> Markings {
    let is_edge = |edge: char| edge.is_ascii_digit() || edge.is_whitespace() || "-−+(),'".contains(edge);
    let words =
        || shown.split(is_edge).map(|word| word.trim_start_matches('.')).filter(|word| !word.is_empty());
    let before_digits = shown.split(|next: char| next.is_ascii_digit()).next().unwrap_or("");
    let shows_minus = float < 0.0 && before_digits.contains(['-', '−', '(']);
    let unit = unit.or_else(|| words().filter_map(Unit::parse).find(|&unit| unit != Unit::Percent));
    let side = if shows_minus { None } else { words().find_map(DebitOrCredit::parse) };
    Markings::new(float, unit, side, has_sections)
}

/// The paragraphs of a cell, each after a line break, without its comments and drawings.
fn read_text(xml: &mut Xml, budget: &mut Budget) -> Result<String> {
    let mut text = String::new();
    let mut depth = 0usize;
    let mut in_paragraph = false;
    loop {
        match xml.next()?.ok_or_else(cut_short)? {
            Node::Open(tag) => {
                if depth == 0 {
                    in_paragraph = matches!(tag.name(), "p" | "h");
                }
                match tag.name() {
                    "p" | "h" | "line-break" if in_paragraph => text.push('\n'),
                    "tab" if in_paragraph => text.push('\t'),
                    "s" if in_paragraph => {
                        let spaces = count(&tag, "c");
                        if spaces > MAX_SPACES {
                            return Err(damaged(format_args!(
                                "a cell has more than the limit of {MAX_SPACES} spaces in a row"
                            )));
                        }
                        // The text is copied twice before it is charged as a cell.
                        budget.spend_memory(3 * u64::from(spaces))?;
                        text.extend(std::iter::repeat_n(' ', spaces as usize));
                    }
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

/// How many rows, columns or spaces an attribute gives: 1 by default.
fn count(tag: &Tag, name: &str) -> u32 {
    tag.number::<u64>(name).map_or(1, |count| count.clamp(1, u32::MAX.into()) as u32)
}
