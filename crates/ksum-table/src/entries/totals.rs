//! Tells rows of totals from entries, such as a payment to a firm called Total.
//!
//! There are three kinds of evidence: a label, a shape unlike that of the entries, and arithmetic, which
//! means that the amount is the sum of the rows above, of a group of them, or of their debits or credits.
//! Arithmetic alone never removes a row, because 5 + 6 = 11 happens by chance. A row that is in doubt
//! stays, and every decision gets a note.

use ksum::internal::MessageKind;
use ksum::{Message, Notation, Number, Sign};

use super::labels::{self, Label};
use super::shape::CLOSING_ROWS;
use crate::amount::Sum;
use crate::error::row_note;
use crate::grid::{Cell, CellKind, Row};
use crate::names::{is_date, is_label};

/// A total is compared with the sums since this many earlier totals.
const NESTED_GROUPS: usize = 64;
/// This many entries at each end of a table are compared with the sums of the others.
const EDGE_ROWS: usize = 3;

/// A row with something in the column of amounts.
pub(super) struct Candidate<'a> {
    pub(super) row: Row<'a>,
    pub(super) label: Option<(Label, Cell<'a>)>,
    /// It lacks the date or other cells that entries have.
    pub(super) is_unusual: bool,
    /// The label stands where entries have their date.
    pub(super) is_label_for_date: bool,
    /// `None` if the cell holds no number.
    pub(super) value: Option<&'a Number>,
    /// The cell holds words, and nothing that was meant as a number.
    pub(super) is_words: bool,
    /// The debit and the credit, if the row has both and no entry so far has.
    pub(super) both_sides: Option<&'a [Number; 2]>,
    /// The entries so far, and their positions in the grid.
    pub(super) above: &'a [Number],
    pub(super) records: &'a [usize],
    /// No ordinary entry follows.
    pub(super) is_closing: bool,
}

/// The sum and the count of the positive values, and of the negative ones.
#[derive(Clone, Default)]
struct Sides {
    credits: (Sum, usize),
    debits: (Sum, usize),
}

/// What becomes of a row.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Total,
    MismatchedTotal,
    Summary,
    Footer,
    KeptLikeTotal,
    KeptLikeBalance,
    KeptUnusual,
    KeptSum,
    KeptSumOfSide,
}

/// Follows the sums down a column. It adds only when a row asks, so a plain column costs nothing.
#[derive(Default)]
pub(super) struct Totals {
    /// Whether the user wants totals and balances as entries.
    keeps_totals: bool,
    /// How many entries have been added, and their sums.
    count: usize,
    sides: Sides,
    /// The same sums without the balances that were kept, and the positions of those among the entries.
    movements: Sides,
    balances: Vec<usize>,
    /// The count and the sum after each total and each balance so far.
    marks: Vec<(usize, Number)>,
    /// Whether a row with no label and an unusual shape has turned out to be an entry, or a total.
    has_unusual_entries: bool,
    has_unlabelled_totals: bool,
    /// Whether the header of another table has been passed.
    is_below_table: bool,
    /// The positions of the first entries, if they look like totals.
    leading: Vec<usize>,
    verdicts: Vec<(u64, Verdict)>,
}

impl Sides {
    fn of<'a>(values: impl IntoIterator<Item = &'a Number>) -> Sides {
        let mut sides = Sides::default();
        values.into_iter().for_each(|value| sides.add(value));
        sides
    }

    fn add(&mut self, value: &Number) {
        let (sum, count) = if value.sign() == Sign::Negative { &mut self.debits } else { &mut self.credits };
        sum.add(value);
        *count += 1;
    }

    fn net(&self) -> Number {
        &self.credits.0.total() + &self.debits.0.total()
    }

    /// Whether `value` is the sum of one side, written with either sign.
    fn has_side(&self, value: &Number, least_rows: usize) -> bool {
        !value.is_zero()
            && [&self.credits, &self.debits]
                .iter()
                .any(|(sum, count)| *count >= least_rows && sum.total().abs() == value.abs())
    }
}

fn has_date(row: Row) -> bool {
    row.cells().any(|cell| cell.kind == CellKind::Date || is_date(cell.text))
}

impl<'a> Candidate<'a> {
    fn previous(&self) -> Option<Row<'a>> {
        self.records.last().map(|&index| self.row.grid().row(index))
    }

    fn is_dated(&self) -> bool {
        has_date(self.row)
    }

    /// Whether the entry above has a date, and this row has none.
    fn lacks_any_date(&self) -> bool {
        self.previous().is_some_and(has_date) && !self.is_dated()
    }

    /// A row of totals leaves out most of the cells that an entry has.
    fn is_sparse(&self) -> bool {
        self.previous().is_some_and(|previous| self.row.cells().len() < previous.cells().len())
    }

    /// Whether the label is only a detail of a full row that has a name of its own.
    fn is_named(&self, label: Cell) -> bool {
        !self.is_sparse() && self.row.cells().any(|cell| cell.column < label.column && is_label(cell.text))
    }

    /// To equal one row is too easily chance, unless something else speaks for a total.
    fn least_rows(&self, label: Label, cell: Cell, is_dated: bool) -> usize {
        let may_be_one = match label {
            Label::Turnover => self.is_closing,
            Label::Total if is_dated => self.is_closing && cell.text.contains(' '),
            _ if is_dated => false,
            Label::PossibleTotal => {
                self.is_sparse()
                    || self.previous().is_some_and(|previous| labels::names_group(cell, previous))
            }
            _ => label >= Label::Total,
        };
        if may_be_one { 1 } else { 2 }
    }

    fn is_near_end(&self) -> bool {
        self.row.index + CLOSING_ROWS >= self.row.grid().row_count()
    }
}

impl Totals {
    pub(super) fn new(keeps_totals: bool) -> Self {
        Totals { keeps_totals, ..Totals::default() }
    }

    /// Decides whether a row only sums up others, or is no part of the table.
    pub(super) fn leaves_out(&mut self, candidate: &Candidate) -> bool {
        let is_unlike = candidate.is_unusual || candidate.both_sides.is_some();
        // An entry shows that the words above it were only a break between pages.
        self.is_below_table = self.is_below_table && (candidate.is_unusual || candidate.lacks_any_date());
        let verdict = match candidate.label {
            _ if self.is_below_table => Some(Verdict::Footer),
            None if !is_unlike => return false,
            Some((Label::PossibleBalance, _))
                if !is_unlike && !candidate.is_closing && !candidate.above.is_empty() =>
            {
                return false;
            }
            Some((label, cell)) => self.judge_labelled(candidate, label, cell),
            None => self.judge_unlabelled(candidate),
        };
        let verdict = match verdict {
            Some(verdict) if verdict.is_left_out() => Some(verdict),
            _ if candidate.is_words && candidate.is_unusual => Some(Verdict::Footer),
            kept => kept,
        };
        if candidate.is_words && candidate.is_unusual && candidate.is_near_end() {
            self.is_below_table |=
                candidate.row.cells().len() > 1 && candidate.row.cells().all(|cell| is_label(cell.text));
        }
        if self.keeps_totals && candidate.value.is_some() && verdict != Some(Verdict::Footer) {
            return false;
        }
        self.verdicts.extend(verdict.map(|verdict| (candidate.row.number(), verdict)));
        let (is_left_out, position) = (verdict.is_some_and(Verdict::is_left_out), candidate.above.len());
        if is_left_out {
            self.catch_up(candidate.above);
            self.marks.push((self.count, self.sides.net()));
        } else if let (Some(Verdict::KeptLikeBalance), Some(value)) = (verdict, candidate.value) {
            // A period's total leaves out its opening balance.
            self.marks.push((position + 1, &self.sides.net() + value));
            self.balances.push(position);
        } else if position < EDGE_ROWS && position == self.leading.len() + self.balances.len() {
            let is_labelled = candidate.label.is_some_and(|(label, _)| label >= Label::Turnover);
            self.leading.extend((candidate.is_unusual || is_labelled).then_some(position));
        }
        is_left_out
    }

    fn judge_labelled(&mut self, candidate: &Candidate, label: Label, cell: Cell) -> Option<Verdict> {
        let Candidate { value, above, is_closing, is_unusual, .. } = *candidate;
        self.catch_up(above);
        let is_dated = candidate.is_dated();
        let is_entry = is_dated || candidate.is_named(cell);
        let least_rows = candidate.least_rows(label, cell, is_dated);
        let may_sum_a_side = is_closing && (label >= Label::Turnover || least_rows == 1);
        let adds_up = value.is_some_and(|value| {
            self.is_sum_of_last(least_rows, value)
                || (may_sum_a_side && self.is_sum_of_a_side(candidate, least_rows, value))
        });
        let follows_total = self.verdicts.last().is_some_and(|(_, verdict)| verdict.is_left_out())
            && self.marks.last().is_some_and(|(count, _)| *count == above.len());
        let ends_table = is_closing && is_unusual && !above.is_empty();
        // The opening balance and the entries add up to it.
        let closes_balance = adds_up && is_closing && !self.balances.is_empty();
        let is_left_out = match label {
            Label::PossibleBalance | Label::Balance if closes_balance => true,
            Label::PossibleBalance => is_unusual && (adds_up || (ends_table && candidate.is_label_for_date)),
            Label::PossibleTotal => {
                (adds_up && (!is_dated || is_unusual)) || (candidate.is_label_for_date && !above.is_empty())
            }
            Label::OpeningBalance => (adds_up && !is_entry) || (is_closing && value.is_none()),
            Label::Balance => (adds_up && !is_entry) || (is_closing && value.is_none()) || ends_table,
            Label::Statistic => is_closing && follows_total && !is_entry,
            Label::Turnover => adds_up || ends_table || (is_closing && value.is_some_and(Number::is_zero)),
            Label::Total => adds_up || (is_closing && !is_entry) || ends_table,
            Label::Subtotal => adds_up || !is_dated,
            Label::ClosingBalance => true,
        };
        let is_balance = matches!(
            label,
            Label::PossibleBalance | Label::OpeningBalance | Label::Balance | Label::ClosingBalance
        );
        Some(match is_left_out {
            true if is_balance || label == Label::Statistic => Verdict::Summary,
            true if adds_up || value.is_none() => Verdict::Total,
            true => Verdict::MismatchedTotal,
            false if is_balance => Verdict::KeptLikeBalance,
            false
                if label == Label::Total
                    || adds_up
                    || is_unusual
                    || (is_closing && (!is_entry || label == Label::Turnover)) =>
            {
                Verdict::KeptLikeTotal
            }
            false => return None,
        })
    }

    fn judge_unlabelled(&mut self, candidate: &Candidate) -> Option<Verdict> {
        let value = candidate.value?;
        self.catch_up(candidate.above);
        let sums_both_sides = candidate.both_sides.is_some_and(|[debit, credit]| {
            [&self.movements, &self.sides].iter().any(|sides| {
                sides.debits.0.total().abs() == debit.abs() && sides.credits.0.total() == credit.abs()
            })
        });
        let least_rows = if self.has_unlabelled_totals { 1 } else { 2 };
        // The sum of one side may be that of a single row, if the other side's sum stands next to it.
        let is_one_of_two =
            self.has_unlabelled_totals || candidate.row.index + 1 < candidate.row.grid().row_count();
        let sums_a_side = || {
            candidate.is_closing
                && candidate.above.len() > 2
                && self.is_sum_of_a_side(candidate, if is_one_of_two { 1 } else { 2 }, value)
        };
        let is_telling = candidate.is_unusual && !self.has_unusual_entries && !value.is_zero();
        if sums_both_sides || (is_telling && (self.is_sum_of_last(least_rows, value) || sums_a_side())) {
            self.has_unlabelled_totals = true;
            return Some(Verdict::Total);
        }
        let is_at_edge =
            candidate.is_closing || candidate.above.len() == self.leading.len() + self.balances.len();
        self.has_unusual_entries |= candidate.is_unusual && !is_at_edge;
        (candidate.is_unusual && !self.has_unusual_entries).then_some(Verdict::KeptUnusual)
    }

    fn catch_up(&mut self, above: &[Number]) {
        for (position, value) in above.iter().enumerate().skip(self.count) {
            self.sides.add(value);
            if self.balances.binary_search(&position).is_err() {
                self.movements.add(value);
            }
        }
        self.count = above.len();
    }

    fn is_sum_of_last(&self, least_rows: usize, value: &Number) -> bool {
        let (before, origin) = (&self.sides.net() - value, (0, Number::ZERO));
        let mut starts = self.marks.iter().rev().take(NESTED_GROUPS).chain([&origin]);
        starts.any(|(start, sum)| start + least_rows <= self.count && *sum == before)
    }

    /// As under `Total deposits`. Where the amounts have no signs, the side is the entries that share a
    /// short mark such as `D` with the row.
    fn is_sum_of_a_side(&self, candidate: &Candidate, least_rows: usize, value: &Number) -> bool {
        const MAX_MARK_BYTES: usize = 12;
        const MAX_MARKS: usize = 8;
        let sums_marked = |mark: Cell| {
            let shares = |&(position, (_, &index)): &(usize, (&Number, &usize))| {
                self.balances.binary_search(&position).is_err()
                    && candidate
                        .row
                        .grid()
                        .row(index)
                        .cell(mark.column)
                        .is_some_and(|cell| cell.text == mark.text)
            };
            let entries = candidate.above.iter().zip(candidate.records).enumerate();
            Sides::of(entries.filter(shares).map(|(_, (value, _))| value)).has_side(value, least_rows)
        };
        let marks =
            candidate.row.cells().filter(|cell| cell.text.len() <= MAX_MARK_BYTES && is_label(cell.text));
        self.sides.has_side(value, least_rows)
            || self.movements.has_side(value, least_rows)
            || (candidate.is_near_end() && self.sides.debits.1 == 0 && marks.take(MAX_MARKS).any(sums_marked))
    }

    /// Once all the entries are known, gives the positions of those at the top that sum up the rows below.
    /// `row_of` gives the number in the file of an entry.
    pub(super) fn leading_totals(&mut self, numbers: &[Number], row_of: impl Fn(usize) -> u64) -> Vec<usize> {
        let mut leading = std::mem::take(&mut self.leading);
        let start = leading.last().map_or(numbers.len(), |last| last + 1);
        let below = &numbers[start.min(numbers.len())..];
        let sides = Sides::of(below);
        leading.retain(|&position| {
            below.len() > 1
                && !numbers[position].is_zero()
                && (sides.net() == numbers[position] || sides.has_side(&numbers[position], 1))
        });
        for row in leading.iter().map(|&position| row_of(position)) {
            self.verdicts.retain(|&(judged, _)| judged != row);
            self.verdicts.push((row, Verdict::Total));
        }
        leading
    }

    /// Notes the last entries, if they are sums of those above and nothing else spoke against them.
    pub(super) fn note_last_sums(&mut self, numbers: &[Number], row_of: impl Fn(usize) -> u64) {
        // Fractions could make the sum far longer than the file.
        if numbers.iter().any(|number| number.notation() == Notation::Fraction) {
            return;
        }
        let start = numbers.len().saturating_sub(EDGE_ROWS).max(2);
        let mut sides = Sides::of(numbers.iter().take(start));
        let mut found = Vec::new();
        for (position, value) in numbers.iter().enumerate().skip(start) {
            match () {
                _ if sides.net() == *value => found.push((row_of(position), Verdict::KeptSum)),
                _ if sides.has_side(value, 2) => found.push((row_of(position), Verdict::KeptSumOfSide)),
                _ => {
                    // Only sums that reach the end of the table are suspect.
                    found.clear();
                    sides.add(value);
                }
            }
        }
        found.retain(|(row, _)| !self.verdicts.iter().any(|(judged, _)| judged == row));
        self.verdicts.extend(found);
    }

    /// The notes on the rows that were left out and are `in_view`, and on those that are among the `kept`.
    pub(super) fn notes(mut self, in_view: impl Fn(u64) -> bool, kept: &[u64]) -> Vec<Message> {
        self.verdicts.retain(|(row, verdict)| {
            if verdict.is_left_out() { in_view(*row) } else { kept.binary_search(row).is_ok() }
        });
        self.verdicts.sort_by_key(|&(row, verdict)| (verdict as u8, row));
        let note = |same: &[(u64, Verdict)]| {
            let (kind, what) = same[0].1.wording();
            row_note(kind, &same.iter().map(|&(row, _)| row).collect::<Vec<_>>(), what)
        };
        self.verdicts.chunk_by(|left, right| left.1 == right.1).filter_map(note).collect()
    }
}

impl Verdict {
    fn is_left_out(self) -> bool {
        matches!(self, Verdict::Total | Verdict::MismatchedTotal | Verdict::Summary | Verdict::Footer)
    }

    fn wording(self) -> (MessageKind, &'static str) {
        match self {
            Verdict::Total => (MessageKind::Total, "left out as a total"),
            Verdict::MismatchedTotal => {
                (MessageKind::MismatchedTotal, "left out as a total, though not the sum of the rows above")
            }
            Verdict::Summary => (MessageKind::Summary, "left out as a balance or a summary"),
            Verdict::Footer => (MessageKind::Footer, "left out, as no part of the table"),
            Verdict::KeptLikeTotal => {
                (MessageKind::PossibleTotal, "kept as an entry, though labelled like a total")
            }
            Verdict::KeptLikeBalance => {
                (MessageKind::PossibleBalance, "kept as an entry, though labelled like a balance")
            }
            Verdict::KeptUnusual => (
                MessageKind::UnusualRow,
                "kept as an entry, though it lacks a date or other cells that the entries have",
            ),
            Verdict::KeptSum => (
                MessageKind::PossibleTotal,
                "kept, though it is the sum of the rows above; label it Total to leave it out",
            ),
            Verdict::KeptSumOfSide => (
                MessageKind::PossibleTotal,
                "kept, though it is the sum of the debits or of the credits above; label it Total to leave it out",
            ),
        }
    }
}
