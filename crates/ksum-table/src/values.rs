//! A table whose amounts could be read.

use std::borrow::Cow;

use ksum::{Message, Number};

use crate::amount::AmountList;
use crate::error::{Error, Spelling};
use crate::table::Table;

/// A file's numbers, with the rows that they come from.
#[derive(Debug)]
pub struct Values {
    table: Table,
    number_column: usize,
    notes: Vec<String>,
}

impl Table {
    /// The table as values, or the error of [`Table::amounts`].
    pub fn into_values(self) -> Result<Values, Error> {
        self.amount_list()?;
        let number_column = self.amount_column().expect("amounts have a column");
        let notes = self.notes().iter().map(|note| Spelling::Flag.text_of(note)).collect();
        Ok(Values { table: self, number_column, notes })
    }
}

impl Values {
    /// The numbers, in file order.
    pub fn numbers(&self) -> &[Number] {
        self.list().numbers()
    }

    /// The same numbers, if the file stores them as integers that fit. They take far less memory than
    /// [`Values::numbers`], which is then made only when it is first called.
    #[doc(hidden)]
    pub fn integers(&self) -> Option<&[i64]> {
        self.list().integers()
    }

    /// One of the numbers.
    ///
    /// # Panics
    /// If there is no such number.
    #[doc(hidden)]
    pub fn number(&self, index: usize) -> Cow<'_, Number> {
        self.list().get(index)
    }

    /// How many numbers there are.
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// Whether there are no numbers.
    pub fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    fn list(&self) -> &AmountList {
        self.table.amount_list().expect("values have amounts")
    }

    /// The line or sheet row of each number, from 1.
    pub fn rows(&self) -> &[u64] {
        self.table.rows()
    }

    /// What the user should know: the column that was chosen, the rows that were left out.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The same notes as data, to be worded with [`Message::worded`].
    pub fn messages(&self) -> &[Message] {
        self.table.notes()
    }

    /// The whole table. Its rows are those of the numbers.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// The names of the file's columns. One of them is that of the numbers.
    pub fn column_names(&self) -> impl Iterator<Item = &str> {
        self.table.column_names().iter().map(String::as_str)
    }

    /// The position of the numbers' own column among [`Values::column_names`].
    pub fn number_column(&self) -> usize {
        self.number_column
    }

    /// The row of number `index`: a text for each of [`Values::column_names`].
    ///
    /// # Panics
    /// If there is no such number.
    pub fn cells(&self, index: usize) -> impl Iterator<Item = Cow<'_, str>> {
        (0..self.table.column_names().len()).map(move |column| self.table.text(index, column))
    }
}
