//! However a system or one of its processes ends, nothing is left behind.

use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use binderkit::Runtime;
use binderkit_framework::app::{Activity, Context};
use binderkit_framework::apps;
use binderkit_framework::testing::{Result, System};
use rustix::process::Signal;

use crate::support::{Watched, activities, app, manifest};

/// Boots a system of its own, and so is a host that a test can kill. Its title is that system's address.
#[derive(Default)]
struct Host {
    system: Option<System>,
}

impl Activity for Host {
    fn on_click(&mut self, cx: &mut Context<Self>, _: &str) {
        let system = self.system.insert(System::boot(&APPS).unwrap());
        cx.window_mut().set_title(system.runtime().address().to_str().unwrap());
    }
}

/// Runs a program, whose pid becomes its title.
#[derive(Default)]
struct Parent {
    child: Option<Child>,
}

impl Activity for Parent {
    fn on_click(&mut self, cx: &mut Context<Self>, _: &str) {
        let child = self.child.insert(Command::new("sleep").arg("600").spawn().unwrap());
        cx.window_mut().set_title(child.id().to_string());
    }
}

apps! {
    static APPS = [
        app("t.host", &["Host"]).activity::<Host>(".Host"),
        app("t.parent", &["Parent"]).activity::<Parent>(".Parent"),
        app("t.plain", &["Main"]),
    ];
}

/// Launches an app, and returns it with its zygote, its server and its init.
fn launch(system: &System) -> Result<[Watched; 4]> {
    system.tap("t.plain/.Main")?;
    Ok(Watched::new(system.process("t.plain")?.pid).with_ancestors())
}

fn folder(system: &System) -> PathBuf {
    let folder =
        Path::new(system.runtime().address().to_str().unwrap().strip_prefix("local:").unwrap());
    assert!(folder.is_dir());
    folder.into()
}

#[test]
fn dropping_a_system_ends_every_process_even_a_stopped_one() -> Result {
    let system = System::builder(&APPS).tolerate_crashes().boot()?;
    let (processes, folder) = (launch(&system)?, folder(&system));
    processes[..3].iter().for_each(|process| process.signal(Signal::STOP));
    drop(system);
    assert!(processes.iter().all(Watched::has_ended));
    assert!(!folder.exists());
    Ok(())
}

#[test]
fn killing_the_host_or_its_whole_group_leaves_nothing() -> Result {
    for whole_group in [false, true] {
        let outer = System::builder(&APPS).tolerate_crashes().boot()?;
        let host = outer.tap("t.host/.Host")?;
        host.click("boot")?;
        let inner = System::connect(Runtime::builder().address(host.title()?).build()?)?;
        let (processes, folder) = (launch(&inner)?, folder(&inner));
        drop(inner);
        if whole_group {
            outer.force_stop("t.host")?;
        } else {
            Watched::new(outer.process("t.host")?.pid).signal(Signal::KILL);
        }
        processes.iter().for_each(Watched::await_end);
        assert!(!folder.exists());
    }
    Ok(())
}

#[test]
fn apps_end_with_the_server() -> Result {
    let system = System::boot(&APPS)?;
    let (processes, folder) = (launch(&system)?, folder(&system));
    processes[2].signal(Signal::KILL);
    system.wait();
    processes.iter().for_each(Watched::await_end);
    assert!(system.home().is_err());
    drop(system);
    assert!(!folder.exists());
    Ok(())
}

#[test]
fn the_host_tidies_up_for_an_init_that_was_killed() -> Result {
    let system = System::boot(&APPS)?;
    let (processes, folder) = (launch(&system)?, folder(&system));
    processes[3].signal(Signal::KILL);
    processes.iter().for_each(Watched::await_end);
    drop(system);
    assert!(!folder.exists());
    Ok(())
}

#[test]
fn a_stuck_zygote_is_replaced() -> Result {
    let system = System::boot(&APPS)?;
    let [_, zygote, ..] = launch(&system)?;
    zygote.signal(Signal::STOP);
    system.home()?;
    assert_eq!(system.tap("t.parent/.Parent")?.name(), "Parent#1");
    assert!(zygote.has_ended());
    Ok(())
}

#[test]
fn the_oldest_empty_processes_are_asked_to_exit() -> Result {
    let (system, mut processes) = (System::boot(&APPS)?, Vec::new());
    for package in (0..18).map(|number| format!("t.app{number}")) {
        system.install(&manifest(&package, 30, &activities(&["Main"])))?;
        let main = system.tap(format!("{package}/.Main"))?;
        processes.push(Watched::new(system.process(&package)?.pid));
        main.finish()?;
    }
    assert_eq!(system.processes()?.len(), 16);
    processes[..2].iter().for_each(Watched::await_end);
    Ok(())
}

#[test]
fn a_dead_zygote_is_replaced_and_its_apps_live_on() -> Result {
    let system = System::boot(&APPS)?;
    let [app, zygote, ..] = launch(&system)?;
    zygote.signal(Signal::KILL);
    zygote.await_end();
    system.home()?;
    system.tap("t.parent/.Parent")?;
    assert_eq!(system.processes()?, ["t.parent", "t.plain"]);
    assert!(!app.has_ended());
    system.force_stop("t.plain")?;
    app.await_end();
    Ok(())
}

#[test]
fn what_an_app_has_started_ends_with_it() -> Result {
    let system = System::boot(&APPS)?;
    let parent = system.tap("t.parent/.Parent")?;
    parent.click("spawn")?;
    let child = Watched::new(parent.title()?.parse().unwrap());
    system.force_stop("t.parent")?;
    child.await_end();
    Ok(())
}
