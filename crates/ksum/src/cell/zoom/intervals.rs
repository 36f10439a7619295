//! A box and its frame as closed intervals of integers, which is what the range search takes.
//!
//! The search only adds intervals and compares their ends. So the test of whether a frame carries a row is
//! turned into a sum as well: each coordinate gets an integer *tag*, and the frame carries the rows whose
//! tags cancel.

use super::integer_box::IntegerBox;
use crate::form::Linear;
use crate::number::Integer;
use crate::number::integer::bit_length;
use crate::problem::Sum;
use crate::proof::boxes::Frame;

/// An integer for each coordinate. A row is zero on them just if a certain frame carries it.
pub(crate) struct Tags(Vec<Integer>);

/// A closed interval and a tag, or a sum of such.
#[derive(Clone, Default)]
pub(super) struct TaggedInterval<N> {
    pub(super) low: N,
    pub(super) high: N,
    pub(super) tag: N,
}

/// An interval for each coordinate. A row's range on them holds zero just if the box's frame carries the row,
/// and the row is zero on the box or crosses it.
pub(crate) struct TaggedIntervals {
    pub(super) intervals: Vec<TaggedInterval<Integer>>,
    /// Whether to leave out the rows that are zero on the tags.
    pub(super) uncarried_only: bool,
    /// Every sum of a row's terms is below 2^bits in size.
    pub(super) bits: usize,
}

/// The sizes of a row's coefficients add up to less than two to this power.
fn norm_bits(sum: &Sum) -> usize {
    bit_length(&sum.coefficients.iter().chain([&sum.unit_coefficient]).map(dashu_base::Abs::abs).sum())
}

impl Tags {
    /// The tags of the problem's own coordinates, which carry every row.
    pub(crate) fn none(dimension: usize) -> Self {
        Tags(vec![Integer::ZERO; dimension])
    }

    /// Packs each remainder, with a field for each free coordinate. `None` if that takes over `max_bits`.
    pub(crate) fn of(frame: &Frame, sum: &Sum, max_bits: usize) -> Option<Self> {
        let remainders = frame.remainders();
        let mut free: Vec<_> = remainders.iter().flat_map(Linear::terms).map(|term| term.0).collect();
        free.sort_unstable();
        free.dedup();
        let width = remainders.iter().map(Linear::bits).max().unwrap_or(0) + norm_bits(sum);
        let field =
            |(at, value): &(usize, Integer)| value << (width * free.partition_point(|other| other < at));
        let pack = |form: &Linear| form.terms().iter().map(field).sum();
        if free.len() * width > max_bits {
            return None;
        }
        Some(Tags(remainders.iter().map(pack).collect()))
    }
}

impl TaggedIntervals {
    /// `own` are the tags of the box's frame. With `inner`, only the rows that it does not carry count.
    pub(crate) fn new(bounds: &IntegerBox, sum: &Sum, own: &Tags, inner: Option<&Tags>) -> Self {
        let norm = norm_bits(sum);
        let shift = bounds.ends.iter().flatten().map(bit_length).max().unwrap_or(0) + 2 * norm;
        let interval = |(at, [low, high]): (usize, &[Integer; 2])| {
            // A row that is not zero on its own tags is moved far from zero. Open ends shrink slightly, so
            // that a range which only ends at zero no longer holds it.
            let offset = &own.0[at] << shift;
            let sliver = u8::from(low < high);
            TaggedInterval {
                low: (low << norm) + sliver + &offset,
                high: (high << norm) - sliver + &offset,
                tag: inner.map_or(Integer::ZERO, |tags| tags.0[at].clone()),
            }
        };
        let intervals: Vec<_> = bounds.ends.iter().enumerate().map(interval).collect();
        let widest = intervals
            .iter()
            .flat_map(|interval| [&interval.low, &interval.high, &interval.tag])
            .map(bit_length)
            .max();
        TaggedIntervals { bits: widest.unwrap_or(0) + norm, uncarried_only: inner.is_some(), intervals }
    }
}
