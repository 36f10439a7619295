//! Tells a file's format from its first bytes. The file's name plays no part.

use ksum::internal::MessageKind;

use crate::error::{ReadError, Result};

/// How a NumPy file starts.
pub(crate) const NPY_MAGIC: &[u8] = b"\x93NUMPY";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FileFormat {
    Text,
    Npy,
    /// xlsx or ods.
    Zip,
    /// xls, with or without the compound file around it, or an encrypted xlsx.
    Compound,
}

impl FileFormat {
    pub(crate) fn of(start: &[u8]) -> Result<FileFormat> {
        let refuse = |advice| Err(ReadError::new(advice).of_kind(MessageKind::UnsupportedFormat));
        match start {
            _ if start.starts_with(NPY_MAGIC) => Ok(FileFormat::Npy),
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Ok(FileFormat::Zip),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Ok(FileFormat::Compound),
            // The type and the length of the first record of an old xls file.
            [9, 0 | 2 | 4 | 8, 4 | 6 | 8 | 16, 0, _, 0..=6, 5 | 0x10, 0, ..] => Ok(FileFormat::Compound),
            [0x1f, 0x8b, ..] => refuse("it is compressed with gzip; unpack it first"),
            [b'%', b'P', b'D', b'F', ..] => refuse("it is a PDF document; export the table as CSV or xlsx"),
            _ if start.starts_with(ksum::Arrangement::SIGNATURE) => {
                refuse("it is a ksum index, which goes first in `ksum locate INDEX POINTS`")
            }
            _ => Ok(FileFormat::Text),
        }
    }
}
