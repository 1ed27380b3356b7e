//! Which folders a runtime accepts.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};

use binderkit::{ErrorKind, Uid};
use binderkit_tests::harness::{Options, Order};

use crate::domain::{check, failure, in_domain};

#[test]
fn the_default_folder_is_private_and_the_same_for_all_of_a_users_processes() {
    in_domain(|domain| {
        let [server, client] = [(); 2].map(|()| domain.scene.peer());
        for peer in [&server, &client] {
            peer.run(Order::Open(None, Options::default()));
        }
        let address: String = server.ask(Order::Add("job".into())).unwrap();
        assert_eq!(client.check("job"), Ok(server.pid()));

        let folder = fs::metadata(address.strip_prefix("local:").unwrap()).unwrap();
        assert_eq!((folder.mode() & 0o7777, Uid(folder.uid())), (0o700, Uid::current()));
    });
}

#[test]
fn the_environment_chooses_the_address() {
    in_domain(|domain| {
        let server =
            domain.scene.peer_with(|peer| _ = peer.env("BINDERKIT_ADDRESS", &domain.address));
        server.run(Order::Open(None, Options::default()));
        server.run(Order::Add("job".into()));
        assert_eq!(check(&domain.runtime(), "job"), Ok(server.pid()));
    });
}

#[test]
fn a_folder_that_others_may_write_to_is_refused_unless_sharing_is_asked_for() {
    in_domain(|domain| {
        fs::create_dir(&domain.folder).unwrap();
        for (mode, shared, accepted) in [
            (0o770, false, false),
            (0o707, false, false),
            (0o1777, false, false),
            (0o777, true, false),
            (0o1777, true, true),
            (0o755, false, true),
        ] {
            fs::set_permissions(&domain.folder, Permissions::from_mode(mode)).unwrap();
            let opened = Options { shared, ..Options::default() }.open(Some(&domain.address));
            if accepted {
                opened.unwrap();
            } else {
                let error = failure(opened, ErrorKind::Security);
                assert!(error.message().contains(domain.folder.to_str().unwrap()), "{error}");
                assert_eq!(domain.files().len(), 0);
            }
        }
    });
}

#[test]
fn a_folder_may_lie_deeper_than_a_socket_address_is_long() {
    in_domain(|domain| {
        let address = format!("{}/{}", domain.address, "deep/".repeat(40));
        let open = || domain.scene.peer().open(&address, Options::default());
        let server = open().serving("job");
        assert_eq!(open().check("job"), Ok(server.pid()));
    });
}

#[test]
fn a_file_in_the_folders_place_is_named_in_the_error() {
    in_domain(|domain| {
        fs::write(&domain.folder, "precious").unwrap();
        let error = failure(Options::default().open(Some(&domain.address)), ErrorKind::Io);
        assert!(error.message().contains(domain.folder.to_str().unwrap()), "{error}");
        assert_eq!(fs::read(&domain.folder).unwrap(), b"precious");
    });
}
