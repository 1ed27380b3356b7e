//! A session: the connections between one client and one server, and the objects that they share.
//!
//! It ends as a whole. When one connection closes, calls fail and death notices go out at once; what
//! the peer sent before is still read from the others; and then the peer's objects are released.

use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Condvar, Mutex, OnceLock};
use std::time::{Duration, Instant};

use super::handshake::Terms;
use super::inbox::Intake;
use super::ledger::Ledger;
use super::node::Node;
use super::oneway::Oneway;
use super::switchboard::{Parting, Switchboard};
use super::wire::{Address, Side, Version};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Caller};
use crate::parcel::{Format, WireProfile};
use crate::sync::lock;
use crate::transport::common::{Fault, LinkId};

/// How long releases wait for company, or for a message to ride along with.
const RELEASE_DELAY: Duration = Duration::from_millis(2);

pub(super) struct Session {
    pub(super) node: Arc<Node>,
    pub(super) id: LinkId,
    pub(super) side: Side,
    pub(super) terms: Terms,
    pub(super) peer: Caller,
    pub(super) intake: Arc<Intake>,
    /// The server's secret name for the session.
    pub(super) secret: OnceLock<Vec<u8>>,
    /// The peer's limit on a message, which only binderkit tells.
    pub(super) peer_limit: OnceLock<usize>,
    pub(super) switchboard: Mutex<Switchboard>,
    pub(super) line_freed: Condvar,
    ledger: Mutex<Ledger<Oneway>>,
    end: OnceLock<End>,
}

struct End {
    cause: Error,
    /// When to stop waiting for the peer to close its other connections.
    patience_ends: Instant,
}

impl Session {
    pub(super) fn new(
        node: &Arc<Node>,
        side: Side,
        terms: Terms,
        peer: Caller,
    ) -> Result<Arc<Self>> {
        let settings = &node.settings;
        let profile = settings.profile.unwrap_or(match terms.version {
            Version(0) => WireProfile::ANDROID_13,
            Version(1) => WireProfile::ANDROID_15,
            _ => WireProfile::default(),
        });
        let intake = Intake {
            version: terms.version,
            format: Format { profile, ..Format::default() },
            max_message: settings.max_message,
            max_descriptors: settings.max_descriptors,
            descriptors: AtomicUsize::new(0),
        };
        let session = Arc::new(Self {
            node: node.clone(),
            id: node.poller.new_id(),
            side,
            terms,
            peer,
            intake: Arc::new(intake),
            secret: OnceLock::new(),
            peer_limit: OnceLock::new(),
            switchboard: Mutex::default(),
            line_freed: Condvar::new(),
            ledger: Mutex::new(Ledger::new(side, settings.max_objects)),
            end: OnceLock::new(),
        });
        node.add_route(session.id, &session).map(|()| session)
    }

    pub(super) fn format(&self) -> Format {
        self.intake.format
    }

    /// Uses the ledger, and sees to it that what it comes to owe is soon paid.
    pub(super) fn account<T>(&self, entry: impl FnOnce(&mut Ledger<Oneway>) -> T) -> T {
        let mut ledger = lock(&self.ledger);
        let debts = ledger.debts();
        let outcome = entry(&mut ledger);
        if debts == 0 && ledger.debts() > 0 {
            drop(ledger);
            self.review_soon();
        }
        outcome
    }

    /// Our object at `address`.
    pub(super) fn target(&self, address: Address) -> Result<Binder, Fault> {
        self.account(|ledger| ledger.target(address).map(|export| export.object.clone()))
    }

    pub(super) fn review_soon(&self) {
        self.node.poller.visit_by(self.id, Instant::now() + RELEASE_DELAY);
    }

    pub(super) fn has_ended(&self) -> bool {
        self.end.get().is_some()
    }

    pub(super) fn check_open(&self) -> Result<()> {
        match self.end.get() {
            None => Ok(()),
            Some(end) => Err(Error::new(ErrorKind::DeadObject, end.cause.message().to_owned())),
        }
    }

    /// Fails all calls from now on, and gives the error for them. Hold no lock.
    pub(super) fn end(&self, cause: Error) -> Error {
        let error = Error::new(ErrorKind::DeadObject, cause.message().to_owned());
        // A peer that has broken the protocol is not waited for.
        let is_orderly = cause.kind() == ErrorKind::DeadObject && !self.node.is_stopping();
        let patience =
            if is_orderly { self.node.settings.handshake_timeout } else { Duration::ZERO };
        if self.end.set(End { cause, patience_ends: Instant::now() + patience }).is_ok() {
            if !is_orderly && !self.node.is_stopping() {
                tracing::warn!(target: "binderkit", peer = %self.peer, %error, "a session is cut off");
            }
            self.hang_up(match (is_orderly, self.node.is_stopping()) {
                (true, _) => Parting::Orderly,
                (_, true) => Parting::AfterReplies,
                _ => Parting::Abrupt,
            });
            if !self.node.is_stopping() {
                let dead = self.account(|ledger| ledger.proxies());
                self.node.spawn(move || dead.iter().for_each(Binder::died));
            }
            self.node.poller.visit_by(self.id, Instant::now());
        }
        self.check_open().err().unwrap_or(error)
    }

    /// Whether the session has ended and no longer waits for anything.
    pub(super) fn is_cut_off(&self) -> bool {
        self.end.get().is_some_and(|end| Instant::now() >= end.patience_ends)
    }

    /// The monitor's visit.
    pub(super) fn review(&self) {
        let Some(end) = self.end.get() else { return self.send_releases() };
        if self.node.is_stopping() {
            return;
        } else if self.is_cut_off() {
            self.hang_up(Parting::Abrupt);
        } else {
            self.node.poller.visit_by(self.id, end.patience_ends);
        }
        if self.is_drained() {
            self.release_all();
        }
    }

    pub(super) fn release_all(&self) {
        self.node.remove_route(self.id);
        self.node.discard(self.account(Ledger::close));
    }

    fn send_releases(&self) {
        if self.account(|ledger| ledger.debts()) > 0
            && let Some(mut connection) = self.take_for_releases()
        {
            connection.load_releases();
            connection.tend();
        }
    }
}
