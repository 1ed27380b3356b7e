//! The soak's objects. Each checks its calls, and counts itself while it lives.

use std::fs::File;
use std::os::fd::BorrowedFd;
use std::os::unix::fs::FileExt;
use std::process;
use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, AtomicUsize, Ordering::Relaxed};

use binderkit::{Result, Strong};
use binderkit_tests::aidl::soak::{IServer, ISession, Offer, ServerStub, SessionStub};

static SESSIONS: AtomicUsize = AtomicUsize::new(0);

/// The sessions that live in this process.
pub(crate) fn objects() -> usize {
    SESSIONS.load(Relaxed)
}

pub(crate) fn new() -> Strong<dyn IServer> {
    ServerStub::new_binder(Server::default())
}

/// A client's own objects are sessions with no client.
pub(crate) fn session(client: Option<Strong<dyn ISession>>) -> Strong<dyn ISession> {
    SESSIONS.fetch_add(1, Relaxed);
    let (posts, notes) = Default::default();
    SessionStub::new_binder(Session { client, posts, notes })
}

#[derive(Default)]
struct Server {
    offer: Mutex<Option<Offer>>,
}

impl IServer for Server {
    fn pid(&self) -> Result<i32> {
        Ok(process::id().cast_signed())
    }

    fn open(&self, client: &Strong<dyn ISession>) -> Result<Strong<dyn ISession>> {
        Ok(session(Some(client.clone())))
    }

    fn swap(&self, offer: &Offer) -> Result<Option<Offer>> {
        Ok(self.offer.lock().unwrap().replace(offer.clone()))
    }
}

struct Session {
    client: Option<Strong<dyn ISession>>,
    posts: AtomicI64,
    notes: AtomicI64,
}

impl Drop for Session {
    fn drop(&mut self) {
        SESSIONS.fetch_sub(1, Relaxed);
    }
}

impl ISession for Session {
    fn post(&self, number: i64, data: &[u8]) -> Result<Vec<u8>> {
        assert_eq!(number, self.posts.fetch_add(1, Relaxed), "a call was lost or repeated");
        Ok([&number.to_le_bytes(), data].concat())
    }

    fn note(&self, number: i64) -> Result<()> {
        assert_eq!(number, self.notes.fetch_add(1, Relaxed), "a oneway call is out of turn");
        Ok(())
    }

    fn notes(&self) -> Result<i64> {
        Ok(self.notes.load(Relaxed))
    }

    fn call_back(&self, challenge: i64) -> Result<i64> {
        self.client.as_ref().expect("the session is a server's").greet(challenge)
    }

    fn greet(&self, challenge: i64) -> Result<i64> {
        Ok(!challenge)
    }

    fn stamp(&self, number: i64, file: BorrowedFd<'_>) -> Result<()> {
        Ok(File::from(file.try_clone_to_owned()?).write_all_at(&number.to_le_bytes(), 0)?)
    }
}
