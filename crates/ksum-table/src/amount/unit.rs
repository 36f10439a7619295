//! Currencies and the percent sign.

use std::fmt;

use crate::options::DecimalMark;

/// What stands beside a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Percent,
    /// One of [`CODES`].
    Code([u8; 3]),
    /// A position in [`SYMBOLS`].
    Symbol(u8),
}

/// ISO 4217. Only these count, so that `INV1001` is no amount.
const CODES: &str = "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN \
    BWP BYN BZD CAD CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP \
    GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT \
    LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR \
    PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SYP SZL THB \
    TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XOF XPF YER ZAR ZMW ZWG";

/// Each symbol, with the currencies that it can stand for.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("$", "USD CAD AUD NZD SGD HKD MXN ARS CLP COP TWD BBD BMD BND BSD BZD FJD GYD JMD KYD LRD NAD SBD SRD TTD XCD"),
    ("€", "EUR"), ("£", "GBP EGP"), ("¥", "JPY CNY"),
    ("US$", "USD"), ("$US", "USD"), ("C$", "CAD"), ("CA$", "CAD"), ("A$", "AUD"), ("AU$", "AUD"),
    ("NZ$", "NZD"), ("S$", "SGD"), ("HK$", "HKD"), ("MX$", "MXN"), ("NT$", "TWD"), ("R$", "BRL"),
    ("₹", "INR"), ("Rs", "INR PKR LKR NPR"), ("₩", "KRW"), ("원", "KRW"), ("円", "JPY"), ("元", "CNY TWD"),
    ("RMB", "CNY"), ("₽", "RUB"), ("руб", "RUB BYN"), ("₴", "UAH"), ("грн", "UAH"), ("лв", "BGN"),
    ("₺", "TRY"), ("TL", "TRY"), ("₪", "ILS"), ("₫", "VND"), ("฿", "THB"), ("₱", "PHP"), ("₦", "NGN"),
    ("kr", "SEK NOK DKK ISK"), ("zł", "PLN"), ("Kč", "CZK"), ("Ft", "HUF"), ("lei", "RON MDL"),
    ("Fr", "CHF"), ("SFr", "CHF"), ("R", "ZAR"), ("RM", "MYR"), ("Rp", "IDR"), ("₿", "BTC"), ("BTC", "BTC"),
    ("usd", "USD"), ("eur", "EUR"), ("Euro", "EUR"), ("gbp", "GBP"), ("chf", "CHF"),
    ("US Dollar", "USD"), ("US-Dollar", "USD"), ("U.S. Dollar", "USD"), ("United States Dollar", "USD"),
    ("Canadian Dollar", "CAD"), ("Australian Dollar", "AUD"), ("New Zealand Dollar", "NZD"),
    ("Pound Sterling", "GBP"), ("British Pound", "GBP"), ("Swiss Franc", "CHF"), ("Japanese Yen", "JPY"),
    ("₸", "KZT"), ("₾", "GEL"), ("₼", "AZN"), ("֏", "AMD"), ("₡", "CRC"), ("₲", "PYG"), ("₵", "GHS"),
    ("GH₵", "GHS"), ("₭", "LAK"), ("₮", "MNT"), ("៛", "KHR"), ("৳", "BDT"), ("₨", "INR PKR LKR NPR"),
    ("đ", "VND"), ("KSh", "KES"), ("Nkr", "NOK"), ("Skr", "SEK"), ("Dkr", "DKK"), ("дин", "RSD"),
    ("р", "RUB BYN"), ("CN¥", "CNY"), ("JP¥", "JPY"), ("E£", "EGP"), ("RD$", "DOP"), ("U$S", "USD"),
    ("ש\"ח", "ILS"), ("ש״ח", "ILS"), ("﷼", "SAR IRR YER"), ("ريال", "SAR QAR IRR YER"),
    ("ر.س", "SAR"), ("ر.ق", "QAR"), ("ر.ع", "OMR"), ("ج.م", "EGP"), ("ل.ل", "LBP"),
    ("د.إ", "AED"), ("د.ا", "JOD"), ("د.أ", "JOD"), ("د.ك", "KWD"), ("د.ب", "BHD"),
    ("د.ت", "TND"), ("د.ع", "IQD"), ("د.ل", "LYD"), ("د.م", "MAD"), ("د.ج", "DZD"),
];

impl Unit {
    /// The unit that is the whole of `text`.
    pub(crate) fn parse(text: &str) -> Option<Unit> {
        if text == "%" {
            return Some(Unit::Percent);
        }
        let text = text.strip_suffix('.').unwrap_or(text);
        if let Ok(code) = <[u8; 3]>::try_from(text.as_bytes())
            && code.iter().all(u8::is_ascii_uppercase)
            && CODES.contains(text)
        {
            return Some(Unit::Code(code));
        }
        // One letter, such as the rand's `R`, is too easily something else in another case.
        let matches = |symbol: &str| symbol == text || (text.len() > 1 && symbol.eq_ignore_ascii_case(text));
        SYMBOLS.iter().position(|(symbol, _)| matches(symbol)).map(|at| Unit::Symbol(at as u8))
    }

    /// Whether both can be the same unit, as `$` and `USD` can.
    pub(crate) fn agrees_with(self, other: Unit) -> bool {
        self == other || self.meanings().split(' ').any(|code| other.meanings().contains(code))
    }

    /// Whether this is a dinar or rial that is divided into thousandths.
    pub(crate) fn has_three_places(self) -> bool {
        matches!(self.meanings(), "BHD" | "JOD" | "KWD" | "LYD" | "OMR" | "TND")
    }

    /// The decimal mark that goes with this currency, if its users agree on one.
    pub(crate) fn usual_mark(self) -> Option<DecimalMark> {
        let is_among = |codes: &str| codes.split(' ').any(|code| self.meanings().starts_with(code));
        let has_point = is_among("USD GBP CAD AUD NZD SGD HKD JPY CNY KRW INR") || self.has_three_places();
        if has_point { Some(DecimalMark::Point) } else { None }
    }

    /// The codes that it can stand for, with spaces between them.
    pub(crate) fn meanings(&self) -> &str {
        match self {
            Unit::Percent => "%",
            Unit::Code(code) => str::from_utf8(code).expect("codes are ASCII"),
            Unit::Symbol(at) => SYMBOLS[usize::from(*at)].1,
        }
    }
}

/// The currency of a table's amounts, as a code or a symbol.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Currency(pub(crate) Unit);

impl Currency {
    /// The currency that is displayed as `text`.
    pub fn parse(text: &str) -> Option<Currency> {
        Unit::parse(text).map(Currency)
    }

    /// Whether both can be the same currency, as `$` and `CAD` can.
    pub fn agrees_with(self, other: Currency) -> bool {
        self.0.agrees_with(other.0)
    }
}

impl fmt::Display for Currency {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Unit::Symbol(at) => formatter.write_str(SYMBOLS[usize::from(*at)].0),
            _ => formatter.write_str(self.meanings()),
        }
    }
}
