//! What is particular to the kernel's driver. The conformance suite covers the rest.

/// Marks tests that only `scripts/test-kernel` runs, and gives each a [`guest::Guest`].
macro_rules! in_guest {
    ($($name:ident,)*) => {
        mod guest {$(
            #[test]
            #[ignore = "needs the binder driver: scripts/test-kernel runs it in a guest"]
            fn $name() {
                crate::guest::play(super::$name);
            }
        )*}
    };
}

mod deadlines;
mod driver;
mod guest;
mod manager;
mod opening;
