//! binderkit: generated code, and no setting but the address.

use std::time::Duration;

use anyhow::Result;
use binderkit::{Result as BinderResult, Runtime, Strong};

use self::aidl::bench::{EchoStub, IEcho};

mod aidl {
    binderkit::include_aidl!();
}

super::service::implement!(BinderResult, Strong<dyn IEcho>);

pub fn serve(address: &str, ready: fn()) -> Result<()> {
    let runtime = Runtime::builder().address(address).build()?;
    runtime.services().add("echo", &EchoStub::new_binder(Echo::default()))?;
    ready();
    Ok(runtime.join()?)
}

pub fn connect(address: &str) -> Result<Strong<dyn IEcho>> {
    let runtime = Runtime::builder().address(address).build()?;
    Ok(runtime.services().wait("echo", Duration::from_secs(60))?)
}
