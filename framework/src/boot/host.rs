//! The end of a system that the program which booted it holds.

use std::fs;
use std::io::{self, BufRead, BufReader};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Child;
use std::time::Duration;

use super::Apps;
use super::report::{Place, Report};
use super::role::{self, Role, Settings};

/// A running system. Dropping it ends every process and removes every file, and waits for that.
#[derive(Debug)]
pub(crate) struct BootedSystem {
    init: Child,
    socket: UnixStream,
    place: Option<Place>,
}

impl BootedSystem {
    /// Returns the system with its address, once its services are published.
    pub(crate) fn start(
        apps: &Apps,
        settings: Settings,
        timeout: Duration,
    ) -> io::Result<(Self, String)> {
        if role::is_pending() {
            return Err(io::Error::other("the hook of `apps!` did not run before main"));
        }
        let (socket, theirs) = UnixStream::pair()?;
        socket.set_read_timeout(Some(timeout))?;
        let init = Role::Init(settings).command(apps).stdin(OwnedFd::from(theirs)).spawn()?;
        let mut system = Self { init, socket, place: None };
        let mut line = String::new();
        match BufReader::new(&system.socket).read_line(&mut line) {
            Ok(0) => return Err(io::Error::other("the system server ended while starting")),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                return Err(io::Error::other(format!("the system server took over {timeout:?}")));
            }
            read => read?,
        };
        let place = serde_json::from_str::<Report>(&line)?.map_err(io::Error::other)?;
        let address = system.place.insert(place).address.clone();
        Ok((system, address))
    }
}

impl Drop for BootedSystem {
    fn drop(&mut self) {
        // Closing would not do: a child that another thread is spawning holds a copy until its exec.
        let _already_gone = self.socket.shutdown(Shutdown::Both);
        let init_finished = self.init.wait().is_ok_and(|status| status.success());
        if let (false, Some(place)) = (init_finished, &self.place) {
            let _already_gone = fs::remove_dir_all(&place.folder);
        }
    }
}
