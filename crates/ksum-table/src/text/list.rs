//! Lists of numbers: one a line, or pasted with several on a line.

use ksum::Message;
use ksum::internal::{MessageKind, quoted};

use super::lines::{content_lines, unquoted, without_comment};
use crate::amount::{Amount, Marks, is_amount, is_digits};
use crate::error::{ReadError, Result};
use crate::grid::{CellKind, Grid, Row};
use crate::options::DecimalMark;

/// What separates the items of a list. A weaker separator may be part of a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Separator {
    Semicolon,
    Tab,
    CommaAndSpace,
    Space,
    Comma,
}

impl Separator {
    pub(super) fn of<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> Separator {
        let has = |part| lines.clone().any(|line| without_comment(line).trim().contains(part));
        if has(";") {
            Separator::Semicolon
        } else if has(", ") || has(",\t") || has(",\u{a0}") {
            Separator::CommaAndSpace
        } else if has("\t") {
            Separator::Tab
        } else if has(" ") {
            Separator::Space
        } else {
            Separator::Comma
        }
    }

    pub(super) fn items(self, line: &str) -> impl Iterator<Item = &str> {
        let line = without_comment(line).trim().trim_end_matches(',');
        let mut start = 0;
        let mut in_quotes = false;
        let ends = line.char_indices().filter(move |&(at, character)| {
            in_quotes ^= character == '"';
            !in_quotes && self.is_at(character, &line[at + character.len_utf8()..])
        });
        let items = ends.map(|(at, _)| at).chain([line.len()]).map(move |end| {
            let item = &line[start..end];
            start = end + 1;
            unquoted(item)
        });
        items.filter(|item| !item.is_empty())
    }

    fn is_at(self, character: char, after: &str) -> bool {
        match self {
            Separator::Semicolon => character == ';',
            Separator::Tab => character == '\t',
            Separator::CommaAndSpace => {
                character == ',' && !after.starts_with(|next: char| next.is_ascii_digit())
            }
            Separator::Space => character == ' ',
            Separator::Comma => character == ',',
        }
    }
}

pub(super) fn read_lines(text: &str, notes: &mut Vec<Message>) -> Result<Grid> {
    let mut grid = Grid::default();
    for (row, line) in content_lines(text) {
        grid.push(row, 0, unquoted(without_comment(line)), CellKind::Text)?;
    }
    let amounts = || grid.rows_from(0).flat_map(Row::cells).filter(|cell| cell.is_number());
    if amounts().next().is_some() && amounts().all(|cell| cell.text.starts_with("- ")) {
        notes.push(Message::of(
            MessageKind::Dash,
            "the dash before each number is read as a minus sign, not as a bullet",
        ));
    }
    Ok(grid)
}

/// Reads each item as a row of its own. The first `titles` lines are passed over.
pub(super) fn read_items(
    text: &str,
    titles: usize,
    decimal: Option<DecimalMark>,
    notes: &mut Vec<Message>,
) -> Result<Grid> {
    let lines: Vec<_> = content_lines(text).skip(titles).collect();
    let separator = Separator::of(lines.iter().map(|&(_, line)| line));
    let mut grid = Grid::default();
    let mut worth_a_note = lines.len() > 1 || titles > 0;
    for (row, line) in lines {
        let mut previous = "";
        for item in separator.items(line) {
            check_item(row, item, separator, decimal)?;
            worth_a_note |=
                may_be_one_number(previous, item, separator).map_err(|cause| ReadError::at(row, cause))?;
            grid.push(row, 0, item, CellKind::Text)?;
            previous = item;
        }
    }
    if worth_a_note {
        notes.push(Message::of(
            MessageKind::List,
            format_args!("read as a list of {} numbers, several on a line", grid.row_count()),
        ));
    }
    Ok(grid)
}

fn check_item(row: u64, item: &str, separator: Separator, decimal: Option<DecimalMark>) -> Result<()> {
    let Some(amount) = Amount::parse(item) else {
        return Err(ReadError::at(row, format_args!("{} is not a number", quoted(item)))
            .of_kind(MessageKind::NotANumber));
    };
    if separator == Separator::CommaAndSpace
        && amount.marks == Marks::Only(DecimalMark::Comma)
        && decimal.is_none()
    {
        let item = quoted(item);
        return Err(ReadError::at(row, format_args!("{item} could be one number or two"))
            .of_kind(MessageKind::UnclearLayout)
            .with_remedy("put a space after each comma, or give", DecimalMark::Comma.setting()));
    }
    Ok(())
}

/// Whether the separator between two items could be part of a number. It is an error if that is likely.
fn may_be_one_number(first: &str, second: &str, separator: Separator) -> Result<bool, String> {
    let mark = match separator {
        Separator::Space => ' ',
        Separator::Comma => ',',
        _ => return Ok(false),
    };
    let group = second.split(['.', ',']).next().unwrap_or("");
    if !is_digits(group) || !first.ends_with(|last: char| last.is_ascii_digit()) {
        return Ok(false);
    }
    let joined = format!("{first}{mark}{second}");
    let possible = is_amount(&joined);
    if possible && ((group.len() > 1 && group.starts_with('0')) || second.contains(',')) {
        return Err(format!(
            "{} could be one number or two; put each number on a line of its own",
            quoted(&joined)
        ));
    }
    Ok(possible)
}

/// The inside of a list in brackets, `[1, 2, 3]`, with the same line numbers.
pub(super) fn inside_brackets(text: &str) -> Option<String> {
    let first = content_lines(text).next()?.1.trim_start();
    let last = text.trim_end().trim_end_matches(['`', '\n', ';']);
    let brackets = [['[', ']'], ['{', '}'], ['(', ')']];
    let pair = brackets.into_iter().find(|pair| first.starts_with(pair[0]) && last.ends_with(pair[1]))?;
    if text.matches(pair).count() == 2 && !is_amount(first) { Some(text.replace(pair, "")) } else { None }
}
