//! What a workbook stores but does not show, and workbooks that only lenient readers open.
//! The files are put together here from their parts and records.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::flags::{check, options};

fn zipped(parts: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A sheet with the header `Amount`. Style 1 has the number format `code`.
fn xlsx_in(encode: fn(&str) -> Vec<u8>, settings: &str, code: &str, rows: &str, after: &str) -> Vec<u8> {
    let code = code.replace('"', "&quot;").replace('<', "&lt;");
    let header =
        r#"<row><c t="inlineStr"><is><r><t>Am</t></r><r><t>ount</t></r><rPh><t>x</t></rPh></is></c></row>"#;
    zipped(&[
        (
            "xl/workbook.xml",
            encode(&format!(r#"<workbook>{settings}<sheets><sheet name="S" r:id="a"/></sheets></workbook>"#)),
        ),
        (
            "xl/_rels/workbook.xml.rels",
            encode(r#"<R><Relationship Id="a" Type="x/worksheet" Target="../xl/./S.xml"/></R>"#),
        ),
        (
            "xl/styles.xml",
            encode(&format!(
                r#"<s><numFmts><numFmt numFmtId="164" formatCode="{code}"/></numFmts><cellXfs><xf/><xf numFmtId="164"/></cellXfs></s>"#
            )),
        ),
        ("xl/s.xml", encode(&format!("<worksheet><sheetData>{header}{rows}</sheetData>{after}</worksheet>"))),
    ])
}

/// Each of the `cells` is a row of its own.
fn xlsx(settings: &str, code: &str, cells: &[&str], after: &str) -> Vec<u8> {
    let rows: String = cells.iter().map(|cell| format!(r#"<row><c s="1">{cell}</c></row>"#)).collect();
    xlsx_in(|text| text.into(), settings, code, &rows, after)
}

fn ods(cells: &[&str]) -> Vec<u8> {
    let rows: String = cells.iter().map(|cell| format!("<table-row>{cell}</table-row>")).collect();
    let header = "<table-row><table-cell><p>Amount</p></table-cell></table-row>";
    zipped(&[("content.xml", format!(r#"<d><table name="S">{header}{rows}</table></d>"#).into())])
}

fn ods_number(value: i32, attributes: &str, shown: &str) -> String {
    let paragraph = if shown.is_empty() { String::new() } else { format!("<p>{shown}</p>") };
    format!(r#"<table-cell value-type="float" value="{value}" {attributes}>{paragraph}</table-cell>"#)
}

fn record(kind: u16, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    [&kind.to_le_bytes()[..], &(content.len() as u16).to_le_bytes(), &content].concat()
}

/// One sheet with no compound file around it, as export scripts write it.
fn xls(version: u8, records: &[Vec<u8>]) -> Vec<u8> {
    let label = record(0x204, &[&[0; 6], if version == 6 { &[6, 0, 0] } else { &[6, 0] }, b"Amount"]);
    [record(0x809, &[&[0, version, 0x10, 0, 0, 0, 0, 0]]), label, records.concat(), record(0x0a, &[])]
        .concat()
}

fn xls_number(row: u8, value: f64) -> Vec<u8> {
    record(0x203, &[&[row, 0, 0, 0, 0, 0], &value.to_le_bytes()])
}

fn xls_formula(row: u8, value: f64, flags: u8) -> Vec<u8> {
    record(0x06, &[&[row, 0, 0, 0, 0, 0], &value.to_le_bytes(), &[flags, 0, 0, 0, 0, 0, 0, 0]])
}

#[test]
fn a_formula_that_was_never_calculated_does_not_count_in_silence() {
    let (asks, zero, five) = (r#"<calcPr fullCalcOnLoad="1"/>"#, "<f>B1</f><v>0</v>", "<f>B1</f><v>5</v>");
    let formula = r#"formula="of:=B1""#;
    check(&[
        ("", xlsx(asks, "0", &["<v>5</v>", zero], ""), "", "row 3: the cell is a formula"),
        ("", xlsx(asks, "0", &[five, zero], ""), "5 0", "row 3: a formula"),
        ("", xlsx("", "0", &[five, zero], ""), "5 0", "!formula"),
        ("", xlsx("", "0", &[zero, zero], ""), "0 0", "rows 2, 3: a formula"),
        ("", xlsx("", "0", &[zero], r#"<sheetCalcPr fullCalcOnLoad="1"/>"#), "", "formula"),
        (
            "--rows 3..3",
            xlsx("", "0", &[r#"<f t="array" ref="A2:A3">B1:B2</f><v/>"#], ""),
            "",
            "row 3: the cell is a formula",
        ),
        ("", xls(6, &[xls_number(1, 5.0), xls_formula(2, 0.0, 3)]), "", "row 3: the cell is a formula"),
        ("", xls(6, &[xls_formula(1, 5.0, 2), xls_formula(2, 0.0, 2)]), "5 0", "row 3: a formula"),
        ("", xls(6, &[xls_formula(1, 5.0, 0), xls_formula(2, 0.0, 0)]), "5 0", "!formula"),
        ("", xls(6, &[xls_formula(1, 5.0, 0), xls_formula(2, 0.0, 3)]), "5 0", "!formula"),
        ("", xls(6, &[xls_number(1, 5.0), xls_formula(2, 0.0, 1)]), "5 0", "!formula"),
        (
            "",
            xls(6, &[record(0x1c1, &[&[0; 8]]), xls_number(1, 5.0), xls_formula(2, 0.0, 3)]),
            "5 0",
            "!formula",
        ),
        (
            "",
            ods(&[&ods_number(5, "", "5"), &ods_number(0, formula, "")]),
            "",
            "row 3: the cell is a formula",
        ),
        ("", ods(&[&ods_number(5, formula, "5"), &ods_number(0, formula, "0")]), "5 0", "!formula"),
        ("", ods(&[&ods_number(0, formula, "Err:502")]), "", "Err:502"),
        ("", xls(6, &[record(0x205, &[&[1, 0, 0, 0, 0, 0, 0x17, 1]])]), "", "#REF!"),
    ]);
}

#[test]
fn a_value_under_a_merged_cell_is_left_out_with_a_note() {
    let covered = r#"<covered-table-cell value-type="float" value="100"/>"#;
    let files = [
        xlsx(
            "",
            "0",
            &["<v>100</v>", "<v>100</v>", "<v>7</v>"],
            r#"<mergeCells><mergeCell ref="A2:B3"/></mergeCells>"#,
        ),
        xls(
            6,
            &[
                xls_number(1, 100.0),
                xls_number(2, 100.0),
                xls_number(3, 7.0),
                record(0xe5, &[&[1, 0, 1, 0, 2, 0, 0, 0, 0, 0]]),
            ],
        ),
        ods(&[&ods_number(100, r#"number-rows-spanned="2""#, "100"), covered, &ods_number(7, "", "7")]),
    ];
    check(&files.map(|file| ("", file, "100 7", "row 3: a merged cell")));
}

#[test]
fn a_name_that_is_merged_over_rows_holds_for_each() {
    let rows = r#"<row><c><v>1</v></c><c t="str"><v>Acme</v></c></row><row><c><v>20</v></c></row><row><c><v>5</v></c></row>"#;
    let file = xlsx_in(|text| text.into(), "", "0", rows, r#"<mergeCell ref="B2:B3"/>"#);
    check(&[("--where 2=acme", file, "1 20", "")]);
}

#[test]
fn a_stored_sign_that_picks_the_section_of_a_format_stays() {
    for (code, values) in [
        (r#"[>=0]0.00" Cr";0.00" Dr""#, "100 -40"),
        (r#"[<0]0.00" Cr";0.00" Dr""#, "100 -40"),
        (r#"0.00" (Dr)";[Red]0.00" (Cr)";-"#, "100 -40"),
        (r#"0.00" Cr""#, "100 -40"),
        (r#"0.00" Cr";\-0.00" Cr""#, "100 -40"),
        (r#"0.00" Cr";(0.00)" Cr""#, "100 -40"),
        (r#"[>=10000000]0.00,," Cr";0.00" Cr""#, "100 -40"),
        (r#"0.0\ \d\B"#, "100 -40"),
        ("0.00 DM", "100 -40"),
        ("General", "100 -40"),
    ] {
        check(&[("", xlsx("", code, &["<v>100</v>", "<v>-40</v>"], ""), values, "")]);
    }
    let marked = xlsx("", r#"0" Dr";0" Cr""#, &["<v>100</v>", "<v>-40</v>"], "");
    check(&[
        ("--negative CR", marked.clone(), "100 -40", ""),
        ("", xlsx("", r#"[>=100]0" Dr";0" Dr""#, &["<v>100</v>", "<v>5</v>"], ""), "-100 -5", "rows 2, 3"),
        ("", xlsx("", r#"0" Dr";;"#, &["<v>100</v>"], ""), "-100", "row 2"),
        ("--negative DR", marked, "-100 40", ""),
        ("", xlsx("", r#"0" Dr""#, &["<v>100</v>"], ""), "-100", "row 2: stored as positive"),
        ("", xlsx("", r#"0" Dr";@"#, &["<v>100</v>"], ""), "-100", "row 2: stored as positive"),
        ("--negative CR", xlsx("", r#"0" Dr""#, &["<v>100</v>"], ""), "100", "!stored as positive"),
        ("", ods(&[&ods_number(3, "", "3.0 dB"), &ods_number(-4, "", "4.00 Dr")]), "3 -4", ""),
        ("", ods(&[&ods_number(3, "", "3,00 zł"), &ods_number(4, "", "4,00 Kč")]), "", "mixed currencies"),
    ]);
}

#[test]
fn dates_count_from_the_workbooks_own_start() {
    for (settings, code, serial, shown) in [
        ("", "d/m/yy", "46112", "2026-03-31"),
        (r#"<workbookPr date1904="1"/>"#, "[$-409]mmm d", "44650", "2026-03-31"),
        ("", "yyyy-mm-dd hh:mm:ss.000", "46112.5", "2026-03-31 12:00:00"),
        ("", r"yyyy\-mm\-dd\ hh:mm:ss\.000", "46112.5", "2026-03-31 12:00:00"),
        ("", r#"yyyy-mm-dd"T"hh:mm:ss","000"Z""#, "46112.5", "2026-03-31 12:00:00"),
        ("", "yyyy-mm-dd hh:mm:ss.000", "46112.99999996528", "2026-03-31 23:59:59"),
        ("", "d", "59", "1900-02-28"),
        ("", "[h]:mm", "1.5", "36:00:00"),
    ] {
        let file = xlsx(settings, code, &[&format!("<v>{serial}</v>")], "");
        assert_eq!(options("").read_table("f", &file[..]).unwrap().text(0, 0), shown);
    }
}

#[test]
fn hidden_rows_can_be_left_out() {
    let rows = r#"<row><c><v>5</v></c></row><row hidden="1"><c><v>6</v></c></row><row ht="0"><c t="e"><v>#N/A</v></c></row>"#;
    let file = xlsx_in(|text| text.into(), "", "0", rows, "");
    check(&[("--visible", &file, "5", "!hidden"), ("--rows 2..3", &file, "5 6", "--visible")]);
}

#[test]
fn unusual_but_readable_workbooks_are_not_called_damaged() {
    let rows = r#"<row r="3.0"><c r="A3"><v> 7 </v></c></row><row r="2"><c r="$A$2"><v>4</v></c><c r="A2"><v>5</v></c></row>"#;
    let big_endian: fn(&str) -> Vec<u8> = |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let latin: fn(&str) -> Vec<u8> =
        |text| [b"<?xml version='1.0' encoding='ISO-8859-1'?><!-- \xe9 -->", text.as_bytes()].concat();
    let chart = [record(0x809, &[&[0, 6, 0x20, 0]]), xls_number(1, 99.0), record(0x0a, &[])].concat();
    let version_2 = [
        record(0x09, &[&[2, 0, 0x10, 0]]),
        record(0x02, &[&[0; 7], &[5, 0]]),
        record(0x03, &[&[1, 0, 0, 0, 0, 0, 0], &7f64.to_le_bytes()]),
        record(0x0a, &[]),
    ];
    let files = [
        xlsx_in(big_endian, "", "0", rows, ""),
        xlsx_in(latin, "", "0", rows, ""),
        xls(0, &[xls_number(2, 7.0), xls_number(1, 5.0)]),
        xls(6, &[xls_number(1, 5.0), chart, xls_number(2, 7.0)]),
        version_2.concat(),
    ];
    check(&files.map(|file| ("", file, "5 7", "")));
    check(&[("", xls(5, &[record(0x2f, &[&[0x12, 0x34, 0x56, 0x78]])]), "", "password")]);
}

/// xlwt wrote this file, with days from 1904. Its strings run on over several records.
#[test]
fn long_and_rich_strings_of_an_xls_file_are_read_whole() {
    let table = options("").read_table("f", &include_bytes!("../fixtures/long-strings.xls")[..]).unwrap();
    assert_eq!(table.texts(0), ["2026-03-01", "2026-03-02", "2026-03-03", ""]);
    assert_eq!(table.texts(1), ["é".repeat(9000), "語".repeat(5000), "rich".into(), "last".into()]);
    assert_eq!(table.texts(2), ["-12.34", "5", "0.5", "1099511627776"]);
}

#[test]
fn the_style_of_an_ods_cell_tells_whether_its_sign_picks_the_mark() {
    let styles = r#"<number-style name="two"><map condition="value()&gt;=0"/></number-style><number-style name="one"/>
        <style name="base" data-style-name="two"/><style name="a" parent-style-name="base"/><style name="b" data-style-name="one"/>"#;
    let cells = [
        (1, "", "1 Dr"),
        (-2, "", "2 Cr"),
        (3, r#"style-name="b""#, "3 Dr"),
        (4, r#"style-name="base""#, "4 Dr"),
    ];
    let rows = cells
        .map(|(value, style, shown)| format!("<table-row>{}</table-row>", ods_number(value, style, shown)));
    let content =
        format!(r#"<d><table><table-column default-cell-style-name="a"/>{}</table></d>"#, rows.concat());
    let file = zipped(&[("styles.xml", format!("<s>{styles}</s>").into()), ("content.xml", content.into())]);
    check(&[("", file, "1 -2 -3 4", "row 3: stored as positive")]);
}

#[test]
fn texts_and_dates_are_decoded() {
    let text = |file: Vec<u8>| options("").read_table("f", &file[..]).unwrap().text(0, 0).into_owned();
    let cell = |cell: &str| xlsx_in(|text| text.into(), "", "0", &format!("<row>{cell}</row>"), "");
    let ods_date = |date: &str| ods(&[&format!(r#"<table-cell value-type="date" date-value="{date}"/>"#)]);
    let both_ways = r#"<mc:AlternateContent><mc:Choice><t>new</t></mc:Choice><mc:Fallback><t>old</t></mc:Fallback></mc:AlternateContent>"#;
    for (file, expected) in [
        (cell(r#"<c t="str"><f>B1</f><v>1_x0009_2_xD83D__xDE00_</v></c>"#), "1\t2😀"),
        (cell(r#"<c t="inlineStr"><is><t>1_x005F_x0041_</t></is></c>"#), "1_x0041_"),
        (cell(&format!(r#"<c t="inlineStr"><is><t>1</t><r>{both_ways}</r></is></c>"#)), "1old"),
        (cell(r#"<c t="d"><v>2026-03-31T14:30:00.5Z</v></c>"#), "2026-03-31 14:30:00"),
        (ods(&[r#"<table-cell><p>1<s c="3"/>a<tab/>b</p></table-cell>"#]), "1   a\tb"),
        (ods_date("2026-03-31T00:00:00.000Z"), "2026-03-31"),
        (ods_date("2026-03-31T00:00:00+02:00"), "2026-03-31"),
        (ods_date("2026-03-31-05:00"), "2026-03-31"),
        (ods_date("2026-03-31T14:30:00.25-05:00"), "2026-03-31 14:30:00"),
    ] {
        assert_eq!(text(file), expected);
    }
    let second_sheet = r#"<sheet name="A_x0020_B" r:id="a"/>"#;
    check(&[("--sheet 'A B'", xlsx(second_sheet, "0", &["<v>5</v>"], ""), "5", "")]);
}

/// Each of these would take gigabytes if it were refused only once its cells had been made.
#[test]
fn counts_that_stand_for_too_much_are_refused() {
    let long = "ab ".repeat(10_000);
    let repeated = |rows: u64, cell: &str| {
        let row = format!(r#"<table-row number-rows-repeated="{rows}">{cell}</table-row>"#);
        zipped(&[("content.xml", format!("<d><table>{row}</table></d>").into())])
    };
    let merged_name = format!(
        r#"<row><c t="str"><v>{long}</v></c></row>{}"#,
        "<row><c/><c><v>1</v></c></row>".repeat(30_000)
    );
    let rows_of_one_string =
        format!("<worksheet>{}</worksheet>", r#"<row><c t="s"><v>0</v></c></row>"#.repeat(30_000));
    let one_shared_string = zipped(&[
        ("xl/workbook.xml", r#"<workbook><sheet r:id="a"/></workbook>"#.into()),
        ("xl/_rels/workbook.xml.rels", r#"<Relationship Id="a" Type="x/worksheet" Target="s.xml"/>"#.into()),
        ("xl/sharedStrings.xml", format!("<si><t>{long}</t></si>").into()),
        ("xl/s.xml", rows_of_one_string.into()),
    ]);
    let files = [
        repeated(30_000, &format!("<table-cell><p>{long}</p></table-cell>")),
        repeated(1_000_000, &ods_number(1, r#"number-columns-repeated="19""#, "")),
        repeated(1_000_000, r#"<table-cell number-columns-repeated="19" number-rows-spanned="2"/>"#),
        repeated(1, r#"<table-cell><p>a<s c="2000000000"/>b</p></table-cell>"#),
        xlsx_in(|text| text.into(), "", "0", &merged_name, r#"<mergeCell ref="A2:A40000"/>"#),
        one_shared_string,
    ];
    check(&files.map(|file| ("", file, "", "limit")));
    let far_rows = r#"<row r="5000000000"><c><v>1</v></c></row><row><c><v>2</v></c></row>"#;
    check(&[
        ("", xlsx_in(|text| text.into(), "", "0", far_rows, ""), "", "so many rows"),
        ("", repeated(5_000_000_000, &ods_number(1, "", "")), "", "so many rows"),
        ("", repeated(3, &ods_number(1, "", "")), "1 1 1", ""),
    ]);
}
