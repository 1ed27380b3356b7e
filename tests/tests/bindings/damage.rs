//! Seeded properties: values survive a call, and damaged parcels give errors cheaply.

use binderkit::java::{Bundle, Value};
use binderkit::{Code, Decode, Encode, Parcel, WireProfile};
use binderkit_tests::aidl::wire::{IWire, Level, Point, Record, Shape, WireProxy};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::allocations::measure;
use crate::java::common_values;
use crate::support::{parcel_of, replying, rest, wire, wire_stub};

/// Far above what these parcels of a few hundred bytes can justify, and far below a forged length.
const LARGE_ALLOCATION: usize = 64 << 10;

fn point() -> impl Strategy<Value = Point> {
    any::<(i32, i32)>().prop_map(|(x, y)| Point { x, y })
}

fn text() -> impl Strategy<Value = String> {
    prop_oneof!["[ -~]{0,40}", vec(any::<char>(), 0..8).prop_map(String::from_iter)]
}

prop_compose! {
    fn record()(
        (id, level, matrix) in any::<(i64, i8, [[i32; 2]; 2])>(),
        (name, note, tags) in (text(), option::of(text()), vec(text(), 0..3)),
        (origin, target, extension) in (point(), option::of(point()), option::of(point())),
        shape in prop_oneof![
            any::<i32>().prop_map(Shape::Radius),
            text().prop_map(Shape::Label),
            vec(point(), 0..3).prop_map(Shape::Corners),
        ],
    ) -> Record {
        let (level, empty) = (Level(level), Default::default());
        let mut record =
            Record { id, name, note, level, origin, target, shape, matrix, tags, extension: empty };
        if let Some(point) = extension {
            record.extension.set(point).unwrap();
        }
        record
    }
}

fn bundle() -> impl Strategy<Value = Bundle> {
    let value = select(common_values()).prop_recursive(3, 8, 3, |inner| {
        let bundle = vec((text(), inner.clone()), 0..3).prop_map(Bundle::from_iter);
        prop_oneof![vec(inner, 0..3).prop_map(Value::List), bundle.prop_map(Value::Bundle)]
    });
    vec((text(), value), 1..4).prop_map(Bundle::from_iter)
}

fn profile() -> impl Strategy<Value = WireProfile> {
    (28..=36u32).prop_map(|level| WireProfile::for_api_level(level).unwrap())
}

/// Words that mean something to a reader: markers, tags, and lengths from small to huge.
fn word() -> impl Strategy<Value = i32> {
    prop_oneof![
        -2..40,
        select(vec![i32::MIN, -127, -128, 1 << 20, 1 << 30, i32::MAX]),
        any::<i32>()
    ]
}

fn words(value: &dyn Encode, profile: WireProfile) -> Vec<i32> {
    let mut parcel = Parcel::with_profile(profile);
    parcel.write(value).unwrap();
    rest(&mut parcel.reader())
}

/// Whether the words decode, having checked that trying was cheap.
fn decodes<T: Decode>(words: &[i32], profile: WireProfile) -> bool {
    let (mut parcel, mut decoded) = (Parcel::with_profile(profile), false);
    words.iter().for_each(|word| parcel.write(word).unwrap());
    let usage = measure(|| decoded = parcel.reader().read::<T>().is_ok());
    assert!(usage.largest < LARGE_ALLOCATION, "{usage:?}");
    decoded
}

fn altered(mut words: Vec<i32>, changes: &[(Index, i32)]) -> Vec<i32> {
    for (place, word) in changes {
        *place.get_mut(&mut words) = *word;
    }
    words
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_record_survives_a_call(record in record()) {
        prop_assert_eq!(wire().a_record(&record)?, record);
    }

    #[test]
    fn a_bundle_survives_on_every_release(bundle in bundle(), profile in profile()) {
        let mut parcel = Parcel::with_profile(profile);
        parcel.write(&bundle)?;
        let mut reader = parcel.reader();
        prop_assert_eq!(reader.read::<Bundle>()?, bundle);
        prop_assert_eq!(reader.remaining(), 0);
    }

    #[test]
    fn a_truncated_value_is_an_error(record in record(), bundle in bundle(), profile in profile(), cut: Index) {
        let (record, bundle) = (words(&record, profile), words(&bundle, profile));
        prop_assert!(!decodes::<Record>(&record[..cut.index(record.len())], profile));
        prop_assert!(!decodes::<Bundle>(&bundle[..cut.index(bundle.len())], profile));
    }

    #[test]
    fn an_altered_value_causes_no_panic_or_large_allocation(
        record in record(),
        bundle in bundle(),
        profile in profile(),
        changes in vec((any::<Index>(), word()), 1..4),
    ) {
        decodes::<Record>(&altered(words(&record, profile), &changes), profile);
        decodes::<Bundle>(&altered(words(&bundle, profile), &changes), profile);
    }

    #[test]
    fn arbitrary_requests_and_replies_cause_no_panic_or_large_allocation(
        code in 1..=21u32,
        junk in vec(word(), 0..12),
    ) {
        let request = parcel_of(&[words(&"wire.IWire", WireProfile::default()), junk.clone()].concat());
        let (stub, proxy) = (wire_stub(), WireProxy::new(replying(junk)));
        let usage = measure(|| {
            // A Stub would turn a panic into this exception.
            let status = stub.transact(Code(code), request).and_then(|reply| reply.reader().read_status());
            assert!(!status.is_err_and(|error| error.kind() == binderkit::ErrorKind::IllegalState));
            drop(proxy.points(None));
        });
        prop_assert!(usage.largest < LARGE_ALLOCATION);
    }
}
