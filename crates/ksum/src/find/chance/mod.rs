//! How many matches to expect: from an unrelated target, to tell whether a match is luck, and from this one.
//!
//! For each size, the number of sums near the target is estimated from the spread of the `amounts`: on a
//! `grid` where that is cheap, and otherwise by a `saddlepoint` approximation. Round amounts crowd into few
//! of the possible totals, and `roundness` corrects for that. These are estimates, and decide no answer. The constants
//! in these modules are guesses, unless they say how they follow.

mod amounts;
mod grid;
mod roundness;
mod saddlepoint;

use std::cmp::Reverse;

use self::amounts::{Amounts, Counted};
use super::model::sample::sum_over;
use super::model::{FindMode, FindOptions, Halt, Question, Resources, Subtable, TargetSide, Values};
use crate::error::Error;
use crate::limits::Limits;

/// The largest estimate. It keeps sums of estimates finite.
const MOST: f64 = 1e300;
/// At most twice this many subtables are estimated one by one. A guess.
const ESTIMATED_SUBTABLES: usize = 100;

/// How many matches of at most `size` values an unrelated target of about this size would have.
///
/// Such a target would match as well with a chance of about 1 − exp(−result). It is as round as the real
/// target, and has the same tolerance. Matches that differ only in rows of zero, or in which of several
/// equal values they take, count once, because they add no chance. The result is at most 1e300, and `None`
/// for several columns or for over 64 lists or coefficients. The shard and the time limit are ignored.
///
/// ```
/// use ksum::{FindOptions, Values, find_chance};
///
/// let cents: Vec<i64> = (1..=200).map(|row| 1000 + row * row * row * 7919 % 500_000).collect();
/// let amounts = Values::decimals(&cents, 2);
/// let options = FindOptions::new().target(3000);
/// assert!(find_chance(amounts, &options, 1)?.unwrap() < 0.01); // One row that matches is no accident.
/// assert!(find_chance(amounts, &options, 5)?.unwrap() > 10.0); // Five rows match any total.
/// # Ok::<(), ksum::Error>(())
/// ```
///
/// # Errors
///
/// Those of a search for options without a meaning.
pub fn find_chance<'a>(
    values: impl Into<Values<'a>>,
    options: &FindOptions,
    size: usize,
) -> Result<Option<f64>, Error> {
    estimate(values.into(), options, Counted::Totals, size)
}

/// About how many matches [`find_count`](crate::find_count) would count, from a few milliseconds of work.
///
/// Expect the right order of magnitude where there are many. The result is at most 1e300, and `None` where
/// that of [`find_chance`] is.
pub fn find_rough_count<'a>(
    values: impl Into<Values<'a>>,
    options: &FindOptions,
) -> Result<Option<f64>, Error> {
    let counted = if options.distinct { Counted::Multisets } else { Counted::Rows };
    estimate(values.into(), options, counted, usize::MAX)
}

/// The number of matches of at most `most` values.
fn estimate(
    values: Values,
    options: &FindOptions,
    counted: Counted,
    most: usize,
) -> Result<Option<f64>, Error> {
    let resources = Resources { watch: &Limits::new().start(), memory: options.limits.memory_budget() };
    // The mode in which these options have a meaning.
    let mode = match (options.side, options.limit) {
        (TargetSide::Either, None) => FindMode::First,
        (TargetSide::Either, Some(_)) => FindMode::All,
        _ => FindMode::Nearest,
    };
    let of_table =
        |values: Values, options: &FindOptions| match Question::new(values, options, mode, resources) {
            Ok(question) => Ok(Amounts::new(&question, counted, most).as_ref().map(of_all_sizes)),
            Err(Halt::Failed(error)) => Err(*error),
            Err(_) => Ok(None),
        };
    if options.by.is_none() {
        return of_table(values, options);
    }

    options.checked_sizes(mode)?;
    options.check_lengths(values.len())?;
    let mut subtables = Subtable::rows_of_each(options);
    // The largest subtables weigh most, so each is estimated. The middle one of a run stands for the others.
    subtables.sort_by_key(|rows| Reverse(rows.len()));
    let (largest, rest) = subtables.split_at(subtables.len().min(ESTIMATED_SUBTABLES));
    let run_length = rest.len().div_ceil(ESTIMATED_SUBTABLES).max(1);
    let mut total = 0.0;
    for run in largest.chunks(1).chain(rest.chunks(run_length)) {
        let middle = Subtable::new(values, options, &run[run.len() / 2]);
        let Some(matches) = of_table(middle.values(), &middle.options)? else { return Ok(None) };
        total += run.len() as f64 * matches;
    }
    Ok(Some(total.min(MOST)))
}

fn of_all_sizes(amounts: &Amounts) -> f64 {
    if amounts.sizes.is_empty() {
        return 0.0;
    }
    rounded(sum_over(&amounts.sizes, |size| of_size(amounts, size)))
}

fn of_size(amounts: &Amounts, size: usize) -> f64 {
    let Some(near) = amounts.near_target(size) else { return 0.0 };
    let smooth = grid::matches(&near).unwrap_or_else(|| saddlepoint::matches(&near));
    // `min` also turns the NaN of an overflow into a number.
    smooth.min(MOST) * amounts.roundness.factor(size, near.blur)
}

/// Three digits are more than an estimate is good for, and hide how the systems' logarithms differ.
fn rounded(estimate: f64) -> f64 {
    format!("{:.2e}", estimate.min(MOST)).parse().expect("a float")
}
