fn main() -> Result<(), binderkit_codegen::Error> {
    binderkit_codegen::Builder::new().input("aidl").version(2).tokio(true).compile()
}
