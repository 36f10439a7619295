//! The input in the form that the search needs. Nothing here changes during a run.
//!
//! Items are numbered by party and then from the oldest. Payments are numbered by date and then by content,
//! which is why their order in the input cannot affect the result.

use std::collections::BTreeMap;
use std::ops::Range;

use ksum::{Error, Sign};
use rustc_hash::FxHashMap;

use super::quotes::{Quote, QuotingPayment, mark_foreign};
use super::references::References;
use crate::amounts::{Scale, Units};
use crate::context::RunContext;
use crate::decisions::Decisions;
use crate::luck::{Roundness, chance_of};
use crate::names::{Names, Naming, Payer, name_key};
use crate::options::Options;
use crate::record::{Record, sort_oldest_first};

/// A column holds bare names if it has this many for each name among other words. A guess.
const BARE_NAMES_PER_NARRATIVE: usize = 4;

pub(super) struct Accounts<'a> {
    pub(super) options: &'a Options,
    pub(super) decisions: Decisions,
    pub(super) scale: Scale,
    /// Without those that are zero or accepted.
    pub(super) payments: Vec<Payment<'a>>,
    /// Without those that are zero.
    pub(super) items: Vec<Item<'a>>,
    pub(super) parties: Vec<Party>,
    /// The first is no deduction at all.
    pub(super) deductions: Vec<Deduction>,
    /// What each item is worth: first in full, then after each discount.
    pub(super) values: Vec<Vec<Units>>,
    /// The same, with halves of a discount rounded down.
    values_at_halves_down: Vec<Vec<Units>>,
    /// The decimal places that a discount is rounded to.
    pub(super) discount_places: u32,
    /// The sets of items that have the same party, number and amount.
    pub(super) repeated_items: Vec<Vec<usize>>,
}

pub(super) struct Payment<'a> {
    pub(super) input: usize,
    pub(super) record: &'a Record,
    pub(super) amount: Units,
    pub(super) payer: Payer,
    /// Whether its name only resembles those of the parties.
    pub(super) is_named_loosely: bool,
    pub(super) quotes: Vec<Quote>,
    /// Whether a later payment takes it back, as when a cheque bounces.
    pub(super) is_reversed: bool,
    /// The amount of a later payment that may take it back, though the amount or the name does not prove it.
    pub(super) possible_reversal: Option<Units>,
    /// Whether another payment of its amount quotes the same item.
    pub(super) is_duplicated: bool,
    /// Whether it takes back an earlier payment.
    pub(super) is_reversal: bool,
    /// Each deduction that it may have, by its position, with what the items must then be worth.
    targets: Vec<(usize, Units)>,
    /// How much likelier its amount is for being round.
    pub(super) roundness: f64,
    /// Whether another payment of its party has its amount.
    pub(super) is_recurring: bool,
}

pub(super) struct Item<'a> {
    pub(super) input: usize,
    pub(super) record: &'a Record,
    pub(super) party: usize,
    /// The later item of its party that has the opposite amount.
    pub(super) reversal: Option<usize>,
    /// Whether it is among [`Accounts::repeated_items`].
    pub(super) is_repeated: bool,
    /// The one other item that has its number, and either its party or its amount.
    pub(super) namesake: Option<usize>,
}

pub(super) struct Party {
    pub(super) items: Range<usize>,
    pub(super) roundness: Roundness,
    /// The amounts of its items, ascending.
    pub(super) sorted_amounts: Vec<Units>,
}

/// One way in which a payment may fall short of its items.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Deduction {
    /// A fee of zero is no deduction.
    Fee(Units),
    /// The discount at this position in the options, rounded on each item.
    DiscountOnEach(usize),
    /// The same, rounded once.
    DiscountOnTotal(usize),
}

impl Deduction {
    /// The position in [`Accounts::values`] of what the items count as.
    pub(super) fn values(self) -> usize {
        match self {
            Deduction::DiscountOnEach(discount) => discount + 1,
            Deduction::Fee(_) | Deduction::DiscountOnTotal(_) => 0,
        }
    }
}

impl<'a> Accounts<'a> {
    /// If `run` must stop, the result is incomplete, and may not even have the payments.
    pub(super) fn new(
        payments: &'a [Record],
        items: &'a [Record],
        options: &'a Options,
        run: &RunContext,
    ) -> Result<Self, Error> {
        let amounts = || payments.iter().chain(items).map(|record| &record.amount);
        let mut scale = Scale::of(amounts())?;
        let units: Vec<Units> = amounts().map(|amount| scale.units(amount)).collect::<Result<_, _>>()?;
        let discount_places =
            options.discount_places.unwrap_or_else(|| scale.places_in_use(units.iter().copied()));
        scale = scale.with_at_least(Scale::of(&options.fees)?.places());
        if !options.discounts.is_empty() {
            scale = scale.with_at_least(discount_places);
        }
        // Bills and their payments may both be negative.
        let negatives =
            |records: &[Record]| records.iter().filter(|it| it.amount.sign() == Sign::Negative).count();
        scale = scale.reversed(2 * negatives(items) > items.len() && negatives(payments) > 0);

        let decisions = Decisions::new(options, Some(payments), items, &scale.number(0))?;
        let mut accounts = Accounts {
            options,
            decisions,
            scale,
            payments: Vec::new(),
            items: Vec::new(),
            parties: Vec::new(),
            deductions: vec![Deduction::Fee(0)],
            values: vec![Vec::new()],
            values_at_halves_down: vec![Vec::new()],
            discount_places,
            repeated_items: Vec::new(),
        };
        if run.check().is_err() {
            return Ok(accounts);
        }
        accounts.add_items(items)?;
        if run.check().is_err() {
            return Ok(accounts);
        }
        accounts.mark_doubtful_items();
        accounts.add_deductions()?;
        accounts.add_payments(payments, run)?;
        accounts.add_quotes(run);
        accounts.mark_reversed_payments();
        accounts.mark_possible_reversals();
        accounts.mark_recurring_payments();
        Ok(accounts)
    }

    fn add_items(&mut self, records: &'a [Record]) -> Result<(), Error> {
        let mut by_party: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (input, record) in records.iter().enumerate().filter(|(_, record)| !record.amount.is_zero()) {
            by_party.entry(name_key(&record.party)).or_default().push(input);
        }
        for (party, mut inputs) in by_party.into_values().enumerate() {
            sort_oldest_first(records, &mut inputs);
            let start = self.items.len();
            for input in inputs {
                self.items.push(Item {
                    input,
                    record: &records[input],
                    party,
                    reversal: None,
                    is_repeated: false,
                    namesake: None,
                });
                self.values[0].push(self.scale.units(&records[input].amount)?);
            }
            let roundness = Roundness::of(&self.values[0][start..]);
            let mut sorted_amounts = self.values[0][start..].to_vec();
            sorted_amounts.sort_unstable();
            self.parties.push(Party { items: start..self.items.len(), roundness, sorted_amounts });
        }
        Ok(())
    }

    fn add_deductions(&mut self) -> Result<(), Error> {
        for fee in &self.options.fees {
            let fee = Deduction::Fee(self.scale.reversed(false).units(fee)?);
            if !self.deductions.contains(&fee) {
                self.deductions.push(fee);
            }
        }
        for (discount, rate) in self.options.discounts.iter().enumerate() {
            let discounted = |&value: &Units| {
                let [halves_up, halves_down] = self.scale.discounts(value.max(0), rate, self.discount_places);
                (value - halves_up, value - halves_down)
            };
            let (halves_up, halves_down) = self.values[0].iter().map(discounted).unzip();
            self.values.push(halves_up);
            self.values_at_halves_down.push(halves_down);
            self.deductions
                .extend([Deduction::DiscountOnEach(discount), Deduction::DiscountOnTotal(discount)]);
        }
        Ok(())
    }

    fn add_payments(&mut self, records: &'a [Record], run: &RunContext) -> Result<(), Error> {
        let party_names = (0..self.parties.len()).map(|party| self.party_name(party));
        let has_parties = party_names.clone().any(|name| !name_key(name).is_empty());
        let names = Names::new(party_names, &self.options.known_payers);
        let mut namings: FxHashMap<&str, Naming> = FxHashMap::default();
        let amounts: Vec<Units> =
            records.iter().map(|it| self.scale.units(&it.amount)).collect::<Result<_, _>>()?;
        let of_payments = Roundness::of(&amounts);
        let of_all_items = Roundness::of(&self.values[0]);
        let mut bare_names = Vec::new();
        let mut among_other_words = Vec::new();
        let mut inputs: Vec<usize> = (0..records.len()).collect();
        inputs.retain(|&input| amounts[input] != 0 && !self.decisions.is_payment_accepted[input]);
        inputs.sort_by_key(|&input| (records[input].day.is_none(), &records[input]));
        for input in inputs {
            let record = &records[input];
            let amount = amounts[input];
            let mut naming = Naming::firm(Payer::Anyone);
            if has_parties && run.check().is_ok() {
                naming = namings.entry(&record.party).or_insert_with(|| names.payer(&record.party)).clone();
                // Where the payer's cell is empty, the bank may have put the name in the memo.
                if naming.payer == Payer::Anyone {
                    let in_memo =
                        namings.entry(&record.reference).or_insert_with(|| names.payer(&record.reference));
                    if !in_memo.is_loose && !in_memo.payer.parties().is_empty() {
                        naming = Naming::firm(in_memo.payer.clone());
                    }
                }
            }
            if !naming.payer.parties().is_empty() {
                if naming.has_other_words { &mut among_other_words } else { &mut bare_names }
                    .push(self.payments.len());
            }
            if naming.payer == Payer::Unknown && self.options.are_names_optional {
                naming.payer = Payer::Anyone;
            }
            let of_parties =
                naming.payer.parties().iter().map(|&party| self.parties[party].roundness.factor(amount));
            let of_items = of_parties.reduce(f64::max).unwrap_or_else(|| of_all_items.factor(amount));
            self.payments.push(Payment {
                input,
                record,
                amount,
                payer: naming.payer,
                is_named_loosely: naming.is_loose,
                quotes: Vec::new(),
                is_reversed: false,
                possible_reversal: None,
                is_duplicated: false,
                is_reversal: false,
                targets: self.targets_of(amount),
                is_recurring: false,
                roundness: of_items.max(of_payments.factor(amount)),
            });
        }
        // In a column of bare names, other words make another name: NEW YORK BAKERY is not York Bakery.
        if bare_names.len() >= BARE_NAMES_PER_NARRATIVE * among_other_words.len() {
            among_other_words.into_iter().for_each(|payment| self.payments[payment].is_named_loosely = true);
        }
        Ok(())
    }

    fn targets_of(&self, amount: Units) -> Vec<(usize, Units)> {
        // Nothing is deducted from a refund.
        if amount < 0 {
            return vec![(0, amount)];
        }
        let mut targets = Vec::new();
        for (position, deduction) in self.deductions.iter().enumerate() {
            match *deduction {
                Deduction::Fee(fee) => targets.push((position, amount + fee)),
                Deduction::DiscountOnEach(_) => targets.push((position, amount)),
                Deduction::DiscountOnTotal(discount) => {
                    let rate = &self.options.discounts[discount];
                    let discounts = self.scale.discounts_leaving(amount, rate, self.discount_places);
                    targets.extend(discounts.into_iter().map(|discount| (position, amount + discount)));
                }
            }
        }
        targets
    }

    fn add_quotes(&mut self, run: &RunContext) {
        if run.check().is_err() || self.payments.iter().all(|payment| payment.record.reference.is_empty()) {
            return;
        }
        let references: Vec<&str> = self.items.iter().map(|item| &*item.record.reference).collect();
        let references = References::unless(&references, || run.check().is_err());
        let mut quoting = Vec::new();
        for payment in self.payments.iter_mut().take_while(|_| run.check().is_ok()) {
            let parties = payment.payer.parties();
            let is_allowed = |item: usize| parties.is_empty() || parties.contains(&self.items[item].party);
            payment.quotes = references.quotes(&payment.record.reference, is_allowed);
            quoting.push(QuotingPayment {
                payer: parties,
                amount: payment.amount,
                quotes: &mut payment.quotes,
            });
        }
        mark_foreign(&mut quoting);
    }

    pub(super) fn paid(&self, payments: &[usize]) -> Units {
        payments.iter().map(|&payment| self.payments[payment].amount).sum()
    }

    pub(super) fn owed(&self, items: &[usize]) -> Units {
        items.iter().map(|&item| self.amount(item)).sum()
    }

    /// The payments' positions in the input, ascending.
    pub(super) fn payment_inputs(&self, payments: &[usize]) -> Vec<usize> {
        let mut inputs: Vec<usize> = payments.iter().map(|&payment| self.payments[payment].input).collect();
        inputs.sort_unstable();
        inputs
    }

    /// The items' positions in the input, ascending.
    pub(super) fn item_inputs(&self, items: &[usize]) -> Vec<usize> {
        let mut inputs: Vec<usize> = items.iter().map(|&item| self.items[item].input).collect();
        inputs.sort_unstable();
        inputs
    }

    pub(super) fn party_name(&self, party: usize) -> &'a str {
        &self.items[self.parties[party].items.start].record.party
    }

    pub(super) fn amount(&self, item: usize) -> Units {
        self.values[0][item]
    }

    pub(super) fn is_accepted(&self, item: usize) -> bool {
        self.decisions.is_item_accepted[self.items[item].input]
    }

    /// The chance that an unrelated payment of about this size has exactly this payment's amount.
    pub(super) fn chance_of(&self, payment: usize) -> f64 {
        chance_of(self.payments[payment].amount, self.payments[payment].roundness)
    }

    /// The party that the payment is from, if it can be from only one.
    pub(super) fn only_party(&self, payment: usize) -> Option<usize> {
        match &self.payments[payment].payer {
            Payer::Among(parties) if parties.len() == 1 => Some(parties[0]),
            Payer::Anyone if self.parties.len() == 1 => Some(0),
            _ => None,
        }
    }

    /// How many items the payer may be paying for, over all the parties that it may be.
    pub(super) fn reach(&self, payment: usize) -> usize {
        match &self.payments[payment].payer {
            Payer::Among(parties) => parties.iter().map(|&party| self.parties[party].items.len()).sum(),
            Payer::Anyone | Payer::Unknown => self.items.len(),
        }
    }

    /// The chance that the payment is from `party`, before its amount is looked at.
    pub(super) fn share(&self, payment: usize, party: usize) -> f64 {
        self.parties[party].items.len() as f64 / self.reach(payment) as f64
    }

    pub(super) fn share_of_smaller_items(&self, payment: usize, party: usize) -> f64 {
        let amounts = &self.parties[party].sorted_amounts;
        amounts.partition_point(|&amount| amount < self.payments[payment].amount) as f64
            / amounts.len() as f64
    }

    /// The items of `party` whose dates suit the payment: those without a date, and a stretch of the others.
    pub(super) fn due(&self, payment: usize, party: usize) -> [Range<usize>; 2] {
        let range = self.parties[party].items.clone();
        let Some(day) = self.payments[payment].record.day.map(i64::from) else { return [range, 0..0] };
        let first_from = |day: i64| {
            let is_earlier = |item: &Item| item.record.day.is_none_or(|it| i64::from(it) < day);
            range.start + self.items[range.clone()].partition_point(is_earlier)
        };
        let (least, most) = self.options.days.clone().map_or((0, i32::MAX), |days| days.into_inner());
        [
            range.start..first_from(i64::MIN),
            first_from(day - i64::from(most))..first_from(day - i64::from(least) + 1),
        ]
    }

    /// The days from the item to the payment, if both have a date.
    pub(super) fn lag(&self, payment: usize, item: usize) -> Option<i64> {
        Some(i64::from(self.payments[payment].record.day?) - i64::from(self.items[item].record.day?))
    }

    /// Whether the dates allow it. Without a rule on days, a payment may precede an item that it quotes.
    pub(super) fn may_pay(&self, payment: usize, item: usize) -> bool {
        let Payment { record, quotes, .. } = &self.payments[payment];
        let (Some(paid), Some(billed)) = (record.day, self.items[item].record.day) else { return true };
        match &self.options.days {
            Some(days) => days.contains(&paid.saturating_sub(billed)),
            None => {
                paid >= billed
                    || quotes.iter().any(|quote| {
                        quote.exact_items().any(|it| it == item) || quote.elsewhere.contains(&item)
                    })
            }
        }
    }

    /// What the items must be worth under each deduction, with that deduction's position.
    pub(super) fn targets(&self, payment: usize) -> impl Iterator<Item = (usize, Units, &[Units])> {
        let targets = self.payments[payment].targets.iter();
        targets.map(|&(position, target)| {
            (position, target, &self.values[self.deductions[position].values()][..])
        })
    }

    /// The deductions under which `items` make the payment exactly.
    ///
    /// It also knows two rare roundings that no search looks for: each item's net amount rounded, and one
    /// discount on the total of the charges where credit notes count in full.
    pub(super) fn fits(&self, payment: usize, items: &[usize]) -> impl Iterator<Item = usize> {
        let sum = move |values: &[Units]| items.iter().map(|&item| values[item]).sum::<Units>();
        let fits =
            move |&(position, target, values): &(usize, Units, &[Units])| match self.deductions[position] {
                _ if sum(values) == target => true,
                Deduction::Fee(_) => false,
                deduction @ Deduction::DiscountOnEach(_) => {
                    sum(&self.values_at_halves_down[deduction.values()]) == target
                }
                Deduction::DiscountOnTotal(discount) => {
                    let charges: Units = items.iter().map(|&item| values[item].max(0)).sum();
                    let gap = sum(values) - self.payments[payment].amount;
                    let rate = &self.options.discounts[discount];
                    charges > sum(values)
                        && self.scale.discounts(charges, rate, self.discount_places).contains(&gap)
                }
            };
        self.targets(payment).filter(fits).map(|(position, ..)| position)
    }

    pub(super) fn is_rejected(&self, payments: &[usize], items: &[usize]) -> bool {
        let payments = payments.iter().map(|&payment| self.payments[payment].input);
        self.decisions.is_rejected(payments, items.iter().map(|&item| self.items[item].input))
    }
}
