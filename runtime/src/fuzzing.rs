//! What `fuzz/` needs beyond the public API. It exists only under cargo-fuzz, and may change freely.

use crate::parcel::{Format, Layout, Parcel, WireProfile};
pub use crate::transport::local::fuzzing::{LocalHost, LocalMock};

/// An empty parcel in the kernel driver's layout.
pub fn kernel_parcel(profile: WireProfile) -> Parcel {
    Parcel::with_format(Format { layout: Layout::Kernel, profile })
}
