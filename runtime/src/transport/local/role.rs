//! What the current thread is doing on behalf of other processes.

use std::cell::Cell;

use super::ids::Chain;

#[derive(Clone, Copy)]
pub(super) struct Role {
    /// The chain of the call being served, which this thread's own calls continue.
    pub(super) chain: Option<Chain>,
    /// How many calls it is serving, one within the other.
    pub(super) depth: u32,
}

thread_local! {
    static ROLE: Cell<Role> = const { Cell::new(Role { chain: None, depth: 0 }) };
}

impl Role {
    pub(super) fn current() -> Self {
        ROLE.get()
    }

    pub(super) fn is_serving(self) -> bool {
        self.depth > 0
    }

    /// `handler` must not panic.
    #[inline]
    pub(super) fn serve<T>(chain: Option<Chain>, handler: impl FnOnce() -> T) -> T {
        let outer = ROLE.get();
        ROLE.set(Self { chain, depth: outer.depth + 1 });
        let outcome = handler();
        ROLE.set(outer);
        outcome
    }
}
