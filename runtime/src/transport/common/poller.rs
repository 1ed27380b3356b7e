//! What the monitor thread waits for: sockets that have news, and visits that are due.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rustix::event::epoll::{self, CreateFlags, EventData, EventFlags};
use rustix::event::{EventfdFlags, Timespec, eventfd};
use rustix::io::Errno;

use crate::sync::lock;

const ALARM: u64 = u64::MAX;
/// Older kernels cannot wait for longer than some weeks.
const LONGEST_WAIT: Duration = Duration::from_secs(24 * 60 * 60);

/// One link of this runtime. A peer that connects again gets another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LinkId(pub(crate) u64);

pub(crate) struct Poller(Mutex<State>);

struct State {
    /// `None` once closed. Dead proxies keep the poller, and must not keep its descriptors.
    files: Option<Arc<Files>>,
    visits: BTreeMap<LinkId, Instant>,
    by_time: BTreeSet<(Instant, LinkId)>,
    last_id: u64,
}

struct Files {
    epoll: OwnedFd,
    alarm: OwnedFd,
}

impl Poller {
    pub(crate) fn new() -> io::Result<Self> {
        let epoll = epoll::create(CreateFlags::CLOEXEC)?;
        let alarm = eventfd(0, EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK)?;
        epoll::add(&epoll, &alarm, EventData::new_u64(ALARM), EventFlags::IN)?;
        let files = Some(Arc::new(Files { epoll, alarm }));
        let state = State { files, visits: BTreeMap::new(), by_time: BTreeSet::new(), last_id: 0 };
        Ok(Self(Mutex::new(state)))
    }

    /// A name for something to watch or visit.
    pub(crate) fn new_id(&self) -> LinkId {
        let mut state = lock(&self.0);
        state.last_id += 1;
        LinkId(state.last_id)
    }

    fn files(&self) -> Option<Arc<Files>> {
        lock(&self.0).files.clone()
    }

    pub(crate) fn watch(&self, socket: impl AsFd, id: LinkId) -> io::Result<()> {
        let files = self.files().ok_or(io::ErrorKind::NotConnected)?;
        Ok(epoll::add(&files.epoll, socket, EventData::new_u64(id.0), EventFlags::IN)?)
    }

    /// Reports the socket once, when one of `events` holds. Call it again for the next time.
    pub(crate) fn watch_once(
        &self,
        socket: impl AsFd,
        id: LinkId,
        events: EventFlags,
    ) -> io::Result<()> {
        let files = self.files().ok_or(io::ErrorKind::NotConnected)?;
        let (data, events) = (EventData::new_u64(id.0), events | EventFlags::ONESHOT);
        match epoll::modify(&files.epoll, &socket, data, events) {
            Err(Errno::NOENT) => Ok(epoll::add(&files.epoll, socket, data, events)?),
            outcome => Ok(outcome?),
        }
    }

    /// Closing a socket is not enough while a forked child shares it.
    pub(crate) fn unwatch(&self, socket: impl AsFd) {
        if let Some(files) = self.files() {
            let _ = epoll::delete(&files.epoll, socket);
        }
    }

    /// Asks for a visit by `when`. Only the earliest request stands, so each visit asks for the next.
    pub(crate) fn visit_by(&self, id: LinkId, when: Instant) {
        let mut state = lock(&self.0);
        if state.files.is_none() || state.visits.get(&id).is_some_and(|&planned| planned <= when) {
            return;
        }
        let earliest = state.by_time.first().is_none_or(|&(first, _)| when < first);
        state.cancel(id);
        state.visits.insert(id, when);
        state.by_time.insert((when, id));
        drop(state);
        if earliest {
            self.wake();
        }
    }

    pub(crate) fn cancel_visit(&self, id: LinkId) {
        lock(&self.0).cancel(id);
    }

    pub(crate) fn wake(&self) {
        if let Some(files) = self.files() {
            let _ = rustix::io::write(&files.alarm, &1u64.to_ne_bytes());
        }
    }

    /// Waits for anything to happen, and appends what needs a visit to `ready`.
    pub(crate) fn wait(&self, ready: &mut Vec<LinkId>) {
        let Some(files) = self.files() else { return };
        let next = lock(&self.0).by_time.first().map(|&(when, _)| when);
        let limit = next.map(|when| when.saturating_duration_since(Instant::now()));
        let limit = limit.and_then(|limit| Timespec::try_from(limit.min(LONGEST_WAIT)).ok());
        let mut events = [MaybeUninit::uninit(); 64];
        // The only possible failure is a signal, which the next round makes up for.
        if let Ok((events, _)) = epoll::wait(&files.epoll, &mut events, limit.as_ref()) {
            for event in events {
                match { event.data }.u64() {
                    ALARM => _ = rustix::io::read(&files.alarm, &mut [0; 8]),
                    id => ready.push(LinkId(id)),
                }
            }
        }
        let (mut state, now) = (lock(&self.0), Instant::now());
        while let Some(&(_, id)) = state.by_time.first().filter(|&&(when, _)| when <= now) {
            state.cancel(id);
            ready.push(id);
        }
    }

    pub(crate) fn close(&self) {
        lock(&self.0).files = None;
    }
}

impl State {
    fn cancel(&mut self, id: LinkId) {
        if let Some(when) = self.visits.remove(&id) {
            self.by_time.remove(&(when, id));
        }
    }
}
