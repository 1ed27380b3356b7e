//! Constants and default values as expressions.

use binderkit_aidl::model::Value;
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::{Scope, docs};
use crate::plan::{LARGEST_STANDARD_ARRAY, Primitive, Runtime, Shape};

impl Scope<'_> {
    /// The type's `const` members, for an `impl` block.
    pub(super) fn constants(&self) -> TokenStream {
        let constants = self.ty.constants.iter().zip(&self.own().members.constants);
        let items = constants.map(|(constant, name)| {
            let docs = docs::attributes(&constant.docs);
            let (ty, value) = match &constant.value {
                Value::String(text) => (self.static_str(), quote!(#text)),
                value => {
                    let shape = self.plan.shaper().value(&constant.ty);
                    (self.owned(&shape), self.literal(value, &shape))
                }
            };
            quote!(#docs pub const #name: #ty = #value;)
        });
        items.collect()
    }

    pub(super) fn static_str(&self) -> TokenStream {
        let str = self.prelude("str");
        quote!(&#str)
    }

    /// What a field starts as.
    pub(super) fn initial(&self, default: Option<&Value>, shape: &Shape) -> TokenStream {
        default.map_or_else(|| self.blank(shape), |value| self.literal(value, shape))
    }

    /// Whether `Default::default()` gives what [`initial`](Self::initial) does.
    pub(super) fn starts_as_default(&self, default: Option<&Value>, shape: &Shape) -> bool {
        let is_vintf_holder = self.ty.vintf && matches!(shape, Shape::Runtime(Runtime::Holder));
        default.is_none() && has_default(shape) && !is_vintf_holder
    }

    /// The value of a field with no default, or of an `out` argument before the call.
    pub(super) fn blank(&self, shape: &Shape) -> TokenStream {
        let call = |ty: &str, function: TokenStream| {
            let ty = self.prelude(ty);
            quote!(#ty::#function())
        };
        match shape {
            Shape::Primitive(Primitive::Bool) => quote!(false),
            Shape::Primitive(Primitive::F32 | Primitive::F64) => quote!(0.0),
            Shape::Primitive(_) => quote!(0),
            Shape::String => call("String", quote!(new)),
            Shape::Vec(_) => call("Vec", quote!(new)),
            Shape::Nullable(_) | Shape::Required(_) => self.prelude("None"),
            Shape::Runtime(Runtime::Holder) if self.ty.vintf => {
                quote!(::binderkit::ParcelableHolder::new(::binderkit::Stability::Vintf))
            }
            Shape::Array(element, length) if matches!(**element, Shape::Primitive(_)) => {
                let (element, length) = (self.blank(element), Literal::u32_unsuffixed(*length));
                quote!([#element; #length])
            }
            Shape::Array(element, _) if !has_default(shape) => {
                let element = self.blank(element);
                quote!(::core::array::from_fn(|_| #element))
            }
            _ => call("Default", quote!(default)),
        }
    }

    fn literal(&self, value: &Value, shape: &Shape) -> TokenStream {
        match (value, shape) {
            (_, Shape::Nullable(inner)) => {
                let (some, inner) = (self.prelude("Some"), self.literal(value, inner));
                quote!(#some(#inner))
            }
            (Value::Boolean(value), _) => quote!(#value),
            (Value::Byte(byte), Shape::Primitive(Primitive::U8)) => integer(byte.cast_unsigned()),
            (Value::Byte(number), _) => integer(*number),
            (Value::Int(number), _) => integer(*number),
            (Value::Long(number), _) => integer(*number),
            (Value::Float(number), _) => float(number, Literal::f32_unsuffixed(*number)),
            (Value::Double(number), _) => float(number, Literal::f64_unsuffixed(*number)),
            (Value::Char(unit), _) => match char::from_u32((*unit).into()) {
                Some(character) => {
                    let u16 = self.primitive(Primitive::U16);
                    quote!(#character as #u16)
                }
                None => integer(*unit),
            },
            (Value::String(text), _) => quote!(#text.into()),
            (Value::Enumerator { id, index, .. }, _) => {
                let (path, name) = (self.path(*id), &self.plan.of(*id).members.items[*index]);
                quote!(#path::#name)
            }
            (Value::Array(values), Shape::Array(element, _)) => {
                let values = values.iter().map(|value| self.literal(value, element));
                quote!([#(#values),*])
            }
            (Value::Array(values), Shape::Vec(element)) if !values.is_empty() => {
                let values = values.iter().map(|value| self.literal(value, element));
                let vec = self.prelude("Vec");
                quote!(#vec::from([#(#values),*]))
            }
            _ => self.blank(shape),
        }
    }
}

fn has_default(shape: &Shape) -> bool {
    match shape {
        Shape::Array(element, length) => *length <= LARGEST_STANDARD_ARRAY && has_default(element),
        _ => true,
    }
}

pub(super) fn integer(number: impl Into<i64>) -> TokenStream {
    Literal::i64_unsuffixed(number.into()).into_token_stream()
}

/// `Debug` writes the shortest digits that read back the same, and an exponent where it helps.
fn float(number: &dyn std::fmt::Debug, in_full: Literal) -> TokenStream {
    format!("{number:?}").parse().unwrap_or(in_full).into_token_stream()
}
