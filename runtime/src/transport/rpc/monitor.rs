//! The thread that watches every connection which no other thread has, and winds the runtime up.

use std::mem;
use std::sync::Mutex;

use super::door::Door;
use super::node::{IS_MONITOR, Node};
use super::switchboard::Parting;
use crate::sync::lock;
use crate::transport::common::shut_down;

pub(super) fn run(node: &Node, door: &Mutex<Option<Door>>) {
    IS_MONITOR.set(true);
    let mut ready = Vec::new();
    while !node.is_stopping() {
        node.poller.wait(&mut ready);
        for id in ready.drain(..) {
            match node.route(id) {
                Some(session) if session.id == id => session.review(),
                Some(session) => session.visit(id),
                None => lock(door).iter_mut().for_each(|door| door.visit(id)),
            }
        }
    }
    IS_MONITOR.set(false);
    lock(door).take();
    wind_up(node);
}

fn wind_up(node: &Node) {
    let sessions = node.sessions();
    for session in &sessions {
        session.end(shut_down());
        session.hang_up(Parting::AfterReplies);
    }
    node.pool.stop(node.settings.handshake_timeout);
    node.pool.clear();
    let held = (mem::take(&mut *lock(&node.lanes)), mem::take(&mut *lock(&node.offer)));
    drop(held);
    for session in sessions {
        session.hang_up(Parting::Abrupt);
        session.release_all();
    }
    node.poller.close();
}
