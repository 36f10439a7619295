//! The lines of a text that say something.

use crate::amount::is_digits;
use crate::grid::trimmed;

/// Each line that is no comment and not blank, with its number from 1.
pub(super) fn content_lines(text: &str) -> impl Iterator<Item = (u64, &str)> {
    (1..).zip(text.split('\n')).filter(|(_, line)| !is_blank(line) && !is_comment(line))
}

/// The same lines, but those that a quoted cell joins are one.
pub(super) fn content_records(mut rest: &str) -> impl Iterator<Item = &str> {
    let records = std::iter::from_fn(move || {
        let first = rest.split_inclusive('\n').next()?;
        let (record, after) = rest.split_at(quoted_lines_end(rest, first).unwrap_or(first.len()));
        rest = after;
        Some(record.trim_end_matches('\n'))
    });
    records.filter(|record| !is_blank(record) && !is_comment(record))
}

/// Where a record ends, if its `first` line leaves a quoted cell open and a line soon after closes it.
pub(super) fn quoted_lines_end(text: &str, first: &str) -> Option<usize> {
    /// A quote that stays open for longer is taken for a stray one. It is a guess.
    const MAX_LINES: usize = 50;
    const EDGES: [char; 5] = [',', ';', '\t', '|', '\n'];
    let is_odd = |line: &str| line.matches('"').count() % 2 == 1;
    let opens_cell = |(at, _)| at == 0 || first[..at].ends_with(EDGES);
    if !is_odd(first) || !first.match_indices('"').any(opens_cell) {
        return None;
    }
    let mut end = 0;
    let mut is_open = false;
    for line in text.split_inclusive('\n').take(MAX_LINES) {
        end += line.len();
        is_open ^= is_odd(line);
        if !is_open {
            return Some(end);
        }
    }
    None
}

/// Empty, a rule such as `-----`, or the fence around pasted code.
pub(crate) fn is_blank(line: &str) -> bool {
    let line = trimmed(line);
    let is_rule = || {
        line.bytes().all(|byte| b"-=_+:| ".contains(&byte))
            && ["---", "===", "___"].iter().any(|run| line.contains(run))
    };
    line.is_empty() || line.starts_with("```") || is_rule()
}

/// `# like this` or `// this`, but not `#N/A`, the header `#,Amount` or `#Date;#Amount`, or the row `#1001,12.50`.
pub(crate) fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    let Some(rest) = line.strip_prefix('#') else { return line.starts_with("//") };
    let is_cell = |(cell, next): (&str, &str)| {
        cell.trim().is_empty() || is_digits(cell.trim()) || next.starts_with('#')
    };
    if rest.split_once([',', ';', '\t']).is_some_and(is_cell) {
        return false;
    }
    let word = rest.trim_start_matches('#').split([' ', ':']).next().unwrap_or("");
    let is_overflow = rest.len() > 1 && rest.bytes().all(|byte| byte == b'#');
    word.chars().all(char::is_alphabetic) && !is_overflow
}

pub(crate) fn without_comment(line: &str) -> &str {
    let start = line.match_indices('#').map(|(at, _)| at).find(|&at| line[..at].ends_with([' ', '\t']));
    start.filter(|&at| is_comment(&line[at..])).map_or(line, |at| &line[..at])
}

/// The inside of `"text"` or `'text'`.
pub(crate) fn unquoted(text: &str) -> &str {
    let text = trimmed(text);
    let inside =
        |quote| text.strip_prefix(quote)?.strip_suffix(quote).filter(|inside| !inside.contains(quote));
    inside('"').or_else(|| inside('\'')).unwrap_or(text)
}

/// The delimiter that a first line such as `sep=;` names for Excel.
pub(crate) fn declared_delimiter(line: &str) -> Option<char> {
    let line = line.trim_matches(['"', ' ']);
    let mut rest =
        line.get(..4).filter(|start| start.eq_ignore_ascii_case("sep=")).map(|_| line[4..].chars())?;
    rest.next().filter(|&delimiter| rest.all(|next| next == delimiter))
}
