//! How long calls take.

use anyhow::Result;

use crate::contenders::Contender::{self, *};
use crate::ipc::Placement::{self, Free, OneCore, TwoCores};
use crate::ipc::{Scene, Work};
use crate::measure::{Entrant, Timing, interleave};
use crate::row::Bound::{AtLeast, AtMost, Below};
use crate::row::{Report, Row, Settings, Target};

pub const ROWS: &[Row] = &[
    Row { name: "small", work: "4-byte calls, both processes on one core", run: small },
    Row { name: "small-2", work: "4-byte calls back to back, on two cores", run: small_apart },
    Row { name: "large", work: "1 MiB echoed, on one core", run: large },
    Row {
        name: "oneway",
        work: "oneway calls until they have run, on one core",
        run: |settings| oneway(settings, OneCore),
    },
    Row {
        name: "oneway-2",
        work: "oneway calls until they have run, on two cores",
        run: |settings| oneway(settings, TwoCores),
    },
    Row { name: "spaced", work: "4-byte calls 1 ms apart, on either of two cores", run: spaced },
    Row {
        name: "crowded",
        work: "8 pairs making 4-byte calls on two cores",
        run: |settings| contended(settings, Scene { pairs: 8, ..Scene::new(Work::Small, Free) }),
    },
    Row {
        name: "busy",
        work: "4-byte calls beside two busy loops on two cores",
        run: |settings| {
            contended(settings, Scene { busy_loops: 2, ..Scene::new(Work::Small, Free) })
        },
    },
    Row {
        name: "rpc-small",
        work: "4-byte calls over Android's RPC protocol, on one core",
        run: |settings| rpc(settings, Work::Small),
    },
    Row {
        name: "rpc-page",
        work: "4 KiB echoed over Android's RPC protocol, on one core",
        run: |settings| rpc(settings, Work::Page),
    },
    Row {
        name: "rpc-large",
        work: "1 MiB echoed over Android's RPC protocol, on one core",
        run: |settings| rpc(settings, Work::Large),
    },
];

fn race<const N: usize>(
    settings: &Settings,
    scene: Scene,
    contenders: [Contender; N],
) -> Result<[Timing; N]> {
    let enter =
        |contender: Contender| Entrant::new(contender.name(), move || scene.turn(contender));
    interleave(settings.rounds, contenders.map(enter))
}

fn report(timings: &[Timing], targets: impl Into<Vec<Target>>) -> Result<Report> {
    Ok(Report::Measured { table: Timing::table(timings), targets: targets.into() })
}

fn small(settings: &Settings) -> Result<Report> {
    let contenders = [Local, Rsbinder, Zbus, IceoryxBlocking, Socket, SharedMemory];
    let all @ [ours, .., socket, _] = race(settings, Scene::new(Work::Small, OneCore), contenders)?;
    report(&all, [Target::new("time ÷ the socket's", ours.median / socket.median, AtMost(0.6))])
}

fn small_apart(settings: &Settings) -> Result<Report> {
    let contenders = [Local, Rsbinder, Zbus, IceoryxBlocking, IceoryxPolling, Socket, SharedMemory];
    let all @ [ours, .., polling, socket, _] =
        race(settings, Scene::new(Work::Small, TwoCores), contenders)?;
    let targets = [
        Target::new("time ÷ the socket's", ours.median / socket.median, AtMost(0.04)),
        Target::new("time ÷ polling iceoryx2's", ours.median / polling.median, Below(1.0)),
    ];
    report(&all, targets)
}

fn large(settings: &Settings) -> Result<Report> {
    let contenders = [Local, Rsbinder, Zbus, IceoryxBlocking, Socket, SharedMemory];
    let all @ [ours, .., floor] = race(settings, Scene::new(Work::Large, OneCore), contenders)?;
    report(&all, [Target::new("time ÷ shared memory's", ours.median / floor.median, AtMost(1.5))])
}

fn oneway(settings: &Settings, placement: Placement) -> Result<Report> {
    let all @ [ours, peer] =
        race(settings, Scene::new(Work::Oneway, placement), [Local, Rsbinder])?;
    report(&all, [Target::new("calls a second ÷ rsbinder's", ours.rate / peer.rate, AtLeast(20.0))])
}

fn spaced(settings: &Settings) -> Result<Report> {
    let contenders = [Local, Rsbinder, Zbus, IceoryxBlocking, Socket];
    let all @ [ours, peer, ..] = race(settings, Scene::new(Work::Spaced, Free), contenders)?;
    let time = Target::new("time ÷ rsbinder's", ours.median / peer.median, Below(1.0));
    report(&all, [time, less_cpu(ours, peer)])
}

fn contended(settings: &Settings, scene: Scene) -> Result<Report> {
    let all @ [ours, peer, ..] =
        race(settings, scene, [Local, Rsbinder, Zbus, IceoryxBlocking, Socket])?;
    let rate = Target::new("calls a second ÷ rsbinder's", ours.rate / peer.rate, AtLeast(1.0));
    report(&all, [rate, less_cpu(ours, peer)])
}

fn less_cpu(ours: Timing, peer: Timing) -> Target {
    Target::new("CPU a call ÷ rsbinder's", ours.cpu / peer.cpu, Below(1.0))
}

fn rpc(settings: &Settings, work: Work) -> Result<Report> {
    let all @ [ours, peer, _] = race(settings, Scene::new(work, OneCore), [Rpc, Rsbinder, Socket])?;
    report(&all, [Target::new("time ÷ rsbinder's", ours.median / peer.median, AtMost(1.0))])
}
