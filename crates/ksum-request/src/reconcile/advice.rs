//! Notes that name what keeps rows from matching, and the option that would help.

use std::collections::{BTreeMap, BTreeSet};

use ksum::internal::{ListStyle, MessageKind, counted, listed, quoted, rows_in_words};
use ksum::{Message, Number, Setting, Sign};
use ksum_reconcile::{Hint, Reconciliation};

use super::pair::{ITEMS, PAYMENTS};
use super::records::TableRecords;
use super::request::ReconcileRequest;

/// Two rows of equal amount are *close* if their dates are at most this many days apart: a week.
const CLOSE_DAYS: i32 = 7;
/// At most this many repeated invoice numbers get a note of their own.
const MAX_REPEATED: usize = 5;

/// A finished reconciliation of two tables.
pub(super) struct Outcome<'a> {
    pub(super) request: &'a ReconcileRequest,
    pub(super) tables: [&'a TableRecords<'a>; 2],
    pub(super) result: &'a Reconciliation,
    /// Whether an option has set the signs against what the data says.
    pub(super) are_signs_forced: bool,
}

impl Outcome<'_> {
    pub(super) fn advice(&self) -> Vec<Message> {
        let mut notes = Vec::from_iter(self.on_names());
        if self.result.stop.is_some() {
            return notes;
        }
        let looks_like_books = !self.request.books && self.looks_like_books();
        if looks_like_books {
            let text = "these files look like two records of the same transactions, such as a bank statement and \
                        a cash book, and not like payments and open items";
            notes.push(advice(text).with_remedy("compare them with", Setting::on("books")));
        }
        if self.has_few_matches() {
            notes.extend(self.on_signs());
            if !looks_like_books {
                notes.extend(self.on_order_of_files());
                notes.extend(self.on_dates());
            }
        }
        notes.extend(self.on_deductions());
        notes.extend(self.on_parts());
        notes.extend(self.on_repeated_items());
        notes
    }

    /// Whether half of the payments or more are unmatched.
    fn has_few_matches(&self) -> bool {
        2 * self.result.unmatched_payments.len() >= self.tables[PAYMENTS].len().max(1)
    }

    /// A note on some rows of one table, given by their positions.
    fn about(&self, kind: MessageKind, side: usize, positions: &[usize], text: &str) -> Message {
        let table = self.tables[side].table;
        let rows: Vec<u64> = positions.iter().map(|&position| table.rows()[position]).collect();
        Message::of(kind, format_args!("{}, {}: {text}", table.name(), rows_in_words(&rows))).with_rows(rows)
    }

    fn on_names(&self) -> Option<Message> {
        let payers = &self.result.unknown_payers;
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for &payment in payers {
            *counts.entry(self.tables[PAYMENTS].parties[payment].trim()).or_default() += 1;
        }
        let mut names = Vec::from_iter(counts);
        names.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let subject = match names.len() {
            0 => return None,
            1 => "this name",
            _ => "these names",
        };
        let names = listed(names.iter().map(|(name, _)| quoted(name)), ListStyle::Prose);
        let text = format!("no item has {subject}, so only quoted references were tried: {names}");
        let note = self.about(MessageKind::UnknownPayer, PAYMENTS, payers, &text);
        if 2 * payers.len() >= self.tables[PAYMENTS].len() {
            return Some(note.with_remedy("do without names with", Setting::to("by", "none")));
        }
        Some(note)
    }

    fn on_signs(&self) -> Option<Message> {
        if !self.are_signs_forced {
            return None;
        }
        Some(if self.request.reverse == Some(true) {
            advice("the two files seem to have the same signs")
                .with_remedy("try without", Setting::on("reverse"))
        } else {
            advice("the two files seem to have opposite signs")
                .with_remedy("reverse one with", Setting::on("reverse"))
        })
    }

    /// Items come before their payments, and an export of open items has a number for each.
    fn on_order_of_files(&self) -> Option<Message> {
        let [first, second] = self.tables.map(|table| table.median_day());
        if self.request.books || first? >= second? {
            return None;
        }
        let [first, second] = self.tables.map(|table| table.table.name());
        Some(advice(&format!(
            "most rows of {first} are dated before those of {second}, so the files may be swapped: the payments \
             come first, and the open items second"
        )))
    }

    fn on_dates(&self) -> Option<Message> {
        let unmatched = &self.result.unmatched_payments;
        let mut payments = self.result.hints.iter().find_map(|hint| match hint {
            Hint::Dates { payments } => Some(payments.clone()),
            _ => None,
        });
        if self.request.books && self.request.days.is_some() {
            let amounts = &self.tables[ITEMS].amounts;
            let open: BTreeSet<&Number> = self.result.open_items.iter().map(|&item| &amounts[item]).collect();
            let has_equal = |payment: &usize| open.contains(&self.tables[PAYMENTS].amounts[*payment]);
            payments = Some(unmatched.iter().copied().filter(has_equal).collect());
        }
        // A few equal amounts may be luck.
        let payments = payments.filter(|payments| 10 * payments.len() >= unmatched.len())?;
        Some(if self.request.days.is_some() {
            self.about(
                MessageKind::Advice,
                PAYMENTS,
                &payments,
                "an open item has the same amount, but the dates rule it out",
            )
            .with_remedy("allow more with", Setting::named("days"))
        } else {
            self.about(
                MessageKind::Advice,
                PAYMENTS,
                &payments,
                "an open item has the same amount, but a later date",
            )
            .with_remedy("allow payments before their items with", Setting::to("days", "-365..365"))
            .with_remedy("check the order of day and month with", Setting::named("dates"))
        })
    }

    fn on_deductions(&self) -> Vec<Message> {
        let mut fees = (Vec::new(), BTreeSet::new());
        let mut discounts = (Vec::new(), BTreeSet::new());
        for hint in &self.result.hints {
            let (kind, value, payments) = match hint {
                Hint::Fee { fee, payments } => (&mut fees, fee.to_string(), payments),
                Hint::Discount { percent, payments } => (&mut discounts, format!("{percent}%"), payments),
                _ => continue,
            };
            kind.0.push(value);
            kind.1.extend(payments.iter().copied());
        }
        let mut notes = Vec::new();
        for (option, given, (values, payments)) in
            [("fee", &self.request.fee, fees), ("discount", &self.request.discount, discounts)]
        {
            if !values.is_empty() {
                let text = format!(
                    "the payment is {} short of open items, which may be a {option}",
                    values.join(" or ")
                );
                let note = self.about(MessageKind::Advice, PAYMENTS, &Vec::from_iter(payments), &text);
                let all = [&given[..], &values].concat().join(",");
                notes.push(note.with_remedy("allow it with", Setting::to(option, all)));
            }
        }
        notes
    }

    fn on_parts(&self) -> Option<Message> {
        let mut all = Vec::new();
        let mut references = Vec::new();
        let mut most = 0;
        for hint in &self.result.hints {
            if let Hint::Split { payments, item } = hint {
                all.extend(payments);
                references.push(quoted(self.tables[ITEMS].references[*item].trim()));
                most = most.max(payments.len());
            }
        }
        if references.is_empty() {
            return None;
        }
        all.sort_unstable();
        let text =
            format!("payments that quote one item add up to it: {}", listed(references, ListStyle::Prose));
        let note = self.about(MessageKind::Advice, PAYMENTS, &all, &text);
        Some(note.with_remedy("allow an item to be paid in parts with", Setting::to("split", most)))
    }

    fn on_repeated_items(&self) -> Vec<Message> {
        let mut repeated = self.result.hints.iter().filter_map(|hint| match hint {
            Hint::RepeatedItem { items } => Some(items),
            _ => None,
        });
        let mut notes = Vec::new();
        for items in repeated.by_ref().take(MAX_REPEATED) {
            let reference = quoted(self.tables[ITEMS].references[items[0]].trim());
            let text = format!(
                "{reference} occurs {} with the same amount, so it may be posted twice, or listed once for each of \
                 its lines",
                if items.len() == 2 { "twice".into() } else { counted(items.len(), "time") }
            );
            notes.push(self.about(MessageKind::RepeatedItem, ITEMS, items, &text));
        }
        let mut others: Vec<usize> = repeated.flatten().copied().collect();
        others.sort_unstable();
        if !others.is_empty() {
            notes.push(self.about(
                MessageKind::RepeatedItem,
                ITEMS,
                &others,
                "more numbers occur again in this way",
            ));
        }
        notes
    }

    /// Whether half of the first file's rows have a close row of equal amount in the second, and a tenth of
    /// those do what payments do not: come before that row, or go the other way than most.
    fn looks_like_books(&self) -> bool {
        let [first, second] = self.tables;
        let mut days_of_amount: BTreeMap<&Number, BTreeSet<i32>> = BTreeMap::new();
        for (amount, day) in second.amounts.iter().zip(&second.days) {
            days_of_amount.entry(amount).or_default().extend(day);
        }
        let mut close = 0;
        let mut early = 0;
        let mut negative = 0;
        for (amount, day) in first.amounts.iter().zip(&first.days) {
            let (Some(days), &Some(day)) = (days_of_amount.get(amount), day) else { continue };
            let Some(&earliest) = days.range(day - CLOSE_DAYS..=day + CLOSE_DAYS).next() else { continue };
            close += 1;
            early += usize::from(earliest > day);
            negative += usize::from(amount.sign() == Sign::Negative);
        }
        let unusual = early.max(negative.min(close - negative));
        unusual > 0 && 2 * close >= first.len() && 10 * unusual >= close
    }
}

fn advice(text: &str) -> Message {
    Message::of(MessageKind::Advice, text)
}
