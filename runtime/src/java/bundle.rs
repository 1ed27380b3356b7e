//! `android.os.Bundle` and `android.os.PersistableBundle`.

use std::collections::{BTreeMap, btree_map};
use std::fmt;
use std::ops::Deref;

use super::{Value, bad_parcelable};
use crate::parcel::malformed;
use crate::{Error, Parcel, Parcelable, Reader, Result, Stability};

const JAVA_MAGIC: u32 = 0x4c44_4e42;
const NATIVE_MAGIC: u32 = 0x4c44_4e44;

/// Values of any type, by name: Android's `Bundle`.
///
/// ```
/// use binderkit::java::Bundle;
///
/// let mut extras = Bundle::new().with("subject", "Lunch");
/// extras.insert("unread", 3);
/// assert_eq!(extras.get_as("subject"), Some("Lunch"));
/// assert_eq!(extras.get_as::<i32>("unread"), Some(3));
/// assert_eq!(extras.get_as::<bool>("unread"), None);
/// ```
#[derive(Clone, Default, PartialEq)]
pub struct Bundle(BTreeMap<String, Value>);

impl Bundle {
    /// An empty bundle.
    pub const fn new() -> Self {
        Self(BTreeMap::new())
    }

    /// The bundle with one more value.
    #[must_use]
    pub fn with(mut self, key: impl Into<String>, value: impl Into<Value>) -> Self {
        self.insert(key, value);
        self
    }

    /// Sets a key's value, and returns the one that it replaces.
    pub fn insert(&mut self, key: impl Into<String>, value: impl Into<Value>) -> Option<Value> {
        self.0.insert(key.into(), value.into())
    }

    /// A key's value.
    pub fn get(&self, key: &str) -> Option<&Value> {
        self.0.get(key)
    }

    /// A key's value if it is a `T`, such as `i32`, `&str` or `&Bundle`.
    pub fn get_as<'a, T: TryFrom<&'a Value>>(&'a self, key: &str) -> Option<T> {
        self.get(key)?.try_into().ok()
    }

    /// Whether the key has a value, be it null.
    pub fn contains_key(&self, key: &str) -> bool {
        self.0.contains_key(key)
    }

    /// Removes a key, and returns its value.
    pub fn remove(&mut self, key: &str) -> Option<Value> {
        self.0.remove(key)
    }

    /// The keys and values, in order of key.
    pub fn iter(&self) -> btree_map::Iter<'_, String, Value> {
        self.0.iter()
    }

    /// How many keys there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<K: Into<String>, V: Into<Value>> Extend<(K, V)> for Bundle {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        self.0.extend(pairs.into_iter().map(|(key, value)| (key.into(), value.into())));
    }
}

impl<K: Into<String>, V: Into<Value>> FromIterator<(K, V)> for Bundle {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut bundle = Self::new();
        bundle.extend(pairs);
        bundle
    }
}

impl IntoIterator for Bundle {
    type Item = (String, Value);
    type IntoIter = btree_map::IntoIter<String, Value>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a Bundle {
    type Item = (&'a String, &'a Value);
    type IntoIter = btree_map::Iter<'a, String, Value>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Debug for Bundle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Parcelable for Bundle {
    const NAME: &str = "android.os.Bundle";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        let length_at = parcel.len();
        parcel.write(&0)?;
        if self.is_empty() {
            return Ok(());
        }
        parcel.write(&JAVA_MAGIC)?;
        let start = parcel.len();
        parcel.write_length(self.len())?;
        // Java's magic promises the order of its `ArrayMap`.
        let mut entries: Vec<_> = self.iter().collect();
        entries.sort_by_cached_key(|(key, _)| java_hash(key));
        for (key, value) in entries {
            parcel.write_all(&[key, value])?;
        }
        parcel.patch_length(length_at, parcel.len() - start)?;
        if parcel.profile().release() >= 16 {
            parcel.write(&self.0.values().any(holds_intent))?;
        }
        Ok(())
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        let mut bundle = Self::new();
        let length = reader.read_length("a Bundle")?;
        if length == 0 {
            return Ok(bundle);
        }
        let magic: u32 = reader.read()?;
        if magic != JAVA_MAGIC && magic != NATIVE_MAGIC {
            return Err(malformed(format!("a Bundle has the magic number {magic:#x}")));
        }
        let mut entries = reader.section(length)?;
        for _ in 0..entries.read_length("a Bundle's map")? {
            let key: String = entries.read()?;
            let value: Value = entries.read().map_err(|error| under_key(&key, error))?;
            bundle.insert(key, value);
        }
        if entries.remaining() != 0 {
            return Err(malformed("a Bundle is longer than its entries"));
        }
        if reader.profile().release() >= 16 {
            let _holds_intent: bool = reader.read()?;
        }
        Ok(bundle)
    }
}

/// `String.hashCode`.
fn java_hash(text: &str) -> i32 {
    text.encode_utf16().fold(0, |hash, unit| hash.wrapping_mul(31).wrapping_add(unit.into()))
}

fn holds_intent(value: &Value) -> bool {
    let is_intent = |any: &crate::AnyParcelable| any.name() == "android.content.Intent";
    match value {
        Value::Parcelable(any) => is_intent(any),
        Value::ParcelableArray(all) => all.iter().flatten().any(is_intent),
        Value::List(values) => values.iter().any(holds_intent),
        Value::SparseArray(values) => values.values().any(holds_intent),
        Value::Bundle(bundle) => bundle.0.values().any(holds_intent),
        _ => false,
    }
}

#[cold]
fn under_key(key: &str, error: Error) -> Error {
    let key: String = key.chars().take(80).collect();
    Error::new(error.kind(), format!("under {key:?}: {}", error.message()))
}

/// A [`Bundle`] of values that can be stored on disk: Android's `PersistableBundle`.
///
/// It holds null, booleans, ints, longs, doubles, strings, arrays of those, and other persistable
/// bundles. It derefs to a `Bundle` for reading.
///
/// ```
/// use binderkit::java::PersistableBundle;
///
/// let mut settings = PersistableBundle::new();
/// settings.insert("volume", 7)?;
/// assert!(settings.insert("icon", vec![0u8; 16]).is_err());
/// assert_eq!(settings.get_as("volume"), Some(7));
/// # Ok::<(), binderkit::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PersistableBundle(Bundle);

impl PersistableBundle {
    /// An empty bundle.
    pub const fn new() -> Self {
        Self(Bundle::new())
    }

    /// Sets a key's value, and returns the one that it replaces. Fails if it is not persistable.
    pub fn insert(
        &mut self,
        key: impl Into<String>,
        value: impl Into<Value>,
    ) -> Result<Option<Value>> {
        let (key, value) = (key.into(), value.into());
        check_persistable(&key, &value)?;
        Ok(self.0.insert(key, value))
    }

    /// Removes a key, and returns its value.
    pub fn remove(&mut self, key: &str) -> Option<Value> {
        self.0.remove(key)
    }
}

fn check_persistable(key: &str, value: &Value) -> Result<()> {
    use Value::*;
    match value {
        Null | Boolean(_) | Int(_) | Long(_) | Double(_) | String(_) | PersistableBundle(_) => {
            Ok(())
        }
        BooleanArray(_) | IntArray(_) | LongArray(_) | DoubleArray(_) | StringArray(_) => Ok(()),
        _ => {
            let cause = format!("a PersistableBundle cannot hold type {}", value.type_name());
            Err(under_key(key, bad_parcelable(cause)))
        }
    }
}

impl Deref for PersistableBundle {
    type Target = Bundle;

    fn deref(&self) -> &Bundle {
        &self.0
    }
}

impl From<PersistableBundle> for Bundle {
    fn from(bundle: PersistableBundle) -> Self {
        bundle.0
    }
}

impl TryFrom<Bundle> for PersistableBundle {
    type Error = Error;

    fn try_from(bundle: Bundle) -> Result<Self> {
        bundle.iter().try_for_each(|(key, value)| check_persistable(key, value))?;
        Ok(Self(bundle))
    }
}

impl Parcelable for PersistableBundle {
    const NAME: &str = "android.os.PersistableBundle";
    const STABILITY: Stability = Stability::Vintf;

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        self.0.write_to(parcel)
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        Bundle::read_from(reader)?.try_into()
    }
}
