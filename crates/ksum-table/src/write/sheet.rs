//! The XML of one worksheet.
//!
//! The widths of the columns come before the rows in the XML. So the first rows are held back and measured,
//! and the rest are passed on as they come.

use std::io::{self, Write};

use ksum::{Notation, Number};
use unicode_width::UnicodeWidthStr;

use super::heading::{Content, Heading};
use super::styles::{CellFormat, MAX_PLACES, Style, Weight};
use crate::amount::fifteen_digits;
use crate::date::Date;
use crate::field::Field;
use crate::limits::MAX_COLUMNS;

/// Excel's limits: the rows of a sheet, the UTF-16 units of a cell, and those of a drop-down list.
const MAX_ROWS: u32 = 1 << 20;
const MAX_TEXT_LENGTH: usize = 32_767;
const MAX_CHOICES_LENGTH: usize = 255;
/// The columns are made wide enough for this many rows, up to `MAX_WIDTH` characters.
const MEASURED_ROWS: u32 = 1000;
const MAX_WIDTH: usize = 60;
/// The width that a filter's button takes from the header, in characters.
const BUTTON_WIDTH: usize = 3;
/// A column of money has room for a total a hundred times its widest measured amount.
const TOTAL_WIDTH: usize = 3;
/// The height of a line in the font of the styles, and Excel's limit for a row, in points.
const LINE_HEIGHT: usize = 15;
const MAX_HEIGHT: usize = 409;
/// The serial numbers of 1970-01-01 and of 1900-03-01. Spreadsheets disagree on the days before that.
const UNIX_EPOCH_SERIAL: i32 = 25_569;
const FIRST_SERIAL: i32 = 61;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum SheetKind {
    /// Its first row is a header.
    Table,
    /// A table that only programs need.
    Hidden,
    /// It has no header. Its headings only set the look of the columns.
    Plain,
}

pub(super) struct Sheet {
    kind: SheetKind,
    headings: Vec<Heading>,
    /// The last row that the filter covers, once the table has ended.
    table_end: Option<u32>,
    rows: u32,
    widths: Vec<usize>,
    /// Rows that have not been passed on yet.
    pending: String,
    is_started: bool,
}

impl Sheet {
    pub(super) fn new(kind: SheetKind, headings: &[Heading]) -> io::Result<Self> {
        let is_valid = |heading: &Heading| {
            heading.choices.join(",").encode_utf16().count() <= MAX_CHOICES_LENGTH
                && !heading.choices.iter().any(|choice| choice.contains(','))
        };
        if !headings.iter().all(is_valid) {
            return Err(io::Error::other("a drop-down list is too long, or has a comma in a choice"));
        }
        Ok(Sheet {
            kind,
            headings: headings.into(),
            table_end: None,
            rows: 0,
            widths: Vec::new(),
            pending: String::new(),
            is_started: false,
        })
    }

    pub(super) fn write_row(
        &mut self,
        fields: &mut dyn Iterator<Item = Field<'_>>,
        weight: Weight,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if self.rows == MAX_ROWS {
            return Err(io::Error::other(format!(
                "the rows are too many for a sheet, which holds {MAX_ROWS}; write a .csv file"
            )));
        }
        self.rows += 1;
        let start = self.pending.len();
        let mut lines = 1;
        for (column, field) in fields.enumerate() {
            self.push_cell(column, &field, weight)?;
            let wrap_width = self.headings.get(column).and_then(|heading| heading.wrap_width);
            if let (Field::Text(text), Some(width)) = (&field, wrap_width) {
                lines = lines.max(count_lines(text, width));
            }
        }
        // LibreOffice does not make a row higher for its wrapped text when it opens the file.
        let tag = match lines {
            1 => format!(r#"<row r="{}">"#, self.rows),
            _ => format!(r#"<row r="{}" ht="{}">"#, self.rows, (lines * LINE_HEIGHT).min(MAX_HEIGHT)),
        };
        self.pending.insert_str(start, &tag);
        self.pending += "</row>";
        if self.rows.is_multiple_of(MEASURED_ROWS) { self.pass_on(out) } else { Ok(()) }
    }

    /// Leaves the rows that follow out of the filter, so that sorting does not move them.
    pub(super) fn end_table(&mut self) {
        self.table_end.get_or_insert(self.rows);
    }

    fn has_header(&self) -> bool {
        self.kind != SheetKind::Plain && !self.headings.is_empty()
    }

    /// A sheet with wrapped text is meant to be read, so it is printed one page wide.
    fn fits_page(&self) -> bool {
        self.headings.iter().any(|heading| heading.wrap_width.is_some())
    }

    /// Writes the rest of the sheet, and gives the last column and row of its filter if it has one.
    pub(super) fn finish(mut self, out: &mut dyn Write) -> io::Result<Option<(String, u32)>> {
        self.pass_on(out)?;
        write!(out, "</sheetData>")?;
        let mut corner = None;
        if self.has_header() {
            corner = Some((column_letters(self.headings.len() - 1), self.table_end.unwrap_or(self.rows)));
        }
        if let Some((column, row)) = &corner {
            write!(out, r#"<autoFilter ref="A1:{column}{row}"/>"#)?;
        }
        let lists: Vec<_> =
            self.headings.iter().enumerate().filter(|(_, heading)| !heading.choices.is_empty()).collect();
        if !lists.is_empty() {
            write!(out, r#"<dataValidations count="{}">"#, lists.len())?;
            for (column, heading) in lists {
                let column = column_letters(column);
                let choices = escaped(&heading.choices.join(",").replace('"', "\"\""));
                write!(out, r#"<dataValidation type="list" allowBlank="1" showErrorMessage="1" "#)?;
                // The list also serves the rows that a person adds.
                write!(out, r#"sqref="{column}2:{column}{MAX_ROWS}">"#)?;
                write!(out, r#"<formula1>"{choices}"</formula1></dataValidation>"#)?;
            }
            write!(out, "</dataValidations>")?;
        }
        if self.fits_page() {
            let orientation = if self.has_header() { "landscape" } else { "portrait" };
            write!(out, r#"<pageSetup orientation="{orientation}" fitToHeight="0"/>"#)?;
        }
        Ok(corner)
    }

    fn push_cell(&mut self, column: usize, field: &Field, weight: Weight) -> io::Result<()> {
        if column >= MAX_COLUMNS {
            return Err(io::Error::other(format!(
                "the columns are too many for a sheet, which holds {MAX_COLUMNS}"
            )));
        }
        let text = field.to_string();
        if text.is_empty() {
            return Ok(());
        }
        if text.len() > MAX_TEXT_LENGTH && text.encode_utf16().count() > MAX_TEXT_LENGTH {
            let cause = format!(
                "a cell of row {} is past a sheet's limit of {MAX_TEXT_LENGTH} characters",
                self.rows
            );
            return Err(io::Error::other(format!("{cause}; write a .csv file")));
        }
        let heading = self.headings.get(column);
        let content = heading.map_or(Content::Anything, |heading| heading.content);
        let is_wrapped = heading.is_some_and(|heading| heading.wrap_width.is_some());
        let stored = match field {
            Field::Number(number) => stored_number(number, content),
            Field::Date(date) => serial(*date).map(|serial| (serial, CellFormat::Date)),
            Field::DateTime(date, seconds) => {
                serial(*date).map(|serial| (serial + f64::from(*seconds) / 86_400.0, CellFormat::DateTime))
            }
            Field::Empty | Field::Text(_) => None,
        };
        if !self.is_started {
            let extra = match stored {
                Some((_, CellFormat::Grouped(_))) => text.len() / 4 + TOTAL_WIDTH,
                _ if self.rows == 1 && self.has_header() => BUTTON_WIDTH,
                _ => 0,
            };
            self.widths.resize(self.widths.len().max(column + 1), 0);
            self.widths[column] = self.widths[column].max(text.width() + extra);
        }
        let place = format!("{}{}", column_letters(column), self.rows);
        self.pending += &match stored {
            Some((float, format)) => {
                let style = Style { format, weight, is_wrapped }.position();
                format!(r#"<c r="{place}" s="{style}"><v>{float}</v></c>"#)
            }
            None => {
                let format = if content == Content::TypedText {
                    CellFormat::TypedText
                } else if text.starts_with(['=', '+', '-', '@']) {
                    CellFormat::Text
                } else {
                    CellFormat::General
                };
                let style = Style { format, weight, is_wrapped }.position();
                let text = escaped(&text);
                format!(
                    r#"<c r="{place}" s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>"#
                )
            }
        };
        Ok(())
    }

    fn pass_on(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if !std::mem::replace(&mut self.is_started, true) {
            self.write_layout(out)?;
        }
        out.write_all(self.pending.as_bytes())?;
        self.pending.clear();
        Ok(())
    }

    fn write_layout(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.fits_page() {
            write!(out, r#"<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>"#)?;
        }
        if self.has_header() {
            let pane = r#"<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>"#;
            write!(out, r#"<sheetViews><sheetView workbookViewId="0">{pane}</sheetView></sheetViews>"#)?;
        }
        if !self.widths.is_empty() {
            write!(out, "<cols>")?;
            for (column, &width) in self.widths.iter().enumerate() {
                let heading = self.headings.get(column).cloned().unwrap_or_else(|| Heading::new(""));
                write_column(out, column + 1, &heading, width)?;
            }
            write!(out, "</cols>")?;
        }
        write!(out, "<sheetData>")
    }
}

/// About how many lines `text` takes when it is wrapped at `width` characters.
fn count_lines(text: &str, width: usize) -> usize {
    let width = width.max(1);
    let mut lines = 0;
    for paragraph in text.lines() {
        lines += 1;
        let mut used = 0;
        for word in paragraph.split(' ') {
            if used > 0 && used + word.width() > width {
                lines += 1;
                used = 0;
            }
            lines += word.width().saturating_sub(1) / width;
            used += word.width().saturating_sub(1) % width + 2;
        }
    }
    lines
}

/// The element that gives a column its width, and its empty cells their style.
fn write_column(out: &mut dyn Write, number: usize, heading: &Heading, measured: usize) -> io::Result<()> {
    let is_typed = heading.content == Content::TypedText;
    let width = match heading.wrap_width {
        Some(width) if is_typed => width,
        most => {
            let needed = heading.choices.iter().map(|choice| choice.width()).fold(measured, usize::max);
            needed.min(most.unwrap_or(MAX_WIDTH))
        }
    };
    let format = if is_typed { CellFormat::TypedText } else { CellFormat::General };
    let style = Style { format, weight: Weight::Regular, is_wrapped: heading.wrap_width.is_some() };
    write!(
        out,
        r#"<col min="{number}" max="{number}" width="{}" style="{}" hidden="{}" customWidth="1"/>"#,
        width + 2,
        style.position(),
        u8::from(heading.is_hidden)
    )
}

/// The float for a number, unless a spreadsheet would round it.
fn stored_number(number: &Number, content: Content) -> Option<(f64, CellFormat)> {
    /// The general format shows a longer integer with an exponent.
    const LONG_INTEGER: f64 = 1e11;
    let float = number.to_f64();
    let format = match number.notation() {
        Notation::Decimal(places @ ..=MAX_PLACES) if content == Content::Money => CellFormat::Grouped(places),
        Notation::Decimal(0) if (LONG_INTEGER..1e15).contains(&float.abs()) => CellFormat::Fixed(0),
        Notation::Decimal(places @ 1..=MAX_PLACES) => CellFormat::Fixed(places),
        _ => CellFormat::General,
    };
    (float.is_finite() && fifteen_digits(float) == *number).then_some((float, format))
}

fn serial(date: Date) -> Option<f64> {
    Some(date.days() + UNIX_EPOCH_SERIAL).filter(|&serial| serial >= FIRST_SERIAL).map(f64::from)
}

/// `A` for 0, `AA` for 26.
fn column_letters(column: usize) -> String {
    let mut letters = if column < 26 { String::new() } else { column_letters(column / 26 - 1) };
    letters.push(char::from(b'A' + (column % 26) as u8));
    letters
}

/// Text for XML. A character that XML cannot hold is written `_x0001_`, as ECMA-376 specifies, and so is
/// an underscore that would otherwise start such a code.
pub(super) fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        let starts_code = || text[at + 1..].starts_with('x') && text.as_bytes().get(at + 6) == Some(&b'_');
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '_' if starts_code() => escaped += "_x005F_",
            '\t' | '\n' => escaped.push(character),
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => escaped += &format!("_x{:04X}_", u32::from(character)),
            _ => escaped.push(character),
        }
    }
    escaped
}
