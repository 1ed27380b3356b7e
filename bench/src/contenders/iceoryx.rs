//! iceoryx2, with a publisher and a subscriber each way, which is its quickest pattern. Both sides
//! read in place: the client copies the data in, and the server from the request to the reply.

use anyhow::Result;
use iceoryx2::port::listener::Listener;
use iceoryx2::port::notifier::Notifier;
use iceoryx2::port::publisher::Publisher;
use iceoryx2::port::subscriber::Subscriber;
use iceoryx2::prelude::*;
use iceoryx2::sample::Sample;

use super::{Client, Venue};

type Ipc = ipc::Service;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Waiting {
    Blocking,
    /// Burns a core on each side, even when there are no calls.
    Polling,
}

pub struct Endpoint {
    publisher: Publisher<Ipc, [u8], ()>,
    subscriber: Subscriber<Ipc, [u8], ()>,
    notifier: Notifier<Ipc>,
    listener: Listener<Ipc>,
    waiting: Waiting,
    _node: Node<Ipc>,
}

impl Endpoint {
    fn open(venue: &Venue, waiting: Waiting, outgoing: &str, incoming: &str) -> Result<Self> {
        set_log_level(LogLevel::Error);
        let mut config = Config::default();
        config.global.set_root_path(&Path::new(venue.folder.as_os_str().as_encoded_bytes())?);
        config.global.prefix = FileName::new(venue.name().as_bytes())?;
        let node = NodeBuilder::new().config(&config);
        let node = node.signal_handling_mode(SignalHandlingMode::Disabled).create::<Ipc>()?;
        let service = |name: &str| anyhow::Ok(node.service_builder(&name.try_into()?));
        let data = |name| {
            let builder = service(name)?.publish_subscribe::<[u8]>();
            let builder = builder.max_publishers(1).max_subscribers(1).history_size(0);
            anyhow::Ok(builder.subscriber_max_buffer_size(1).open_or_create()?)
        };
        let events = |name| {
            let builder = service(name)?.event().max_notifiers(1).max_listeners(1);
            anyhow::Ok(builder.event_id_max_value(1).open_or_create()?)
        };
        let outgoing_data = data(outgoing)?;
        let publisher = outgoing_data.publisher_builder().initial_max_slice_len(venue.size);
        Ok(Self {
            publisher: publisher.create()?,
            subscriber: data(incoming)?.subscriber_builder().create()?,
            notifier: events(outgoing)?.notifier_builder().create()?,
            listener: events(incoming)?.listener_builder().create()?,
            waiting,
            _node: node,
        })
    }

    fn send(&self, data: &[u8]) -> Result<()> {
        self.publisher.loan_slice_uninit(data.len())?.write_from_slice(data).send()?;
        if self.waiting == Waiting::Blocking {
            self.notifier.notify()?;
        }
        Ok(())
    }

    fn receive(&self) -> Result<Sample<Ipc, [u8], ()>> {
        loop {
            if let Some(sample) = self.subscriber.receive()? {
                return Ok(sample);
            }
            if self.waiting == Waiting::Blocking {
                self.listener.blocking_wait(|_| {})?;
            }
        }
    }
}

pub fn serve(venue: &Venue, waiting: Waiting, ready: fn()) -> Result<()> {
    let endpoint = Endpoint::open(venue, waiting, "replies", "requests")?;
    ready();
    loop {
        endpoint.send(&endpoint.receive()?)?;
    }
}

pub fn connect(venue: &Venue, waiting: Waiting) -> Result<Endpoint> {
    Endpoint::open(venue, waiting, "requests", "replies")
}

impl Client for Endpoint {
    fn echo(&mut self, data: &[u8], inspect: &mut dyn FnMut(&[u8])) -> Result<()> {
        self.send(data)?;
        inspect(&self.receive()?);
        Ok(())
    }
}
