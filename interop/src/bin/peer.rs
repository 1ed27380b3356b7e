//! `peer ours|theirs serve|call ADDRESS`: one side of a test.
//!
//! A server prints `ready` and lives until its input closes. `RPC_VERSION` is the newest version to
//! agree to, `RPC_THREADS` a server's number of threads, and `DESCRIPTORS=false` says that none travel.

use std::error::Error;
use std::path::Path;
use std::str::FromStr;
use std::{env, io, process, thread};

use binderkit::{RpcOptions, Runtime};
use binderkit_interop::{Abilities, NAME, PATIENCE, ours, theirs};
use rsbinder::Interface;
use rsbinder::rpc::{FileDescriptorTransportMode, RpcClientConfig, RpcServer, RpcSession};

type Outcome = Result<(), Box<dyn Error>>;

fn main() -> Outcome {
    thread::spawn(|| {
        thread::sleep(2 * PATIENCE);
        eprintln!("the peer hangs");
        process::exit(1);
    });
    let arguments = Vec::from_iter(env::args().skip(1));
    let [side, role, address] = &arguments[..] else { return Err("wrong usage".into()) };
    let abilities = Abilities { descriptors: option("DESCRIPTORS", true) };
    match (side.as_str(), role.as_str(), address.split_once(':')) {
        ("ours", "serve", _) => {
            let runtime = our_runtime(address)?;
            runtime.services().add(NAME, &ours::service())?;
            stay()
        }
        ("ours", "call", _) => {
            let service = our_runtime(address)?.services().wait(NAME, PATIENCE)?;
            Ok(ours::exercise(&service, abilities)?)
        }
        ("theirs", "serve", Some(("rpc-unix", path))) => serve_their_rpc(path, abilities),
        ("theirs", "call", Some(("rpc-unix", path))) => call_their_rpc(path, abilities),
        _ => Err("wrong usage".into()),
    }
}

fn option<T: FromStr>(variable: &str, default: T) -> T {
    env::var(variable).map_or(default, |text| text.parse().ok().expect(variable))
}

fn stay() -> Outcome {
    println!("ready");
    io::copy(&mut io::stdin(), &mut io::sink())?;
    Ok(())
}

fn our_runtime(address: &str) -> binderkit::Result<Runtime> {
    let options = RpcOptions::new().max_version(option("RPC_VERSION", 2));
    let builder = Runtime::builder().address(address).rpc(options);
    builder.max_threads(option("RPC_THREADS", 4)).build()
}

fn serve_their_rpc(path: &str, abilities: Abilities) -> Outcome {
    let server = RpcServer::setup_unix_server(path)?;
    server.set_android13plus(option("RPC_VERSION", 2));
    server.set_max_threads(option("RPC_THREADS", 4));
    if abilities.descriptors {
        server.set_supported_fd_modes(&[FileDescriptorTransportMode::Unix]);
    }
    server.set_root(theirs::service().as_binder())?;
    server.run_background();
    stay()
}

fn call_their_rpc(path: &str, abilities: Abilities) -> Outcome {
    let config = RpcClientConfig::unix(Path::new(path), option("RPC_VERSION", 2));
    let mut config = config.outgoing_connections(3).incoming_connections(2);
    if abilities.descriptors {
        config = config.fd_mode(FileDescriptorTransportMode::Unix);
    }
    let session = RpcSession::setup_client_android13plus_with_config(config)?;
    theirs::exercise(&session.get_root()?.try_into()?, abilities)
}
