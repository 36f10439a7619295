//! What the words in a header or a label mean, and finding a column or a sheet by its name.

use std::sync::OnceLock;

use ksum::Message;
use ksum::internal::{ListStyle, MessageKind, listed, quoted};

use crate::amount::{Unit, fold, has_digit, is_amount, is_digits};
use crate::date::WrittenDate;
use crate::error::Result;

/// Words of like meaning, in lower case, with spaces between them. One that ends in `*` also stands for
/// the longer words that start with it.
pub(crate) struct Vocabulary {
    words: &'static str,
    /// Made on first use, since every word of a large file is looked up.
    index: OnceLock<VocabularyIndex>,
}

struct VocabularyIndex {
    /// Sorted, each after its length, which is quicker to compare.
    whole_words: Vec<(usize, &'static str)>,
    prefixes: Vec<&'static str>,
}

/// The amount itself.
pub(crate) static AMOUNT: Vocabulary = Vocabulary::new(
    "amount amounts amt value values total sum betrag umsatz wert summe montant valeur importe monto valor \
     importo bedrag belopp beløb beløp kwota částka summa összeg tutar сумма 金額 金额 금액 suma sumă määrä \
     iznos znesek objem сума ποσό tutarı jumlah סכום المبلغ مبلغ",
);
/// Might be wanted in place of the amount, so neither is plainly the one.
pub(crate) static RIVAL: Vocabulary = Vocabulary::new(
    "net gross subtotal debit debits credit credits withdrawal withdrawals deposit deposits paid due \
     outstanding netto brutto soll haben débit crédit",
);
/// Makes `amount` mean only a part of it.
pub(crate) static PART: Vocabulary = Vocabulary::new(
    "tax vat gst fee fees discount unit mwst steuer tva iva btw qty quantity count units hours",
);
pub(crate) static BALANCE: Vocabulary = Vocabulary::new(
    "balance bal running cumulative saldo solde kontostand остаток 残高 余额 餘額 잔액 zůstatek zostatok egyenleg bakiye bakiyesi \
     likutis atlikums jääk stanje залишок баланс сальдо υπόλοιπο יתרה الرصيد رصيد",
);
/// Heads what is left to pay of each amount, alone or before a word for balance.
pub(crate) static REMAINDER: Vocabulary = Vocabulary::new(
    "open left still remaining remainder outstanding unpaid unapplied due owed owing residual offen offener rest restant \
     reste pendiente restante aberto residuo aperto openstaand resterend utestående pozostało",
);
/// Says that an amount or a currency is not the account's own.
pub(crate) static FOREIGN: Vocabulary = Vocabulary::new(
    "original* orig foreign local source target instructed fx fremd* ursprung* origine originale oorspronkelijk*",
);
pub(crate) static DATE: Vocabulary = Vocabulary::new(
    "date datum fecha year month day timestamp posted buchungstag valuta dato tarih päivä pvm dátum 날짜 일자 дата 日付 日期",
);
pub(crate) static IDENTIFIER: Vocabulary = Vocabulary::new(
    "id no nr num # ref reference code zip postcode phone account acct invoice inv order check cheque index \
     row line solution sku customer konto beleg rechnung nummer blz iban",
);
/// Heads a column of text.
pub(crate) static TEXT: Vocabulary = Vocabulary::new(
    "name item description details memo payee vendor product category label note notes type status",
);
/// Heads some other column of numbers.
static MEASURE: Vocabulary =
    Vocabulary::new("number numbers price cost weight quantity qty count size score");
pub(crate) static CURRENCY: Vocabulary =
    Vocabulary::new("currency ccy curr währung waehrung devise moneda divisa moeda munt valuta waluta");
/// Stands where a number is missing.
static PLACEHOLDER: Vocabulary = Vocabulary::new(
    "n/a na n.a. nan inf infinity ∞ null none nil tbd true false error unknown missing pending ?",
);

impl Vocabulary {
    pub(crate) const fn new(words: &'static str) -> Self {
        Vocabulary { words, index: OnceLock::new() }
    }

    pub(crate) fn has(&self, word: &str) -> bool {
        let index = self.index.get_or_init(|| {
            let mut whole_words: Vec<_> = self.words().map(|known| (known.len(), known)).collect();
            whole_words.sort_unstable();
            let prefixes = self.words().filter_map(|known| known.strip_suffix('*')).collect();
            VocabularyIndex { whole_words, prefixes }
        });
        index.whole_words.binary_search(&(word.len(), word)).is_ok()
            || index.prefixes.iter().any(|prefix| word.starts_with(prefix))
    }

    pub(crate) fn words(&self) -> impl Iterator<Item = &'static str> {
        self.words.split(' ')
    }

    pub(crate) fn has_any(&self, words: &[String]) -> bool {
        words.iter().any(|word| self.has(word))
    }
}

/// Words that some languages join to the word before them.
const COMPOUND_TAILS: &str = "betrag bedrag belopp beløb beløp nummer saldo datum kontostand egyenleg währung \
    waehrung 金额 金額 금액 余额 餘額 残高 잔액 日期 日付 일자 合计 合計 繰越";

/// The words of `Invoice_No.`, `netAmount` or `Rechnungsbetrag`, in lower case. Every heading and every label
/// is split by this function.
pub(crate) fn words(text: &str) -> Vec<String> {
    let mut words = Vec::<String>::new();
    let mut previous = ' ';
    for character in text.chars().map(fold) {
        if character.is_alphanumeric() || character == '#' {
            let starts_word = !previous.is_alphanumeric()
                || character == '#'
                || (previous.is_lowercase() && character.is_uppercase());
            match words.last_mut() {
                Some(word) if !starts_word => word.extend(character.to_lowercase()),
                _ => words.push(character.to_lowercase().collect()),
            }
        }
        previous = character;
    }
    let mut split = Vec::with_capacity(words.len());
    for mut word in words {
        let tail = COMPOUND_TAILS.split(' ').find(|tail| word.len() > tail.len() && word.ends_with(tail));
        let tail = tail.map(|tail| word.split_off(word.len() - tail.len()));
        split.push(word);
        split.extend(tail);
    }
    split
}

/// How much a text is like a heading: 2 for a usual name of a column, 1 for a text that has one in it,
/// or else 0.
pub(crate) fn familiarity(text: &str) -> usize {
    let words = words(text);
    let known = [&AMOUNT, &RIVAL, &BALANCE, &DATE, &IDENTIFIER, &TEXT, &MEASURE]
        .iter()
        .any(|list| list.has_any(&words));
    if known { 1 + usize::from(words.len() == 1) } else { 0 }
}

/// `n/a`, `-inf` or `#DIV/0!`.
pub(crate) fn is_placeholder(text: &str) -> bool {
    let lower = text.to_lowercase();
    let is_error =
        lower.starts_with('#') && (lower.ends_with(['!', '?']) || lower == "#n/a" || lower.starts_with("##"));
    is_error || PLACEHOLDER.has(lower.trim_start_matches(['-', '+']))
}

/// Whether a text could head a column: it is no number, no date and no damaged or missing number.
pub(crate) fn is_label(text: &str) -> bool {
    if is_placeholder(text) || is_amount(text) || is_date(text) {
        return false;
    }
    let starts_with_digit = text.chars().find(|first| first.is_alphanumeric()).is_some_and(char::is_numeric);
    let is_word = |word: &str| {
        word.chars().count() > 2 && word.chars().all(char::is_alphabetic) && Unit::parse(word).is_none()
    };
    if starts_with_digit {
        text.split([' ', '_']).any(is_word)
    } else if let Some(rest) = text.strip_prefix('=') {
        // `=Amount` is a name, and `=B2*2` is a formula that was saved in place of its value.
        rest.contains(char::is_alphabetic) && rest.chars().all(|it| it.is_alphabetic() || " _".contains(it))
    } else {
        !text.trim_matches(['-', '–', '—']).is_empty()
    }
}

/// `2024-01-31`, `31.01.24 12:00`, `31 Jan 2024` or `Jan 31`.
pub(crate) fn is_date(text: &str) -> bool {
    static MONTHS: Vocabulary = Vocabulary::new(
        "jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july august \
         september october november december",
    );
    /// A longer text that starts with a date is a description.
    const MAX_BYTES: usize = 40;
    if text.len() > MAX_BYTES || !has_digit(text) || is_amount(text) {
        return false;
    }
    if WrittenDate::parse(text).is_some() {
        return true;
    }
    let day = text.split([' ', 'T']).next().unwrap_or("");
    let names_month = |parts: &[String]| {
        MONTHS.has_any(parts) && parts.iter().all(|part| is_digits(part) || MONTHS.has(part))
    };
    day.split(['/', '-', '.']).filter(|part| is_digits(part)).count() == 3 || names_month(&words(text))
}

/// Whether two names differ only in letter case, spaces and punctuation.
pub(crate) fn same_name(first: &str, second: &str) -> bool {
    let key = |name: &str| words(name.strip_prefix('#').unwrap_or(name)).concat();
    first.trim() == second.trim()
        || (!is_amount(first) && key(first) == key(second) && !key(first).is_empty())
}

/// The position that `wanted` gives, as one of `names` or as a number from 1 up to `count`.
/// `kind` is `column` or `sheet`.
pub(crate) fn find_by_name(kind: &str, wanted: &str, names: &[(usize, &str)], count: usize) -> Result<usize> {
    let tests: [&dyn Fn(&str) -> bool; 4] = [
        &|name| name == wanted.trim(),
        &|name| name.to_lowercase() == wanted.trim().to_lowercase(),
        &|name| same_name(name, wanted),
        // `Amount (EUR)`
        &|name| name.split_once(['(', '[']).is_some_and(|(stem, _)| same_name(stem, wanted)),
    ];
    let matching = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        names.iter().filter(|(_, name)| test(name)).map(|&(position, _)| position).collect()
    };
    let named = tests.into_iter().map(matching).find(|found| !found.is_empty()).unwrap_or_default();
    let numbered = wanted.trim().parse::<usize>().ok().filter(|number| (1..=count).contains(number));
    let shown = quoted(wanted);
    let cause = match (&named[..], numbered) {
        ([], Some(number)) => return Ok(number - 1),
        (&[position], _) if numbered.is_none_or(|number| number == position + 1) => return Ok(position),
        ([position], _) => format!(
            "{shown} is ambiguous: it is the name of {kind} {}, and the number of another {kind}",
            position + 1
        ),
        ([], None) if names.is_empty() => {
            format!("there is no {kind} {shown}; with no header, give a number from 1 to {count}")
        }
        ([], None) => {
            let known = listed(
                names.iter().map(|(position, name)| format!("{} {}", position + 1, quoted(name))),
                ListStyle::Short,
            );
            format!("there is no {kind} {shown}; the {kind}s are {known}")
        }
        _ => format!(
            "{kind}s {} are all called {shown}; give the number",
            listed(named.iter().map(|at| at + 1), ListStyle::Short)
        ),
    };
    let kind = if kind == "sheet" { MessageKind::UnknownSheet } else { MessageKind::UnknownColumn };
    Err(Message::of(kind, cause).with_candidates(names.iter().map(|&(_, name)| name)).into())
}
