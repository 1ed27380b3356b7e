//! A file means the same however it was saved.

use encoding_rs::{GBK, WINDOWS_1252};

use crate::project::{Project, assert_refused, compile_foo, names};

fn sample(comment: &str) -> String {
    format!(
        "/**\n * {comment}\n * More.\n */\ninterface Foo {{\n    // {comment}\n    void a();\n}} // {comment}"
    )
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn variants(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ]
}

#[test]
fn marks_line_ends_and_utf16_give_the_same_model() {
    let text = sample("启动 é 😀");
    for bytes in variants(&text) {
        assert_eq!(compile_foo(bytes).unwrap(), compile_foo(&text).unwrap());
    }
}

#[test]
fn marks_line_ends_and_utf16_give_the_same_lines_and_columns() {
    for bytes in variants("interface Foo {\n\n  /* é😀 */ Nope a();\n}") {
        let errors = compile_foo(bytes).unwrap_err();
        let location = errors.iter().next().unwrap().location().unwrap();
        assert_eq!((location.line(), location.column()), (3, 12));
    }
}

#[test]
fn comments_in_legacy_code_pages_are_read_as_written() {
    for (encoding, comment) in [
        (GBK, "启动服务，並返回"),
        (GBK, "启动Activity的回调"),
        (WINDOWS_1252, "Größe"),
        (WINDOWS_1252, "café – “naïve”"),
    ] {
        let text = sample(comment);
        assert_eq!(
            compile_foo(encoding.encode(&text).0).unwrap(),
            compile_foo(&text).unwrap(),
            "{comment}"
        );
    }
}

#[test]
fn undecodable_bytes_outside_a_comment_name_the_encoding() {
    assert_refused(
        compile_foo(b"interface Foo { const String A = \"caf\xe9\"; }"),
        "not valid UTF-8",
    );
    assert_refused(
        compile_foo(b"interface Foo { const String A = \"\x81\x5c\"; }"),
        "not valid UTF-8",
    );
    assert_refused(compile_foo(b"parcelable Foo cpp_header \"\xff\";"), "not valid UTF-8");
    assert_refused(compile_foo(b"interface Foo { void caf\xe9(); }"), "not valid UTF-8");
    let mut lone_surrogate = utf16("interface Foo { const String A = \"", u16::to_le_bytes);
    lone_surrogate.extend([0x00, 0xd8].into_iter().chain(utf16("\"; }", u16::to_le_bytes)));
    assert_refused(compile_foo(lone_surrogate), "not valid UTF-16");
}

#[test]
fn a_stray_byte_is_pointed_at() {
    for stray in [&b"\xe9"[..], "é".as_bytes(), &GBK.encode("启").0] {
        let text = [b"interface Foo {\n  void caf", stray, b"();\n}"].concat();
        let errors = compile_foo(text).unwrap_err();
        let location = errors.iter().next().unwrap().location().unwrap();
        assert_eq!((location.line(), location.column()), (2, 11), "{errors}");
    }
}

#[test]
fn folders_may_have_spaces_and_other_scripts() {
    let project = Project::new(&[
        ("my 接口/p/IFoo.aidl", "package p; interface IFoo { q.Bar a(); }"),
        ("общий код/q/Bar.aidl", "package q; parcelable Bar;"),
    ]);
    assert_eq!(names(&project.compile("my 接口", &["общий код"]).unwrap()), ["p.IFoo", "q.Bar"]);
}

#[test]
fn control_characters_in_the_input_do_not_reach_the_terminal() {
    let project = Project::new(&[(
        "\u{1b}[2J/Foo.aidl",
        "interface Foo { /* \u{1b}[2J\u{9b}2J */ \"\u{1b}[2J\" }",
    )]);
    let message = project.compile("", &[]).unwrap_err().to_string();
    assert!(!message.contains(['\u{1b}', '\u{9b}']), "{message:?}");
}
