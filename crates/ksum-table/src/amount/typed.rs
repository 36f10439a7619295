//! Amounts that come from a program or a command line, not from a file.

use ksum::internal::{MessageKind, quoted};
use ksum::{Message, Number};

use super::column::{ColumnReader, Origin};
use super::unit::Unit;
use super::written::{Amount, Marks};
use crate::error::{Error, Result};
use crate::options::DecimalMark;

/// Reads a list of amounts such as `1,234.56`, `(30.00)` or `12,50 €`, with one decimal mark for all.
///
/// Without `decimal`, the amounts themselves must tell what `1,234` means. Errors give the position from 0.
///
/// ```
/// let numbers = ksum_table::parse_amounts(&["$1,234", "($0.50)"], None)?;
/// assert_eq!(numbers, [1234.into(), "-0.5".parse()?]);
/// assert!(ksum_table::parse_amounts(&["1,234"], None).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn parse_amounts(texts: &[impl AsRef<str>], decimal: Option<DecimalMark>) -> Result<Vec<Number>, Error> {
    let items = || (0..).zip(texts.iter().map(AsRef::as_ref));
    let read = || {
        let mut reader = ColumnReader::new(items(), decimal, Origin::List, || None)?;
        let read_one = |(position, text)| {
            let reading = reader.read(position, text)?;
            reader.check_unit(position, reading.unit).map(|()| reading.value)
        };
        items().map(read_one).collect::<Result<_>>()
    };
    read().map_err(|error| error.in_list())
}

/// Reads one amount that a person typed, such as `$4,125.82`, `(125.00)` or `12,50 €`.
///
/// A plain number such as `1.234` always has a decimal point. `1,234` could mean two things, so it needs
/// `decimal`, or a currency that is written with a decimal point.
///
/// ```
/// use ksum_table::parse_amount;
///
/// assert_eq!(parse_amount("($4,125.82)", None)?.to_string(), "-4125.82");
/// assert_eq!(parse_amount("$1,234", None)?.to_string(), "1234");
/// assert!(parse_amount("1,234", None).is_err());
/// # Ok::<(), ksum_table::Error>(())
/// ```
pub fn parse_amount(text: &str, decimal: Option<DecimalMark>) -> Result<Number, Error> {
    let refuse = |kind, cause: String| Error::new(Message::of(kind, cause));
    if let Ok(number) = text.parse() {
        return Ok(number);
    }
    let Some(amount) = Amount::parse(text.trim()).filter(|amount| amount.unit != Some(Unit::Percent)) else {
        return Err(refuse(MessageKind::NotANumber, format!("{} is not a number", quoted(text))));
    };
    let usual = amount.unit.and_then(Unit::usual_mark);
    let mark = match (amount.marks, decimal.or(usual)) {
        (Marks::Only(mark), _) | (_, Some(mark)) => mark,
        (Marks::Either, None) => DecimalMark::Point,
        // `(1.234)`
        (Marks::Ambiguous(DecimalMark::Point), None) if amount.unit.is_none() => DecimalMark::Point,
        (Marks::Ambiguous(written), None) => {
            let [whole, fraction] =
                [written.other(), written].map(|mark| amount.value(mark).unwrap_or_default());
            let cause = format!(
                "{} is ambiguous; write it with a decimal point and no grouping, as {whole} or {fraction}",
                quoted(text)
            );
            return Err(refuse(MessageKind::UnclearDecimalMark, cause));
        }
    };
    amount.value(mark).map_err(|cause| refuse(MessageKind::NotANumber, cause.to_string()))
}
