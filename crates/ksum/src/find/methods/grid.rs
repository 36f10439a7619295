//! The states of dynamic programming over sums, which `reach` and `table` fill.
//!
//! A state is a row (how many picks are left) and a room (how far the picks so far fall short of the
//! highest matching sum). Groups join from the lowest up, and each moves states from row to row. Only
//! rooms that both the picks below and the picks above can produce are kept. A grid that ignores sizes
//! has one row.

use std::ops::Range;

use crate::find::model::binomial::VAST;
use crate::find::model::sample::sample;
use crate::find::model::{Group, Items, Query, Sizes, Terms};

pub(crate) struct Grid<'a> {
    pub(super) items: &'a Items,
    pub(super) terms: &'a Terms<i128>,
    pub(super) high: i128,
    pub(super) width: i128,
    pub(super) sizes: Option<Sizes>,
    /// How many sorted values are negative.
    negative: usize,
    /// With coefficients or lists: bounds on what the slots from each one up add.
    upper_slots: Vec<(i128, i128)>,
}

/// Taking `copies` of a group leads from the `rooms` of row `to` to rooms `amount` lower in row `from`.
pub(super) struct Move {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) copies: usize,
    pub(super) amount: i128,
    pub(super) rooms: Range<i128>,
}

/// Estimates, from a sample of the rows and groups.
pub(crate) struct Volume {
    pub(super) states: f64,
    pub(super) moves: f64,
    pub(super) moved_states: f64,
    /// Those among them that take several rows of equal value.
    pub(super) weighted_states: f64,
}

impl<'a> Grid<'a> {
    /// `None` for wide values, and for coefficients or lists without sizes.
    pub(crate) fn new(query: &'a Query, sizes: Option<Sizes>) -> Option<Self> {
        let (terms, low, high) = query.narrow?;
        let items = query.items();
        let mut negative = 0;
        let mut upper_slots = vec![(0, 0)];
        if items.is_sorted() {
            negative = terms.values().partition_point(|&value| value < 0);
        } else {
            let value = |&position: &usize| terms.values()[position];
            let extremes = [(0..items.len()).min_by_key(value)?, (0..items.len()).max_by_key(value)?];
            for slot in (0..*sizes.as_ref()?.end()).rev() {
                let list = items.slot_positions(slot);
                let ends = if items.has_lists() { [list.start, list.end - 1] } else { extremes };
                let [one, other] = ends.map(|at| terms.term(slot, at));
                let (least, most) = *upper_slots.last()?;
                upper_slots.push((least + one.min(other), most + one.max(other)));
            }
            upper_slots.reverse();
        }
        Some(Grid { items, terms, high, width: high - low, sizes, negative, upper_slots })
    }

    pub(super) fn rows(&self) -> usize {
        self.sizes.as_ref().map_or(1, |sizes| sizes.end() + 1)
    }

    /// The rooms that each row stores.
    pub(super) fn extents(&self) -> Vec<Range<i128>> {
        (0..self.rows()).map(|row| self.extent(row)).collect()
    }

    fn extent(&self, row: usize) -> Range<i128> {
        // The picks already made lie above those that are left.
        let made = self.sizes.as_ref().map_or(0, |sizes| sizes.start().saturating_sub(row));
        overlap(self.completable(row, self.items.len().saturating_sub(made)), self.attainable(row, row))
    }

    /// The group's moves, cut to the `extents`. No move reads a row that an earlier one has written,
    /// unless there is only one row.
    pub(super) fn moves<'b>(
        &'b self,
        group: &'b Group,
        extents: &'b [Range<i128>],
    ) -> impl Iterator<Item = Move> {
        let pairs = (0..self.rows())
            .rev()
            .flat_map(|to| (1..=self.most_copies(group, to)).map(move |copies| (to, copies)));
        pairs.map(|(to, copies)| {
            let step = self.one_move(group, to, copies);
            let source = &extents[step.from];
            let stored = overlap(extents[to].clone(), source.start + step.amount..source.end + step.amount);
            Move { rooms: overlap(step.rooms, stored), ..step }
        })
    }

    fn most_copies(&self, group: &Group, to: usize) -> usize {
        let copies = group.positions().len();
        match self.sizes {
            None => copies,
            Some(_) if to > 0 && self.items.slot_positions(to - 1).contains(&group.positions().start) => {
                copies.min(to)
            }
            Some(_) => 0,
        }
    }

    fn one_move(&self, group: &Group, to: usize, copies: usize) -> Move {
        let start = group.positions().start;
        let from = to.saturating_sub(copies);
        let amount = self.terms.term(from, start) * copies as i128;
        let below = self.completable(from, start);
        let rooms = overlap(below.start + amount..below.end + amount, self.attainable(to, start + copies));
        Move { from, to, copies, amount, rooms }
    }

    /// The rooms that the picks of this row, below `end`, might fill.
    fn completable(&self, row: usize, end: usize) -> Range<i128> {
        let span = match (&self.sizes, self.terms.prefix_sums()) {
            (None, Some(sums)) => {
                let least = sums[self.negative.min(end)];
                Some((least, sums[end] - least))
            }
            _ => self.terms.span(row, end),
        };
        span.map_or(0..0, |(least, most)| least..most + self.width + 1)
    }

    /// The rooms that picks from `start` up might leave for this row.
    fn attainable(&self, row: usize, start: usize) -> Range<i128> {
        let n = self.items.len();
        let (fewest, most) = match &self.sizes {
            Some(sizes) => (sizes.start().saturating_sub(row), (sizes.end() - row).min(n - start)),
            None => (0, n - start),
        };
        if fewest > most {
            return 0..0;
        }
        let (least, greatest) = self.terms.prefix_sums().map_or_else(
            || self.upper_slots[row],
            |sums| {
                let lowering = self.negative.saturating_sub(start).clamp(fewest, most);
                let raising = (n - self.negative).clamp(fewest, most);
                (sums[start + lowering] - sums[start], sums[n] - sums[n - raising])
            },
        );
        self.high - greatest..self.high - least + 1
    }

    /// About how many states are stored. It costs far less than the `volume`.
    pub(super) fn rough_states(&self) -> f64 {
        sample(self.rows()).map(|(row, weight)| length(&self.extent(row)) * weight).sum::<f64>().min(VAST)
    }

    pub(crate) fn volume(&self) -> Volume {
        let mut volume =
            Volume { states: self.rough_states(), moves: 0.0, moved_states: 0.0, weighted_states: 0.0 };
        for (index, groups) in sample(self.items.groups().len()) {
            let group = &self.items.groups()[index];
            // A value of a list moves into one row only, which a sample could miss.
            let own_row = self.items.list_starts().partition_point(|&start| start <= group.positions().start);
            let (first_row, row_count) = if self.items.has_lists() { (own_row, 1) } else { (0, self.rows()) };
            for (to, rows) in sample(row_count).map(|(row, weight)| (first_row + row, weight)) {
                for (extra, moves) in sample(self.most_copies(group, to)) {
                    let moved = length(&self.one_move(group, to, extra + 1).rooms) * groups * rows * moves;
                    volume.moves += groups * rows * moves;
                    volume.moved_states += moved;
                    volume.weighted_states += self.items.choices(group).map_or(0.0, |_| moved);
                }
            }
        }
        volume
    }

    /// Exactly how many states are stored.
    pub(super) fn states(&self) -> f64 {
        (0..self.rows()).map(|row| length(&self.extent(row))).sum()
    }
}

fn length(rooms: &Range<i128>) -> f64 {
    (rooms.end - rooms.start) as f64
}

/// Never runs backwards.
pub(super) fn overlap(one: Range<i128>, other: Range<i128>) -> Range<i128> {
    let start = one.start.max(other.start);
    start..one.end.min(other.end).max(start)
}

/// Where the `rooms` lie in a row that stores `extent`.
pub(super) fn places(rooms: &Range<i128>, extent: &Range<i128>) -> Range<usize> {
    (rooms.start - extent.start) as usize..(rooms.end - extent.start) as usize
}
