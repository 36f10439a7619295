//! The tournament that finds a prism's floor and ceiling, told in terms of lines.
//!
//! The prism's builder works on bare forms and does not know which line a wall came from. So this module
//! plays the same matches in the same order, and keeps the lines' numbers.

use super::plane::{self, Point, Y};
use crate::form::Linear;
use crate::number::Sign;

/// One question of a round: which of two lines on the same side of the point is nearer, straight up or down?
/// In place of a line, `None` is the top or the bottom of the window.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct IllustratedComparison {
    /// Whether the two pass above the point.
    pub is_above: bool,
    /// The line that is nearer, or the first of two that tie.
    pub nearer: Option<usize>,
    /// The other line.
    pub farther: Option<usize>,
    /// The u at which they cross. The question is which side of that vertical line the point is on.
    /// Parallel lines have none, and need no question.
    pub crossing: Option<f64>,
    /// Whether they cross exactly above or below the point.
    pub is_tie: bool,
}

/// A form that bounds the prism, and the number of its line.
pub(super) type Entrant = (Option<usize>, Linear);

/// The matches that were played, then the floor and the ceiling. Both are one line if the point is on it.
pub(super) fn play(entrants: &[Entrant], point: &Point) -> (Vec<IllustratedComparison>, [Option<usize>; 2]) {
    let entrants = entrants.iter().filter(|(_, form)| form.slope(Y) != Sign::Zero);
    if let Some((line, _)) = entrants.clone().find(|(_, form)| point.sign_of(form) == Sign::Zero) {
        return (Vec::new(), [*line; 2]);
    }
    let facing_the_point = entrants.map(|(line, form)| (*line, form.clone().times(point.sign_of(form))));
    let (below, above): (Vec<_>, _) = facing_the_point.partition(|(_, form)| form.slope(Y) == Sign::Positive);
    let mut comparisons = Vec::new();
    let winners = [(below, false), (above, true)].map(|(mut side, is_above)| {
        while side.len() > 1 {
            let mut winner = |pair: &[Entrant]| {
                let [first, second] = pair else { return pair[0].clone() };
                let wall = first.1.cancel(&second.1, Y);
                let sign = point.sign_of(&wall);
                let (nearer, farther) =
                    if sign == Sign::Positive { (second, first) } else { (first, second) };
                let [constant, slope, _] = plane::rounded(&wall);
                comparisons.push(IllustratedComparison {
                    is_above,
                    nearer: nearer.0,
                    farther: farther.0,
                    crossing: if slope == 0.0 { None } else { Some(-constant / slope) },
                    is_tie: sign == Sign::Zero,
                });
                nearer.clone()
            };
            side = side.chunks(2).map(&mut winner).collect();
        }
        side.pop().and_then(|(line, _)| line)
    });
    (comparisons, winners)
}
