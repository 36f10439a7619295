//! The building blocks of an index file: counts, integers and bytes, in a stream that ends with its CRC-32.

use std::io::{self, BufReader, BufWriter, Read, Take, Write};

use dashu_base::UnsignedAbs;
use dashu_int::UBig;

use crate::error::Error;
use crate::locate::face::Face;
use crate::locate::tally::Share;
use crate::number::{Integer, Sign};

const BUFFER_BYTES: usize = 1 << 16;
/// Several times what text can give. Reducing a fraction takes time quadratic in this.
pub(super) const MAX_NUMBER_BYTES: usize = 1 << 18;
/// A wall is only ever multiplied, so it may be as long as a count allows.
pub(super) const MAX_WALL_BYTES: usize = (1 << 31) - 1;

pub(in crate::locate) fn damaged(cause: &str) -> Error {
    Error::Unreadable(format!("the index is damaged: {cause}; build it again from the hyperplanes"))
}

/// A stream that keeps the length and the checksum of what passes.
struct Checked<T> {
    stream: T,
    checksum: crc32fast::Hasher,
    length: u64,
}

impl<T> Checked<T> {
    fn new(stream: T) -> Self {
        Checked { stream, checksum: crc32fast::Hasher::new(), length: 0 }
    }

    fn note(&mut self, bytes: &[u8]) -> usize {
        self.checksum.update(bytes);
        self.length += bytes.len() as u64;
        bytes.len()
    }
}

impl<T: Write> Write for Checked<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.stream.write(bytes)?;
        Ok(self.note(&bytes[..written]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

impl<T: Read> Read for Checked<T> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let read = self.stream.read(bytes)?;
        Ok(self.note(&bytes[..read]))
    }
}

pub(super) struct Encoder<'a>(BufWriter<Checked<&'a mut dyn Write>>);

impl<'a> Encoder<'a> {
    pub(super) fn new(writer: &'a mut dyn Write) -> Self {
        Encoder(BufWriter::with_capacity(BUFFER_BYTES, Checked::new(writer)))
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    /// Seven bits a byte, lowest first; the high bit says that more follow.
    pub(super) fn count(&mut self, mut count: usize) -> io::Result<()> {
        while count >= 0x80 {
            self.bytes(&[count as u8 | 0x80])?;
            count >>= 7;
        }
        self.bytes(&[count as u8])
    }

    /// Twice the number of bytes, plus 1 if it is negative; then the magnitude.
    pub(super) fn integer(&mut self, integer: &Integer, most_bytes: usize) -> io::Result<()> {
        let bytes = integer.unsigned_abs().to_le_bytes();
        if bytes.len() > most_bytes {
            let length = bytes.len();
            return Err(io::Error::other(format!(
                "a number takes {length} bytes; an index holds numbers of up to {most_bytes}"
            )));
        }
        self.count(2 * bytes.len() + usize::from(Sign::of(integer) == Sign::Negative))?;
        self.bytes(&bytes)
    }

    pub(super) fn share(&mut self, share: Share) -> io::Result<()> {
        self.bytes(share.face.0.map(u32::to_le_bytes).as_flattened())?;
        self.count(share.positive as usize)
    }

    /// Writes the checksum, and gives the length without it.
    pub(super) fn finish(self) -> io::Result<u64> {
        let Checked { stream, checksum, length } = self.0.into_inner()?;
        stream.write_all(&checksum.finalize().to_le_bytes())?;
        Ok(length)
    }
}

/// Memory grows with the bytes that arrive, whatever a count promises.
pub(super) struct Decoder<'a>(BufReader<Checked<Take<&'a mut dyn Read>>>);

impl<'a> Decoder<'a> {
    /// Reads a part of this length, not counting its checksum.
    pub(super) fn new(reader: &'a mut dyn Read, length: u64) -> Self {
        Decoder(BufReader::with_capacity(BUFFER_BYTES, Checked::new(reader.take(length))))
    }

    pub(super) fn bytes(&mut self, count: usize) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        while bytes.len() < count {
            let start = bytes.len();
            bytes.resize(count.min(start.saturating_add(BUFFER_BYTES)), 0);
            self.fill(&mut bytes[start..])?;
        }
        Ok(bytes)
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let mut bytes = [0; N];
        self.fill(&mut bytes)?;
        Ok(bytes)
    }

    /// A count below 2^32.
    pub(super) fn count(&mut self) -> Result<usize, Error> {
        self.count_up_to(u32::MAX as usize)
    }

    pub(super) fn count_up_to(&mut self, most: usize) -> Result<usize, Error> {
        let mut count = 0;
        for shift in (0..u32::BITS).step_by(7) {
            let [byte] = self.array()?;
            count |= u64::from(byte & 0x7f) << shift;
            if count > most as u64 {
                break;
            } else if byte < 0x80 {
                return Ok(count as usize);
            }
        }
        Err(damaged("a count is out of range"))
    }

    /// A position in a list of this length.
    pub(super) fn count_below(&mut self, length: usize) -> Result<usize, Error> {
        self.count_up_to(length.checked_sub(1).ok_or_else(|| damaged("a count is out of range"))?)
    }

    pub(super) fn integer(&mut self, most_bytes: usize) -> Result<Integer, Error> {
        let head = self.count_up_to(2 * most_bytes + 1)?;
        let magnitude = Integer::from(UBig::from_le_bytes(&self.bytes(head / 2)?));
        Ok(if head % 2 == 1 { -magnitude } else { magnitude })
    }

    /// The share of some of this many hyperplanes.
    pub(super) fn share(&mut self, hyperplanes: usize) -> Result<Share, Error> {
        let mut face = Face::default();
        for word in &mut face.0 {
            *word = u32::from_le_bytes(self.array()?);
        }
        Ok(Share { face, positive: self.count_up_to(hyperplanes)? as u32 })
    }

    pub(super) fn skip(&mut self, count: u64) -> Result<(), Error> {
        let skipped = io::copy(&mut self.0.by_ref().take(count), &mut io::sink())?;
        // If the bytes ran out, one more read says why.
        if skipped < count { self.fill(&mut [0]) } else { Ok(()) }
    }

    /// Checks that the part has been read to its end, and that its checksum follows.
    pub(super) fn finish(self) -> Result<(), Error> {
        if !self.0.buffer().is_empty() || self.0.get_ref().stream.limit() > 0 {
            return Err(damaged("its parts do not fill it"));
        }
        let Checked { stream, checksum, .. } = self.0.into_inner();
        let mut stored = [0; 4];
        stream.into_inner().read_exact(&mut stored).map_err(|cause| at_the_end(cause, "it is truncated"))?;
        if stored == checksum.finalize().to_le_bytes() {
            Ok(())
        } else {
            Err(damaged("its checksum does not match"))
        }
    }

    #[inline]
    fn fill(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        self.0.read_exact(bytes).map_err(|cause| match self.0.get_ref().stream.limit() {
            0 => at_the_end(cause, "a part runs past its end"),
            _ => at_the_end(cause, "it is truncated"),
        })
    }
}

fn at_the_end(cause: io::Error, meaning: &str) -> Error {
    if cause.kind() == io::ErrorKind::UnexpectedEof { damaged(meaning) } else { cause.into() }
}
