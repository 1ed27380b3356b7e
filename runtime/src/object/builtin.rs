//! The calls that every object answers: ping, interface name, dump and extension.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::sync::{Arc, Mutex};

use rustix::fs::MemfdFlags;

use super::local::Local;
use super::outlet::Outlet;
use super::{Binder, Code};
use crate::error::{Error, ErrorKind, Result};
use crate::parcel::{Fd, Parcel};
use crate::sync::lock;

const LONGEST_DUMP: u64 = 64 << 20;
type Dump = dyn Fn(&mut dyn Write, &[String]) -> io::Result<()> + Send + Sync;

/// What the owner has added to a local object.
#[derive(Default)]
pub(super) struct Extras {
    dump: Mutex<Option<Arc<Dump>>>,
    extension: Mutex<Option<Binder>>,
}

impl Binder {
    /// Checks that the object is alive and that its process is serving calls.
    pub fn ping(&self) -> Result<()> {
        self.transact(Code::PING, self.request()).map(drop)
    }

    /// The name of the object's interface, which may be empty. A proxy asks only once.
    pub fn descriptor(&self) -> Result<&str> {
        let Some(proxy) = self.proxy() else {
            return Ok(self.owned("asked")?.service().descriptor());
        };
        if let Some(known) = proxy.descriptor.get() {
            return Ok(known);
        }
        let reply = self.transact(Code::INTERFACE, self.request())?;
        // Java sends null for an object with no interface, and some implementations send nothing.
        let answer = if reply.as_bytes().is_empty() { None } else { reply.reader().read()? };
        Ok(proxy.descriptor.get_or_init(|| Option::unwrap_or_default(answer)))
    }

    /// The object's report on its own state, as `dumpsys` prints it; at most 64 MiB.
    pub fn dump(&self, arguments: &[&str]) -> Result<String> {
        // A file rather than a pipe, which would fill up while this thread waits for the reply.
        let report = rustix::fs::memfd_create("binder-dump", MemfdFlags::CLOEXEC)
            .map_err(|error| Error::io("making a file for the dump", error))?;
        let mut request = self.request();
        request.write_fd(Fd::duplicate(&report)?);
        request.write(arguments)?;
        self.transact(Code::DUMP, request)?;

        let report = File::from(report);
        let length = report.metadata()?.len();
        if length > LONGEST_DUMP {
            let why = format!("the dump has {length} bytes, and the limit is {LONGEST_DUMP}");
            return Err(Error::new(ErrorKind::TooLarge, why));
        }
        let mut text = vec![0; length as usize];
        report.read_exact_at(&mut text, 0)?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    /// Has `dump` write this local object's report, given the caller's arguments. Without one, the
    /// report is empty.
    ///
    /// Whoever holds the object may ask, so check [`Caller::current`](super::Caller::current) before
    /// writing secrets. Writes fail once the caller has kept them waiting for 10 seconds in all.
    pub fn set_dump(
        &self,
        dump: impl Fn(&mut dyn Write, &[String]) -> io::Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        let _before = lock(&self.owned("given a dump")?.extras.dump).replace(Arc::new(dump));
        Ok(())
    }

    /// The second object, if any, that the owner has attached to this one.
    pub fn extension(&self) -> Result<Option<Binder>> {
        match self.transact(Code::EXTENSION, self.request()) {
            // Extensions came with Android 11.
            Err(error) if error.kind() == ErrorKind::UnknownTransaction => Ok(None),
            reply => reply?.reader().read(),
        }
    }

    /// Attaches a second object to this local one: the way to add to a frozen interface.
    pub fn set_extension(&self, extension: &impl AsRef<Binder>) -> Result<()> {
        let slot = &self.owned("given an extension")?.extras.extension;
        let _before = lock(slot).replace(extension.as_ref().clone());
        Ok(())
    }

    fn owned(&self, action: &str) -> Result<&Local> {
        let why = || format!("only an object of this process can be {action}");
        self.as_local().ok_or_else(|| Error::new(ErrorKind::Unsupported, why()))
    }
}

impl Local {
    /// `None` if `code` is the service's to answer.
    pub(super) fn answer_builtin(
        &self,
        code: Code,
        request: &Parcel,
        reply: &mut Parcel,
    ) -> Option<Result<()>> {
        Some(match code {
            Code::PING => Ok(()),
            Code::INTERFACE => reply.write(self.service().descriptor()),
            Code::DUMP => self.dump(request),
            Code::EXTENSION => reply.write(&*lock(&self.extras.extension)),
            _ => return None,
        })
    }

    fn dump(&self, request: &Parcel) -> Result<()> {
        let mut reader = request.reader();
        let target = reader.read_fd()?;
        let arguments = reader.read::<Option<Vec<String>>>()?.unwrap_or_default();
        let Some(dump) = lock(&self.extras.dump).clone() else { return Ok(()) };
        let mut out = io::BufWriter::new(Outlet::new(target));
        dump(&mut out, &arguments)?;
        Ok(out.flush()?)
    }
}
