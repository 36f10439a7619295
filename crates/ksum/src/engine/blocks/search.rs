//! One key's way from box to box.
//!
//! A box is never sorted as a whole. Any two of its cells compare for free, so the cells between two
//! bounds are found by walking their edges, and a binary search needs only their median.

use std::cmp::Ordering;

use super::differences::{Block, Differences};
use crate::engine::halves::grid::{Cell, Grid};
use crate::engine::halves::walks::{Position, Walker};
use crate::error::Error;
use crate::number::Sign;
use crate::proof::staircase::Witnesses;

/// A cell of a box, by its places in the two blocks.
type Spot = [usize; 2];

/// A box, with the nearest cells to zero whose signs are known.
#[derive(Clone, Copy)]
struct Bracket<'a> {
    blocks: [&'a Block; 2],
    below: Option<Spot>,
    zero: Option<Spot>,
    above: Option<Spot>,
}

impl<'a> Bracket<'a> {
    fn new(blocks: [&'a Block; 2]) -> Self {
        Bracket { blocks, below: None, zero: None, above: None }
    }

    /// Fredman's trick: u − v < u' − v' just when u − u' < v − v'.
    fn compare(&self, a: Spot, b: Spot) -> Ordering {
        self.blocks[0].rank(a[0], b[0]).cmp(&self.blocks[1].rank(a[1], b[1]))
    }

    fn sign(&self, spot: Spot) -> Option<Sign> {
        match (self.below, self.zero, self.above) {
            (_, Some(zero), _) => Some(self.compare(spot, zero).into()),
            (Some(below), ..) if self.compare(spot, below).is_le() => Some(Sign::Negative),
            (.., Some(above)) if self.compare(spot, above).is_ge() => Some(Sign::Positive),
            _ => None,
        }
    }

    fn learn(&mut self, spot: Spot, sign: Sign) {
        match sign {
            Sign::Zero => self.zero = Some(spot),
            _ if self.sign(spot).is_some() => {}
            Sign::Negative => self.below = Some(spot),
            Sign::Positive => self.above = Some(spot),
        }
    }

    fn cell(&self, spot: Spot) -> Cell {
        [0, 1].map(|side| self.blocks[side].groups[spot[side]])
    }

    /// Where a cell is, if this box has it as its own.
    fn own_spot(&self, cell: Cell) -> Option<Spot> {
        let place = |side: usize| {
            let block = self.blocks[side];
            cell[side].checked_sub(block.groups[0]).filter(|&place| place < block.own)
        };
        Some([place(0)?, place(1)?])
    }

    /// What this bracket tells of another box, through the cells that both have: the bridges.
    fn carry_to(&self, blocks: [&'a Block; 2]) -> Self {
        let [rows, columns] = [0, 1].map(|side| {
            let places = self.blocks[side].groups.iter().enumerate();
            let shared =
                places.filter_map(|(old, group)| Some((old, blocks[side].groups.binary_search(group).ok()?)));
            shared.collect::<Vec<_>>()
        });
        let mut next = Bracket::new(blocks);
        // One walk goes along the edge of the negative cells, and one along that of the positive.
        for when_unknown in [Sign::Positive, Sign::Negative] {
            let mut i = 0;
            let mut j = 0;
            while let (Some(row), Some(column)) = (rows.get(i), columns.get(j)) {
                let sign = self.sign([row.0, column.0]);
                if let Some(sign) = sign {
                    next.learn([row.1, column.1], sign);
                }
                if sign.unwrap_or(when_unknown) == Sign::Positive { j += 1 } else { i += 1 }
            }
        }
        next
    }

    /// The cells of these rows and columns whose signs are unknown.
    fn gap(&self, [rows, columns]: &[Vec<usize>; 2]) -> Vec<Spot> {
        let mut gap = Vec::new();
        let mut start = 0;
        for &row in rows {
            let signs = |start: usize| {
                columns[start..].iter().map(|&column| ([row, column], self.sign([row, column])))
            };
            start += signs(start).take_while(|(_, sign)| *sign == Some(Sign::Positive)).count();
            gap.extend(signs(start).take_while(|(_, sign)| sign.is_none()).map(|(spot, _)| spot));
        }
        gap
    }

    /// The cell at a place in the order of `spots`, by quickselect. The standard library's selection may
    /// panic if wrong answers have made the order inconsistent.
    fn select(&self, spots: &mut [Spot], place: usize) -> Spot {
        let mut start = 0usize;
        let mut end = spots.len();
        loop {
            let pivot = spots[start.midpoint(end)];
            let mut less = start;
            let mut at = start;
            let mut greater = end;
            while at < greater {
                match self.compare(spots[at], pivot) {
                    Ordering::Less => {
                        spots.swap(at, less);
                        less += 1;
                        at += 1;
                    }
                    Ordering::Equal => at += 1,
                    Ordering::Greater => {
                        greater -= 1;
                        spots.swap(at, greater);
                    }
                }
            }
            if place < less {
                end = less;
            } else if place >= greater {
                start = greater;
            } else {
                return pivot;
            }
        }
    }
}

pub(super) struct BoxWalker<'a> {
    position: Position<'a>,
    differences: &'a Differences,
    bracket: Bracket<'a>,
    /// The cells of this box that the search has yet to settle, and the one in question.
    gap: Vec<Spot>,
    pivot: Spot,
    /// Whether the staircase has met a cell that is not positive, and one that is not negative.
    moved: [bool; 2],
    witnesses: Option<Witnesses>,
}

impl<'a> BoxWalker<'a> {
    pub(super) fn new(grid: &'a Grid, differences: &'a Differences, key: usize, proof: bool) -> Self {
        let mut walker = BoxWalker {
            position: Position::start(grid, key),
            differences,
            bracket: Bracket::new([0, 1].map(|side| differences.block(side, 0))),
            gap: Vec::new(),
            pivot: [0, 0],
            moved: [false; 2],
            witnesses: if proof { Some(Witnesses::default()) } else { None },
        };
        walker.enter_box();
        walker
    }

    /// Starts the search in the box that the staircase has reached.
    fn enter_box(&mut self) {
        let Position { grid, key, cell: Some(cell), .. } = self.position else { return };
        self.bracket = self.bracket.carry_to([0, 1].map(|side| self.differences.block(side, cell[side])));
        let ahead = [0, 1].map(|side| {
            let groups = &self.bracket.blocks[side].groups;
            let places = cell[side] - groups[0]..groups.len();
            places.filter(|&place| grid.is_usable(key, side, groups[place])).collect()
        });
        self.gap = self.bracket.gap(&ahead);
    }

    /// Follows the staircase through a box whose search is over.
    fn cross_box(&mut self) -> Result<(), Error> {
        let mut met = Bracket::new(self.bracket.blocks);
        let mut first_sign = None;
        while let Some(spot) = self.position.cell.and_then(|cell| self.bracket.own_spot(cell)) {
            let sign = self.bracket.sign(spot).ok_or(Error::Contradiction)?;
            self.position.step(sign);
            self.moved = [self.moved[0] || sign != Sign::Positive, self.moved[1] || sign != Sign::Negative];
            met.learn(spot, sign);
            first_sign.get_or_insert(sign);
        }
        let Some(Witnesses { cells, signs }) = &mut self.witnesses else { return Ok(()) };
        // The checker takes a witness when it first needs one.
        let needed = match (met.zero, first_sign) {
            (Some(_), _) => [(met.zero, Sign::Zero), (None, Sign::Zero)],
            (_, Some(Sign::Negative)) => [(met.below, Sign::Negative), (met.above, Sign::Positive)],
            _ => [(met.above, Sign::Positive), (met.below, Sign::Negative)],
        };
        for (spot, sign) in needed {
            if let Some([row, column]) = spot {
                // There are at most 2^24 keys, so a block has well under 2^16 groups.
                cells.push((row * self.differences.size + column) as u32);
                signs.0.push(sign);
            }
        }
        Ok(())
    }
}

impl<'a> Walker<'a> for BoxWalker<'a> {
    type Record = Witnesses;

    fn position(&mut self) -> &mut Position<'a> {
        &mut self.position
    }

    fn question(&mut self) -> Result<Option<Cell>, Error> {
        while self.gap.is_empty() {
            self.cross_box()?;
            if self.position.cell.is_none() {
                return Ok(None);
            }
            self.enter_box();
        }
        // While the staircase runs straight along the grid's edge, one corner settles a whole box.
        let place = match (self.moved, self.bracket.below, self.bracket.above) {
            ([false, true], None, _) => 0,
            ([true, false], _, None) => self.gap.len() - 1,
            _ => self.gap.len() / 2,
        };
        self.pivot = self.bracket.select(&mut self.gap, place);
        Ok(Some(self.bracket.cell(self.pivot)))
    }

    fn learn(&mut self, sign: Sign) {
        self.bracket.learn(self.pivot, sign);
        self.gap.retain(|&spot| self.bracket.sign(spot).is_none());
    }

    fn into_record(self) -> Witnesses {
        self.witnesses.unwrap_or_default()
    }
}
