//! One part of a match's picks, and all the ways to fill it.

use std::ops::Range;

use crate::find::model::binomial::{VAST, rough_binomial, rough_tuples};
use crate::find::model::{Flow, Items};

#[derive(Clone, Debug)]
pub(crate) struct MatchPart {
    pub(super) positions: Range<usize>,
    /// The slots that it fills; `None` for any number of picks from whole groups.
    pub(super) slots: Option<Range<usize>>,
    /// How many picks above it may continue into its highest group.
    above: usize,
}

impl MatchPart {
    pub(crate) fn any_size(positions: Range<usize>) -> Self {
        MatchPart { positions, slots: None, above: 0 }
    }

    pub(super) fn of_size(size: usize, positions: usize) -> Self {
        MatchPart { positions: 0..positions, slots: Some(0..size), above: 0 }
    }

    /// Into how many pieces it can be cut: slots or groups.
    pub(crate) fn pieces(&self, items: &Items) -> usize {
        self.slots.as_ref().map_or_else(|| items.groups_in(&self.positions).len(), Range::len)
    }

    /// The lowest `pieces`, and the rest.
    pub(crate) fn cut(&self, items: &Items, pieces: usize) -> (MatchPart, MatchPart) {
        let Range { start, end } = self.positions;
        let Some(slots) = &self.slots else {
            let middle =
                items.groups_in(&self.positions).get(pieces).map_or(end, |group| group.positions().start);
            return (MatchPart::any_size(start..middle), MatchPart::any_size(middle..end));
        };
        let middle = slots.start + pieces;
        let upper = slots.len() - pieces;
        let (lower_end, upper_start) = match items.list_starts().get(middle) {
            Some(&border) => (border, border),
            None => (end - upper, start + pieces),
        };
        (
            MatchPart {
                positions: start..lower_end,
                slots: Some(slots.start..middle),
                above: self.above + upper,
            },
            MatchPart { positions: upper_start..end, slots: Some(middle..slots.end), above: self.above },
        )
    }

    /// At least the number of ways to fill it.
    pub(crate) fn ways(&self, items: &Items) -> f64 {
        let groups = items.groups_in(&self.positions);
        let positions = self.positions.len();
        match &self.slots {
            None => {
                groups.iter().fold(1.0, |ways, group| VAST.min(ways * (group.positions().len() + 1) as f64))
            }
            Some(slots) if items.has_lists() => {
                slots.clone().fold(1.0, |ways, slot| VAST.min(ways * items.slot_positions(slot).len() as f64))
            }
            Some(slots) => rough_binomial(positions, slots.len())
                .min(rough_tuples(positions, groups.len(), slots.len()) * (self.above + 1) as f64),
        }
    }

    /// Calls `each` with every way to fill it, and the wrapping sum of `key(slot, position)`.
    pub(crate) fn visit(
        &self,
        items: &Items,
        key: &impl Fn(usize, usize) -> u64,
        each: &mut impl FnMut(&[u32], u64) -> Flow,
    ) -> Flow {
        self.descend(items, key, each, &mut Vec::new(), 0)
    }

    fn descend(
        &self,
        items: &Items,
        key: &impl Fn(usize, usize) -> u64,
        each: &mut impl FnMut(&[u32], u64) -> Flow,
        picks: &mut Vec<u32>,
        sum: u64,
    ) -> Flow {
        let (slot, floor) = match &self.slots {
            Some(slots) if slots.len() == picks.len() => return each(picks, sum),
            Some(slots) => {
                (slots.end - picks.len() - 1, self.positions.start + slots.len() - picks.len() - 1)
            }
            None => each(picks, sum).map(|()| (0, self.positions.start))?,
        };
        if items.has_lists() && self.slots.is_some() {
            return items.slot_positions(slot).rev().try_for_each(|pick| {
                picks.push(pick as u32);
                self.descend(items, key, each, picks, sum.wrapping_add(key(slot, pick)))?;
                picks.pop();
                Ok(())
            });
        }
        let previous = picks.last().map(|&pick| pick as usize);
        let mut end = previous.unwrap_or(self.positions.end);
        while end > floor {
            let pick = end - 1;
            let copies = items.copies_of(end - 1);
            let allowed =
                previous.map_or(copies.end - end <= self.above, |previous| items.may_follow(pick, previous));
            end = if allowed && previous.is_none() { pick } else { copies.start };
            if allowed {
                picks.push(pick as u32);
                self.descend(items, key, each, picks, sum.wrapping_add(key(slot, pick)))?;
                picks.pop();
            }
        }
        Ok(())
    }

    /// A random way to fill it, in any order of picks, as pairs of a slot and a position.
    pub(super) fn draw(&self, items: &Items, random: &mut impl FnMut(usize) -> usize) -> Vec<(usize, usize)> {
        let Some(slots) = &self.slots else {
            let groups = items.groups_in(&self.positions).iter().map(|group| group.positions());
            return groups
                .flat_map(|copies| std::iter::repeat_n((0, copies.start), random(copies.len() + 1)))
                .collect();
        };
        if items.has_lists() {
            let lists = slots.clone().map(|slot| (slot, items.slot_positions(slot)));
            return lists.map(|(slot, list)| (slot, list.start + random(list.len()))).collect();
        }
        let mut picks = Vec::new();
        while picks.len() < slots.len() {
            let pick = self.positions.start + random(self.positions.len());
            if let Err(place) = picks.binary_search(&pick) {
                picks.insert(place, pick);
            }
        }
        slots.clone().zip(picks).collect()
    }
}
