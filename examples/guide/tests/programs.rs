//! Runs each client against each server, as the guide does by hand.

use std::process::{Child, Command};

use binderkit::testing::Domain;

const SERVERS: [&str; 2] = [env!("CARGO_BIN_EXE_server"), env!("CARGO_BIN_EXE_async_server")];

/// With what each prints.
const CLIENTS: [(&str, &str); 2] = [
    (env!("CARGO_BIN_EXE_client"), "heard: buy milk\nbuy milk\ncount: 1\n"),
    (env!("CARGO_BIN_EXE_async_client"), "count: 2\n"),
];

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

#[test]
fn either_client_works_with_either_server() {
    for server in SERVERS {
        let domain = Domain::new().unwrap();
        let address = [("BINDERKIT_ADDRESS", domain.address())];
        let _server = Server(Command::new(server).envs(address).spawn().unwrap());
        for (client, expected) in CLIENTS {
            let output =
                Command::new("timeout").args(["120", client]).envs(address).output().unwrap();
            assert!(output.status.success(), "{client} with {server}: {output:?}");
            assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
        }
    }
}
