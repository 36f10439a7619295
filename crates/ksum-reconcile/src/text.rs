//! Text as banks and clerks mangle it, reduced to what survives: letters and digits, without case or accents.

use ksum::internal::shortened;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The most characters of a user's text that a reason repeats: enough for a long company name.
const MAX_SHOWN: usize = 60;

/// What stands between a [`Part`] and the one before it, from the tightest to the loosest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Joint {
    /// Nothing, as in `INV42`.
    Glued,
    /// A mark such as `-` or `/`.
    Mark,
    /// A space, a comma or a semicolon. A new *token* starts here.
    Space,
    /// The start of the text, or several spaces, with which banks pad a field.
    Field,
}

/// A run of letters in upper case, or a run of digits.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) text: String,
    pub(crate) joint: Joint,
    /// The character just before it, unless it is glued on.
    pub(crate) separator: Option<char>,
}

impl Part {
    pub(crate) fn is_number(&self) -> bool {
        is_number(&self.text)
    }

    /// Its text without leading zeros.
    pub(crate) fn unpadded(&self) -> &str {
        match self.text.trim_start_matches('0') {
            "" => "0",
            digits => digits,
        }
    }
}

pub(crate) fn parts(text: &str) -> Vec<Part> {
    let mut parts: Vec<Part> = Vec::new();
    let mut joint = Joint::Field;
    let mut separator = None;
    for letter in text.nfkd().filter(|&letter| !is_combining_mark(letter)).flat_map(char::to_uppercase) {
        if !letter.is_alphanumeric() {
            joint = joint.max(match letter {
                _ if letter.is_whitespace() && separator.is_some_and(char::is_whitespace) => Joint::Field,
                _ if letter.is_whitespace() => Joint::Space,
                ',' | ';' => Joint::Space,
                _ => Joint::Mark,
            });
            separator = Some(letter);
            continue;
        }
        if joint != Joint::Glued
            || parts.last().is_none_or(|last| last.is_number() != letter.is_ascii_digit())
        {
            parts.push(Part { text: String::new(), joint, separator });
        }
        joint = Joint::Glued;
        separator = None;
        let word = &mut parts.last_mut().expect("a part was just started").text;
        // Unicode does not take these apart.
        match letter {
            'Æ' => word.push_str("AE"),
            'Œ' => word.push_str("OE"),
            'Ø' => word.push('O'),
            'Ł' => word.push('L'),
            'Đ' | 'Ð' => word.push('D'),
            other => word.push(other),
        }
    }
    parts
}

/// The stretches of `parts` that are written without a space, such as `RE-2026/42`.
pub(crate) fn tokens(parts: &[Part]) -> impl Iterator<Item = &[Part]> {
    parts.chunk_by(|_, next| next.joint < Joint::Space)
}

/// The texts of the [`parts`].
pub(crate) fn words(text: &str) -> Vec<String> {
    parts(text).into_iter().map(|part| part.text).collect()
}

/// The [`parts`] of a text that may hold references. A creditor reference (ISO 11649), such as
/// `RF51 2026 0417`, becomes the reference inside it.
pub(crate) fn reference_parts(text: &str) -> Vec<Part> {
    let mut parts = parts(text);
    let mut at = 0;
    while at < parts.len() {
        if let Some((length, inner)) = creditor_reference(&parts[at..]) {
            let mut inner = self::parts(&inner);
            inner[0].joint = Joint::Space;
            parts.splice(at..at + length, inner);
        }
        at += 1;
    }
    parts
}

/// If `parts` start with a creditor reference: how many of them it takes, and what follows its check digits.
fn creditor_reference(parts: &[Part]) -> Option<(usize, String)> {
    /// Two check digits and up to 21 characters.
    const MAX_LENGTH: usize = 23;
    if parts[0].text != "RF" || !parts.get(1)?.text.starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }
    let mut body = String::new();
    for (length, part) in (2..).zip(&parts[1..]) {
        body.push_str(&part.text);
        if body.len() > MAX_LENGTH || !body.is_ascii() {
            return None;
        }
        let ends_token = parts.get(length).is_none_or(|next| next.joint >= Joint::Space);
        if body.len() > 2 && ends_token {
            // With its first four characters moved to the end, and A to Z as 10 to 35, it is 1 modulo 97.
            let mut remainder = 0;
            for character in body[2..].chars().chain("RF".chars()).chain(body[..2].chars()) {
                let value = character.to_digit(36)?;
                remainder = (remainder * if value < 10 { 10 } else { 100 } + value) % 97;
            }
            if remainder == 1 {
                return Some((length, body[2..].to_owned()));
            }
        }
    }
    None
}

/// A user's text as a reason may repeat it: short, and with nothing that a terminal would obey.
pub(crate) fn shown(text: &str) -> String {
    shortened(text.trim(), MAX_SHOWN)
}

/// `text` with umlauts and their like written as two letters, as in MUELLER.
pub(crate) fn with_digraphs(text: &str) -> String {
    let upper: String = text.nfc().flat_map(char::to_uppercase).collect();
    let digraphs = [('Ä', "AE"), ('Ö', "OE"), ('Ü', "UE"), ('Ø', "OE"), ('Å', "AA")];
    digraphs.iter().fold(upper, |text, (letter, digraph)| text.replace(*letter, digraph))
}

pub(crate) fn is_number(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_digit())
}

/// The numbers in a reference, in a form that sorts by their values.
pub(crate) fn serial(reference: &str) -> Vec<(usize, String)> {
    let numbers = words(reference).into_iter().filter(|word| is_number(word));
    numbers.map(|word| word.trim_start_matches('0').to_owned()).map(|digits| (digits.len(), digits)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(parts: &[Part]) -> Vec<String> {
        tokens(parts).map(|token| Vec::from_iter(token.iter().map(|part| &*part.text)).join(".")).collect()
    }

    #[test]
    fn a_token_ends_at_a_space_or_a_comma() {
        assert_eq!(spelled(&parts("Ré-2026/42a, 7;8  x")), ["RE.2026.42.A", "7", "8", "X"]);
    }

    #[test]
    fn a_creditor_reference_is_opened_only_if_its_check_digits_are_right() {
        assert_eq!(
            spelled(&reference_parts("paid RF18 5390 0754 7034 today")),
            ["PAID", "539007547034", "TODAY"]
        );
        assert_eq!(spelled(&reference_parts("RF5120260417")), ["20260417"]);
        assert_eq!(spelled(&reference_parts("RF5220260417")), ["RF.5220260417"]);
    }
}
