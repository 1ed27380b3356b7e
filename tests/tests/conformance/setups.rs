//! The transports and flavours that the suite runs on, and what each cannot do.

use std::env;
use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;

use binderkit_tests::harness::{Flavour, Options, Order, Peer, eventually};

pub(crate) const SETUPS: &[Setup] = &[
    Setup::blocking("local", &LOCAL),
    Setup::async_client("local-async-client", &LOCAL),
    Setup::async_server("local-async-server", &LOCAL),
    Setup::blocking("kernel", &KERNEL),
    Setup::async_client("kernel-async-client", &KERNEL),
    Setup::async_server("kernel-async-server", &KERNEL),
    Setup::blocking("rpc-unix", &RPC_UNIX),
    Setup::async_client("rpc-unix-async-client", &RPC_UNIX),
    Setup::async_server("rpc-unix-async-server", &RPC_UNIX),
    Setup::blocking("rpc-tcp", &RPC_TCP),
    Setup::blocking("rpc-vsock", &RPC_VSOCK),
];

const LOCAL: Transport = Transport {
    address: |folder, _service| format!("local:{}/domain", folder.display()),
    prepare: || Ok(()),
    lacks: &[],
};

const KERNEL_ADDRESS: &str = "kernel:/dev/binder";

const KERNEL: Transport = Transport {
    address: |_folder, _service| KERNEL_ADDRESS.into(),
    prepare: || in_guest().map(|()| start_context_manager()),
    lacks: &[
        (Capability::OnewayPid, "the driver reports no pid for a oneway call"),
        (Capability::Backpressure, "the driver refuses a oneway call that it has no room for"),
        (Capability::LargeMessages, "the driver gives a process 4 MiB for all its messages"),
        (Capability::PeerLimits, "a failed transaction brings only a status back"),
    ],
};

const NO_HAND_OFF: (Capability, &str) =
    (Capability::HandOff, "an RPC address means something only within its session");

const RPC_UNIX: Transport = Transport {
    address: |folder, service| format!("rpc-unix:{}/{service}", folder.display()),
    prepare: || Ok(()),
    lacks: &[NO_HAND_OFF],
};

const RPC_TCP: Transport = Transport {
    address: |_folder, _service| "rpc-tcp:127.0.0.1:0".into(),
    prepare: || Ok(()),
    lacks: &[
        NO_HAND_OFF,
        (Capability::Descriptors, "only a Unix socket carries descriptors"),
        (Capability::Credentials, "only a Unix socket has credentials"),
    ],
};

/// CID 1 is the loopback.
const RPC_VSOCK: Transport = Transport {
    address: |_folder, _service| "rpc-vsock:1:any".into(),
    prepare: in_guest,
    ..RPC_TCP
};

fn in_guest() -> Result<(), String> {
    let reason = "needs the guest's kernel: scripts/test-kernel runs it there";
    env::var_os("BINDERKIT_GUEST").map(drop).ok_or(reason.into())
}

/// One for all cases, in a process that ends with this one.
fn start_context_manager() {
    static MANAGER: OnceLock<Peer> = OnceLock::new();
    MANAGER.get_or_init(|| {
        let peer = Peer::spawn(&mut Command::new(env!("CARGO_BIN_EXE_peer")));
        let manager = peer.open(KERNEL_ADDRESS, Options::default());
        // The driver takes a moment to forget the last one.
        eventually(|| manager.ask::<()>(Order::Host(None)));
        manager
    });
}

/// Something that a case needs and that a setup may lack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Capability {
    /// An object can be passed on to a third process.
    HandOff,
    /// Descriptors travel, and with them shared memory and dumps.
    Descriptors,
    /// A handler learns its caller's pid and uid. Without it, they must be unknown.
    Credentials,
    /// It learns the pid in a oneway call too. Without it, that must be unknown.
    OnewayPid,
    /// A call that waits for its reply can time out.
    Deadlines,
    /// A oneway sender waits for a receiver that has fallen behind, and does not fail.
    Backpressure,
    /// A message may be as large as the default limit.
    LargeMessages,
    /// A sender learns the limit of the process that it sends to.
    PeerLimits,
    /// A callback runs on the thread that waits for the reply.
    WaitingThread,
    /// `max_threads` bounds the calls in progress.
    BoundedPool,
}

/// Capabilities, each with the documented limit that rules it out.
type Exemptions = &'static [(Capability, &'static str)];

pub(crate) struct Transport {
    /// Where a service listens, given the test's folder and a name that is unique in this run.
    /// Clients use what the server's `Runtime::address` says once the service is added.
    pub(crate) address: fn(&Path, &str) -> String,
    /// Runs before each case. An error is the reason why this machine cannot run it.
    pub(crate) prepare: fn() -> Result<(), String>,
    pub(crate) lacks: Exemptions,
}

pub(crate) struct Setup {
    pub(crate) name: &'static str,
    pub(crate) transport: &'static Transport,
    /// How the test's own process calls and serves.
    pub(crate) client: Flavour,
    /// How its peers serve.
    pub(crate) server: Flavour,
    /// What the flavours lack, beyond what the transport does.
    pub(crate) lacks: Exemptions,
}

impl Setup {
    const fn blocking(name: &'static str, transport: &'static Transport) -> Self {
        Self { name, transport, client: Flavour::Blocking, server: Flavour::Blocking, lacks: &[] }
    }

    const fn async_client(name: &'static str, transport: &'static Transport) -> Self {
        let lacks = &[(Capability::WaitingThread, "no thread waits for an async call")];
        Self { client: Flavour::Async, lacks, ..Self::blocking(name, transport) }
    }

    const fn async_server(name: &'static str, transport: &'static Transport) -> Self {
        let lacks = &[
            (Capability::WaitingThread, "a task's calls belong to no thread's chain of calls"),
            (Capability::BoundedPool, "`max_calls` bounds an async service's calls"),
        ];
        Self { server: Flavour::Async, lacks, ..Self::blocking(name, transport) }
    }

    pub(crate) fn why_not(&self, capability: Capability) -> Option<String> {
        let mut exemptions = self.transport.lacks.iter().chain(self.lacks);
        let (_, reason) = exemptions.find(|(lacking, _)| *lacking == capability)?;
        Some(format!("no {capability:?}: {reason}"))
    }
}
