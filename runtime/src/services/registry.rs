//! The manager's table of names and watchers, whichever protocol it is reached by.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::name::Name;
use super::policy::{Action, Policy};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Caller, Context, DeathLink, Uid};
use crate::sync::lock;

/// Names that one process may hold, and likewise its watches.
const MOST_PER_PROCESS: usize = 4096;

/// How long a process whose queue is full may hold up an `add`, however many watches it has.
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

struct Listener {
    object: Binder,
    owner: Caller,
    announce: Announce,
}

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
    /// it records agrees with the table. `on_death` runs if the service dies with the name,
    /// and is dropped if it loses the name.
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
        let listeners = Vec::from_iter(watchers.map(|((_, object), watcher)| Listener {
            object: object.clone(),
            owner: watcher.owner,
            announce: watcher.announce,
        }));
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
        let key = (name.clone(), listener.clone());
        if tables.watchers.get(&key).is_none_or(|held| held.owner != owner) {
            within_quota("watches", owner, tables.watchers.values().map(|watcher| watcher.owner))?;
        }
        let _before = tables.watchers.insert(key, watcher);
        drop(tables);

        if listener.is_known_dead() {
            self.unwatch(name, &listener);
        } else {
            self.tell(&[Listener { object: listener, owner, announce }], name, self.service(name));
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
    fn tell(&self, listeners: &[Listener], name: &Name, mut service: Option<Binder>) {
        let mut time_left = HashMap::new();
        while let Some(told) = service {
            for Listener { object, owner, announce } in listeners {
                let (left, start) =
                    (time_left.entry(owner).or_insert(NOTICE_TIMEOUT), Instant::now());
                let sent = Context::OUTSIDE.within(*left).enter(|| announce(object, name, &told));
                *left = left.saturating_sub(start.elapsed());
                if let Err(error) = sent {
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

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::sync::mpsc;
    use std::thread;

    use super::*;
    use crate::testing::Domain;
    use crate::{Code, Parcel, Pid, Reader, Service};

    struct Inert;

    impl Service for Inert {
        fn descriptor(&self) -> &str {
            ""
        }

        fn on_transact(&self, _: Code, _: &mut Reader<'_>, _: &mut Parcel) -> Result<()> {
            Ok(())
        }
    }

    fn as_process<T>(pid: u32, work: impl FnOnce() -> T) -> T {
        let caller = Some(Caller::new(Some(Pid(pid)), Some(Uid(1))));
        Context { caller, deadline: None }.enter(work)
    }

    fn name(number: usize) -> Name {
        Name::new(&number.to_string()).unwrap()
    }

    #[test]
    fn a_process_has_only_so_many_names_and_watches() {
        let (registry, object) = (Registry::new(Policy::Open), Binder::new(Inert));
        let add = |number| registry.add(&name(number), &object);
        let watch = |number| registry.watch(&name(number), &object, |_, _, _| Ok(()));
        for request in [&add as &dyn Fn(usize) -> Result<()>, &watch] {
            as_process(1, || {
                (0..MOST_PER_PROCESS).try_for_each(request).unwrap();
                assert_eq!(request(MOST_PER_PROCESS).unwrap_err().kind(), ErrorKind::TooLarge);
            });
            as_process(2, || request(MOST_PER_PROCESS)).unwrap();
            as_process(1, || request(0)).unwrap();
        }
    }

    #[test]
    fn a_listener_that_watches_twice_is_told_once() {
        thread_local!(static NOTICES: RefCell<usize> = RefCell::default());
        let count: Announce = |_, _, _| {
            NOTICES.with_borrow_mut(|notices| *notices += 1);
            Ok(())
        };
        let (registry, listener) = (Registry::new(Policy::Open), Binder::new(Inert));
        (0..2).for_each(|_| registry.watch(&name(0), &listener, count).unwrap());
        registry.add(&name(0), &Binder::new(Inert)).unwrap();
        assert_eq!(NOTICES.take(), 1);
    }

    #[test]
    fn names_and_watches_go_with_their_owner() {
        let (registry, domain) = (Registry::new(Policy::Open), Domain::new().unwrap());
        let mortal = domain.serve(Binder::new(Inert)).unwrap();
        registry.add(&name(0), &mortal).unwrap();
        registry.watch(&name(1), &mortal, |_, _, _| Ok(())).unwrap();
        // Notices run in the order of their links, so this one is the last.
        let (told, death) = mpsc::channel();
        let _link = mortal.link_to_death(move || told.send(()).unwrap()).unwrap();
        domain.kill(&mortal).unwrap();
        death.recv_timeout(Duration::from_secs(60)).unwrap();
        let tables = lock(&registry.tables);
        assert_eq!((tables.entries.len(), tables.watchers.len()), (0, 0));
    }

    #[test]
    fn a_stuck_process_holds_up_an_add_only_once_for_all_its_watches() {
        thread_local!(static WAITS: RefCell<Vec<Duration>> = RefCell::default());
        let stuck: Announce = |_, _, _| {
            let wait = Context::current().deadline.unwrap().duration_since(Instant::now());
            WAITS.with_borrow_mut(|waits| waits.push(wait));
            thread::sleep(wait);
            Err(ErrorKind::TimedOut.into())
        };
        let registry = Registry::new(Policy::Open);
        for _ in 0..3 {
            as_process(1, || registry.watch(&name(0), &Binder::new(Inert), stuck)).unwrap();
        }
        registry.add(&name(0), &Binder::new(Inert)).unwrap();
        assert_eq!(WAITS.take()[1..], [Duration::ZERO; 2]);
    }
}
