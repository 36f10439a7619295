//! A comparison as a table, for a person.

use std::io::{self, Write};

use ksum::internal::grouped;

use super::comparison::{Cause, Comparison, Series, Size};

const HEADINGS: [&str; 10] = [
    "engine",
    "n",
    "hyperplanes",
    "questions",
    "ratio to Y",
    "terms",
    "bits",
    "seconds",
    "exponent",
    "round trips",
];

struct Row {
    cells: Vec<String>,
    /// Words after the cells, which do not widen a column.
    remark: &'static str,
}

pub(super) fn write(out: &mut impl Write, comparison: &Comparison) -> io::Result<()> {
    let heading = Row { cells: HEADINGS.map(String::from).into(), remark: "" };
    let results = comparison.engines.iter().flat_map(|series| rows(series, &comparison.sizes));
    let rows: Vec<_> = [heading].into_iter().chain(results).collect();
    let width =
        |column| rows.iter().filter_map(|row| row.cells.get(column).map(String::len)).max().unwrap_or(0);
    let widths: Vec<_> = (0..HEADINGS.len()).map(width).collect();
    writeln!(out, "{}\n", comparison.caption())?;
    for Row { cells, remark } in &rows {
        write!(out, "{:<1$}", cells[0], widths[0])?;
        for (cell, width) in cells.iter().zip(&widths).skip(1) {
            write!(out, "  {cell:>width$}")?;
        }
        writeln!(out, "{remark}")?;
    }
    writeln!(out, "\nY = n·log2(e·m/n) for m hyperplanes. Terms and bits are the most in any question.")?;
    writeln!(out, "The exponent is the power of n that best fits the questions.")?;
    writeln!(out, "A round trip is a group of questions that is sent before any of its answers is read.")?;
    if comparison.engines.iter().filter(|series| !series.results.is_empty()).count() > 1 {
        writeln!(out, "The engines that finished agree on every solution.")?;
    }
    Ok(())
}

fn rows(series: &Series, sizes: &[Size]) -> Vec<Row> {
    let row = |(index, size): (usize, &Size)| {
        let mut cells = vec![series.engine.to_string(), grouped(size.n), grouped(size.hyperplanes)];
        let Some(result) = series.results.get(index) else {
            let remark = match series.left_out.as_ref().map(|omission| omission.cause) {
                Some(Cause::Time) => "  left out: time limit",
                Some(Cause::Memory) => "  left out: memory budget",
                Some(Cause::Interrupted) => "  left out: interrupted",
                _ => "  left out: refused",
            };
            return Row { cells, remark };
        };
        cells.extend([grouped(result.queries), format!("{:.2}", result.ratio), grouped(result.max_terms)]);
        cells.extend([grouped(result.max_bits), format!("{:.3}", result.seconds)]);
        let is_last = index + 1 == series.results.len();
        let exponent = match series.exponent {
            Some(exponent) if is_last => format!("{exponent:.2}"),
            _ => String::new(),
        };
        cells.extend([exponent, grouped(result.batches)]);
        Row { cells, remark: "" }
    };
    sizes.iter().enumerate().map(row).collect()
}
