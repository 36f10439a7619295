//! Just enough of XML: tags by their local names, attributes and text.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::faults::damaged;
use crate::error::Result;

const BUFFER_BYTES: usize = 1 << 16;
/// The declaration, which names the encoding, lies within this many bytes.
const DECLARATION_BYTES: u64 = 128;

pub(super) struct Xml<'a> {
    reader: Reader<Box<dyn BufRead + 'a>>,
    buffer: Vec<u8>,
    /// How many elements are open, from the one that is being skipped inwards.
    skipped_depth: usize,
}

pub(super) enum Node<'a> {
    Open(Tag<'a>),
    Close(quick_xml::events::BytesEnd<'a>),
    Text(Cow<'a, str>),
    Other,
}

pub(super) struct Tag<'a>(BytesStart<'a>);

impl<'a> Xml<'a> {
    pub(super) fn new(source: impl Read + 'a) -> Result<Self> {
        let mut source = BufReader::with_capacity(BUFFER_BYTES, source);
        let mut start = Vec::new();
        source.by_ref().take(DECLARATION_BYTES).read_to_end(&mut start).map_err(damaged)?;
        let source: Box<dyn BufRead> = match encoding_of(&start) {
            encoding if encoding == UTF_8 => Box::new(Cursor::new(start).chain(source)),
            encoding => {
                source.read_to_end(&mut start).map_err(damaged)?;
                Box::new(Cursor::new(encoding.decode(&start).0.into_owned()))
            }
        };
        let mut reader = Reader::from_reader(source);
        reader.config_mut().expand_empty_elements = true;
        Ok(Xml { reader, buffer: Vec::new(), skipped_depth: 0 })
    }

    pub(super) fn next(&mut self) -> Result<Option<Node<'_>>> {
        self.buffer.clear();
        Ok(Some(match self.reader.read_event_into(&mut self.buffer).map_err(damaged)? {
            Event::Eof => return Ok(None),
            // `mc:AlternateContent` has the same content for each extension that a reader may know, as a
            // `Choice`, and then as a `Fallback` for the others (ECMA-376, part 3). Only one may count.
            Event::Start(start) if self.skipped_depth > 0 || start.local_name().into_inner() == "Choice" => {
                self.skipped_depth += 1;
                Node::Other
            }
            Event::End(_) if self.skipped_depth > 0 => {
                self.skipped_depth -= 1;
                Node::Other
            }
            _ if self.skipped_depth > 0 => Node::Other,
            Event::Start(start) => Node::Open(Tag(start)),
            Event::End(end) => Node::Close(end),
            Event::Text(text) => Node::Text(text.xml10_content()),
            Event::CData(text) => Node::Text(text.xml10_content()),
            Event::GeneralRef(entity) => Node::Text(match entity.resolve_char_ref().map_err(damaged)? {
                Some(character) => character.to_string().into(),
                None => {
                    resolve_predefined_entity(&entity).ok_or_else(|| damaged("an unknown entity"))?.into()
                }
            }),
            _ => Node::Other,
        }))
    }

    /// Passes over the rest of the element that has just opened.
    pub(super) fn skip_element(&mut self) {
        self.skipped_depth = 1;
    }

    /// Calls `visit` for each opening tag.
    pub(super) fn for_each_tag(mut self, mut visit: impl FnMut(&Tag)) -> Result<()> {
        while let Some(node) = self.next()? {
            if let Node::Open(tag) = node {
                visit(&tag);
            }
        }
        Ok(())
    }
}

/// The encoding of an XML document that starts so (XML 1.0, appendix F).
fn encoding_of(start: &[u8]) -> &'static Encoding {
    let declared = || {
        let text = String::from_utf8_lossy(start);
        let (_, rest) = text.split_once("?>")?.0.split_once("encoding")?;
        // Bytes that spell a declaration in ASCII are not UTF-16, whatever it says.
        Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes()).map(Encoding::output_encoding)
    };
    match start {
        [b'<', 0, ..] => UTF_16LE,
        [0, b'<', ..] => UTF_16BE,
        _ => Encoding::for_bom(start).map(|(encoding, _)| encoding).or_else(declared).unwrap_or(UTF_8),
    }
}

impl Tag<'_> {
    pub(super) fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// The values of the attributes with this local name, in whatever namespace.
    pub(super) fn all(&self, name: &str) -> impl Iterator<Item = Cow<'_, str>> {
        let mut attributes = self.0.attributes();
        attributes.with_checks(false);
        let named = attributes
            .map_while(|attribute| attribute.ok())
            .filter(move |attribute| attribute.key.local_name().into_inner() == name);
        named.filter_map(|attribute| attribute.normalized_value(XmlVersion::Implicit1_0).ok())
    }

    pub(super) fn get(&self, name: &str) -> Option<Cow<'_, str>> {
        self.all(name).next()
    }

    pub(super) fn number<T: std::str::FromStr>(&self, name: &str) -> Option<T> {
        self.get(name)?.trim().parse().ok()
    }

    pub(super) fn is_set(&self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value == "1" || value == "true")
    }
}
