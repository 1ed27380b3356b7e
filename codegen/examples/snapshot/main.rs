//! Snapshot-testing bindings, so that a change in the generated code shows up in review.
//!
//! ```text
//! cargo test -p binderkit-codegen --example snapshot    # compares them with snapshots/
//! cargo run -p binderkit-codegen --example snapshot     # prints them
//! ```

use binderkit_codegen::{Builder, Error};

const AIDL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/snapshot/aidl");

fn main() -> Result<(), Error> {
    print!("{}", Builder::new().input(AIDL).generate()?);
    Ok(())
}

#[test]
fn bindings() {
    insta::assert_snapshot!(Builder::new().input(AIDL).generate().unwrap());
}
