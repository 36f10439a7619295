//! The lists of row numbers on the Review sheet, which people may retype.

use std::collections::HashSet;

/// A longer list shows its runs as ranges.
const PLAIN_ROWS: usize = 12;
/// A list names this many rows or ranges, which keeps it well within a cell's 32,767 characters.
const LISTED_RUNS: usize = 1000;

/// `4, 9`, or for a long list `4, 9-30`.
pub(in crate::reconcile) fn show_rows(rows: &[u64]) -> String {
    let is_long = rows.len() > PLAIN_ROWS;
    let mut shown = Vec::new();
    let mut left = rows.len();
    for run in rows.chunk_by(|a, b| is_long && a.checked_add(1) == Some(*b)).take(LISTED_RUNS) {
        shown.push(match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
        left -= run.len();
    }
    if left > 0 {
        shown.push(format!("and {left} more"));
    }
    shown.join(", ")
}

/// The rows of a list such as `4, 9-12` or `rows 4 and 9`, in its order and each once. `None` if it is no such
/// list, or if it names more than `most` rows.
pub(in crate::reconcile) fn parse_rows(text: &str, most: usize) -> Option<Vec<u64>> {
    let text = text.to_lowercase().replace("..=", "-").replace("..", "-").replace(['–', '—'], "-");
    let text = text.split('-').map(str::trim).collect::<Vec<_>>().join("-");
    let mut rows = Vec::new();
    for word in text.split(|it: char| it.is_whitespace() || ",;+&".contains(it)) {
        if ["", "and", "row", "rows"].contains(&word) {
            continue;
        }
        let (first, last) = word.split_once('-').unwrap_or((word, word));
        let first: u64 = first.parse().ok()?;
        let last: u64 = last.parse().ok()?;
        if last.checked_sub(first)? >= (most - rows.len()) as u64 {
            return None;
        }
        rows.extend(first..=last);
    }
    let mut seen = HashSet::new();
    rows.retain(|&row| seen.insert(row));
    Some(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_are_read_as_people_type_them() {
        for text in ["9, 4, 5", "9,4-5", "rows 9 and 4 – 5", "9; 4..5", "9+4+5", "9\n4 5 9"] {
            assert_eq!(parse_rows(text, 10), Some(vec![9, 4, 5]), "{text}");
        }
        for text in ["4.5", "2026-04-05", "INV-4", "5-4", "1-11", "4, and 2 more"] {
            assert_eq!(parse_rows(text, 10), None, "{text}");
        }
        let long: Vec<u64> = (2..40).chain([50]).collect();
        assert_eq!(show_rows(&long), "2-39, 50");
        assert_eq!(parse_rows(&show_rows(&long), 100), Some(long));
    }
}
