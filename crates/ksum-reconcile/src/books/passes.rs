//! The passes over the two books: pairs of equal amount first, by a hash join, and then batches among the
//! rest. After each pass, the rates and the usual days between the books are learned from the posteriors.

use std::collections::{BTreeMap, BTreeSet};

use ksum::Stop;

use super::batches::BatchSearch;
use super::evidence::PairEvidence;
use super::rows::Books;
use crate::amounts::Units;
use crate::contest;
use crate::context::RunContext;
use crate::pairs::{PRIOR_COUNT, PairModel, pair_in_order};
use crate::select::{CONFIRMED, Proposal, Selection};

/// For each pass, whether it looks for batches. The second pass of each kind has learned from the first.
const PASSES: [bool; 4] = [false, false, true, true];
/// A row is paired with at most this many rows of its amount on either side of its date, and as many again
/// for its name and for each of its numbers. Further ones could not be told apart.
const MAX_PARTNERS: usize = 4;
/// A row that is at least this likely to be in some pair is in no batch. A guess.
const SURELY_PAIRED: f64 = 0.99;
/// A group with lower odds or a lower posterior than this is forgotten.
const NEGLIGIBLE: f64 = 1e-4;
/// The odds of several rows that share a number with rows of the other book, and have the same sum. A guess.
const SAME_NUMBER_AND_SUM: f64 = 1e5;
/// Without a rule on days, rows that only their order pairs are at most this many days apart: a long weekend.
const INTERCHANGEABLE_DAYS: i64 = 4;

/// Rows of both books with the same sum.
struct Group {
    /// Ascending.
    rows: Vec<usize>,
    odds: f64,
    has_disagreement: bool,
    probability: f64,
}

/// What two rows of equal amount may have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness<'a> {
    AmountOnly,
    Number(&'a str),
    Party(usize),
}

pub(super) struct BookPasses<'a> {
    books: &'a Books<'a>,
    model: PairModel,
    /// As of the last pass that was finished.
    groups: Vec<Group>,
}

impl<'a> BookPasses<'a> {
    pub(super) fn new(books: &'a Books<'a>) -> Self {
        let rows = [0, 1].map(|side| books.rows.iter().filter(|row| row.side == side).count());
        let days = (0..books.rows.len()).filter_map(|row| books.day(row)).collect();
        BookPasses { books, model: PairModel::new(rows, days), groups: Vec::new() }
    }

    pub(super) fn run(&mut self, run: &mut RunContext) -> Result<(), Stop> {
        run.check()?;
        let pairs = self.possible_pairs();
        for (pass, with_batches) in PASSES.into_iter().enumerate() {
            // A search that found no sure batch has nothing to teach the next.
            let has_batch =
                self.groups.iter().any(|group| group.rows.len() > 2 && group.probability >= SURELY_PAIRED);
            if pass > 0 && PASSES[pass - 1] && !has_batch {
                break;
            }
            let free = if with_batches { self.rows_outside_pairs() } else { Vec::new() };
            let sure = self.groups.iter().filter(|group| group.probability >= CONFIRMED).count();
            run.start_pass(PASSES.len(), pairs.len() + free.len(), sure);
            let mut groups = Vec::new();
            for &pair in &pairs {
                run.advance()?;
                groups.push(self.weigh_pair(pair));
            }
            groups.extend(self.batches(&free, run)?);
            groups.extend(self.groups_by_number());
            groups.retain(|group| group.odds >= NEGLIGIBLE);
            groups.sort_by(|a, b| a.rows.cmp(&b.rows).then(b.odds.total_cmp(&a.odds)));
            groups.dedup_by(|a, b| a.rows == b.rows);

            let odds: Vec<_> = groups.iter().map(|group| (&group.rows[..], group.odds.ln())).collect();
            let probabilities = contest::probabilities(&odds, run)?;
            for (group, probability) in groups.iter_mut().zip(probabilities) {
                group.probability = probability.min(1.0);
            }
            groups.retain(|group| group.probability >= NEGLIGIBLE);
            self.groups = groups;
            let found = self.groups.iter().filter(|group| group.rows.len() == 2);
            self.model
                .learn(found.map(|pair| (self.books.lag(pair.rows[0], pair.rows[1]), pair.probability)));
        }
        Ok(())
    }

    pub(super) fn proposals(&self) -> Vec<Proposal> {
        let proposal = |group: &Group| {
            let [payments, items] = self.books.by_side(&group.rows);
            Proposal::new(payments, items, group.probability, !group.has_disagreement)
        };
        self.groups.iter().map(proposal).collect()
    }

    /// Pairs, from the oldest, the unmatched rows that will surely be in some pair, although nothing says in
    /// which.
    pub(super) fn interchangeable_pairs(&self, selection: &Selection) -> Vec<Proposal> {
        let books = self.books;
        let mut free: BTreeMap<Units, Vec<usize>> = BTreeMap::new();
        for row in (0..books.rows.len()).filter(|&row| !books.is_matched(row, selection)) {
            if books.rows[row].identity().is_none_or(|number| number.holders[books.rows[row].side] > 1) {
                free.entry(books.amounts[row]).or_default().push(row);
            }
        }
        let mut proposals = Vec::new();
        for [first, second] in free.values().map(|rows| books.by_side(rows)) {
            if first.len().min(second.len()) < 2 {
                continue;
            }
            let compare = |row: usize, other: usize| match books.lag(row, other) {
                Some(lag) if books.options.days.is_none() && lag.abs() > INTERCHANGEABLE_DAYS => lag.cmp(&0),
                _ => books.compare_lag(row, other),
            };
            for [row, other] in pair_in_order([&first, &second], compare) {
                let pair = [row.min(other), row.max(other)];
                if books.is_allowed(&pair) && !PairEvidence::of(books, row, other).has_disagreement() {
                    let probability = 1.0 / first.len().max(second.len()) as f64;
                    proposals.push(Proposal::new(vec![row], vec![other], probability, true));
                }
            }
        }
        proposals
    }

    /// Each row with the nearest rows of the other book that have its amount.
    fn possible_pairs(&self) -> BTreeSet<[usize; 2]> {
        let books = self.books;
        let mut alike: BTreeMap<(Units, Likeness), [Vec<usize>; 2]> = BTreeMap::new();
        for (number, row) in books.rows.iter().enumerate() {
            let numbers = row
                .numbers
                .iter()
                .filter(|it| !it.holders.contains(&0))
                .map(|it| Likeness::Number(&it.digits));
            let parties =
                row.party.iter().chain(row.named.iter().take(MAX_PARTNERS)).map(|&it| Likeness::Party(it));
            for likeness in numbers.chain(parties).chain([Likeness::AmountOnly]) {
                alike.entry((books.amounts[number], likeness)).or_default()[row.side].push(number);
            }
        }
        let mut pairs = BTreeSet::new();
        for lists in alike.values() {
            for (own, others) in [(&lists[0], &lists[1]), (&lists[1], &lists[0])] {
                for &row in own {
                    let middle = others.partition_point(|&other| other < row);
                    let near =
                        &others[middle.saturating_sub(MAX_PARTNERS)..others.len().min(middle + MAX_PARTNERS)];
                    pairs.extend(near.iter().map(|&other| [row.min(other), row.max(other)]));
                }
            }
        }
        pairs.retain(|pair| books.is_allowed(pair));
        pairs
    }

    fn weigh_pair(&self, [row, other]: [usize; 2]) -> Group {
        let books = self.books;
        let evidence = PairEvidence::of(books, row, other);
        let mut dates = self.model.date_weight(books.lag(row, other));
        if evidence.is_identity() {
            dates = dates.max(1.0);
        }
        let odds =
            self.model.odds(books.frequencies.chance(books.amounts[row], 2)) * dates * evidence.weight();
        Group {
            rows: vec![row, other],
            odds,
            has_disagreement: evidence.has_disagreement(),
            probability: 0.0,
        }
    }

    fn rows_outside_pairs(&self) -> Vec<usize> {
        let mut paired = vec![0.0; self.books.rows.len()];
        for pair in self.groups.iter().filter(|group| group.rows.len() == 2) {
            pair.rows.iter().for_each(|&row| paired[row] += pair.probability);
        }
        (0..paired.len()).filter(|&row| paired[row] < SURELY_PAIRED).collect()
    }

    /// The batches among the `free` rows. The odds of one are the rate of batches for each lone row, times
    /// its prior, over the chance that a lone row has its amount.
    fn batches(&self, free: &[usize], run: &mut RunContext) -> Result<Vec<Group>, Stop> {
        let books = self.books;
        let mut heads = [0.0; 2];
        let mut batched = [0.0; 2];
        for group in self.groups.iter().filter(|group| group.rows.len() > 2) {
            for (side, rows) in books.by_side(&group.rows).iter().enumerate() {
                heads[side] += if rows.len() == 1 { group.probability } else { 0.0 };
                batched[side] += group.probability * rows.len() as f64;
            }
        }
        let rates = [0, 1].map(|side| {
            (heads[side] + PRIOR_COUNT) / (self.model.unpaired(side) - batched[side]).max(PRIOR_COUNT)
        });
        let search = BatchSearch::new(books, &self.model, free);
        let mut groups = Vec::new();
        for &head in free {
            run.advance()?;
            let chance = books.frequencies.chance(books.amounts[head], 1);
            for (mut rows, prior) in search.batches(head, run)? {
                let evidence: Vec<_> = rows.iter().map(|&row| PairEvidence::of(books, head, row)).collect();
                // Each disagreement counts, but what all the rows share counts only once.
                let against: f64 = evidence.iter().map(|it| it.weight().min(1.0)).product();
                let shared = evidence.iter().map(PairEvidence::weight).fold(f64::INFINITY, f64::min).max(1.0);
                rows.insert(rows.partition_point(|&row| row < head), head);
                if books.is_allowed(&rows) {
                    groups.push(Group {
                        rows,
                        odds: rates[books.rows[head].side] * prior / chance * against * shared,
                        has_disagreement: evidence.iter().any(PairEvidence::has_disagreement),
                        probability: 0.0,
                    });
                }
            }
        }
        Ok(groups)
    }

    /// All the rows that have one number, where they have the same sum in both books and no two are a pair.
    fn groups_by_number(&self) -> Vec<Group> {
        let books = self.books;
        let mut groups = Vec::new();
        for rows in books.by_number(0..books.rows.len()).into_values().filter(|rows| rows.len() > 2) {
            let [first, second] = books.by_side(&rows);
            let amounts: BTreeSet<Units> = first.iter().map(|&row| books.amounts[row]).collect();
            let has_pair = second.iter().any(|&row| amounts.contains(&books.amounts[row]));
            if !has_pair && books.sum(&first) == books.sum(&second) && books.is_allowed(&rows) {
                let disagrees =
                    |row: usize, other: usize| PairEvidence::of(books, row, other).has_disagreement();
                let has_disagreement = first.iter().any(|&row| disagrees(row, second[0]))
                    || second.iter().any(|&row| disagrees(first[0], row));
                groups.push(Group { rows, odds: SAME_NUMBER_AND_SUM, has_disagreement, probability: 0.0 });
            }
        }
        groups
    }
}
