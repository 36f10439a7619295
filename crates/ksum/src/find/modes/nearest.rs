//! The nearest total.
//!
//! An improver first finds a good total, which bounds the distance. The proof is a series of searches with
//! a tolerance. The first tolerance should hold a few matches. If it holds none, it grows; if it holds too
//! many to list, it shrinks. So every exhaustive method serves, and one pass is usually enough. Where the
//! proof is out of reach, the improver gets the time instead.

use dashu_base::{Abs, DivRemEuclid};

use super::setup::{ending, is_refusal, with_grouping};
use super::smallest::{Smallest, unproved_size};
use crate::error::Error;
use crate::find::execute::Context;
use crate::find::model::cost::{HOPELESS, MILLISECOND};
use crate::find::model::{FindResult, Flow, Grouping, Halt, Question, Reduced, Side, Sums};
use crate::find::schedule::{Goal, Search};
use crate::message::{Message, MessageKind, Setting};
use crate::number::Integer;
use crate::number::integer::bit_length;

/// How many matches the first tolerance should hold, and how many are listed before it shrinks.
const EXPECTED_MATCHES: u64 = 8;
const MOST_LISTED: usize = 256;
/// The improver's first run gets this share of the proof's estimate, if that lies between these amounts.
const FIRST_RUN_SHARE: f64 = 1.0 / 32.0;
const SHORTEST_RUN: f64 = 0.5 * MILLISECOND;
const LONGEST_FIRST_RUN: f64 = 20.0 * MILLISECOND;
/// What the improver gets before a refusal.
const LAST_RUN: f64 = 500.0 * MILLISECOND;
/// A proof that should outlast the time limit gets this share of it, as estimates are often far too high.
const DOUBTFUL_PROOF_SHARE: f64 = 1.0 / 4.0;
/// Each shard does the whole of a search that takes less.
const WORTH_SHARDS: f64 = 20.0 * MILLISECOND;
/// A shard goes on with the whole search after so many tolerances that held none of its totals.
const EMPTY_ROUNDS_OF_A_SHARD: usize = 2;

/// The target in quarters of a unit. Rounding it to an odd quarter, unless it is a whole or half unit,
/// leaves all whole sums in the same order of distance.
struct Target {
    quarters: Integer,
    side: Side,
}

impl Target {
    fn new(question: &Question) -> Self {
        let target = &question.options.target;
        let (halves, rest) =
            (target.numerator() * &question.denominator * 2u8).div_rem_euclid(target.denominator());
        Target { quarters: halves * 2 + u8::from(!rest.is_zero()), side: question.options.side }
    }

    fn distance(&self, sum: &Integer) -> Integer {
        (sum * 4u8 - &self.quarters).abs()
    }

    /// The sums on an allowed side whose quarters lie from `low` to `high` above the target.
    fn between(&self, low: Integer, high: Integer) -> Sums {
        let low = if self.side == Side::AtLeast { low.max(Integer::ZERO) } else { low };
        let high = if self.side == Side::AtMost { high.min(Integer::ZERO) } else { high };
        (&self.quarters + low + 3u8) >> 2..=(&self.quarters + high) >> 2
    }

    fn within(&self, distance: &Integer) -> Sums {
        self.between(-distance, distance.clone())
    }

    fn allows(&self, sum: &Integer) -> bool {
        self.within(&self.distance(sum)).contains(sum)
    }
}

pub(crate) fn nearest(context: &Context, question: &Question) -> Result<FindResult, Error> {
    let target = Target::new(question);
    let plain = plain_candidate(question, &target);
    let ceiling = match &plain {
        Some(rows) => target.distance(&question.sum(rows)),
        None => {
            let sums = question.possible_sums();
            target.distance(sums.start()).max(target.distance(sums.end()))
        }
    };
    let (mut rows, mut is_smallest, mut warning) = (plain, false, None);
    let grouping = Grouping::new(question, &target.within(&ceiling), |_| true, context.resources);
    let outcome = grouping.and_then(|grouping| {
        let Some(grouping) = grouping else { return Ok(()) };
        with_grouping(context, question, grouping, |search| {
            let mut hunt = NearestSearch::new(&target, ceiling);
            let outcome = hunt.run(search);
            // It is at least as near as the plain candidate.
            rows = hunt.best.map(|best| search.reduced.first_rows(&best.picks)).or(rows.take());
            (is_smallest, warning) = (hunt.is_smallest, hunt.warning);
            outcome
        })
    });
    let solution = rows.map(|rows| question.to_match(rows));
    let gap = solution.as_ref().map(|found| &found.sum - &question.options.target);
    let result = ending(outcome).map_err(|error| match (error, solution.as_ref().zip(gap.as_ref())) {
        (Error::Refused(message), Some((found, gap))) => {
            let best =
                format!("the nearest total found is {} (gap {gap}), but to prove it nearest, ", found.sum);
            Error::from(message.prefixed(best).with_candidates([found.sum.to_string()]))
        }
        (error, _) => error,
    })?;
    let (complete, smallest) =
        (result.complete && warning.is_none(), (is_smallest && gap.is_some()).then_some(true));
    let found = gap.as_ref().is_some_and(|gap| gap.is_zero());
    Ok(FindResult { found, complete, solution, gap, smallest, warning, ..result })
}

/// Rows that make an allowed total, if some are plain to see. They bound the distance.
fn plain_candidate(question: &Question, target: &Target) -> Option<Vec<usize>> {
    let (size, is_allowed) = (*question.sizes.start(), |rows: &[usize]| target.allows(&question.sum(rows)));
    let usable =
        |row: usize| question.quantities.as_ref().map_or(1, |all| all[row].usable.min(size as u64) as usize);
    let mut rows: Vec<usize> = match &question.lists {
        _ if !question.others.is_empty() => return None,
        Some(lists) => lists.iter().map(|rows| rows[0] as usize).collect(),
        None if size == 1 => {
            // Only the two neighbours of the target need their distance worked out.
            let (floor, mut below, mut above) = (&target.quarters >> 2usize, None, None);
            for (sum, row) in
                (0..question.len()).filter(|&row| usable(row) > 0).map(|row| (question.sum(&[row]), row))
            {
                match sum <= floor {
                    true if below.as_ref().is_none_or(|(best, _)| sum > *best) => below = Some((sum, row)),
                    false if above.as_ref().is_none_or(|(best, _)| sum < *best) => above = Some((sum, row)),
                    _ => {}
                }
            }
            let allowed =
                below.into_iter().chain(above).map(|(_, row)| row).filter(|&row| is_allowed(&[row]));
            vec![allowed.min_by_key(|&row| target.distance(&question.sum(&[row])))?]
        }
        None if size > question.len() => return None,
        None => {
            (0..question.len()).flat_map(|row| std::iter::repeat_n(row, usable(row))).take(size).collect()
        }
    };
    rows.sort_unstable();
    Some(rows).filter(|rows| rows.len() == size && is_allowed(rows))
}

/// Orders as the answer does: by distance, then size, then sum.
struct Candidate {
    rank: (Integer, usize, Integer),
    picks: Vec<u32>,
}

struct NearestSearch<'a> {
    target: &'a Target,
    best: Option<Candidate>,
    /// No total is nearer than `floor`, and none that is farther than `ceiling` matters.
    floor: Integer,
    ceiling: Integer,
    /// Whether `best` is proved to win all ties.
    is_smallest: bool,
    warning: Option<Message>,
    /// Whether the improver has been given the time that a proof would not have enough of.
    has_run_long: bool,
}

impl<'a> NearestSearch<'a> {
    fn new(target: &'a Target, ceiling: Integer) -> Self {
        NearestSearch {
            target,
            best: None,
            floor: Integer::ZERO,
            ceiling,
            is_smallest: false,
            warning: None,
            has_run_long: false,
        }
    }

    fn run(&mut self, search: &mut Search) -> Flow {
        let (context, reduced) = (search.context, search.reduced);
        if search.can_only_guess() {
            return self.by_improver_alone(search);
        }
        let unit = reduced.unit() * 4;
        let spacing = reduced.query(&self.target.within(&unit)).map(|query| search.spread.spacing(&query));
        let sides = if self.target.side == Side::Either { 2 } else { 1 };
        let mut tolerance = spacing.unwrap_or_default() * &unit * (EXPECTED_MATCHES / sides);
        if let Some((_, shards)) = context.options.true_shard() {
            tolerance *= shards;
            search.shard_for(&self.target.within((&tolerance).min(&self.ceiling).max(&unit)));
        }
        match self.narrow(search, tolerance) {
            Err(halt) if is_refusal(&halt) => {
                self.improve(search, LAST_RUN)?;
                if !self.is_nearest(reduced) {
                    return Err(halt);
                }
            }
            outcome => outcome?,
        }
        self.break_ties(search)
    }

    fn by_improver_alone(&mut self, search: &mut Search) -> Flow {
        self.improve(search, if search.context.time_limit.is_some() { f64::INFINITY } else { LAST_RUN })?;
        if !(search.context.options.any && self.is_nearest(search.reduced)) {
            let warning = Message::of(
                MessageKind::NotProved,
                "a nearer or smaller choice may exist, as this method proves nothing",
            );
            self.warning = Some(warning.with_remedy("for a proof, leave out", Setting::named("method")));
        }
        Ok(())
    }

    fn improve(&mut self, search: &mut Search, work: f64) -> Flow {
        let (reduced, sums) = (search.reduced, self.target.within(&self.ceiling));
        if self.is_nearest(reduced) || search.context.options.is_hint {
            return Ok(());
        }
        let aim = (&self.target.quarters + 2u8) >> 2usize;
        let outcome = search.improve(&sums, &aim, work, &mut |picks| {
            self.offer(reduced, picks);
            !self.is_nearest(reduced)
        });
        if outcome? { Ok(()) } else { search.within(work, |search| self.improve_by_guesses(search)) }
    }

    /// Where no improver applies, heuristics look for a match within ever smaller tolerances.
    fn improve_by_guesses(&mut self, search: &mut Search) -> Flow {
        let reduced = search.reduced;
        while !self.is_nearest(reduced) {
            let tolerance = &self.ceiling >> usize::from(self.best.is_some());
            let mut found = None;
            search.guess(&self.target.within(&tolerance), &mut |picks| {
                found.replace(picks.to_vec()).is_some()
            })?;
            let Some(picks) = found else { break };
            self.offer(reduced, &picks);
        }
        Ok(())
    }

    /// Whether it has a total, and none can be nearer.
    fn is_nearest(&self, reduced: &Reduced) -> bool {
        let none_nearer = || reduced.query(&self.target.within(&(&self.ceiling - 1))).is_none();
        self.best.is_some() && (self.floor >= self.ceiling || none_nearer())
    }

    /// Keeps the picks if they are the best so far.
    fn offer(&mut self, reduced: &Reduced, picks: &[u32]) {
        let sum = reduced.callers_sum(picks);
        let rank = (self.target.distance(&sum), picks.len(), sum);
        if self.best.as_ref().is_none_or(|best| rank < best.rank) {
            self.ceiling = rank.0.clone();
            self.best = Some(Candidate { rank, picks: picks.to_vec() });
        }
    }

    /// Raises the floor and lowers the ceiling until they meet.
    fn narrow(&mut self, search: &mut Search, mut tolerance: Integer) -> Flow {
        let shards = search.context.options.true_shard().map_or(1.0, |(_, shards)| shards as f64);
        let (mut growth, mut just_below, mut empty_rounds, mut has_improved) = (4, false, 0, false);
        while self.floor < self.ceiling {
            tolerance = tolerance.clamp(self.floor.clone(), &self.ceiling - 1);
            // Each round has its own estimate: residues may rule out every size at one tolerance only.
            let whole = search.outlook(&self.target.within(&tolerance), Goal::List(MOST_LISTED as f64));
            // A shard's own nearest total may be far harder to find than that of the whole, which serves too.
            search.keeps_to_shard =
                whole > WORTH_SHARDS && (empty_rounds < EMPTY_ROUNDS_OF_A_SHARD || whole > HOPELESS);
            let outlook = if search.keeps_to_shard { whole / shards } else { whole };
            if FIRST_RUN_SHARE * outlook >= SHORTEST_RUN && !std::mem::replace(&mut has_improved, true) {
                self.improve(search, LONGEST_FIRST_RUN.min(FIRST_RUN_SHARE * outlook))?;
                continue;
            }
            let Some(listed_all) = self.round(search, &tolerance, outlook)? else { continue };
            if listed_all && self.ceiling <= tolerance {
                (self.floor, self.is_smallest) = (self.ceiling.clone(), true);
            } else if listed_all {
                self.floor = &tolerance + 1;
                empty_rounds += usize::from(search.keeps_to_shard);
            }
            // Trying just below the best ends the search when many totals tie; halving bounds the steps.
            just_below = !listed_all && !just_below;
            tolerance = match listed_all {
                true if self.best.is_none() => &self.floor << growth,
                true => middle(&self.floor, &self.ceiling).min(&self.floor << growth),
                false if just_below => self.ceiling.clone(),
                false => middle(&self.floor, &self.ceiling),
            };
            growth = (2 * growth).min(bit_length(&self.ceiling));
        }
        Ok(())
    }

    /// Lists the totals within the tolerance, and says whether it saw them all. If that should outlast the
    /// caller's limit, it gets only a share of the limit. When that is used up, the improver has its long run
    /// instead, and the result is `None`.
    fn round(&mut self, search: &mut Search, tolerance: &Integer, outlook: f64) -> Flow<Option<bool>> {
        let context = search.context;
        let reach =
            context.time_limit.map(|time| time * context.threads.count() as f64).or(context.work_limit);
        // A hint is of no use without its proof.
        let is_doubtful = Some(outlook) > reach && !context.options.is_hint && !self.has_run_long;
        let Some(limit) = context.time_limit.or(context.work_limit).filter(|_| is_doubtful) else {
            return self.list_within(search, tolerance).map(Some);
        };
        let share = DOUBTFUL_PROOF_SHARE * limit;
        match search.within(share - context.work_done(), |search| self.list_within(search, tolerance)) {
            Err(Halt::OverBudget) => self.has_run_long = true,
            outcome => return outcome.map(Some),
        }
        // A proof that is not far out of reach may still come in time.
        let work = if Some(DOUBTFUL_PROOF_SHARE * outlook) < reach { share } else { f64::INFINITY };
        self.improve(search, work).map(|()| None)
    }

    /// Whether it saw every match. An exact hit ends it, so heuristics may look for that.
    fn list_within(&mut self, search: &mut Search, tolerance: &Integer) -> Flow<bool> {
        let (reduced, sums, mut listed) = (search.reduced, self.target.within(tolerance), 0);
        let goal = if tolerance.is_zero() { Goal::Any } else { Goal::List(MOST_LISTED as f64) };
        let outcome = search.run(&sums, reduced.sizes.clone(), goal, &mut |picks, _| {
            self.offer(reduced, picks);
            listed += 1;
            if self.ceiling.is_zero() || listed == MOST_LISTED { Err(Halt::Enough) } else { Ok(()) }
        });
        match outcome {
            Err(Halt::Enough) => Ok(false),
            other => other.map(|()| true),
        }
    }

    /// Settles the ties among the totals at the ceiling, when none is nearer. If that is hopeless, the total
    /// in hand stands, with a warning.
    fn break_ties(&mut self, search: &mut Search) -> Flow {
        let (reduced, any) = (search.reduced, search.context.options.any);
        let offsets = [-&self.ceiling, self.ceiling.clone()];
        for offset in offsets.into_iter().take(if self.ceiling.is_zero() { 1 } else { 2 }) {
            if self.is_smallest || any && self.best.is_some() {
                return Ok(());
            }
            let sums = self.target.between(offset.clone(), offset);
            // Among totals of one size the lower wins, and that was searched first.
            let most = self.best.as_ref().map_or(*reduced.sizes.end(), |best| {
                best.picks.len() - usize::from(best.rank.2 <= *sums.start())
            });
            search.has_match = self.best.is_some();
            search.may_refuse |= search.has_match;
            let mut smallest = Smallest::default();
            let outcome = smallest.search(search, &sums, most, if any { Goal::Any } else { Goal::Smallest });
            smallest.picks.iter().for_each(|picks| self.offer(reduced, picks));
            match outcome.as_ref().err().and_then(unproved_size).filter(|_| self.best.is_some()) {
                Some(warning) => self.warning = Some(warning),
                None => outcome?,
            }
        }
        self.is_smallest = !any && self.warning.is_none();
        Ok(())
    }
}

/// Halves the number of bits first, as distances may have thousands.
fn middle(low: &Integer, high: &Integer) -> Integer {
    match (bit_length(low), bit_length(high)) {
        (few, many) if many > few + 2 => Integer::ONE << ((few + many) / 2),
        _ => (low + high) >> 1,
    }
}
