//! A sorted list of the sums of tails, in which a key's place takes few reads to find.

/// The tails that share an entry of the directory, on average.
const PER_ENTRY: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Tail {
    pub(super) key: u64,
    /// One past its highest pick.
    pub(super) end: u32,
    /// Its number in the tree of picks.
    pub(super) index: u32,
}

/// The fields lie apart, as a long search is bound by the bytes that it reads, and most often needs only keys.
pub(super) struct TailList {
    pub(super) keys: Vec<u64>,
    pub(super) ends: Vec<u32>,
    pub(super) indices: Vec<u32>,
    pub(super) highest_end: u32,
    /// Entry i counts the keys that are less than i·2^`shift` above the `least`.
    directory: Vec<u32>,
    least: u64,
    shift: u32,
}

impl TailList {
    /// The memory for each tail.
    pub(super) const TAIL_BYTES: usize = size_of::<Tail>() + 2 * size_of::<u32>() / PER_ENTRY;

    /// The keys must ascend.
    pub(super) fn new(tails: &[Tail]) -> Self {
        let (least, most) =
            tails.first().zip(tails.last()).map_or((0, 0), |(first, last)| (first.key, last.key));
        let entry_bits = (tails.len() / PER_ENTRY).max(1).ilog2() + 1;
        let shift = (u64::BITS - (most - least).leading_zeros()).saturating_sub(entry_bits);
        let mut directory = vec![0; ((most - least) >> shift) as usize + 2];
        tails.iter().for_each(|tail| directory[((tail.key - least) >> shift) as usize + 1] += 1);
        (1..directory.len()).for_each(|at| directory[at] += directory[at - 1]);
        TailList {
            keys: tails.iter().map(|tail| tail.key).collect(),
            ends: tails.iter().map(|tail| tail.end).collect(),
            indices: tails.iter().map(|tail| tail.index).collect(),
            highest_end: tails.iter().map(|tail| tail.end).max().unwrap_or(0),
            directory,
            least,
            shift,
        }
    }

    #[inline]
    fn entry(&self, key: u64) -> usize {
        (key.saturating_sub(self.least) >> self.shift).min(self.directory.len() as u64 - 2) as usize
    }

    /// Starts to fetch what [`Self::prefetch_run`] reads.
    #[inline]
    pub(super) fn prefetch_place(&self, key: u64) {
        prefetch(&self.directory[self.entry(key)]);
    }

    /// Starts to fetch the first tails from `key` to `span` above it. The CPU follows longer runs by itself.
    #[inline]
    pub(super) fn prefetch_run(&self, key: u64, span: u64) {
        const PER_LINE: usize = 64 / size_of::<u64>();
        let first = self.entry(key);
        let last = self.entry(key.saturating_add(span)).min(first + 64);
        let run = &self.keys[self.directory[first] as usize..self.directory[last + 1] as usize];
        run.iter().step_by(PER_LINE).take(32).for_each(prefetch);
    }

    /// How many keys are below this one.
    #[inline]
    pub(super) fn place(&self, key: u64) -> usize {
        let entry = self.entry(key);
        let start = self.directory[entry] as usize;
        let end = self.directory[entry + 1] as usize;
        start + self.keys[start..end].partition_point(|&other| other < key)
    }
}

#[inline(always)]
fn prefetch<T>(item: &T) {
    // SAFETY: a prefetch changes nothing, and every x86-64 CPU has it.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(
            std::ptr::from_ref(item).cast(),
        );
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_agree_with_a_binary_search() {
        let cubes = |scale: u64| (0..100).map(|root: u64| root.pow(3) / 9 * scale + 5).collect();
        for keys in [vec![], vec![7], vec![7; 30], vec![0, u64::MAX], cubes(1), cubes(1 << 47)] {
            let list =
                TailList::new(&keys.iter().map(|&key| Tail { key, end: 0, index: 0 }).collect::<Vec<_>>());
            let near = keys.iter().flat_map(|key| [key.wrapping_sub(1), *key, key.wrapping_add(1)]);
            for key in near.chain([0, u64::MAX]) {
                assert_eq!(list.place(key), keys.partition_point(|&other| other < key));
            }
        }
    }
}
