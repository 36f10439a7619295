//! The exact scan: some points against every hyperplane of a block.
//!
//! The kernels settle nearly every product in singles. The few that they leave in doubt get an exact test.

use fearless_simd::Level as Backend;

use super::block::{Block, Groups, places};
use super::exact::Vectors;
use super::kernel::{self, Sides};
use super::tally::{PointTally, ZeroBudget};
use crate::error::Stop;
use crate::limits::Watch;
use crate::number::Sign;

/// The points that pass over the hyperplanes together, so that one load serves them all.
pub(super) const POINTS_PER_PASS: usize = 4;
/// The points that one thread scans at a time. A guess.
pub(super) const POINTS_PER_TASK: usize = 128;

/// What the scans of some points have in common.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub(super) backend: Backend,
    pub(super) hyperplanes: Vectors<'a>,
    pub(super) points: Vectors<'a>,
    /// The points, rounded in the frame of the blocks.
    pub(super) rounded: &'a [f32],
    pub(super) watch: &'a Watch,
}

impl Scanner<'_> {
    /// Adds the hyperplanes of `block` to the tallies.
    pub(super) fn tally(
        &self,
        block: &Block,
        tallies: &mut [PointTally],
        budget: &ZeroBudget,
    ) -> Result<(), Stop> {
        let mut wide = Vec::<[_; POINTS_PER_PASS]>::new();
        let mut narrow = Vec::new();
        for groups in block.chunks() {
            self.watch.check()?;
            let (passes, rest) = tallies.as_chunks_mut();
            for tallies in passes {
                budget.spend(self.tally_pass(groups, tallies, &mut wide))?;
            }
            for tally in rest {
                budget.spend(self.tally_pass(groups, std::array::from_mut(tally), &mut narrow))?;
            }
        }
        Ok(())
    }

    /// Gives the number of zeros found.
    fn tally_pass<const P: usize>(
        &self,
        groups: Groups,
        tallies: &mut [PointTally; P],
        sides: &mut Vec<[Sides; P]>,
    ) -> usize {
        let mut zeros = 0;
        self.find_sides(groups, tallies.each_ref().map(|tally| tally.point), sides, |at, hyperplane| {
            tallies[at].record(hyperplane, Sign::Zero);
            zeros += 1;
        });
        for (tally, share) in tallies.iter_mut().zip(kernel::shares(self.backend, groups, sides)) {
            tally.share.add(share);
            tally.tests += groups.rows as u64;
        }
        zeros
    }

    /// Writes the position vector of every point. `block` holds all the hyperplanes.
    pub(super) fn signs(&self, block: &Block, signs: &mut [i8]) -> Result<(), Stop> {
        let mut wide = Vec::<[_; POINTS_PER_PASS]>::new();
        let mut narrow = Vec::<[_; 1]>::new();
        let in_passes = self.points.len() / POINTS_PER_PASS * POINTS_PER_PASS;
        for groups in block.chunks() {
            self.watch.check()?;
            for first in (0..in_passes).step_by(POINTS_PER_PASS) {
                self.signs_pass(groups, first, &mut wide, signs);
            }
            for point in in_passes..self.points.len() {
                self.signs_pass(groups, point, &mut narrow, signs);
            }
        }
        Ok(())
    }

    fn signs_pass<const P: usize>(
        &self,
        groups: Groups,
        first: usize,
        sides: &mut Vec<[Sides; P]>,
        signs: &mut [i8],
    ) {
        self.find_sides(groups, std::array::from_fn(|at| first + at), sides, |_, _| ());
        for at in 0..P {
            let start = (first + at) * self.hyperplanes.len() + groups.row(0, 0);
            kernel::write_signs(self.backend, sides, at, &mut signs[start..][..groups.rows]);
        }
    }

    /// Fills in the exact sides, and reports each zero by the point's place in the pass and the hyperplane.
    fn find_sides<const P: usize>(
        &self,
        groups: Groups,
        points: [usize; P],
        sides: &mut Vec<[Sides; P]>,
        mut on_zero: impl FnMut(usize, usize),
    ) {
        kernel::classify(
            self.backend,
            groups,
            points.map(|point| &self.rounded[point * groups.width..]),
            sides,
        );
        for (group, sides) in sides.iter_mut().enumerate() {
            if sides.iter().fold(0, |doubts, sides| doubts | sides.neither()) == 0 {
                continue;
            }
            for (at, sides) in sides.iter_mut().enumerate() {
                for place in places(sides.neither()) {
                    let hyperplane = groups.row(group, place);
                    match self.hyperplanes.get(hyperplane).sign(self.points.get(points[at])) {
                        Sign::Positive => sides.positive |= 1 << place,
                        Sign::Negative => sides.negative |= 1 << place,
                        Sign::Zero => on_zero(at, hyperplane),
                    }
                }
            }
        }
    }
}
