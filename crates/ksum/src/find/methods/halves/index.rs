//! A hash table of keys that finds those at most a fixed distance below a probe.
//!
//! Keys are filed by cell, a stretch longer than that distance. A key near the end of its cell is filed
//! under the next one too, so a probe reads one bucket.

use fearless_simd::{Level, dispatch};

use crate::find::model::Flow;

/// Hashes are computed this many at a time, in vectors.
const CHUNK: usize = 64;

/// Links count from 1, and 0 ends a chain. Link i + 1 is key i; later ones are `carried`.
#[derive(Default)]
pub(super) struct Index {
    buckets: Vec<Bucket>,
    /// The link that follows each link.
    next: Vec<u32>,
    /// The keys that are filed under the next cell too.
    carried: Vec<u32>,
    hasher: Hasher,
}

#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct Bucket {
    /// Three bits for each key in the chain.
    filter: u32,
    first: u32,
}

impl Bucket {
    /// Returns the link that was first.
    #[inline(always)]
    fn prepend(&mut self, link: u32, bits: u32) -> u32 {
        self.filter |= bits;
        std::mem::replace(&mut self.first, link)
    }
}

#[derive(Clone, Copy, Default)]
struct Hasher {
    distance: u64,
    cell_shift: u32,
    /// Zero if the distance is so long that there is one cell.
    cell_mask: u64,
    bucket_shift: u32,
}

impl Hasher {
    #[inline(always)]
    fn cell(self, key: u64) -> u64 {
        key.wrapping_shr(self.cell_shift) & self.cell_mask
    }

    /// The bucket and the filter bits of the key's cell.
    #[inline(always)]
    fn locate(self, key: u64) -> (u32, u32) {
        let cell = self.cell(key);
        let hash = (cell ^ (cell >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let bit = |from: u32| 1u32.wrapping_shl((hash >> 26) as u32 >> from);
        (hash.wrapping_shr(self.bucket_shift) as u32, bit(0) | bit(5) | bit(10))
    }

    #[inline(always)]
    fn locate_all(self, keys: impl Iterator<Item = u64>, places: &mut [u32; CHUNK], bits: &mut [u32; CHUNK]) {
        for ((key, place), bits) in keys.zip(places).zip(bits) {
            (*place, *bits) = self.locate(key);
        }
    }
}

impl Index {
    /// The memory for each key: a bucket, up to two links, and room for the lists to grow.
    pub(super) const ENTRY_BYTES: usize = 24;

    /// The keys lie within `span` of each other.
    pub(super) fn rebuild(&mut self, keys: &[u64], span: u64, distance: u64, level: Level) {
        let buckets = (keys.len() / 2).next_power_of_two().max(2);
        // Long cells carry few keys, but must stay far shorter than the gaps between keys.
        let sparse = (span / keys.len() as u64 / 256).checked_ilog2().unwrap_or(0);
        let cell_shift = distance.checked_ilog2().map_or(0, |bits| sparse.clamp(bits + 2, bits + 7));
        let cell_mask = if cell_shift < 64 { u64::MAX } else { 0 };
        let hasher = Hasher { distance, cell_shift, cell_mask, bucket_shift: 64 - buckets.ilog2() };
        self.hasher = hasher;
        self.buckets.clear();
        self.buckets.resize(buckets, Bucket::default());
        self.next.resize(keys.len(), 0);
        self.carried.clear();
        dispatch!(level, _ => file(hasher, keys, &mut self.buckets, &mut self.next));
        if distance > 0 {
            dispatch!(level, _ => self.carry(keys));
        }
    }

    #[inline(always)]
    fn carry(&mut self, keys: &[u64]) {
        let hasher = self.hasher;
        let ahead = |key: u64| key.wrapping_add(hasher.distance);
        for (chunk, keys) in keys.chunks(CHUNK).enumerate() {
            for at in where_true(keys.iter().map(|&key| hasher.cell(ahead(key)) != hasher.cell(key))) {
                let (place, bits) = hasher.locate(ahead(keys[at]));
                self.next.push(self.buckets[place as usize].prepend(self.next.len() as u32 + 1, bits));
                self.carried.push((chunk * CHUNK + at) as u32);
            }
        }
    }

    /// Calls `each(Some((i, j)))` whenever `keys[i]` + `others[j]` is at most the distance below `highest`.
    /// It calls `each(None)` for every other link that it follows, as long chains take time too.
    #[inline(always)]
    pub(super) fn join(
        &self,
        keys: &[u64],
        others: &[u64],
        highest: u64,
        mut each: impl FnMut(Option<(usize, usize)>) -> Flow,
    ) -> Flow {
        let hasher = self.hasher;
        let buckets = &self.buckets[..];
        let mut places = [0; CHUNK];
        let mut missing = [0; CHUNK];
        for (chunk, others) in others.chunks(CHUNK).enumerate() {
            let probes = others.iter().map(|&other| highest.wrapping_sub(other));
            hasher.locate_all(probes, &mut places, &mut missing);
            // No branch depends on a bucket, so many reads are under way at once.
            for (&place, missing) in places.iter().zip(&mut missing) {
                *missing &= !buckets[place as usize].filter;
            }
            for at in where_true(missing.iter().map(|&bits| bits == 0)).take_while(|&at| at < others.len()) {
                let probe = highest.wrapping_sub(others[at]);
                let mut link = buckets[places[at] as usize].first;
                while let Some(entry) = (link as usize).checked_sub(1) {
                    let carried = entry.checked_sub(keys.len()).map(|extra| self.carried[extra] as usize);
                    let index = carried.unwrap_or(entry);
                    let is_match = probe.wrapping_sub(keys[index]) <= hasher.distance
                        && carried.is_some() == (hasher.cell(keys[index]) != hasher.cell(probe));
                    each(if is_match { Some((index, chunk * CHUNK + at)) } else { None })?;
                    link = self.next[entry];
                }
            }
        }
        Ok(())
    }
}

/// The places of the true ones among at most `CHUNK` tests, which run without a branch.
#[inline(always)]
fn where_true(tests: impl Iterator<Item = bool>) -> impl Iterator<Item = usize> {
    let mut mask = 0u64;
    for (at, test) in (0..CHUNK as u32).zip(tests) {
        mask |= u64::from(test).wrapping_shl(at);
    }
    std::iter::from_fn(move || {
        let at = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(at)
    })
}

#[inline(always)]
fn file(hasher: Hasher, keys: &[u64], buckets: &mut [Bucket], next: &mut [u32]) {
    let mut places = [0; CHUNK];
    let mut bits = [0; CHUNK];
    let mut link = 0u32;
    for (keys, next) in keys.chunks(CHUNK).zip(next.chunks_mut(CHUNK)) {
        hasher.locate_all(keys.iter().copied(), &mut places, &mut bits);
        for ((&place, &bits), next) in places.iter().zip(&bits).zip(next) {
            link = link.wrapping_add(1);
            *next = buckets[place as usize].prepend(link, bits);
        }
    }
}
