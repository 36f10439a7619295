//! Text tables: records of cells between delimiters.
//!
//! The `csv` crate is not used to read, since it takes a quote that never closes as one long cell,
//! which would swallow rows in silence, and it does not see a quote after `, `.

use std::borrow::Cow;

use ksum::Message;
use ksum::internal::MessageKind;

use super::lines::{content_lines, declared_delimiter, is_blank, is_comment, quoted_lines_end};
use crate::amount::{has_digit, is_amount};
use crate::error::{ReadError, Result, row_note};
use crate::grid::Grid;
use crate::limits::MAX_COLUMNS;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Delimiter {
    Character(char),
    /// Two or more spaces, as in a printed table.
    Gaps,
    Spaces,
}

impl Delimiter {
    pub(super) const COMMA: Delimiter = Delimiter::Character(',');

    /// The cells of one line, as far as its quotes make sense, and no more than one too many.
    pub(super) fn split(self, mut line: &str) -> Vec<Cow<'_, str>> {
        let Delimiter::Character(delimiter) = self else {
            return self.split_at_spaces(line).into_iter().map(Cow::from).collect();
        };
        let mut cells = Vec::new();
        take_record(&mut line, delimiter, &mut cells);
        cells
    }

    pub(super) fn split_at_spaces(self, line: &str) -> Vec<&str> {
        let cells = line.split(if self == Delimiter::Gaps { "  " } else { " " }).map(str::trim);
        cells.filter(|cell| !cell.is_empty()).take(MAX_COLUMNS + 1).collect()
    }
}

pub(super) fn read(mut rest: &str, delimiter: char, notes: &mut Vec<Message>) -> Result<Grid> {
    let mut grid = Grid::default();
    grid.delimiter = Some(delimiter);
    let mut comments = Comments::default();
    let mut long_quotes = Vec::new();
    let mut cells = Vec::new();
    let mut row = 1;
    while !rest.is_empty() {
        let (line, after) =
            memchr::memchr(b'\n', rest.as_bytes()).map_or((rest, ""), |end| (&rest[..end], &rest[end + 1..]));
        let is_skipped = is_blank(line)
            || (row == 1 && declared_delimiter(line).is_some())
            || (is_comment(line) && !comments.is_row(row, rest, delimiter, cells.len()));
        if is_skipped {
            rest = after;
            row += 1;
            continue;
        }
        let start = rest;
        cells.clear();
        if !take_record(&mut rest, delimiter, &mut cells) {
            return Err(ReadError::at(row, "a quotation mark opens a cell, and none closes it"));
        }
        push(&mut grid, row, &cells)?;
        comments.widest_row = comments.widest_row.max(cells.len());
        if rest.len() < after.len() {
            if cells.iter().any(|cell| holds_a_record(cell, delimiter)) {
                long_quotes.push(row);
            }
            row += start[..start.len() - rest.len()].matches('\n').count() as u64;
        } else {
            row += 1;
        }
    }
    let runs_over = "a quoted cell runs over lines that look like rows; check its quotation marks";
    notes.extend(row_note(MessageKind::LongQuote, &long_quotes, runs_over));
    notes.extend(row_note(MessageKind::NotAComment, &comments.read, "read like any other, not as a comment"));
    notes.extend(row_note(MessageKind::Comment, &comments.skipped, "left out as a comment"));
    Ok(grid)
}

/// Tells comments from rows that start with `#`, such as `#INV 2,12.50`.
#[derive(Default)]
struct Comments {
    /// The most cells in a row so far.
    widest_row: usize,
    /// The cells in the first line that is no comment, once they have been counted.
    first_width: Option<usize>,
    /// The rows that get a note.
    read: Vec<u64>,
    skipped: Vec<u64>,
}

impl Comments {
    /// Whether the line that `text` starts with has the table's shape. The row above has `last_width` cells.
    fn is_row(&mut self, row: u64, text: &str, delimiter: char, last_width: usize) -> bool {
        let line = text.split_inclusive('\n').next().unwrap_or(text);
        let is_at_top = self.widest_row == 0;
        // NumPy writes its header as a comment.
        if is_at_top && line.contains(delimiter) && !has_digit(line) {
            return true;
        }
        let split = |text| Delimiter::Character(delimiter).split(text);
        let cells = split(&text[..quoted_lines_end(text, line).unwrap_or(line.len())]);
        let has_amount = cells.iter().any(|cell| is_amount(cell));
        let is_row = if is_at_top {
            // Under a header this is a title, so only a row of numbers counts as a model.
            let first = || content_lines(text).next().map(|(_, line)| split(line));
            let width =
                || first().filter(|it| it.iter().any(|cell| is_amount(cell))).map_or(0, |it| it.len());
            has_amount && cells.len() == *self.first_width.get_or_insert_with(width)
        } else {
            // `# checked by Ann, in March` has two cells only by chance.
            let is_prose = !has_amount && (line.contains(", ") || line.trim_start().starts_with("# "));
            cells.len() > 1 && [last_width, self.widest_row].contains(&cells.len()) && !is_prose
        };
        if is_row {
            self.read.push(row);
        } else if has_amount || !is_at_top {
            self.skipped.push(row);
        }
        is_row
    }
}

fn holds_a_record(cell: &str, delimiter: char) -> bool {
    cell.split_once('\n').is_some_and(|(line, _)| line.split(delimiter).skip(1).any(is_amount))
}

pub(super) fn push(grid: &mut Grid, row: u64, cells: &[impl AsRef<str>]) -> Result<()> {
    if cells.len() > MAX_COLUMNS {
        return Err(ReadError::at(row, format_args!("it has more than the limit of {MAX_COLUMNS} columns")));
    }
    grid.push_record(row, cells)
}

/// Moves one record from `rest` to `cells`. False if a quote is left open.
fn take_record<'a>(rest: &mut &'a str, delimiter: char, cells: &mut Vec<Cow<'a, str>>) -> bool {
    while cells.len() <= MAX_COLUMNS {
        let Some((cell, after)) = first_cell(rest, delimiter) else { return false };
        cells.push(cell);
        let Some(next) = after.strip_prefix(delimiter) else {
            *rest = after.strip_prefix('\n').unwrap_or(after);
            break;
        };
        *rest = next;
    }
    true
}

/// The first cell, and what follows it from its delimiter on.
fn first_cell(text: &str, delimiter: char) -> Option<(Cow<'_, str>, &str)> {
    let as_written = || {
        let end = match u8::try_from(delimiter) {
            Ok(wanted @ ..0x80) => memchr::memchr2(wanted, b'\n', text.as_bytes()),
            _ => text.find([delimiter, '\n']),
        };
        let (cell, after) = text.split_at(end.unwrap_or(text.len()));
        (cell.into(), after)
    };
    if !text.starts_with(['"', '=', ' ', '\t']) {
        return Some(as_written());
    }
    // Exports pad a cell with a tab, or write `="0012"`, to keep a spreadsheet from changing it.
    let is_padding = |character| matches!(character, ' ' | '\t') && character != delimiter;
    let start = text.trim_start_matches(is_padding);
    let Some(inside) = start.strip_prefix('=').unwrap_or(start).strip_prefix('"') else {
        return Some(as_written());
    };
    let mut end = memchr::memchr(b'"', inside.as_bytes())?;
    let first_quote = end;
    while inside[end + 1..].starts_with('"') {
        end += 2 + inside[end + 2..].find('"')?;
    }
    let cell = &inside[..end];
    let after = inside[end + 1..].trim_start_matches(is_padding);
    if after.is_empty() || after.starts_with([delimiter, '\n']) {
        let cell = cell.strip_prefix("=\"\"").and_then(|rest| rest.strip_suffix("\"\"")).unwrap_or(cell);
        return Some((
            if end > first_quote { cell.replace("\"\"", "\"").into() } else { cell.into() },
            after,
        ));
    }
    // In `"Best" Ltd` the quotes are part of the text.
    (!cell.contains('\n')).then(as_written)
}
