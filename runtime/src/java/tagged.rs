//! The layout of a [`Value`]: a tag, for some tags a length, then the data.

use std::collections::BTreeMap;

use super::{
    Bundle, CharSequence, ComponentName, PersistableBundle, Serializable, Value, bad_parcelable,
};
use crate::parcel::{malformed, unexpected_null};
use crate::{AnyParcelable, Decode, Encode, Parcel, Parcelable, Reader, Result, WireProfile};

/// Android 13 added the tags from here on, and lengths.
const FIRST_TAG_OF_13: i32 = 29;

fn is_defined(tag: i32, profile: WireProfile) -> bool {
    tag < FIRST_TAG_OF_13 || profile.release() >= 13
}

fn has_length(tag: i32, profile: WireProfile) -> bool {
    profile.release() >= 13 && matches!(tag, 2 | 4 | 11 | 12 | 16 | 17 | 21)
}

/// One table of tags for both directions. A variant's data is written and read as its Rust type is,
/// unless the table names two functions.
macro_rules! tags {
    ($($tag:literal $variant:ident $(: $write:path, $read:path)?;)*) => {
        impl Value {
            fn tag(&self) -> i32 {
                match self {
                    Self::Null => -1,
                    $(Self::$variant(_) => $tag,)*
                }
            }

            fn write_data(&self, parcel: &mut Parcel) -> Result<()> {
                match self {
                    Self::Null => Ok(()),
                    $(Self::$variant(data) => tags!(@or $($write,)? Encode::encode)(data, parcel),)*
                }
            }

            fn read_data(tag: i32, reader: &mut Reader<'_>) -> Result<Self> {
                // A function for each tag keeps this frame small, and values nest.
                let read: fn(&mut Reader<'_>) -> Result<Self> = match tag {
                    -1 => |_| Ok(Self::Null),
                    $($tag if is_defined(tag, reader.profile()) => |reader| tags!(@or $($read,)? Decode::decode)(reader).map(Self::$variant),)*
                    _ => return Err(bad_parcelable(format!("cannot decode a value with tag {tag}"))),
                };
                read(reader)
            }
        }
    };
    (@or $first:path $(, $second:path)?) => { $first };
}

tags! {
    0 String;
    1 Int;
    2 Map;
    3 Bundle: Parcelable::write_to, Parcelable::read_from;
    4 Parcelable: AnyParcelable::write_named, read_parcelable;
    5 Short;
    6 Long;
    7 Float;
    8 Double;
    9 Boolean;
    10 CharSequence: Parcelable::write_to, Parcelable::read_from;
    11 List;
    12 SparseArray: write_sparse, read_sparse;
    13 ByteArray;
    14 StringArray;
    15 Binder;
    16 ParcelableArray: write_parcelables, read_parcelables;
    17 ObjectArray;
    18 IntArray;
    19 LongArray;
    20 Byte;
    21 Serializable: write_serializable, read_serializable;
    22 SparseBooleanArray: write_sparse, read_sparse;
    23 BooleanArray;
    24 CharSequenceArray: write_texts, read_texts;
    25 PersistableBundle: Parcelable::write_to, Parcelable::read_from;
    26 Size: write_size, read_size;
    27 SizeF: write_size, read_size;
    28 DoubleArray;
    29 Char;
    30 ShortArray;
    31 CharArray;
    32 FloatArray;
}

impl Encode for Value {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        let (tag, profile) = (self.tag(), parcel.profile());
        if !is_defined(tag, profile) {
            let (name, release) = (self.type_name(), profile.release());
            return Err(bad_parcelable(format!("Android {release} has no value of type {name}")));
        }
        parcel.write(&tag)?;
        let data = |parcel: &mut Parcel| parcel.nested(|parcel| self.write_data(parcel));
        if has_length(tag, profile) { parcel.write_measured(data) } else { data(parcel) }
    }
}

impl Decode for Value {
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        let tag = reader.read()?;
        if !has_length(tag, reader.profile()) {
            return reader.nested(|reader| Self::read_data(tag, reader));
        }
        let mut data = reader.read_measured()?;
        let value = data.nested(|reader| Self::read_data(tag, reader))?;
        match data.remaining() {
            0 => Ok(value),
            left => Err(malformed(format!("a {} has {left} bytes too many", value.type_name()))),
        }
    }
}

fn read_parcelable(reader: &mut Reader<'_>) -> Result<AnyParcelable> {
    if has_length(4, reader.profile()) {
        return AnyParcelable::read_rest(reader);
    }
    read_known_parcelable(reader)?.ok_or_else(|| unexpected_null("a Parcelable"))
}

/// Without a length, only knowing the class tells where its data ends.
fn read_known_parcelable(reader: &mut Reader<'_>) -> Result<Option<AnyParcelable>> {
    let Some(class) = reader.read::<Option<String>>()? else { return Ok(None) };
    Ok(Some(match class.as_str() {
        ComponentName::NAME => AnyParcelable::new(ComponentName::read_from(reader)?),
        Bundle::NAME => AnyParcelable::new(Bundle::read_from(reader)?),
        PersistableBundle::NAME => AnyParcelable::new(PersistableBundle::read_from(reader)?),
        _ => return Err(bad_parcelable(format!("cannot decode a Parcelable of class {class:?}"))),
    }))
}

fn write_parcelables(elements: &[Option<AnyParcelable>], parcel: &mut Parcel) -> Result<()> {
    parcel.write_length(elements.len())?;
    elements.iter().try_for_each(|element| match element {
        Some(element) => element.write_named(parcel),
        None => parcel.write(&None::<&str>),
    })
}

fn read_parcelables(reader: &mut Reader<'_>) -> Result<Vec<Option<AnyParcelable>>> {
    (0..reader.read_length("an array")?).map(|_| read_known_parcelable(reader)).collect()
}

fn write_texts(texts: &[Option<CharSequence>], parcel: &mut Parcel) -> Result<()> {
    parcel.write_length(texts.len())?;
    texts.iter().try_for_each(|text| CharSequence::write_nullable(text.as_ref(), parcel))
}

fn read_texts(reader: &mut Reader<'_>) -> Result<Vec<Option<CharSequence>>> {
    (0..reader.read_length("an array")?).map(|_| CharSequence::read_nullable(reader)).collect()
}

fn write_sparse<T: Encode>(entries: &BTreeMap<i32, T>, parcel: &mut Parcel) -> Result<()> {
    parcel.write_length(entries.len())?;
    entries.iter().try_for_each(|(key, value)| parcel.write_all(&[key, value]))
}

fn read_sparse<T: Decode>(reader: &mut Reader<'_>) -> Result<BTreeMap<i32, T>> {
    (0..reader.read_length("an array")?).map(|_| Ok((reader.read()?, reader.read()?))).collect()
}

fn write_serializable(object: &Serializable, parcel: &mut Parcel) -> Result<()> {
    parcel.write_all(&[&object.class, &object.bytes])
}

fn read_serializable(reader: &mut Reader<'_>) -> Result<Serializable> {
    Ok(Serializable { class: reader.read()?, bytes: reader.read()? })
}

fn write_size<T: Encode>([width, height]: &[T; 2], parcel: &mut Parcel) -> Result<()> {
    parcel.write_all(&[width, height])
}

fn read_size<T: Decode>(reader: &mut Reader<'_>) -> Result<[T; 2]> {
    Ok([reader.read()?, reader.read()?])
}
