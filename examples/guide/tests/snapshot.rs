#[test]
fn bindings() {
    let builder = binderkit_codegen::Builder::new().input("aidl").version(2).tokio(true);
    insta::assert_snapshot!(builder.generate().unwrap());
}
