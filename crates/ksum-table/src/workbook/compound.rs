//! The compound file around an xls workbook ([MS-CFB]): a small file system, whose streams are chains of sectors.
//!
//! Many programs break the rules that a reader does not need, such as the order of the directory, and
//! spreadsheets open their files all the same. So this checks only what it relies on.

use super::biff::{u16_at, u32_at};
use super::faults::damaged;
use crate::error::{ReadError, Result};

pub(super) const SIGNATURE: [u8; 4] = [0xd0, 0xcf, 0x11, 0xe0];
const HEADER_BYTES: usize = 512;
const ENTRY_BYTES: usize = 128;
const MINI_SECTOR_BYTES: usize = 64;
/// Sector numbers from here on are marks, such as that of the end of a chain.
const FIRST_MARK: u32 = 0xffff_fffa;

/// The offsets of the header's fields.
mod header {
    pub(super) const SECTOR_SHIFT: usize = 30;
    pub(super) const FIRST_DIRECTORY_SECTOR: usize = 48;
    pub(super) const MINI_STREAM_CUTOFF: usize = 56;
    pub(super) const FIRST_MINI_TABLE_SECTOR: usize = 60;
    pub(super) const FIRST_INDEX_SECTOR: usize = 68;
    pub(super) const TABLE_SECTORS: usize = 76;
}

/// The offsets of a directory entry's fields.
mod entry {
    pub(super) const NAME_END: usize = 64;
    pub(super) const LEFT: usize = 68;
    pub(super) const RIGHT: usize = 72;
    pub(super) const CHILD: usize = 76;
    pub(super) const FIRST_SECTOR: usize = 116;
    pub(super) const SIZE: usize = 120;
}

/// Sectors of one size, and the table that gives the sector after each.
struct Sectors<'a> {
    bytes: &'a [u8],
    size: usize,
    next: Vec<u32>,
}

pub(super) struct CompoundFile<'a> {
    header: &'a [u8],
    sectors: Sectors<'a>,
    directory: Vec<u8>,
}

impl<'a> CompoundFile<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self> {
        let header = bytes.get(..HEADER_BYTES).ok_or_else(broken)?;
        let size = if u16_at(header, header::SECTOR_SHIFT) == Some(12) { 4096 } else { 512 };
        let mut sectors = Sectors { bytes: bytes.get(size..).ok_or_else(broken)?, size, next: Vec::new() };
        // The header lists the first sectors of the table, and a chain of index sectors lists the rest.
        let mut table_sectors = numbers(&header[header::TABLE_SECTORS..]);
        let mut index = field(header, header::FIRST_INDEX_SECTOR);
        let needed = sectors.count().div_ceil(size / 4);
        while let Some(sector) =
            sectors.get(index).filter(|sector| sector.len() == size && table_sectors.len() < needed)
        {
            table_sectors.extend(numbers(&sector[..size - 4]));
            index = field(sector, size - 4);
        }
        let table = table_sectors.into_iter().take(needed).map_while(|number| sectors.get(number));
        sectors.next = table.flat_map(numbers).collect();
        let directory = sectors.chain(field(header, header::FIRST_DIRECTORY_SECTOR), None)?;
        if directory.len() < ENTRY_BYTES {
            return Err(broken());
        }
        Ok(CompoundFile { header, sectors, directory })
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.entry(name).is_some()
    }

    /// The content of the stream with this name.
    pub(super) fn stream(&self, name: &str) -> Result<Vec<u8>> {
        let entry = self.entry(name).ok_or_else(broken)?;
        let first = field(entry, entry::FIRST_SECTOR);
        let size = field(entry, entry::SIZE);
        if size >= field(self.header, header::MINI_STREAM_CUTOFF) {
            return self.sectors.chain(first, Some(size));
        }
        // Short streams share the stream of the root entry, in sectors of their own.
        let bytes = self.sectors.chain(field(&self.directory, entry::FIRST_SECTOR), None)?;
        let next = numbers(&self.sectors.chain(field(self.header, header::FIRST_MINI_TABLE_SECTOR), None)?);
        Sectors { bytes: &bytes, size: MINI_SECTOR_BYTES, next }.chain(first, Some(size))
    }

    /// An entry directly under the root. A workbook that is embedded in a document lies deeper.
    fn entry(&self, name: &str) -> Option<&[u8]> {
        let (entries, _) = self.directory.as_chunks::<ENTRY_BYTES>();
        let mut is_seen = vec![false; entries.len()];
        let mut waiting = vec![field(&entries[0], entry::CHILD)];
        while let Some(position) = waiting.pop() {
            let Some(entry) = entries.get(position as usize) else { continue };
            if !std::mem::replace(&mut is_seen[position as usize], true) {
                let own = encoding_rs::UTF_16LE.decode_without_bom_handling(&entry[..entry::NAME_END]).0;
                if own.split('\0').next().is_some_and(|own| own.eq_ignore_ascii_case(name)) {
                    return Some(entry);
                }
                waiting.extend([field(entry, entry::LEFT), field(entry, entry::RIGHT)]);
            }
        }
        None
    }
}

impl<'a> Sectors<'a> {
    fn count(&self) -> usize {
        self.bytes.len().div_ceil(self.size)
    }

    /// The last sector of a file may be short.
    fn get(&self, number: u32) -> Option<&'a [u8]> {
        self.bytes.chunks(self.size).nth(number as usize)
    }

    /// The bytes of the chain that starts at this sector: `size` of them, or all.
    fn chain(&self, mut number: u32, size: Option<u32>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let wanted = size.map_or(usize::MAX, |size| size as usize);
        for _ in 0..=self.count() {
            if bytes.len() >= wanted || number >= FIRST_MARK {
                bytes.truncate(wanted);
                return Ok(bytes);
            }
            bytes.extend_from_slice(self.get(number).ok_or_else(broken)?);
            number = *self.next.get(number as usize).ok_or_else(broken)?;
        }
        // A chain with more steps than there are sectors runs in a circle.
        Err(broken())
    }
}

/// A field of the header, a sector or an entry whose length has been checked.
fn field(bytes: &[u8], at: usize) -> u32 {
    u32_at(bytes, at).unwrap_or(u32::MAX)
}

fn numbers(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect()
}

fn broken() -> ReadError {
    damaged("some of its sectors are missing")
}
