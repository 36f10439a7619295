//! Decides which method searches which sizes, and how much work each may do.
//!
//! The `planner` cuts the sizes into stages and gives each the exhaustive method of least estimated cost.
//! The `budget` says which stages may run. A `pass` takes one query through its stages, and a `Scheduler`
//! holds what the passes over one question share. Heuristics run only through `guess`, which can return a
//! match and nothing else.

mod budget;
mod choice;
mod guess;
mod pass;
mod planner;
mod refusal;
mod scheduler;
mod scheme;

pub(crate) use choice::{Methods, gave_up, names};
pub(crate) use guess::first_into;
pub(crate) use planner::Goal;
pub(crate) use scheduler::{PassOptions, Scheduler};
