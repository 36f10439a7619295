//! One amount as people write it: digits in groups, with a sign and a unit around them.

use std::borrow::Cow;

use ksum::Number;

use super::unit::Unit;
use crate::options::DecimalMark;

/// Text that is an amount under at least one decimal mark.
#[derive(Debug)]
pub(crate) struct Amount<'a> {
    /// From the first digit to the last, with the marks among them.
    digits: Cow<'a, str>,
    pub(super) negative: bool,
    pub(crate) unit: Option<Unit>,
    pub(crate) side: Option<DebitOrCredit>,
    pub(crate) marks: Marks,
}

/// The decimal marks under which some digits are a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Marks {
    /// Both, with one value: `1234`.
    Either,
    /// `1,234.5`
    Only(DecimalMark),
    /// Both, with two values: `1,234`. This is the mark that is written.
    Ambiguous(DecimalMark),
}

/// `DR` or `CR` in place of a sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DebitOrCredit {
    Debit,
    Credit,
}

impl DebitOrCredit {
    pub(crate) fn parse(word: &str) -> Option<DebitOrCredit> {
        let word = word.trim_end_matches('.');
        let is = |name| word.eq_ignore_ascii_case(name);
        // `dB` is the decibel.
        if is("DR") || (is("DB") && word != "dB") {
            Some(DebitOrCredit::Debit)
        } else if is("CR") {
            Some(DebitOrCredit::Credit)
        } else {
            None
        }
    }
}

impl<'a> Amount<'a> {
    pub(crate) fn parse(text: &'a str) -> Option<Self> {
        if text.is_ascii() {
            return Amount::parse_folded(text);
        }
        if !text.contains(char::is_numeric) {
            return None;
        }
        let folded: String = text.chars().filter(|&character| !is_invisible(character)).map(fold).collect();
        let Amount { digits, negative, unit, side, marks } = Amount::parse_folded(&folded)?;
        Some(Amount { digits: digits.into_owned().into(), negative, unit, side, marks })
    }

    fn parse_folded(text: &'a str) -> Option<Self> {
        let text = without_text_guard(text.trim());
        let Some((before, digits, after)) = split_at_digits(text) else { return accounting_zero(text) };
        // In `12,-` and `12.–` the dash stands for no cents, and is no sign.
        let (no_cents, after) = match after.as_bytes() {
            [b',', b'-', ..] => (Some(DecimalMark::Comma), after[1..].trim_start_matches('-')),
            [b'.', b'-', ..] => (Some(DecimalMark::Point), after[1..].trim_start_matches('-')),
            [b'.', ..] => (Some(DecimalMark::Point), &after[1..]),
            _ => (None, after),
        };
        let marks = match no_cents {
            Some(mark) if is_whole_part(digits, mark) => Marks::Only(mark),
            Some(_) => return None,
            None => marks_of(digits)?,
        };
        let (negative, unit, side) = sign_and_unit(before, after)?;
        Some(Amount { digits: digits.into(), negative, unit, side, marks })
    }

    pub(crate) fn allows(&self, mark: DecimalMark) -> bool {
        !matches!(self.marks, Marks::Only(only) if only != mark)
    }

    pub(crate) fn digits(&self) -> &str {
        &self.digits
    }

    /// The value under a mark that this amount allows. It fails only past a limit, or for `1/0`.
    pub(crate) fn value(&self, mark: DecimalMark) -> Result<Number, ksum::Error> {
        let (decimal, grouping) = characters(mark);
        let is_grouping = |character| [grouping, ' ', '\''].contains(&character);
        let mut value = if self.digits.contains(|character| character == ',' || is_grouping(character)) {
            let kept = self.digits.chars().filter(|&character| !is_grouping(character));
            plain_number(&kept.map(|kept| if kept == decimal { '.' } else { kept }).collect::<String>())?
        } else {
            plain_number(&self.digits)?
        };
        if self.unit == Some(Unit::Percent) {
            value = &value * &Number::decimal(1, 2);
        }
        Ok(if self.negative { -value } else { value })
    }
}

/// As `text.parse()`, but quicker for the short decimals that large files are made of.
pub(crate) fn plain_number(text: &str) -> Result<Number, ksum::Error> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    // Eighteen digits fit an i64.
    if whole.len() + fraction.len() > 18 || !is_digits(whole) || !(fraction.is_empty() || is_digits(fraction))
    {
        return text.parse();
    }
    let digits =
        whole.bytes().chain(fraction.bytes()).fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'));
    let digits = if unsigned.len() < text.len() { -digits } else { digits };
    Ok(if fraction.is_empty() { digits.into() } else { Number::decimal(digits, fraction.len() as u32) })
}

pub(crate) fn is_amount(text: &str) -> bool {
    Amount::parse(text).is_some()
}

pub(crate) fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Marks of direction, zero-width spaces and stray byte-order marks, which come along with copied text.
pub(crate) fn is_invisible(character: char) -> bool {
    matches!(character, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// The ASCII form of a typographic or full-width character.
pub(crate) fn fold(character: char) -> char {
    match character {
        '\u{2212}' | '\u{2010}'..='\u{2014}' | '\u{fe63}' => '-',
        '\u{a0}' | '\u{2002}'..='\u{200a}' | '\u{202f}' | '\u{3000}' => ' ',
        '\u{2018}' | '\u{2019}' | '\u{2bc}' => '\'',
        '\u{ffe5}' => '¥',
        '\u{ffe6}' => '₩',
        // Japanese accounts mark a negative amount with a triangle.
        '▲' | '△' => '-',
        // Arabic and Persian digits and marks.
        '\u{660}'..='\u{669}' | '\u{6f0}'..='\u{6f9}' => char::from(b'0' + (character as u32 & 0xf) as u8),
        '\u{66b}' => '.',
        '\u{66c}' => ',',
        '\u{ff01}'..='\u{ff5e}' => char::from((character as u32 - 0xfee0) as u8),
        _ => character,
    }
}

/// Exports write `="12.50"` or `'12.50` to keep a spreadsheet from changing the text.
fn without_text_guard(text: &str) -> &str {
    let formula = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    formula.or_else(|| text.strip_prefix('\'')).unwrap_or(text)
}

fn split_at_digits(text: &str) -> Option<(&str, &str, &str)> {
    let mut start = text.bytes().position(|byte| byte.is_ascii_digit())?;
    let end = text.bytes().rposition(|byte| byte.is_ascii_digit())? + 1;
    // The mark of `.50` belongs to the digits; that of `Rs.50` does not.
    if let Some(before) = text[..start].strip_suffix(['.', ','])
        && !before.ends_with(char::is_alphabetic)
    {
        start -= 1;
    }
    Some((&text[..start], &text[start..end], &text[end..]))
}

/// A spreadsheet's accounting format shows zero as `$ -`.
fn accounting_zero(text: &str) -> Option<Amount<'static>> {
    let unit = Unit::parse(text.strip_suffix('-').or_else(|| text.strip_prefix('-'))?.trim())?;
    Some(Amount { digits: "0".into(), negative: false, unit: Some(unit), side: None, marks: Marks::Either })
}

/// The decimal mark, and the mark that may then group digits.
fn characters(mark: DecimalMark) -> (char, char) {
    match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    }
}

fn marks_of(digits: &str) -> Option<Marks> {
    if is_digits(digits) || digits.split_once('/').is_some_and(|(top, low)| is_digits(top) && is_digits(low))
    {
        return Some(Marks::Either);
    }
    match (is_number(digits, DecimalMark::Point), is_number(digits, DecimalMark::Comma)) {
        (true, true) if digits.contains('.') => Some(Marks::Ambiguous(DecimalMark::Point)),
        (true, true) if digits.contains(',') => Some(Marks::Ambiguous(DecimalMark::Comma)),
        (true, true) => Some(Marks::Either),
        (true, false) => Some(Marks::Only(DecimalMark::Point)),
        (false, true) => Some(Marks::Only(DecimalMark::Comma)),
        (false, false) => None,
    }
}

fn is_number(digits: &str, mark: DecimalMark) -> bool {
    let (mantissa, exponent) = match digits.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, Some(exponent.strip_prefix(['-', '+']).unwrap_or(exponent))),
        None => (digits, None),
    };
    let (whole, fraction) = mantissa.split_once(characters(mark).0).unwrap_or((mantissa, ""));
    let whole_fits =
        whole.is_empty() || is_digits(whole) || (exponent.is_none() && is_whole_part(whole, mark));
    whole_fits
        && (is_digits(fraction) || (fraction.is_empty() && !whole.is_empty()))
        && exponent.is_none_or(is_digits)
}

/// Digits in one run, in threes, or in the Indian way: `1,23,456`.
fn is_whole_part(whole: &str, mark: DecimalMark) -> bool {
    let Some(separator) = whole.chars().find(|character| !character.is_ascii_digit()) else { return true };
    if ![characters(mark).1, ' ', '\''].contains(&separator) || whole.starts_with('0') {
        return false;
    }
    let in_groups_of = |size: usize| {
        let mut groups = whole.split(separator);
        let first = groups.next().unwrap_or("");
        let last = groups.next_back().unwrap_or("");
        is_digits(first)
            && first.len() <= size
            && is_digits(last)
            && last.len() == 3
            && groups.all(|group| is_digits(group) && group.len() == size)
    };
    in_groups_of(3) || (separator == ',' && in_groups_of(2))
}

/// Whether the words around some digits make them negative, their unit and their side. Two signs are no amount.
fn sign_and_unit(before: &str, after: &str) -> Option<(bool, Option<Unit>, Option<DebitOrCredit>)> {
    let mut negative = None;
    let mut unit = None::<Unit>;
    let mut marked_side = None;
    if matches!((before, after), ("" | "-", "")) {
        return Some((before == "-", None, None));
    }
    let brackets = |text: &str| (text.matches('(').count(), text.matches(')').count());
    match (brackets(before), brackets(after)) {
        ((0, 0), (0, 0)) => {}
        ((1, 0), (0, 1)) => negative = Some(true),
        // `12.50 (Dr)`
        ((0, 0), (1, 1)) if after.ends_with(')') && after.contains(char::is_alphabetic) => {}
        _ => return None,
    }
    for word in words(before).chain(words(after)) {
        let side = DebitOrCredit::parse(word);
        marked_side = marked_side.or(side);
        if side.is_some() || word == "-" || word == "+" {
            if negative.replace(word == "-" || side == Some(DebitOrCredit::Debit)).is_some() {
                return None;
            }
        } else {
            let next = Unit::parse(word)?;
            if unit.replace(next).is_some_and(|first| !first.agrees_with(next) || next == Unit::Percent) {
                return None;
            }
        }
    }
    Some((negative == Some(true), unit, marked_side))
}

/// Each sign is a word of its own.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let pieces = text.split([' ', '(', ')']).flat_map(|piece| piece.split_inclusive(['-', '+']));
    let words = pieces.flat_map(|piece| {
        let word = piece.trim_end_matches(['-', '+']);
        [word, &piece[word.len()..]]
    });
    words.filter(|word| !word.is_empty())
}
