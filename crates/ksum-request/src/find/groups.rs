//! A search whose matches stay within one group of rows: a call of the library for each group.
//!
//! A shard takes whole groups, so that a match's shard does not depend on what the other groups hold.

use std::collections::HashSet;
use std::fmt::{self, Write};
use std::ops::ControlFlow;
use std::time::Duration;

use ksum::{Error, FindResult, Integer, Match, Number, Searcher, ShardId, Stop};

use super::columns::Columns;
use super::question::{Mode, Question};
use super::search::{EachMatch, Search};

/// The work that each open group gets in each pass. The cheap passes come first because a small match in
/// one group spares all the others their larger sizes. The last pass is for groups that were refused
/// before such a match was known.
const PASSES: [Option<Duration>; 4] =
    [Some(Duration::from_millis(10)), Some(Duration::from_millis(300)), None, None];

pub(super) struct Group {
    /// Its rows in the whole table, ascending.
    rows: Vec<usize>,
    pub(super) columns: Columns<'static>,
}

impl Group {
    fn in_whole_table(&self, mut found: Match) -> Match {
        found.indices.iter_mut().for_each(|index| *index = self.rows[*index]);
        found
    }
}

/// The groups that may hold a match, in order of their numbers. `None` if the search has no groups.
pub(super) fn split(search: &Search) -> Option<Vec<Group>> {
    let (columns, mut members) = (&search.columns, Vec::<Vec<usize>>::new());
    for (row, &group) in columns.groups.as_deref()?.iter().enumerate() {
        members.resize_with(members.len().max(group + 1), Vec::new);
        members[group].push(row);
    }
    let list_count = columns.list_count();
    let has_every_list = |rows: &Vec<usize>| {
        let present = |lists: &[usize]| rows.iter().map(|&row| lists[row]).collect::<HashSet<_>>().len();
        columns.lists.as_deref().map(present) == list_count
    };
    let groups = members.into_iter().filter(has_every_list);
    Some(groups.map(|rows| Group { columns: columns.select(&rows), rows }).collect())
}

/// Runs the search, within each group if it has groups.
pub(super) fn run(search: &Search, searcher: &Searcher, each: EachMatch) -> Result<FindResult, Error> {
    let Some(groups) = split(search) else { return search.call(searcher, None, each) };
    let (part, parts) = search.question.shard.unwrap_or((1, 1));
    let own = (0..).zip(&groups).filter(|(number, _)| number % parts == part - 1);
    let groups: Vec<&Group> = own.map(|(_, group)| group).collect();
    let question = Question { shard: None, ..search.question.clone() };
    let mut run = GroupRun { search, searcher, question, total: FindResult::default() };
    match search.question.mode() {
        Mode::All | Mode::Count => run.add_up(&groups, each)?,
        Mode::First | Mode::Nearest => run.find_best(groups)?,
    }
    run.total.shard = search.question.shard.map(|_| ShardId::new(part, parts, scheme(search, parts)));
    Ok(run.total)
}

struct GroupRun<'a> {
    search: &'a Search<'a>,
    searcher: &'a Searcher,
    /// What each group is asked.
    question: Question,
    total: FindResult,
}

impl GroupRun<'_> {
    fn call(
        &mut self,
        group: &Group,
        question: Question,
        work_limit: Option<Duration>,
        each: EachMatch,
    ) -> Result<FindResult, Error> {
        let part = self.search.part(question, group.columns.borrowed());
        let mut result =
            part.call(self.searcher, work_limit, &mut |found| each(group.in_whole_table(found)))?;
        result.solution = result.solution.map(|found| group.in_whole_table(found));
        for method in &result.methods {
            if !self.total.methods.contains(method) {
                self.total.methods.push(method.clone());
            }
        }
        Ok(result)
    }

    /// Lists or counts the matches of every group.
    fn add_up(&mut self, groups: &[&Group], each: EachMatch) -> Result<(), Error> {
        let (mut count, mut listed) = (Integer::ZERO, 0);
        for group in groups {
            let limit = self.question.limit.map(|limit| limit - listed);
            if limit == Some(0) {
                return Ok(());
            }
            let result =
                self.call(group, Question { limit, ..self.question.clone() }, None, &mut |found| {
                    listed += 1;
                    each(found)
                })?;
            self.total.found |= result.found;
            self.total.stop = result.stop;
            match result.count {
                Some(in_group) => count += in_group,
                None => return Ok(()),
            }
        }
        (self.total.complete, self.total.count) = (true, Some(count));
        Ok(())
    }

    /// The smallest match, or the nearest total, of any group.
    fn find_best(&mut self, mut open: Vec<&Group>) -> Result<(), Error> {
        let (mut refusal, mut best_before_pass) = (None, None);
        'passes: for (pass, work_limit) in PASSES.into_iter().enumerate() {
            if pass == PASSES.len() - 1 && self.total.solution == best_before_pass {
                break;
            }
            best_before_pass = self.total.solution.clone();
            for group in std::mem::take(&mut open) {
                let Some(question) = self.question_to_improve(pass == 0) else { continue };
                match self.call(group, question, work_limit, &mut |_| ControlFlow::Continue(())) {
                    Ok(result) => {
                        open.extend((!result.complete).then_some(group));
                        result.solution.into_iter().for_each(|found| self.offer(found));
                        self.total.stop =
                            result.stop.filter(|&stop| stop != Stop::Work || work_limit.is_none());
                        if self.total.stop.is_some() {
                            break 'passes;
                        }
                    }
                    Err(Error::Refused(message)) => {
                        refusal = Some(Error::from(message.prefixed("in one of the groups, ")));
                        open.push(group);
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        if self.question_to_improve(false).is_none() {
            (open, self.total.stop) = (Vec::new(), None);
        }
        let total = &mut self.total;
        total.complete = open.is_empty() && total.stop.is_none();
        total.smallest = (total.complete && total.solution.is_some() && !self.question.any).then_some(true);
        refusal.filter(|_| !total.found && !total.complete && total.stop.is_none()).map_or(Ok(()), Err)
    }

    /// What to ask the next group, or `None` if no answer could beat the best so far.
    fn question_to_improve(&self, is_cheap_pass: bool) -> Option<Question> {
        let Some(best) = self.total.solution.as_ref().filter(|_| self.total.found) else {
            return Some(self.question.clone());
        };
        // A match of the same size is better only if it is nearer to the target, which is worth a short look.
        let may_tie = is_cheap_pass && best.sum != self.question.aim();
        let most = best.size() - usize::from(!may_tie);
        let fixed_size = self.search.fixed_size();
        let least = fixed_size.unwrap_or(*self.question.size_range().start());
        let sizes = fixed_size.is_none().then_some(least..=most);
        (least <= most && !self.question.any).then(|| Question { sizes, ..self.question.for_one_match() })
    }

    fn offer(&mut self, found: Match) {
        let (aim, is_nearest) = (self.question.aim(), self.question.mode() == Mode::Nearest);
        let rank = |candidate: &Match| {
            let distance = (&candidate.sum - &aim).abs();
            let first = if is_nearest { distance.clone() } else { Number::ZERO };
            (first, candidate.size(), distance, candidate.sum.clone())
        };
        if self.total.solution.as_ref().is_none_or(|best| rank(&found) < rank(best)) {
            self.total.found = !is_nearest || found.sum == aim;
            self.total.gap = is_nearest.then(|| &found.sum - &aim);
            self.total.solution = Some(found);
        }
    }
}

/// Equal for the shards of one question about the same data.
fn scheme(search: &Search, parts: u64) -> String {
    let Question { tolerance, sizes, coefficients, also, distinct, reuse, .. } = &search.question;
    let question = (search.question.aim(), tolerance, sizes, coefficients, also, distinct, reuse);
    let Columns { amounts, others, quantities, lists, groups } = &search.columns;
    let mut hash = Fnv1a(0xcbf2_9ce4_8422_2325);
    write!(hash, "{parts}{question:?}{quantities:?}{lists:?}{groups:?}").expect("hashing cannot fail");
    for number in others.iter().chain([amounts]).flat_map(|column| column.iter()) {
        write!(hash, "{number},").expect("hashing cannot fail");
    }
    format!("groups-{:016x}", hash.0)
}

/// A hash that is the same on every machine, which the standard one does not promise.
struct Fnv1a(u64);

impl Write for Fnv1a {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 =
            text.bytes().fold(self.0, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
        Ok(())
    }
}
