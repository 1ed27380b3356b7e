//! A floor: a bare Unix stream socket, with no framing and no marshalling.

use std::io::{Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};

use anyhow::Result;

use super::{Client, Venue};

pub fn serve(venue: &Venue, ready: fn()) -> Result<()> {
    let listener = UnixListener::bind(venue.socket())?;
    ready();
    let (mut stream, _) = listener.accept()?;
    let mut message = vec![0; venue.size];
    while stream.read_exact(&mut message).is_ok() {
        stream.write_all(&message)?;
    }
    Ok(())
}

pub struct Caller {
    stream: UnixStream,
    reply: Vec<u8>,
}

pub fn connect(venue: &Venue) -> Result<Caller> {
    Ok(Caller { stream: UnixStream::connect(venue.socket())?, reply: vec![0; venue.size] })
}

impl Client for Caller {
    fn echo(&mut self, data: &[u8], inspect: &mut dyn FnMut(&[u8])) -> Result<()> {
        self.stream.write_all(data)?;
        self.stream.read_exact(&mut self.reply)?;
        inspect(&self.reply);
        Ok(())
    }
}
