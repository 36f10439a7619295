//! Decides what becomes of a decision or a comment whose rows are not all as they were, and tells the user.

use ksum::Message;
use ksum::internal::{MessageKind, counted, rows_in_words};

use super::lines::Line;
use super::placement::Place;
use crate::reconcile::decisions::{Kept, RowSet, Ruling, Verdict, each_row};
use crate::reconcile::pair::{ITEMS, PAYMENTS};
use crate::reconcile::tables::Tables;

/// The lines of the Review sheet to which one thing happened, and the rows of this run that it concerns.
#[derive(Default)]
struct Affected {
    lines: Vec<u64>,
    rows: RowSet,
}

#[derive(Default)]
struct Lapses {
    /// Kept, though other cells of a row differ.
    similar: Affected,
    /// An acceptance must be given again. A rejection stands.
    changed: Affected,
    /// Lapsed, perhaps because a row changed.
    unknown: Affected,
    /// An acceptance lapsed, and yet some of its rows are still there.
    half_gone: Affected,
    /// A part payment whose rest was carried.
    rest: Affected,
    gone: Affected,
    comments: usize,
}

/// Adds to `kept` the decisions and comments of `lines` that still apply, and notes on the others.
pub(super) fn sort_out(lines: Vec<Line<Place>>, tables: &Tables, kept: &mut Kept) {
    let mut lapses = Lapses::default();
    for line in lines {
        let rows: RowSet =
            line.rows.each_ref().map(|places| places.iter().filter_map(|it| it.row()).collect());
        let verdict = lapses.verdict(&line);
        if let Some(verdict) = verdict {
            let seen = line.seen.clone();
            kept.rulings.push(Ruling {
                verdict,
                rows: rows.clone(),
                seen,
                line: line.row,
                is_learned: line.is_learned,
            });
        }
        if line.comment.is_empty() {
            continue;
        }
        // A comment is about the payment, and follows it. That of a part payment goes on with the rest.
        let subjects = if line.rows[PAYMENTS].is_empty() { ITEMS } else { PAYMENTS };
        let has_rest = line.verdict == Some(Verdict::Part) && !rows[ITEMS].is_empty();
        if !rows[subjects].is_empty() || line.rows[subjects].is_empty() || has_rest {
            kept.comments.push((rows, line.comment));
        } else {
            lapses.comments += 1;
        }
    }
    let lapsed = [&lapses.changed, &lapses.unknown, &lapses.half_gone, &lapses.rest, &lapses.gone];
    kept.has_lapsed |= lapses.comments > 0 || lapsed.iter().any(|it| !it.lines.is_empty());
    let notes = lapses.notes(tables, kept);
    kept.notes.extend(notes);
}

impl Lapses {
    /// What is left of the line's verdict.
    fn verdict(&mut self, line: &Line<Place>) -> Option<Verdict> {
        let verdict = line.verdict?;
        let has = |test: fn(Place) -> bool| each_row(&line.rows).any(|(_, &place)| test(place));
        let is_changed: fn(Place) -> bool = |place| matches!(place, Place::Changed(_));
        let is_similar: fn(Place) -> bool = |place| matches!(place, Place::Similar(_));
        let is_spent = verdict.accepts() && has(|place| matches!(place, Place::Rest(_)));
        if has(|place| place == Place::Unknown) && has(Place::is_intact) {
            self.unknown.add(line, |_| false);
        } else if is_spent {
            self.rest.add(line, |place| matches!(place, Place::Rest(_)));
        } else if has(|place| place.row().is_none()) {
            match verdict.accepts() && has(Place::is_intact) {
                true => self.half_gone.add(line, Place::is_intact),
                false => self.gone.add(line, |_| false),
            }
        } else if has(is_changed) {
            self.changed.add(line, is_changed);
            return Some(if verdict.accepts() { Verdict::Pending } else { verdict });
        } else {
            if has(is_similar) {
                self.similar.add(line, is_similar);
            }
            return Some(verdict);
        }
        None
    }

    fn notes(self, tables: &Tables, kept: &Kept) -> Vec<Message> {
        use MessageKind::{ChangedRow, LapsedDecision};
        let mut notes = Vec::new();
        for (kind, affected, text) in [
            (
                ChangedRow,
                self.changed,
                "a row has changed since the decision, so an accepted match is listed to be accepted again, and a \
                 rejected one stays rejected",
            ),
            (
                ChangedRow,
                self.unknown,
                "the decision has lapsed, because one of its rows has changed or is gone",
            ),
            (
                ChangedRow,
                self.similar,
                "a row has changed, but not in its date, amount, party or reference, so the decision stands",
            ),
            (
                LapsedDecision,
                self.half_gone,
                "the accepted match has lapsed, because some of its rows are gone; check that it was posted, since \
                 others are still there and count in full",
            ),
            (MessageKind::CarriedRows, self.rest, "the part payment is settled, and its rest was carried"),
            (LapsedDecision, self.gone, "the decision has lapsed, because its rows are gone"),
        ] {
            if affected.lines.is_empty() {
                continue;
            }
            let mut message =
                Message::of(kind, format_args!("{}, {}: {text}", kept.sheet, rows_in_words(&affected.lines)));
            for (side, table) in tables.each().filter(|it| !affected.rows[it.0].is_empty()) {
                let mut rows = affected.rows[side].clone();
                rows.sort_unstable();
                rows.dedup();
                message = message.then(format_args!(" ({}, {})", table.name(), rows_in_words(&rows)));
            }
            notes.push(message.with_rows(affected.lines));
        }
        if self.comments > 0 {
            let text =
                format!("{}: {} lapsed, on rows that are gone", kept.file, counted(self.comments, "comment"));
            notes.push(Message::of(LapsedDecision, text));
        }
        notes
    }
}

impl Affected {
    fn add(&mut self, line: &Line<Place>, is_concerned: fn(Place) -> bool) {
        self.lines.extend(line.row);
        for (side, &place) in each_row(&line.rows).filter(|it| is_concerned(*it.1)) {
            self.rows[side].extend(place.row());
        }
    }
}
