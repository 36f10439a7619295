//! Small things that every command needs to speak to a person or to write a file.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

use anyhow::{Result, bail};

/// A line on standard error. Unlike `eprintln!`, it does not panic if nobody listens.
pub(crate) fn note(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "ksum: {message}");
}

/// One line of JSON on standard output.
pub(crate) fn print_json(value: &impl serde::Serialize) -> Result<()> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    serde_json::to_writer(&mut out, value)?;
    writeln!(out)?;
    Ok(out.flush()?)
}

/// Refuses an output that is one of the files in use, under whatever name. `-` is standard input.
pub(crate) fn protect_inputs<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    for input in inputs {
        let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
        if is_same_file(output, input) {
            bail!(
                "{} is already in use by this command; choose another name for the output",
                output.display()
            );
        }
    }
    Ok(())
}

fn is_same_file(first: &Path, second: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(first), Ok(second)) = (first.metadata(), second.metadata()) {
        use std::os::unix::fs::MetadataExt;
        return (first.dev(), first.ino()) == (second.dev(), second.ino());
    }
    // A file that does not exist yet is known by its folder and its name.
    let resolved = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        path.canonicalize().ok().or_else(|| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))
    };
    resolved(first).is_some_and(|first| Some(first) == resolved(second))
}
