//! How a program becomes a system's processes.
//!
//! ```text
//! host ─runs itself again─► init ─fork─► system_server ─runs itself again─► zygote ─fork─► apps
//! ```
//!
//! Each process ends when its owner closes a socket or a pipe, which the kernel does for an owner
//! that dies. So there is one way down for a dropped `System`, Ctrl-C and SIGKILL alike, and init,
//! which no terminal can reach, stays to remove the files.

mod host;
mod init;
mod report;
mod role;
mod system_server;
mod zygote_init;

pub(crate) use host::BootedSystem;
pub(crate) use role::Settings;

use crate::app::App;

/// The apps that a program's zygote can fork. [`apps!`](crate::apps) declares one.
#[derive(Debug)]
pub struct Apps {
    /// Tells this list from others in the same program.
    id: &'static str,
    list: fn() -> Vec<App>,
}

impl Apps {
    #[doc(hidden)]
    pub const fn __new(id: &'static str, list: fn() -> Vec<App>) -> Self {
        Self { id, list }
    }

    /// Runs before `main`. It does not return in a process that was started with a role.
    #[doc(hidden)]
    pub fn __take_role(&'static self) {
        match role::take(self) {
            Some(role::Role::Init(settings)) => init::main(self, &settings),
            Some(role::Role::Zygote) => zygote_init::main(self),
            None => {}
        }
    }

    /// The launcher, then the program's own.
    pub(crate) fn all(&self) -> impl Iterator<Item = App> {
        std::iter::once(crate::app::launcher::app()).chain((self.list)())
    }
}

/// Declares a program's [`Apps`], which is what a [`System`](crate::testing::System) boots from.
///
/// The system server and the zygote are the current executable, run again. This macro installs the
/// hook that gives them their role before `main`, and so before a test harness starts its threads.
/// The list may be empty, and a program may have several. Its expressions are evaluated in the
/// zygote too, where they must not start a thread.
///
/// ```
/// # mod mail { pub fn app() -> binderkit_framework::app::App { binderkit_framework::app::App::new("<manifest package='com.example.mail'><application/></manifest>") } }
/// use binderkit_framework::testing::System;
///
/// binderkit_framework::apps! { static APPS = [mail::app()]; }
///
/// let system = System::boot(&APPS)?;
/// # Ok::<(), binderkit_framework::testing::Error>(())
/// ```
#[macro_export]
macro_rules! apps {
    ($(#[$attribute:meta])* $visibility:vis static $name:ident = [$($app:expr),* $(,)?];) => {
        $(#[$attribute])*
        $visibility static $name: $crate::Apps = {
            extern "C" fn __take_role() {
                $name.__take_role();
            }
            #[used]
            #[unsafe(link_section = ".init_array")]
            static __HOOK: extern "C" fn() = __take_role;
            $crate::Apps::__new(
                ::core::concat!(
                    ::core::module_path!(), "::", ::core::stringify!($name), ":", ::core::line!()
                ),
                || ::std::vec![$($app),*],
            )
        };
    };
}
