//! The two things that the styles of an ods workbook must tell: which sheets are hidden, and which number
//! formats have a section for each sign.

use std::collections::{HashMap, HashSet};

use super::xml::Tag;

/// A style inherits from at most this many others. A longer chain runs in a circle.
const MAX_ANCESTORS: usize = 16;

#[derive(Default)]
pub(super) struct OdsStyles {
    /// The name of the style or number format that is being read, and whether it is a number format.
    current: String,
    is_in_format: bool,
    hidden_sheets: HashSet<String>,
    formats_with_sections: HashSet<String>,
    format_of_style: HashMap<String, String>,
    parent_of_style: HashMap<String, String>,
}

impl OdsStyles {
    pub(super) fn add(&mut self, tag: &Tag) {
        match tag.name() {
            "style" | "number-style" | "currency-style" | "percentage-style" | "text-style" => {
                self.current = tag.get("name").unwrap_or_default().into();
                self.is_in_format = tag.name() != "style";
                if let Some(format) = tag.get("data-style-name") {
                    self.format_of_style.insert(self.current.clone(), format.into());
                } else if let Some(parent) = tag.get("parent-style-name") {
                    self.parent_of_style.insert(self.current.clone(), parent.into());
                }
            }
            "table-properties" if tag.get("display").as_deref() == Some("false") => {
                self.hidden_sheets.insert(self.current.clone());
            }
            "map" if self.is_in_format && tag.get("condition").is_some_and(|it| is_about_sign(&it)) => {
                self.formats_with_sections.insert(self.current.clone());
            }
            _ => {}
        }
    }

    pub(super) fn hides_sheet(&self, style: &str) -> bool {
        self.hidden_sheets.contains(style)
    }

    /// Whether the number format of the style that this attribute names has a section for each sign.
    /// `None` if the tag names no style.
    pub(super) fn has_sections(&self, tag: &Tag, attribute: &str) -> Option<bool> {
        if self.formats_with_sections.is_empty() {
            return Some(false);
        }
        let name = tag.get(attribute)?;
        let mut style = &*name;
        for _ in 0..MAX_ANCESTORS {
            if let Some(format) = self.format_of_style.get(style) {
                return Some(self.formats_with_sections.contains(format));
            }
            let Some(parent) = self.parent_of_style.get(style) else { break };
            style = parent;
        }
        Some(false)
    }
}

/// `value()>=0` is, and `value()>=100000`, which picks a grouping of digits, is not.
fn is_about_sign(condition: &str) -> bool {
    condition.rsplit(['<', '>', '=']).next().is_some_and(|limit| limit.trim() == "0")
}
