//! Executors, and blocking and async code in one process.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use binderkit::testing::Domain;
use binderkit::{AsyncStubBuilder, Caller, ErrorKind, Pid, Result};
use binderkit_tests::aidl::constructs::{IGuarded, IGuardedAsync};
use binderkit_tests::harness::aidl::IProbeAsync;
use binderkit_tests::harness::{Event, Flavour, GRACE, Options, Order, Stage, executor};
use tokio::sync::{Barrier, mpsc};
use tokio::task::JoinSet;

use crate::support::{kind, lone_executor, meanwhile, play, run, stage};

/// Lets callers through a group at a time, and counts them.
struct Turnstile {
    barrier: Barrier,
    inside: AtomicUsize,
    most: AtomicUsize,
}

fn turnstile(group: usize) -> Arc<Turnstile> {
    Arc::new(Turnstile { barrier: Barrier::new(group), inside: 0.into(), most: 0.into() })
}

impl IGuardedAsync for Turnstile {
    async fn one(&self) -> Result<()> {
        self.open().await
    }

    async fn all(&self) -> Result<()> {
        self.open().await
    }

    async fn any(&self) -> Result<()> {
        self.open().await
    }

    async fn open(&self) -> Result<()> {
        self.most.fetch_max(self.inside.fetch_add(1, SeqCst) + 1, SeqCst);
        if self.barrier.wait().await.is_leader() {
            // Gives a call that should be waiting its chance to get in.
            tokio::task::yield_now().await;
        }
        self.inside.fetch_sub(1, SeqCst);
        Ok(())
    }
}

#[test]
fn callers_beyond_max_calls_wait_their_turn() {
    run(async |_| {
        let service = turnstile(3);
        let builder = AsyncStubBuilder::<dyn IGuarded>::new(service.clone());
        let object = builder.max_calls(NonZeroUsize::new(3).unwrap()).build()?.to_async();
        let mut calls = JoinSet::new();
        for object in vec![object; 30] {
            calls.spawn(async move { object.open().await });
        }
        assert_eq!(calls.join_all().await, vec![Ok(()); 30]);
        assert_eq!(service.most.load(SeqCst), 3);
        Ok(())
    });
}

#[test]
fn a_service_whose_executor_has_gone_says_so_and_is_not_dead() {
    play(|_| {
        let (domain, gone) = (Domain::new().unwrap(), lone_executor());
        let builder = AsyncStubBuilder::<dyn IGuarded>::new(turnstile(1));
        let object =
            domain.serve(builder.executor(gone.handle().clone()).build().unwrap()).unwrap();
        drop(gone);
        assert_eq!(kind(object.open()), ErrorKind::IllegalState);
        object.as_binder().ping().unwrap();
    });
}

#[test]
fn a_blocking_service_of_this_process_does_not_hold_up_the_executor() {
    run(async |_| {
        let (stage, journal) = stage(Flavour::Blocking);
        let probe = stage.probe(0).to_async();
        let call = tokio::spawn(async move { probe.hold(1).await });
        meanwhile(move || journal.wait_for(Event::Held(1))).await;
        stage.open_gate();
        call.await.unwrap().map(drop)
    });
}

#[test]
fn an_async_service_of_this_process_can_be_called_blocking_from_any_thread() {
    play(|_| {
        let probe = stage(Flavour::Async).0.probe(0);
        assert_eq!(probe.echo(b"plain").unwrap(), b"plain");
        assert_eq!(kind(probe.crash("contained")), ErrorKind::IllegalState);
        let call = executor().spawn_blocking(move || probe.echo(b"pooled"));
        assert_eq!(executor().block_on(call).unwrap().unwrap(), b"pooled");
    });
}

#[test]
fn a_spawned_task_has_the_caller_only_within_its_scope() {
    run(async |scene| {
        let domain = Domain::new()?;
        let (sender, mut callers) = mpsc::unbounded_channel();
        let stage = Stage::new(Flavour::Async, move |_| {
            let _ = sender.send(Caller::current());
        });
        domain.runtime().services().add_async("probe", &stage.probe(0)).await?;
        let peer = scene.peer().open(domain.address().to_str().unwrap(), Options::default());
        peer.run(Order::Hold("probe".into(), 1));
        let caller = callers.recv().await.unwrap();
        assert_eq!(caller.pid(), Some(peer.pid()));

        let look = || async {
            tokio::time::sleep(GRACE / 100).await;
            Caller::current().pid()
        };
        let (scoped, plain) = (tokio::spawn(caller.scope(look())), tokio::spawn(look()));
        assert_eq!(scoped.await.unwrap(), Some(peer.pid()));
        assert_eq!(plain.await.unwrap(), Some(Pid::current()));
        stage.open_gate();
        Ok(())
    });
}
