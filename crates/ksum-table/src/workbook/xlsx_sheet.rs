//! The cells of one xlsx worksheet (ECMA-376, part 1, 18.3).

use std::rc::Rc;

use super::budget::Budget;
use super::cells::{Area, Cells, Formula, Value};
use super::faults::{cut_short, damaged, too_many_rows};
use super::styles::Styles;
use super::xml::{Node, Tag, Xml};
use crate::error::Result;
use crate::grid::Grid;

/// At most this many array formulas are followed at a time.
const MAX_OPEN_ARRAYS: usize = 64;
/// An array formula with no stored values marks at most this many rows as not calculated. One is enough for an error.
const MAX_MARKED_ROWS: u32 = 100;

/// What the sheets of a workbook have in common.
pub(super) struct Shared {
    pub(super) strings: Vec<Rc<str>>,
    pub(super) styles: Styles,
    /// The program that wrote the file left its formulas for a spreadsheet to calculate.
    pub(super) asks_for_calculation: bool,
}

/// The attribute `t` of a cell.
#[derive(Clone, Copy, PartialEq)]
enum CellType {
    Number,
    SharedString,
    /// An inline string, or the result of a formula.
    String,
    Boolean,
    Date,
    Error,
}

/// What stands inside a cell's element.
#[derive(Default)]
struct CellContent {
    stored: Option<String>,
    has_formula: bool,
    /// The cells that an array formula fills. Only the first of them holds the formula.
    array: Option<Area>,
}

/// Goes through a sheet's rows and cells.
struct SheetReader<'a> {
    shared: &'a Shared,
    cells: Cells<'a>,
    /// The array formulas that reach the current row.
    arrays: Vec<Area>,
    /// The place of the next cell that does not give its own.
    row: u32,
    next_column: u32,
    /// Whether the row's element gave its number. If not, its cells may.
    is_row_numbered: bool,
    is_row_hidden: bool,
    asks_for_calculation: bool,
}

pub(super) fn read_grid(mut xml: Xml, shared: &Shared, budget: &mut Budget) -> Result<Grid> {
    let mut sheet = SheetReader {
        shared,
        cells: Cells::new(budget),
        arrays: Vec::new(),
        row: 0,
        next_column: 0,
        is_row_numbered: false,
        is_row_hidden: false,
        asks_for_calculation: shared.asks_for_calculation,
    };
    let mut is_complete = false;
    while let Some(node) = xml.next()? {
        match node {
            Node::Open(tag) => match tag.name() {
                "row" => sheet.start_row(&tag)?,
                "c" => {
                    let place = sheet.place_of_cell(&tag);
                    let cell_type = CellType::of(&tag);
                    let style = tag.number("s").unwrap_or(0);
                    sheet.add_cell(place, cell_type, style, read_content(&mut xml)?)?;
                }
                "mergeCell" => {
                    if let Some(area) = tag.get("ref").and_then(|name| area(&name)) {
                        sheet.cells.merge(area)?;
                    }
                }
                "sheetCalcPr" if tag.is_set("fullCalcOnLoad") && !sheet.asks_for_calculation => {
                    sheet.asks_for_calculation = true;
                    sheet.cells.doubt_formulas();
                }
                _ => {}
            },
            Node::Close(end) => is_complete |= end.local_name().into_inner() == "worksheet",
            _ => {}
        }
    }
    if !is_complete {
        return Err(cut_short());
    }
    sheet.cells.into_grid()
}

impl SheetReader<'_> {
    fn start_row(&mut self, tag: &Tag) -> Result<()> {
        // A number such as `2.0` occurs too.
        let number = tag.number::<f64>("r");
        self.row = number.map_or(self.row.saturating_add(1), |number| number as u32);
        if self.row == u32::MAX {
            return Err(too_many_rows());
        }
        self.next_column = 0;
        self.is_row_numbered = number.is_some();
        self.is_row_hidden = tag.is_set("hidden") || tag.number("ht") == Some(0.0);
        self.arrays.retain(|area| area.bottom >= self.row);
        Ok(())
    }

    fn place_of_cell(&mut self, tag: &Tag) -> (u32, u32) {
        let (row, column) =
            tag.get("r").and_then(|name| place(&name)).unwrap_or((self.row, self.next_column));
        if !self.is_row_numbered {
            self.row = row;
        }
        self.next_column = column.saturating_add(1);
        (row, column)
    }

    fn add_cell(
        &mut self,
        (row, column): (u32, u32),
        cell_type: CellType,
        style: usize,
        mut content: CellContent,
    ) -> Result<()> {
        if self.is_row_hidden {
            self.cells.hide_row(row)?;
        }
        if self.arrays.len() < MAX_OPEN_ARRAYS {
            self.arrays.extend(content.array);
        }
        content.has_formula |= self.arrays.iter().any(|area| area.contains(row, column));
        let formula = match content.has_formula {
            true if self.asks_for_calculation => Formula::Pending,
            true => Formula::Calculated,
            false => Formula::None,
        };
        match (value(&content, cell_type, style, self.shared)?, content.array) {
            // The file leaves out the other cells of an array formula that has no values.
            (Some(Value::Uncomputed), Some(area)) => {
                let bottom = area.bottom.min(area.top.saturating_add(MAX_MARKED_ROWS));
                self.cells.fill(Area { bottom, ..area }, Value::Uncomputed, Formula::Pending)
            }
            (Some(value), _) if !value.is_empty() => self.cells.push(row, column, value, formula),
            _ => Ok(()),
        }
    }
}

impl CellType {
    fn of(tag: &Tag) -> CellType {
        match tag.get("t").as_deref() {
            Some("s") => CellType::SharedString,
            Some("str" | "inlineStr") => CellType::String,
            Some("b") => CellType::Boolean,
            Some("d") => CellType::Date,
            Some("e") => CellType::Error,
            _ => CellType::Number,
        }
    }
}

fn read_content(xml: &mut Xml) -> Result<CellContent> {
    let mut content = CellContent::default();
    let mut in_value = false;
    loop {
        match xml.next()?.ok_or_else(cut_short)? {
            Node::Open(tag) => match tag.name() {
                "f" => {
                    content.has_formula = true;
                    let is_array = matches!(tag.get("t").as_deref(), Some("array" | "dataTable"));
                    if is_array {
                        content.array = tag.get("ref").and_then(|name| area(&name));
                    }
                }
                "v" => {
                    content.stored.get_or_insert_default();
                    in_value = true;
                }
                "is" => content.stored = Some(read_string(xml)?),
                _ => {}
            },
            Node::Text(text) if in_value => content.stored.get_or_insert_default().push_str(&text),
            Node::Close(end) if end.local_name().into_inner() == "c" => return Ok(content),
            Node::Close(_) if in_value => {
                content.stored = content.stored.map(unescaped);
                in_value = false;
            }
            _ => {}
        }
    }
}

fn value(content: &CellContent, cell_type: CellType, style: usize, shared: &Shared) -> Result<Option<Value>> {
    let stored = content.stored.as_deref().map(str::trim);
    // A formula may well give the empty text.
    let Some(stored) = stored.filter(|stored| !stored.is_empty() || cell_type == CellType::String) else {
        return Ok(content.has_formula.then_some(Value::Uncomputed));
    };
    Ok(Some(match cell_type {
        CellType::Number => stored
            .parse()
            .map_or_else(|_| Value::Text(stored.into()), |float| shared.styles.value(float, style)),
        CellType::SharedString => {
            let string = stored.parse().ok().and_then(|index: usize| shared.strings.get(index));
            Value::Text(string.ok_or_else(|| damaged("a cell's text is missing"))?.clone())
        }
        // Some programs store the placeholder of a formula as text.
        CellType::String if content.has_formula && stored == "0" => shared.styles.value(0.0, style),
        CellType::String => Value::Text(stored.into()),
        CellType::Boolean => Value::boolean(stored != "0" && stored != "false"),
        CellType::Date => Value::iso_date(stored),
        CellType::Error => Value::Error(stored.into()),
    }))
}

/// The text of the element that has just opened, without its phonetic hints.
pub(super) fn read_string(xml: &mut Xml) -> Result<String> {
    let mut text = String::new();
    let mut depth = 0usize;
    let mut in_text = false;
    let mut in_hint = false;
    loop {
        match xml.next()?.ok_or_else(cut_short)? {
            Node::Open(tag) => {
                if depth == 0 {
                    in_hint = tag.name() == "rPh";
                }
                depth += 1;
                in_text = tag.name() == "t" && !in_hint;
            }
            Node::Text(part) if in_text => text.push_str(&part),
            Node::Close(_) if depth == 0 => return Ok(unescaped(text)),
            Node::Close(_) => {
                depth -= 1;
                in_text = false;
            }
            _ => {}
        }
    }
}

/// Replaces codes such as `_x000D_` by their characters. Each is a unit of UTF-16, so a character may take two.
pub(super) fn unescaped(text: String) -> String {
    const CODE_BYTES: usize = "_x000D_".len();
    if !text.contains("_x") {
        return text;
    }
    let mut units = Vec::new();
    let mut rest = text.as_str();
    while let Some(next) = rest.chars().next() {
        let digits = rest.get(..CODE_BYTES).and_then(|code| code.strip_prefix("_x")?.strip_suffix('_'));
        let digits = digits.filter(|digits| !digits.starts_with('+'));
        if let Some(unit) = digits.and_then(|digits| u16::from_str_radix(digits, 16).ok()) {
            units.push(unit);
            rest = &rest[CODE_BYTES..];
        } else {
            units.extend_from_slice(next.encode_utf16(&mut [0; 2]));
            rest = &rest[next.len_utf8()..];
        }
    }
    String::from_utf16_lossy(&units)
}

/// The row from 1 and the column from 0 of a name such as `B7`.
fn place(name: &str) -> Option<(u32, u32)> {
    let (letters, digits) = name.split_at(name.find(|next: char| next.is_ascii_digit())?);
    let add = |number: u32, letter: u8| number.checked_mul(26)?.checked_add(u32::from(letter & 0x1f));
    let number = letters.bytes().filter(u8::is_ascii_alphabetic).try_fold(0, add)?;
    Some((digits.parse().ok()?, number.checked_sub(1)?))
}

/// From a name such as `A2:B4`, or `A2`.
fn area(name: &str) -> Option<Area> {
    let (first, last) = name.split_once(':').unwrap_or((name, name));
    let ((top, left), (bottom, right)) = place(first).zip(place(last))?;
    if top <= bottom && left <= right { Some(Area { top, left, bottom, right }) } else { None }
}
