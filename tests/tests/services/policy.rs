//! A standing manager's access policy.

use binderkit::{ErrorKind, with_timeout};
use binderkit_tests::harness::{GRACE, Order, Peer, Rule, hosts_manager, patience};

use crate::domain::{Domain, Probe, await_names, check, failure, in_domain, probe, wait};

fn manager(domain: &Domain, rule: Rule) -> Peer {
    let manager = domain.peer();
    manager.run(Order::Host(Some(rule)));
    manager
}

#[test]
fn a_policy_decides_which_names_may_be_added() {
    in_domain(|domain| {
        let _manager = manager(domain, Rule::NoAdding("system".into()));
        let server = domain.server("app");
        server.refusal(Order::Add("system".into())).assert_kind(ErrorKind::Security);
        assert_eq!(domain.runtime().services().list().unwrap(), ["app"]);
    });
}

#[test]
fn a_name_that_may_not_be_found_is_hidden_from_every_way_of_looking() {
    in_domain(|domain| {
        let _manager = manager(domain, Rule::NoFinding("secret".into()));
        let (_server, runtime) = (domain.server("secret").serving("public"), domain.runtime());
        let services = runtime.services();
        failure(services.check::<Probe>("secret"), ErrorKind::Security);
        failure(services.wait::<Probe>("secret", patience()), ErrorKind::Security);
        failure(services.watch("secret", drop), ErrorKind::Security);
        assert_eq!(services.list().unwrap(), ["public"]);
    });
}

#[test]
fn a_policy_sees_the_real_caller() {
    in_domain(|domain| {
        let chosen = domain.peer();
        let manager = manager(domain, Rule::OnlyPidAdds(chosen.pid().0));
        for other in [&domain.peer(), &manager] {
            other.refusal(Order::Add("job".into())).assert_kind(ErrorKind::Security);
        }
        chosen.run(Order::Add("job".into()));
    });
}

#[test]
fn killing_the_manager_does_not_shed_its_policy() {
    in_domain(|domain| {
        let rule = || Rule::NoAdding("system".into());
        let (first, server, runtime) =
            (manager(domain, rule()), domain.server("app"), domain.runtime());
        first.kill();
        let error = failure(with_timeout(GRACE, || check(&runtime, "app")), ErrorKind::Unreachable);
        assert!(error.message().contains("binderkit servicemanager"), "{error}");
        let added = with_timeout(GRACE, || runtime.services().add("system", &probe()));
        failure(added, ErrorKind::Unreachable);
        assert!(!hosts_manager(server.pid()));

        let _second = manager(domain, rule());
        assert_eq!(check(&runtime, "app"), Ok(server.pid()));
    });
}

#[test]
fn a_name_on_its_way_back_is_not_denied_by_a_policy_that_goes_by_pid() {
    in_domain(|domain| {
        let server = domain.peer();
        let rule = Rule::OnlyPidAdds(server.pid().0);
        let first = manager(domain, rule.clone());
        server.run(Order::Add("job".into()));
        server.suspend();
        first.kill();

        let (_second, runtime) = (manager(domain, rule), domain.runtime());
        assert_eq!(runtime.services().list().unwrap(), ["job"]);
        server.resume();
        assert_eq!(check(&runtime, "job"), Ok(server.pid()));
    });
}

#[test]
fn a_stricter_successor_keeps_out_the_names_that_it_forbids() {
    in_domain(|domain| {
        let first = manager(domain, Rule::NoAdding("nothing".into()));
        let (server, runtime) = (domain.server("a").serving("b"), domain.runtime());
        first.kill();
        let _second = manager(domain, Rule::NoAdding("a".into()));
        assert_eq!(wait(&runtime, "b"), server.pid());
        await_names(&runtime, &["b"]);
    });
}

#[test]
fn a_plain_standing_manager_lifts_the_policy() {
    in_domain(|domain| {
        manager(domain, Rule::NoAdding("job".into())).kill();
        domain.peer().run(Order::Host(None));
        assert!(hosts_manager(domain.server("job").pid()));
    });
}
