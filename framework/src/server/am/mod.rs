//! Processes and services, and the state machine that holds the whole server.

mod actions;
mod active_services;
mod app_errors;
mod driver;
mod dump;
mod oom_adjuster;
mod process_lifecycle;
mod settling;

use std::mem::take;
use std::path::PathBuf;
use std::time::Instant;

use binderkit::{Error, ErrorKind, Result};

pub(super) use self::active_services::{ActiveServices, BindFlags, BindRequest};
use self::app_errors::AppErrors;
use self::driver::Driver;
use super::base::{Context, Timeouts, Timer};
use super::pm::Signer;
use super::wm::{ActivityTaskManagerService, Death};
use crate::content::{Intent, Manifest, Uid};

/// The server's core. An event and the time go in; effects and deadlines come out, in `cx`.
pub(super) struct ActivityManagerService {
    pub(super) cx: Context,
    pub(super) activities: ActivityTaskManagerService,
    pub(super) services: ActiveServices,
    errors: AppErrors,
    driver: Driver,
}

impl ActivityManagerService {
    pub(super) fn new(now: Instant, timeouts: Timeouts) -> Self {
        Self {
            cx: Context::new(now, timeouts),
            activities: ActivityTaskManagerService::default(),
            services: ActiveServices::default(),
            errors: AppErrors::default(),
            driver: Driver::default(),
        }
    }

    /// Every change goes through here, and is followed by all that it has made possible.
    pub(super) fn handle<T>(&mut self, now: Instant, event: impl FnOnce(&mut Self) -> T) -> T {
        self.cx.now = now;
        let outcome = event(self);
        self.update();
        outcome
    }

    fn update(&mut self) {
        loop {
            self.activities.update(&mut self.cx);
            for activity in take(&mut self.activities.supervisor.departed) {
                self.services.activity_gone(&mut self.cx, activity);
            }
            oom_adjuster::update(&mut self.cx, &self.activities.supervisor, &self.services);
            let Some(surplus) = oom_adjuster::surplus(&mut self.cx, &self.services) else { break };
            self.trim(surplus);
        }
    }

    pub(super) fn next_deadline(&self) -> Option<Instant> {
        self.cx.timers.iter().next().map(|(deadline, _)| deadline)
    }

    /// Acts on the earliest timer, if it is due.
    pub(super) fn expire_timer(&mut self) {
        let Some(timer) = self.cx.timers.pop_expired(self.cx.now) else { return };
        match timer {
            Timer::Activity(activity) => self.activities.timed_out(&mut self.cx, activity),
            Timer::Attach(process) => {
                self.process_start_failed(process, "it did not attach in time")
            }
            Timer::Exit(process) => self.exit_timed_out(process),
            Timer::ServiceCallback(process) => {
                let (service, _) = &self.cx.processes[process].executing[0];
                self.app_not_responding(process, format!("a callback of {service} did not return"));
            }
            Timer::StartForeground(service) => {
                if let Some((process, name)) =
                    self.services.foreground_timed_out(&mut self.cx, service)
                {
                    self.app_not_responding(
                        process,
                        format!("{name} did not call startForeground"),
                    );
                }
            }
            Timer::ServiceRestart(service) => self.services.restart(&mut self.cx, service),
            Timer::Sync(process) => self.cx.processes[process].unhandled_connections = 0,
            Timer::Trim => {}
        }
    }

    /// An app of the same name is stopped and replaced.
    pub(super) fn install(
        &mut self,
        manifest: &Manifest,
        executable: Option<PathBuf>,
    ) -> Result<()> {
        let package = manifest.package();
        let home = manifest.main_activity(Intent::CATEGORY_HOME).map(|it| it.component.clone());
        let is_launcher = self.activities.offer_launcher(package, home);
        if self.cx.packages.application(package).is_some() {
            self.force_stop(package)?;
        }
        let signer = if is_launcher { Signer::Platform } else { Signer::App };
        match self.cx.packages.install(manifest, signer, executable) {
            Ok(_) => Ok(()),
            Err(full) => Err(Error::new(ErrorKind::IllegalState, full.to_string())),
        }
    }

    /// Ends the package's processes, activities and services, with no callbacks and for good.
    pub(super) fn force_stop(&mut self, package: &str) -> Result<()> {
        let uid = self.installed(package)?;
        for process in self.cx.processes.ids(|it| it.application.package_name == package) {
            self.kill(process, Death::ForceStopped);
        }
        self.activities.supervisor.finish_package_activities(&mut self.cx, uid, package);
        self.services.bring_down_package(&mut self.cx, package);
        Ok(())
    }

    /// What can be rebuilt from saved state, or asked to be restarted, will be.
    pub(super) fn kill_package(&mut self, package: &str, even_if_visible: bool) -> Result<()> {
        self.installed(package)?;
        let supervisor = &self.activities.supervisor;
        let visible: Vec<_> =
            supervisor.visible.iter().map(|&it| &supervisor.root[it].process_key).collect();
        let victims = self.cx.processes.ids(|it| {
            it.application.package_name == package
                && (even_if_visible || !visible.contains(&&it.key))
        });
        victims.into_iter().for_each(|process| self.kill(process, Death::Killed));
        Ok(())
    }

    fn installed(&self, package: &str) -> Result<Uid> {
        let unknown =
            || Error::new(ErrorKind::IllegalArgument, format!("{package} is not installed"));
        self.cx.packages.uid_of(package).ok_or_else(unknown)
    }
}
