//! The passes over the ledger. Each seeks larger groups among the rows that the last left unsettled.

use ksum::Stop;

use super::entries::Entries;
use super::evidence::Evidence;
use super::groups::Groups;
use crate::contest;
use crate::context::RunContext;
use crate::select::{Proposal, SETTLED};

/// The largest group of each pass. A group is settled only from the pass after that in which its size was
/// first sought, when the rate of such groups has been learned.
const SIZES: [usize; 8] = [2, 2, 3, 4, 6, usize::MAX, usize::MAX, usize::MAX];
/// References mark groups if at least this share of the rows that have one is in a group by it.
const LEAST_GROUPED_BY_REFERENCE: f64 = 0.25;
/// A group less probable than this is forgotten.
const NEGLIGIBLE: f64 = 1e-5;

pub(super) struct LedgerPasses<'a> {
    entries: &'a Entries<'a>,
    groups: Groups,
    is_settled: Vec<bool>,
    /// First those that are whole references.
    settled: Vec<Proposal>,
    /// The other groups, as of the last pass that was finished.
    proposals: Vec<Proposal>,
    /// The rows for which the last pass did not try every group.
    pub(super) unsearched: Vec<usize>,
}

impl<'a> LedgerPasses<'a> {
    pub(super) fn new(entries: &'a Entries<'a>) -> Self {
        let mut passes = LedgerPasses {
            entries,
            groups: Groups::default(),
            is_settled: vec![false; entries.rows.len()],
            settled: Vec::new(),
            proposals: Vec::new(),
            unsearched: Vec::new(),
        };
        for rows in entries.references.iter().filter(|rows| entries.is_group(rows)) {
            passes.settle(Proposal::new(Vec::new(), rows.clone(), 1.0, true));
        }
        passes
    }

    pub(super) fn proposals(&self) -> impl Iterator<Item = &Proposal> {
        self.settled.iter().chain(self.proposals.iter().filter(|proposal| self.is_free(&proposal.items)))
    }

    pub(super) fn run(&mut self, run: &mut RunContext) -> Result<(), Stop> {
        let entries = self.entries;
        let (whole_references, others) = (self.settled.len(), self.unsettled(0..entries.rows.len()).len());
        let with_reference: usize = entries.references.iter().map(Vec::len).sum();
        let grouped = (entries.rows.len() - others) as f64;
        let mut evidence =
            Evidence::new(entries, grouped > LEAST_GROUPED_BY_REFERENCE * with_reference as f64);
        let mut learned_size = 0;
        for size in SIZES.map(|size| size.min(*entries.options.sizes.end())) {
            self.proposals = self.pass(size, &evidence, run)?;
            for proposal in self.proposals.clone() {
                let is_sure = proposal.may_confirm && proposal.probability >= SETTLED;
                if is_sure && proposal.items.len() <= learned_size && self.is_free(&proposal.items) {
                    self.settle(proposal);
                }
            }
            evidence.learn(self.proposals().skip(whole_references), others, &self.groups.found);
            learned_size = size;
        }
        Ok(())
    }

    fn pass(
        &mut self,
        size: usize,
        evidence: &Evidence,
        run: &mut RunContext,
    ) -> Result<Vec<Proposal>, Stop> {
        let entries = self.entries;
        let pools: Vec<Vec<usize>> =
            entries.parties.iter().map(|rows| self.unsettled(rows.clone())).collect();
        run.start_pass(SIZES.len(), pools.iter().map(Vec::len).sum(), self.settled.len());
        self.unsearched.clear();
        for pool in &pools {
            self.unsearched.extend(self.groups.search(entries, pool, size, false, run)?);
        }
        let mut unsettled = Vec::new();
        for rows in &entries.references {
            let pool = self.unsettled(rows.iter().copied());
            unsettled.push(pool.len());
            if pool.len() > 1 {
                self.groups.search(entries, &pool, size, true, run)?;
            }
        }
        let free = self.groups.found.iter().filter(|(rows, _)| self.is_free(rows));
        let (odds, may_confirm): (Vec<_>, Vec<_>) = free
            .map(|(rows, &is_run)| {
                let pool = &pools[entries.parties.partition_point(|party| party.end <= rows[0])];
                let (odds, may_confirm) = evidence.weigh(rows, is_run, pool, &unsettled);
                ((&rows[..], odds), may_confirm)
            })
            .filter(|((_, odds), _)| *odds >= NEGLIGIBLE.ln())
            .unzip();
        let weighed = odds.iter().zip(may_confirm).zip(contest::probabilities(&odds, run)?);
        let proposals = weighed.filter(|(_, probability)| *probability >= NEGLIGIBLE).map(
            |((group, may_confirm), probability)| {
                Proposal::new(Vec::new(), group.0.to_vec(), probability.min(1.0), may_confirm)
            },
        );
        Ok(proposals.collect())
    }

    fn settle(&mut self, proposal: Proposal) {
        proposal.items.iter().for_each(|&row| self.is_settled[row] = true);
        self.settled.push(proposal);
    }

    fn is_free(&self, rows: &[usize]) -> bool {
        rows.iter().all(|&row| !self.is_settled[row])
    }

    fn unsettled(&self, rows: impl Iterator<Item = usize>) -> Vec<usize> {
        rows.filter(|&row| !self.is_settled[row]).collect()
    }

    pub(super) fn is_run(&self, rows: &[usize]) -> bool {
        self.groups.found.get(rows) == Some(&true)
    }
}
