//! The values of literals.

use super::folded::{Folded, Width};
use crate::diagnostic::{Diagnostic, wording};
use crate::source::{Source, Span};
use crate::syntax::ast::Literal;

pub(super) fn value(kind: Literal, source: &Source, span: Span) -> Result<Folded, Diagnostic> {
    let text = source.slice(span);
    match kind {
        Literal::Boolean => Ok(Folded::boolean(text == "true")),
        Literal::String => quoted(source, span, "string").map(|text| Folded::Text(text.into())),
        Literal::Character => {
            quoted(source, span, "character").map(|text| Folded::Char(text.as_bytes()[0]))
        }
        Literal::Number if is_float(text) => Ok(Folded::Float(text.into())),
        Literal::Number => integer(text),
    }
}

/// The text between quotes, which Android's compiler limits to printable ASCII with no escapes.
fn quoted<'a>(source: &'a Source, span: Span, noun: &str) -> Result<&'a str, Diagnostic> {
    let text = source.slice(Span::new(span.start() + 1, span.end() - 1));
    let Some(odd) = text.chars().find(|c| !matches!(c, ' '..='~') || *c == '\\') else {
        return Ok(text);
    };
    let message = source.undecodable(span).unwrap_or_else(|| match odd {
        '\\' => format!("a {noun} constant cannot hold a backslash: AIDL has no escapes"),
        _ => format!("a {noun} constant cannot hold the character U+{:04X}", u32::from(odd)),
    });
    Err(Diagnostic::new(message).with_note("constants may hold printable ASCII only"))
}

/// `1.5`, `.5`, `1e3`, `1f` and their mixtures.
fn is_float(text: &str) -> bool {
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let unsuffixed = text.strip_suffix('f').unwrap_or(text);
    let (mantissa, exponent) = unsuffixed.split_once(['e', 'E']).unwrap_or((unsuffixed, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or(("", mantissa));
    !digits(text)
        && (whole.is_empty() || digits(whole))
        && digits(fraction)
        && digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent))
}

fn integer(text: &str) -> Result<Folded, Diagnostic> {
    let suffixes = ["u8", "u32", "u64", "l", "L"];
    let suffix = suffixes.into_iter().find(|suffix| text.ends_with(suffix)).unwrap_or("");
    let body = &text[..text.len() - suffix.len()];
    let hex = body.strip_prefix("0x").or_else(|| body.strip_prefix("0X"));
    let (digits, radix) = hex.map_or((body, 10), |digits| (digits, 16));
    let digits = digits.replace('_', "");
    if digits.is_empty()
        || !digits.chars().all(|c| c.is_digit(radix))
        || body.split('_').any(str::is_empty)
    {
        return Err(Diagnostic::new(format!("`{}` is not a number", wording::brief(text)))
            .with_note("integers look like `12`, `1_000` or `0xFF`, and may end in `L`, `u8`, `u32` or `u64`")
            .with_note("floating-point numbers look like `1.5` or `2e-3`, and end in `f` for a `float`"));
    }

    let too_large = |limit: &str| {
        Diagnostic::new(format!("`{}` does not fit in {limit}", wording::brief(text)))
    };
    let bits = u64::from_str_radix(&digits, radix).map_err(|_| too_large("64 bits"))?;
    // Hexadecimal digits and unsigned suffixes give a bit pattern, which may be negative.
    let byte =
        u8::try_from(bits).map(|bits| Folded::Integer(Width::Byte, bits.cast_signed().into()));
    let int =
        u32::try_from(bits).map(|bits| Folded::Integer(Width::Int, bits.cast_signed().into()));
    let long = Folded::Integer(Width::Long, bits.cast_signed());
    match (suffix, hex.is_some()) {
        ("u8", _) => byte.map_err(|_| too_large("8 bits")),
        ("l" | "L", true) | ("u64", false) => Ok(long),
        (_, true) => Ok(int.unwrap_or(long)),
        ("u32", false) => int.map_err(|_| too_large("32 bits")),
        _ => {
            let narrowest = if suffix.is_empty() { Width::Byte } else { Width::Long };
            let mut widths = [Width::Byte, Width::Int, Width::Long].into_iter();
            let width = widths.find(|width| *width >= narrowest && width.holds(bits.into()));
            let help = "for a bit pattern, end it in `u64` or write it in hexadecimal";
            let width = width.ok_or_else(|| too_large("a `long`").with_help(help))?;
            Ok(Folded::Integer(width, bits.cast_signed()))
        }
    }
}
