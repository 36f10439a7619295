//! What ksum needs from the operating system: outside oracles, answer logs, and files that are
//! written whole or not at all.

mod draft;
mod log;
mod process;
mod single;
mod whole_file;

pub use log::{AnswerLog, LogOptions, LogSource, LoggedOracle, RecordedAnswers};
pub use process::ProcessOracle;
pub use single::only_sign;
pub use whole_file::WholeFile;
