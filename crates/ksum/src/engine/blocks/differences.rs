//! The blocks of both sides, and the order of all the differences inside them.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::cell::sort::{self, Groups};
use crate::engine::halves::grid::Grid;
use crate::engine::rounds;
use crate::engine::run::EngineRun;
use crate::error::Error;
use crate::message::MessageKind;
use crate::proof::staircase::Order;

/// A block borrows each group of the next block with a chance of one in this many. A guess.
const BORROW_ONE_IN: u32 = 4;

pub(super) struct Block {
    /// Its own groups, then those that it borrows, all ascending.
    pub(super) groups: Vec<usize>,
    pub(super) own: usize,
    /// For each two places a and b, an integer that compares with any other such as a − b does.
    ranks: Vec<i32>,
}

impl Block {
    pub(super) fn rank(&self, a: usize, b: usize) -> i32 {
        self.ranks[a * self.groups.len() + b]
    }
}

pub(super) struct Differences {
    pub(super) size: usize,
    blocked: [usize; 2],
    blocks: [Vec<Block>; 2],
}

/// A difference, by the places of its groups in their block.
struct Pair {
    side: usize,
    block: usize,
    lesser: usize,
    greater: usize,
}

impl Differences {
    /// Cuts the first `blocked` groups of each side into blocks, and sorts their differences.
    /// Also gives the order that a proof needs, if one is wanted.
    pub(super) fn sort(
        run: &mut EngineRun,
        grid: &Grid,
        size: usize,
        blocked: [usize; 2],
    ) -> Result<(Self, Order), Error> {
        let blocks = [0, 1].map(|side| cut(grid.groups(side).len(), size, blocked[side], &mut run.rng));
        let mut differences = Differences { size, blocked, blocks };
        let (pairs, runs) = differences.pairs(run)?;
        let form = |number: usize| {
            let Pair { side, block, lesser, greater } = pairs[number];
            let groups = &differences.blocks[side][block].groups;
            &grid.value(side, groups[greater]) - &grid.value(side, groups[lesser])
        };
        let order =
            sort::merge(runs, |a, b| &form(a) - &form(b), rounds::economy(run), &mut |forms| run.ask(forms))?;
        let too_many = |_| {
            Error::of(MessageKind::OverLimit, format!("{} differences are too many for blocks", order.len()))
        };
        for (group, rank) in order.iter().zip(1..=i32::try_from(order.len()).map_err(too_many)?) {
            run.watch.check()?;
            for &Pair { side, block, lesser, greater } in group.iter().map(|&number| &pairs[number]) {
                let Block { groups, ranks, .. } = &mut differences.blocks[side][block];
                ranks[greater * groups.len() + lesser] = rank;
                ranks[lesser * groups.len() + greater] = -rank;
            }
        }
        let order =
            if run.options.proof { differences.without_borrowed(&pairs, order) } else { Order::new() };
        Ok((differences, order))
    }

    /// Every difference, and their numbers in runs: those from one lesser group are sorted already.
    fn pairs(&self, run: &EngineRun) -> Result<(Vec<Pair>, Vec<Groups>), Error> {
        let mut pairs = Vec::new();
        let mut runs = Vec::new();
        for (side, blocks) in self.blocks.iter().enumerate() {
            for (block, Block { groups, .. }) in blocks.iter().enumerate() {
                run.watch.check()?;
                for lesser in 0..groups.len() - 1 {
                    let start = pairs.len();
                    pairs.extend((lesser + 1..groups.len()).map(|greater| Pair {
                        side,
                        block,
                        lesser,
                        greater,
                    }));
                    runs.push((start..pairs.len()).map(|number| vec![number]).collect());
                }
            }
        }
        Ok((pairs, runs))
    }

    /// Borrowed groups only guide the search, so a proof leaves them out.
    fn without_borrowed(&self, pairs: &[Pair], mut order: Groups) -> Order {
        let mut renumbered = vec![None; pairs.len()];
        let mut next_number = 0;
        for (pair, number) in pairs.iter().zip(&mut renumbered) {
            if pair.greater < self.blocks[pair.side][pair.block].own {
                *number = Some(next_number);
                next_number += 1;
            }
        }
        order.retain_mut(|group| {
            *group = std::mem::take(group).into_iter().filter_map(|number| renumbered[number]).collect();
            !group.is_empty()
        });
        order
    }

    /// The block that has this group as its own.
    pub(super) fn block(&self, side: usize, group: usize) -> &Block {
        let blocked = self.blocked[side];
        let block =
            if group < blocked { group / self.size } else { blocked.div_ceil(self.size) + group - blocked };
        &self.blocks[side][block]
    }
}

/// A side's blocks. Each of the full-sized ones borrows from the next, which has borrowed in its turn.
fn cut(count: usize, size: usize, blocked: usize, rng: &mut ChaCha8Rng) -> Vec<Block> {
    let block = |groups: Vec<usize>, own| Block { ranks: vec![0; groups.len().pow(2)], groups, own };
    let mut blocks = Vec::<Block>::new();
    for start in (0..blocked).step_by(size).rev() {
        let own = start..blocked.min(start + size);
        let next = blocks.last().map_or(&[][..], |next| &next.groups);
        let mut groups: Vec<_> = own.clone().collect();
        for &group in next {
            if rng.random_range(0..BORROW_ONE_IN) == 0 {
                groups.push(group);
            }
        }
        blocks.push(block(groups, own.len()));
    }
    blocks.reverse();
    blocks.extend((blocked..count).map(|group| block(vec![group], 1)));
    blocks
}
