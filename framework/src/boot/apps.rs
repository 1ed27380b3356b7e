//! A program's list of apps, and the macro that declares one.

use crate::app::App;

/// The apps that a program's zygote can fork. [`apps!`](crate::apps) declares one.
#[derive(Debug)]
pub struct Apps {
    /// Tells this list from others in the same program.
    pub(super) id: &'static str,
    list: fn() -> Vec<App>,
}

impl Apps {
    #[doc(hidden)]
    pub const fn __new(id: &'static str, list: fn() -> Vec<App>) -> Self {
        Self { id, list }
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
