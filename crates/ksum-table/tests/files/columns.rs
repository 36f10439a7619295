//! A whole table: its other columns as text, numbers and dates.

use ksum::Number;
use ksum_table::{ColumnKind, Date, Field, Table};

use crate::flags::options;

fn table(flags: &str, file: &str) -> Table {
    options(flags).read_table("f", file.as_bytes()).unwrap()
}

fn dates(flags: &str, texts: &[&str]) -> Result<String, String> {
    let rows: String = texts.iter().map(|text| format!("{text}\t5.50\n")).collect();
    let dates = table(flags, &format!("When\tAmount\n{rows}")).dates(0).map_err(|error| error.to_string())?;
    Ok(dates
        .iter()
        .map(|date| date.map_or("-".into(), |date| date.to_string()))
        .collect::<Vec<_>>()
        .join(" "))
}

#[test]
fn dates_are_read_as_people_write_them() {
    for text in [
        "2026-03-31",
        "2026/3/31",
        "2026.03.31.",
        "20260331",
        "31.03.2026",
        "31.3.26",
        "31. 3. 2026",
        "3/31/26",
        "31-03-2026",
        "2026-03-31T23:59:59.5+02:00",
        "3/31/2026 2:30 PM",
        "31 Mar 2026",
        "31-MAR-26",
        "31MAR2026",
        "March 31st, 2026",
        "Tue, 31 Mar 2026 10:00:00 GMT",
        "31. März 2026",
        "31 mars 2026",
        "31 de marzo de 2026",
        "31 mrt 2026",
        "31 марта 2026 г.",
        "2026年3月31日",
        "2026년 3월 31일",
        "Mar 31, 2026 at 9:05 am",
    ] {
        assert_eq!(dates("", &[text, ""]).as_deref(), Ok("2026-03-31 -"), "{text}");
    }
    for text in ["2026-02-30", "31/31/2026", "Mar 31", "46112", "soon", "1.234.567", "2026-03-31 25:00"] {
        assert!(dates("", &["2026-01-01", text]).unwrap_err().contains("row 3"), "{text}");
    }
}

#[test]
fn the_order_of_day_and_month_is_never_guessed() {
    assert_eq!(dates("", &["01/02/2026", "13/02/2026"]).unwrap(), "2026-02-01 2026-02-13");
    assert_eq!(dates("", &["01/02/2026", "02/13/2026"]).unwrap(), "2026-01-02 2026-02-13");
    assert_eq!(dates("", &["01/01/2026", "02/02/2026"]).unwrap(), "2026-01-01 2026-02-02");
    assert_eq!(dates("--dates ymd", &["26/03/01", "26/03/19"]).unwrap(), "2026-03-01 2026-03-19");
    for (flags, texts, cause) in [
        ("", ["01.02.2026", "2026-02-13"], "--dates mdy"),
        ("", ["13/02/2026", "02/13/2026"], "one order"),
        ("", ["26/03/01", "26/03/19"], "--dates ymd"),
        ("--dates mdy", ["01/02/2026", "13/02/2026"], "row 3"),
    ] {
        assert!(dates(flags, &texts).unwrap_err().contains(cause), "{texts:?}");
    }
}

#[test]
fn a_table_with_unclear_amounts_can_still_be_shown() {
    let table = table(
        "",
        "Date,No,Name,,Net,Gross,Gross\n2026-01-02 08:14:13,0012,a,,5,6,7\n2026-01-03,0013,b,x,,\"1,200.50\",9",
    );
    let error = table.amounts().unwrap_err();
    assert_eq!(
        (error.message().kind, &error.message().candidates[..]),
        ("unclear_column", &["No", "Net", "6", "7"].map(String::from)[..])
    );
    assert_eq!(error.message().remedies[0].setting.name, "column");
    assert!(!error.message().to_string().contains("--"));
    assert_eq!((table.rows(), table.amount_column()), (&[2, 3][..], None));
    assert_eq!(table.column_names(), ["Date", "No", "Name", "column 4", "Net", "Gross", "Gross"]);
    use ColumnKind::*;
    assert_eq!([0, 1, 2, 4].map(|column| table.column_kind(column)), [Dates, Identifiers, Text, Amounts]);
    assert!((0..7).all(|column| table.column(&table.column_selector(column)).unwrap() == column));
    assert_eq!(table.numbers(4).unwrap(), [Some(5.into()), None]);
    assert_eq!(table.numbers(5).unwrap()[1], Some("1200.5".parse().unwrap()));
    assert_eq!(table.field(0, 0), Field::DateTime(Date::new(2026, 1, 2).unwrap(), 29_653));
    assert_eq!([table.field(0, 1), table.field(0, 3)], [Field::from("0012"), Field::Empty]);
}

#[test]
fn records_in_memory_are_read_like_a_file() {
    let third: Number = "1/3".parse().unwrap();
    let day = Date::new(2026, 1, 2);
    let records = [
        [Field::Empty, Field::from(Number::decimal(1234, 3)), Field::from("D")],
        [Field::from(day), Field::from(&third), Field::from("C")],
        [Field::from(day), Field::Empty, Field::from("C")],
    ];
    let table =
        options("--sign-column side").table_of_records("frame", &["", "Amount", "Side"], 0, records).unwrap();
    assert_eq!(table.amounts().unwrap(), ["-1.234".parse().unwrap(), third.clone()]);
    assert_eq!((table.rows(), table.dates(0).unwrap()), (&[0, 1][..], vec![None, day]));
    assert!(table.notes().iter().any(|note| note.kind == "no_amount" && note.rows == [2]));
}

#[test]
fn a_column_with_another_use_is_not_the_amount() {
    let values =
        options("").not_amounts("qty").read_values("f", &b"item,price,qty\na,2.50,4\nb,7,1"[..]).unwrap();
    assert_eq!(values.table().column_names()[values.number_column()], "price");
}

#[test]
fn times_are_read_as_people_and_databases_write_them() {
    let read = |text: &str| table("", &format!("When\tAmount\n{text}\t5.50\n")).field(0, 0).to_string();
    for text in [
        "3/31/2026 2:30 p.m.",
        "31/03/2026 2:30 p. m.",
        "3/31/2026 2:30p",
        "Mar 31 2026  2:30:00:000PM",
        "31-MAR-26 02.30.00.000000 PM",
        "31-MAR-26 02.30.00,000 PM +02:00",
        "2026-03-31-14.30.00.000000",
        "31MAR26:14:30:00",
        "31/Mar/2026:14:30:00 +0000",
        "2026-03-31 14:30:00.123+02",
        "2026-03-31 14:30 America/Lima",
        "31.03.2026 14.30",
        "31.3.2026 klo 14.30",
        "31/03/2026 à 14h30",
        "20260331143000",
        "202603311430",
        "20260331T143000Z",
        "20260331 143000",
        "20260331143000[-5:EST]",
        "Tue Mar 31 14:30:00 2026",
        "Tue Mar 31 14:30:00 CEST 2026",
        "14:30 31.03.2026",
        "2026/3/31 下午 2:30",
        "2026年3月31日 14時30分",
    ] {
        assert_eq!(read(text), "2026-03-31 14:30:00", "{text}");
    }
    for text in
        ["2026-03-31+02:00", "2026-03-31-05:00", "2026-03-31 -0500", "2026-03-31Z", "3/31/2026 12 a.m."]
    {
        assert_eq!(read(text), "2026-03-31", "{text}");
    }
    for text in [
        "2026-03-31-0001",
        "01.03.2026 - 15.03.2026",
        "01.03.26-15.03.26",
        "31.03.2026 12.50 EUR Coffee",
        "2026-03-31-05",
        "20260331996000",
        "2026-03-31 14.75",
        "Mar 31 14:30",
    ] {
        assert_eq!(read(text), text, "{text}");
    }
}

#[test]
fn a_short_year_may_come_before_the_months_name() {
    let texts = ["26-Mar-05", "26-Mar-19"];
    assert_eq!(dates("--dates ymd", &texts).unwrap(), "2026-03-05 2026-03-19");
    assert_eq!(dates("--dates dmy", &texts).unwrap(), "2005-03-26 2019-03-26");
    assert!(dates("", &texts).unwrap_err().contains("--dates ymd"));
    assert_eq!(dates("", &["05-Mar-26", "19-Mar-26"]).unwrap(), "2026-03-05 2026-03-19");
    assert_eq!(dates("--dates ymd", &["5 Mar 2026", "Mar 19, 26"]).unwrap(), "2026-03-05 2026-03-19");
}

#[test]
fn a_word_in_place_of_a_date_can_be_allowed() {
    let table = table("", "Date,Amount\nPending,5\n2026-03-31,6\n2026-04-01,7");
    let (dates, rows) = table.dates_or_words(0).unwrap();
    assert_eq!((&dates[..2], rows), (&[None, Date::new(2026, 3, 31)][..], vec![2]));
    assert!(table.dates(0).is_err());
}

#[test]
fn a_date_of_zeros_is_no_date() {
    let table = table("", "Date,Amount\n00.00.0000,5\n31.03.2026,6\n01.04.2026,7");
    assert_eq!(table.dates_or_words(0).unwrap().1, [2]);
}

#[test]
fn the_currency_is_that_of_the_chosen_amounts() {
    let house = "Betrag in Belegwährung;Währung;Betrag in Hauswährung;Hauswährung\n2,00;USD;1,80;EUR\n3,00;USD;2,70;EUR";
    for (flags, file, currency) in [
        ("", "Amount\n$5\n6", Some("$")),
        ("", "Amount (CAD)\n$5\n$6", Some("CAD")),
        ("--where Currency=gbp", "Amount,Currency\n5,EUR\n6,GBP", Some("GBP")),
        ("", "Amount,Currency\n5,US Dollar\n6,US Dollar", Some("US Dollar")),
        ("--column 1", house, Some("USD")),
        ("--column 3", house, Some("EUR")),
        ("", "Amount\n5%\n6%", None),
    ] {
        let table = table(flags, file);
        assert_eq!(table.currency().map(|it| it.to_string()).as_deref(), currency, "{file}");
        assert_eq!(table.has_decimal_comma(), file == house);
    }
}

#[test]
fn a_name_in_a_row_of_its_own_heads_the_entries_below() {
    let report =
        ",Date,Amount\nOak,,\n,1/2/2026,5\n,1/3/2026,6\nTotal for Oak,,11\n,1/4/2026,2\nElm,,\n,1/5/2026,7";
    assert_eq!(table("", report).group_headings(), Some(vec!["Oak", "Oak", "", "Elm"]));
    let continued = "Date,Text,Amount\n1/2/2026,Rent,5\n,for May,\n1/3/2026,Food,6";
    assert_eq!(table("", continued).group_headings(), None);
}
