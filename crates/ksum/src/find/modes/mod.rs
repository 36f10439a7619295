//! What a search gives: one match, all of them, their number, or the nearest total. Each mode runs one or
//! more passes of a `Scheduler`, and turns what they found and proved into a result.

mod all;
mod count;
mod first;
mod nearest;
mod setup;
mod smallest;

pub(crate) use all::all;
pub(crate) use count::count;
pub(crate) use first::{first, stages};
pub(crate) use nearest::nearest;
pub(crate) use setup::ending;
