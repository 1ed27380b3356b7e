//! Annotations, with their parameters folded.

use std::collections::BTreeMap;
use std::fmt;

use super::Value;

/// The annotations on one item, in the order of [`AnnotationKind`].
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Annotations(pub(crate) Vec<Annotation>);

impl Annotations {
    /// Every annotation.
    pub fn iter(&self) -> impl Iterator<Item = &Annotation> {
        self.0.iter()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The annotation of this kind. Only `@JavaPassthrough` can be repeated.
    pub fn get(&self, kind: AnnotationKind) -> Option<&Annotation> {
        self.iter().find(|annotation| annotation.kind == kind)
    }

    /// Whether there is an annotation of this kind.
    pub fn has(&self, kind: AnnotationKind) -> bool {
        self.get(kind).is_some()
    }

    /// One parameter of the annotation of this kind.
    pub fn parameter(&self, kind: AnnotationKind, name: &str) -> Option<&Value> {
        self.get(kind)?.parameters.get(name)
    }

    /// The traits that `@RustDerive` sets to `true`, in alphabetical order.
    pub fn rust_derives(&self) -> impl Iterator<Item = &'static str> {
        let parameters =
            self.get(AnnotationKind::RustDerive).into_iter().flat_map(|a| &a.parameters);
        parameters.filter(|(_, value)| **value == Value::Boolean(true)).map(|(name, _)| *name)
    }
}

/// One annotation. It displays as AIDL.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Annotation {
    /// Which annotation it is.
    #[cfg_attr(feature = "serde", serde(rename = "name"))]
    pub kind: AnnotationKind,
    /// The parameters that are written. An unnamed one is called `value`.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "BTreeMap::is_empty"))]
    pub parameters: BTreeMap<&'static str, Value>,
}

impl fmt::Display for Annotation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{}", self.kind.name())?;
        let parameters: Vec<_> =
            self.parameters.iter().map(|(name, value)| format!("{name}={value}")).collect();
        if parameters.is_empty() { Ok(()) } else { write!(f, "({})", parameters.join(", ")) }
    }
}

macro_rules! annotation_kinds {
    ($($kind:ident = $name:literal,)*) => {
        /// The annotations that AIDL has.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize))]
        #[non_exhaustive]
        pub enum AnnotationKind {
            $(
                #[doc = concat!("`@", $name, "`")]
                #[cfg_attr(feature = "serde", serde(rename = $name))]
                $kind,
            )*
        }

        impl AnnotationKind {
            /// Every kind.
            pub const ALL: &[Self] = &[$(Self::$kind),*];

            /// The name as it is written after `@`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $name,)*
                }
            }
        }
    };
}

annotation_kinds! {
    Backing = "Backing",
    Descriptor = "Descriptor",
    EnforcePermission = "EnforcePermission",
    FixedSize = "FixedSize",
    JavaDefault = "JavaDefault",
    JavaDelegator = "JavaDelegator",
    JavaDerive = "JavaDerive",
    JavaOnlyImmutable = "JavaOnlyImmutable",
    JavaOnlyStableParcelable = "JavaOnlyStableParcelable",
    JavaPassthrough = "JavaPassthrough",
    JavaSuppressLint = "JavaSuppressLint",
    NdkOnlyStableParcelable = "NdkOnlyStableParcelable",
    PermissionManuallyEnforced = "PermissionManuallyEnforced",
    PropagateAllowBlocking = "PropagateAllowBlocking",
    RequiresNoPermission = "RequiresNoPermission",
    RustDerive = "RustDerive",
    RustOnlyStableParcelable = "RustOnlyStableParcelable",
    SensitiveData = "SensitiveData",
    SuppressWarnings = "SuppressWarnings",
    UnsupportedAppUsage = "UnsupportedAppUsage",
    VintfStability = "VintfStability",
    Nullable = "nullable",
    Utf8InCpp = "utf8InCpp",
}

/// What `@EnforcePermission` demands of a caller. Names are as written, such as `INTERNET`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Permission {
    /// Every one of these. A single permission is a list of one.
    AllOf(Vec<String>),
    /// At least one of these.
    AnyOf(Vec<String>),
}
