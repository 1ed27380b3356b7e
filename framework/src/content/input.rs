//! Text files as people save them, and faults that point into them.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

const MAX_BYTES: usize = 4 << 20;

/// Why a manifest or a scenario was refused. It prints as `file:line:column: cause`.
#[derive(Clone, PartialEq, Eq)]
pub struct InputError {
    file: Option<String>,
    place: Option<Place>,
    cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) line: usize,
    pub(crate) column: usize,
}

impl Place {
    pub(crate) fn of(text: &str, offset: usize) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        Self {
            line: before.matches('\n').count() + 1,
            column: before[line_start..].chars().count() + 1,
        }
    }

    /// Where `text` ends if it begins here.
    pub(crate) fn after(self, text: &str) -> Self {
        Self::of(text, text.len()).within(self)
    }

    fn within(self, start: Self) -> Self {
        let column = if self.line == 1 { start.column + self.column - 1 } else { self.column };
        Self { line: start.line + self.line - 1, column }
    }
}

impl InputError {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self { file: None, place: None, cause: cause.to_string() }
    }

    pub(crate) fn at(place: Place, cause: impl fmt::Display) -> Self {
        Self { place: Some(place), ..Self::new(cause) }
    }

    /// Names the file, unless the fault lies in another that is named already.
    pub(crate) fn in_file(self, file: Option<&Path>) -> Self {
        Self { file: self.file.or_else(|| file.map(|path| path.display().to_string())), ..self }
    }

    /// For a fault in text that is embedded in a larger file from `start` on.
    pub(crate) fn within(self, start: Place) -> Self {
        Self { place: Some(self.place.map_or(start, |place| place.within(start))), ..self }
    }

    /// The line of the fault, from 1. A file that cannot be read has none.
    pub fn line(&self) -> Option<usize> {
        self.place.map(|place| place.line)
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.place) {
            (Some(file), Some(Place { line, column })) => {
                write!(f, "{}:{line}:{column}: ", Printable(file))?
            }
            (Some(file), None) => write!(f, "{}: ", Printable(file))?,
            (None, Some(Place { line, column })) => write!(f, "line {line}, column {column}: ")?,
            (None, None) => {}
        }
        Printable(&self.cause).fmt(f)
    }
}

/// The same as `Display`, because this is what `main` and `unwrap` print.
impl fmt::Debug for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for InputError {}

/// Shows text on one line, with whatever could steer a terminal or reorder the line escaped.
pub(crate) struct Printable<T>(pub(crate) T);

impl<T: fmt::Display> fmt::Display for Printable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = String::new();
        for character in self.0.to_string().chars() {
            if character.is_control()
                || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
            {
                shown.extend(character.escape_default());
            } else {
                shown.push(character);
            }
        }
        f.pad(&shown)
    }
}

/// The file's bytes, or as many as show that it is too large.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, InputError> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
    {
        Ok(_) => Ok(bytes),
        Err(error) => {
            Err(InputError::new(format!("cannot read the file: {error}")).in_file(Some(path)))
        }
    }
}

/// Decodes by the byte-order mark, else by the zeros of UTF-16, else as `declared`, else as UTF-8.
pub(crate) fn decode(
    bytes: &[u8],
    declared: Option<&'static Encoding>,
) -> Result<String, InputError> {
    if bytes.len() > MAX_BYTES {
        return Err(InputError::new(format!(
            "the file is larger than the limit of {} MiB",
            MAX_BYTES >> 20
        )));
    }
    let (encoding, mark) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(InputError::at(Place::of("", 0), "the text is UTF-32: save it as UTF-8"));
        }
        [1..0x80, 0, ..] => (UTF_16LE, 0),
        [0, 1..0x80, ..] => (UTF_16BE, 0),
        _ => Encoding::for_bom(bytes).unwrap_or((declared.unwrap_or(UTF_8), 0)),
    };
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(
        decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0),
    );
    match decoder.decode_to_string_without_replacement(&bytes[mark..], &mut text, true).0 {
        DecoderResult::InputEmpty => Ok(text),
        _ => {
            let cause = format!("the text is not valid {}: save it as UTF-8", encoding.name());
            Err(InputError::at(Place::of(&text, text.len()), cause))
        }
    }
}
