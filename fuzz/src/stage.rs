//! The objects that a mock peer calls. They do what it asks, and watch for leaks and disorder.

use std::collections::HashMap;
use std::fs::File;
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use binderkit::java::{FileDescriptor, Value};
use binderkit::{Binder, Code, Decode, Encode, ErrorKind, Fd, Parcel, Reader, Result, Service};

/// Only ever waited out by a run that has found something.
pub const HANG: Duration = Duration::from_secs(30);

/// The codes of a puppet's methods.
pub mod method {
    /// Returns the objects that it is given.
    pub const ECHO: u8 = 1;
    /// Returns a new puppet.
    pub const MAKE: u8 = 2;
    /// Calls an object with a new puppet, and returns the objects in the reply.
    pub const CALL: u8 = 3;
    /// The same as a oneway call, with a descriptor too.
    pub const SEND: u8 = 4;
    /// Keeps an object, and links to its death.
    pub const KEEP: u8 = 5;
    /// Returns the last object kept, which may be another peer's.
    pub const GIVE: u8 = 6;
    /// Returns the descriptors that it is given.
    pub const FILES: u8 = 7;
    /// Returns a tagged value, in which a parcelable stays undecoded.
    pub const FORWARD: u8 = 8;
    /// Returns so many times 256 bytes.
    pub const FILL: u8 = 9;
    /// Checks that the numbers of a stream only rise. Two words name the stream, and a third is the
    /// number. A script cannot choose this code for other data.
    pub const NOTE: u8 = 100;
}

/// What the puppets of one run share.
pub struct Stage {
    /// `None` once order can no longer be expected.
    last_notes: Mutex<Option<HashMap<[u32; 2], u32>>>,
    /// `None` once the run is over.
    kept: Mutex<Option<Vec<Binder>>>,
    puppets: Mutex<usize>,
    puppet_dropped: Condvar,
    pub file: Fd,
}

impl Stage {
    pub fn new() -> Arc<Self> {
        Arc::new(Self {
            last_notes: Mutex::new(Some(HashMap::new())),
            kept: Mutex::new(Some(Vec::new())),
            puppets: Mutex::default(),
            puppet_dropped: Condvar::new(),
            file: File::create("/dev/null").unwrap().into(),
        })
    }

    pub fn puppet(self: &Arc<Self>) -> Binder {
        *self.puppets.lock().unwrap() += 1;
        Binder::new(Puppet(self.clone()))
    }

    /// Call it before sending bytes that could forge a note, or disturb the count of oneway calls.
    pub fn stop_checking_order(&self) {
        self.last_notes.lock().unwrap().take();
    }

    /// Once every peer has gone, the runtime must let go of all puppets but its `roots`.
    pub fn assert_released(&self, roots: usize) {
        let kept = self.kept.lock().unwrap().take();
        drop(kept);
        let puppets = self.puppets.lock().unwrap();
        let waited = self.puppet_dropped.wait_timeout_while(puppets, HANG, |left| *left > roots);
        assert_eq!(*waited.unwrap().0, roots, "objects have outlived their holders");
    }
}

struct Puppet(Arc<Stage>);

impl Service for Puppet {
    fn descriptor(&self) -> &str {
        "fuzz.IPuppet"
    }

    fn on_transact(&self, code: Code, request: &mut Reader<'_>, reply: &mut Parcel) -> Result<()> {
        let stage = &self.0;
        match u8::try_from(code.0).unwrap_or(0) {
            method::ECHO => echo::<Binder>(request, reply),
            method::MAKE => reply.write(&stage.puppet()),
            method::CALL => {
                let object: Binder = request.read()?;
                let mut call = object.request();
                call.write(&stage.puppet())?;
                echo::<Binder>(
                    &mut object.transact(Code(method::ECHO.into()), call)?.reader(),
                    reply,
                )
            }
            method::SEND => {
                let object: Binder = request.read()?;
                let mut call = object.request();
                call.write(&stage.puppet())?;
                call.write(&stage.file)?;
                object.transact_oneway(Code(method::ECHO.into()), call)
            }
            method::KEEP => {
                let object: Binder = request.read()?;
                stage.kept.lock().unwrap().iter_mut().for_each(|kept| kept.push(object.clone()));
                object.link_to_death(|| {}).map(|link| link.detach())
            }
            method::GIVE => {
                let object = stage.kept.lock().unwrap().as_mut().and_then(Vec::pop);
                reply.write(&object)
            }
            method::FILES => echo::<FileDescriptor>(request, reply),
            method::FORWARD => reply.write(&request.read::<Value>()?),
            method::FILL => reply.write(&vec![0u8; 256 * (request.read::<u32>()? as usize % 256)]),
            method::NOTE => {
                let (stream, number) = ([request.read()?, request.read()?], request.read()?);
                let mut notes = stage.last_notes.lock().unwrap();
                let last = notes.as_mut().and_then(|notes| notes.insert(stream, number));
                assert!(last < Some(number), "oneway call {number} ran after {last:?}");
                Ok(())
            }
            _ => Err(ErrorKind::UnknownTransaction.into()),
        }
    }
}

fn echo<T: Decode + Encode>(request: &mut Reader<'_>, reply: &mut Parcel) -> Result<()> {
    while request.remaining() > 0 {
        reply.write(&request.read::<T>()?)?;
    }
    Ok(())
}

impl Drop for Puppet {
    fn drop(&mut self) {
        *self.0.puppets.lock().unwrap() -= 1;
        self.0.puppet_dropped.notify_all();
    }
}
