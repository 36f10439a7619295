//! The zip archive around an xlsx or ods workbook.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use zip::result::ZipError;
use zip::{ZipArchive, ZipReadOptions};

use ksum::internal::MessageKind;

use super::faults::{damaged, password_protected};
use super::xml::Xml;
use crate::error::{ReadError, Result};
use crate::limits::{MAX_GROWTH, MAX_UNPACKED_BYTES};

/// Any workbook may unpack to this much, however small it is.
const SMALL_BYTES: u64 = 32 << 20;

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The position of each part, by the `key` of its name.
    positions: HashMap<String, usize>,
    /// How many bytes may be unpacked, and how many have been.
    limit: u64,
    unpacked: u64,
}

impl<'a> Archive<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self> {
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let positions = (0..zip.len())
            .filter_map(|position| Some((key(&zip.name_for_index(position)?.ok()?), position)))
            .collect();
        let limit = (bytes.len() as u64 * MAX_GROWTH).clamp(SMALL_BYTES, MAX_UNPACKED_BYTES as u64);
        Ok(Archive { zip, positions, limit, unpacked: 0 })
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.positions.contains_key(&key(name))
    }

    pub(super) fn xml(&mut self, name: &str) -> Result<Xml<'_>> {
        let position =
            *self.positions.get(&key(name)).ok_or_else(|| damaged(format_args!("it lacks {name}")))?;
        // Some programs put different times or flags in a part's two headers. The checksum is still verified.
        let options = ZipReadOptions::new().enforce_header_consistency(false);
        let part = self.zip.by_index_with_options(position, options).map_err(|cause| match cause {
            ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => password_protected(),
            cause => damaged(cause),
        })?;
        let size = part.size();
        self.unpacked = self.unpacked.saturating_add(size);
        if self.unpacked > self.limit {
            let cause = format!(
                "it unpacks to more than {} MiB, the limit for a workbook of its size",
                self.limit >> 20
            );
            return Err(ReadError::new(cause).of_kind(MessageKind::TooLarge));
        }
        // The size that the archive declares may be false. One more byte lets an honest part reach its checksum.
        Xml::new(part.take(size + 1))
    }
}

/// Some programs write names in another letter case, or with backslashes.
fn key(name: &str) -> String {
    name.replace('\\', "/").trim_start_matches('/').to_ascii_lowercase()
}
