//! Raw bytes as a value, as a request to a generated Stub, and as a reply to a generated Proxy.
//!
//! Nothing panics, and whatever can be read can be written and then reads back the same.

#![no_main]

use std::fmt::Debug;
use std::fs::File;
use std::sync::LazyLock;

use binderkit::java::{Bundle, CharSequence, ComponentName, FileDescriptor, Map};
use binderkit::java::{PersistableBundle, Serializable, Span, Style, Value};
use binderkit::{AnyParcelable, Binder, Code, Decode, Encode, Fd, Parcel, ParcelableHolder};
use binderkit::{Reader, Result, Service, WireProfile};
use binderkit_framework::content::{ActivityInfo, Intent};
use binderkit_fuzz::script::to_bytes;
use binderkit_fuzz::seeds;

use self::aidl::rich::i_rich::{Arrays, Objects, Point, Scalars, Shape, Tree};
use self::aidl::rich::{IRich, RichProxy, RichStub};

mod aidl {
    binderkit::include_aidl!();
}

// An input is one of these, a byte that picks the type or method, one for the format, and the data.
const VALUE: u8 = 0;
const REQUEST: u8 = 1;
const REPLY: u8 = 2;

static OBJECT: LazyLock<Binder> = LazyLock::new(|| RichStub::new_binder(Echo).into());
static FILE: LazyLock<Fd> = LazyLock::new(|| File::open("/dev/null").unwrap().into());

libfuzzer_sys::fuzz_target!(init: seeds::plant(samples()), |input: &[u8]| {
    let &[role, choice, format, _, ref data @ ..] = input else { return };
    let _ = match role % 3 {
        VALUE => read_value(choice, Format(format), data),
        REQUEST => serve(choice, data),
        _ => call(&RichProxy::new(Binder::new(Replier(data.into()))), choice),
    };
});

/// One of Android's releases, in the socket's layout or the kernel's.
#[derive(Clone, Copy)]
struct Format(u8);

impl Format {
    const DEFAULT: Self = Self(0);

    fn parcel(self) -> Parcel {
        let profile = WireProfile::for_api_level(36 - u32::from(self.0 / 2 % 9)).unwrap();
        match self.0 % 2 {
            0 => Parcel::with_profile(profile),
            _ => binderkit::fuzzing::kernel_parcel(profile),
        }
    }

    fn parcel_of(self, value: &dyn Encode) -> Result<Parcel> {
        let mut parcel = self.parcel();
        parcel.write(value).map(|()| parcel)
    }

    /// Appends `data`, with a real object or descriptor wherever it has the bytes of one.
    fn fill(self, parcel: &mut Parcel, mut data: &[u8]) -> Result<()> {
        let attachments: [&dyn Encode; 2] = [&*OBJECT, &FileDescriptor(FILE.clone())];
        let placeholders = attachments.map(|it| self.parcel_of(it).unwrap());
        while let Some(word) = data.first_chunk() {
            let before = parcel.as_bytes().len();
            match placeholders.iter().position(|it| data.starts_with(it.as_bytes())) {
                Some(index) => parcel.write(attachments[index])?,
                None => parcel.write(&u32::from_le_bytes(*word))?,
            }
            data = &data[parcel.as_bytes().len() - before..];
        }
        Ok(())
    }

    fn round_trip<T: Decode + Encode + PartialEq + Debug>(self, value: T) -> T {
        let written = self.parcel_of(&value).expect("what was read cannot be written");
        let mut reader = written.reader();
        let copy: T = reader.read().expect("what was written cannot be read");
        assert_eq!(reader.remaining(), 0);
        assert_eq!(self.parcel_of(&copy).unwrap().as_bytes(), written.as_bytes());
        assert!(copy == value || format!("{value:?}").contains("NaN"), "{value:?} became {copy:?}");
        value
    }
}

fn read_value(choice: u8, format: Format, data: &[u8]) -> Result<()> {
    let mut parcel = format.parcel();
    format.fill(&mut parcel, data)?;
    let reader = &mut parcel.reader();
    match choice % 12 {
        0 => open(&format.round_trip(reader.read()?)),
        1 => _ = format.round_trip::<Bundle>(reader.read()?),
        2 => _ = format.round_trip::<PersistableBundle>(reader.read()?),
        3 => {
            let map: Map = format.round_trip(reader.read()?);
            let pairs = || map.iter().map(|(key, value)| (key.clone(), value.clone()));
            let mut inserted = Map::new();
            pairs().for_each(|(key, value)| drop(inserted.insert(key, value)));
            assert_eq!(format!("{:?}", Map::from_iter(pairs())), format!("{inserted:?}"));
        }
        4 => _ = format.round_trip::<CharSequence>(reader.read()?),
        5 => _ = format.round_trip::<ParcelableHolder>(reader.read()?).get::<Tree>()?,
        6 => _ = format.round_trip::<Tree>(reader.read()?),
        7 => _ = format.round_trip::<Objects>(reader.read()?),
        8 => _ = format.round_trip::<Intent>(reader.read()?),
        9 => _ = format.round_trip::<ActivityInfo>(reader.read()?),
        10 => reader.check_token("rich.IRich")?,
        _ => reader.read_status()?,
    }
    Ok(())
}

/// Decodes the parcelables that reading has left alone.
fn open(value: &Value) {
    match value {
        Value::Parcelable(any) => drop((any.get::<ComponentName>(), any.get::<Tree>())),
        // These have been decoded once already.
        Value::ParcelableArray(all) => {
            let bundles = all.iter().flatten().filter(|any| any.name() == "android.os.Bundle");
            bundles.for_each(|any| drop(any.get::<Bundle>().unwrap()));
        }
        Value::List(values) => values.iter().for_each(open),
        _ => {}
    }
}

fn serve(choice: u8, data: &[u8]) -> Result<()> {
    let mut request = OBJECT.request();
    request.write_token("rich.IRich")?;
    Format::DEFAULT.fill(&mut request, data)?;
    OBJECT.transact(Code(u32::from(choice % 16)), request)?.reader().read_status()
}

/// Answers every call with these bytes.
struct Replier(Vec<u8>);

impl Service for Replier {
    fn descriptor(&self) -> &str {
        "rich.IRich"
    }

    fn on_transact(&self, _: Code, _: &mut Reader<'_>, reply: &mut Parcel) -> Result<()> {
        Format::DEFAULT.fill(reply, &self.0)
    }
}

struct Echo;

/// Both sides of each method that returns its argument.
macro_rules! echoes {
    ($($code:literal $method:ident: $argument:ty,)*) => {
        impl IRich for Echo {
            $(fn $method(&self, value: &$argument) -> Result<<$argument as ToOwned>::Owned> {
                Ok(Format::DEFAULT.round_trip(value.to_owned()))
            })*

            fn outputs(&self, _: &mut Vec<i32>, _: &mut Notes, _: &mut Vec<Point>, _: &mut Point) -> Result<()> {
                Ok(())
            }

            fn notify(&self, _: &Shape) -> Result<()> {
                Ok(())
            }
        }

        fn call(proxy: &RichProxy, choice: u8) -> Result<()> {
            match choice % 16 {
                $($code => {
                    let argument = <$argument as ToOwned>::Owned::default();
                    Format::DEFAULT.round_trip(proxy.$method(&argument)?);
                    Ok(())
                })*
                _ => proxy.outputs(&mut vec![0; 2], &mut None, &mut vec![], &mut Point::default()),
            }
        }
    };
}

type Notes = Option<Vec<Option<String>>>;

echoes! {
    1 scalars: Scalars,
    2 arrays: Arrays,
    3 tree: Tree,
    4 objects: Objects,
    5 shapes: [Shape],
    6 bytes: [u8],
    7 name: str,
    8 bundle: Bundle,
    9 text: CharSequence,
    10 list: [Value],
    11 map: Map,
}

fn samples() -> Vec<Vec<u8>> {
    let name = ComponentName::new("a", "a.B");
    let mut text = CharSequence::from("tëxt");
    let styles = [
        Style::Underline,
        Style::Url("u".into()),
        Style::Typeface { style: 1, weight_adjustment: 0 },
    ];
    text.spans.extend(styles.map(|style| Span::new(style, 0..1)));
    let shapes = vec![Shape::Label("l".into()), Shape::Corners(vec![Point::default()])];
    let mut tree =
        Tree { children: vec![Tree::default()], next: Some(Box::default()), ..Tree::default() };
    tree.extension
        .set(Tree { shape: Shape::Token(Some(OBJECT.clone())), ..Tree::default() })
        .unwrap();
    let objects = Objects {
        tokens: Some(vec![Some(OBJECT.clone()), None]),
        file: Some(FILE.clone()),
        ..Objects::default()
    };
    let persistable = PersistableBundle::try_from(Bundle::new().with("k", vec![1.5])).unwrap();
    let bundle = Bundle::new().with("a", 1).with("name", name.clone()).with("o", OBJECT.clone());
    let map = Map::from_iter([(Value::Int(1), "one"), (name.clone().into(), "two")]);
    let intent = Intent::launcher(name.clone()).with_data("s://h/p").with_extras(bundle.clone());
    let values = vec![
        Value::from(bundle.clone()),
        map.clone().into(),
        text.clone().into(),
        persistable.clone().into(),
        Value::Parcelable(AnyParcelable::new(tree.clone())),
        Value::ParcelableArray(vec![Some(AnyParcelable::new(name)), None]),
        Value::ParcelableArray(vec![Some(AnyParcelable::new(bundle.clone()))]),
        Value::SparseArray([(1, Value::from(vec!["s".to_owned()]))].into()),
        Value::Serializable(Serializable::new("C", [1, 2])),
        Value::CharSequenceArray(vec![Some(text.clone()), None]),
    ];

    let mut seeds = Vec::new();
    let mut add = |role: u8, choice: u8, format: Format, start: &[u32], value: &dyn Encode| {
        let data = format.parcel_of(value).unwrap();
        seeds.push([&[role, choice, format.0, 0], &to_bytes(start)[..], data.as_bytes()].concat());
    };
    let info = ActivityInfo::default();
    let typed: [&dyn Encode; 9] =
        [&bundle, &persistable, &map, &text, &tree.extension, &tree, &objects, &intent, &info];
    for format in [0, 1, 6, 8, 13, 16].map(Format) {
        values.iter().for_each(|value| add(VALUE, 0, format, &[], value));
        (1..).zip(typed).for_each(|(choice, value)| add(VALUE, choice, format, &[], value));
    }
    let (scalars, arrays) = (Scalars::default(), Arrays::default());
    let arguments: [&dyn Encode; 11] = [
        &scalars,
        &arrays,
        &tree,
        &objects,
        &shapes,
        &vec![1u8],
        &"a",
        &bundle,
        &text,
        &values,
        &map,
    ];
    for (code, value) in (1..).zip(arguments) {
        add(REQUEST, code, Format::DEFAULT, &[], value);
        add(REPLY, code, Format::DEFAULT, &[0], value);
    }
    add(REQUEST, 12, Format::DEFAULT, &[2, 1], &vec![Point::default()]);
    for header in [&[-8][..], &[-3], &[-127, 1], &[-128, 8, 0]] {
        add(
            REPLY,
            7,
            Format::DEFAULT,
            &Vec::from_iter(header.iter().map(|&word: &i32| word as u32)),
            &"why",
        );
    }
    seeds
}
