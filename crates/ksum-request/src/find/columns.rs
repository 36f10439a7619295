//! The data of a search: the amounts, and the further columns that some options need.

use std::borrow::Cow;

use ksum::internal::MessageKind;
use ksum::{Error, Message, Number, Setting};

/// A column of numbers. Machine integers stay as they are, at 8 bytes each.
#[derive(Clone, Debug)]
pub enum Amounts<'a> {
    /// Whole numbers.
    Integers(Cow<'a, [i64]>),
    /// Any exact numbers.
    Numbers(Cow<'a, [Number]>),
}

/// Columns of equal length, with one entry for each row.
#[derive(Clone, Debug)]
pub struct Columns<'a> {
    /// The numbers that must add up to the target.
    pub amounts: Amounts<'a>,
    /// The columns of [`Question::also`](super::Question::also).
    pub others: Vec<Amounts<'a>>,
    /// How often each row may be used.
    pub quantities: Option<Cow<'a, [u64]>>,
    /// Each row's list, numbered from 0 without gaps. A match takes one row from each list.
    pub lists: Option<Cow<'a, [usize]>>,
    /// Each row's group, numbered from 0 without gaps. A match stays within one group.
    pub groups: Option<Cow<'a, [usize]>>,
}

impl Amounts<'_> {
    /// The number of rows.
    pub fn len(&self) -> usize {
        match self {
            Amounts::Integers(integers) => integers.len(),
            Amounts::Numbers(numbers) => numbers.len(),
        }
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number in one row.
    ///
    /// # Panics
    /// If there is no such row.
    pub fn get(&self, row: usize) -> Number {
        match self {
            Amounts::Integers(integers) => integers[row].into(),
            Amounts::Numbers(numbers) => numbers[row].clone(),
        }
    }

    /// The same numbers, without a copy.
    fn borrowed(&self) -> Amounts<'_> {
        match self {
            Amounts::Integers(integers) => Amounts::Integers(Cow::Borrowed(integers)),
            Amounts::Numbers(numbers) => Amounts::Numbers(Cow::Borrowed(numbers)),
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Number> {
        (0..self.len()).map(|row| self.get(row))
    }

    pub(super) fn values(&self) -> ksum::Values<'_> {
        match self {
            Amounts::Integers(integers) => integers[..].into(),
            Amounts::Numbers(numbers) => numbers[..].into(),
        }
    }

    fn select(&self, rows: &[usize]) -> Amounts<'static> {
        match self {
            Amounts::Integers(integers) => Amounts::Integers(select(integers, rows)),
            Amounts::Numbers(numbers) => Amounts::Numbers(select(numbers, rows)),
        }
    }
}

impl<'a> Columns<'a> {
    /// Only amounts.
    pub fn new(amounts: Amounts<'a>) -> Self {
        Columns { amounts, others: Vec::new(), quantities: None, lists: None, groups: None }
    }

    /// Checks that a column holds whole numbers from 0 up. `place` names a row in an error.
    pub fn to_quantities(column: &Amounts, place: impl Fn(usize) -> String) -> Result<Vec<u64>, Error> {
        let quantity = |(row, number): (usize, Number)| {
            let is_whole = number.denominator().is_one();
            u64::try_from(number.numerator()).ok().filter(|_| is_whole).ok_or_else(|| {
                let cause = format!("the quantity {number} is not a whole number from 0 to {}", u64::MAX);
                Error::of(MessageKind::InvalidQuantity, format_args!("{}: {cause}", place(row)))
            })
        };
        column.iter().enumerate().map(quantity).collect()
    }

    pub(super) fn borrowed(&self) -> Columns<'_> {
        Columns {
            amounts: self.amounts.borrowed(),
            others: self.others.iter().map(Amounts::borrowed).collect(),
            quantities: self.quantities.as_deref().map(Cow::Borrowed),
            lists: self.lists.as_deref().map(Cow::Borrowed),
            groups: self.groups.as_deref().map(Cow::Borrowed),
        }
    }

    /// These rows alone, as one group.
    pub(super) fn select(&self, rows: &[usize]) -> Columns<'static> {
        Columns {
            amounts: self.amounts.select(rows),
            others: self.others.iter().map(|column| column.select(rows)).collect(),
            quantities: self.quantities.as_deref().map(|quantities| select(quantities, rows)),
            lists: self.lists.as_deref().map(|lists| select(lists, rows)),
            groups: None,
        }
    }

    pub(super) fn list_count(&self) -> Option<usize> {
        self.lists.as_deref().map(|lists| lists.iter().max().map_or(0, |last| last + 1))
    }

    pub(super) fn check_lengths(&self) -> Result<(), Error> {
        let rows = self.amounts.len();
        let lengths = [
            ("quantity", self.quantities.as_deref().map(<[_]>::len)),
            ("one_per", self.lists.as_deref().map(<[_]>::len)),
            ("by", self.groups.as_deref().map(<[_]>::len)),
        ];
        for (name, length) in lengths.into_iter().chain(self.others.iter().map(|it| ("also", Some(it.len()))))
        {
            if let Some(length) = length.filter(|&length| length != rows) {
                let message = Message::of(MessageKind::UnequalColumns, "").then_setting(Setting::named(name));
                let cause = format!(" needs one item for each of the {rows} values, but has {length}");
                return Err(Error::from(message.then(cause)));
            }
        }
        Ok(())
    }
}

fn select<T: Clone>(column: &[T], rows: &[usize]) -> Cow<'static, [T]> {
    rows.iter().map(|&row| column[row].clone()).collect()
}
