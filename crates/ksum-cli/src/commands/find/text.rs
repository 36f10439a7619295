//! The result as text for people.

use std::io::{self, Write};

use ksum::{FindMode, Match};
use ksum_request::find::{FindSummary, Outcome, TableSearch};

use super::format::Format;
use super::table::MatchTable;
use crate::wording;

pub(super) struct Text<'a> {
    search: &'a TableSearch<'a>,
    table: MatchTable<'a>,
    solutions: u64,
}

impl<'a> Text<'a> {
    pub(super) fn new(search: &'a TableSearch<'a>) -> Self {
        Text { search, table: MatchTable::new(search), solutions: 0 }
    }

    fn write_nearest(&self, out: &mut dyn Write, found: &Match, is_proved: bool) -> io::Result<()> {
        writeln!(out, "{}:", self.search.nearest_heading(found, is_proved))?;
        self.table.write(out, found)
    }
}

impl Format for Text<'_> {
    fn listed_match(&mut self, out: &mut dyn Write, found: &Match) -> io::Result<()> {
        self.solutions += 1;
        if !self.table.is_one_line() {
            writeln!(out, "{}", self.search.heading(found, self.solutions))?;
        }
        self.table.write(out, found)
    }

    fn ending(&mut self, out: &mut dyn Write, outcome: &Outcome, summary: &FindSummary) -> io::Result<()> {
        match (&outcome.result.solution, self.search.search().mode()) {
            (Some(found), FindMode::Nearest) => self.write_nearest(out, found, outcome.result.complete)?,
            (Some(found), _) => {
                writeln!(out, "{}:", self.search.heading(found, 1))?;
                self.table.write(out, found)?;
            }
            (None, _) => {}
        }
        summary
            .sentences
            .iter()
            .try_for_each(|sentence| writeln!(out, "{}", wording::of_message(sentence)))?;
        summary.nearest.iter().try_for_each(|found| self.write_nearest(out, found, true))
    }
}
