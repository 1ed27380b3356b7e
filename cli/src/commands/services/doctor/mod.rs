//! `binderkit doctor`

mod driver;
mod finding;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use binderkit::{Binder, Code, ErrorKind, Parcel, Reader, Runtime, Service};

use self::finding::{Ailment, Finding, PATIENCE, report};
use super::domain::Domain;
use crate::outcome::Outcome;

/// Try each transport, and say what stands in the way of those that fail
///
/// It exits 1 if the address in use does not work. A missing driver is no fault unless that address
/// names it.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  binderkit doctor
  binderkit doctor --driver /dev/binderfs/example")]
pub(crate) struct Doctor {
    #[command(flatten)]
    domain: Domain,

    /// The driver's device [default: /dev/binder, or else /dev/binderfs/binder]
    #[arg(long, value_name = "DEVICE")]
    driver: Option<PathBuf>,
}

impl Doctor {
    pub(super) fn run(self) -> Outcome {
        report("local transport", &try_local_transport())?;
        let device = self.driver.clone().unwrap_or_else(driver::usual_device);
        report("kernel driver", &driver::examine(&device, Path::new("/proc")))?;
        let address = self.try_address();
        report("address in use", &address)?;
        Ok(if address.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    fn try_address(&self) -> Finding {
        let ailment = |error: binderkit::Error| {
            let remedy = match error.kind() {
                ErrorKind::Security => {
                    "mend the folder, or set BINDERKIT_ADDRESS=local:DIR to a private one"
                }
                ErrorKind::Unreachable => {
                    "start the server or `binderkit servicemanager` on that address"
                }
                _ => "correct BINDERKIT_ADDRESS, or unset it to use your own local folder",
            };
            Ailment::new(error, remedy)
        };
        let runtime = self.domain.builder().timeout(PATIENCE).build().map_err(ailment)?;
        let services = runtime.services().list().map_err(ailment)?.len();
        Ok(format!("{} answers; services: {services}", runtime.address().display()))
    }
}

/// Two runtimes in a scratch folder use the sockets, shared memory and futexes that two processes do.
fn try_local_transport() -> Finding {
    let scratch = tempfile::tempdir()
        .map_err(|error| Ailment::new(error, "set TMPDIR to a folder you can write to"))?;
    let mut address = std::ffi::OsString::from("local:");
    address.push(scratch.path().join("domain"));
    let call = || {
        let builder = Runtime::builder().address(&address).timeout(PATIENCE);
        let (server, client) = (builder.clone().build()?, builder.build()?);
        server.services().add("doctor", &Binder::new(Patient))?;
        client.services().check::<Binder>("doctor")?.ping()
    };
    let remedy =
        "it needs /proc, Unix sockets, memfd_create and futex; see whether a sandbox hides one";
    call().map_err(|error| Ailment::new(error, remedy))?;
    Ok("a call went through shared memory and back".into())
}

struct Patient;

impl Service for Patient {
    fn descriptor(&self) -> &str {
        ""
    }

    fn on_transact(&self, _: Code, _: &mut Reader<'_>, _: &mut Parcel) -> binderkit::Result<()> {
        Err(ErrorKind::UnknownTransaction.into())
    }
}
