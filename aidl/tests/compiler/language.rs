//! Each rule of the language accepts what Android's compiler does, and refuses the rest.

use binderkit_aidl::model::Kind;

use crate::project::{assert_outcome, assert_refused, compile_foo, rows};

#[test]
fn files_are_accepted_or_refused_for_the_right_reason() {
    for (text, expected) in rows(include_str!("../tables/language.txt")) {
        assert_outcome(text, compile_foo(text).map(|_| "ok".into()), expected);
    }
}

#[test]
fn a_fixed_size_union_has_as_many_fields_as_a_byte_can_number() {
    let union = |fields| {
        let fields: String = (0..fields).map(|index| format!("int f{index};")).collect();
        compile_foo(format!("@FixedSize union Foo {{ {fields} }}"))
    };
    union(128).unwrap();
    assert_refused(union(129), "128 does not fit in a `byte`");
}

#[test]
fn an_enumerator_may_be_repeated_and_its_name_means_the_first() {
    let model = compile_foo("enum Foo { A, B, A, C, D = A }").unwrap();
    let Kind::Enum(body) = &model.find("Foo").unwrap().kind else { panic!("not an enum") };
    let values: Vec<_> = body.enumerators.iter().map(|enumerator| enumerator.value).collect();
    assert_eq!(values, [0, 1, 2, 1, 0]);
}
