//! The decision trees. An engine learns of the numbers only by asking its [`Run`].

mod attempts;
mod auto;
mod balance;
mod blocks;
mod comparisons;
mod decision;
mod direct;
mod greedy;
mod halves;
mod inference;
mod isotropic;
mod options;
mod prism;
mod rounds;
mod run;
mod simplex;
mod two_pointers;
mod zoom;

pub use decision::{DecideProgress, Decision, Round};
pub use options::{DecideOptions, Engine, Walls};

use crate::error::Error;
use crate::message::{Message, MessageKind, Setting};
use crate::oracle::{ErrorModel, Oracle};
use crate::problem::Problem;
use crate::threads::Threads;
use run::{Flow, Run};

/// Decides which of the problem's hyperplanes the oracle's point lies on, from few questions.
///
/// A limit that ends the run early is no error: see [`Decision::stop`].
///
/// ```
/// use ksum::{DecideOptions, KnownValues, Number, Problem, decide};
///
/// let values = [8, -25, 4, 10, -10, -7, 2, -3].map(Number::from);
/// let problem = Problem::k_sum(values.len(), 3, 0)?;
/// let decision = decide(&problem, &mut KnownValues::new(&values)?, &DecideOptions::new().all())?;
/// assert!(decision.complete);
/// assert_eq!(decision.solutions().collect::<Vec<_>>(), [[0, 4, 6], [3, 5, 7]]);
/// # Ok::<(), ksum::Error>(())
/// ```
pub fn decide(
    problem: &Problem,
    oracle: &mut dyn Oracle,
    options: &DecideOptions,
) -> Result<Decision, Error> {
    options.run(problem, oracle).map_err(|error| match error {
        Error::Refused(_) => error.into_plain(),
        _ => error,
    })
}

impl DecideOptions {
    /// Like [`decide`], but a problem that is too large for the engine is [`Error::Refused`], which has the
    /// estimate as data, and not [`Error::TooLarge`].
    pub fn run(&self, problem: &Problem, oracle: &mut dyn Oracle) -> Result<Decision, Error> {
        run_checked(problem, oracle, self)
    }
}

fn run_checked(
    problem: &Problem,
    oracle: &mut dyn Oracle,
    options: &DecideOptions,
) -> Result<Decision, Error> {
    check_request(problem, oracle, options)?;
    balance::check(problem, options)?;
    let threads = Threads::new(&options.limits)?;
    let Some(model) = ErrorModel::new(options.error_rate, options.risk)? else {
        let mut run = Run::new(problem, oracle, options, &threads);
        let outcome = run_engine(&mut run);
        return run.finish(outcome);
    };
    let proving = options.clone().with_proof();
    let mut decision =
        attempts::decide(Run::with_votes(problem, oracle, &proving, &threads, model), run_engine)?;
    decision.proof.take_if(|_| !options.proof);
    Ok(decision)
}

fn run_engine(run: &mut Run) -> Flow<()> {
    let engine = match run.options.engine {
        Engine::Auto => auto::decide,
        Engine::Isotropic => isotropic::decide,
        Engine::Prism => prism::decide,
        Engine::Simplex => simplex::decide,
        Engine::Zoom => zoom::decide,
        Engine::Comparisons => comparisons::decide,
        Engine::Blocks => blocks::decide,
        Engine::Halves => halves::decide,
        Engine::Greedy => greedy::decide,
        Engine::Direct => direct::decide,
    };
    if run.problem.hyperplane_count() == 0 { Ok(()) } else { engine(run) }
}

fn check_request(problem: &Problem, oracle: &dyn Oracle, options: &DecideOptions) -> Result<(), Error> {
    let n = problem.variables();
    let fault = match oracle.variables() {
        Some(values) if values != n => {
            format!("the problem has {n} variables, but there are {values} values")
        }
        _ if options.signs && problem.k().is_some() => "a position vector needs explicit hyperplanes".into(),
        _ if options.sample == Some(0) => "a sample needs at least one row".into(),
        _ if options.balance && !problem.has_rational_coefficients() => {
            let message =
                Message::of(MessageKind::Conflict, "irrational coefficients cannot be combined with ");
            return Err(Error::from(message.then_setting(Setting::on("balance"))));
        }
        _ => return Ok(()),
    };
    Err(Error::of(MessageKind::Invalid, fault))
}
