//! Reads a plain list in which some values have square roots, such as `1 + sqrt(2)`.
//!
//! The list has one value on each line, or all of them on one line, separated by commas, semicolons or
//! spaces. It may have a title line and `#` comments. Any other file is left to the reader of tables.

use ksum::internal::MessageKind;
use ksum::{Error, Message, Real};

/// The values, and the line of each.
type List = (Vec<Real>, Vec<u64>);

/// `None` if the file is not such a list.
pub(super) fn read(name: &str, bytes: &[u8]) -> Option<Result<List, Error>> {
    let text = decode(bytes).filter(|text| has_root(text))?.replace("\r\n", "\n");
    let lines =
        (1..).zip(text.split(['\n', '\r']).map(|line| line.split('#').next().unwrap_or_default().trim()));
    let mut lines: Vec<(u64, &str)> = lines.filter(|line| !line.1.is_empty()).collect();
    // A root in a table's column of text does not make it a list.
    if !lines.iter().any(|line| has_root(line.1) && is_arithmetic(line.1)) {
        return None;
    }
    if !lines[0].1.contains(|c: char| c.is_ascii_digit()) && !has_root(lines[0].1) {
        lines.remove(0);
    }
    let cells = match lines[..] {
        [(row, line)] => split(line).into_iter().map(|cell| (row, cell)).collect(),
        _ => lines,
    };
    Some(cells.into_iter().map(|(row, cell)| Ok((value(name, row, cell)?, row))).collect())
}

fn decode(bytes: &[u8]) -> Option<String> {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        char::decode_utf16(rest.as_chunks().0.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => Some(String::from_utf8_lossy(rest).into_owned()),
    }
}

pub(super) fn has_root(text: &str) -> bool {
    text.contains("sqrt") || text.contains('√')
}

fn is_arithmetic(line: &str) -> bool {
    line.contains(|c: char| c.is_ascii_digit())
        && !line.replace("sqrt", "").contains(|c: char| c.is_alphabetic() && !"eE".contains(c))
}

/// The values of a list that is all on one line.
fn split(line: &str) -> Vec<&str> {
    if line.contains([',', ';']) {
        // Where both occur, a comma is a decimal mark, and its value is then rejected.
        return line.split(if line.contains(';') { ';' } else { ',' }).map(str::trim).collect();
    }
    // `1 + sqrt(2)` is one value, and `1 -sqrt(2)` is two.
    let has_spaced_operator = line.split_whitespace().any(|word| word.ends_with(is_operator));
    if has_spaced_operator { vec![line] } else { line.split_whitespace().collect() }
}

fn is_operator(character: char) -> bool {
    "+-−*/·".contains(character)
}

fn value(name: &str, row: u64, cell: &str) -> Result<Real, Error> {
    let fault = |cause: &dyn std::fmt::Display| {
        Error::from(
            Message::of(MessageKind::NotANumber, format!("{name}, line {row}: {cause}")).with_rows([row]),
        )
    };
    let words: Vec<_> = cell.split_whitespace().collect();
    let starts_a_value = |word: &str| word.starts_with(['+', '-', '−']) && !word.chars().all(is_operator);
    if words.windows(2).any(|pair| !pair[0].ends_with(is_operator) && starts_a_value(pair[1])) {
        return Err(fault(&"this may be one value or several; write one value a line, as in 1 - sqrt(2)"));
    }
    let real: Real = cell.trim_matches('"').parse().map_err(|cause| fault(&cause))?;
    match real.name() {
        Some(word) => Err(fault(&format_args!("{word:?} is not a number or a square root"))),
        None => Ok(real),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(text: impl AsRef<[u8]>) -> Option<String> {
        let list = read("x.txt", text.as_ref())?;
        Some(list.map_or_else(|error| error.to_string(), |(values, rows)| format!("{values:?} {rows:?}")))
    }

    #[test]
    fn lists_read_as_people_type_them() {
        let utf16: Vec<u8> = "\u{feff}√8\r\n1.50".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(shown(utf16).unwrap(), "[2*sqrt(2), 1.50] [1, 2]");
        for (text, expected) in [
            ("\u{feff}length\r\n# roots\r\n1 + sqrt(2)\r\n\r\n-3 # three\r\n", "[1+sqrt(2), -3] [3, 5]"),
            ("sqrt(2) -sqrt(3) 1/2\n", "[sqrt(2), -sqrt(3), 1/2] [1, 1, 1]"),
            ("1 - sqrt(2), 4", "[1-sqrt(2), 4] [1, 1]"),
            ("1 - sqrt(2)", "[1-sqrt(2)] [1]"),
        ] {
            assert_eq!(shown(text).unwrap(), expected);
        }
    }

    #[test]
    fn doubtful_lines_are_errors_and_tables_are_left_alone() {
        for (text, cause) in [
            ("sqrt(-2)\n1\n", "line 1: "),
            ("sqrt(2)\n1,5\n", "line 2: "),
            ("sqrt(2)\n1 -sqrt(3)\n", "one value or several"),
            ("sqrt(2)\npi\n", "\"pi\" is not a number"),
            ("1,5;sqrt(2)", "line 1: "),
        ] {
            assert!(shown(text).unwrap().contains(cause), "{text}");
        }
        assert_eq!((shown("memo,amount\npaid sqrt(2) Ltd,5\n"), shown("1\n2\n")), (None, None));
    }
}
