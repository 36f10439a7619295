//! The explanations of a payment that do not depend on what earlier payments took: the items that it quotes,
//! any set of items that is small enough to mean something, and its share in an item paid in parts.
//!
//! The chances and the bounds here are guesses, checked only by the results on the benchmark's ledgers.

use std::collections::BTreeSet;

use ksum::Stop;
use rustc_hash::{FxHashMap, FxHashSet};

use super::accounts::Accounts;
use super::item_set::ItemSet;
use super::priors::{Pattern, Priors};
use super::quotes::{Quote, Spelling};
use crate::amounts::Units;
use crate::context::{MAX_EQUAL_ITEMS, RunContext, Subsets, searchable_size};
use crate::luck::{chance_of, log_add, log_choose};

/// Sizes are searched until this many sets would fit by luck. Larger sets could not stand out.
const LUCKY_SETS: f64 = 4.0;
/// The same for a deduction, which is rarer and so needs more evidence.
const LUCKY_SETS_WITH_DEDUCTION: f64 = 0.5;
/// All sizes are searched if no more than this many sets would fit by luck, to be able to say "no match".
const LUCKY_SETS_TO_FINISH: f64 = 20.0;
/// This many sets are always worth trying.
const FEW_SETS: f64 = 4096.0;
/// How many ways to read a payment's quotes are tried as they stand,
const READINGS: usize = 64;
/// and how many of the likeliest are completed with items that are not quoted.
const COMPLETED_READINGS: usize = 2;
/// The chance that a payment which quotes some of its items leaves others out.
const INCOMPLETE_QUOTES: f64 = 0.2;
/// The chance that a payment differs from what it quotes by an amount that we cannot explain.
const DISAGREEMENT: f64 = 0.3;
/// Where not all the sets that complete the quotes were tried: their weight, as a multiple of the quotes'
/// own.
const UNTRIED_COMPLETIONS: f64 = 5.0;
/// The weight of a payment that a later one takes back, as a share of an ordinary one's. It applies where
/// the same payment is made again, which then takes the items.
const REVERSED: f64 = 1e-3;
/// How much likelier a foreign quote is for a payment of something else than for one of open items.
const FOREIGN_QUOTE: f64 = 20.0;
/// A larger pool is not sorted to bound the size of a set, since it can hardly ever be searched in full.
const MAX_SORTED_POOL: usize = 200;
/// The most sets of payments that are tried as the parts of one item.
const MAX_SETS_OF_PARTS: f64 = 2e5;

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    /// Ascending; more than one if they are the parts of one item.
    pub(super) payments: Vec<usize>,
    pub(super) items: ItemSet,
    /// False if it only says that the payment is meant for these items, although the amounts disagree.
    pub(super) adds_up: bool,
    /// The logarithm of its weight, apart from how natural a choice its items are.
    pub(super) weight: f64,
    /// See [`OpenItems::weight`](super::open::OpenItems::weight).
    pub(super) choices: usize,
}

/// The subset searches of earlier passes, by payment, party, deduction, target and quoted items. The size of
/// the pool goes with each.
pub(super) type SearchCache = FxHashMap<(usize, usize, usize, Units, Vec<usize>), (usize, Subsets)>;

/// Makes the candidates of one party.
pub(super) struct CandidateFinder<'a> {
    pub(super) accounts: &'a Accounts<'a>,
    pub(super) priors: &'a Priors,
    pub(super) party: usize,
    /// For each item, whether a settled match has it.
    pub(super) is_reserved: &'a [bool],
    /// For each item, whether it is in a match that the search does not follow: an accepted one or a plain
    /// pair.
    pub(super) is_paid_outside: &'a [bool],
}

impl CandidateFinder<'_> {
    /// The candidate that `payment` pays `items`, if the amounts agree and the rules allow it.
    pub(super) fn candidate(&self, payment: usize, items: Vec<usize>) -> Option<Candidate> {
        let CandidateFinder { accounts, priors, .. } = self;
        let deduction =
            accounts.fits(payment, &items).map(|it| priors.deductions[self.party][it]).reduce(log_add)?;
        if !accounts.options.sizes.contains(&items.len()) || accounts.is_rejected(&[payment], &items) {
            return None;
        }
        let (quoted, choices) = quote_weight(&accounts.payments[payment].quotes, &items);
        let mut weight = deduction + quoted + accounts.share(payment, self.party).ln();
        if accounts.payments[payment].is_reversed && accounts.payments[payment].is_recurring {
            weight += REVERSED.ln();
        }
        Some(Candidate {
            payments: vec![payment],
            items: ItemSet::new(&items),
            adds_up: true,
            weight,
            choices,
        })
    }

    /// The candidates from the payment's quotes and, if `cache` is given, from subset searches. Also gives
    /// the largest size up to which all sets were tried, or `None` if they all were.
    pub(super) fn for_payment(
        &self,
        payment: usize,
        run: &RunContext,
        cache: Option<&mut SearchCache>,
    ) -> Result<(Vec<Candidate>, Option<usize>), Stop> {
        let mut sets = self.readings(payment);
        let mut searched = Some(0);
        let mut is_completed = false;
        if let Some(cache) = cache {
            let mut found = Vec::new();
            searched = self.complete(payment, &[], run, cache, &mut found)?;
            is_completed = true;
            for quoted in sets.iter().take(COMPLETED_READINGS).filter(|_| searched.is_some()) {
                is_completed &= self.complete(payment, quoted, run, cache, &mut found)?.is_none();
            }
            sets.extend(found);
        }
        let candidates = sets.into_iter().filter_map(|items| self.candidate(payment, items));
        Ok((candidates.chain(self.disagreement(payment, is_completed)).collect(), searched))
    }

    fn may_take(&self, payment: usize, item: usize) -> bool {
        self.accounts.items[item].party == self.party
            && !self.is_reserved[item]
            && self.accounts.may_pay(payment, item)
    }

    /// The likeliest sets of items that the payment's quotes may mean, likeliest first.
    fn readings(&self, payment: usize) -> Vec<Vec<usize>> {
        let mut sets: Vec<(f64, Vec<usize>)> = vec![(0.0, Vec::new())];
        for quote in &self.accounts.payments[payment].quotes {
            // A reference that several items have, such as a batch number, may mean all of them or one.
            let mut readings: Vec<_> =
                quote.readings.iter().filter(|it| self.may_take(payment, it.item)).collect();
            let reference = |item: usize| &self.accounts.items[item].record.reference;
            readings.sort_by_key(|reading| reference(reading.item));
            let mut meanings: Vec<(f64, Vec<usize>)> = Vec::new();
            for same in readings.chunk_by(|a, b| reference(a.item) == reference(b.item)) {
                if same.len() > 1 {
                    meanings.push((same[0].weight, same.iter().map(|it| it.item).collect()));
                }
                meanings.extend(same.iter().take(READINGS / 4).map(|it| (it.weight, vec![it.item])));
            }
            meanings.push((0.0, Vec::new()));
            let mut extended: Vec<(f64, &[usize], &[usize])> = Vec::new();
            for (weight, set) in &sets {
                extended.extend(meanings.iter().map(|(more, items)| (weight + more, &set[..], &items[..])));
            }
            extended.sort_by(|a, b| b.0.total_cmp(&a.0));
            let new = extended
                .into_iter()
                .filter(|(_, set, items)| items.first().is_none_or(|it| !set.contains(it)));
            sets = new.take(READINGS).map(|(weight, set, items)| (weight, [set, items].concat())).collect();
        }
        let sorted = sets.into_iter().map(|(_, mut set)| {
            set.sort_unstable();
            set.dedup();
            set
        });
        sorted.filter(|set| !set.is_empty()).collect()
    }

    /// The candidate that the payment means what it quotes, although that does not add up. It keeps a part
    /// payment from being matched to other items that happen to fit.
    fn disagreement(&self, payment: usize, is_completed: bool) -> Option<Candidate> {
        let (accounts, quotes) = (self.accounts, &self.accounts.payments[payment].quotes);
        let mut items: Vec<usize> = quotes.iter().flat_map(Quote::exact_items).collect();
        items.retain(|&item| accounts.items[item].party == self.party);
        items.sort_unstable();
        items.dedup();
        let is_usable = || items.iter().all(|&item| self.may_take(payment, item));
        if items.is_empty() || (is_usable() && self.candidate(payment, items.clone()).is_some()) {
            return None;
        }
        let (quoted, choices) = quote_weight(quotes, &items);
        let rest = accounts.payments[payment].amount
            - items.iter().map(|&item| accounts.amount(item)).sum::<Units>();
        let mut chance = DISAGREEMENT * accounts.chance_of(payment);
        if !is_completed && rest > 0 {
            let typical = rest.max(accounts.payments[payment].amount / (items.len() as Units + 1));
            chance +=
                UNTRIED_COMPLETIONS * chance_of(typical, accounts.parties[self.party].roundness.factor(rest));
        }
        let weight = quoted + (chance * accounts.share(payment, self.party)).ln() + foreign_weight(quotes);
        Some(Candidate {
            payments: vec![payment],
            items: ItemSet::new(&items),
            adds_up: false,
            weight,
            choices,
        })
    }

    /// Adds to `found` the sets that make the payment together with `quoted`, for as many sizes as could be
    /// told from luck. Gives the largest size searched without a deduction, or `None` if no set was left out.
    fn complete(
        &self,
        payment: usize,
        quoted: &[usize],
        run: &RunContext,
        cache: &mut SearchCache,
        found: &mut Vec<Vec<usize>>,
    ) -> Result<Option<usize>, Stop> {
        let CandidateFinder { accounts, party, .. } = *self;
        let is_free = |item: &usize| !self.is_reserved[*item] && quoted.binary_search(item).is_err();
        let free: Vec<usize> = accounts.due(payment, party).into_iter().flatten().filter(is_free).collect();
        let share = if quoted.is_empty() { accounts.share(payment, party) } else { 1.0 };
        let mut searched = 0;
        let mut is_complete = true;
        for (deduction, target, values) in accounts.targets(payment) {
            let target = target - quoted.iter().map(|&item| values[item]).sum::<Units>();
            let ceiling = target - free.iter().map(|&item| values[item].min(0)).sum::<Units>();
            let pool: Vec<usize> = free.iter().copied().filter(|&item| values[item] <= ceiling).collect();
            let pool_values: Vec<Units> = pool.iter().map(|&item| values[item]).collect();
            let allowed = accounts.options.sizes.end().saturating_sub(quoted.len());
            let possible = largest_possible_size(&pool_values, target).min(allowed);
            let chance = chance_of(target, accounts.parties[party].roundness.factor(target));
            let lucky = if deduction == 0 { LUCKY_SETS } else { LUCKY_SETS_WITH_DEDUCTION };
            let can_finish = searchable_size(pool.len(), LUCKY_SETS_TO_FINISH * share / chance) >= possible;
            let useful = searchable_size(pool.len(), (lucky / chance).max(FEW_SETS) * share);
            let most = if target == 0 {
                0
            } else if can_finish {
                possible
            } else {
                useful.min(possible)
            };

            // The pool only shrinks, so an earlier search still holds for the sizes that it covered.
            let entry = cache.entry((payment, party, deduction, target, quoted.to_vec())).or_default();
            if entry.1.searched < most && entry.0 != pool.len() {
                let least = accounts.options.sizes.start().saturating_sub(quoted.len()).max(1);
                let mut subsets = run.subsets(&pool_values, target, least..=most)?;
                subsets.found.iter_mut().flatten().for_each(|at| *at = pool[*at]);
                *entry = (pool.len(), subsets);
            }
            for subset in entry.1.found.iter().filter(|subset| subset.iter().all(is_free)) {
                let mut items = [quoted, subset].concat();
                items.sort_unstable();
                found.push(items);
            }
            is_complete &= entry.1.searched >= possible;
            if deduction == 0 {
                searched = entry.1.searched;
            }
        }
        Ok(if is_complete { None } else { Some(searched) })
    }

    /// The candidates in which several of `payments`, which ascend, pay one item between them. `members` is
    /// the number of the party's payments, any of which might have been a later part.
    pub(super) fn splits(
        &self,
        payments: &[usize],
        members: usize,
        run: &RunContext,
    ) -> Result<Vec<Candidate>, Stop> {
        let accounts = self.accounts;
        let mut candidates = Vec::new();
        if accounts.options.split < 2 || !accounts.options.sizes.contains(&1) {
            return Ok(candidates);
        }
        let mut items_of_amount: FxHashMap<Units, Vec<usize>> = FxHashMap::default();
        for item in accounts.parties[self.party].items.clone().filter(|&item| !self.is_reserved[item]) {
            items_of_amount.entry(accounts.amount(item)).or_default().push(item);
        }
        let payments: Vec<usize> =
            payments.iter().copied().filter(|&it| accounts.payments[it].amount > 0).collect();
        // Where there are too many sets to try, those that quote the same item still are.
        let mut quoting: Vec<(usize, usize)> = Vec::new();
        for &payment in &payments {
            quoting.extend(
                accounts.payments[payment]
                    .quotes
                    .iter()
                    .flat_map(Quote::exact_items)
                    .map(|item| (item, payment)),
            );
        }
        quoting.sort_unstable();
        quoting.dedup();
        // Items that share a number are quoted by the same payments, which are tried once.
        let of_items = quoting.chunk_by(|a, b| a.0 == b.0).map(|group| group.iter().map(|it| it.1).collect());
        let groups: BTreeSet<Vec<usize>> = of_items.chain([payments]).collect();
        let mut seen = FxHashSet::default();
        for group in groups {
            run.check()?;
            let is_affordable = |&parts: &usize| log_choose(group.len(), parts) <= MAX_SETS_OF_PARTS.ln();
            let most = 1 + (2..=accounts.options.split.min(group.len())).take_while(is_affordable).count();
            for_each_set(accounts, &group, most, &mut Vec::new(), 0, &mut |parts, sum| {
                let items = items_of_amount.get(&sum).filter(|_| parts.len() > 1).into_iter().flatten();
                for &item in items
                    .filter(|&&item| parts.iter().all(|&part| accounts.may_pay(part, item)))
                    .take(MAX_EQUAL_ITEMS)
                {
                    if !accounts.is_rejected(parts, &[item]) && seen.insert((parts.to_vec(), item)) {
                        candidates.push(self.split(parts, item, members));
                    }
                }
            });
        }
        Ok(candidates)
    }

    pub(super) fn split(&self, parts: &[usize], item: usize, members: usize) -> Candidate {
        let CandidateFinder { accounts, priors, .. } = self;
        // The item is chosen like any single one, every part but the last is a free amount, and each later
        // part is one of the party's other payments.
        let mut weight = priors.pattern(Pattern::Split) - priors.size(1) - (parts.len() - 2) as f64;
        for (position, &part) in parts.iter().enumerate() {
            let payment = &accounts.payments[part];
            weight += quote_weight(&payment.quotes, &[item]).0 + accounts.share(part, self.party).ln();
            if position > 0 {
                let free_amount =
                    accounts.payments[parts[position - 1]].roundness / accounts.amount(item) as f64;
                weight += free_amount.min(1.0).ln() - ((members - 1).max(1) as f64).ln();
            }
        }
        Candidate {
            payments: parts.to_vec(),
            items: ItemSet::new(&[item]),
            adds_up: true,
            weight,
            choices: 1,
        }
    }
}

/// The logarithm of how much likelier the quotes are if the payment is for something that is not among the
/// items.
pub(super) fn foreign_weight(quotes: &[Quote]) -> f64 {
    if quotes.iter().any(|quote| quote.is_foreign) { FOREIGN_QUOTE.ln() } else { 0.0 }
}

/// The logarithm of how much the quotes speak for `items`, and the number of choices that picking them took.
fn quote_weight(quotes: &[Quote], items: &[usize]) -> (f64, usize) {
    if quotes.is_empty() {
        return (0.0, items.len());
    }
    let mut weight = 0.0;
    let mut hits = 0;
    let mut is_quoted = vec![false; items.len()];
    for quote in quotes {
        let Some(best) = quote.reading_in(items) else { continue };
        weight += best.weight;
        hits += 1;
        let is_meant = |it: &&super::quotes::Reading| it.item == best.item || it.spelling == Spelling::Exact;
        for at in quote.readings.iter().filter(is_meant).filter_map(|it| items.binary_search(&it.item).ok()) {
            is_quoted[at] = true;
        }
    }
    let unquoted = is_quoted.iter().filter(|&&it| !it).count();
    let weight = if unquoted > 0 { weight + INCOMPLETE_QUOTES.ln() } else { weight };
    (weight.max(0.0), (hits + unquoted).min(items.len()))
}

/// No set of more of `values` than this makes `target`.
fn largest_possible_size(values: &[Units], target: Units) -> usize {
    if values.iter().map(|&value| value.max(0)).sum::<Units>() < target {
        return 0;
    }
    if values.len() > MAX_SORTED_POOL {
        return values.len();
    }
    let mut sorted = values.to_vec();
    sorted.sort_unstable();
    let smallest_sums = sorted.iter().scan(0, |sum, value| {
        *sum += value;
        Some(*sum)
    });
    smallest_sums.zip(1..).filter(|&(sum, _)| sum <= target).last().map_or(0, |(_, size)| size)
}

/// Calls `each` with every set that adds at most `room` of `payments` to `chosen`, and with its sum.
fn for_each_set(
    accounts: &Accounts,
    payments: &[usize],
    room: usize,
    chosen: &mut Vec<usize>,
    sum: Units,
    each: &mut dyn FnMut(&[usize], Units),
) {
    for (at, &payment) in payments.iter().enumerate().take(if room == 0 { 0 } else { usize::MAX }) {
        let sum = sum + accounts.payments[payment].amount;
        chosen.push(payment);
        each(chosen, sum);
        for_each_set(accounts, &payments[at + 1..], room - 1, chosen, sum, each);
        chosen.pop();
    }
}
