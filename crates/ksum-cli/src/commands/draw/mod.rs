//! `ksum draw`: a picture of the prism algorithm locating one point among lines.
//!
//! `picture` lays out the panels, `view` maps the plane to a panel, and `marks` makes the SVG elements.

mod marks;
mod picture;
mod view;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use ksum::internal::{counted, grouped};
use ksum::{Illustration, LocateOptions, Number};
use ksum_io::WholeFile;

use super::locate::SharedFlags;
use crate::flags::number;
use crate::output::protect_inputs;
use crate::status::Status;

/// Far more than a picture can show apart.
const MAX_LINES: usize = 20_000;

#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  ksum draw lines.csv --point 0.5,-1 --output prism.svg --seed 3")]
pub(crate) struct Draw {
    /// A row a0, a1, a2 for each line a0 + a1·x + a2·y = 0 (text, .npy or an index); - is standard input
    hyperplanes: PathBuf,
    /// The point to locate
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true, value_parser = point)]
    point: [Number; 2],
    /// The picture to write; - is standard output
    #[arg(long, short, value_name = "OUT.svg")]
    output: PathBuf,
    /// Lines sampled in each round
    #[arg(long, value_name = "R", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    sample: u16,
    /// Describe the rounds as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    shared: SharedFlags,
}

fn point(text: &str) -> Result<[Number; 2], String> {
    match text.split(',').collect::<Vec<_>>()[..] {
        [x, y] => Ok([number(x)?, number(y)?]),
        _ => Err("give two numbers with a comma between them and decimal points, as in 0.5,-1".into()),
    }
}

impl Draw {
    pub(crate) fn run(self) -> Result<Status> {
        let file = self.open_output()?;
        let illustration = self.illustration()?;
        let picture = picture::of(&illustration, &self.point);
        match file {
            Some(mut file) => {
                writeln!(file, "{picture}")?;
                file.commit()?;
                self.report(&illustration)?;
            }
            None => writeln!(io::stdout().lock(), "{picture}")?,
        }
        Ok(Status::Done)
    }

    /// `None` for standard output.
    fn open_output(&self) -> Result<Option<WholeFile>> {
        if self.output == Path::new("-") {
            if self.json {
                bail!("the picture and --json cannot both go to standard output");
            }
            return Ok(None);
        }
        protect_inputs(&self.output, [&*self.hyperplanes])?;
        if self.output.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("svg")) {
            bail!("`draw` writes SVG; give {} the ending .svg", self.output.display());
        }
        Ok(Some(WholeFile::create(&self.output)?))
    }

    fn illustration(&self) -> Result<Illustration> {
        let file = self.shared.read_hyperplanes(&self.hyperplanes)?;
        file.check_empty_column(2, "a line in the plane")?;
        let lines = file.arrangement.rows();
        let name = file.name.clone();
        if lines.rows() > MAX_LINES {
            bail!(
                "{name} has {}; a picture holds up to {}",
                counted(lines.rows(), "line"),
                grouped(MAX_LINES)
            );
        }
        let options = LocateOptions::new().seed(self.shared.limits.seed).limits(self.shared.limits.limits());
        Illustration::new(lines, &self.point, self.sample.into(), &options).context(name)
    }

    fn report(&self, Illustration { lines, rounds, .. }: &Illustration) -> io::Result<()> {
        let mut stdout = io::stdout().lock();
        if self.json {
            let rounds = rounds
                .iter()
                .map(|round| serde_json::json!({"sample": round.sample, "crossing": round.crossing}));
            let rounds: Vec<_> = rounds.collect();
            return writeln!(stdout, "{}", serde_json::json!({"hyperplanes": lines.len(), "rounds": rounds}));
        }
        let lines = counted(lines.len(), "line");
        let rounds = counted(rounds.len(), "round");
        writeln!(stdout, "Wrote {}: {lines} settled in {rounds}.", self.output.display())
    }
}
