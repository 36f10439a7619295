//! Chooses how much of the plane a picture shows.

use dashu_base::Abs;
use dashu_ratio::RBig;

use crate::number::{Integer, Number};

/// A round number, large enough to show the lines and many of their crossings. Far outliers are left out.
/// Each line is (c, a, b), with the point at the origin.
pub(super) fn radius(lines: &[[RBig; 3]]) -> Number {
    /// What is this many times as far as the median line is left out. A guess.
    const OUTLIER: u8 = 20;
    let over = |size: RBig, divisor: RBig| {
        if divisor.is_zero() || size.is_zero() { None } else { Some(size / divisor.abs()) }
    };
    let distances =
        lines.iter().filter_map(|[c, a, b]| over(c.clone().abs(), a.clone().abs() + b.clone().abs()));
    let crossings = lines.windows(2).filter_map(|pair| {
        let minor = |i: usize, j: usize| (&pair[0][i] * &pair[1][j] - &pair[0][j] * &pair[1][i]).abs();
        over(minor(0, 1).max(minor(0, 2)), minor(1, 2))
    });
    let mut distances: Vec<_> = distances.collect();
    let mut crossings: Vec<_> = crossings.collect();
    distances.sort();
    crossings.sort();
    let Some(typical) = distances.get(distances.len() / 2) else { return 1.into() };
    let limit = typical * RBig::from(OUTLIER);
    let shown = distances.iter().chain(crossings.get(crossings.len() / 2)).filter(|&size| *size <= limit);
    round_up(&(shown.max().unwrap_or(typical) * RBig::from_parts(9.into(), 8u8.into())))
}

/// The least of 1, 2, 3, 4, 5, 6 or 8 times a power of ten that is at least `size`, which is positive.
fn round_up(size: &RBig) -> Number {
    let above = size.numerator().to_string().len();
    let below = size.denominator().to_string().len();
    let mut unit = match above.checked_sub(below + 1) {
        Some(zeros) => Number::from(Integer::from(10).pow(zeros)),
        None => Number::decimal(1, (below + 1 - above) as u32),
    };
    loop {
        let mut steps = [1, 2, 3, 4, 5, 6, 8].into_iter().map(|digit| &unit * &digit.into());
        if let Some(enough) = steps.find(|step| step.ratio() >= size) {
            return enough;
        }
        unit = &unit * &10.into();
    }
}
