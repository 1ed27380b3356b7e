//! Services that echo, and parcels written word by word.

use std::fmt::Debug;

use binderkit::{Binder, Code, ErrorKind, Parcel, Reader, Result, Service};
use binderkit_tests::aidl::wire::{IWire, Level, Point, Record, Shape, Span};
use binderkit_tests::aidl::wire::{WireProxy, WireStub};

/// Implements methods that return their one argument, converted by the given expression.
macro_rules! echoes {
    ($($method:ident($value:ident: $argument:ty) -> $result:ty = $owned:expr;)*) => {$(
        fn $method(&self, $value: $argument) -> binderkit::Result<$result> {
            Ok($owned)
        }
    )*};
}
pub(crate) use echoes;

pub(crate) struct Wire;

impl IWire for Wire {
    echoes! {
        a_boolean(value: bool) -> bool = value;
        a_byte(value: i8) -> i8 = value;
        a_char(value: u16) -> u16 = value;
        a_long(value: i64) -> i64 = value;
        a_float(value: f32) -> f32 = value;
        a_double(value: f64) -> f64 = value;
        a_string(value: Option<&str>) -> Option<String> = value.map(String::from);
        a_level(value: Level) -> Level = value;
        a_span(value: Span) -> Span = value;
        booleans(value: &[bool]) -> Vec<bool> = value.to_vec();
        bytes(value: Option<&[u8]>) -> Option<Vec<u8>> = value.map(Vec::from);
        chars(value: &[u16]) -> Vec<u16> = value.to_vec();
        longs(value: &[i64]) -> Vec<i64> = value.to_vec();
        levels(value: &[Level]) -> Vec<Level> = value.to_vec();
        strings(value: Option<&[Option<String>]>) -> Option<Vec<Option<String>>> = value.map(Vec::from);
        fixed_bytes(value: &[u8; 3]) -> [u8; 3] = *value;
        a_point(value: Option<&Point>) -> Option<Point> = value.cloned();
        points(value: Option<&[Option<Point>]>) -> Option<Vec<Option<Point>>> = value.map(Vec::from);
        a_shape(value: &Shape) -> Shape = value.clone();
        a_record(value: &Record) -> Record = value.clone();
        a_binder(value: Option<&Binder>) -> Option<Binder> = value.cloned();
        notify(_value: i32) -> () = ();
    }

    fn outputs(
        &self,
        filled: &mut Vec<i32>,
        doubled: &mut Vec<i32>,
        point: &mut Point,
    ) -> Result<i32> {
        filled.iter_mut().zip(1..).for_each(|(element, number)| *element = number);
        doubled.iter_mut().for_each(|element| *element = element.wrapping_mul(2));
        *point = Point { x: 8, y: 9 };
        Ok(42)
    }

    fn fail(&self, exception: i32) -> Result<()> {
        let kind = match exception {
            -1 => ErrorKind::Security,
            -8 => ErrorKind::ServiceSpecific(17),
            _ => ErrorKind::IllegalArgument,
        };
        Err(binderkit::Error::new(kind, "no"))
    }
}

pub(crate) fn wire_stub() -> Binder {
    WireStub::new_binder(Wire).into()
}

pub(crate) fn wire() -> WireProxy {
    WireProxy::new(wire_stub())
}

/// An object whose every transaction is handled by a closure.
pub(crate) fn raw_service(
    handler: impl Fn(Code, &mut Reader<'_>, &mut Parcel) -> Result<()> + Send + Sync + 'static,
) -> Binder {
    struct Raw<F>(F);

    impl<F> Service for Raw<F>
    where
        F: Fn(Code, &mut Reader<'_>, &mut Parcel) -> Result<()> + Send + Sync + 'static,
    {
        fn descriptor(&self) -> &str {
            "test.IRaw"
        }

        fn on_transact(&self, code: Code, request: &mut Reader, reply: &mut Parcel) -> Result<()> {
            self.0(code, request, reply)
        }
    }

    Binder::new(Raw(handler))
}

/// An object that answers every call with these words.
pub(crate) fn replying(words: Vec<i32>) -> Binder {
    raw_service(move |_, _, reply| words.iter().try_for_each(|word| reply.write(word)))
}

/// Sends a token and `arguments`, and returns what follows the reply's status header.
pub(crate) fn call_raw(object: &Binder, code: u32, arguments: &[i32]) -> Result<Vec<i32>> {
    let mut request = object.request();
    request.write_token(object.descriptor()?)?;
    arguments.iter().try_for_each(|word| request.write(word))?;
    let reply = object.transact(Code(code), request)?;
    let mut reader = reply.reader();
    reader.read_status()?;
    Ok(rest(&mut reader))
}

pub(crate) fn parcel_of(words: &[i32]) -> Parcel {
    Parcel::from_bytes(words.iter().flat_map(|word| word.to_le_bytes()).collect())
}

pub(crate) fn rest(reader: &mut Reader<'_>) -> Vec<i32> {
    std::iter::from_fn(|| reader.read().ok()).collect()
}

#[track_caller]
pub(crate) fn kind<T: Debug>(result: Result<T>) -> ErrorKind {
    result.unwrap_err().kind()
}
