//! Properties over generated files: a dump compiles to the model that it was made from, and damage
//! to a file gives an error and never a panic.

use binderkit_aidl::api;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::project::{Project, compile_foo};

/// Types that the generated members use. Each is in a file of its own, so no use makes a cycle.
const NEIGHBOURS: [(&str, &str); 5] = [
    (
        "src/a/b/Mode.aidl",
        "package a.b; @Backing(type=\"int\") enum Mode { OFF, ON = 1 << 4, AUTO }",
    ),
    ("src/a/b/Pair.aidl", "package a.b; parcelable Pair<K, V> { const int SIZE = 2; }"),
    ("src/a/b/IPeer.aidl", "package a.b; interface IPeer { union Choice { int a; String b; } }"),
    (
        "src/a/Native.aidl",
        "package a; parcelable Native rust_type \"x::Y\"; parcelable Native.Part cpp_header \"p.h\";",
    ),
    ("src/Bare.aidl", "parcelable Bare {}"),
];
const HEADING: &str =
    "package a.b; import a.b.Mode; import a.b.Pair; import a.b.IPeer.Choice; import a.Native;";

/// In a member, `#` stands for its position, which keeps names apart.
fn numbered(members: Vec<String>) -> String {
    members
        .iter()
        .enumerate()
        .map(|(position, member)| member.replace('#', &position.to_string()))
        .collect()
}

fn one_of(choices: &'static [&'static str]) -> impl Strategy<Value = String> {
    select(choices).prop_map(String::from)
}

fn joined(parts: Vec<BoxedStrategy<String>>) -> BoxedStrategy<String> {
    parts.prop_map(|parts| parts.join(" ")).boxed()
}

macro_rules! words {
    ($($part:expr),*) => { joined(vec![$(Part::strategy($part)),*]) };
}

trait Part {
    fn strategy(self) -> BoxedStrategy<String>;
}

impl Part for &'static str {
    fn strategy(self) -> BoxedStrategy<String> {
        Just(self.to_owned()).boxed()
    }
}

impl<const N: usize> Part for &'static [&'static str; N] {
    fn strategy(self) -> BoxedStrategy<String> {
        one_of(self).boxed()
    }
}

impl Part for BoxedStrategy<String> {
    fn strategy(self) -> Self {
        self
    }
}

fn tags() -> BoxedStrategy<String> {
    words!(&[
        "",
        "",
        "/* @hide */",
        "/* @deprecated */",
        "/* @deprecated Use * the\n * other. */",
        "// aside\n"
    ])
}

fn long() -> BoxedStrategy<String> {
    prop_oneof![Just(i64::MIN), any::<i64>(), -3..3i64]
        .prop_map(|value| format!("{value:#x}L"))
        .boxed()
}

/// A type, a name and a value, as a constant or a field has them.
fn initialised() -> BoxedStrategy<String> {
    use proptest::num::{f32, f64};
    prop_oneof![
        any::<u8>().prop_map(|value| format!("byte m# = {value}u8")),
        any::<(i16, i16)>().prop_map(|(a, b)| format!("int m# = {a} * {b} + Pair.SIZE | Mode.ON")),
        words!("long m# =", long()),
        (f32::POSITIVE | f32::NEGATIVE | f32::NORMAL | f32::ZERO)
            .prop_map(|value| format!("float m# = {value:e}f")),
        (f64::POSITIVE | f64::NEGATIVE | f64::NORMAL | f64::ZERO)
            .prop_map(|value| format!("double m# = {value:e}")),
        "[ !$-\\[\\]-~]{0,12}".prop_map(|text| format!("@utf8InCpp String m# = \"{text}\" + \"\"")),
    ]
    .boxed()
}

/// A type that may be `@nullable`, and `in`, `out` or `inout`.
fn container() -> BoxedStrategy<String> {
    let element = &[
        "String",
        "IBinder",
        "ParcelFileDescriptor",
        "Choice",
        "a.b.IPeer",
        "Native.Part",
        "Bare",
    ];
    let leaf = prop_oneof![
        words!(element, &["[]", "[Pair.SIZE]", "[2][3]"]),
        words!(&["boolean", "char", "double", "Mode", "Choice.Tag"], &["[]", "[1]"]),
        words!("List<", element, ">"),
        words!(&["Choice", "Native", "Pair"]),
    ];
    leaf.prop_recursive(2, 6, 2, |inner| {
        let second = words!(&["", "@nullable"], inner.clone());
        prop_oneof![
            words!("Map<String,", second.clone(), ">"),
            words!("Pair<", inner, ",", second, ">", &["", "[]"])
        ]
    })
    .boxed()
}

fn constant() -> BoxedStrategy<String> {
    words!(
        tags(),
        &["", "@UnsupportedAppUsage(trackingBug=7, maxTargetSdk=28)"],
        "const",
        initialised(),
        ";"
    )
}

fn field() -> BoxedStrategy<String> {
    let defaults = &[
        "boolean m# = 1 < 2",
        "char m# = '''",
        "Mode m# = Mode.AUTO",
        "Mode[2][1] m# = {{Mode.ON}, {Mode.OFF}}",
        "String[] m# = {}",
        "@nullable(heap=true) Choice m#",
        "CharSequence m#",
    ];
    let field =
        prop_oneof![initialised(), words!(defaults), words!(&["", "@nullable"], container(), "m#")];
    words!(
        tags(),
        &["", "@JavaPassthrough(annotation=\"@B\") @JavaPassthrough(annotation=\"@A\")"],
        field.boxed(),
        ";"
    )
}

fn interface(oneway: bool) -> BoxedStrategy<String> {
    let direction = if oneway { words!("in") } else { words!(&["in", "out", "inout"]) };
    let argument = prop_oneof![
        words!(
            &["", "in"],
            &["int", "@nullable String", "Mode", "a.b.IPeer", "FileDescriptor"],
            "a#"
        ),
        words!(direction, &["", "@nullable"], container(), "a#"),
    ];
    let arguments = vec(argument.prop_map(|argument| argument + ","), 0..3);
    let arguments =
        arguments.prop_map(|arguments| numbered(arguments).trim_end_matches(',').to_owned());
    let result = match oneway {
        true => words!(&["void", "oneway void"]),
        false => {
            prop_oneof![words!(&["void", "long", "Map", "@nullable List"]), container()].boxed()
        }
    };
    let permission = &["", "@EnforcePermission(\"A\")", "@EnforcePermission(allOf={\"A\", \"B\"})"];
    let method = words!(tags(), permission, result, "m#(", arguments.boxed(), ") ID;");
    let methods = (vec(method, 0..4), one_of(&["", "= #", "= 1#0"])).prop_map(|(methods, id)| {
        numbered(methods.iter().map(|method| method.replace(") ID;", &format!("){id};"))).collect())
    });
    let keyword =
        if oneway { words!(&["interface", "oneway interface"]) } else { words!("interface") };
    words!(&["", "@SensitiveData @Descriptor(\"d\")"], keyword, "NAME {", methods.boxed())
}

/// A definition up to its closing brace, so that more members can follow.
fn open_definition() -> BoxedStrategy<String> {
    let fields = || vec(field(), 0..5).prop_map(numbered).boxed();
    let body = prop_oneof![
        any::<bool>().prop_flat_map(interface),
        words!(&["", "@JavaDerive(toString=true, equals=false)"], "parcelable NAME {", fields()),
        words!("union NAME { int first;", fields()),
    ];
    let constants = vec(constant(), 0..3)
        .prop_map(|constants| numbered(constants.iter().map(|c| c.replace("m#", "C#")).collect()));
    words!(tags(), body.boxed(), constants.boxed())
}

fn file() -> impl Strategy<Value = String> {
    let enumerator =
        words!(tags(), "E#", prop_oneof![words!("=", long()), words!("= 5L, F#")].boxed(), ",");
    let enumerators = vec(enumerator, 1..4).prop_map(numbered).boxed();
    let enumeration = words!("@Backing(type=\"long\") enum NAME {", enumerators, "}");
    let nested = prop_oneof![enumeration, words!(open_definition(), "}")]
        .prop_map(|text| text.replace(" NAME {", " N# {"));
    let outer = open_definition().prop_map(|text| text.replace(" NAME {", " Foo {")).boxed();
    words!(HEADING, outer, vec(nested, 0..3).prop_map(numbered).boxed(), "}")
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(0xa1d1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_dump_compiles_to_the_same_model(text in file()) {
        let project = Project::new(&NEIGHBOURS);
        project.write("src/a/b/Foo.aidl", text);
        let model = project.compile("src", &[])?;
        for file in api::dump(&model) {
            project.write(&format!("dump/{}", file.path.display()), file.text);
        }
        prop_assert_eq!(project.compile("dump", &[])?, model);
    }

    #[test]
    fn damage_gives_located_errors(text in file(), edits in vec(any::<(Index, Index, u8)>(), 1..4)) {
        let mut bytes = text.into_bytes();
        for (to, from, byte) in edits {
            let (to, from) = (to.index(bytes.len()), from.index(bytes.len()));
            bytes[to] = if byte % 4 == 0 { byte } else { bytes[from] };
        }
        if let Err(errors) = compile_foo(bytes) {
            prop_assert!(errors.iter().all(|error| error.location().is_some()));
            prop_assert!(errors.to_string().contains("Foo.aidl:"));
        }
    }
}
