//! xlsx, xls and ods. The xls fixtures were written with the Python package xlwt, and `libreoffice.*` by LibreOffice 7.4.

use std::io::{Cursor, Read, Write};

use ksum_table::FloatReading;
use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet, XlsxError};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::{assert_noted, assert_refused, auto, read, shown};

type Edit = fn(&mut Worksheet) -> Result<&mut Worksheet, XlsxError>;

fn add_table(workbook: &mut Workbook) -> &mut Worksheet {
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["Name", "Amount"]).unwrap().write_column(1, 0, ["a", "b", "c"]).unwrap();
    sheet.write_column(1, 1, [0.1 + 0.2, 2.5, 7.0]).unwrap()
}

fn xlsx(edit: Edit) -> Vec<u8> {
    let mut workbook = Workbook::new();
    edit(add_table(&mut workbook)).unwrap();
    workbook.save_to_buffer().unwrap()
}

fn zipped<'a>(parts: impl IntoIterator<Item = (&'a str, String)>) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The plain table, with the cell of 2.5 written in another way.
fn xlsx_with_cell(cell: &str) -> Vec<u8> {
    const PLAIN: &str = r#"<c r="B3"><v>2.5</v></c>"#;
    let mut zip = ZipArchive::new(Cursor::new(xlsx(|sheet| Ok(sheet)))).unwrap();
    let names: Vec<String> = zip.file_names().map(|name| name.unwrap().into()).collect();
    zipped(names.iter().map(|name| {
        let mut content = String::new();
        zip.by_name(name).unwrap().read_to_string(&mut content).unwrap();
        (name.as_str(), content.replace(PLAIN, cell))
    }))
}

fn ods(rows: &str) -> Vec<u8> {
    let header =
        r#"<t:table-row><t:table-cell o:value-type="string"><x:p>Amount</x:p></t:table-cell></t:table-row>"#;
    let content =
        format!(r#"<o:document-content><t:table t:name="S">{header}{rows}</t:table></o:document-content>"#);
    zipped([("META-INF/manifest.xml", "<manifest/>".into()), ("content.xml", content)])
}

fn ods_row(row: &str, cell: &str) -> String {
    format!("<t:table-row {row}><t:table-cell {cell}/></t:table-row>")
}

#[test]
fn a_number_has_the_fifteen_digits_that_a_spreadsheet_shows() {
    let file = xlsx(|sheet| sheet.write(4, 1, "1,234.50"));
    assert_eq!(shown(&read(&auto(), &file)), "0.3 2.5 7 1234.50");
    assert_eq!(read(&auto().floats(FloatReading::Binary), &file).numbers()[0].to_f64(), 0.1 + 0.2);
}

#[test]
fn titles_dates_and_a_far_away_cell_do_no_harm() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.merge_range(0, 1, 0, 3, "Open invoices 2024", &Format::new()).unwrap();
    sheet
        .write_row(2, 1, ["When", "Open"])
        .unwrap()
        .write(3, 2, 5)
        .unwrap()
        .write(1_048_575, 16_383, "x")
        .unwrap();
    let date = ExcelDateTime::from_ymd(2024, 1, 31).unwrap();
    sheet.write_with_format(3, 1, &date, &Format::new().set_num_format("d/m/yy")).unwrap();
    let values = read(&auto(), workbook.save_to_buffer().unwrap());
    assert_eq!(values.rows(), [4]);
    assert_eq!(values.cells(0).collect::<Vec<_>>(), ["2024-01-31", "5"]);
}

#[test]
fn a_cell_that_is_no_number_is_an_error() {
    let formatted = |format: &str| Format::new().set_num_format(format);
    let with_formats = |first: &str, second: &str| {
        let mut workbook = Workbook::new();
        let sheet = add_table(&mut workbook);
        sheet.write_with_format(1, 1, 5, &formatted(first)).unwrap();
        sheet.write_with_format(2, 1, 45_000, &formatted(second)).unwrap();
        workbook.save_to_buffer().unwrap()
    };
    assert_refused(&auto(), with_formats("0.00", "yyyy-mm-dd"), "row 3: \"2023-03-15\" is a date");
    for (one, other) in
        [(r"0.00\ \U\S\D", r"0.00\ \E\U\R"), (r"0.00\ \z\ł", r"0.00\ \K\č"), (r"\R\$0.00", "$0.00")]
    {
        assert_refused(&auto(), with_formats(one, other), "row 3: mixed currencies");
    }
    assert_refused(&auto(), with_formats("\"$\"0.00", "0.00\\ [$€-407]"), "row 3: mixed currencies");
    assert_refused(&auto(), with_formats("0.00", "0%"), "percentage");
    assert_eq!(shown(&read(&auto(), with_formats("[$-409]0.00_€", "[Red]$0.00"))), "5 45000 7");
    assert_refused(
        &auto(),
        xlsx_with_cell(r#"<c r="B3" t="e"><v>#DIV/0!</v></c>"#),
        "row 3: the cell holds the error",
    );
    assert_refused(&auto(), xlsx(|sheet| sheet.write(2, 1, true)), "row 3: \"TRUE\"");
}

#[test]
fn a_formula_needs_a_stored_value() {
    for cell in [r#"<c r="B3"><f>B2*2</f><v/></c>"#, r#"<c r="B3"><f>B2*2</f></c>"#] {
        assert_refused(&auto(), xlsx_with_cell(cell), "row 3: the cell is a formula with no stored value");
    }
    assert_refused(&auto(), xlsx(|sheet| sheet.write_formula(2, 1, "=B2*2")), "no stored value");
    assert_refused(&auto(), include_bytes!("../fixtures/uncomputed.xls"), "row 4: the cell is a formula");
    assert_refused(&auto(), ods(&ods_row("", r#"t:formula="of:=1+1""#)), "row 2: the cell is a formula");
    let stored = xlsx(|sheet| sheet.write_formula(2, 1, Formula::new("=B2*2").set_result("0.6")));
    assert_eq!(shown(&read(&auto(), stored)), "0.3 0.6 7");
    assert_eq!(shown(&read(&auto(), xlsx_with_cell(r#"<c r="B3" t="str"><f>""</f><v></v></c>"#))), "0.3 7");
    let total = xlsx(|sheet| sheet.write(4, 0, "Total")?.write_formula(4, 1, "=SUM(B2:B4)"));
    assert_eq!(shown(&read(&auto(), total)), "0.3 2.5 7");
}

#[test]
fn hidden_rows_count_with_a_note() {
    let float = |value| format!(r#"o:value-type="float" o:value="{value}""#);
    let rows = [("", "0.30000000000000004"), (r#"t:visibility="filter""#, "2.5"), ("", "7")];
    let files = [
        xlsx(|sheet| sheet.set_row_hidden(2)),
        include_bytes!("../fixtures/hidden-row.xls").into(),
        ods(&rows.map(|(row, value)| ods_row(row, &float(value))).concat()),
    ];
    for file in files {
        let values = read(&auto(), file);
        assert_eq!(shown(&values), "0.3 2.5 7");
        assert_noted(&values, "row 3: hidden");
    }
}

#[test]
fn currencies_are_seen_in_every_format() {
    assert_refused(&auto(), include_bytes!("../fixtures/currencies.xls"), "row 3: mixed currencies");
    let rows = ["EUR", "USD"]
        .map(|code| ods_row("", &format!(r#"o:value-type="currency" o:currency="{code}" o:value="5""#)));
    assert_refused(&auto(), ods(&rows.concat()), "row 3: mixed currencies");
}

#[test]
fn a_format_that_shows_dr_or_cr_gives_the_sign() {
    let file = xlsx(|sheet| {
        let formats = [
            (5, r#"""0.00" Dr""#),
            (6, r#"""0.00" Cr""#),
            (-7, r#"0.00 "Dr";0.00 "Cr""#),
            (8, r"0.00\ \D\r"),
        ];
        (1..).zip(formats).try_fold(sheet, |sheet, (row, (value, code))| {
            sheet.write_with_format(row, 1, value, &Format::new().set_num_format(code))
        })
    });
    assert_eq!(shown(&read(&auto(), file)), "-5 6 -7 -8");
    let cell = r#"<t:table-cell o:value-type="float" o:value="5"><x:p>5.00 Dr</x:p></t:table-cell>"#;
    assert_eq!(shown(&read(&auto(), ods(&format!("<t:table-row>{cell}</t:table-row>")))), "-5");
}

#[test]
fn what_libreoffice_saves_reads_alike_in_every_format() {
    let files: [&[u8]; 3] = [
        include_bytes!("../fixtures/libreoffice.xlsx"),
        include_bytes!("../fixtures/libreoffice.xls"),
        include_bytes!("../fixtures/libreoffice.ods"),
    ];
    for file in files {
        for (sheet, numbers) in
            [("Open", "1234.5 0.3 -30 7"), ("Tally", "-5 6"), ("Empty", "5 0"), ("OnlyEmpty", "5")]
        {
            assert_eq!(shown(&read(&auto().sheet(sheet), file)), numbers);
        }
        assert_noted(&read(&auto().sheet("Open"), file), "row 7: hidden");
        assert_refused(&auto().sheet("Mixed"), file, "row 3: mixed currencies");
        assert_refused(&auto().sheet("Err"), file, "row 3: the cell holds the error");
    }
}

#[test]
fn ods_repeats_and_comments_keep_cells_in_place() {
    let rows = r#"<t:table-row t:number-rows-repeated="1000000"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>
        <t:table-row t:number-rows-repeated="2"><t:table-cell o:value-type="float" o:value="5"/>
        <t:table-cell t:number-columns-repeated="9000"/><t:table-cell o:value-type="string">
        <o:annotation><x:p>a comment</x:p></o:annotation><x:p>a<x:s/>&amp; <x:span>b</x:span></x:p></t:table-cell></t:table-row>
        <t:table-row><t:table-cell t:formula="of:=&quot;&quot;"><x:p/></t:table-cell></t:table-row>"#;
    let values = read(&auto(), ods(rows));
    assert_eq!(values.rows(), [1_000_002, 1_000_003]);
    assert_eq!(values.cells(1).collect::<Vec<_>>(), ["5", "a & b"]);
}

#[test]
fn a_sheet_is_chosen_only_when_one_holds_the_numbers() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Read me").unwrap().write(0, 0, "Exported today").unwrap();
    add_table(&mut workbook).set_name("March").unwrap();
    workbook.add_worksheet().set_hidden(true).write(0, 0, 99).unwrap();
    assert_noted(&read(&auto(), workbook.save_to_buffer().unwrap()), "sheet \"March\"");
    workbook.add_worksheet().set_name("April").unwrap().write_row(0, 0, [1, 2]).unwrap();
    let file = workbook.save_to_buffer().unwrap();
    assert_refused(&auto(), &file, "--sheet: \"March\", \"April\"");
    assert_refused(&auto().sheet("May"), &file, "no sheet \"May\"");
    for (options, numbers) in
        [(auto().sheet("april"), "1 2"), (auto().sheet("3"), "99"), (auto().column("amount"), "0.3 2.5 7")]
    {
        assert_eq!(shown(&read(&options, &file)), numbers);
    }
}

#[test]
fn damaged_and_swollen_workbooks_are_refused() {
    let whole = xlsx(|sheet| Ok(sheet));
    assert_refused(&auto(), &whole[..whole.len() / 2], "damaged");
    assert_refused(&auto(), &include_bytes!("../fixtures/hidden-row.xls")[..3000], "damaged");
    assert_refused(&auto(), zipped([("notes.txt", "5".into())]), "zip archive");
    assert_refused(&auto(), xlsx_with_cell(&" ".repeat(33 << 20)), "unpacks to more than");
    let cell = r#"t:number-columns-repeated="16000" o:value-type="float" o:value="1""#;
    assert_refused(&auto(), ods(&ods_row(r#"t:number-rows-repeated="1000000""#, cell)), "million cells");
}
