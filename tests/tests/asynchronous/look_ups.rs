//! The service manager, awaited.

use std::pin::pin;
use std::time::Duration;

use binderkit::testing::Domain;
use binderkit::{Async, Binder, ErrorKind, Strong};
use binderkit_tests::harness::aidl::{IProbe, IProbeAsync, IStranger};
use binderkit_tests::harness::{Flavour, GRACE, patience};
use tokio::time::timeout;

use crate::support::{kind, run, stage};

#[test]
fn names_are_added_checked_and_listed() {
    run(async |_| {
        let domain = Domain::new()?;
        let (services, probe) = (domain.runtime().services(), stage(Flavour::Async).0.probe(0));
        assert_eq!(kind(services.check_async::<Binder>("probe").await), ErrorKind::NotFound);
        domain.peer()?.services().add_async("probe", &probe).await?;

        let found: Async<dyn IProbe> = services.check_async("probe").await?;
        assert_eq!(found.echo(b"hello").await?, b"hello");
        assert_eq!(services.list_async().await?, ["probe"]);
        let stranger = services.wait_async::<Strong<dyn IStranger>>("probe", patience()).await;
        assert_eq!(kind(stranger), ErrorKind::WrongInterface);
        Ok(())
    });
}

#[test]
fn a_wait_ends_when_the_service_comes_or_time_runs_out() {
    run(async |_| {
        let domain = Domain::new()?;
        let services = domain.runtime().services();
        let missing = services.wait_async::<Binder>("probe", GRACE).await;
        assert_eq!(kind(missing), ErrorKind::TimedOut);

        let mut wait = pin!(services.wait_async::<Binder>("probe", Duration::MAX));
        assert!(timeout(GRACE, &mut wait).await.is_err());
        domain.peer()?.services().add_async("probe", &stage(Flavour::Async).0.probe(0)).await?;
        assert_eq!(wait.await?, services.wait_async("probe", Duration::ZERO).await?);
        Ok(())
    });
}

#[test]
fn a_watch_gives_each_service_once_and_ends_with_its_runtime() {
    run(async |_| {
        let (domain, (stage, _)) = (Domain::new()?, stage(Flavour::Blocking));
        let (watcher, server) = (domain.peer()?, domain.peer()?);
        server.services().add_async("probe", &stage.probe(1)).await?;
        let mut probes = watcher.services().watch_async::<Async<dyn IProbe>>("probe").await?;
        let first = probes.next().await?;
        assert!(timeout(GRACE, probes.next()).await.is_err());

        server.services().add_async("probe", &stage.probe(2)).await?;
        let second = probes.next().await?;
        assert_ne!(first, second);
        assert_eq!(second, watcher.services().check_async("probe").await?);

        watcher.shutdown();
        assert_eq!(kind(probes.next().await), ErrorKind::DeadObject);
        second.as_binder().death().await
    });
}
