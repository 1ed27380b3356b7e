//! Permissions are granted at install, as by `adb install -g`: there is no user to ask.

use super::{Package, PackageManagerService, Signer};
use crate::content::{Protection, Uid};

/// The platform's permissions that any app may have. The rest need the platform's signature.
const OPEN_TO_APPS: &str = "ACCESS_BACKGROUND_LOCATION ACCESS_COARSE_LOCATION ACCESS_FINE_LOCATION \
    ACCESS_NETWORK_STATE ACCESS_WIFI_STATE ACTIVITY_RECOGNITION BLUETOOTH BLUETOOTH_ADMIN BODY_SENSORS CALL_PHONE \
    CAMERA CHANGE_NETWORK_STATE CHANGE_WIFI_STATE FOREGROUND_SERVICE GET_ACCOUNTS INTERNET \
    KILL_BACKGROUND_PROCESSES NFC QUERY_ALL_PACKAGES READ_CALENDAR READ_CALL_LOG READ_CONTACTS \
    READ_EXTERNAL_STORAGE READ_PHONE_STATE READ_SMS RECEIVE_BOOT_COMPLETED RECEIVE_SMS RECORD_AUDIO REORDER_TASKS \
    SEND_SMS SET_WALLPAPER USE_BIOMETRIC VIBRATE WAKE_LOCK WRITE_CALENDAR WRITE_CALL_LOG WRITE_CONTACTS \
    WRITE_EXTERNAL_STORAGE";

impl PackageManagerService {
    /// Root and the system hold every permission. An app holds those that it asks for and may have.
    pub(crate) fn has_permission(&self, uid: Uid, permission: &str) -> bool {
        let app_id = Uid(uid.app_id());
        let mut packages = self.packages.values().filter(|package| package.uid() == app_id);
        matches!(app_id, Uid::ROOT | Uid::SYSTEM)
            || packages.any(|it| {
                it.manifest.uses_permissions.contains(permission) && self.may_have(it, permission)
            })
    }

    fn may_have(&self, package: &Package, permission: &str) -> bool {
        if package.signer == Signer::Platform {
            return true;
        }
        if let Some(name) = permission.strip_prefix("android.permission.") {
            return OPEN_TO_APPS.split(' ').any(|open| open == name);
        }
        // The first to be installed owns the name, so a later app cannot lower its protection.
        let definitions = self
            .packages
            .values()
            .filter_map(|it| Some((it.uid(), it.manifest.permissions.get(permission)?)));
        definitions.min_by_key(|&(owner, _)| owner).is_some_and(|(owner, &protection)| {
            protection == Protection::Open || owner == package.uid()
        })
    }
}

impl Package {
    fn uid(&self) -> Uid {
        self.manifest.application.uid
    }
}
