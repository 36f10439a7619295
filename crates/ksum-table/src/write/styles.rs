//! The fixed list of cell styles that every written workbook has: each number format, regular and bold,
//! on one line and wrapped.

/// Numbers with more decimal places than this have the general format.
pub(super) const MAX_PLACES: u32 = 15;
/// Formats that a workbook defines itself are numbered from here.
const FIRST_CUSTOM_FORMAT: u32 = 164;
/// The built-in number format `@`, which keeps whatever is typed as text.
const TEXT_FORMAT: u32 = 49;
/// How many of the formats are built in. They come first.
const BUILT_IN_FORMATS: u32 = 3;
const FIRST_FIXED: u32 = 5;
const FIRST_GROUPED: u32 = FIRST_FIXED + MAX_PLACES + 1;
const FORMATS: u32 = FIRST_GROUPED + MAX_PLACES + 1;

#[derive(Clone, Copy)]
pub(super) enum CellFormat {
    General,
    /// Text that stays text even after the user edits it.
    Text,
    /// Text, and so is whatever the user types over it.
    TypedText,
    Date,
    DateTime,
    /// With this many decimal places, up to [`MAX_PLACES`].
    Fixed(u32),
    /// The same, with thousands separators.
    Grouped(u32),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Weight {
    Regular,
    Bold,
}

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub(super) format: CellFormat,
    pub(super) weight: Weight,
    pub(super) is_wrapped: bool,
}

impl Style {
    /// Its position in [`stylesheet`].
    pub(super) fn position(self) -> u32 {
        let format = match self.format {
            CellFormat::General => 0,
            CellFormat::Text => 1,
            CellFormat::TypedText => 2,
            CellFormat::Date => 3,
            CellFormat::DateTime => 4,
            CellFormat::Fixed(places) => FIRST_FIXED + places,
            CellFormat::Grouped(places) => FIRST_GROUPED + places,
        };
        format + FORMATS * (u32::from(self.weight == Weight::Bold) + 2 * u32::from(self.is_wrapped))
    }
}

/// The content of the part `styles.xml`.
pub(super) fn stylesheet() -> String {
    let mut codes = vec!["yyyy\\-mm\\-dd".to_owned(), "yyyy\\-mm\\-dd\\ hh:mm:ss".to_owned()];
    for whole in ["0", "#,##0"] {
        codes.push(whole.into());
        codes.extend((1..=MAX_PLACES).map(|places| format!("{whole}.{}", "0".repeat(places as usize))));
    }
    let formats: String = (FIRST_CUSTOM_FORMAT..)
        .zip(&codes)
        .map(|(id, code)| format!(r#"<numFmt numFmtId="{id}" formatCode="{code}"/>"#))
        .collect();
    let styles: String = (0..4 * FORMATS).map(style_element).collect();
    let font = r#"<sz val="11"/><name val="Calibri"/><family val="2"/>"#;
    [
        &format!(r#"<numFmts count="{}">{formats}</numFmts>"#, codes.len()),
        &format!(r#"<fonts count="2"><font>{font}</font><font><b/>{font}</font></fonts>"#),
        r#"<fills count="2"><fill><patternFill patternType="none"/></fill>"#,
        r#"<fill><patternFill patternType="gray125"/></fill></fills>"#,
        r#"<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>"#,
        r#"<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>"#,
        &format!(r#"<cellXfs count="{}">{styles}</cellXfs>"#, 4 * FORMATS),
        r#"<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>"#,
    ]
    .concat()
}

/// The style at this [`Style::position`]. Cells start at the top, in line with the wrapped text beside them.
fn style_element(position: u32) -> String {
    let font = position / FORMATS % 2;
    let wrap = position / FORMATS / 2;
    let (id, prefix) = match position % FORMATS {
        0 => (0, ""),
        1 => (0, r#" quotePrefix="1""#),
        2 => (TEXT_FORMAT, ""),
        custom => (FIRST_CUSTOM_FORMAT + custom - BUILT_IN_FORMATS, ""),
    };
    let applied = r#"applyNumberFormat="1" applyFont="1" applyAlignment="1""#;
    // The indent keeps wrapped text apart from a number on its left.
    let wrapping = if wrap == 1 { r#" horizontal="left" wrapText="1" indent="1""# } else { "" };
    let alignment = format!(r#"<alignment vertical="top"{wrapping}/>"#);
    format!(
        r#"<xf numFmtId="{id}" fontId="{font}" fillId="0" borderId="0" xfId="0"{prefix} {applied}>{alignment}</xf>"#
    )
}
