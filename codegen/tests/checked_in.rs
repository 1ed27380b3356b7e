//! The runtime has no build script, so its own bindings are checked in. This test needs nothing but
//! the generator, and so can mend them when the runtime does not compile:
//!
//! ```text
//! BLESS=1 cargo test -p binderkit-codegen --test checked_in
//! ```

use std::path::Path;
use std::{env, fs};

/// Each folder of AIDL in the runtime, and the file made from it.
const BINDINGS: &[(&str, &str)] = &[
    ("aidl/binderkit", "src/services/local/generated.rs"),
    ("aidl/binderkit_rpc", "src/services/rpc/generated.rs"),
];

#[test]
fn the_runtimes_bindings_are_fresh() {
    let runtime = Path::new(env!("CARGO_MANIFEST_DIR")).join("../runtime");
    for (input, output) in BINDINGS {
        let builder = binderkit_codegen::Builder::new().include(runtime.join("aidl"));
        let fresh = builder.input(runtime.join(input)).generate().unwrap();
        if env::var_os("BLESS").is_some() {
            fs::write(runtime.join(output), &fresh).unwrap();
        }
        let stored = fs::read_to_string(runtime.join(output)).unwrap();
        assert!(stored == fresh, "{output} is stale; run this test again with BLESS=1");
    }
}
