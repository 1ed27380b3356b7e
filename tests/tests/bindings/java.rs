//! Java's types, against their layouts written out word by word.

use std::collections::BTreeMap;

use binderkit::java::{Bundle, CharSequence, ComponentName, Map, PersistableBundle};
use binderkit::java::{Span, Style, Value};
use binderkit::{AnyParcelable, Decode, Encode, ErrorKind, Parcel, Result, WireProfile};
use binderkit_tests::aidl::constructs::{IJava, JavaProxy, JavaStub};
use binderkit_tests::aidl::wire::Point;

use crate::support::{echoes, kind, rest, wire_stub};

const JAVA_MAGIC: i32 = 0x4c44_4e42;
const NATIVE_MAGIC: i32 = 0x4c44_4e44;
const A: i32 = 'a' as i32;
const B: i32 = 'b' as i32;

struct Echo;

impl IJava for Echo {
    echoes! {
        bundle(value: &Bundle) -> Bundle = value.clone();
        persistable(value: &PersistableBundle) -> PersistableBundle = value.clone();
        component(value: &ComponentName) -> ComponentName = value.clone();
        text(value: &CharSequence) -> CharSequence = value.clone();
        list(value: &[Value]) -> Vec<Value> = value.to_vec();
        map(value: &Map) -> Map = value.clone();
        fill(value: &mut Bundle) -> () = drop(value.insert("filled", true));
    }
}

fn empty_parcel(api_level: u32) -> Parcel {
    Parcel::with_profile(WireProfile::for_api_level(api_level).unwrap())
}

fn words(api_level: u32, value: &dyn Encode) -> Vec<i32> {
    let mut parcel = empty_parcel(api_level);
    parcel.write(value).unwrap();
    rest(&mut parcel.reader())
}

fn read<T: Decode>(api_level: u32, words: &[i32]) -> Result<T> {
    let mut parcel = empty_parcel(api_level);
    words.iter().try_for_each(|word| parcel.write(word))?;
    parcel.reader().read()
}

#[track_caller]
fn assert_layout<T: Encode + Decode + PartialEq + std::fmt::Debug>(
    level: u32,
    value: &T,
    layout: &[i32],
) {
    assert_eq!(words(level, value), layout);
    assert_eq!(read::<T>(level, layout).as_ref(), Ok(value));
}

fn styled() -> CharSequence {
    let styles = [
        Style::Alignment("ALIGN_CENTER".into()),
        Style::ForegroundColor(0xff00_00ff),
        Style::RelativeSize(1.5),
        Style::ScaleX(0.5),
        Style::Strikethrough,
        Style::Underline,
        Style::Typeface { style: 1, weight_adjustment: 0 },
        Style::LeadingMargin { first: 1, rest: 2 },
        Style::Url("about:blank".into()),
        Style::BackgroundColor(7),
        Style::Superscript,
        Style::Subscript,
        Style::AbsoluteSize { size: 12, dip: true },
        Style::Annotation { key: "k".into(), value: "v".into() },
    ];
    let mut text = CharSequence::from("héllo");
    text.spans.extend(styles.map(|style| Span::new(style, 1..4)));
    text
}

/// One value of each type that every release has.
pub(crate) fn common_values() -> Vec<Value> {
    let name = ComponentName::new("a", "a.B");
    let persistable = PersistableBundle::try_from(Bundle::new().with("n", 1)).unwrap();
    vec![
        Value::Null,
        "text".into(),
        1.into(),
        Map::from_iter([(1, "one")]).into(),
        Bundle::new().with("empty", Bundle::new()).into(),
        name.clone().into(),
        (-2i16).into(),
        3i64.into(),
        4.5f32.into(),
        5.5.into(),
        true.into(),
        styled().into(),
        vec![Value::Null, 6.into()].into(),
        Value::SparseArray(BTreeMap::from([(7, "seven".into())])),
        vec![1u8, 2, 255].into(),
        vec![Some("a".to_owned()), None].into(),
        Value::ParcelableArray(vec![None, Some(AnyParcelable::new(name))]),
        Value::ObjectArray(vec![8.into()]),
        vec![9, 10].into(),
        vec![11i64].into(),
        (-12i8).into(),
        Value::Serializable(binderkit::java::Serializable::new("java.util.Date", [0xac, 0xed])),
        Value::SparseBooleanArray(BTreeMap::from([(13, true)])),
        vec![true, false].into(),
        Value::CharSequenceArray(vec![Some("b".into()), None]),
        persistable.into(),
        Value::Size([14, 15]),
        Value::SizeF([1.0, 2.0]),
        vec![16.5].into(),
    ]
}

fn values_since_13() -> Vec<Value> {
    vec![17u16.into(), vec![-18i16].into(), vec![19u16].into(), vec![20.5f32].into()]
}

#[test]
fn every_java_type_passes_through_a_proxy_and_a_stub() -> Result<()> {
    let java = JavaProxy::new(JavaStub::new_binder(Echo).into());
    let values = [common_values(), values_since_13(), vec![wire_stub().into()]].concat();
    assert_eq!(java.list(&values)?, values);
    let map: Map = values.iter().cloned().zip(0..).collect();
    assert_eq!(java.map(&map)?, map);
    let bundle: Bundle = (0..).map(|key| format!("{key}")).zip(values).collect();
    assert_eq!(java.bundle(&bundle)?, bundle);
    let persistable = Bundle::new().with("a", vec![1.5]).try_into()?;
    assert_eq!(java.persistable(&persistable)?, persistable);
    assert_eq!(java.component(&"a/.B".parse()?)?, ComponentName::new("a", "a.B"));
    assert_eq!(java.text(&styled())?, styled());
    let mut filled = bundle;
    java.fill(&mut filled)?;
    assert_eq!(filled, Bundle::new().with("filled", true));
    Ok(())
}

#[test]
fn values_have_javas_tags_on_every_release() {
    let tags: Vec<_> = (-1..=28).filter(|tag| *tag != 15).collect();
    for level in 28..=36 {
        for (value, tag) in common_values().iter().zip(&tags) {
            let words = words(level, value);
            assert_eq!((words[0], read::<Value>(level, &words).as_ref()), (*tag, Ok(value)));
        }
    }
    for (value, tag) in values_since_13().iter().zip(29..) {
        assert_eq!(words(33, value)[0], tag);
        assert_eq!(kind(empty_parcel(32).write(value)), ErrorKind::BadParcelable);
    }
}

#[test]
fn containers_gain_a_length_in_android_13() {
    let list = Value::List(vec![7.into()]);
    assert_layout(32, &list, &[11, 1, 1, 7]);
    assert_layout(33, &list, &[11, 12, 1, 1, 7]);
    assert_eq!(kind(read::<Value>(33, &[11, 16, 1, 1, 7, 0])), ErrorKind::Malformed);
}

#[test]
fn a_bundle_has_androids_layout() {
    let bundle = Bundle::new().with("a", 7);
    assert_layout(35, &bundle, &[1, 20, JAVA_MAGIC, 1, 1, A, 1, 7]);
    assert_layout(36, &bundle, &[1, 20, JAVA_MAGIC, 1, 1, A, 1, 7, 0]);
    assert_layout(36, &Bundle::new(), &[1, 0]);
    assert_eq!(read(35, &[1, 20, NATIVE_MAGIC, 1, 1, A, 1, 7]), Ok(bundle));
    assert_eq!(kind(read::<Bundle>(35, &[1, 20, 0, 1, 1, A, 1, 7])), ErrorKind::Malformed);
}

#[test]
fn a_component_name_and_a_persistable_bundle_follow_their_presence_flag() {
    assert_layout(35, &ComponentName::new("a", "b"), &[1, 1, A, 1, B]);
    let bundle = PersistableBundle::try_from(Bundle::new().with("a", 7)).unwrap();
    assert_layout(35, &bundle, &[1, 20, JAVA_MAGIC, 1, 1, A, 1, 7]);
}

#[test]
fn a_bundles_keys_are_written_in_order_of_javas_hash() {
    let bundle = Bundle::new().with("aa", Value::Null).with("b", Value::Null);
    assert_layout(35, &bundle, &[1, 32, JAVA_MAGIC, 2, 1, B, -1, 2, A << 16 | A, 0, -1]);
}

#[test]
fn text_is_utf8_from_android_11() {
    let mut text = CharSequence::from("ab");
    assert_layout(29, &text, &[1, 1, 2, B << 16 | A, 0]);
    assert_layout(30, &text, &[1, 1, 2, B << 8 | A]);
    text.spans.push(Span::new(Style::Underline, 0..1));
    assert_layout(30, &text, &[1, 0, 2, B << 8 | A, 6, 0, 1, 0x21, 0]);
}

#[test]
fn a_parcelable_with_a_length_is_kept_until_its_type_is_given() -> Result<()> {
    let (point, level) = (Point { x: 1, y: 2 }, 36);
    let sent = words(level, &Value::from(AnyParcelable::new(point.clone())));
    let arrived: Value = read(level, &sent)?;
    assert_eq!(words(level, &arrived), sent);
    assert_eq!(<&AnyParcelable>::try_from(&arrived)?.get(), Ok(point));
    assert_eq!(kind(ComponentName::try_from(&arrived)), ErrorKind::BadParcelable);
    Ok(())
}

#[test]
fn what_cannot_be_decoded_is_named() {
    let message = |result: Result<Value>| result.unwrap_err().message().to_owned();
    let bundle = Value::from(Bundle::new().with("spot", AnyParcelable::new(Point::default())));
    assert_eq!(
        message(read(30, &words(30, &bundle))),
        r#"under "spot": cannot decode a Parcelable of class "wire.Point""#
    );
    assert_eq!(message(read(30, &[99])), "cannot decode a value with tag 99");
    assert_eq!(message(read(30, &[10, 0, 1, A, 24])), "cannot decode a text span of kind 24");
    let floats = words(35, &Bundle::new().with("f", 1.5f32));
    let error = read::<PersistableBundle>(35, &floats).unwrap_err();
    assert_eq!(error.message(), r#"under "f": a PersistableBundle cannot hold type Float"#);
}

#[test]
fn a_tag_is_neither_written_nor_read_before_its_release() {
    for value in values_since_13() {
        assert_eq!(kind(empty_parcel(32).write(&value)), ErrorKind::BadParcelable);
        assert_eq!(kind(read::<Value>(32, &words(33, &value))), ErrorKind::BadParcelable);
    }
}

#[test]
fn collecting_a_map_is_the_same_as_inserting_each_pair() {
    let floats = [0.0, -0.0, f64::NAN].map(Value::Double);
    let keys = || [common_values(), values_since_13(), floats.to_vec()].concat();
    let pairs = || [keys(), keys()].concat().into_iter().zip(0..);
    let mut inserted = Map::new();
    pairs().for_each(|(key, value)| drop(inserted.insert(key, value)));
    let values = |map: &Map| Vec::from_iter(map.iter().map(|(_, value)| value.clone()));
    assert!(inserted.len() < pairs().count());
    assert_eq!(values(&pairs().collect()), values(&inserted));
}

#[test]
fn endless_nesting_is_refused() {
    assert_eq!(kind(read::<Value>(30, &[11, 1].repeat(100_000))), ErrorKind::TooLarge);
}
