//! The hidden key of a line of the Review sheet. It says what the line was when it was written:
//!
//! ```text
//! v2 difference 10.00 51c3… 6:3f2a… / 7:9c41… 12:77b0…
//! ```
//!
//! Those are the format's version, the kind of gap and its size, a hash of the cells Payment and Items, and then
//! the number and the fingerprint of each payment and of each item. A long key goes on in further columns.

use ksum::Number;

use crate::reconcile::decisions::{RowSet, SeenGap};
use crate::reconcile::pair::{ITEMS, PAYMENTS};
use crate::reconcile::rows::hash_of;

/// A cell holds 32,767 characters, and a row takes at most 40.
const WORDS_IN_A_CELL: usize = 800;
/// Stands before the kind of gap, on a line that waits for a decision.
const PENDING: &str = "pending-";

pub(in crate::reconcile) struct Key {
    pub gap: SeenGap,
    /// Whether a person put the rows together, so that the line stays until they decide on it.
    pub is_pending: bool,
    pub description: u64,
    pub rows: RowSet,
    pub fingerprints: [Vec<String>; 2],
}

impl Key {
    pub const VERSION: &str = "v2";

    pub(super) fn cells(&self) -> Vec<String> {
        let (kind, gap) = match &self.gap {
            SeenGap::Difference(gap) => ("difference", gap),
            SeenGap::Deduction(gap) => ("deduction", gap),
            SeenGap::Any => ("deduction", &Number::ZERO),
        };
        let pending = if self.is_pending { PENDING } else { "" };
        let mut words = vec![format!("{} {pending}{kind} {gap} {:x}", Key::VERSION, self.description)];
        for side in [PAYMENTS, ITEMS] {
            if side == ITEMS {
                words.push("/".into());
            }
            let rows = self.rows[side].iter().zip(&self.fingerprints[side]);
            words.extend(rows.map(|(row, fingerprint)| format!("{row}:{fingerprint}")));
        }
        words.chunks(WORDS_IN_A_CELL).map(|words| words.join(" ")).collect()
    }

    pub fn parse(text: &str) -> Option<Key> {
        let words: Vec<&str> = text.split_whitespace().collect();
        let &[Key::VERSION, kind, gap, description, ref rows @ ..] = &words[..] else { return None };
        let gap = match kind.strip_prefix(PENDING).unwrap_or(kind) {
            "deduction" => SeenGap::Deduction(gap.parse().ok()?),
            "difference" => SeenGap::Difference(gap.parse().ok()?),
            _ => return None,
        };
        let mut key = Key {
            gap,
            is_pending: kind.starts_with(PENDING),
            description: u64::from_str_radix(description, 16).ok()?,
            rows: Default::default(),
            fingerprints: Default::default(),
        };
        let slash = rows.iter().position(|&word| word == "/")?;
        for (side, words) in [(PAYMENTS, &rows[..slash]), (ITEMS, &rows[slash + 1..])] {
            for word in words {
                let (row, fingerprint) = word.split_once(':')?;
                key.rows[side].push(row.parse().ok()?);
                key.fingerprints[side].push(fingerprint.into());
            }
        }
        Some(key)
    }
}

/// The name of the column that holds this part of the keys, from 0.
pub(in crate::reconcile) fn key_column(part: usize) -> String {
    if part == 0 { "Key".into() } else { format!("Key {}", part + 1) }
}

/// Only letters and digits count, since a spreadsheet may change spaces and line ends.
pub(in crate::reconcile) fn description_hash(cells: &[String; 2]) -> u64 {
    hash_of(&cells.concat().replace(|it: char| !it.is_alphanumeric(), ""))
}
