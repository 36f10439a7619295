//! A workbook as text that a test can edit, and a run that checks its own sums. The fuzz target `keep` shares it.

use std::collections::HashSet;

use ksum::{Error, Limits, Number};
use ksum_request::read::{Field, OutputFormat, ReadOptions, TableWriter};
use ksum_request::reconcile::{ReconcileRequest, Report, Rule, TableSource, Tables};

/// Each sheet's name and lines. The first line is the header.
#[derive(Clone)]
pub struct Book(pub Vec<(String, Vec<Vec<String>>)>);

impl Book {
    pub fn open(bytes: &[u8]) -> Book {
        let read = |name: &str| ReadOptions::new().sheet(name).read_plain_table("book.xlsx", bytes).unwrap();
        let sheet = |name: &String| {
            let table = read(name);
            let line = |line| (0..table.column_names().len()).map(|it| table.text(line, it).into()).collect();
            (
                name.clone(),
                [table.column_names().to_vec()].into_iter().chain((0..table.len()).map(line)).collect(),
            )
        };
        Book(read("Summary").sheet_names().iter().map(sheet).collect())
    }

    pub fn save(&self) -> Vec<u8> {
        let mut writer = TableWriter::new("book.xlsx", Vec::new(), OutputFormat::Xlsx);
        for (name, lines) in &self.0 {
            writer.start_plain_sheet(name).unwrap();
            for line in lines {
                writer.write_row(line.iter().map(|cell| Field::from(cell.as_str()))).unwrap();
            }
        }
        writer.finish().unwrap()
    }

    pub fn sheet(&mut self, name: &str) -> &mut Vec<Vec<String>> {
        &mut self.0.iter_mut().find(|sheet| sheet.0 == name).unwrap().1
    }

    pub fn cell(&mut self, sheet: &str, line: usize, heading: &str) -> &mut String {
        let lines = self.sheet(sheet);
        let column = lines[0].iter().position(|it| it == heading).unwrap();
        if line == lines.len() {
            lines.push(vec![String::new(); lines[0].len()]);
        }
        &mut lines[line][column]
    }
}

#[derive(Debug)]
pub struct Run {
    pub tables: Tables,
    pub report: Report,
}

impl Run {
    /// Reconciles CSV `files`. Checks that every row counts once, and that the totals add up.
    pub fn new(request: &ReconcileRequest, files: &[&str], kept: Option<&[u8]>) -> Result<Run, Error> {
        let sources: Vec<_> = ["a.csv", "b.csv"]
            .iter()
            .zip(files)
            .map(|(name, text)| TableSource::file(name, text.as_bytes()))
            .collect();
        let mut tables = request.read(&sources[0], sources.get(1))?;
        if let Some(bytes) = kept {
            request.keep(&mut tables, "book.xlsx", bytes)?;
        }
        let report = request.run(&tables, &[], &Limits::new(), &mut |_| ())?;
        let run = Run { tables, report };
        run.check();
        Ok(run)
    }

    fn check(&self) {
        let Report { matches, totals, unmatched_payments, open_items, .. } = &self.report;
        assert_eq!(totals.payments, &totals.applied + &totals.unmatched);
        assert_eq!(totals.items, &(&totals.paid + &totals.deductions) + &totals.open);
        assert_eq!(totals.written_off, matches.iter().map(|it| &it.written_off).sum());
        let tables = [self.tables.payments.as_ref(), Some(&self.tables.items)];
        for (side, (table, left)) in tables.into_iter().zip([unmatched_payments, open_items]).enumerate() {
            let matched = matches.iter().flat_map(|it| [&it.chosen.payments, &it.chosen.items][side]);
            let mut rows: Vec<u64> = matched.chain(left).copied().collect();
            rows.sort_unstable();
            assert_eq!(rows, table.map_or(&[][..], |table| table.rows()));
        }
        let lines = self.report.summary();
        for section in lines.chunk_by(|_, next| !next.is_total) {
            let parts: Number = section[1..].iter().flat_map(|line| &line.amount).sum();
            assert_eq!(Some(parts), section[0].amount, "{section:?}");
        }
    }

    pub fn workbook(&self) -> Vec<u8> {
        let mut writer = TableWriter::new("book.xlsx", Vec::new(), OutputFormat::Xlsx);
        let notes: Vec<String> = self.report.notes.iter().map(ToString::to_string).collect();
        self.report.write(&self.tables, "a test", &notes, &mut writer).unwrap();
        writer.finish().unwrap()
    }

    pub fn book(&self) -> Book {
        Book::open(&self.workbook())
    }

    /// Each accepted match, as in `2=3+4`, followed by any write-off or rest.
    pub fn accepted(&self) -> Vec<String> {
        let joined = |rows: &[u64]| rows.iter().map(u64::to_string).collect::<Vec<_>>().join("+");
        let mut accepted = Vec::new();
        for found in self.report.matches.iter().filter(|it| it.chosen.rule == Rule::Accepted) {
            let mut text = format!("{}={}", joined(&found.chosen.payments), joined(&found.chosen.items));
            if !found.written_off.is_zero() {
                text += &format!(" writes off {}", found.written_off);
            }
            if let Some(item) = found.remaining_item {
                text += &format!(" leaves {} of {item}", found.remaining);
            }
            accepted.push(text);
        }
        accepted.sort();
        accepted
    }
}

pub const BANK: &str = include_str!("../../fixtures/review-1/bank.csv");
pub const INVOICES: &str = include_str!("../../fixtures/review-1/invoices.csv");
/// Written by the second release from those files with `--fee 15`, and given four decisions in a spreadsheet library.
pub const VERSION_1: &[u8] = include_bytes!("../../fixtures/review-1/reviewed.xlsx");

/// A workbook of each version, with decisions.
pub fn reviewed_books() -> [Book; 2] {
    let run = Run::new(&ReconcileRequest::default(), &[BANK, INVOICES], Some(VERSION_1)).unwrap();
    [Book::open(VERSION_1), run.book()]
}

/// Edits one of `books` as `script` says, and keeps it. That may fail, but must not panic. If it does not fail,
/// then keeping the new workbook must change nothing. Returns whether it was kept.
pub fn keep_edited(books: &[Book; 2], script: &[u8]) -> bool {
    const WORDS: [&str; 14] =
        ["", "yes", "part", "no", "2", "3", "4", "7", "10", "5, 4", "2-12", "-1", "accepted", "/"];
    let Some((&setup, mut script)) = script.split_first() else { return false };
    let mut book = books[usize::from(setup & 3 != 0)].clone();
    while let [action, sheet, line, column, other, rest @ ..] = script {
        script = rest;
        let [line, column, other] = [line, column, other].map(|&byte| usize::from(byte));
        // Half of the edits go to the Review sheet.
        let any_sheet = usize::from(sheet / 2) % book.0.len();
        let lines = if sheet % 2 == 0 { book.sheet("Review") } else { &mut book.0[any_sheet].1 };
        let count = lines.len();
        let line = line % count;
        let column = column % lines[line].len();
        match action % 8 {
            0 if count > 1 => _ = lines.remove(line),
            1 => lines.push(lines[line].clone()),
            2 => lines[line][column] = lines[other % count][column].clone(),
            3 => {
                let (text, rest) = script.split_at((other % 32).min(script.len()));
                let kept: String = lines[line][column].chars().take(other / 32 * 8).collect();
                lines[line][column] = kept + &String::from_utf8_lossy(text);
                script = rest;
            }
            4 if lines[line].len() > 1 => lines[line][1] = WORDS[other % 4].into(),
            5 if lines[line].len() > 12 => lines[line][11 + column % 2] = WORDS[4 + other % 7].into(),
            _ => lines[line][column] = WORDS[other % WORDS.len()].into(),
        }
    }
    let request =
        ReconcileRequest { carry: setup & 4 != 0, books: setup & 24 == 24, ..ReconcileRequest::default() };
    let next_month =
        "Date,Payer,Memo,Debit,Credit\n2026-04-01,EDGE,,,100.00\n2026-04-02,BOLT,INV-103,7.50,\n";
    let files = [if setup & 32 == 0 { BANK } else { next_month }, INVOICES];
    let Ok(run) = Run::new(&request, &files, Some(&book.save())) else { return false };
    let again = Run::new(&request, &files, Some(&run.workbook())).unwrap();
    assert_eq!(again.accepted(), run.accepted());
    assert_eq!(again.report.totals.payments, run.report.totals.payments);
    let differences =
        |run: &Run| run.report.differences.iter().map(|it| it.gap.clone()).collect::<HashSet<_>>();
    assert_eq!(differences(&again), differences(&run));
    true
}
