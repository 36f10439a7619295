//! One small file for each kind of fault that real exports have shown. `cases.tsv` says what each must give.

use std::path::Path;

use ksum::Number;

use crate::flags::outcome;

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/cases").join(name)).unwrap()
}

fn numbers(text: &str) -> Vec<Number> {
    text.split_whitespace().map(|number| number.parse().unwrap()).collect()
}

/// A line with both values and a refusal allows either.
#[test]
fn every_case_holds() {
    let table = String::from_utf8(fixture("cases.tsv")).unwrap();
    let failures = table.lines().skip(1).filter_map(|line| {
        let [file, flags, values, note, refusal] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let outcome = outcome(flags, fixture(file));
        let holds = match &outcome {
            Ok((read, notes)) => numbers(read) == numbers(values) && notes.contains(note),
            Err(error) => !refusal.is_empty() && error.contains(refusal),
        };
        (!holds).then(|| format!("{line}: {outcome:?}"))
    });
    assert_eq!(failures.collect::<Vec<_>>(), [""; 0]);
    assert!(table.lines().count() > 55);
}

#[test]
fn a_damaged_xls_file_never_causes_a_panic() {
    assert!(outcome("--sheet 1", fixture("damaged.xls")).unwrap_err().contains("damaged"));
    for name in ["excel-95.xls", "uncalculated.xls"] {
        let whole = fixture(name);
        let mut refused = 0;
        for (at, byte) in (0..whole.len()).step_by(7).zip([0, 0xff, 0x80, 1].into_iter().cycle()) {
            let mut file = whole.clone();
            file[at] = byte;
            refused += usize::from(outcome("", file).is_err_and(|error| error.contains("damaged")));
        }
        assert!(refused > 5, "{name}");
    }
}
