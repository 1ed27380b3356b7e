//! Each implementation's client with the other's server, over libbinder's RPC protocol.

use binderkit_interop::Peer;

/// A client and a server, in both directions.
const PAIRS: [(&str, &str); 2] = [("ours", "theirs"), ("theirs", "ours")];

fn peer(side: &str, version: u32, descriptors: bool) -> Peer {
    let peer = Peer::new(env!("CARGO_BIN_EXE_peer"), side);
    peer.with("RPC_VERSION", version).with("DESCRIPTORS", descriptors)
}

fn meet(client: Peer, server: Peer) {
    let folder = tempfile::tempdir().unwrap();
    let address = format!("rpc-unix:{}/socket", folder.path().display());
    let _server = server.serve(&address);
    client.call(&address);
}

/// Whichever side is the older one.
fn meet_at(version: u32) {
    let descriptors = version > 0;
    for (client, server) in PAIRS {
        meet(peer(client, version, descriptors), peer(server, 2, true));
        meet(peer(client, 2, descriptors), peer(server, version, true));
    }
}

#[test]
fn both_directions_work_at_version_0() {
    meet_at(0);
}

#[test]
fn both_directions_work_at_version_1() {
    meet_at(1);
}

#[test]
fn both_directions_work_at_version_2() {
    meet_at(2);
}

#[test]
fn a_server_with_one_thread_is_enough() {
    for (client, server) in PAIRS {
        meet(peer(client, 2, true), peer(server, 2, true).with("RPC_THREADS", 1));
    }
}

#[test]
fn our_client_does_without_descriptors_where_the_server_has_none() {
    meet(peer("ours", 2, false), peer("theirs", 2, false));
}
