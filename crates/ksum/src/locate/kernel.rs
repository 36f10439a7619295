//! The vector kernels over a block of hyperplanes. Each is written once, and compiled for every back end.
//!
//! [`classify`] and [`classify_box`] find the signs that singles can prove, as sets of bits. The others turn
//! those sets into shares, into bytes, or into a shorter block.

use fearless_simd::{Level as Backend, dispatch, prelude::*};

use super::block::{GROUP, Groups, Line};
use super::bounds::box_error;
use super::frame::product_error;
use super::tally::Share;

/// The rows of a group that are known to be positive at a point, and those known to be negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Sides {
    pub(super) positive: u64,
    pub(super) negative: u64,
}

impl Sides {
    /// The rows that are on neither side.
    pub(super) fn neither(self) -> u64 {
        !(self.positive | self.negative)
    }
}

/// The signs that singles can prove, for each group and each of P rounded points.
pub(super) fn classify<const P: usize>(
    backend: Backend,
    groups: Groups,
    points: [&[f32]; P],
    sides: &mut Vec<[Sides; P]>,
) {
    sides.resize(groups.count(), [Sides::default(); P]);
    dispatch!(backend, simd => classify_with(simd, groups, points, sides));
    count_unused_as_negative(groups, sides);
}

#[inline(always)]
fn classify_with<S: Simd, const P: usize>(
    simd: S,
    groups: Groups,
    points: [&[f32]; P],
    sides: &mut [[Sides; P]],
) {
    let lanes = S::f32s::LEN;
    // As many sums at once as the registers hold.
    let vectors = if lanes == 16 || P == 1 { 4 } else { 2 };
    let above = S::f32s::splat(simd, product_error(groups.width));
    // With lengths that are plainly equal, the inner loop needs no bounds checks.
    let mut points = points;
    for point in &mut points {
        *point = &point[..groups.width];
    }
    for ((coefficients, _), sides) in groups.iter().zip(sides) {
        let coefficients = &coefficients[..groups.width];
        if lanes < 16 {
            *sides = [Sides::default(); P];
        }
        for part in 0..GROUP / (vectors * lanes) {
            let place = |vector: usize| (part * vectors + vector) * lanes;
            let mut sums = [[S::f32s::splat(simd, 0.0); 4]; P];
            for column in 0..groups.width {
                for vector in 0..vectors {
                    let row = singles(simd, &coefficients[column], place(vector));
                    for (sums, point) in sums.iter_mut().zip(&points) {
                        sums[vector] = row.mul_add(point[column], sums[vector]);
                    }
                }
            }
            for (sides, sums) in sides.iter_mut().zip(&sums) {
                for (vector, sum) in sums[..vectors].iter().enumerate() {
                    put_bits(&mut sides.positive, place(vector), lanes, sum.simd_gt(above).to_bitmask());
                    put_bits(&mut sides.negative, place(vector), lanes, sum.simd_lt(-above).to_bitmask());
                }
            }
        }
    }
}

/// The rows that are proved to have one sign on all of a box, given as a centre and a radius for each column.
/// Products are not fused, so every back end leaves the same rows open.
pub(super) fn classify_box(
    backend: Backend,
    groups: Groups,
    extent: &[[f32; 2]],
    sides: &mut Vec<[Sides; 1]>,
) {
    sides.resize(groups.count(), [Sides::default()]);
    dispatch!(backend, simd => classify_box_with(simd, groups, extent, sides));
    count_unused_as_negative(groups, sides);
}

#[inline(always)]
fn classify_box_with<S: Simd>(simd: S, groups: Groups, extent: &[[f32; 2]], sides: &mut [[Sides; 1]]) {
    const VECTORS: usize = 4;
    let lanes = S::f32s::LEN;
    let error = S::f32s::splat(simd, box_error(groups.width));
    for ((coefficients, _), [sides]) in groups.iter().zip(sides) {
        if lanes < 16 {
            *sides = Sides::default();
        }
        for part in 0..GROUP / (VECTORS * lanes) {
            let place = |vector: usize| (part * VECTORS + vector) * lanes;
            let mut values = [S::f32s::splat(simd, 0.0); VECTORS];
            let mut reaches = [error; VECTORS];
            for (line, &[centre, radius]) in coefficients.iter().zip(extent) {
                for vector in 0..VECTORS {
                    let row = singles(simd, line, place(vector));
                    values[vector] += row * centre;
                    reaches[vector] += row.abs() * radius;
                }
            }
            for vector in 0..VECTORS {
                let value = values[vector];
                let reach = reaches[vector];
                put_bits(&mut sides.positive, place(vector), lanes, value.simd_gt(reach).to_bitmask());
                put_bits(&mut sides.negative, place(vector), lanes, value.simd_lt(-reach).to_bitmask());
            }
        }
    }
}

#[inline(always)]
fn singles<S: Simd>(simd: S, line: &Line, place: usize) -> S::f32s {
    S::f32s::from_bits(S::u32s::from_slice(simd, &line.0[place..][..S::u32s::LEN]))
}

fn count_unused_as_negative<const P: usize>(groups: Groups, sides: &mut [[Sides; P]]) {
    for last in sides.last_mut().into_iter().flatten() {
        last.positive &= !groups.unused();
        last.negative |= groups.unused();
    }
}

/// Puts the bits of `lanes` rows into a set, which starts empty if there are fewer than 16.
#[inline(always)]
fn put_bits(set: &mut u64, place: usize, lanes: usize, bits: u64) {
    if lanes == 16 {
        let quarter = if cfg!(target_endian = "little") { place / 16 } else { 3 - place / 16 };
        let quarter = &mut bytemuck::cast_mut::<u64, [u16; 4]>(set)[quarter];
        // SAFETY: the pointer comes from a reference. Left to itself, the compiler gathers these stores
        // into a vector, which takes longer than computing the signs.
        unsafe { std::ptr::write_volatile(quarter, bits as u16) };
    } else {
        *set |= bits << place;
    }
}

/// The share of the positive rows, for each of P points.
pub(super) fn shares<const P: usize>(backend: Backend, groups: Groups, sides: &[[Sides; P]]) -> [Share; P] {
    dispatch!(backend, simd => shares_with(simd, groups, sides))
}

#[inline(always)]
fn shares_with<S: Simd, const P: usize>(simd: S, groups: Groups, sides: &[[Sides; P]]) -> [Share; P] {
    let lanes = S::u32s::LEN;
    let mut shares = [Share::default(); P];
    let mut sums = [[S::u32s::splat(simd, 0); 4]; P];
    for ((_, keys), sides) in groups.iter().zip(sides) {
        for place in (0..GROUP / lanes).map(|vector| vector * lanes) {
            for (sums, sides) in sums.iter_mut().zip(sides) {
                let positive = S::mask32s::from_bitmask(simd, sides.positive >> place);
                for (sum, line) in sums.iter_mut().zip(keys) {
                    *sum = positive.select(*sum + S::u32s::from_slice(simd, &line.0[place..][..lanes]), *sum);
                }
            }
        }
        for (share, sides) in shares.iter_mut().zip(sides) {
            // There are fewer than 2^32 rows.
            share.positive = share.positive.wrapping_add(sides.positive.count_ones());
        }
    }
    for (share, sums) in shares.iter_mut().zip(sums) {
        for (word, sum) in share.face.0.iter_mut().zip(sums) {
            *word = sum.reduce_sum();
        }
    }
    shares
}

/// Writes the signs of one of the P points as −1, 0 and 1.
pub(super) fn write_signs<const P: usize>(
    backend: Backend,
    sides: &[[Sides; P]],
    point: usize,
    signs: &mut [i8],
) {
    let (whole, rest) = signs.as_chunks_mut::<GROUP>();
    dispatch!(backend, simd => {
        for (signs, sides) in whole.iter_mut().zip(sides) {
            write_group(simd, sides[point], signs);
        }
        if let Some(sides) = sides.get(whole.len()) {
            let mut last = [0; GROUP];
            write_group(simd, sides[point], &mut last);
            rest.copy_from_slice(&last[..rest.len()]);
        }
    });
}

#[inline(always)]
fn write_group<S: Simd>(simd: S, sides: Sides, signs: &mut [i8; GROUP]) {
    let lanes = S::i8s::LEN;
    for (vector, signs) in signs.chunks_exact_mut(lanes).enumerate() {
        let positive = S::mask8s::from_bitmask(simd, sides.positive >> (vector * lanes));
        let negative = S::mask8s::from_bitmask(simd, sides.negative >> (vector * lanes));
        let others = negative.select(S::i8s::splat(simd, -1), S::i8s::splat(simd, 0));
        positive.select(S::i8s::splat(simd, 1), others).store_slice(signs);
    }
}

/// Appends the rows that are on neither side to `waiting`, which has two lines for each line of a group
/// and holds `*count` rows. Each group that fills up moves on to `full`.
pub(super) fn keep_open(
    backend: Backend,
    groups: Groups,
    sides: &[[Sides; 1]],
    (waiting, count): (&mut [[Line; 2]], &mut usize),
    full: &mut Vec<Line>,
) {
    dispatch!(backend, simd => {
        for (lines, [sides]) in groups.lines.chunks_exact(waiting.len()).zip(sides) {
            compress_group(simd, lines, sides.neither(), waiting, *count);
            *count += sides.neither().count_ones() as usize;
            if *count >= GROUP {
                *count -= GROUP;
                for [first, second] in waiting.iter_mut() {
                    full.push(std::mem::replace(first, *second));
                }
            }
        }
    });
}

#[inline(always)]
fn compress_group<S: Simd>(simd: S, lines: &[Line], kept: u64, waiting: &mut [[Line; 2]], count: usize) {
    let lanes = S::u32s::LEN;
    for (line, waiting) in lines.iter().zip(waiting) {
        let waiting: &mut [u32; 2 * GROUP] = bytemuck::cast_mut(waiting);
        for place in (0..GROUP / lanes).map(|vector| vector * lanes) {
            let start = count % GROUP + (kept & ((1 << place) - 1)).count_ones() as usize;
            let words = S::u32s::from_slice(simd, &line.0[place..][..lanes]);
            words
                .compress(S::mask32s::from_bitmask(simd, kept >> place))
                .store_slice(&mut waiting[start..][..lanes]);
        }
    }
}
