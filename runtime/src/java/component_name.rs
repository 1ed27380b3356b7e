//! `android.content.ComponentName`.

use std::fmt;
use std::str::FromStr;

use crate::{Error, ErrorKind, Parcel, Parcelable, Reader, Result};

/// Names an activity or a service: its package, and its class in full.
///
/// It parses from and displays as `package/class`, where `.Main` is short for a class in the package.
///
/// ```
/// use binderkit::java::ComponentName;
///
/// let name: ComponentName = "com.example/.Main".parse()?;
/// assert_eq!(name.class(), "com.example.Main");
/// assert_eq!(name.to_string(), "com.example/.Main");
/// # Ok::<(), binderkit::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ComponentName {
    package: String,
    class: String,
}

impl ComponentName {
    /// The component whose qualified class name is `class`.
    pub fn new(package: impl Into<String>, class: impl Into<String>) -> Self {
        Self { package: package.into(), class: class.into() }
    }

    /// The package that holds the component.
    pub fn package(&self) -> &str {
        &self.package
    }

    /// The qualified name of the class.
    pub fn class(&self) -> &str {
        &self.class
    }

    /// The class as `.Main` if it is in the package, and otherwise in full.
    pub fn short_class(&self) -> &str {
        let relative = self.class.strip_prefix(&self.package);
        relative.filter(|rest| rest.starts_with('.')).unwrap_or(&self.class)
    }
}

impl fmt::Display for ComponentName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.package, self.short_class())
    }
}

impl FromStr for ComponentName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/') {
            None | Some(("", _) | (_, "")) => {
                let cause = format!("{text:?} is not a component name, such as com.example/.Main");
                Err(Error::new(ErrorKind::IllegalArgument, cause))
            }
            Some((package, class)) if class.starts_with('.') => {
                Ok(Self::new(package, format!("{package}{class}")))
            }
            Some((package, class)) => Ok(Self::new(package, class)),
        }
    }
}

impl Parcelable for ComponentName {
    const NAME: &str = "android.content.ComponentName";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&self.package)?;
        parcel.write(&self.class)
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        Ok(Self { package: reader.read()?, class: reader.read()? })
    }
}
