//! What the amounts of a column must agree on: one decimal mark and one unit.

use ksum::internal::{MessageKind, quoted};
use ksum::{Message, Number, Setting, message};

use super::shortcut::KnownForms;
use super::unit::Unit;
use super::written::{Amount, DebitOrCredit, Marks};
use crate::error::{ReadError, Result};
use crate::limits::ExponentBudget;
use crate::options::DecimalMark;

/// Where the amounts come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Origin {
    /// A program's list of strings.
    List,
    File,
    /// Semicolons separate the cells where the comma is the decimal mark, so `1.234` is in doubt there.
    SemicolonFile,
}

impl Origin {
    fn place(self, row: u64) -> String {
        format!("{} {row}", if self == Origin::List { "item" } else { "row" })
    }
}

/// A cell's number, and what stood beside it.
#[derive(Default)]
pub(crate) struct Reading {
    /// Negative if `side` is a debit.
    pub(crate) value: Number,
    pub(crate) unit: Option<Unit>,
    pub(crate) side: Option<DebitOrCredit>,
}

/// Turns the cells of one column into numbers.
#[derive(Clone)]
pub(crate) struct ColumnReader {
    origin: Origin,
    mark: DecimalMark,
    /// The row that showed the mark, unless the user gave it.
    witness: Option<u64>,
    /// Each unit so far, with the first row that has it.
    units: Vec<(Option<Unit>, u64)>,
    exponents: ExponentBudget,
    forms: KnownForms,
    pub(crate) notes: Vec<Message>,
}

impl ColumnReader {
    /// Decides the decimal mark from all the column's texts, each with its row. If they leave it in
    /// doubt, `mark_elsewhere` may give the mark of the rest of the file, and a row that shows it.
    pub(crate) fn new<'a>(
        texts: impl Iterator<Item = (u64, &'a str)>,
        given: Option<DecimalMark>,
        origin: Origin,
        mark_elsewhere: impl FnOnce() -> Option<(DecimalMark, u64)>,
    ) -> Result<Self> {
        let mut reader = ColumnReader {
            origin,
            mark: given.unwrap_or(DecimalMark::Point),
            witness: None,
            units: Vec::new(),
            exponents: ExponentBudget::default(),
            forms: KnownForms::default(),
            notes: Vec::new(),
        };
        if given.is_none() {
            reader.decide_mark(texts, mark_elsewhere)?;
        }
        Ok(reader)
    }

    fn decide_mark<'a>(
        &mut self,
        texts: impl Iterator<Item = (u64, &'a str)>,
        mark_elsewhere: impl FnOnce() -> Option<(DecimalMark, u64)>,
    ) -> Result<()> {
        let mut doubtful = None;
        let mut plain = None;
        for (row, text) in
            texts.filter(|(_, text)| !text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-'))
        {
            let Some(amount) = Amount::parse(text) else { continue };
            let is_plain = match amount.unit {
                Some(unit) => unit.has_three_places(),
                // A bare `1.234` is how every program writes a number.
                None => self.origin != Origin::SemicolonFile,
            };
            match amount.marks {
                Marks::Either => {}
                Marks::Only(mark) => {
                    self.mark = mark;
                    self.witness = Some(row);
                    return Ok(());
                }
                Marks::Ambiguous(DecimalMark::Point) if is_plain => {
                    _ = plain.get_or_insert((row, text, DecimalMark::Point))
                }
                Marks::Ambiguous(written) => _ = doubtful.get_or_insert((row, text, written)),
            }
        }
        let Some((row, text, written)) = doubtful.or(plain) else { return Ok(()) };
        let text = quoted(text);
        let reason = match mark_elsewhere() {
            Some((mark, witness)) => {
                self.mark = mark;
                self.witness = Some(witness);
                format!(", since row {witness} has a decimal {}", mark.name())
            }
            None if doubtful.is_none() => String::new(),
            None => {
                let cause =
                    "is ambiguous: no amount tells whether its mark groups thousands or starts decimals";
                return Err(ReadError::at(row, format_args!("{text} {cause}"))
                    .of_kind(MessageKind::UnclearDecimalMark)
                    .with_remedy("give", DecimalMark::Point.setting())
                    .with_remedy("give", DecimalMark::Comma.setting()));
            }
        };
        let name = written.name();
        let (meaning, advice) = match written == self.mark {
            true => (format!("a decimal {name}"), "if it groups thousands, give"),
            false => ("a thousands separator".into(), "if it starts decimals, give"),
        };
        let note = format!("the {name} in {text} is read as {meaning}{reason}");
        self.notes.push(
            Message::of(MessageKind::DecimalMark, note)
                .with_rows([row])
                .with_remedy(advice, self.mark.other().setting()),
        );
        Ok(())
    }

    pub(crate) fn mark(&self) -> DecimalMark {
        self.mark
    }

    /// The units of the rows that counted.
    pub(crate) fn units(&self) -> impl Iterator<Item = Unit> {
        self.units.iter().filter_map(|&(unit, _)| unit)
    }

    /// Reads one text. If its row counts, the caller passes the unit on to [`ColumnReader::check_unit`].
    pub(crate) fn read(&mut self, row: u64, text: &str) -> Result<Reading> {
        if let Some((value, unit, side)) = self.forms.read(text, self.mark) {
            return Ok(Reading { value, unit, side });
        }
        let Some(amount) = Amount::parse(text) else {
            return Err(ReadError::at(row, format_args!("{} is not a number", quoted(text)))
                .of_kind(MessageKind::NotANumber));
        };
        if !amount.allows(self.mark) {
            let cause = format!("{} is not a number with a decimal {}", quoted(text), self.mark.name());
            let message = match self.witness {
                Some(witness) => {
                    let place = self.origin.place(witness);
                    message!(MixedDecimalMarks, "{}, which {} has; use one decimal mark", cause, place)
                }
                None => message!(MixedDecimalMarks, "{}, as {} asks", cause, self.mark.setting()),
            };
            return Err(ReadError::in_row(row, message));
        }
        let value = amount.value(self.mark).map_err(|cause| ReadError::at(row, cause))?;
        self.exponents.spend(amount.digits()).map_err(|cause| ReadError::at(row, cause))?;
        self.forms.learn(text, &amount, self.mark);
        Ok(Reading { value, unit: amount.unit, side: amount.side })
    }

    /// A bare number goes with any currency, but not with a percentage.
    pub(crate) fn check_unit(&mut self, row: u64, unit: Option<Unit>) -> Result<()> {
        if self.units.iter().any(|&(seen, _)| seen == unit) {
            return Ok(());
        }
        let is_percent = unit == Some(Unit::Percent);
        for &(seen, seen_row) in &self.units {
            let place = self.origin.place(seen_row);
            if is_percent || seen == Some(Unit::Percent) {
                let cause = format!("of this and {place}, one is a percentage and the other is not");
                return Err(ReadError::at(row, cause).of_kind(MessageKind::MixedUnits));
            }
            if let (Some(unit), Some(seen)) = (unit, seen)
                && !unit.agrees_with(seen)
            {
                let cause = format!("mixed currencies: {unit} here, but {seen} in {place}");
                let error = ReadError::at(row, cause).of_kind(MessageKind::MixedCurrencies);
                return Err(match self.origin {
                    Origin::List => error,
                    _ => error.with_remedy("keep the rows of one currency with", Setting::named("where")),
                });
            }
        }
        if is_percent {
            self.notes
                .push(Message::of(MessageKind::Percentages, "percentages count as hundredths: 5% is 0.05"));
        }
        self.units.push((unit, row));
        Ok(())
    }
}
