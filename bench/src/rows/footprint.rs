//! What calls and links cost besides time.

use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::contenders::Contender;
use crate::ipc::{Placement, Process, Stage, Work};
use crate::os;
use crate::row::Bound::AtMost;
use crate::row::{Report, Row, Settings, Target};
use crate::table::{Table, figure, time};

pub const ROWS: &[Row] = &[
    Row { name: "allocations", work: "heap allocations in a warm 4-byte call", run: allocations },
    Row { name: "idle", work: "a service with 1,000 idle client processes", run: idle },
];

const IDLE_CLIENTS: u32 = 1000;
/// Long enough for workers to retire.
const SETTLE: Duration = Duration::from_secs(4);
const WATCH: Duration = Duration::from_secs(3);

fn allocations(_: &Settings) -> Result<Report> {
    let mut table = Table::new(&["", "In the client", "In the server"]);
    let mut count = |contender: Contender| {
        let stage = Stage::new(contender, Work::Allocations, Placement::Free)?;
        let (_, report) = visit(&stage)?;
        let sides: [f64; 2] = report.try_into().ok().context("a report for each side")?;
        table.push([contender.name().into()].into_iter().chain(sides.map(figure)));
        anyhow::Ok(sides)
    };
    let [client, server] = count(Contender::Local)?;
    count(Contender::Rpc)?;
    count(Contender::Rsbinder)?;
    let targets = vec![Target::new("allocations on both sides", client + server, AtMost(0.0))];
    Ok(Report::Measured { table, targets })
}

/// Has a new client do its work. It stays connected.
fn visit(stage: &Stage) -> Result<(Process, Vec<f64>)> {
    let mut client = stage.client()?;
    client.proceed()?;
    let report = client.read_report()?;
    Ok((client, report))
}

struct Idleness {
    cpu: f64,
    kib_a_link: f64,
    threads: f64,
}

fn idle(_: &Settings) -> Result<Report> {
    let files = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: files.maximum, ..files })?;
    let mut table = Table::new(&["", "CPU a second", "Resident KiB a link", "Threads"]);
    let mut watch = |contender: Contender| {
        let idleness @ Idleness { cpu, kib_a_link, threads } = watch_idle(contender)?;
        table.push([contender.name().into(), time(cpu), figure(kib_a_link), threads.to_string()]);
        anyhow::Ok(idleness)
    };
    let ours = watch(Contender::Local)?;
    watch(Contender::Rsbinder)?;
    let targets = vec![
        Target::new("µs of CPU a second", ours.cpu * 1e6, AtMost(0.0)),
        Target::new("resident KiB a link", ours.kib_a_link, AtMost(64.0)),
    ];
    Ok(Report::Measured { table, targets })
}

fn watch_idle(contender: Contender) -> Result<Idleness> {
    let stage = Stage::new(contender, Work::Visit, Placement::Free)?;
    let server = stage.server.id();
    let resident_alone = os::status(server, "VmRSS")?;
    let _clients = (0..IDLE_CLIENTS).map(|_| visit(&stage)).collect::<Result<Vec<_>>>()?;
    thread::sleep(SETTLE);
    let cpu_before = os::cpu_time(server)?;
    thread::sleep(WATCH);
    Ok(Idleness {
        cpu: (os::cpu_time(server)? - cpu_before) / WATCH.as_secs_f64(),
        kib_a_link: (os::status(server, "VmRSS")? - resident_alone) / f64::from(IDLE_CLIENTS),
        threads: os::status(server, "Threads")?,
    })
}
