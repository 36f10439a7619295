//! xlsx (ECMA-376): finds the parts of the archive that list the sheets, the styles and the shared strings.

use std::collections::HashMap;

use super::archive::Archive;
use super::budget::Budget;
use super::faults::{damaged, not_a_workbook};
use super::sheets::{Listed, Workbook};
use super::styles::Styles;
use super::xlsx_sheet::{Shared, read_grid, read_string, unescaped};
use super::xml::{Node, Xml};
use crate::error::Result;

pub(super) const USUAL_MAIN_PART: &str = "xl/workbook.xml";

/// A link from one part to another.
struct Relationship {
    /// The last word of its type, such as `worksheet`.
    kind: String,
    part: String,
}

pub(super) fn read(archive: &mut Archive, wanted: Option<&str>, budget: &mut Budget) -> Result<Workbook> {
    let main = linked_part(archive, "", "officeDocument", USUAL_MAIN_PART)?
        .ok_or_else(|| damaged("it lacks its list of sheets"))?;
    let links = relationships(archive, &main)?;
    let mut shared = Shared { strings: Vec::new(), styles: Styles::new(), asks_for_calculation: false };
    let mut listed = Vec::new();
    let mut is_workbook = false;
    archive.xml(&main)?.for_each_tag(|tag| match tag.name() {
        "workbook" => is_workbook = true,
        "sheet" => {
            let link = tag.get("id").and_then(|id| links.get(&*id)).filter(|link| link.kind == "worksheet");
            let hidden = tag.get("state").is_some_and(|state| state != "visible");
            listed.push(Listed {
                name: unescaped(tag.get("name").unwrap_or_default().into()),
                hidden,
                place: link.map(|link| &link.part),
            });
        }
        "workbookPr" => shared.styles.counts_from_1904 |= tag.is_set("date1904"),
        "calcPr" => {
            let is_unfinished =
                tag.get("calcCompleted").is_some_and(|value| value == "0" || value == "false");
            shared.asks_for_calculation =
                tag.is_set("fullCalcOnLoad") || is_unfinished || tag.number("calcId") == Some(0u32);
        }
        _ => {}
    })?;
    if !is_workbook {
        return Err(not_a_workbook());
    }
    if let Some(part) = linked_part(archive, &main, "styles", "xl/styles.xml")? {
        read_styles(archive.xml(&part)?, &mut shared.styles)?;
    }
    if let Some(part) = linked_part(archive, &main, "sharedStrings", "xl/sharedStrings.xml")? {
        read_strings(archive.xml(&part)?, &mut shared, budget)?;
    }
    Workbook::of_listed(listed, wanted, budget, |part, budget| read_grid(archive.xml(part)?, &shared, budget))
}

/// The part that `source` links to in this way, or else the one with the `usual` name, if it exists.
fn linked_part(archive: &mut Archive, source: &str, kind: &str, usual: &str) -> Result<Option<String>> {
    let linked = relationships(archive, source)?
        .into_values()
        .filter(|link| link.kind == kind)
        .map(|link| link.part)
        .min();
    Ok(linked.into_iter().chain([usual.into()]).find(|part| archive.has(part)))
}

/// The links of a part, by their ids. Those of the whole archive belong to the part with no name.
fn relationships(archive: &mut Archive, source: &str) -> Result<HashMap<String, Relationship>> {
    let (folder, file) = source.split_at(source.rfind('/').map_or(0, |slash| slash + 1));
    let name = format!("{folder}_rels/{file}.rels");
    let mut links = Vec::new();
    if archive.has(&name) {
        archive.xml(&name)?.for_each_tag(|tag| {
            let [id, kind, target] =
                ["Id", "Type", "Target"].map(|name| tag.get(name).unwrap_or_default().into_owned());
            if !target.is_empty() {
                links.push((id, kind, target));
            }
        })?;
    }
    let link = |(id, kind, target): (String, String, String)| {
        // Some programs give the path from the root without its leading slash.
        let part = Some(resolve(folder, &target))
            .filter(|part| archive.has(part))
            .unwrap_or_else(|| resolve("", &target));
        (id, Relationship { kind: kind.rsplit('/').next().unwrap_or("").into(), part })
    };
    Ok(links.into_iter().map(link).collect())
}

fn resolve(folder: &str, target: &str) -> String {
    let folder = if target.starts_with(['/', '\\']) { "" } else { folder };
    let mut steps = Vec::new();
    for step in folder.split('/').chain(target.split(['/', '\\'])) {
        match step {
            "" | "." => {}
            ".." => _ = steps.pop(),
            _ => steps.push(step),
        }
    }
    steps.join("/")
}

fn read_styles(mut xml: Xml, styles: &mut Styles) -> Result<()> {
    // Elements of the same names also occur in named styles and in conditional formatting.
    let mut in_formats = false;
    let mut in_cell_styles = false;
    while let Some(node) = xml.next()? {
        match node {
            Node::Open(tag) => match tag.name() {
                "numFmts" => in_formats = true,
                "cellXfs" => in_cell_styles = true,
                "numFmt" if in_formats => {
                    if let Some((id, code)) = tag.number("numFmtId").zip(tag.get("formatCode")) {
                        styles.define_format(id, &code);
                    }
                }
                "xf" if in_cell_styles => styles.format_ids.push(tag.number("numFmtId").unwrap_or(0)),
                _ => {}
            },
            Node::Close(end) if matches!(end.local_name().into_inner(), "numFmts" | "cellXfs") => {
                in_formats = false;
                in_cell_styles = false;
            }
            _ => {}
        }
    }
    Ok(())
}

fn read_strings(mut xml: Xml, shared: &mut Shared, budget: &mut Budget) -> Result<()> {
    /// What a shared string takes besides its text: a pointer, two counts and the allocator's share.
    const STRING_BYTES: u64 = 48;
    while let Some(node) = xml.next()? {
        if matches!(node, Node::Open(tag) if tag.name() == "si") {
            budget.spend_memory(STRING_BYTES)?;
            shared.strings.push(read_string(&mut xml)?.into());
        }
    }
    Ok(())
}
