//! The system server's way into an app.

use binderkit::Result;

use crate::app::message::{AppBindData, H, ServiceMessage};
use crate::bindings::{ActivityAction, ClientTransaction, IApplicationThread};
use crate::content::{ApplicationInfo, ComponentName, Configuration, Intent};
use crate::os::Handler;

/// Runs on Binder threads, and only turns each call into a message for the main thread.
pub(super) struct ApplicationThread(pub(super) Handler<H>);

impl ApplicationThread {
    fn send(&self, message: H) -> Result<()> {
        self.0.send(message);
        Ok(())
    }

    fn send_to_service(&self, token: i64, message: ServiceMessage) -> Result<()> {
        self.send(H::Service { token, message: Box::new(message) })
    }
}

impl IApplicationThread for ApplicationThread {
    fn bind_application(
        &self,
        process_name: &str,
        info: &ApplicationInfo,
        configuration: &Configuration,
    ) -> Result<()> {
        let (process_name, info, configuration) =
            (process_name.into(), info.clone(), *configuration);
        self.send(H::BindApplication(Box::new(AppBindData { process_name, info, configuration })))
    }

    fn schedule_transaction(&self, transaction: &ClientTransaction) -> Result<()> {
        self.send(H::ExecuteTransaction(Box::new(transaction.clone())))
    }

    fn schedule_configuration_changed(&self, configuration: &Configuration) -> Result<()> {
        self.send(H::ConfigurationChanged(*configuration))
    }

    fn schedule_exit(&self) -> Result<()> {
        self.send(H::ExitApplication)
    }

    fn schedule_create_service(&self, token: i64, component: &ComponentName) -> Result<()> {
        self.send_to_service(token, ServiceMessage::Create(component.clone()))
    }

    fn schedule_service_args(
        &self,
        token: i64,
        start_id: i32,
        flags: i32,
        intent: Option<&Intent>,
    ) -> Result<()> {
        self.send_to_service(
            token,
            ServiceMessage::Args { start_id, flags, intent: intent.cloned() },
        )
    }

    fn schedule_bind_service(&self, token: i64, intent: &Intent, rebind: bool) -> Result<()> {
        self.send_to_service(token, ServiceMessage::Bind { intent: intent.clone(), rebind })
    }

    fn schedule_unbind_service(&self, token: i64, intent: &Intent) -> Result<()> {
        self.send_to_service(token, ServiceMessage::Unbind(intent.clone()))
    }

    fn schedule_stop_service(&self, token: i64) -> Result<()> {
        self.send_to_service(token, ServiceMessage::Stop)
    }

    fn schedule_action(&self, serial: i64, token: i64, action: &ActivityAction) -> Result<()> {
        self.send(H::Action { serial, token, action: Box::new(action.clone()) })
    }

    fn schedule_sync(&self, serial: i64) -> Result<()> {
        self.0.send_when_idle(H::Sync { serial });
        Ok(())
    }
}
