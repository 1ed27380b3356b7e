//! A raw `Map`, whose keys and values carry their own types.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hasher};

use super::{Value, fingerprint};
use crate::{Decode, Encode, Null, Nullable, Parcel, Reader, Result};

/// AIDL's raw `Map`: pairs of [`Value`]s, in the order in which they were inserted or sent.
///
/// Keys need not be ordered or hashable, so a look-up takes linear time.
///
/// ```
/// use binderkit::java::{Map, Value};
///
/// let mut map = Map::new();
/// map.insert("retries", 3);
/// assert_eq!(map.get("retries"), Some(&Value::Int(3)));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Map(Vec<(Value, Value)>);

impl Map {
    /// An empty map.
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// Sets a key's value, and returns the one that it replaces.
    pub fn insert(&mut self, key: impl Into<Value>, value: impl Into<Value>) -> Option<Value> {
        let key = key.into();
        if let Some(index) = self.position(&key) {
            return Some(std::mem::replace(&mut self.0[index].1, value.into()));
        }
        self.0.push((key, value.into()));
        None
    }

    /// A key's value.
    pub fn get(&self, key: impl Into<Value>) -> Option<&Value> {
        self.position(&key.into()).map(|index| &self.0[index].1)
    }

    /// Removes a key, and returns its value.
    pub fn remove(&mut self, key: impl Into<Value>) -> Option<Value> {
        self.position(&key.into()).map(|index| self.0.remove(index).1)
    }

    /// The keys and values, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Value, &Value)> {
        self.0.iter().map(|(key, value)| (key, value))
    }

    /// How many keys there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The last match, since Java keeps the last of the keys that a peer repeats.
    fn position(&self, wanted: &Value) -> Option<usize> {
        self.0.iter().rposition(|(key, _)| key == wanted)
    }
}

/// The same as inserting each pair, but in linear time.
impl<K: Into<Value>, V: Into<Value>> FromIterator<(K, V)> for Map {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut entries: Vec<(Value, Value)> = Vec::new();
        let mut places: HashMap<u64, Vec<usize>> = HashMap::new();
        for (key, value) in pairs.into_iter().map(|(key, value)| (key.into(), value.into())) {
            let mut state = places.hasher().build_hasher();
            fingerprint::value(&key, &mut state);
            let alike = places.entry(state.finish()).or_default();
            match alike.iter().find(|&&place| entries[place].0 == key) {
                Some(&place) => entries[place].1 = value,
                None => {
                    // No key can match one that holds a NaN, so none need be compared with it.
                    alike.extend(key.eq(&key).then_some(entries.len()));
                    entries.push((key, value));
                }
            }
        }
        Self(entries)
    }
}

impl Encode for Map {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write_length(self.len())?;
        self.iter().try_for_each(|(key, value)| {
            parcel.write(key)?;
            parcel.write(value)
        })
    }
}

impl Decode for Map {
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        let pairs = (0..reader.read_length("a map")?).map(|_| Ok((reader.read()?, reader.read()?)));
        pairs.collect::<Result<_>>().map(Self)
    }
}

impl Nullable for Map {
    const NULL: Null = Null::Length;
}
