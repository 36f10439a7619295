//! What the halves and blocks steps share: sorted half-tuples, and one walk for each key.
//!
//! Both sides ascend, and a cell is left + key − right. So a negative cell shows that its left group
//! makes no zero with this or a later right group, a positive cell shows the same of its right group,
//! and a zero cell is the only zero of both. The walk therefore meets every zero.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::checker::{Checker, wrong};
use crate::error::{Error, Stop};
use crate::form::Linear;
use crate::number::Sign;
use crate::problem::{Part, Rank, Split};
use crate::proof::staircase::{Order, Orders};

/// A group of each side: the left, then the right.
pub(super) type Cell = [usize; 2];

/// A tuple of a side, with its index that is nearest to the middle of a row.
#[derive(Clone, Copy)]
struct Half {
    inner: usize,
    tuple: usize,
}

pub(super) struct Staircases<'a> {
    split: Split<'a>,
    keys: Cow<'a, Order>,
    /// In each group, the tuples that leave most room for the rest of a row come first.
    sides: [Vec<Vec<Half>>; 2],
}

impl<'a> Staircases<'a> {
    /// Checks that the orders hold each tuple once and suit this many staircases, and takes them as given.
    pub(super) fn assume<'p: 'a>(
        checker: &Checker<'p>,
        orders: &'a Orders,
        count: usize,
    ) -> Result<Self, Error> {
        /// The memory of one tuple here. A rough estimate.
        const BYTES_PER_TUPLE: u64 = 72;
        let Orders { labels, left, middle, right } = orders;
        if labels.len() != checker.problem.variables() || !is_permutation(labels.iter(), labels.len()) {
            return Err(wrong("the labels must name each variable once"));
        }
        let tuples: usize = [left, middle, right].into_iter().flatten().map(Vec::len).sum();
        if BYTES_PER_TUPLE * (tuples + labels.len()) as u64 > checker.memory / 2 {
            return Err(Stop::Memory.into());
        }
        let split = checker.problem.sum().and_then(Split::new);
        let mut split = split
            .ok_or_else(|| wrong("only k-SUM and k-LDT with one k, from 2 to n, and one base have halves"))?;
        if *labels != split.labels && !split.is_symmetric() {
            return Err(wrong("with unequal coefficients the variables must keep their order"));
        }
        // Each key has a walk of its own, so keys of one tuple each need no order.
        let keys = if middle.is_empty() {
            Cow::Owned((0..split.middle.count()).map(|tuple| vec![tuple]).collect())
        } else {
            Cow::Borrowed(middle)
        };
        if count != keys.len() {
            return Err(wrong(format_args!("{} keys have {count} staircases", keys.len())));
        }
        split.labels.clone_from(labels);
        let assume_sorted = |part: &Part, order: &Order| {
            assume_order(checker, order, part.count(), |a, b| split.difference(part, a, b))
        };
        assume_sorted(&split.sides[0], left)?;
        if !middle.is_empty() {
            assume_sorted(&split.middle, middle)?;
        }
        assume_sorted(&split.sides[1], right)?;
        let mut lefts = halves(checker, &split.sides[0], left, usize::max)?;
        let mut rights = halves(checker, &split.sides[1], right, usize::min)?;
        for group in &mut lefts {
            group.sort_unstable_by_key(|half| half.inner);
        }
        for group in &mut rights {
            group.sort_unstable_by_key(|half| Reverse(half.inner));
        }
        Ok(Staircases { split, keys, sides: [lefts, rights] })
    }

    pub(super) fn groups(&self, side: usize) -> usize {
        self.sides[side].len()
    }

    /// A form with a group's value.
    pub(super) fn value(&self, side: usize, group: usize) -> Linear {
        Linear::new(self.split.terms(
            &self.split.sides[side],
            self.sides[side][group][0].tuple,
            Sign::Positive,
        ))
    }

    /// A form with the value of each row that the key and the cell make.
    pub(super) fn form(&self, key: usize, [left, right]: Cell) -> Linear {
        let middle = self.split.terms(&self.split.middle, self.keys[key][0], Sign::Positive);
        let sides = &self.value(0, left) - &self.value(1, right);
        Linear::new(middle.chain([self.split.constant()]).chain(sides.into_terms()))
    }

    /// Follows a key's staircase, given the proved sign of each cell met, and adds its zero rows to `zeros`.
    /// It skips each group that has no tuple wholly on its own side of one of the key's indices.
    pub(super) fn walk(
        &self,
        checker: &Checker,
        key: usize,
        zeros: &mut Vec<Rank>,
        mut sign_of: impl FnMut(Cell) -> Result<Sign, Error>,
    ) -> Result<(), Error> {
        let indices = || self.keys[key].iter().flat_map(|&middle| self.split.middle.indices(middle));
        let lowest = indices().min();
        let highest = indices().max();
        let [lefts, rights] = &self.sides;
        let lefts = (0..lefts.len()).filter(|&at| highest.is_none_or(|index| lefts[at][0].inner < index));
        let rights = (0..rights.len()).filter(|&at| lowest.is_none_or(|index| rights[at][0].inner > index));
        let mut lefts = lefts.peekable();
        let mut rights = rights.peekable();
        let mut steps = 0u64;
        while let (Some(&left), Some(&right)) = (lefts.peek(), rights.peek()) {
            steps += 1;
            if steps.is_multiple_of(1 << 12) {
                checker.watch.check()?;
            }
            let sign = sign_of([left, right])?;
            if sign == Sign::Zero {
                self.list_rows(checker, key, [left, right], zeros)?;
            }
            if sign != Sign::Positive {
                lefts.next();
            }
            if sign != Sign::Negative {
                rights.next();
            }
        }
        Ok(checker.watch.check()?)
    }

    /// Adds each row that a tuple of the left group, one of the key and one of the right group make.
    fn list_rows(&self, checker: &Checker, key: usize, cell: Cell, rows: &mut Vec<Rank>) -> Result<(), Stop> {
        let [lefts, rights] = [0, 1].map(|side| &self.sides[side][cell[side]]);
        for &middle in &self.keys[key] {
            checker.watch.check()?;
            let index = self.split.middle.indices(middle).next();
            for left in lefts.iter().take_while(|left| index.is_none_or(|index| left.inner < index)) {
                let fitting = rights.partition_point(|right| right.inner > index.unwrap_or(left.inner));
                if fitting == 0 {
                    break;
                }
                if (size_of::<Rank>() * (rows.len() + fitting)) as u64 > checker.memory / 8 {
                    return Err(Stop::Memory);
                }
                checker.watch.check()?;
                rows.extend(
                    rights[..fitting].iter().map(|right| self.split.row(left.tuple, middle, right.tuple)),
                );
            }
        }
        Ok(())
    }
}

/// A side's groups. `inner` picks, of two indices, the one nearer to the middle.
fn halves(
    checker: &Checker,
    part: &Part,
    order: &Order,
    inner: fn(usize, usize) -> usize,
) -> Result<Vec<Vec<Half>>, Stop> {
    let mut groups = Vec::with_capacity(order.len());
    for tuples in order {
        let mut group = Vec::with_capacity(tuples.len());
        for &tuple in tuples {
            checker.watch.check()?;
            group.push(Half { inner: part.indices(tuple).reduce(inner).expect("k is at least 2"), tuple });
        }
        groups.push(group);
    }
    Ok(groups)
}

/// Checks that an order holds each of `count` items once, and takes its ties and rises as given.
pub(super) fn assume_order(
    checker: &Checker,
    order: &Order,
    count: usize,
    difference: impl Fn(usize, usize) -> Linear,
) -> Result<(), Error> {
    if order.iter().any(Vec::is_empty) || !is_permutation(order.iter().flatten(), count) {
        return Err(wrong(format_args!("an order must hold each of its {count} items once, in groups")));
    }
    let ties = order.iter().flat_map(|group| group.windows(2)).map(|pair| (pair[1], pair[0], Sign::Zero));
    let rises = order.windows(2).map(|pair| (pair[1][0], pair[0][0], Sign::Positive));
    for (later, earlier, sign) in ties.chain(rises) {
        checker.assume(&difference(later, earlier), sign)?;
    }
    Ok(())
}

fn is_permutation<'a>(mut items: impl Iterator<Item = &'a usize> + Clone, count: usize) -> bool {
    if items.clone().count() != count {
        return false;
    }
    let mut seen = vec![false; count];
    items.all(|&item| seen.get_mut(item).is_some_and(|seen| !std::mem::replace(seen, true)))
}

/// Notes that these rows are zero, and that no other is.
pub(super) fn settle_all(checker: &mut Checker, mut zeros: Vec<Rank>) -> Result<(), Error> {
    checker.threads.sort(&mut zeros);
    checker.keep_only(zeros.clone())?;
    checker
        .sift(|ranks| ranks.iter().map(|rank| zeros.binary_search(rank).ok().map(|_| Sign::Zero)).collect())
}
