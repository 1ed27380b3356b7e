use std::sync::{Mutex, mpsc};

use binderkit::{Binder, Code, Runtime};

use crate::{Sandbox, Words, runtime, serve};

fn idle(descriptor: &'static str) -> Binder {
    Binder::new(Words(descriptor, |_, words| Ok(words)))
}

#[test]
fn a_listing_has_the_nameless_the_rude_and_the_stuck() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ok("service list"), "");
    let host = runtime(&sandbox);
    host.services().add("plain", &idle("p.IPlain")).unwrap();
    host.services().add("nameless", &idle("")).unwrap();
    host.services().add("rude", &idle("\x1b[2J\n")).unwrap();
    let expected =
        "nameless  (no interface name)\nplain     p.IPlain\nrude      \\u001b[2J\\u000a\n";
    assert_eq!(sandbox.ok("service list --timeout 60"), expected);

    let ((entered, has_entered), (release, released)) = (mpsc::channel(), mpsc::channel::<()>());
    let released = Mutex::new(released);
    let block = move |_, words| {
        entered.send(()).unwrap();
        let _ = released.lock().unwrap().recv();
        Ok(words)
    };
    let stuck = Runtime::builder().address(host.address()).max_threads(1).build().unwrap();
    stuck.services().add("stuck", &Binder::new(Words("p.IStuck", block))).unwrap();
    let service: Binder = host.services().check("stuck").unwrap();
    service.transact_oneway(Code(1), service.request()).unwrap();
    has_entered.recv_timeout(std::time::Duration::from_secs(60)).unwrap();
    assert!(sandbox.ok("service list --timeout 0.3").ends_with("stuck     (not answering)\n"));
    sandbox.fails("service ping --timeout 0.3 stuck", 1, "timed out");
    drop(release);
}

#[test]
fn a_service_is_pinged_and_dumped() {
    let sandbox = Sandbox::new();
    let runtime = serve(&sandbox, "quiet", Words("", |_, words| Ok(words)));
    let service = idle("p.IPlain");
    service.set_dump(|out, arguments| write!(out, "asked {arguments:?}\n\t\x07")).unwrap();
    runtime.services().add("plain", &service).unwrap();

    assert!(sandbox.ok("service ping plain").starts_with("plain answered in "));
    assert_eq!(sandbox.ok("service dump plain -- -v"), "asked [\"-v\"]\n\t\\u0007\n");
    assert_eq!(sandbox.ok("service dump quiet"), "");
    sandbox.fails("service ping absent", 1, "not found");
    sandbox.fails("service ping plain --timeout 0", 2, "a positive number of seconds");
}
