//! Options written as on the command line, so that a table of cases can hold them.

use ksum_table::{DateOrder, DecimalMark, ReadOptions};

/// From a text such as `--sign-column 'Af Bij' --round 2`.
pub fn options(flags: &str) -> ReadOptions {
    let (flags, mut debit) = (format!(" {flags}"), "");
    flags.split(" --").skip(1).fold(ReadOptions::new(), |options, flag| {
        let (name, value) = flag.split_once(' ').unwrap_or((flag, ""));
        let value = value.trim_matches('\'');
        match name {
            "column" => options.column(value),
            "sheet" => options.sheet(value),
            "debit" => {
                debit = value;
                options
            }
            "credit" => options.debit_and_credit(debit, value),
            "decimal" => {
                options.decimal(if value == "comma" { DecimalMark::Comma } else { DecimalMark::Point })
            }
            "sign-column" => options.sign_column(value),
            "negative" => options.negative(value),
            "where" => options.filter(value),
            "rows" => {
                let (first, last) = value.split_once("..").unwrap();
                options.rows(first.parse().unwrap()..=last.parse().unwrap())
            }
            "all-rows" => options.all_rows(true),
            "visible" => options.visible(true),
            "round" => options.round(value.parse().unwrap()),
            "dates" => options.dates(match value {
                "dmy" => DateOrder::Dmy,
                "mdy" => DateOrder::Mdy,
                _ => DateOrder::Ymd,
            }),
            _ => panic!("no flag {name}"),
        }
    })
}

/// The values and then the notes, or the error.
pub fn outcome(flags: &str, file: impl AsRef<[u8]>) -> Result<(String, String), String> {
    let values = options(flags).read_values("f", file.as_ref()).map_err(|error| error.to_string())?;
    let numbers: Vec<String> = values.numbers().iter().map(ToString::to_string).collect();
    Ok((numbers.join(" "), values.notes().join("\n")))
}

/// Checks cases of flags, a file, its values and a part of its notes. No values mean an error with that
/// text, and a text that starts with `!` must not be among the notes. It reports every case that fails.
#[track_caller]
pub fn check<File: AsRef<[u8]>>(cases: &[(&str, File, &str, &str)]) {
    let failures = cases.iter().enumerate().filter_map(|(position, (flags, file, values, text))| {
        let outcome = outcome(flags, file);
        let holds = match &outcome {
            Ok((read, notes)) => {
                read == values
                    && text
                        .strip_prefix('!')
                        .map_or_else(|| notes.contains(text), |text| !notes.contains(text))
            }
            Err(error) => values.is_empty() && error.contains(text),
        };
        let file = str::from_utf8(file.as_ref()).unwrap_or("a workbook");
        (!holds).then(|| {
            format!("case {position}: {flags} {file:?}\n  wanted {values:?}, {text:?}\n  got {outcome:?}")
        })
    });
    let failures: Vec<String> = failures.collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
