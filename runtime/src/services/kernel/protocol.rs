//! `android.os.IServiceManager` across releases.
//!
//! It is marshalled by hand, unlike the local manager: methods were added in the middle, so their
//! codes are known only at run time, and before Android 11 it was not AIDL at all.

use std::fmt;

use crate::error::Result;
use crate::object::{Binder, Code};
use crate::parcel::{Format, Layout, Parcel, Parcelable, Reader, WireProfile, malformed};

pub(super) const MANAGER: &str = "android.os.IServiceManager";
pub(super) const LISTENER: &str = "android.os.IServiceCallback";
pub(super) const ON_REGISTRATION: Code = Code(1);

/// A service's dump priority is one of four bits, and a listing takes a mask of them.
pub(super) const DEFAULT_PRIORITY: i32 = 1 << 3;
pub(super) const ANY_PRIORITY: i32 = 0b1111;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    GetService,
    GetService2,
    CheckService,
    CheckService2,
    AddService,
    ListServices,
    RegisterForNotifications,
    UnregisterForNotifications,
    IsDeclared,
    GetDeclaredInstances,
    UpdatableViaApex,
    GetUpdatableNames,
    GetConnectionInfo,
    RegisterClientCallback,
    TryUnregisterService,
    GetServiceDebugInfo,
}

/// As the interface spells it.
impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut name = format!("{self:?}");
        name[..1].make_ascii_lowercase();
        f.write_str(&name)
    }
}

/// A set of methods, named for the release that introduced it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Numbering {
    Android9,
    Android11,
    Android12,
    Android13,
    /// The first builds of Android 15 have it too.
    Android14,
    Android15,
    Android16,
}

/// In the order of their codes, each with the first numbering to have it.
const METHODS: [(Method, Numbering); 16] = [
    (Method::GetService, Numbering::Android9),
    (Method::GetService2, Numbering::Android15),
    (Method::CheckService, Numbering::Android9),
    (Method::CheckService2, Numbering::Android16),
    (Method::AddService, Numbering::Android9),
    (Method::ListServices, Numbering::Android9),
    (Method::RegisterForNotifications, Numbering::Android11),
    (Method::UnregisterForNotifications, Numbering::Android11),
    (Method::IsDeclared, Numbering::Android11),
    (Method::GetDeclaredInstances, Numbering::Android12),
    (Method::UpdatableViaApex, Numbering::Android12),
    (Method::GetUpdatableNames, Numbering::Android14),
    (Method::GetConnectionInfo, Numbering::Android13),
    (Method::RegisterClientCallback, Numbering::Android11),
    (Method::TryUnregisterService, Numbering::Android11),
    (Method::GetServiceDebugInfo, Numbering::Android12),
];

impl Numbering {
    /// That of the release's last builds.
    pub(super) fn of(profile: WireProfile) -> Self {
        match profile.release() {
            ..=10 => Self::Android9,
            11 => Self::Android11,
            12 => Self::Android12,
            13 => Self::Android13,
            14 => Self::Android14,
            15 => Self::Android15,
            16.. => Self::Android16,
        }
    }

    fn methods(self) -> impl Iterator<Item = (Code, Method)> {
        let present = METHODS.into_iter().filter(move |&(_, since)| since <= self);
        (1..).map(Code).zip(present.map(|(method, _)| method))
    }

    pub(super) fn code(self, method: Method) -> Option<Code> {
        self.methods().find(|row| row.1 == method).map(|row| row.0)
    }

    pub(super) fn method(self, code: Code) -> Option<Method> {
        self.methods().find(|row| row.0 == code).map(|row| row.1)
    }

    pub(super) fn last_code(self) -> Code {
        Code(self.methods().count() as u32)
    }

    /// Otherwise replies have no status header, and listing gives one name a call.
    pub(super) fn is_aidl(self) -> bool {
        self >= Self::Android11
    }

    /// Whether a look-up answers with a [`Found`] rather than a bare object.
    pub(super) fn wraps(self, look_up: Method) -> bool {
        matches!(look_up, Method::GetService2 | Method::CheckService2)
            || (self, look_up) == (Self::Android15, Method::CheckService)
    }
}

/// All that two sides must agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dialect {
    pub(super) profile: WireProfile,
    pub(super) numbering: Numbering,
}

impl Dialect {
    pub(super) fn of(profile: WireProfile) -> Self {
        Self { profile, numbering: Numbering::of(profile) }
    }
}

/// The start of a request to the manager, whatever profile the transport has adopted so far.
pub(super) fn request(profile: WireProfile) -> Result<Parcel> {
    let mut request = Parcel::with_format(Format { layout: Layout::Kernel, profile });
    request.write_token(MANAGER)?;
    Ok(request)
}

/// The union `android.os.Service`. Its other arm, the accessor of a service that lives behind a
/// socket, counts as no service.
pub(super) struct Found(pub(super) Option<Binder>);

impl Found {
    const SERVICE: i32 = 0;
    const ACCESSOR: i32 = 1;
    /// How a parcelable starts, and an object never does.
    const PRESENT: i32 = 1;
}

impl Parcelable for Found {
    const NAME: &str = "android.os.Service";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&Self::SERVICE)?;
        parcel.write(&WithMetadata(self.0.clone()))
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        match reader.read()? {
            Self::SERVICE if reader.clone().read::<i32>()? == Self::PRESENT => {
                Ok(Self(reader.read::<WithMetadata>()?.0))
            }
            // Some builds of Android 15 have the object alone here.
            Self::SERVICE => reader.read().map(Self),
            Self::ACCESSOR => reader.read::<Option<Binder>>().map(|_| Self(None)),
            tag => Err(malformed(format!("{} has no arm {tag}", Self::NAME))),
        }
    }
}

struct WithMetadata(Option<Binder>);

impl Parcelable for WithMetadata {
    const NAME: &str = "android.os.ServiceWithMetadata";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        let is_lazy = false;
        parcel.write_sized(|fields| fields.write(&self.0).and_then(|()| fields.write(&is_lazy)))
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        reader.read_sized()?.read().map(Self)
    }
}

/// `android.os.ServiceDebugInfo`.
pub(super) struct DebugInfo {
    pub(super) name: String,
    pub(super) pid: u32,
}

impl Parcelable for DebugInfo {
    const NAME: &str = "android.os.ServiceDebugInfo";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_sized(|fields| fields.write(&self.name).and_then(|()| fields.write(&self.pid)))
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        let mut fields = reader.read_sized()?;
        Ok(Self { name: fields.read()?, pid: fields.read()? })
    }
}
