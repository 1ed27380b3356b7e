//! Compiles the same interface with both generators.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    binderkit_codegen::Builder::new().input("aidl").compile()?;
    rsbinder_aidl::Builder::new()
        .source("aidl/bench/IEcho.aidl")
        .set_async_support(false)
        .output("rsbinder.rs")
        .generate()?;
    Ok(())
}
