//! A point deep inside a cone, and an ellipsoid around it that has roughly the cone's shape.
//!
//! One such fit replaces thousands of linear programs: it quickly shows that a row is open, and
//! [`certificate`](super::certificate) uses it to prove that a row is settled.
//!
//! The point is the weighted analytic centre, found by a primal-dual Newton method. Each wall is then
//! weighted again by its leverage, which makes redundant walls count for little (Lewis weights).
//! All of this is in floats, and only steers.

use super::span::FactSpan;
use crate::cell::basis::substitute;
use crate::cell::dense::{Cholesky, Sparse, Square, add_multiple, sparse_dot, zeros};
use crate::error::Stop;
use crate::form::Linear;
use crate::limits::Watch;
use crate::number::Sign;
use crate::proof::cone::Fact;

/// The most bits in a coefficient of a [`Center::restrict`]ed form. Floats hold these exactly.
pub(super) const MAX_BITS: usize = 40;
/// How often the walls are weighted again by their leverages. A guess.
const REWEIGHTINGS: usize = 4;
/// The fit fails after this many steps. A guess.
const MAX_NEWTON_STEPS: usize = 200;
/// Newton's method has converged once no slack or multiplier changes by more than this share. A guess.
const CONVERGED: f64 = 0.05;
/// The least pivot of a Cholesky factor, as a share of its diagonal entry. A guess.
const LEAST_PIVOT: f64 = 1e-12;
/// No wall's weight falls below this, so that each stays positive at the centre. A guess.
const LEAST_WEIGHT: f64 = 1e-4;
/// Walls with less weight than this do not shape the ellipsoid. A guess.
const MINOR_WEIGHT: f64 = 0.01;

/// A positive fact, restricted to the subspace in which the zero facts hold.
pub(super) struct Wall {
    pub(super) fact: usize,
    pub(super) terms: Vec<(usize, f64)>,
    pub(super) weight: f64,
    /// Its value at the centre.
    pub(super) slack: f64,
    /// Its Lagrange multiplier, which is `weight` over `slack` at the centre.
    multiplier: f64,
}

impl Wall {
    /// Its factor in the matrix of the ellipsoid.
    pub(super) fn hessian_factor(&self) -> f64 {
        self.weight / (self.slack * self.slack)
    }
}

pub(crate) struct Center {
    pub(super) zeros: FactSpan,
    /// Each coordinate, restricted.
    images: Vec<Linear>,
    /// By descending weight.
    pub(super) walls: Vec<Wall>,
    /// How many of the walls shape the ellipsoid.
    major: usize,
    pub(super) point: Vec<f64>,
    /// The inverse of Σ hessian_factor·wall·wallᵀ. A form h varies over the ellipsoid by the root of
    /// hᵀ·this·h.
    pub(super) shape: Square,
    pub(super) total_weight: f64,
    /// The point and the shape, for forms that are not restricted.
    full_point: Vec<f64>,
    full_shape: Square,
}

impl Center {
    /// `None` if the cone is empty, or too thin for floats.
    pub(super) fn fit(dimension: usize, facts: &[Fact], watch: &Watch) -> Result<Option<Self>, Stop> {
        let mut span = FactSpan::new(dimension);
        for (number, fact) in facts.iter().enumerate().filter(|(_, fact)| fact.sign == Sign::Zero) {
            span.add(number, &fact.form, watch)?;
        }
        let image =
            |at: usize| Linear::new(span.vacant().map(|slot| (slot, span.basis.ray(slot)[at].clone())));
        let images: Vec<_> = (0..dimension).map(image).collect();
        let positive = facts.iter().enumerate().filter(|(_, fact)| fact.sign != Sign::Zero);
        let wall = |(fact, Fact { form, .. }): (usize, &Fact)| {
            Some(Wall { fact, terms: restrict(&images, form)?, weight: 1.0, slack: 1.0, multiplier: 1.0 })
        };
        let Some(walls) = positive.map(wall).collect::<Option<Vec<_>>>() else { return Ok(None) };
        let Some(full_images) = images.iter().map(exact_floats).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let Some(Newton { walls, point, .. }) = Newton::converge(dimension, walls, watch)? else {
            return Ok(None);
        };
        let major = walls.partition_point(|wall| wall.weight >= MINOR_WEIGHT);
        let shape = NormalMatrix::new(dimension, &walls[..major], &point, Wall::hessian_factor).inverse();
        let lift = |vector: &[f64]| {
            let mut full = zeros(dimension);
            for (entry, image) in full.iter_mut().zip(&full_images) {
                *entry = sparse_dot(image, vector);
            }
            full
        };
        let lifted_rows = full_images.iter().map(|image| lift(&shape.combine_rows(image.iter().copied())));
        Ok(Some(Center {
            total_weight: walls[..major].iter().map(|wall| wall.weight).sum(),
            full_point: lift(&point),
            full_shape: Square { rows: lifted_rows.collect() },
            zeros: span,
            images,
            walls,
            major,
            point,
            shape,
        }))
    }

    /// The walls that shape the ellipsoid, by descending weight.
    pub(super) fn major_walls(&self) -> &[Wall] {
        &self.walls[..self.major]
    }

    /// The form on the subspace of the zero facts, in the coordinates that they leave free, times the
    /// determinant of [`Center::zeros`]. `None` if that takes more than [`MAX_BITS`].
    pub(super) fn restrict(&self, form: &Linear) -> Option<Vec<(usize, f64)>> {
        restrict(&self.images, form)
    }

    /// A positive multiple of the form's value at the centre.
    pub(super) fn value(&self, terms: &Sparse) -> f64 {
        sparse_dot(terms, &self.full_point)
    }

    /// Whether the form with these floats passes near the centre. It is a quick test before
    /// [`Center::is_cut_by`].
    pub(crate) fn is_near(&self, terms: &Sparse) -> bool {
        let value = self.value(terms);
        4.0 * value * value <= self.total_weight * self.full_shape.quadratic(terms)
    }

    /// Whether the shortest path from the centre to the form's hyperplane stays inside the cone.
    /// If so, the cone leaves the form's sign open.
    pub(crate) fn is_cut_by(&self, form: &Linear) -> bool {
        /// A path that ends on a wall must not pass by rounding error: the form may be that wall.
        const CLEARANCE: f64 = 1.0 + 1e-6;
        let Some(terms) = self.restrict(form) else { return false };
        let direction = self.shape.combine_rows(terms.iter().copied());
        let slope = sparse_dot(&terms, &direction);
        let length = CLEARANCE * sparse_dot(&terms, &self.point) / slope;
        slope > 0.0 && self.walls.iter().all(|wall| length * sparse_dot(&wall.terms, &direction) < wall.slack)
    }
}

fn restrict(images: &[Linear], form: &Linear) -> Option<Vec<(usize, f64)>> {
    exact_floats(&substitute(form, images))
}

fn exact_floats(form: &Linear) -> Option<Vec<(usize, f64)>> {
    let floats = form.terms().iter().map(|(at, value)| (*at, value.to_f64().value()));
    if form.bits() <= MAX_BITS { Some(floats.collect()) } else { None }
}

/// Σ factor·wall·wallᵀ, factorised.
///
/// The cone is long and thin, so in the problem's own coordinates this matrix is too badly conditioned
/// for floats. It is built in a basis in which the current point replaces its largest coordinate's axis.
struct NormalMatrix<'a> {
    factor: Cholesky,
    point: &'a [f64],
    /// The replaced coordinate. `None` while the point is zero.
    axis: Option<usize>,
}

impl<'a> NormalMatrix<'a> {
    fn new(dimension: usize, walls: &[Wall], point: &'a [f64], factor: impl Fn(&Wall) -> f64) -> Self {
        let largest = (0..dimension).max_by(|&a, &b| point[a].abs().total_cmp(&point[b].abs()));
        let axis = largest.filter(|&at| point[at] != 0.0);
        let mut matrix = Square::zeros(dimension);
        let mut terms = Vec::new();
        for wall in walls {
            terms.clear();
            terms.extend(wall.terms.iter().filter(|term| Some(term.0) != axis));
            if let Some(axis) = axis {
                terms.push((axis, sparse_dot(&wall.terms, point)));
            }
            matrix.add_outer(factor(wall), &terms);
        }
        NormalMatrix { factor: matrix.cholesky(LEAST_PIVOT), point, axis }
    }

    fn leave_basis(&self, vector: &mut [f64]) {
        if let Some(axis) = self.axis {
            let along = std::mem::take(&mut vector[axis]);
            add_multiple(vector, along, self.point);
        }
    }

    /// The inverse times Σ factor·wall.
    fn solve(&self, walls: &[Wall], factor: impl Fn(&Wall) -> f64) -> Vec<f64> {
        let mut right = vec![0.0; self.point.len()];
        let mut along = 0.0;
        for wall in walls {
            let factor = factor(wall);
            for &(at, value) in &wall.terms {
                right[at] += factor * value;
            }
            along += factor * sparse_dot(&wall.terms, self.point);
        }
        if let Some(axis) = self.axis {
            right[axis] = along;
        }
        let mut solution = self.factor.solve(&right);
        self.leave_basis(&mut solution);
        solution
    }

    fn inverse(&self) -> Square {
        let mut factor = self.factor.inverse_factor();
        for row in &mut factor.rows {
            self.leave_basis(row);
        }
        factor.gram()
    }
}

/// Maximises Σ weight·log(wall) on the slice of the cone in which the walls have a fixed sum.
/// It needs no feasible start: the slacks begin at 1, and come to agree with the point.
struct Newton {
    dimension: usize,
    walls: Vec<Wall>,
    point: Vec<f64>,
}

impl Newton {
    /// Leaves the walls in descending order of weight.
    fn converge(dimension: usize, walls: Vec<Wall>, watch: &Watch) -> Result<Option<Self>, Stop> {
        let mut newton = Newton { dimension, walls, point: zeros(dimension) };
        let mut reweightings = 0;
        for _ in 0..MAX_NEWTON_STEPS {
            watch.check()?;
            let change = newton.step();
            if !change.is_finite() {
                break;
            } else if change < CONVERGED && reweightings == REWEIGHTINGS {
                newton.walls.sort_by(|a, b| b.weight.total_cmp(&a.weight));
                return Ok(Some(newton));
            } else if change < CONVERGED {
                newton.reweight();
                reweightings += 1;
            }
        }
        Ok(None)
    }

    /// One damped step. Gives the largest relative change that a full step would have made.
    fn step(&mut self) -> f64 {
        /// The most by which one step shrinks a slack or a multiplier, as a share of it. A guess.
        const MAX_SHRINK: f64 = 0.9;
        let matrix =
            NormalMatrix::new(self.dimension, &self.walls, &self.point, |wall| wall.multiplier / wall.slack);
        self.point = matrix.solve(&self.walls, |wall| wall.weight / wall.slack);
        let relative_changes = |wall: &Wall| {
            let ratio = sparse_dot(&wall.terms, &self.point) / wall.slack;
            [ratio - 1.0, wall.weight / (wall.slack * wall.multiplier) - ratio]
        };
        let changes: Vec<_> = self.walls.iter().map(relative_changes).collect();
        let [primal, dual] = [0, 1]
            .map(|side| MAX_SHRINK / changes.iter().map(|change| -change[side]).fold(MAX_SHRINK, f64::max));
        for (wall, change) in self.walls.iter_mut().zip(&changes) {
            wall.slack *= 1.0 + primal * change[0];
            wall.multiplier *= 1.0 + dual * change[1];
        }
        changes.iter().flatten().map(|change| change.abs()).max_by(f64::total_cmp).unwrap_or(f64::NAN)
    }

    fn reweight(&mut self) {
        let shape =
            NormalMatrix::new(self.dimension, &self.walls, &self.point, Wall::hessian_factor).inverse();
        for wall in &mut self.walls {
            wall.weight = (wall.hessian_factor() * shape.quadratic(&wall.terms)).clamp(LEAST_WEIGHT, 1.0);
        }
    }
}
