//! The facts about an interface and its methods that Proxies and Stubs act on.

use super::Interface;
use crate::{Code, Error, ErrorKind, Result};

/// One method. A new fact gets a new `const fn`, so that older generated code keeps compiling.
#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub(super) code: Code,
    pub(super) name: &'static str,
    pub(super) oneway: bool,
    pub(super) guard: Option<Guard>,
}

/// What `@EnforcePermission` demands.
#[derive(Clone, Copy, Debug)]
pub(super) enum Guard {
    AllOf(&'static [&'static str]),
    AnyOf(&'static [&'static str]),
}

impl Method {
    /// A two-way method that anyone may call.
    pub const fn new(code: u32, name: &'static str) -> Self {
        Self { code: Code(code), name, oneway: false, guard: None }
    }

    /// The caller does not wait for it.
    pub const fn oneway(self) -> Self {
        Self { oneway: true, ..self }
    }

    /// The caller needs all of these permissions.
    pub const fn all_of(self, permissions: &'static [&'static str]) -> Self {
        Self { guard: Some(Guard::AllOf(permissions)), ..self }
    }

    /// The caller needs one of these permissions.
    pub const fn any_of(self, permissions: &'static [&'static str]) -> Self {
        Self { guard: Some(Guard::AnyOf(permissions)), ..self }
    }
}

/// The end of a call that this process is at.
#[derive(Clone, Copy)]
pub(super) enum Side {
    Call,
    Serve,
}

/// An [`Interface`]'s constants as a value, so that what uses them is compiled only once.
#[derive(Debug)]
pub(super) struct Table {
    pub(super) descriptor: &'static str,
    pub(super) methods: &'static [Method],
    pub(super) sensitive: bool,
}

impl Table {
    pub(super) fn of<I: Interface + ?Sized>() -> &'static Self {
        const { &Self { descriptor: I::DESCRIPTOR, methods: I::METHODS, sensitive: I::SENSITIVE } }
    }

    #[inline]
    pub(super) fn method(&self, code: Code) -> Result<&'static Method> {
        // Codes count from 1 unless the interface numbers its methods itself.
        let usual = self.methods.get((code.0 as usize).wrapping_sub(1));
        usual.filter(|method| method.code == code).map_or_else(|| self.search(code), Ok)
    }

    fn search(&self, code: Code) -> Result<&'static Method> {
        match self.methods.binary_search_by_key(&code, |method| method.code) {
            Ok(index) => Ok(&self.methods[index]),
            Err(_) => {
                let cause = format!("{} has no method {code}", self.descriptor);
                Err(Error::new(ErrorKind::UnknownTransaction, cause))
            }
        }
    }

    pub(super) fn is_guarded(&self) -> bool {
        self.methods.iter().any(|method| method.guard.is_some())
    }
}
