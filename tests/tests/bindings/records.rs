//! Parcelables, unions, enums, constants and holders.

use std::collections::BTreeSet;

use binderkit::WireProfile;
use binderkit::{Enum, ErrorKind, Interface, Parcel, ParcelableHolder, Result, Stability};
use binderkit_tests::aidl::constructs::i_extensible::{Base, Extension};
use binderkit_tests::aidl::constructs::i_records::{Defaults, Key, Link, Mode, Tree, Typed, key};
use binderkit_tests::aidl::constructs::{ExtensibleProxy, ExtensibleStub, IExtensible};
use binderkit_tests::aidl::constructs::{IRecords, Literals, RecordsProxy, RecordsStub};
use binderkit_tests::aidl::wire::Point;

use crate::support::{call_raw, echoes, kind, parcel_of, rest, wire_stub};

struct Echo;

impl IRecords for Echo {
    echoes! {
        defaults(value: &Defaults) -> Defaults = value.clone();
        link(value: &Link) -> Link = value.clone();
        tree(value: &Tree) -> Tree = value.clone();
        typed(value: &Typed<String>) -> Typed<String> = value.clone();
        key(value: &Key) -> Key = *value;
        tag(value: key::Tag) -> key::Tag = value;
    }
}

impl IExtensible for Echo {
    echoes!(base(value: &Base) -> Base = value.clone(););
}

fn records() -> RecordsProxy {
    RecordsProxy::new(RecordsStub::new_binder(Echo).into())
}

fn chain(length: i32) -> Link {
    (1..length).fold(Link::default(), |next, value| Link { value, next: Some(Box::new(next)) })
}

#[test]
fn defaults_and_constants_have_the_declared_values() -> Result<()> {
    let expected = Defaults {
        flag: true,
        small: -128,
        letter: u16::from(b'q'),
        tiny: 1.5e-30,
        text: "x".into(),
        maybe: Some("y".into()),
        bytes: vec![255, 2],
        grid: [[1, 2], [3, 4]],
        blanks: [const { String::new() }; 33],
        mode: Mode(4),
    };
    assert_eq!(records().defaults(&Defaults::default())?, expected);
    assert_eq!(Key::default(), Key::Number(7));
    assert_eq!(Defaults::RATIO, -0.0025);
    assert_eq!((<dyn IRecords>::LIMIT, <dyn IRecords>::GREETING), (i32::MIN, "hello, world"));
    Ok(())
}

#[test]
fn literals_at_the_edges_compile_to_their_values() {
    assert_eq!((Literals::LEAST_BYTE, Literals::LEAST_LONG), (i8::MIN, i64::MIN));
    assert_eq!((Literals::LARGEST_FLOAT, Literals::PUNCTUATION), (f32::MAX, "'{}#%$`/*"));
    assert_eq!(Literals::NEGATIVE_ZERO.to_bits(), (-0f64).to_bits());
    let expected = Literals {
        apostrophe: b'\''.into(),
        quote: b'"'.into(),
        no_bytes: vec![],
        negative_bytes: [128, 255],
        no_words: vec![],
        words: vec!["a".into(), String::new()],
        optional_words: Some(vec![Some("b".into())]),
        pair: ["c".into(), "d".into()],
        nothing: [],
    };
    assert_eq!(Literals::default(), expected);
}

#[test]
fn an_array_of_size_zero_is_fixed_like_any_other() -> Result<()> {
    let mut parcel = Parcel::new();
    parcel.write(&Literals::default())?;
    let mut words = rest(&mut parcel.reader());
    assert_eq!(words.pop(), Some(0));
    words.extend([1, 7]);
    words[1] += 4;
    let error = parcel_of(&words).reader().read::<Literals>().unwrap_err();
    assert_eq!(error.message(), "an array of 0 elements has length 1");
    Ok(())
}

#[test]
fn an_interface_may_choose_its_descriptor_and_codes() -> Result<()> {
    assert_eq!(<dyn IRecords as Interface>::DESCRIPTOR, "constructs.IFormerName");
    let stub = RecordsStub::new_binder(Echo);
    assert_eq!(call_raw(stub.as_binder(), 21, &[1, 4])?, [1, 12, 0, -1]);
    assert_eq!(kind(call_raw(stub.as_binder(), 2, &[])), ErrorKind::UnknownTransaction);
    Ok(())
}

#[test]
fn recursive_and_generic_types_travel() -> Result<()> {
    assert_eq!(records().link(&chain(256))?, chain(256));
    let leaf = Tree::default();
    let tree = Tree { children: vec![leaf.clone()], halves: Some([None, Some(Box::new(leaf))]) };
    assert_eq!(records().tree(&tree)?, tree);
    assert_eq!(records().typed(&Typed { id: 5, ..Typed::default() })?.id, 5);
    Ok(())
}

#[test]
fn nesting_past_the_limit_is_refused_both_ways() {
    assert_eq!(kind(Parcel::new().write(&chain(257))), ErrorKind::TooLarge);
    let depth = 100_000;
    let words: Vec<_> = (0..depth).rev().flat_map(|inner| [1, 8 + 12 * inner, 0]).collect();
    assert_eq!(kind(parcel_of(&words).reader().read::<Link>()), ErrorKind::TooLarge);
}

#[test]
fn a_union_knows_its_tag_and_has_the_traits_asked_for() -> Result<()> {
    let key = records().key(&Key::Letter(9))?;
    assert_eq!(records().tag(key.tag())?, key::Tag::LETTER);
    assert_eq!(BTreeSet::from([key, key, Key::Number(1)]).first(), Some(&Key::Number(1)));
    Ok(())
}

#[test]
fn an_enum_names_the_values_that_it_knows() {
    assert_eq!(format!("{:?}", [Mode::DEFAULT, Mode(9)]), "[ON, Mode(9)]");
    assert_eq!((Mode::OFF.name(), Mode(9).name()), (Some("OFF"), None));
    assert_eq!(Mode::from_name("DEFAULT"), Some(Mode::ON));
}

#[test]
fn a_holder_passes_through_a_service_that_never_opens_it() -> Result<()> {
    let extension = Extension { level: 3, token: Some(wire_stub()) };
    let mut base = Base::default();
    base.extension.set(extension.clone())?;
    let back = ExtensibleProxy::new(ExtensibleStub::new_binder(Echo).into()).base(&base)?;
    assert_eq!(back.extension.get()?, Some(extension));
    assert_eq!(back.extension.get::<Point>()?, None);
    assert_eq!(back, base);
    assert_ne!(back, Base::default());
    Ok(())
}

#[test]
fn a_vintf_holder_stays_vintf() {
    let mut base = Base::default();
    assert_eq!(base.extension.stability(), Stability::Vintf);
    assert_eq!(kind(base.extension.set(Point::default())), ErrorKind::BadParcelable);
    let read = |stability| parcel_of(&[1, 16, 1, stability, 0]).reader().read::<Base>();
    assert_eq!(read(1), Ok(base));
    assert_eq!([kind(read(0)), kind(read(63))], [ErrorKind::Malformed; 2]);
}

#[test]
fn undecoded_contents_are_not_sent_in_another_layout() -> Result<()> {
    let (mut holder, mut parcel) = (ParcelableHolder::default(), Parcel::new());
    holder.set(Point::default())?;
    parcel.write(&holder)?;
    let arrived: ParcelableHolder = parcel.reader().read()?;
    let mut older = Parcel::with_profile(WireProfile::ANDROID_12);
    assert_eq!(kind(older.write(&arrived)), ErrorKind::Unsupported);
    Ok(())
}
