//! Block reduction, after Schnorr and Euchner. It evens out the heights, which shrinks every later search.

use super::basis::Basis;
use super::estimate::complete_work;
use super::meter::Meter;
use super::tree::Tree;
use crate::find::model::Flow;

/// A vector replaces a block's first if its squared height is below this share of that one's.
const GAIN: f64 = 0.99;
/// The bounds rise in a line from this share of the squared length at the top of a block to all of it. A guess.
const FIRST_BOUND: f64 = 0.2;
/// The block of the first tour, and the step by which it grows. Guesses.
const FIRST_BLOCK: usize = 16;
const BLOCK_STEP: usize = 2;
/// The block grows after a tour that leaves more than this share of a complete search's work. A guess.
const SLOW_PROGRESS: f64 = 0.5;

/// A series of tours with growing blocks.
pub(super) struct Tours {
    pub(super) tree: Tree,
    pub(super) block: usize,
}

impl Tours {
    pub(super) fn new(basis: &Basis) -> Self {
        Tours { tree: Tree::new(basis.level), block: FIRST_BLOCK }
    }

    /// One more tour of the first `rows` vectors.
    pub(super) fn run(&mut self, basis: &mut Basis, rows: usize, meter: &mut Meter) -> Flow {
        let before = complete_work(basis);
        tour(basis, rows, self.block, &mut self.tree, meter)?;
        if complete_work(basis) > SLOW_PROGRESS * before {
            self.block += BLOCK_STEP;
        }
        Ok(())
    }
}

/// Each vector in turn gives way to the shortest that is found in its block.
fn tour(basis: &mut Basis, rows: usize, block: usize, tree: &mut Tree, meter: &mut Meter) -> Flow {
    let mut reduced = rows;
    for start in 0..rows.saturating_sub(1) {
        let end = rows.min(start + block);
        basis.reduce(reduced.min(end), end, meter)?;
        reduced = reduced.max(end);
        if let Some(multiples) = shorter_vector(basis, start, end, tree, meter)? {
            let last = start + multiples.len();
            basis.add_to(last, start, &multiples)?;
            basis.move_up(last, start);
            meter.spend(multiples.len() * (60 + 3 * basis.len()))?;
            basis.reduce(start, end, meter)?;
            reduced = end;
        }
    }
    basis.refresh(meter)
}

/// The multiples of the vectors from `start` on that, with the next vector, make one of less height.
///
/// A short vector nearly always takes its last basis vector once. Looking only for those spares the mirror
/// images, and lets the new vector take that one's place in the basis.
fn shorter_vector(
    basis: &Basis,
    start: usize,
    end: usize,
    tree: &mut Tree,
    meter: &mut Meter,
) -> Flow<Option<Vec<f64>>> {
    tree.load(basis, start..end, meter)?;
    let mut shortest = GAIN * basis.height(start) * basis.height(start);
    let mut best = None;
    let mut bounds = Vec::new();
    let share = |depth: usize| (FIRST_BOUND + 1.0 - depth as f64 / (end - start) as f64).min(1.0);
    for last in start + 1..end {
        let norm = basis.height(last) * basis.height(last);
        if norm >= shortest * share(last - start) {
            continue;
        }
        bounds.clear();
        bounds.extend((0..last - start).map(|depth| (shortest * share(depth)) as f32));
        tree.search((basis, last, norm), &bounds, f64::INFINITY, meter, &mut |multiples, norm, meter| {
            if f64::from(norm) < shortest {
                shortest = f64::from(norm);
                best = Some(multiples.to_vec());
            }
            meter.spend(50 + 5 * multiples.len())?;
            Ok(true)
        })?;
    }
    Ok(best)
}
