//! Reads the Review sheet from before ksum 0.3, whose keys are of version 1: `v1 3f2a… / 9c41… 77b0…`.
//!
//! Such a key has a hash of each row's filled cells, so a credit and a debit of one amount share a hash, and the
//! line's Amount must pick between them. It has no row numbers, and its workbook has no snapshot. So a key is tied
//! to its line by the line's description, and typed rows count only if the files' rows have not moved.

use std::collections::{HashMap, HashSet};

use ksum::internal::{MessageKind, rows_in_words};
use ksum::{Error, Message, Number};

use super::lines::{Line, SheetLine};
use super::placement::Place;
use crate::read::Date;
use crate::reconcile::decisions::{RowSet, SeenGap, Verdict, each_row};
use crate::reconcile::pair::{ITEMS, PAYMENTS};
use crate::reconcile::rows::{Rows, hash_of, plain_text};
use crate::reconcile::workbook::{LEFT_OVER_SHEETS, SavedSheet, SavedWorkbook, parse_rows};

/// A key may be read in this many ways, as with eight rows that each have a twin.
const MAX_READINGS: usize = 256;
/// That release listed this many rows of a match in a cell, and this many characters of each.
const LISTED_ROWS: usize = 12;
const LISTED_LETTERS: usize = 200;

const TYPED_AND_MOVED: &str = "its rows were typed, but the files' rows have moved, and a workbook of an earlier \
    version does not say which they were; keep it once in a run on the files that it was made from";

/// For each side and row on the Matches sheet, its amount, and whether the row of that number still agrees.
type MatchedRows = HashMap<(usize, u64), (Number, bool)>;

/// This run's tables, as that release saw them.
struct Files<'a> {
    rows: &'a [Option<Rows<'a>>; 2],
    /// With the signs that it reconciled.
    amounts: [Vec<Number>; 2],
    /// The rows that have each hash.
    by_hash: [HashMap<String, Vec<u64>>; 2],
}

/// The lines that hold a decision or a comment, with the places of their rows.
pub(super) fn place_lines(
    workbook: SavedWorkbook,
    sheet: &SavedSheet,
    lines: &[SheetLine],
    rows: &[Option<Rows>; 2],
    notes: &mut Vec<Message>,
) -> Result<Vec<Line<Place>>, Error> {
    let files = Files::new(workbook, rows)?;
    let matched = files.check_matches(workbook)?;
    let has_moved = matched.values().any(|it| !it.1) || !files.has_left_over_in_order(workbook, &matched)?;
    let readings: Vec<Vec<RowSet>> = lines.iter().map(|line| files.readings(&line.key)).collect();
    let mut by_amounts: HashMap<[Number; 2], Vec<&RowSet>> = HashMap::new();
    for rows in readings.iter().flatten() {
        by_amounts.entry(files.amount_and_deduction(rows)).or_default().push(rows);
    }
    let offered: Vec<Option<&RowSet>> =
        lines.iter().zip(&readings).map(|(line, own)| files.described_rows(line, own, &by_amounts)).collect();
    // What the numbers of the lines that nobody touched stood for.
    let mut renumbered: HashMap<(usize, u64), u64> = HashMap::new();
    for (line, rows) in lines.iter().zip(&offered).filter(|it| !it.0.is_marked()) {
        renumbered.extend(rows.and_then(|rows| numbered(line, rows)).into_iter().flatten());
    }

    let mut placed = Vec::new();
    let mut unchecked = Vec::new();
    let mut reread = Vec::new();
    for ((line, own), offered) in lines.iter().zip(&readings).zip(offered).filter(|it| it.0.0.is_marked()) {
        let seen = SeenGap::Deduction(line.deduction.parse().unwrap_or_default());
        let as_offered = |rows: &RowSet| {
            line.with_rows(rows.clone().map(|it| it.into_iter().map(Place::Same).collect()), seen.clone())
        };
        let is_as_numbered = |rows: &&RowSet| {
            numbered(line, rows).is_some_and(|it| it.iter().all(|((_, then), now)| then == now))
        };
        if let Some(rows) = offered.into_iter().chain(own.iter().filter(|_| !has_moved)).find(is_as_numbered)
        {
            placed.push(as_offered(rows));
        } else if offered.is_none()
            && own.is_empty()
            && let Some(rows) = files.rows_as_shown(line)
        {
            reread.push(line.row);
            placed.push(as_offered(&rows));
        } else if !has_moved || line.numbers.iter().all(String::is_empty) {
            let most = files.amounts.iter().map(Vec::len).max().unwrap_or(0);
            let find = |side: usize, row| files.amount(side, row).map(|_| Place::Same(row));
            placed.push(line.with_typed_rows(sheet, most, find)?);
        } else if let Some(rows) = offered {
            let agrees = |&((side, then), _): &((usize, u64), u64)| {
                let is_other = |other: &u64| !rows[side].contains(other);
                let is_among =
                    |amount: &Number| rows[side].iter().any(|&it| files.amount(side, it) == Some(amount));
                !renumbered.get(&(side, then)).is_some_and(is_other)
                    && matched.get(&(side, then)).is_none_or(|it| is_among(&it.0))
            };
            if !numbered(line, rows).is_some_and(|pairs| pairs.iter().all(agrees)) {
                return Err(sheet.failure(line.row, TYPED_AND_MOVED));
            }
            unchecked.push(line.row);
            placed.push(as_offered(rows));
        } else if let Some(hashes) = hashes(&line.key) {
            let place = |side: usize, hash: &str| {
                files.copies(side, hash).first().map_or(Place::Unknown, |&it| Place::Same(it))
            };
            let mut rows = [PAYMENTS, ITEMS]
                .map(|side| hashes[side].iter().map(|it| place(side, it)).collect::<Vec<_>>());
            // Even if all of them are there, they are not the rows that the line describes.
            rows[ITEMS].push(Place::Unknown);
            placed.push(line.with_rows(rows, seen));
        } else if line.key.trim().is_empty() {
            return Err(sheet.failure(line.row, TYPED_AND_MOVED));
        } else {
            return Err(sheet.failure(line.row, "its hidden Key is damaged, or comes from a newer version"));
        }
    }
    for (lines, text) in [
        (
            unchecked,
            "rows have moved since an earlier version wrote this workbook, so the decision is on the rows under \
             Payment and Items, whatever numbers were typed",
        ),
        (
            reread,
            "a row has changed, or an earlier version read it differently; the decision stands, since its rows \
             still have the date, amounts and names that the line shows",
        ),
    ] {
        if !lines.is_empty() {
            let text = format!("{}, {}: {text}", sheet.name(), rows_in_words(&lines));
            notes.push(Message::of(MessageKind::ChangedRow, text).with_rows(lines));
        }
    }
    Ok(placed)
}

/// The hashes of a key's payments and items, each perhaps with a count of copies.
fn hashes(key: &str) -> Option<[Vec<&str>; 2]> {
    let (payments, items) = key.strip_prefix("v1 ")?.split_once('/')?;
    Some([payments, items].map(|hashes| hashes.split_whitespace().collect()))
}

/// Each side and number that the line lists, with the row of `rows` in its position. `None` if their counts differ.
fn numbered(line: &SheetLine, rows: &RowSet) -> Option<Vec<((usize, u64), u64)>> {
    let mut pairs = Vec::new();
    for side in [PAYMENTS, ITEMS] {
        let more = format!(", and {} more", rows[side].len().saturating_sub(LISTED_ROWS));
        let cut = line.numbers[side].strip_suffix(&more);
        let numbers = parse_rows(cut.unwrap_or(&line.numbers[side]), rows[side].len())?;
        if numbers.len() != if cut.is_some() { LISTED_ROWS } else { rows[side].len() } {
            return None;
        }
        pairs.extend(numbers.into_iter().map(|number| (side, number)).zip(rows[side].iter().copied()));
    }
    Some(pairs)
}

/// The words of a text, with each number in one form and without its sign.
fn words(text: &str) -> impl Iterator<Item = String> {
    let words = text.split_whitespace().map(|word| word.trim_matches(['(', ')', ',', '-']));
    words.map(|word| word.parse::<Number>().map_or(word.into(), |number| plain_text(&number.into())))
}

impl<'a> Files<'a> {
    fn new(workbook: SavedWorkbook, rows: &'a [Option<Rows<'a>>; 2]) -> Result<Self, Error> {
        let mut files = Files { rows, amounts: Default::default(), by_hash: Default::default() };
        for (side, rows) in rows.iter().enumerate() {
            let Some(rows) = rows else { continue };
            files.amounts[side] = rows.table.amounts()?.to_vec();
            for (position, &row) in rows.table.rows().iter().enumerate() {
                files.by_hash[side]
                    .entry(format!("{:x}", hash_of(&rows.content(position))))
                    .or_default()
                    .push(row);
            }
        }
        // That release reversed whichever file was negative, and said so in a note.
        if let Some(summary) = workbook.plain_sheet("Summary")?
            && !summary.headings.is_empty()
            && summary.lines().any(|line| summary.text(line, 0).ends_with("this table's signs are reversed"))
        {
            let side =
                if files.amounts[PAYMENTS].iter().sum::<Number>() < Number::ZERO { PAYMENTS } else { ITEMS };
            files.amounts[side].iter_mut().for_each(|amount| *amount = -amount.clone());
        }
        Ok(files)
    }

    fn amount(&self, side: usize, row: u64) -> Option<&Number> {
        Some(&self.amounts[side][self.rows[side].as_ref()?.position(row)?])
    }

    /// The cells of a row.
    fn texts(&self, side: usize, row: u64) -> Vec<String> {
        let Some(rows) = &self.rows[side] else { return Vec::new() };
        rows.position(row)
            .into_iter()
            .flat_map(|it| rows.fields(it))
            .map(|field| plain_text(&field))
            .collect()
    }

    /// The rows that a hash may mean: one for each amount, and the copy that it counts if that has the amount.
    fn copies(&self, side: usize, hash: &str) -> Vec<u64> {
        let (hash, copy) = hash.split_once('.').unwrap_or((hash, "1"));
        let rows = self.by_hash[side].get(hash).map_or(&[][..], Vec::as_slice);
        let counted = copy.parse::<usize>().ok().and_then(|copy| rows.get(copy.checked_sub(1)?));
        let Some(&counted) = counted else { return Vec::new() };
        let twin = rows.iter().copied().find(|&row| self.amount(side, row) != self.amount(side, counted));
        [counted].into_iter().chain(twin).collect()
    }

    /// Each set of rows that a key may mean.
    fn readings(&self, key: &str) -> Vec<RowSet> {
        let Some(hashes) = hashes(key) else { return Vec::new() };
        let mut readings = vec![RowSet::default()];
        for (side, hash) in each_row(&hashes) {
            let copies = self.copies(side, hash);
            let Some(&first) = copies.first() else { return Vec::new() };
            let mut others = Vec::new();
            if let Some(&twin) = copies.get(1).filter(|_| readings.len() < MAX_READINGS) {
                others = readings.clone();
                others.iter_mut().for_each(|rows| rows[side].push(twin));
            }
            readings.iter_mut().for_each(|rows| rows[side].push(first));
            readings.extend(others);
        }
        readings.retain(|rows| each_row(rows).collect::<HashSet<_>>().len() == each_row(rows).count());
        readings
    }

    /// What a line with these rows had under Amount and Deduction.
    fn amount_and_deduction(&self, rows: &RowSet) -> [Number; 2] {
        let amounts = |side: usize| rows[side].iter().filter_map(move |&row| self.amount(side, row));
        let paid: Number = amounts(PAYMENTS).sum();
        let deduction = &amounts(ITEMS).sum::<Number>() - &paid;
        match self.rows[PAYMENTS] {
            Some(_) => [paid, deduction],
            None => [amounts(ITEMS).filter(|it| **it > Number::ZERO).sum(), deduction],
        }
    }

    /// The rows that the line describes: a reading of its `own` key, or else the only fitting one of any key.
    fn described_rows<'r>(
        &self,
        line: &SheetLine,
        own: &'r [RowSet],
        by_amounts: &HashMap<[Number; 2], Vec<&'r RowSet>>,
    ) -> Option<&'r RowSet> {
        let amounts = [&line.amount, &line.deduction].map(|text| text.parse::<Number>().unwrap_or_default());
        // A rejected line had no deduction.
        let has_amounts = |rows: &RowSet| {
            let [amount, deduction] = self.amount_and_deduction(rows);
            amount == amounts[0] && (deduction == amounts[1] || (own.len() == 1 && line.deduction.is_empty()))
        };
        if let Some(rows) = own.iter().find(|rows| has_amounts(rows) && self.is_described(line, rows)) {
            return Some(rows);
        }
        if !line.is_marked() {
            return None;
        }
        let mut fitting =
            by_amounts.get(&amounts)?.iter().copied().filter(|rows| self.is_described(line, rows));
        let first = fitting.next()?;
        fitting.all(|rows| rows == first).then_some(first)
    }

    /// The rows that the line numbers, if they agree with all that it shows. The hashes are of cells as that
    /// release read them, and it read some forms of dates and times differently.
    fn rows_as_shown(&self, line: &SheetLine) -> Option<RowSet> {
        hashes(&line.key)?;
        let rows = [
            parse_rows(&line.numbers[PAYMENTS], LISTED_ROWS)?,
            parse_rows(&line.numbers[ITEMS], LISTED_ROWS)?,
        ];
        let (side, &first) = each_row(&rows).next()?;
        let table = self.rows[side].as_ref()?;
        let position = table.position(first)?;
        // Only the date tells a payment from the same one a month later.
        let day = line.date.split([' ', 'T']).next().filter(|day| !day.is_empty())?;
        let mut cells =
            (0..table.table.column_names().len()).map(|column| table.table.text(position, column));
        let has_date = cells.any(|cell| cell == line.date)
            || self.texts(side, first).iter().any(|it| it.starts_with(day) && day.parse::<Date>().is_ok());
        let [amount, deduction] = self.amount_and_deduction(&rows);
        let agrees = has_date
            && each_row(&rows).all(|(side, &row)| self.amount(side, row).is_some())
            && line.amount.parse().ok() == Some(amount)
            && (line.deduction.parse::<Number>().unwrap_or_default() == deduction
                || line.verdict == Some(Verdict::No))
            && self.is_described(line, &rows);
        if agrees { Some(rows) } else { None }
    }

    /// Whether every word of the cells Payment and Items stands in one of these rows.
    fn is_described(&self, line: &SheetLine, rows: &RowSet) -> bool {
        [PAYMENTS, ITEMS].into_iter().all(|side| {
            let more = rows[side].len().saturating_sub(LISTED_ROWS);
            let mut texts = vec![format!("on and {more} more")];
            for &row in rows[side].iter().take(LISTED_ROWS) {
                texts.extend(self.texts(side, row));
                texts.extend(self.amount(side, row).map(Number::to_string));
            }
            let text = texts.join(" ");
            let known: HashSet<String> = words(&text).collect();
            let may_be_cut = line.descriptions[side].len() >= LISTED_LETTERS;
            words(&line.descriptions[side])
                .all(|word| known.contains(&word) || (may_be_cut && text.contains(&word)))
        })
    }

    fn check_matches(&self, workbook: SavedWorkbook) -> Result<MatchedRows, Error> {
        let mut matched = HashMap::new();
        let Some(sheet) = workbook.sheet("Matches", "Row")? else { return Ok(matched) };
        let [side, row] = ["Side", "Row"].map(|name| sheet.column(name));
        let texts = ["Date", "Party", "Reference"].map(|name| sheet.column(name));
        let amounts = [
            sheet.column("Payment"),
            sheet.column("Item").filter(|_| side.is_some()).or(sheet.column("Amount")),
        ];
        for line in sheet.lines() {
            let side = if sheet.text(line, side) == "payment" { PAYMENTS } else { ITEMS };
            let (Ok(row), Ok(amount)) =
                (sheet.text(line, row).parse(), sheet.text(line, amounts[side]).parse())
            else {
                continue;
            };
            let cells = self.texts(side, row);
            let mut shown = texts.iter().flatten().map(|&column| sheet.plain_text(line, column));
            let agrees = self.amount(side, row) == Some(&amount)
                && shown.all(|it| it.is_empty() || cells.contains(&it));
            matched.insert((side, row), (amount, agrees));
        }
        Ok(matched)
    }

    /// Whether the rows that are not `matched` begin with those on the sheets of unmatched rows, cell for cell.
    fn has_left_over_in_order(&self, workbook: SavedWorkbook, matched: &MatchedRows) -> Result<bool, Error> {
        for (side, rows) in self.rows.iter().enumerate() {
            let Some(rows) = rows else { continue };
            let Some(sheet) = workbook.plain_sheet(LEFT_OVER_SHEETS[side])? else { return Ok(false) };
            let mut left =
                (0..rows.table.len()).filter(|&it| !matched.contains_key(&(side, rows.table.rows()[it])));
            for line in sheet.lines() {
                let Some(position) = left.next() else { return Ok(false) };
                let shown = (0..sheet.headings.len()).map(|column| sheet.plain_text(line, column));
                if !rows.fields(position).zip(shown).all(|(field, shown)| plain_text(&field) == shown) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
