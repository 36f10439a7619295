//! Tables whose cells are separated by spaces. Spaces cannot show an empty cell, so a row that lacks one is
//! read by where its cells stand, or else refused.

use std::ops::Range;

use ksum::Message;
use ksum::internal::MessageKind;

use super::lines::{content_lines, is_comment};
use super::records::{Delimiter, push};
use crate::amount::{has_digit, is_amount};
use crate::error::{ReadError, Result, row_note};
use crate::grid::Grid;

/// `has_header` is the user's word that the line above the numbers names the columns.
pub(super) fn read(text: &str, delimiter: Delimiter, has_header: bool) -> Result<Grid> {
    let read = |split: &dyn Fn(&str) -> Vec<&str>| read_with(text, split, delimiter, has_header);
    match read(&|line| delimiter.split_at_spaces(line)) {
        Err(problem) if delimiter == Delimiter::Spaces => read(&name_and_words).map_err(|_| problem),
        read => read,
    }
}

/// Spaces do not show whether a line that starts with `#` is a row, so one with an amount gets a note.
pub(super) fn note_on_comments(text: &str, delimiter: Delimiter) -> Option<Message> {
    let has_amount = |line: &str| delimiter.split_at_spaces(line).into_iter().any(is_amount);
    let lines = (1..).zip(text.split('\n')).filter(|(_, line)| is_comment(line) && has_amount(line));
    let rows: Vec<u64> = lines.map(|(row, _)| row).collect();
    row_note(MessageKind::Comment, &rows, "left out as a comment")
}

/// The words of a line, but with those before its first number as one cell: `Office rent 1200`.
fn name_and_words(line: &str) -> Vec<&str> {
    let mut words = Delimiter::Spaces.split_at_spaces(line);
    if let Some(first @ 2..) = words.iter().position(|word| is_amount(word)) {
        let name = line[..offset(line, words[first])].trim();
        // In `Rent - 1200` the dash may be a sign.
        if !name.ends_with(['-', '−', '–']) {
            words.splice(..first, [name]);
        }
    }
    words
}

fn read_with(
    text: &str,
    split: &dyn Fn(&str) -> Vec<&str>,
    delimiter: Delimiter,
    has_header: bool,
) -> Result<Grid> {
    let mut grid = Grid::default();
    let mut title = None::<(u64, &str)>;
    // The row that shows the columns, and where each one stands.
    let mut model = None::<(u64, Vec<Range<usize>>)>;
    let is_aligned = delimiter == Delimiter::Gaps;
    for (row, line) in content_lines(text) {
        let mut cells = split(line);
        if model.is_none() && cells.iter().any(|cell| is_amount(cell)) {
            // A header that has more cells than the first row of numbers shows the columns better.
            let (row, line) = match title {
                Some((row, title)) if (is_aligned || has_header) && split(title).len() > cells.len() => {
                    (row, title)
                }
                _ => (row, line),
            };
            model = Some((row, spans(line, &split(line))));
        }
        match &model {
            None => title = Some((row, line)),
            Some((_, columns)) if columns.len() == cells.len() => {}
            Some((_, columns)) if is_aligned && let Some(placed) = placed(line, &cells, columns) => {
                cells = placed
            }
            Some((model_row, columns)) => {
                let cause = format!(
                    "spaces split it into {} cells, but row {model_row} into {}",
                    cells.len(),
                    columns.len()
                );
                return Err(ReadError::at(
                    row,
                    format_args!("{cause}; separate the columns with tabs or commas"),
                ));
            }
        }
        push(&mut grid, row, &cells)?;
    }
    Ok(grid)
}

/// Each cell in the one column that it stands under. Words may run on under the next.
fn placed<'a>(line: &str, cells: &[&'a str], columns: &[Range<usize>]) -> Option<Vec<&'a str>> {
    let mut placed = Vec::new();
    for (cell, span) in cells.iter().zip(spans(line, cells)) {
        let column = columns.partition_point(|column| column.end <= span.start);
        let is_under = |column: usize| columns.get(column).is_some_and(|column| column.start < span.end);
        if column < placed.len() || !is_under(column) || (is_under(column + 1) && has_digit(cell)) {
            return None;
        }
        placed.resize(column, "");
        placed.push(*cell);
    }
    Some(placed)
}

/// Where the cells of a line stand, in characters.
fn spans(line: &str, cells: &[&str]) -> Vec<Range<usize>> {
    let mut bytes = 0;
    let mut characters = 0;
    let mut position = |offset: usize| {
        characters += line[std::mem::replace(&mut bytes, offset)..offset].chars().count();
        characters
    };
    cells.iter().map(|cell| position(offset(line, cell))..position(offset(line, cell) + cell.len())).collect()
}

/// Where a part of a line starts in it.
fn offset(line: &str, part: &str) -> usize {
    part.as_ptr().addr() - line.as_ptr().addr()
}
