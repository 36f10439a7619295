//! Adds stretches of residues, in vectors and on many threads.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::ThreadPool;
use rayon::prelude::*;

use crate::find::execute::Sink;
use crate::find::model::Flow;

/// States that one thread takes at a time, and that all take between two looks at the clock.
pub(super) const CHUNK: usize = 1 << 15;
const ROUND: usize = 1 << 23;

pub(super) struct Adder<'a> {
    pub(super) modulus: u64,
    pub(super) level: Level,
    pub(super) pool: Option<&'a ThreadPool>,
}

impl Adder<'_> {
    /// `target` += `weight`·`source`. Sums of two residues are below 2^63.
    pub(super) fn add(&self, target: &mut [u64], source: &[u64], weight: u64, sink: &mut Sink) -> Flow {
        let modulus = self.modulus;
        let reduce = move |sum: u64| sum.min(sum.wrapping_sub(modulus));
        if weight == 1 {
            return self.zip(target, source, sink, |target, source| {
                dispatch!(self.level, _ => for (state, &ways) in target.iter_mut().zip(source) {
                    *state = reduce(state.wrapping_add(ways));
                });
            });
        }
        // With this reciprocal the quotient is at most one too low, so the product is below 2·modulus.
        let reciprocal = (u128::from(weight) << 64) / u128::from(modulus);
        self.zip(target, source, sink, |target, source| {
            for (state, &ways) in target.iter_mut().zip(source) {
                let quotient = ((u128::from(reciprocal as u64) * u128::from(ways)) >> 64) as u64;
                let product = ways.wrapping_mul(weight).wrapping_sub(quotient.wrapping_mul(modulus));
                *state = reduce(state.wrapping_add(reduce(product)));
            }
        })
    }

    /// Adds the states from `source` on to those in `target`. It goes in pieces that do not overlap their
    /// own source, and reads each before it is written.
    pub(super) fn add_within(
        &self,
        row: &mut [u64],
        target: Range<usize>,
        source: usize,
        sink: &mut Sink,
    ) -> Flow {
        let shift = target.start.abs_diff(source);
        let mut pieces = target.clone().step_by(shift).map(|start| (start, shift.min(target.end - start)));
        if source < target.start {
            pieces.rev().try_for_each(|(start, length)| {
                let (lower, upper) = row.split_at_mut(start);
                self.add(&mut upper[..length], &lower[start - shift..][..length], 1, sink)
            })
        } else {
            pieces.try_for_each(|(start, length)| {
                let (lower, upper) = row.split_at_mut(start + shift);
                self.add(&mut lower[start..][..length], &upper[..length], 1, sink)
            })
        }
    }

    pub(super) fn zip(
        &self,
        target: &mut [u64],
        source: &[u64],
        sink: &mut Sink,
        work: impl Fn(&mut [u64], &[u64]) + Sync,
    ) -> Flow {
        for (target, source) in target.chunks_mut(ROUND).zip(source.chunks(ROUND)) {
            match self.pool {
                Some(pool) if target.len() >= 8 * CHUNK => pool.install(|| {
                    target
                        .par_chunks_mut(CHUNK)
                        .zip(source.par_chunks(CHUNK))
                        .for_each(|(target, source)| work(target, source));
                }),
                _ => work(target, source),
            }
            sink.spend(target.len() / 4)?;
        }
        Ok(())
    }
}
