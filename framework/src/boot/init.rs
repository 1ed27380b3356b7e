//! A system's first and last process. It makes the folder, reaps every orphan, and tidies up.

use std::convert::Infallible;
use std::fs::Permissions;
use std::io::{self, Write};
use std::net::Shutdown;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::sync::mpsc;
use std::time::Duration;
use std::{env, thread};

use rustix::io::retry_on_intr;
use rustix::process::{Pid, Signal, WaitOptions, getpid, set_child_subreaper, setsid, wait};
use tempfile::TempDir;

use super::report::{Place, Report};
use super::role::Settings;
use super::{Apps, system_server};
use crate::os::Lifeline;
use crate::os::process::{self, Fork};
use crate::trace::{Level, Recorder};

/// How long the last processes get to die. Only one that has left its app's group takes longer.
const LAST_ORPHAN: Duration = Duration::from_secs(5);

pub(super) fn main(apps: &'static Apps, settings: &Settings) -> ! {
    let host =
        process::take_parent_socket().unwrap_or_else(|error| process::abandon("init", error));
    if let Err(error) = run(apps, settings, &host) {
        report(&host, &Err(error.to_string()));
        process::exit(1);
    }
    process::exit(0)
}

fn report(mut host: &UnixStream, report: &Report) {
    let _host_has_gone = serde_json::to_string(report).map(|line| writeln!(host, "{line}"));
}

fn run(apps: &'static Apps, settings: &Settings, host: &UnixStream) -> io::Result<()> {
    // From here on Ctrl-C reaches only the host, so nothing is made before it.
    setsid()?;
    set_child_subreaper(Some(getpid()))?;
    // The host may have had children reaped for it, and that setting outlasts exec.
    process::restore_signal(Signal::CHILD);
    let folder = make_folder()?;
    let level = if settings.trace_everything { Level::Everything } else { Level::Callbacks };
    Recorder::create(folder.path(), level)?;
    let (lifeline, tether) = Lifeline::new()?;
    let Fork::Parent { child: server } = process::fork()? else {
        drop(lifeline);
        let folder = folder.keep().to_string_lossy().into_owned();
        let address = settings.address.clone().unwrap_or_else(|| format!("local:{folder}"));
        let place = Place { folder, address };
        let started = tether
            .tie()
            .map_err(Into::into)
            .and_then(|()| system_server::start(apps, &place, settings));
        report(host, &started.as_ref().map(|_| place).map_err(ToString::to_string));
        process::exit(started.and_then(|runtime| runtime.join()).map_or(1, |()| 0));
    };
    // These end the server like any process, and then there is work left for init.
    [Signal::HUP, Signal::INT, Signal::TERM].into_iter().for_each(process::ignore_signal);
    let all_reaped = reap(server, host.try_clone()?)?;
    let _ends_with_the_host_or_the_server = io::copy(&mut &*host, &mut io::sink());
    // Since `tether` is still open here, this reaches the zygote even if the server is dead.
    drop(lifeline);
    let _or_not = all_reaped.recv_timeout(LAST_ORPHAN);
    folder.close()
}

fn make_folder() -> io::Result<TempDir> {
    let parent = std::path::absolute(env::temp_dir())?;
    if parent.to_str().is_none() {
        return Err(io::Error::other(format!("TMPDIR is not UTF-8: {}", parent.display())));
    }
    let mut builder = tempfile::Builder::new();
    builder
        .prefix("binderkit-system-")
        .permissions(Permissions::from_mode(0o700))
        .tempdir_in(parent)
}

/// Reaps on a thread, and stops the reading of `host` when `server` ends.
/// The channel closes once there is no child left.
fn reap(server: Pid, host: UnixStream) -> io::Result<mpsc::Receiver<Infallible>> {
    let (reaping, all_reaped) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        while let Ok(Some((pid, _))) = retry_on_intr(|| wait(WaitOptions::empty())) {
            if pid == server {
                let _already_closed = host.shutdown(Shutdown::Read);
            }
        }
        drop(reaping);
    })?;
    Ok(all_reaped)
}
