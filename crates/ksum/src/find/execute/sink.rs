//! What a method sees while it runs: where its matches go, and when it must stop.

use super::shard::ShardRule;
use crate::find::model::{Flow, Reduced};
use crate::number::Integer;
use crate::number::integer::bit_length;

/// The work between two checks of the limits. A guess: reading the clock takes under 1% of it.
const WORK_PER_POLL: usize = 10_000;
/// Testing one pick in another column. A guess.
const CONDITION_WORK: usize = 4;

/// Where a sink sends what it gets: to the caller, or to a worker's channel.
pub(super) trait Outlet {
    fn take(&mut self, picks: &[u32]) -> Flow;
    /// Hears of the work done since the last call.
    fn poll(&mut self, work: usize) -> Flow;
}

/// Which matches are wanted, and whether they are only counted.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    pub(crate) reduced: &'a Reduced,
    pub(crate) rule: Option<&'a dyn ShardRule>,
    pub(crate) counting: bool,
}

/// One thread's end of a search.
pub(crate) struct Sink<'a> {
    wanted: Wanted<'a>,
    outlet: &'a mut dyn Outlet,
    pub(super) unreported: usize,
    pub(crate) count: Integer,
}

impl<'a> Sink<'a> {
    pub(super) fn new(wanted: Wanted<'a>, outlet: &'a mut dyn Outlet) -> Self {
        Sink { wanted, outlet, unreported: 0, count: Integer::ZERO }
    }

    /// Reports work, and fails if the method must stop.
    #[inline]
    pub(crate) fn spend(&mut self, work: usize) -> Flow {
        self.unreported += work;
        if self.unreported < WORK_PER_POLL {
            Ok(())
        } else {
            self.outlet.poll(std::mem::take(&mut self.unreported))
        }
    }

    /// Takes picks with a matching sum, unless they fail in another column or are another shard's.
    pub(crate) fn emit(&mut self, picks: &[u32]) -> Flow {
        let Wanted { reduced, rule, counting } = self.wanted;
        if !reduced.meets_conditions(picks) {
            return self.spend(CONDITION_WORK * picks.len());
        }
        if rule.is_some_and(|rule| !rule.owns(picks)) {
            return self.spend(picks.len());
        }
        if !counting {
            return self.outlet.take(picks);
        }
        let weight = reduced.items.weight(picks, &mut |work| self.spend(work))?;
        let work = picks.len() + 10 * bit_length(&weight);
        self.count += weight;
        self.spend(work)
    }
}
