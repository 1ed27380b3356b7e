//! A component's way to the system.

use std::any::{Any, type_name};
use std::cell::RefMut;
use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use binderkit::Runtime;

use super::application::Application;
use super::connection::{Binding, ServiceDispatcher};
use super::handler::Handler;
use super::loaded_apk::{Identity, LoadedApk};
use super::monitor::Monitors;
use super::scope::{ActivityScope, Owner, Scope};
use crate::content::{Configuration, Intent};

/// The way from an activity, a service or an application of type `T` to the system.
///
/// Every callback is handed one. Which methods it has depends on the traits that `T` implements.
pub struct Context<T> {
    pub(super) base: ContextImpl,
    component: PhantomData<fn() -> T>,
}

/// For every component.
impl<T: 'static> Context<T> {
    /// The app's package.
    pub fn package_name(&self) -> &str {
        &self.base.apk.info.package_name
    }

    /// The name of this process.
    pub fn process_name(&self) -> &str {
        &self.base.apk.process_name
    }

    /// An explicit intent for one of this app's classes, named as in the manifest: `".Compose"`.
    pub fn intent_for(&self, class: &str) -> Intent {
        Intent::explicit(self.base.apk.info.component(class))
    }

    /// The configuration that the component was last told of.
    pub fn configuration(&self) -> Configuration {
        match &self.base.scope {
            Scope::Activity(activity) => activity.configuration,
            _ => self.base.apk.configuration.get(),
        }
    }

    /// The process's [`Application`], which is where components keep what they share.
    ///
    /// # Panics
    /// If its type is not `A`, or if it is in use, as it is during its own callbacks.
    #[track_caller]
    pub fn application<A: Application>(&self) -> RefMut<'_, A> {
        let application = self.base.apk.application.try_borrow_mut();
        let application = application.expect("the application is already in use");
        match RefMut::filter_map(application, |it| it.as_mut()?.this().downcast_mut()) {
            Ok(application) => application,
            Err(_) => panic!("{} is not this app's application", type_name::<A>()),
        }
    }

    /// Runs work on this component later, or from another thread.
    pub fn handler(&self) -> Handler<T> {
        Handler::new(&self.base)
    }

    /// The process's Binder runtime.
    pub fn runtime(&self) -> &Runtime {
        &self.base.apk.runtime
    }

    /// The monitors that watch this process's starts and activities.
    pub fn monitors(&self) -> &Monitors {
        &self.base.apk.monitors
    }

    /// The objects that speak for this process, for tests that ask what no method here does.
    #[cfg(test)]
    pub(crate) fn server(
        &self,
    ) -> (&dyn crate::bindings::IActivityManager, &dyn crate::bindings::IActivityTaskManager) {
        (&*self.base.apk.activity_manager, &*self.base.apk.activity_task_manager)
    }
}

impl<T> fmt::Debug for Context<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Context").field(&self.base.identity.instance).finish()
    }
}

/// A [`Context`] without its type.
pub(super) struct ContextImpl {
    pub(super) apk: Rc<LoadedApk>,
    pub(super) identity: Rc<Identity>,
    /// Tells this instance from others that had or will have its token.
    pub(super) serial: u64,
    pub(super) scope: Scope,
    pub(super) bindings: BTreeMap<Binding, ServiceDispatcher>,
}

impl ContextImpl {
    pub(super) fn new(apk: &Rc<LoadedApk>, identity: &Rc<Identity>, scope: Scope) -> Self {
        let (apk, identity) = (apk.clone(), identity.clone());
        Self { serial: apk.next_serial(), apk, identity, scope, bindings: BTreeMap::new() }
    }

    pub(super) fn owner(&self) -> Owner {
        match &self.scope {
            Scope::Application => Owner::Application,
            Scope::Activity(activity) => Owner::Activity(activity.token),
            Scope::Service { token } => Owner::Service(*token),
        }
    }

    pub(super) fn activity(&self) -> &ActivityScope {
        match &self.scope {
            Scope::Activity(activity) => activity,
            _ => panic!("{} is not running as an activity", self.identity.component),
        }
    }

    pub(super) fn activity_mut(&mut self) -> &mut ActivityScope {
        match &mut self.scope {
            Scope::Activity(activity) => activity,
            _ => panic!("{} is not running as an activity", self.identity.component),
        }
    }
}

pub(super) type Constructor<T> = fn(ContextImpl) -> Box<T>;

/// An instance of one of an app's types, with its context.
pub(super) struct Component<T> {
    pub(super) this: T,
    pub(super) cx: Context<T>,
}

impl<T> Component<T> {
    pub(super) fn new(this: T, base: ContextImpl) -> Self {
        Self { this, cx: Context { base, component: PhantomData } }
    }
}

/// A [`Component`] of any type.
pub(super) trait AnyComponent: Any {
    fn this(&mut self) -> &mut dyn Any;
    fn base(&mut self) -> &mut ContextImpl;
}

impl<T: 'static> AnyComponent for Component<T> {
    fn this(&mut self) -> &mut dyn Any {
        &mut self.this
    }

    fn base(&mut self) -> &mut ContextImpl {
        &mut self.cx.base
    }
}
