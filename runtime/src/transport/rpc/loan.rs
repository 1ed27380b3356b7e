//! A handler's thread keeps its connection at hand, to make calls back on.

use std::cell::RefCell;
use std::sync::Arc;

use super::connection::Connection;
use super::session::Session;

thread_local! {
    /// The connections whose calls this thread is serving, innermost last. One is `None` while it
    /// carries a call back.
    static SERVING: RefCell<Vec<Option<Box<Connection>>>> = const { RefCell::new(Vec::new()) };
}

/// Offers the connection for loan while `handler` runs. `None` if it was lost meanwhile.
pub(super) fn offering<T>(
    connection: Box<Connection>,
    handler: impl FnOnce() -> T,
) -> Option<(Box<Connection>, T)> {
    // Only a thread that is ending has no `SERVING`, and then the session ends with it.
    SERVING.try_with(|serving| serving.borrow_mut().push(Some(connection))).ok()?;
    let outcome = handler();
    Some((SERVING.with_borrow_mut(Vec::pop).flatten()?, outcome))
}

/// Where a connection that has been borrowed for a call back belongs.
pub(super) struct Loan(usize);

impl Loan {
    /// The connection on which the peer waits for this thread, if there is one.
    pub(super) fn take(session: &Arc<Session>) -> Option<(Self, Box<Connection>)> {
        let fits = |connection: &mut Box<Connection>| {
            Arc::ptr_eq(&connection.session, session) && connection.turns.peer_waits()
        };
        let found = SERVING.try_with(|serving| {
            let mut serving = serving.borrow_mut();
            let mut places = serving.iter_mut().enumerate().rev();
            places.find_map(|(index, place)| Some((Self(index), place.take_if(fits)?)))
        });
        found.ok().flatten()
    }

    pub(super) fn repay(self, connection: Box<Connection>) {
        SERVING.with_borrow_mut(|serving| serving[self.0] = Some(connection));
    }
}
