//! Objects with a type: what generated interfaces have in common.

#[cfg(feature = "tokio")]
mod async_proxy;
#[cfg(feature = "tokio")]
mod async_stub;
mod enumeration;
mod gate;
mod log;
mod method;
mod observation;
mod proxy;
mod strong;
mod stub;
mod stub_builder;

use std::sync::Arc;

#[cfg(feature = "tokio")]
pub use async_proxy::Async;
#[cfg(feature = "tokio")]
pub use async_stub::{AsyncInterface, AsyncStubBuilder};
pub use enumeration::Enum;
pub use strong::Strong;
pub use stub_builder::StubBuilder;

use crate::{Binder, Reader, Result, Stability};

/// The parts that only generated code names, which `__private` exports.
pub(crate) mod generated {
    #[cfg(feature = "tokio")]
    pub use super::async_proxy::send_async;
    pub use super::gate::Reply;
    pub use super::method::Method;
    pub use super::proxy::Proxy;
}
use generated::{Method, Reply};

/// An AIDL interface. Generated code implements it for `dyn IFoo`, and nothing else should.
pub trait Interface: Send + Sync + 'static {
    /// The interface's name on the wire.
    const DESCRIPTOR: &str;

    /// In ascending order of code.
    #[doc(hidden)]
    const METHODS: &[Method];

    #[doc(hidden)]
    const STABILITY: Stability = Stability::System;

    #[doc(hidden)]
    const SENSITIVE: bool = false;

    #[doc(hidden)]
    fn proxy(binder: Binder) -> Arc<Self>;

    /// Reads the arguments of one of [`METHODS`](Self::METHODS), calls it, and sends its results.
    #[doc(hidden)]
    fn dispatch(
        service: &Self,
        code: u32,
        request: &mut Reader<'_>,
        reply: Reply<'_>,
    ) -> Result<()>;
}

/// Includes the bindings that `binderkit_codegen::Builder::compile` wrote in the build script.
///
/// Give it a file's name if the script chose one with `Builder::file_name`.
///
/// ```text
/// mod aidl {
///     binderkit::include_aidl!();
/// }
/// ```
#[macro_export]
macro_rules! include_aidl {
    () => {
        $crate::include_aidl!("aidl.rs");
    };
    ($file_name:literal) => {
        ::core::include!(::core::concat!(
            ::core::env!("OUT_DIR", "`include_aidl!` needs a build.rs that compiles the AIDL"),
            "/",
            $file_name,
        ));
    };
}
