//! Short searches for what the user may have meant, when nothing matches.

use std::time::Duration;

use ksum::{FindMode, Limits, Match, Notation, Number, Searcher};

use super::columns::Amounts;
use super::luck::is_luck_likely;
use super::run::{FOLLOW_UP_WORK, ignore_match};
use super::search::PreparedSearch;
use crate::read::round;

/// A guess at the time to prepare one row for a search, which a limit on work does not cover.
const TIME_PER_ROW: Duration = Duration::from_micros(1);
/// Money is shown with this many decimal places.
const MONEY_PLACES: u32 = 2;

impl PreparedSearch<'_> {
    /// The nearest total, if a little work proves it.
    pub(super) fn nearest_hint(&self, limits: &Limits) -> Option<Match> {
        let searcher = Searcher::new(limits).ok()?.with_work_limit(FOLLOW_UP_WORK);
        searcher.nearest_if_cheap(self.amounts.values(), &self.follow_up(FindMode::Nearest).options).ok()?
    }

    /// A match for the target with its sign reversed, as when payments are recorded as negative.
    pub(super) fn negated_hint(&self, limits: &Limits, work: Duration) -> Option<Match> {
        if self.options.target.is_zero() || !self.is_prepared_within(work) {
            return None;
        }
        let mut negated = self.follow_up(FindMode::First);
        negated.options.target = -self.options.target.clone();
        negated.run_within(limits, work, ignore_match).solution
    }

    /// A match among the amounts as a spreadsheet shows them, and the places that they are rounded to.
    pub(super) fn rounded_hint(&self, limits: &Limits, work: Duration) -> Option<(u32, Match)> {
        let Amounts::Numbers(amounts) = &self.amounts else { return None };
        let Notation::Decimal(target_places) = self.options.target.notation() else { return None };
        if !self.is_prepared_within(work) {
            return None;
        }
        let mut choices = vec![target_places.max(MONEY_PLACES), target_places];
        choices.dedup();
        for places in choices {
            let rounded: Vec<Number> = amounts.iter().map(|amount| round(amount, places)).collect();
            if rounded[..] == amounts[..] {
                continue;
            }
            let search = PreparedSearch {
                amounts: Amounts::Numbers(rounded.into()),
                ..self.follow_up(FindMode::First)
            };
            let Some(found) = search.run_within(limits, work, ignore_match).solution else { continue };
            // Rounding cents away makes nearly any whole total match.
            let is_luck = places < MONEY_PLACES && search.by_chance(found.size()).is_none_or(is_luck_likely);
            if !is_luck {
                return Some((places, found));
            }
        }
        None
    }

    fn is_prepared_within(&self, work: Duration) -> bool {
        self.amounts.len() as u128 * TIME_PER_ROW.as_nanos() <= work.as_nanos()
    }
}
