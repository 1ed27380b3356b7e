//! An app's process that does what it is asked, reports it, and writes down what it was.

use std::collections::{BTreeMap, VecDeque};

use binderkit::{Binder, Result, Strong};

use crate::bindings::{
    ActivityLifecycleItem as Lifecycle, ClientTransaction, ClientTransactionItem as Item,
    IServiceConnection, ResultInfo, SavedState, ServiceConnectionStub, StartMode,
};
use crate::content::ComponentName;
use crate::server::am::ActivityManagerService;
use crate::server::base::{ActivityToken, ConnectionChange, Message, ProcessId, ServiceToken};
use crate::server::wm::Report;

/// A call that the app makes in answer.
pub(super) type Answer = Box<dyn FnOnce(&mut ActivityManagerService, ProcessId)>;

#[derive(Default)]
pub(super) struct FakeApp {
    pub(super) name: String,
    pub(super) attached: bool,
    pub(super) inbox: VecDeque<Message>,
    pub(super) activities: BTreeMap<ActivityToken, String>,
    services: BTreeMap<ServiceToken, String>,
}

/// What every service answers.
pub(super) struct Habits {
    pub(super) start_mode: StartMode,
    pub(super) rebind: bool,
    pub(super) binder: Option<Binder>,
}

impl FakeApp {
    pub(super) fn new(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    /// The lines for the log, and the answers.
    pub(super) fn receive(
        &mut self,
        message: Message,
        habits: &Habits,
    ) -> (Vec<String>, Vec<Answer>) {
        let done: Answer = Box::new(|core, me| core.services.done_executing(&mut core.cx, me));
        let (line, answer): (String, Answer) = match message {
            Message::Transaction(transaction) => return self.execute(transaction),
            Message::BindApplication { .. }
            | Message::ConfigurationChanged(_)
            | Message::Action { .. } => {
                return (Vec::new(), Vec::new());
            }
            Message::Sync(serial) => {
                return (
                    Vec::new(),
                    vec![Box::new(move |core, me| core.sync_finished(me, serial))],
                );
            }
            Message::Exit => {
                (format!("{}.exit", self.name), Box::new(|core, me| core.app_died(me)))
            }
            Message::CreateService(token, component) => {
                self.services.insert(token, simple_name(&component));
                (format!("{}.create", self.services[&token]), done)
            }
            Message::ServiceArgs { service, start_id, flags, intent } => {
                let action = intent.map_or("null".into(), |it| it.action.unwrap_or_default());
                let mode = habits.start_mode;
                (
                    format!("{}.start({start_id}, {flags}, {action})", self.services[&service]),
                    Box::new(move |core, me| {
                        core.services.start_finished(&mut core.cx, me, service, start_id, mode)
                    }),
                )
            }
            Message::BindService { service, rebind: true, .. } => {
                (format!("{}.rebind", self.services[&service]), done)
            }
            Message::BindService { service, intent, .. } => {
                let binder = habits.binder.clone();
                (
                    format!("{}.bind", self.services[&service]),
                    Box::new(move |core, me| {
                        core.services.publish_service(&mut core.cx, me, service, &intent, binder)
                    }),
                )
            }
            Message::UnbindService(service, intent) => {
                let rebind = habits.rebind;
                (
                    format!("{}.unbind", self.services[&service]),
                    Box::new(move |core, me| {
                        core.services.unbind_finished(&mut core.cx, me, service, &intent, rebind)
                    }),
                )
            }
            Message::StopService(service) => {
                (format!("{}.destroy", self.services.remove(&service).unwrap()), done)
            }
            Message::Connection(_, _, change) => {
                let change = match change {
                    ConnectionChange::Connected(Some(_)) => "connected",
                    ConnectionChange::Connected(None) => "nullBinding",
                    ConnectionChange::Disconnected => "disconnected",
                    ConnectionChange::Dead => "bindingDied",
                };
                (
                    format!("{}.{change}", self.name),
                    Box::new(|core, me| core.connected_finished(me)),
                )
            }
        };
        (vec![line], vec![answer])
    }

    fn execute(&mut self, transaction: ClientTransaction) -> (Vec<String>, Vec<Answer>) {
        let token = ActivityToken(transaction.activity_token);
        let mut steps = Vec::new();
        for item in &transaction.callbacks {
            match item {
                Item::Launch(launch) => {
                    self.activities.insert(
                        token,
                        format!("{}#{}", launch.info.simple_name(), launch.instance),
                    );
                    steps.push(
                        if launch.saved_state.is_some() { "restore" } else { "launch" }.into(),
                    );
                }
                Item::Relaunch(_) => steps.push("relaunch".into()),
                Item::NewIntent(_) => steps.push("newIntent".into()),
                Item::ConfigurationChange(_) => steps.push("configuration".into()),
                Item::ActivityResult(_) => {}
            }
            steps.extend(
                results_in(item)
                    .iter()
                    .map(|it| format!("result({}, {})", it.request_code, it.result_code)),
            );
        }
        let name = self.activities[&token].clone();
        let (step, reports) = match transaction.lifecycle_state_request {
            None => (None, vec![]),
            Some(Lifecycle::Start(_)) => (Some("start"), vec![]),
            Some(Lifecycle::Resume(_)) => (Some("resume"), vec![Report::Resumed, Report::Idle]),
            Some(Lifecycle::Pause(pause)) => (
                Some(if pause.user_leaving { "leave" } else { "pause" }),
                if pause.dont_report { vec![] } else { vec![Report::Paused] },
            ),
            Some(Lifecycle::Stop(_)) => {
                (Some("stop"), vec![Report::Stopped(Some(SavedState::default()))])
            }
            Some(Lifecycle::Destroy(_)) => {
                self.activities.remove(&token);
                (Some("destroy"), vec![Report::Destroyed])
            }
        };
        steps.extend(step.map(String::from));
        let answer = |report| -> Answer {
            Box::new(move |core, me| {
                core.activities.report(&mut core.cx, me, token, report).unwrap()
            })
        };
        (
            steps.iter().map(|step| format!("{name}.{step}")).collect(),
            reports.into_iter().map(answer).collect(),
        )
    }
}

pub(super) fn results_in(item: &Item) -> &[ResultInfo] {
    match item {
        Item::Launch(item) => &item.pending_results,
        Item::Relaunch(item) => &item.pending_results,
        Item::ActivityResult(item) => &item.results,
        Item::NewIntent(_) | Item::ConfigurationChange(_) => &[],
    }
}

fn simple_name(component: &ComponentName) -> String {
    component.class().rsplit('.').next().unwrap().into()
}

/// An object for the core to hold. The core itself never calls one.
pub(super) fn new_connection() -> Strong<dyn IServiceConnection> {
    struct NeverCalled;
    impl IServiceConnection for NeverCalled {
        fn connected(&self, _: &ComponentName, _: Option<&Binder>, _: bool) -> Result<()> {
            unreachable!()
        }

        fn disconnected(&self, _: &ComponentName) -> Result<()> {
            unreachable!()
        }
    }
    ServiceConnectionStub::new_binder(NeverCalled)
}
