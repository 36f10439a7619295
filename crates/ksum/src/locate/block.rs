//! Rounded hyperplanes, laid out for the vector kernels.
//!
//! A kernel tests many hyperplanes at once, so it wants the same coefficient of each side by side.
//! Hyperplanes come in groups of 64, and a group has one *line* of 64 words for each coefficient. In this
//! module and in the kernels, a *row* is one hyperplane of a block.

use super::exact::Vectors;
use super::face::Face;
use super::frame::Frame;
use crate::number::Sign;

/// The rows in a group. A set of them is one `u64`.
pub(super) const GROUP: usize = 64;
/// The lines of a group that follow its coefficients: four words of the key, and the row's number.
pub(super) const EXTRA_LINES: usize = 5;

/// One word for each row of a group.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(super) struct Line(pub(super) [u32; GROUP]);

// SAFETY: a line is 256 bytes of `u32`, a multiple of its alignment, so it has no padding and no invalid
// value.
unsafe impl bytemuck::Zeroable for Line {}
// SAFETY: as above.
unsafe impl bytemuck::Pod for Line {}

impl Line {
    pub(super) const ZERO: Line = Line([0; GROUP]);
}

/// Rows in ascending order, in groups. A group has a line for each rounded coefficient, then the
/// [`EXTRA_LINES`]. The key is what a fingerprint gains when the row is positive.
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub(super) width: usize,
    pub(super) rows: usize,
    pub(super) lines: Vec<Line>,
}

/// Whole groups of a [`Block`]. Only the last may have unused places.
#[derive(Clone, Copy)]
pub(super) struct Groups<'a> {
    pub(super) width: usize,
    pub(super) rows: usize,
    pub(super) lines: &'a [Line],
}

impl Block {
    /// All of `hyperplanes`, of which there are fewer than 2^32.
    pub(super) fn new(hyperplanes: Vectors, frame: &Frame) -> Self {
        let width = hyperplanes.width();
        let rows = hyperplanes.len();
        let mut lines = vec![Line::ZERO; rows.div_ceil(GROUP) * (width + EXTRA_LINES)];
        let mut rounded = vec![0.0; width];
        for row in 0..rows {
            frame.round_hyperplane(hyperplanes.get(row), &mut rounded);
            let group = &mut lines[row / GROUP * (width + EXTRA_LINES)..][..width + EXTRA_LINES];
            let (coefficients, extra) = group.split_at_mut(width);
            for (line, entry) in coefficients.iter_mut().zip(&rounded) {
                line.0[row % GROUP] = entry.to_bits();
            }
            for (line, word) in extra.iter_mut().zip(Face::change(row, Sign::Positive).0) {
                line.0[row % GROUP] = word;
            }
            extra[EXTRA_LINES - 1].0[row % GROUP] = row as u32;
        }
        Block { width, rows, lines }
    }

    pub(super) fn group(&self, group: usize) -> Groups<'_> {
        let stride = self.width + EXTRA_LINES;
        let rows = (self.rows - group * GROUP).min(GROUP);
        Groups { width: self.width, rows, lines: &self.lines[group * stride..][..stride] }
    }

    /// Runs of groups that stay in the second-level cache while many points pass over them.
    pub(super) fn chunks(&self) -> impl Iterator<Item = Groups<'_>> {
        /// 192 KiB, a guess at what any such cache has room for.
        const CHUNK_LINES: usize = 768;
        let stride = self.width + EXTRA_LINES;
        let groups = CHUNK_LINES.div_ceil(stride);
        self.lines.chunks(groups * stride).enumerate().map(move |(chunk, lines)| {
            let rows = (self.rows - chunk * groups * GROUP).min(groups * GROUP);
            Groups { width: self.width, rows, lines }
        })
    }
}

impl<'a> Groups<'a> {
    pub(super) fn count(self) -> usize {
        self.rows.div_ceil(GROUP)
    }

    /// Each group's coefficients, and its extra lines.
    #[inline(always)]
    pub(super) fn iter(self) -> impl Iterator<Item = (&'a [Line], &'a [Line; EXTRA_LINES])> {
        let groups = self.lines.chunks_exact(self.width + EXTRA_LINES);
        groups.map(|group| group.split_last_chunk().expect("a group has its extra lines"))
    }

    /// The number of the row in this place of this group.
    pub(super) fn row(self, group: usize, place: usize) -> usize {
        self.lines[(group + 1) * (self.width + EXTRA_LINES) - 1].0[place] as usize
    }

    /// The places of the last group that hold no row.
    pub(super) fn unused(self) -> u64 {
        !(u64::MAX >> (self.count() * GROUP - self.rows))
    }
}

/// The places in a set, ascending.
pub(super) fn places(set: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}
