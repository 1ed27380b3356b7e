//! Panics, which are to an app what uncaught exceptions are on Android.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::thread;

use binderkit::{ErrorKind, Strong};

use crate::bindings::IActivityManager;
use crate::os::process;

thread_local! {
    /// Where this thread last panicked. Only the hook is told.
    static PANIC_LOCATION: Cell<Option<String>> = const { Cell::new(None) };
}

/// Makes a panic on any other thread crash the app. The main thread's are left to [`catch`],
/// since the instrumentation may absorb them.
pub(super) fn install_hook(server: Strong<dyn IActivityManager>) {
    let (main_thread, print) = (thread::current().id(), panic::take_hook());
    panic::set_hook(Box::new(move |info| {
        print(info);
        let location = info.location().map(ToString::to_string);
        let _thread_is_ending = PANIC_LOCATION.try_with(|slot| slot.set(location));
        let thread = thread::current();
        if thread.id() != main_thread || cfg!(panic = "abort") {
            let name = thread.name().unwrap_or("unnamed");
            crash(&server, &format!("thread {name} {}", describe(info.payload())));
        }
    }));
}

/// Runs `work`. The error reads "panicked at PLACE: MESSAGE".
pub(super) fn catch<R>(work: impl FnOnce() -> R) -> Result<R, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| describe(&*payload))
}

fn describe(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let message = text.or(payload.downcast_ref().copied()).unwrap_or("a value that is not text");
    match PANIC_LOCATION.try_with(Cell::take).ok().flatten() {
        Some(location) => format!("panicked at {location}: {message}"),
        None => format!("panicked: {message}"),
    }
}

/// Reports the crash to the server, and ends the process with Android's exit status for one.
pub(super) fn crash(server: &Strong<dyn IActivityManager>, message: &str) -> ! {
    let _dying_anyway = server.handle_application_crash(message);
    process::exit(10)
}

/// The answer to a call on the server that the app has no way to do without.
#[track_caller]
pub(super) fn or_crash<T>(answer: binderkit::Result<T>) -> T {
    match answer {
        Ok(answer) => answer,
        // The system is shutting down, and this process with it.
        Err(error) if error.kind() == ErrorKind::DeadObject => process::exit(0),
        Err(error) => panic!("{error}"),
    }
}
