//! Checks staircases whose signs follow from a few witnesses and the order of differences in blocks.
//!
//! Two cells of one box differ by a difference in the left block less one in the right block, so the
//! order of the differences compares them. A cell has the sign of a witness that it is beyond.

use std::cmp::Ordering;
use std::ops::Range;

use super::checker::{Checker, wrong};
use super::staircase::{Cell, Staircases, assume_order, settle_all};
use crate::error::{Error, Stop};
use crate::number::Sign;
use crate::proof::staircase::Blocks;

pub(super) fn check(checker: &mut Checker, step: &Blocks) -> Result<(), Error> {
    let grids = Staircases::assume(checker, &step.orders, step.staircases.len())?;
    let differences = Differences::assume(checker, &grids, step)?;
    let mut zeros = Vec::new();
    for (key, staircase) in step.staircases.iter().enumerate() {
        let fault = |cause| wrong(format_args!("staircase {key} {cause}"));
        if staircase.cells.len() != staircase.signs.0.len() {
            return Err(fault("needs one sign for each witness"));
        }
        let mut witnesses = staircase.cells.iter().zip(&staircase.signs.0);
        // The latest witness of each sign in the current box.
        let mut current = [0..0, 0..0];
        let mut known = Vec::<(Cell, Sign)>::new();
        grids.walk(checker, key, &mut zeros, |cell| {
            if !(current[0].contains(&cell[0]) && current[1].contains(&cell[1])) {
                current = [0, 1].map(|side| block(step, side, cell[side]));
                known.clear();
            }
            loop {
                if let Some(sign) = known.iter().find_map(|&witness| differences.infer(cell, witness)) {
                    return Ok(sign);
                }
                let (&place, &sign) = witnesses.next().ok_or_else(|| fault("has too few witnesses"))?;
                let places = [place as usize / step.size, place as usize % step.size];
                let [Some(left), Some(right)] = [0, 1].map(|side| current[side].clone().nth(places[side]))
                else {
                    return Err(fault("has a witness outside its box"));
                };
                checker.assume(&grids.form(key, [left, right]), sign)?;
                known.retain(|witness| witness.1 != sign);
                known.push(([left, right], sign));
            }
        })?;
        if witnesses.next().is_some() {
            return Err(fault("has witnesses left over"));
        }
    }
    settle_all(checker, zeros)
}

/// The groups that share a block with this one.
fn block(step: &Blocks, side: usize, group: usize) -> Range<usize> {
    let start = group - group % step.size;
    let blocked = step.blocked[side];
    if group < blocked { start..start + step.size.min(blocked - start) } else { group..group + 1 }
}

struct Differences {
    /// For each side and blocked group, the number of the next group's difference from it.
    numbers: [Vec<usize>; 2],
    /// For each difference, its group's place in the order, from 1.
    ranks: Vec<i64>,
}

impl Differences {
    /// Checks that the order holds each difference once, and takes it as given.
    fn assume(checker: &Checker, grids: &Staircases, step: &Blocks) -> Result<Self, Error> {
        /// The memory of one difference here. A rough estimate.
        const BYTES_EACH: u64 = 64;
        if step.size == 0 || (0..2).any(|side| step.blocked[side] > grids.groups(side)) {
            return Err(wrong("the blocks do not fit the orders"));
        }
        let listed: usize = step.differences.iter().map(Vec::len).sum();
        if BYTES_EACH * listed as u64 > checker.memory / 2 {
            return Err(Stop::Memory.into());
        }
        let mut numbers = [Vec::new(), Vec::new()];
        let mut pairs = Vec::new();
        for (side, numbers) in numbers.iter_mut().enumerate() {
            for lesser in 0..step.blocked[side] {
                numbers.push(pairs.len());
                pairs.extend(
                    (lesser + 1..block(step, side, lesser).end).map(|greater| (side, lesser, greater)),
                );
                if pairs.len() > listed {
                    return Err(wrong("the order of the differences leaves some out"));
                }
            }
        }
        let form = |number: usize| {
            let (side, lesser, greater) = pairs[number];
            &grids.value(side, greater) - &grids.value(side, lesser)
        };
        assume_order(checker, &step.differences, pairs.len(), |a, b| &form(a) - &form(b))?;
        let mut ranks = vec![0; pairs.len()];
        for (group, rank) in step.differences.iter().zip(1..) {
            for &number in group {
                ranks[number] = rank;
            }
        }
        Ok(Differences { numbers, ranks })
    }

    /// An integer that compares with any other such as a − b does. The groups must share a block.
    fn rank(&self, side: usize, a: usize, b: usize) -> i64 {
        match a.cmp(&b) {
            Ordering::Less => -self.rank(side, b, a),
            Ordering::Equal => 0,
            Ordering::Greater => self.ranks[self.numbers[side][b] + (a - b - 1)],
        }
    }

    /// The sign of a cell, if a witness in its box shows it.
    fn infer(&self, cell: Cell, (witness, sign): (Cell, Sign)) -> Option<Sign> {
        let [left, right] = [0, 1].map(|side| self.rank(side, cell[side], witness[side]));
        match Sign::from(left.cmp(&right)) {
            beyond if sign == Sign::Zero => Some(beyond),
            beyond if beyond == -sign => None,
            _ => Some(sign),
        }
    }
}
