//! An app's Rust types, by the class names that its manifest uses. Android's class loader.

use std::collections::HashMap;

use super::activity::AnyActivity;
use super::application::AnyApplication;
use super::context::ContextImpl;
use super::instrumentation::Instrumentation;
use super::service::AnyService;
use super::stand_in::StandIn;
use super::{activity, application, service};
use crate::content::{ApplicationInfo, ComponentName};

pub(super) type Constructor<T> = fn(ContextImpl) -> Box<T>;

/// The code of one app. The default is that of a manifest alone, all of it stand-ins.
#[derive(Clone, Default)]
pub(crate) struct Classes {
    pub(super) application: Option<Constructor<dyn AnyApplication>>,
    pub(super) activities: HashMap<String, Constructor<dyn AnyActivity>>,
    pub(super) services: HashMap<String, Constructor<dyn AnyService>>,
    pub(super) instrumentation: Option<fn() -> Box<dyn Instrumentation>>,
    /// A class with no type is an error, rather than a stand-in.
    pub(super) strict: bool,
}

impl Classes {
    pub(super) fn new_instrumentation(&self) -> Box<dyn Instrumentation> {
        self.instrumentation.map_or_else(|| Box::new(StandIn) as _, |new| new())
    }

    pub(super) fn new_application(
        &self,
        info: &ApplicationInfo,
        base: ContextImpl,
    ) -> Box<dyn AnyApplication> {
        match self.application {
            Some(new) => new(base),
            None if info.class_name.is_none() => application::attach(StandIn, base),
            None => application::attach(self.stand_in(&base), base),
        }
    }

    pub(super) fn new_activity(&self, base: ContextImpl) -> Box<dyn AnyActivity> {
        match self.activities.get(base.identity.component.class()) {
            Some(new) => new(base),
            None => activity::attach(self.stand_in(&base), base),
        }
    }

    pub(super) fn new_service(&self, base: ContextImpl) -> Box<dyn AnyService> {
        match self.services.get(base.identity.component.class()) {
            Some(new) => new(base),
            None => service::attach(self.stand_in(&base), base),
        }
    }

    /// Panics in a strict app, as Android throws `ClassNotFoundException`.
    fn stand_in(&self, base: &ContextImpl) -> StandIn {
        let class = base.identity.component.class();
        assert!(!self.strict, "the App has no type for {class}: add one, or call stand_ins()");
        StandIn
    }
}
