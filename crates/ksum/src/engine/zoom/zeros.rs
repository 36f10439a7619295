//! Settles rows that are exactly zero, which no cut can do.
//!
//! Where such rows are most of what is left, only a basis of them is asked. Every row in their span is then
//! zero too.

use super::budget::flat_allowance;
use super::sample::Sample;
use crate::cell::zoom::{Flat, RowChoice};
use crate::engine::rounds;
use crate::engine::run::{EngineRun, Flow};
use crate::error::Stop;
use crate::form::Linear;
use crate::number::Sign;
use crate::problem::{Rank, RowSet};
use crate::proof::boxes::Cuboid;
use crate::proof::step::Step;

/// Asks a few of the sample's rows, and tells whether most are zero.
pub(super) fn are_common(run: &mut EngineRun, sample: &Sample) -> Flow<bool> {
    let ranks = rounds::sample(run, &RowSet::Listed(sample.ranks.clone()), 4);
    let mut misses = 0;
    for pair in ranks.chunks(if run.options.few_batches { 4 } else { 2 }) {
        misses += run.ask_rows(pair)?.iter().filter(|&&sign| sign != Sign::Zero).count();
        if misses > 1 {
            return Ok(false);
        }
    }
    Ok(!ranks.is_empty())
}

/// Asks each row of the sample that the zeros so far do not span, and settles all the open rows that they
/// span. Gives the rest, or `None` if the arithmetic is too much.
pub(super) fn settle(run: &mut EngineRun, open: &RowSet, sample: &Sample) -> Flow<Option<RowSet>> {
    let dimension = run.problem.dimension();
    let rows = sample.rows(run);
    let mut others = Vec::new();
    let flat = if run.options.few_batches {
        zero_flat_in_batches(run, &rows, &sample.ranks, &mut others)?
    } else {
        zero_flat(run, &rows, &sample.ranks, &mut others)?
    };
    let Some(frame) = flat.and_then(Flat::into_frame) else { return Ok(None) };
    let (spanned, rest) = rounds::partition(run, &frame, open)?;
    rounds::sift(run, &spanned, &[], |ranks| vec![Some(Sign::Zero); ranks.len()])?;
    let intervals = vec![Default::default(); dimension];
    run.record(|| Step::Box(Cuboid { frame: Some(frame), scale: None, intervals }));
    others.sort_unstable();
    rounds::sift(run, &rest, &others, |ranks| vec![None; ranks.len()]).map(Some)
}

/// The flat of the rows that are zero. It asks them one at a time, and adds those that are not zero to
/// `others`.
fn zero_flat(
    run: &mut EngineRun,
    rows: &[Linear],
    ranks: &[Rank],
    others: &mut Vec<Rank>,
) -> Flow<Option<Flat>> {
    let dimension = run.problem.dimension();
    let watch = run.watch.clone();
    Flat::through(rows, dimension, flat_allowance(run), &watch, |position| {
        if run.ask_rows(&[ranks[position]])? == [Sign::Zero] {
            return Ok(RowChoice::Take);
        }
        others.push(ranks[position]);
        // So many rows that are not zero are better served by cuts.
        Ok(if others.len() > 2 * dimension { RowChoice::Stop } else { RowChoice::Skip })
    })
}

/// Like [`zero_flat`], but each batch asks a whole basis, in the hope that all of it is zero.
fn zero_flat_in_batches(
    run: &mut EngineRun,
    rows: &[Linear],
    ranks: &[Rank],
    others: &mut Vec<Rank>,
) -> Flow<Option<Flat>> {
    /// The most bases to ask. A guess.
    const MAX_BATCHES: usize = 4;
    let dimension = run.problem.dimension();
    let watch = run.watch.clone();
    let allowance = flat_allowance(run);
    let mut signs = vec![None; rows.len()];
    for _ in 0..MAX_BATCHES {
        let mut basis = Vec::new();
        Flat::through(rows, dimension, allowance, &watch, |position| {
            if signs[position].is_none() {
                basis.push(position);
            }
            let may_be_zero = signs[position].is_none_or(|sign| sign == Sign::Zero);
            Ok::<_, Stop>(if may_be_zero { RowChoice::Take } else { RowChoice::Skip })
        })?;
        let asked: Vec<_> = basis.iter().map(|&position| ranks[position]).collect();
        let others_before = others.len();
        for (position, sign) in basis.into_iter().zip(run.ask_rows(&asked)?) {
            signs[position] = Some(sign);
            if sign != Sign::Zero {
                others.push(ranks[position]);
            }
        }
        if others.len() == others_before {
            break;
        }
    }
    let zeros =
        rows.iter().zip(signs).filter(|(_, sign)| *sign == Some(Sign::Zero)).map(|(row, _)| row.clone());
    Ok(Flat::through_all(&zeros.collect::<Vec<_>>(), dimension, allowance, &watch)?)
}
