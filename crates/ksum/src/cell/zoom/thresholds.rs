//! The first box of a frame: a scale, and each coordinate's place among fixed multiples of it, the
//! *thresholds*.
//!
//! The binary search for a place is weighted by a [`PlaceModel`] that learns from the earlier coordinates. So
//! it costs about the entropy of the places, whether the values are uniform, of one sign, few, or of very
//! different sizes.

use super::place_model::{Place, PlaceModel};
use crate::cell::ask::{Ask, Economy};
use crate::cell::tournament::find_least;
use crate::error::Error;
use crate::form::Linear;
use crate::number::integer::scaled_float;
use crate::number::{Integer, Sign};
use crate::proof::boxes::{Cuboid, Dyadic, Frame};

/// The scale is the largest of this many coordinates: nearly as good as the largest of all, and far cheaper.
/// A guess.
const SCALE_CANDIDATES: usize = 4;
/// The thresholds from 2^−this to 2^this times the scale are near. A guess.
const NEAR: u32 = 8;

/// Place 2r + 1 is threshold r, and the even places are the gaps. The first and the last are unbounded.
pub(crate) struct Thresholds {
    thresholds: Vec<Dyadic>,
    /// No threshold with a larger exponent is asked until a coordinate is known to lie that far out. So the
    /// questions' integers are no wider than the values make them.
    depth: u32,
    economy: Economy,
}

/// A coordinate whose place is from `first` to `last`.
struct PlaceRange {
    at: usize,
    first: usize,
    last: usize,
}

impl Thresholds {
    /// The thresholds go from 2^−`max_exponent` to 2^`max_exponent` times the scale. `max_exponent` is a
    /// power of two from 8 up.
    pub(crate) fn new(max_exponent: i32, economy: Economy) -> Self {
        let power = |exponent: i32| Dyadic(Integer::ONE, exponent);
        let far = || (NEAR.ilog2()..=max_exponent.ilog2()).map(|step| 1 << step);
        let eighths = (1..16).chain((16..32).step_by(2)).chain([32, 48, 64, 128]);
        let upper: Vec<_> = (far().rev().chain([6, 5, 4]).map(|exponent| power(-exponent)))
            .chain(eighths.map(|count: u8| Dyadic::new(count.into(), -3)))
            .chain(far().map(power))
            .collect();
        let lower = upper.iter().rev().map(|Dyadic(mantissa, exponent)| Dyadic(-mantissa, *exponent));
        Thresholds {
            thresholds: lower.chain([Dyadic::default()]).chain(upper.iter().cloned()).collect(),
            depth: NEAR,
            economy,
        }
    }

    fn places(&self) -> Vec<Place> {
        let near = |threshold: &Dyadic| {
            if threshold.1.unsigned_abs() > NEAR {
                return None;
            }
            Some(scaled_float(&threshold.in_units(-(NEAR as i32)), NEAR as usize))
        };
        let place = |place: usize| {
            let [low, high] = [place.checked_sub(1)?, place].map(|end| near(self.thresholds.get(end / 2)?));
            Some(Place { size: (low? + high?).abs() / 2.0, width: high? - low? })
        };
        (0..=2 * self.thresholds.len())
            .map(|at| place(at).unwrap_or(Place { size: 0.0, width: 0.0 }))
            .collect()
    }

    /// A box in `frame`. It bounds the coordinates in `order`, which should be shuffled, and takes all
    /// others to be zero. `None` if the first few signs suggest that it would cost over `allowance`
    /// questions.
    pub(crate) fn enclose(
        mut self,
        frame: Option<Frame>,
        dimension: usize,
        order: &[usize],
        allowance: f64,
        ask: &mut Ask,
    ) -> Result<Option<Cuboid>, Error> {
        /// The questions that a coordinate costs before the box settles much, unless it is zero. A rough
        /// estimate.
        const COST: f64 = 6.0;
        let mut cuboid = Cuboid { frame, scale: None, intervals: vec![Default::default(); dimension] };
        let mut signs = Vec::new();
        learn_signs(&cuboid, order, SCALE_CANDIDATES, &mut signs, ask)?;
        let nonzero = signs.iter().filter(|&&sign| sign != Sign::Zero).count();
        let left = (order.len() - signs.len()) as f64;
        if left * (1.0 + COST * nonzero as f64 / signs.len().max(1) as f64) > allowance {
            return Ok(None);
        }
        if !self.scale_and_place(&mut cuboid, order, &signs, ask)? {
            learn_signs(&cuboid, order, order.len(), &mut signs, ask)?;
            if !self.scale_and_place(&mut cuboid, order, &signs, ask)? {
                return Err(Error::Contradiction);
            }
        }
        Ok(Some(cuboid))
    }

    /// Scales by the largest of the coordinates whose `signs` are known. False if another is beyond the last
    /// threshold.
    fn scale_and_place(
        &mut self,
        cuboid: &mut Cuboid,
        order: &[usize],
        signs: &[Sign],
        ask: &mut Ask,
    ) -> Result<bool, Error> {
        let sizes = order.iter().zip(signs).map(|(&at, &sign)| cuboid.coordinate(at).times(sign));
        let [outcome] = find_least([sizes.filter(|size| !size.is_zero()).collect()], |a, b| b - a, ask)?;
        let Some(scale) = outcome.winner else { return Ok(true) };
        self.place(cuboid, scale, order, signs, ask)
    }

    /// Bounds the coordinates in `order`, given the `signs` of the first few. False if one is beyond the last
    /// threshold.
    pub(super) fn place(
        &mut self,
        cuboid: &mut Cuboid,
        scale: Linear,
        order: &[usize],
        signs: &[Sign],
        ask: &mut Ask,
    ) -> Result<bool, Error> {
        let zero = self.thresholds.len();
        let top = 2 * self.thresholds.len();
        let range = |position: usize| {
            let (first, last) = match signs.get(position) {
                Some(Sign::Negative) => (0, zero - 1),
                Some(Sign::Zero) => (zero, zero),
                Some(Sign::Positive) => (zero + 1, top),
                None => (0, top),
            };
            PlaceRange { at: order[position], first, last }
        };
        let mut model = PlaceModel::new(self.places(), signs.len());
        let mut done = 0;
        while done < order.len() {
            // The model learns only between groups, and each group takes as many batches as its longest
            // search.
            let end = if self.economy == Economy::Batches { order.len() } else { done + done / 4 + 1 };
            let mut batch: Vec<_> = (done..order.len().min(end)).map(range).collect();
            done += batch.len();
            self.bisect(&mut batch, &model.weights(), cuboid, &scale, ask)?;
            model.learn(batch.iter().map(|range| range.first));
            for PlaceRange { at, first: place, .. } in batch {
                if place == 0 || place == top {
                    return Ok(false);
                }
                cuboid.intervals[at] =
                    [(place - 1) / 2, place / 2].map(|threshold| self.thresholds[threshold].clone());
            }
        }
        cuboid.scale = Some(scale);
        Ok(true)
    }

    /// Binary searches, side by side.
    fn bisect(
        &mut self,
        batch: &mut [PlaceRange],
        weights: &[f64],
        cuboid: &Cuboid,
        scale: &Linear,
        ask: &mut Ask,
    ) -> Result<(), Error> {
        loop {
            let moving = batch.iter_mut().filter(|range| range.first < range.last);
            let moves: Vec<_> = moving.map(|range| (self.median(range, weights), range)).collect();
            if moves.is_empty() {
                return Ok(());
            }
            let question = |(place, range): &(usize, &mut PlaceRange)| {
                self.thresholds[place / 2].below(&cuboid.coordinate(range.at), scale)
            };
            let answers = ask(&moves.iter().map(question).collect::<Vec<_>>())?;
            for ((place, range), answer) in moves.into_iter().zip(answers) {
                match answer {
                    Sign::Negative => range.last = place - 1,
                    Sign::Zero => (range.first, range.last) = (place, place),
                    Sign::Positive => range.first = place + 1,
                }
            }
        }
    }

    /// The place of the threshold within the depth that leaves the least weight on its heavier side.
    fn median(&mut self, &PlaceRange { first, last, .. }: &PlaceRange, weights: &[f64]) -> usize {
        loop {
            let mut below = 0.0;
            let mut above = weights[first..=last].iter().sum::<f64>();
            let mut least_weight = f64::INFINITY;
            let mut best = None;
            for (place, weight) in (first..).zip(&weights[first..=last]) {
                above -= weight;
                let may_ask = place % 2 == 1 && self.thresholds[place / 2].1.unsigned_abs() <= self.depth;
                if may_ask && above.max(below) < least_weight {
                    least_weight = above.max(below);
                    best = Some(place);
                }
                below += weight;
            }
            match best {
                Some(place) => return place,
                None => self.depth *= 2,
            }
        }
    }
}

/// Extends the `signs` of the coordinates in `order`, until `wanted` of them are not zero.
fn learn_signs(
    cuboid: &Cuboid,
    order: &[usize],
    wanted: usize,
    signs: &mut Vec<Sign>,
    ask: &mut Ask,
) -> Result<(), Error> {
    loop {
        let nonzero = signs.iter().filter(|&&sign| sign != Sign::Zero).count();
        if nonzero >= wanted || signs.len() == order.len() {
            return Ok(());
        }
        let batch = order[signs.len()..].iter().take((wanted - nonzero).max(signs.len() / 2));
        signs.extend(ask(&batch.map(|&at| cuboid.coordinate(at)).collect::<Vec<_>>())?);
    }
}
