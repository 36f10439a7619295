//! Why a part of a search returns before its end.

use crate::error::{Error, Stop};

#[derive(Debug)]
pub(crate) enum Halt {
    /// Whoever takes the matches wants no more.
    Enough,
    /// A budget of work ran out.
    OverBudget,
    /// A method ran far past its estimate, and is now expected to take this much work.
    Overrun(f64),
    /// Before it delivered or counted a match, a tentative plan found that it needs this many times its cost.
    Replan(f64),
    Stopped(Stop),
    Failed(Box<Error>),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stopped(stop)
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Halt::Failed(Box::new(error))
    }
}

pub(crate) type Flow<T = ()> = Result<T, Halt>;

/// Hears of work that was done, and fails if the search must stop.
pub(crate) type Spend<'a> = &'a mut dyn FnMut(usize) -> Flow;
