//! Text files: lists, and tables with any delimiter.

mod aligned;
mod decode;
mod layout;
mod lines;
mod list;
mod records;

pub(crate) use decode::{SNIFFED_BYTES, decode, marked_encoding};
pub(crate) use lines::{declared_delimiter, is_blank, is_comment, unquoted, without_comment};

use ksum::Message;

use crate::error::Result;
use crate::grid::Grid;
use crate::options::{Purpose, ReadOptions};
use layout::Layout;
use records::Delimiter;

/// The cells of a text, and notes on how it was split.
pub(crate) fn read(text: &str, options: &ReadOptions, purpose: Purpose) -> Result<(Grid, Vec<Message>)> {
    let mut notes = Vec::new();
    let grid = match list::inside_brackets(text) {
        Some(inside) => list::read_items(&inside, 0, options.decimal, &mut Vec::new())?,
        None => match layout::choose(text, options, purpose, &mut notes)? {
            Layout::Lines => list::read_lines(text, &mut notes)?,
            Layout::List { titles } => list::read_items(text, titles, options.decimal, &mut notes)?,
            Layout::Table(Delimiter::Character(delimiter)) => records::read(text, delimiter, &mut notes)?,
            Layout::Table(spaces) => {
                let is_name = |column: &&str| column.parse::<usize>().is_err();
                notes.extend(aligned::note_on_comments(text, spaces));
                aligned::read(text, spaces, options.columns.wanted().iter().any(is_name))?
            }
        },
    };
    Ok((grid, notes))
}
