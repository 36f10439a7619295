//! Counts, lists, sizes and users' text, as every crate writes them in messages.

use std::fmt::{self, Display, Write};

/// A count with its thousands marked: `3,162,510`.
pub fn grouped(count: impl Display) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (at, digit) in digits.char_indices() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1 row`, `1,024 rows`.
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = grouped(count);
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// How [`listed`] joins its items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListStyle {
    /// `a, b, c`, however many there are.
    Whole,
    /// `a, b, c`, or the first twelve and `and 5 more`.
    Short,
    /// `a, b and c`, or the first eight and `and 5 more`.
    Prose,
}

/// The items, separated by commas.
pub fn listed(items: impl IntoIterator<Item: Display>, style: ListStyle) -> String {
    let most_shown = match style {
        ListStyle::Whole => usize::MAX,
        ListStyle::Short => 12,
        ListStyle::Prose => 8,
    };
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(most_shown).map(|item| item.to_string()).collect();
    let more = items.count();
    if more > 0 {
        return format!("{} and {more} more", shown.join(", "));
    }
    match shown.as_slice() {
        [others @ .., last] if style == ListStyle::Prose && !others.is_empty() => {
            format!("{} and {last}", others.join(", "))
        }
        _ => shown.join(", "),
    }
}

/// `row 4`, or `rows 4, 9, 12`, cut short if there are many.
pub fn rows_in_words(rows: &[u64]) -> String {
    format!("row{} {}", if rows.len() == 1 { "" } else { "s" }, listed(rows, ListStyle::Short))
}

/// Whether a terminal would obey this character and not show it: a control code, a line break, or one of
/// the marks that change the direction of text (Unicode's property Bidi_Control).
pub fn is_terminal_code(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A user's text in quotes: short, on one line, and with every terminal code escaped.
pub fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(40).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "…" } else { "" })
}

/// The text, with U+FFFD for each terminal code, and cut off with `…` after `limit` characters.
/// Nothing past the limit is formatted.
pub fn shortened(text: impl Display, limit: usize) -> String {
    struct Bounded {
        text: String,
        room: usize,
    }

    impl Write for Bounded {
        fn write_str(&mut self, part: &str) -> fmt::Result {
            for character in part.chars() {
                self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
                self.text.push(if is_terminal_code(character) {
                    char::REPLACEMENT_CHARACTER
                } else {
                    character
                });
            }
            Ok(())
        }
    }

    let mut bounded = Bounded { text: String::new(), room: limit };
    if write!(bounded, "{text}").is_err() {
        bounded.text.push('…');
    }
    bounded.text
}

/// A number of bytes as people read it: `1.5 MiB`.
pub fn format_bytes(bytes: f64) -> String {
    let units = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB"];
    let step = (bytes.max(1.0).log2() as usize / 10).min(units.len() - 1);
    let amount = bytes / 1024f64.powi(step as i32);
    match amount {
        ..10.0 if step > 0 => format!("{amount:.1} {}", units[step]),
        ..1e6 => format!("{amount:.0} {}", units[step]),
        _ => format!("{amount:.1e} {}", units[step]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_are_joined_and_cut_short() {
        assert_eq!(listed(1..=3, ListStyle::Short), "1, 2, 3");
        assert_eq!(listed(1..=3, ListStyle::Prose), "1, 2 and 3");
        assert_eq!(listed(1..=1, ListStyle::Prose), "1");
        assert_eq!(listed(1..=10, ListStyle::Prose), "1, 2, 3, 4, 5, 6, 7, 8 and 2 more");
        assert!(listed(1..=14, ListStyle::Short).ends_with("11, 12 and 2 more"));
        assert!(listed(1..=14, ListStyle::Whole).ends_with("12, 13, 14"));
    }

    #[test]
    fn no_terminal_code_is_left_in_a_users_text() {
        for code in (char::MIN..'\u{2100}').filter(|&character| is_terminal_code(character)) {
            let text = format!("a{code}b");
            assert!(!quoted(&text).contains(code), "{code:?}");
            assert_eq!(shortened(&text, 3), "a\u{fffd}b");
        }
    }
}
