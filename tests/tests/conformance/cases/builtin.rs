//! The calls that every object answers.

use binderkit::Strong;
use binderkit_tests::harness::aidl::IProbe;

use crate::rig::Rig;

cases! {
    an_object_answers_a_ping_and_names_its_interface,
    a_dump_gets_its_arguments needs Descriptors,
    a_dump_may_be_larger_than_a_pipe needs Descriptors,
    an_object_without_a_dump_gives_an_empty_one needs Descriptors,
    an_extension_is_an_object_like_any_other,
    an_object_without_an_extension_says_so,
}

fn an_object_answers_a_ping_and_names_its_interface(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let object = probe.create(1).unwrap();
    object.as_binder().ping().unwrap();
    assert_eq!(object.as_binder().descriptor().unwrap(), "conformance.IProbe");
}

fn a_dump_gets_its_arguments(rig: &Rig) {
    let (_server, probe) = rig.pair();
    assert_eq!(probe.as_binder().dump(&["--all", "", "é"]).unwrap(), "--all||é");
}

fn a_dump_may_be_larger_than_a_pipe(rig: &Rig) {
    let (_server, probe) = rig.pair();
    let long = "x".repeat(100_000);
    assert!(probe.as_binder().dump(&[&long]).unwrap() == long);
}

fn an_object_without_a_dump_gives_an_empty_one(rig: &Rig) {
    let (_server, probe) = rig.pair();
    assert_eq!(probe.create(1).unwrap().as_binder().dump(&["--all"]).unwrap(), "");
}

fn an_extension_is_an_object_like_any_other(rig: &Rig) {
    let (server, probe) = rig.pair();
    let extension = probe.as_binder().extension().unwrap().unwrap();
    assert_ne!(&extension, probe.as_binder());
    assert_eq!(probe.as_binder().extension().unwrap().as_ref(), Some(&extension));
    let extension = rig.client(Strong::<dyn IProbe>::try_from(extension).unwrap());
    assert_eq!(extension.visit().unwrap().pid, i64::from(server.pid().0));
}

fn an_object_without_an_extension_says_so(rig: &Rig) {
    let (_server, probe) = rig.pair();
    assert_eq!(probe.create(1).unwrap().as_binder().extension().unwrap(), None);
}
