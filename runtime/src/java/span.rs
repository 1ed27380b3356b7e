//! The styles within a `CharSequence`.

use std::ops::Range;

use super::bad_parcelable;
use crate::{Parcel, Reader, Result};

/// A style over a stretch of a [`CharSequence`](super::CharSequence).
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Span {
    /// What the span does.
    pub style: Style,
    /// Where it applies, counted in UTF-16 units as Java does.
    pub range: Range<u32>,
    /// `Spanned`'s flags, which say how the span follows edits.
    pub flags: i32,
}

/// The kinds of span whose layout is known. Any other gives an error that names its number.
///
/// A variant keeps its fields, so that it can be written out. If Android extends a span, that is a
/// new variant.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Style {
    /// `AlignmentSpan.Standard`, with a name such as `ALIGN_CENTER`.
    Alignment(String),
    /// `ForegroundColorSpan`, as ARGB.
    ForegroundColor(u32),
    /// `RelativeSizeSpan`.
    RelativeSize(f32),
    /// `ScaleXSpan`.
    ScaleX(f32),
    /// `StrikethroughSpan`.
    Strikethrough,
    /// `UnderlineSpan`.
    Underline,
    /// `StyleSpan`.
    Typeface {
        /// 1 for bold, 2 for italic, 3 for both.
        style: i32,
        /// Added to the font's weight. It travels only from Android 13.
        weight_adjustment: i32,
    },
    /// `LeadingMarginSpan.Standard`.
    LeadingMargin {
        /// The indent of the first line, in pixels.
        first: i32,
        /// The indent of the others.
        rest: i32,
    },
    /// `URLSpan`.
    Url(String),
    /// `BackgroundColorSpan`, as ARGB.
    BackgroundColor(u32),
    /// `SuperscriptSpan`.
    Superscript,
    /// `SubscriptSpan`.
    Subscript,
    /// `AbsoluteSizeSpan`.
    AbsoluteSize {
        /// The height of the text.
        size: i32,
        /// Whether that is in density-independent pixels.
        dip: bool,
    },
    /// `Annotation`.
    Annotation {
        /// The annotation's key.
        key: String,
        /// Its value.
        value: String,
    },
}

impl Span {
    /// A span that does not grow when text is inserted at either end.
    pub fn new(style: Style, range: Range<u32>) -> Self {
        const EXCLUSIVE_EXCLUSIVE: i32 = 0x21;
        Self { style, range, flags: EXCLUSIVE_EXCLUSIVE }
    }

    pub(super) fn write(&self, parcel: &mut Parcel) -> Result<()> {
        match &self.style {
            Style::Alignment(name) => parcel.write_all(&[&1, name]),
            Style::ForegroundColor(color) => parcel.write_all(&[&2, color]),
            Style::RelativeSize(factor) => parcel.write_all(&[&3, factor]),
            Style::ScaleX(factor) => parcel.write_all(&[&4, factor]),
            Style::Strikethrough => parcel.write(&5),
            Style::Underline => parcel.write(&6),
            Style::Typeface { style, weight_adjustment } => match parcel.profile().release() {
                13.. => parcel.write_all(&[&7, style, weight_adjustment]),
                _ => parcel.write_all(&[&7, style]),
            },
            Style::LeadingMargin { first, rest } => parcel.write_all(&[&10, first, rest]),
            Style::Url(url) => parcel.write_all(&[&11, url]),
            Style::BackgroundColor(color) => parcel.write_all(&[&12, color]),
            Style::Superscript => parcel.write(&14),
            Style::Subscript => parcel.write(&15),
            Style::AbsoluteSize { size, dip } => parcel.write_all(&[&16, size, dip]),
            Style::Annotation { key, value } => parcel.write_all(&[&18, key, value]),
        }?;
        parcel.write_all(&[&self.range.start, &self.range.end, &self.flags])
    }

    pub(super) fn read(kind: i32, reader: &mut Reader<'_>) -> Result<Self> {
        let style = match kind {
            1 => Style::Alignment(reader.read()?),
            2 => Style::ForegroundColor(reader.read()?),
            3 => Style::RelativeSize(reader.read()?),
            4 => Style::ScaleX(reader.read()?),
            5 => Style::Strikethrough,
            6 => Style::Underline,
            7 => Style::Typeface {
                style: reader.read()?,
                weight_adjustment: match reader.profile().release() {
                    13.. => reader.read()?,
                    _ => 0,
                },
            },
            10 => Style::LeadingMargin { first: reader.read()?, rest: reader.read()? },
            11 => Style::Url(reader.read()?),
            12 => Style::BackgroundColor(reader.read()?),
            14 => Style::Superscript,
            15 => Style::Subscript,
            16 => Style::AbsoluteSize { size: reader.read()?, dip: reader.read()? },
            18 => Style::Annotation { key: reader.read()?, value: reader.read()? },
            _ => return Err(bad_parcelable(format!("cannot decode a text span of kind {kind}"))),
        };
        Ok(Self { style, range: reader.read()?..reader.read()?, flags: reader.read()? })
    }
}
