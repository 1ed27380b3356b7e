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

fn legacy(bytes: &[u8]) -> String {
    let chinese = looks_chinese(bytes)
        .then(|| GBK.decode_without_bom_handling_and_without_replacement(bytes));
    chinese
        .flatten()
        .unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0)
        .into_owned()
}

/// Chinese fills whole words with high bytes, while European words have a few among their letters.
fn looks_chinese(bytes: &[u8]) -> bool {
    let evidence = |word: &[u8]| match word.iter().filter(|byte| !byte.is_ascii()).count() {
        0 => 0,
        2.. if !word.iter().any(u8::is_ascii) => 1,
        _ if word.split(u8::is_ascii).any(|run| run.len() >= 4) => 1,
        _ => -1,
    };
    bytes.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()).map(evidence).sum::<i64>()
        > 0
}
