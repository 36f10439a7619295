//! Text as banks and clerks mangle it, reduced to what survives: letters and digits, without case or accents.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The runs of letters and the runs of digits in `text`, in upper case.
pub(crate) fn words(text: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut run = None;
    for letter in text.nfkd().filter(|&letter| !is_combining_mark(letter)).flat_map(char::to_uppercase) {
        let kind = letter.is_alphanumeric().then_some(letter.is_ascii_digit());
        if kind.is_some() && kind != run {
            words.push(String::new());
        }
        run = kind;
        if let (Some(word), Some(_)) = (words.last_mut(), kind) {
            // Unicode does not take these apart.
            match letter {
                'Æ' => word.push_str("AE"),
                'Œ' => word.push_str("OE"),
                'Ø' => word.push('O'),
                'Ł' => word.push('L'),
                'Đ' | 'Ð' => word.push('D'),
                other => word.push(other),
            }
        }
    }
    words
}

/// `text` with umlauts and their like written as two letters, as in MUELLER.
pub(crate) fn with_digraphs(text: &str) -> String {
    let upper: String = text.nfc().flat_map(char::to_uppercase).collect();
    let digraphs = [('Ä', "AE"), ('Ö', "OE"), ('Ü', "UE"), ('Ø', "OE"), ('Å', "AA")];
    digraphs.iter().fold(upper, |text, (letter, digraph)| text.replace(*letter, digraph))
}

pub(crate) fn is_number(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_digit())
}

/// The numbers in a reference, in a form that sorts by their values.
pub(crate) fn serial(reference: &str) -> Vec<(usize, String)> {
    let numbers = words(reference).into_iter().filter(|word| is_number(word));
    numbers.map(|word| word.trim_start_matches('0').to_owned()).map(|digits| (digits.len(), digits)).collect()
}
