//! The checker's range search: the tuples whose sum of intervals holds zero, by meeting in the middle.

use super::checker::Checker;
use crate::error::{Error, Stop};
use crate::limits::Watch;
use crate::number::Integer;
use crate::number::integer::bit_length;
use crate::problem::{Rank, Sum, Tuples};

/// The least time to look up one front half of a tuple, or to tabulate one back half. A rough estimate.
const SECONDS_PER_HALF: f64 = 5e-8;

/// A closed interval and a tag, or a sum of such.
#[derive(Clone, Default)]
pub(super) struct Span<N = Integer> {
    pub(super) low: N,
    pub(super) high: N,
    pub(super) tag: N,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    All,
    /// Only the tuples that are not zero on the tags.
    Untagged,
}

/// A number of bits such that the sizes of a row's coefficients add up to less than 2^bits.
pub(super) fn norm_bits(sum: &Sum) -> usize {
    let widest = sum.coefficients.iter().chain([&sum.unit_coefficient]).map(bit_length).max().unwrap_or(0);
    widest + (sum.coefficients.len() + 1).ilog2() as usize + 1
}

/// Appends the rows whose range over `spans`, one for each coordinate, holds zero.
pub(super) fn list(
    checker: &Checker,
    spans: &[Span],
    wanted: Wanted,
    open: &mut Vec<Rank>,
) -> Result<(), Error> {
    let sums = || checker.problem.sums().iter().filter(|sum| sum.tuples.count() > 0);
    let half = |sum: &Sum, places| {
        Tuples::new(sum.n - sum.k + places, places).expect("no more than the whole tuples")
    };
    let halves =
        |sum: &Sum| half(sum, sum.k.div_ceil(2)).count() as f64 + half(sum, sum.k / 2).count() as f64;
    let widest = spans.iter().flat_map(|span| [&span.low, &span.high, &span.tag]).map(bit_length).max();
    let bits = |sum: &Sum| widest.unwrap_or(0) + norm_bits(sum);
    for sum in sums() {
        // Three integers for each back half and for each term of a front half; machine words are a third the
        // size.
        let terms = sum.k.div_ceil(2) as u64 * (sum.n - sum.k + 1) as u64;
        let entries = half(sum, sum.k / 2).count().saturating_add(terms);
        if bits(sum) < 64 {
            checker.check_memory(entries.saturating_mul(2), 0)?;
        } else {
            checker.check_memory(entries.saturating_mul(3), bits(sum))?;
        }
    }
    checker.admit(SECONDS_PER_HALF * sums().map(halves).sum::<f64>())?;
    for sum in sums() {
        let back_tuples = half(sum, sum.k / 2);
        if bits(sum) < 64 {
            RangeListing::<i64>::new(checker, sum, spans, wanted, back_tuples)?.run(open)?;
        } else {
            RangeListing::<Integer>::new(checker, sum, spans, wanted, back_tuples)?.run(open)?;
        }
    }
    Ok(())
}

pub(super) trait Exact: Clone + Default + Ord {
    fn of(integer: Integer) -> Self;
    fn plus(&self, other: &Self) -> Self;
}

impl Exact for i64 {
    fn of(integer: Integer) -> Self {
        i64::try_from(integer).expect("any sum of terms is below 2^63")
    }
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
}

impl Exact for Integer {
    fn of(integer: Integer) -> Self {
        integer
    }
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
}

impl<N: Exact> Span<N> {
    fn term(factor: &Integer, span: &Span) -> Self {
        let a = N::of(factor * &span.low);
        let b = N::of(factor * &span.high);
        let (low, high) = if a <= b { (a, b) } else { (b, a) };
        Span { low, high, tag: N::of(factor * &span.tag) }
    }

    fn plus(&self, other: &Self) -> Self {
        Span {
            low: self.low.plus(&other.low),
            high: self.high.plus(&other.high),
            tag: self.tag.plus(&other.tag),
        }
    }
}

/// The back half of a tuple, with its sum negated: it fits a front half whose sum overlaps that.
struct Back<N> {
    span: Span<N>,
    first_index: u32,
    serial: Rank,
}

struct RangeListing<'a, N> {
    sum: &'a Sum,
    wanted: Wanted,
    watch: &'a Watch,
    /// Wide sums and long tuples make a step slow, so the clock is read more often.
    steps_per_check: u64,
    room: u64,
    unit_term: Span<N>,
    /// For each place of the front half, the terms of the indices from that place's number on.
    terms: Vec<Vec<Span<N>>>,
    back_tuples: Tuples,
    /// By ascending low end.
    backs: Vec<Back<N>>,
    /// For each position, the one up to it with the greatest high end, and where its run of one tag starts.
    hints: Vec<(usize, usize)>,
}

/// The state of a walk through the front halves.
struct Walk<'a> {
    front: Vec<usize>,
    open: &'a mut Vec<Rank>,
    steps: u64,
}

impl<'a, N: Exact> RangeListing<'a, N> {
    fn new(
        checker: &'a Checker,
        sum: &'a Sum,
        spans: &[Span],
        wanted: Wanted,
        back_tuples: Tuples,
    ) -> Result<Self, Error> {
        let (front, back) = sum.coefficients.split_at(sum.k.div_ceil(2));
        let terms_of = |(place, factor)| {
            let usable: &[Span] = &spans[sum.coordinate(place, place)..][..=sum.n - sum.k];
            usable.iter().map(|span| Span::term(factor, span)).collect()
        };
        let mut backs = Vec::with_capacity(back_tuples.count() as usize);
        for serial in 0..back_tuples.count() {
            checker.watch.check()?;
            let indices = || back_tuples.tuple(serial).map(|index| index + front.len());
            let coordinates = indices().zip(front.len()..).map(|(index, place)| sum.coordinate(place, index));
            let terms = coordinates.zip(back).map(|(at, factor)| Span::term(&-factor, &spans[at]));
            let span = terms.fold(Span::<N>::default(), |total, term| total.plus(&term));
            backs.push(Back { span, first_index: indices().next().unwrap_or(sum.n) as u32, serial });
        }
        backs.sort_unstable_by(|a, b| (&a.span.low, &a.span.tag).cmp(&(&b.span.low, &b.span.tag)));
        let widest = spans.iter().map(|span| bit_length(&span.high)).max().unwrap_or(0) + norm_bits(sum);
        Ok(RangeListing {
            sum,
            wanted,
            watch: &checker.watch,
            steps_per_check: ((1 << 20) / (sum.k as u64 * (widest as u64 / 64 + 1))).clamp(1, 1 << 12),
            room: checker.memory / 4 / size_of::<Rank>() as u64,
            unit_term: spans
                .get(sum.unit)
                .map(|span| Span::term(&sum.unit_coefficient, span))
                .unwrap_or_default(),
            terms: front.iter().enumerate().map(terms_of).collect(),
            back_tuples,
            backs,
            hints: Vec::new(),
        })
    }

    /// Takes the front halves by their last index, and now and then drops the back halves that start too
    /// early.
    fn run(mut self, open: &mut Vec<Rank>) -> Result<(), Error> {
        let mut walk = Walk { front: vec![0; self.terms.len()], open, steps: 0 };
        let mut next_pruning = 0;
        for offset in 0..=self.sum.n - self.sum.k {
            if walk.steps >= next_pruning {
                self.prune(offset + self.terms.len());
                next_pruning = walk.steps + self.backs.len() as u64;
            }
            self.fronts_ending_at(offset, &mut walk)?;
        }
        Ok(())
    }

    fn prune(&mut self, first_index: usize) {
        self.backs.retain(|back| back.first_index as usize >= first_index);
        self.hints.clear();
        let mut highest = 0;
        let mut run = 0;
        for (at, Back { span, .. }) in self.backs.iter().enumerate() {
            if span.high > self.backs[highest].span.high {
                highest = at;
            }
            if span.tag != self.backs[run].span.tag {
                run = at;
            }
            self.hints.push((highest, run));
        }
    }

    /// An odometer over each place's offset from its own number. No offset passes the next place's.
    fn fronts_ending_at(&self, last_offset: usize, walk: &mut Walk) -> Result<(), Error> {
        let last = self.terms.len() - 1;
        walk.front.fill(0);
        walk.front[last] = last_offset;
        // Entry p is the sum of the unit's term and of those from place p on.
        let mut sums = vec![self.unit_term.clone(); last + 2];
        let mut changed = last;
        loop {
            for place in (0..=changed).rev() {
                sums[place] = sums[place + 1].plus(&self.terms[place][walk.front[place]]);
            }
            self.complete(&sums[0], walk)?;
            match (0..last).find(|&place| walk.front[place] < walk.front[place + 1]) {
                Some(place) => changed = place,
                None => return Ok(()),
            }
            walk.front[changed] += 1;
            walk.front[..changed].fill(0);
        }
    }

    /// Lists the tuples that go on from the current front half, whose sum is `front`.
    fn complete(&self, front: &Span<N>, walk: &mut Walk) -> Result<(), Error> {
        let places = self.terms.len();
        let mut end = self.backs.partition_point(|back| back.span.low <= front.high);
        loop {
            walk.steps += 1;
            if walk.steps.is_multiple_of(self.steps_per_check) {
                self.watch.check()?;
            }
            let Some(&(highest, run)) = self.hints[..end].last() else { return Ok(()) };
            if self.backs[highest].span.high < front.low {
                return Ok(());
            }
            end -= 1;
            let back = &self.backs[end];
            if self.wanted == Wanted::Untagged && back.span.tag == front.tag {
                end = run;
            } else if back.span.high >= front.low
                && back.first_index as usize >= walk.front[places - 1] + places
            {
                let indices = walk.front.iter().enumerate().map(|(place, offset)| place + offset);
                let rest = self.back_tuples.tuple(back.serial).map(|index| index + places);
                let tuple: Vec<_> = indices.chain(rest).collect();
                walk.open
                    .push(self.sum.first_rank + self.sum.tuples.rank(&tuple).expect("the indices ascend"));
                if walk.open.len() as u64 > self.room {
                    return Err(Stop::Memory.into());
                }
            }
        }
    }
}
