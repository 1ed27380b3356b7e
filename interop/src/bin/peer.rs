//! `peer ours|theirs serve|call ADDRESS`: one side of a test.
//!
//! A server prints `ready` and lives until its input closes. `RPC_VERSION` is the newest version to
//! agree to, `RPC_THREADS` a server's number of threads, and `DESCRIPTORS=false` says that none travel.

use std::error::Error;
use std::path::Path;
use std::str::FromStr;
use std::sync::mpsc;
use std::{env, io, process, thread};

use binderkit::{RpcOptions, Runtime};
use binderkit_interop::{Abilities, NAME, PATIENCE, ours, theirs};
use rsbinder::rpc::{FileDescriptorTransportMode, RpcClientConfig, RpcServer, RpcSession};
use rsbinder::{Interface, ProcessState, SIBinder, hub};

type Outcome = Result<(), Box<dyn Error>>;

fn main() -> Outcome {
    thread::spawn(|| {
        thread::sleep(2 * PATIENCE);
        eprintln!("the peer hangs");
        process::exit(1);
    });
    let arguments = Vec::from_iter(env::args().skip(1));
    let [side, role, address] = &arguments[..] else { return Err("wrong usage".into()) };
    let abilities = Abilities { descriptors: option("DESCRIPTORS", true), spare_connections: true };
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
        ("theirs", "serve", Some(("kernel", device))) => serve_their_kernel(device),
        ("theirs", "call", Some(("kernel", device))) => call_their_kernel(device, abilities),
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
    let abilities =
        Abilities { spare_connections: session.negotiated_max_threads() > 1, ..abilities };
    theirs::exercise(&session.get_root()?.try_into()?, abilities)
}

fn open_their_driver(device: &str) -> Outcome {
    ProcessState::init(device, 4)?;
    ProcessState::start_thread_pool();
    Ok(())
}

fn serve_their_kernel(device: &str) -> Outcome {
    open_their_driver(device)?;
    hub::add_service(NAME, theirs::service().as_binder())?;
    stay()
}

struct Registrations(mpsc::Sender<SIBinder>);

impl Interface for Registrations {}

impl hub::IServiceCallback for Registrations {
    fn onRegistration(&self, name: &str, service: &SIBinder) -> rsbinder::BinderResult<()> {
        assert_eq!(name, NAME);
        self.0.send(service.clone()).unwrap();
        Ok(())
    }
}

/// Also asks the manager what Android's tools and libraries ask.
fn call_their_kernel(device: &str, abilities: Abilities) -> Outcome {
    open_their_driver(device)?;
    let (sender, registrations) = mpsc::channel();
    let listener = hub::BnServiceCallback::new_binder(Registrations(sender));
    hub::register_for_notifications(NAME, &listener)?;
    let service = registrations.recv_timeout(PATIENCE)?;
    hub::unregister_for_notifications(NAME, &listener)?;

    assert_eq!(hub::check_service(NAME).as_ref(), Some(&service));
    assert_eq!(hub::try_get_service(NAME)?.as_ref(), Some(&service));
    assert_eq!(hub::try_get_service("absent")?, None);
    assert!(hub::try_list_services(hub::DUMP_FLAG_PRIORITY_ALL)?.contains(&NAME.to_owned()));
    assert!(hub::try_get_service_debug_info()?.iter().any(|it| it.name == NAME && it.debugPid > 0));
    assert!(!hub::try_is_declared(NAME)? && hub::try_get_declared_instances(NAME)?.is_empty());
    assert!(hub::try_get_connection_info(NAME)?.is_none());
    theirs::exercise(&service.try_into()?, abilities)
}
