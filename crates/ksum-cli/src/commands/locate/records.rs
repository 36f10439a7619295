//! One record per point, as CSV or JSON Lines. No field ever needs quoting or escaping.

use std::io::{self, Write};

use ksum::Location;

#[derive(Clone, Copy)]
pub(super) enum Format {
    Csv { signs: bool, tests: bool },
    JsonLines,
}

pub(super) struct Records<'a> {
    output: &'a mut dyn Write,
    format: Format,
    count: u64,
    line: Vec<u8>,
}

impl<'a> Records<'a> {
    pub(super) fn new(output: &'a mut dyn Write, format: Format) -> Self {
        Records { output, format, count: 0, line: Vec::new() }
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    /// Writes a batch and flushes it, so that a reader need not wait for the next one.
    pub(super) fn write_all(&mut self, locations: &[Location], signs: Option<&[i8]>) -> io::Result<()> {
        for (point, location) in locations.iter().enumerate() {
            let hyperplanes = location.positive + location.zero + location.negative;
            self.write(location, signs.map(|signs| &signs[point * hyperplanes..][..hyperplanes]))?;
        }
        self.output.flush()
    }

    fn write(&mut self, location: &Location, signs: Option<&[i8]>) -> io::Result<()> {
        self.start()?;
        let point = self.count;
        let Location { positive, zero, negative, on, face, tests, .. } = location;
        let symbols = signs.map(|signs| signs.iter().map(|sign| b"-0+"[(sign + 1) as usize]));
        let line = &mut self.line;
        line.clear();
        match self.format {
            Format::Csv { .. } => {
                write!(line, "{point},{positive},{zero},{negative},")?;
                join(line, on, b' ')?;
                write!(line, ",{face}")?;
                if let Some(symbols) = symbols {
                    line.push(b',');
                    line.extend(symbols);
                }
                if let Some(tests) = tests {
                    write!(line, ",{tests}")?;
                }
            }
            Format::JsonLines => {
                write!(
                    line,
                    r#"{{"point":{point},"positive":{positive},"zero":{zero},"negative":{negative},"on":["#
                )?;
                join(line, on, b',')?;
                write!(line, r#"],"face":"{face}""#)?;
                if let Some(symbols) = symbols {
                    line.extend(br#","signs":""#);
                    line.extend(symbols);
                    line.push(b'"');
                }
                if let Some(tests) = tests {
                    write!(line, r#","tests":{tests}"#)?;
                }
                line.push(b'}');
            }
        }
        line.push(b'\n');
        self.count += 1;
        self.output.write_all(line)
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.start()?;
        self.output.flush()
    }

    /// The header waits for the first record, so that unreadable input leaves no output.
    fn start(&mut self) -> io::Result<()> {
        if let (0, Format::Csv { signs, tests }) = (self.count, self.format) {
            writeln!(
                self.output,
                "point,positive,zero,negative,on,face{}{}",
                if signs { ",signs" } else { "" },
                if tests { ",tests" } else { "" }
            )?;
        }
        Ok(())
    }
}

fn join(line: &mut Vec<u8>, rows: &[usize], separator: u8) -> io::Result<()> {
    for (at, row) in rows.iter().enumerate() {
        if at > 0 {
            line.push(separator);
        }
        write!(line, "{row}")?;
    }
    Ok(())
}
