//! Kernels other than the one in the tests' guest, played by a scripted device.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;

use rustix::io::{Errno, Result};

use super::Kernel;
use super::device::{
    BufferId, Command, Control, Delivery, Device, Event, Flat, Handle, NodeId, Refusal, Speech,
    Tenure,
};
use super::nodes::Nodes;
use crate::transport::{Settings, Transport};
use crate::{Binder, Code, ErrorKind, Parcel, Reader, Service};

const BUFFER: BufferId = BufferId(7);

/// A device with none of the optional ioctls, unless it is given a `failure`.
#[derive(Default)]
struct Mock {
    /// What each call hears, in turn.
    answers: Mutex<VecDeque<Vec<Speech>>>,
    failure: Option<Errno>,
    log: Mutex<Vec<String>>,
    interrupted: OnceLock<()>,
}

impl Mock {
    fn count(&self, entry: impl std::fmt::Debug) -> usize {
        self.log.lock().unwrap().iter().filter(|line| **line == format!("{entry:?}")).count()
    }
}

impl Device for Mock {
    fn write(&self, commands: &[Command<'_>]) -> Result<()> {
        self.log.lock().unwrap().extend(commands.iter().map(|command| format!("{command:?}")));
        Ok(())
    }

    fn exchange(&self, command: Option<Command<'_>>) -> Result<Vec<Event>> {
        if command.is_none() {
            self.interrupted.wait();
            return Ok(Vec::new());
        }
        let answer = self.answers.lock().unwrap().pop_front().expect("a call is scripted");
        Ok(answer.into_iter().map(Event::Speech).collect())
    }

    fn control(&self, control: Control) -> Result<()> {
        self.log.lock().unwrap().push(format!("{control:?}"));
        if control == Control::BecomeManager { Err(Errno::INVAL) } else { Ok(()) }
    }

    fn last_failure(&self) -> Result<Option<Errno>> {
        self.failure.map(Some).ok_or(Errno::INVAL)
    }

    fn interrupt(&self) {
        self.interrupted.get_or_init(|| ());
    }
}

struct Rig {
    mock: Arc<Mock>,
    kernel: Kernel,
}

impl Rig {
    fn new(failure: Option<Errno>) -> Self {
        let mock = Arc::new(Mock { failure, ..Mock::default() });
        Self {
            kernel: Kernel::on(mock.clone(), Path::new("mock"), Settings::default()).unwrap(),
            mock,
        }
    }

    /// The outcome of a call that hears `answer`.
    fn call(&self, answer: Vec<Speech>) -> crate::Result<Parcel> {
        let pong = vec![Speech::Accepted, Speech::Reply(delivery(0, &[]))];
        self.mock.answers.lock().unwrap().extend([pong, answer]);
        let root = self.kernel.root().unwrap();
        root.transact(Code(1), root.request())
    }

    fn failure(&self, answer: Vec<Speech>) -> ErrorKind {
        self.call(answer).unwrap_err().kind()
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        self.kernel.shutdown();
    }
}

fn delivery(buffer: u64, data: &[u8]) -> Delivery {
    let (buffer, data) = (BufferId(buffer), data.to_vec());
    Delivery { buffer, data, objects: Vec::new(), is_status: false, sensitive: false }
}

fn status(data: &[u8]) -> Vec<Speech> {
    vec![Speech::Accepted, Speech::Reply(Delivery { is_status: true, ..delivery(BUFFER.0, data) })]
}

struct Idle;

impl Service for Idle {
    fn descriptor(&self) -> &str {
        ""
    }

    fn on_transact(&self, _: Code, _: &mut Reader, _: &mut Parcel) -> crate::Result<()> {
        Ok(())
    }
}

#[test]
fn a_kernel_without_the_newer_ioctl_can_have_a_context_manager() {
    let (rig, manager) = (Rig::new(None), Binder::new(Idle));
    rig.kernel.publish_root(&manager).unwrap();
    assert_eq!(rig.mock.count(Control::BecomePlainManager), 1);
    assert_eq!(rig.kernel.root(), Ok(manager));
}

#[test]
fn dead_frozen_and_out_of_buffer_differ_before_and_after_a_request_is_accepted() {
    let rig = Rig::new(Some(Errno::NOSPC));
    for (refusal, kind) in [
        (Refusal::Dead, ErrorKind::DeadObject),
        (Refusal::Frozen, ErrorKind::Frozen),
        (Refusal::Failed, ErrorKind::OutOfBuffer),
    ] {
        assert_eq!(rig.failure(vec![Speech::Refused(refusal)]), kind);
        assert_eq!(rig.failure(vec![Speech::Accepted, Speech::Refused(refusal)]), kind);
    }
}

#[test]
fn a_kernel_that_gives_no_cause_fails_a_call_without_calling_the_object_dead() {
    let error = Rig::new(None).call(vec![Speech::Refused(Refusal::Failed)]).unwrap_err();
    assert!(error.to_string().contains("failed transaction: "), "{error}");
}

#[test]
fn a_status_of_ok_is_an_empty_reply() {
    assert_eq!(Rig::new(None).call(status(&[0; 4])).unwrap().as_bytes(), []);
}

#[test]
fn a_reply_that_fails_its_call_is_still_freed_and_its_objects_released() {
    let rig = Rig::new(None);
    let objects = vec![(0, Flat::Handle(Handle(3))), (24, Flat::Node(NodeId(99)))];
    let stray = Speech::Reply(Delivery { objects, ..delivery(BUFFER.0, &[0; 48]) });
    assert_eq!(rig.failure(status(&(-74i32).to_ne_bytes())), ErrorKind::UnknownTransaction);
    assert_eq!(rig.failure(status(&[])), ErrorKind::Malformed);
    assert_eq!(rig.failure(vec![Speech::Accepted, stray]), ErrorKind::Malformed);

    assert_eq!(rig.mock.count(Command::Free(BUFFER)), 3);
    let counts = [Command::Acquire, Command::Release].map(|it| rig.mock.count(it(Handle(3))));
    assert_eq!(counts, [1, 1]);
}

#[test]
fn a_thread_that_ends_tells_the_driver() {
    let rig = Rig::new(None);
    thread::scope(|threads| threads.spawn(|| rig.call(status(&[0; 4])).unwrap()).join().unwrap());
    assert_eq!(rig.mock.count(Control::ExitThread), 1);
}

#[test]
fn a_proxy_that_arrives_as_the_last_is_dropped_takes_over_its_count_but_not_its_death() {
    let rig = Rig::new(None);
    let (handles, handle) = (&rig.kernel.driver.handles, Handle(3));
    let arrive = || {
        let mut given = None;
        let proxy = handles.proxy(handle, |tenure| {
            given = Some(tenure);
            Binder::new(Idle)
        });
        handles.watch(given.unwrap()).unwrap();
        (proxy.unwrap(), given.unwrap())
    };
    let (_, old) = arrive();
    let (proxy, new) = arrive();
    handles.release(old);
    assert_eq!((handles.bereaved(old), handles.bereaved(new)), (None, Some(proxy)));
    handles.release(new);

    let mut log = rig.mock.log.lock().unwrap().clone();
    log.retain(|line| line.contains("Handle(3)"));
    let expected = [
        Command::Acquire(handle),
        Command::WatchDeath(old),
        Command::UnwatchDeath(old),
        Command::WatchDeath(new),
        Command::UnwatchDeath(new),
        Command::Release(handle),
    ];
    assert_eq!(log, expected.map(|command| format!("{command:?}")));
}

#[test]
fn the_proxy_of_a_dead_manager_does_not_reach_its_successor() {
    let rig = Rig::new(None);
    rig.mock.answers.lock().unwrap().push_back(status(&[0; 4]));
    let manager = rig.kernel.root().unwrap();
    let tenure = Tenure { handle: Handle::MANAGER, serial: 1 };
    assert_eq!(rig.kernel.driver.handles.bereaved(tenure).as_ref(), Some(&manager));
    assert_eq!(rig.mock.count(Command::Release(Handle::MANAGER)), 1);
    assert_eq!(manager.ping().unwrap_err().kind(), ErrorKind::DeadObject);
}

#[test]
fn an_acquire_that_overtakes_the_last_release_keeps_the_object() {
    let (mut nodes, object) = (Nodes::default(), Binder::new(Idle));
    let mut send = || {
        let id = nodes.export(&object);
        nodes.acquire(id);
        assert_eq!(nodes.release(id), None);
        id
    };
    let id = send();
    assert_eq!(send(), id);
    assert_eq!(nodes.release(id), None);
    assert_eq!(nodes.release(id).as_ref(), Some(&object));

    assert_eq!(nodes.release(id), None);
    assert_ne!(nodes.export(&object), id);
}
