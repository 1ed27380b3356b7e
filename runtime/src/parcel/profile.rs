//! The choices that change a parcel's bytes.

/// The Android release and partition whose layouts a parcel follows.
///
/// The interface token, an object's stability word and several of Java's types differ between
/// releases. Both ends of a call must use the same profile; the default is the newest release.
///
/// ```
/// use binderkit::{Partition, WireProfile};
///
/// let profile = WireProfile::ANDROID_11.with_partition(Partition::Vendor);
/// assert_eq!(profile.release(), 11);
/// assert_eq!(WireProfile::for_api_level(30), Some(WireProfile::ANDROID_11));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WireProfile {
    release: u8,
    partition: Partition,
}

/// The part of a device that a process belongs to. From Android 11, a service on the kernel driver
/// refuses calls from another partition's libbinder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Partition {
    /// The platform and apps, on `/dev/binder`.
    #[default]
    System,
    /// Vendor processes, on `/dev/vndbinder`.
    Vendor,
    /// The recovery image.
    Recovery,
    /// libbinder built for a Linux host.
    Host,
}

impl WireProfile {
    /// Android 9, API level 28.
    pub const ANDROID_9: Self = Self::android(9);
    /// Android 10, API level 29.
    pub const ANDROID_10: Self = Self::android(10);
    /// Android 11, API level 30.
    pub const ANDROID_11: Self = Self::android(11);
    /// Android 12 and 12L, API levels 31 and 32.
    pub const ANDROID_12: Self = Self::android(12);
    /// Android 13, API level 33.
    pub const ANDROID_13: Self = Self::android(13);
    /// Android 14, API level 34.
    pub const ANDROID_14: Self = Self::android(14);
    /// Android 15, API level 35.
    pub const ANDROID_15: Self = Self::android(15);
    /// Android 16, API level 36.
    pub const ANDROID_16: Self = Self::android(16);

    const fn android(release: u8) -> Self {
        Self { release, partition: Partition::System }
    }

    /// The profile for a device's `ro.build.version.sdk`, if its layouts are known.
    pub const fn for_api_level(level: u32) -> Option<Self> {
        match level {
            28..=31 => Some(Self::android(level as u8 - 19)),
            32..=36 => Some(Self::android(level as u8 - 20)),
            _ => None,
        }
    }

    /// The same release, on another partition.
    #[must_use]
    pub const fn with_partition(self, partition: Partition) -> Self {
        Self { partition, ..self }
    }

    /// The Android release, such as 14.
    pub const fn release(self) -> u32 {
        self.release as u32
    }

    /// The partition.
    pub const fn partition(self) -> Partition {
        self.partition
    }
}

impl Default for WireProfile {
    fn default() -> Self {
        Self::ANDROID_16
    }
}

impl Partition {
    pub(super) fn tag(self) -> [u8; 4] {
        match self {
            Self::System => *b"SYST",
            Self::Vendor => *b"VNDR",
            Self::Recovery => *b"RECO",
            Self::Host => *b"UNKN",
        }
    }
}

/// How objects and the interface token are laid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Layout {
    /// libbinder's RPC protocol, and the local transport.
    #[default]
    Socket,
    Kernel,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Format {
    pub(crate) layout: Layout,
    pub(crate) profile: WireProfile,
}

impl Format {
    pub(super) fn all() -> impl Iterator<Item = Self> {
        use Partition::*;
        let releases = (9..=WireProfile::default().release).rev().map(WireProfile::android);
        releases
            .flat_map(|it| [System, Vendor, Recovery, Host].map(|part| it.with_partition(part)))
            .flat_map(|profile| {
                [Layout::Socket, Layout::Kernel].map(|layout| Self { layout, profile })
            })
    }
}
