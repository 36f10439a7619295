//! Written files. calamine reads the workbooks back, as a reader that shares no code with ours.

use std::io::{Cursor, Write};
use std::path::Path;

use calamine::{Data, Reader, Xlsx, open_workbook};
use ksum_table::{Date, Field, Heading, MatchWriter, OutputFormat, TableWriter};

use crate::{auto, read};

fn write(path: &Path) {
    let values = read(
        &auto(),
        "=Name,Amount,Note\n=1+1,($5.50),-2\n@x,12345678901234567890,+cmd|y\n\"a,b\",7,<r>&</r>\n",
    );
    let mut writer = MatchWriter::create(path, &values).unwrap();
    writer.write(&[0, 1]).unwrap();
    writer.write(&[2]).unwrap();
    assert!(!path.exists());
    writer.finish().unwrap();
}

#[test]
fn no_text_in_a_csv_file_is_a_formula() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.CSV");
    write(&path);
    let expected = "solution,row,'=Name,Amount,Note\n1,2,'=1+1,-5.50,-2\n1,3,'@x,12345678901234567890,'+cmd|y\n2,4,\"a,b\",7,<r>&</r>\n";
    assert_eq!(std::fs::read_to_string(path).unwrap(), expected);
}

#[test]
fn a_workbook_keeps_text_as_text_and_numbers_exact() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.xlsx");
    write(&path);
    let mut workbook: Xlsx<_> = open_workbook(path).unwrap();
    assert!(workbook.worksheet_formula("Matches").unwrap().is_empty());
    let cells = workbook.worksheet_range("Matches").unwrap();
    let text = |text: &str| Data::String(text.into());
    assert_eq!(cells[1], [Data::Float(1.0), Data::Float(2.0), text("=1+1"), Data::Float(-5.5), text("-2")]);
    assert_eq!(cells[2][3], text("12345678901234567890"));
    assert_eq!(cells[3][4], text("<r>&</r>"));
}

#[test]
fn dates_stay_dates_and_a_second_sheet_follows() {
    let values = read(&auto(), "Date,Amount\n31/01/2026,5.50\n01/02/2026 12:00,6\n");
    let save = |format| {
        let mut matches =
            MatchWriter::new(TableWriter::new("out", Vec::new(), format), &values, &["count"]).unwrap();
        matches.write_with(&[0, 1], |position| vec![Field::from(position as u64 + 2)]).unwrap();
        let mut writer = matches.into_writer();
        writer.start_plain_sheet("Summary").unwrap();
        writer.write_bold_row([Field::from("Target"), Field::from(29)]).unwrap();
        writer.finish().unwrap()
    };
    let csv = "solution,row,Date,Amount,count\n1,2,31/01/2026,5.50,2\n1,3,01/02/2026 12:00,6,3\n";
    assert_eq!(save(OutputFormat::Csv), csv.as_bytes());
    assert_eq!(read(&auto(), save(OutputFormat::Xlsx)).numbers(), values.numbers());
    let mut workbook = Xlsx::new(Cursor::new(save(OutputFormat::Xlsx))).unwrap();
    let cells = workbook.worksheet_range("Matches").unwrap();
    let serial = |cell: &Data| if let Data::DateTime(moment) = cell { Some(moment.as_f64()) } else { None };
    assert_eq!([serial(&cells[1][2]), serial(&cells[2][2])], [Some(46_053.0), Some(46_054.5)]);
    assert_eq!(workbook.worksheet_range("Summary").unwrap()[0][1], Data::Float(29.0));
}

#[test]
fn a_written_sheet_reads_back_as_it_was() {
    let texts = ["a\u{1}b\rc", "_x0041_", "=1+1", "<&\">", "0012", "日本"];
    let mut writer = TableWriter::new("out", Vec::new(), OutputFormat::Xlsx);
    let headings =
        [Heading::new("Decision").choices(["accept", "reject"]), Heading::new("Key").hidden(), "Day".into()];
    writer.start_sheet("Ann's review", headings).unwrap();
    let day = |row: usize| Date::from_days(row as i32 * 40 - 40_000);
    for (row, text) in texts.iter().cycle().take(2500).enumerate() {
        writer.write_row([Field::Empty, Field::from(*text), Field::from(day(row))]).unwrap();
    }
    assert!(writer.start_plain_sheet("ANN'S REVIEW").is_err());
    let table = auto().sheet("ann's review").read_plain_table("out", &writer.finish().unwrap()[..]).unwrap();
    assert!(table.texts(1).iter().eq(texts.iter().cycle().take(2500)));
    assert!(table.dates(2).unwrap().into_iter().eq((0..2500).map(day)));
}

#[test]
fn a_full_disk_gives_one_error() {
    struct Full;
    impl Write for Full {
        fn write(&mut self, _: &[u8]) -> std::io::Result<usize> {
            Err(std::io::ErrorKind::StorageFull.into())
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    for format in [OutputFormat::Csv, OutputFormat::Xlsx] {
        let mut writer = TableWriter::new("out", Full, format);
        writer.start_sheet("S", ["A"]).unwrap();
        assert!(writer.finish().err().unwrap().to_string().starts_with("cannot write out: "));
    }
}

#[test]
fn signed_text_in_a_csv_file_is_a_number_or_guarded() {
    let write = |text: &str| {
        let mut writer = TableWriter::new("out", Vec::new(), OutputFormat::Csv).byte_order_mark(false);
        writer.write_row([Field::from(text)]).unwrap();
        String::from_utf8(writer.finish().unwrap()).unwrap()
    };
    for text in ["-USD100", "+EUR5", "-R1", "-A$1", "-5 USD", "-1/3", "＝A1"] {
        assert_eq!(write(text), format!("'{text}\n"));
    }
    for text in ["-5", "+1.50", "-$5", "-1e5", "USD100"] {
        assert_eq!(write(text), format!("{text}\n"));
    }
}
