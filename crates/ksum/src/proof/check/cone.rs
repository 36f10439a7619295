//! Checks a cone step: adds up each sum of facts exactly, and spreads the signs along the ordered pairs.

use std::collections::BTreeMap;

use super::checker::{Checker, wrong};
use crate::error::{Error, Stop};
use crate::form::Linear;
use crate::limits::Watch;
use crate::number::{Integer, Sign};
use crate::problem::{Rank, Sum};
use crate::proof::cone::{ConeStep, Fact, PairSum, RowSum, rise, sign_of_sum};

/// The least time to try the swaps of one row. A rough estimate.
const SECONDS_PER_ROW: f64 = 5e-7;

/// For each variable i, the variables j for which the sign of x\[j\] − x\[i\] is proved.
type Rises = BTreeMap<usize, BTreeMap<usize, Sign>>;

pub(super) fn check(checker: &mut Checker, step: &ConeStep) -> Result<(), Error> {
    for fact in &step.facts {
        checker.assume(&fact.form, fact.sign)?;
    }
    let proved = |RowSum { rank, sum }: &RowSum| {
        let sign = sign_shown(checker, &step.facts, sum, checker.row(*rank)?)?;
        let fault = || wrong(format_args!("the sum for row {} fails", checker.row_name(*rank)));
        Ok((*rank, sign.ok_or_else(fault)?))
    };
    let results: Vec<Result<_, Error>> = checker.threads.map(&step.rows, proved);
    let seeds = results.into_iter().collect::<Result<Vec<_>, _>>()?;
    if step.pairs.is_empty() && step.chains.is_empty() {
        for (rank, sign) in seeds {
            checker.settle(rank, sign)?;
        }
        return Ok(());
    }
    let sum = checker
        .problem
        .sum()
        .ok_or_else(|| wrong("only k-SUM and k-LDT with one k and one base have swaps"))?;
    let rises = prove_rises(checker, step)?;
    // A byte for each row's sign, and eight for its place in a stack that may have doubled.
    if sum.tuples.count() > checker.memory / 17 {
        return Err(Stop::Memory.into());
    }
    checker.admit(SECONDS_PER_ROW * sum.tuples.count() as f64)?;
    let signs = spread(sum, seeds, &rises, &checker.watch)?;
    checker.sift(|ranks| ranks.iter().map(|&rank| signs[rank as usize]).collect())
}

/// The sign of `target`, if `sum` makes a positive multiple of it from parts of which no two are opposed.
fn sign_shown(
    checker: &Checker,
    facts: &[Fact],
    sum: &Linear,
    target: Linear,
) -> Result<Option<Sign>, Error> {
    let mut total = BTreeMap::<usize, Integer>::new();
    let mut sign = Some(Sign::Zero);
    // Each thread holds one total, whose entries are about as wide as a multiplier and a coefficient.
    let room = checker.memory / checker.threads.count() as u64;
    let multiplier_bytes = sum.bits() as u64 / 8;
    for (index, multiplier) in sum.terms() {
        let fact = facts.get(*index).ok_or_else(|| wrong(format_args!("there is no fact {index}")))?;
        sign = sign.and_then(|sign| sign_of_sum(sign, fact.sign * Sign::of(multiplier)));
        checker.watch.check()?;
        for (coordinate, coefficient) in fact.form.terms() {
            *total.entry(*coordinate).or_default() += multiplier * coefficient;
            if (total.len() as u64).saturating_mul(multiplier_bytes) > room {
                return Err(Stop::Memory.into());
            }
        }
    }
    if sign.is_none() || Linear::new(total).reduced() != target.reduced() {
        return Ok(None);
    }
    Ok(sign)
}

fn prove_rises(checker: &Checker, step: &ConeStep) -> Result<Rises, Error> {
    let mut rises = Rises::new();
    let note = |rises: &mut Rises, from: usize, to: usize, sign: Option<Sign>| {
        let sign = sign.ok_or_else(|| wrong(format_args!("nothing orders the variables {from} and {to}")))?;
        rises.entry(from).or_default().insert(to, sign);
        rises.entry(to).or_default().insert(from, -sign);
        Ok::<_, Error>(())
    };
    for PairSum { from, to, sum } in &step.pairs {
        if *from.max(to) >= checker.problem.variables() {
            return Err(wrong(format_args!("there is no variable {}", from.max(to))));
        }
        note(&mut rises, *from, *to, sign_shown(checker, &step.facts, sum, rise(*from, *to))?)?;
    }
    for &[from, through, to] in &step.chains {
        let known = |from, to| rises.get(&from)?.get(&to).copied();
        let sign = known(from, through).zip(known(through, to)).and_then(|(a, b)| sign_of_sum(a, b));
        note(&mut rises, from, to, sign)?;
    }
    Ok(rises)
}

/// The sign of each row that swaps reach from the seeds, by rank. Each row is visited once.
fn spread(
    sum: &Sum,
    seeds: Vec<(Rank, Sign)>,
    rises: &Rises,
    watch: &Watch,
) -> Result<Vec<Option<Sign>>, Stop> {
    let mut signs = vec![None; sum.tuples.count() as usize];
    let mut stack = Vec::new();
    let mut tuple = Vec::new();
    for (rank, sign) in seeds {
        if signs[rank as usize].replace(sign).is_none() {
            stack.push(rank);
        }
    }
    while let Some(rank) = stack.pop() {
        watch.check()?;
        let own = signs[rank as usize];
        tuple.clear();
        tuple.extend(sum.tuples.tuple(rank));
        for (place, variable) in tuple.iter().enumerate() {
            if place % 16 == 15 {
                watch.check()?;
            }
            let slope = Sign::of(&sum.coefficients[place]);
            for (&to, &rise) in rises.get(variable).into_iter().flatten() {
                if let Some(sign) = own.and_then(|own| sign_of_sum(own, slope * rise))
                    && let Some(next) = replaced(sum, &tuple, place, to)
                    && signs[next as usize].is_none()
                {
                    signs[next as usize] = Some(sign);
                    stack.push(next);
                }
            }
        }
    }
    Ok(signs)
}

/// The row whose terms are those of `tuple` with the variable at `place` replaced by `to`, if there is one.
fn replaced(sum: &Sum, tuple: &[usize], place: usize, to: usize) -> Option<Rank> {
    let mut terms: Vec<_> = tuple.iter().copied().zip(&sum.coefficients).collect();
    terms[place].0 = to;
    terms.sort_by_key(|term| term.0);
    if !terms.iter().map(|term| term.1).eq(&sum.coefficients) {
        return None;
    }
    sum.tuples.rank(&terms.iter().map(|term| term.0).collect::<Vec<_>>())
}
