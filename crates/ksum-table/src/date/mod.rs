//! Calendar days, and the ways in which people and programs write them.

mod clock;
mod day;
mod months;
mod written;

pub use day::Date;
pub(crate) use written::WrittenDate;
