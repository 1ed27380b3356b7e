//! zbus at its quickest: peer to peer with no bus, one tokio thread, no task for each call, and
//! byte arrays copied whole.

use std::future;
use std::os::unix::net::{UnixListener, UnixStream};

use anyhow::Result;
use serde_bytes::{ByteBuf, Bytes};
use tokio::runtime::{self, Runtime};
use zbus::connection::Builder;
use zbus::{Connection, Guid, Message};

use super::{Client, Venue};

const PATH: &str = "/echo";
const INTERFACE: &str = "bench.Echo";

struct Echo;

#[zbus::interface(name = "bench.Echo", spawn = false)]
impl Echo {
    fn mirror(&self, value: i32) -> i32 {
        value
    }

    fn echo(&self, data: &Bytes) -> ByteBuf {
        data.to_owned()
    }
}

fn runtime() -> Result<Runtime> {
    Ok(runtime::Builder::new_current_thread().enable_all().build()?)
}

pub fn serve(venue: &Venue, ready: fn()) -> Result<()> {
    let listener = UnixListener::bind(venue.socket())?;
    ready();
    let (stream, _) = listener.accept()?;
    runtime()?.block_on(async {
        let builder = Builder::unix_stream(stream).server(Guid::generate()).p2p();
        let _connection = builder.serve_at(PATH, Echo).build().await?;
        future::pending().await
    })
}

pub struct Caller {
    connection: Connection,
    runtime: Runtime,
}

pub fn connect(venue: &Venue) -> Result<Caller> {
    let (stream, runtime) = (UnixStream::connect(venue.socket())?, runtime()?);
    let connection = runtime.block_on(Builder::unix_stream(stream).p2p().build())?;
    Ok(Caller { connection, runtime })
}

impl Caller {
    fn call(&self, method: &str, body: &(impl serde::Serialize + zbus::Type)) -> Result<Message> {
        let call = self.connection.call_method(None::<&str>, PATH, Some(INTERFACE), method, body);
        Ok(self.runtime.block_on(call)?)
    }
}

impl Client for Caller {
    fn mirror(&mut self, value: i32) -> Result<i32> {
        Ok(self.call("Mirror", &value)?.body().deserialize()?)
    }

    fn echo(&mut self, data: &[u8], inspect: &mut dyn FnMut(&[u8])) -> Result<()> {
        inspect(self.call("Echo", &Bytes::new(data))?.body().deserialize::<&Bytes>()?);
        Ok(())
    }
}
