//! The server's messages for services, each of which is answered.

use std::fmt::Display;
use std::rc::Rc;

use super::ActivityThread;
use crate::app::context::ContextImpl;
use crate::app::crash::or_crash;
use crate::app::loaded_apk::Identity;
use crate::app::message::ServiceMessage;
use crate::app::scope::Scope;
use crate::app::service::{AnyService, StartCommand, StartId, StartMode};
use crate::bindings::{self, IApplicationThread};
use crate::content::ComponentName;

impl ActivityThread {
    pub(super) fn handle_service_message(&mut self, token: i64, message: ServiceMessage) {
        let server = self.apk.activity_manager.clone();
        or_crash(match message {
            ServiceMessage::Create(component) => {
                self.new_service(token, component);
                self.call_service(token, "onCreate", &[], |it| it.on_create());
                server.service_done_executing(token)
            }
            ServiceMessage::Args { start_id, flags, intent } => {
                let command = StartCommand {
                    intent,
                    id: StartId(start_id),
                    redelivered: flags & <dyn IApplicationThread>::START_FLAG_REDELIVERY != 0,
                    retried: flags & <dyn IApplicationThread>::START_FLAG_RETRY != 0,
                };
                let intent = command.intent.as_ref().map_or(&"null" as &dyn Display, |it| it);
                let details =
                    [("startId", &start_id as _), ("flags", &flags as _), ("intent", intent)];
                let mode = self.call_service(token, "onStartCommand", &details, |it| {
                    it.on_start_command(&command)
                });
                server.service_start_finished(
                    token,
                    start_id,
                    wire(mode.unwrap_or(StartMode::NotSticky)),
                )
            }
            ServiceMessage::Bind { intent, rebind: false } => {
                let binder = self.call_service(token, "onBind", &[("intent", &intent)], |it| {
                    it.on_bind(&intent)
                });
                server.publish_service(token, &intent, binder.flatten().as_ref())
            }
            ServiceMessage::Bind { intent, rebind: true } => {
                self.call_service(token, "onRebind", &[("intent", &intent)], |it| {
                    it.on_rebind(&intent)
                });
                server.service_done_executing(token)
            }
            ServiceMessage::Unbind(intent) => {
                let rebind = self.call_service(token, "onUnbind", &[("intent", &intent)], |it| {
                    it.on_unbind(&intent)
                });
                server.unbind_finished(token, &intent, rebind.unwrap_or(false))
            }
            ServiceMessage::Stop => {
                self.call_service(token, "onDestroy", &[], |it| it.on_destroy());
                self.services.remove(&token);
                server.service_done_executing(token)
            }
        });
    }

    fn new_service(&mut self, token: i64, component: ComponentName) {
        let (apk, identity) = (&self.apk, Rc::new(Identity::new(component, None)));
        let service = apk.instrumented(&identity, "newService", || {
            let new = self.classes.service(&identity.component);
            new(ContextImpl::new(apk, &identity, Scope::Service { token }))
        });
        self.services.extend(service.map(|service| (token, service)));
    }

    fn call_service<R>(
        &mut self,
        token: i64,
        name: &'static str,
        details: &[(&str, &dyn Display)],
        work: impl FnOnce(&mut dyn AnyService) -> R,
    ) -> Option<R> {
        let service = self.services.get_mut(&token)?;
        let identity = service.base().identity.clone();
        self.apk.callback(&identity, name, details, || work(&mut **service))
    }
}

fn wire(mode: StartMode) -> bindings::StartMode {
    match mode {
        StartMode::Sticky => bindings::StartMode::STICKY,
        StartMode::StickyCompatibility => bindings::StartMode::STICKY_COMPATIBILITY,
        StartMode::NotSticky => bindings::StartMode::NOT_STICKY,
        StartMode::RedeliverIntent => bindings::StartMode::REDELIVER_INTENT,
    }
}
