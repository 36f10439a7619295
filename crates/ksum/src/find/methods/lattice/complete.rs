//! The search that misses no solution: every multiple is tried that the certificate's two tests allow.

use fearless_simd::{Simd, dispatch};

use super::basis::{Basis, IMPRECISE};
use super::bkz::Tours;
use super::certificate::Certificate;
use super::estimate::{complete_work, node_work};
use super::meter::Meter;
use super::vectors::{Matrix, head, nearest, one_norm, set_sum};
use crate::find::model::{Flow, Halt};

/// Tours go on until they have cost this share of the search that is left. A guess.
const REDUCTION_SHARE: f64 = 0.25;
/// Slack of over this share of the squared radius prunes markedly less, so it is worth more tours, up to so
/// many. Guesses.
const MOST_SLACK: f64 = 0.1;
const MOST_TOURS_FOR_SLACK: usize = 12;

/// Reduces the basis for as long as that pays, but for about `most` work at most. Returns the estimated work
/// of the search.
pub(super) fn prepare(basis: &mut Basis, most: f64, meter: &mut Meter) -> Flow<f64> {
    let mut tours = Tours::new(basis);
    let mut work = complete_work(basis);
    let mut reduced = basis.clone();
    let before = meter.spent;
    while meter.spent - before < most.min(REDUCTION_SHARE * work) {
        let rows = reduced.first_above(2.0 * reduced.radius());
        match tours.run(&mut reduced, rows, meter) {
            // Only the copy is spoilt.
            Err(Halt::Replan(_)) => break,
            outcome => outcome?,
        }
        // A tour can also make things worse.
        if complete_work(&reduced) < work {
            work = complete_work(&reduced);
            basis.clone_from(&reduced);
        }
        if tours.block > rows + basis.len() {
            break;
        }
    }
    Ok(work)
}

/// Hears of the multiples of a node, from the last vector's down.
type Visit<'a> = &'a mut dyn FnMut(&[f64], &mut Meter) -> Flow;

pub(super) struct CompleteSearch {
    basis: Basis,
    certificate: Certificate,
}

impl CompleteSearch {
    pub(super) fn new(mut basis: Basis, meter: &mut Meter) -> Flow<Self> {
        let mut tours = Tours::new(&basis);
        for _ in 0..MOST_TOURS_FOR_SLACK {
            if let Some(certificate) = Certificate::new(&mut basis, meter)?
                && certificate.slack <= MOST_SLACK * basis.radius() * basis.radius()
            {
                return Ok(CompleteSearch { basis, certificate });
            }
            // Less cancels in the sums of a better basis.
            let rows = basis.len();
            tours.run(&mut basis, rows, meter)?;
        }
        Err(IMPRECISE)
    }

    /// The paths to all nodes of the first level that has at least `count`, or to the leaves.
    pub(super) fn branches(&self, count: usize, meter: &mut Meter) -> Flow<Vec<Vec<f64>>> {
        let mut paths = vec![Vec::new()];
        let mut path = Path::new(&self.basis);
        for depth in 1..=self.basis.len() {
            if paths.len() >= count {
                break;
            }
            let mut longer = Vec::new();
            let mut is_too_wide = false;
            for start in &paths {
                self.walk(&mut path, start, depth, meter, &mut |multiples, _| {
                    is_too_wide |= longer.len() >= 16 * count;
                    if !is_too_wide {
                        longer.push(multiples.to_vec());
                    }
                    Ok(())
                })?;
            }
            if is_too_wide {
                break;
            }
            paths = longer;
        }
        Ok(paths)
    }

    /// Hands over each of the lattice's points in the cube that lies below this branch.
    pub(super) fn search(
        &self,
        branch: &[f64],
        meter: &mut Meter,
        each: &mut dyn FnMut(&[u32], &mut Meter) -> Flow,
    ) -> Flow {
        let n = self.basis.len();
        self.walk(&mut Path::new(&self.basis), branch, n, meter, &mut |multiples, meter| {
            meter.spend(200 + 2 * n * n)?;
            let by_row: Vec<f64> = multiples.iter().rev().copied().collect();
            self.basis.point_in_cube(&by_row).map_or(Ok(()), |point| each(&point, meter))
        })
    }

    /// Visits the nodes at depth `end` whose multiples begin with `start`.
    fn walk(&self, path: &mut Path, start: &[f64], end: usize, meter: &mut Meter, visit: Visit) -> Flow {
        dispatch!(self.basis.level, simd => self.walk_with(simd, path, start, end, meter, visit))
    }

    #[inline(always)]
    fn walk_with<S: Simd>(
        &self,
        simd: S,
        path: &mut Path,
        start: &[f64],
        end: usize,
        meter: &mut Meter,
        visit: Visit,
    ) -> Flow {
        let work = node_work(self.basis.len());
        for (depth, &multiple) in start.iter().enumerate() {
            // These passed the tests when they were listed.
            self.descend(simd, path, depth, multiple);
        }
        meter.spend(work * start.len())?;
        if start.len() == end {
            return visit(start, meter);
        }
        let mut depth = start.len();
        self.open(path, depth);
        loop {
            meter.spend(work)?;
            match self.next_multiple(path, depth) {
                None if depth == start.len() => return Ok(()),
                None => depth -= 1,
                Some(multiple) if !self.descend(simd, path, depth, multiple) => {}
                Some(_) if depth + 1 == end => visit(&path.multiples[..end], meter)?,
                Some(_) => {
                    depth += 1;
                    self.open(path, depth);
                }
            }
        }
    }

    /// The new coordinate of the child with this multiple. Even as rounded, it never falls as that rises.
    #[inline(always)]
    fn coordinate(&self, path: &Path, depth: usize, multiple: f64) -> f64 {
        let row = self.basis.len() - 1 - depth;
        path.coordinates[depth][row] + self.basis.height(row) * multiple
    }

    /// Finds the two multiples between which the coordinate changes its sign.
    #[inline(always)]
    fn open(&self, path: &mut Path, depth: usize) {
        let row = self.basis.len() - 1 - depth;
        let mut above = nearest(0.5 - path.coordinates[depth][row] / self.basis.height(row));
        while self.coordinate(path, depth, above) < 0.0 {
            above += 1.0;
        }
        while self.coordinate(path, depth, above - 1.0) >= 0.0 {
            above -= 1.0;
        }
        path.untried[depth] = [above - 1.0, above];
    }

    /// The untried multiple with the least norm, if that is within the bound.
    #[inline(always)]
    fn next_multiple(&self, path: &mut Path, depth: usize) -> Option<f64> {
        let [below, above] = path.untried[depth];
        let distances = [-self.coordinate(path, depth, below), self.coordinate(path, depth, above)];
        let side = usize::from(distances[1] < distances[0]);
        if path.norms[depth] + distances[side] * distances[side] > self.certificate.bound {
            return None;
        }
        path.untried[depth][side] += [-1.0, 1.0][side];
        Some([below, above][side])
    }

    /// Goes to a child, unless its projection shows that no point of the cube lies below it.
    #[inline(always)]
    fn descend<S: Simd>(&self, simd: S, path: &mut Path, depth: usize, multiple: f64) -> bool {
        let row = self.basis.len() - 1 - depth;
        let coordinate = self.coordinate(path, depth, multiple);
        let norm = path.norms[depth] + coordinate * coordinate;
        let (parent, child) = path.projections.pair(depth, depth + 1);
        set_sum(simd, child, parent, coordinate, &self.certificate.directions[row]);
        if norm > 0.5 * one_norm(simd, child) + self.certificate.slack {
            return false;
        }
        let (parent, child) = path.coordinates.pair(depth, depth + 1);
        set_sum(simd, child, parent, multiple, head(&self.basis.coordinates[row], row));
        path.norms[depth + 1] = norm;
        path.multiples[depth] = multiple;
        true
    }
}

/// The nodes from the root down. The one at depth d has chosen the multiples of the last d vectors.
struct Path {
    /// Those that are not yet settled.
    coordinates: Matrix,
    /// The settled coordinates times their directions, and the sum of their squares.
    projections: Matrix,
    norms: Vec<f64>,
    multiples: Vec<f64>,
    /// The next multiple on either side.
    untried: Vec<[f64; 2]>,
}

impl Path {
    fn new(basis: &Basis) -> Self {
        let n = basis.len();
        let mut coordinates = Matrix::new(n + 1, n);
        coordinates[0].copy_from_slice(&basis.coordinates[n]);
        Path {
            coordinates,
            projections: Matrix::new(n + 1, n),
            norms: vec![0.0; n + 1],
            multiples: vec![0.0; n],
            untried: vec![[0.0; 2]; n],
        }
    }
}
