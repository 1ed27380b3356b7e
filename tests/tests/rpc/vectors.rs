//! The recorded call that carries an object, byte for byte as libbinder has it, from either side.

use std::os::unix::net::UnixListener;
use std::thread;

use binderkit::{Binder, Code, ErrorKind, Parcel, Reader, Result, RpcOptions, Service};
use binderkit_tests::aidl::wire::{IWire, WireProxy};
use serde_json::Value;

use crate::raw::{Message, ROOT, Raw, SESSION};
use crate::{NAME, failure, play};

struct Vector {
    code: u32,
    request: Vec<u32>,
    reply: Vec<u32>,
}

impl Vector {
    fn with_object() -> Self {
        let rows = include_str!("../bindings/vectors.jsonl").lines();
        let mut rows = rows.map(|row| serde_json::from_str::<Value>(row).unwrap());
        let row = rows.find(|row| row["method"] == "aBinder" && !row["args"][0].is_null()).unwrap();
        let words = |field: &str| {
            let words = row[field].as_str().unwrap().split(' ');
            words.map(|word| u32::from_str_radix(word, 16).unwrap().swap_bytes()).collect()
        };
        let code = row["code"].as_u64().unwrap() as u32;
        Self { code, request: words("request"), reply: words("reply") }
    }

    /// The object comes last, and has four words.
    fn offset(data: &[u32]) -> u32 {
        4 * (data.len() as u32 - 4)
    }
}

/// `IWire.aBinder`, for any code.
struct Mirror;

impl Service for Mirror {
    fn descriptor(&self) -> &str {
        "wire.IWire"
    }

    fn on_transact(&self, _: Code, request: &mut Reader, reply: &mut Parcel) -> Result<()> {
        assert_eq!(request.read::<String>()?, self.descriptor());
        reply.write_success()?;
        reply.write(&request.read::<Binder>()?)
    }
}

#[test]
fn a_client_sends_its_first_object_as_libbinder_does() {
    for version in 0..=2 {
        play(move |bench| {
            let listener = UnixListener::bind(&bench.path).unwrap();
            let server = thread::spawn(move || {
                let (mut raw, vector) = (Raw::accept(&listener, version), Vector::with_object());
                loop {
                    match raw.next_but_releases() {
                        Message::Transact { target: SESSION, code, .. } => match code {
                            0 => raw.reply(0, &[1, 3, 0, 12], &raw.listing(0)),
                            1 => raw.reply(0, &[1], &[]),
                            2 => raw.reply(0, &[&[32][..], &[7; 8]].concat(), &[]),
                            _ => raw.reply(-74, &[], &[]),
                        },
                        call => {
                            let Vector { code, request: data, reply } = vector;
                            let table = raw.listing(Vector::offset(&data));
                            assert_eq!(call, Message::Transact { target: ROOT, code, data, table });
                            raw.reply(0, &reply, &raw.listing(Vector::offset(&reply)));
                            // An owner releases what has come home.
                            assert_eq!(raw.next(), Message::Release([1, 0], 1));
                            return raw;
                        }
                    }
                }
            });
            let options = RpcOptions::new().incoming_connections(0);
            let runtime = bench.builder().rpc(options).build().unwrap();
            let wire = WireProxy::new(runtime.services().check("any-name").unwrap());
            let mine = Binder::new(Mirror);
            assert_eq!(wire.a_binder(Some(&mine)).unwrap(), Some(mine));
            let _connection = server.join().unwrap();
            failure(runtime.services().list(), ErrorKind::Unsupported);
        });
    }
}

#[test]
fn a_server_returns_that_object_as_libbinder_does() {
    for version in 0..=2 {
        play(move |bench| {
            let runtime = bench.runtime();
            runtime.services().add(NAME, &Binder::new(Mirror)).unwrap();
            let (mut raw, vector) = (Raw::client(&bench.path, version), Vector::with_object());
            let table = raw.listing(Vector::offset(&vector.request));
            raw.transact(ROOT, [vector.code, 0, 0], &vector.request, &table);

            assert_eq!(raw.next(), Message::Release(ROOT, 1));
            let table = raw.listing(Vector::offset(&vector.reply));
            assert_eq!(raw.next(), Message::Reply { status: 0, data: vector.reply, table });
        });
    }
}

#[test]
fn an_object_goes_home_with_the_stability_that_it_came_with() {
    const VINTF: u32 = 63;
    for version in 0..=2 {
        play(move |bench| {
            let runtime = bench.runtime();
            runtime.services().add(NAME, &Binder::new(Mirror)).unwrap();
            let mut raw = Raw::client(&bench.path, version);
            let data = crate::raw::request("wire.IWire", &[1, 1, 5, VINTF]);
            raw.transact(ROOT, [1, 0, 0], &data, &raw.listing(Vector::offset(&data)));
            let (data, table) = (vec![0, 1, 1, 5, VINTF], raw.listing(4));
            assert_eq!(raw.next_but_releases(), Message::Reply { status: 0, data, table });
        });
    }
}
