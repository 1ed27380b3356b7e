//! What the components of one process share.

use std::cell::{Cell, RefCell};
use std::fmt::Display;

use binderkit::{Runtime, Strong};

use super::application::AnyApplication;
use super::crash;
use super::instrumentation::{Call, Instrumentation};
use super::message::H;
use super::monitor::Monitors;
use crate::bindings::{IActivityManager, IActivityTaskManager};
use crate::content::{ApplicationInfo, ComponentName, Configuration, class_name};
use crate::os::Handler;
use crate::trace::Recorder;

/// The app that this process runs, and its connection to the system.
pub(super) struct LoadedApk {
    pub(super) info: ApplicationInfo,
    pub(super) process_name: String,
    pub(super) configuration: Cell<Configuration>,
    pub(super) application: RefCell<Option<Box<dyn AnyApplication>>>,
    pub(super) instrumentation: Box<dyn Instrumentation>,
    pub(super) monitors: Monitors,
    pub(super) runtime: Runtime,
    pub(super) activity_manager: Strong<dyn IActivityManager>,
    pub(super) activity_task_manager: Strong<dyn IActivityTaskManager>,
    pub(super) h: Handler<H>,
    pub(super) recorder: Recorder,
    pub(super) serial: Cell<u64>,
}

/// How a component is named in traces and crash reports.
pub(super) struct Identity {
    pub(super) component: ComponentName,
    /// The simple class name, with a number for an activity: `Inbox#1`.
    pub(super) instance: String,
}

impl Identity {
    pub(super) fn new(component: ComponentName, number: Option<i32>) -> Self {
        let name = class_name::simple(component.class());
        let instance = number.map_or_else(|| name.to_owned(), |number| format!("{name}#{number}"));
        Self { component, instance }
    }
}

impl LoadedApk {
    /// A number that this process has not used before.
    pub(super) fn next_serial(&self) -> u64 {
        self.serial.replace(self.serial.get() + 1)
    }

    /// Makes one of a component's callbacks, and records it with `details`.
    /// `None` if the instrumentation skipped it, or absorbed its panic.
    pub(super) fn callback<R>(
        &self,
        identity: &Identity,
        name: &'static str,
        details: &[(&str, &dyn Display)],
        work: impl FnOnce() -> R,
    ) -> Option<R> {
        self.instrumented(identity, name, || {
            let span = self.recorder.callback(&identity.instance, name);
            let _span = details.iter().fold(span, |span, (key, value)| span.with(key, value));
            work()
        })
    }

    /// Runs the app's code by way of the instrumentation. A panic that it does not absorb is a crash.
    pub(super) fn instrumented<R>(
        &self,
        identity: &Identity,
        name: &'static str,
        work: impl FnOnce() -> R,
    ) -> Option<R> {
        let (component, mut answer) = (&identity.component, None);
        let call = Call { component, name, work: Box::new(|| answer = Some(work())) };
        if let Err(panic) = crash::catch(|| self.instrumentation.call(call)) {
            let message = format!("{}.{name} {panic}", identity.instance);
            if !self.instrumentation.on_exception(component, &message) {
                crash::crash(&self.activity_manager, &message);
            }
        }
        answer
    }

    /// Runs `work` on the application, which exists from before any other component.
    pub(super) fn with_application(&self, work: impl FnOnce(&mut dyn AnyApplication)) {
        if let Some(application) = self.application.borrow_mut().as_deref_mut() {
            work(application);
        }
    }
}
