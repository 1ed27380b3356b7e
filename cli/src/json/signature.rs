//! One method: its words from the command line into a request, and its reply into JSON.

use std::error::Error;
use std::fmt;

use binderkit::{Binder, Code, Parcel, Services};
use binderkit_aidl::Model;
use binderkit_aidl::model::{Argument, Direction, Interface, Kind, Method, Type, TypeKind};
use serde_json::{Map, Value as Json};

use super::decode::Decoder;
use super::encode::{Encoder, Nulls, write_count};
use super::scalar::integer;
use super::{Fault, Result, unknown};
use crate::terminal::escape;

/// A method, which displays as AIDL.
pub(crate) struct Signature<'a> {
    model: &'a Model,
    interface: &'a Interface,
    method: &'a Method,
}

/// What a method gave back.
#[derive(Default, serde::Serialize)]
pub(crate) struct Answer {
    pub(crate) result: Json,
    /// The `out` and `inout` arguments, by name.
    pub(crate) out: Map<String, Json>,
}

impl<'a> Signature<'a> {
    pub(crate) fn all(model: &'a Model, interface: &'a Interface) -> impl Iterator<Item = Self> {
        interface.methods.iter().map(move |method| Self { model, interface, method })
    }

    pub(crate) fn find(
        model: &'a Model,
        interface: &'a Interface,
        name: &str,
    ) -> std::result::Result<Self, String> {
        Self::all(model, interface).find(|found| found.method.name == name).ok_or_else(|| {
            let names = interface.methods.iter().map(|method| method.name.as_str());
            format!("{}: {}", interface.descriptor, unknown("method", name, names))
        })
    }

    pub(crate) fn code(&self) -> u32 {
        self.method.code
    }

    pub(crate) fn has_result(&self) -> bool {
        self.method.result.is_some()
    }

    /// Calls `target`. An object among the arguments is found by its name in `services`.
    pub(crate) fn call(
        &self,
        target: &Binder,
        words: &[String],
        services: &Services,
        nulls: Nulls,
    ) -> std::result::Result<Answer, Box<dyn Error>> {
        let mut request = target.request();
        request.write_token(&self.interface.descriptor)?;
        self.write_arguments(&mut request, words, Encoder::new(self.model, Some(services), nulls))
            .map_err(|cause| format!("{cause}; the method is `{self}`"))?;

        let name = format!("{}.{}", self.interface.descriptor, self.method.name);
        let failed = |error: binderkit::Error| {
            // The runtime knows the method only by its code.
            let cause = binderkit::Error::new(error.kind(), error.message().to_owned());
            escape(&format!("{name}: {cause}"))
        };
        if self.method.oneway {
            target.transact_oneway(Code(self.code()), request).map_err(failed)?;
            return Ok(Answer::default());
        }
        let reply = target.transact(Code(self.code()), request).map_err(failed)?;
        let mut reply = reply.reader();
        reply.read_status().map_err(failed)?;

        let mut read = |place: &str, ty: &Type| {
            let value = Decoder::new(self.model).value(&mut reply, ty);
            value.map_err(|Fault { path, cause }| {
                format!("{name}: cannot read `{place}{path}`: {cause}")
            })
        };
        let result = self.method.result.as_ref().map_or(Ok(Json::Null), |ty| read("result", ty))?;
        let outputs = self.method.arguments.iter().filter(|it| it.direction != Direction::In);
        let out = outputs.map(|it| read(&it.name, &it.ty).map(|value| (it.name.clone(), value)));
        Ok(Answer { result, out: out.collect::<std::result::Result<_, _>>()? })
    }

    fn write_arguments(
        &self,
        request: &mut Parcel,
        words: &[String],
        encoder: Encoder<'_>,
    ) -> std::result::Result<(), String> {
        let arguments = &self.method.arguments;
        if words.len() > arguments.len() {
            return Err(format!("too many arguments: {} for {}", words.len(), arguments.len()));
        }
        for (index, Argument { name, direction, ty, .. }) in arguments.iter().enumerate() {
            let json = || {
                self.parse(
                    ty,
                    words
                        .get(index)
                        .ok_or_else(|| Fault::new(format!("expected {ty}, found nothing")))?,
                )
            };
            let written = match (direction, &ty.kind) {
                (Direction::Out, TypeKind::Array { .. }) => {
                    json().and_then(|json| write_length(request, ty, &json))
                }
                (Direction::Out, _) => Ok(()),
                _ => json().and_then(|json| encoder.value(request, ty, &json)),
            };
            written.map_err(|Fault { path, cause }| format!("argument `{name}{path}`: {cause}"))?;
        }
        Ok(())
    }

    /// Where a string is wanted, any word that is not a JSON string or null is the string itself.
    fn parse(&self, ty: &Type, word: &str) -> Result<Json> {
        let is_text = matches!(ty.kind, TypeKind::String | TypeKind::CharSequence)
            || matches!(ty.kind, TypeKind::Char) && word.chars().count() == 1;
        let is_structured = match &ty.kind {
            TypeKind::Named(named) => {
                matches!(self.model[named.id].kind, Kind::Parcelable(_) | Kind::Union(_))
            }
            _ => word.starts_with(['[', '{']),
        };
        match serde_json::from_str(word) {
            Ok(json @ (Json::String(_) | Json::Null)) => Ok(json),
            _ if is_text => Ok(word.into()),
            Ok(json) => Ok(json),
            Err(error) if is_structured => {
                Err(Fault::new(format!("expected {ty} as JSON: {error}")))
            }
            Err(_) => Ok(word.into()),
        }
    }
}

/// An `out` array sends only its length, given as a number or as an array that long.
fn write_length(request: &mut Parcel, ty: &Type, json: &Json) -> Result<()> {
    match json {
        Json::Null if ty.is_nullable() => Ok(request.write(&-1)?),
        Json::Array(placeholders) => write_count(request, placeholders.len()),
        _ => write_count(request, integer(format!("the length of the {ty}"), json)?),
    }
}

impl fmt::Display for Signature<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spell = |ty: &Type| format!("{}{ty}", if ty.is_nullable() { "@nullable " } else { "" });
        let argument = |Argument { name, direction, ty, .. }: &Argument| match direction {
            Direction::In => format!("{} {name}", spell(ty)),
            _ => format!("{direction} {} {name}", spell(ty)),
        };
        let Method { name, oneway, result, arguments, .. } = self.method;
        let oneway = if *oneway { "oneway " } else { "" };
        let result = result.as_ref().map_or("void".into(), spell);
        let arguments: Vec<_> = arguments.iter().map(argument).collect();
        write!(f, "{oneway}{result} {name}({})", arguments.join(", "))
    }
}
