//! The only way to learn of the numbers: asking for the sign of a linear form.
//!
//! A question passes three layers on its way from an engine to the user's [`Oracle`]. The [`Asker`] puts it
//! in the user's variables, and answers it from memory if it can. If answers may be wrong, [`Votes`] repeats
//! it until one sign is far enough ahead. The [`Connection`] sends it, and counts what that costs.

mod asker;
mod connection;
mod interface;
mod known;
mod memory;
mod votes;

pub(crate) use asker::Asker;
pub(crate) use connection::{Connection, Cost};
pub use interface::Oracle;
pub use known::KnownValues;
pub(crate) use memory::{Key, QuestionMap};
pub(crate) use votes::{DEFAULT_RISK, ErrorModel, Votes};
