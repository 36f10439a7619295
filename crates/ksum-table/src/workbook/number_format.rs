//! What a number format, such as `#,##0.00 "Dr";#,##0.00 "Cr"`, says about a cell's number.
//!
//! A format has up to three sections for numbers, separated by semicolons (ECMA-376, part 1, 18.8.31). By
//! default they are for positive numbers, negative ones and zero; a condition such as `[<0]` changes that.
//! The section that applies may show a currency, or a mark such as `Dr` or `Cr`.

use std::cmp::Ordering;

use crate::amount::{DebitOrCredit, Unit};
use crate::grid::Markings;

/// Excel allows 255 characters. The rest of a longer code is ignored.
const MAX_CODE_LENGTH: usize = 1024;
const NUMBER_SECTIONS: usize = 3;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Meaning {
    #[default]
    Number,
    Date,
    /// Elapsed time, as in `[h]:mm`.
    Duration,
}

#[derive(Default)]
pub(super) struct NumberFormat {
    pub(super) meaning: Meaning,
    sections: Vec<Section>,
}

#[derive(Default)]
struct Section {
    condition: Option<Condition>,
    unit: Option<Unit>,
    side: Option<DebitOrCredit>,
    /// It has a minus or an opening bracket before the digits.
    shows_minus: bool,
    has_digits: bool,
    has_date_codes: bool,
    has_elapsed_time: bool,
    /// It has `@`, which stands for a cell's text.
    is_for_text: bool,
}

/// Holds for the numbers whose order against the limit is one of these.
struct Condition {
    orders: &'static [Ordering],
    limit: f64,
}

impl NumberFormat {
    pub(super) fn parse(code: &str) -> Self {
        let mut sections = Vec::new();
        let mut section = Section::default();
        // Letters come bare or escaped one by one, as in `\D\r`. The added semicolon ends the last section.
        let mut characters = code.chars().take(MAX_CODE_LENGTH).chain([';']);
        let mut word = String::new();
        let mut previous = ' ';
        while let Some(character) = characters.next() {
            let mut up_to = |end| characters.by_ref().take_while(|&next| next != end).collect::<String>();
            let shown = match character {
                '"' => up_to('"'),
                '[' => section.read_bracket(&up_to(']')),
                '\\' => characters.next().into_iter().collect(),
                // The character after these only sets a width or fills it.
                '_' | '*' => characters.next().map(|_| String::new()).unwrap_or_default(),
                _ => {
                    section.read_code(character, previous);
                    character.into()
                }
            };
            previous = shown.chars().next_back().unwrap_or(character);
            section.shows_minus |= !section.has_digits && shown.contains(['-', '−', '(']);
            if !matches!(character, '"' | '[')
                && shown.starts_with(|shown: char| shown.is_alphabetic() || shown == '$')
            {
                word += &shown;
                continue;
            }
            for text in [std::mem::take(&mut word), shown] {
                section.read_text(&text, character == '%');
            }
            if character == ';' {
                sections.push(std::mem::take(&mut section));
            }
        }
        if sections.len() > 1 {
            sections.pop_if(|last| last.is_for_text && !last.has_digits);
        }
        sections.truncate(NUMBER_SECTIONS);
        let meaning = match sections.first() {
            Some(first) if first.has_elapsed_time => Meaning::Duration,
            Some(first) if first.has_date_codes && !first.has_digits => Meaning::Date,
            _ => Meaning::Number,
        };
        NumberFormat { meaning, sections }
    }

    /// What is shown beside this number. A side is no sign if a minus is shown too: `-3.00 Cr` is in crores.
    pub(super) fn markings(&self, float: f64) -> Markings {
        let position = self.section_for(float);
        let Some(section) = self.sections.get(position) else { return Markings::default() };
        // A spreadsheet adds a minus by itself, unless the section is for negative numbers only.
        let serves_positive =
            || [f64::MIN_POSITIVE, 1.0, f64::MAX].iter().any(|&other| self.section_for(other) == position);
        let shows_minus = float < 0.0 && (section.shows_minus || serves_positive());
        let unit = section.unit.or_else(|| self.sections.iter().find_map(|section| section.unit));
        let side = if shows_minus { None } else { section.side };
        // Sections may also differ by size alone, as in `[>=100000]#\,##\,##0 "Dr";0 "Dr"`.
        let opposite = self.section_for(-float);
        let shows_sign = |other: &Section| other.has_digits && (other.side != side || other.shows_minus);
        let sign_picks_section = opposite != position && self.sections.get(opposite).is_some_and(shows_sign);
        Markings::new(float, unit, side, sign_picks_section)
    }

    fn section_for(&self, float: f64) -> usize {
        let count = self.sections.len();
        let applies = |(position, section): &(usize, &Section)| match (&section.condition, position) {
            (Some(condition), _) => {
                float.partial_cmp(&condition.limit).is_some_and(|order| condition.orders.contains(&order))
            }
            _ if position + 1 == count => true,
            (None, 0) => float > 0.0 || (float == 0.0 && count == 2),
            (None, _) => float < 0.0,
        };
        self.sections.iter().enumerate().find(applies).map_or(count, |(position, _)| position)
    }
}

impl Section {
    /// Reads what stands in square brackets, and gives the text that it shows.
    fn read_bracket(&mut self, inside: &str) -> String {
        use Ordering::{Equal, Greater, Less};
        const OPERATORS: [(&str, &[Ordering]); 6] = [
            ("<=", &[Less, Equal]),
            (">=", &[Greater, Equal]),
            ("<>", &[Less, Greater]),
            ("<", &[Less]),
            (">", &[Greater]),
            ("=", &[Equal]),
        ];
        let condition = OPERATORS.iter().find_map(|&(operator, orders)| {
            Some(Condition { orders, limit: inside.strip_prefix(operator)?.trim().parse().ok()? })
        });
        self.condition = condition.or(self.condition.take());
        self.has_elapsed_time |=
            ["h", "hh", "m", "mm", "s", "ss"].iter().any(|code| inside.eq_ignore_ascii_case(code));
        // `[$€-407]` is a currency and a locale.
        inside.strip_prefix('$').and_then(|tag| tag.split('-').next()).unwrap_or("").into()
    }

    fn read_code(&mut self, code: char, previous: char) {
        match code.to_ascii_lowercase() {
            // The zeros of `ss.00` and `ss\,00` are parts of a second.
            '0' if self.has_date_codes && !self.has_digits && matches!(previous, '.' | ',' | ':' | '0') => {}
            '0' | '#' | '?' => self.has_digits = true,
            '@' => self.is_for_text = true,
            'd' | 'm' | 'y' | 'h' | 's' => self.has_date_codes = true,
            _ => {}
        }
    }

    /// Only a bare percent sign scales the number.
    fn read_text(&mut self, text: &str, is_bare_percent: bool) {
        let text = text.trim_matches(|edge: char| edge.is_whitespace() || "()-+".contains(edge));
        let is_unit = |unit: &Unit| *unit != Unit::Percent || is_bare_percent;
        for word in text.split(' ') {
            self.unit = self.unit.or(Unit::parse(word).filter(is_unit));
            self.side = self.side.or(DebitOrCredit::parse(word));
        }
    }
}
