//! Mutual TLS, with certificates that each test makes.

use binderkit::{ErrorKind, RpcOptions, Runtime, RuntimeBuilder, Tls};
use binderkit_tests::harness::{Event, pattern};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

use crate::{check, connect, failure, play};

const HOST: &str = "127.0.0.1";

struct Authority(CertifiedIssuer<'static, KeyPair>);

impl Authority {
    fn new(name: &str) -> Self {
        let mut params = CertificateParams::default();
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.distinguished_name.push(DnType::CommonName, name);
        Self(CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap())
    }

    /// A certificate for `name` and its key.
    fn issue(&self, name: &str) -> [String; 2] {
        let (params, key) = (CertificateParams::new([name.into()]), KeyPair::generate().unwrap());
        [params.unwrap().signed_by(&key, &self.0).unwrap().pem(), key.serialize_pem()]
    }

    fn member(&self, name: &str, trusting: &Self) -> Tls {
        let [certificate, key] = self.issue(name);
        Tls::from_pem(certificate.as_bytes(), key.as_bytes(), trusting.0.pem().as_bytes()).unwrap()
    }
}

fn secured(builder: RuntimeBuilder, tls: Tls) -> RuntimeBuilder {
    builder.rpc(RpcOptions::new().tls(tls))
}

fn any_port() -> RuntimeBuilder {
    Runtime::builder().address(format!("rpc-tcp:{HOST}:0"))
}

fn client_of(server: &Runtime) -> RuntimeBuilder {
    Runtime::builder().address(server.address())
}

#[test]
fn calls_of_every_kind_travel_under_tls() {
    play(|bench| {
        let authority = Authority::new("ours");
        let server = bench.serve(secured(any_port(), authority.member(HOST, &authority)));
        let probe = connect(secured(client_of(&server), authority.member("client", &authority)));
        for data in [0, 8000, 16_384, 100_000, 3 << 20].map(pattern) {
            assert!(probe.echo(&data).unwrap() == data);
        }
        assert_eq!(probe.relay(&[bench.stage.probe(1)]).unwrap()[0].caller_uid, -1);
        bench.journal.wait_for(Event::Dropped(1));
        (0..2000).for_each(|number| probe.note(number, &[0; 1000]).unwrap());
        probe.call_back(&bench.stage.probe(2)).unwrap();
        bench.journal.wait_for(Event::Marked(0));
        assert_eq!(probe.notes().unwrap(), Vec::from_iter(0..2000));

        server.shutdown();
        failure(probe.visit(), ErrorKind::DeadObject);
    });
}

#[test]
fn each_side_must_prove_itself_to_the_other() {
    play(|bench| {
        let (ours, foreign) = (Authority::new("ours"), Authority::new("foreign"));
        let server = bench.serve(secured(any_port(), ours.member(HOST, &ours)));
        for tls in [
            foreign.member("client", &ours),
            ours.member("client", &foreign),
            ours.member("client", &ours).server_name("another.example").unwrap(),
        ] {
            failure(check(secured(client_of(&server), tls)), ErrorKind::Security);
        }
        check(client_of(&server)).unwrap_err();
        check(secured(client_of(&server), ours.member("client", &ours))).unwrap();
    });
}

#[test]
fn on_a_unix_socket_tls_needs_a_name_and_carries_no_descriptors() {
    play(|bench| {
        let authority = Authority::new("ours");
        let _server =
            bench.serve(secured(bench.builder(), authority.member("printer", &authority)));
        let tls = authority.member("client", &authority);
        failure(check(secured(bench.builder(), tls.clone())), ErrorKind::IllegalArgument);
        let probe = connect(secured(bench.builder(), tls.server_name("printer").unwrap()));
        failure(probe.stamp(&[tempfile::tempfile().unwrap().into()]), ErrorKind::Unsupported);
    });
}

#[test]
fn unusable_keys_and_certificates_are_named() {
    let authority = Authority::new("ours");
    let ([mine, key], [_, other_key], roots) =
        (authority.issue("a"), authority.issue("b"), authority.0.pem());
    for (files, culprit) in [
        (["", &key, &roots], "certificate chain"),
        ([&mine, "", &roots], "private key"),
        ([&mine, &key, ""], "authorities"),
        ([&mine, &other_key, &roots], "with its key"),
    ] {
        let [chain, key, roots] = files.map(str::as_bytes);
        let error = failure(Tls::from_pem(chain, key, roots), ErrorKind::IllegalArgument);
        assert!(error.message().contains(culprit), "{error}");
    }
}
