//! A parcelable whose type is known only by name.

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Format, Parcel, Parcelable, Reader};
use crate::{Error, ErrorKind, Result};

/// A parcelable of any type, which travels with its name.
///
/// One that has arrived stays undecoded until [`get`](Self::get) says its type, so a process can
/// hand on a type that it does not know. It keeps the layout that it arrived in, and sending it in
/// another (from the kernel driver to a socket, or between wire profiles) is an error.
///
/// ```
/// use binderkit::AnyParcelable;
/// use binderkit::java::ComponentName;
///
/// let name = ComponentName::new("com.example", "com.example.Main");
/// let any = AnyParcelable::new(name.clone());
/// assert_eq!(any.name(), "android.content.ComponentName");
/// assert_eq!(any.get::<ComponentName>()?, name);
/// # Ok::<(), binderkit::Error>(())
/// ```
#[derive(Clone)]
pub struct AnyParcelable(Arc<Inner>);

struct Inner {
    name: Cow<'static, str>,
    contents: Contents,
}

enum Contents {
    Typed(Box<dyn Writable>),
    Undecoded(Parcel),
}

/// The half of [`Parcelable`] that a trait object can have.
trait Writable: Send + Sync {
    fn write(&self, parcel: &mut Parcel) -> Result<()>;
}

impl<T: Parcelable + Send + Sync> Writable for T {
    fn write(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.nested(|parcel| self.write_to(parcel))
    }
}

impl AnyParcelable {
    /// Wraps a value.
    pub fn new<T: Parcelable + Send + Sync + 'static>(value: T) -> Self {
        Self(Arc::new(Inner { name: T::NAME.into(), contents: Contents::Typed(Box::new(value)) }))
    }

    /// The qualified name of the value's type. It may be a peer's text.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// A copy of the value. Fails with [`ErrorKind::BadParcelable`] if it is not a `T`.
    pub fn get<T: Parcelable>(&self) -> Result<T> {
        if self.name() != T::NAME {
            let cause = format!("the value is a {:?}, not a {}", self.name(), T::NAME);
            return Err(Error::new(ErrorKind::BadParcelable, cause));
        }
        self.with_parcel(|parcel| parcel.reader().nested(T::read_from))?
    }

    /// Reads a name, and keeps all that follows it undecoded.
    pub(crate) fn read_rest(reader: &mut Reader<'_>) -> Result<Self> {
        let name = reader.read::<String>()?.into();
        Ok(Self(Arc::new(Inner { name, contents: Contents::Undecoded(reader.take_excerpt()?) })))
    }

    /// Writes the name, then the contents with no presence flag.
    pub(crate) fn write_named(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(self.name())?;
        match &self.0.contents {
            Contents::Typed(value) => value.write(parcel),
            Contents::Undecoded(excerpt) => parcel.append_excerpt(excerpt, self.name()),
        }
    }

    fn with_parcel<T>(&self, inspect: impl FnOnce(&Parcel) -> T) -> Result<T> {
        match &self.0.contents {
            Contents::Undecoded(excerpt) => Ok(inspect(excerpt)),
            Contents::Typed(value) => {
                let write = |format| {
                    let mut parcel = Parcel::with_format(format);
                    value.write(&mut parcel).map(|()| parcel)
                };
                let parcel = write(Format::default()).or_else(|error| match error.kind() {
                    // It holds something undecoded, which fits only the format that it arrived in.
                    ErrorKind::Unsupported => {
                        Format::all().find_map(|it| write(it).ok()).ok_or(error)
                    }
                    _ => Err(error),
                });
                Ok(inspect(&parcel?))
            }
        }
    }

    /// Feeds `state` the same for any two that are equal.
    pub(crate) fn fingerprint(&self, state: &mut impl Hasher) {
        self.name().hash(state);
        let _ = self.with_parcel(|parcel| parcel.hash_contents(state));
    }
}

/// Two are equal if they have the same name and travel as the same bytes and objects.
impl PartialEq for AnyParcelable {
    fn eq(&self, other: &Self) -> bool {
        let compare = |ours: &Parcel| other.with_parcel(|theirs| ours.has_contents_of(theirs));
        Arc::ptr_eq(&self.0, &other.0)
            || self.name() == other.name() && self.with_parcel(compare) == Ok(Ok(true))
    }
}

impl fmt::Debug for AnyParcelable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("AnyParcelable").field(&self.name()).finish()
    }
}
