//! NumPy's `.npy` format: a magic string, a header in Python's notation, and the raw array.
//!
//! The header is read here because only three plain fields matter, and its sizes must be checked
//! before anything is allocated.

use std::io::{self, BufReader, Cursor, Read};

use ksum::internal::{MessageKind, quoted};
use ksum::{Number, Setting};

use crate::amount::AmountList;
use crate::error::{ReadError, Result};
use crate::format::NPY_MAGIC;
use crate::limits::{MAX_CELLS, read_whole, too_many_cells};
use crate::names::find_by_name;
use crate::options::{FloatReading, WantedColumns};

const MAX_HEADER_BYTES: u64 = 1 << 16;

/// One element of an array.
#[derive(Clone, Copy)]
pub(crate) enum Element {
    Integer(i128),
    /// Its value, and its width in bytes.
    Float(f64, usize),
}

#[derive(Clone, Copy)]
struct ElementType {
    /// NumPy's letter: `i`, `u`, `b` or `f`.
    letter: u8,
    bytes: usize,
    big_endian: bool,
}

/// An array of at most two dimensions, whose elements come row by row.
pub(crate) struct Array<'a> {
    data: BufReader<Box<dyn Read + Send + 'a>>,
    element: ElementType,
    pub(crate) rows: u64,
    /// `None` for an array of one dimension.
    pub(crate) columns: Option<u64>,
}

impl<'a> Array<'a> {
    pub(crate) fn open(mut source: impl Read + Send + 'a) -> Result<Self> {
        let header = read_header(&mut source).map_err(read_failure)?;
        let element = element_type(field(&header, "descr").ok_or_else(damaged)?)?;
        let (rows, columns) = shape(&header)?;
        let by_columns = field(&header, "fortran_order").ok_or_else(damaged)?.starts_with("True");
        let data: Box<dyn Read + Send> = match columns {
            Some(columns @ 2..) if by_columns && rows > 1 => {
                Box::new(Cursor::new(transposed(&read_whole(source)?, rows, columns, element.bytes)?))
            }
            _ => Box::new(source),
        };
        Ok(Array { data: BufReader::with_capacity(1 << 16, data), element, rows, columns })
    }

    pub(crate) fn next_element(&mut self) -> Result<Element> {
        let ElementType { letter, bytes: width, big_endian } = self.element;
        let mut bytes = [0; 8];
        self.data.read_exact(&mut bytes[..width]).map_err(read_failure)?;
        if big_endian {
            bytes[..width].reverse();
        }
        let bits = u64::from_le_bytes(bytes);
        let unused = 64 - 8 * width;
        Ok(match (letter, width) {
            (b'f', 8) => Element::Float(f64::from_bits(bits), width),
            (b'f', 4) => Element::Float(f32::from_bits(bits as u32).into(), width),
            (b'f', _) => Element::Float(half(bits as u16), width),
            (b'i', _) => Element::Integer((((bits << unused) as i64) >> unused).into()),
            _ => Element::Integer(bits.into()),
        })
    }
}

impl Element {
    pub(crate) fn number(self, reading: FloatReading) -> Result<Number, ksum::Error> {
        match (self, reading) {
            (Element::Integer(integer), _) => Ok(integer.into()),
            (Element::Float(float, 2), FloatReading::Decimal) if float.is_normal() => {
                shortest_half(float).parse()
            }
            (Element::Float(float, 4), FloatReading::Decimal) => Number::from_f32_decimal(float as f32),
            (Element::Float(float, _), FloatReading::Decimal) => Number::from_f64_decimal(float),
            (Element::Float(float, _), FloatReading::Binary) => Number::from_f64_binary(float),
        }
    }
}

/// The values of a vector, or of one column of a matrix, and their rows.
pub(crate) fn values(
    bytes: &[u8],
    wanted: &WantedColumns,
    reading: FloatReading,
) -> Result<(AmountList, Vec<u64>)> {
    let mut array = Array::open(bytes)?;
    let rows = array.rows;
    let columns = array.columns.unwrap_or(1);
    let count =
        rows.checked_mul(columns).filter(|&count| count <= MAX_CELLS as u64).ok_or_else(too_many_cells)?;
    let column = match wanted {
        _ if count == 0 => return Err(ReadError::no_numbers()),
        WantedColumns::Automatic if rows == 1 || columns == 1 => None,
        WantedColumns::One(column) => Some(find_by_name("column", column, &[], columns as usize)? as u64),
        _ => {
            let shape = format!("the array has {rows} rows and {columns} columns");
            return Err(ReadError::new(shape)
                .of_kind(MessageKind::UnclearColumn)
                .with_remedy("choose one, by its number from 1, with", Setting::named("column")));
        }
    };
    let are_integers =
        array.element.letter == b'i' || (array.element.letter != b'f' && array.element.bytes < 8);
    // The header's count is trusted only as far as the file's size bears it out.
    let capacity = (if column.is_some() { rows } else { count })
        .min((bytes.len() / array.element.bytes) as u64) as usize;
    let mut numbers = Vec::new();
    let mut places = Vec::with_capacity(capacity);
    let mut integers = Vec::with_capacity(if are_integers { capacity } else { 0 });
    for row in 1..=rows {
        for position in 0..columns {
            match array.next_element()? {
                _ if column.is_some_and(|column| column != position) => continue,
                Element::Integer(integer) if are_integers => integers.push(integer as i64),
                element => numbers.push(element.number(reading).map_err(|cause| ReadError::at(row, cause))?),
            }
            places.push(row);
        }
    }
    let list = if are_integers {
        AmountList::Integers(integers, Default::default())
    } else {
        AmountList::Numbers(numbers)
    };
    Ok((list, places))
}

fn damaged() -> ReadError {
    ReadError::new("its NumPy header is damaged")
}

fn cut_short() -> ReadError {
    ReadError::new("it is cut short: the NumPy header promises more than it holds")
}

fn read_failure(cause: io::Error) -> ReadError {
    if cause.kind() == io::ErrorKind::UnexpectedEof { cut_short() } else { cause.into() }
}

fn read_header(source: &mut impl Read) -> io::Result<String> {
    let mut start = [0; NPY_MAGIC.len() + 2];
    let mut length = [0; 8];
    source.read_exact(&mut start)?;
    let length_bytes = match start[NPY_MAGIC.len()] {
        1 => 2,
        2 | 3 => 4,
        version => {
            return Err(io::Error::other(format!("version {version} of the NumPy format is not known")));
        }
    };
    source.read_exact(&mut length[..length_bytes])?;
    let length = u64::from_le_bytes(length);
    if length > MAX_HEADER_BYTES {
        return Err(io::Error::other("its NumPy header is too long for an array of numbers"));
    }
    let mut header = vec![0; length as usize];
    source.read_exact(&mut header)?;
    Ok(String::from_utf8_lossy(&header).replace('"', "'"))
}

/// The header from the value of `key` on.
fn field<'a>(header: &'a str, key: &str) -> Option<&'a str> {
    Some(header.split_once(&format!("'{key}'"))?.1.trim_start().strip_prefix(':')?.trim_start())
}

fn element_type(description: &str) -> Result<ElementType> {
    let Some(code) = description.strip_prefix('\'').and_then(|rest| rest.split('\'').next()) else {
        return Err(ReadError::new("the array holds records; save one field of it"));
    };
    let (order, letter, bytes) = match *code.as_bytes() {
        [order, letter @ (b'i' | b'u'), bytes @ (b'1' | b'2' | b'4' | b'8')]
        | [order, letter @ b'f', bytes @ (b'2' | b'4' | b'8')]
        | [order, letter @ b'b', bytes @ b'1'] => (order, letter, usize::from(bytes - b'0')),
        [_, b'f', ..] => {
            return Err(ReadError::new(
                "its long doubles mean different numbers on different machines; save it as float64 or as text",
            ));
        }
        _ => {
            return Err(ReadError::new(format_args!(
                "the array's type {} is not one of integers or floats",
                quoted(code)
            )));
        }
    };
    Ok(ElementType { letter, bytes, big_endian: order == b'>' })
}

fn shape(header: &str) -> Result<(u64, Option<u64>)> {
    let (inside, _) = field(header, "shape")
        .and_then(|rest| rest.strip_prefix('(')?.split_once(')'))
        .ok_or_else(damaged)?;
    // Python 2 wrote `3L`.
    let sizes =
        inside.split(',').map(|size| size.trim().trim_end_matches('L')).filter(|size| !size.is_empty());
    match sizes.map(str::parse).collect::<Result<Vec<u64>, _>>().map_err(|_| damaged())?[..] {
        [] => Ok((1, None)),
        [length] => Ok((length, None)),
        [rows, columns] => Ok((rows, Some(columns))),
        ref sizes => {
            Err(ReadError::new(format_args!("the array has {} dimensions; the limit is two", sizes.len())))
        }
    }
}

fn transposed(data: &[u8], rows: u64, columns: u64, width: usize) -> Result<Vec<u8>> {
    if u128::from(rows) * u128::from(columns) > (data.len() / width) as u128 {
        return Err(cut_short());
    }
    let rows = rows as usize;
    let columns = columns as usize;
    let starts = (0..rows).flat_map(|row| (0..columns).map(move |column| (column * rows + row) * width));
    Ok(starts.flat_map(|start| &data[start..start + width]).copied().collect())
}

/// An IEEE 754 half-precision float: a sign, five bits of exponent and ten of fraction.
fn half(bits: u16) -> f64 {
    let exponent = bits >> 10 & 31;
    let fraction = f64::from(bits & 1023);
    let magnitude = match exponent {
        0 => fraction,
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * f64::from(1 << (exponent - 1)),
    } / f64::from(1 << 24);
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

/// The shortest decimal that reads back as this half-precision value, which is finite and not zero.
fn shortest_half(float: f64) -> String {
    let magnitude = float.abs();
    // The spacing of halves at a value. It and the midpoints between halves are exact in a double, and
    // a decimal of five digits is either one of those midpoints or too far from it to round to it.
    let spacing = |value: f64| f64::from_bits(value.to_bits() & (0x7ff << 52)).max(1.0 / 16_384.0) / 1024.0;
    let low = magnitude - spacing(magnitude.next_down()) / 2.0;
    let high = magnitude + spacing(magnitude) / 2.0;
    let wins_ties = (magnitude / spacing(magnitude)) % 2.0 == 0.0;
    let reads_back = |text: &String| {
        text.parse().is_ok_and(|value: f64| {
            (low < value && value < high) || (wins_ties && (value == low || value == high))
        })
    };
    // Just above a power of two the range is lopsided, so the next decimal up may fit where the nearest does not.
    let candidates = (0..5)
        .flat_map(|places| [magnitude, magnitude.midpoint(high)].map(|near| format!("{near:.places$e}")));
    let shortest = candidates.into_iter().find(reads_back).expect("five digits tell all halves apart");
    if float < 0.0 { format!("-{shortest}") } else { shortest }
}
