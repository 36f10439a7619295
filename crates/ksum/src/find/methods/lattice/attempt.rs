//! One attempt to find a solution: ever stronger reductions, each followed by a pruned search.

use super::basis::Basis;
use super::bkz::Tours;
use super::meter::Meter;
use super::pruning::Pruning;
use crate::find::model::Flow;

/// A search gets this many times the work of the tour before it.
const SEARCH_SHARE: f64 = 1.0;
/// A solution strays by about 1/2 along any direction. So above this height, the nearest multiple is right.
const SURE_HEIGHT: f64 = 4.0;
/// The most by which the price changes from one search to the next.
const PRICE_FACTOR: f64 = 16.0;
/// No search is worth more, in units of work.
const HIGHEST_PRICE: f64 = 1e30;

/// The rows that leave a choice.
pub(super) fn free_rows(basis: &Basis) -> usize {
    basis.first_above(basis.radius().max(SURE_HEIGHT))
}

/// Works until the meter has passed `until`, or until `accept` has taken a point of the cube.
pub(super) fn attempt(
    basis: &mut Basis,
    until: f64,
    meter: &mut Meter,
    accept: &dyn Fn(&[u32]) -> bool,
) -> Flow<Option<Vec<u32>>> {
    let mut search = Search { tours: Tours::new(basis), price: 0.0, accept };
    let mut work = (basis.len() * Pruning::LEVEL_WORK) as f64;
    loop {
        if let Some(point) = search.run(basis, work, meter)? {
            return Ok(Some(point));
        }
        if meter.spent >= until {
            return Ok(None);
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
    accept: &'a dyn Fn(&[u32]) -> bool,
}

impl Search<'_> {
    /// A pruned search of about this much work.
    fn run(&mut self, basis: &Basis, work: f64, meter: &mut Meter) -> Flow<Option<Vec<u32>>> {
        let n = basis.len();
        let rows = free_rows(basis);
        let settled = basis.offset_from(rows);
        let most = n as f64 / 4.0 - settled;
        if most <= 0.0 {
            return Ok(basis.point_in_cube(&[]).filter(|point| (self.accept)(point)));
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
            let mut found = None;
            self.tours.tree.search(
                (basis, n, 0.0),
                &bounds,
                before + 4.0 * work,
                meter,
                &mut |multiples, _, meter| {
                    meter.spend(leaf_work)?;
                    found = basis.point_in_cube(multiples).filter(|point| (self.accept)(point));
                    Ok(found.is_none())
                },
            )?;
            let shortfall = work / (meter.spent - before + 1.0);
            let is_last = shortfall < 4.0 || self.price >= HIGHEST_PRICE;
            // The work can rise with a high power of the price.
            self.price = HIGHEST_PRICE.min(self.price * shortfall.sqrt().sqrt().min(PRICE_FACTOR));
            if found.is_some() || is_last {
                return Ok(found);
            }
        }
    }
}
