//! Who is asking, and what they may do.

use binderkit::{Error, ErrorKind, Result};

use super::{Context, ProcessId};
use crate::bindings::IActivityTaskManager;
use crate::content::{ComponentName, Uid};

/// The only user that is running.
const CURRENT_USER: i32 = 0;
/// Stands for whichever user is current.
const USER_CURRENT: i32 = <dyn IActivityTaskManager>::USER_CURRENT;

const INTERACT_ACROSS_USERS: [&str; 2] =
    ["android.permission.INTERACT_ACROSS_USERS", "android.permission.INTERACT_ACROSS_USERS_FULL"];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Identity {
    pub(crate) uid: Uid,
    /// Differs from `uid` in an isolated process.
    package_uid: Uid,
    target_sdk_version: u32,
    pub(crate) foreground: bool,
}

pub(crate) fn refusal(reason: String) -> Error {
    Error::new(ErrorKind::Security, reason)
}

impl Identity {
    pub(crate) const SYSTEM: Self = Self {
        uid: Uid::SYSTEM,
        package_uid: Uid::SYSTEM,
        target_sdk_version: u32::MAX,
        foreground: true,
    };

    /// `None` for a process that the server has given up.
    pub(crate) fn of(cx: &Context, process: ProcessId) -> Option<Self> {
        let process = cx.processes.get(process)?;
        Some(Self {
            uid: process.key.uid,
            package_uid: process.application.uid,
            target_sdk_version: process.application.target_sdk_version,
            foreground: process.foreground,
        })
    }

    pub(crate) fn require(cx: &Context, process: ProcessId) -> Result<Self> {
        Self::of(cx, process).ok_or_else(|| refusal("the system has given up this process".into()))
    }

    pub(crate) fn is_system(self) -> bool {
        self.uid == Uid::SYSTEM
    }

    pub(crate) fn targets(self, api_level: u32) -> bool {
        self.target_sdk_version >= api_level
    }

    /// The first two checks on any start: the claimed package is the caller's, and it is not isolated.
    pub(crate) fn check_package(self, cx: &Context, package: &str) -> Result<()> {
        if cx.packages.uid_of(package) != Some(self.package_uid) {
            return Err(refusal(format!("package {package} does not belong to uid {}", self.uid)));
        }
        self.check_not_isolated()
    }

    pub(crate) fn check_not_isolated(self) -> Result<()> {
        if self.uid.is_isolated() {
            return Err(refusal(format!("uid {} is isolated, and may not do this", self.uid)));
        }
        Ok(())
    }

    /// Checks that the caller may act for `user`, and says whether that user has any apps.
    pub(crate) fn check_user(self, cx: &Context, user: i32) -> Result<bool> {
        if matches!(user, CURRENT_USER | USER_CURRENT) {
            return Ok(true);
        }
        if !INTERACT_ACROSS_USERS.iter().any(|it| cx.packages.has_permission(self.uid, it)) {
            let (uid, permission) = (self.uid, INTERACT_ACROSS_USERS[0]);
            return Err(refusal(format!("uid {uid} needs {permission} to act for user {user}")));
        }
        if user < 0 {
            let reason = format!("{user} does not name a single user");
            return Err(Error::new(ErrorKind::IllegalArgument, reason));
        }
        Ok(false)
    }

    /// Another app's component must be exported, and the caller must hold its permission.
    pub(crate) fn check_component(
        self,
        cx: &Context,
        component: &ComponentName,
        exported: bool,
        permission: Option<&str>,
    ) -> Result<()> {
        let uid = self.uid;
        if self.is_system() || cx.packages.uid_of(component.package()) == Some(uid) {
            return Ok(());
        }
        if !exported {
            return Err(refusal(format!("{component} is not exported to uid {uid}")));
        }
        match permission.filter(|permission| !cx.packages.has_permission(uid, permission)) {
            Some(missing) => Err(refusal(format!("uid {uid} needs {missing} for {component}"))),
            None => Ok(()),
        }
    }
}
