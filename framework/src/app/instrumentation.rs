//! What stands between the framework and an app's code.

use std::fmt;

use super::activity::{self, Activity, AnyActivity};
use super::activity_result::ActivityResult;
use super::context::{Constructor, ContextImpl};
use super::error::StartError;
use super::loaded_apk::LoadedApk;
use super::message::H;
use super::monitor::{Monitors, Verdict};
use super::scope::Owner;
use crate::bindings::{ActivityResultItem, ClientTransaction, ClientTransactionItem, ResultInfo};
use crate::content::{ComponentName, Intent};

/// Sits on every creation, callback and activity start in an app's process.
///
/// Give one to [`App::instrumentation`](super::App::instrumentation). Each method is handed the
/// work that the framework was about to do, and by default proceeds with it. They take `&self`
/// because they nest: a callback may start an activity.
///
/// ```
/// use binderkit_framework::app::{Call, Instrumentation};
///
/// #[derive(Default)]
/// struct Stopwatch;
///
/// impl Instrumentation for Stopwatch {
///     fn call(&self, call: Call<'_>) {
///         let (component, name, start) = (call.component(), call.name(), std::time::Instant::now());
///         call.proceed();
///         eprintln!("{component} {name} took {:?}", start.elapsed());
///     }
/// }
/// ```
#[allow(unused_variables)]
pub trait Instrumentation: 'static {
    /// The process has started, and the application is about to be created.
    fn on_create(&self, monitors: &Monitors) {}

    /// Wraps each creation and each callback, of every kind of component.
    fn call(&self, call: Call<'_>) {
        call.proceed();
    }

    /// Chooses the object that runs for an activity.
    fn new_activity(&self, new: NewActivity) -> ActivityInstance {
        new.proceed()
    }

    /// Wraps each start of an activity from this process.
    fn exec_start_activity(&self, start: StartActivity<'_>) -> Result<(), StartError> {
        start.proceed()
    }

    /// A creation or a callback has panicked. True absorbs the panic; by default the app crashes.
    /// An activity that could not be created is then finished as cancelled.
    fn on_exception(&self, component: &ComponentName, message: &str) -> bool {
        false
    }
}

/// A call into the app that is about to be made. Dropping it skips the call.
pub struct Call<'a> {
    pub(super) component: &'a ComponentName,
    pub(super) name: &'static str,
    pub(super) work: Box<dyn FnOnce() + 'a>,
}

impl<'a> Call<'a> {
    /// The activity, service or application.
    pub fn component(&self) -> &'a ComponentName {
        self.component
    }

    /// Android's name for the callback, such as `onCreate`. The creations are `newApplication`,
    /// `newActivity` and `newService`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Makes the call.
    pub fn proceed(self) {
        (self.work)();
    }
}

/// An activity that is about to be created.
pub struct NewActivity {
    pub(super) base: ContextImpl,
    pub(super) new: Constructor<dyn AnyActivity>,
}

/// The object that runs for an activity. A [`NewActivity`] makes it.
pub struct ActivityInstance(pub(super) Box<dyn AnyActivity>);

impl NewActivity {
    /// The class that the manifest names; for an alias, its target.
    pub fn component(&self) -> &ComponentName {
        &self.base.identity.component
    }

    /// The intent that it is created for.
    pub fn intent(&self) -> &Intent {
        &self.base.activity().intent
    }

    /// Creates the type that the [`App`](super::App) has for the class.
    pub fn proceed(self) -> ActivityInstance {
        ActivityInstance((self.new)(self.base))
    }

    /// Has `activity` run in its place.
    pub fn replace_with(self, activity: impl Activity) -> ActivityInstance {
        ActivityInstance(activity::attach(activity, self.base))
    }
}

/// A start of an activity that is about to be asked for.
pub struct StartActivity<'a> {
    pub(super) apk: &'a LoadedApk,
    pub(super) caller: Owner,
    pub(super) intent: Intent,
    pub(super) request_code: i32,
    pub(super) user: Option<i32>,
}

impl StartActivity<'_> {
    /// What is to be started.
    pub fn intent(&self) -> &Intent {
        &self.intent
    }

    /// What is to be started, to change it.
    pub fn intent_mut(&mut self) -> &mut Intent {
        &mut self.intent
    }

    /// Consults the monitors and, unless one blocks the start, asks the server.
    pub fn proceed(self) -> Result<(), StartError> {
        let Self { apk, ref intent, request_code, user, .. } = self;
        if let Verdict::Block(result) = apk.monitors.consult(intent) {
            self.answer_locally(result.map(|it| *it));
            return Ok(());
        }
        let (server, package) = (&apk.activity_task_manager, &apk.info.package_name);
        let token = self.caller.activity_token();
        let result = match user {
            Some(user) => server.start_activity_as_user(package, intent, token, request_code, user),
            None => server.start_activity(package, intent, token, request_code),
        };
        StartError::check_start_activity_result(result?, intent)
    }

    fn answer_locally(&self, result: Option<ActivityResult>) {
        if let (Owner::Activity(activity_token), 0.., Some(ActivityResult { code, data })) =
            (self.caller, self.request_code, result)
        {
            let results =
                vec![ResultInfo { request_code: self.request_code, result_code: code, data }];
            self.apk.h.send(H::ExecuteTransaction(Box::new(ClientTransaction {
                activity_token,
                callbacks: vec![ClientTransactionItem::ActivityResult(ActivityResultItem {
                    results,
                })],
                lifecycle_state_request: None,
            })));
        }
    }
}

impl fmt::Debug for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Call").field(self.component).field(&self.name).finish()
    }
}

impl fmt::Debug for NewActivity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("NewActivity").field(self.component()).finish()
    }
}

impl fmt::Debug for ActivityInstance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ActivityInstance").finish_non_exhaustive()
    }
}

impl fmt::Debug for StartActivity<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("StartActivity").field(&self.intent).finish()
    }
}
