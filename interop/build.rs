//! Compiles the one interface with both generators.

use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    binderkit_codegen::Builder::new().input("aidl").compile()?;
    rsbinder_aidl::Builder::new().source("aidl").output("rsbinder.rs").generate()?;
    Ok(())
}
