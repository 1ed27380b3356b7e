//! An app's Rust types, by the class names that its manifest uses. Android's class loader.

use std::collections::HashMap;

use super::activity::AnyActivity;
use super::application::AnyApplication;
use super::context::{Constructor, ContextImpl};
use super::instrumentation::Instrumentation;
use super::service::AnyService;
use super::stand_in::StandIn;
use super::{activity, application, service};
use crate::content::{ApplicationInfo, ComponentName};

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

    pub(super) fn application(&self, info: &ApplicationInfo) -> Constructor<dyn AnyApplication> {
        let stand_in = |base| application::attach(StandIn, base);
        let is_named = info.class_name.is_some();
        self.application.unwrap_or(if is_named { self.fallback(stand_in) } else { stand_in })
    }

    pub(super) fn activity(&self, component: &ComponentName) -> Constructor<dyn AnyActivity> {
        let own = self.activities.get(component.class()).copied();
        own.unwrap_or(self.fallback(|base| activity::attach(StandIn, base)))
    }

    pub(super) fn service(&self, component: &ComponentName) -> Constructor<dyn AnyService> {
        let own = self.services.get(component.class()).copied();
        own.unwrap_or(self.fallback(|base| service::attach(StandIn, base)))
    }

    fn fallback<T: ?Sized>(&self, stand_in: Constructor<T>) -> Constructor<T> {
        if self.strict { class_not_found } else { stand_in }
    }
}

/// Android's `ClassNotFoundException`.
fn class_not_found<T: ?Sized>(base: ContextImpl) -> Box<T> {
    let class = base.identity.component.class();
    panic!("the App has no type for {class}: add one, or call stand_ins()")
}
