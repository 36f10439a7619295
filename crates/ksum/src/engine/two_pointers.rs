//! The textbook k-SUM algorithm: sort the variables, and for each choice of the k − 2 smallest terms, move
//! two pointers towards each other over the rest.
//!
//! It asks about n^(k−1) questions, but each compares two variables or is one of the problem's own rows.
//! `auto` uses it for a balance when k is even and the problem is too large for the comparisons engine.

use super::rounds;
use super::run::{EngineRun, Flow};
use crate::cell::sort::sort;
use crate::form::Linear;
use crate::number::Sign;
use crate::problem::{Problem, Rank, Tuples};
use crate::proof::cone::{ConeStep, Fact, PairSum, RowSum, rise};
use crate::proof::step::Step;

/// The most walks whose questions share a batch. A guess.
const MAX_WALKS: usize = 1 << 12;
/// The time to build and ask one question, with an oracle that answers at once. A rough estimate.
const SECONDS_PER_QUESTION: f64 = 2e-6;
/// A fact and its row's sum in the proof, for each term of a row and two more. A rough estimate.
const PROOF_BYTES_PER_TERM: f64 = 64.0;

/// The most questions that it asks, or infinity unless the problem is k-SUM with k from 2 to n.
pub(super) fn expected_questions(problem: &Problem) -> f64 {
    let Some(sum) = problem.sum() else { return f64::INFINITY };
    if !(2..=sum.n).contains(&sum.k) || !sum.coefficients.iter().all(|factor| factor.is_one()) {
        return f64::INFINITY;
    }
    let steps = problem.hyperplane_count() as f64 * sum.k as f64 / sum.n as f64;
    steps + sum.n as f64 * f64::from(sum.n.ilog2())
}

/// The last two of a tuple's places in the sorted order are the pointers.
type Walk = Vec<usize>;

/// The problem must have finite [`expected_questions`].
pub(super) fn decide(run: &mut EngineRun) -> Flow<()> {
    let problem = run.problem;
    let sum = problem.sum().expect("the problem is k-SUM");
    let n = sum.n;
    let k = sum.k;
    let questions = expected_questions(problem);
    let bytes = if run.options.proof { PROOF_BYTES_PER_TERM * (k + 2) as f64 * questions } else { 0.0 };
    run.admit(bytes, SECONDS_PER_QUESTION * questions)?;

    let groups = sort(n, |a, b| rise(b, a), rounds::economy(run), &mut |forms| run.ask(forms))?;
    let variables = groups.concat();
    // For each place in the sorted order, the first place with the same value.
    let mut first_equal = Vec::with_capacity(n);
    for group in &groups {
        first_equal.resize(first_equal.len() + group.len(), first_equal.len());
    }
    let rank = |walk: &Walk| -> Rank {
        let mut tuple: Vec<_> = walk.iter().map(|&place| variables[place]).collect();
        tuple.sort_unstable();
        sum.tuples.rank(&tuple).expect("the places differ")
    };

    let mut step = ConeStep { facts: Vec::new(), rows: Vec::new(), pairs: Vec::new(), chains: Vec::new() };
    for place in 1..n {
        let from = variables[place - 1];
        let to = variables[place];
        step.pairs.push(PairSum { from, to, sum: Linear::coordinate(step.facts.len()) });
        let sign = if first_equal[place] == place { Sign::Positive } else { Sign::Zero };
        step.facts.push(Fact { form: rise(from, to), sign });
    }
    let prefixes = Tuples::new(n - 2, k - 2).expect("fewer than the rows");
    let start = |number: Rank| {
        let mut walk: Walk = prefixes.tuple(number).collect();
        walk.extend([walk.last().map_or(0, |last| last + 1), n - 1]);
        walk
    };
    let mut waiting = (0..prefixes.count()).map(start);
    let mut walks = Vec::<Walk>::new();
    loop {
        walks.extend(waiting.by_ref().take(MAX_WALKS - walks.len()));
        if walks.is_empty() {
            run.record(|| Step::Cone(step));
            return Ok(());
        }
        let ranks: Vec<_> = walks.iter().map(rank).collect();
        let rows: Vec<_> = ranks.iter().map(|&rank| problem.row(rank)).collect();
        let signs = run.ask(&rows)?;
        for ((walk, own), (form, sign)) in walks.iter_mut().zip(ranks).zip(rows.into_iter().zip(signs)) {
            if run.options.proof {
                step.rows.push(RowSum { rank: own, sum: Linear::coordinate(step.facts.len()) });
                step.facts.push(Fact { form, sign });
            }
            let low = walk[k - 2];
            let high = walk[k - 1];
            if sign == Sign::Zero {
                for equal in first_equal[high].max(low + 1)..=high {
                    walk[k - 1] = equal;
                    run.settle(rank(walk), Sign::Zero)?;
                }
            }
            // Every other row of the pointer that moves on is further from zero, or is one of those zeros.
            if sign == Sign::Positive { walk[k - 1] -= 1 } else { walk[k - 2] += 1 }
        }
        walks.retain(|walk| walk[k - 2] < walk[k - 1]);
    }
}
