//! The description of one column to write.

/// A column's name, and how a workbook presents the column.
#[derive(Clone, Debug)]
pub struct Heading {
    pub(super) name: String,
    pub(super) choices: Vec<String>,
    pub(super) is_hidden: bool,
    pub(super) content: Content,
    /// The most characters on a line, if the text wraps.
    pub(super) wrap_width: Option<usize>,
}

/// What a column holds, as far as that decides the format of its cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Anything,
    Money,
    TypedText,
}

impl Heading {
    /// An ordinary column.
    pub fn new(name: impl Into<String>) -> Self {
        Heading {
            name: name.into(),
            choices: Vec::new(),
            is_hidden: false,
            content: Content::Anything,
            wrap_width: None,
        }
    }

    /// Offers these texts in a drop-down list in each cell. They may not contain commas, and may have
    /// 255 characters in all.
    pub fn choices(mut self, choices: impl IntoIterator<Item: Into<String>>) -> Self {
        self.choices = choices.into_iter().map(Into::into).collect();
        self
    }

    /// Hides the column.
    pub fn hidden(mut self) -> Self {
        self.is_hidden = true;
        self
    }

    /// Shows the column's numbers with thousands separators.
    #[doc(hidden)]
    pub fn money(mut self) -> Self {
        self.content = Content::Money;
        self
    }

    /// Keeps what a person types in the column as text. A spreadsheet would turn `5-9` into a date.
    #[doc(hidden)]
    pub fn typed_text(mut self) -> Self {
        self.content = Content::TypedText;
        self
    }

    /// Wraps the column's text after at most this many characters.
    #[doc(hidden)]
    pub fn wrapped(mut self, width: usize) -> Self {
        self.wrap_width = Some(width);
        self
    }
}

impl<T: Into<String>> From<T> for Heading {
    fn from(name: T) -> Self {
        Heading::new(name)
    }
}
