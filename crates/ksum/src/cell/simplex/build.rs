//! Finds the simplex of a sample's bottom-vertex triangulation that holds the point x.
//!
//! From Meiser, "Point location in arrangements of hyperplanes", as Cardinal, Iacono and Ooms apply it in
//! "Solving k-SUM using few linear queries". A point y, at first x, lies inside a face of the sample's
//! cell. It moves to y − t·v, for the face's lowest vertex v, until it meets a wall, and so a smaller face.
//! When y reaches the origin, x is the sum of all the t·v.

use super::corners::Simplex;
use super::vertex::Face;
use crate::cell::ask::Ask;
use crate::cell::basis::value_at;
use crate::cell::cone::Cone;
use crate::cell::tournament::find_least;
use crate::error::{Error, Stop};
use crate::form::Linear;
use crate::limits::Watch;
use crate::number::{Integer, Sign};
use crate::proof::cone::Fact;

/// A form that is positive at y.
struct Wall {
    form: Linear,
    /// A form whose value at x is a positive multiple of the wall's value at y. The two agree on the face.
    at_y: Linear,
}

/// The simplex that holds the point, given upright facts about a sample.
/// `None` if its tournaments seem to need more than `most_questions`.
pub(crate) fn build(
    dimension: usize,
    sample: Vec<Fact>,
    most_questions: u64,
    watch: &Watch,
    ask: &mut Ask,
) -> Result<Option<Simplex>, Error> {
    let coordinates: Vec<_> = (0..dimension).map(Linear::coordinate).collect();
    let signs = ask(&coordinates)?;
    let mut face = Face::new(&signs, watch)?;
    let orthant = coordinates.into_iter().zip(signs).map(|(form, sign)| Fact::upright(form, sign)).collect();
    let mut walls = Vec::new();
    let mut facets = Vec::new();
    let mut corners = Vec::new();
    for Fact { form, sign } in needed_facts(orthant, sample, watch)? {
        face.bound(form.clone());
        if sign == Sign::Zero {
            face.bound(-form.clone());
            facets.push(Fact { form, sign });
        } else {
            walls.push(Wall { at_y: form.clone(), form });
        }
    }
    // Floats cannot thin out a sample whose coefficients differ too much in size.
    if (walls.len() * dimension) as u64 > most_questions {
        return Ok(None);
    }
    // Each pass makes a wall zero that was positive at the vertex, so the face loses a dimension.
    while !walls.is_empty() {
        let vertex = face.lowest_vertex(watch)?.ok_or(Error::Contradiction)?;
        for (wall, sign) in shoot(&mut walls, &vertex, watch, ask)? {
            face.bound(-wall.form);
            facets.push(Fact { form: wall.at_y, sign });
        }
        corners.push(vertex);
    }
    facets.retain(|facet| !facet.form.is_zero());
    Ok(Some(Simplex::new(dimension, facets, corners)))
}

/// The orthant, and most of the sample less what the rest implies: the same cell, with fewer walls in each
/// tournament.
fn needed_facts(orthant: Vec<Fact>, mut sample: Vec<Fact>, watch: &Watch) -> Result<Vec<Fact>, Stop> {
    /// A pass drops the facts that earlier ones imply, and the next runs backwards. Their number is a guess.
    const PASSES: usize = 3;
    for _ in 0..PASSES {
        sample.reverse();
        sample.sort_by_key(|fact| fact.sign);
        let mut cone = Cone::new(orthant.len(), watch.clone());
        for fact in &orthant {
            cone.learn(fact.clone());
        }
        for fact in sample {
            // The facts so far hold at x, so a sum of them has this fact's sign there, whichever that is.
            if cone.prove_not_negative(&fact.form)?.is_none() {
                cone.learn(fact);
            }
        }
        sample = cone.into_facts().split_off(orthant.len());
    }
    Ok([orthant, sample].concat())
}

/// Moves y away from the vertex, and takes out the walls that it meets. Each comes with the sign of its
/// `at_y`: the first as it was before the move, which is positive, and the others as they are after it.
fn shoot(
    walls: &mut Vec<Wall>,
    vertex: &[Integer],
    watch: &Watch,
    ask: &mut Ask,
) -> Result<Vec<(Wall, Sign)>, Error> {
    let heights: Vec<_> = walls.iter().map(|wall| value_at(&wall.at_y, vertex)).collect();
    let ahead: Vec<_> = (0..walls.len()).filter(|&at| heights[at] > Integer::ZERO).collect();
    // Wall a is met at t = a(y) / a(v). After a tie, this is also its value when y meets b.
    let lead = |&a: &usize, &b: &usize| walls[a].at_y.combine(&heights[b], &walls[b].at_y, &-&heights[a]);
    let [outcome] = find_least([ahead.clone()], lead, ask)?;
    let first = outcome.winner.ok_or(Error::Contradiction)?;

    let mut moved = Vec::with_capacity(ahead.len());
    for at in &ahead {
        watch.check()?;
        moved.push(lead(at, &first).reduced());
    }
    let mut met = vec![None; walls.len()];
    met[first] = Some(Sign::Positive);
    // A wall that left the tournament on a tie may have tied with the winner.
    let mut tied = Vec::new();
    for (at, form) in ahead.into_iter().zip(moved).filter(|&(at, _)| at != first) {
        walls[at].at_y = form;
        if !outcome.losers.contains(&at) {
            tied.push(at);
        }
    }
    let forms: Vec<_> = tied.iter().map(|&at| walls[at].at_y.clone()).collect();
    for (at, sign) in tied.into_iter().zip(ask(&forms)?) {
        match sign {
            Sign::Negative => return Err(Error::Contradiction),
            Sign::Zero => met[at] = Some(sign),
            Sign::Positive => {}
        }
    }
    let mut gone = Vec::new();
    for (wall, sign) in std::mem::take(walls).into_iter().zip(met) {
        match sign {
            Some(sign) => gone.push((wall, sign)),
            None => walls.push(wall),
        }
    }
    Ok(gone)
}
