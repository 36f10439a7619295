//! A split sum whose tuples stand in groups of equal value, and which rows those groups make.
//!
//! A group of the middle part is a *key*. Each key has a grid of *cells*: a left group with a right one.

use crate::cell::sort::Groups;
use crate::error::Stop;
use crate::form::Linear;
use crate::limits::Watch;
use crate::number::Sign;
use crate::problem::{Rank, Split};

/// A group of each side: the left, then the right.
pub(crate) type Cell = [usize; 2];

/// How many entries of one level of [`GridSide::least_depths`] an entry of the next sums up. A guess.
const FAN: usize = 32;

pub(crate) struct Grid<'a> {
    pub(crate) split: Split<'a>,
    sides: [GridSide; 2],
    /// Each key's tuples ascend.
    keys: Groups,
}

struct GridSide {
    /// Each group's tuples ascend by depth.
    groups: Groups,
    /// For each tuple, how far its innermost index is from this side's end of 0..n.
    depths: Vec<u32>,
    /// The least depth in each group, then in each run of [`FAN`] groups, and so on up to one run.
    least_depths: Vec<Vec<u32>>,
}

impl GridSide {
    fn new(split: &Split, side: usize, mut groups: Groups, watch: &Watch) -> Result<Self, Stop> {
        let part = &split.sides[side];
        let depth = |tuple| {
            watch.check()?;
            let from_end = |index| if side == 0 { index as u32 } else { (split.sum.n - 1 - index) as u32 };
            Ok(part.indices(tuple).map(from_end).fold(0, u32::max))
        };
        let depths = (0..part.count()).map(depth).collect::<Result<Vec<_>, Stop>>()?;
        for group in &mut groups {
            group.sort_by_key(|&tuple| depths[tuple]);
        }
        let mut least_depths = vec![groups.iter().map(|group| depths[group[0]]).collect::<Vec<_>>()];
        let least = |run: &[u32]| run.iter().copied().fold(u32::MAX, u32::min);
        while let Some(level) = least_depths.last()
            && level.len() > FAN
        {
            least_depths.push(level.chunks(FAN).map(least).collect());
        }
        Ok(GridSide { groups, depths, least_depths })
    }

    /// The first entry of a level, from `start` on, that is below `limit`.
    fn first_below(&self, level: usize, start: usize, limit: u32) -> Option<usize> {
        let depths = self.least_depths.get(level)?;
        let in_run =
            |start: usize| (start..depths.len().min((start / FAN + 1) * FAN)).find(|&at| depths[at] < limit);
        in_run(start).or_else(|| in_run(FAN * self.first_below(level + 1, start / FAN + 1, limit)?))
    }
}

impl<'a> Grid<'a> {
    /// About the memory that a tuple takes here.
    pub(crate) const BYTES_PER_TUPLE: u64 = 72;

    pub(crate) fn new(
        split: Split<'a>,
        sides: [Groups; 2],
        mut keys: Groups,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let [left, right] = sides;
        let sides = [GridSide::new(&split, 0, left, watch)?, GridSide::new(&split, 1, right, watch)?];
        for key in &mut keys {
            key.sort_unstable();
        }
        Ok(Grid { split, sides, keys })
    }

    pub(crate) fn keys(&self) -> &Groups {
        &self.keys
    }

    pub(crate) fn groups(&self, side: usize) -> &Groups {
        &self.sides[side].groups
    }

    /// The groups of a side, from `start` on, with a tuple that lies wholly on that side of one of the
    /// key's indices. No other group makes a row with the key.
    pub(crate) fn usable(&self, key: usize, side: usize, start: usize) -> impl Iterator<Item = usize> {
        let limit = self.depth_limit(key, side);
        let side = &self.sides[side];
        let mut next = start;
        std::iter::from_fn(move || {
            let group = side.first_below(0, next, limit)?;
            next = group + 1;
            Some(group)
        })
    }

    /// Whether a group is among the [`Grid::usable`].
    pub(crate) fn is_usable(&self, key: usize, side: usize, group: usize) -> bool {
        self.sides[side].least_depths[0][group] < self.depth_limit(key, side)
    }

    fn depth_limit(&self, key: usize, side: usize) -> u32 {
        let key = &self.keys[key];
        let depth = match side {
            0 => self.middle_index(key[key.len() - 1]),
            _ => self.middle_index(key[0]).map(|index| self.split.sum.n - 1 - index),
        };
        depth.map_or(u32::MAX, |depth| depth as u32)
    }

    fn middle_index(&self, tuple: usize) -> Option<usize> {
        let middle = &self.split.middle;
        if middle.coefficients.is_empty() { None } else { Some(middle.range.start + tuple) }
    }

    /// A form with a group's value.
    pub(crate) fn value(&self, side: usize, group: usize) -> Linear {
        Linear::new(self.split.terms(&self.split.sides[side], self.groups(side)[group][0], Sign::Positive))
    }

    /// A form of at most k terms with the value of each row that the key and the cell make.
    pub(crate) fn form(&self, key: usize, cell: Cell) -> Linear {
        let split = &self.split;
        let terms =
            |side: usize, sign| split.terms(&split.sides[side], self.groups(side)[cell[side]][0], sign);
        let middle = split.terms(&split.middle, self.keys[key][0], Sign::Positive);
        Linear::new(
            terms(0, Sign::Positive).chain(middle).chain(terms(1, Sign::Negative)).chain([split.constant()]),
        )
    }

    /// The rows that the key and the cell make, with no time spent on tuples that overlap.
    pub(crate) fn rows(&self, key: usize, cell: Cell) -> impl Iterator<Item = Rank> {
        let [left, right] = &self.sides;
        let key = &self.keys[key];
        let rights = &right.groups[cell[1]];
        let first_index = |tuple: usize| self.split.sum.n - 1 - right.depths[tuple] as usize;
        // The middle tuples that fit between a left tuple and some right one, each with the last index so
        // far.
        let middles = move |tuple: usize| {
            let last = left.depths[tuple] as usize;
            let start =
                key.partition_point(|&middle| self.middle_index(middle).is_some_and(|index| index <= last));
            let with_last =
                key[start..].iter().map(move |&middle| (middle, self.middle_index(middle).unwrap_or(last)));
            with_last.take_while(move |&(_, last)| last < first_index(rights[0]))
        };
        let lefts = left.groups[cell[0]].iter().take_while(move |&&tuple| middles(tuple).next().is_some());
        lefts.flat_map(move |&left| {
            middles(left).flat_map(move |(middle, last)| {
                let fitting = rights.iter().take_while(move |&&right| last < first_index(right));
                fitting.map(move |&right| self.split.row(left, middle, right))
            })
        })
    }
}
