//! `CharSequence`, as `TextUtils` writes it.

use std::fmt;

use super::Span;
use crate::parcel::{malformed, unexpected_null};
use crate::{Parcel, Parcelable, Reader, Result};

const STYLED: i32 = 0;
const PLAIN: i32 = 1;
const NO_MORE_SPANS: i32 = 0;

/// Text that may be styled: AIDL's `CharSequence`.
///
/// ```
/// use binderkit::java::{CharSequence, Span, Style};
///
/// let mut title = CharSequence::from("Inbox (3)");
/// title.spans.push(Span::new(Style::Underline, 0..5));
/// assert_eq!(title.text, "Inbox (3)");
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct CharSequence {
    /// The text.
    pub text: String,
    /// How stretches of it are styled.
    pub spans: Vec<Span>,
}

impl From<String> for CharSequence {
    fn from(text: String) -> Self {
        Self { text, spans: Vec::new() }
    }
}

impl From<&str> for CharSequence {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl fmt::Display for CharSequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl Parcelable for CharSequence {
    const NAME: &str = "java.lang.CharSequence";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&if self.spans.is_empty() { PLAIN } else { STYLED })?;
        if parcel.profile().release() >= 11 {
            write_string8(parcel, &self.text)?;
        } else {
            parcel.write(&self.text)?;
        }
        if !self.spans.is_empty() {
            self.spans.iter().try_for_each(|span| span.write(parcel))?;
            parcel.write(&NO_MORE_SPANS)?;
        }
        Ok(())
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        Self::read_nullable(reader)?.ok_or_else(|| unexpected_null("a CharSequence"))
    }
}

/// In a `CharSequence[]` that is a tagged value there is no presence flag, and null is a null text.
impl CharSequence {
    pub(super) fn write_nullable(text: Option<&Self>, parcel: &mut Parcel) -> Result<()> {
        let Some(text) = text else {
            parcel.write(&PLAIN)?;
            return parcel.write(&None::<&str>);
        };
        text.write_to(parcel)
    }

    pub(super) fn read_nullable(reader: &mut Reader<'_>) -> Result<Option<Self>> {
        let kind = reader.read()?;
        let text = match reader.profile().release() {
            11.. => read_string8(reader)?,
            _ => reader.read()?,
        };
        let Some(mut sequence) = text.map(Self::from) else { return Ok(None) };
        match kind {
            PLAIN => {}
            STYLED => loop {
                match reader.read()? {
                    NO_MORE_SPANS => break,
                    kind => sequence.spans.push(Span::read(kind, reader)?),
                }
            },
            _ => return Err(malformed(format!("a CharSequence is of kind {kind}, not 0 or 1"))),
        }
        Ok(Some(sequence))
    }
}

fn write_string8(parcel: &mut Parcel, text: &str) -> Result<()> {
    parcel.write_length(text.len())?;
    parcel.put_zeros(text.len() + 1)[..text.len()].copy_from_slice(text.as_bytes());
    Ok(())
}

fn read_string8(reader: &mut Reader<'_>) -> Result<Option<String>> {
    if reader.skip_null(crate::Null::Length)? {
        return Ok(None);
    }
    let length = reader.read_length("a string")?;
    let text = match reader.take_padded(length + 1)? {
        [bytes @ .., 0] => str::from_utf8(bytes).ok(),
        _ => None,
    };
    let text = text.ok_or_else(|| malformed("a string is not UTF-8 that ends with zero"))?;
    Ok(Some(text.to_owned()))
}
