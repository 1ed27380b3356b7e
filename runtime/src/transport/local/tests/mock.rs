//! A peer that speaks the protocol by hand, so that it can break it.

use std::collections::VecDeque;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::super::directory::Directory;
use super::super::frame::{Entry, Frame, Header, Message, Terms};
use super::super::ids::{CallId, Key, NodeId, Reference};
use super::super::inbox::Inbox;
use super::super::link::Link;
use super::super::ring::Writer;
use super::super::segment::Segment;
use super::super::socket::{Greeting, Packet, Socket};
use super::*;

pub(super) struct Mock {
    pub(super) id: NodeId,
    pub(super) socket: Arc<Socket>,
    pub(super) ring: Writer<Segment>,
    pub(super) inbox: Inbox,
    /// The other side's view of this link.
    pub(super) link: Arc<Link>,
    received: VecDeque<Message<'static>>,
}

impl Domain {
    pub(super) fn directory(&self) -> Directory {
        Directory(self.folder.clone())
    }

    /// A socket that has yet to greet `runtime`.
    pub(super) fn dial(&self, runtime: &Local) -> Socket {
        self.directory().connect(runtime.node.id).unwrap()
    }

    pub(super) fn mock(&self, runtime: &Local) -> Mock {
        let (id, socket) = (NodeId(runtime.node.mint.next()), Arc::new(self.dial(runtime)));
        let ring = greet(&socket, id);
        let Packet::Greeting(answer) = packet(&socket) else { panic!("no greeting came") };
        let inbox = Inbox::new(Segment::adopt(answer.memory).unwrap(), socket.clone(), terms());
        let link = runtime.node.link_to(id);
        Mock { id, socket, ring, inbox, link, received: VecDeque::new() }
    }
}

pub(super) fn terms() -> Terms {
    Terms::of(&Settings::default())
}

pub(super) fn greet(socket: &Socket, node: NodeId) -> Writer<Segment> {
    let (segment, memory) = Segment::create().unwrap();
    socket.greet(&Greeting { node, terms: terms(), memory }).unwrap();
    Writer::new(Arc::new(segment))
}

pub(super) fn await_input(fd: impl std::os::fd::AsFd) {
    let limit = Timespec::try_from(HANG).unwrap();
    assert_eq!(poll(&mut [PollFd::new(&fd, PollFlags::IN)], Some(&limit)), Ok(1));
}

pub(super) fn packet(socket: &Socket) -> Packet {
    await_input(socket);
    socket.receive().unwrap().unwrap()
}

/// The bytes of a small message whose objects all lie at the start of `data`, in turn.
pub(super) fn message(frame: Frame, data: &[u8], objects: &[Reference]) -> Vec<u8> {
    let header =
        Header { data: data.len() as u32, objects: objects.len() as u32, ..Header::bare(frame) };
    let entry =
        |(index, &object): (u32, _)| Entry { offset: 16 * index, object: Some(object) }.encode();
    header
        .encode()
        .into_iter()
        .chain(data.iter().copied())
        .chain((0..).zip(objects).flat_map(entry))
        .collect()
}

/// The bytes that stand for an object in a parcel.
pub(super) fn placeholder() -> Vec<u8> {
    parcel(&echo::<i32>()).as_bytes().to_vec()
}

pub(super) fn call_frame(key: Key) -> Frame {
    Frame::Call { key, code: CODE, id: CallId(1), chain: None }
}

impl Mock {
    pub(super) fn write(&mut self, bytes: &[u8]) {
        eventually(|| self.ring.has_room(bytes.len()).unwrap() || self.link.has_ended());
        self.ring.put(bytes);
        self.socket.ring(self.ring.publish(None));
    }

    pub(super) fn tell(&mut self, frame: Frame) {
        self.write(&Header::bare(frame).encode());
    }

    pub(super) fn receive(&mut self) -> Message<'static> {
        eventually(|| {
            let keep = |_: &mut Inbox, message| {
                self.received.push_back(message);
                Ok(())
            };
            self.inbox.drain(keep).unwrap();
            !self.received.is_empty()
        });
        self.received.pop_front().unwrap()
    }

    /// The object in the next message.
    pub(super) fn receive_object(&mut self) -> Reference {
        let message = self.receive();
        Entry::decode(message.parcel.as_bytes().last_chunk().unwrap()).object.unwrap()
    }

    pub(super) fn root(&mut self) -> Key {
        self.tell(Frame::AskRoot { id: CallId(1) });
        self.receive_object().key
    }

    /// Passes an object to the root, and returns the root's key.
    pub(super) fn offer(&mut self, object: Reference) -> Key {
        let root = self.root();
        self.write(&message(call_frame(root), &placeholder(), &[object]));
        root
    }

    #[track_caller]
    pub(super) fn assert_cut_off_for(&self, fault: &str) {
        while !matches!(packet(&self.socket), Packet::Closed) {}
        let why = self.link.check().unwrap_err();
        assert!(why.message().contains(fault), "{why}");
    }
}
