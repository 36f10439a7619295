//! Finds the rows of one book that a single row of the other stands for: a day's receipts banked together, a
//! run of payments, or one entry paid in two lines.
//!
//! Each batch comes with its prior: the chance that a batch has just these rows. The prior of each way to
//! make a batch is divided among all the sets that it allows, so a whole day counts for far more than
//! scattered rows.

use std::collections::BTreeMap;

use ksum::Stop;

use super::rows::Books;
use crate::amounts::Units;
use crate::context::{RunContext, searchable_size};
use crate::luck::log_choose;
use crate::pairs::PairModel;

/// The shares of batches that are all of a day's rows, some of them, several whole days, and a few rows of
/// different days. Guesses.
const WHOLE_DAY: f64 = 0.45;
const PART_OF_A_DAY: f64 = 0.35;
const WHOLE_DAYS: f64 = 0.1;
const SCATTERED: f64 = 0.1;
/// Without a rule on days, a batch's rows are sought this many days either way: a week, and a weekend.
const NEAR_DAYS: i64 = 9;
/// With one, at most this many.
const MAX_DAYS: i64 = 62;
/// The most days with rows that one batch of whole days takes.
const MAX_WHOLE_DAYS: usize = 7;
/// The most rows of different days in one batch. More could not be told from luck.
const MAX_SCATTERED: usize = 4;
/// A search goes on until this many sets would fit by luck. Larger sets could not stand out.
const LUCKY_SETS: f64 = 0.3;
/// This many sets are always worth trying: those of a day of eight rows.
const FEW_SETS: f64 = 256.0;
/// The sets that one pass may try for all rows together, which keeps its time within seconds.
const SET_BUDGET: f64 = 2e9;

/// The rows of one book and sign that a batch may take.
struct Pool {
    /// Ascending, and so by date.
    rows: Vec<usize>,
    /// Where each day starts, and then the number of rows.
    day_starts: Vec<usize>,
    /// The sum of the rows before each position.
    sums: Vec<Units>,
}

impl Pool {
    fn new(books: &Books, rows: Vec<usize>) -> Self {
        let mut day_starts = vec![0];
        for day in rows.chunk_by(|&a, &b| books.day(a) == books.day(b)) {
            day_starts.push(day_starts[day_starts.len() - 1] + day.len());
        }
        let mut sums = vec![0];
        for &row in &rows {
            sums.push(sums[sums.len() - 1] + books.amounts[row]);
        }
        Pool { rows, day_starts, sums }
    }

    fn rows_of(&self, days: std::ops::Range<usize>) -> &[usize] {
        &self.rows[self.day_starts[days.start]..self.day_starts[days.end]]
    }

    fn sum_of(&self, days: std::ops::Range<usize>) -> Units {
        self.sums[self.day_starts[days.end]] - self.sums[self.day_starts[days.start]]
    }

    /// The days that are near enough to `head`. Without a date, all are.
    fn days_near(&self, books: &Books, head: usize) -> std::ops::Range<usize> {
        let starts = &self.day_starts[..self.day_starts.len() - 1];
        let first_day = |start: usize| books.day(self.rows[start]);
        let Some(day) = books.day(head).filter(|_| starts.last().is_some_and(|&it| first_day(it).is_some()))
        else {
            return 0..starts.len();
        };
        let reach = books.options.days.as_ref().map_or(NEAR_DAYS, |days| {
            i64::from(*days.start()).abs().max(i64::from(*days.end()).abs()).min(MAX_DAYS)
        });
        starts.partition_point(|&start| first_day(start) < Some(day - reach))
            ..starts.partition_point(|&start| first_day(start) <= Some(day + reach))
    }
}

pub(super) struct BatchSearch<'a> {
    books: &'a Books<'a>,
    model: &'a PairModel,
    /// For each book: its negative rows, its positive rows, and both.
    pools: [[Pool; 3]; 2],
    /// The sets that one search may try.
    most_sets: f64,
}

/// The members of each batch, ascending, with its prior.
type Batches = BTreeMap<Vec<usize>, f64>;

impl<'a> BatchSearch<'a> {
    /// Among the `free` rows, which ascend.
    pub(super) fn new(books: &'a Books<'a>, model: &'a PairModel, free: &[usize]) -> Self {
        let pools = books.by_side(free).map(|rows| {
            let (negative, positive) = rows.iter().partition(|&&row| books.amounts[row] < 0);
            [negative, positive, rows].map(|rows| Pool::new(books, rows))
        });
        let searches = free.len().max(1) as f64 * (2 * NEAR_DAYS) as f64;
        BatchSearch { books, model, pools, most_sets: SET_BUDGET / searches }
    }

    /// The sets of the other book's rows that equal `head`.
    pub(super) fn batches(&self, head: usize, run: &RunContext) -> Result<Batches, Stop> {
        let books = self.books;
        let pools = &self.pools[1 - books.rows[head].side];
        let alike = &pools[usize::from(books.amounts[head] > 0)];
        let days = alike.days_near(books, head);
        let chance = books.frequencies.chance(books.amounts[head], 1);
        let most_sets = (LUCKY_SETS / chance).min(self.most_sets).max(FEW_SETS);
        let mut batches = Batches::new();
        // A day's card takings come less its refunds, so whole days are also tried with both signs.
        for pool in [&pools[2], alike] {
            self.add_whole_days(head, pool, &mut batches);
        }
        for day in days.clone() {
            let rows = alike.rows_of(day..day + 1);
            let prior = PART_OF_A_DAY * self.day_chance(head, rows[0], days.len());
            self.add_subsets(head, rows, prior, usize::MAX, most_sets, run, &mut batches)?;
        }
        if days.len() > 1 {
            self.add_subsets(
                head,
                alike.rows_of(days),
                SCATTERED,
                MAX_SCATTERED,
                most_sets,
                run,
                &mut batches,
            )?;
        }
        Ok(batches)
    }

    /// The chance that a batch for `head` ends on the day of `row`, which is one of `days`.
    fn day_chance(&self, head: usize, row: usize, days: usize) -> f64 {
        self.books.lag(head, row).map_or(1.0 / days as f64, |lag| self.model.lag_chance(lag))
    }

    fn add_whole_days(&self, head: usize, pool: &Pool, batches: &mut Batches) {
        let days = pool.days_near(self.books, head);
        for last in days.clone() {
            for first in (last + 1).saturating_sub(MAX_WHOLE_DAYS)..=last {
                let rows = pool.rows_of(first..last + 1);
                if rows.len() > 1 && pool.sum_of(first..last + 1) == self.books.amounts[head] {
                    let share =
                        if first == last { WHOLE_DAY } else { WHOLE_DAYS / (MAX_WHOLE_DAYS - 1) as f64 };
                    batches.insert(
                        rows.to_vec(),
                        share * self.day_chance(head, rows[rows.len() - 1], days.len()),
                    );
                }
            }
        }
    }

    /// Adds the sets of some of `rows`, which share `prior` among them. A size's share falls with its square,
    /// both for the rows that are taken and for those that are left out.
    #[expect(clippy::too_many_arguments, reason = "each is a separate bound of one search")]
    fn add_subsets(
        &self,
        head: usize,
        rows: &[usize],
        prior: f64,
        most_rows: usize,
        most_sets: f64,
        run: &RunContext,
        batches: &mut Batches,
    ) -> Result<(), Stop> {
        let books = self.books;
        let target = books.amounts[head].abs();
        let smaller: Vec<usize> =
            rows.iter().copied().filter(|&row| books.amounts[row].abs() < target).collect();
        let values: Vec<Units> = smaller.iter().map(|&row| books.amounts[row].abs()).collect();
        let excess = values.iter().sum::<Units>() - target;
        if excess < 0 {
            return Ok(());
        }
        let most = searchable_size(values.len(), most_sets).min(most_rows);
        let mut sets = run.subsets(&values, target, 2..=most)?.found;
        if most < values.len().min(most_rows) {
            let left_out =
                if excess == 0 { vec![Vec::new()] } else { run.subsets(&values, excess, 1..=most)?.found };
            let rests =
                left_out.iter().map(|out| Vec::from_iter((0..values.len()).filter(|at| !out.contains(at))));
            sets.extend(rests.filter(|set| (most.max(1) + 1..=most_rows).contains(&set.len())));
        }
        for set in sets.into_iter().filter(|set| set.len() < rows.len()) {
            let size_share = |count: usize| 0.5 / (count * (count + 1)) as f64;
            let share = size_share(set.len() - 1) + size_share(rows.len() - set.len());
            let members = set.iter().map(|&at| smaller[at]).collect();
            *batches.entry(members).or_default() +=
                prior * share * (-log_choose(rows.len(), set.len())).exp();
        }
        Ok(())
    }
}
