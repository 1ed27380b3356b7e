//! The other process in a test. It does nothing but what its [`Order`]s say.

use std::sync::Arc;
use std::thread;

use binderkit::{
    Action, Async, Binder, Caller, Pid, Result, Runtime, Services, Strong, Uid, Watch,
};
use binderkit_tests::harness::aidl::{IProbe, IProbeAsync};
use binderkit_tests::harness::{
    Event, Flavour, Order, Rule, Stage, executor, obey, patience, pattern, report,
};
use serde_json::{Value, json};
use tokio::task::JoinSet;

fn main() {
    let stage = Stage::new(Flavour::default(), report);
    let mut peer = Peer { stage, runtime: None, proxies: Vec::new(), watches: Vec::new() };
    obey(|order| peer.carry_out(order));
}

struct Peer {
    stage: Arc<Stage>,
    runtime: Option<Runtime>,
    proxies: Vec<Strong<dyn IProbe>>,
    watches: Vec<Watch>,
}

impl Peer {
    fn carry_out(&mut self, order: Order) -> Result<Value> {
        match order {
            Order::Sync => {}
            Order::BecomeUser(uid) => become_user(uid),
            Order::ServeAs(flavour) => self.stage = Stage::new(flavour, report),
            Order::Open(address, options) => self.runtime = Some(options.open(address.as_deref())?),
            Order::Host(None) => self.services().host()?,
            Order::Host(Some(rule)) => {
                self.services().host_with_policy(move |caller, action, name| {
                    allows(&rule, caller, action, name)
                })?
            }
            Order::Add(name) => return self.add(&name),
            Order::Check(name) => {
                return Ok(self.services().check::<Strong<dyn IProbe>>(&name)?.visit()?.pid.into());
            }
            Order::Wait(name) => return Ok(self.find(&name)?.visit()?.pid.into()),
            Order::Watch(name) => self.watches.push(self.services().watch(&name, announce)?),
            Order::Identify(name) => {
                let visit = self.find(&name)?.visit()?;
                return Ok(json!([visit.caller_pid, visit.caller_uid]));
            }
            Order::Take(name, id) => self.proxies.push(self.find(&name)?.create(id)?),
            Order::Give(name, id) => {
                let service = self.find(&name)?;
                service.keep(&self.stage.probe(id))?;
                self.proxies.push(service);
            }
            Order::Hold(name, id) => {
                let service = self.find(&name)?;
                thread::spawn(move || service.hold(id));
            }
            Order::HoldMany(name, count) => {
                executor().spawn(hold_many(self.find(&name)?.to_async(), count));
            }
            Order::Pester(name, size) => {
                let service = self.find(&name)?;
                thread::spawn(move || pester(&*service, &pattern(size)));
            }
            Order::OpenGate => self.stage.open_gate(),
            Order::Shutdown => self.runtime().shutdown(),
            Order::DropRuntime => self.runtime = None,
            Order::DropProxies => (self.proxies, self.watches) = Default::default(),
        }
        Ok(Value::Null)
    }

    fn runtime(&self) -> &Runtime {
        self.runtime.as_ref().expect("the runtime is open")
    }

    fn services(&self) -> &Services {
        self.runtime().services()
    }

    fn find(&self, name: &str) -> Result<Strong<dyn IProbe>> {
        self.services().wait(name, patience())
    }

    fn add(&self, name: &str) -> Result<Value> {
        let probe = self.stage.probe(0);
        probe.as_binder().set_dump(|out, arguments| write!(out, "{}", arguments.join("|")))?;
        probe.as_binder().set_extension(&self.stage.probe(-1))?;
        self.services().add(name, &probe)?;
        Ok(self.runtime().address().to_str().into())
    }
}

/// The calls change only this thread, which is still the only one.
fn become_user(id: u32) {
    let (uid, gid) = (rustix::process::Uid::from_raw(id), rustix::process::Gid::from_raw(id));
    rustix::thread::set_thread_groups(&[])
        .and_then(|()| rustix::thread::set_thread_res_gid(gid, gid, gid))
        .and_then(|()| rustix::thread::set_thread_res_uid(uid, uid, uid))
        .expect("only root can become another user");
}

fn allows(rule: &Rule, caller: Caller, action: Action, name: &str) -> bool {
    match (rule, action) {
        (Rule::NoAdding(barred), Action::Add) | (Rule::NoFinding(barred), Action::Find) => {
            name != barred
        }
        (Rule::OnlyPidAdds(pid), Action::Add) => caller.pid() == Some(Pid(*pid)),
        (Rule::OnlyUidAdds(uid), Action::Add) => caller.uid() == Some(Uid(*uid)),
        _ => true,
    }
}

fn announce(service: Binder) {
    // One that has died since cannot say who it was.
    if let Ok(visit) = Strong::<dyn IProbe>::try_from(service).and_then(|probe| probe.visit()) {
        report(Event::Announced(visit.pid as u32));
    }
}

async fn hold_many(service: Async<dyn IProbe>, count: i32) {
    let calls = (1..=count).map(|id| {
        let service = service.clone();
        async move { service.hold(id).await.is_ok() }
    });
    let outcomes = JoinSet::from_iter(calls).join_all().await;
    report(Event::Answered(outcomes.into_iter().filter(|&succeeded| succeeded).count()));
}

fn pester(service: &dyn IProbe, data: &[u8]) -> Result<()> {
    service.echo(data)?;
    report(Event::Busy);
    loop {
        service.echo(data)?;
    }
}
