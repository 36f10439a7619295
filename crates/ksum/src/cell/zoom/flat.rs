//! The *flat* in which some rows meet: the subspace on which they are all zero.
//!
//! Those rows depend only on how far the point is from the flat, which takes fewer coordinates than the point
//! itself. Sparse exact elimination finds the flat, within an allowance of work, and gives those coordinates
//! as a frame.

use std::collections::BinaryHeap;

use dashu_base::{Abs, Gcd};

use super::integer_box::IntegerBox;
use crate::cell::basis::substitute;
use crate::error::Stop;
use crate::form::Linear;
use crate::limits::Watch;
use crate::number::Integer;
use crate::number::integer::bit_length;
use crate::proof::boxes::Frame;

/// A basis of the rows' span in reduced echelon form: an equation has one *bound* coordinate, and free ones.
pub(crate) struct Flat {
    /// By bound coordinate.
    equations: Vec<Option<Linear>>,
    bound: Vec<usize>,
    /// How many coordinates the rows have.
    touched: usize,
    /// The machine words of arithmetic that may still be spent. It bounds the memory too.
    allowance: u64,
}

/// What to do with a row that may be outside the span so far.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RowChoice {
    Take,
    Skip,
    /// Skip it and all that follow.
    Stop,
}

impl Flat {
    /// The flat of all the rows. `None` if the work takes over `allowance` words of arithmetic.
    pub(crate) fn through_all(
        rows: &[Linear],
        dimension: usize,
        allowance: u64,
        watch: &Watch,
    ) -> Result<Option<Self>, Stop> {
        Self::through(rows, dimension, allowance, watch, |_| Ok(RowChoice::Take))
    }

    /// The flat of the rows that `judge` takes. It gets the position of each that would add an equation.
    /// `None` if the work takes over `allowance` words of arithmetic.
    pub(crate) fn through<E: From<Stop>>(
        rows: &[Linear],
        dimension: usize,
        allowance: u64,
        watch: &Watch,
        mut judge: impl FnMut(usize) -> Result<RowChoice, E>,
    ) -> Result<Option<Self>, E> {
        let mut queue = EliminationOrder::new(rows, dimension);
        let touched = queue.rows_of.iter().filter(|rows| !rows.is_empty()).count();
        let mut flat = Flat { equations: vec![None; dimension], bound: Vec::new(), touched, allowance };
        // The rows since the last equation, and the allowance that was left then.
        let mut idle = 0;
        let mut before = allowance;
        while flat.rank() < touched
            && let Some((row, fresh)) = queue.next()
        {
            watch.check()?;
            let Some(rest) = flat.reduce(&rows[row]) else { return Ok(None) };
            if !rest.is_zero() {
                match judge(row)? {
                    RowChoice::Take => {}
                    RowChoice::Skip => continue,
                    RowChoice::Stop => break,
                }
                if let Some(at) = fresh {
                    queue.meet(at);
                }
                if flat.add(rest, fresh).is_none() {
                    return Ok(None);
                }
                idle = 0;
                before = flat.allowance;
            } else if idle >= 8 && before - flat.allowance > allowance / 8 {
                // After so many costly rows that added nothing, the rest are unlikely to.
                break;
            } else {
                idle += 1;
            }
        }
        if flat.free_the_largest().is_none() {
            return Ok(None);
        }
        Ok(Some(flat))
    }

    /// The number of equations.
    pub(crate) fn rank(&self) -> usize {
        self.bound.len()
    }

    /// Whether the rows meet in more than the zeros of their own coordinates.
    pub(crate) fn is_proper(&self) -> bool {
        self.rank() < self.touched
    }

    /// Whether the flat passes within about one width of the box, in most of its equations.
    pub(crate) fn is_near(&self, bounds: &IntegerBox) -> bool {
        let equations = || self.equations.iter().flatten();
        let widest =
            equations().flat_map(Linear::terms).map(|term| bounds.extent(term.0)).max().unwrap_or_default();
        let is_far = |equation: &&Linear| {
            let [low, high] = bounds.range(equation);
            low.max(-high) > &widest * equation.terms().iter().map(|term| (&term.1).abs()).sum::<Integer>()
        };
        4 * equations().filter(is_far).count() < self.rank()
    }

    /// Each bound coordinate's distance from the flat, and zero for the others. This carries just the
    /// rows in the span. `None` if the common denominator is too wide for the allowance.
    pub(crate) fn into_frame(mut self) -> Option<Frame> {
        let lead = |at: usize, equation: &Linear| equation.coefficient(at).cloned().unwrap_or_default();
        let equations = std::mem::take(&mut self.equations);
        let terms: usize = equations.iter().flatten().map(|equation| equation.terms().len()).sum();
        let mut factor = Integer::ONE;
        for (at, equation) in equations.iter().enumerate() {
            let Some(equation) = equation else { continue };
            let lead = lead(at, equation).abs();
            factor *= &lead / (&factor).gcd(&lead);
            if (terms * (bit_length(&factor) / 64)) as u64 > self.allowance {
                return None;
            }
        }
        let form = |(at, equation): (usize, Option<Linear>)| match equation {
            Some(equation) => {
                equation.combine(&(&factor / lead(at, &equation)), &Linear::default(), &Integer::ZERO)
            }
            None => Linear::default(),
        };
        Some(Frame { forms: equations.into_iter().enumerate().map(form).collect(), factor, inverse: None })
    }

    /// The row without the bound coordinates. It is zero if the row is in the span. Like the methods below,
    /// this gives `None` once the allowance is spent.
    fn reduce(&mut self, row: &Linear) -> Option<Linear> {
        let mut rest = row.clone();
        for &(at, _) in row.terms() {
            if let Some(equation) = &self.equations[at] {
                rest = cancel(&rest, equation, at, &mut self.allowance)?;
            }
        }
        Some(rest)
    }

    /// Adds a reduced row that is not zero. `fresh` is its coordinate that no equation has, if it has one.
    fn add(&mut self, equation: Linear, fresh: Option<usize>) -> Option<()> {
        let Some(at) = fresh else {
            let at = equation.terms().iter().min_by_key(|term| bit_length(&term.1))?.0;
            return self.bind(at, equation);
        };
        self.equations[at] = Some(equation);
        self.bound.push(at);
        Some(())
    }

    /// Makes a free coordinate the bound one of `equation`, and removes it from all the others.
    fn bind(&mut self, at: usize, equation: Linear) -> Option<()> {
        self.allowance = self.allowance.checked_sub(self.bound.len() as u64)?;
        for &other in &self.bound {
            if let Some(held) = self.equations[other].as_mut().filter(|held| held.coefficient(at).is_some()) {
                *held = cancel(held, &equation, at, &mut self.allowance)?;
            }
        }
        self.equations[at] = Some(equation);
        self.bound.push(at);
        Some(())
    }

    /// Swaps each free coordinate for the bound one that moves most with it. Otherwise its own distance
    /// from the flat would be magnified in every new coordinate.
    fn free_the_largest(&mut self) -> Option<()> {
        let mut free: Vec<_> =
            self.equations.iter().flatten().flat_map(Linear::terms).map(|term| term.0).collect();
        free.retain(|&at| self.equations[at].is_none());
        free.sort_unstable();
        free.dedup();
        for at in free {
            self.allowance = self.allowance.checked_sub(self.bound.len() as u64)?;
            let mut best = None;
            let mut rise = Integer::ONE;
            let mut run = Integer::ONE;
            for (position, &other) in self.bound.iter().enumerate() {
                let size = |at| Some(self.equations[other].as_ref()?.coefficient(at)?.abs());
                if let Some(top) = size(at)
                    && let Some(bottom) = size(other)
                    && &top * &run > &rise * &bottom
                {
                    best = Some(position);
                    rise = top;
                    run = bottom;
                }
            }
            if let Some(position) = best {
                let equation = self.equations[self.bound.swap_remove(position)].take()?;
                self.bind(at, equation)?;
            }
        }
        Some(())
    }
}

fn cancel(form: &Linear, with: &Linear, at: usize, allowance: &mut u64) -> Option<Linear> {
    let words = 2 + (form.bits() + with.bits()) as u64 / 64;
    *allowance = allowance.checked_sub((form.terms().len() + with.terms().len()) as u64 * words * words)?;
    Some(form.cancel(with, at).reduced())
}

/// An order of elimination that keeps few coordinates free, and so keeps the equations short. A row is due
/// once at most one of its coordinates is unmet. If none is, the coordinate nearest to making rows due is
/// met.
struct EliminationOrder<'a> {
    rows: &'a [Linear],
    rows_of: Vec<Vec<usize>>,
    met: Vec<bool>,
    /// For each row, how many of its coordinates are not met.
    unmet: Vec<usize>,
    /// The rows with none and with one such coordinate.
    due: [Vec<usize>; 2],
    priorities: Vec<u64>,
    candidates: BinaryHeap<(u64, usize)>,
    taken: Vec<bool>,
}

impl<'a> EliminationOrder<'a> {
    fn new(rows: &'a [Linear], dimension: usize) -> Self {
        let mut rows_of = vec![Vec::new(); dimension];
        for (index, row) in rows.iter().enumerate() {
            for term in row.terms() {
                rows_of[term.0].push(index);
            }
        }
        let priorities: Vec<_> = rows_of.iter().map(|rows| rows.len() as u64).collect();
        let unmet: Vec<_> = rows.iter().map(|row| row.terms().len()).collect();
        EliminationOrder {
            rows,
            met: vec![false; dimension],
            due: [Vec::new(), (0..rows.len()).filter(|&row| unmet[row] == 1).collect()],
            candidates: priorities.iter().copied().zip(0..).collect(),
            taken: vec![false; rows.len()],
            rows_of,
            unmet,
            priorities,
        }
    }

    /// The next row, and its one coordinate that is not met yet.
    fn next(&mut self) -> Option<(usize, Option<usize>)> {
        loop {
            let Some(row) = self.due.iter_mut().find_map(Vec::pop) else {
                let (_, at) = self.candidates.pop()?;
                self.meet(at);
                continue;
            };
            if !std::mem::replace(&mut self.taken[row], true) {
                let fresh = self.rows[row].terms().iter().map(|term| term.0).find(|&at| !self.met[at]);
                return Some((row, fresh));
            }
        }
    }

    fn meet(&mut self, at: usize) {
        if std::mem::replace(&mut self.met[at], true) {
            return;
        }
        for &row in &self.rows_of[at] {
            self.unmet[row] -= 1;
            match self.unmet[row] {
                unmet @ (0 | 1) => self.due[unmet].push(row),
                unmet @ 2..=5 => {
                    for &(other, _) in self.rows[row].terms().iter().filter(|term| !self.met[term.0]) {
                        self.priorities[other] += 1 << (4 * (7 - unmet));
                        self.candidates.push((self.priorities[other], other));
                    }
                }
                _ => {}
            }
        }
    }
}

impl Frame {
    /// Whether the frame with these [`Frame::remainders`] carries the row.
    pub(crate) fn carries(remainders: &[Linear], row: &Linear) -> bool {
        substitute(row, remainders).is_zero()
    }
}
