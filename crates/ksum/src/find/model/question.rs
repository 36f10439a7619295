//! The caller's question in integers, and the way back from rows to a match.

use std::collections::BTreeMap;

use dashu_base::DivEuclid;

use super::columns::Target;
use super::flow::Flow;
use super::items::Sizes;
use super::options::{FindMode, FindOptions, Tolerance};
use super::quantities::{self, Quantity};
use super::result::Match;
use super::values::{Column, Resources, Sums, Values, places_of};
use crate::error::Error;
use crate::message::{Message, MessageKind, Setting};
use crate::number::integer::to_integers;
use crate::number::{Integer, Number};

/// Rows and positions are stored in 32 bits.
pub(super) const MAX_VALUES: usize = i32::MAX as usize;

/// Each column over a common denominator. A sum in the first counts units of 1/`denominator`.
pub(crate) struct Question<'a> {
    values: Values<'a>,
    pub(crate) options: &'a FindOptions,
    pub(crate) mode: FindMode,
    pub(crate) column: Column<'a>,
    pub(crate) coefficients: Option<Vec<Integer>>,
    pub(crate) denominator: Integer,
    pub(crate) sizes: Sizes,
    /// The other columns, and the denominator of each.
    pub(crate) others: Vec<Target<'a>>,
    other_denominators: Vec<Integer>,
    /// How often each row may be used, if that can be more than once.
    pub(crate) quantities: Option<Vec<Quantity>>,
    /// The ascending rows of each list, if a match takes one of each.
    pub(crate) lists: Option<Vec<Vec<u32>>>,
}

impl<'a> Question<'a> {
    pub(crate) fn new(
        values: Values<'a>,
        options: &'a FindOptions,
        mode: FindMode,
        resources: Resources,
    ) -> Flow<Self> {
        let mut sizes = options.checked_sizes(mode)?;
        check_lengths(values.len(), options)?;
        let lists = options.one_per.as_deref().map(lists_of).filter(|lists| !lists.is_empty());
        if let Some(k) = lists.as_ref().map(Vec::len) {
            if !sizes.contains(&k) {
                let text = format!("there are {k} lists, so a match has {k} values; leave out ");
                let message = Message::of(MessageKind::InvalidOption, text).then_setting(Setting::named("k"));
                return Err(Error::from(message).into());
            }
            sizes = k..=k;
        }
        let (column, mut denominator) = values.scaled(resources)?;
        let mut coefficients = None;
        if let Some(given) = &options.coefficients {
            let (integers, common) = to_integers(given, resources.memory)?;
            coefficients = Some(integers);
            denominator *= common;
        }
        let (mut others, mut other_denominators) = (Vec::new(), Vec::new());
        for also in &options.also {
            let (column, denominator) = Values::from(&also.values[..]).scaled(resources)?;
            others.push(Target { column, sums: sums_within(&also.target, &also.tolerance, &denominator) });
            other_denominators.push(denominator);
        }
        let sums = sums_within(&options.target, &options.tolerance, &denominator);
        let first = Target { column: column.borrowed(), sums };
        let quantities = quantities::usable(options, mode, &first, &others, &sizes)?;
        Ok(Question {
            values,
            options,
            mode,
            column,
            coefficients,
            denominator,
            sizes,
            others,
            other_denominators,
            quantities,
            lists,
        })
    }

    /// How many rows there are.
    pub(crate) fn len(&self) -> usize {
        self.column.len()
    }

    pub(crate) fn value(&self, row: usize) -> Integer {
        self.column.get(row)
    }

    /// Whether a match is just a subset of one column.
    pub(crate) fn is_plain(&self) -> bool {
        let FindOptions { coefficients, one_per, also, .. } = self.options;
        coefficients.is_none() && one_per.is_none() && also.is_empty() && self.quantities.is_none()
    }

    /// The sums within the tolerance of the target.
    pub(crate) fn matching_sums(&self) -> Sums {
        sums_within(&self.options.target, &self.options.tolerance, &self.denominator)
    }

    /// The sum that is the target itself. It is empty if the target lies between two sums.
    pub(crate) fn exact_sums(&self) -> Sums {
        sums_within(&self.options.target, &Tolerance::default(), &self.denominator)
    }

    /// A range that holds the sum of every choice of rows.
    pub(crate) fn possible_sums(&self) -> Sums {
        let Some(coefficients) = &self.coefficients else { return self.possible_sums_of(&self.column) };
        let (least, most) = self.possible_sums_of(&self.column).into_inner();
        let factor = coefficients.iter().map(|factor| factor.max(&-factor).clone()).max().unwrap_or_default();
        let reach = (most - least) * factor;
        -&reach..=reach
    }

    pub(super) fn possible_sums_of(&self, column: &Column) -> Sums {
        let (mut least, mut most) = (Integer::ZERO, Integer::ZERO);
        for (row, value) in column.iter().enumerate() {
            let end = if value < Integer::ZERO { &mut least } else { &mut most };
            *end += value * self.quantities.as_ref().map_or(1, |all| all[row].usable);
        }
        least..=most
    }

    /// The sum of these rows, which must be ascending.
    pub(crate) fn sum(&self, rows: &[usize]) -> Integer {
        match &self.coefficients {
            Some(factors) => rows.iter().zip(factors).map(|(&row, factor)| self.value(row) * factor).sum(),
            None => self.column.sum(rows.iter().copied()),
        }
    }

    /// The match of these ascending rows, each as often as it is used. Its sums are written as adding the
    /// numbers would write them.
    pub(crate) fn to_match(&self, mut rows: Vec<usize>) -> Match {
        let places = rows.iter().enumerate().map(|(slot, &row)| {
            let of_factor =
                self.options.coefficients.as_ref().map_or(Some(0), |all| places_of(&all[slot]))?;
            self.values.places(row)?.checked_add(of_factor)
        });
        let sum = written(self.sum(&rows), &self.denominator, places);
        let columns = self.options.also.iter().zip(&self.others).zip(&self.other_denominators);
        let also = columns.map(|((given, target), denominator)| {
            let places = rows.iter().map(|&row| places_of(&given.values[row]));
            written(target.column.sum(rows.iter().copied()), denominator, places)
        });
        let also = also.collect();
        let counts = self.quantities.is_some().then(|| {
            let counts = rows.chunk_by(usize::eq).map(|run| run.len() as u64).collect();
            rows.dedup();
            counts
        });
        Match { indices: rows, sum, counts, also }
    }
}

/// `units`/`denominator`, with the most places that any of its terms has.
fn written(units: Integer, denominator: &Integer, mut places: impl Iterator<Item = Option<u32>>) -> Number {
    match places.try_fold(0, |most, places| Some(places?.max(most))) {
        Some(0) if denominator.is_one() => units.into(),
        Some(places) => Number::decimal(units * Integer::from(10).pow(places as usize) / denominator, places),
        None => Number::fraction(units, denominator.clone()).expect("a positive denominator"),
    }
}

fn sums_within(target: &Number, tolerance: &Tolerance, denominator: &Integer) -> Sums {
    let tolerance = tolerance.around(target);
    let floor = |number: Number| (number.numerator() * denominator).div_euclid(number.denominator());
    -floor(&tolerance - target)..=floor(target + &tolerance)
}

fn check_lengths(rows: usize, options: &FindOptions) -> Result<(), Error> {
    if rows > MAX_VALUES {
        let text = format!("{rows} values are past the limit of {MAX_VALUES}");
        return Err(Error::of(MessageKind::TooManyValues, text));
    }
    let quantities = options.quantities.iter().map(|all| ("quantity", all.len()));
    let lists = options.one_per.iter().map(|all| ("one_per", all.len()));
    let others = options.also.iter().map(|also| ("also", also.values.len()));
    match quantities.chain(lists).chain(others).find(|&(_, length)| length != rows) {
        Some((name, length)) => Err(Error::from(
            Message::of(MessageKind::UnequalLengths, format!("there are {rows} values, but "))
                .then_setting(Setting::named(name))
                .then(format!(" has {length}")),
        )),
        None => Ok(()),
    }
}

/// In the order of their first rows, so that the labels themselves do not matter.
fn lists_of(labels: &[usize]) -> Vec<Vec<u32>> {
    let mut by_label: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
    (0..).zip(labels).for_each(|(row, &label)| by_label.entry(label).or_default().push(row));
    let mut lists: Vec<Vec<u32>> = by_label.into_values().collect();
    lists.sort_unstable_by_key(|rows| rows[0]);
    lists
}
