//! The callbacks of a process as a whole.

use super::context::{AnyComponent, Component, Context, ContextImpl};
use crate::content::{ComponentName, Configuration};

/// What lives as long as an app's process. Each of an app's processes has its own.
///
/// Other components reach it with [`Context::application`].
///
/// ```
/// use binderkit_framework::app::{Activity, App, Application, Context};
///
/// #[derive(Default)]
/// struct Mail {
///     visits: u32,
/// }
///
/// impl Application for Mail {}
///
/// #[derive(Default)]
/// struct Inbox;
///
/// impl Activity for Inbox {
///     fn on_resume(&mut self, cx: &mut Context<Self>) {
///         cx.application::<Mail>().visits += 1;
///         let title = format!("Visit {}", cx.application::<Mail>().visits);
///         cx.window_mut().set_title(title);
///     }
/// }
///
/// const MANIFEST: &str = r#"
///     <manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.mail">
///       <application><activity android:name=".Inbox" android:exported="true" /></application>
///     </manifest>"#;
///
/// binderkit_framework::apps! {
///     static APPS = [App::new(MANIFEST).application::<Mail>().activity::<Inbox>(".Inbox")];
/// }
///
/// let system = binderkit_framework::testing::System::boot(&APPS)?;
/// let inbox = system.tap("com.example.mail/.Inbox")?;
/// system.rotate()?;
/// assert_eq!(inbox.title()?, "Visit 2");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[allow(unused_variables)]
pub trait Application: Sized + 'static {
    /// The process has started. No activity or service exists yet.
    fn on_create(&mut self, cx: &mut Context<Self>) {}

    /// The configuration has changed.
    fn on_configuration_changed(&mut self, cx: &mut Context<Self>, configuration: &Configuration) {}

    /// One of this process's activities has just had a callback.
    /// Android's `ActivityLifecycleCallbacks`.
    fn on_activity_lifecycle(
        &mut self,
        cx: &mut Context<Self>,
        activity: &ComponentName,
        event: Lifecycle,
    ) {
    }
}

/// What an [`Application`] is told of its activities.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lifecycle {
    /// After `on_create`.
    Created,
    /// After `on_start`.
    Started,
    /// After `on_resume`.
    Resumed,
    /// After `on_pause`.
    Paused,
    /// After `on_stop`.
    Stopped,
    /// After `on_save_instance_state`.
    StateSaved,
    /// After `on_destroy`.
    Destroyed,
}

/// An application of any type, with its context.
pub(super) trait AnyApplication: AnyComponent {
    fn on_create(&mut self);
    fn on_configuration_changed(&mut self, configuration: &Configuration);
    fn on_activity_lifecycle(&mut self, activity: &ComponentName, event: Lifecycle);
}

pub(super) fn attach(application: impl Application, base: ContextImpl) -> Box<dyn AnyApplication> {
    Box::new(Component::new(application, base))
}

impl<A: Application> AnyApplication for Component<A> {
    fn on_create(&mut self) {
        self.this.on_create(&mut self.cx);
    }

    fn on_configuration_changed(&mut self, configuration: &Configuration) {
        self.this.on_configuration_changed(&mut self.cx, configuration);
    }

    fn on_activity_lifecycle(&mut self, activity: &ComponentName, event: Lifecycle) {
        self.this.on_activity_lifecycle(&mut self.cx, activity, event);
    }
}
