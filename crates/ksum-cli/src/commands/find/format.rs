//! What the two forms of output, JSON and text for people, have in common.

use std::io::{self, Write};

use ksum::Match;
use ksum_request::find::{FindSummary, Outcome};

/// One way to show a search.
pub(super) trait Format {
    /// Shows one match of a listing, as soon as it is found.
    fn listed_match(&mut self, out: &mut dyn Write, found: &Match) -> io::Result<()>;

    /// Shows the rest, however the search ended.
    fn ending(&mut self, out: &mut dyn Write, outcome: &Outcome, summary: &FindSummary) -> io::Result<()>;
}
