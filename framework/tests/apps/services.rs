//! Started and bound services, across processes.

use std::time::Duration;

use binderkit::{Binder, Code, Parcel, Reader};
use binderkit_framework::app::{
    Activity, App, BindFlags, Binding, Context, Service, ServiceConnection, StartCommand, StartId,
    StartMode,
};
use binderkit_framework::apps;
use binderkit_framework::content::{ComponentName, Intent};
use binderkit_framework::testing::{ActivityHandle, Callbacks, Result, System, Timeouts};

use crate::support::{activities, crash, intent, xml};

/// Does what its intents' actions say.
#[derive(Default)]
struct Worker;

impl Service for Worker {
    fn on_start_command(&mut self, cx: &mut Context<Self>, command: &StartCommand) -> StartMode {
        match command.intent.as_ref().and_then(|it| it.action.as_deref()).unwrap_or_default() {
            "compatible" => return StartMode::StickyCompatibility,
            "not-sticky" => return StartMode::NotSticky,
            "redeliver" => return StartMode::RedeliverIntent,
            "foreground" => cx.start_foreground(),
            "background" => cx.stop_foreground(),
            "stop-first" => assert!(!cx.stop_self_if_latest(StartId(1))),
            "stop-latest" => assert!(cx.stop_self_if_latest(command.id)),
            "stop" => cx.stop_self(),
            "panic" if !command.retried => panic!("out of order"),
            _ => {}
        }
        StartMode::Sticky
    }

    fn on_bind(&mut self, _: &mut Context<Self>, intent: &Intent) -> Option<Binder> {
        (intent.action.as_deref() != Some("null")).then(|| Binder::new(Object))
    }

    fn on_unbind(&mut self, _: &mut Context<Self>, intent: &Intent) -> bool {
        intent.action.as_deref() == Some("rebind")
    }
}

/// Answers every call with the id of its process.
struct Object;

impl binderkit::Service for Object {
    fn descriptor(&self) -> &str {
        "t.work.IWorker"
    }

    fn on_transact(
        &self,
        _: Code,
        _: &mut Reader<'_>,
        reply: &mut Parcel,
    ) -> binderkit::Result<()> {
        reply.write(&std::process::id().cast_signed())
    }
}

/// Clicks are commands: a verb, then the service's class and the intent's action if they matter.
/// The title is the outcome, or the pid that a newly connected service has answered with.
#[derive(Default)]
struct Client {
    bindings: Vec<Binding>,
}

impl Activity for Client {
    fn on_click(&mut self, cx: &mut Context<Self>, view: &str) {
        let mut words = view.split(' ');
        let verb = words.next().unwrap();
        let mut service = match words.next().unwrap_or("Worker") {
            "implicit" => Intent::new(),
            class => intent(&format!("t.work/.{class}")),
        };
        service.action = words.next().map(Into::into);
        let mut bind = |flags| cx.bind_service(&service, flags).map(|it| self.bindings.push(it));
        let outcome = match verb {
            "bind" => bind(BindFlags::AUTO_CREATE),
            "bind-important" => bind(BindFlags::AUTO_CREATE | BindFlags::IMPORTANT),
            "await" => bind(BindFlags::empty()),
            "unbind" => {
                assert!(cx.unbind_service(self.bindings.pop().unwrap()));
                Ok(())
            }
            "start" => cx.start_service(&service).map(drop),
            _ => cx.stop_service(&service).map(drop),
        };
        cx.window_mut().set_title(outcome.map_or_else(|error| error.kind().name(), |()| "ok"));
    }
}

impl ServiceConnection for Client {
    fn on_service_connected(&mut self, cx: &mut Context<Self>, _: &ComponentName, service: Binder) {
        let reply = service.transact(Code(1), service.request()).unwrap();
        cx.window_mut().set_title(reply.reader().read::<i32>().unwrap().to_string());
    }
}

fn work() -> App {
    let components = activities(&["Front"])
        + "<service android:name='.Worker' android:exported='true'/>
           <service android:name='.Private'/>
           <service android:name='.Guarded' android:exported='true' android:permission='t.work.USE'/>";
    // From 28, start_foreground would need a permission.
    App::new(xml("t.work", 27, &components)).service::<Worker>(".Worker").stand_ins()
}

apps! {
    static APPS = [work(), App::new(xml("t.client", 30, &activities(&["Client"]))).activity::<Client>(".Client")];
}

fn boot() -> Result<System> {
    let mut timeouts = Timeouts::patient();
    timeouts.service_restart = Duration::from_millis(1);
    System::builder(&APPS).timeouts(timeouts).boot()
}

fn client(system: &System) -> Result<ActivityHandle<'_>> {
    let client = system.tap("t.client/.Client")?;
    system.take_callbacks()?;
    Ok(client)
}

fn work_intent(action: &str) -> Intent {
    intent("t.work/.Worker").with_action(action)
}

fn start(system: &System, action: &str) -> Result {
    system.start_service(&work_intent(action)).map(drop)
}

/// What the service, then the client, has been told since this was last asked.
fn told(system: &System) -> Result<[String; 2]> {
    let callbacks = system.take_callbacks()?;
    Ok(["Worker", "Client#1"].map(|instance| callbacks.of(instance).join(" ")))
}

/// The id, the flags and the intent of each start command.
fn commands(callbacks: &Callbacks) -> Vec<String> {
    let commands = callbacks.iter().filter(|it| it.name() == "onStartCommand");
    let details = ["startId", "flags", "intent"];
    commands.map(|it| details.map(|name| it.detail(name).unwrap()).join(" ")).collect()
}

fn kill_and_await_restart(system: &System) -> Result {
    system.take_callbacks()?;
    system.kill("t.work")?;
    system.wait_until(|| Ok(system.processes()?.contains(&"t.work".into())))
}

#[test]
fn starts_count_from_one_and_a_single_stop_ends_them() -> Result {
    let system = boot()?;
    start(&system, "a")?;
    start(&system, "b")?;
    assert!(system.stop_service(&intent("t.work/.Worker"))?);
    assert!(!system.stop_service(&intent("t.work/.Worker"))?);
    let callbacks = system.take_callbacks()?;
    assert_eq!(
        callbacks.of("Worker"),
        ["onCreate", "onStartCommand", "onStartCommand", "onDestroy"]
    );
    assert_eq!(
        commands(&callbacks),
        [format!("1 0 {}", work_intent("a")), format!("2 0 {}", work_intent("b"))]
    );
    Ok(())
}

#[test]
fn a_service_stops_itself_only_for_its_latest_start() -> Result {
    let system = boot()?;
    start(&system, "a")?;
    start(&system, "stop-first")?;
    assert_eq!(told(&system)?[0], "onCreate onStartCommand onStartCommand");
    start(&system, "stop-latest")?;
    assert_eq!(told(&system)?[0], "onStartCommand onDestroy");
    start(&system, "stop")?;
    assert_eq!(told(&system)?[0], "onCreate onStartCommand onDestroy");
    Ok(())
}

#[test]
fn on_bind_runs_once_for_each_distinct_intent() -> Result {
    let system = boot()?;
    let client = client(&system)?;
    for (click, expected) in [
        ("bind", ["onCreate onBind", "onServiceConnected"]),
        ("bind", ["", "onServiceConnected"]),
        ("bind Worker null", ["onBind", "onNullBinding"]),
        ("unbind", ["onUnbind", ""]),
        ("unbind", ["", ""]),
        ("unbind", ["onUnbind onDestroy", ""]),
    ] {
        client.click(click)?;
        assert_eq!(told(&system)?, expected, "{click}");
    }
    Ok(())
}

#[test]
fn on_rebind_comes_only_if_on_unbind_asked_for_it() -> Result {
    let system = boot()?;
    let client = client(&system)?;
    start(&system, "a")?;
    for (bind, again) in [("bind Worker plain", ""), ("bind Worker rebind", "onRebind")] {
        client.click(bind)?;
        client.click("unbind")?;
        system.take_callbacks()?;
        client.click(bind)?;
        assert_eq!(told(&system)?, [again, "onServiceConnected"]);
    }
    Ok(())
}

#[test]
fn a_binding_without_auto_create_waits_for_the_service_and_dies_with_it() -> Result {
    let system = boot()?;
    client(&system)?.click("await")?;
    assert_eq!(told(&system)?, ["", ""]);
    start(&system, "a")?;
    assert_eq!(told(&system)?, ["onCreate onBind onStartCommand", "onServiceConnected"]);
    system.stop_service(&intent("t.work/.Worker"))?;
    assert_eq!(
        told(&system)?,
        ["onUnbind onDestroy", "onServiceDisconnected onBindingDied onNullBinding"]
    );
    Ok(())
}

#[test]
fn a_stopped_service_lives_while_an_auto_create_client_is_bound() -> Result {
    let system = boot()?;
    let client = client(&system)?;
    client.click("bind")?;
    client.click("start")?;
    client.click("stop")?;
    assert_eq!(told(&system)?[0], "onCreate onBind onStartCommand");
    client.click("unbind")?;
    assert_eq!(told(&system)?[0], "onUnbind onDestroy");
    Ok(())
}

#[test]
fn a_binding_ends_with_its_clients_instance_or_process() -> Result {
    let ends: [fn(&System) -> Result; 3] = [System::back, System::rotate, |it| it.kill("t.client")];
    for end in ends {
        let system = boot()?;
        client(&system)?.click("bind")?;
        end(&system)?;
        assert!(system.take_callbacks()?.of("Worker").ends_with(&["onUnbind", "onDestroy"]));
    }
    Ok(())
}

#[test]
fn a_client_stays_bound_across_the_services_death() -> Result {
    let system = boot()?;
    let client = client(&system)?;
    client.click("bind")?;
    kill_and_await_restart(&system)?;
    assert_eq!(client.title()?, system.process("t.work")?.pid.to_string());
    assert_eq!(told(&system)?, ["onCreate onBind", "onServiceDisconnected onServiceConnected"]);
    Ok(())
}

#[test]
fn the_start_mode_decides_what_a_restarted_service_gets() -> Result {
    let redelivered = format!("1 1 {}", work_intent("redeliver"));
    for (action, expected) in
        [("sticky", "2 0 null"), ("compatible", ""), ("redeliver", &redelivered)]
    {
        let system = boot()?;
        start(&system, action)?;
        kill_and_await_restart(&system)?;
        let callbacks = system.take_callbacks()?;
        assert_eq!(callbacks.of("Worker")[0], "onCreate");
        assert_eq!(commands(&callbacks).concat(), expected, "{action}");
    }
    Ok(())
}

#[test]
fn a_service_that_is_not_sticky_or_was_force_stopped_stays_down() -> Result {
    for (action, end) in
        [("not-sticky", System::kill as fn(&_, &_) -> _), ("sticky", System::force_stop)]
    {
        let system = boot()?;
        start(&system, action)?;
        end(&system, "t.work")?;
        assert!(!system.stop_service(&intent("t.work/.Worker"))?, "{action}");
        assert_eq!(told(&system)?[0], "onCreate onStartCommand");
    }
    Ok(())
}

#[test]
fn a_services_panic_fails_the_step() -> Result {
    let message = crash(start(&boot()?, "panic"));
    assert!(
        message.starts_with("Worker.onStartCommand panicked") && message.ends_with("out of order")
    );
    Ok(())
}

#[test]
fn a_second_crash_within_a_minute_takes_every_activity_of_the_process() -> Result {
    let system = boot()?;
    crash(start(&system, "panic"));
    assert_eq!(commands(&system.take_callbacks()?).len(), 2, "the start is tried again");
    // The process is back for its service, so these starts do not wipe its record.
    let front = intent("t.work/.Front");
    system.tap("t.work/.Front")?.start_activity(&front)?.start_activity(&front)?;
    system.home()?;
    crash(start(&system, "panic"));
    assert!(system.tasks()?.is_empty());
    Ok(())
}

#[test]
fn a_service_raises_the_importance_of_its_process() -> Result {
    let system = boot()?;
    let (client, adj) = (client(&system)?, || system.process("t.work").map(|it| it.oom_adj));
    for (action, expected) in [("a", 500), ("foreground", 200), ("background", 500)] {
        start(&system, action)?;
        assert_eq!(adj()?, expected, "{action}");
    }
    for (click, expected) in
        [("bind", 100), ("bind-important", 0), ("unbind", 100), ("unbind", 500)]
    {
        client.click(click)?;
        assert_eq!(adj()?, expected, "{click}");
    }
    client.click("stop")?;
    assert!(adj()? >= 900);
    Ok(())
}

#[test]
fn callers_are_checked() -> Result {
    let system = boot()?;
    let client = client(&system)?;
    for verb in ["bind", "start"] {
        for (target, refusal) in [
            ("Private", "Security"),
            ("Guarded", "Security"),
            ("Absent", "ServiceNotFound"),
            ("implicit a", "IllegalArgument"),
        ] {
            client.click(&format!("{verb} {target}"))?;
            assert_eq!(client.title()?, refusal, "{verb} {target}");
        }
    }
    assert_eq!(system.processes()?, ["t.client"]);
    Ok(())
}

#[test]
fn only_an_app_that_was_lately_in_front_can_have_a_service_started() -> Result {
    let system = boot()?;
    let client = client(&system)?;
    client.click("start")?;
    assert_eq!(client.title()?, "IllegalState");
    client.start_activity(&intent("t.work/.Front"))?.finish()?;
    client.click("start")?;
    assert_eq!(client.title()?, "ok");
    Ok(())
}
