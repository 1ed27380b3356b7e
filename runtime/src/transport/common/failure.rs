//! What goes wrong between peers, and how an error crosses from one of our runtimes to another.

use crate::error::{Error, ErrorKind};

/// A way in which the peer broke the protocol. It loses its link for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault(pub(crate) &'static str);

/// The kinds that neither an exception code nor a status tells apart.
const OWN_KINDS: [ErrorKind; 3] = [ErrorKind::TooLarge, ErrorKind::Unreachable, ErrorKind::Io];
pub(crate) const MAX_ERROR: usize = 2 << 10;

/// The exact kind, and as much of the text as fits in [`MAX_ERROR`] bytes.
pub(crate) fn encode_error(error: &Error) -> Vec<u8> {
    let kind = error.kind();
    let own = OWN_KINDS.iter().position(|&own| own == kind);
    let (family, number) = match (kind, own, kind.exception_code()) {
        (ErrorKind::ServiceSpecific(code), ..) => (0, code),
        (_, Some(index), _) => (1, index as i32),
        (.., Some(code)) => (2, code),
        _ => (3, kind.status()),
    };
    let text = &error.message()[..error.message().floor_char_boundary(MAX_ERROR - 8)];
    [&i32::to_le_bytes(family), &number.to_le_bytes(), text.as_bytes()].concat()
}

pub(crate) fn decode_error(bytes: &[u8]) -> Result<Error, Fault> {
    const GARBLED: Fault = Fault("a garbled error");
    let (family, rest) = bytes.split_first_chunk().ok_or(GARBLED)?;
    let (number, text) = rest.split_first_chunk().ok_or(GARBLED)?;
    let kind = match (i32::from_le_bytes(*family), i32::from_le_bytes(*number)) {
        (0, code) => Some(ErrorKind::ServiceSpecific(code)),
        (1, index) => OWN_KINDS.get(index as usize).copied(),
        (2, code) => ErrorKind::from_exception_code(code),
        (3, status) => Some(ErrorKind::from_status(status)),
        _ => None,
    };
    Ok(Error::new(kind.ok_or(GARBLED)?, String::from_utf8_lossy(text).into_owned()))
}

pub(crate) fn shut_down() -> Error {
    Error::new(ErrorKind::DeadObject, "the runtime has shut down")
}
