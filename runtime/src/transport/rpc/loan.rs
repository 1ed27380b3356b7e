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

/// How many calls this thread is serving, one within the other.
pub(super) fn depth() -> usize {
    SERVING.try_with(|serving| serving.borrow().len()).unwrap_or(0)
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

/// The place of a connection on which this thread serves a call.
#[derive(Clone, Copy)]
pub(super) struct Loan(usize);

impl Loan {
    /// The innermost of `session`'s that `fits`.
    pub(super) fn find(session: &Arc<Session>, fits: impl Fn(&Connection) -> bool) -> Option<Self> {
        let fits = |held: &Connection| Arc::ptr_eq(&held.session, session) && fits(held);
        let found = SERVING.try_with(|serving| {
            serving.borrow().iter().rposition(|place| place.as_deref().is_some_and(fits))
        });
        found.ok().flatten().map(Self)
    }

    pub(super) fn take(self) -> Box<Connection> {
        let connection = SERVING.with_borrow_mut(|serving| serving[self.0].take());
        connection.expect("this thread has just found it there")
    }

    pub(super) fn repay(self, connection: Box<Connection>) {
        SERVING.with_borrow_mut(|serving| serving[self.0] = Some(connection));
    }
}
