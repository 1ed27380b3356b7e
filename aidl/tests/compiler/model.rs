//! What a model says about a file.

use binderkit_aidl::model::{Backing, Docs, Kind, Permission};
use binderkit_aidl::{Model, compile};

use crate::project::{Project, compile_foo, interface};

#[test]
#[cfg(feature = "serde")]
fn json_has_a_stable_shape() {
    let model = compile_foo(
        r#"/** A lamp. */ @Descriptor("old.Lamp") interface Foo {
            const String NAME = "lamp";
            /** @deprecated Use scenes. */
            @EnforcePermission("LIGHT") @nullable int[2][3] set(in List<Scene> scenes, out Map extras) = 4;
            enum Mode { ON = 1 }
            union Scene { Mode mode = Mode.ON; float[] levels; }
        }"#,
    );
    insta::assert_snapshot!(serde_json::to_string_pretty(&model.unwrap()).unwrap());
}

fn docs_of_field(comment: &str) -> Docs {
    let model =
        compile_foo(format!("parcelable Foo {{ /** Not this. */ int a; {comment} String b; }}"))
            .unwrap();
    model.find("Foo").unwrap().fields()[1].docs.clone()
}

#[test]
fn doc_comments_lose_their_margins_and_keep_their_indentation() {
    let docs = docs_of_field("/**\n * First.\n *\n *     code\n * @param b it\n **/ // aside\n");
    assert_eq!(docs.text.as_deref(), Some("First.\n\n    code\n@param b it"));
    assert_eq!(docs_of_field("@nullable /** After. */").text.as_deref(), Some("After."));
    assert_eq!(
        docs_of_field(r#"/**/ /* plain */ @JavaPassthrough(annotation="/** text */")"#),
        Docs::default()
    );
}

#[test]
fn tags_count_in_block_comments_only() {
    let docs =
        docs_of_field("/* {@hide} */ /**\n * @deprecated Use\n *   the other.\n * @see Other\n */");
    assert_eq!((docs.hidden, docs.deprecated.as_deref()), (true, Some("Use the other.")));
    assert_eq!(
        docs_of_field("// @hide @deprecated\n /* @hidden, not @deprecated */"),
        Docs::default()
    );
}

#[test]
fn methods_inherit_the_permission_of_their_interface() {
    let permission =
        |text: &str| interface(&compile_foo(text).unwrap(), "Foo").methods[0].permission.clone();
    assert_eq!(
        permission(r#"@EnforcePermission("A") interface Foo { void a(); }"#),
        Some(Permission::AllOf(vec!["A".into()]))
    );
    assert_eq!(
        permission(r#"interface Foo { @EnforcePermission(anyOf={"A", "B"}) void a(); }"#),
        Some(Permission::AnyOf(vec!["A".into(), "B".into()]))
    );
    assert_eq!(permission("interface Foo { @RequiresNoPermission void a(); }"), None);
}

#[test]
fn a_union_tag_is_a_byte_only_in_a_fixed_size_union() {
    let backing = |model: Model| {
        let Kind::Union(union) = &model.find("Foo").unwrap().kind else { panic!() };
        let Kind::Enum(tag) = &model[union.tag].kind else { panic!() };
        assert!(tag.union_tag);
        tag.backing
    };
    assert_eq!(backing(compile_foo("union Foo { int a; enum Z { A } }").unwrap()), Backing::Int);
    assert_eq!(backing(compile_foo("@FixedSize union Foo { int a; }").unwrap()), Backing::Byte);
}

#[test]
fn only_inputs_take_the_version_and_hash() {
    let project = Project::new(&[
        ("src/IFoo.aidl", "interface IFoo { IBar a(); }"),
        ("lib/IBar.aidl", "interface IBar {}"),
    ]);
    let mut options = project.options("src", &["lib"]);
    (options.version, options.hash) = (Some(3), Some("abc\n".into()));
    let model = compile(&options).unwrap().model;
    let [foo, bar] = ["IFoo", "IBar"].map(|name| interface(&model, name));
    assert_eq!((foo.version, foo.hash.as_deref()), (Some(3), Some("abc")));
    assert_eq!((bar.version, bar.hash.as_deref()), (None, None));
}
