//! What a thread knows of the call it is in: who made it, and how long its own calls may take.

use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;
use std::time::{Duration, Instant};

/// A process id, as the kernel reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pid(pub u32);

/// A user id, as the kernel reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Uid(pub u32);

impl Pid {
    /// This process.
    pub fn current() -> Self {
        Self(std::process::id())
    }
}

impl Uid {
    /// This process's effective user.
    pub fn current() -> Self {
        Self(rustix::process::geteuid().as_raw())
    }
}

impl fmt::Display for Pid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Uid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Who made the call that is being served.
///
/// ```
/// use binderkit::{Caller, Error, ErrorKind, Result, Uid};
///
/// fn only_my_user() -> Result<()> {
///     if Caller::current().uid() == Some(Uid::current()) {
///         Ok(())
///     } else {
///         Err(Error::new(ErrorKind::Security, "this service belongs to another user"))
///     }
/// }
/// # only_my_user().unwrap();
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Caller {
    pid: Option<Pid>,
    uid: Option<Uid>,
}

impl Caller {
    /// A peer that came with no credentials.
    pub(crate) const UNKNOWN: Self = Self::new(None, None);

    pub(crate) const fn new(pid: Option<Pid>, uid: Option<Uid>) -> Self {
        Self { pid, uid }
    }

    /// The caller of the call that this thread is serving; outside any call, this process.
    pub fn current() -> Self {
        let this_process = || Self::new(Some(Pid::current()), Some(Uid::current()));
        Context::current().caller.unwrap_or_else(this_process)
    }

    /// `None` where the kernel reports none: over TCP and vsock, and in the driver's oneway calls.
    pub fn pid(self) -> Option<Pid> {
        self.pid
    }

    /// `None` for a peer without credentials, which must fail every permission check.
    pub fn uid(self) -> Option<Uid> {
        self.uid
    }

    /// Makes this process the caller until the guard is dropped, so that a handler can use local
    /// objects with its own rights. Android's `clearCallingIdentity` and `restoreCallingIdentity`.
    pub fn clear() -> ClearedCaller {
        let context = Context::current();
        CONTEXT.set(Context { caller: None, ..context });
        ClearedCaller { caller: context.caller, this_thread: PhantomData }
    }
}

impl fmt::Display for Caller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.pid, self.uid) {
            (Some(pid), Some(uid)) => write!(f, "pid {pid}, uid {uid}"),
            (None, Some(uid)) => write!(f, "uid {uid}"),
            (_, None) => f.write_str("an unknown caller"),
        }
    }
}

/// Restores the caller when dropped. See [`Caller::clear`].
#[derive(Debug)]
#[must_use = "the caller is restored as soon as this is dropped"]
pub struct ClearedCaller {
    caller: Option<Caller>,
    this_thread: PhantomData<*const ()>,
}

impl Drop for ClearedCaller {
    fn drop(&mut self) {
        CONTEXT.set(Context { caller: self.caller, ..Context::current() });
    }
}

/// Runs `work`, failing with [`TimedOut`](crate::ErrorKind::TimedOut) any call of its own that is
/// still waiting once `timeout` has passed.
///
/// It takes the place of the runtime's timeout. Nested, the earlier deadline holds. A local object
/// is called directly, and is not interrupted.
///
/// ```
/// use std::time::Duration;
/// # use binderkit::{Code, Parcel, Reader, Result};
/// # struct Printer;
/// # impl binderkit::Service for Printer {
/// #     fn descriptor(&self) -> &str { "com.example.IPrinter" }
/// #     fn on_transact(&self, _: Code, _: &mut Reader, _: &mut Parcel) -> Result<()> { Ok(()) }
/// # }
/// # let domain = binderkit::testing::Domain::new()?;
/// # let printer = domain.serve(binderkit::Binder::new(Printer))?;
///
/// binderkit::with_timeout(Duration::from_secs(60), || printer.ping())?;
/// # Ok::<(), binderkit::Error>(())
/// ```
pub fn with_timeout<T>(timeout: Duration, work: impl FnOnce() -> T) -> T {
    Context::current().within(timeout).enter(work)
}

/// The state that follows a call. A future carries it by entering it for each poll.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Context {
    /// `None` stands for this process.
    pub(crate) caller: Option<Caller>,
    pub(crate) deadline: Option<Instant>,
}

thread_local! {
    static CONTEXT: Cell<Context> = const { Cell::new(Context::OUTSIDE) };
}

impl Context {
    /// Outside any call.
    pub(crate) const OUTSIDE: Self = Self { caller: None, deadline: None };

    /// Stands for a timeout too long for the clock to hold.
    const CENTURY: Duration = Duration::from_secs(100 * 365 * 24 * 60 * 60);

    #[inline]
    pub(crate) fn current() -> Self {
        CONTEXT.get()
    }

    /// The same, with a deadline at most `timeout` from now.
    pub(crate) fn within(self, timeout: Duration) -> Self {
        let limit = Instant::now() + timeout.min(Self::CENTURY);
        Self { deadline: Some(self.deadline.map_or(limit, |outer| outer.min(limit))), ..self }
    }

    #[inline]
    pub(crate) fn enter<T>(self, work: impl FnOnce() -> T) -> T {
        struct Restore(Context);
        impl Drop for Restore {
            fn drop(&mut self) {
                CONTEXT.set(self.0);
            }
        }
        let _restore = Restore(CONTEXT.replace(self));
        work()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cleared_caller_is_this_process_until_restored() {
        Context { caller: Some(Caller::UNKNOWN), deadline: None }.enter(|| {
            let cleared = Caller::clear();
            assert_eq!(Caller::current().pid(), Some(Pid::current()));
            drop(cleared);
            assert_eq!(Caller::current().uid(), None);
        });
        assert_eq!(Caller::current().uid(), Some(Uid::current()));
    }

    #[test]
    fn the_earlier_of_nested_deadlines_holds() {
        let deadline = || Context::current().deadline;
        with_timeout(Duration::from_secs(60), || {
            assert_eq!(with_timeout(Duration::MAX, deadline), deadline());
            assert!(with_timeout(Duration::ZERO, deadline) < deadline());
        });
        assert_eq!(deadline(), None);
    }
}
