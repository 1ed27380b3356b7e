//! The callbacks of a service, and what only a service can do with its context.

use binderkit::Binder;

use super::context::{AnyComponent, Component, Context, ContextImpl};
use super::crash::or_crash;
use super::scope::Scope;
use crate::content::{Configuration, Intent};

/// A part of an app with no window, which is started to do work or bound to offer an interface.
///
/// The callbacks run on the main thread. Calls on the object that [`on_bind`](Self::on_bind)
/// returns do not: they come straight from the client, on Binder threads.
///
/// ```
/// use binderkit_framework::app::{App, Context, Service, StartCommand, StartMode};
/// use binderkit_framework::content::Intent;
///
/// #[derive(Default)]
/// struct Fetch;
///
/// impl Service for Fetch {
///     fn on_start_command(&mut self, cx: &mut Context<Self>, command: &StartCommand) -> StartMode {
///         cx.stop_self_if_latest(command.id);
///         StartMode::NotSticky
///     }
/// }
///
/// const MANIFEST: &str = r#"
///     <manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.mail">
///       <application><service android:name=".Fetch" /></application>
///     </manifest>"#;
///
/// binderkit_framework::apps! { static APPS = [App::new(MANIFEST).service::<Fetch>(".Fetch")]; }
///
/// let system = binderkit_framework::testing::System::boot(&APPS)?;
/// system.start_service(&Intent::explicit("com.example.mail/.Fetch".parse()?))?;
/// assert_eq!(system.take_callbacks()?.of("Fetch"), ["onCreate", "onStartCommand", "onDestroy"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[allow(unused_variables)]
pub trait Service: Sized + 'static {
    /// The service is new.
    fn on_create(&mut self, cx: &mut Context<Self>) {}

    /// Someone has called [`Context::start_service`]. The answer says what should happen if the
    /// process dies; by default it is [`StartMode::Sticky`].
    fn on_start_command(&mut self, cx: &mut Context<Self>, command: &StartCommand) -> StartMode {
        StartMode::Sticky
    }

    /// The object for clients of this intent, usually a generated Stub. It is asked for once per
    /// distinct intent, extras aside, and kept for later clients.
    fn on_bind(&mut self, cx: &mut Context<Self>, intent: &Intent) -> Option<Binder> {
        None
    }

    /// The last client of this intent has gone. True asks for [`on_rebind`](Self::on_rebind).
    fn on_unbind(&mut self, cx: &mut Context<Self>, intent: &Intent) -> bool {
        false
    }

    /// A client has come after [`on_unbind`](Self::on_unbind) answered true.
    fn on_rebind(&mut self, cx: &mut Context<Self>, intent: &Intent) {}

    /// The configuration has changed.
    fn on_configuration_changed(&mut self, cx: &mut Context<Self>, configuration: &Configuration) {}

    /// The last callback: the service is not started, and no client with `AUTO_CREATE` is left.
    fn on_destroy(&mut self, cx: &mut Context<Self>) {}
}

/// One start of a service.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StartCommand {
    /// `None` when a sticky service is restarted.
    pub intent: Option<Intent>,
    /// For [`Context::stop_self_if_latest`].
    pub id: StartId,
    /// The service has had this command before, and answered [`StartMode::RedeliverIntent`].
    pub redelivered: bool,
    /// The process died while an earlier delivery was under way.
    pub retried: bool,
}

/// Counts a service's starts, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StartId(pub i32);

/// What the server takes for whichever start is the latest.
const ANY_START: StartId = StartId(-1);

/// What becomes of a started service whose process dies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StartMode {
    /// It is restarted, and gets a command with no intent.
    Sticky,
    /// It is restarted, and gets no command.
    StickyCompatibility,
    /// It stays down.
    NotSticky,
    /// It is restarted, and gets this command again unless it has stopped itself with its id.
    RedeliverIntent,
}

/// For services.
impl<S: Service> Context<S> {
    /// Ends the started state. The service lives on while clients with `AUTO_CREATE` are bound.
    pub fn stop_self(&self) {
        self.stop_self_if_latest(ANY_START);
    }

    /// Like [`stop_self`](Self::stop_self), unless there has been a later start. True if it stopped.
    pub fn stop_self_if_latest(&self, id: StartId) -> bool {
        or_crash(self.base.apk.activity_manager.stop_service_token(self.service_token(), id.0))
    }

    /// Makes the service one that the user is aware of, so that its process is among the last killed.
    ///
    /// # Panics
    /// From `targetSdkVersion` 28, if the app lacks the permission `FOREGROUND_SERVICE`.
    #[track_caller]
    pub fn start_foreground(&self) {
        or_crash(self.base.apk.activity_manager.set_service_foreground(self.service_token(), true));
    }

    /// Undoes [`start_foreground`](Self::start_foreground).
    pub fn stop_foreground(&self) {
        or_crash(
            self.base.apk.activity_manager.set_service_foreground(self.service_token(), false),
        );
    }

    fn service_token(&self) -> i64 {
        match self.base.scope {
            Scope::Service { token } => token,
            _ => panic!("{} is not running as a service", self.base.identity.component),
        }
    }
}

/// A service of any type, with its context.
pub(super) trait AnyService: AnyComponent {
    fn on_create(&mut self);
    fn on_start_command(&mut self, command: &StartCommand) -> StartMode;
    fn on_bind(&mut self, intent: &Intent) -> Option<Binder>;
    fn on_unbind(&mut self, intent: &Intent) -> bool;
    fn on_rebind(&mut self, intent: &Intent);
    fn on_configuration_changed(&mut self, configuration: &Configuration);
    fn on_destroy(&mut self);
}

pub(super) fn attach(service: impl Service, base: ContextImpl) -> Box<dyn AnyService> {
    Box::new(Component::new(service, base))
}

impl<S: Service> AnyService for Component<S> {
    fn on_create(&mut self) {
        self.this.on_create(&mut self.cx);
    }

    fn on_start_command(&mut self, command: &StartCommand) -> StartMode {
        self.this.on_start_command(&mut self.cx, command)
    }

    fn on_bind(&mut self, intent: &Intent) -> Option<Binder> {
        self.this.on_bind(&mut self.cx, intent)
    }

    fn on_unbind(&mut self, intent: &Intent) -> bool {
        self.this.on_unbind(&mut self.cx, intent)
    }

    fn on_rebind(&mut self, intent: &Intent) {
        self.this.on_rebind(&mut self.cx, intent);
    }

    fn on_configuration_changed(&mut self, configuration: &Configuration) {
        self.this.on_configuration_changed(&mut self.cx, configuration);
    }

    fn on_destroy(&mut self) {
        self.this.on_destroy(&mut self.cx);
    }
}
