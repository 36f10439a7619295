//! The names of the months in the main languages that use the Latin or Cyrillic alphabet.

/// English, German, French, Spanish, Portuguese, Italian, Dutch, the Scandinavian languages, Polish,
/// Turkish and Russian. No name is the start of another month's name.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero janeiro gennaio januari stycznia styczeń ocak января январь",
    "february februar février fevrier febrero fevereiro febbraio februari lutego luty şubat февраля февраль",
    "march märz maerz mrz mär mars marzo março marco maart mrt marts marca marzec mart марта",
    "april avril abril aprile kwietnia kwiecień nisan апреля апрель",
    "may mai mayo maio maggio mei maj maja mayıs мая май",
    "june juni juin junio junho giugno czerwca czerwiec haziran июня июнь",
    "july juli juillet julio julho luglio lipca lipiec temmuz июля июль",
    "august août aout agosto augustus augusti sierpnia sierpień ağustos августа",
    "september septembre septiembre setiembre setembro settembre września wrzesień eylül сентября сентябрь",
    "october oktober octobre octubre outubro ottobre października październik ekim октября октябрь",
    "november novembre noviembre novembro listopada kasım ноября ноябрь",
    "december dezember décembre decembre diciembre dezembro dicembre desember grudnia grudzień aralık декабря декабрь",
];

/// The month, from 1, that a word in lower case names in full or by its first three letters or more.
pub(super) fn month_named(word: &str) -> Option<u32> {
    word.chars().nth(2)?;
    let mut named =
        (1..).zip(MONTHS).filter(|(_, names)| names.split(' ').any(|name| name.starts_with(word)));
    let (month, _) = named.next()?;
    // The French `jui` could be June or July.
    if named.next().is_none() { Some(month) } else { None }
}

/// Whether a word in lower case may stand in a date and say nothing: a weekday, the `de` of `5 de mayo`,
/// or the `at` before a time.
pub(super) fn is_filler(word: &str) -> bool {
    const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch \
        donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes \
        miércoles jueves viernes sábado domingo maandag dinsdag woensdag donderdag vrijdag zaterdag zondag";
    const PARTICLES: &str =
        "st nd rd th of de del er t z r г at um à alle om kl klo utc gmt 年 月 日 년 월 일";
    PARTICLES.split(' ').any(|particle| particle == word)
        || (word.len() > 1 && WEEKDAYS.split(' ').any(|day| day.starts_with(word)))
}
