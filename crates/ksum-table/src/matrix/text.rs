//! Rows of numbers in text, as people and programs write them: with any delimiter, a header, titles,
//! comments or brackets. What could shift a row or a column is an error that names its line.

use ksum::Message;
use ksum::internal::{MessageKind, quoted};

use super::batch::Batch;
use super::lines::Lines;
use crate::amount::{Amount, Marks, fold, plain_number};
use crate::error::{ReadError, Result};
use crate::grid::trimmed;
use crate::names::is_label;
use crate::options::DecimalMark;
use crate::text::{declared_delimiter, is_blank, is_comment, unquoted, without_comment};

pub(super) struct TextRows<'a> {
    lines: Lines<'a>,
    /// The lines of names so far, each with its number of cells. `None` once the numbers have begun.
    titles: Option<Vec<(u64, usize)>>,
    /// The decimal mark of the numbers so far.
    mark: Option<DecimalMark>,
    /// The first line of empty cells since the last row or title, and its delimiter.
    empty_line: Option<(u64, Option<char>)>,
    /// The row just read, if it is the first and reads 0, 1, 2, … as the default header of pandas does.
    numbering: Option<u64>,
    /// Whether a title looks like data in some other notation.
    has_odd_title: bool,
    /// Whether a delimiter follows the last number of the row just read.
    pub(super) ends_with_empty_cell: bool,
    pub(super) notes: Vec<Message>,
}

/// More lines of names than this are not titles.
const MAX_TITLES: usize = 100;
const DELIMITERS: [char; 3] = [';', '\t', ','];

impl<'a> TextRows<'a> {
    pub(super) fn new(lines: Lines<'a>) -> Self {
        TextRows {
            lines,
            titles: Some(Vec::new()),
            mark: None,
            empty_line: None,
            numbering: None,
            has_odd_title: false,
            ends_with_empty_cell: false,
            notes: Vec::new(),
        }
    }

    /// Adds the next row's cells to the batch, and gives its line number.
    pub(super) fn read_row(&mut self, batch: &mut Batch) -> Result<Option<u64>> {
        while let Some((row, line)) = self.lines.next()? {
            if !line.trim_matches(' ').is_empty()
                && line.chars().all(|character| ",;\t\" ".contains(character))
            {
                self.empty_line
                    .get_or_insert((row, DELIMITERS.into_iter().find(|&mark| line.contains(mark))));
                continue;
            }
            if is_blank(line) || is_comment(line) || (row == 1 && declared_delimiter(line).is_some()) {
                continue;
            }
            let whole = without_comment(line);
            let line = without_brackets(whole);
            let delimiter = DELIMITERS.into_iter().find(|&delimiter| line.trim_ascii().contains(delimiter));
            let cells = || cells(line, delimiter);
            if cells().next().is_none() {
                continue;
            }
            if let Some(titles) = &mut self.titles {
                if titles.len() < MAX_TITLES
                    && is_header(line, delimiter).map_err(|cause| ReadError::at(row, cause))?
                {
                    titles.push((row, cells().count()));
                    self.has_odd_title |= line.contains(['{', '=', '<', char::REPLACEMENT_CHARACTER]);
                    self.empty_line = None;
                    continue;
                }
                // Only one line can be the header. Another of the same width is a row that went wrong.
                let width = cells().count();
                if let Some(&(second, _)) = titles.iter().filter(|title| title.1 == width).nth(1) {
                    return Err(ReadError::at(
                        second,
                        "it holds text, and only one line can be the header; start a comment with #",
                    ));
                }
                // An empty row under a title only sets it apart.
                if titles.last().is_some_and(|&(_, cells)| cells != width) {
                    self.empty_line = None;
                }
                let is_numbering =
                    titles.is_empty() && cells().zip(0u64..).all(|(cell, at)| cell == at.to_string());
                self.numbering = is_numbering.then_some(row);
                self.titles = None;
            } else if let Some(first) = self.numbering.take()
                && (cells().all(|cell| cell.contains('.')) || cells().count() > 3)
            {
                let text =
                    format!("row {first} is read as numbers; if it only numbers the columns, remove it");
                self.notes.push(Message::of(MessageKind::NumberedColumns, text).with_rows([first]));
            }
            // To skip it would shift the numbers of all later rows.
            if let Some((empty, _)) = self.empty_line.take().filter(|empty_line| empty_line.1 == delimiter) {
                return Err(ReadError::at(empty, "every cell is empty; remove the row, or give its numbers"));
            }
            for cell in cells() {
                read_cell(cell, delimiter, &mut self.mark, batch)
                    .map_err(|cause| ReadError::at(row, cause))?;
            }
            // The comma after `[1, 2]` separates rows.
            self.ends_with_empty_cell =
                whole.trim_end_matches(' ').ends_with(DELIMITERS) && !whole.contains([']', ')']);
            return Ok(Some(row));
        }
        // A header alone is a table without rows.
        match &self.titles {
            Some(titles) if titles.len() > 1 || self.has_odd_title => Err(ReadError::no_numbers()),
            _ => Ok(None),
        }
    }
}

/// A row as a program prints it: `[1, 2],` or `(1, 2)`.
fn without_brackets(line: &str) -> &str {
    let line = line.trim_matches([' ', '[', ']']).trim_end_matches([',', ']']);
    let inside = line.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    inside.filter(|inside| inside.contains(',') && !inside.contains('(')).unwrap_or(line)
}

/// With no delimiter, spaces separate the cells. Delimiters at the end of the line add none.
fn cells(line: &str, delimiter: Option<char>) -> impl Iterator<Item = &str> {
    let separator = delimiter.unwrap_or(' ');
    let line = trimmed(line.trim_end_matches([separator, ' ']));
    let cells = line.split_terminator(move |character| {
        character == separator || (delimiter.is_none() && character == '\u{a0}')
    });
    cells.map(unquoted).filter(move |cell| delimiter.is_some() || !cell.is_empty())
}

fn is_header(line: &str, delimiter: Option<char>) -> Result<bool, &'static str> {
    let mut cells = cells(line, delimiter).peekable();
    if cells.next_if(|first| first.is_empty()).is_some() {
        return Err("the first cell is empty; if its column numbers the rows, save the file without it");
    }
    Ok(cells.all(is_label))
}

fn read_cell(
    cell: &str,
    delimiter: Option<char>,
    mark: &mut Option<DecimalMark>,
    batch: &mut Batch,
) -> Result<(), String> {
    if let Ok(integer) = cell.parse::<i64>() {
        batch.push_integer(integer.into());
        return Ok(());
    }
    if cell.is_empty() {
        return Err("a cell is empty".into());
    }
    let written = [('.', DecimalMark::Point), (',', DecimalMark::Comma)]
        .into_iter()
        .find(|(mark, _)| cell.contains(*mark));
    if let Some((_, written)) = written {
        let is_ambiguous =
            || Amount::parse(cell).is_some_and(|amount| matches!(amount.marks, Marks::Ambiguous(_)));
        if written == DecimalMark::Comma && mark.is_none() && delimiter != Some(';') && is_ambiguous() {
            return Err(format!(
                "{} is ambiguous; write numbers with a decimal point and no grouping",
                quoted(cell)
            ));
        }
        if *mark.get_or_insert(written) != written {
            return Err(format!("{} has another decimal mark than the numbers before it", quoted(cell)));
        }
    }
    let number = plain_number(cell).or_else(|cause| {
        let folded: String = cell.chars().map(fold).collect();
        folded.replace(',', ".").parse().map_err(|_| cause.to_string())
    })?;
    batch.exponents.spend(cell)?;
    batch.push_number(number);
    Ok(())
}
