//! Estimates the memory that a proof's text will take once it is parsed, so that one that is too large is
//! refused before it is. The text's length alone says little: `"1e9999"` is four kilobytes.
//!
//! The sizes below are rough estimates. They only decide whether a proof is refused.

/// An item of a list, with the room that a growing list keeps spare.
const ITEM_BYTES: u64 = 12;
/// A list or an object, with the allocator's overhead.
const CONTAINER_BYTES: u64 = 56;
/// A string that becomes a number.
const NUMBER_BYTES: u64 = 96;
/// A string that is a step by itself, or a number with an irrational part.
const WORD_BYTES: u64 = 256;
/// A pair of a number and a machine integer, such as a form's term. Most of a large proof is these.
const PAIR_BYTES: u64 = 40;

/// About the bytes that the parsed JSON takes, with the text itself.
pub(super) fn estimate(text: &[u8]) -> u64 {
    let structure = |piece: &[u8]| {
        let count = |symbols: &[u8]| piece.iter().filter(|byte| symbols.contains(byte)).count() as u64;
        ITEM_BYTES * count(b",") + CONTAINER_BYTES * count(b"[{")
    };
    let mut pieces = text.split(|&byte| byte == b'"');
    let mut before = pieces.next().unwrap_or_default();
    let mut bytes = text.len() as u64 / 2 * 3 + structure(before);
    while let Some((string, after)) = pieces.next().zip(pieces.next()) {
        bytes += structure(after);
        if !after.trim_ascii_start().starts_with(b":") {
            bytes += string_bytes(string);
            if is_pair(before, after) {
                bytes -= CONTAINER_BYTES + ITEM_BYTES + NUMBER_BYTES - PAIR_BYTES;
            }
        }
        before = after;
    }
    bytes
}

/// Whether the string between these pieces stands in `[1,"2"]` or `["1",2]`.
fn is_pair(before: &[u8], after: &[u8]) -> bool {
    let is_integer =
        |text: &[u8]| !text.is_empty() && text.iter().all(|byte| byte.is_ascii_digit() || *byte == b'-');
    let Some(open) = before.iter().rposition(|&byte| byte == b'[') else { return false };
    let Some(close) = after.iter().position(|&byte| byte == b']') else { return false };
    match (&before[open + 1..], &after[..close]) {
        ([integer @ .., b','], []) | ([], [b',', integer @ ..]) => is_integer(integer),
        _ => false,
    }
}

fn string_bytes(string: &[u8]) -> u64 {
    /// What the longest exponent adds, at under half a byte for each digit.
    const MOST_FOR_EXPONENT: u64 = crate::number::Number::MAX_EXPONENT as u64 / 2;
    // An escape could hide an exponent.
    let escapes = string.iter().filter(|&&byte| byte == b'\\').count() as u64;
    let exponents = string.split(|byte| b"eE".contains(byte)).skip(1).map(|rest| {
        let digits =
            rest.iter().skip_while(|byte| b"+-".contains(byte)).take_while(|byte| byte.is_ascii_digit());
        digits.fold(0, |size, digit| (10 * size + u64::from(digit - b'0')).min(2 * MOST_FOR_EXPONENT)) / 2
    });
    let is_word = string.iter().any(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii());
    let each = if is_word { WORD_BYTES } else { NUMBER_BYTES };
    each + exponents.sum::<u64>() + escapes * MOST_FOR_EXPONENT
}
