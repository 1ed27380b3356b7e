//! An app's main thread: it attaches to the system server, then runs the messages that come.

mod actions;
mod application_thread;
mod client_record;
mod lifecycle_path;
mod services;
mod transaction_executor;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::convert::Infallible;
use std::rc::Rc;

use binderkit::{Binder, Error, ErrorKind, Runtime};

use self::application_thread::ApplicationThread;
use self::client_record::ActivityClientRecord;
use super::classes::Classes;
use super::context::{AnyComponent, ContextImpl};
use super::crash::{self, or_crash};
use super::loaded_apk::{Identity, LoadedApk};
use super::message::{H, Work};
use super::monitor::Monitors;
use super::scope::{Owner, Scope};
use super::service::AnyService;
use crate::bindings::{ActivityManagerProxy, ApplicationThreadStub, Attachment, IActivityManager};
use crate::content::{ComponentName, Configuration};
use crate::os::{Looper, process};
use crate::trace::Recorder;

/// The components that live in this process, by the server's tokens for them.
pub(crate) struct ActivityThread {
    apk: Rc<LoadedApk>,
    classes: Classes,
    activities: HashMap<i64, ActivityClientRecord>,
    services: HashMap<i64, Box<dyn AnyService>>,
}

impl ActivityThread {
    /// Runs an app on the calling thread. Returns only if the system server cannot be attached to.
    pub(crate) fn main(
        classes: Classes,
        start_seq: u64,
        recorder: Recorder,
    ) -> binderkit::Result<Infallible> {
        let span = recorder.method("ActivityThread.main");
        let looper = Looper::prepare();
        let runtime = Runtime::new()?;
        let Attachment { activity_manager: Some(server), activity_task_manager: Some(tasks) } =
            attach(&runtime, &looper, start_seq)?
        else {
            return Err(Error::new(ErrorKind::NullPointer, "the server sent no attachment"));
        };
        crash::install_hook(server.clone());
        drop(span);

        let H::BindApplication(data) = looper.next() else {
            return Err(Error::new(ErrorKind::IllegalState, "bindApplication did not come first"));
        };
        let Err(panic) = crash::catch(|| -> Infallible {
            let span = recorder.message("H.BIND_APPLICATION");
            let apk = LoadedApk {
                info: data.info,
                process_name: data.process_name,
                configuration: Cell::new(data.configuration),
                instrumentation: classes.new_instrumentation(),
                application: RefCell::default(),
                monitors: Monitors::default(),
                runtime,
                activity_manager: server.clone(),
                activity_task_manager: tasks,
                h: looper.handler(),
                recorder: recorder.clone(),
                serial: Cell::default(),
            };
            let mut thread = Self::handle_bind_application(apk, classes);
            drop(span);
            loop {
                let message = looper.next();
                let _span = message.name().map(|name| recorder.message(name));
                thread.handle_message(message);
            }
        });
        crash::crash(&server, &format!("the main thread {panic}"))
    }

    fn handle_bind_application(apk: LoadedApk, classes: Classes) -> Self {
        let apk = Rc::new(apk);
        apk.instrumentation.on_create(&apk.monitors);
        let class = apk.info.class_name.as_deref().unwrap_or("android.app.Application");
        let identity =
            Rc::new(Identity::new(ComponentName::new(&apk.info.package_name, class), None));
        let application = apk.instrumented(&identity, "newApplication", || {
            let _span = apk.recorder.method("LoadedApk.makeApplication");
            let base = ContextImpl::new(&apk, &identity, Scope::Application);
            classes.application(&apk.info)(base)
        });
        apk.application.replace(application);
        apk.with_application(|application| {
            apk.callback(&identity, "onCreate", &[], || application.on_create());
        });
        Self { apk, classes, activities: HashMap::new(), services: HashMap::new() }
    }

    fn handle_message(&mut self, message: H) {
        let apk = &self.apk;
        match message {
            H::BindApplication(_) => {}
            H::ExecuteTransaction(transaction) => self.execute(*transaction),
            H::RelaunchActivity { token } => self.relaunch_locally(token),
            H::ConfigurationChanged(configuration) => {
                self.handle_configuration_changed(configuration)
            }
            H::Service { token, message } => self.handle_service_message(token, *message),
            H::ExitApplication => process::exit(0),
            H::Run { owner, serial, work } => self.run(owner, serial, work),
            H::Idle { token } => or_crash(apk.activity_task_manager.activity_idle(token)),
            H::ConnectedFinished => or_crash(apk.activity_manager.connected_finished()),
            H::Action { serial, token, action } => self.handle_action(serial, token, *action),
            // Work that ran since the sync came may have left idle handlers behind it.
            H::Sync { .. } if apk.h.has_idle_work(|it| !matches!(it, H::Sync { .. })) => {
                apk.h.send_when_idle(message);
            }
            H::Sync { serial } => or_crash(apk.activity_manager.sync_finished(serial)),
        }
    }

    /// Tells the application and the services. Activities are told by transaction, or relaunched.
    fn handle_configuration_changed(&mut self, configuration: Configuration) {
        let apk = &self.apk;
        if apk.configuration.replace(configuration) == configuration {
            return;
        }
        apk.with_application(|application| {
            let identity = application.base().identity.clone();
            let work = || application.on_configuration_changed(&configuration);
            apk.callback(&identity, "onConfigurationChanged", &[], work);
        });
        for service in self.services.values_mut() {
            let identity = service.base().identity.clone();
            let work = || service.on_configuration_changed(&configuration);
            apk.callback(&identity, "onConfigurationChanged", &[], work);
        }
    }

    /// Does posted work, unless the instance that it is for has gone.
    fn run(&mut self, owner: Owner, serial: u64, work: Work) {
        let run = |component: &mut dyn AnyComponent| {
            if component.base().serial == serial {
                work(component);
            }
        };
        match owner {
            Owner::Application => self.apk.with_application(|application| run(application)),
            Owner::Activity(token) => {
                if let Some(record) = self.activities.get_mut(&token) {
                    run(&mut *record.activity);
                }
            }
            Owner::Service(token) => {
                if let Some(service) = self.services.get_mut(&token) {
                    run(&mut **service);
                }
            }
        }
    }
}

fn attach(runtime: &Runtime, looper: &Looper<H>, start_seq: u64) -> binderkit::Result<Attachment> {
    let thread = ApplicationThreadStub::new_binder(ApplicationThread(looper.handler()));
    // Asking for its descriptor would cost a call, and anything else refuses this one's token.
    let server: Binder = runtime.services().check(<dyn IActivityManager>::SERVICE_NAME)?;
    ActivityManagerProxy::new(server).attach_application(&thread, start_seq.cast_signed())
}
