//! `find`: which rows make a total?
//!
//! A [`Search`] is a [`Question`] and the [`Columns`] that it is asked of. Python builds those two from its
//! arguments. The command and the page have text and a table instead, so they start from a [`FindRequest`],
//! which gives a [`TableSearch`]: a search that also knows how to describe and save its result.
//!
//! | module | job |
//! | --- | --- |
//! | `question`, `columns` | the options and the data, and the rules about which options go together |
//! | `search` | one call of the library |
//! | `groups`, `run`, `outcome` | one call for each group; the whole run; its JSON fields and warnings |
//! | `shards` | merges the results of shards that ran elsewhere |
//! | `request`, `table_search` | options as people type them, and columns by name |
//! | `luck`, `notices`, `rivals`, `hints`, `verdict` | sentences for people, and the short searches behind them |
//! | `saved`, `report` | the output file, and the whole result for the page |

mod columns;
mod groups;
mod hints;
mod luck;
mod notices;
mod outcome;
mod question;
mod report;
mod request;
mod rivals;
mod run;
mod saved;
mod search;
mod shards;
mod table_search;
mod verdict;

pub use columns::{Amounts, Columns};
pub use notices::LongSearchNotice;
pub use outcome::Outcome;
pub use question::{ColumnTarget, Mode, Question, Tolerance};
pub use report::{FindReport, Solution};
pub use request::FindRequest;
pub use saved::SavedMatches;
pub use search::Search;
pub use shards::ShardMerger;
pub use table_search::TableSearch;
pub use verdict::Verdict;
