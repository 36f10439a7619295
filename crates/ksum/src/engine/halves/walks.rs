//! Walks the staircases of many keys side by side, so that their questions share batches.

use super::grid::{Cell, Grid};
use crate::engine::run::{EngineRun, Flow};
use crate::error::Error;
use crate::number::Sign;

/// The most walks under way at once. A guess.
pub(crate) const MAX_WALKS: usize = 256;
/// The same where batches are the cost, for walks that take little memory. A guess.
pub(crate) const MAX_WALKS_IN_FEW_BATCHES: usize = 1 << 16;

/// How far one key's staircase has been followed.
pub(crate) struct Position<'a> {
    pub(crate) grid: &'a Grid<'a>,
    pub(crate) key: usize,
    /// `None` once a side is used up.
    pub(crate) cell: Option<Cell>,
    /// The zero cells whose rows are not yet reported.
    zeros: Vec<Cell>,
}

impl<'a> Position<'a> {
    pub(crate) fn start(grid: &'a Grid, key: usize) -> Self {
        let mut position = Position { grid, key, cell: None, zeros: Vec::new() };
        position.cell = position.first_from([0, 0]);
        position
    }

    fn first_from(&self, cell: Cell) -> Option<Cell> {
        let first = |side: usize| self.grid.usable(self.key, side, cell[side]).next();
        Some([first(0)?, first(1)?])
    }

    /// Leaves the current cell, which has this sign. The side with the lesser value moves on.
    pub(crate) fn step(&mut self, sign: Sign) {
        let Some([left, right]) = self.cell else { return };
        if sign == Sign::Zero {
            self.zeros.push([left, right]);
        }
        let moves = [sign != Sign::Positive, sign != Sign::Negative].map(usize::from);
        self.cell = self.first_from([left + moves[0], right + moves[1]]);
    }
}

/// A way to learn the signs along one staircase.
pub(crate) trait Walker<'a> {
    /// What the proof keeps of the walk.
    type Record: Clone + Default;

    fn position(&mut self) -> &mut Position<'a>;

    /// The cell whose sign is needed next, or `None` at the end.
    fn question(&mut self) -> Result<Option<Cell>, Error>;

    fn learn(&mut self, sign: Sign);

    fn into_record(self) -> Self::Record;
}

/// Reports every zero row, and gives the record of each key.
pub(in crate::engine) fn walk_all<'a, W: Walker<'a>>(
    run: &mut EngineRun,
    grid: &Grid,
    max_walks: usize,
    start: impl Fn(usize) -> W,
) -> Flow<Vec<W::Record>> {
    let mut records = vec![W::Record::default(); grid.keys().len()];
    let mut waiting = (0..records.len()).map(start);
    let mut walkers = Vec::new();
    loop {
        let mut forms = Vec::with_capacity(walkers.len());
        while forms.len() < max_walks {
            if forms.len() == walkers.len() {
                let Some(walker) = waiting.next() else { break };
                walkers.push(walker);
            }
            let question = walkers[forms.len()].question()?;
            let position = walkers[forms.len()].position();
            report_zeros(run, position)?;
            let key = position.key;
            match question {
                Some(cell) => forms.push(grid.form(key, cell)),
                None => records[key] = walkers.swap_remove(forms.len()).into_record(),
            }
        }
        if forms.is_empty() {
            return Ok(records);
        }
        for (walker, sign) in walkers.iter_mut().zip(run.ask(&forms)?) {
            walker.learn(sign);
        }
    }
}

fn report_zeros(run: &mut EngineRun, position: &mut Position) -> Flow<()> {
    for cell in position.zeros.drain(..) {
        for rank in position.grid.rows(position.key, cell) {
            run.settle(rank, Sign::Zero)?;
            run.watch.check()?;
        }
    }
    Ok(run.watch.check()?)
}
