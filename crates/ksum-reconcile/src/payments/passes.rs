//! The passes over all parties. After each, the surest matches are settled, which shrinks the pools, and the
//! priors are learned again from the matches so far.
//!
//! A payment that may be from several parties is weighed in each. There, its explanations in the other
//! parties add to the weight of its being absent.
//!
//! The numbers of passes and the thresholds here are guesses that trade time against the share of matches.

use std::collections::BTreeMap;

use ksum::Stop;

use super::accounts::Accounts;
use super::candidates::{Candidate, CandidateFinder, SearchCache, foreign_weight};
use super::objections::objections;
use super::party::{Member, PartySearch};
use super::plain_pairs::plain_pairs;
use super::priors::{Pattern, Priors, Unexplained};
use super::reasons::Explainer;
use super::shortlist::{self, MAX_PARTIES};
use crate::context::RunContext;
use crate::luck::log_add;
use crate::names::Payer;
use crate::select::{Proposal, SETTLED, Selection};

/// Passes beyond [`LEAST_PASSES`] are made only if the last settled this share of the payments.
const WORTH_A_PASS: f64 = 0.015;
const PASSES: usize = 6;
/// The first pass has no subset searches, and the third is the first to have learned from them.
const LEAST_PASSES: usize = 3;
/// A payment's proposals are kept, the most probable first, until they have this many items in all. Only long
/// runs reach it, and it leaves each of them room for its alternatives.
const ITEMS_PER_PAYMENT: usize = 4000;
const LEAST_PROPOSALS: usize = 4;
/// A proposal less probable than this is forgotten.
const NEGLIGIBLE: f64 = 1e-5;
/// A party is not worth weighing if its explanations have less than this share of the weight of an unrelated
/// amount,
const LEAST_SHARE_OF_LUCK: f64 = 0.03;
/// or less than this share of the best party's. Both are guesses.
const LEAST_SHARE_OF_BEST: f64 = 2e-4;
/// With credit notes, many items can make a small payment, so untried sets keep this share of their weight.
const LEAST_CHANCE_OF_FITTING: f64 = 0.05;
/// Sets with a deduction are searched less far, which leaves about this share more untried.
const UNTRIED_DEDUCTIONS: f64 = 0.1;
/// No explanation is taken to be surer than 1 in e to this power.
const LOG_CERTAIN: f64 = 60.0;

/// What is known of a payment in one party.
#[derive(Clone)]
struct Claim {
    /// The logarithm of the weight of all its explanations there.
    weight: f64,
    /// The logarithm of the total weight against which that party's probabilities were worked out.
    total: f64,
    /// The size up to which all sets were tried, or `None` if they all were.
    searched: Option<usize>,
}

pub(super) struct PaymentPasses<'a> {
    accounts: &'a Accounts<'a>,
    priors: Priors,
    /// The matches that were settled before the first pass. No pass follows them.
    plain_pairs: Vec<Proposal>,
    /// For each item, whether it is accepted or in a plain pair.
    is_paid_outside: Vec<bool>,
    memory_budget: u64,
    /// For each party, its settled matches.
    settled: Vec<Vec<Proposal>>,
    /// For each party, its other proposals, with probabilities as of its last search.
    proposals: Vec<Vec<Proposal>>,
    is_settled: Vec<bool>,
    is_reserved: Vec<bool>,
    /// For each payment, the parties on which it is weighed.
    claims: Vec<BTreeMap<usize, Claim>>,
    /// For each payment, the rough weight of its explanations in the other parties.
    elsewhere: Vec<f64>,
    cache: SearchCache,
}

impl<'a> PaymentPasses<'a> {
    pub(super) fn new(accounts: &'a Accounts<'a>) -> Self {
        PaymentPasses {
            accounts,
            priors: Priors::learn(accounts, &[], &Unexplained::default()),
            plain_pairs: Vec::new(),
            is_paid_outside: (0..accounts.items.len()).map(|item| accounts.is_accepted(item)).collect(),
            memory_budget: accounts.options.limits.memory_budget(),
            settled: vec![Vec::new(); accounts.parties.len()],
            proposals: vec![Vec::new(); accounts.parties.len()],
            is_settled: vec![false; accounts.payments.len()],
            is_reserved: (0..accounts.items.len()).map(|item| accounts.is_accepted(item)).collect(),
            claims: vec![BTreeMap::new(); accounts.payments.len()],
            elsewhere: vec![0.0; accounts.payments.len()],
            cache: SearchCache::default(),
        }
    }

    pub(super) fn run(&mut self, run: &mut RunContext) -> Result<(), Stop> {
        run.check()?;
        let plain = plain_pairs(self.accounts, run)?;
        plain.out_of_date.iter().for_each(|&payment| self.is_settled[payment] = true);
        self.plain_pairs = plain.pairs;
        for pair in &self.plain_pairs {
            self.is_settled[pair.payments[0]] = true;
            self.is_reserved[pair.items[0]] = true;
            self.is_paid_outside[pair.items[0]] = true;
        }
        for pass in 0..PASSES {
            self.prepare(pass, run)?;
            let mut members = vec![Vec::new(); self.accounts.parties.len()];
            for (payment, claims) in self.claims.iter().enumerate() {
                claims.keys().for_each(|&party| members[party].push(payment));
            }
            let is_busy = |members: &[usize]| members.iter().any(|&payment| !self.is_settled[payment]);
            members.iter_mut().filter(|members| !is_busy(members)).for_each(Vec::clear);
            let matched = self.plain_pairs.len() + self.settled.iter().map(Vec::len).sum::<usize>();
            run.start_pass(PASSES, 2 * members.iter().map(Vec::len).sum::<usize>(), matched);
            for (party, members) in members.iter().enumerate() {
                self.search_party(party, members, pass > 0, run)?;
            }
            if (self.settle(pass) as f64) < WORTH_A_PASS * self.accounts.payments.len() as f64
                && pass + 1 >= LEAST_PASSES
            {
                break;
            }
        }
        Ok(())
    }

    /// All proposals, with probabilities that take every party into account.
    pub(super) fn proposals(&self) -> Vec<Proposal> {
        let mut all = [&self.plain_pairs[..], &self.settled.concat()].concat();
        for (party, proposals) in self.proposals.iter().enumerate() {
            for proposal in proposals {
                let correction = |&payment: &usize| {
                    let claim = self.claims[payment].get(&party);
                    claim.map_or(0.0, |claim| (claim.total - self.weight_without(payment, None)).exp())
                };
                let factor = proposal.payments.iter().map(correction).fold(f64::INFINITY, f64::min);
                let probability = (proposal.probability * factor).min(1.0);
                let is_free = proposal.payments.iter().all(|&payment| !self.is_settled[payment])
                    && proposal.items.iter().all(|&item| !self.is_reserved[item]);
                if is_free && probability > 0.0 {
                    let of_dropped_copies = proposal.of_dropped_copies * factor;
                    all.push(Proposal { probability, of_dropped_copies, ..proposal.clone() });
                }
            }
        }
        all
    }

    pub(super) fn explainer<'s>(&'s self, selection: &'s Selection) -> Explainer<'s> {
        Explainer::new(self.accounts, &self.priors, selection, &self.is_paid_outside)
    }

    /// Whether every set of items that the payment may pay was tried.
    pub(super) fn is_searched(&self, payment: usize) -> bool {
        let claims = &self.claims[payment];
        let parties = match &self.accounts.payments[payment].payer {
            Payer::Among(parties) => parties.len(),
            Payer::Anyone => self.accounts.parties.len(),
            Payer::Unknown => return true,
        };
        claims.len() == parties && claims.values().all(|claim| claim.searched.is_none())
    }

    /// Learns from the matches so far, and decides on which parties each payment is weighed.
    fn prepare(&mut self, pass: usize, run: &RunContext) -> Result<(), Stop> {
        run.check()?;
        let accounts = self.accounts;
        let proposals = self.proposals();
        let selection = Selection::new(proposals.iter(), accounts.payments.len(), &accounts.values[0]);
        if pass > 0 {
            let explainer = self.explainer(&selection);
            let mut seen = Vec::new();
            for proposal in selection.chosen().filter(|it| !explainer.is_plain_pair(it)) {
                run.check()?;
                seen.push(explainer.observe(proposal));
            }
            self.priors = Priors::learn(accounts, &seen, &self.unexplained(&proposals, &selection));
        }
        let unweighed = |weight: f64| Claim { weight: weight.ln(), total: 0.0, searched: Some(0) };
        let mut unplaced = Vec::new();
        for (payment, claims) in self.claims.iter_mut().enumerate().filter(|(it, _)| !self.is_settled[*it]) {
            let parties = match &accounts.payments[payment].payer {
                Payer::Among(parties) if parties.len() <= MAX_PARTIES => parties.clone(),
                Payer::Anyone if accounts.parties.len() <= MAX_PARTIES => {
                    (0..accounts.parties.len()).collect()
                }
                _ => {
                    unplaced.push(payment);
                    continue;
                }
            };
            parties.into_iter().for_each(|party| _ = claims.entry(party).or_insert_with(|| unweighed(0.0)));
        }
        let hits = shortlist::hits(accounts, &self.priors, &unplaced, &selection, &self.is_reserved, run)?;
        for payment in unplaced {
            let claims = &mut self.claims[payment];
            let before = claims.clone();
            for (&party, &weight) in &hits[payment] {
                claims.entry(party).or_insert_with(|| unweighed(weight));
            }
            let promise = |party: &usize| {
                let rough = hits[payment].get(party).map_or(f64::NEG_INFINITY, |weight| weight.ln());
                before.get(party).map_or(rough, |claim| claim.weight.max(rough))
            };
            let mut parties: Vec<usize> = claims.keys().copied().collect();
            parties.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
            let best = parties.first().map_or(f64::NEG_INFINITY, promise);
            let least =
                (LEAST_SHARE_OF_LUCK * accounts.chance_of(payment)).ln().max(best + LEAST_SHARE_OF_BEST.ln());
            let kept = parties.iter().take(MAX_PARTIES).take_while(|party| promise(party) >= least).count();
            let dropped = parties.iter().skip(kept).filter_map(|party| claims.remove(party));
            self.elsewhere[payment] = dropped.map(|claim| claim.weight.exp()).sum();
        }
        Ok(())
    }

    fn unexplained(&self, proposals: &[Proposal], selection: &Selection) -> Unexplained {
        let mut explained = vec![0.0; self.accounts.payments.len()];
        for proposal in proposals {
            proposal.payments.iter().for_each(|&payment| explained[payment] += proposal.probability);
        }
        let mut unexplained = Unexplained::default();
        for (number, payment) in self.accounts.payments.iter().enumerate() {
            if payment.payer == Payer::Unknown {
                continue;
            }
            unexplained.count +=
                1.0 - selection.payment_holder(number).map_or(0.0, |chosen| chosen.probability);
            if self.is_searched(number) {
                unexplained.searched += 1.0;
                unexplained.count_if_searched += f64::max(1.0 - explained[number], 0.0);
            }
        }
        unexplained
    }

    /// The logarithm of the weight of all that may explain the payment, other than in `party`.
    fn weight_without(&self, payment: usize, party: Option<usize>) -> f64 {
        let PaymentPasses { accounts, priors, .. } = self;
        let claims = &self.claims[payment];
        // Sets that were not tried fit as often as an unrelated amount would.
        let tried_share = |(&party, claim): (&usize, &Claim)| {
            let untried = claim.searched.map_or(0.0, |size| {
                // A set can hardly make the payment unless each of its items is smaller.
                let all_fit = accounts.share_of_smaller_items(payment, party).powf(size as f64 + 1.0);
                let larger_sets = priors.size_or_more(size + 1).exp() + UNTRIED_DEDUCTIONS;
                larger_sets.min(1.0) * if size == 0 { 1.0 } else { all_fit.max(LEAST_CHANCE_OF_FITTING) }
            });
            accounts.share(payment, party) * (1.0 - untried)
        };
        let untried = (1.0 - claims.iter().map(tried_share).sum::<f64>()).max(0.0);
        let rate =
            priors.pattern(Pattern::OnAccount).exp() + untried * priors.pattern(Pattern::Scattered).exp();
        // A doubtful quote speaks for whichever item the payment is really meant for.
        let quoted = accounts.payments[payment].quotes.iter().map(|quote| {
            let doubtful = quote.readings.iter().filter(|_| quote.exact_items().next().is_none());
            (doubtful.map(|reading| reading.weight.exp()).sum::<f64>() / accounts.reach(payment) as f64)
                .ln_1p()
        });
        let unexplained = (rate * accounts.chance_of(payment) + self.elsewhere[payment]).ln()
            + quoted.sum::<f64>()
            + foreign_weight(&accounts.payments[payment].quotes);
        let others = claims.iter().filter(|(other, _)| Some(**other) != party);
        others.map(|(_, claim)| claim.weight).fold(unexplained, log_add)
    }

    fn search_party(
        &mut self,
        party: usize,
        payments: &[usize],
        with_subsets: bool,
        run: &mut RunContext,
    ) -> Result<(), Stop> {
        if payments.is_empty() {
            self.proposals[party].clear();
            return Ok(());
        }
        let accounts = self.accounts;
        let finder = CandidateFinder {
            accounts,
            priors: &self.priors,
            party,
            is_reserved: &self.is_reserved,
            is_paid_outside: &self.is_paid_outside,
        };
        let unsettled: Vec<usize> = payments.iter().copied().filter(|&it| !self.is_settled[it]).collect();
        let mut candidates = finder.splits(&unsettled, payments.len(), run)?;
        for &payment in payments {
            run.advance()?;
            if !self.is_settled[payment] {
                let (found, searched) =
                    finder.for_payment(payment, run, with_subsets.then_some(&mut self.cache))?;
                candidates.extend(found);
                self.claims[payment].entry(party).and_modify(|claim| claim.searched = searched);
            }
        }
        candidates.extend(self.settled[party].iter().filter_map(|settled| match settled.payments[..] {
            [payment] => finder.candidate(payment, settled.items.clone()),
            _ => Some(finder.split(&settled.payments, settled.items[0], payments.len())),
        }));
        let absent =
            |payment: usize| (!self.is_settled[payment]).then(|| self.weight_without(payment, Some(party)));
        let members: Vec<Member> =
            payments.iter().map(|&payment| Member { payment, absent: absent(payment) }).collect();
        let mut search = PartySearch::new(&finder, &members, self.memory_budget);
        candidates.into_iter().for_each(|candidate| search.add(candidate));
        let weighed = search.weigh(run);

        let mut is_weighed = vec![false; members.len()];
        for (at, (member, probability)) in members.iter().zip(&weighed.absent).enumerate() {
            let (Some(absent), Some(probability)) = (member.absent, probability) else { continue };
            let probability = probability.clamp(-LOG_CERTAIN, 0.0);
            let claim = self.claims[member.payment].get_mut(&party).expect("a member has a claim");
            claim.total = absent - probability;
            claim.weight = claim.total + (-probability.exp_m1()).ln();
            is_weighed[at] = true;
        }
        let is_weighed = |payment: &usize| payments.binary_search(payment).is_ok_and(|at| is_weighed[at]);
        let proposals = &mut self.proposals[party];
        proposals.retain(|old| weighed.stop.is_some() && !old.payments.iter().any(is_weighed));
        let mut candidates = weighed.candidates;
        candidates.retain(|(candidate, posterior)| {
            candidate.adds_up && posterior.exp() >= NEGLIGIBLE && candidate.payments.iter().all(is_weighed)
        });
        proposals.extend(likeliest_proposals(accounts, candidates));
        weighed.stop.map_or(Ok(()), Err)
    }

    /// Settles the surest proposals, and gives their number. After the first pass, which has not yet seen
    /// the alternatives, only a quoted match is sure.
    fn settle(&mut self, pass: usize) -> usize {
        let accounts = self.accounts;
        let is_quoted = |it: &Proposal| {
            accounts.payments[it.payments[0]].quotes.iter().any(|quote| quote.exact_items().next().is_some())
        };
        let mut count = 0;
        for proposal in self.proposals() {
            let is_free = proposal.payments.iter().all(|&payment| !self.is_settled[payment])
                && proposal.items.iter().all(|&item| !self.is_reserved[item]);
            if is_free
                && proposal.may_confirm
                && proposal.probability >= SETTLED
                && (pass > 0 || is_quoted(&proposal))
            {
                let party = accounts.items[proposal.items[0]].party;
                for &payment in &proposal.payments {
                    self.is_settled[payment] = true;
                    self.claims[payment].retain(|&other, _| other == party);
                }
                proposal.items.iter().for_each(|&item| self.is_reserved[item] = true);
                self.settled[party].push(proposal);
                count += 1;
            }
        }
        count
    }
}

/// The proposals of `candidates`, which come with the logarithms of their posteriors, within
/// [`ITEMS_PER_PAYMENT`].
fn likeliest_proposals(accounts: &Accounts, mut candidates: Vec<(Candidate, f64)>) -> Vec<Proposal> {
    candidates.sort_by(|a, b| a.0.payments.cmp(&b.0.payments).then(b.1.total_cmp(&a.1)));
    let mut proposals: Vec<Proposal> = Vec::new();
    for rivals in candidates.chunk_by(|a, b| a.0.payments == b.0.payments) {
        let best = proposals.len();
        let mut kept_items = 0;
        for (rank, (candidate, posterior)) in rivals.iter().enumerate() {
            let items = candidate.items.listed();
            if rank < LEAST_PROPOSALS || kept_items < ITEMS_PER_PAYMENT {
                kept_items += items.len();
                let may_confirm = objections(accounts, &candidate.payments, &items).is_empty();
                proposals.push(Proposal::new(
                    candidate.payments.clone(),
                    items.into(),
                    posterior.exp(),
                    may_confirm,
                ));
            } else if proposals[best].is_near_copy(&items) {
                proposals[best].of_dropped_copies += posterior.exp();
            }
        }
    }
    proposals
}
