//! Versions, connections, and calls within calls.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use binderkit::{
    Binder, Code, ErrorKind, Parcel, Reader, Result, RpcOptions, Service, Strong, with_timeout,
};
use binderkit_tests::harness::aidl::IProbe;
use binderkit_tests::harness::{Event, GRACE, Options, Order, eventually, patience};

use crate::raw::{Message, ONEWAY, PING, ROOT, Raw, request};
use crate::{NAME, PROBE, check, connect, failure, play};

const CREATE: u32 = 6;
const KEEP_ONEWAY: u32 = 11;
const NOTE: u32 = 21;
const HOLD_ONEWAY: u32 = 22;

#[test]
fn objects_are_shared_and_released_at_every_version() {
    for version in 0..=2 {
        play(move |bench| {
            let server = bench.server(Options::default());
            let probe = connect(bench.builder().rpc(RpcOptions::new().max_version(version)));
            let (mine, theirs) = (bench.stage.probe(1), probe.create(2).unwrap());
            assert_eq!(probe.relay(&[mine.clone(), theirs.clone()]).unwrap().len(), 5);
            for object in [mine.as_binder(), theirs.as_binder()] {
                assert_eq!(probe.reflect(Some(object)).unwrap().as_ref(), Some(object));
            }
            drop((mine, theirs));
            bench.journal.wait_for(Event::Dropped(1));
            server.wait_for(Event::Dropped(2));

            let stamped = probe.stamp(&[tempfile::tempfile().unwrap().into()]);
            let refusal = (version == 0).then_some(ErrorKind::Unsupported);
            assert_eq!(stamped.err().map(|error| error.kind()), refusal);
        });
    }
}

#[test]
fn oneway_calls_run_by_number_across_connections() {
    play(|bench| {
        let _server = bench.server(Options::default());
        let mut first = Raw::client(&bench.path, 2);
        let mut second = first.sibling(&bench.path);
        for number in (0..20).rev() {
            let raw = if number % 3 == 0 { &mut first } else { &mut second };
            let data = request(PROBE, &[number, 0]);
            raw.transact(ROOT, [NOTE, ONEWAY, number], &data, &[]);
        }
        let probe = bench.client();
        eventually(|| if probe.notes().unwrap().len() == 20 { Ok(()) } else { Err("too few") });
        assert_eq!(probe.notes().unwrap(), Vec::from_iter(0..20));
    });
}

#[test]
fn an_unlisted_object_comes_home_even_if_its_release_overtakes_the_reading() {
    play(|bench| {
        let server = bench.server(Options::default());
        let mut raw = Raw::client(&bench.path, 1);
        raw.transact(ROOT, [CREATE, 0, 0], &request(PROBE, &[1]), &[]);
        let Message::Reply { data, .. } = raw.next_but_releases() else { panic!("no reply") };
        let object = &data[1..];
        raw.transact(ROOT, [HOLD_ONEWAY, ONEWAY, 0], &request(PROBE, &[2]), &[]);
        raw.transact(ROOT, [KEEP_ONEWAY, ONEWAY, 1], &request(PROBE, object), &[]);
        raw.release([object[1], object[2]], 1);
        raw.transact(ROOT, [PING, 0, 0], &[], &[]);
        raw.next_but_releases();

        server.run(Order::OpenGate);
        server.wait_for(Event::Kept);
        assert!(!server.has_reported(Event::Dropped(1)));
    });
}

#[test]
fn oneway_calls_outlive_their_sender() {
    play(|bench| {
        let server = bench.server(Options::default());
        let probe = bench.client();
        server.suspend();
        (0..100).for_each(|number| probe.note(number, &[]).unwrap());
        probe.mark(1).unwrap();
        drop(probe);
        server.resume();
        server.wait_for(Event::Marked(1));
        assert_eq!(bench.client().notes().unwrap(), Vec::from_iter(0..100));
    });
}

/// Calls the object that it is given: two-way with a short deadline for code 1, else oneway.
struct Impatient;

impl Service for Impatient {
    fn descriptor(&self) -> &str {
        ""
    }

    fn on_transact(&self, code: Code, request: &mut Reader, reply: &mut Parcel) -> Result<()> {
        let client: Binder = request.read()?;
        let outcome = match code {
            Code(1) => with_timeout(GRACE, || client.transact(code, client.request()).map(drop)),
            _ => client.transact_oneway(code, client.request()),
        };
        reply.write(&outcome.map_or_else(|error| error.kind().to_string(), |()| "done".into()))
    }
}

/// Takes longer than [`Impatient`] waits.
struct Slow;

impl Service for Slow {
    fn descriptor(&self) -> &str {
        ""
    }

    fn on_transact(&self, _: Code, _: &mut Reader, reply: &mut Parcel) -> Result<()> {
        std::thread::sleep(3 * GRACE);
        reply.write("late")
    }
}

fn call_with_slow(server: &Binder, code: u32) -> String {
    let mut request = server.request();
    request.write(&Binder::new(Slow)).unwrap();
    server.transact(Code(code), request).unwrap().reader().read().unwrap()
}

#[test]
fn a_callback_that_times_out_leaves_each_reply_with_its_call() {
    play(|bench| {
        let server = bench.runtime();
        server.services().add(NAME, &Binder::new(Impatient)).unwrap();
        let impatient: Binder = bench.runtime().services().check(NAME).unwrap();
        // On a slow machine the server may find the reply there when it looks.
        eventually(|| match call_with_slow(&impatient, 1).as_str() {
            "timed out" => Ok(()),
            "done" => Err("no callback timed out"),
            other => panic!("the reply was {other:?}"),
        });
        assert_eq!(call_with_slow(&impatient, 2), "done");
    });
}

#[test]
fn without_incoming_connections_only_a_nested_call_reaches_the_client() {
    play(|bench| {
        let server = bench.serve(bench.builder());
        server.services().add("impatient", &Binder::new(Impatient)).unwrap();
        let client = || bench.builder().rpc(RpcOptions::new().incoming_connections(0));
        assert_eq!(connect(client()).relay(&[bench.stage.probe(1)]).unwrap().len(), 3);
        let impatient = client().build().unwrap().services().check("impatient").unwrap();
        assert_eq!(call_with_slow(&impatient, 2), "unsupported");
    });
}

/// A service made of a closure.
struct Handler<F>(F);

impl<F: Fn(&mut Reader) -> Result<()> + Send + Sync + 'static> Service for Handler<F> {
    fn descriptor(&self) -> &str {
        ""
    }

    fn on_transact(&self, _: Code, request: &mut Reader, _: &mut Parcel) -> Result<()> {
        self.0(request)
    }
}

fn call_with(server: &Binder, object: &Binder) -> Result<()> {
    let mut request = server.request();
    request.write(object)?;
    server.transact(Code(1), request).map(drop)
}

fn call_back(request: &mut Reader) -> Result<()> {
    let client: Binder = request.read()?;
    client.transact(Code(1), client.request()).map(drop)
}

/// One thread is libbinder's default for a server.
#[test]
fn a_callback_that_has_the_only_connection_can_make_oneway_calls() {
    play(|bench| {
        let server = bench.serve(bench.builder().max_threads(1));
        server.services().add("caller", &Binder::new(Handler(call_back))).unwrap();
        let client = bench.runtime();
        let probe: Strong<dyn IProbe> = client.services().check(NAME).unwrap();
        let inside = probe.clone();
        let callback = Handler(move |_: &mut Reader| {
            with_timeout(patience(), || (1..4).try_for_each(|n| inside.note(n, &[0; 3 << 20])))
        });

        probe.note(0, &[]).unwrap();
        call_with(&client.services().check("caller").unwrap(), &Binder::new(callback)).unwrap();
        probe.note(4, &[]).unwrap();
        probe.mark(1).unwrap();
        bench.journal.wait_for(Event::Marked(1));
        assert_eq!(probe.notes().unwrap(), [0, 1, 2, 3, 4]);
    });
}

#[test]
fn a_callback_can_follow_one_that_timed_out_on_the_only_connection() {
    play(|bench| {
        let stage = bench.stage.clone();
        let try_twice = move |request: &mut Reader| {
            let client: Strong<dyn IProbe> = request.read()?;
            failure(with_timeout(GRACE, || client.hold(1)), ErrorKind::TimedOut);
            stage.open_gate();
            assert_eq!(client.echo(b"second")?, b"second");
            Ok(())
        };
        let server = bench.runtime();
        server.services().add(NAME, &Binder::new(Handler(try_twice))).unwrap();
        let client = bench.builder().rpc(RpcOptions::new().incoming_connections(0));
        let server: Binder = client.build().unwrap().services().check(NAME).unwrap();
        call_with(&server, bench.stage.probe(1).as_binder()).unwrap();
    });
}

#[test]
fn a_handler_that_shuts_its_runtime_down_still_replies() {
    play(|bench| {
        let server = bench.runtime();
        let inside = server.clone();
        let quit = move |_: &mut Reader| {
            inside.shutdown();
            Ok(())
        };
        server.services().add(NAME, &Binder::new(Handler(quit))).unwrap();
        let quitter: Binder = bench.runtime().services().check(NAME).unwrap();
        quitter.transact(Code(1), quitter.request()).unwrap();
        failure(quitter.ping(), ErrorKind::DeadObject);
    });
}

#[test]
fn a_handler_is_not_held_for_ever_by_a_receiver_that_has_fallen_behind() {
    play(|bench| {
        let flood = |request: &mut Reader| {
            let client: Strong<dyn IProbe> = request.read()?;
            client.hold_oneway(1)?;
            (0..1024).try_for_each(|number| client.note(number, &[0; 16 << 10]))
        };
        let server = bench.builder().handshake_timeout(Duration::from_secs(2)).build().unwrap();
        server.services().add(NAME, &Binder::new(Handler(flood))).unwrap();
        let flooder: Binder = bench.runtime().services().check(NAME).unwrap();
        let outcome = call_with(&flooder, bench.stage.probe(1).as_binder());
        bench.stage.open_gate();
        failure(outcome, ErrorKind::OutOfBuffer);
    });
}

#[test]
fn calls_nested_too_deeply_fail_and_the_session_goes_on() {
    play(|bench| {
        let _server = bench.server(Options::default());
        let probe = bench.client();
        let stops = [bench.stage.probe(1), probe.clone()];
        let route = Vec::from_iter(stops.into_iter().cycle().take(300));
        let error = failure(probe.relay(&route), ErrorKind::TooLarge);
        assert!(error.message().contains("nested"), "{error}");
        probe.visit().unwrap();
    });
}

#[test]
fn callbacks_from_several_sessions_share_one_limit_on_their_depth() {
    fn descend(servers: Vec<Binder>, depth: Arc<AtomicUsize>) -> Result<()> {
        let server = servers[depth.load(Relaxed) % servers.len()].clone();
        let deeper = move |_: &mut Reader| {
            depth.fetch_add(1, Relaxed);
            descend(servers.clone(), depth.clone())
        };
        call_with(&server, &Binder::new(Handler(deeper)))
    }
    play(|bench| {
        let (server, depth) = (bench.runtime(), Arc::<AtomicUsize>::default());
        server.services().add(NAME, &Binder::new(Handler(call_back))).unwrap();
        let servers = [(); 4].map(|()| bench.runtime().services().check(NAME).unwrap());
        failure(descend(servers.into(), depth.clone()), ErrorKind::TooLarge);
        assert_eq!(depth.load(Relaxed), 64);
    });
}

#[test]
fn a_server_that_does_not_answer_is_unreachable() {
    play(|bench| {
        let server = bench.server(Options::default());
        server.suspend();
        let hasty = bench.builder().handshake_timeout(Duration::from_millis(50));
        failure(check(hasty), ErrorKind::Unreachable);
        failure(with_timeout(GRACE, || check(bench.builder())), ErrorKind::TimedOut);
        server.resume();
        server.run(Order::Sync);
        bench.client().visit().unwrap();
    });
}
