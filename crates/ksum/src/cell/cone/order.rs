//! The order of the variables, as far as a cone settles it.
//!
//! A positive k-SUM row stays positive when one of its variables gives way to a larger one. So a few
//! pairs in known order let one proved row settle many, and only rows near zero need a sum of their own.

use super::facts::{Cone, Effort};
use crate::error::Stop;
use crate::number::Sign;
use crate::problem::{Rank, Sum};
use crate::proof::cone::{PairSum, rise, sign_of_sum};

pub(crate) struct VariableOrder<'a> {
    sum: &'a Sum,
    /// Entry i·n + j is the sign of x\[j\] − x\[i\], if it is known.
    rises: Vec<Option<Sign>>,
    pairs: Vec<PairSum>,
    /// The pairs that follow from two others. `None` if all coefficients are equal: then a variable may
    /// take any place in a row, and two swaps do the work of such a pair.
    chains: Option<Vec<[usize; 3]>>,
    /// For each variable, those that it is paired with, and the sign of the rise to them.
    partners: Vec<Vec<(usize, Sign)>>,
    tuple: Vec<usize>,
    scratch: Vec<usize>,
}

impl<'a> VariableOrder<'a> {
    pub(crate) fn new(sum: &'a Sum) -> Self {
        let is_symmetric = sum.coefficients.windows(2).all(|pair| pair[0] == pair[1]);
        let chains = if is_symmetric { None } else { Some(Vec::new()) };
        let rises = vec![None; sum.n * sum.n];
        let partners = vec![Vec::new(); sum.n];
        VariableOrder {
            sum,
            rises,
            pairs: Vec::new(),
            chains,
            partners,
            tuple: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// Looks for more pairs in known order, nearest first by a rough guess.
    pub(crate) fn refine(&mut self, cone: &mut Cone, effort: Effort) -> Result<(), Stop> {
        let n = self.sum.n;
        let mut guessed: Vec<_> = (0..n).map(|at| (cone.rough_coordinate(at), at)).collect();
        guessed.sort_by(|a, b| a.0.total_cmp(&b.0));
        for distance in 1..n {
            for (&(_, from), &(_, to)) in guessed.iter().zip(&guessed[distance..]) {
                cone.watch.check()?;
                if self.known(from, to).is_some() || self.chain(from, to) {
                    continue;
                }
                // A search that fails is wasted, so few of the longer distances get one.
                if distance >= 4 && !distance.is_power_of_two() {
                    continue;
                }
                let form = rise(from, to);
                let deduction = match cone.certified_sum(&form) {
                    None if effort == Effort::LinearPrograms => cone.deduce(&form)?,
                    certified => certified,
                };
                if let Some(deduction) = deduction {
                    self.note(from, to, deduction.sign);
                    self.pairs.push(PairSum { from, to, sum: deduction.sum });
                }
            }
        }
        self.list_partners();
        Ok(())
    }

    fn known(&self, from: usize, to: usize) -> Option<Sign> {
        self.rises[from * self.sum.n + to]
    }

    fn note(&mut self, from: usize, to: usize, sign: Sign) {
        self.rises[from * self.sum.n + to] = Some(sign);
        self.rises[to * self.sum.n + from] = Some(-sign);
    }

    /// Orders a pair through a third variable, if it can.
    fn chain(&mut self, from: usize, to: usize) -> bool {
        let by =
            |through| Some((through, sign_of_sum(self.known(from, through)?, self.known(through, to)?)?));
        let Some((through, sign)) = (0..self.sum.n).find_map(by) else { return false };
        self.note(from, to, sign);
        if let Some(chains) = &mut self.chains {
            chains.push([from, through, to]);
        }
        true
    }

    fn list_partners(&mut self) {
        let mut pairs = std::mem::take(&mut self.pairs);
        if self.chains.is_none() {
            pairs.retain(|pair| !self.has_strictly_between(pair.from, pair.to));
        }
        self.partners.iter_mut().for_each(Vec::clear);
        let chained = self.chains.iter().flatten().map(|&[from, _, to]| (from, to));
        for (from, to) in pairs.iter().map(|pair| (pair.from, pair.to)).chain(chained) {
            if let Some(sign) = self.known(from, to) {
                self.partners[from].push((to, sign));
                self.partners[to].push((from, -sign));
            }
        }
        self.pairs = pairs;
    }

    fn has_strictly_between(&self, from: usize, to: usize) -> bool {
        let steps = |through| Some(self.known(from, through)? * self.known(through, to)?);
        (0..self.sum.n).any(|through| steps(through) == Some(Sign::Positive))
    }

    /// Lists the rows a swap away from one, each with the sign of that row minus this one.
    /// It leaves out those for which that sign is `unwanted`.
    pub(crate) fn neighbours(&mut self, rank: Rank, unwanted: Option<Sign>, list: &mut Vec<(Rank, Sign)>) {
        list.clear();
        self.tuple.clear();
        self.tuple.extend(self.sum.tuples.tuple(rank));
        for (place, coefficient) in self.sum.coefficients.iter().enumerate() {
            let slope = Sign::of(coefficient);
            for &(to, rise) in &self.partners[self.tuple[place]] {
                if Some(slope * rise) != unwanted
                    && let Some(next) = swap(self.sum, &self.tuple, place, to, &mut self.scratch)
                {
                    list.push((next, slope * rise));
                }
            }
        }
    }

    /// The pairs and the chains, for a proof.
    pub(crate) fn into_proof(self) -> (Vec<PairSum>, Vec<[usize; 3]>) {
        (self.pairs, self.chains.unwrap_or_default())
    }
}

/// The row that has the variable `to` instead of `tuple[place]`, if it differs from the tuple's own row
/// only by that place's coefficient times their [`rise`]. `scratch` is any vector.
fn swap(sum: &Sum, tuple: &[usize], place: usize, to: usize, scratch: &mut Vec<usize>) -> Option<Rank> {
    let new_place = tuple.binary_search(&to).err()? - usize::from(to > tuple[place]);
    // The variables in between move by one place, so each must keep its coefficient.
    let crossed = &sum.coefficients[place.min(new_place)..=place.max(new_place)];
    if crossed.windows(2).any(|pair| pair[0] != pair[1]) {
        return None;
    }
    tuple.clone_into(scratch);
    scratch.remove(place);
    scratch.insert(new_place, to);
    sum.tuples.rank(scratch)
}
