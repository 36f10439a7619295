//! How the items are numbered: the shapes, prefixes and ranges of their references.
//!
//! The *shape* of `RE-2026-0042` is its letters, and the number of digits in each of its numbers.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use super::quotes::Resemblance;
use crate::text::{Joint, Part};

/// A shorter number could be anything, such as a day or a flat.
const LEAST_DIGITS: usize = 3;
/// A number is in the items' range if one of theirs is within this share of it. The invoices that are already
/// paid lie a little below the open ones. A guess.
const NEAR_SHARE: f64 = 0.1;
/// After one of these, a number of the items' length is an invoice's, however short or far from theirs.
const INVOICE_WORDS: &[&str] = &["BILL", "FACTURA", "FACTURE", "INV", "INVOICE", "RECHNUNG"];
/// The months' names in English, German, French and Spanish, without accents.
const MONTHS: &str = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER \
    MARZ MAERZ MRZ MAI JUNI JULI OKTOBER DEZEMBER JANVIER FEVRIER MARS AVRIL JUIN JUILLET AOUT SEPTEMBRE OCTOBRE \
    NOVEMBRE DECEMBRE ENERO FEBRERO MARZO ABRIL MAYO JUNIO JULIO AGOSTO SEPTIEMBRE OCTUBRE NOVIEMBRE DICIEMBRE";

/// Shapes and prefixes are kept as hashes. A collision could only raise a needless doubt.
#[derive(Default)]
pub(super) struct Shapes {
    /// Of the references that have several parts.
    shapes: FxHashSet<u64>,
    /// Of each serial's length together with the letters before it.
    prefixes: FxHashSet<u64>,
    /// The length and the value of each serial, ascending once [`Shapes::finish`] has run.
    serials: Vec<(usize, u128)>,
}

impl Shapes {
    /// Adds a reference whose serial is the part at `serial`.
    pub(super) fn add(&mut self, parts: &[Part], serial: usize) {
        if parts.len() > 1 {
            self.shapes.insert(shape(parts));
        }
        self.add_serial(parts[..serial].last(), &parts[serial].text);
        // Banks drop the marks, so that RE-2026-0042 becomes RE20260042.
        let first = parts[..serial].iter().rposition(|part| !part.is_number()).map_or(0, |word| word + 1);
        let numbers = parts[first..].iter().take_while(|part| part.is_number());
        self.add_serial(parts[..first].last(), &numbers.map(|part| &*part.text).collect::<String>());
    }

    fn add_serial(&mut self, before: Option<&Part>, digits: &str) {
        if let Some(word) = before.filter(|part| !part.is_number()) {
            self.prefixes.insert(hash((&word.text, digits.len())));
        }
        self.serials.extend(digits.parse().map(|value| (digits.len(), value)));
    }

    pub(super) fn finish(&mut self) {
        self.serials.sort_unstable();
        self.serials.dedup();
    }

    /// Whether `token` has the shape of some reference of several parts.
    pub(super) fn has_shape(&self, token: &[Part]) -> bool {
        token.len() > 1 && self.shapes.contains(&shape(token))
    }

    /// How much `number` looks like a serial. It is one of the parts of `token`, and follows `before`.
    pub(super) fn resemblance(&self, before: Option<&Part>, number: &Part, token: &[Part]) -> Resemblance {
        let length = number.text.len();
        let word =
            before.filter(|part| !part.is_number() && number.joint < Joint::Field).map(|part| &part.text);
        // A series may have grown by a digit.
        let has_prefix =
            |word| (length - 1..=length + 1).any(|length| self.prefixes.contains(&hash((word, length))));
        let is_year = length == 4
            && number.text.starts_with("20")
            && word.is_some_and(|word| {
                word.len() >= 3 && MONTHS.split(' ').any(|month| month.starts_with(word))
            });
        let next = self.serials.partition_point(|&(other, _)| other < length);
        let is_announced = word.is_some_and(|word| INVOICE_WORDS.contains(&word.as_str()))
            && self.serials.get(next).is_some_and(|&(other, _)| other == length);
        if is_announced || (word.is_some_and(has_prefix) && (length >= LEAST_DIGITS || token.len() == 2)) {
            Resemblance::Clear
        } else if is_year || number.unpadded() == "0" {
            Resemblance::Never
        } else if length < LEAST_DIGITS {
            if token.len() == 1 { Resemblance::Short } else { Resemblance::Never }
        } else if token.iter().all(|part| part.is_number() && part.text.len() == length)
            && self.is_in_range(number)
        {
            Resemblance::InRange
        } else {
            Resemblance::Unknown
        }
    }

    fn is_in_range(&self, number: &Part) -> bool {
        let Ok(value) = number.text.parse::<u128>() else { return false };
        let length = number.text.len();
        let mut margin = (value as f64 * NEAR_SHARE) as u128;
        // A young series is known by its leading zeros, however far apart its numbers are.
        if number.text.starts_with('0') {
            margin = 10u128.checked_pow(length as u32 - 1).unwrap_or(0).saturating_sub(value + 1).max(margin);
        }
        let next = self.serials.partition_point(|&serial| serial < (length, value.saturating_sub(margin)));
        self.serials.get(next).is_some_and(|&serial| serial <= (length, value.saturating_add(margin)))
    }
}

/// A hash of the shape of `token`, and of the word before it.
pub(super) fn class(before: Option<&Part>, token: &[Part]) -> u64 {
    let word = before.filter(|part| !part.is_number() && token[0].joint < Joint::Field);
    hash((word.map(|part| &part.text), shape(token)))
}

fn shape(parts: &[Part]) -> u64 {
    let mut hasher = FxHasher::default();
    for part in parts {
        if part.is_number() {
            part.text.len().hash(&mut hasher);
        } else {
            part.text.hash(&mut hasher);
        }
    }
    hasher.finish()
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
}
