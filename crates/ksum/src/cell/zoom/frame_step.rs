//! A descent that changes only a few coordinates, so that the new box can keep the old one's other intervals.
//!
//! When values cluster at many scales, each flat removes just one cluster. A whole new box for each would
//! place every coordinate again. So the flat is first written in the old box's own coordinates, which shows
//! the ones it leaves alone.

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::flat::Flat;
use super::reference::choose_references;
use super::thresholds::Thresholds;
use crate::cell::ask::{Ask, Economy};
use crate::cell::basis::substitute;
use crate::error::{Error, Stop};
use crate::form::Linear;
use crate::limits::Watch;
use crate::number::Integer;
use crate::proof::boxes::{Cuboid, Frame};

/// The share of the coordinates that must stay as they are. Otherwise a whole new box measures cheaper, as it
/// gets a scale of the right size.
const LEAST_KEPT_SHARE: f64 = 0.75;

pub(crate) struct FrameStep<'a> {
    outer: &'a Cuboid,
    scale: &'a Linear,
    /// The outer box's coordinates, as forms in the problem's.
    coordinates: Vec<Linear>,
    /// The new frame, as forms in the outer box's coordinates.
    relative: Frame,
}

impl<'a> FrameStep<'a> {
    /// The step from a box to a `frame` that carries only rows that the box carries.
    /// `None` unless most coordinates stay as they are.
    pub(crate) fn new(
        outer: &'a Cuboid,
        frame: &Frame,
        allowance: u64,
        watch: &Watch,
    ) -> Result<Option<Self>, Stop> {
        let changes_basis = outer.frame.as_ref().is_some_and(|frame| frame.inverse.is_some());
        if changes_basis {
            return Ok(None);
        }
        let Some(scale) = &outer.scale else { return Ok(None) };
        let coordinates: Vec<_> = (0..outer.intervals.len()).map(|at| outer.coordinate(at)).collect();
        // A row that the box carries has the same coefficients in its coordinates, less those that are zero.
        let restrict = |form: &Linear| {
            Linear::new(form.terms().iter().filter(|term| !coordinates[term.0].is_zero()).cloned())
        };
        let rows: Vec<_> = frame.forms.iter().filter(|form| !form.is_zero()).map(restrict).collect();
        let Some(flat) = Flat::through_all(&rows, coordinates.len(), allowance, watch)? else {
            return Ok(None);
        };
        if flat.rank() != rows.len() {
            return Ok(None);
        }
        let Some(relative) = flat.into_frame() else { return Ok(None) };
        let kept = relative.forms.iter().filter(|form| form.terms().len() == 1).count();
        if kept as f64 <= LEAST_KEPT_SHARE * rows.len() as f64 {
            return Ok(None);
        }
        Ok(Some(FrameStep { outer, scale, coordinates, relative }))
    }

    /// The new box. `None` if a changed coordinate is beyond the last threshold of the old scale.
    pub(crate) fn enclose(
        self,
        max_exponent: i32,
        economy: Economy,
        rng: &mut ChaCha8Rng,
        ask: &mut Ask,
    ) -> Result<Option<Cuboid>, Error> {
        let FrameStep { outer, scale, coordinates, relative } = self;
        let compose =
            |forms: &[Linear]| forms.iter().map(|form| substitute(form, &coordinates)).collect::<Vec<_>>();
        let relative = choose_references(relative, economy, rng, &mut |forms| ask(&compose(forms)))?;
        let mut intervals = vec![Default::default(); coordinates.len()];
        let mut changed = Vec::new();
        for (at, form) in relative.forms.iter().enumerate() {
            match form.terms().len() {
                0 => {}
                // It is the old coordinate times the factor, by which the scale is multiplied too.
                1 => intervals[at] = outer.intervals[at].clone(),
                _ => changed.push(at),
            }
        }
        changed.shuffle(rng);
        let scale = scale.combine(&relative.factor, &Linear::default(), &Integer::ZERO);
        let mut factor = relative.factor;
        if let Some(frame) = &outer.frame {
            factor *= &frame.factor;
        }
        let frame = Frame { factor, forms: compose(&relative.forms), inverse: None };
        let mut cuboid = Cuboid { frame: Some(frame), scale: None, intervals };
        let is_placed =
            Thresholds::new(max_exponent, economy).place(&mut cuboid, scale, &changed, &[], ask)?;
        Ok(if is_placed { Some(cuboid) } else { None })
    }
}
