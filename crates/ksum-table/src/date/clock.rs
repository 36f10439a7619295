//! The time of day and the time zone that may stand beside a date.

/// What may stand between the hour and the minute.
const HOUR_MARKS: [char; 6] = [':', '.', 'h', '時', '时', '시'];
/// No zone is further from UTC.
const MAX_OFFSET_HOURS: u32 = 14;

/// A time as it is written, before `am` or `pm` is applied.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    hour: u32,
    minute: u32,
    second: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum HalfOfDay {
    Am,
    Pm,
}

/// The digits at the start of a text, and the rest.
pub(super) fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// The number that the text starts with, if it has exactly two digits.
fn take_two_digits(text: &str) -> Option<(u32, &str)> {
    let (digits, rest) = split_digits(text);
    if digits.len() == 2 { Some((digits.parse().ok()?, rest)) } else { None }
}

impl Clock {
    /// Takes `14:30`, `2.30.15.000`, `14h30` or `14時30分` from the start of a text, and gives the rest.
    pub(super) fn take(text: &str) -> Option<(Clock, &str)> {
        let (hour, rest) = split_digits(text);
        let mark = rest.chars().next().filter(|mark| HOUR_MARKS.contains(mark))?;
        let mut rest = &rest[mark.len_utf8()..];
        if !mark.is_ascii() {
            rest = rest.trim_start();
        }
        let (minute, mut rest) = take_two_digits(rest)?;
        let mut second = 0;
        if let Some(taken) = rest.strip_prefix([mark, '分']).and_then(take_two_digits) {
            (second, rest) = taken;
            // SQL Server puts a colon before the thousandths.
            if let Some(fraction) = rest.strip_prefix(['.', ',', ':']) {
                rest = split_digits(fraction).1;
            }
        }
        if hour.len() > 2 {
            return None;
        }
        Some((Clock { hour: hour.parse().ok()?, minute, second }, rest))
    }

    /// From `14`, `1430` or `143000`, and perhaps the thousandths of a second after that.
    pub(super) fn packed(digits: &str) -> Option<Clock> {
        let part = |at: usize| digits.get(at..at + 2).map_or(Some(0), |two| two.parse().ok());
        match digits.len() {
            1 => Some(Clock { hour: digits.parse().ok()?, minute: 0, second: 0 }),
            2 | 4 | 6 | 9 => Some(Clock { hour: part(0)?, minute: part(2)?, second: part(4)? }),
            _ => None,
        }
    }

    /// The seconds since midnight, if there is such a time. `24:00` and a leap second stay in their day.
    pub(super) fn seconds(self, half: Option<HalfOfDay>) -> Option<u32> {
        const LAST_SECOND: u32 = 86_399;
        let hour = match (half, self.hour) {
            (Some(HalfOfDay::Am), 12) => 0,
            (Some(HalfOfDay::Pm), ..12) => self.hour + 12,
            _ => self.hour,
        };
        match (hour, self.minute, self.second) {
            (24, 0, 0) => Some(LAST_SECOND),
            (..24, ..60, ..=60) => Some(hour * 3600 + self.minute * 60 + self.second.min(59)),
            _ => None,
        }
    }
}

impl HalfOfDay {
    /// Takes `PM`, `p.m.`, `p. m.` or `下午` from the start of a text, and gives the rest.
    pub(super) fn take(text: &str) -> Option<(HalfOfDay, &str)> {
        const WORDS: [(&str, &str); 4] =
            [("上午", "下午"), ("午前", "午後"), ("오전", "오후"), ("π.μ.", "μ.μ.")];
        for (am, pm) in WORDS {
            for (word, half) in [(am, HalfOfDay::Am), (pm, HalfOfDay::Pm)] {
                if let Some(rest) = text.strip_prefix(word) {
                    return Some((half, rest));
                }
            }
        }
        let half = match text.as_bytes().first()?.to_ascii_lowercase() {
            b'a' => HalfOfDay::Am,
            b'p' => HalfOfDay::Pm,
            _ => return None,
        };
        let rest = text[1..].strip_prefix('.').map_or(&text[1..], str::trim_start);
        // `2:30p` leaves out the m.
        let rest = if rest.is_empty() { rest } else { rest.strip_prefix(['m', 'M'])? };
        if rest.starts_with(char::is_alphabetic) { None } else { Some((half, rest)) }
    }
}

/// Skips an offset from UTC such as `+02:00`, `-0500` or `+02`, and gives the rest.
pub(super) fn skip_offset(text: &str) -> Option<&str> {
    let (digits, rest) = split_digits(text.strip_prefix(['+', '-'])?);
    let (hours, minutes, rest) = match (digits.len(), rest.strip_prefix(':')) {
        (1 | 2, Some(after)) => {
            let (minutes, rest) = take_two_digits(after)?;
            (digits, minutes, rest)
        }
        (1 | 2, None) => (digits, 0, rest),
        (4, _) => (&digits[..2], digits[2..].parse().ok()?, rest),
        _ => return None,
    };
    let is_zone = hours.parse::<u32>().ok()? <= MAX_OFFSET_HOURS && matches!(minutes, 0 | 30 | 45);
    if is_zone && (rest.is_empty() || rest.starts_with(' ')) { Some(rest) } else { None }
}
