//! What is known of a point while it is being located.
//!
//! Every hyperplane counts as negative until it is seen. So a set of hyperplanes with known signs is summed
//! up by a [`Share`], which a tree can compute once and add to the [`PointTally`] of many points.

use std::sync::atomic::{AtomicU64, Ordering};

use super::face::Face;
use crate::error::Stop;
use crate::number::Sign;

/// What some hyperplanes add to a point's count of positive signs and to its fingerprint.
/// Both wrap around, so a share can be negated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Share {
    pub(super) positive: u32,
    pub(super) face: Face,
}

impl Share {
    /// The share of one hyperplane that has this sign.
    #[inline]
    pub(super) fn of(hyperplane: usize, sign: Sign) -> Self {
        Share { positive: (sign == Sign::Positive).into(), face: Face::change(hyperplane, sign) }
    }

    #[inline]
    pub(super) fn add(&mut self, other: Share) {
        *self =
            Share { positive: self.positive.wrapping_add(other.positive), face: self.face.plus(other.face) };
    }

    #[inline]
    pub(super) fn negated(self) -> Self {
        Share { positive: self.positive.wrapping_neg(), face: self.face.negated() }
    }
}

/// The signs found so far at one point.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct PointTally {
    /// The point's position among those of the call.
    pub(super) point: usize,
    pub(super) share: Share,
    /// The hyperplanes through the point.
    pub(super) on: Vec<usize>,
    /// The sign tests that it has taken.
    pub(super) tests: u64,
}

impl PointTally {
    pub(super) fn new(point: usize) -> Self {
        PointTally { point, ..PointTally::default() }
    }

    #[inline]
    pub(super) fn record(&mut self, hyperplane: usize, sign: Sign) {
        if sign != Sign::Negative {
            self.share.add(Share::of(hyperplane, sign));
        }
        if sign == Sign::Zero {
            self.on.push(hyperplane);
        }
    }
}

/// The bytes that the lists of hyperplanes through the points of one call may still take.
pub(super) struct ZeroBudget(AtomicU64);

impl ZeroBudget {
    pub(super) fn new(bytes: u64) -> Self {
        ZeroBudget(AtomicU64::new(bytes))
    }

    pub(super) fn spend(&self, zeros: usize) -> Result<(), Stop> {
        if zeros == 0 {
            return Ok(());
        }
        // A list that grows by doubling may take twice its length.
        let take = |left: u64| left.checked_sub(zeros as u64 * 2 * size_of::<usize>() as u64);
        self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).map(drop).map_err(|_| Stop::Memory)
    }
}
