//! Lattice reduction, for exact totals of values that are wide for their number.
//!
//! The number of copies taken from each group is an unknown, and the matches are the points of a shifted
//! lattice that lie in a cube. Several exact columns arrive packed into one, and need no code of their own.
//!
//! `feed` builds a `basis` of that lattice, and `bkz` improves it. As a heuristic, the method then makes one
//! `attempt` after another, each of which searches a `tree` within the bounds of `pruning`. As an exhaustive
//! method it runs the `complete` search, whose bounds a `certificate` proves. `forecast` gives the planner the
//! work beforehand, and `estimate` gives it for a basis in hand.

mod attempt;
mod basis;
mod bkz;
mod certificate;
mod complete;
mod estimate;
mod feed;
mod forecast;
mod meter;
mod pruning;
#[cfg(test)]
mod tests;
mod tree;
mod vectors;

use std::cell::RefCell;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::attempt::{attempt, free_rows};
use self::basis::Basis;
use self::complete::{CompleteSearch, prepare};
use self::feed::{Equation, lattice_of};
use self::forecast::{Forecast, thread_bytes};
use self::meter::Meter;
use super::method::{Abilities, Exhaustive, GaveUp, Heuristic, Job, Method, Plan, Task};
use crate::find::execute::{Runner, Sink};
use crate::find::model::cost::{MILLISECOND, SECOND};
use crate::find::model::{Flow, Halt};
use crate::find::policy::{HOPELESS, OVERRUN_FACTOR};
use crate::number::Integer;

/// A complete search that is shorter than this goes ahead, whatever its forecast was. A guess.
const WORTH_REPLANNING: f64 = 10.0 * MILLISECOND;
/// A complete search is split into about one task for so much work, up to so many. Guesses.
const TASK_WORK: f64 = MILLISECOND;
const MOST_TASKS: f64 = 512.0;
/// The first attempt gets this much work times n³, the second twice as much, the third three times, and so on.
const ATTEMPT_WORK: f64 = 100.0;
/// No time limit is long enough for so many.
const MOST_ATTEMPTS: f64 = 1e6;
/// A shorter heuristic search stays on one thread, where its budget is kept exactly. A guess.
const WORTH_THREADS: f64 = SECOND;
/// A heuristic search that should take longer leaves the time to methods that may be lucky. A guess.
const LONGEST_FIRST_WORK: f64 = 100.0 * HOPELESS;

pub(crate) struct Lattice;

impl Method for Lattice {
    fn name(&self) -> &'static str {
        "lattice"
    }

    fn abilities(&self) -> Abilities {
        Abilities {
            quantities: true,
            conditions: true,
            needs: "an exact target, and at most 256 different values of at least half as many bits",
            ..Abilities::PLAIN
        }
    }
}

impl Exhaustive for Lattice {
    fn plans(&self, task: &Task) -> Vec<Plan> {
        // It follows any shard rule and gains from none, so the rules are chosen for the other methods.
        if task.sharing.is_some_and(|sharing| sharing.rule.is_none()) {
            return Vec::new();
        }
        let Some(forecast) = Forecast::new(task) else { return Vec::new() };
        let cost = forecast.complete_work() * task.query.correction();
        if !cost.is_finite() {
            return Vec::new();
        }
        let plan = Plan::new(cost, move |job, runner| search_completely(job, cost, runner));
        vec![plan.mixing_sizes(task.size().is_none()).tentative()]
    }
}

impl Heuristic for Lattice {
    fn cost(&self, task: &Task) -> Option<f64> {
        let cost = Forecast::new(task)?.first_work();
        if cost <= LONGEST_FIRST_WORK { Some(cost) } else { None }
    }

    fn finds_rare_matches(&self) -> bool {
        true
    }

    fn run(&self, job: &Job, runner: &mut Runner) -> Flow<GaveUp> {
        let basis = runner.alone(|sink| {
            metered(job, sink, |meter, emit| {
                let Some(mut basis) = reduced_lattice(job, meter)? else { return Ok(None) };
                attempt_number(0, job, &mut basis, meter, emit)?;
                Ok(Some(basis))
            })
        })?;
        let Some(basis) = basis else { return Ok(GaveUp) };
        // Threads would overrun a budget at different points in each run, so a count of attempts replaces it.
        let left = (runner.budget - runner.spent).max(0.0);
        let attempts = (2.0 * left / attempt_work(&basis)).sqrt().min(MOST_ATTEMPTS) as usize;
        if left >= WORTH_THREADS && runner.context.work_limit.is_none() {
            runner.budget = f64::INFINITY;
            runner.may_use_threads = true;
        }
        runner.spread(attempts, most_threads(job), |task, (), sink| {
            metered(job, sink, |meter, emit| {
                match attempt_number(task + 1, job, &mut basis.clone(), meter, emit) {
                    // Doubles were too short for this order of the vectors, but may do for the next.
                    Err(Halt::Replan(_)) => Ok(()),
                    outcome => outcome,
                }
            })
        })?;
        Ok(GaveUp)
    }
}

fn attempt_work(basis: &Basis) -> f64 {
    let n = basis.len() as f64;
    ATTEMPT_WORK * n * n * n
}

fn attempt_number(number: usize, job: &Job, basis: &mut Basis, meter: &mut Meter, emit: Emit) -> Flow {
    let until = meter.spent + attempt_work(basis) * (number + 1) as f64;
    // Even the first depends on the seed, so that a second run finds other matches.
    let mut random = ChaCha8Rng::seed_from_u64(job.seed);
    random.set_stream(number as u64);
    basis.shuffle(free_rows(basis), &mut random, meter)?;
    let accept = |counts: &[u32]| {
        picks_of(job, counts).is_some_and(|picks| job.query.reduced.meets_conditions(&picks))
    };
    match attempt(basis, until, meter, &accept)? {
        Some(counts) => emit(&counts),
        None => Ok(()),
    }
}

/// Ends with `Halt::Replan`, before any match, if the real lattice needs far more than the planned `cost`.
fn search_completely(job: &Job, cost: f64, runner: &mut Runner) -> Flow {
    let prepared = runner.alone(|sink| {
        metered(job, sink, |meter, _| {
            let Some(mut basis) = reduced_lattice(job, meter)? else { return Ok(None) };
            let work = prepare(&mut basis, cost, meter)?;
            if work > OVERRUN_FACTOR * cost + WORTH_REPLANNING {
                return Err(Halt::Replan(work / cost));
            }
            let search = CompleteSearch::new(basis, meter)?;
            let branches = search.branches((work / TASK_WORK).min(MOST_TASKS) as usize, meter)?;
            Ok(Some((search, branches)))
        })
    })?;
    let Some((search, branches)) = prepared else { return Ok(()) };
    runner.spread(branches.len(), most_threads(job), |task, (), sink| {
        metered(job, sink, |meter, emit| search.search(&branches[task], meter, emit))
    })
}

fn most_threads(job: &Job) -> usize {
    // One thread's share is left for what all have in common.
    ((job.memory / thread_bytes(job.query.items().groups().len())) as usize).max(2) - 1
}

/// `None` proves that nothing matches.
fn reduced_lattice(job: &Job, meter: &mut Meter) -> Flow<Option<Basis>> {
    let groups = job.query.items().groups();
    let mut equations = Vec::new();
    if job.sizes.start() == job.sizes.end() {
        let factors = vec![Integer::ONE; groups.len()];
        equations.push(Equation { factors, total: Integer::from(*job.sizes.start()) });
    }
    let factors = groups.iter().map(|group| job.query.reduced.term(0, group.positions().start)).collect();
    equations.push(Equation { factors, total: job.query.low.clone() });
    let limits: Vec<u32> = groups.iter().map(|group| group.positions().len() as u32).collect();
    lattice_of(&equations, &limits, job.level, meter)
}

/// The picks that take so many copies of each group, if they are a match. This adds them up exactly.
fn picks_of(job: &Job, counts: &[u32]) -> Option<Vec<u32>> {
    if !job.sizes.contains(&counts.iter().map(|&count| count as usize).sum()) {
        return None;
    }
    let mut picks = Vec::new();
    for (group, &count) in job.query.items().groups().iter().zip(counts).rev() {
        picks.extend(group.positions().rev().take(count as usize).map(|position| position as u32));
    }
    if job.query.accepts(&picks) { Some(picks) } else { None }
}

/// Takes the copies of each group, and passes them on if they are a match.
type Emit<'a> = &'a mut dyn FnMut(&[u32]) -> Flow;

/// Lets `work` both spend and emit through one sink.
fn metered<T>(job: &Job, sink: &mut Sink, work: impl FnOnce(&mut Meter, Emit) -> Flow<T>) -> Flow<T> {
    let sink = RefCell::new(sink);
    let mut report = |work| sink.borrow_mut().spend(work);
    let mut meter = Meter::new(&mut report);
    let result = work(&mut meter, &mut |counts| {
        let mut sink = sink.borrow_mut();
        sink.spend(5 * counts.iter().map(|&count| count as usize).sum::<usize>())?;
        picks_of(job, counts).map_or(Ok(()), |picks| sink.emit(&picks))
    })?;
    meter.flush()?;
    Ok(result)
}
