//! What the references and the names say about a row of each book.
//!
//! As in record linkage (Fellegi and Sunter, "A theory for record linkage"), each field agrees, is absent or
//! disagrees, and each outcome has a weight: how much likelier it is for a true pair than for unrelated rows.
//! An absent field has the weight 1. All the weights here are guesses.

use super::references::shared;
use super::rows::{BookRow, Books};

/// For a number that only one row of each book has.
const SAME_NUMBER: f64 = 1e5;
/// For the same number with other letters after it, as a second posting has.
const OTHER_SUFFIX: f64 = 2e-3;
/// For two rows that each have a number of their own.
const OTHER_NUMBER: f64 = 1e-3;
/// For a row that lacks a number which the other has, where the books usually share such numbers.
const MISSING_NUMBER: f64 = 0.05;
/// The most that a name can weigh, however rare it is.
const MAX_SAME_NAME: f64 = 1e3;
/// A name weighs as if its party had this share of its share of the rows, since unrelated rows seldom name
/// any of the other book's parties.
const NAMED_BY_CHANCE: f64 = 0.2;
/// For a row that clearly names another party.
const OTHER_NAME: f64 = 0.02;
/// Rows that are more days apart than this may well be two payments of one quarterly or yearly charge.
const FAR_DAYS: i64 = 75;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Agreement {
    Agrees,
    Absent,
    Disagrees,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct FieldEvidence {
    pub(super) agreement: Agreement,
    pub(super) weight: f64,
}

const ABSENT: FieldEvidence = FieldEvidence { agreement: Agreement::Absent, weight: 1.0 };

fn agrees(weight: f64) -> FieldEvidence {
    FieldEvidence { agreement: Agreement::Agrees, weight: weight.max(1.0) }
}

fn disagrees(weight: f64) -> FieldEvidence {
    FieldEvidence { agreement: Agreement::Disagrees, weight }
}

pub(super) struct PairEvidence {
    pub(super) reference: FieldEvidence,
    pub(super) name: FieldEvidence,
    /// Whether either row seems to be posted twice.
    pub(super) is_repeated: bool,
    /// Whether the dates are too far apart for the amount and the name to outweigh them.
    is_far: bool,
}

impl PairEvidence {
    pub(super) fn of(books: &Books, row: usize, other: usize) -> Self {
        let rows = [&books.rows[row], &books.rows[other]];
        PairEvidence {
            reference: references(rows),
            name: names(books, rows),
            is_repeated: rows.iter().any(|row| row.is_repeated),
            is_far: books.options.days.is_none()
                && books.lag(row, other).is_some_and(|lag| lag.abs() > FAR_DAYS),
        }
    }

    pub(super) fn weight(&self) -> f64 {
        self.reference.weight * self.name.weight
    }

    pub(super) fn has_disagreement(&self) -> bool {
        self.is_repeated
            || (self.is_far && !self.is_identity())
            || [self.reference, self.name].iter().any(|field| field.agreement == Agreement::Disagrees)
    }

    /// Whether the rows share a number that no other row has, so that their dates hardly matter.
    pub(super) fn is_identity(&self) -> bool {
        self.reference.weight >= SAME_NUMBER
    }
}

fn references([row, other]: [&BookRow; 2]) -> FieldEvidence {
    let weighed = shared(&row.numbers, &other.numbers).map(|[own, theirs]| {
        // A number that recurs, such as a shop's or a mandate's, soon says nothing.
        let weight = SAME_NUMBER / (own.holders[0] as f64 * own.holders[1] as f64).max(1.0).powi(2);
        if own.suffix == theirs.suffix { agrees(weight) } else { disagrees(weight * OTHER_SUFFIX) }
    });
    if let Some(best) = weighed.max_by(|a, b| a.weight.total_cmp(&b.weight)) {
        // Rows that share a customer's number may still be for two invoices.
        let has_own_identity = |row: &BookRow, other: &BookRow| {
            row.numbers
                .iter()
                .any(|it| it.identifies && other.numbers.iter().all(|own| own.digits != it.digits))
        };
        if best.weight < SAME_NUMBER && has_own_identity(row, other) && has_own_identity(other, row) {
            return disagrees(best.weight * OTHER_NUMBER);
        }
        return best;
    }
    match (row.identity(), other.identity()) {
        (Some(_), Some(_)) => disagrees(OTHER_NUMBER),
        (None, None) => ABSENT,
        _ => disagrees(MISSING_NUMBER),
    }
}

fn names(books: &Books, [row, other]: [&BookRow; 2]) -> FieldEvidence {
    let mut evidence = ABSENT;
    for (naming, named) in [(row, other), (other, row)] {
        let Some(party) = named.party else { continue };
        if naming.named.binary_search(&party).is_ok() {
            let share: f64 = naming.named.iter().map(|&party| books.party_shares[party]).sum();
            let weight = (1.0 / (NAMED_BY_CHANCE * share)).min(MAX_SAME_NAME);
            let weight = if naming.is_named_loosely { weight.sqrt() } else { weight };
            evidence = agrees(weight.max(evidence.weight));
        } else if books.has_bare_names(named.side)
            && (naming.is_stranger || !naming.named.is_empty())
            && !naming.is_named_loosely
            && evidence.agreement == Agreement::Absent
        {
            evidence = disagrees(OTHER_NAME);
        }
    }
    evidence
}
