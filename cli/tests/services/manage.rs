use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use rustix::process::Signal;

use crate::{Sandbox, Words, serve};

#[test]
fn a_standing_manager_serves_until_it_is_interrupted() {
    let sandbox = Sandbox::new();
    let manager = sandbox.start("servicemanager --publisher 12345");
    assert!(manager.line().unwrap().starts_with("managing local:"));
    sandbox.fails("servicemanager", 1, "already exists");

    let _runtime = serve(&sandbox, "mine", Words("p.IMine", |_, words| Ok(words)));
    assert_eq!(sandbox.ok("service list --timeout 60"), "mine  p.IMine\n");

    manager.signal(Signal::TERM);
    assert_eq!(manager.wait().code, Some(0));
    sandbox.fails("service list", 1, "a domain with an access policy is never self-hosted");
}

#[test]
fn the_doctor_fails_only_for_the_address_in_use() {
    let sandbox = Sandbox::new();
    let report = sandbox.ok("doctor --driver mail.xml");
    let verdicts: Vec<_> = report.lines().filter_map(|line| line.split(':').next()).collect();
    assert_eq!(
        verdicts,
        ["yes  local transport", "no   kernel driver", "     next", "yes  address in use"]
    );
    assert!(report.contains("mail.xml is not a device"), "{report}");

    fs::set_permissions(sandbox.path("domain"), Permissions::from_mode(0o777)).unwrap();
    let ended = sandbox.run("doctor --driver mail.xml");
    assert!(ended.code == Some(1) && ended.stdout.contains("chmod go-w"), "{ended:?}");
    assert!(sandbox.leftovers().is_empty());
}

#[test]
fn the_doctor_opens_a_device_before_it_believes_in_it() {
    let report = Sandbox::new().ok("doctor --driver /dev/null");
    let refusal = report.lines().find(|line| line.starts_with("no   kernel driver"));
    assert!(refusal.is_some_and(|line| line.contains("not a binder device")), "{report}");
}

#[test]
fn completions_know_the_commands() {
    let script = Sandbox::new().ok("completions bash");
    assert!(script.contains("servicemanager") && script.contains("--nullable-references"));
}
