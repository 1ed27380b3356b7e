//! The Rust of the manual's reference pages, with what it takes to run.

use std::ffi::OsStr;

use binderkit::{Binder, Parcel, Reader, Result, RpcOptions, Runtime, Tls};
use binderkit_codegen::Builder;

use without_generated_code::crier;

mod without_generated_code {
    use binderkit::{Binder, Code, ErrorKind, Parcel, Reader, Result, Service};

    const SHOUT: Code = Code(1);

    struct Crier;

    impl Service for Crier {
        fn descriptor(&self) -> &str {
            "com.example.ICrier"
        }

        fn on_transact(&self, code: Code, request: &mut Reader, reply: &mut Parcel) -> Result<()> {
            match code {
                SHOUT => reply.write(&request.read::<String>()?.to_uppercase()),
                _ => Err(ErrorKind::UnknownTransaction.into()),
            }
        }
    }

    fn main() -> Result<()> {
        let crier = Binder::new(Crier);
        let mut request = crier.request();
        request.write("hello")?;
        let reply = crier.transact(SHOUT, request)?;
        assert_eq!(reply.reader().read::<String>()?, "HELLO");
        Ok(())
    }

    pub(super) fn crier() -> Binder {
        Binder::new(Crier)
    }

    #[test]
    fn a_service_answers() -> Result<()> {
        main()
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Point {
    x: i32,
    y: i32,
}

impl binderkit::Parcelable for Point {
    const NAME: &str = "android.graphics.Point";

    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&self.x)?;
        parcel.write(&self.y)
    }

    fn read_from(reader: &mut Reader<'_>) -> Result<Self> {
        Ok(Self { x: reader.read()?, y: reader.read()? })
    }
}

#[test]
fn your_own_type_travels() -> Result<()> {
    let (point, mut parcel) = (Point { x: 3, y: -4 }, crier().request());
    parcel.write(&point)?;
    assert_eq!(parcel.reader().read::<Point>()?, point);
    Ok(())
}

#[expect(dead_code, reason = "only a build script can run it")]
fn sharing_types_between_crates() -> Result<(), binderkit_codegen::Error> {
    Builder::new()
        .input("aidl")
        .include("../common/aidl")
        .extern_package("com.example.common", "common::aidl::com::example::common")
        .compile()
}

/// Has one runtime that `open` makes serve at `address`, and another call it.
fn serve_and_call(address: &OsStr, open: impl Fn(&OsStr) -> Result<Runtime>) -> Result<()> {
    let server = open(address)?;
    server.services().add("crier", &crier())?;
    let found: Binder = open(server.address())?.services().check("crier")?;
    assert_eq!(found.descriptor()?, "com.example.ICrier");
    Ok(())
}

#[test]
fn rpc_takes_options() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let address = format!("rpc-unix:{}/socket", folder.path().display());
    serve_and_call(address.as_ref(), |address| {
        let options = RpcOptions::new().max_version(1).incoming_connections(2);
        let runtime = Runtime::builder().address(address).rpc(options).build()?;
        Ok(runtime)
    })
}

#[test]
fn rpc_takes_certificates() -> Result<()> {
    let identity = rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap();
    let certificate_chain = identity.cert.pem().into_bytes();
    let private_key = identity.signing_key.serialize_pem().into_bytes();
    let authorities = certificate_chain.clone();
    serve_and_call("rpc-tcp:127.0.0.1:0".as_ref(), |address| {
        let tls = Tls::from_pem(&certificate_chain, &private_key, &authorities)?;
        let runtime =
            Runtime::builder().address(address).rpc(RpcOptions::new().tls(tls)).build()?;
        Ok(runtime)
    })
}
