//! The conflict test in exact arithmetic: back-substitution through the triangular bounds.

use super::side::PrismSide;
use crate::form::Linear;
use crate::number::Sign;
use crate::proof::step::Prism;

pub(crate) struct ExactTest {
    /// Each level's coordinate, floor and ceiling.
    levels: Vec<(usize, PrismSide, PrismSide)>,
    largest: usize,
    largest_sign: Sign,
}

impl ExactTest {
    pub(crate) fn new(Prism { anchor, levels }: &Prism) -> Self {
        let side = |level, slope| PrismSide::of(level, slope, anchor);
        let levels = levels
            .iter()
            .map(|level| (level.coordinate, side(level, Sign::Positive), side(level, Sign::Negative)));
        ExactTest {
            levels: levels.collect(),
            largest: anchor.largest,
            largest_sign: anchor.signs.0[anchor.largest],
        }
    }

    /// The sign that `row` has on the whole prism, if it has one.
    /// Adds to `work` about the number of machine words that it multiplied.
    pub(crate) fn sign(&self, row: &Linear, work: &mut u64) -> Option<Sign> {
        let mut holds =
            |sign: Sign| self.lowest_sign(row.clone().times(sign), work).map(|lowest| lowest * sign);
        holds(Sign::Positive).or_else(|| holds(Sign::Negative))
    }

    /// Moves to the row's lowest corner a level at a time. Gives zero or positive if that is proved.
    fn lowest_sign(&self, mut row: Linear, work: &mut u64) -> Option<Sign> {
        /// What a term costs apart from its words. A rough estimate.
        const TERM_OVERHEAD: usize = 16;
        // The sign of all that has been taken off the row, unless it may be either zero or positive.
        let mut removed = Some(Sign::Zero);
        for (coordinate, floor, ceiling) in &self.levels {
            let side = match row.slope(*coordinate) {
                Sign::Zero => continue,
                Sign::Positive => floor,
                Sign::Negative => ceiling,
            };
            let words =
                |form: &Linear| form.coefficient(*coordinate).map_or(0, |lead| lead.as_sign_words().1.len());
            *work += ((row.terms().len() + side.form.terms().len())
                * (TERM_OVERHEAD + words(&row) * words(&side.form))) as u64;
            removed = match (removed, side.sign) {
                (Some(Sign::Positive), _) | (_, Some(Sign::Zero)) => removed,
                _ => side.sign,
            };
            row = row.cancel(&side.form, *coordinate);
        }
        match row.slope(self.largest) * self.largest_sign {
            Sign::Positive => Some(Sign::Positive),
            Sign::Zero => removed,
            Sign::Negative => None,
        }
    }
}
