//! From bytes to a tree.

use encoding_rs::Encoding;
use roxmltree::{Document, Error};

use crate::content::InputError;
use crate::content::input::{self, Place};

const MAX_DEPTH: usize = 64;
/// How the binary XML inside an APK begins.
const COMPILED: &[u8] = &[3, 0, 8, 0];

pub(super) fn decode(bytes: &[u8]) -> Result<String, InputError> {
    if bytes.starts_with(COMPILED) || bytes.starts_with(b"PK\x03\x04") {
        return Err(InputError::at(
            Place::of("", 0),
            "this is an APK or its compiled manifest: give the XML source",
        ));
    }
    input::decode(bytes, declared_encoding(bytes))
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let label =
        str::from_utf8(declaration).ok()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
}

pub(super) fn parse(text: &str) -> Result<Document<'_>, InputError> {
    check_depth(text)?;
    Document::parse(text).map_err(|error| {
        let position = error.pos();
        let place = match error {
            Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
                Place::of(text, text.trim_end().len())
            }
            Error::DtdDetected => Place::of(text, text.find("<!DOCTYPE").unwrap_or(0)),
            _ => Place { line: position.row as usize, column: position.col as usize },
        };
        InputError::at(
            place,
            format!("broken XML: {}", error.to_string().replace(&format!(" at {position}"), "")),
        )
    })
}

/// The XML parser recurses, so nesting is bounded before it runs.
fn check_depth(text: &str) -> Result<(), InputError> {
    const WITHOUT_CONTENT: [(&str, &str); 3] =
        [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
    let (mut depth, mut rest) = (0_usize, text);
    while let Some(start) = rest.find('<') {
        let tag = &rest[start..];
        if let Some((open, close)) = WITHOUT_CONTENT.iter().find(|(open, _)| tag.starts_with(open))
        {
            rest = tag[open.len()..].split_once(close).map_or("", |(_, after)| after);
            continue;
        }
        let Some(end) = tag_end(tag) else { break };
        if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag[..end].ends_with('/') {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            let place = Place::of(text, text.len() - tag.len());
            return Err(InputError::at(
                place,
                format!("elements are nested more than {MAX_DEPTH} deep"),
            ));
        }
        rest = &tag[end..];
    }
    Ok(())
}

/// The offset of the first `>` outside quotes.
fn tag_end(tag: &str) -> Option<usize> {
    let mut quote = None;
    tag.bytes().position(|byte| {
        match quote {
            None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    })
}
