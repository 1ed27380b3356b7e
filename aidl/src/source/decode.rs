//! Bytes as people save them, to text.

use encoding_rs::{Encoding, GBK, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text, and the encoding that it should have been in if some bytes were not.
///
/// AIDL allows nothing but ASCII outside comments, so a wrong guess at a legacy code page can
/// garble a comment but never change a file's meaning.
pub(super) fn decode(mut bytes: Vec<u8>) -> (String, Option<&'static str>) {
    let marks = bytes.chunks(3).take_while(|mark| mark == b"\xef\xbb\xbf").count();
    bytes.drain(..marks * 3);
    let (text, broken) = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(UTF_16LE, &bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(UTF_16BE, &bytes),
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => (legacy(error.as_bytes()), Some("UTF-8")),
        },
    };
    if text.contains('\r') {
        (text.replace("\r\n", "\n").replace('\r', "\n"), broken)
    } else {
        (text, broken)
    }
}

fn utf16(encoding: &'static Encoding, bytes: &[u8]) -> (String, Option<&'static str>) {
    let (text, malformed) = encoding.decode_with_bom_removal(bytes);
    (text.into_owned(), malformed.then_some("UTF-16"))
}

/// Chinese text has its high bytes in runs, while European text has most of them alone.
fn legacy(bytes: &[u8]) -> String {
    let runs = bytes.split(u8::is_ascii).filter(|run| !run.is_empty());
    let lead: isize = runs.map(|run| if run.len() > 1 { run.len() as isize } else { -2 }).sum();
    let chinese =
        GBK.decode_without_bom_handling_and_without_replacement(bytes).filter(|_| lead > 0);
    chinese.unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0).into_owned()
}
