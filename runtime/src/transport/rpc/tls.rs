//! Mutual TLS 1.3 on a connection.

use std::fmt;
use std::io::{self, BufRead, IoSlice, Write};
use std::sync::Arc;
use std::time::Instant;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use rustls::server::WebPkiClientVerifier;
use rustls::{ClientConfig, ClientConnection, RootCertStore, ServerConfig, ServerConnection};

use super::endpoint::Endpoint;
use super::stream::{Rights, Socket, Stop, Stream, Wait};
use crate::error::{Error, ErrorKind, Result};
use crate::parcel::Fd;

/// This side's certificate and key, and the authorities whose certificates it accepts from peers.
/// Both sides must present one.
///
/// ```no_run
/// use std::fs::read;
///
/// use binderkit::{RpcOptions, Runtime, Tls};
///
/// let tls = Tls::from_pem(&read("me.pem")?, &read("me.key")?, &read("authority.pem")?)?;
/// let options = RpcOptions::new().tls(tls);
/// let runtime = Runtime::builder().address("rpc-tcp:printer.example:7000").rpc(options).build()?;
/// # Ok::<(), binderkit::Error>(())
/// ```
#[derive(Clone)]
pub struct Tls {
    client: Arc<ClientConfig>,
    server: Arc<ServerConfig>,
    server_name: Option<ServerName<'static>>,
}

impl Tls {
    /// Reads a certificate chain (its own certificate first), that certificate's private key, and
    /// one or more trusted authorities. The system's authorities are never trusted.
    pub fn from_pem(chain: &[u8], key: &[u8], authorities: &[u8]) -> Result<Self> {
        let chain = certificates(chain, "the certificate chain")?;
        let key = PrivateKeyDer::from_pem_slice(key).map_err(unusable("the private key"))?;
        let mut roots = RootCertStore::empty();
        for authority in certificates(authorities, "the list of authorities")? {
            roots.add(authority).map_err(unusable("an authority"))?;
        }
        #[allow(deprecated, reason = "the other provider is a far larger build")]
        let crypto = Arc::new(rustls::crypto::ring::default_provider());
        let roots = Arc::new(roots);
        let clients = WebPkiClientVerifier::builder_with_provider(roots.clone(), crypto.clone());
        let clients = clients.build().map_err(unusable("the list of authorities"))?;
        let configure = || -> Result<Self, rustls::Error> {
            let versions = [&rustls::version::TLS13];
            let client = ClientConfig::builder_with_provider(crypto.clone())
                .with_protocol_versions(&versions)?
                .with_root_certificates(roots)
                .with_client_auth_cert(chain.clone(), key.clone_key())?;
            let mut server = ServerConfig::builder_with_provider(crypto)
                .with_protocol_versions(&versions)?
                .with_client_cert_verifier(clients)
                .with_single_cert(chain, key)?;
            // Every connection proves itself afresh.
            server.send_tls13_tickets = 0;
            Ok(Self { client: client.into(), server: server.into(), server_name: None })
        };
        configure().map_err(unusable("the certificate with its key"))
    }

    /// The name that a server's certificate must have. The default is the host of an `rpc-tcp:`
    /// address; a client of any other address must set it.
    pub fn server_name(self, name: &str) -> Result<Self> {
        Ok(Self { server_name: Some(parse_name(name)?), ..self })
    }

    pub(super) fn connect(
        &self,
        socket: &Arc<Socket>,
        endpoint: &Endpoint,
        deadline: Instant,
    ) -> Result<Box<dyn Stream>, Stop> {
        let name = match (&self.server_name, endpoint) {
            (Some(name), _) => Ok(name.clone()),
            (None, Endpoint::Tcp { host, .. }) => parse_name(host),
            _ => Err(unusable("TLS")(format!("{endpoint} has no host, so set Tls::server_name"))),
        };
        let tls = ClientConnection::new(self.client.clone(), name.map_err(Stop::Ended)?);
        let mut stream = Sealed { tls: tls.map_err(refused)?.into(), socket: socket.clone() };
        while stream.tls.is_handshaking() {
            stream.receive(Wait::Until(Some(deadline)))?;
        }
        Ok(Box::new(stream))
    }

    pub(super) fn accept(&self, socket: &Arc<Socket>) -> Result<Box<dyn Stream>> {
        let tls = ServerConnection::new(self.server.clone()).map_err(unusable("TLS"))?;
        Ok(Box::new(Sealed { tls: tls.into(), socket: socket.clone() }))
    }
}

impl fmt::Debug for Tls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tls").field("server_name", &self.server_name).finish_non_exhaustive()
    }
}

fn certificates(pem: &[u8], what: &'static str) -> Result<Vec<CertificateDer<'static>>> {
    let found: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(pem).collect();
    let found = found.map_err(unusable(what))?;
    if found.is_empty() { Err(unusable(what)("it has no PEM certificate")) } else { Ok(found) }
}

fn parse_name(name: &str) -> Result<ServerName<'static>> {
    ServerName::try_from(name.to_owned()).map_err(unusable("the server's name"))
}

fn unusable<E: fmt::Display>(what: &'static str) -> impl Fn(E) -> Error {
    move |why| Error::new(ErrorKind::IllegalArgument, format!("{what} cannot be used: {why}"))
}

fn refused(why: impl fmt::Display) -> Stop {
    Stop::Ended(Error::new(ErrorKind::Security, format!("TLS failed: {why}")))
}

struct Sealed {
    tls: rustls::Connection,
    socket: Arc<Socket>,
}

impl Sealed {
    /// Takes in some of what the peer has sent.
    fn receive(&mut self, wait: Wait) -> Result<(), Stop> {
        if self.tls.is_handshaking() {
            self.flush()?;
        }
        let mut raw = Raw { socket: &mut self.socket, wait, stop: None };
        self.tls.read_tls(&mut raw).map_err(|error| raw.stop.unwrap_or_else(|| refused(error)))?;
        let state = self.tls.process_new_packets();
        state.map(drop).map_err(|error| {
            // The alert tells the peer why.
            let _ = self.flush();
            refused(error)
        })
    }

    /// Passes `take` from one to `most` decrypted bytes.
    fn plain(&mut self, most: usize, wait: Wait, take: impl FnOnce(&[u8])) -> Result<usize, Stop> {
        while !self.has_unread() {
            self.receive(wait)?;
        }
        let mut reader = self.tls.reader();
        let bytes = reader.fill_buf().ok().filter(|bytes| !bytes.is_empty());
        let bytes = bytes.ok_or_else(Stop::closed)?;
        let count = bytes.len().min(most);
        take(&bytes[..count]);
        reader.consume(count);
        Ok(count)
    }
}

impl Stream for Sealed {
    fn read(&mut self, into: &mut [u8], _: &mut Rights, wait: Wait) -> Result<usize, Stop> {
        self.plain(into.len(), wait, |bytes| into[..bytes.len()].copy_from_slice(bytes))
    }

    fn append(&mut self, onto: &mut Vec<u8>, most: usize, wait: Wait) -> Result<usize, Stop> {
        self.plain(most, wait, |bytes| onto.extend_from_slice(bytes))
    }

    fn write(&mut self, parts: &[IoSlice<'_>], _: &[Fd]) -> Result<usize, Stop> {
        self.flush()?;
        self.tls.writer().write_vectored(parts).map_err(refused)
    }

    fn flush(&mut self) -> Result<(), Stop> {
        while self.tls.wants_write() {
            let mut raw = Raw { socket: &mut self.socket, wait: Wait::Never, stop: None };
            let written = self.tls.write_tls(&mut raw);
            written.map_err(|error| raw.stop.unwrap_or_else(|| refused(error)))?;
        }
        Ok(())
    }

    fn has_unread(&self) -> bool {
        !self.tls.is_handshaking() && !self.tls.wants_read()
    }
}

/// The socket as rustls wants it, keeping the reason for a failure.
struct Raw<'a> {
    socket: &'a mut Arc<Socket>,
    wait: Wait,
    stop: Option<Stop>,
}

impl Raw<'_> {
    fn note(&mut self, stop: Stop) -> io::Error {
        self.stop = Some(stop);
        io::ErrorKind::Other.into()
    }
}

impl io::Read for Raw<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.socket.read(into, &mut Rights::default(), self.wait).map_err(|stop| self.note(stop))
    }
}

impl Write for Raw<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(bytes)])
    }

    fn write_vectored(&mut self, parts: &[IoSlice<'_>]) -> io::Result<usize> {
        self.socket.write(parts, &[]).map_err(|stop| self.note(stop))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
