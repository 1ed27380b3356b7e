//! The core with a simulated shell around it. Every event is checked against the invariants.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::mem::take;
use std::time::{Duration, Instant};

use binderkit::{Result, Strong};

use super::fake_app::{FakeApp, Habits, new_connection, results_in};
use crate::bindings::{
    ActivityLifecycleItem as Lifecycle, ClientTransaction, ClientTransactionItem as Item,
    IServiceConnection, StartMode, StartResult,
};
use crate::content::{Intent, IntentFlags, Manifest};
use crate::server::am::{ActivityManagerService, BindFlags, BindRequest};
use crate::server::base::{ActivityToken, Effect, Identity, Message, ProcessId, Timeouts};
use crate::server::wm::{ActivityRecord, StartRequest, State};

pub(super) const LAUNCHER: &str = r#"
    <activity a:name=".Home"><intent-filter>
      <action a:name="android.intent.action.MAIN"/><category a:name="android.intent.category.HOME"/>
    </intent-filter></activity>"#;
pub(super) const TRANSLUCENT: &str = r#"a:theme="@android:style/Theme.Translucent""#;

pub(super) struct Phone {
    pub(super) core: ActivityManagerService,
    pub(super) apps: BTreeMap<ProcessId, FakeApp>,
    pub(super) habits: Habits,
    /// Processes of these names do nothing, not even attach.
    pub(super) hung: BTreeSet<String>,
    now: Instant,
    log: Vec<String>,
    /// What each live instance was last asked to be.
    asked: HashMap<ActivityToken, (ProcessId, State)>,
    results_sent: HashSet<i32>,
}

/// `"mail/Inbox"` stands for `t.mail/.Inbox`.
pub(super) fn intent(name: &str) -> Intent {
    Intent::explicit(format!("t.{}", name.replace('/', "/.")).parse().unwrap())
}

pub(super) fn manifest(package: &str, head: &str, components: &str) -> Manifest {
    let text = format!(
        r#"<manifest xmlns:a="http://schemas.android.com/apk/res/android" package="t.{package}">
             <uses-sdk a:targetSdkVersion="30"/>{head}<application>{components}</application>
           </manifest>"#
    );
    Manifest::parse(text).unwrap()
}

/// Exported activities, each given as its name and then its attributes.
pub(super) fn activities(list: &[&str]) -> String {
    let declare = |entry: &&str| {
        let (name, attributes) = entry.split_once(' ').unwrap_or((entry, ""));
        format!(r#"<activity a:name=".{name}" a:exported="true" {attributes}/>"#)
    };
    list.iter().map(declare).collect()
}

/// Running.
impl Phone {
    /// At the home screen.
    pub(super) fn new() -> Self {
        Self::with_launcher(&manifest("home", "", LAUNCHER))
    }

    pub(super) fn with_launcher(launcher: &Manifest) -> Self {
        let now = Instant::now();
        let binder = Some(new_connection().as_binder().clone());
        let mut phone = Self {
            core: ActivityManagerService::new(now, Timeouts::default()),
            apps: BTreeMap::new(),
            habits: Habits { start_mode: StartMode::STICKY, rebind: false, binder },
            hung: BTreeSet::new(),
            now,
            log: Vec::new(),
            asked: HashMap::new(),
            results_sent: HashSet::new(),
        };
        phone.install(launcher);
        phone.home();
        phone.log();
        phone
    }

    /// With one app, `t.mail`, whose first activity has been tapped.
    pub(super) fn with_mail(list: &[&str]) -> Self {
        let mut phone = Self::new();
        phone.install(&manifest("mail", "", &activities(list)));
        phone.tap(&format!("mail/{}", list[0].split(' ').next().unwrap()));
        phone.log();
        phone
    }

    /// One event. No app runs.
    pub(super) fn event<T>(&mut self, event: impl FnOnce(&mut ActivityManagerService) -> T) -> T {
        let outcome = self.core.handle(self.now, event);
        self.asked.retain(|_, (process, _)| self.core.cx.processes.get(*process).is_some());
        let mut killed = Vec::new();
        for effect in take(&mut self.core.cx.effects) {
            match effect {
                Effect::StartProcess { process, name, .. } => {
                    drop(self.apps.insert(process, FakeApp::new(name)))
                }
                Effect::KillProcess(process) => killed.push(process),
                Effect::Send(process, message) => {
                    if let Message::Transaction(transaction) = &message {
                        self.check(process, transaction);
                    }
                    let app = self.apps.get_mut(&process).filter(|app| app.attached);
                    app.expect("only an attached process is sent anything")
                        .inbox
                        .push_back(message);
                }
            }
        }
        killed.into_iter().for_each(|process| self.die(process));
        outcome
    }

    /// One event, and all that the apps do about it.
    pub(super) fn act<T>(&mut self, event: impl FnOnce(&mut ActivityManagerService) -> T) -> T {
        let outcome = self.event(event);
        while let Some(&process) = self.busy().first() {
            self.step(process, true);
        }
        outcome
    }

    /// The processes that have something to do, and are not hung.
    pub(super) fn busy(&self) -> Vec<ProcessId> {
        let is_busy = |app: &FakeApp| {
            !self.hung.contains(&app.name) && (!app.attached || !app.inbox.is_empty())
        };
        self.apps.iter().filter(|(_, app)| is_busy(app)).map(|(&process, _)| process).collect()
    }

    /// The process attaches, or handles one message.
    pub(super) fn step(&mut self, process: ProcessId, answer: bool) {
        let app = self.apps.get_mut(&process).unwrap();
        let Some(message) = app.inbox.pop_front() else {
            app.attached = true;
            return assert!(self.event(|core| core.attach_application(process)));
        };
        let exits = matches!(message, Message::Exit);
        let (lines, answers) = app.receive(message, &self.habits);
        self.log.extend(lines.into_iter().filter(|line| !line.starts_with("Home#")));
        for answer in answers.into_iter().filter(|_| answer) {
            self.event(|core| answer(core, process));
        }
        if exits {
            self.apps.remove(&process);
        }
    }

    /// Lets time pass, and each timer fire at its moment.
    pub(super) fn wait(&mut self, time: Duration) {
        let end = self.now + time;
        while let Some(deadline) = self.core.next_deadline().filter(|&it| it <= end) {
            self.now = self.now.max(deadline);
            self.act(ActivityManagerService::expire_timer);
        }
        self.now = end;
        self.act(|_| ());
    }

    /// Jumps to the next deadline before any app has run.
    pub(super) fn time_out(&mut self) {
        self.now = self.now.max(self.core.next_deadline().unwrap_or(self.now));
        self.event(ActivityManagerService::expire_timer);
    }

    pub(super) fn die(&mut self, process: ProcessId) {
        self.apps.remove(&process);
        self.event(|core| core.app_died(process));
    }

    /// Only legal orders, at most one resumed activity, and no result twice.
    fn check(&mut self, process: ProcessId, transaction: &ClientTransaction) {
        use State::*;
        let token = ActivityToken(transaction.activity_token);
        let before = self.asked.get(&token).map(|&(_, state)| state);
        let first = transaction.callbacks.first();
        assert_eq!(before.is_none(), matches!(first, Some(Item::Launch(_))), "{transaction:?}");
        for result in transaction.callbacks.iter().flat_map(results_in) {
            assert!(self.results_sent.insert(result.request_code), "{result:?} came twice");
        }
        let Some(request) = &transaction.lifecycle_state_request else { return };
        let (from, to): (&[State], _) = match request {
            Lifecycle::Start(_) => (&[Stopped], Started),
            Lifecycle::Resume(_) => (&[Started, Paused, Stopped], Resumed),
            Lifecycle::Pause(_) => (&[Resumed], Paused),
            Lifecycle::Stop(_) => (&[Started, Paused], Stopped),
            Lifecycle::Destroy(_) => (&[Started, Paused, Stopped], Destroyed),
        };
        let is_new = matches!(first, Some(Item::Launch(_) | Item::Relaunch(_)));
        assert!(is_new || from.contains(&before.unwrap()), "{before:?} to {to:?}");
        self.asked.insert(token, (process, to));
        self.asked.retain(|_, (_, state)| *state != Destroyed);
        assert!(self.asked.values().filter(|(_, state)| *state == Resumed).count() <= 1);
    }
}

/// What a user or an app does.
impl Phone {
    pub(super) fn install(&mut self, manifest: &Manifest) {
        self.act(|core| core.install(manifest, None)).unwrap();
    }

    pub(super) fn home(&mut self) {
        self.act(|core| core.activities.home(&mut core.cx)).unwrap();
    }

    pub(super) fn rotate(&mut self) {
        self.act(|core| core.activities.rotate());
    }

    pub(super) fn tap(&mut self, name: &str) -> StartResult {
        self.home();
        self.try_start(Intent::launcher(intent(name).component.unwrap()), |_| ()).unwrap()
    }

    pub(super) fn start(&mut self, name: &str, flags: IntentFlags) -> StartResult {
        self.try_start(intent(name).with_flags(flags), |_| ()).unwrap()
    }

    pub(super) fn start_for_result(
        &mut self,
        name: &str,
        flags: IntentFlags,
        code: i32,
    ) -> Result<StartResult> {
        self.try_start(intent(name).with_flags(flags), |request| request.request_code = Some(code))
    }

    /// The resumed activity asks.
    pub(super) fn try_start(
        &mut self,
        intent: Intent,
        edit: impl FnOnce(&mut StartRequest),
    ) -> Result<StartResult> {
        let (caller, mut request) = (self.top().process.unwrap(), request_from(self.top(), intent));
        edit(&mut request);
        self.act(|core| core.activities.start_activity(&mut core.cx, caller, request))
    }

    pub(super) fn finish(&mut self, code: i32) {
        let (caller, token) = (self.top().process.unwrap(), self.top().token);
        self.act(|core| core.activities.finish_activity(&mut core.cx, caller, token, code, None))
            .unwrap();
    }

    pub(super) fn kill(&mut self, name: &str) {
        self.die(self.process(name));
        self.act(|_| ());
    }

    pub(super) fn crash(&mut self, name: &str) {
        let process = self.process(name);
        self.event(|core| core.handle_application_crash(process, "oops".into()));
        self.die(process);
        self.act(|_| ());
    }

    pub(super) fn start_service(&mut self, intent: Intent) {
        self.act(|core| core.services.start_service(&mut core.cx, Identity::SYSTEM, intent, false))
            .unwrap()
            .unwrap();
    }

    pub(super) fn bind(
        &mut self,
        client: &str,
        intent: Intent,
        flags: BindFlags,
    ) -> Result<Strong<dyn IServiceConnection>> {
        let (client, connection) = (self.process(client), new_connection());
        let request =
            BindRequest { client, activity: None, intent, connection: connection.clone(), flags };
        let identity = self.identity(client);
        assert!(self.act(|core| core.services.bind_service(&mut core.cx, identity, request))?);
        Ok(connection)
    }

    pub(super) fn unbind(&mut self, client: &str, connection: &Strong<dyn IServiceConnection>) {
        let client = self.process(client);
        assert!(self.act(|core| core.services.unbind_service(&mut core.cx, client, connection)));
    }
}

/// What can be seen.
impl Phone {
    /// What the apps have done since the last look, less the launcher.
    pub(super) fn log(&mut self) -> String {
        take(&mut self.log).join(" ")
    }

    /// Front task first, each from the bottom up.
    pub(super) fn tasks(&self) -> String {
        let root = &self.core.activities.supervisor.root;
        let names = |tokens: &[_]| {
            tokens.iter().map(|&it: &ActivityToken| root[it].to_string()).collect::<Vec<_>>()
        };
        let tasks: Vec<_> = root.tasks().map(|task| names(&task.activities).join(" ")).collect();
        tasks.join(" | ")
    }

    pub(super) fn top(&self) -> &ActivityRecord {
        self.core.resumed_activity().unwrap()
    }

    /// `"mail"` stands for `t.mail`.
    pub(super) fn find_process(&self, name: &str) -> Option<ProcessId> {
        self.core.cx.processes.ids(|it| it.key.name == format!("t.{name}")).pop()
    }

    pub(super) fn process(&self, name: &str) -> ProcessId {
        self.find_process(name).unwrap_or_else(|| panic!("{name} is not running"))
    }

    pub(super) fn identity(&self, process: ProcessId) -> Identity {
        Identity::of(&self.core.cx, process).unwrap()
    }

    pub(super) fn errors(&self) -> Vec<String> {
        self.core
            .dump()
            .errors
            .iter()
            .map(|it| format!("{}: {}", it.process_name, it.message))
            .collect()
    }
}

pub(super) fn request_from(source: &ActivityRecord, intent: Intent) -> StartRequest {
    let calling_package = Some(source.component.package().to_owned());
    StartRequest { calling_package, source: Some(source.token), ..StartRequest::new(intent) }
}
