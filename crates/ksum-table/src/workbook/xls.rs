//! xls, from Excel 2 to Excel 2003 ([MS-XLS] describes the last form, BIFF8).
//!
//! The stream has a part for the whole workbook, with the styles, the shared strings and the start of each
//! sheet, and then a part for each sheet. The oldest files, and those of some export scripts, are one
//! sheet with no compound file around it.

use std::rc::Rc;

use super::biff::{Length, Record, Records, Strings, f64_at, u16_at, u32_at};
use super::budget::Budget;
use super::cells::{Area, Cells, Formula, Value};
use super::compound::{CompoundFile, SIGNATURE};
use super::faults::{cut_short, damaged, not_a_workbook, password_protected, unsupported};
use super::sheets::{Listed, Workbook};
use super::styles::Styles;
use crate::error::Result;
use crate::grid::Grid;
use crate::limits::MAX_CELLS;

/// The types of records. A name that ends in a digit is that of an older version.
mod kind {
    pub(super) const INTEGER_2: u16 = 0x0002;
    pub(super) const NUMBER_2: u16 = 0x0003;
    pub(super) const LABEL_2: u16 = 0x0004;
    pub(super) const BOOL_ERR_2: u16 = 0x0005;
    pub(super) const FORMULA: u16 = 0x0006;
    pub(super) const STRING_2: u16 = 0x0007;
    pub(super) const BEGIN_2: u16 = 0x0009;
    pub(super) const END: u16 = 0x000a;
    pub(super) const FORMAT_2: u16 = 0x001e;
    pub(super) const DATE_1904: u16 = 0x0022;
    pub(super) const FILE_PASS: u16 = 0x002f;
    pub(super) const CODE_PAGE: u16 = 0x0042;
    pub(super) const UNCALCULATED: u16 = 0x005e;
    pub(super) const BOUND_SHEET: u16 = 0x0085;
    pub(super) const MUL_RK: u16 = 0x00bd;
    pub(super) const RICH_LABEL: u16 = 0x00d6;
    pub(super) const STYLE: u16 = 0x00e0;
    pub(super) const MERGED_CELLS: u16 = 0x00e5;
    pub(super) const SHARED_STRINGS: u16 = 0x00fc;
    pub(super) const SHARED_LABEL: u16 = 0x00fd;
    pub(super) const RECALCULATION_ID: u16 = 0x01c1;
    pub(super) const NUMBER: u16 = 0x0203;
    pub(super) const LABEL: u16 = 0x0204;
    pub(super) const BOOL_ERR: u16 = 0x0205;
    pub(super) const FORMULA_3: u16 = 0x0206;
    pub(super) const STRING: u16 = 0x0207;
    pub(super) const ROW: u16 = 0x0208;
    pub(super) const BEGIN_3: u16 = 0x0209;
    pub(super) const STYLE_3: u16 = 0x0243;
    pub(super) const RK: u16 = 0x027e;
    pub(super) const FORMULA_4: u16 = 0x0406;
    pub(super) const BEGIN_4: u16 = 0x0409;
    pub(super) const FORMAT: u16 = 0x041e;
    pub(super) const STYLE_4: u16 = 0x0443;
    pub(super) const BEGIN: u16 = 0x0809;
}

/// What the sheets of a workbook have in common.
struct Globals {
    /// 2, 3, 4, 5 or 8.
    version: u8,
    strings: Strings,
    styles: Styles,
    /// The number formats so far. Before version 5, this count is the id of the next.
    format_count: u32,
    shared_strings: Vec<Rc<str>>,
    /// Each sheet, with the offset of its records.
    listed: Vec<Listed<usize>>,
    /// The file names the spreadsheet that last calculated its formulas.
    was_calculated: bool,
}

pub(super) fn read(bytes: &[u8], wanted: Option<&str>, budget: &mut Budget) -> Result<Workbook> {
    let unpacked = bytes.starts_with(&SIGNATURE).then(|| workbook_stream(bytes)).transpose()?;
    let stream = unpacked.as_deref().unwrap_or(bytes);
    let mut globals = Globals::read(stream)?;
    let listed = std::mem::take(&mut globals.listed);
    // Each sheet ends where the next starts, so no record is read twice.
    let mut starts: Vec<usize> = listed.iter().filter_map(|sheet| sheet.place).collect();
    starts.sort_unstable();
    if starts.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err(damaged("two sheets start in one place"));
    }
    Workbook::of_listed(listed, wanted, budget, |start, budget| {
        let end = starts
            .get(starts.partition_point(|&other| other <= start))
            .map_or(stream.len(), |&next| next.min(stream.len()));
        globals.read_grid(stream.get(start..end).ok_or_else(cut_short)?, budget)
    })
}

fn workbook_stream(bytes: &[u8]) -> Result<Vec<u8>> {
    let file = CompoundFile::open(bytes)?;
    if file.has("EncryptedPackage") {
        return Err(password_protected());
    }
    file.stream(["Workbook", "Book"].into_iter().find(|name| file.has(name)).ok_or_else(not_a_workbook)?)
}

/// Calls `visit` for the records of the part that `stream` starts with, but not for those of a chart inside it.
fn for_each_record<'a>(stream: &'a [u8], mut visit: impl FnMut(Record<'a>) -> Result<()>) -> Result<()> {
    let mut depth = 0u32;
    for record in Records(stream) {
        match (record.kind, depth) {
            (kind::BEGIN | kind::BEGIN_2 | kind::BEGIN_3 | kind::BEGIN_4, _) => depth += 1,
            (_, 0) => return Err(damaged("a sheet does not start where the index says")),
            (kind::END, 1) => return Ok(()),
            (kind::END, _) => depth -= 1,
            (_, 1) => visit(record)?,
            _ => {}
        }
    }
    Err(cut_short())
}

impl Globals {
    fn read(stream: &[u8]) -> Result<Self> {
        /// The types of part that the first record may announce.
        const WORKBOOK: u16 = 0x0005;
        const WORKBOOK_4: u16 = 0x0100;
        let first = Records(stream).next().ok_or_else(cut_short)?;
        let version = match (first.kind, u16_at(first.content, 0)) {
            (kind::BEGIN, Some(0x0600)) => 8,
            (kind::BEGIN, Some(0x0500)) => 5,
            (kind::BEGIN_4, _) | (kind::BEGIN, Some(0x0400)) => 4,
            (kind::BEGIN_3, _) | (kind::BEGIN, Some(0x0300)) => 3,
            _ => 2,
        };
        let strings =
            if version == 8 { Strings::Unicode } else { Strings::CodePage(encoding_rs::WINDOWS_1252) };
        let mut globals = Globals {
            version,
            strings,
            styles: Styles::new(),
            format_count: 0,
            shared_strings: Vec::new(),
            listed: Vec::new(),
            was_calculated: false,
        };
        for_each_record(stream, |record| match record.kind {
            // Every kind of encryption, the old XOR one too, starts with this record.
            kind::FILE_PASS => Err(password_protected()),
            _ => globals.add(record).ok_or_else(short_record),
        })?;
        match u16_at(first.content, 2) {
            Some(WORKBOOK) => {}
            Some(WORKBOOK_4) => {
                return Err(unsupported("it is an Excel 4 workbook of several sheets; save it as xlsx"));
            }
            _ => globals.listed = vec![Listed { name: "Sheet1".into(), hidden: false, place: Some(0) }],
        }
        Ok(globals)
    }

    /// `None` if the record is too short.
    fn add(&mut self, mut record: Record) -> Option<()> {
        let content = record.content;
        match record.kind {
            kind::CODE_PAGE if self.version < 8 => {
                self.strings = Strings::CodePage(code_page(u16_at(content, 0)?))
            }
            kind::DATE_1904 => self.styles.counts_from_1904 = u16_at(content, 0)? == 1,
            kind::RECALCULATION_ID => self.was_calculated = true,
            kind::FORMAT | kind::FORMAT_2 => {
                let has_id = self.version >= 5 && record.kind == kind::FORMAT;
                let id = if has_id { u16_at(content, 0)?.into() } else { self.format_count };
                let at = if record.kind == kind::FORMAT { 2 } else { 0 };
                let length = if self.version == 8 { Length::Word } else { Length::Byte };
                self.styles.define_format(id, &record.partial_string_at(at, length, self.strings));
                self.format_count += 1;
            }
            kind::STYLE => self.styles.format_ids.push(u16_at(content, 2)?.into()),
            kind::STYLE_3 | kind::STYLE_4 => self.styles.format_ids.push((*content.get(1)?).into()),
            kind::BOUND_SHEET => {
                let start = u32_at(content, 0)? as usize;
                let hidden = content.get(4)? & 3 != 0;
                let is_worksheet = *content.get(5)? == 0;
                let name = record.partial_string_at(6, Length::Byte, self.strings);
                self.listed.push(Listed { name, hidden, place: is_worksheet.then_some(start) });
            }
            kind::SHARED_STRINGS => {
                // The count in the first eight bytes is often wrong. A missing string is noticed where a cell needs it.
                record.skip(8)?;
                let strings = std::iter::from_fn(|| record.take_string(Length::Word, Strings::Unicode));
                self.shared_strings = strings.take(MAX_CELLS).map(Rc::from).collect();
            }
            _ => {}
        }
        Some(())
    }

    fn read_grid(&self, stream: &[u8], budget: &mut Budget) -> Result<Grid> {
        let mut sheet = SheetReader { globals: self, cells: Cells::new(budget), awaits_text: None };
        let mut is_uncalculated = false;
        for_each_record(stream, |record| {
            is_uncalculated |= record.kind == kind::UNCALCULATED;
            sheet.add(&record)
        })?;
        if is_uncalculated {
            sheet.cells.doubt_formulas();
        }
        sheet.cells.into_grid()
    }
}

struct SheetReader<'a> {
    globals: &'a Globals,
    cells: Cells<'a>,
    /// The place of a formula whose text follows in a record of its own.
    awaits_text: Option<(u32, u32)>,
}

/// The row from 1 and the column from 0, with which the record of a cell or of a row starts.
fn place_of(content: &[u8]) -> Result<(u32, u32)> {
    let (row, column) = u16_at(content, 0).zip(u16_at(content, 2)).ok_or_else(short_record)?;
    Ok((u32::from(row) + 1, column.into()))
}

impl SheetReader<'_> {
    fn add(&mut self, record: &Record) -> Result<()> {
        /// In the flags of a row.
        const IS_HIDDEN: u16 = 0x20;
        let content = record.content;
        match record.kind {
            kind::NUMBER
            | kind::RK
            | kind::LABEL
            | kind::RICH_LABEL
            | kind::SHARED_LABEL
            | kind::BOOL_ERR
            | kind::INTEGER_2
            | kind::NUMBER_2
            | kind::LABEL_2
            | kind::BOOL_ERR_2 => {
                let (row, column) = place_of(content)?;
                self.cells.push(row, column, self.value(record).ok_or_else(short_record)?, Formula::None)?;
            }
            kind::FORMULA | kind::FORMULA_3 | kind::FORMULA_4 => {
                let (row, column) = place_of(content)?;
                match self.formula(record).ok_or_else(short_record)? {
                    (Some(value), formula) => self.cells.push(row, column, value, formula)?,
                    (None, _) => self.awaits_text = Some((row, column)),
                }
            }
            kind::STRING | kind::STRING_2 => {
                let length = if record.kind == kind::STRING { Length::Word } else { Length::Byte };
                let text = record.string_at(0, length, self.globals.strings).ok_or_else(short_record)?;
                if let Some((row, column)) = self.awaits_text.take() {
                    self.cells.push(row, column, Value::Text(text.into()), self.text_formula())?;
                }
            }
            kind::MUL_RK => {
                // A style and a number for each cell, and then the last column.
                let (row, first) = place_of(content)?;
                let cells = content.get(4..content.len() - 2).unwrap_or_default();
                for (column, cell) in (first..).zip(cells.chunks_exact(6)) {
                    let value = u32_at(cell, 2).and_then(|bits| self.styled(packed_number(bits), cell, 0));
                    self.cells.push(row, column, value.ok_or_else(short_record)?, Formula::None)?;
                }
            }
            kind::ROW if u16_at(content, 12).is_some_and(|flags| flags & IS_HIDDEN != 0) => {
                self.cells.hide_row(place_of(content)?.0)?;
            }
            kind::MERGED_CELLS => {
                for area in content.get(2..).ok_or_else(short_record)?.chunks_exact(8) {
                    let [top, bottom, left, right] =
                        [0, 2, 4, 6].map(|at| u16_at(area, at).map_or(0, u32::from));
                    self.cells.merge(Area { top: top + 1, left, bottom: bottom + 1, right })?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The value of a cell that is no formula. `None` if the record is too short, or names a string that does
    /// not exist. The value follows the row, the column and the style.
    fn value(&self, record: &Record) -> Option<Value> {
        let Globals { strings, shared_strings, .. } = self.globals;
        let content = record.content;
        match record.kind {
            kind::NUMBER => self.styled(f64_at(content, 6)?, content, 4),
            kind::RK => self.styled(packed_number(u32_at(content, 6)?), content, 4),
            kind::LABEL | kind::RICH_LABEL => {
                Some(Value::Text(record.string_at(6, Length::Word, *strings)?.into()))
            }
            kind::SHARED_LABEL => {
                Some(Value::Text(shared_strings.get(u32_at(content, 6)? as usize)?.clone()))
            }
            kind::BOOL_ERR => Some(boolean_or_error(content.get(6..8)?)),
            kind::INTEGER_2 => self.number_2(u16_at(content, 7)?.into(), content),
            kind::NUMBER_2 => self.number_2(f64_at(content, 7)?, content),
            kind::LABEL_2 => Some(Value::Text(record.string_at(7, Length::Byte, *strings)?.into())),
            kind::BOOL_ERR_2 => Some(boolean_or_error(content.get(7..9)?)),
            _ => None,
        }
    }

    /// A formula's result, unless that is a text in the next record, and how far it can be trusted.
    fn formula(&self, record: &Record) -> Option<(Option<Value>, Formula)> {
        const ALWAYS_CALCULATE: u8 = 1;
        const CALCULATE_ON_LOAD: u8 = 2;
        let content = record.content;
        let is_version_2 = self.globals.version == 2 && record.kind == kind::FORMULA;
        let at = if is_version_2 { 7 } else { 6 };
        let flags = content.get(at + 8)?;
        let formula = match (flags & CALCULATE_ON_LOAD != 0, flags & ALWAYS_CALCULATE != 0) {
            (false, _) => Formula::Calculated,
            (true, false) => Formula::Pending,
            (true, true) if self.globals.was_calculated => Formula::Calculated,
            (true, true) => Formula::Volatile,
        };
        // A result that is no number is coded in the bits of a NaN.
        let value = match *content.get(at..at + 8)? {
            [0, .., 0xff, 0xff] => return Some((None, formula)),
            [1, _, truth, .., 0xff, 0xff] => Value::boolean(truth != 0),
            [2, _, code, .., 0xff, 0xff] => boolean_or_error(&[code, 1]),
            [.., 0xff, 0xff] => return Some((Some(Value::Text("".into())), self.text_formula())),
            _ if is_version_2 => self.number_2(f64_at(content, at)?, content)?,
            _ => self.styled(f64_at(content, at)?, content, 4)?,
        };
        Some((Some(value), formula))
    }

    /// The value of a number whose style stands at this offset.
    fn styled(&self, float: f64, content: &[u8], at: usize) -> Option<Value> {
        Some(self.globals.styles.value(float, u16_at(content, at)?.into()))
    }

    /// xlwt and its like store an empty text for every formula, and set no flag.
    fn text_formula(&self) -> Formula {
        if self.globals.was_calculated { Formula::Calculated } else { Formula::Pending }
    }

    /// In version 2, a cell holds the id of its number format itself.
    fn number_2(&self, float: f64, content: &[u8]) -> Option<Value> {
        Some(self.globals.styles.formatted(float, (content.get(5)? & 0x3f).into()))
    }
}

/// A number in 30 bits: an integer or the start of a float, perhaps in hundredths ([MS-XLS], RkNumber).
fn packed_number(bits: u32) -> f64 {
    let float =
        if bits & 2 == 0 { f64::from_bits(u64::from(bits & !3) << 32) } else { f64::from(bits as i32 >> 2) };
    if bits & 1 == 0 { float } else { float / 100.0 }
}

/// From a value and a byte that says whether it is an error.
fn boolean_or_error(bytes: &[u8]) -> Value {
    let name = match bytes {
        [truth, 0] => return Value::boolean(*truth != 0),
        [0x00, _] => "#NULL!",
        [0x07, _] => "#DIV/0!",
        [0x0f, _] => "#VALUE!",
        [0x17, _] => "#REF!",
        [0x1d, _] => "#NAME?",
        [0x24, _] => "#NUM!",
        _ => "#N/A",
    };
    Value::Error(name.into())
}

fn code_page(number: u16) -> &'static encoding_rs::Encoding {
    /// Excel's own number for the Macintosh's Roman encoding.
    const APPLE_ROMAN: u16 = 32_768;
    let encoding =
        if number == APPLE_ROMAN { Some(encoding_rs::MACINTOSH) } else { codepage::to_encoding(number) };
    encoding.filter(|encoding| encoding.is_ascii_compatible()).unwrap_or(encoding_rs::WINDOWS_1252)
}

fn short_record() -> crate::error::ReadError {
    damaged("a record lacks some of its content")
}
