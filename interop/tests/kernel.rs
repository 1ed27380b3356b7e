//! Each implementation's client with the other's server on the binder driver, under either's manager.

use std::process::{Child, Command};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::{env, fs};

use binderkit::{Binder, ErrorKind, Runtime};
use binderkit_interop::{NAME, PATIENCE, Peer, eventually};

const ADDRESS: &str = "kernel:/dev/binder";

/// The guest's device, once the last test's manager has left it.
fn vacant_device() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    assert!(env::var_os("BINDERKIT_GUEST").is_some(), "outside the guest the device is not ours");
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    eventually("the driver has forgotten every process", || {
        !fs::read_to_string("/sys/kernel/debug/binder/state").unwrap().contains("\nproc ")
    });
    turn
}

fn runtime() -> Runtime {
    Runtime::builder().address(ADDRESS).build().unwrap()
}

/// rsbinder's service manager, until this is dropped.
struct Hub(Child);

impl Hub {
    fn start() -> Self {
        // It looks for its device only in binderfs.
        fs::create_dir("/dev/binderfs").unwrap();
        std::os::unix::fs::symlink("../binder", "/dev/binderfs/binder").unwrap();
        let program = env::var_os("RSB_HUB").expect("RSB_HUB is the path of rsb_hub");
        Self(Command::new(program).arg("--insecure-allow-all").spawn().unwrap())
    }
}

impl Drop for Hub {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
        let _ = fs::remove_dir_all("/dev/binderfs");
    }
}

/// `witness` sees each server's name come and go.
fn meet_both_ways(witness: &Runtime) {
    let (peer, services) = (|side| Peer::new(env!("CARGO_BIN_EXE_peer"), side), witness.services());
    let (sender, arrivals) = mpsc::channel();
    let _watch = services.watch(NAME, move |service| drop(sender.send(service))).unwrap();
    for (client, server) in [("ours", "theirs"), ("theirs", "ours")] {
        let server = peer(server).serve(ADDRESS);
        let service = arrivals.recv_timeout(PATIENCE).unwrap();
        assert_eq!(services.check::<Binder>(NAME).as_ref(), Ok(&service));
        assert!(services.list().unwrap().contains(&NAME.to_owned()));
        peer(client).call(ADDRESS);

        let (sender, deaths) = mpsc::channel();
        let _link = service.link_to_death(move || sender.send(()).unwrap()).unwrap();
        drop(server);
        deaths.recv_timeout(PATIENCE).unwrap();
        eventually("the name is gone", || {
            services.check::<Binder>(NAME).is_err_and(|error| error.kind() == ErrorKind::NotFound)
        });
    }
}

#[test]
#[ignore = "needs the binder driver: scripts/test-kernel runs it in a guest"]
fn both_directions_work_under_our_manager() {
    let (_turn, host) = (vacant_device(), runtime());
    host.services().host().unwrap();
    meet_both_ways(&host);
}

#[test]
#[ignore = "needs the binder driver: scripts/test-kernel runs it in a guest"]
fn both_directions_work_under_their_manager() {
    let (_turn, _hub, witness) = (vacant_device(), Hub::start(), runtime());
    let itself: Binder = witness.services().wait("manager", PATIENCE).unwrap();
    assert_eq!(itself.descriptor(), Ok("android.os.IServiceManager"));
    meet_both_ways(&witness);
}
