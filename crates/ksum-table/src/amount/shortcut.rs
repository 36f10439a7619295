//! A quick way through the amounts of a long column.
//!
//! A column has only a few forms, such as `$…` and `($…)`. The full parser judges each form once. After
//! that, an amount of the same form needs only its digits read.

use ksum::Number;

use super::unit::Unit;
use super::written::{Amount, DebitOrCredit, fold, is_invisible};
use crate::options::DecimalMark;

/// Each amount is compared with every form, so there are few. It is a guess.
const MAX_FORMS: usize = 8;
/// So many digits fit an `i64`.
const MAX_DIGITS: usize = 18;

/// What stands before and after the digits, and what that means.
#[derive(Clone)]
struct Form {
    before: String,
    after: String,
    is_negative: bool,
    unit: Option<Unit>,
    side: Option<DebitOrCredit>,
}

/// The forms that a column has shown so far.
#[derive(Clone, Default)]
pub(super) struct KnownForms(Vec<Form>);

impl KnownForms {
    /// Remembers the form of `text`, which the full parser read as `amount`.
    pub(super) fn learn(&mut self, text: &str, amount: &Amount, mark: DecimalMark) {
        let Some((before, digits, after)) = split(text) else { return };
        // Otherwise the digits take in some of their surroundings, as in `.50`, or are scaled.
        let is_plain = grouped_decimal(digits, mark, false).is_some()
            && amount
                .digits()
                .bytes()
                .filter(u8::is_ascii_digit)
                .eq(digits.bytes().filter(u8::is_ascii_digit))
            && amount.digits().starts_with(char::is_numeric)
            && !after.starts_with(|next: char| matches!(fold(next), '.' | ',') || is_invisible(next))
            && amount.unit != Some(Unit::Percent);
        if is_plain && self.0.len() < MAX_FORMS {
            self.0.push(Form {
                before: before.into(),
                after: after.into(),
                is_negative: amount.negative,
                unit: amount.unit,
                side: amount.side,
            });
        }
    }

    /// The value, unit and side of a text, if its form is known and its digits are simple.
    pub(super) fn read(
        &self,
        text: &str,
        mark: DecimalMark,
    ) -> Option<(Number, Option<Unit>, Option<DebitOrCredit>)> {
        let (before, digits, after) = split(text)?;
        // These are a few bytes or none, for which a call of `memcmp` costs far more than a loop.
        let is_same = |known: &str, own: &str| {
            known.len() == own.len() && known.bytes().zip(own.bytes()).all(|(left, right)| left == right)
        };
        let form = self.0.iter().find(|form| is_same(&form.before, before) && is_same(&form.after, after))?;
        Some((grouped_decimal(digits, mark, form.is_negative)?, form.unit, form.side))
    }
}

fn split(text: &str) -> Option<(&str, &str, &str)> {
    let start = text.bytes().position(|byte| byte.is_ascii_digit())?;
    let end = text.bytes().rposition(|byte| byte.is_ascii_digit())? + 1;
    Some((&text[..start], &text[start..end], &text[end..]))
}

/// Reads digits in one run or in groups of three, with or without decimals. `text` starts and ends with a digit.
fn grouped_decimal(text: &str, mark: DecimalMark, is_negative: bool) -> Option<Number> {
    let (decimal, grouping) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let mut value = 0i64;
    let mut count = 0;
    let mut run = 0;
    let mut separator = None;
    let mut in_fraction = false;
    for character in text.chars() {
        if let Some(digit) = character.to_digit(10)
            && count < MAX_DIGITS
        {
            value = value * 10 + i64::from(digit);
            count += 1;
            run += 1;
            continue;
        }
        let groups = character == grouping || matches!(character, ' ' | '\'' | '\u{a0}' | '\u{202f}');
        let fits = match separator {
            _ if in_fraction => false,
            Some(earlier) => run == 3 && (character == decimal || character == earlier),
            None => character == decimal || (groups && run <= 3 && !text.starts_with('0')),
        };
        if !fits {
            return None;
        }
        in_fraction = character == decimal;
        run = 0;
        separator = Some(character);
    }
    let value = if is_negative { -value } else { value };
    if in_fraction {
        Some(Number::decimal(value, run))
    } else if separator.is_none() || run == 3 {
        Some(value.into())
    } else {
        None
    }
}
