//! Gives a folded value the type of whatever holds it.

use std::str::FromStr;

use super::Constants;
use super::folded::{Folded, Operand, Width};
use crate::diagnostic::{Diagnostic, wording};
use crate::model::{Named, Type, TypeKind, Value};
use crate::resolve::Scope;

impl Constants<'_> {
    pub(crate) fn convert(
        &self,
        scope: Scope<'_>,
        operand: &Operand,
        ty: &Type,
    ) -> Result<Value, Diagnostic> {
        let written = scope.source.slice(operand.span);
        let value = match (&ty.kind, &operand.value) {
            (TypeKind::Boolean, Folded::Integer(_, value)) => Ok(Value::Boolean(*value != 0)),
            (TypeKind::Byte, Folded::Integer(_, value)) => {
                narrow(*value, Width::Byte, written).map(Value::Byte)
            }
            (TypeKind::Int, Folded::Integer(_, value)) => {
                narrow(*value, Width::Int, written).map(Value::Int)
            }
            (TypeKind::Long, Folded::Integer(_, value)) => Ok(Value::Long(*value)),
            (TypeKind::Float, Folded::Float(text)) if !text.ends_with('f') => {
                let error = Diagnostic::new("a `float` must end in `f`");
                Err(error.with_help(format!("write `{}f`", wording::brief(text))))
            }
            (TypeKind::Float, Folded::Float(text)) => {
                float(text, ty, f32::is_normal).map(Value::Float)
            }
            (TypeKind::Double, Folded::Float(text)) => {
                float(text, ty, f64::is_normal).map(Value::Double)
            }
            (TypeKind::Char, Folded::Char(character)) => Ok(Value::Char((*character).into())),
            (TypeKind::String, Folded::Text(text)) => Ok(Value::String(text.clone())),
            (TypeKind::Named(named), _)
                if self.program.get(named.id).declaration.kind.is_enum() =>
            {
                self.enumerator(scope, operand, named)
            }
            (TypeKind::FixedArray { length, .. }, Folded::Array(elements))
                if elements.len() != *length as usize =>
            {
                let expected = wording::count(*length as usize, "element");
                Err(Diagnostic::new(format!(
                    "`{ty}` needs {expected}, but this has {}",
                    elements.len()
                )))
            }
            (
                TypeKind::Array { element } | TypeKind::FixedArray { element, .. },
                Folded::Array(elements),
            ) => {
                if element.kind == TypeKind::Char && elements.len() > 1 {
                    Err(Diagnostic::new(
                        "Android's compiler allows at most one character in the default of an array",
                    ))
                } else {
                    let values =
                        elements.iter().map(|operand| self.convert(scope, operand, element));
                    return values.collect::<Result<_, _>>().map(Value::Array);
                }
            }
            (_, value) => Err(mismatch(ty, value)),
        };
        value.map_err(|error| error.at(scope.at(operand.span)))
    }

    /// The member of the field's own enum that has the name, whichever type it was written with.
    fn enumerator(
        &self,
        scope: Scope<'_>,
        operand: &Operand,
        ty: &Named,
    ) -> Result<Value, Diagnostic> {
        let target = self.program.get(ty.id);
        let name = operand.member.map(|span| scope.source.slice(span));
        let Some(&slot) = name.and_then(|name| self.by_name.get(&(ty.id, name))) else {
            let example = target.declaration.enumerators.first();
            let help = example
                .map(|first| format!("name one, such as `{}.{}`", target.name(), first.name.text));
            return Err(Diagnostic::new(format!("this is not an enumerator of `{}`", ty.name))
                .with_any_help(help));
        };
        let index = slot - self.first_slots[ty.id.index()];
        let value = match self.member(ty.id, index) {
            Some(Operand { value: Folded::Integer(_, value), .. }) => *value,
            // The enumerator has an error of its own, so no model will hold this.
            _ => 0,
        };
        Ok(Value::Enumerator { id: ty.id, index, name: self.slots[slot].name.text.clone(), value })
    }
}

fn narrow<T: TryFrom<i64>>(value: i64, width: Width, written: &str) -> Result<T, Diagnostic> {
    T::try_from(value).map_err(|_| {
        let (suffix, bits) = if width == Width::Byte { ("u8", 8) } else { ("u32", 32) };
        let is_number = written.starts_with(|c: char| c.is_ascii_digit())
            && written.bytes().all(|byte| byte.is_ascii_hexdigit() || b"xX_".contains(&byte));
        let help = (is_number && value >> bits == 0)
            .then(|| format!("for this bit pattern, write `{written}{suffix}`"));
        Diagnostic::new(format!("{value} does not fit in {}", width.noun())).with_any_help(help)
    })
}

/// Refuses a number that would become infinite, or lose its precision on the way to zero.
fn float<T: FromStr + Copy>(
    text: &str,
    ty: &Type,
    is_normal: fn(T) -> bool,
) -> Result<T, Diagnostic> {
    let number = text.trim_end_matches('f');
    let mantissa = number.split(['e', 'E']).next().unwrap_or(number);
    let is_zero = !mantissa.contains(|c| matches!(c, '1'..='9'));
    let value = number.parse().ok().filter(|value| is_zero || is_normal(*value));
    value.ok_or_else(|| {
        Diagnostic::new(format!("`{}` is out of the range of `{ty}`", wording::brief(text)))
    })
}

fn mismatch(ty: &Type, found: &Folded) -> Diagnostic {
    let help = match (&ty.kind, found) {
        (TypeKind::Float, Folded::Integer(_, value)) => Some(format!("write `{value}.0f`")),
        (TypeKind::Double, Folded::Integer(_, value)) => Some(format!("write `{value}.0`")),
        (TypeKind::Array { .. } | TypeKind::FixedArray { .. }, _) => {
            Some("put the elements between `{` and `}`".into())
        }
        (
            TypeKind::Named(_) | TypeKind::List { .. } | TypeKind::Map { .. } | TypeKind::Binder,
            _,
        ) => Some("only primitives, strings, enums and arrays can be given a value".into()),
        _ => None,
    };
    Diagnostic::new(format!("expected a value of type `{ty}`, found {}", found.noun()))
        .with_any_help(help)
}
