//! One runtime's dealings with the manager, and with each successor of it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};
use std::{fmt, mem, thread};

use super::directory::{Directory, Located, Locator, Role};
use super::keeper::{Backoff, Keeper, Progress};
use super::name::Name;
use super::policy::Policy;
use super::subscription::{Listener, Subscription};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Caller, Context, DeathLink};
use crate::sync::lock;
use crate::transport::shut_down;

/// How long a request waits for one manager to succeed another.
const PATIENCE: Duration = Duration::from_secs(10);

pub(super) struct Client {
    keeper: Keeper,
    state: Mutex<State>,
    /// Held while a name is registered, so that we and the manager agree on which `add` was last.
    registering: Mutex<()>,
}

/// Whatever leaves this is dropped outside the lock, since that may run a user's code.
#[derive(Default)]
struct State {
    /// `None` once the runtime has shut down, so that a handle to it holds no descriptor.
    locator: Option<Arc<dyn Locator>>,
    connection: Option<(Arc<dyn Directory>, DeathLink)>,
    names: BTreeMap<Name, Binder>,
    watches: BTreeMap<WatchId, Watcher>,
    next_watch: WatchId,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct WatchId(u64);

struct Watcher {
    name: Name,
    notify: Arc<dyn Fn(Binder) + Send + Sync>,
    subscription: Option<Subscription>,
}

/// A watch on a name, which ends when this is dropped. See [`Services::watch`](super::Services::watch).
#[must_use = "dropping the watch ends it"]
pub struct Watch {
    client: Weak<Client>,
    id: WatchId,
}

impl Drop for Watch {
    fn drop(&mut self) {
        if let Some(client) = self.client.upgrade() {
            let watcher = lock(&client.state).watches.remove(&self.id);
            drop(watcher);
            client.keeper.nudge();
        }
    }
}

impl fmt::Debug for Watch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watch").finish_non_exhaustive()
    }
}

impl Client {
    pub(super) fn new(locator: Box<dyn Locator>) -> Result<Arc<Self>> {
        let keeper = Keeper::new()?;
        Ok(Arc::new_cyclic(|client: &Weak<Self>| {
            let client = client.clone();
            let review_names = move || client.upgrade().iter().for_each(Self::restore_later);
            locator.on_replacement(Box::new(review_names));
            let state = State { locator: Some(locator.into()), ..State::default() };
            Self { keeper, state: state.into(), registering: Mutex::default() }
        }))
    }

    fn locator(&self) -> Result<Arc<dyn Locator>> {
        lock(&self.state).locator.clone().ok_or_else(shut_down)
    }

    pub(super) fn add(self: &Arc<Self>, name: &Name, service: &Binder) -> Result<()> {
        let service = service.detached();
        let registering = lock(&self.registering);
        // Noted first, so that a manager who dies just after accepting it cannot take it along.
        let before = self.note(name, Some(service.clone()));
        let added = self.insist(Role::Server, |manager| manager.add(name, &service));
        if added.is_err() {
            self.note(name, before.clone());
        }
        // Before `before`, whose destructor may add a name.
        drop(registering);
        added.map(drop)
    }

    fn note(&self, name: &Name, service: Option<Binder>) -> Option<Binder> {
        let names = &mut lock(&self.state).names;
        match service {
            Some(service) => names.insert(name.clone(), service),
            None => names.remove(name),
        }
    }

    pub(super) fn check(self: &Arc<Self>, name: &Name) -> Result<Option<Binder>> {
        Ok(self.insist(Role::Client, |manager| manager.check(name))?.flatten())
    }

    /// Like `check`, but does not wait out a change of manager.
    pub(super) fn glance(self: &Arc<Self>, name: &Name) -> Result<Binder> {
        match self.ask(Role::Client, |manager| manager.check(name))? {
            Answer::Given(Some(service)) => Ok(service),
            _ => Err(ErrorKind::NotFound.into()),
        }
    }

    pub(super) fn list(self: &Arc<Self>) -> Result<Vec<String>> {
        let mut names = self.insist(Role::Client, |manager| manager.list())?.unwrap_or_default();
        names.sort();
        names.dedup();
        Ok(names)
    }

    /// `on_service` runs under a lock, and perhaps inside the manager, so it may only pass the
    /// service on.
    pub(super) fn watch(
        self: &Arc<Self>,
        name: &Name,
        on_service: impl Fn(Binder) + Send + Sync + 'static,
    ) -> Result<Watch> {
        // Each new manager announces the same service again.
        let latest = Mutex::new(None);
        let notify = Arc::new(move |service: Binder| {
            let mut latest = lock(&latest);
            let before = latest.replace(service.detached());
            if before.as_ref() != Some(&service) {
                on_service(service);
            }
            drop(latest);
        });
        let watch = {
            let mut state = lock(&self.state);
            let id = state.next_watch;
            state.next_watch.0 += 1;
            state.watches.insert(id, Watcher { name: name.clone(), notify, subscription: None });
            Watch { client: Arc::downgrade(self), id }
        };
        match self.ask(Role::Client, |manager| self.subscribe(manager, watch.id)) {
            Ok(Answer::Given(())) => {}
            Err(error) if error.kind() != ErrorKind::Unreachable => return Err(error),
            _ => self.restore_later(),
        }
        Ok(watch)
    }

    fn subscribe(&self, manager: &dyn Directory, id: WatchId) -> Result<()> {
        let wanted = |watcher: &Watcher| (watcher.name.clone(), Arc::downgrade(&watcher.notify));
        let Some((name, notify)) = lock(&self.state).watches.get(&id).map(wanted) else {
            return Ok(());
        };
        let while_watched = move |service| notify.upgrade().map_or((), |notify| notify(service));
        let mut subscription = Some(manager.watch(&name, Listener::new(while_watched))?);
        if let Some(watcher) = lock(&self.state).watches.get_mut(&id) {
            mem::swap(&mut watcher.subscription, &mut subscription);
        }
        Ok(())
    }

    pub(super) fn host(&self, policy: Policy) -> Result<()> {
        self.locator()?.host(policy)?;
        self.keeper.nudge();
        Ok(())
    }

    pub(super) fn shutdown(&self, stop_transport: impl FnOnce()) {
        let mut held = mem::take(&mut *lock(&self.state));
        let locator = held.locator.take();
        stop_transport();
        drop(held);
        self.keeper.stop();
        locator.inspect(|locator| locator.shutdown());
    }
}

enum Answer<T> {
    Given(T),
    Vacant,
    Later(Error),
}

/// Reaching a manager.
impl Client {
    /// Asks until a manager answers. `None` means that there is none because there are no services.
    fn insist<T>(
        self: &Arc<Self>,
        role: Role,
        request: impl Fn(&dyn Directory) -> Result<T>,
    ) -> Result<Option<T>> {
        let deadline = Context::current().within(PATIENCE).deadline;
        let mut backoff = Backoff::default();
        loop {
            match self.ask(role, &request)? {
                Answer::Given(answer) => return Ok(Some(answer)),
                Answer::Vacant => return Ok(None),
                Answer::Later(why) if Some(Instant::now()) >= deadline => {
                    return Err(Error::new(ErrorKind::Unreachable, why.message().to_owned()));
                }
                Answer::Later(_) => thread::sleep(backoff.next().min(Duration::from_millis(20))),
            }
        }
    }

    fn ask<T>(
        self: &Arc<Self>,
        role: Role,
        request: impl FnOnce(&dyn Directory) -> Result<T>,
    ) -> Result<Answer<T>> {
        // A manager in this process is called directly, and must not see the caller we are serving.
        let _cleared = Caller::clear();
        let manager = match self.connect(role)? {
            Located::Manager(manager) => manager,
            Located::Vacant => return Ok(Answer::Vacant),
            Located::Soon => {
                let why = "no process has taken over from the last manager";
                return Ok(Answer::Later(Error::new(ErrorKind::Unreachable, why)));
            }
        };
        match request(&*manager) {
            Err(error) if error.kind() == ErrorKind::DeadObject => {
                self.disconnect(manager.manager());
                Ok(Answer::Later(error))
            }
            Err(error) if error.kind() == ErrorKind::Unreachable => Ok(Answer::Later(error)),
            answer => answer.map(Answer::Given),
        }
    }

    fn connect(self: &Arc<Self>, role: Role) -> Result<Located> {
        if let Some((manager, _)) = &lock(&self.state).connection {
            return Ok(Located::Manager(manager.clone()));
        }
        let manager = match self.locator()?.locate(role) {
            Ok(Located::Manager(manager)) => manager,
            Err(error) if error.kind() == ErrorKind::DeadObject => return Ok(Located::Soon),
            other => return other,
        };
        let (client, object) = (Arc::downgrade(self), manager.manager().downgrade());
        let on_death = move || {
            if let (Some(client), Some(object)) = (client.upgrade(), object.upgrade_detached()) {
                client.disconnect(&object);
            }
        };
        let Ok(death) = manager.manager().link_to_death(on_death) else {
            return Ok(Located::Soon);
        };
        let mut state = lock(&self.state);
        if state.locator.is_none() {
            return Err(shut_down());
        }
        let manager = state.connection.get_or_insert((manager, death)).0.clone();
        drop(state);
        if manager.manager().is_known_dead() {
            // Its notice came before there was a connection to end.
            self.disconnect(manager.manager());
        }
        self.keeper.nudge();
        Ok(Located::Manager(manager))
    }

    fn disconnect(self: &Arc<Self>, dead: &Binder) {
        let ended = lock(&self.state).connection.take_if(|(manager, _)| manager.manager() == dead);
        if ended.is_some() {
            self.restore_later();
        }
    }
}

/// Telling a new manager what the last one knew, and letting go of services that were replaced.
impl Client {
    fn restore_later(self: &Arc<Self>) {
        if self.role_to_restore().is_some() {
            let (client, watcher) = (self.clone(), self.clone());
            self.keeper.start(move || client.restore(), move || watcher.locator().ok()?.lookout());
        }
    }

    fn role_to_restore(&self) -> Option<Role> {
        let state = lock(&self.state);
        let server = (!state.names.is_empty()).then_some(Role::Server);
        server.or((!state.watches.is_empty()).then_some(Role::Client))
    }

    fn restore(self: &Arc<Self>) -> Progress {
        let Some(role) = self.role_to_restore() else { return Progress::Done };
        let patiently = Context::OUTSIDE.within(PATIENCE);
        match patiently.enter(|| self.ask(role, |manager| self.replay(manager))) {
            Ok(Answer::Given(())) => Progress::Done,
            Ok(Answer::Vacant) => Progress::AwaitManager,
            Err(error) if error.kind() == ErrorKind::Unreachable => Progress::AwaitManager,
            Err(_) if self.locator().is_err() => Progress::Done,
            Ok(Answer::Later(_)) | Err(_) => Progress::Retry,
        }
    }

    fn replay(&self, manager: &dyn Directory) -> Result<()> {
        let (names, watches): (Vec<_>, Vec<_>) = {
            let state = lock(&self.state);
            (state.names.keys().cloned().collect(), state.watches.keys().copied().collect())
        };
        for name in names {
            let registering = lock(&self.registering);
            let Some(service) = lock(&self.state).names.get(&name).cloned() else { continue };
            let restored = if manager.forfeit(&name) {
                self.note(&name, None);
                Ok(())
            } else {
                manager.restore(&name, &service)
            };
            // Before `service`, whose destructor may add a name.
            drop(registering);
            unless_refused(restored)?;
        }
        watches.into_iter().try_for_each(|id| unless_refused(self.subscribe(manager, id)))
    }
}

/// A refusal will not change by asking again, and must not hold up the other names.
fn unless_refused(outcome: Result<()>) -> Result<()> {
    use ErrorKind::{DeadObject, Io, TimedOut, Unreachable};
    match outcome {
        Err(error) if !matches!(error.kind(), DeadObject | Io | TimedOut | Unreachable) => {
            tracing::warn!(target: "binderkit", %error, "the new service manager refused");
            Ok(())
        }
        outcome => outcome,
    }
}
