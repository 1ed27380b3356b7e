//! Booting a system with options.

use std::time::Duration;

use binderkit::Runtime;

use super::system::PATIENCE;
use super::{Error, Result, System, Timeouts};
use crate::app::App;
use crate::boot::{Apps, BootedSystem, Settings};
use crate::trace::Level;

/// The options of a [`System`]. [`System::builder`] makes one.
#[derive(Clone, Debug)]
#[must_use]
pub struct SystemBuilder {
    apps: &'static Apps,
    settings: Settings,
    patience: Duration,
    tolerant: bool,
}

/// Booting.
impl System {
    /// Boots a private system with `apps` installed, and returns with the home screen in front.
    pub fn boot(apps: &'static Apps) -> Result<Self> {
        Self::builder(apps).boot()
    }

    /// A system with options.
    pub fn builder(apps: &'static Apps) -> SystemBuilder {
        let settings =
            Settings { address: None, timeouts: Timeouts::patient(), trace_everything: false };
        SystemBuilder { apps, settings, patience: PATIENCE, tolerant: false }
    }
}

impl SystemBuilder {
    /// The Binder address, `local:DIR` or `kernel:DEVICE`. On a device that has no context manager
    /// the system server becomes it. The default is a private folder that goes with the system.
    pub fn address(mut self, address: impl Into<String>) -> Self {
        self.settings.address = Some(address.into());
        self
    }

    /// How long the server waits for apps. By default it never gives up on one, so that a busy
    /// machine cannot change what a test sees; `Timeouts::default()` is Android's.
    pub fn timeouts(mut self, timeouts: Timeouts) -> Self {
        self.settings.timeouts = timeouts;
        self
    }

    /// How much the system records. The default is callbacks only.
    pub fn trace(mut self, level: Level) -> Self {
        self.settings.trace_everything = level == Level::Everything;
        self
    }

    /// How long a step may take before it fails, in place of hanging. The default is a minute.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Lets apps crash, hang or fail to start without failing a step or the drop, as befits a
    /// system that is not a test's.
    pub fn tolerate_crashes(self) -> Self {
        Self { tolerant: true, ..self }
    }

    /// Boots the system, installs the apps, and returns with the home screen in front.
    pub fn boot(self) -> Result<System> {
        // The launcher comes first, so the program's own count from 1.
        let load = |(number, app): (usize, App)| match app.load() {
            Ok((manifest, _)) => Ok(manifest),
            Err(mistake) => Err(Error::Boot(format!("app {number} of the list: {mistake}"))),
        };
        let manifests: Vec<_> = self.apps.all().enumerate().map(load).collect::<Result<_>>()?;
        let (booted, address) = BootedSystem::start(self.apps, self.settings, PATIENCE)
            .map_err(|error| Error::Boot(error.to_string()))?;
        let mut system = System::connect(Runtime::builder().address(address).build()?)?;
        system.booted = Some(booted);
        for (index, manifest) in manifests.iter().enumerate() {
            let package = manifest.package();
            if manifests[..index].iter().any(|earlier| earlier.package() == package) {
                return Err(Error::Boot(format!("two apps have the package {package}")));
            }
            system.call(|control| control.install(manifest.source(), Some(package), None))?;
        }
        system.home()?;
        (system.patience, system.tolerant) = (self.patience, self.tolerant);
        Ok(system)
    }
}
