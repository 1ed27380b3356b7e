//! The cases. Each is a function of a [`Rig`], listed in its file's `cases!` with what it needs.

use crate::rig::Rig;
use crate::setups::Capability;

pub(crate) struct Case {
    pub(crate) module: &'static str,
    pub(crate) name: &'static str,
    pub(crate) needs: &'static [Capability],
    pub(crate) run: fn(&Rig),
}

/// A function that is left out is dead code, which the lints refuse.
macro_rules! cases {
    ($($name:ident $(needs $($need:ident)and+)?,)*) => {
        pub(super) const CASES: &[super::Case] = &[$(super::Case {
            module: module_path!(),
            name: stringify!($name),
            needs: &[$($(crate::setups::Capability::$need),+)?],
            run: $name,
        }),*];
    };
}

mod builtin;
mod callbacks;
mod calls;
mod deadlines;
mod death;
mod descriptors;
mod hand_off;
mod limits;
mod objects;
mod oneway;
mod shutdown;

pub(crate) fn all() -> impl Iterator<Item = &'static Case> {
    [
        builtin::CASES,
        callbacks::CASES,
        calls::CASES,
        deadlines::CASES,
        death::CASES,
        descriptors::CASES,
        hand_off::CASES,
        limits::CASES,
        objects::CASES,
        oneway::CASES,
        shutdown::CASES,
    ]
    .into_iter()
    .flatten()
}
