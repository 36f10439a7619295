//! The words that the command's reading flags take, each with its help.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use ksum_table::{DateOrder, DecimalMark, FloatReading};
use serde::de::DeserializeOwned;

/// The values of `--decimal`.
pub fn decimal_marks() -> impl TypedValueParser<Value = DecimalMark> {
    one_of([("point", "1,234.56"), ("comma", "1.234,56")])
}

/// The values of `--floats`.
pub fn float_readings() -> impl TypedValueParser<Value = FloatReading> {
    one_of([
        ("binary", "As the exact binary value: 0.1 is a little over one tenth"),
        ("decimal", "As the shortest decimal: 0.1 is one tenth"),
    ])
}

/// The values of `--dates`.
pub fn date_orders() -> impl TypedValueParser<Value = DateOrder> {
    one_of([("dmy", "31/01/2026"), ("mdy", "01/31/2026"), ("ymd", "26/01/31")])
}

/// A word means what it does in JSON.
fn one_of<T: DeserializeOwned + Clone + Send + Sync + 'static, const COUNT: usize>(
    words: [(&'static str, &'static str); COUNT],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(words.map(|(word, help)| PossibleValue::new(word).help(help)))
        .try_map(|word| serde_json::from_value::<T>(word.into()))
}
