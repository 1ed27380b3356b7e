//! `BINDERKIT_LOG`, in a program that does nothing to support it.

use std::env;
use std::fs::{self, File};
use std::process::Command;

use binderkit::testing::Domain;
use binderkit::{Error, ErrorKind, Pid, Result, Strong};
use binderkit_tests::aidl::constructs::i_secrets::Credential;
use binderkit_tests::aidl::constructs::{ISecrets, SecretsStub};
use binderkit_tests::harness::aidl::{IProbe, IProbeAsync};
use binderkit_tests::harness::{Flavour, GRACE, Options, Order, Scene, Stage, executor, patience};

/// What a peer that serves a probe writes to standard error during `exercise`, less its durations.
fn log_of(
    scene: &Scene,
    (variable, flavour): (Option<&str>, Flavour),
    exercise: impl FnOnce(&Strong<dyn IProbe>),
) -> Vec<String> {
    let folder = tempfile::tempdir_in(scene.folder()).unwrap();
    let (path, address) =
        (folder.path().join("log"), format!("local:{}/domain", folder.path().display()));
    let peer = scene.peer_with(|command| {
        command.env_remove("BINDERKIT_LOG").envs(variable.map(|value| ("BINDERKIT_LOG", value)));
        command.stderr(File::create(&path).unwrap());
    });
    peer.run(Order::ServeAs(flavour));
    let peer = peer.open(&address, Options::default()).serving("probe");
    let runtime = Options::default().open(Some(&address)).unwrap();
    exercise(&runtime.services().wait("probe", patience()).unwrap());

    let prefix = format!("binderkit[{}] ", peer.pid());
    let tidy = |line: &str| {
        let line = line.strip_prefix(&prefix).unwrap_or_else(|| panic!("a stray line: {line:?}"));
        let Some((start, end)) = line.rsplit_once(" after ") else { return line.to_owned() };
        format!("{start},{}", end.split_once(',').map_or("", |(_, peer)| peer))
    };
    fs::read_to_string(path).unwrap().lines().map(tidy).collect()
}

fn play(test: impl FnOnce(&Scene) + Send + 'static) {
    Scene::play(env!("CARGO_BIN_EXE_peer"), test);
}

#[test]
fn each_call_is_logged_as_it_begins_and_ends_without_its_arguments() {
    play(|scene| {
        for flavour in [Flavour::Blocking, Flavour::Async] {
            let log = log_of(scene, (Some("IProbe"), flavour), |probe| {
                probe.echo(b"a secret").unwrap();
            });
            let expected = [
                "#1 serve conformance.IProbe.echo: 56 bytes".to_owned(),
                format!("#1 serve conformance.IProbe.echo: ok, peer {}", Pid::current()),
            ];
            assert_eq!(log, expected);
        }
    });
}

#[test]
fn the_callers_side_is_logged_too() {
    play(|scene| {
        for flavour in [Flavour::Blocking, Flavour::Async] {
            let log = log_of(scene, (Some("nothing, IProbe.keepOneway"), flavour), |probe| {
                let receiver = Stage::new(flavour, drop).probe(1);
                probe.keep(&receiver).unwrap();
                probe.hand_on(&receiver).unwrap();
            });
            let [begun, ended] = &log[..] else { panic!("{log:?}") };
            assert!(begun.ends_with(" bytes, oneway"), "{begun}");
            let peer = Pid::current();
            assert_eq!(*ended, format!("#1 call conformance.IProbe.keepOneway: ok, peer {peer}"));
        }
    });
}

#[test]
fn a_peers_text_cannot_forge_a_line_or_steer_the_terminal() {
    play(|scene| {
        let log = log_of(scene, (Some("1"), Flavour::Blocking), |probe| {
            probe.fail(7, "a\nb\x1b[2J\u{202e}").unwrap_err();
        });
        assert!(log.last().unwrap().contains(r#" "a\nb\u{1b}[2J\u{202e}", peer "#), "{log:?}");
    });
}

#[test]
fn nothing_is_logged_unless_asked() {
    play(|scene| {
        for variable in [None, Some(""), Some("0"), Some("IOther")] {
            let log = log_of(scene, (variable, Flavour::Blocking), |probe| {
                probe.echo(b"").unwrap();
            });
            assert_eq!(log, [""; 0], "{variable:?}");
        }
    });
}

struct Vault;

impl ISecrets for Vault {
    fn credential(&self, value: &Credential) -> Result<Credential> {
        Err(Error::new(ErrorKind::Security, format!("{} is unknown", value.user)))
    }
}

fn make_a_sensitive_call_and_drop_another() -> Result<()> {
    let domain = Domain::new()?;
    let credential = Credential { user: "a secret".into(), ..Credential::default() };
    domain.serve(SecretsStub::new_binder(Vault))?.credential(&credential).unwrap_err();

    let probe = domain.serve(Stage::new(Flavour::Async, drop).probe(0))?.to_async();
    executor().block_on(async { tokio::time::timeout(GRACE, probe.hold(1)).await }).unwrap_err();
    Ok(())
}

/// The variable is read once in a process, so this test runs itself again with it set.
#[test]
fn a_dropped_call_is_logged_and_a_sensitive_message_is_not() {
    const WORDS: &str = "ISecrets,IProbe.hold";
    if env::var("BINDERKIT_LOG").is_ok_and(|words| words == WORDS) {
        return play(|_| make_a_sensitive_call_and_drop_another().unwrap());
    }
    let mut again = Command::new(env::current_exe().unwrap());
    let output =
        again.arg("a_dropped_call_is_logged").env("BINDERKIT_LOG", WORDS).output().unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{log}");
    assert!(log.contains(" call conformance.IProbe.hold: abandoned after "), "{log}");
    let refused = format!("ISecrets.credential: {} after ", ErrorKind::Security);
    assert_eq!(log.matches(&refused).count(), 2, "{log}");
    assert!(!log.contains("a secret"), "{log}");
}
