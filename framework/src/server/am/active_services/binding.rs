//! Binding to services, and unbinding.

use binderkit::{Binder, Result, Strong};

use super::connection_record::{BindFlags, ConnectionRecord};
use super::service_record::{Host, IntentBindRecord, Published, done_executing};
use super::{ActiveServices, resolve};
use crate::bindings::IServiceConnection;
use crate::content::Intent;
use crate::server::base::{
    ActivityToken, ConnectionChange, Context, Identity, ProcessId, ServiceToken,
};

#[derive(Debug)]
pub(crate) struct BindRequest {
    pub(crate) client: ProcessId,
    /// The binding ends with this activity.
    pub(crate) activity: Option<ActivityToken>,
    pub(crate) intent: Intent,
    pub(crate) connection: Strong<dyn IServiceConnection>,
    pub(crate) flags: BindFlags,
}

impl ActiveServices {
    pub(crate) fn bind_service(
        &mut self,
        cx: &mut Context,
        caller: Identity,
        request: BindRequest,
    ) -> Result<bool> {
        let BindRequest { client, activity, intent, connection, flags } = request;
        let Some(info) = resolve(cx, caller, &intent)? else { return Ok(false) };
        let token = self.retrieve(cx, caller, &info);
        let service = &mut self[token];
        let binding = service.binding(&intent).unwrap_or_else(|| {
            let binder = Published::NotAsked;
            service.bindings.push(IntentBindRecord {
                intent,
                binder,
                has_bound: false,
                do_rebind: false,
            });
            service.bindings.len() - 1
        });

        let is_repeat = |it: &&mut ConnectionRecord| {
            (it.client, it.service, it.binding) == (client, token, binding)
                && it.connection == connection
        };
        if let Some(earlier) = self.connections.iter_mut().find(is_repeat) {
            earlier.flags |= flags;
        } else {
            let record =
                ConnectionRecord { client, activity, connection, flags, service: token, binding };
            if let Published::Received(binder) = &self[token].bindings[binding].binder {
                record.tell(cx, &self[token], ConnectionChange::Connected(binder.clone()));
            }
            self.connections.push(record);
        }
        if self[token].process().is_some() {
            self.request_bindings(cx, token);
        } else if flags.contains(BindFlags::AUTO_CREATE) {
            self.bring_up(cx, token);
        }
        Ok(true)
    }

    pub(crate) fn unbind_service(
        &mut self,
        cx: &mut Context,
        client: ProcessId,
        connection: &Strong<dyn IServiceConnection>,
    ) -> bool {
        self.remove_connections(cx, |it| it.client == client && it.connection == *connection)
    }

    pub(crate) fn activity_gone(&mut self, cx: &mut Context, activity: ActivityToken) {
        self.remove_connections(cx, |it| it.activity == Some(activity));
    }

    pub(super) fn client_gone(&mut self, cx: &mut Context, client: ProcessId) {
        self.remove_connections(cx, |it| it.client == client);
    }

    pub(crate) fn publish_service(
        &mut self,
        cx: &mut Context,
        caller: ProcessId,
        token: ServiceToken,
        intent: &Intent,
        binder: Option<Binder>,
    ) {
        if let Some(service) = self.hosted(caller, token)
            && let Some(binding) = service.binding(intent)
            && matches!(service.bindings[binding].binder, Published::Asked)
        {
            service.bindings[binding].binder = Published::Received(binder.clone());
            for connection in self.connections_to(token).filter(|it| it.binding == binding) {
                connection.tell(cx, &self[token], ConnectionChange::Connected(binder.clone()));
            }
        }
        done_executing(cx, caller);
    }

    pub(crate) fn unbind_finished(
        &mut self,
        cx: &mut Context,
        caller: ProcessId,
        token: ServiceToken,
        intent: &Intent,
        do_rebind: bool,
    ) {
        done_executing(cx, caller);
        if let Some(service) = self.hosted(caller, token)
            && let Some(binding) = service.binding(intent)
        {
            service.bindings[binding].do_rebind = do_rebind;
            // A client may have come while `onUnbind` ran.
            self.request_bindings(cx, token);
        }
    }

    pub(crate) fn connections_to(
        &self,
        service: ServiceToken,
    ) -> impl Iterator<Item = &ConnectionRecord> {
        self.connections.iter().filter(move |it| it.service == service)
    }

    /// The client, the flags and the service's process, for each connection to a running service.
    pub(crate) fn bindings_between_processes(
        &self,
    ) -> impl Iterator<Item = (ProcessId, BindFlags, ProcessId)> {
        let host = |it: &ConnectionRecord| self.services.get(&it.service)?.process();
        self.connections.iter().filter_map(move |it| Some((it.client, it.flags, host(it)?)))
    }

    pub(super) fn has_auto_create_connections(&self, service: ServiceToken) -> bool {
        self.connections_to(service).any(|it| it.flags.contains(BindFlags::AUTO_CREATE))
    }

    /// Asks a running service for each `onBind` and `onRebind` that its clients call for.
    pub(super) fn request_bindings(&mut self, cx: &mut Context, token: ServiceToken) {
        for index in 0..self[token].bindings.len() {
            let binding = &self[token].bindings[index];
            let is_due = matches!(binding.binder, Published::NotAsked) || binding.do_rebind;
            if is_due && self.has_clients(token, index) {
                self[token].send_bind(cx, index);
            }
        }
    }

    fn has_clients(&self, service: ServiceToken, binding: usize) -> bool {
        self.connections_to(service).any(|it| it.binding == binding)
    }

    /// Whether there were any.
    fn remove_connections(
        &mut self,
        cx: &mut Context,
        ended: impl Fn(&ConnectionRecord) -> bool,
    ) -> bool {
        let removed: Vec<_> = self.connections.extract_if(.., |it| ended(it)).collect();
        for &ConnectionRecord { service, binding, flags, .. } in &removed {
            let Some(host) = self.services.get(&service).map(|it| it.host) else { continue };
            if !self.has_clients(service, binding) {
                self[service].send_unbind(cx, binding);
            }
            let is_unwanted = host == Host::None && self.connections_to(service).next().is_none();
            if flags.contains(BindFlags::AUTO_CREATE) || is_unwanted {
                self.bring_down_if_unneeded(cx, service);
            }
        }
        !removed.is_empty()
    }
}
