//! Deadlines, which the driver knows nothing of.

use std::sync::mpsc;
use std::thread;

use binderkit::{
    Binder, Code, ErrorKind, Parcel, Pid, Reader, Result, Service, Strong, with_timeout,
};
use binderkit_tests::harness::aidl::IProbe;
use binderkit_tests::harness::{
    Event, Flavour, GRACE, Options, Order, Stage, eventually, patience,
};

use crate::guest::{ADDRESS, Guest, failure, find, runtime};

in_guest! {
    under_a_deadline_callbacks_still_run_on_the_waiting_thread,
    a_handlers_own_call_can_time_out_and_the_handler_still_reply,
    a_callback_that_comes_after_the_timeout_is_served,
    a_stuck_object_ties_up_a_bounded_number_of_threads,
}

fn under_a_deadline_callbacks_still_run_on_the_waiting_thread(guest: &Guest) {
    let one_thread = Options { max_threads: Some(1), ..Options::default() };
    let (_manager, _server) =
        (guest.manager(), guest.0.peer().open(ADDRESS, one_thread).serving("a"));
    let probe = find(&runtime(), "a");
    let mine = Stage::new(Flavour::default(), drop).probe(1);
    let route = [mine.clone(), probe.clone(), mine];
    let visits = with_timeout(patience(), || probe.relay(&route)).unwrap();

    let here = (Pid::current().0.into(), rustix::thread::gettid().as_raw_pid().into());
    let places = Vec::from_iter(visits.iter().map(|visit| (visit.pid, visit.thread)));
    let there = places[0];
    assert_eq!(places, [there, here, there, here, there, here, there]);
}

/// Answers whether its call to a probe that never replies has timed out.
struct Impatient(Strong<dyn IProbe>);

impl Service for Impatient {
    fn descriptor(&self) -> &str {
        ""
    }

    fn on_transact(&self, _: Code, _: &mut Reader<'_>, reply: &mut Parcel) -> Result<()> {
        let outcome = with_timeout(GRACE, || self.0.hold(1));
        reply.write(&outcome.is_err_and(|error| error.kind() == ErrorKind::TimedOut))
    }
}

fn a_handlers_own_call_can_time_out_and_the_handler_still_reply(guest: &Guest) {
    let (_manager, _server, middle) = (guest.manager(), guest.peer().serving("stuck"), runtime());
    middle.services().add("middle", &Binder::new(Impatient(find(&middle, "stuck")))).unwrap();
    let proxy: Binder = runtime().services().check("middle").unwrap();
    assert_eq!(proxy.transact(Code(1), proxy.request()).unwrap().reader().read(), Ok(true));
    middle.shutdown();
}

/// Says that it was called, and fails.
struct Bell(mpsc::Sender<()>);

impl Service for Bell {
    fn descriptor(&self) -> &str {
        "conformance.IProbe"
    }

    fn on_transact(&self, _: Code, _: &mut Reader<'_>, _: &mut Parcel) -> Result<()> {
        self.0.send(()).unwrap();
        Err(ErrorKind::UnknownTransaction.into())
    }
}

fn a_callback_that_comes_after_the_timeout_is_served(guest: &Guest) {
    let ((_manager, server, probe), (sender, rings)) = (guest.trio(), mpsc::channel());
    let bell = Strong::<dyn IProbe>::try_from(Binder::new(Bell(sender))).unwrap();
    server.suspend();
    failure(with_timeout(5 * GRACE, || probe.relay(&[bell])), ErrorKind::TimedOut);
    server.resume();
    rings.recv_timeout(patience()).unwrap();
}

fn a_stuck_object_ties_up_a_bounded_number_of_threads(guest: &Guest) {
    let (_manager, server, probe) = guest.trio();
    let stuck = probe.create(1).unwrap();
    let refusal = || failure(with_timeout(GRACE, || stuck.hold(2)), ErrorKind::TimedOut);
    eventually(|| {
        thread::scope(|threads| (0..32).for_each(|_| drop(threads.spawn(refusal))));
        let error = refusal();
        if error.message().contains("64 calls") { Ok(()) } else { Err(error) }
    });
    server.run(Order::OpenGate);
    eventually(|| with_timeout(patience(), || stuck.visit()));
    drop(stuck);
    server.wait_for(Event::Dropped(1));
}
