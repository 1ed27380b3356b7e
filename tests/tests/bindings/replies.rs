//! The header of a reply, as Java and libbinder may write it.

use binderkit::{ErrorKind, Result};
use binderkit_tests::aidl::constructs::{DocumentedProxy, DocumentedStub, IDocumented};
use binderkit_tests::aidl::wire::{IWire, WireProxy};

use crate::support::{kind, raw_service, replying};

fn answer(reply: &[i32]) -> Result<i8> {
    WireProxy::new(replying(reply.to_vec())).a_byte(0)
}

#[test]
fn extra_headers_are_skipped() {
    assert_eq!(answer(&[-128, 0, 7]), Ok(7));
    assert_eq!(answer(&[-128, 12, 1, 2, 7]), Ok(7));
    let (no_tag, ops) = (-1, [0; 6]);
    assert_eq!(answer(&[&[-127, 1, no_tag], &ops[..], &[0, 7]].concat()), Ok(7));
}

#[test]
fn a_remote_stack_trace_is_skipped() {
    let error = answer(&[-8, 1, 0x61, 12, 1, 0x62, 17]).unwrap_err();
    assert_eq!((error.kind(), error.message()), (ErrorKind::ServiceSpecific(17), "a"));
    assert_eq!(kind(answer(&[-4, -1, 0])), ErrorKind::NullPointer);
}

#[test]
fn a_malformed_header_is_refused() {
    for reply in [&[][..], &[1, 7], &[-129, -1, 0], &[-128, 2, 7], &[-128, 400], &[-8, -1, 0], &[0]]
    {
        assert_eq!(kind(answer(reply)), ErrorKind::Malformed, "{reply:?}");
    }
}

#[test]
fn a_failure_names_the_method() {
    let failing = raw_service(|_, _, _| Err(ErrorKind::Frozen.into()));
    let error = WireProxy::new(failing).a_long(1).unwrap_err();
    assert_eq!(error.to_string(), "wire.IWire.aLong: frozen");
}

struct Fragile;

impl IDocumented for Fragile {
    fn twice(&self, number: i32) -> Result<i32> {
        Ok(number.checked_mul(2).expect("too large"))
    }

    fn ping(&self) -> Result<()> {
        Ok(())
    }
}

#[test]
#[expect(deprecated, reason = "`@deprecated` carries over")]
fn a_panic_in_a_service_is_an_error_in_its_caller() {
    let proxy = DocumentedProxy::new(DocumentedStub::new_binder(Fragile).into());
    assert_eq!(kind(proxy.twice(i32::MAX)), ErrorKind::IllegalState);
    assert_eq!(proxy.twice(2), Ok(4));
}
