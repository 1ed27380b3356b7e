//! Constant expressions have the values that Android's compiler gives them.

use binderkit_aidl::model::{Kind, Value};
use binderkit_aidl::{Options, compile};

use crate::project::{Project, assert_outcome, compile_foo, rows};

const MEMBERS: &str = r#"
    const long ONE = 1;
    const double HALF = 0.5;
    const String NAME = "name";
    enum Mode { ON, OFF = 4, AUTO }
    enum Other { OFF = 9, ELSE }
    union Choice { int first; int second; }
"#;

#[test]
fn expressions_fold_or_are_refused() {
    for (field, expected) in rows(include_str!("../tables/constants.txt")) {
        let model = compile_foo(format!("parcelable Foo {{ {field}; {MEMBERS} }}"));
        let value = model.map(|model| {
            model.find("Foo").unwrap().fields()[0].default.as_ref().unwrap().to_string()
        });
        assert_outcome(field, value, expected);
    }
}

#[test]
fn enumerators_count_on_from_a_constant_that_is_defined_later() {
    let model = compile_foo(
        "parcelable Foo { enum E { A = Foo.BASE, B, C = A, D } const int BASE = 2 * 3; }",
    )
    .unwrap();
    let Kind::Enum(enumeration) = &model.find("Foo.E").unwrap().kind else { panic!() };
    let values: Vec<_> =
        enumeration.enumerators.iter().map(|enumerator| enumerator.value).collect();
    assert_eq!(values, [6, 7, 6, 7]);
}

#[test]
fn a_default_takes_the_value_of_its_own_enum() {
    let model =
        compile_foo(format!("parcelable Foo {{ Mode mode = Other.OFF; {MEMBERS} }}")).unwrap();
    let default = &model.find("Foo").unwrap().fields()[0].default;
    assert!(matches!(default, Some(Value::Enumerator { index: 1, value: 4, .. })), "{default:?}");
}

#[test]
fn a_default_does_not_depend_on_which_enums_file_comes_first() {
    let project = Project::new(&[
        ("A.aidl", "enum A { OFF = 1 }"),
        ("M.aidl", "parcelable M { A a = A.OFF; Z z = Z.OFF; }"),
        ("Z.aidl", "enum Z { OFF = 2 }"),
    ]);
    for order in [["A", "M", "Z"], ["Z", "M", "A"]] {
        let inputs = order.map(|name| project.path(&format!("{name}.aidl")));
        let model = compile(&Options::new(inputs)).unwrap().model;
        let values = model.find("M").unwrap().fields().iter().map(|field| match field.default {
            Some(Value::Enumerator { value, .. }) => value,
            ref other => panic!("{other:?}"),
        });
        assert_eq!(Vec::from_iter(values), [1, 2]);
    }
}
