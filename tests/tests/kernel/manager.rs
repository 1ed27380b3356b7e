//! The context manager: there, absent, restarted, and of each release.

use binderkit::{Binder, ErrorKind, Partition, Pid, Runtime, WireProfile};
use binderkit_tests::harness::{Event, Flavour, Options, Order, Rule, Stage, eventually};

use crate::guest::{ADDRESS, Guest, await_closed, failure, find, runtime};

in_guest! {
    no_manager_no_service_and_the_wrong_interface_differ,
    a_client_may_wait_from_before_there_is_a_manager,
    a_device_has_one_manager,
    a_manager_cannot_be_called_from_its_own_process,
    each_release_and_partition_is_hosted_and_detected,
    names_and_watches_return_with_a_manager_of_another_release,
    a_name_ends_with_its_process,
    other_users_and_the_policy_are_heeded,
}

fn host(profile: WireProfile) -> Runtime {
    let host = Runtime::builder().address(ADDRESS).wire_profile(profile).build().unwrap();
    host.services().host().unwrap();
    host
}

fn no_manager_no_service_and_the_wrong_interface_differ(guest: &Guest) {
    type Stranger = binderkit::Strong<dyn binderkit_tests::harness::aidl::IStranger>;
    let client = runtime();
    let check = || client.services().check::<Stranger>("a");
    assert!(failure(check(), ErrorKind::Unreachable).message().contains("servicemanager"));
    guest.peer().refusal(Order::Add("a".into())).assert_kind(ErrorKind::Unreachable);

    let _manager = guest.manager();
    failure(check(), ErrorKind::NotFound);
    let _server = guest.peer().serving("a");
    failure(check(), ErrorKind::WrongInterface);
}

fn a_client_may_wait_from_before_there_is_a_manager(guest: &Guest) {
    let client = guest.peer();
    client.run(Order::Watch("a".into()));
    client.send(Order::Wait("a".into()));
    let (_manager, server) = (guest.manager(), guest.peer().serving("a"));
    assert_eq!(client.answer(), Ok(server.pid().0));
    client.wait_for(Event::Announced(server.pid().0));
}

fn a_device_has_one_manager(guest: &Guest) {
    let _manager = guest.manager();
    failure(runtime().services().host(), ErrorKind::AlreadyExists);
}

fn a_manager_cannot_be_called_from_its_own_process(_: &Guest) {
    let _host = host(WireProfile::default());
    let error = failure(runtime().services().list(), ErrorKind::Unreachable);
    assert!(error.message().contains("another runtime"), "{error}");
}

fn each_release_and_partition_is_hosted_and_detected(guest: &Guest) {
    let releases = (28..=36).filter_map(WireProfile::for_api_level);
    for profile in releases.chain([WireProfile::ANDROID_12.with_partition(Partition::Vendor)]) {
        let (host, peer) = (host(profile), guest.peer());
        peer.run(Order::Watch("ours".into()));
        host.services().add("ours", &Stage::new(Flavour::default(), drop).probe(1)).unwrap();
        peer.wait_for(Event::Announced(Pid::current().0));
        peer.refusal(Order::Check("theirs".into())).assert_kind(ErrorKind::NotFound);
        peer.run(Order::Add("theirs".into()));

        let theirs = find(&host, "theirs");
        let created = theirs.create(2).unwrap();
        assert_eq!(
            theirs.reflect(Some(created.as_binder())).unwrap().as_ref(),
            Some(created.as_binder())
        );
        assert_eq!(host.services().list().unwrap(), ["ours", "theirs"], "{profile:?}");
        peer.kill();
        host.shutdown();
        await_closed(None);
    }
}

fn names_and_watches_return_with_a_manager_of_another_release(guest: &Guest) {
    let manager = guest.manager();
    let (server, watcher) = (guest.peer().serving("a"), guest.peer());
    watcher.run(Order::Watch("b".into()));
    manager.kill();
    await_closed(Some(manager.pid()));

    for profile in [WireProfile::ANDROID_12, WireProfile::ANDROID_10, WireProfile::ANDROID_15] {
        let host = host(profile);
        assert_eq!(find(&host, "a").visit().unwrap().pid, i64::from(server.pid().0));
        let newcomer = guest.peer().serving("b");
        watcher.wait_for(Event::Announced(newcomer.pid().0));
        newcomer.kill();
        host.shutdown();
        await_closed(Some(Pid::current()));
    }
}

fn a_name_ends_with_its_process(guest: &Guest) {
    let (_manager, server, client) = (guest.manager(), guest.peer().serving("a"), runtime());
    assert_eq!(client.services().list().unwrap(), ["a"]);
    server.kill();
    eventually(|| client.services().check::<Binder>("a").err().ok_or("the name is still there"));
    assert_eq!(client.services().list().unwrap(), [""; 0]);
}

fn other_users_and_the_policy_are_heeded(guest: &Guest) {
    const OTHER_USER: u32 = 1234;
    let manager = guest.peer();
    manager.run(Order::Host(Some(Rule::NoAdding("barred".into()))));
    let (_server, other) = (guest.peer().serving("a"), guest.0.peer());
    other.run(Order::BecomeUser(OTHER_USER));
    let other = other.open(ADDRESS, Options::default());

    assert_eq!(other.ask(Order::Identify("a".into())), Ok((other.pid().0, OTHER_USER)));
    for name in ["a", "barred"] {
        other.refusal(Order::Add(name.into())).assert_kind(ErrorKind::Security);
    }
    manager.kill();
    await_closed(Some(manager.pid()));
    other.refusal(Order::Host(None)).assert_kind(ErrorKind::Security);
}
