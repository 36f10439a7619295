//! Finds the items' references in the text of a payment.
//!
//! A reference such as `RE-2026-0042` is indexed under each *form* in which people quote it: whole, without
//! its leading parts, without its leading zeros, and by its last digits. A stretch of the payment's text that
//! is one of those forms, one slip of the finger away from one, or the start of one at the end of the text,
//! becomes a [`Quote`]. So does any other number, which may be a quote of something else.
//!
//! The chances of the ways to misquote are guesses.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::quotes::{CLEAR_STRENGTH, Quote, Reading, Resemblance, Spelling};
use super::shapes::{Shapes, class};
use crate::text::{Joint, Part, is_number, reference_parts, tokens};

/// The most runs of letters or digits in a reference that are indexed; a UUID has about 20.
const MAX_PARTS: usize = 24;
/// Further quotes in one payment's text are ignored.
const MAX_QUOTES: usize = 1000;
/// Longer stretches of text are not tested for slips.
const MAX_MISTYPED_LENGTH: usize = 24;
/// No quote counts as more telling than 1 in this many, since people also quote the wrong item.
const MAX_STRENGTH: f64 = 1e5;
/// The chance that a quote has two given neighbouring characters swapped.
const SWAP: f64 = 0.005;
/// The chance that a quote has one given character changed, dropped or added.
const SLIP: f64 = 0.0004;
/// The chance that only the last digits are quoted.
const LAST_DIGITS: f64 = 0.03;
/// A start that more references share than this says nothing.
const MAX_COMPLETIONS: usize = 120;
/// The chance that a piece of a reference stands for it where the text is another reference, or goes on as
/// one.
const PIECE: f64 = 0.003;
/// The start of a reference counts as an exact quote if it is this telling, as a number of four digits is.
const LEAST_STRENGTH_OF_A_START: f64 = 1000.0;
/// More letters than this before a number are a word, and not the prefix of a series.
const MAX_PREFIX: usize = 4;
/// What people put before any invoice's number, whatever its own prefix.
const WORDS_FOR_INVOICE: &[&str] =
    &["BILL", "FACT", "FT", "INV", "N", "NO", "NR", "NUM", "RE", "RECH", "REF", "RG", "RNR"];
/// The chance that a text ends before its last quote does.
const CUT_OFF: f64 = 0.3;
/// A form that more different references share than this, such as the year, says nothing.
const MAX_REFERENCES_OF_A_FORM: usize = 20;

#[derive(Default)]
pub(super) struct References {
    /// Each form of a reference, and the items that have it.
    forms: FxHashMap<String, Vec<usize>>,
    /// The forms in order, for references that are cut short.
    sorted_forms: Vec<String>,
    last_digits: FxHashMap<String, Vec<usize>>,
    /// For each item, its whole reference without leading zeros.
    wholes: Vec<String>,
    shapes: Shapes,
    /// Whether any form has this many bytes.
    has_length: Vec<bool>,
    most_parts: usize,
}

/// A stretch of a text's parts that is a form.
struct ExactForm<'a> {
    form: &'a str,
    items: &'a [usize],
    length: usize,
}

impl References {
    pub(super) fn new(references: &[&str]) -> Self {
        References::unless(references, || false)
    }

    /// An empty index if it `must_stop` before it is built.
    pub(super) fn unless(references: &[&str], must_stop: impl Fn() -> bool) -> Self {
        let mut index = References::default();
        for (item, reference) in references.iter().enumerate() {
            if must_stop() {
                return References::default();
            }
            let mut parts = reference_parts(reference);
            parts.truncate(MAX_PARTS);
            index.add(item, &parts);
        }
        let is_telling = |items: &[usize]| {
            let mut references: Vec<&str> = items.iter().map(|&item| references[item]).collect();
            references.sort_unstable();
            references.dedup();
            references.len() <= MAX_REFERENCES_OF_A_FORM
        };
        index.forms.retain(|_, items| items.len() == 1 || is_telling(items));
        index.sorted_forms = index.forms.keys().cloned().collect();
        index.sorted_forms.sort_unstable();
        index.shapes.finish();
        index
    }

    fn add(&mut self, item: usize, parts: &[Part]) {
        self.most_parts = self.most_parts.max(parts.len());
        self.wholes.push(unpadded(parts));
        let mut forms = vec![joined(parts), unpadded(parts)];
        if let Some(last) = parts.iter().rposition(Part::is_number) {
            // The serial is the longest number, or the last of several: not the year in 00417/26.
            let numbers = (0..=last).filter(|&at| parts[at].is_number());
            let longest = numbers.max_by_key(|&at| parts[at].text.len()).unwrap_or(last);
            self.shapes.add(parts, longest);
            for serial in [longest, last] {
                for start in 0..=serial {
                    let head = joined(&parts[start..serial]);
                    let bare = head.clone() + parts[serial].unpadded();
                    forms.extend([joined(&parts[start..]), head + &parts[serial].text, bare]);
                }
            }
            let digits = &parts[last].text;
            for start in 1..digits.len().saturating_sub(2).min(MAX_MISTYPED_LENGTH) {
                self.last_digits.entry(digits[start..].to_owned()).or_default().push(item);
            }
        }
        forms.sort_unstable();
        forms.dedup();
        for form in forms.into_iter().filter(|form| !form.is_empty()) {
            self.has_length.resize(self.has_length.len().max(form.len() + 1), false);
            self.has_length[form.len()] = true;
            self.forms.entry(form).or_default().push(item);
        }
    }

    /// For each form in `text` that is unlikely to be there by chance, the first item that has it. They
    /// ascend.
    pub(super) fn quoted_in(&self, text: &str) -> Vec<usize> {
        let parts = reference_parts(text);
        let mut items = Vec::new();
        let mut at = 0;
        while at < parts.len() {
            let exact = self.longest_form(&parts[at..]);
            at += exact.as_ref().map_or(1, |exact| exact.length);
            items.extend(
                exact.filter(|exact| strength(exact.form) >= CLEAR_STRENGTH).map(|exact| exact.items[0]),
            );
        }
        items.sort_unstable();
        items.dedup();
        items
    }

    /// The quotes in `text`, with only the readings whose item `is_allowed`.
    pub(super) fn quotes(&self, text: &str, is_allowed: impl Fn(usize) -> bool) -> Vec<Quote> {
        let parts = reference_parts(text);
        let mut token_of_part: Vec<Range<usize>> = Vec::new();
        for token in tokens(&parts) {
            let start = token_of_part.len();
            token_of_part.resize(start + token.len(), start..start + token.len());
        }
        let cut_from = self.start_of_cut_form(&parts);
        let mut quotes: Vec<Quote> = Vec::new();
        // The first part after the last exact quote. A near quote takes in the parts from here, as a prefix.
        let mut unused = 0;
        let mut at = 0;
        while at < parts.len() && quotes.len() < MAX_QUOTES && !self.forms.is_empty() {
            let exact = self.longest_form(&parts[at..]);
            if exact.is_none() && !parts[at].is_number() && at + 1 < parts.len() {
                at += 1;
                continue;
            }
            let stretch = at..at + exact.as_ref().map_or(1, |exact| exact.length);
            let token = token_of_part[at].clone();
            let is_piece = (stretch.len() < token.len() && self.is_other_reference(&parts[token.clone()]))
                || exact
                    .as_ref()
                    .is_some_and(|exact| self.is_inside_other_code(exact, &parts[token.start..at]))
                || self.ends_other_reference(&parts[unused..stretch.end], stretch.len());
            let (mut readings, elsewhere) = match &exact {
                Some(exact) => self.exact_readings(exact, &parts[stretch.clone()], is_piece, &is_allowed),
                None => Default::default(),
            };
            let is_exact = readings.iter().any(|reading| reading.spelling == Spelling::Exact);
            let first =
                if exact.is_some() { at } else { unused.max(stretch.end.saturating_sub(self.most_parts)) };
            self.near_readings(&parts, first..stretch.end, exact.as_ref(), &mut |items, spelling, factor| {
                let allowed = items.iter().filter(|&&item| factor > 1.0 && is_allowed(item));
                readings.extend(allowed.map(|&item| Reading { item, spelling, weight: factor.ln() }));
            });
            readings.sort_by(|a, b| {
                (a.item, a.spelling).cmp(&(b.item, b.spelling)).then(b.weight.total_cmp(&a.weight))
            });
            readings.dedup_by_key(|reading| reading.item);

            let last_number = stretch.clone().rfind(|&part| parts[part].is_number());
            let mut resemblance = last_number.map_or(Resemblance::Never, |number| {
                self.shapes.resemblance(parts[..number].last(), &parts[number], &parts[token.clone()])
            });
            if is_piece || (!elsewhere.is_empty() && resemblance != Resemblance::Never) {
                resemblance = Resemblance::Clear;
            } else if unused > token.start && resemblance == Resemblance::Unknown {
                // What follows an exact quote without a space, such as a year, is not a quote of its own.
                resemblance = Resemblance::Never;
            }
            let mut lengths =
                parts[token.clone()].iter().filter(|part| part.is_number()).map(|part| part.text.len());
            let is_list = lengths
                .next()
                .is_some_and(|first| lengths.clone().count() > 0 && lengths.all(|it| it == first));
            let shown = if is_exact || (is_list && !is_piece) {
                stretch.clone()
            } else {
                token.start..token.end.max(stretch.end)
            };
            let quote = Quote {
                text: spelled(&parts[shown]),
                readings,
                elsewhere,
                resemblance,
                class: class(parts[..token.start].last(), &parts[token]),
                is_cut_off: at >= cut_from && quotes.iter().any(|quote| quote.exact_items().next().is_some()),
                is_foreign: false,
            };
            match quotes.iter_mut().rev().take(MAX_PARTS).find(|earlier| earlier.text == quote.text) {
                // The pieces of one token are one quote.
                Some(earlier) if is_piece => {
                    earlier.readings.extend(quote.readings);
                    earlier.readings.sort_by(|a, b| a.item.cmp(&b.item).then(b.weight.total_cmp(&a.weight)));
                    earlier.readings.dedup_by_key(|reading| reading.item);
                }
                Some(_) => {}
                None => quotes.push(quote),
            }
            if exact.is_some() && !is_piece {
                unused = stretch.end;
            }
            at = stretch.end;
        }
        quotes
    }

    /// Whether `token` is written like a reference, but is neither a form nor a list of whole references.
    fn is_other_reference(&self, token: &[Part]) -> bool {
        let is_whole = |part: &Part| {
            let mut items = self.forms.get(part.unpadded()).into_iter().flatten();
            items.any(|&item| self.wholes[item] == part.unpadded())
        };
        token.iter().any(Part::is_number)
            && self.shapes.has_shape(token)
            && self.longest_form(token).is_none_or(|exact| exact.length < token.len())
            && !token.iter().all(is_whole)
    }

    /// Whether a form follows `before` in its token as the end of some other code: a short stretch of a long
    /// one, or a number under another prefix than its item's, as PF7201 is to SI7201.
    fn is_inside_other_code(&self, exact: &ExactForm, before: &[Part]) -> bool {
        let Some(last) = before.last() else { return false };
        let has_prefix = |&item: &usize| !is_number(&self.wholes[item]);
        let is_other_prefix = !last.is_number()
            && last.text.len() <= MAX_PREFIX
            && !WORDS_FOR_INVOICE.contains(&last.text.as_str())
            && is_number(exact.form)
            && exact.items.iter().all(has_prefix);
        is_other_prefix || (before.len() > 2 && !is_number(exact.form) && strength(exact.form) < MAX_STRENGTH)
    }

    /// Whether the last `length` of `parts` end a reference that is written with spaces, and has another
    /// number before them: `RE 2025 0042`.
    fn ends_other_reference(&self, parts: &[Part], length: usize) -> bool {
        let mut starts = parts.len().saturating_sub(self.most_parts)..parts.len() - length;
        starts.any(|start| {
            !parts[start].is_number()
                && parts[start..parts.len() - length].iter().any(Part::is_number)
                && self.shapes.has_shape(&parts[start..])
        })
    }

    /// The readings of a form, and the other parties' items that it names if it names none that `is_allowed`.
    fn exact_readings(
        &self,
        exact: &ExactForm,
        stretch: &[Part],
        is_piece: bool,
        is_allowed: impl Fn(usize) -> bool,
    ) -> (Vec<Reading>, Vec<usize>) {
        let strength = strength(exact.form);
        let text = unpadded(stretch);
        let (allowed, mut others): (Vec<usize>, Vec<usize>) =
            exact.items.iter().partition(|&&item| is_allowed(item));
        // SI448262 is that item, and not a piece of SI448262A.
        let has_whole = allowed.iter().any(|&item| self.wholes[item] == text);
        let mut readings = Vec::new();
        for &item in &allowed {
            if !is_piece && (!has_whole || self.wholes[item] == text) {
                // A short number without the end of the reference, 476 for 476-06, could as well be another.
                let is_cut = strength < LEAST_STRENGTH_OF_A_START && !self.wholes[item].ends_with(&text);
                let spelling = if is_cut { Spelling::CutShort } else { Spelling::Exact };
                readings.push(Reading { item, spelling, weight: strength.ln() });
            } else if strength * PIECE > 1.0 {
                readings.push(Reading {
                    item,
                    spelling: Spelling::Mistyped,
                    weight: (strength * PIECE).ln(),
                });
            }
        }
        if is_piece
            || !allowed.is_empty()
            || strength < CLEAR_STRENGTH
            || others.len() > MAX_REFERENCES_OF_A_FORM
        {
            others = Vec::new();
        }
        (readings, others)
    }

    /// Calls `add` with the items that the end of `stretch` nearly names, how, and how telling that is.
    fn near_readings(
        &self,
        parts: &[Part],
        stretch: Range<usize>,
        exact: Option<&ExactForm>,
        add: &mut dyn FnMut(&[usize], Spelling, f64),
    ) {
        for start in stretch.clone() {
            let text = joined(&parts[start..stretch.end]);
            // A slip is measured against the digits alone: the prefix is the same either way.
            let strength = strength(exact.map_or(&text, |exact| exact.form));
            self.for_each_slip(&text, |items, chance| add(items, Spelling::Mistyped, strength * chance));
            if stretch.end == parts.len() && text.len() > 2 {
                let completions = self.completions(&text);
                let rarity = self.wholes.len() as f64 / completions.len().max(1) as f64;
                add(&completions, Spelling::CutShort, rarity.min(strength * CUT_OFF));
            }
        }
        let last = &parts[stretch.end - 1].text;
        if let (None, Some(items)) = (exact, self.last_digits.get(last)) {
            add(items, Spelling::CutShort, strength(last) * LAST_DIGITS);
        }
    }

    /// The longest start of `parts` that is a form, as it stands or with the zeros of its numbers miscounted.
    fn longest_form(&self, parts: &[Part]) -> Option<ExactForm<'_>> {
        let mut longest = None;
        let mut head = String::new();
        for (length, part) in (1..).zip(parts.iter().take(self.most_parts)) {
            let mut found = self.forms.get_key_value(&(head.clone() + &part.text));
            // Digits that follow other digits could be read in too many ways without their zeros.
            if found.is_none() && !head.ends_with(|last: char| last.is_ascii_digit()) {
                found = self.forms.get_key_value(&(head.clone() + part.unpadded()));
            } else if found.is_none() && part.joint < Joint::Space {
                found = self.forms.get_key_value(&unpadded(&parts[..length]));
            }
            if let Some((form, items)) = found {
                longest = Some(ExactForm { form, items, length });
            }
            head.push_str(&part.text);
        }
        longest
    }

    /// The first of the last parts that together are the start of a longer form, or else the number of parts.
    fn start_of_cut_form(&self, parts: &[Part]) -> usize {
        let mut starts = parts.len().saturating_sub(self.most_parts)..parts.len();
        let is_cut = |&start: &usize| {
            let text = joined(&parts[start..]);
            let is_whole = self.forms.get(&text).is_some_and(|items| {
                items.iter().any(|&item| self.wholes[item] == unpadded(&parts[start..]))
            });
            parts[start].joint > Joint::Glued && !is_whole && self.longer_forms(&text).next().is_some()
        };
        starts.find(is_cut).unwrap_or(parts.len())
    }

    fn longer_forms<'a>(&'a self, start: &'a str) -> impl Iterator<Item = &'a String> {
        let first = self.sorted_forms.partition_point(|form| form.as_str() <= start);
        self.sorted_forms[first..].iter().take_while(move |form| form.starts_with(start))
    }

    fn completions(&self, start: &str) -> Vec<usize> {
        let longer = self.longer_forms(start).flat_map(|form| &self.forms[form]);
        let items: Vec<usize> = longer.take(MAX_COMPLETIONS + 1).copied().collect();
        if items.len() > MAX_COMPLETIONS { Vec::new() } else { items }
    }

    /// Calls `each` for every form that one slip turns into `typed`, with the chance of that slip.
    fn for_each_slip(&self, typed: &str, mut each: impl FnMut(&[usize], f64)) {
        if !typed.is_ascii() || !(3..=MAX_MISTYPED_LENGTH).contains(&typed.len()) {
            return;
        }
        let mut form = String::new();
        let mut look_up = |head: &str, middle: &[u8], tail: &str, chance| {
            if self.has_length.get(head.len() + middle.len() + tail.len()) == Some(&true) {
                form.clear();
                form.push_str(head);
                form.extend(middle.iter().map(|&byte| char::from(byte)));
                form.push_str(tail);
                if let Some(items) = self.forms.get(&form)
                    && form != typed
                {
                    each(items, chance);
                }
            }
        };
        let bytes = typed.as_bytes();
        for at in 0..=bytes.len() {
            let head = &typed[..at];
            (b'0'..=b'9').for_each(|digit| look_up(head, &[digit], &typed[at..], SLIP));
            if at < bytes.len() {
                look_up(head, &[], &typed[at + 1..], SLIP);
                let others = if bytes[at].is_ascii_digit() { b'0'..=b'9' } else { b'A'..=b'Z' };
                // The letters O and I pass for digits.
                others.chain(*b"01").for_each(|other| look_up(head, &[other], &typed[at + 1..], SLIP));
            }
            if at + 1 < bytes.len() {
                look_up(head, &[bytes[at + 1], bytes[at]], &typed[at + 2..], SWAP);
            }
        }
    }
}

fn joined(parts: &[Part]) -> String {
    parts.iter().map(|part| &*part.text).collect()
}

fn unpadded(parts: &[Part]) -> String {
    parts.iter().map(Part::unpadded).collect()
}

/// The parts for a person to read.
fn spelled(parts: &[Part]) -> String {
    let mut text = parts[0].text.clone();
    for part in &parts[1..] {
        text.extend(part.separator);
        text.push_str(&part.text);
    }
    text
}

/// One over the chance that unrelated text has this form. A number of one or two digits may be anything, such
/// as a day, and so may a short word.
fn strength(form: &str) -> f64 {
    let digits = form.bytes().filter(u8::is_ascii_digit).count() as i32;
    let letters = form.chars().count() as i32 - digits;
    let strength = match (digits, letters) {
        (0, _) => 3f64.powi(letters - 2),
        (_, 0) => 10f64.powi(digits) / 3.0,
        _ => 10f64.powi(digits) * 30f64.powi(letters.min(3)),
    };
    strength.min(MAX_STRENGTH)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_are_found_in_the_forms_that_people_write() {
        let references = ["RE-2026-0417", "INV-58213", "00932/26", "F7K2Q9", "INV-77140"];
        let index = References::new(&references);
        for (text, item, spelling) in [
            ("Zahlung re 2026/0417, danke", 0, Spelling::Exact),
            ("RE20260417", 0, Spelling::Exact),
            ("Rechnung 417", 0, Spelling::Exact),
            ("inv58213", 1, Spelling::Exact),
            ("0000058213", 1, Spelling::Exact),
            ("RE-2026-000417", 0, Spelling::Exact),
            ("INV-058213", 1, Spelling::Exact),
            ("RE-2025-0417", 0, Spelling::Mistyped),
            ("fattura 00932", 2, Spelling::Exact),
            ("fattura 932", 2, Spelling::CutShort),
            ("order f7k2q9 paid", 3, Spelling::Exact),
            ("INV-52813 thanks", 1, Spelling::Mistyped),
            ("INV 58218 thanks", 1, Spelling::Mistyped),
            ("payment INV-771", 4, Spelling::CutShort),
            ("ending 7140 paid", 4, Spelling::CutShort),
        ] {
            let quotes = index.quotes(text, |_| true);
            let found: Vec<_> =
                quotes.iter().filter_map(|it| it.reading_in(&[item])).map(|it| it.spelling).collect();
            assert_eq!(found, [spelling], "{text}");
        }
        assert!(index.quotes("ACH CREDIT REF 6604591", |_| true).iter().all(|it| it.readings.is_empty()));
    }
}
