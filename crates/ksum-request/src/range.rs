//! The one syntax of a range, for every option that takes one.

use std::ops::RangeInclusive;
use std::str::FromStr;

/// The texts of the two ends of `A..B` or `A..=B`. An end that is left out is `None`. Both ends are included.
pub(crate) fn split_range(text: &str) -> Option<(Option<&str>, Option<&str>)> {
    fn given(end: &str) -> Option<&str> {
        Some(end.trim()).filter(|end| !end.is_empty())
    }
    let (start, end) = text.split_once("..")?;
    Some((given(start), given(end.strip_prefix('=').unwrap_or(end))))
}

/// A range, or one value for both of its ends. An end that is left out is taken from `widest`.
pub(crate) fn parse_range<T: FromStr + Copy>(
    text: &str,
    widest: RangeInclusive<T>,
) -> Option<RangeInclusive<T>> {
    let Some((start, end)) = split_range(text) else {
        let value = text.trim().parse().ok()?;
        return Some(value..=value);
    };
    let parse_end = |end: Option<&str>, if_left_out: T| match end {
        Some(end) => end.parse().ok(),
        None => Some(if_left_out),
    };
    Some(parse_end(start, *widest.start())?..=parse_end(end, *widest.end())?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_range_includes_both_ends() {
        let forms = [
            ("2..4", 2..=4),
            ("2..=4", 2..=4),
            (" 2 .. 4 ", 2..=4),
            ("..=4", 0..=4),
            ("2..", 2..=9),
            ("3", 3..=3),
        ];
        for (text, range) in forms {
            assert_eq!(parse_range(text, 0..=9), Some(range), "{text}");
        }
        for text in ["", "2-4", "2...4", "a..4", "2..==4", "1..2..3"] {
            assert_eq!(parse_range(text, 0..=9), None, "{text}");
        }
    }
}
