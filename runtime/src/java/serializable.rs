//! An object that only Java can read.

/// A Java `Serializable`, which is carried but never interpreted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Serializable {
    /// The full name of its class.
    pub class: String,
    /// What `ObjectOutputStream` wrote.
    pub bytes: Vec<u8>,
}

impl Serializable {
    /// An object of `class` that Java has serialised to `bytes`.
    pub fn new(class: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { class: class.into(), bytes: bytes.into() }
    }
}
