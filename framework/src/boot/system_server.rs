//! Starts the system server's process: its zygote, its runtime and its services.

use binderkit::{Error, ErrorKind, Result, Runtime, Strong};

use super::report::Place;
use super::role::{Role, Settings};
use super::{Apps, zygote_init};
use crate::bindings::{IRecording, ISystemControl, RecordingStub};
use crate::os::{ZygoteProcess, process};
use crate::server;
use crate::trace::Recorder;

const NAME: &str = "system_server";

/// Returns the runtime on which the services are being served.
pub(super) fn start(apps: &'static Apps, place: &Place, settings: &Settings) -> Result<Runtime> {
    process::set_name(NAME);
    let Place { folder, address } = place;
    let zygote = {
        let (folder, address) = (folder.clone(), address.clone());
        ZygoteProcess::spawn(move || {
            let mut command = Role::Zygote.command(apps);
            command.env("BINDERKIT_ADDRESS", &address).env(zygote_init::FOLDER, &folder);
            command
        })?
    };
    let recorder = Recorder::open(folder.as_ref(), NAME);
    recorder.record_transactions();
    let runtime = open(address)?;
    let recording = RecordingStub::new_binder(Recording { folder: folder.clone() });
    runtime.services().add(<dyn IRecording>::SERVICE_NAME, &recording)?;
    server::start(&runtime, zygote, settings.timeouts, &recorder)?;
    Ok(runtime)
}

/// A runtime on an address that has no system yet.
fn open(address: &str) -> Result<Runtime> {
    if address.starts_with("rpc-") {
        let why = format!(
            "{address} cannot hand an object from one app to another: use local: or kernel:"
        );
        return Err(Error::new(ErrorKind::Unsupported, why));
    }
    let runtime = Runtime::builder().address(address).build()?;
    // A local domain finds itself a service manager. The driver needs one to step forward.
    if address.starts_with("kernel:")
        && let Err(error) = runtime.services().host()
        && error.kind() != ErrorKind::AlreadyExists
    {
        return Err(error);
    }
    let control: Result<Strong<dyn ISystemControl>> =
        runtime.services().check(<dyn ISystemControl>::SERVICE_NAME);
    if control.is_ok() {
        return Err(Error::new(
            ErrorKind::AlreadyExists,
            format!("a system is running at {address}"),
        ));
    }
    Ok(runtime)
}

struct Recording {
    folder: String,
}

impl IRecording for Recording {
    fn get_folder(&self) -> Result<String> {
        Ok(self.folder.clone())
    }
}
