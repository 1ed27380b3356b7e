//! What generated enums have in common.

/// An AIDL enum, which is an integer with named values. One without a name is a value like any
/// other, so that an enumerator from a newer peer survives a round trip.
///
/// Generated code implements it, and nothing else should.
pub trait Enum: Copy + PartialEq + 'static {
    /// Each enumerator with the name of its constant, in the order declared.
    const ENUMERATORS: &[(Self, &str)];

    /// The name of the first enumerator with this value.
    fn name(self) -> Option<&'static str> {
        Self::ENUMERATORS.iter().find(|(value, _)| *value == self).map(|(_, name)| *name)
    }

    /// The enumerator with this name.
    fn from_name(name: &str) -> Option<Self> {
        Self::ENUMERATORS.iter().find(|(_, known)| *known == name).map(|(value, _)| *value)
    }
}
