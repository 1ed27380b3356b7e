fn main() -> Result<(), Box<dyn std::error::Error>> {
    binderkit_codegen::Builder::new().input("aidl").compile()?;
    Ok(())
}
