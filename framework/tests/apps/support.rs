//! Manifests, and a look at processes from outside.

use std::fs;
use std::os::fd::OwnedFd;

use binderkit_framework::app::{App, StartErrorKind};
use binderkit_framework::content::{Intent, Manifest};
use binderkit_framework::testing::{Error, Result};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, PidfdFlags, Signal, pidfd_open, pidfd_send_signal};

/// A manifest whose `<application>` holds `components`.
pub(crate) fn xml(package: &str, target_sdk: u32, components: &str) -> String {
    format!(
        "<manifest xmlns:android='http://schemas.android.com/apk/res/android' package='{package}'>
           <uses-sdk android:targetSdkVersion='{target_sdk}'/>
           <application>{components}</application>
         </manifest>"
    )
}

/// The elements of exported activities with these names.
pub(crate) fn activities(names: &[&str]) -> String {
    let element = |name| format!("<activity android:name='.{name}' android:exported='true'/>");
    names.iter().map(element).collect()
}

/// An app whose manifest has these exported activities.
pub(crate) fn app(package: &str, names: &[&str]) -> App {
    App::new(xml(package, 30, &activities(names)))
}

pub(crate) fn manifest(package: &str, target_sdk: u32, components: &str) -> Manifest {
    Manifest::parse(xml(package, target_sdk, components)).unwrap()
}

/// An explicit intent for `package/.Class`.
pub(crate) fn intent(component: &str) -> Intent {
    Intent::explicit(component.parse().unwrap())
}

/// Why a start was refused.
#[track_caller]
pub(crate) fn refusal<T: std::fmt::Debug>(outcome: Result<T>) -> StartErrorKind {
    match outcome {
        Err(Error::Start(error)) => error.kind(),
        other => panic!("expected a refusal, got {other:?}"),
    }
}

/// The message of a crash.
#[track_caller]
pub(crate) fn crash<T: std::fmt::Debug>(outcome: Result<T>) -> String {
    match outcome {
        Err(Error::Crashed { message, .. }) => message,
        other => panic!("expected a crash, got {other:?}"),
    }
}

/// A process of a system that the test has booted. The handle cannot come to mean another.
pub(crate) struct Watched {
    pub(crate) pid: u32,
    handle: OwnedFd,
}

impl Watched {
    pub(crate) fn new(pid: u32) -> Self {
        let handle = pidfd_open(Pid::from_raw(pid.cast_signed()).unwrap(), PidfdFlags::empty());
        Self { pid, handle: handle.unwrap() }
    }

    fn status(&self, field: &str) -> String {
        let status = fs::read_to_string(format!("/proc/{}/status", self.pid)).unwrap();
        status.lines().find_map(|line| line.strip_prefix(field)).unwrap().trim().into()
    }

    pub(crate) fn name(&self) -> String {
        self.status("Name:")
    }

    pub(crate) fn threads(&self) -> usize {
        self.status("Threads:").parse().unwrap()
    }

    pub(crate) fn parent(&self) -> Self {
        Self::new(self.status("PPid:").parse().unwrap())
    }

    /// This app, then its zygote, its system server and its init.
    pub(crate) fn with_ancestors(self) -> [Self; 4] {
        let zygote = self.parent();
        let server = zygote.parent();
        let init = server.parent();
        assert_eq!(
            [&zygote, &server, &init].map(Self::name),
            ["zygote", "system_server", "binderkit-init"]
        );
        [self, zygote, server, init]
    }

    pub(crate) fn signal(&self, signal: Signal) {
        pidfd_send_signal(&self.handle, signal).unwrap();
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.ends_within(0)
    }

    #[track_caller]
    pub(crate) fn await_end(&self) {
        assert!(self.ends_within(60), "process {} lives on", self.pid);
    }

    fn ends_within(&self, tv_sec: i64) -> bool {
        let timeout = Timespec { tv_sec, tv_nsec: 0 };
        poll(&mut [PollFd::new(&self.handle, PollFlags::IN)], Some(&timeout)).unwrap() == 1
    }
}
