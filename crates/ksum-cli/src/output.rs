//! Small things that every command needs to speak to a person or to write a file.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;

use anyhow::{Result, bail};
use ksum::internal::{is_terminal_code, shortened};

/// A line on standard error. Unlike `eprintln!`, it does not panic if nobody listens.
pub(crate) fn note(message: impl Display) {
    let _ = writeln!(std::io::stderr(), "ksum: {}", printable(message));
}

/// The text with U+FFFD for each code that a terminal would obey, since any of it may come from a file.
pub(crate) fn printable(text: impl Display) -> String {
    shortened(text, usize::MAX)
}

/// One line of JSON on standard output.
pub(crate) fn print_json(value: &impl serde::Serialize) -> Result<()> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    write_json(&mut out, value)?;
    writeln!(out)?;
    Ok(out.flush()?)
}

/// Compact JSON in which every terminal code is escaped. JSON itself asks that only of those below U+0020.
pub(crate) fn write_json(out: impl Write, value: &impl serde::Serialize) -> serde_json::Result<()> {
    struct Escaping;

    impl serde_json::ser::Formatter for Escaping {
        fn write_string_fragment<W: Write + ?Sized>(
            &mut self,
            out: &mut W,
            text: &str,
        ) -> std::io::Result<()> {
            let mut rest = text;
            while let Some((at, code)) =
                rest.char_indices().find(|&(_, character)| is_terminal_code(character))
            {
                write!(out, "{}\\u{:04x}", &rest[..at], u32::from(code))?;
                rest = &rest[at + code.len_utf8()..];
            }
            out.write_all(rest.as_bytes())
        }
    }

    value.serialize(&mut serde_json::Serializer::with_formatter(out, Escaping))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_escapes_terminal_codes_and_keeps_its_value() {
        let text = "A\u{202e}B\u{9b}31m\u{1b}é";
        let mut written = Vec::new();
        write_json(&mut written, &text).unwrap();
        assert_eq!(String::from_utf8_lossy(&written), r#""A\u202eB\u009b31m\u001bé""#);
        assert_eq!(serde_json::from_slice::<String>(&written).unwrap(), text);
    }
}
