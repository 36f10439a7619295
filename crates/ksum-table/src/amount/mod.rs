//! Amounts in text: `1,234.56`, `1.234,56 €`, `($30.00)`, `50.00 CR`.
//!
//! `written` takes one amount apart. What `1,234` means depends on the amounts around it, so `column`
//! settles the decimal mark for a whole column before any of them becomes a number.

mod arithmetic;
mod column;
mod list;
mod shortcut;
mod typed;
mod unit;
mod written;

pub use arithmetic::round;
pub(crate) use arithmetic::{Sum, fifteen_digits};
pub(crate) use column::{ColumnReader, Origin, Reading};
pub(crate) use list::AmountList;
pub use typed::{parse_amount, parse_amounts};
pub use unit::Currency;
pub(crate) use unit::Unit;
pub(crate) use written::{
    Amount, DebitOrCredit, Marks, fold, has_digit, is_amount, is_digits, is_invisible, plain_number,
};
