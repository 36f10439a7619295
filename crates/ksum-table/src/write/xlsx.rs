//! The zip archive of an xlsx workbook, and the parts that list its sheets (ECMA-376, part 1).
//!
//! It is written here, and not by rust_xlsxwriter, because that library reads the clock and keeps rows
//! either as cells in memory or in temporary files, and panics if those cannot be written. Here rows are
//! compressed as they come, and only the compressed bytes are held until the end.

use std::io::{self, Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use super::heading::Heading;
use super::sheet::{Sheet, SheetKind, escaped};
use super::styles::{Weight, stylesheet};
use crate::field::Field;

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#;
const SPREADSHEET: &str = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
const RELATIONSHIPS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const CONTENT_TYPE: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml";
/// Excel's limit, in UTF-16 units.
const MAX_NAME_LENGTH: usize = 31;

pub(super) struct Workbook {
    zip: ZipWriter<Cursor<Vec<u8>>>,
    sheets: Vec<(String, SheetKind)>,
    open_sheet: Option<Sheet>,
    /// The `definedName` elements of each table: its filter, and the header that every printed page repeats.
    defined_names: String,
}

impl Workbook {
    pub(super) fn new() -> Self {
        Workbook {
            zip: ZipWriter::new(Cursor::default()),
            sheets: Vec::new(),
            open_sheet: None,
            defined_names: String::new(),
        }
    }

    pub(super) fn start_sheet(
        &mut self,
        name: &str,
        kind: SheetKind,
        headings: &[Heading],
    ) -> io::Result<()> {
        let is_valid = (1..=MAX_NAME_LENGTH).contains(&name.encode_utf16().count())
            && !name.contains(['[', ']', ':', '*', '?', '/', '\\'])
            && name.trim_matches('\'') == name;
        if !is_valid || self.sheets.iter().any(|(earlier, _)| earlier.to_lowercase() == name.to_lowercase()) {
            return Err(io::Error::other(format!("a sheet cannot have the name {name:?}")));
        }
        let sheet = Sheet::new(kind, headings)?;
        self.finish_sheet()?;
        self.sheets.push((name.into(), kind));
        self.start_part(&format!("xl/worksheets/sheet{}.xml", self.sheets.len()))?;
        self.open_sheet = Some(sheet);
        write!(self.zip, r#"<worksheet xmlns="{SPREADSHEET}">"#)
    }

    pub(super) fn write_row(
        &mut self,
        fields: &mut dyn Iterator<Item = Field<'_>>,
        weight: Weight,
    ) -> io::Result<()> {
        let sheet = self.open_sheet.as_mut().ok_or_else(|| io::Error::other("no sheet was started"))?;
        sheet.write_row(fields, weight, &mut self.zip)
    }

    pub(super) fn end_table(&mut self) {
        if let Some(sheet) = &mut self.open_sheet {
            sheet.end_table();
        }
    }

    pub(super) fn into_bytes(mut self) -> io::Result<Vec<u8>> {
        if self.sheets.is_empty() {
            self.start_sheet("Sheet1", SheetKind::Plain, &[])?;
        }
        self.finish_sheet()?;
        let mut sheets = String::new();
        let mut links = link("styles", "styles", "styles.xml");
        let mut types = content_type("workbook", "sheet.main") + &content_type("styles", "styles");
        for (number, (name, kind)) in (1..).zip(&self.sheets) {
            let state = if *kind == SheetKind::Hidden { r#" state="hidden""# } else { "" };
            sheets += &format!(
                r#"<sheet name="{}" sheetId="{number}"{state} r:id="sheet{number}"/>"#,
                escaped(name)
            );
            links += &link(&format!("sheet{number}"), "worksheet", &format!("worksheets/sheet{number}.xml"));
            types += &content_type(&format!("worksheets/sheet{number}"), "worksheet");
        }
        let names = if self.defined_names.is_empty() {
            String::new()
        } else {
            format!("<definedNames>{}</definedNames>", self.defined_names)
        };
        let relationships =
            |links| format!(r#"<Relationships xmlns="{PACKAGE}/relationships">{links}</Relationships>"#);
        let defaults = concat!(
            r#"<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>"#,
            r#"<Default Extension="xml" ContentType="application/xml"/>"#
        );
        let workbook = format!("<bookViews><workbookView/></bookViews><sheets>{sheets}</sheets>{names}");
        for (part, content) in [
            (
                "[Content_Types].xml",
                format!(r#"<Types xmlns="{PACKAGE}/content-types">{defaults}{types}</Types>"#),
            ),
            ("_rels/.rels", relationships(link("workbook", "officeDocument", "xl/workbook.xml"))),
            ("xl/_rels/workbook.xml.rels", relationships(links)),
            (
                "xl/workbook.xml",
                format!(r#"<workbook xmlns="{SPREADSHEET}" xmlns:r="{RELATIONSHIPS}">{workbook}</workbook>"#),
            ),
            ("xl/styles.xml", format!(r#"<styleSheet xmlns="{SPREADSHEET}">{}</styleSheet>"#, stylesheet())),
        ] {
            self.start_part(part)?;
            self.zip.write_all(content.as_bytes())?;
        }
        Ok(self.zip.finish()?.into_inner())
    }

    fn start_part(&mut self, name: &str) -> io::Result<()> {
        let options = SimpleFileOptions::DEFAULT
            .compression_method(CompressionMethod::Deflated)
            .last_modified_time(DateTime::DEFAULT);
        self.zip.start_file(name, options)?;
        writeln!(self.zip, "{DECLARATION}")
    }

    fn finish_sheet(&mut self) -> io::Result<()> {
        let Some(sheet) = self.open_sheet.take() else { return Ok(()) };
        if let Some((column, row)) = sheet.finish(&mut self.zip)? {
            let position = self.sheets.len() - 1;
            let sheet = format!("'{}'", escaped(&self.sheets[position].0.replace('\'', "''")));
            // Excel expects this name beside each filter.
            self.defined_names += &format!(
                r#"<definedName name="_xlnm._FilterDatabase" localSheetId="{position}" hidden="1">{sheet}!$A$1:${column}${row}</definedName>"#
            );
            self.defined_names += &format!(
                r#"<definedName name="_xlnm.Print_Titles" localSheetId="{position}">{sheet}!$1:$1</definedName>"#
            );
        }
        write!(self.zip, "</worksheet>")
    }
}

fn link(id: &str, kind: &str, target: &str) -> String {
    format!(r#"<Relationship Id="{id}" Type="{RELATIONSHIPS}/{kind}" Target="{target}"/>"#)
}

fn content_type(part: &str, kind: &str) -> String {
    format!(r#"<Override PartName="/xl/{part}.xml" ContentType="{CONTENT_TYPE}.{kind}+xml"/>"#)
}
