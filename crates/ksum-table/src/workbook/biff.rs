//! The records and strings of an xls stream, in the format called BIFF ([MS-XLS], 2.1.4 and 2.5.293).
//!
//! A record is a type, a length and its content. Content that is too long for one record goes on in
//! `Continue` records, and a string that is split there says again how wide its characters are.

use encoding_rs::Encoding;

const CONTINUE: u16 = 0x003c;

pub(super) fn u16_at(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

pub(super) fn u32_at(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

pub(super) fn f64_at(bytes: &[u8], at: usize) -> Option<f64> {
    Some(f64::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The records of a stream, up to the first one that is cut short.
#[derive(Clone)]
pub(super) struct Records<'a>(pub(super) &'a [u8]);

/// A record's type, and a cursor in its content.
#[derive(Clone)]
pub(super) struct Record<'a> {
    pub(super) kind: u16,
    pub(super) content: &'a [u8],
    following: Records<'a>,
}

/// How a workbook stores text.
#[derive(Clone, Copy)]
pub(super) enum Strings {
    /// From Excel 97 on.
    Unicode,
    CodePage(&'static Encoding),
}

/// The size of the field that gives a string's length.
#[derive(Clone, Copy)]
pub(super) enum Length {
    Byte,
    Word,
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    fn next(&mut self) -> Option<Record<'a>> {
        let kind = u16_at(self.0, 0)?;
        let length = u16_at(self.0, 2)?;
        let (content, rest) = self.0[4..].split_at_checked(length.into())?;
        self.0 = rest;
        Some(Record { kind, content, following: Records(rest) })
    }
}

impl Record<'_> {
    /// The string at this offset of the content.
    pub(super) fn string_at(&self, at: usize, length: Length, strings: Strings) -> Option<String> {
        let mut cursor = self.clone();
        cursor.skip(at)?;
        cursor.take_string(length, strings)
    }

    /// The same, or as much of it as there is. Some programs give a name or a number format too great a length.
    pub(super) fn partial_string_at(&self, at: usize, length: Length, strings: Strings) -> String {
        let mut cursor = self.clone();
        let mut units = Vec::new();
        cursor.skip(at).and_then(|()| cursor.take_units(length, strings, &mut units));
        String::from_utf16_lossy(&units)
    }

    pub(super) fn take_string(&mut self, length: Length, strings: Strings) -> Option<String> {
        let mut units = Vec::new();
        self.take_units(length, strings, &mut units)?;
        Some(String::from_utf16_lossy(&units))
    }

    /// Moves a string to `units`, in UTF-16. `None` if the record ends first.
    fn take_units(&mut self, length: Length, strings: Strings, units: &mut Vec<u16>) -> Option<()> {
        const IS_WIDE: usize = 1;
        const HAS_PHONETICS: usize = 4;
        const HAS_RUNS: usize = 8;
        let count = self.take_integer(if let Length::Byte = length { 1 } else { 2 })?;
        units.reserve(count.min(self.content.len()));
        if let Strings::CodePage(encoding) = strings {
            let bytes: Vec<u8> = (0..count).map_while(|_| self.take_byte()).collect();
            units.extend(encoding.decode_without_bom_handling(&bytes).0.encode_utf16());
            return Some(());
        }
        let mut flags = match self.take_integer(1) {
            // Some programs leave out the flags of an empty string.
            None if count == 0 => 0,
            flags => flags?,
        };
        let runs = if flags & HAS_RUNS != 0 { self.take_integer(2)? } else { 0 };
        let phonetics = if flags & HAS_PHONETICS != 0 { self.take_integer(4)? } else { 0 };
        for _ in 0..count {
            if self.content.is_empty() {
                flags = self.take_integer(1)?;
            }
            units.push(self.take_integer(1 + (flags & IS_WIDE))? as u16);
        }
        self.skip(phonetics.checked_add(4 * runs)?)
    }

    pub(super) fn skip(&mut self, count: usize) -> Option<()> {
        (0..count).try_for_each(|_| self.take_byte().map(drop))
    }

    fn take_integer(&mut self, bytes: usize) -> Option<usize> {
        (0..bytes)
            .try_fold(0, |integer, position| Some(integer | usize::from(self.take_byte()?) << (8 * position)))
    }

    fn take_byte(&mut self) -> Option<u8> {
        while self.content.is_empty() {
            self.content = self.following.clone().next().filter(|next| next.kind == CONTINUE)?.content;
            self.following.next();
        }
        self.content.split_off_first().copied()
    }
}
