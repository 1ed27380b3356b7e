//! A hash on which equal [`Value`]s agree. Their floats keep them from being `Eq` and `Hash`.

use std::hash::{Hash, Hasher};
use std::mem;

use super::{CharSequence, Value};

pub(super) fn value(of: &Value, state: &mut impl Hasher) {
    use Value::*;
    mem::discriminant(of).hash(state);
    match of {
        Null => {}
        Boolean(it) => it.hash(state),
        Byte(it) => it.hash(state),
        Char(it) => it.hash(state),
        Short(it) => it.hash(state),
        Int(it) => it.hash(state),
        Long(it) => it.hash(state),
        String(it) => it.hash(state),
        Binder(it) => it.hash(state),
        Size(it) => it.hash(state),
        Serializable(it) => it.hash(state),
        BooleanArray(it) => it.hash(state),
        ByteArray(it) => it.hash(state),
        CharArray(it) => it.hash(state),
        ShortArray(it) => it.hash(state),
        IntArray(it) => it.hash(state),
        LongArray(it) => it.hash(state),
        StringArray(it) => it.hash(state),
        SparseBooleanArray(it) => it.hash(state),
        Float(it) => floats(&[*it], state),
        Double(it) => floats(&[*it], state),
        SizeF(it) => floats(it, state),
        FloatArray(it) => floats(it, state),
        DoubleArray(it) => floats(it, state),
        CharSequence(it) => text(it, state),
        CharSequenceArray(all) => all.iter().flatten().for_each(|it| text(it, state)),
        Parcelable(it) => it.fingerprint(state),
        ParcelableArray(all) => all.iter().flatten().for_each(|it| it.fingerprint(state)),
        Bundle(it) => entries(it, state),
        PersistableBundle(it) => entries(it.iter(), state),
        List(all) | ObjectArray(all) => all.iter().for_each(|it| value(it, state)),
        SparseArray(all) => entries(all, state),
        Map(map) => map.iter().flat_map(<[_; 2]>::from).for_each(|it| value(it, state)),
    }
}

fn floats(all: &[impl Copy + Into<f64>], state: &mut impl Hasher) {
    // Adding zero turns -0 into the 0 that it equals.
    all.iter().for_each(|&it| (it.into() + 0.0).to_bits().hash(state));
}

fn text(of: &CharSequence, state: &mut impl Hasher) {
    of.text.hash(state);
    of.spans.iter().for_each(|span| (mem::discriminant(&span.style), &span.range).hash(state));
}

fn entries<'a>(all: impl IntoIterator<Item = (impl Hash, &'a Value)>, state: &mut impl Hasher) {
    for (key, it) in all {
        key.hash(state);
        value(it, state);
    }
}
