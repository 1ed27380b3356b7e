//! Hand-written types that stand for the declared parcelables in `aidl/options`.

use binderkit::{Parcel, Parcelable, Reader, Result};

/// Chosen with `Builder::map_type`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rect {
    /// In pixels.
    pub width: i32,
    /// In pixels.
    pub height: i32,
}

impl Parcelable for Rect {
    const NAME: &str = "android.graphics.Rect";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&self.width)?;
        parcel.write(&self.height)
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        Ok(Self { width: reader.read()?, height: reader.read()? })
    }
}

/// Chosen with `rust_type`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Celsius(pub f32);

impl Parcelable for Celsius {
    const NAME: &str = "custom.Celsius";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&self.0)
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        reader.read().map(Self)
    }
}
