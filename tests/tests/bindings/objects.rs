//! Objects and descriptors as arguments and fields, and typed handles.

use std::collections::HashSet;
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

use binderkit::java::FileDescriptor;
use binderkit::{Binder, ErrorKind, Fd, Parcel, Result, Strong};
use binderkit_tests::aidl::constructs::i_objects::{Bag, Handle, IListener};
use binderkit_tests::aidl::constructs::i_objects::{ListenerProxy, ListenerStub};
use binderkit_tests::aidl::constructs::{IObjects, ObjectsProxy, ObjectsStub};

use crate::support::{call_raw, echoes, kind, parcel_of, replying, wire_stub};

type Listener = Strong<dyn IListener>;

struct Echo;

impl IObjects for Echo {
    echoes! {
        listener(value: &Listener) -> Listener = value.clone();
        listeners(value: Option<&[Option<Listener>]>) -> Option<Vec<Option<Listener>>> = value.map(Vec::from);
        token(value: Option<&Binder>) -> Option<Binder> = value.cloned();
        file(value: BorrowedFd) -> Fd = Fd::duplicate(value)?;
        bare_file(value: &FileDescriptor) -> FileDescriptor = value.clone();
        bag(value: &Bag) -> Bag = value.clone();
        handle(value: &Handle) -> Handle = value.clone();
    }
}

struct Answering(Result<i32>);

impl IListener for Answering {
    fn poke(&self) -> Result<i32> {
        self.0.clone()
    }
}

fn listener() -> Listener {
    ListenerStub::new_binder(Answering(Ok(7)))
}

fn stub() -> Binder {
    ObjectsStub::new_binder(Echo).into()
}

fn full_bag() -> Result<Bag> {
    Ok(Bag {
        listener: Some(listener()),
        token: None,
        pair: [Some(stub()), Some(stub())],
        files: vec![File::open("/dev/null")?.into()],
    })
}

#[test]
fn an_object_keeps_its_identity() -> Result<()> {
    let (objects, sent) = (ObjectsProxy::new(stub()), listener());
    let back = objects.listener(&sent)?;
    assert_eq!(back.poke()?, 7);
    assert_eq!(HashSet::from([back, sent.clone(), listener()]).len(), 2);
    assert_eq!(objects.token(Some(sent.as_binder()))?.as_ref(), Some(sent.as_binder()));
    let some = Some(vec![None, Some(sent)]);
    assert_eq!(objects.listeners(some.as_deref())?, some);
    Ok(())
}

#[test]
fn a_descriptor_reaches_the_same_open_file() -> Result<()> {
    let (objects, (mut reader, writer)) = (ObjectsProxy::new(stub()), std::io::pipe()?);
    let wrapped = objects.file(writer.as_fd())?;
    let bare = objects.bare_file(&Fd::from(OwnedFd::from(writer)).into())?;
    File::from(OwnedFd::try_from(wrapped)?).write_all(b"one ")?;
    File::from(OwnedFd::try_from(bare.0)?).write_all(b"two")?;
    let mut text = [0; 7];
    reader.read_exact(&mut text)?;
    assert_eq!(&text, b"one two");
    Ok(())
}

#[test]
fn fields_and_variants_carry_objects() -> Result<()> {
    let (objects, bag) = (ObjectsProxy::new(stub()), full_bag()?);
    assert_eq!(objects.bag(&bag)?, bag);
    for handle in [Handle::Object(Some(stub())), Handle::File(bag.files.first().cloned())] {
        assert_eq!(objects.handle(&handle)?, handle);
    }
    Ok(())
}

#[test]
fn none_is_never_written_where_null_is_not_allowed() -> Result<()> {
    let holed =
        [Bag { listener: None, ..full_bag()? }, Bag { pair: [Some(stub()), None], ..full_bag()? }];
    for bag in holed {
        assert_eq!(kind(Parcel::new().write(&bag)), ErrorKind::NullPointer);
    }
    for handle in [Handle::Object(None), Handle::File(None)] {
        assert_eq!(kind(Parcel::new().write(&handle)), ErrorKind::NullPointer);
    }
    Ok(())
}

#[test]
fn null_is_never_read_where_it_is_not_allowed() {
    assert_eq!(kind(call_raw(&stub(), 1, &[0, 0])), ErrorKind::NullPointer);
    assert_eq!(kind(parcel_of(&[1, 12, 0, 0]).reader().read::<Bag>()), ErrorKind::NullPointer);
    assert_eq!(kind(parcel_of(&[1, 0, 0, 0]).reader().read::<Handle>()), ErrorKind::NullPointer);
    assert_eq!(kind(parcel_of(&[1, 1, 0]).reader().read::<Handle>()), ErrorKind::NullPointer);
    let null_result = ObjectsProxy::new(replying(vec![0, 0, 0]));
    assert_eq!(kind(null_result.listener(&listener())), ErrorKind::NullPointer);
}

#[test]
fn bytes_alone_make_no_object_or_descriptor() {
    assert_eq!(kind(call_raw(&stub(), 3, &[1, 1, 0, 12])), ErrorKind::Malformed);
    assert_eq!(kind(call_raw(&stub(), 4, &[1, 0, 2, 0])), ErrorKind::Malformed);
}

#[test]
fn another_interface_is_refused_by_the_cast_and_by_the_token() {
    assert_eq!(kind(Listener::try_from(wire_stub())), ErrorKind::WrongInterface);
    assert_eq!(kind(ListenerProxy::new(wire_stub()).poke()), ErrorKind::WrongInterface);
}

#[test]
fn a_local_object_is_called_directly() -> Result<()> {
    let error = binderkit::Error::service_specific(3, "busy");
    let binder = Binder::from(ListenerStub::new_binder(Answering(Err(error))));
    // Only a Proxy adds the method's name.
    let direct = Listener::try_from(binder.clone())?.poke().unwrap_err();
    assert_eq!(direct.to_string(), "service error 3: busy");
    let marshalled = ListenerProxy::new(binder).poke().unwrap_err();
    assert_eq!(marshalled.to_string(), "constructs.IObjects.IListener.poke: service error 3: busy");
    Ok(())
}
