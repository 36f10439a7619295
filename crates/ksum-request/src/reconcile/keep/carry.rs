//! Adds to this run's tables the rows that the earlier workbook left over.
//!
//! A row is left over unless a confirmed or accepted match has it. Rows that were carried into the workbook are
//! part of its month, so a second run on that month's files gets them all back, settled or not.

use std::collections::{HashMap, HashSet};

use ksum::internal::{MessageKind, counted, rows_in_words};
use ksum::{Error, Message, Number, Setting};

use super::placement::{Place, Placement};
use crate::read::{Field, Table};
use crate::reconcile::columns::{ChosenColumns, FileColumns};
use crate::reconcile::decisions::{Kept, each_row};
use crate::reconcile::lookup::Role;
use crate::reconcile::pair::{ITEMS, PAYMENTS};
use crate::reconcile::request::ReconcileRequest;
use crate::reconcile::rows::{GROUP, reduced};
use crate::reconcile::settle::{Outcome, Settlement};
use crate::reconcile::survey::GROUP_HEADINGS;
use crate::reconcile::tables::Tables;
use crate::reconcile::workbook::{EarlierRow, EarlierTable, RowState, Snapshot};

/// Each side and row that is done with. One that is part paid has its rest, with the sign of its file.
type Settled = HashMap<(usize, u64), Option<Number>>;

/// An earlier workbook's rows, the decisions on them, and where they are now.
pub(super) struct EarlierRun<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) settlements: &'a [Settlement],
    pub(super) placement: Placement,
}

/// Whether the workbook's totals already count the match, which was not just accepted on it.
pub(super) fn is_counted(snapshot: &Snapshot, settlement: &Settlement) -> bool {
    let mut states = each_row(&settlement.ruling.rows).map(|(side, &row)| snapshot.row(side, row).state);
    let first = states.next();
    matches!(first, Some(RowState::Accepted(_))) && states.all(|state| Some(state) == first)
}

impl EarlierRun<'_> {
    /// Adds the rows to `tables`, gives them their places, and records them in `kept`.
    pub(super) fn carry(
        &mut self,
        request: &ReconcileRequest,
        tables: &mut Tables,
        columns: &ChosenColumns,
        kept: &mut Kept,
    ) -> Result<(), Error> {
        // A new list of open items is complete, unlike a month of a cash book or of one ledger.
        let takes_rows = [true, request.books || tables.payments.is_none()];
        let settled = self.settled(takes_rows);
        let is_same_period = self.placement.is_same_period;
        for (side, table) in [tables.payments.as_mut(), Some(&mut tables.items)].into_iter().enumerate() {
            let Some(table) = table else { continue };
            let earlier = &self.snapshot.0[side];
            let mut targets = Targets { earlier, columns: columns.side(side), found: HashMap::new() };
            let is_negated = has_opposite_signs(earlier, table);
            let mut left_behind = 0;
            let mut lookalikes = Vec::new();
            // Without dates, next month's rent looks like last month's.
            let may_recur = request.carry && takes_rows[side] && earlier.column(Role::Date).is_none();
            let mut recurring: Vec<u64> = Vec::new();
            for row in &earlier.rows {
                let place = self.placement.get(side, row.number);
                if place.is_intact() && may_recur && !settled.contains_key(&(side, row.number)) {
                    recurring.extend(place.row());
                }
                if place.is_intact() || (place != Place::Gone && is_same_period) {
                    continue;
                }
                let is_restored = is_same_period && !row.origin.is_empty();
                let amount = match settled.get(&(side, row.number)) {
                    Some(None) if !is_restored => continue,
                    Some(Some(rest)) if !is_restored => rest,
                    _ => &row.amount,
                };
                if !(is_restored || (request.carry && takes_rows[side])) {
                    left_behind += usize::from((takes_rows[side] || earlier.is_book) && !is_same_period);
                    continue;
                }
                check_currency(earlier, table, &kept.file)?;
                lookalikes.extend(place.row());
                let mut cells = targets.cells(table, row, amount);
                let group: String =
                    cells.extract_if(.., |it| it.0 == GROUP_HEADINGS).map(|it| it.1.to_string()).collect();
                let signed = if is_negated { -amount.clone() } else { amount.clone() };
                let number = table.push_entry(signed, &cells, group)?;
                let place = if *amount == row.amount { Place::Same(number) } else { Place::Rest(number) };
                self.placement.set(side, row.number, place);
                let origin = if row.origin.is_empty() {
                    format!("{}, row {}", earlier.file, row.number)
                } else {
                    row.origin.clone()
                };
                kept.carried[side].push((number, origin));
            }
            if !recurring.is_empty() && !is_same_period {
                let text = format!(
                    "{}, {}: {} left over an equal row, and there are no dates to tell the two apart, so they \
                     count as one",
                    table.name(),
                    rows_in_words(&recurring),
                    kept.file
                );
                kept.notes.push(Message::of(MessageKind::ChangedRow, text).with_rows(recurring));
            }
            kept.has_lapsed |= left_behind > 0;
            let notes = notes(table.name(), side, kept, left_behind, lookalikes);
            kept.notes.extend(notes);
        }
        kept.notes.extend(self.notes_on_confirmed(tables, &settled, &kept.file));
        Ok(())
    }

    /// The rows of confirmed matches that are in the files again without the rest of their match.
    fn notes_on_confirmed(&self, tables: &Tables, settled: &Settled, workbook: &str) -> Vec<Message> {
        let mut confirmed = Vec::new();
        for &(side, row) in settled.keys() {
            if let RowState::Confirmed(number) = self.snapshot.row(side, row).state {
                confirmed.push((side, number, self.placement.get(side, row)));
            }
        }
        let broken: HashSet<u64> = confirmed.iter().filter(|it| it.2 == Place::Gone).map(|it| it.1).collect();
        let mut notes = Vec::new();
        for (side, table) in tables.each() {
            let alone =
                confirmed.iter().filter(|it| it.0 == side && it.2.is_intact() && broken.contains(&it.1));
            let mut rows: Vec<u64> = alone.filter_map(|it| it.2.row()).collect();
            rows.sort_unstable();
            if !rows.is_empty() {
                let text = format!(
                    "{}, {}: confirmed in {workbook} with rows that are gone now, and so open again; check that the \
                     match was posted",
                    table.name(),
                    rows_in_words(&rows)
                );
                notes.push(Message::of(MessageKind::LapsedDecision, text).with_rows(rows));
            }
        }
        notes
    }

    fn settled(&self, takes_rows: [bool; 2]) -> Settled {
        let match_of = |side: usize, row: u64| match self.snapshot.row(side, row).state {
            RowState::Confirmed(number) => Some(number),
            _ => None,
        };
        // A person may take a row out of a confirmed match, or reject it. That frees its other rows.
        let mut undone = HashSet::new();
        for settlement in self.settlements {
            let matches: HashSet<Option<u64>> =
                each_row(&settlement.ruling.rows).map(|(side, &row)| match_of(side, row)).collect();
            if settlement.outcome != Outcome::Rejected || matches.len() == 1 {
                undone.extend(matches);
            }
        }
        let mut settled = HashMap::new();
        for side in [PAYMENTS, ITEMS] {
            for row in &self.snapshot.0[side].rows {
                if matches!(row.state, RowState::Confirmed(number) if !undone.contains(&Some(number))) {
                    settled.insert((side, row.number), None);
                }
            }
        }
        for settlement in self.settlements.iter().filter(|it| it.outcome.is_match()) {
            if self.is_unposted(settlement, takes_rows) {
                continue;
            }
            settled.extend(each_row(&settlement.ruling.rows).map(|(side, &row)| ((side, row), None)));
            if let Some(item) = settlement.open_item() {
                let row = self.snapshot.row(ITEMS, item);
                let rest = if row.amount == row.reconciled {
                    settlement.gap.clone()
                } else {
                    -settlement.gap.clone()
                };
                settled.insert((ITEMS, item), Some(rest));
            }
        }
        settled
    }

    /// Whether no run has confirmed this match yet, and the new files still have some of it. Its other rows are
    /// then carried, so that it is confirmed now.
    fn is_unposted(&self, settlement: &Settlement, takes_rows: [bool; 2]) -> bool {
        let places =
            || each_row(&settlement.ruling.rows).map(|(side, &row)| (side, self.placement.get(side, row)));
        !is_counted(self.snapshot, settlement)
            && places().any(|(_, place)| place.is_intact())
            && places().all(|(side, place)| place.is_intact() || (place == Place::Gone && takes_rows[side]))
    }
}

/// In a month without credits, the column of debits may be read as the amounts, which are then positive.
fn has_opposite_signs(earlier: &EarlierTable, table: &Table) -> bool {
    let is_same = |then: Option<usize>, now: Option<usize>| {
        then.zip(now)
            .is_some_and(|(then, now)| earlier.names[then].eq_ignore_ascii_case(&table.column_names()[now]))
    };
    match table.debit_and_credit() {
        Some([debit, _]) => is_same(earlier.column(Role::Amount), debit),
        None => is_same(earlier.debit_and_credit[0], table.amount_column()),
    }
}

fn check_currency(earlier: &EarlierTable, table: &Table, workbook: &str) -> Result<(), Error> {
    match (earlier.currency, table.currency()) {
        (Some(then), Some(now)) if !then.agrees_with(now) => {
            let text =
                format!("the rows that {workbook} left over are in {then}, but {} is in {now}", table.name());
            Err(Error::of(MessageKind::MixedCurrencies, text))
        }
        _ => Ok(()),
    }
}

/// Where the earlier columns go in this run's table: by name, or else by role, or else into a new column.
struct Targets<'a> {
    earlier: &'a EarlierTable,
    columns: &'a FileColumns,
    found: HashMap<usize, usize>,
}

impl Targets<'_> {
    fn cells(
        &mut self,
        table: &mut Table,
        row: &EarlierRow,
        amount: &Number,
    ) -> Vec<(usize, Field<'static>)> {
        let mut cells = Vec::new();
        for (column, field) in row.cells.iter().enumerate().filter(|it| *it.1 != Field::Empty) {
            let mut field = field.clone();
            if self.earlier.column(Role::Amount) == Some(column)
                || self.earlier.debit_and_credit.contains(&Some(column))
            {
                field = reduced(field, &row.amount, amount);
            }
            let target = *self.found.entry(column).or_insert_with(|| {
                let name = &self.earlier.names[column];
                let role = Role::ALL.into_iter().find(|&role| self.earlier.column(role) == Some(column));
                let is_missing = !self.columns.names.iter().any(|it| it.eq_ignore_ascii_case(name));
                if name == GROUP && table.group_headings().is_some() {
                    return GROUP_HEADINGS;
                }
                let by_role = role.filter(|&role| {
                    is_missing && (role != Role::Amount || table.debit_and_credit().is_none())
                });
                by_role
                    .and_then(|role| role.column(self.columns))
                    .unwrap_or_else(|| table.column_or_new(name))
            });
            cells.push((target, field));
        }
        cells
    }
}

fn notes(table: &str, side: usize, kept: &Kept, left_behind: usize, lookalikes: Vec<u64>) -> Vec<Message> {
    let noun = ["payment", "row"][side];
    let file = &kept.file;
    let mut notes = Vec::new();
    let carried: Vec<u64> = kept.carried[side].iter().map(|it| it.0).collect();
    if !carried.is_empty() {
        let text = format!(
            "{table}: carried {} from {file}, as {}",
            counted(carried.len(), noun),
            rows_in_words(&carried)
        );
        notes.push(Message::of(MessageKind::CarriedRows, text).with_rows(carried));
    }
    if left_behind > 0 {
        let text = format!("{table} lacks {} that {file} left unsettled", counted(left_behind, noun));
        notes.push(
            Message::of(MessageKind::CarriedRows, text)
                .with_remedy("add such rows with", Setting::named("carry")),
        );
    }
    if !lookalikes.is_empty() {
        let text = format!(
            "{table}, {}: a carried row differs from this only in its amount, party or reference; if it is this row, \
             changed, it now counts twice",
            rows_in_words(&lookalikes)
        );
        notes.push(Message::of(MessageKind::ChangedRow, text).with_rows(lookalikes));
    }
    notes
}
