//! The root, the folder's files, idle links and shutting down.

use std::fs;

use super::super::frame::{Frame, Message};
use super::super::ids::{Key, NodeId};
use super::super::socket::Packet;
use super::mock::*;
use super::*;

fn sockets(domain: &Domain) -> usize {
    let entries = fs::read_dir(domain.folder.path()).unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| path.extension() == Some("socket".as_ref())).count()
}

#[test]
fn the_root_is_whoever_published_last_while_they_live() {
    let domain = Domain::new();
    let client = domain.join();
    assert_eq!(kind(client.root()), ErrorKind::Unreachable);
    for answer in [1, 2] {
        let (host, root) = (domain.join(), object(move |_: i32| Ok(answer)));
        host.publish_root(&root).unwrap();
        assert_eq!(host.root().unwrap(), root);
        assert_eq!(call(&client.root().unwrap(), &0), Ok(answer));
        host.shutdown();
        assert_eq!(kind(client.root()), ErrorKind::Unreachable);
    }
}

#[test]
fn sockets_of_dead_processes_are_swept_and_live_ones_kept() {
    let domain = Domain::new();
    let _live = domain.join();
    drop(domain.directory().listen(NodeId(1)).unwrap());
    assert_eq!(sockets(&domain), 2);
    // A child that another test spawns would share the listening socket for a moment.
    eventually(|| {
        drop(domain.join());
        sockets(&domain) == 1
    });
}

#[test]
fn a_linked_peers_socket_is_swept_when_it_dies() {
    let domain = Domain::new();
    let survivor = domain.join();
    let mock = domain.mock(&survivor);
    drop(domain.directory().listen(mock.id).unwrap());
    mock.socket.hang_up();
    eventually(|| sockets(&domain) == 1);
}

#[test]
fn an_idle_link_gives_its_bulk_memory_back() {
    let domain = Domain::new();
    let server = domain.join();
    let socket = domain.dial(&server);
    let _ring = greet(&socket, NodeId(1));
    let Packet::Greeting(greeting) = packet(&socket) else { panic!("no greeting came") };
    let resident = || rustix::fs::fstat(&greeting.memory).unwrap().st_blocks * 512;
    let mut inbox = server.node.inbox(&Arc::new(socket), &greeting).unwrap();
    let link = server.node.link_to(NodeId(1));
    let mut message = Message::new(call_frame(Key(1)), parcel(&vec![1u8; 1 << 20]));
    server.node.send(&link, &mut message, None).unwrap();
    assert!(resident() > 1 << 20);
    inbox.drain(|_, _| Ok(())).unwrap();
    eventually(|| resident() <= 24 << 10 && link.is_tidy());
}

#[test]
fn a_shutdown_fails_calls_and_lets_go_of_everything() {
    let domain = Domain::new();
    let ((open, pass), (entered, entries)) = (gate(), mpsc::channel());
    let slow = object(move |_held: Binder| {
        entered.send(()).unwrap();
        pass();
        Ok(0)
    });
    let (_server, client, slow) = domain.pair(&slow);
    let (own, dropped) = mortal();
    thread::scope(|scope| {
        let slow = &slow;
        let caller = scope.spawn(move || call::<i32>(slow, &own));
        next(&entries);
        client.shutdown();
        assert_eq!(kind(caller.join().unwrap()), ErrorKind::DeadObject);
    });
    assert_dropped(&dropped);
    assert_eq!(kind(call::<i32>(&slow, &0)), ErrorKind::DeadObject);
    assert_eq!(kind(client.root()), ErrorKind::DeadObject);
    assert_eq!(sockets(&domain), 1);
    let node = Arc::downgrade(&client.node);
    drop((client, slow, open));
    assert_eq!(node.strong_count(), 0);
}

#[test]
fn a_handler_can_shut_its_own_runtime_down_and_still_reply() {
    let domain = Domain::new();
    let (server, client) = (Arc::new(domain.join()), domain.join());
    let (node, own) = (Arc::downgrade(&server.node), Mutex::new(Some(server.clone())));
    let quit = object(move |answer: i32| {
        drop(lock(&own).take());
        Ok(answer)
    });
    server.publish_root(&quit).unwrap();
    drop((server, quit));
    let quit = client.root().unwrap();
    assert_eq!(call::<i32>(&quit, &7).unwrap(), 7);
    eventually(|| node.strong_count() == 0);
    assert_eq!(kind(call::<i32>(&quit, &7)), ErrorKind::DeadObject);
}

#[test]
fn a_handler_that_outstays_a_shutdown_leaves_nothing_behind() {
    let domain = Domain::new();
    let ((open, pass), (entered, entries)) = (gate(), mpsc::channel());
    let server = domain.join();
    let slow = object(move |_: i32| {
        entered.send(()).unwrap();
        pass();
        Ok(0)
    });
    server.publish_root(&slow).unwrap();
    let mut mock = domain.mock(&server);
    // Written as one, so that the worker takes both.
    let call = message(Frame::Oneway { key: mock.root(), code: CODE }, &[0; 4], &[]);
    mock.write(&call.repeat(2));
    next(&entries);
    drop((slow, server, open));
    assert_dropped(&entries);
}
