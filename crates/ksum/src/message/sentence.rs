//! A sentence that is written whole, with blanks for options and for other text.

use std::fmt;

use super::setting::Setting;

/// A message whose sentence names options. Each `{}` is filled with a [`Setting`], a text or a count.
///
/// ```
/// use ksum::Setting;
///
/// let message = ksum::message!(MissingOption, "{} needs {}", Setting::named("debit"), Setting::named("credit"));
/// assert_eq!(message.worded(|setting| format!("--{}", setting.name)), "--debit needs --credit");
/// ```
///
/// Only the literal is searched for blanks, so a user's text that holds `{}` stays as it is.
#[doc(hidden)]
#[macro_export]
macro_rules! message {
    ($kind:ident, $template:literal, $($blank:expr),+ $(,)?) => {{
        const {
            let given = [$(stringify!($blank)),+].len();
            assert!($crate::internal::count_blanks($template) == given, "each blank needs one argument");
        }
        $crate::Message::filled($crate::internal::MessageKind::$kind, $template, &[$(&$blank),+])
    }};
}

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Text(String),
    Setting(Setting),
}

/// What can fill a blank of [`message!`](crate::message!).
pub trait SentencePart {
    /// The part that takes the blank's place.
    fn to_part(&self) -> Part;
}

impl SentencePart for Setting {
    fn to_part(&self) -> Part {
        Part::Setting(self.clone())
    }
}

impl<T: SentencePart + ?Sized> SentencePart for &T {
    fn to_part(&self) -> Part {
        T::to_part(self)
    }
}

// A blanket implementation for `Display` would take in `Setting` too.
macro_rules! text_parts {
    ($($text:ty),*) => {$(
        impl SentencePart for $text {
            fn to_part(&self) -> Part {
                Part::Text(self.to_string())
            }
        }
    )*};
}
text_parts!(str, String, fmt::Arguments<'_>, usize, u64);

/// How many `{}` the template has.
pub const fn count_blanks(template: &str) -> usize {
    let mut rest = template.as_bytes();
    let mut count = 0;
    while let [first, others @ ..] = rest {
        if *first == b'{' {
            assert!(matches!(others, [b'}', ..]), "a blank is written with nothing between its braces");
            count += 1;
        }
        rest = others;
    }
    count
}

pub(super) fn fill(template: &str, blanks: &[&dyn SentencePart]) -> Vec<Part> {
    let mut parts = Vec::new();
    for (position, text) in template.split("{}").enumerate() {
        parts.push(Part::Text(text.to_owned()));
        if let Some(blank) = blanks.get(position) {
            parts.push(blank.to_part());
        }
    }
    parts
}
