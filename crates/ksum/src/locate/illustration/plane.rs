//! Linear forms as lines in a square window, and prisms as trapezoids.

use dashu_ratio::RBig;

use crate::form::Linear;
use crate::number::{Integer, Sign};
use crate::proof::step::{Bounds, Level, Prism};

/// The coordinates in the order of their removal: y first, so that walls are vertical. The window's centre
/// is at y = x = 0, and its sides are at ±ONE.
pub(super) const Y: usize = 0;
pub(super) const X: usize = 1;
pub(super) const ONE: usize = 2;

/// A point's three coordinates.
pub(super) struct Point(pub(super) Vec<Integer>);

impl Point {
    pub(super) fn sign_of(&self, form: &Linear) -> Sign {
        Sign::of(&form.terms().iter().map(|(at, coefficient)| coefficient * &self.0[*at]).sum())
    }
}

pub(super) fn floor_and_ceiling(level: &Level) -> [&Linear; 2] {
    match &level.bounds {
        Bounds::On(line) => [line, line],
        Bounds::Between { floor, ceiling } => {
            [floor, ceiling].map(|wall| wall.as_ref().expect("the window bounds every level"))
        }
    }
}

pub(super) fn corners(prism: &Prism) -> [[f64; 2]; 4] {
    let [floor, ceiling] = floor_and_ceiling(&prism.levels[Y]);
    let [left, right] = floor_and_ceiling(&prism.levels[X]);
    let term = |form: &Linear, at| RBig::from(form.coefficient(at).cloned().unwrap_or_default());
    [(left, floor), (right, floor), (right, ceiling), (left, ceiling)].map(|(wall, line)| {
        let x = -term(wall, ONE) / term(wall, X);
        let y = -(term(line, ONE) + term(line, X) * &x) / term(line, Y);
        [x, y].map(|coordinate| coordinate.to_f64().value())
    })
}

pub(super) fn rounded(line: &Linear) -> [f64; 3] {
    let mut floats = [0.0; 3];
    for (coordinate, coefficient) in line.floats() {
        floats[coordinate] = coefficient;
    }
    [floats[ONE], floats[X], floats[Y]]
}
