//! The commands that talk to services, against services in this process.

mod call;
mod inspect;
mod manage;
#[allow(dead_code)]
#[path = "../framework/sandbox.rs"]
mod sandbox;

use binderkit::{Binder, Code, Parcel, Reader, Result, Runtime, Service};

use sandbox::Sandbox;

/// A service that is one function from a request's words to its reply's.
struct Words<F>(&'static str, F);

impl<F: Fn(Code, Vec<i32>) -> Result<Vec<i32>> + Send + Sync + 'static> Service for Words<F> {
    fn descriptor(&self) -> &str {
        self.0
    }

    fn on_transact(&self, code: Code, request: &mut Reader, reply: &mut Parcel) -> Result<()> {
        let words = std::iter::from_fn(|| request.read().ok()).collect();
        self.1(code, words)?.iter().try_for_each(|word| reply.write(word))
    }
}

fn runtime(sandbox: &Sandbox) -> Runtime {
    let address = format!("local:{}", sandbox.path("domain").display());
    Runtime::builder().address(address).build().unwrap()
}

fn serve(sandbox: &Sandbox, name: &str, service: impl Service) -> Runtime {
    let runtime = runtime(sandbox);
    runtime.services().add(name, &Binder::new(service)).unwrap();
    runtime
}
