//! What the package manager knows of an app and its components, with every default filled in.

use std::fmt;
use std::sync::Arc;

use bitflags::bitflags;

use super::{ComponentName, ConfigChanges, Orientation, class_name};

/// The identity that the server gives a package. It is unrelated to the uid of any real process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Uid(pub(crate) u32);

impl Uid {
    /// The superuser.
    pub(crate) const ROOT: Self = Self(0);
    /// The system server.
    pub(crate) const SYSTEM: Self = Self(1000);
    /// An app that is not installed.
    pub(crate) const NOBODY: Self = Self(9999);
    const PER_USER: u32 = 100_000;

    /// The part that is the same for every user.
    pub(crate) fn app_id(self) -> u32 {
        self.0 % Self::PER_USER
    }

    /// Whether it belongs to an isolated process, which holds no permission.
    pub(crate) fn is_isolated(self) -> bool {
        self.app_id() >= 90_000
    }
}

impl Default for Uid {
    fn default() -> Self {
        Self::NOBODY
    }
}

impl fmt::Display for Uid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// An app: its `<application>` element.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ApplicationInfo {
    /// The package.
    pub package_name: String,
    /// What short class names are relative to. Gradle's `applicationId` changes only the package.
    pub(crate) namespace: String,
    /// The full name of the app's own `Application` class.
    pub class_name: Option<String>,
    /// The process of the components that name none.
    pub process_name: String,
    /// The API level whose behaviour the app expects.
    pub target_sdk_version: u32,
    /// Given at install.
    pub(crate) uid: Uid,
    /// The label, or an unresolved reference to one.
    pub label: Option<String>,
}

impl ApplicationInfo {
    /// The component that the app's manifest means by `class`.
    pub(crate) fn component(&self, class: &str) -> ComponentName {
        ComponentName::new(&self.package_name, class_name::qualified(&self.namespace, class))
    }
}

/// An `<activity>` or an `<activity-alias>`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ActivityInfo {
    /// The name that intents use. For an alias it is the alias's own.
    pub component: ComponentName,
    /// For an alias, the full name of the class that it stands for.
    pub target_activity: Option<String>,
    /// Its app.
    pub application: Arc<ApplicationInfo>,
    /// The full name of its process.
    pub process_name: String,
    /// The task that it prefers, if any.
    pub task_affinity: Option<String>,
    /// `android:launchMode`.
    pub launch_mode: LaunchMode,
    /// `android:documentLaunchMode`.
    pub document_launch_mode: DocumentLaunchMode,
    /// `android:persistableMode`.
    pub persistable_mode: PersistableMode,
    /// Its yes-or-no attributes.
    pub flags: ActivityFlags,
    /// The changes that it handles without being relaunched.
    pub config_changes: ConfigChanges,
    /// The orientation that `android:screenOrientation` fixes, if it fixes one.
    pub screen_orientation: Option<Orientation>,
    /// Its theme or else the app's, as an unresolved reference.
    pub theme: Option<String>,
    /// Its label or else the app's, which may be an unresolved reference.
    pub label: Option<String>,
    /// What another app needs in order to start it.
    pub permission: Option<String>,
    /// Whether another app may start it.
    pub exported: bool,
}

impl ActivityInfo {
    /// The full name of the class that runs: for an alias, its target.
    pub fn class_name(&self) -> &str {
        self.target_activity.as_deref().unwrap_or(self.component.class())
    }

    /// [`class_name`](Self::class_name) without its package.
    pub fn simple_name(&self) -> &str {
        class_name::simple(self.class_name())
    }

    /// The component that runs: for an alias, its target.
    pub fn real_component(&self) -> ComponentName {
        ComponentName::new(self.component.package(), self.class_name())
    }

    /// Whether what lies below stays visible. Only the platform's themes are known: its
    /// `Translucent`, `Dialog`, `Panel` and `NoDisplay` families. An app's own count as opaque.
    pub fn is_translucent(&self) -> bool {
        let theme = self.theme.as_deref().unwrap_or_default();
        let name = theme
            .strip_prefix("@android:style/")
            .or_else(|| theme.strip_prefix("@*android:style/"));
        name.is_some_and(|name| {
            name.split('.').any(|it| matches!(it, "Translucent" | "Dialog" | "Panel" | "NoDisplay"))
        })
    }
}

/// A `<service>`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ServiceInfo {
    /// Its package and class.
    pub component: ComponentName,
    /// Its app.
    pub application: Arc<ApplicationInfo>,
    /// The full name of its process.
    pub process_name: String,
    /// What another app needs in order to start it or bind to it.
    pub permission: Option<String>,
    /// Whether another app may use it.
    pub exported: bool,
    /// `android:isolatedProcess`.
    pub isolated_process: bool,
}

/// How instances of an activity are shared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LaunchMode {
    /// Each start makes an instance.
    #[default]
    Standard,
    /// An instance on top of the task gets the intent instead.
    SingleTop,
    /// There is one instance, in the task of its affinity. A start finishes what is above it.
    SingleTask,
    /// There is one instance, alone in its task.
    SingleInstance,
}

/// Whether each document that an activity opens gets a task.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DocumentLaunchMode {
    /// Only if the intent asks.
    #[default]
    None,
    /// Yes, and the same document reuses its task.
    IntoExisting,
    /// Yes, a new one each time.
    Always,
    /// No, whatever the intent asks.
    Never,
}

/// What is kept of an activity across a reboot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PersistableMode {
    /// The intent, if it is the root of its task.
    #[default]
    RootOnly,
    /// Nothing.
    Never,
    /// Its persistable state too.
    AcrossReboots,
}

bitflags! {
    /// The yes-or-no attributes of an `<activity>`, with the values of `ActivityInfo.FLAG_`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct ActivityFlags: u32 {
        /// `android:finishOnTaskLaunch`.
        const FINISH_ON_TASK_LAUNCH = 0x2;
        /// `android:clearTaskOnLaunch`.
        const CLEAR_TASK_ON_LAUNCH = 0x4;
        /// `android:alwaysRetainTaskState`.
        const ALWAYS_RETAIN_TASK_STATE = 0x8;
        /// `android:stateNotNeeded`.
        const STATE_NOT_NEEDED = 0x10;
        /// `android:excludeFromRecents`.
        const EXCLUDE_FROM_RECENTS = 0x20;
        /// `android:allowTaskReparenting`.
        const ALLOW_TASK_REPARENTING = 0x40;
        /// `android:noHistory`.
        const NO_HISTORY = 0x80;
        /// `android:relinquishTaskIdentity`.
        const RELINQUISH_TASK_IDENTITY = 0x1000;
        /// `android:resumeWhilePausing`.
        const RESUME_WHILE_PAUSING = 0x4000;
    }
}
