//! The generated source of every construct. Review changes with `cargo insta review`.

use binderkit_codegen::Builder;

macro_rules! snapshots {
    ($($name:ident: $input:literal $(.$option:ident($($argument:expr),*))*;)*) => {$(
        #[test]
        fn $name() {
            let builder = Builder::new().input(concat!("aidl/", $input))$(.$option($($argument),*))*;
            insta::assert_snapshot!(builder.generate().unwrap());
        }
    )*};
}

snapshots! {
    scalars_parcelables_unions_and_enums: "wire".include("aidl");
    arrays_lists_and_maps: "constructs/IArrays.aidl";
    out_and_inout: "constructs/IOutputs.aidl";
    objects_and_descriptors: "constructs/IObjects.aidl";
    defaults_constants_recursion_and_generics: "constructs/IRecords.aidl";
    vintf_and_holders: "constructs/IExtensible.aidl";
    permissions: "constructs/IGuarded.aidl";
    sensitive_data: "constructs/ISecrets.aidl";
    java_types: "constructs/IJava.aidl".include("aidl/constructs");
    comments: "constructs/IDocumented.aidl";
    clashing_names: "names";
    version_and_hash: "older".version(1).hash("0123abcd");
    async_traits: "older".version(1).tokio(true);
    nullable_references: "lenient".nullable_references(true);
    mapped_opaque_and_extern_types: "options"
        .include("aidl")
        .map_type("android.graphics.Rect", "crate::custom::Rect")
        .opaque("custom.Surface")
        .extern_package("wire", "crate::aidl::wire")
        .derive_for("custom.ICanvas.Drawing", "Eq")
        .derive_for("custom", "Hash")
        .serde(true);
}
