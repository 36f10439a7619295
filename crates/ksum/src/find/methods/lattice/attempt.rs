//! One attempt to find a solution: ever stronger reductions, each followed by a pruned search.

use super::basis::Basis;
use super::bkz::Tours;
use super::meter::Meter;
use super::pruning::Pruning;
use crate::find::model::Flow;

/// A search gets this many times the work of the tour before it. A guess.
const SEARCH_SHARE: f64 = 1.0;
/// A solution strays by about 1/2 along any direction. So above this height, the nearest multiple is right
/// but for a deviation of four times that.
const SURE_HEIGHT: f64 = 4.0;
/// The price is at least this many times a search's work, and rises by at most this factor at a time. A guess.
const PRICE_FACTOR: f64 = 16.0;
/// Beyond any work that can be done. It ends the rise of the price where a tree is too small for its work.
const HIGHEST_PRICE: f64 = 1e30;

/// Hears of a point of the cube, and says whether it ends the attempt.
type Accept<'a> = &'a mut dyn FnMut(&[u32], &mut Meter) -> Flow<bool>;

/// The rows that leave a choice.
pub(super) fn free_rows(basis: &Basis) -> usize {
    basis.first_above(basis.radius().max(SURE_HEIGHT))
}

/// Works until the meter has passed `until`, or until `accept` has taken a point of the cube.
pub(super) fn attempt(basis: &mut Basis, until: f64, meter: &mut Meter, accept: Accept) -> Flow {
    let mut search = Search { tours: Tours::new(basis), price: 0.0, accept };
    let mut work = (basis.len() * Pruning::LEVEL_WORK) as f64;
    loop {
        if search.run(basis, work, meter)? || meter.spent >= until {
            return Ok(());
        }
        let before = meter.spent;
        let rows = free_rows(basis);
        search.tours.run(basis, rows, meter)?;
        // Once the blocks can grow no more, only a longer search can find anything new.
        let least = if search.tours.block >= rows { 2.0 * work } else { 0.0 };
        work = least.max(SEARCH_SHARE * (meter.spent - before));
    }
}

struct Search<'a> {
    tours: Tours,
    /// It is corrected after each search, since the model of the pruning knows nothing of the lattice's
    /// structure and can be far off.
    price: f64,
    accept: Accept<'a>,
}

impl Search<'_> {
    /// A pruned search of about this much work. Returns whether a point was accepted.
    fn run(&mut self, basis: &Basis, work: f64, meter: &mut Meter) -> Flow<bool> {
        let n = basis.len();
        let rows = free_rows(basis);
        let settled = basis.offset_from(rows);
        let most = n as f64 / 4.0 - settled;
        if most <= 0.0 {
            return basis.point_in_cube(&[]).map_or(Ok(false), |point| (self.accept)(&point, meter));
        }
        // An unknown with an odd limit cannot be at the centre.
        let least: f64 = basis.limits.iter().map(|limit| limit % 2.0 / (4.0 * limit * limit)).sum();
        let pruning = Pruning::new((0..rows).map(|row| basis.height(row)).collect(), least - settled, most);
        meter.spend(n * Pruning::LEVEL_WORK)?;
        self.tours.tree.load(basis, 0..rows, meter)?;
        self.price = self.price.max(PRICE_FACTOR * work);
        let leaf_work = 100 + 15 * n;
        loop {
            let bounds = pruning.bounds(self.price, leaf_work as f64);
            let bounds: Vec<f32> = bounds.iter().map(|&bound| bound as f32).collect();
            meter.spend(n * Pruning::LEVEL_WORK / 2)?;
            let before = meter.spent;
            let mut found = false;
            self.tours.tree.search(
                (basis, n, 0.0),
                &bounds,
                before + 4.0 * work,
                meter,
                &mut |multiples, _, meter| {
                    meter.spend(leaf_work)?;
                    if let Some(point) = basis.point_in_cube(multiples) {
                        found = (self.accept)(&point, meter)?;
                    }
                    Ok(!found)
                },
            )?;
            let shortfall = work / (meter.spent - before + 1.0);
            let is_last = shortfall < 4.0 || self.price >= HIGHEST_PRICE;
            // The work can rise with a high power of the price.
            self.price = HIGHEST_PRICE.min(self.price * shortfall.sqrt().sqrt().min(PRICE_FACTOR));
            if found || is_last {
                return Ok(found);
            }
        }
    }
}
