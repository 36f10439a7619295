//! Weighs all the explanations of one party's payments against each other.
//!
//! The payments go through a [`Beam`] in date order. What counts as the oldest open items depends on what
//! the earlier payments took, so runs are sought afresh under each hypothesis. The order of payments on one
//! day is unknown, so every order is followed if they are few, and some likely orders if they are many.
//!
//! The widths and the bounds here are guesses that trade time against the share of right matches.

use ksum::Stop;
use rustc_hash::FxHashMap;

use super::candidates::{Candidate, CandidateFinder};
use super::item_set::ItemSet;
use super::open::OpenItems;
use super::priors::MAX_SKIPS;
use super::runs::RunSearch;
use crate::beam::{Beam, Hypothesis, Move, key_of};
use crate::context::RunContext;
use crate::luck::log_add;

/// The most hypotheses that go on after a step,
const MAX_BEAM_WIDTH: usize = 48;
/// and the fewest, where many items are open.
const MIN_BEAM_WIDTH: usize = 3;
/// The open items of all hypotheses together that one step may look at.
const ITEMS_PER_STEP: usize = 20_000;
/// The same for all the steps of a party. It narrows the beam of a party with over 100 payments.
const ITEMS_PER_PARTY: usize = 100 * ITEMS_PER_STEP;
/// The memory that one candidate takes with its edges in the beam, in bytes: roughly, by their fields.
const BYTES_PER_CANDIDATE: u64 = 512;
/// The candidates may take one part in this many of the memory budget. The records need the rest.
const BUDGET_PARTS: u64 = 4;
/// Runs with several skips take long to find, and are sought under only this many of the best hypotheses.
const THOROUGH_HYPOTHESES: usize = 12;
/// Every order of this many payments on one day is followed.
const ALL_ORDERS: usize = 4;
/// With more payments than this on one day, runs with skips do not help to choose their order.
const ORDER_BY_SKIPPING_RUNS: usize = 64;

/// What the other payments make of a candidate can raise its odds against luck by at most this factor. They
/// favour any candidate that takes the items which they skip, although an unexplained payment may have.
const INDIRECT_EVIDENCE: f64 = 10.0;

/// A payment that is, or may be, from this party.
pub(super) struct Member {
    pub(super) payment: usize,
    /// The logarithm of the weight of its paying none of this party's items. `None` if it is settled.
    pub(super) absent: Option<f64>,
}

/// A bit for each of the party's items that is paid, then one for each member that is a later part of a
/// split.
#[derive(Clone)]
struct Used(Vec<u64>);

impl Used {
    fn has(&self, bit: usize) -> bool {
        self.0[bit / 64] >> (bit % 64) & 1 == 1
    }

    /// The first bit that is not set, from `bit` on.
    fn next_clear(&self, mut bit: usize) -> usize {
        while let Some(word) = self.0.get(bit / 64) {
            let set = (word >> (bit % 64)).trailing_ones() as usize;
            if bit % 64 + set < 64 {
                return bit + set;
            }
            bit += set;
        }
        bit
    }

    fn add(&mut self, bit: usize) {
        self.0[bit / 64] |= 1 << (bit % 64);
    }
}

type Layer = Vec<Hypothesis<Used>>;

/// A choice in the beam is a member's position, for its absence, or the number of members plus a
/// candidate's position.
pub(super) struct PartySearch<'a> {
    finder: &'a CandidateFinder<'a>,
    /// By ascending payment.
    members: &'a [Member],
    candidates: Vec<Candidate>,
    /// Finds a candidate by its member and its items. `None` for a set that the rules do not allow.
    known: FxHashMap<(usize, ItemSet), Option<usize>>,
    /// For each member, the candidates that are tried under every hypothesis.
    standing: Vec<Vec<usize>>,
    is_done: Vec<bool>,
    /// For each member, how many more candidates the memory budget allows before runs may skip only one item.
    room: Vec<u64>,
    /// For each candidate, the logarithm of its best odds against its payments' being unexplained.
    own_odds: FxHashMap<usize, f64>,
}

/// The logarithms of the probabilities that a search gives.
pub(super) struct Weighed {
    /// For each member that was reached, that it pays none of this party's items.
    pub(super) absent: Vec<Option<f64>>,
    pub(super) candidates: Vec<(Candidate, f64)>,
    pub(super) stop: Option<Stop>,
}

impl<'a> PartySearch<'a> {
    pub(super) fn new(finder: &'a CandidateFinder<'a>, members: &'a [Member], memory_budget: u64) -> Self {
        let bytes = memory_budget / BUDGET_PARTS / members.len() as u64;
        PartySearch {
            finder,
            members,
            candidates: Vec::new(),
            known: FxHashMap::default(),
            standing: vec![Vec::new(); members.len()],
            is_done: vec![false; members.len()],
            room: vec![bytes / BYTES_PER_CANDIDATE; members.len()],
            own_odds: FxHashMap::default(),
        }
    }

    /// Adds a candidate that is tried under every hypothesis.
    pub(super) fn add(&mut self, candidate: Candidate) {
        let members: Vec<usize> = candidate.payments.iter().map(|&payment| self.member(payment)).collect();
        if candidate.adds_up && members.len() == 1 {
            let key = (members[0], candidate.items.clone());
            if self.known.contains_key(&key) {
                return;
            }
            self.known.insert(key, Some(self.candidates.len()));
        }
        members.iter().for_each(|&member| self.standing[member].push(self.candidates.len()));
        self.candidates.push(candidate);
    }

    /// If the run must stop, the payments up to then are weighed.
    pub(super) fn weigh(mut self, run: &mut RunContext) -> Weighed {
        let (accounts, items) = (self.finder.accounts, self.items());
        let mut used = Used(vec![0; (items.len() + self.members.len()).div_ceil(64)]);
        items
            .clone()
            .filter(|&item| self.finder.is_paid_outside[item])
            .for_each(|item| used.add(item - items.start));
        let (mut beam, mut layer) = Beam::start(used);
        let day_of = |member: usize| accounts.payments[self.members[member].payment].record.day;
        let positions: Vec<usize> = (0..self.members.len()).collect();
        let days: Vec<&[usize]> = positions.chunk_by(|&a, &b| day_of(a) == day_of(b)).collect();
        let mut reached = 0;
        let mut stop = None;
        for day in days {
            let next = match day.len() {
                ..=ALL_ORDERS => self.follow_all_orders(&mut beam, &layer, day, run),
                _ => self.follow_likely_orders(&mut beam, &layer, day, run),
            };
            day.iter().for_each(|&member| self.is_done[member] = true);
            match next {
                Ok(next) => {
                    layer = next;
                    reached += day.len();
                }
                Err(cause) => {
                    stop = Some(cause);
                    break;
                }
            }
        }
        let mut probabilities = beam.probabilities(&layer, self.members.len() + self.candidates.len());
        for (choice, odds) in self.own_odds {
            let (odds, probability) =
                (odds + INDIRECT_EVIDENCE.ln(), &mut probabilities[self.members.len() + choice]);
            *probability = probability.min(odds - log_add(odds, 0.0));
        }
        let candidates =
            self.candidates.into_iter().zip(probabilities.split_off(self.members.len())).collect();
        let absent =
            probabilities.into_iter().enumerate().map(|(member, it)| (member < reached).then_some(it));
        Weighed { absent: absent.collect(), candidates, stop }
    }

    /// Has a layer for each set of the day's payments that may have come first.
    fn follow_all_orders(
        &mut self,
        beam: &mut Beam,
        start: &Layer,
        day: &[usize],
        run: &mut RunContext,
    ) -> Result<Layer, Stop> {
        let mut layers: Vec<Layer> = vec![start.clone()];
        for done in 1..1usize << day.len() {
            let mut moves = Vec::new();
            let mut width = MAX_BEAM_WIDTH;
            for last in (0..day.len()).filter(|last| done >> last & 1 == 1) {
                run.check()?;
                day.iter().enumerate().for_each(|(at, &member)| self.is_done[member] = done >> at & 1 == 1);
                width = self.add_moves(day[last], &layers[done ^ 1 << last], &mut moves);
            }
            let next = beam.step(&moves, width, |used, choice| self.apply(used, choice));
            layers.push(next);
        }
        day.iter().try_for_each(|_| run.advance())?;
        Ok(layers.pop().expect("a day has a payment"))
    }

    fn follow_likely_orders(
        &mut self,
        beam: &mut Beam,
        start: &Layer,
        day: &[usize],
        run: &mut RunContext,
    ) -> Result<Layer, Stop> {
        // Ties fall both ways, so that payments which could change places keep that doubt.
        let backwards: Vec<usize> = day.iter().rev().copied().collect();
        let mut orders = vec![
            self.likely_order(&start[0].state, day, run)?,
            self.likely_order(&start[0].state, &backwards, run)?,
        ];
        orders.dedup();
        let mut ends = Vec::new();
        for (number, order) in orders.iter().enumerate() {
            day.iter().for_each(|&member| self.is_done[member] = false);
            let mut layer = start.clone();
            for &member in order {
                if number == 0 {
                    run.advance()?
                } else {
                    run.check()?
                }
                self.is_done[member] = true;
                let mut moves = Vec::new();
                let width = self.add_moves(member, &layer, &mut moves);
                layer = beam.step(&moves, width, |used, choice| self.apply(used, choice));
            }
            ends.extend(layer);
        }
        let moves: Vec<_> =
            ends.iter().map(|from| Move { from, choice: None, weight: 0.0, change: 0 }).collect();
        Ok(beam.step(&moves, ends.len().min(MAX_BEAM_WIDTH), |used, _| used.clone()))
    }

    /// Again and again, puts next the payment that best makes a run of the oldest items still open.
    fn likely_order(&mut self, start: &Used, day: &[usize], run: &RunContext) -> Result<Vec<usize>, Stop> {
        let mut used = start.clone();
        let mut waiting = day.to_vec();
        let mut order = Vec::new();
        while waiting.len() > 1 {
            let mut runs = self.best_runs(&waiting, &used, 0, run)?;
            if runs.is_empty() && waiting.len() <= ORDER_BY_SKIPPING_RUNS {
                runs = self.best_runs(&waiting, &used, MAX_SKIPS, run)?;
                // With skips, almost any payout fits. The right one leaves a run without skips for another.
                for (gain, member, choice) in &mut runs {
                    let others: Vec<usize> = waiting.iter().copied().filter(|it| it != member).collect();
                    let next = self.best_runs(&others, &self.apply(&used, Some(*choice)), 0, run)?;
                    *gain += next.iter().map(|it| it.0).fold(0.0, log_add);
                }
            }
            let best = runs.into_iter().reduce(|best, next| if next.0 > best.0 { next } else { best });
            let Some((_, member, choice)) = best else { break };
            used = self.apply(&used, Some(choice));
            waiting.retain(|&it| it != member);
            order.push(member);
        }
        Ok([order, waiting].concat())
    }

    /// For each of `members` that can pay a run with at most `skips`: the logarithm of the best such run's
    /// odds against luck, the member, and that choice.
    fn best_runs(
        &mut self,
        members: &[usize],
        used: &Used,
        skips: usize,
        run: &RunContext,
    ) -> Result<Vec<(f64, usize, u32)>, Stop> {
        let CandidateFinder { accounts, priors, is_reserved, .. } = *self.finder;
        let open = self.open(members[0], used);
        let search = RunSearch::new(accounts, &open, is_reserved);
        let mut runs = Vec::new();
        for &member in members {
            run.check()?;
            let mut choices = self.standing[member].clone();
            if self.members[member].absent.is_some() {
                choices.retain(|_| skips > 0);
                self.add_runs(member, &mut choices, |payment, each| search.oldest(payment, skips, each));
            }
            let gain = |choice: usize| {
                let candidate =
                    Some(&self.candidates[choice]).filter(|it| it.adds_up && self.is_free(it, used))?;
                let reading = open
                    .best_reading(accounts, priors, &candidate.items.listed())
                    .filter(|it| it.skips <= skips)?;
                let gain = reading.weight - accounts.chance_of(self.members[member].payment).ln();
                Some((gain, member, (self.members.len() + choice) as u32))
            };
            runs.extend(choices.into_iter().filter_map(gain).max_by(|a, b| a.0.total_cmp(&b.0)));
        }
        Ok(runs)
    }

    /// Adds the ways in which `member` can extend each hypothesis, and gives the width for the next layer.
    fn add_moves<'h>(&mut self, member: usize, layer: &'h Layer, moves: &mut Vec<Move<'h, Used>>) -> usize {
        let CandidateFinder { accounts, priors, is_reserved, .. } = *self.finder;
        let absent = self.members[member].absent;
        let mut shared = self.standing[member].clone();
        let mut width = MAX_BEAM_WIDTH;
        for (rank, from) in layer.iter().enumerate() {
            if from.state.has(self.member_bit(member)) {
                moves.push(Move { from, choice: None, weight: 0.0, change: 0 });
                continue;
            }
            let open = self.open(member, &from.state);
            width = (ITEMS_PER_STEP.min(ITEMS_PER_PARTY / self.members.len()) / open.all.len().max(1))
                .clamp(MIN_BEAM_WIDTH, MAX_BEAM_WIDTH);
            let mut choices = Vec::new();
            if let Some(weight) = absent {
                moves.push(Move { from, choice: Some(member as u32), weight, change: 0 });
                let search = RunSearch::new(accounts, &open, is_reserved);
                // These hardly depend on the hypothesis, and take the longest to find.
                if rank <= width / 16 {
                    self.add_runs(member, &mut shared, |payment, each| search.anywhere(payment, each));
                }
                let skips = if rank < THOROUGH_HYPOTHESES && self.room[member] > 0 { MAX_SKIPS } else { 1 };
                self.add_runs(member, &mut choices, |payment, each| search.oldest(payment, skips, each));
            }
            choices.extend(&shared);
            choices.sort_unstable();
            choices.dedup();
            let first_move = moves.len();
            let mut unexplained = absent.unwrap_or(f64::NEG_INFINITY);
            for choice in choices {
                let candidate = &self.candidates[choice];
                let items = candidate.items.listed();
                let others = candidate.payments.iter().map(|&it| self.member(it)).filter(|&it| it != member);
                let is_early = others.clone().all(|other| !self.is_done[other]);
                let weight = if !candidate.adds_up && !self.is_free(candidate, &from.state) {
                    candidate.weight + open.scattered_weight(priors, candidate.choices)
                } else if is_early && self.is_free(candidate, &from.state) {
                    candidate.weight + open.weight(accounts, priors, &items, candidate.choices)
                } else {
                    continue;
                };
                unexplained = if candidate.adds_up { unexplained } else { log_add(unexplained, weight) };
                let mut change = 0;
                self.for_each_bit(candidate, |bit| change ^= key_of(bit));
                moves.push(Move { from, choice: Some((self.members.len() + choice) as u32), weight, change });
            }
            for next in moves[first_move..].iter().filter(|_| absent.is_some()) {
                let choice = next.choice.map_or(0, |choice| choice as usize - self.members.len());
                let others = self.candidates[choice]
                    .payments
                    .iter()
                    .map(|&it| self.member(it))
                    .filter(|&it| it != member);
                let odds = next.weight
                    - unexplained
                    - others.filter_map(|other| self.members[other].absent).sum::<f64>();
                self.own_odds.entry(choice).and_modify(|best| *best = best.max(odds)).or_insert(odds);
            }
        }
        width
    }

    /// Adds to `choices` the candidates for the runs that `search` finds.
    fn add_runs(
        &mut self,
        member: usize,
        choices: &mut Vec<usize>,
        search: impl FnOnce(usize, &mut dyn FnMut(Vec<usize>)),
    ) {
        let payment = self.members[member].payment;
        search(payment, &mut |items| {
            let choice = self.known.entry((member, ItemSet::new(&items))).or_insert_with(|| {
                self.room[member] = self.room[member].saturating_sub(1);
                self.candidates.push(self.finder.candidate(payment, items)?);
                Some(self.candidates.len() - 1)
            });
            choices.extend(*choice);
        });
    }

    fn apply(&self, used: &Used, choice: Option<u32>) -> Used {
        let mut used = used.clone();
        if let Some(candidate) = choice.and_then(|choice| (choice as usize).checked_sub(self.members.len())) {
            self.for_each_bit(&self.candidates[candidate], |bit| used.add(bit));
        }
        used
    }

    /// Calls `each` with the bits of what the candidate uses up.
    fn for_each_bit(&self, candidate: &Candidate, mut each: impl FnMut(usize)) {
        let first = self.items().start;
        if candidate.adds_up {
            candidate.items.listed().iter().for_each(|item| each(item - first));
        }
        self.bits_of_parts(candidate).for_each(each);
    }

    /// The bits of the candidate's payments, if they are the parts of one item.
    fn bits_of_parts(&self, candidate: &Candidate) -> impl Iterator<Item = usize> {
        let parts = if candidate.payments.len() > 1 { &candidate.payments[..] } else { &[] };
        parts.iter().map(|&payment| self.member_bit(self.member(payment)))
    }

    fn is_free(&self, candidate: &Candidate, used: &Used) -> bool {
        let first = self.items().start;
        candidate.items.listed().iter().all(|item| !used.has(item - first))
            && self.bits_of_parts(candidate).all(|bit| !used.has(bit))
    }

    fn open(&self, member: usize, used: &Used) -> OpenItems {
        let first = self.items().start;
        OpenItems::new(self.finder.accounts, self.members[member].payment, self.finder.party, |item| {
            first + used.next_clear(item - first)
        })
    }

    fn items(&self) -> std::ops::Range<usize> {
        self.finder.accounts.parties[self.finder.party].items.clone()
    }

    fn member(&self, payment: usize) -> usize {
        self.members.partition_point(|member| member.payment < payment)
    }

    fn member_bit(&self, member: usize) -> usize {
        self.items().len() + member
    }
}
