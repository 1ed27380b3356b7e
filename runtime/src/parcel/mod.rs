//! Values in the layout of Android's `Parcel`.
