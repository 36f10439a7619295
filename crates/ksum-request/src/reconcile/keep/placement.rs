//! Finds the rows of an earlier run in this run's tables.
//!
//! Rows with the same cells are paired first. Then come those with the same date, amount, party and reference,
//! since exports have columns that change by themselves, such as an age or a balance. Of the rest, a row that
//! differs in one of those four has changed. No row is paired twice.

use std::collections::{HashMap, HashSet};

use crate::read::Field;
use crate::reconcile::columns::{ChosenColumns, FileColumns};
use crate::reconcile::decisions::each_row;
use crate::reconcile::lookup::Role;
use crate::reconcile::pair::{ITEMS, PAYMENTS};
use crate::reconcile::rows::{Rows, plain_text};
use crate::reconcile::settle::Settlement;
use crate::reconcile::workbook::{EarlierRow, EarlierTable, RowState, Snapshot};

/// What became of an earlier row, with its number in this run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Place {
    Same(u64),
    /// Only cells that play no part in matching differ.
    Similar(u64),
    Changed(u64),
    /// It was part paid, and its rest was carried.
    Rest(u64),
    Gone,
    /// It has changed or is gone, and the workbook does not say enough to tell which.
    Unknown,
}

impl Place {
    pub(super) fn row(self) -> Option<u64> {
        match self {
            Place::Same(row) | Place::Similar(row) | Place::Changed(row) | Place::Rest(row) => Some(row),
            Place::Gone | Place::Unknown => None,
        }
    }

    pub(super) fn is_intact(self) -> bool {
        matches!(self, Place::Same(_) | Place::Similar(_))
    }
}

pub(super) struct Placement {
    /// For each side, the place of each earlier row that has one.
    places: [HashMap<u64, Place>; 2],
    /// Whether the files are those that the workbook was made from, perhaps corrected, and not next month's.
    pub(super) is_same_period: bool,
}

/// The texts of [`Role::ALL`].
type Identity = [String; 4];

/// The rows of one side that are not paired yet.
struct Unpaired {
    earlier: Vec<(u64, Identity)>,
    current: Vec<(u64, Identity)>,
}

impl Placement {
    /// `fingerprints` are those of `rows`, and `settlements` are the decisions on the rows of `snapshot`.
    pub(super) fn new(
        snapshot: &Snapshot,
        settlements: &[Settlement],
        rows: &[Option<Rows>; 2],
        fingerprints: &[Vec<String>; 2],
        columns: &ChosenColumns,
    ) -> Self {
        let mut placement = Placement { places: Default::default(), is_same_period: false };
        let still_accepted = still_accepted(snapshot, settlements, fingerprints);
        let mut unpaired = Vec::new();
        for (side, rows) in rows.iter().enumerate() {
            let Some(rows) = rows else { continue };
            let earlier = &snapshot.0[side];
            let is_accepted = |row: u64| still_accepted.contains(&(side, row));
            placement.places[side] =
                pair_equal_rows(earlier, rows.table.rows(), &fingerprints[side], is_accepted);
            unpaired.push((side, Unpaired::new(snapshot, side, rows, columns, &placement.places[side])));
        }
        let has_same_payments = unpaired.iter().any(|(side, left)| {
            let is_carried = |row: &(u64, Identity)| !snapshot.row(*side, row.0).origin.is_empty();
            *side == PAYMENTS && left.current.is_empty() && left.earlier.iter().all(is_carried)
        });

        use Role::{Amount, Date, Party, Reference};
        for (side, left) in &mut unpaired {
            let is_telling = |identity: &Identity| {
                let has = |role: Role| !identity[role as usize].is_empty();
                (has(Date) && (has(Party) || has(Reference))) || (*side == ITEMS && has_number(identity))
            };
            let places = &mut placement.places[*side];
            left.pair(&Role::ALL, is_telling, Place::Similar, places);
            for roles in [[Date, Amount, Party], [Date, Amount, Reference], [Date, Party, Reference]] {
                let is_telling = |identity: &Identity| {
                    let has = |role: Role| !identity[role as usize].is_empty();
                    has(Date) && (has(roles[1]) || has(roles[2]))
                };
                left.pair(&roles, is_telling, Place::Changed, places);
            }
        }
        let is_as_before = |side: usize| {
            let earlier = &snapshot.0[side];
            placement.has_most(earlier, side)
                && !rows[side].as_ref().is_some_and(|rows| has_moved_on(earlier, rows, columns.side(side)))
        };
        let is_same_period = has_same_payments || unpaired.iter().all(|&(side, _)| is_as_before(side));
        placement.is_same_period = is_same_period;
        // In another month, the same row with another date is a payment that recurs.
        for (side, left) in unpaired.iter_mut().filter(|_| placement.is_same_period) {
            let places = &mut placement.places[*side];
            left.pair(&[Amount, Party, Reference], has_text, Place::Changed, places);
            left.pair(&[Party, Reference], has_number, Place::Changed, places);
        }
        placement
    }

    pub(super) fn get(&self, side: usize, row: u64) -> Place {
        self.places[side].get(&row).copied().unwrap_or(Place::Gone)
    }

    pub(super) fn set(&mut self, side: usize, row: u64, place: Place) {
        self.places[side].insert(row, place);
    }

    /// Whether at least half of a file's settled rows are still there. Those are what next month's file lacks.
    fn has_most(&self, table: &EarlierTable, side: usize) -> bool {
        let mut rows: Vec<&EarlierRow> = table.rows.iter().filter(|row| row.origin.is_empty()).collect();
        if rows.iter().any(|row| row.state != RowState::Unsettled) {
            rows.retain(|row| row.state != RowState::Unsettled);
        }
        2 * rows.iter().filter(|row| self.get(side, row.number) != Place::Gone).count() >= rows.len()
    }
}

/// Whether the file both starts and ends later than it did, as do exports that overlap.
fn has_moved_on(earlier: &EarlierTable, rows: &Rows, columns: &FileColumns) -> bool {
    let (Some(then), Some(now)) = (earlier.column(Role::Date), Role::Date.column(columns)) else {
        return false;
    };
    let date = |field: &Field| match *field {
        Field::Date(date) | Field::DateTime(date, _) => Some(date),
        _ => None,
    };
    let own = earlier.rows.iter().filter(|row| row.origin.is_empty());
    let before: Vec<_> = own.filter_map(|row| date(&row.cells[then])).collect();
    let after: Vec<_> =
        (0..rows.table.len()).filter_map(|position| date(&rows.field(position, now))).collect();
    !before.is_empty() && after.iter().min() > before.iter().min() && after.iter().max() > before.iter().max()
}

fn has_text(identity: &Identity) -> bool {
    !identity[Role::Party as usize].is_empty() || !identity[Role::Reference as usize].is_empty()
}

fn has_number(identity: &Identity) -> bool {
    identity[Role::Reference as usize].contains(|it: char| it.is_ascii_digit())
}

/// A fingerprint without its count of copies.
fn content(fingerprint: &str) -> &str {
    fingerprint.split_once('.').map_or(fingerprint, |(hash, _)| hash)
}

/// The rows of the accepted matches of which every row's content is still there.
fn still_accepted(
    snapshot: &Snapshot,
    settlements: &[Settlement],
    fingerprints: &[Vec<String>; 2],
) -> HashSet<(usize, u64)> {
    let present: HashSet<(usize, &str)> =
        each_row(fingerprints).map(|(side, it)| (side, content(it))).collect();
    let mut rows = HashSet::new();
    for settlement in settlements.iter().filter(|it| it.outcome.is_match()) {
        let own = || each_row(&settlement.ruling.rows).map(|(side, &row)| (side, row));
        if own().all(|(side, row)| present.contains(&(side, content(&snapshot.row(side, row).fingerprint)))) {
            rows.extend(own());
        }
    }
    rows
}

/// Copies of one row are paired in order. If there are fewer now, those that were settled have gone first.
fn pair_equal_rows(
    earlier: &EarlierTable,
    numbers: &[u64],
    fingerprints: &[String],
    is_accepted: impl Fn(u64) -> bool,
) -> HashMap<u64, Place> {
    let mut copies: HashMap<&str, (Vec<&EarlierRow>, Vec<u64>)> = HashMap::new();
    for row in &earlier.rows {
        copies.entry(content(&row.fingerprint)).or_default().0.push(row);
    }
    for (&number, fingerprint) in numbers.iter().zip(fingerprints) {
        copies.entry(content(fingerprint)).or_default().1.push(number);
    }
    let mut places = HashMap::new();
    for (mut earlier, current) in copies.into_values() {
        earlier.sort_by_key(|row| {
            (!row.origin.is_empty(), !is_accepted(row.number), row.state != RowState::Unsettled)
        });
        earlier.truncate(current.len());
        earlier.sort_by_key(|row| row.number);
        places.extend(earlier.iter().zip(current).map(|(row, number)| (row.number, Place::Same(number))));
    }
    places
}

impl Unpaired {
    fn new(
        snapshot: &Snapshot,
        side: usize,
        rows: &Rows,
        columns: &ChosenColumns,
        places: &HashMap<u64, Place>,
    ) -> Self {
        let table = &snapshot.0[side];
        let mut earlier = Vec::new();
        for row in table.rows.iter().filter(|row| !places.contains_key(&row.number)) {
            let text = |role| match role {
                Role::Amount => plain_text(&(&row.amount).into()),
                _ => snapshot.text(side, row.number, role).to_lowercase(),
            };
            earlier.push((row.number, Role::ALL.map(text)));
        }
        // This run may have chosen other columns, so the earlier ones count wherever the file still has them.
        let roles = Role::ALL.map(|role| match table.column(role) {
            _ if role == Role::Amount => rows.table.amount_column(),
            Some(column) => rows.table.column(&table.names[column]).ok().or(role.column(columns.side(side))),
            None => None,
        });
        let paired: HashSet<u64> = places.values().filter_map(|place| place.row()).collect();
        let mut current = Vec::new();
        for (position, row) in rows.table.rows().iter().enumerate().filter(|it| !paired.contains(it.1)) {
            let text = |column| plain_text(&rows.field(position, column)).to_lowercase();
            current.push((*row, roles.map(|column| column.map(text).unwrap_or_default())));
        }
        Unpaired { earlier, current }
    }

    /// Pairs the rows that agree in `roles`, in order, where both runs have equally many of them.
    fn pair(
        &mut self,
        roles: &[Role],
        is_telling: impl Fn(&Identity) -> bool,
        place: fn(u64) -> Place,
        places: &mut HashMap<u64, Place>,
    ) {
        let mut groups: HashMap<Vec<&str>, [Vec<u64>; 2]> = HashMap::new();
        for (run, rows) in [&self.earlier, &self.current].into_iter().enumerate() {
            for (row, identity) in rows.iter().filter(|it| is_telling(&it.1)) {
                let key = roles.iter().map(|&role| identity[role as usize].as_str()).collect();
                groups.entry(key).or_default()[run].push(*row);
            }
        }
        let mut paired = HashSet::new();
        for [earlier, current] in groups.into_values().filter(|it| it[0].len() == it[1].len()) {
            places.extend(earlier.into_iter().zip(current.iter().copied().map(place)));
            paired.extend(current);
        }
        self.earlier.retain(|(row, _)| !places.contains_key(row));
        self.current.retain(|(row, _)| !paired.contains(row));
    }
}
