//! Domains with more than one user. The users are only numbers, which peers take on as they start.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, chown, lchown, symlink};
use std::thread;

use binderkit::ErrorKind;
use binderkit_tests::harness::{Event, GRACE, Options, Order, Peer, Rule, eventually};

use crate::domain::{Domain, in_domain};

const OWNER: u32 = 61_001;
const GUEST: u32 = 61_002;
const STRANGER: u32 = 61_003;

fn shared() -> Options {
    Options { shared: true, ..Options::default() }
}

fn user(domain: &Domain, uid: u32) -> Peer {
    let peer = domain.scene.peer();
    peer.run(Order::BecomeUser(uid));
    peer
}

fn member(domain: &Domain, uid: u32) -> Peer {
    user(domain, uid).open(&domain.address, shared())
}

/// Runs `test` in a shared domain that belongs to `OWNER`.
fn in_shared_domain(test: fn(&Domain)) {
    in_domain(move |domain| {
        shared().open(Some(&domain.address)).unwrap();
        chown(&domain.folder, Some(OWNER), None).unwrap();
        test(domain);
    });
}

#[test]
#[ignore = "starts processes as other users; run as root with --ignored"]
fn another_users_folder_is_refused_and_its_services_are_out_of_reach() {
    in_domain(|domain| {
        fs::create_dir(&domain.folder).unwrap();
        chown(&domain.folder, Some(OWNER), None).unwrap();
        let server = user(domain, OWNER).open(&domain.address, Options::default()).serving("job");

        let open = Order::Open(Some(domain.address.clone()), Options::default());
        for other in [user(domain, GUEST), domain.scene.peer()] {
            other.refusal(open.clone()).assert_kind(ErrorKind::Security);
        }
        // Opening the folder up afterwards does not make a private runtime a shared one.
        fs::set_permissions(&domain.folder, Permissions::from_mode(0o1777)).unwrap();
        member(domain, GUEST).check("job").unwrap_err();
        assert_eq!(server.check("job"), Ok(server.pid()));
    });
}

#[test]
#[ignore = "starts processes as other users; run as root with --ignored"]
fn users_of_a_shared_domain_call_each_other_and_are_known_by_uid() {
    in_shared_domain(|domain| {
        let (owner, guest) =
            (member(domain, OWNER).serving("a"), member(domain, GUEST).serving("b"));
        let stranger = member(domain, STRANGER);
        for (caller, uid, name) in
            [(&owner, OWNER, "b"), (&guest, GUEST, "a"), (&stranger, STRANGER, "b")]
        {
            assert_eq!(caller.ask(Order::Identify(name.into())), Ok((caller.pid().0, uid)));
        }
        stranger.run(Order::Take("b".into(), 1));
        stranger.kill();
        guest.wait_for(Event::Dropped(1));
    });
}

#[test]
#[ignore = "starts processes as other users; run as root with --ignored"]
fn a_live_name_cannot_be_taken_by_another_user_and_a_dead_one_can() {
    in_shared_domain(|domain| {
        let (owner, guest) =
            (member(domain, OWNER).serving("host"), member(domain, GUEST).serving("job"));
        let stranger = member(domain, STRANGER);
        for other in [&stranger, &owner] {
            other.refusal(Order::Add("job".into())).assert_kind(ErrorKind::Security);
        }
        assert_eq!(owner.check("job"), Ok(guest.pid()));

        guest.kill();
        eventually(|| stranger.ask::<String>(Order::Add("job".into())));
        assert_eq!(owner.check("job"), Ok(stranger.pid()));
    });
}

#[test]
#[ignore = "starts processes as other users; run as root with --ignored"]
fn a_live_name_cannot_be_taken_by_another_user_during_a_takeover() {
    in_shared_domain(|domain| {
        let (host, guest) =
            (member(domain, OWNER).serving("host"), member(domain, GUEST).serving("job"));
        let stranger = member(domain, STRANGER).serving("other");
        guest.suspend();
        // The stranger's request is under way, and its lock file in place, when the next manager starts.
        host.suspend();
        stranger.send(Order::Add("job".into()));
        thread::sleep(GRACE);
        stranger.suspend();
        host.kill();
        let successor = member(domain, OWNER).serving("successor");

        // Its lock file is still there, and must count for nothing.
        member(domain, STRANGER).refusal(Order::Add("job".into())).assert_kind(ErrorKind::Security);
        stranger.resume();
        stranger.answer::<String>().unwrap_err().assert_kind(ErrorKind::Security);
        guest.resume();
        assert_eq!(successor.check("job"), Ok(guest.pid()));
    });
}

#[test]
#[ignore = "starts processes as other users; run as root with --ignored"]
fn another_users_failed_request_does_not_cost_the_holder_its_name() {
    in_shared_domain(|domain| {
        let (host, guest) =
            (member(domain, OWNER).serving("host"), member(domain, GUEST).serving("job"));
        let stranger = member(domain, STRANGER).serving("other");
        stranger.refusal(Order::Add("job".into())).assert_kind(ErrorKind::Security);
        guest.suspend();
        host.kill();
        let successor = member(domain, OWNER).serving("successor");
        assert_eq!(successor.check("other"), Ok(stranger.pid()));
        guest.resume();
        assert_eq!(successor.check("job"), Ok(guest.pid()));
    });
}

#[test]
#[ignore = "starts processes as other users; run as root with --ignored"]
fn only_the_folders_owner_hosts() {
    in_shared_domain(|domain| {
        let guest = member(domain, GUEST);
        guest.refusal(Order::Host(None)).assert_kind(ErrorKind::Security);
        let manager = member(domain, OWNER);
        manager.run(Order::Host(None));
        guest.run(Order::Add("job".into()));

        manager.kill();
        thread::sleep(GRACE);
        let manager = member(domain, OWNER);
        manager.run(Order::Host(None));
        assert_eq!(manager.check("job"), Ok(guest.pid()));
    });
}

#[test]
#[ignore = "starts processes as other users; run as root with --ignored"]
fn a_policy_can_tell_users_apart() {
    in_shared_domain(|domain| {
        let manager = member(domain, OWNER);
        manager.run(Order::Host(Some(Rule::OnlyUidAdds(GUEST))));
        let (guest, stranger) = (member(domain, GUEST).serving("job"), member(domain, STRANGER));
        stranger.refusal(Order::Add("other".into())).assert_kind(ErrorKind::Security);
        assert_eq!(stranger.check("job"), Ok(guest.pid()));
    });
}

#[test]
#[ignore = "starts processes as other users; run as root with --ignored"]
fn files_that_a_stranger_plants_reserve_no_name() {
    in_shared_domain(|domain| {
        let (claim, grant) = ("claim-0000000000000007", domain.folder.join("name-job"));
        let lock = File::create_new(domain.folder.join(claim)).unwrap();
        lock.lock().unwrap();
        symlink(claim, &grant).unwrap();
        for file in domain.files() {
            lchown(file, Some(STRANGER), None).unwrap();
        }
        let host = member(domain, OWNER).serving("host");
        host.check("job").unwrap_err().assert_kind(ErrorKind::NotFound);
        let guest = member(domain, GUEST).serving("job");
        assert_eq!(host.check("job"), Ok(guest.pid()));
    });
}
