//! Bytes to text, in whatever encoding they were saved.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{EUC_KR, Encoding, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

use ksum::internal::MessageKind;

use crate::error::{ReadError, Result};

/// How much of a file's start tells its encoding, and whether it is text at all.
pub(crate) const SNIFFED_BYTES: usize = 4096;

/// The text, with `\n` for every line ending.
pub(crate) fn decode(bytes: Vec<u8>) -> Result<String> {
    let text = match marked_encoding(&bytes)? {
        Some(encoding) => encoding.decode_with_bom_removal(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|invalid| decode_code_page(invalid.as_bytes())),
    };
    check_is_plain_text(&text[..text.floor_char_boundary(SNIFFED_BYTES)])?;
    Ok(with_newlines(text))
}

fn with_newlines(text: String) -> String {
    const UNICODE_ENDINGS: [char; 2] = ['\u{85}', '\u{2028}'];
    if memchr::memchr(b'\r', text.as_bytes()).is_some() {
        // In place, since a second copy of a large file costs more than the rest of the decoding.
        let mut bytes = text.into_bytes();
        let mut read = 0;
        let mut written = 0;
        while read < bytes.len() {
            let end = memchr::memchr(b'\r', &bytes[read..]).map_or(bytes.len(), |offset| read + offset);
            bytes.copy_within(read..end, written);
            written += end - read;
            read = end + 1;
            if end < bytes.len() && bytes.get(read) != Some(&b'\n') {
                bytes[written] = b'\n';
                written += 1;
            }
        }
        bytes.truncate(written);
        String::from_utf8(bytes).expect("only ASCII bytes were changed")
    } else if text.trim_end().contains('\n') {
        // Where lines end in the usual way, these characters are only line breaks inside a cell.
        text
    } else {
        text.replace(UNICODE_ENDINGS, "\n")
    }
}

/// The encoding that a byte-order mark gives, or that the zero bytes of UTF-16 betray.
pub(crate) fn marked_encoding(bytes: &[u8]) -> Result<Option<&'static Encoding>> {
    if bytes.starts_with(&[0xff, 0xfe, 0, 0]) || bytes.starts_with(&[0, 0, 0xfe, 0xff]) {
        return Err(ReadError::new("it is in UTF-32; save it as UTF-8"));
    }
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return Ok(Some(encoding));
    }
    let (pairs, _) = bytes[..bytes.len().min(SNIFFED_BYTES)].as_chunks::<2>();
    let mostly_zero = |side: usize| {
        3 * pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() > pairs.len()
    };
    Ok([(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(side, _)| mostly_zero(side))
        .map(|(_, found)| found))
}

fn decode_code_page(bytes: &[u8]) -> String {
    let encoding = code_page(bytes);
    let text = encoding.decode_without_bom_handling(bytes).0;
    // These two show the backslash's byte as their currency's sign.
    if encoding == SHIFT_JIS {
        text.replace('\\', "¥")
    } else if encoding == EUC_KR {
        text.replace('\\', "₩")
    } else {
        text.into_owned()
    }
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    /// The detector is slow, and needs no more. It is a guess.
    const GUESSED_LINES: usize = 2000;
    // The detector goes by words. Where there are none, or `£` stands before a digit, it guesses badly.
    let is_symbol = |byte: &u8| matches!(byte, 0x80 | 0x92 | 0x96 | 0x97 | 0xa0 | 0xa3 | 0xa5);
    let is_pounds = |three: &[u8]| three[0].is_ascii() && three[1] == 0xa3 && three[2].is_ascii_digit();
    if bytes.iter().all(|byte| byte.is_ascii() || is_symbol(byte)) || bytes.windows(3).any(is_pounds) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    for line in lines.take(GUESSED_LINES) {
        detector.feed(&line[..line.len().min(SNIFFED_BYTES)], false);
    }
    detector.guess(None, Utf8Detection::Deny)
}

fn check_is_plain_text(start: &str) -> Result<()> {
    // Text has few control codes: here, at most one byte in 50.
    let is_code = |byte: &u8| matches!(byte, 1..=8 | 0x0e..=0x19);
    if 50 * start.bytes().filter(is_code).count() > start.len()
        || (start.len() > 8 && start.starts_with("\0\0"))
    {
        return Err(ReadError::new("it is not text, a workbook (xlsx, xls, ods) or a NumPy array (npy)"));
    }
    match advice_on_other_format(start) {
        Some(advice) => Err(ReadError::new(advice).of_kind(MessageKind::UnsupportedFormat)),
        None => Ok(()),
    }
}

/// What to tell the user if the text is in a known format that is no table.
fn advice_on_other_format(start: &str) -> Option<&'static str> {
    let opening = start.split_whitespace().take(8).collect::<String>().to_ascii_lowercase();
    let starts = |marks: &[&str]| marks.iter().any(|mark| opening.starts_with(mark));
    let has_lines =
        |tags: &[&str]| tags.iter().all(|tag| start.split(['\n', '\r']).any(|line| line.starts_with(tag)));
    let ends_lines_with_slash = || start.lines().take(2).all(|line| line.trim_end().ends_with('/'));
    if starts(&["ofxheader", "<ofx>", "!type:", "!account"]) {
        Some("it is an OFX or QIF statement; export it as CSV or xlsx")
    } else if starts(&["<?xml", "<!doctype", "<!--", "<html", "<table", "<meta", "<head"]) || is_markup(start)
    {
        Some("it is an HTML or XML page; open it in a spreadsheet and save it as xlsx or CSV")
    } else if has_lines(&[":20:", ":25:"]) || (starts(&["{1:"]) && start.contains("{4:")) {
        Some("it is a SWIFT MT940 or MT942 statement; export it as CSV or xlsx")
    } else if starts(&["01,"]) && has_lines(&["02,", "03,"]) && ends_lines_with_slash() {
        Some("it is a BAI2 statement; export it as CSV or xlsx")
    } else if starts(&["[{\"", "{\""]) && opening.contains("\":") {
        Some("it holds JSON objects; save them as CSV, or as one array of numbers")
    } else {
        None
    }
}

/// XML needs no declaration. But a table's header may be `<DATE>,<CLOSE>`, so one tag is not enough.
fn is_markup(start: &str) -> bool {
    let Some((first_tag, _)) = start.trim_start().strip_prefix('<').and_then(|rest| rest.split_once('>'))
    else {
        return false;
    };
    let lines = start.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    // A table's first heading may hold markup, but then a separator follows it.
    if let Some((_, rest)) = lines.clone().next().and_then(|line| line.rsplit_once('>'))
        && rest.starts_with([',', ';', '\t', '|'])
    {
        return false;
    }
    let has_only_tags = lines.take(2).all(|line| line.starts_with('<'));
    first_tag.contains("xmlns") || (has_only_tags && (start.contains("</") || start.contains("/>")))
}
