//! The steps from a grid to its entries, and their result.

use ksum::internal::MessageKind;
use ksum::{Message, Setting};

use super::amount_columns::AmountColumns;
use super::body::Body;
use super::cells::CellReader;
use super::extract::{Extracted, extract};
use super::header::find_header;
use super::row_amounts::AmountStyle;
use super::{choice, ragged};
use crate::amount::AmountList;
use crate::error::{ReadError, Result, row_note};
use crate::grid::{Cell, CellKind, Grid, Row};
use crate::options::{Purpose, ReadOptions, WantedColumns};

/// A grid, and what was found in it.
pub(crate) struct Entries {
    pub(crate) grid: Grid,
    /// The header's position in the grid.
    pub(crate) header: Option<usize>,
    /// Each entry's position in the grid. Empty for bare numbers, which have no grid.
    pub(crate) records: Vec<usize>,
    /// Each entry's number in the file.
    pub(crate) rows: Vec<u64>,
    pub(crate) source: Option<AmountColumns>,
    /// If this is an error, every row under the header is an entry.
    pub(crate) amounts: Result<AmountList>,
    pub(crate) style: AmountStyle,
    pub(crate) notes: Vec<Message>,
}

impl Entries {
    /// Finds the header, and then the entries.
    pub(crate) fn find(grid: Grid, options: &ReadOptions, purpose: Purpose) -> Result<Entries> {
        let header = find_header(&grid, options);
        let body = Body::whole(&grid, header);
        let Some(row) = lone_row_of_numbers(&body, options, purpose) else {
            return Ok(Entries::under(header, grid, options, purpose));
        };
        let mut reader =
            CellReader::for_amounts(&body, row.cells().map(|cell| (row.number(), cell)), options)?;
        let numbers =
            row.cells().map(|cell| reader.read_counted(row.number(), cell)).collect::<Result<_>>()?;
        let mut entries =
            Entries::of_list(AmountList::Numbers(numbers), vec![row.number(); row.cells().len()], options)?;
        entries.notes.extend(reader.into_notes());
        Ok(entries)
    }

    /// Finds the entries under a known header.
    pub(crate) fn under(
        header: Option<usize>,
        grid: Grid,
        options: &ReadOptions,
        purpose: Purpose,
    ) -> Entries {
        let body = Body::whole(&grid, header).narrowed(options);
        let mut notes = Vec::new();
        let source = match choice::amount_columns(&body, options, &mut notes) {
            Ok(source) => source,
            Err(error) => return Entries::without_amounts(grid, header, error),
        };
        let extracted = extract(&body, source, options, purpose, &mut notes);
        let checked = match &extracted {
            Ok(extracted) => ragged::check(&body, &source.list(), &extracted.plain_totals),
            Err(error) if error.is(MessageKind::NoRows) || error.is(MessageKind::BadFilter) => Ok(()),
            // Shifted cells are the likelier cause of any other error, so theirs comes first.
            Err(_) => ragged::check(&body, &source.list(), &[]),
        };
        match checked.and(extracted) {
            Ok(Extracted { numbers, records, rows, style, .. }) => {
                notes.extend(note_on_titles(&body));
                notes.extend(note_on_hidden_rows(&body, &rows));
                Entries {
                    grid,
                    header,
                    records,
                    rows,
                    source: Some(source),
                    amounts: Ok(AmountList::Numbers(numbers)),
                    style,
                    notes,
                }
            }
            Err(error) => Entries { source: Some(source), ..Entries::without_amounts(grid, header, error) },
        }
    }

    pub(crate) fn without_amounts(grid: Grid, header: Option<usize>, error: ReadError) -> Entries {
        let (records, rows) =
            Body::whole(&grid, header).all_rows().map(|row| (row.index, row.number())).unzip();
        Entries {
            grid,
            header,
            records,
            rows,
            source: None,
            amounts: Err(error),
            style: AmountStyle::default(),
            notes: Vec::new(),
        }
    }

    /// Numbers with no other columns.
    pub(crate) fn bare(numbers: AmountList, rows: Vec<u64>) -> Entries {
        Entries {
            grid: Grid::default(),
            header: None,
            records: Vec::new(),
            rows,
            source: None,
            amounts: Ok(numbers),
            style: AmountStyle::default(),
            notes: Vec::new(),
        }
    }

    /// The same, narrowed and rounded as the options say.
    pub(crate) fn of_list(numbers: AmountList, rows: Vec<u64>, options: &ReadOptions) -> Result<Entries> {
        if !options.adjusts_values() {
            return Ok(Entries::bare(numbers, rows));
        }
        let mut grid = Grid::default();
        for (index, row) in rows.into_iter().enumerate() {
            grid.push(row, 0, &numbers.get(index).to_string(), CellKind::Exact)?;
        }
        Ok(Entries::under(
            None,
            grid,
            &ReadOptions { columns: WantedColumns::Automatic, ..options.clone() },
            Purpose::Point,
        ))
    }

    /// The columns of the grid in which the header or an entry has a cell.
    pub(crate) fn used_columns(&self) -> Vec<u32> {
        let mut is_used = Vec::new();
        let mut count = 0;
        for row in self.header.iter().chain(&self.records).map(|&index| self.grid.row(index)) {
            // While the used columns have no gaps, only a wider row can add one.
            if count == is_used.len() && row.width() as usize <= count {
                continue;
            }
            for column in row.cells().map(|cell| cell.column as usize) {
                is_used.resize(is_used.len().max(column + 1), false);
                count += usize::from(!std::mem::replace(&mut is_used[column], true));
            }
        }
        (0..is_used.len() as u32).filter(|&column| is_used[column as usize]).collect()
    }
}

pub(crate) fn may_hold_numbers(grid: &Grid) -> bool {
    grid.rows_from(0).flat_map(Row::cells).any(|cell| cell.is_number() || cell.kind == CellKind::Uncomputed)
}

/// Values may run across: in a sheet with one row, or as a point's coordinates under their names.
fn lone_row_of_numbers<'a>(body: &Body<'a>, options: &ReadOptions, purpose: Purpose) -> Option<Row<'a>> {
    let mut rows = body.all_rows();
    let row = rows.next()?;
    if rows.next().is_some() || options.columns != WantedColumns::Automatic {
        return None;
    }
    let is_across = row.cells().len() > 1 && (body.header.is_none() || purpose == Purpose::Point);
    if is_across && (purpose == Purpose::Point || row.cells().all(Cell::is_number)) {
        Some(row)
    } else {
        None
    }
}

/// Titles are skipped in silence, unless they could be taken for data.
fn note_on_titles(body: &Body) -> Option<Message> {
    let header = body.header?;
    let titles = body
        .grid
        .rows_from(0)
        .take(header.index)
        .filter(|row| body.includes(row.number()) && row.has_number());
    let rows: Vec<u64> = titles.map(Row::number).collect();
    row_note(
        MessageKind::AboveHeader,
        &rows,
        format_args!("left out, above the header in row {}", header.number()),
    )
}

fn note_on_hidden_rows(body: &Body, rows: &[u64]) -> Option<Message> {
    let hidden: Vec<u64> = rows.iter().copied().filter(|&row| body.grid.is_hidden(row)).collect();
    let note = row_note(MessageKind::HiddenRows, &hidden, "hidden in the sheet, but included")?;
    Some(note.with_remedy("leave out hidden rows with", Setting::on("visible")))
}
