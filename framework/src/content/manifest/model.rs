//! What a manifest declares.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use crate::content::input::Place;
use crate::content::{
    ActivityInfo, ApplicationInfo, InputError, Intent, IntentFilter, ServiceInfo, Uid,
};

/// An app's AndroidManifest.xml, checked and with Android's defaults filled in.
///
/// ```
/// use binderkit_framework::content::Manifest;
///
/// let manifest = Manifest::parse(
///     r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.example.mail">
///          <application><activity android:name=".Inbox" android:process=":ui" /></application>
///        </manifest>"#,
/// )?;
/// let inbox = manifest.activities().next().unwrap();
/// assert_eq!(inbox.class_name(), "com.example.mail.Inbox");
/// assert_eq!(inbox.process_name, "com.example.mail:ui");
/// # Ok::<(), binderkit_framework::content::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Manifest {
    pub(super) source: Arc<[u8]>,
    pub(super) file: Option<PathBuf>,
    pub(super) application_place: Place,
    pub(crate) application: Arc<ApplicationInfo>,
    pub(crate) shared_user: Option<String>,
    pub(crate) permissions: BTreeMap<String, Protection>,
    pub(crate) uses_permissions: BTreeSet<String>,
    pub(crate) activities: Vec<Declared<ActivityInfo>>,
    pub(crate) services: Vec<Declared<ServiceInfo>>,
}

/// A component, with the parts of its declaration that only resolution needs.
#[derive(Clone, Debug)]
pub(crate) struct Declared<Info> {
    pub(crate) info: Arc<Info>,
    pub(crate) filters: Vec<IntentFilter>,
    pub(crate) enabled: bool,
}

/// Who may hold a permission that a manifest defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Protection {
    /// `normal` or `dangerous`: whoever asks.
    Open,
    Signature,
}

impl Manifest {
    /// The bytes that were parsed. With [`package`](Self::package) they give this manifest again.
    pub(crate) fn source(&self) -> &[u8] {
        &self.source
    }

    /// The name that the app is installed under.
    pub fn package(&self) -> &str {
        &self.application.package_name
    }

    /// The `<application>`.
    pub fn application(&self) -> &ApplicationInfo {
        &self.application
    }

    /// The activities and aliases in the order declared, disabled ones included.
    pub fn activities(&self) -> impl Iterator<Item = &ActivityInfo> {
        self.activities.iter().map(|it| &*it.info)
    }

    /// The services in the order declared, disabled ones included.
    pub fn services(&self) -> impl Iterator<Item = &ServiceInfo> {
        self.services.iter().map(|it| &*it.info)
    }

    /// The first enabled activity that has an icon in the launcher.
    pub fn launcher_activity(&self) -> Result<&ActivityInfo, InputError> {
        self.main_activity(Intent::CATEGORY_LAUNCHER).ok_or_else(|| {
            let cause = format!(
                "{} has no launcher activity: no enabled activity has an <intent-filter> with the action {} and the category {}",
                self.package(),
                Intent::ACTION_MAIN,
                Intent::CATEGORY_LAUNCHER
            );
            InputError::at(self.application_place, cause).in_file(self.file.as_deref())
        })
    }

    /// The first enabled activity with a filter for the action `MAIN` in `category`.
    pub(crate) fn main_activity(&self, category: &str) -> Option<&ActivityInfo> {
        let main = Intent::new().with_action(Intent::ACTION_MAIN).with_category(category);
        let accepts = |it: &&Declared<_>| {
            it.enabled && it.filters.iter().any(|filter| filter.matches(&main).is_some())
        };
        self.activities.iter().find(accepts).map(|it| &*it.info)
    }

    /// This manifest as installed.
    pub(crate) fn with_uid(&self, uid: Uid) -> Self {
        let application = Arc::new(ApplicationInfo { uid, ..self.application().clone() });
        let mut installed = Self { application: Arc::clone(&application), ..self.clone() };
        for activity in &mut installed.activities {
            Arc::make_mut(&mut activity.info).application = Arc::clone(&application);
        }
        for service in &mut installed.services {
            Arc::make_mut(&mut service.info).application = Arc::clone(&application);
        }
        installed
    }
}
