//! The search for a sum of facts in exact arithmetic, for when floats cannot tell.
//!
//! Write the form in a basis. If some multiplier is not allowed, the form is negative on that slot's ray.
//! Either the ray fits every fact, and there is no sum, or a fact that it breaks takes the slot.
//! Choosing the newest fact both times is Bland's rule, so no basis comes twice.

use super::span::FactSpan;
use crate::cell::basis::value_at;
use crate::error::Stop;
use crate::form::Linear;
use crate::limits::Watch;
use crate::number::{Integer, Sign};
use crate::proof::cone::Fact;

/// The most work, in products of machine words, of one search. A guess.
const MAX_WORK: i64 = 1 << 24;
/// Each request adds this much to the work that the searches may do. A guess.
const WORK_PER_REQUEST: i64 = 1 << 16;
/// Each sum that is found adds this much. A guess.
const WORK_PER_SUM: i64 = 1 << 22;

/// Limits the work of the searches, which take far longer than the float guess where they keep failing.
/// To skip one is safe: it can only cost a question.
#[derive(Default)]
pub(super) struct ExactSearch {
    overspent: i64,
}

impl ExactSearch {
    /// A sum of upright facts that makes a positive multiple of `form`, with no negative multiplier of a
    /// positive fact. The search starts from the facts in `hint`.
    pub(super) fn find_sum(
        &mut self,
        dimension: usize,
        facts: &[Fact],
        form: &Linear,
        hint: &[usize],
        watch: &Watch,
    ) -> Result<Option<Linear>, Stop> {
        self.overspent = (self.overspent - WORK_PER_REQUEST).max(-MAX_WORK);
        if self.overspent > 0 {
            return Ok(None);
        }
        let mut search = Pivots { facts, span: FactSpan::new(dimension), work: 0, watch };
        let sum = search.run(form, hint)?;
        self.overspent += search.work - if sum.is_some() { WORK_PER_SUM } else { 0 };
        Ok(sum)
    }
}

struct Pivots<'a> {
    facts: &'a [Fact],
    span: FactSpan,
    work: i64,
    watch: &'a Watch,
}

impl Pivots<'_> {
    fn run(&mut self, form: &Linear, hint: &[usize]) -> Result<Option<Linear>, Stop> {
        let mut hint = hint.iter();
        while self.work < MAX_WORK {
            if let Some(&fact) = hint.next() {
                self.enter(fact, None)?;
                continue;
            }
            let multipliers = self.span.basis.values(form);
            let Some(slot) = self.forbidden_slot(&multipliers) else {
                let terms =
                    self.span.slots.iter().zip(multipliers).filter_map(|(&fact, value)| Some((fact?, value)));
                return Ok(Some(Linear::new(terms).reduced()));
            };
            let breaks = |fact: &Fact| {
                let along = Sign::of(&value_at(&fact.form, self.span.basis.ray(slot)));
                along == Sign::of(&multipliers[slot]) || (fact.sign == Sign::Zero && along != Sign::Zero)
            };
            let Some(fact) = self.facts.iter().rposition(breaks) else { break };
            self.enter(fact, Some(slot))?;
        }
        Ok(None)
    }

    fn forbidden_slot(&self, multipliers: &[Integer]) -> Option<usize> {
        let forbidden = |&slot: &usize| match self.span.slots[slot] {
            None => !multipliers[slot].is_zero(),
            Some(fact) => self.facts[fact].sign * Sign::of(&multipliers[slot]) == Sign::Negative,
        };
        (0..self.span.slots.len())
            .filter(forbidden)
            .max_by_key(|&slot| self.span.slots[slot].unwrap_or(usize::MAX))
    }

    /// Puts a fact in this slot, or else in one that holds no fact, if one will take it.
    fn enter(&mut self, fact: usize, slot: Option<usize>) -> Result<(), Stop> {
        let values = self.span.basis.values(&self.facts[fact].form);
        let vacant = |&slot: &usize| self.span.slots[slot].is_none() && !values[slot].is_zero();
        if let Some(slot) = slot.or_else(|| (0..values.len()).find(vacant)) {
            self.span.basis.pivot(slot, &values, self.watch)?;
            self.span.slots[slot] = Some(fact);
        }
        self.work += self.span.basis.pivot_work().min(MAX_WORK as u64) as i64;
        Ok(())
    }
}
