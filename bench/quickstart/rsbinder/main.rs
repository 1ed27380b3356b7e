use std::error::Error;
use std::sync::atomic::{AtomicI64, Ordering};

use aidl::com::example::ICounter::{BnCounter, ICounter};
use rsbinder::rpc::{RpcServer, RpcSession};
use rsbinder::{BinderResult, FromIBinder, Interface};

mod aidl {
    rsbinder::include_aidl!("counter");
}

#[derive(Default)]
struct Counter(AtomicI64);

impl Interface for Counter {}

impl ICounter for Counter {
    fn add(&self, amount: i64) -> BinderResult<i64> {
        Ok(self.0.fetch_add(amount, Ordering::Relaxed) + amount)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    if std::env::args().any(|argument| argument == "serve") {
        let server = RpcServer::setup_unix_server("counter.socket")?;
        server.set_root(BnCounter::new_binder(Counter::default()).as_binder())?;
        Ok(server.run()?)
    } else {
        let session = RpcSession::setup_unix_client("counter.socket")?;
        let counter = <dyn ICounter as FromIBinder>::try_from(session.get_root()?)?;
        println!("{}", counter.add(2)?);
        Ok(())
    }
}
