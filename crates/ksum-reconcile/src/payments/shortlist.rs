//! The parties on which a payment without a name is worth weighing in full.
//!
//! Weighing every such payment on every party would take time in proportion to their product. Instead, each
//! party lists its simple totals once (its oldest open items at each date, its single items, and pairs), and
//! each total is looked up among the payments' amounts. The bounds here are guesses.

use std::collections::BTreeMap;

use ksum::Stop;
use rustc_hash::FxHashMap;

use super::accounts::Accounts;
use super::priors::{Pattern, Priors};
use crate::amounts::Units;
use crate::context::RunContext;
use crate::luck::log_choose;
use crate::names::Payer;
use crate::select::Selection;

/// A payment is weighed on at most this many parties. If it can have no more, it is weighed on all.
pub(super) const MAX_PARTIES: usize = 8;
/// Runs with skips are listed among this many of a party's oldest items.
const OLDEST_ITEMS: usize = 11;
/// Pairs are listed for a party with at most this many open items.
const PAIRED_ITEMS: usize = 40;

/// Taking a credit note makes a run about this much less likely, as a logarithm.
const LOG_CREDIT_NOTE: f64 = -2.0;

/// For each payment, a rough weight of its explanations in each party that has any.
pub(super) type Hits = Vec<BTreeMap<usize, f64>>;

struct Lookup<'a> {
    accounts: &'a Accounts<'a>,
    priors: &'a Priors,
    /// The payments and deductions that want each total, for each list of values.
    wanted: Vec<FxHashMap<Units, Vec<(usize, usize)>>>,
    hits: Hits,
}

/// `payments` are those to place, and `selection` holds the matches so far.
pub(super) fn hits(
    accounts: &Accounts,
    priors: &Priors,
    payments: &[usize],
    selection: &Selection,
    is_reserved: &[bool],
    run: &RunContext,
) -> Result<Hits, Stop> {
    let wanted = vec![FxHashMap::default(); accounts.values.len()];
    let mut lookup =
        Lookup { accounts, priors, wanted, hits: vec![BTreeMap::new(); accounts.payments.len()] };
    for &payment in payments {
        for reading in accounts.payments[payment].quotes.iter().flat_map(|quote| &quote.readings) {
            let party = accounts.items[reading.item].party;
            let weight = reading.weight.exp() * accounts.chance_of(payment) / accounts.reach(payment) as f64;
            *lookup.hits[payment].entry(party).or_default() += weight;
        }
        for (deduction, target, _) in
            accounts.targets(payment).filter(|_| accounts.payments[payment].payer != Payer::Unknown)
        {
            lookup.wanted[accounts.deductions[deduction].values()]
                .entry(target)
                .or_default()
                .push((payment, deduction));
        }
    }
    if lookup.wanted[0].is_empty() {
        return Ok(lookup.hits);
    }
    let mut is_matched = vec![false; accounts.payments.len()];
    selection.chosen().flat_map(|it| &it.payments).for_each(|&payment| is_matched[payment] = true);
    let mut unmatched = vec![Vec::new(); accounts.parties.len()];
    for (payment, record) in accounts.payments.iter().enumerate().filter(|&(payment, _)| !is_matched[payment])
    {
        if let Payer::Among(parties) = &record.payer {
            parties.iter().take(MAX_PARTIES).for_each(|&party| unmatched[party].push(payment));
        }
    }
    for (party, unmatched) in unmatched.iter().enumerate() {
        run.check()?;
        let free: Vec<usize> =
            accounts.parties[party].items.clone().filter(|&item| !is_reserved[item]).collect();
        lookup.try_runs(party, &free, selection);
        lookup.try_small_sets(party, &free, unmatched);
    }
    Ok(lookup.hits)
}

impl Lookup<'_> {
    fn try_runs(&mut self, party: usize, free: &[usize], selection: &Selection) {
        let accounts = self.accounts;
        let paid_on = |item: usize| {
            let payment = &accounts.payments[selection.item_holder(item)?.payments[0]];
            payment.record.day.or(Some(i32::MIN)).filter(|_| matches!(payment.payer, Payer::Among(_)))
        };
        let mut days: Vec<i32> =
            free.iter().filter_map(|&item| paid_on(item)).chain([i32::MIN, i32::MAX]).collect();
        days.sort_unstable();
        days.dedup();
        // Unexplained payments may have taken the oldest items too, so runs from any start are tried as well.
        let charges: Vec<usize> = free.iter().copied().filter(|&item| accounts.amount(item) > 0).collect();
        let later = self.priors.pattern(Pattern::Later) - (charges.len() as f64).ln();
        for start in 0..charges.len() {
            let head = &charges[start..charges.len().min(start + OLDEST_ITEMS)];
            self.extend_run(party, (i32::MIN, i32::MAX), head, &mut Vec::new(), (0, 0), later);
        }
        let oldest = self.priors.pattern(Pattern::Oldest);
        for period in days.windows(2).map(|pair| (pair[0], pair[1])) {
            let open = free.iter().copied().filter(|&item| paid_on(item).is_none_or(|day| day > period.0));
            let head: Vec<usize> =
                open.clone().filter(|&item| accounts.amount(item) > 0).take(OLDEST_ITEMS).collect();
            self.extend_run(party, period, &head, &mut Vec::new(), (0, 2), oldest);
            for credit in open.clone().filter(|&item| accounts.amount(item) < 0).take(2) {
                self.extend_run(party, period, &head, &mut vec![credit], (0, 1), oldest + LOG_CREDIT_NOTE);
            }
            let open: Vec<usize> = open.collect();
            for (kind, values) in accounts.values.iter().enumerate() {
                let mut total = 0;
                for (size, &item) in (1..).zip(&open) {
                    total += values[item];
                    self.look_up(party, period, kind, total, |priors| oldest + priors.run(size, 0, false));
                }
            }
        }
    }

    /// Tries `chosen` with each run of `rest`. `skips` are those made so far and the most that may be.
    fn extend_run(
        &mut self,
        party: usize,
        period: (i32, i32),
        rest: &[usize],
        chosen: &mut Vec<usize>,
        skips: (usize, usize),
        weight: f64,
    ) {
        let Some((&next, rest)) = rest.split_first() else { return };
        chosen.push(next);
        let size = chosen.len();
        self.try_set(party, period, chosen, |priors| weight + priors.run(size, skips.0, false));
        self.extend_run(party, period, rest, chosen, skips, weight);
        chosen.pop();
        if skips.0 < skips.1 {
            self.extend_run(party, period, rest, chosen, (skips.0 + 1, skips.1), weight);
        }
    }

    /// Single items, pairs, and what is left of an item after one of the party's `unmatched` payments.
    fn try_small_sets(&mut self, party: usize, free: &[usize], unmatched: &[usize]) {
        let (accounts, always) = (self.accounts, (i32::MIN, i32::MAX));
        let scattered = |size| {
            move |priors: &Priors| {
                priors.pattern(Pattern::Scattered) + priors.size(size) - log_choose(free.len(), size)
            }
        };
        for (at, &item) in free.iter().enumerate() {
            self.try_set(party, always, &[item], scattered(1));
            for &other in free[..at].iter().filter(|_| free.len() <= PAIRED_ITEMS) {
                self.try_set(party, always, &[other, item], scattered(2));
            }
            for &part in unmatched.iter().take(if accounts.options.split > 1 { PAIRED_ITEMS } else { 0 }) {
                let rest = accounts.amount(item) - accounts.payments[part].amount;
                self.look_up(party, always, 0, rest, scattered(1));
            }
        }
    }

    fn try_set(
        &mut self,
        party: usize,
        period: (i32, i32),
        items: &[usize],
        weight: impl Fn(&Priors) -> f64,
    ) {
        for (kind, values) in self.accounts.values.iter().enumerate() {
            self.look_up(party, period, kind, items.iter().map(|&item| values[item]).sum(), &weight);
        }
    }

    fn look_up(
        &mut self,
        party: usize,
        period: (i32, i32),
        kind: usize,
        total: Units,
        weight: impl Fn(&Priors) -> f64,
    ) {
        for &(payment, deduction) in self.wanted[kind].get(&total).into_iter().flatten() {
            let record = &self.accounts.payments[payment];
            let may_be_party =
                !matches!(&record.payer, Payer::Among(parties) if parties.binary_search(&party).is_err());
            if may_be_party && record.record.day.is_none_or(|day| (period.0..=period.1).contains(&day)) {
                let weight = (weight(self.priors) + self.priors.deductions[party][deduction]).exp();
                *self.hits[payment].entry(party).or_default() += weight * self.accounts.share(payment, party);
            }
        }
    }
}
