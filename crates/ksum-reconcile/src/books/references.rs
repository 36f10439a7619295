//! The numbers by which two books know the same transaction, such as a cheque's or an invoice's.
//!
//! A narrative is full of numbers that the other book never has. So a number *identifies* its row only if
//! both books have it, or if it belongs to a series of which they share many.

use rustc_hash::FxHashMap;

use crate::text::{Joint, Part, reference_parts, tokens};

/// A shorter number could be anything, such as a day or a flat.
const LEAST_DIGITS: usize = 3;
/// Further numbers in one row are ignored, since each is looked up in the other book.
const MAX_NUMBERS: usize = 200;
/// A number this close to one that both books have is of the same series. A guess.
const NEAR: u128 = 50;

/// A number in a row's reference.
#[derive(Clone, Debug)]
pub(super) struct ReferenceNumber {
    /// Without leading zeros.
    pub(super) digits: String,
    /// The letters that stand before it, such as `CHECK`.
    word: String,
    /// The letters that follow it, with which clerks tell a second posting from the first.
    pub(super) suffix: String,
    /// How many rows of each book have it.
    pub(super) holders: [usize; 2],
    pub(super) identifies: bool,
}

/// What [`numbers_of`] needs of a row.
pub(super) struct Referenced<'a> {
    pub(super) side: usize,
    pub(super) is_positive: bool,
    pub(super) reference: &'a str,
}

/// The numbers of each row. Money in and money out are numbered apart, by different people.
pub(super) fn numbers_of(rows: &[Referenced]) -> Vec<Vec<ReferenceNumber>> {
    let parts: Vec<Vec<Part>> = rows.iter().map(|row| reference_parts(row.reference)).collect();
    let mut occurrences: FxHashMap<(usize, &str), usize> = FxHashMap::default();
    for (row, parts) in rows.iter().zip(&parts) {
        for part in parts.iter().filter(|part| part.is_number()) {
            *occurrences.entry((row.side, part.unpadded())).or_default() += 1;
        }
    }
    let mut holders: FxHashMap<(bool, String), [usize; 2]> = FxHashMap::default();
    let mut all = Vec::new();
    for (row, parts) in rows.iter().zip(&parts) {
        let mut numbers = Vec::new();
        let mut before = None;
        for token in tokens(parts) {
            numbers.extend(serial(before, token, |digits| occurrences[&(row.side, digits)]));
            before = token.last();
        }
        numbers.truncate(MAX_NUMBERS);
        numbers.sort_by(|a, b| a.digits.cmp(&b.digits));
        numbers.dedup_by(|a, b| a.digits == b.digits);
        for number in &numbers {
            holders.entry((row.is_positive, number.digits.clone())).or_default()[row.side] += 1;
        }
        all.push(numbers);
    }

    let mut shared: FxHashMap<(bool, usize), Vec<u128>> = FxHashMap::default();
    for ((is_positive, digits), _) in holders.iter().filter(|(_, holders)| !holders.contains(&0)) {
        shared.entry((*is_positive, digits.len())).or_default().extend(digits.parse::<u128>());
    }
    shared.values_mut().for_each(|values| values.sort_unstable());
    // A class is the numbers of one book, sign and length that follow one word. Each has its shared ones, and
    // all.
    let class = |row: &Referenced, it: &ReferenceNumber| {
        (row.side, row.is_positive, it.digits.len(), it.word.clone())
    };
    let mut classes: FxHashMap<_, [usize; 2]> = FxHashMap::default();
    for (row, numbers) in rows.iter().zip(&mut all) {
        for number in numbers {
            number.holders = holders[&(row.is_positive, number.digits.clone())];
            let [shared, all] = classes.entry(class(row, number)).or_default();
            *shared += usize::from(!number.holders.contains(&0));
            *all += 1;
        }
    }
    for (row, numbers) in rows.iter().zip(&mut all) {
        for number in numbers {
            let series = shared.get(&(row.is_positive, number.digits.len())).map_or(&[][..], Vec::as_slice);
            let is_near = number.digits.parse().is_ok_and(|value: u128| {
                let next = series.get(series.partition_point(|&other| other < value.saturating_sub(NEAR)));
                next.is_some_and(|&other| other <= value.saturating_add(NEAR))
            });
            let [shared, all] = classes[&class(row, number)];
            number.identifies = is_near || !number.holders.contains(&0) || 2 * shared >= all;
        }
    }
    all
}

/// The number that tells a token from others: its rarest, and so not the year in `RE-2026-0042`.
fn serial<'a>(
    before: Option<&Part>,
    token: &'a [Part],
    occurrences: impl Fn(&'a str) -> usize,
) -> Option<ReferenceNumber> {
    let numbers = || token.iter().enumerate().filter(|(_, part)| part.is_number());
    let (at, part) = numbers()
        .max_by_key(|(_, part)| (std::cmp::Reverse(occurrences(part.unpadded())), part.text.len()))?;
    let digits = if part.text.len() >= LEAST_DIGITS {
        part.unpadded().to_owned()
    } else if numbers().any(|(_, part)| part.text.len() >= LEAST_DIGITS) {
        numbers().map(|(_, part)| part.unpadded()).collect()
    } else {
        return None;
    };
    let suffix = match &token[at + 1..] {
        [last] if !last.is_number() && last.joint <= Joint::Mark => last.text.clone(),
        _ => String::new(),
    };
    let word = token[..at].last().or(before).filter(|part| !part.is_number());
    let word = word.map_or(String::new(), |part| part.text.clone());
    Some(ReferenceNumber { digits, word, suffix, holders: [0; 2], identifies: false })
}

/// The numbers that both lists have. Each list is in the order of its digits.
pub(super) fn shared<'a>(
    first: &'a [ReferenceNumber],
    second: &'a [ReferenceNumber],
) -> impl Iterator<Item = [&'a ReferenceNumber; 2]> {
    first.iter().filter_map(|number| {
        let at = second.binary_search_by(|other| other.digits.cmp(&number.digits)).ok()?;
        Some([number, &second[at]])
    })
}
