//! Seeded runs in which apps act, lag, lose reports and die at random. `Phone` checks the order of
//! transactions as they are sent; the checks here are of the records.

use std::collections::BTreeSet;
use std::time::Duration;

use fastrand::Rng;

use super::fake_app::new_connection;
use super::phone::{Phone, TRANSLUCENT, activities, intent, manifest, request_from};
use crate::bindings::StartMode;
use crate::content::{Intent, IntentFlags};
use crate::server::am::{BindFlags, BindRequest};
use crate::server::base::{ActivityToken, Identity, ProcessId};
use crate::server::wm::{ActivityRecord, StartRequest, State};

const RUNS: u64 = 100;
const EVENTS: i32 = 400;
const PACKAGES: [&str; 3] = ["a", "b", "c"];
const ACTIVITIES: [&str; 4] = ["P", "Q", "R", "S"];
const ATTRIBUTES: [&[&str]; 12] = [
    &[
        r#"a:launchMode="singleTop""#,
        r#"a:launchMode="singleTask""#,
        r#"a:launchMode="singleInstance""#,
    ],
    &[TRANSLUCENT],
    &[r#"a:taskAffinity="t.other""#, r#"a:taskAffinity="""#],
    &[r#"a:process=":remote""#],
    &[r#"a:noHistory="true""#],
    &[r#"a:clearTaskOnLaunch="true""#, r#"a:finishOnTaskLaunch="true""#],
    &[r#"a:allowTaskReparenting="true""#],
    &[r#"a:relinquishTaskIdentity="true""#],
    &[r#"a:configChanges="orientation|screenSize""#, r#"a:screenOrientation="landscape""#],
    &[r#"a:stateNotNeeded="true""#],
    &[r#"a:resumeWhilePausing="true""#],
    &[r#"a:documentLaunchMode="always""#, r#"a:documentLaunchMode="intoExisting""#],
];

#[test]
fn random_runs_keep_the_invariants() {
    for seed in 0..RUNS {
        let outcome = std::panic::catch_unwind(|| Run::new(seed).play());
        assert!(outcome.is_ok(), "seed {seed} broke an invariant");
    }
}

struct Run {
    phone: Phone,
    rng: Rng,
}

impl Run {
    fn new(seed: u64) -> Self {
        let (mut phone, mut rng) = (Phone::new(), Rng::with_seed(seed));
        for package in PACKAGES {
            let declared = ACTIVITIES.map(|name| {
                let chosen = ATTRIBUTES.map(|choices| {
                    if rng.u8(..4) == 0 { choices[rng.usize(..choices.len())] } else { "" }
                });
                format!("{name} {}", chosen.join(" "))
            });
            let service = r#"<service a:name=".Work" a:exported="true"/>"#;
            phone.install(&manifest(
                package,
                "",
                &(activities(&declared.each_ref().map(String::as_str)) + service),
            ));
        }
        Self { phone, rng }
    }

    fn play(mut self) {
        for event in 0..EVENTS {
            match self.rng.u8(..100) {
                0..55 => self.run_an_app(),
                55..80 => self.let_an_activity_act(event),
                80..86 => self.use_a_service(),
                86..89 => self.phone.time_out(),
                89..92 => self.end_a_process(),
                92..98 => self.let_the_user_act(),
                _ => self.check_settled(),
            }
            self.check_records();
        }
        self.check_settled();
        self.check_that_nothing_outlives_its_app();
    }

    fn run_an_app(&mut self) {
        if let Some(process) = self.rng.choice(self.phone.busy()) {
            self.phone.step(process, self.rng.u8(..20) != 0);
        }
    }

    /// Any live instance may act, whatever the server has meanwhile decided about it.
    fn let_an_activity_act(&mut self, request_code: i32) {
        let top = self.phone.core.activities.supervisor.resumed.filter(|_| self.rng.bool());
        let instances = self.instances().filter(|&(_, token)| top.is_none_or(|top| top == token));
        let instances: Vec<_> = instances.collect();
        let Some((caller, token)) = self.rng.choice(instances) else { return };
        let (intent, choice) = (self.any_intent(), self.rng.u8(..10));
        self.phone.event(|core| {
            let (atms, cx) = (&mut core.activities, &mut core.cx);
            match (choice, atms.supervisor.root.get(token)) {
                (0..6, Some(source)) => {
                    let request_code = (choice < 3).then_some(request_code);
                    let request = StartRequest { request_code, ..request_from(source, intent) };
                    atms.start_activity(cx, caller, request).map(drop)
                }
                (6, _) => atms.finish_activity_affinity(cx, caller, token).map(drop),
                (7, _) => atms.move_activity_task_to_back(cx, caller, token, true).map(drop),
                _ => atms.finish_activity(cx, caller, token, -1, None).map(drop),
            }
            .unwrap();
        });
    }

    fn use_a_service(&mut self) {
        let intent = intent(&format!("{}/Work", self.any_package()));
        let modes = [StartMode::STICKY, StartMode::NOT_STICKY, StartMode::REDELIVER_INTENT];
        (self.phone.habits.start_mode, self.phone.habits.rebind) =
            (self.rng.choice(modes).unwrap(), self.rng.bool());
        let clients =
            self.records().filter_map(|it| Some((it.process?, it.token))).collect::<Vec<_>>();
        let (client, choice, system) =
            (self.rng.choice(clients), self.rng.u8(..8), Identity::SYSTEM);
        self.phone.event(|core| match (choice, client) {
            (0..4, Some((client, activity))) => {
                let flags = if choice == 0 { BindFlags::empty() } else { BindFlags::AUTO_CREATE };
                let request = BindRequest {
                    client,
                    activity: Some(activity),
                    intent,
                    connection: new_connection(),
                    flags,
                };
                assert_eq!(core.services.bind_service(&mut core.cx, system, request), Ok(true));
            }
            (4 | 5, _) => _ = core.services.stop_service(&mut core.cx, system, &intent).unwrap(),
            _ => {
                _ = core.services.start_service(&mut core.cx, system, intent, choice == 6).unwrap()
            }
        });
    }

    fn end_a_process(&mut self) {
        let attached =
            self.phone.apps.iter().filter(|(_, app)| app.attached).map(|(&process, _)| process);
        let Some(process) = self.rng.choice(attached.collect::<Vec<_>>()) else { return };
        if self.rng.bool() {
            self.phone.event(|core| core.handle_application_crash(process, String::new()));
        }
        self.phone.die(process);
    }

    fn let_the_user_act(&mut self) {
        let (package, choice) = (format!("t.{}", self.any_package()), self.rng.u8(..8));
        let tap = StartRequest::new(Intent::launcher(self.any_intent().component.unwrap()));
        self.phone.event(|core| match choice {
            0 => core.force_stop(&package).unwrap(),
            1 => core.kill_package(&package, true).unwrap(),
            2 => _ = core.activities.home(&mut core.cx).unwrap(),
            3 | 4 => core.activities.rotate(),
            _ => _ = core.activities.start_as_system(&mut core.cx, tap).unwrap(),
        });
    }

    fn any_package(&mut self) -> &'static str {
        self.rng.choice(PACKAGES).unwrap()
    }

    fn any_intent(&mut self) -> Intent {
        let flags = IntentFlags::all().iter().filter(|_| self.rng.u8(..6) == 0).collect();
        intent(&format!("{}/{}", self.any_package(), self.rng.choice(ACTIVITIES).unwrap()))
            .with_flags(flags)
    }

    fn records(&self) -> impl Iterator<Item = &ActivityRecord> {
        let root = &self.phone.core.activities.supervisor.root;
        root.tasks().flat_map(|task| &task.activities).map(|&token| &root[token])
    }

    fn instances(&self) -> impl Iterator<Item = (ProcessId, ActivityToken)> {
        self.phone
            .apps
            .iter()
            .flat_map(|(&process, app)| app.activities.keys().map(move |&token| (process, token)))
    }

    fn attached_records(&self) -> BTreeSet<(ProcessId, ActivityToken)> {
        self.records().filter_map(|it| Some((it.process?, it.token))).collect()
    }

    fn check_records(&self) {
        let supervisor = &self.phone.core.activities.supervisor;
        let in_state =
            |state| self.records().filter(move |it| it.state == state).map(|it| it.token);
        assert!(in_state(State::Resumed).eq(supervisor.resumed));
        assert!(in_state(State::Pausing).eq(supervisor.pausing));
        for task in supervisor.root.tasks() {
            assert!(!task.activities.is_empty());
            assert!(task.activities.iter().all(|&it| supervisor.root[it].task == task.id));
        }
        let hosted = self
            .phone
            .core
            .cx
            .processes
            .iter()
            .flat_map(|it| it.activities.iter().map(|&token| (it.id, token)));
        assert_eq!(hosted.collect::<BTreeSet<_>>(), self.attached_records());
    }

    /// Given time, each activity is where its place calls for, and the apps agree.
    fn check_settled(&mut self) {
        self.phone.act(|_| ());
        self.phone.wait(Duration::from_secs(3600));
        let supervisor = &self.phone.core.activities.supervisor;
        assert_eq!(supervisor.resumed, supervisor.root.top_running_activity().map(|it| it.token));
        assert_eq!(supervisor.stopping, []);
        for record in self.records() {
            let expected: &[State] = match record.visible {
                true => &[State::Resumed, State::Paused, State::Started],
                false => &[State::Stopped, State::Destroyed, State::Initializing],
            };
            assert!(!record.finishing && expected.contains(&record.state), "{record:?}");
        }
        assert_eq!(self.instances().collect::<BTreeSet<_>>(), self.attached_records());
    }

    fn check_that_nothing_outlives_its_app(&mut self) {
        for package in PACKAGES.into_iter().chain(["home"]) {
            self.phone.act(|core| core.force_stop(&format!("t.{package}"))).unwrap();
        }
        self.phone.home();
        let state = self.phone.core.dump();
        assert_eq!((state.tasks.len(), state.processes.len(), state.services.len()), (1, 1, 0));
        assert_eq!(self.phone.core.next_deadline(), None);
        let (root, newest) = (&self.phone.core.activities.supervisor.root, self.phone.top().token);
        assert!((1..newest.0).all(|older| root.get(ActivityToken(older)).is_none()));
    }
}
