//! Input past a limit is refused, and long input below them needs no deep stack.

use std::fs::File;

use binderkit_aidl::__private::{
    MAX_ERRORS, MAX_FILE_BYTES, MAX_NAME_BYTES, MAX_NESTING, MAX_TYPE_DEPTH,
};
use binderkit_aidl::model::Value;

use crate::project::{Project, assert_refused, compile_foo};

/// Enough to overflow the stack of a test, were each item to take a frame.
const LONG: usize = 20_000;

fn constant(expression: &str) -> Value {
    let model = compile_foo(format!("interface Foo {{ const int A = {expression}; }}")).unwrap();
    model.find("Foo").unwrap().constants[0].value.clone()
}

#[test]
fn a_file_that_is_too_large_is_refused_unread() {
    let project = Project::new(&[]);
    File::create(project.path("Foo.aidl")).unwrap().set_len(MAX_FILE_BYTES as u64 + 1).unwrap();
    assert_refused(project.compile("Foo.aidl", &[]), "larger than the limit of 16 MiB");
}

#[test]
#[cfg(unix)]
fn a_file_that_never_ends_is_refused() {
    assert_refused(
        binderkit_aidl::compile(&binderkit_aidl::Options::new(["/dev/zero"])),
        "not a regular file",
    );
}

#[test]
fn brackets_nest_up_to_the_limit() {
    let depth = MAX_NESTING - 1;
    assert_eq!(
        constant(&format!("{}0{}", "(1 + ".repeat(depth), ")".repeat(depth))),
        Value::Int(255)
    );
}

#[test]
fn every_kind_of_bracket_counts_towards_the_limit() {
    let starts = [
        "",
        "int a = ",
        "int a = {1} ",
        "int a = (; ",
        "int a = 1; ",
        "int[1] ",
        "@A(a=1) ",
        "int a = {{1}} ",
    ];
    for start in starts {
        for opener in ["(", "{", "[", "parcelable A {"] {
            assert_refused(
                compile_foo(format!("parcelable Foo {{ {start}{}", opener.repeat(LONG))),
                "nested deeper",
            );
        }
    }
    for start in starts.into_iter().filter(|start| *start != "int a = ") {
        for opener in ["List<", "Map<int[1], ", "List<@A(a=1 > 2) "] {
            assert_refused(
                compile_foo(format!("parcelable Foo {{ {start}{}", opener.repeat(LONG))),
                "nested deeper",
            );
        }
    }
}

#[test]
fn comparisons_and_brackets_in_text_open_nothing() {
    assert_eq!(constant(&format!("0{}", " < 2 << 1".repeat(MAX_NESTING * 2))), Value::Int(1));
    let brackets = "({[<".repeat(MAX_NESTING);
    compile_foo(format!(
        "/*{brackets}*/ interface Foo {{ const String A = \"{brackets}\"; }} //{brackets}"
    ))
    .unwrap();
    let enumerators: String =
        (0..MAX_NESTING * 2).map(|index| format!("A{index} = 1 < 2,")).collect();
    compile_foo(format!("enum Foo {{ {enumerators} }}")).unwrap();
}

#[test]
fn types_nest_up_to_the_limit() {
    let definitions = |depth: usize| {
        let openings: String = (1..depth).map(|level| format!("parcelable N{level} {{")).collect();
        format!("parcelable Foo {{ {openings} {}", "}".repeat(depth))
    };
    let arguments = |depth| {
        format!(
            "parcelable Foo {{ {}String{} a; }}",
            "Map<String, ".repeat(depth),
            ">".repeat(depth)
        )
    };
    let dimensions = |depth| format!("parcelable Foo {{ int{} a; }}", "[1]".repeat(depth));
    let mixed = |depth: usize| {
        let inner = "[1]".repeat(depth - 3);
        format!("parcelable Foo<A, B> {{ Foo<int{inner}, int>[2][2] a; int[2] b; }}")
    };
    for text in [definitions as fn(usize) -> String, arguments, dimensions, mixed] {
        compile_foo(text(MAX_TYPE_DEPTH)).unwrap();
        assert_refused(compile_foo(text(MAX_TYPE_DEPTH + 1)), "deeper than the limit of 64");
    }
}

#[test]
fn a_fault_deep_in_brackets_is_not_parsed_again_at_each_level() {
    let depth = MAX_NESTING / 2 - 2;
    for member in [
        format!("int a = {}?", "(1 + {2, ".repeat(depth)),
        format!("{}?", "Map<A, List<".repeat(depth)),
    ] {
        assert_refused(compile_foo(format!("parcelable Foo {{ {member}")), "found `?`");
    }
    assert_refused(
        compile_foo(format!("{}?", "parcelable Foo {".repeat(MAX_TYPE_DEPTH))),
        "found `?`",
    );
}

#[test]
fn long_chains_of_operators_fold() {
    assert_eq!(constant(&format!("0{}", "+1".repeat(LONG))), Value::Int(LONG as i32));
    assert_eq!(constant(&format!("{}7", "-".repeat(LONG))), Value::Int(7));
}

#[test]
fn long_chains_of_references_fold_or_show_their_cycle() {
    let chain: String = (0..LONG).map(|index| format!("A{index} = A{} + 1,", index + 1)).collect();
    let enumeration = |last| {
        compile_foo(format!("@Backing(type=\"int\") enum Foo {{ {chain} A{LONG} = {last} }}"))
    };
    enumeration("0").unwrap();
    let errors = enumeration("A0").unwrap_err();
    assert_eq!(errors.iter().len(), 1);
    assert!(errors.to_string().contains("A7 -> ... -> A20000 -> A0"), "{errors}");
}

#[test]
fn strings_cannot_double_without_end() {
    let doublings: String =
        (0..64).map(|n| format!("const String S{} = S{n} + S{n};", n + 1)).collect();
    assert_refused(
        compile_foo(format!("interface Foo {{ const String S0 = \"x\"; {doublings} }}")),
        "limit of 64 MiB",
    );
}

#[test]
fn a_name_that_is_too_long_is_refused() {
    let field = |length| compile_foo(format!("parcelable Foo {{ int {}; }}", "a".repeat(length)));
    field(MAX_NAME_BYTES).unwrap();
    assert_refused(field(MAX_NAME_BYTES + 1), "longer than the limit");
    let dotted = "a /* b */ . ".repeat(MAX_NAME_BYTES / 2);
    assert_refused(compile_foo(format!("parcelable Foo {{ {dotted}A a; }}")), "longer than the");
    assert_eq!(constant(&format!("{}1", "0".repeat(MAX_NAME_BYTES * 2))), Value::Int(1));
}

#[test]
fn errors_past_the_limit_are_counted_and_long_lines_are_cut() {
    let fields: String = (0..MAX_ERRORS + 5).map(|index| format!("void f{index};")).collect();
    let errors = compile_foo(format!("parcelable Foo {{ {fields} }}")).unwrap_err();
    assert_eq!((errors.iter().len(), errors.omitted()), (MAX_ERRORS, 5));
    let last = errors.iter().last().unwrap();
    let text = last.render(binderkit_aidl::Style::Plain);
    assert!(text.contains(&last.location().unwrap().to_string()) && text.len() < 1000, "{text}");
}
