//! rsbinder's RPC over a Unix socket, which is its one transport that needs no driver. Its default
//! version of the protocol is no slower than the newest.

use std::mem;

use anyhow::Result;
use rsbinder::rpc::{RpcServer, RpcSession};
use rsbinder::{BinderResult, FromIBinder, Interface, Strong};

use self::aidl::bench::IEcho::{BnEcho, IEcho};
use super::Venue;

mod aidl {
    rsbinder::include_aidl!("rsbinder");
}

super::service::implement!(BinderResult, Strong<dyn IEcho>);

impl Interface for Echo {}

pub fn serve(venue: &Venue, ready: fn()) -> Result<()> {
    let server = RpcServer::setup_unix_server(venue.socket())?;
    server.set_root(BnEcho::new_binder(Echo::default()).as_binder())?;
    ready();
    Ok(server.run()?)
}

pub fn connect(venue: &Venue) -> Result<Strong<dyn IEcho>> {
    let session = RpcSession::setup_unix_client(venue.socket())?;
    let echo = <dyn IEcho as FromIBinder>::try_from(session.get_root()?)?;
    // The session must last as long as the process makes calls.
    mem::forget(session);
    Ok(echo)
}
