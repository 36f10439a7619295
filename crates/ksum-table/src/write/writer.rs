//! One writer for both output formats.

use std::io::{self, Write};
use std::path::Path;

use ksum::Message;
use ksum::internal::MessageKind;
use ksum_io::WholeFile;

use super::heading::Heading;
use super::sheet::SheetKind;
use super::styles::Weight;
use super::xlsx::Workbook;
use crate::amount::is_amount;
use crate::error::Error;
use crate::field::Field;

/// The format of a file to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OutputFormat {
    /// Comma-separated values in UTF-8.
    Csv,
    /// An Excel workbook.
    Xlsx,
}

impl OutputFormat {
    /// The format that a file's name asks for.
    pub fn of_path(path: &Path) -> Result<OutputFormat, Error> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Ok(OutputFormat::Csv),
            Some("xlsx") => Ok(OutputFormat::Xlsx),
            _ => Err(failure(
                &path.display().to_string(),
                io::Error::other("its name must end in .csv or .xlsx"),
            )),
        }
    }
}

/// Writes sheets of typed rows, one sheet after another. A CSV file holds only the first sheet.
///
/// No text can act as a formula. In a workbook, dates are real dates, and a number that a spreadsheet
/// would round is written as text. The same rows always give the same bytes.
///
/// ```
/// use ksum_table::{Field, OutputFormat, TableWriter};
///
/// let mut writer = TableWriter::new("out.csv", Vec::new(), OutputFormat::Csv).byte_order_mark(false);
/// writer.start_sheet("Open", ["Customer", "Invoices"])?;
/// writer.write_row([Field::from("=Acme"), Field::from(3)])?;
/// assert_eq!(writer.finish()?, b"Customer,Invoices\n'=Acme,3\n");
/// # Ok::<(), ksum_table::Error>(())
/// ```
pub struct TableWriter<W: Write> {
    name: String,
    out: W,
    sink: Sink,
}

enum Sink {
    Csv {
        sheets: usize,
        /// What has not been passed on to the output yet.
        pending: Vec<u8>,
    },
    Xlsx(Box<Workbook>),
}

/// A CSV file is passed on in pieces of about this size.
const CSV_CHUNK_BYTES: usize = 1 << 16;
const BYTE_ORDER_MARK: &str = "\u{feff}";

impl TableWriter<WholeFile> {
    /// Starts a file whose name ends in `.csv` or `.xlsx`. It appears on [`TableWriter::commit`], whole or not at all.
    pub fn create(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let format = OutputFormat::of_path(path)?;
        let file = WholeFile::create(path).map_err(|cause| failure(&name, cause))?;
        Ok(TableWriter::new(&name, file, format))
    }

    /// Puts the file in place.
    pub fn commit(self) -> Result<(), Error> {
        let name = self.name.clone();
        self.finish()?.commit().map_err(|cause| failure(&name, cause))
    }
}

impl<W: Write> TableWriter<W> {
    /// Writes to `out`, which messages call `name`.
    pub fn new(name: &str, out: W, format: OutputFormat) -> Self {
        let sink = match format {
            OutputFormat::Csv => Sink::Csv { sheets: 0, pending: BYTE_ORDER_MARK.into() },
            OutputFormat::Xlsx => Sink::Xlsx(Box::new(Workbook::new())),
        };
        TableWriter { name: name.into(), out, sink }
    }

    /// Sets, before the first sheet, whether a CSV file starts with a byte-order mark. It does by
    /// default, because Excel misreads letters outside ASCII without one.
    pub fn byte_order_mark(mut self, is_written: bool) -> Self {
        if let Sink::Csv { sheets: 0, pending } = &mut self.sink {
            *pending = if is_written { BYTE_ORDER_MARK.into() } else { Vec::new() };
        }
        self
    }

    /// The format that is written.
    #[doc(hidden)]
    pub fn format(&self) -> OutputFormat {
        if matches!(self.sink, Sink::Csv { .. }) { OutputFormat::Csv } else { OutputFormat::Xlsx }
    }

    /// Starts a sheet with a header. In a workbook the header is bold, stays in view and has filters.
    pub fn start_sheet(
        &mut self,
        name: &str,
        columns: impl IntoIterator<Item: Into<Heading>>,
    ) -> Result<(), Error> {
        let headings: Vec<Heading> = columns.into_iter().map(Into::into).collect();
        self.start(name, SheetKind::Table, &headings)
    }

    /// Starts a sheet with a header, which a workbook does not show. It must not be the first.
    #[doc(hidden)]
    pub fn start_hidden_sheet(&mut self, name: &str, columns: &[Heading]) -> Result<(), Error> {
        self.start(name, SheetKind::Hidden, columns)
    }

    /// Starts a sheet with no header, such as one of labels and values.
    #[doc(hidden)]
    pub fn start_plain_sheet(&mut self, name: &str) -> Result<(), Error> {
        self.start_plain_sheet_with(name, &[])
    }

    /// Starts a sheet with no header, whose columns look as `columns` say.
    #[doc(hidden)]
    pub fn start_plain_sheet_with(&mut self, name: &str, columns: &[Heading]) -> Result<(), Error> {
        self.start(name, SheetKind::Plain, columns)
    }

    /// Ends the sheet's table with an empty row, and adds a bold row that its filter leaves alone.
    #[doc(hidden)]
    pub fn write_total_row<'a>(&mut self, fields: impl IntoIterator<Item = Field<'a>>) -> Result<(), Error> {
        if let Sink::Xlsx(workbook) = &mut self.sink {
            workbook.end_table();
        }
        self.write_row([])?;
        self.write_bold_row(fields)
    }

    /// Adds a row to the sheet that was started last.
    pub fn write_row<'a>(&mut self, fields: impl IntoIterator<Item = Field<'a>>) -> Result<(), Error> {
        self.write(&mut fields.into_iter(), Weight::Regular).map_err(|cause| failure(&self.name, cause))
    }

    /// Adds a row that a workbook shows in bold.
    #[doc(hidden)]
    pub fn write_bold_row<'a>(&mut self, fields: impl IntoIterator<Item = Field<'a>>) -> Result<(), Error> {
        self.write(&mut fields.into_iter(), Weight::Bold).map_err(|cause| failure(&self.name, cause))
    }

    /// Writes what is left, and gives the output back.
    pub fn finish(self) -> Result<W, Error> {
        let TableWriter { name, mut out, sink } = self;
        let rest = match sink {
            Sink::Csv { pending, .. } => Ok(pending),
            Sink::Xlsx(workbook) => workbook.into_bytes(),
        };
        rest.and_then(|rest| out.write_all(&rest))
            .and_then(|()| out.flush())
            .map_err(|cause| failure(&name, cause))?;
        Ok(out)
    }

    fn start(&mut self, name: &str, kind: SheetKind, headings: &[Heading]) -> Result<(), Error> {
        match &mut self.sink {
            Sink::Csv { sheets, .. } => *sheets += 1,
            Sink::Xlsx(workbook) => {
                workbook.start_sheet(name, kind, headings).map_err(|cause| failure(&self.name, cause))?
            }
        }
        if kind == SheetKind::Plain {
            return Ok(());
        }
        self.write_bold_row(headings.iter().map(|heading| heading.name.as_str().into()))
    }

    fn write(&mut self, fields: &mut dyn Iterator<Item = Field<'_>>, weight: Weight) -> io::Result<()> {
        match &mut self.sink {
            Sink::Csv { sheets: 2.., .. } => {}
            Sink::Csv { pending, .. } => {
                push_record(pending, fields);
                if pending.len() >= CSV_CHUNK_BYTES {
                    self.out.write_all(pending)?;
                    pending.clear();
                }
            }
            Sink::Xlsx(workbook) => workbook.write_row(fields, weight)?,
        }
        Ok(())
    }
}

fn failure(name: &str, cause: io::Error) -> Error {
    let cause = cause.to_string();
    // The errors of a `WholeFile` name it already.
    let text =
        if cause.starts_with("cannot write") { cause } else { format!("cannot write {name}: {cause}") };
    Error::new(Message::of(MessageKind::Unwritable, text))
}

/// Adds a line as in RFC 4180.
fn push_record(line: &mut Vec<u8>, fields: &mut dyn Iterator<Item = Field<'_>>) {
    for (column, field) in fields.enumerate() {
        let text = if let Field::Text(text) = &field { inert(text) } else { field.to_string() };
        if column > 0 {
            line.push(b',');
        }
        // Excel splits at semicolons or tabs in some countries, which could expose a formula after one.
        if text.contains(['"', ',', '\n', '\r', ';', '\t']) {
            line.extend(format!("\"{}\"", text.replace('"', "\"\"")).bytes());
        } else {
            line.extend(text.bytes());
        }
    }
    line.push(b'\n');
}

/// A spreadsheet runs a CSV cell that starts like a formula, unless an apostrophe stands before it.
fn inert(text: &str) -> String {
    let starts_formula = text.trim_start().starts_with(|first| "=+-@＝＋－＠".contains(first));
    if starts_formula && !is_signed_number(text) { format!("'{text}") } else { text.into() }
}

/// Whether a spreadsheet takes the text for a number. `-USD100` is an amount too, but also the name of a cell.
fn is_signed_number(text: &str) -> bool {
    let mut characters = text.chars();
    let is_in_number = |it: char| it.is_ascii_digit() || ".,'’%$€£¥ \u{a0}\u{202f}".contains(it);
    let has_sign = matches!(characters.next(), Some('+' | '-'));
    has_sign && is_amount(text) && (characters.all(is_in_number) || text.parse::<f64>().is_ok())
}
