//! The callbacks that apps have had, on one timeline.

use std::fmt;
use std::ops::Deref;

use crate::trace::Event;

/// Those that [`Callbacks::of`] leaves out.
const MINOR: [&str; 5] =
    ["onPostCreate", "onPostResume", "onUserLeaveHint", "onClick", "onBackPressed"];

/// The callbacks of all processes, in the order they began. It is a slice of [`Callback`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Callbacks(pub(super) Vec<Callback>);

impl Callbacks {
    /// The names of one instance's callbacks. An instance is an activity such as `Inbox#1`, or the
    /// simple class name of a service or an application.
    ///
    /// Left out are `onPostCreate`, `onPostResume` and `onUserLeaveHint`, which only accompany
    /// others, and `onClick` and `onBackPressed`, which a test has made itself.
    pub fn of(&self, instance: &str) -> Vec<&str> {
        self.all_of(instance).into_iter().filter(|name| !MINOR.contains(name)).collect()
    }

    /// Like [`of`](Self::of), with nothing left out.
    pub fn all_of(&self, instance: &str) -> Vec<&str> {
        self.iter().filter(|it| it.instance() == instance).map(Callback::name).collect()
    }

    /// The request code and the result code of each `onActivityResult` of one instance.
    pub fn results_of(&self, instance: &str) -> Vec<(i32, i32)> {
        self.iter().filter(|it| it.instance() == instance).filter_map(Callback::result).collect()
    }

    /// Whether all these callbacks, written like `Inbox#1.onPause`, came in this order.
    /// Others may have come between them.
    pub fn in_order<'a>(&self, callbacks: impl IntoIterator<Item = &'a str>) -> bool {
        let mut rest = self.iter();
        callbacks.into_iter().all(|wanted| rest.any(|callback| callback.0.name == wanted))
    }
}

impl Deref for Callbacks {
    type Target = [Callback];

    fn deref(&self) -> &[Callback] {
        &self.0
    }
}

/// One call into an app. It prints like `Inbox#1.onCreate`.
#[derive(Clone, PartialEq, Eq)]
pub struct Callback(pub(super) Event);

impl Callback {
    /// Whose callback it was, such as `Inbox#1`.
    pub fn instance(&self) -> &str {
        self.parts().0
    }

    /// Android's name for it, such as `onCreate`.
    pub fn name(&self) -> &str {
        self.parts().1
    }

    /// The name of the process that it ran in.
    pub fn process(&self) -> &str {
        &self.0.thread.process
    }

    /// An argument as it was recorded, such as the `startId` of `onStartCommand`.
    pub fn detail(&self, name: &str) -> Option<&str> {
        self.0.detail(name)
    }

    /// For `onActivityResult`, the request code and the result code.
    pub fn result(&self) -> Option<(i32, i32)> {
        let code = |name| self.detail(name)?.parse().ok();
        code("requestCode").zip(code("resultCode"))
    }

    fn parts(&self) -> (&str, &str) {
        self.0.name.rsplit_once('.').unwrap_or_default()
    }
}

impl fmt::Display for Callback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.name)
    }
}

impl fmt::Debug for Callback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
