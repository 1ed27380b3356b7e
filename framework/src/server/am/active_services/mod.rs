//! Apps' services: starting and stopping them. Binding and death have files of their own.

mod binding;
mod connection_record;
mod restart;
mod service_record;

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};
use std::sync::Arc;
use std::time::Duration;

use binderkit::{Error, ErrorKind, Result};

pub(crate) use self::binding::BindRequest;
pub(crate) use self::connection_record::BindFlags;
use self::connection_record::ConnectionRecord;
pub(crate) use self::service_record::ServiceRecord;
use self::service_record::{Host, done_executing};
use crate::bindings::StartMode;
use crate::content::{ComponentName, Intent, ServiceInfo, Uid};
use crate::server::base::{
    ConnectionChange, Context, Hosting, Identity, Message, ProcessId, ProcessKey, ServiceToken,
    Timer, refusal,
};

/// From these API levels on: a service's intent must name it or its package; an app in the
/// background cannot have services started; and `startForeground` needs a permission.
const LOLLIPOP: u32 = 21;
const OREO: u32 = 26;
const PIE: u32 = 28;
const FOREGROUND_SERVICE: &str = "android.permission.FOREGROUND_SERVICE";

/// How long after leaving the foreground an app counts as being in the background.
const BACKGROUND_SETTLE_TIME: Duration = Duration::from_secs(60);
const ISOLATED_UIDS: std::ops::Range<u32> = 99_000..100_000;

#[derive(Debug, Default)]
pub(crate) struct ActiveServices {
    services: BTreeMap<ServiceToken, ServiceRecord>,
    /// One whose service is gone stays until its client unbinds.
    connections: Vec<ConnectionRecord>,
    tokens_made: i64,
}

/// For clients.
impl ActiveServices {
    pub(crate) fn start_service(
        &mut self,
        cx: &mut Context,
        caller: Identity,
        intent: Intent,
        require_foreground: bool,
    ) -> Result<Option<ComponentName>> {
        let Some(info) = resolve(cx, caller, &intent)? else { return Ok(None) };
        let is_started = self.named(&info.component).is_some_and(|it| self[it].start_requested);
        if !(is_started || require_foreground || caller.is_system())
            && is_background_restricted(cx, &info)
        {
            let reason =
                format!("not allowed to start {}: its app is in the background", info.component);
            return Err(Error::new(ErrorKind::IllegalState, reason));
        }
        let token = self.retrieve(cx, caller, &info);
        let service = &mut self[token];
        service.start_requested = true;
        service.call_start = false;
        service.owes_foreground |= require_foreground && !service.foreground;
        service.add_start(Some(intent));
        self.bring_up(cx, token);
        Ok(Some(info.component.clone()))
    }

    pub(crate) fn stop_service(
        &mut self,
        cx: &mut Context,
        caller: Identity,
        intent: &Intent,
    ) -> Result<bool> {
        let token = resolve(cx, caller, intent)?.and_then(|info| self.named(&info.component));
        Ok(token.inspect(|&token| self.stop(cx, token)).is_some())
    }
}

/// For the service's own process.
impl ActiveServices {
    /// `stopSelf`. With an id, it also ends the redelivery of the starts up to that one.
    pub(crate) fn stop_service_token(
        &mut self,
        cx: &mut Context,
        caller: ProcessId,
        token: ServiceToken,
        start_id: Option<i32>,
    ) -> bool {
        let Some(service) = self.hosted(caller, token) else { return false };
        if let Some(id) = start_id {
            let handled = service.delivered_starts.iter().position(|it| it.id == id);
            service.delivered_starts.drain(..handled.map_or(0, |last| last + 1));
            if id != service.last_start_id {
                return false;
            }
        }
        self.stop(cx, token);
        true
    }

    pub(crate) fn set_service_foreground(
        &mut self,
        cx: &mut Context,
        caller: ProcessId,
        token: ServiceToken,
        foreground: bool,
    ) -> Result<()> {
        let Some(service) = self.hosted(caller, token) else { return Ok(()) };
        let application = &service.info.application;
        if foreground {
            if application.target_sdk_version >= PIE
                && !cx.packages.has_permission(application.uid, FOREGROUND_SERVICE)
            {
                return Err(refusal(format!("startForeground needs {FOREGROUND_SERVICE}")));
            }
            service.owes_foreground = false;
            cx.timers.cancel(Timer::StartForeground(token));
        }
        service.foreground = foreground;
        Ok(())
    }

    pub(crate) fn start_finished(
        &mut self,
        cx: &mut Context,
        caller: ProcessId,
        token: ServiceToken,
        start_id: i32,
        mode: StartMode,
    ) {
        if let Some(service) = self.hosted(caller, token) {
            service.start_finished(start_id, mode);
        }
        done_executing(cx, caller);
    }

    pub(crate) fn done_executing(&self, cx: &mut Context, caller: ProcessId) {
        done_executing(cx, caller);
    }

    /// Another process's token is as good as none.
    fn hosted(&mut self, caller: ProcessId, token: ServiceToken) -> Option<&mut ServiceRecord> {
        self.services.get_mut(&token).filter(|it| it.process() == Some(caller))
    }
}

/// For the server.
impl ActiveServices {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &ServiceRecord> {
        self.services.values()
    }

    pub(crate) fn running_in(&self, process: ProcessId) -> impl Iterator<Item = &ServiceRecord> {
        self.iter().filter(move |it| it.process() == Some(process))
    }

    pub(crate) fn attach_application(&mut self, cx: &mut Context, process: ProcessId) {
        for token in self.tokens(|it| it.host == Host::Attaching(process)) {
            self.real_start_service(cx, token, process);
        }
    }

    /// Stops the service, and returns the process to blame.
    pub(crate) fn foreground_timed_out(
        &mut self,
        cx: &mut Context,
        token: ServiceToken,
    ) -> Option<(ProcessId, ComponentName)> {
        let culprit =
            self[token].process().map(|process| (process, self[token].info.component.clone()));
        self[token].owes_foreground = false;
        self.stop(cx, token);
        culprit
    }

    pub(crate) fn bring_down_package(&mut self, cx: &mut Context, package: &str) {
        for token in self.tokens(|it| it.info.component.package() == package) {
            self.bring_down(cx, token);
        }
    }

    fn named(&self, component: &ComponentName) -> Option<ServiceToken> {
        self.iter().find(|it| it.info.component == *component).map(|it| it.token)
    }

    fn tokens(&self, wanted: impl Fn(&ServiceRecord) -> bool) -> Vec<ServiceToken> {
        self.iter().filter(|it| wanted(it)).map(|it| it.token).collect()
    }

    /// The service's record, which is made if need be, marked as wanted by `caller` just now.
    fn retrieve(
        &mut self,
        cx: &Context,
        caller: Identity,
        info: &Arc<ServiceInfo>,
    ) -> ServiceToken {
        let token = self.named(&info.component).unwrap_or_else(|| {
            self.tokens_made += 1;
            let token = ServiceToken(self.tokens_made);
            let uid = if info.isolated_process {
                self.free_isolated_uid(cx)
            } else {
                info.application.uid
            };
            let key = ProcessKey { uid, name: info.process_name.clone() };
            self.services.insert(token, ServiceRecord::new(token, Arc::clone(info), key, cx.now));
            token
        });
        (self[token].urgent, self[token].last_activity) = (caller.foreground, cx.now);
        token
    }

    fn free_isolated_uid(&self, cx: &Context) -> Uid {
        let keys =
            || self.iter().map(|it| &it.process_key).chain(cx.processes.iter().map(|it| &it.key));
        let free = ISOLATED_UIDS.map(Uid).find(|&uid| keys().all(|key| key.uid != uid));
        free.unwrap_or(Uid(ISOLATED_UIDS.start))
    }

    fn bring_up(&mut self, cx: &mut Context, token: ServiceToken) {
        let service = &mut self[token];
        if service.process().is_some() {
            return service.send_starts(cx);
        }
        cx.timers.cancel(Timer::ServiceRestart(token));
        let process =
            cx.start_process(&service.process_key, &service.info.application, Hosting::Service);
        let (process, attached) = (process.id, process.attached);
        service.host = Host::Attaching(process);
        if attached {
            self.real_start_service(cx, token, process);
        }
    }

    fn real_start_service(&mut self, cx: &mut Context, token: ServiceToken, process: ProcessId) {
        cx.processes.touch(process, cx.now);
        let service = &mut self[token];
        service.host = Host::Running(process);
        (service.created_at, service.last_activity) = (cx.now, cx.now);
        service.execute(cx, Message::CreateService(token, service.info.component.clone()));
        self.request_bindings(cx, token);
        let service = &mut self[token];
        if service.start_requested && service.call_start && service.pending_starts.is_empty() {
            service.add_start(None);
        }
        service.send_starts(cx);
    }

    fn stop(&mut self, cx: &mut Context, token: ServiceToken) {
        (self[token].start_requested, self[token].call_start) = (false, false);
        self.bring_down_if_unneeded(cx, token);
    }

    fn bring_down_if_unneeded(&mut self, cx: &mut Context, token: ServiceToken) {
        if !self[token].start_requested && !self.has_auto_create_connections(token) {
            self.bring_down(cx, token);
        }
    }

    fn bring_down(&mut self, cx: &mut Context, token: ServiceToken) {
        for connection in self.connections_to(token) {
            connection.tell(cx, &self[token], ConnectionChange::Dead);
        }
        let Some(mut service) = self.services.remove(&token) else { return };
        service.urgent = false;
        for binding in 0..service.bindings.len() {
            service.send_unbind(cx, binding);
        }
        service.execute(cx, Message::StopService(token));
        cx.timers.cancel(Timer::StartForeground(token));
        cx.timers.cancel(Timer::ServiceRestart(token));
    }
}

/// The service that the intent names, if the caller may use it.
fn resolve(cx: &Context, caller: Identity, intent: &Intent) -> Result<Option<Arc<ServiceInfo>>> {
    caller.check_not_isolated()?;
    if intent.component.is_none() && intent.package.is_none() && caller.targets(LOLLIPOP) {
        let reason = "a service's intent must name its component or its package";
        return Err(Error::new(ErrorKind::IllegalArgument, reason));
    }
    let Some(info) = cx.packages.resolve_service(intent) else { return Ok(None) };
    caller.check_component(cx, &info.component, info.exported, info.permission.as_deref())?;
    Ok(Some(Arc::clone(info)))
}

fn is_background_restricted(cx: &Context, service: &ServiceInfo) -> bool {
    let mut processes = cx.processes.iter().filter(|it| it.key.uid == service.application.uid);
    service.application.target_sdk_version >= OREO
        && !processes.any(|it| {
            it.foreground
                || it.left_foreground.is_some_and(|left| cx.since(left) < BACKGROUND_SETTLE_TIME)
        })
}

impl Index<ServiceToken> for ActiveServices {
    type Output = ServiceRecord;

    fn index(&self, token: ServiceToken) -> &ServiceRecord {
        &self.services[&token]
    }
}

impl IndexMut<ServiceToken> for ActiveServices {
    fn index_mut(&mut self, token: ServiceToken) -> &mut ServiceRecord {
        self.services.get_mut(&token).expect("no timer outlives its service")
    }
}
