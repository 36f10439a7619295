//! The two books in the form that the search needs. Nothing here changes during a run.
//!
//! The rows of both are numbered together, by date and then by content, so their order in the input cannot
//! affect the result.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use ksum::Error;
use rustc_hash::FxHashMap;

use super::references::{ReferenceNumber, Referenced, numbers_of, shared};
use crate::amounts::{Scale, Units};
use crate::context::RunContext;
use crate::decisions::Decisions;
use crate::names::{Names, Payer, name_key};
use crate::options::Options;
use crate::pairs::AmountFrequencies;
use crate::record::Record;
use crate::select::Selection;

/// Two opposite rows with nothing else in common are a reversal if an unrelated row has their amount less
/// often than this. A guess.
const RARE_AMOUNT: f64 = 1e-3;
/// A reversal is sought among this many of the latest rows of the opposite amount.
const MAX_REVERSED_ROWS: usize = 50;

/// Texts that start with one word, such as a bank's code for transfers, are expected to name a party if this
/// many do for each that does not. A guess.
const NAMED_PER_STRANGER: usize = 4;
/// A deposit that bounces mostly does so within this many days. A guess.
const BOUNCE_DAYS: i64 = 14;

pub(super) struct Books<'a> {
    pub(super) options: &'a Options,
    pub(super) decisions: Decisions,
    pub(super) scale: Scale,
    /// Without those that are zero or accepted.
    pub(super) rows: Vec<BookRow<'a>>,
    pub(super) amounts: Vec<Units>,
    pub(super) frequencies: AmountFrequencies,
    /// For each party, the share of its book's rows that it has.
    pub(super) party_shares: Vec<f64>,
    /// For each book, how many of its texts have a name of the other's among other words.
    narratives: [usize; 2],
}

pub(super) struct BookRow<'a> {
    /// 0 for the first book, and 1 for the second.
    pub(super) side: usize,
    pub(super) input: usize,
    pub(super) record: &'a Record,
    pub(super) numbers: Vec<ReferenceNumber>,
    /// Its own party. The parties of both books are numbered together.
    pub(super) party: Option<usize>,
    /// The other book's parties that its text names.
    pub(super) named: Vec<usize>,
    /// Whether the text only resembles their names.
    pub(super) is_named_loosely: bool,
    /// Whether its text names nobody, although most texts that start as it does name a party.
    pub(super) is_stranger: bool,
    /// Whether its book has more rows with its number and amount than the other book has with that number.
    pub(super) is_repeated: bool,
}

impl BookRow<'_> {
    /// A number that the other book should have too.
    pub(super) fn identity(&self) -> Option<&ReferenceNumber> {
        self.numbers.iter().find(|number| number.identifies)
    }
}

impl<'a> Books<'a> {
    pub(super) fn new(
        records: [&'a [Record]; 2],
        options: &'a Options,
        run: &RunContext,
    ) -> Result<Self, Error> {
        let scale = Scale::of(records.into_iter().flatten().map(|record| &record.amount))?;
        let decisions = Decisions::new(options, Some(records[0]), records[1], &scale.number(0))?;
        let mut rows = Vec::new();
        for (side, is_accepted) in
            [&decisions.is_payment_accepted, &decisions.is_item_accepted].iter().enumerate()
        {
            for (input, record) in records[side].iter().enumerate() {
                if !record.amount.is_zero() && !is_accepted[input] {
                    let (numbers, named) = Default::default();
                    rows.push(BookRow {
                        side,
                        input,
                        record,
                        numbers,
                        party: None,
                        named,
                        is_named_loosely: false,
                        is_stranger: false,
                        is_repeated: false,
                    });
                }
            }
        }
        rows.sort_by_key(|row| (row.record.day, row.side, row.record));
        let amounts: Vec<Units> =
            rows.iter().map(|row| scale.units(&row.record.amount)).collect::<Result<_, _>>()?;
        let frequencies = AmountFrequencies::of(&amounts);
        let mut books = Books {
            options,
            decisions,
            scale,
            rows,
            amounts,
            frequencies,
            party_shares: Vec::new(),
            narratives: [0; 2],
        };
        // After a stop nothing is searched, so nothing more is needed.
        if run.check().is_ok() {
            books.add_numbers();
            books.add_parties(0, run);
            books.add_parties(1, run);
        }
        Ok(books)
    }

    fn add_numbers(&mut self) {
        let referenced = self.rows.iter().zip(&self.amounts).map(|(row, &amount)| Referenced {
            side: row.side,
            is_positive: amount > 0,
            reference: &row.record.reference,
        });
        let numbers = numbers_of(&Vec::from_iter(referenced));
        for (row, numbers) in self.rows.iter_mut().zip(numbers) {
            row.numbers = numbers;
        }
        let mut equal: FxHashMap<(usize, Units, &str, &str), Vec<usize>> = FxHashMap::default();
        for (at, row) in self.rows.iter().enumerate() {
            if let Some(number) = row.identity() {
                equal
                    .entry((row.side, self.amounts[at], &number.digits, &number.suffix))
                    .or_default()
                    .push(at);
            }
        }
        let elsewhere = |row: &BookRow| row.identity().map_or(0, |number| number.holders[1 - row.side]);
        let is_repeated = |rows: &Vec<usize>| rows.len() > elsewhere(&self.rows[rows[0]]).max(1);
        let repeated: Vec<usize> = equal.into_values().filter(is_repeated).flatten().collect();
        repeated.into_iter().for_each(|row| self.rows[row].is_repeated = true);
    }

    /// Numbers the parties of one book, and looks for them in the other.
    fn add_parties(&mut self, side: usize, run: &RunContext) {
        let mut rows_of_name: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (number, row) in self.rows.iter().enumerate().filter(|(_, row)| row.side == side) {
            rows_of_name.entry(name_key(&row.record.party)).or_default().push(number);
        }
        let count: usize = rows_of_name.values().map(Vec::len).sum();
        rows_of_name.remove("");
        if rows_of_name.is_empty() {
            return;
        }
        let first_party = self.party_shares.len();
        for rows in rows_of_name.values() {
            rows.iter().for_each(|&row| self.rows[row].party = Some(self.party_shares.len()));
            self.party_shares.push(rows.len() as f64 / count as f64);
        }
        let spellings = rows_of_name.values().map(|rows| &*self.rows[rows[0]].record.party);
        let names = Names::new(spellings, &self.options.known_payers);
        let mut known = FxHashMap::default();
        for row in self.rows.iter_mut().filter(|row| row.side != side) {
            if run.check().is_err() {
                return;
            }
            let text = &*row.record.party;
            let naming = known.entry(text).or_insert_with(|| names.payer(text));
            if let Payer::Among(parties) = &naming.payer {
                row.named = parties.iter().map(|party| first_party + party).collect();
                row.is_named_loosely = naming.is_loose;
                self.narratives[row.side] += usize::from(naming.has_other_words);
            }
        }
        let mut by_first_word: FxHashMap<&str, Vec<&mut BookRow>> = FxHashMap::default();
        for row in self.rows.iter_mut().filter(|row| row.side != side) {
            if let Some(word) = row.record.party.split_whitespace().next() {
                by_first_word.entry(word).or_default().push(row);
            }
        }
        for rows in by_first_word.into_values() {
            let named = rows.iter().filter(|row| !row.named.is_empty()).count();
            if named >= NAMED_PER_STRANGER * (rows.len() - named) {
                rows.into_iter().for_each(|row| row.is_stranger = row.named.is_empty());
            }
        }
    }

    /// Whether a book's parties are names. A bank's narratives differ even where the party is the same.
    pub(super) fn has_bare_names(&self, side: usize) -> bool {
        self.narratives[side] <= self.narratives[1 - side]
    }

    pub(super) fn day(&self, row: usize) -> Option<i64> {
        self.rows[row].record.day.map(i64::from)
    }

    /// The first book's date minus the second's, for a row of each in either order.
    pub(super) fn lag(&self, row: usize, other: usize) -> Option<i64> {
        let lag = self.day(row)? - self.day(other)?;
        Some(if self.rows[row].side == 0 { lag } else { -lag })
    }

    /// Whether the lag of a row of each book is below, within or above what the rule on days allows.
    pub(super) fn compare_lag(&self, row: usize, other: usize) -> Ordering {
        match (self.lag(row, other), &self.options.days) {
            (Some(lag), Some(days)) if lag < i64::from(*days.start()) => Ordering::Less,
            (Some(lag), Some(days)) if lag > i64::from(*days.end()) => Ordering::Greater,
            _ => Ordering::Equal,
        }
    }

    /// Whether the rules allow `rows`, which come from both books, as a match.
    pub(super) fn is_allowed(&self, rows: &[usize]) -> bool {
        let [first, second] = self.by_side(rows);
        let ends = |rows: &[usize]| [rows[0], rows[rows.len() - 1]];
        let is_in_time = ends(&first)
            .iter()
            .all(|&row| ends(&second).iter().all(|&other| self.compare_lag(row, other).is_eq()));
        is_in_time
            && self.options.sizes.contains(&first.len().max(second.len()))
            && !self.is_rejected(&first, &second)
    }

    pub(super) fn is_rejected(&self, first: &[usize], second: &[usize]) -> bool {
        let input = |&row: &usize| self.rows[row].input;
        self.decisions.is_rejected(first.iter().map(input), second.iter().map(input))
    }

    pub(super) fn by_side(&self, rows: &[usize]) -> [Vec<usize>; 2] {
        let (first, second) = rows.iter().partition(|&&row| self.rows[row].side == 0);
        [first, second]
    }

    pub(super) fn sum(&self, rows: &[usize]) -> Units {
        rows.iter().map(|&row| self.amounts[row]).sum()
    }

    pub(super) fn is_matched(&self, row: usize, selection: &Selection) -> bool {
        selection.payment_holder(row).or(selection.item_holder(row)).is_some()
    }

    /// For each number that both books have, those of `rows` that have it.
    pub(super) fn by_number(&self, rows: impl Iterator<Item = usize>) -> BTreeMap<(&str, bool), Vec<usize>> {
        let mut groups: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for row in rows {
            for number in self.rows[row].numbers.iter().filter(|number| !number.holders.contains(&0)) {
                groups.entry((&*number.digits, self.amounts[row] > 0)).or_default().push(row);
            }
        }
        groups
    }

    /// For each row that an unmatched row of its own book reverses, that row. A deposit that bounced is one.
    pub(super) fn reversals(&self, selection: &Selection) -> FxHashMap<usize, usize> {
        let mut rows_of_amount: FxHashMap<(usize, Units), Vec<usize>> = FxHashMap::default();
        for (number, row) in self.rows.iter().enumerate() {
            rows_of_amount.entry((row.side, self.amounts[number])).or_default().push(number);
        }
        let mut reversals = FxHashMap::default();
        for (number, row) in
            self.rows.iter().enumerate().filter(|&(number, _)| !self.is_matched(number, selection))
        {
            let amount = self.amounts[number];
            let Some(opposite) = rows_of_amount.get(&(row.side, -amount)) else { continue };
            let earlier = &opposite[..opposite.partition_point(|&other| self.day(other) <= self.day(number))];
            // The row, its reversal, and the row's partner in the other book are no evidence of a common
            // amount.
            let is_rare = self.frequencies.chance(amount, 3) < RARE_AMOUNT;
            let is_related = |other: &BookRow| {
                let days =
                    self.day(number).zip(other.record.day).map(|(day, earlier)| day - i64::from(earlier));
                let may_be_bounce =
                    row.side == 0 && row.named.is_empty() && days.is_some_and(|days| days <= BOUNCE_DAYS);
                is_rare
                    || may_be_bounce
                    || (other.party.is_some() && other.party == row.party)
                    || (self.has_bare_names(1 - row.side)
                        && other.named.iter().any(|party| row.named.contains(party)))
                    || shared(&row.numbers, &other.numbers).next().is_some()
            };
            let mut latest = earlier.iter().rev().take(MAX_REVERSED_ROWS);
            if let Some(&reversed) =
                latest.find(|&&it| !reversals.contains_key(&it) && is_related(&self.rows[it]))
            {
                reversals.insert(reversed, number);
            }
        }
        reversals
    }
}
