//! The ledger in the form that the search needs. Nothing here changes during a run.
//!
//! Rows are numbered by party, date and content, so their order in the input cannot affect the result.

use std::ops::Range;

use ksum::Error;
use rustc_hash::FxHashMap;

use crate::amounts::{Scale, Units};
use crate::decisions::Decisions;
use crate::options::Options;
use crate::pairs::AmountFrequencies;
use crate::record::Record;
use crate::text::words;

pub(super) struct Entries<'a> {
    pub(super) options: &'a Options,
    pub(super) decisions: Decisions,
    pub(super) scale: Scale,
    /// Without those that are zero or accepted.
    pub(super) rows: Vec<Entry<'a>>,
    pub(super) amounts: Vec<Units>,
    pub(super) parties: Vec<Range<usize>>,
    /// For each reference within a party, its rows.
    pub(super) references: Vec<Vec<usize>>,
    /// The median size of an amount.
    pub(super) typical: Units,
    frequencies: AmountFrequencies,
}

pub(super) struct Entry<'a> {
    pub(super) input: usize,
    pub(super) record: &'a Record,
    pub(super) reference: Option<usize>,
}

impl<'a> Entries<'a> {
    pub(super) fn new(records: &'a [Record], options: &'a Options) -> Result<Self, Error> {
        let scale = Scale::of(records.iter().map(|record| &record.amount))?;
        let decisions = Decisions::new(options, None, records, &scale.number(0))?;
        let mut keyed: Vec<(String, usize)> = (0..records.len())
            .filter(|&input| !records[input].amount.is_zero() && !decisions.is_item_accepted[input])
            .map(|input| (words(&records[input].party).concat(), input))
            .collect();
        let order = |input: usize| (records[input].moment(), &records[input].details, &records[input]);
        keyed.sort_by(|a, b| (&a.0, order(a.1)).cmp(&(&b.0, order(b.1))));

        let mut rows = Vec::new();
        let mut parties = Vec::new();
        let mut references: Vec<Vec<usize>> = Vec::new();
        for party in keyed.chunk_by(|a, b| a.0 == b.0) {
            parties.push(rows.len()..rows.len() + party.len());
            let mut known = FxHashMap::default();
            for &(_, input) in party {
                let key = words(&records[input].reference).concat();
                let reference = (!key.is_empty()).then(|| *known.entry(key).or_insert(references.len()));
                if let Some(reference) = reference {
                    references.resize(references.len().max(reference + 1), Vec::new());
                    references[reference].push(rows.len());
                }
                rows.push(Entry { input, record: &records[input], reference });
            }
        }
        let amounts: Vec<Units> =
            rows.iter().map(|row| scale.units(&row.record.amount)).collect::<Result<_, _>>()?;
        let mut sizes: Vec<Units> = amounts.iter().map(|amount| amount.abs()).collect();
        sizes.sort_unstable();
        let typical = sizes.get(sizes.len() / 2).copied().unwrap_or(1);
        let frequencies = AmountFrequencies::of(&amounts);
        Ok(Entries { options, decisions, scale, rows, amounts, parties, references, typical, frequencies })
    }

    pub(super) fn day(&self, row: usize) -> Option<i64> {
        self.rows[row].record.day.map(i64::from)
    }

    /// The days from the first of the dated `rows`, which ascend, to the last.
    pub(super) fn span(&self, rows: &[usize]) -> Option<i64> {
        let mut days = rows.iter().filter_map(|&row| self.day(row));
        let first = days.next()?;
        Some(days.next_back().unwrap_or(first) - first)
    }

    /// The positions in `pool`, which ascends, of the rows from `first` to `last` day.
    pub(super) fn between(&self, pool: &[usize], first: i64, last: i64) -> Range<usize> {
        pool.partition_point(|&row| self.day(row) < Some(first))
            ..pool.partition_point(|&row| self.day(row) <= Some(last))
    }

    /// The positions in `pool` of the rows that may be in a group whose earliest row is `row`.
    pub(super) fn window(&self, pool: &[usize], row: usize) -> Range<usize> {
        match (self.day(row), &self.options.days) {
            (Some(day), Some(days)) => self.between(pool, day, day + i64::from(*days.end())),
            _ => 0..pool.len(),
        }
    }

    /// Whether `rows` add up to zero, and the rules allow them as a group.
    pub(super) fn is_group(&self, rows: &[usize]) -> bool {
        let is_in_time = match (self.span(rows), &self.options.days) {
            (Some(span), Some(days)) => i32::try_from(span).is_ok_and(|span| days.contains(&span)),
            _ => true,
        };
        is_in_time
            && self.options.sizes.contains(&rows.len())
            && rows.iter().map(|&row| self.amounts[row]).sum::<Units>() == 0
            && !self.decisions.is_rejected(std::iter::empty(), rows.iter().map(|&row| self.rows[row].input))
    }

    /// The chance that an unrelated row has the size of the largest of `rows`, which the others determine.
    pub(super) fn chance_of_closing(&self, rows: &[usize]) -> f64 {
        let largest = rows.iter().map(|&row| self.amounts[row].abs()).max().unwrap_or(1);
        let own = rows.iter().filter(|&&row| self.amounts[row].abs() == largest).count();
        self.frequencies.chance(largest, own)
    }
}
