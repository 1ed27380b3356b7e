//! Calls in flight between real processes.

use std::task::Poll;
use std::{future, pin};

use binderkit::{Async, ErrorKind, Pid, Result, with_timeout_async};
use binderkit_tests::harness::aidl::{IProbe, IProbeAsync};
use binderkit_tests::harness::{
    Event, Flavour, GRACE, Options, Order, Peer, Scene, patience, pattern,
};
use tokio::task::JoinSet;

use crate::support::{kind, meanwhile, run, stage};

/// The pool's 16, the executor's and the runtime's own, with room to spare.
const FEW_THREADS: usize = 32;

fn address(scene: &Scene) -> String {
    format!("local:{}/domain", scene.folder().display())
}

fn async_server(scene: &Scene) -> Peer {
    let peer = scene.peer();
    peer.run(Order::ServeAs(Flavour::Async));
    peer.open(&address(scene), Options::default()).serving("probe")
}

/// Through a new runtime.
async fn connect(scene: &Scene) -> Result<Async<dyn IProbe>> {
    Options::default().open(Some(&address(scene)))?.services().wait_async("probe", patience()).await
}

async fn until_held(server: Peer, count: usize) -> Peer {
    meanwhile(move || {
        let is_held = |event: &&Event| matches!(event, Event::Held(_));
        let enough = |events: &[Event]| {
            events.len() >= count && events.iter().filter(is_held).count() == count
        };
        server.journal().wait_until("all calls were held", enough);
        server
    })
    .await
}

/// Other tests start threads in this process, so the caller whose threads are counted is a peer.
#[test]
fn ten_thousand_calls_in_flight_need_no_thread_each() {
    const CALLS: usize = 10_000;
    run(async |scene| {
        let server = async_server(scene);
        let caller = scene.peer().open(&address(scene), Options::default());
        caller.run(Order::HoldMany("probe".into(), CALLS as i32));
        let server = until_held(server, CALLS).await;
        for census in [server.census(), caller.census()] {
            assert!(census.threads < FEW_THREADS, "{census:?}");
        }
        assert_eq!(connect(scene).await?.echo(b"still here").await?, b"still here");

        server.run(Order::OpenGate);
        caller.wait_for(Event::Answered(CALLS));
        Ok(())
    });
}

#[test]
fn concurrent_calls_each_get_their_own_reply() {
    run(async |scene| {
        let (_server, probe) = (async_server(scene), connect(scene).await?);
        let mut calls = JoinSet::new();
        for size in (0..300).map(|index| index * 37) {
            let probe = probe.clone();
            calls.spawn(async move { probe.echo(&pattern(size)).await == Ok(pattern(size)) });
        }
        assert_eq!(calls.join_all().await, [true; 300]);
        Ok(())
    });
}

#[test]
fn a_dropped_call_releases_its_reply_and_leaves_the_link_working() {
    run(async |scene| {
        let (server, probe) = (async_server(scene), connect(scene).await?);
        let mut calls = JoinSet::new();
        for id in 1..=100 {
            let probe = probe.clone();
            calls.spawn(async move { probe.hold(id).await });
        }
        let server = until_held(server, 100).await;
        calls.shutdown().await;

        server.run(Order::OpenGate);
        (1..=100).for_each(|id| server.wait_for(Event::Dropped(id)));
        assert_eq!(probe.echo(b"my own").await?, b"my own");
        Ok(())
    });
}

#[test]
fn a_dropped_call_releases_its_arguments_whether_or_not_it_was_sent() {
    run(async |scene| {
        let (server, probe) = (async_server(scene), connect(scene).await?);
        let (stage, journal) = stage(Flavour::Blocking);
        server.suspend();
        drop(probe.is_kept(&stage.probe(1)));
        {
            let argument = stage.probe(2);
            let mut call = pin::pin!(probe.is_kept(&argument));
            let progress = future::poll_fn(|task| Poll::Ready(call.as_mut().poll(task))).await;
            assert!(progress.is_pending());
        }
        server.resume();
        journal.wait_for(Event::Dropped(1));
        journal.wait_for(Event::Dropped(2));
        Ok(())
    });
}

#[test]
fn a_dropped_call_does_not_keep_its_link_open() {
    run(async |scene| {
        let (server, probe) = (async_server(scene), connect(scene).await?);
        let (stage, journal) = stage(Flavour::Blocking);
        probe.keep(&stage.probe(1)).await?;
        probe.mourn().await?;
        let call = tokio::spawn(async move { probe.hold(2).await });
        let server = until_held(server, 1).await;
        call.abort();
        assert!(call.await.unwrap_err().is_cancelled());
        server.wait_for(Event::Mourned);
        journal.wait_for(Event::Dropped(1));
        Ok(())
    });
}

#[test]
fn interleaved_calls_each_keep_their_own_caller_across_awaits() {
    run(async |scene| {
        let server = async_server(scene);
        let other = scene.peer().open(&address(scene), Options::default());
        let near = connect(scene).await?;
        let (us, pids) = (Pid::current(), (server.pid(), other.pid()));

        // The server's tasks for our calls and for the other peer's run side by side.
        let mut calls = JoinSet::new();
        for _ in 0..200 {
            let near = near.clone();
            calls.spawn(async move { (near.clear_caller().await, [us, pids.0, us]) });
        }
        let others = tokio::task::spawn_blocking(move || {
            for _ in 0..100 {
                let (pid, _): (u32, u32) = other.ask(Order::Identify("probe".into())).unwrap();
                assert_eq!(Pid(pid), pids.1);
            }
        });
        for (visits, expected) in calls.join_all().await {
            assert_eq!(
                Vec::from_iter(visits?.iter().map(|it| Pid(it.caller_pid as u32))),
                expected
            );
        }
        others.await.unwrap();
        Ok(())
    });
}

#[test]
fn a_timeout_belongs_to_its_future_and_not_to_the_thread() {
    run(async |scene| {
        let (server, probe) = (async_server(scene), connect(scene).await?);
        let patient = probe.clone();
        let patient = tokio::spawn(async move { patient.hold(1).await });
        assert_eq!(kind(with_timeout_async(GRACE, probe.hold(2)).await), ErrorKind::TimedOut);
        server.run(Order::OpenGate);
        patient.await.unwrap().map(drop)
    });
}

#[test]
fn a_death_can_be_awaited_before_and_after_it_happens() {
    run(async |scene| {
        let (server, probe) = (async_server(scene), connect(scene).await?);
        let mut death = pin::pin!(probe.as_binder().death());
        assert!(tokio::time::timeout(GRACE, &mut death).await.is_err());
        drop(server);
        death.await?;
        probe.as_binder().death().await?;
        assert_eq!(kind(probe.as_binder().ping_async().await), ErrorKind::DeadObject);
        Ok(())
    });
}
