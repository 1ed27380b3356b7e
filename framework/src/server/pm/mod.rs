//! The installed packages: their uids, their permissions, and which component answers an intent.

mod permissions;
mod resolver;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::resolver::IntentResolver;
use crate::content::{
    ActivityInfo, ApplicationInfo, ComponentName, Intent, Manifest, ServiceInfo, Uid,
};

const FIRST_APPLICATION_UID: u32 = 10_000;
const MAX_APPLICATION_UIDS: usize = 10_000;

/// Every application uid is taken.
#[derive(Debug, thiserror::Error)]
#[error("cannot install {0}: all {MAX_APPLICATION_UIDS} application uids are taken")]
pub(crate) struct OutOfUids(String);

/// Who signed a package. Each ordinary app, or group with one `sharedUserId`, has a signer of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signer {
    App,
    /// It gets every permission that it asks for, and its filters may have a priority above 0.
    Platform,
}

#[derive(Debug)]
struct Package {
    manifest: Manifest,
    signer: Signer,
    executable: Option<PathBuf>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
enum UidOwner {
    Package(String),
    SharedUser(String),
}

#[derive(Debug, Default)]
pub(crate) struct PackageManagerService {
    packages: BTreeMap<String, Package>,
    uids: HashMap<UidOwner, Uid>,
    activities: IntentResolver<ActivityInfo>,
    services: IntentResolver<ServiceInfo>,
}

impl PackageManagerService {
    /// Installs a package, or replaces the one of that name, which keeps its uid.
    pub(crate) fn install(
        &mut self,
        manifest: &Manifest,
        signer: Signer,
        executable: Option<PathBuf>,
    ) -> Result<Arc<ApplicationInfo>, OutOfUids> {
        let name = manifest.package();
        let manifest = manifest.with_uid(self.assign_uid(manifest)?);
        if self.packages.contains_key(name) {
            self.activities.remove_package(name);
            self.services.remove_package(name);
        }
        // An app cannot put its activities ahead of another's by asking.
        let max_priority = if signer == Signer::Platform { i32::MAX } else { 0 };
        for activity in manifest.activities.iter().filter(|it| it.enabled) {
            self.activities.add(&activity.info.component, activity, max_priority);
        }
        for service in manifest.services.iter().filter(|it| it.enabled) {
            self.services.add(&service.info.component, service, i32::MAX);
        }
        let application = Arc::clone(&manifest.application);
        self.packages.insert(name.to_owned(), Package { manifest, signer, executable });
        Ok(application)
    }

    fn assign_uid(&mut self, manifest: &Manifest) -> Result<Uid, OutOfUids> {
        let name = manifest.package();
        let owner = manifest
            .shared_user
            .clone()
            .map_or_else(|| UidOwner::Package(name.into()), UidOwner::SharedUser);
        let taken = self.uids.len();
        if taken == MAX_APPLICATION_UIDS && !self.uids.contains_key(&owner) {
            return Err(OutOfUids(name.to_owned()));
        }
        Ok(*self.uids.entry(owner).or_insert(Uid(FIRST_APPLICATION_UID + taken as u32)))
    }

    pub(crate) fn application(&self, package: &str) -> Option<&Arc<ApplicationInfo>> {
        self.packages.get(package).map(|it| &it.manifest.application)
    }

    pub(crate) fn uid_of(&self, package: &str) -> Option<Uid> {
        self.application(package).map(|it| it.uid)
    }

    /// The program that runs the package, unless the zygote runs it itself.
    pub(crate) fn executable(&self, package: &str) -> Option<&Path> {
        self.packages.get(package)?.executable.as_deref()
    }

    /// The activity that a start of `intent` reaches, whether or not it is exported.
    /// Where Android would let the user choose, this takes the first that it would offer.
    pub(crate) fn resolve_activity(&self, intent: &Intent) -> Option<&Arc<ActivityInfo>> {
        self.activities.resolve(intent, Some(Intent::CATEGORY_DEFAULT))
    }

    pub(crate) fn resolve_service(&self, intent: &Intent) -> Option<&Arc<ServiceInfo>> {
        self.services.resolve(intent, None)
    }

    pub(crate) fn nearest_activity(&self, name: &ComponentName) -> Option<ComponentName> {
        self.activities.nearest(name)
    }

    pub(crate) fn nearest_service(&self, name: &ComponentName) -> Option<ComponentName> {
        self.services.nearest(name)
    }
}
