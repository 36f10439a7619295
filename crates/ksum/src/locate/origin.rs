//! Where to put the origin of a [`Frame`].
//!
//! If the points and the hyperplanes all lie in a small region far from the origin, every product is a tiny
//! difference of large terms, and singles settle nothing. In few dimensions the hyperplanes show where that
//! region is, so an index can be built for it. In many dimensions they may not, and a batch's points do.
//! Everything here is a guess in floats: any origin gives the same answers.

use super::exact::Vectors;
use super::frame::Frame;

/// A new origin must make the products larger by this factor. A guess.
const LEAST_GAIN: f64 = 4.0;

/// The frame that suits these hyperplanes.
pub(super) fn frame_for(hyperplanes: Vectors) -> Frame {
    /// Finding the origin takes time cubic in this. The limit is a guess.
    const MAX_WIDTH: usize = 17;
    /// Fewer hyperplanes take less time to test in doubles than the origin takes to find. The limit is a
    /// guess.
    const MIN_HYPERPLANES: usize = 256;
    let frame = Frame::new(hyperplanes, None);
    if hyperplanes.width() > MAX_WIDTH || hyperplanes.len() < MIN_HYPERPLANES {
        return frame;
    }
    let origin = point_near(hyperplanes, frame.normal_factors());
    if origin.is_some() { Frame::new(hyperplanes, origin) } else { frame }
}

/// A frame at the middle of `points`, if their products are much larger in it than `margin`.
pub(super) fn frame_among(hyperplanes: Vectors, points: Vectors, margin: f64) -> Option<Frame> {
    let middle = |axis: usize| quantile(points.iter().map(|point| point.tail[axis] / point.head), 2);
    let origin = (0..points.width() - 1).map(middle).collect::<Option<_>>()?;
    let frame = Frame::new(hyperplanes, Some(origin));
    if typical_margin(&frame, hyperplanes, points) > LEAST_GAIN * margin { Some(frame) } else { None }
}

/// The lower quartile of the sizes of a few products of rounded vectors.
pub(super) fn typical_margin(frame: &Frame, hyperplanes: Vectors, points: Vectors) -> f64 {
    // Both sizes of sample are guesses.
    const HYPERPLANES: usize = 12;
    const POINTS: usize = 4;
    let width = points.width();
    let mut hyperplane = vec![0.0; width];
    let mut rounded = vec![0.0; width * points.len().min(POINTS)];
    for (point, rounded) in points.sample(POINTS).zip(rounded.chunks_exact_mut(width)) {
        frame.round_point(point, rounded);
    }
    let mut sizes = Vec::with_capacity(HYPERPLANES * POINTS);
    for exact in hyperplanes.sample(HYPERPLANES) {
        frame.round_hyperplane(exact, &mut hyperplane);
        let product = |point: &[f32]| point.iter().zip(&hyperplane).map(|(x, a)| x * a).sum::<f32>();
        sizes.extend(rounded.chunks_exact(width).map(|point| f64::from(product(point).abs())));
    }
    quantile(sizes.into_iter(), 4).unwrap_or(1.0)
}

/// A point that most hyperplanes pass much closer to than to the origin.
///
/// It is found by least squares on a sample. Each round weighs down the hyperplanes that the last point was
/// far from, so that a few outliers do not drag the point away.
fn point_near(hyperplanes: Vectors, factors: &[f64]) -> Option<Vec<f64>> {
    // Both numbers are guesses.
    const SAMPLE: usize = 127;
    const ROUNDS: usize = 12;
    let dimension = factors.len();
    // With a normal of length 1, a hyperplane's value is a distance.
    let mut sample: Vec<(f64, Vec<f64>)> = Vec::new();
    for hyperplane in hyperplanes.sample(SAMPLE) {
        let normal = hyperplane.tail.iter().zip(factors).map(|(entry, factor)| entry * factor);
        let length = normal.clone().map(|entry| entry * entry).sum::<f64>().sqrt();
        let constant = hyperplane.head / length;
        if length.is_normal() && constant.is_finite() {
            sample.push((constant, normal.map(|entry| entry / length).collect()));
        }
    }
    let distances = |point: &[f64]| {
        let value = |(constant, normal): &(f64, Vec<f64>)| constant + dot(normal, point);
        let values: Vec<f64> = sample.iter().map(value).collect();
        quantile(values.iter().map(|value| value.abs()), 2).map(|median| (values, median))
    };
    let mut point = vec![0.0; dimension];
    let (mut values, at_origin) = distances(&point)?;
    let mut median = at_origin;
    for _ in 0..ROUNDS {
        let mut equations = vec![vec![0.0; dimension + 1]; dimension];
        for ((_, normal), value) in sample.iter().zip(&values) {
            let closeness = median / value.abs().max(median);
            for (equation, entry) in equations.iter_mut().zip(normal) {
                let weight = closeness * closeness * entry;
                for (sum, other) in equation.iter_mut().zip(normal.iter().chain([value])) {
                    *sum += weight * other;
                }
            }
        }
        let next: Vec<f64> = point.iter().zip(solve(equations)).map(|(entry, step)| entry - step).collect();
        let Some((next_values, next_median)) = distances(&next) else { break };
        if next_median >= 0.75 * median {
            break;
        }
        point = next;
        values = next_values;
        median = next_median;
    }
    let point: Vec<f64> = point.iter().zip(factors).map(|(entry, factor)| entry * factor).collect();
    if LEAST_GAIN * median < at_origin && point.iter().all(|entry| entry.is_finite()) {
        Some(point)
    } else {
        None
    }
}

/// Solves normal equations, each with its right side last, by Gauss–Jordan elimination. A little is added to
/// the diagonal, so that the solution stays short in directions that all the hyperplanes are parallel to.
fn solve(mut equations: Vec<Vec<f64>>) -> Vec<f64> {
    let size = equations.len();
    let ridge = 1e-9 * (0..size).map(|at| equations[at][at]).sum::<f64>();
    for (at, equation) in equations.iter_mut().enumerate() {
        equation[at] += ridge;
    }
    for pivot in 0..size {
        let leading: Vec<f64> =
            equations[pivot].iter().map(|entry| entry / equations[pivot][pivot]).collect();
        for equation in &mut equations {
            let multiple = equation[pivot];
            for (entry, leading) in equation.iter_mut().zip(&leading) {
                *entry -= multiple * leading;
            }
        }
        equations[pivot] = leading;
    }
    equations.iter().map(|equation| equation[size]).collect()
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// The value that one in `parts` of the finite values are below.
fn quantile(values: impl Iterator<Item = f64>, parts: usize) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / parts).copied()
}
