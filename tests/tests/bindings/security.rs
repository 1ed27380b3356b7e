//! `@EnforcePermission` and `@SensitiveData`.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use binderkit::{Caller, ErrorKind, Result, Runtime, Strong, StubBuilder, Uid};
use binderkit_tests::aidl::constructs::i_secrets::{Credential, Proof};
use binderkit_tests::aidl::constructs::{
    GuardedStub, IGuarded, ISecrets, SecretsProxy, SecretsStub,
};
use binderkit_tests::harness::patience;

use crate::allocations::watch_for;
use crate::support::echoes;

#[derive(Default)]
struct Counted(AtomicUsize);

impl IGuarded for Counted {
    fn one(&self) -> Result<()> {
        self.open()
    }

    fn all(&self) -> Result<()> {
        self.open()
    }

    fn any(&self) -> Result<()> {
        self.open()
    }

    fn open(&self) -> Result<()> {
        self.0.fetch_add(1, Relaxed);
        Ok(())
    }
}

fn allowed(object: &Strong<dyn IGuarded>) -> [bool; 4] {
    [object.one(), object.all(), object.any(), object.open()].map(|result| {
        result.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::Security)).is_ok()
    })
}

#[test]
fn without_a_checker_every_guarded_method_is_denied() {
    let object = GuardedStub::new_binder(Counted::default());
    assert_eq!(allowed(&object), [false, false, false, true]);
    let message = "the caller needs permission READ or WRITE, and the service has no checker";
    assert_eq!(object.any().unwrap_err().message(), message);
}

#[test]
fn the_checker_decides_before_the_method_runs() {
    let cases: [(&[&str], _); 4] = [
        (&[], [false, false, false, true]),
        (&["READ"], [true, false, true, true]),
        (&["WRITE"], [false, false, true, true]),
        (&["READ", "WRITE"], [true; 4]),
    ];
    for (granted, expected) in cases {
        let (service, us) = (Arc::new(Counted::default()), Caller::current().uid());
        let object = StubBuilder::<dyn IGuarded>::new(service.clone())
            .permission_checker(move |name, caller| granted.contains(&name) && caller.uid() == us)
            .build();
        assert_eq!(allowed(&object), expected, "{granted:?}");
        assert_eq!(service.0.load(Relaxed), expected.iter().filter(|ran| **ran).count());
    }
}

#[test]
fn a_peer_without_credentials_is_neither_root_nor_ourselves() -> Result<()> {
    let object = StubBuilder::<dyn IGuarded>::new(Arc::new(Counted::default()))
        .permission_checker(|_, caller| {
            [Some(Uid(0)), Some(Uid::current())].contains(&caller.uid())
        })
        .build();
    let server = Runtime::builder().address("rpc-tcp:127.0.0.1:0").build()?;
    server.services().add("guarded", &object)?;
    let client = Runtime::builder().address(server.address()).timeout(patience()).build()?;
    assert_eq!(allowed(&object), [true; 4]);
    assert_eq!(allowed(&client.services().check("guarded")?), [false, false, false, true]);
    Ok(())
}

struct Vault;

impl ISecrets for Vault {
    echoes!(credential(value: &Credential) -> Credential = value.clone(););
}

#[test]
fn what_a_sensitive_interface_carries_stays_out_of_debug() {
    let credential = Credential { user: "ann".into(), proof: Proof::Password("hunter2".into()) };
    assert_eq!(format!("{credential:?} {:?}", credential.proof), "Credential { .. } Proof { .. }");
}

#[test]
fn parcels_of_a_sensitive_interface_are_wiped_before_they_are_freed() {
    // Only parcels hold the secret as UTF-16. The key makes them grow, and too large to be recycled.
    let secret = b"h\0u\0n\0t\0e\0r\x002\0";
    let credential = Credential { user: "hunter2".into(), proof: Proof::Key(vec![1; 5 << 20]) };
    let unmarked = || binderkit::Parcel::new().write(&credential).unwrap();
    assert!(watch_for(secret, unmarked), "the watch would miss a leak");

    let vault = SecretsProxy::new(SecretsStub::new_binder(Vault).into());
    assert!(!watch_for(secret, || assert!(vault.credential(&credential).unwrap() == credential)));
}
