//! The two halves of the soak, and the books that it keeps of the processes in them.

use std::collections::HashSet;
use std::process::Command;
use std::time::Duration;
use std::{env, thread};

use binderkit_tests::harness::{Census, Process, eventually, hosts_manager};
use fastrand::Rng;
use serde::de::DeserializeOwned;
use tempfile::TempDir;

use crate::actor::{Event, Order};
use crate::client::Tally;
use crate::usage::Usage;

pub(crate) type Actor = Process<Event>;

const NAMES: [&str; 3] = ["a", "b", "c"];
const MORTAL_CLIENTS: usize = 4;

pub(crate) struct Driver {
    folder: TempDir,
    random: Rng,
    killed: HashSet<u32>,
}

impl Driver {
    pub(crate) fn new(seed: u64) -> Self {
        let folder = tempfile::Builder::new().prefix("binderkit-soak-").tempdir().unwrap();
        Self { folder, random: Rng::with_seed(seed), killed: HashSet::new() }
    }

    /// Has `count` clients connected to one server at once. Half exit, and half are killed.
    pub(crate) fn crowd(mut self, count: usize) {
        let server = self.server(NAMES[0]);
        let baseline = Usage::at_rest(&server);
        let mut clients = Vec::from_iter((0..count).map(|_| self.actor()));
        for client in &clients {
            client.send(Order::Visit(NAMES[0].into(), self.random.u64(..)));
        }
        let tally = clients.iter().map(answer).fold(Tally::default(), Tally::plus);
        let peak = Usage::of(&server);
        assert_eq!((tally.rounds, peak.holdings.objects), (count as u64, count));
        Census::await_idle(&Vec::from_iter(clients.iter().chain([&server]).map(Actor::pid)));

        println!("crowd: {count} clients at once, {} calls checked, idle afterwards", tally.calls);
        for (number, client) in clients.iter_mut().enumerate() {
            if number % 2 == 0 {
                client.finish()
            } else {
                client.kill()
            }
            self.audit(client);
        }
        println!("  server before  {baseline}\n  server at peak {peak}");
        println!("  server after   {}", baseline.await_return(&server));
        self.audit(&server);
    }

    /// Kills a client, a server or the manager's host, `count` times. One client, the witness,
    /// lives throughout; through its objects, which are handed on, it is a server too.
    pub(crate) fn storm(mut self, count: usize) {
        let witness = self.actor();
        let baseline = Usage::at_rest(&witness);
        let mut servers = NAMES.map(|name| self.server(name));
        let (of_host, of_other) = self.baselines(&servers);
        let mut clients = [(); MORTAL_CLIENTS].map(|()| self.actor());
        clients.iter().chain([&witness]).for_each(|client| self.roam(client));

        let (mut of_clients, mut of_hosts) = (0, 0);
        for _ in 0..count {
            thread::sleep(Duration::from_micros(self.random.u64(..20_000)));
            let server = match self.random.u8(..3) {
                0 => None,
                1 => Some(self.random.usize(..servers.len())),
                _ => Some(eventually(|| servers.iter().position(is_host).ok_or("nobody hosts"))),
            };
            if let Some(at) = server {
                of_hosts += usize::from(is_host(&servers[at]));
                self.kill(&servers[at]);
                servers[at] = self.server(NAMES[at]);
            } else {
                let at = self.random.usize(..clients.len());
                of_clients += 1;
                self.kill(&clients[at]);
                clients[at] = self.actor();
                self.roam(&clients[at]);
            }
            // Only now and then, so that most kills fall on a domain that is still recovering.
            if self.random.u8(..8) == 0 {
                ask::<()>(&witness, Order::Progress);
            }
        }

        let living = || clients.iter().chain([&witness]);
        living().for_each(|client| ask(client, Order::Progress));
        let tally =
            living().map(|client| ask(client, Order::Rest)).fold(Tally::default(), Tally::plus);
        let of_servers = count - of_clients - of_hosts;
        println!(
            "storm: {count} kills: {of_clients} clients, {of_hosts} hosts, {of_servers} other servers"
        );
        println!(
            "  survivors checked {} calls, {} to objects handed on, and met {} deaths",
            tally.calls, tally.handed_on, tally.deaths
        );
        clients.iter().for_each(|client| self.kill(client));
        self.meet_all(&witness);
        for server in &servers {
            let (role, before) =
                if is_host(server) { ("host  ", of_host) } else { ("server", of_other) };
            let after = before.with_crossed_link().await_return(server);
            println!("  {role} before  {before}\n  {role} after   {after}");
        }
        servers.iter().for_each(|server| self.kill(server));
        println!(
            "  witness before {baseline}\n  witness after  {}",
            baseline.await_return(&witness)
        );
        self.audit(&witness);
    }

    /// What the host and another server hold while one client, which holds nothing, is linked to them.
    fn baselines(&mut self, servers: &[Actor]) -> (Usage, Usage) {
        let client = self.actor();
        self.meet_all(&client);
        let of = |hosts| servers.iter().find(|server| is_host(server) == hosts).unwrap();
        Census::await_idle(&Vec::from_iter(servers.iter().map(Actor::pid)));
        let baselines = (Usage::of(of(true)), Usage::of(of(false)));
        self.kill(&client);
        baselines
    }

    fn meet_all(&mut self, client: &Actor) {
        for name in NAMES {
            ask::<Tally>(client, Order::Visit(name.into(), self.random.u64(..)));
        }
        ask::<Tally>(client, Order::Rest);
    }

    fn actor(&self) -> Actor {
        let mut command = Command::new(env::current_exe().unwrap());
        let address = format!("local:{}/domain", self.folder.path().display());
        Actor::spawn(command.args(["--act-on", &address]).env("TMPDIR", self.folder.path()))
    }

    fn server(&self, name: &str) -> Actor {
        let server = self.actor();
        ask::<()>(&server, Order::Serve(name.into()));
        server
    }

    fn roam(&mut self, client: &Actor) {
        ask(client, Order::Roam(NAMES.map(String::from).into(), self.random.u64(..)))
    }

    fn kill(&mut self, victim: &Actor) {
        self.killed.insert(victim.pid().0);
        assert!(victim.is_running(), "process {} has ended by itself", victim.pid());
        victim.kill();
        self.audit(victim);
    }

    fn audit(&self, actor: &Actor) {
        for event in actor.journal().events() {
            match event {
                Event::ToldDead(pid) => assert!(self.killed.contains(&pid), "{pid} is not dead"),
                Event::Fault(fault) => panic!("process {}: {fault}", actor.pid()),
            }
        }
    }
}

pub(crate) fn ask<T: DeserializeOwned>(actor: &Actor, order: Order) -> T {
    actor.send(order);
    answer(actor)
}

fn answer<T: DeserializeOwned>(actor: &Actor) -> T {
    actor.answer().unwrap_or_else(|failure| panic!("process {}: {failure}", actor.pid()))
}

fn is_host(server: &Actor) -> bool {
    hosts_manager(server.pid())
}
