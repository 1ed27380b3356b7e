//! The manager's table of names and watchers, whichever protocol it is reached by.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::name::Name;
use super::policy::{Action, Policy};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Caller, Context, DeathLink, Uid};
use crate::sync::lock;

/// Names that one process may hold, and likewise its watches.
const MOST_PER_PROCESS: usize = 4096;

/// How long a watcher whose queue is full may hold up an `add`.
const NOTICE_TIMEOUT: Duration = Duration::from_secs(1);

/// Each method acts for [`Caller::current`].
pub(crate) struct Registry {
    policy: Policy,
    tables: Mutex<Tables>,
}

/// Whatever leaves this is dropped outside the lock, since that may run a user's code.
#[derive(Default)]
struct Tables {
    entries: BTreeMap<Name, Entry>,
    watchers: HashMap<(Name, Binder), Watcher>,
}

struct Entry {
    service: Binder,
    owner: Caller,
    on_death: Box<dyn FnOnce() + Send>,
    _death: DeathLink,
}

/// Sends a listener, in its protocol, the service that has taken a name.
pub(crate) type Announce = fn(listener: &Binder, &Name, service: &Binder) -> Result<()>;

struct Watcher {
    owner: Caller,
    announce: Announce,
    _death: DeathLink,
}

impl Registry {
    pub(crate) fn new(policy: Policy) -> Arc<Self> {
        Arc::new(Self { policy, tables: Mutex::default() })
    }

    pub(crate) fn add(self: &Arc<Self>, name: &Name, service: &Binder) -> Result<()> {
        self.add_if(name, service, || Ok(true), || ())
    }

    /// An `add` in which `admit` has the last word. That runs under the table's lock, so whatever
    /// it records agrees with the table. `on_death` runs if the service dies with the name.
    pub(crate) fn add_if(
        self: &Arc<Self>,
        name: &Name,
        service: &Binder,
        admit: impl FnOnce() -> Result<bool>,
        on_death: impl FnOnce() + Send + 'static,
    ) -> Result<()> {
        let (owner, service) = (Caller::current(), service.detached());
        self.policy.permit(owner, Action::Add, name)?;
        let _death = self.on_death(name, &service, Self::bury)?;
        let entry = Entry { service: service.clone(), owner, on_death: Box::new(on_death), _death };

        let mut tables = lock(&self.tables);
        match tables.entries.get(name) {
            Some(held) if held.owner.uid() != owner.uid() => {
                return Err(taken(name, held.owner.uid()));
            }
            Some(held) if held.owner == owner => {}
            _ => within_quota("names", owner, tables.entries.values().map(|entry| entry.owner))?,
        }
        if !admit()? {
            return Ok(());
        }
        let _before = tables.entries.insert(name.clone(), entry);
        let watchers = tables.watchers.iter().filter(|((watched, _), _)| watched == name);
        let listeners: Vec<_> =
            watchers.map(|((_, listener), watcher)| (listener.clone(), watcher.announce)).collect();
        drop(tables);

        if service.is_known_dead() {
            // Its notice came before there was an entry to remove.
            self.bury(name, &service);
        } else {
            self.tell(&listeners, name, Some(service));
        }
        Ok(())
    }

    pub(crate) fn check(&self, name: &Name) -> Result<Option<Binder>> {
        self.policy.permit(Caller::current(), Action::Find, name)?;
        Ok(self.service(name))
    }

    fn service(&self, name: &Name) -> Option<Binder> {
        lock(&self.tables).entries.get(name).map(|entry| entry.service.clone())
    }

    pub(crate) fn list(&self) -> Vec<String> {
        let names: Vec<_> = lock(&self.tables).entries.keys().cloned().collect();
        self.visible(names)
    }

    /// Those of `names` that the caller may find.
    pub(crate) fn visible(&self, names: Vec<Name>) -> Vec<String> {
        let caller = Caller::current();
        let may_find = |name: &&Name| self.policy.permit(caller, Action::Find, name).is_ok();
        names.iter().filter(may_find).map(|name| name.as_str().to_owned()).collect()
    }

    /// A listener that watches a name twice is told once.
    pub(crate) fn watch(
        self: &Arc<Self>,
        name: &Name,
        listener: &Binder,
        announce: Announce,
    ) -> Result<()> {
        let (owner, listener) = (Caller::current(), listener.detached());
        self.policy.permit(owner, Action::Find, name)?;
        let _death = self.on_death(name, &listener, Self::unwatch)?;
        let watcher = Watcher { owner, announce, _death };

        let mut tables = lock(&self.tables);
        within_quota("watches", owner, tables.watchers.values().map(|watcher| watcher.owner))?;
        let _before = tables.watchers.insert((name.clone(), listener.clone()), watcher);
        drop(tables);

        if listener.is_known_dead() {
            self.unwatch(name, &listener);
        } else {
            self.tell(&[(listener, announce)], name, self.service(name));
        }
        Ok(())
    }

    pub(crate) fn unwatch(&self, name: &Name, listener: &Binder) {
        let key = (name.clone(), listener.detached());
        let watcher = lock(&self.tables).watchers.remove_entry(&key);
        drop(watcher);
    }

    /// Announces `service`, and then any that has taken the name meanwhile: another thread's notice
    /// of that one may have overtaken ours, and listeners must be left with the present service.
    fn tell(&self, listeners: &[(Binder, Announce)], name: &Name, mut service: Option<Binder>) {
        while let Some(told) = service {
            for (listener, announce) in listeners {
                let briefly = Context::OUTSIDE.within(NOTICE_TIMEOUT);
                if let Err(error) = briefly.enter(|| announce(listener, name, &told)) {
                    tracing::debug!(target: "binderkit", %error, ?name, "a watcher missed a service");
                }
            }
            service = self.service(name).filter(|present| *present != told);
        }
    }

    fn bury(&self, name: &Name, dead: &Binder) {
        let mut tables = lock(&self.tables);
        let still_named = tables.entries.get(name).is_some_and(|entry| entry.service == *dead);
        let entry = still_named.then(|| tables.entries.remove(name)).flatten();
        drop(tables);
        if let Some(entry) = entry {
            (entry.on_death)();
        }
    }

    fn on_death(
        self: &Arc<Self>,
        name: &Name,
        object: &Binder,
        forget: fn(&Self, &Name, &Binder),
    ) -> Result<DeathLink> {
        let (registry, name, mortal) = (Arc::downgrade(self), name.clone(), object.downgrade());
        let link = object.link_to_death(move || {
            if let (Some(registry), Some(dead)) = (registry.upgrade(), mortal.upgrade_detached()) {
                forget(&registry, &name, &dead);
            }
        });
        // Not `DeadObject`, which would say that the manager has died.
        link.map_err(|error| Error::new(ErrorKind::IllegalArgument, error.message().to_owned()))
    }
}

fn within_quota(what: &str, owner: Caller, owners: impl Iterator<Item = Caller>) -> Result<()> {
    if owners.filter(|&other| other == owner).count() < MOST_PER_PROCESS {
        return Ok(());
    }
    let why = format!("a process may have at most {MOST_PER_PROCESS} {what}");
    Err(Error::new(ErrorKind::TooLarge, why))
}

pub(crate) fn taken(name: &Name, owner: Option<Uid>) -> Error {
    let owner = owner.map_or_else(|| "another user".to_owned(), |uid| format!("uid {uid}"));
    Error::new(ErrorKind::Security, format!("the name {name:?} belongs to {owner}"))
}
