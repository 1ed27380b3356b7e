//! The field through which a parcelable is extended without being changed.

use super::{AnyParcelable, Decode, Encode, Parcel, Parcelable, Reader, Stability, malformed};
use crate::{Error, ErrorKind, Result};

/// A field that holds a parcelable of any type, or nothing: AIDL's `ParcelableHolder`.
///
/// ```
/// use binderkit::ParcelableHolder;
/// use binderkit::java::ComponentName;
///
/// let mut extension = ParcelableHolder::default();
/// assert_eq!(extension.get::<ComponentName>()?, None);
/// extension.set(ComponentName::new("com.example", "com.example.Main"))?;
/// assert!(extension.get::<ComponentName>()?.is_some());
/// # Ok::<(), binderkit::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ParcelableHolder {
    /// On the wire this is 0 or 1, and never an object's stability level.
    vintf: bool,
    contents: Option<AnyParcelable>,
}

impl ParcelableHolder {
    /// An empty holder for a parcelable of this stability. A generated type's `default()` has the
    /// right one already.
    pub const fn new(stability: Stability) -> Self {
        Self { vintf: matches!(stability, Stability::Vintf), contents: None }
    }

    /// Replaces the contents. A holder in a `@VintfStability` type takes only another such type.
    pub fn set<T: Parcelable + Send + Sync + 'static>(&mut self, value: T) -> Result<()> {
        if self.vintf && T::STABILITY != Stability::Vintf {
            let cause = format!("the holder is @VintfStability, and {} is not", T::NAME);
            return Err(Error::new(ErrorKind::BadParcelable, cause));
        }
        self.contents = Some(AnyParcelable::new(value));
        Ok(())
    }

    /// A copy of the contents, or `None` if the holder is empty or holds another type.
    pub fn get<T: Parcelable>(&self) -> Result<Option<T>> {
        self.contents().filter(|any| any.name() == T::NAME).map(AnyParcelable::get).transpose()
    }

    /// The contents, whatever their type.
    pub fn contents(&self) -> Option<&AnyParcelable> {
        self.contents.as_ref()
    }

    /// Empties the holder.
    pub fn clear(&mut self) {
        self.contents = None;
    }

    /// The stability that the contents must have.
    pub fn stability(&self) -> Stability {
        if self.vintf { Stability::Vintf } else { Stability::System }
    }
}

impl Decode for ParcelableHolder {
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        reader.read_presence("a ParcelableHolder")?;
        let vintf = match reader.read::<i32>()? {
            0 => false,
            1 => true,
            other => return Err(malformed(format!("a holder has stability {other}, not 0 or 1"))),
        };
        let mut rest = reader.read_measured()?;
        let contents = (rest.remaining() > 0).then(|| AnyParcelable::read_rest(&mut rest));
        Ok(Self { vintf, contents: contents.transpose()? })
    }
}

impl Encode for ParcelableHolder {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&1)?;
        parcel.write(&self.vintf)?;
        parcel
            .write_measured(|parcel| self.contents().map_or(Ok(()), |any| any.write_named(parcel)))
    }
}
