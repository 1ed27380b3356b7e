//! Bindings that the first release generated keep compiling, and keep working.
//!
//! Never regenerate or edit `bindings.rs`: it stands for the files that users have checked in. If it
//! breaks, mend the runtime. It was made by:
//!
//! ```text
//! binderkit gen aidl -o bindings.rs --tokio --serde --version 1 --hash first
//! ```

mod bindings {
    include!("bindings.rs");
}

use std::os::fd::BorrowedFd;
use std::sync::Arc;
use std::time::Duration;

use binderkit::java::{Bundle, Map, Value};
use binderkit::{Caller, Enum, ErrorKind, Fd, Parcel, Result, StubBuilder};
use binderkit_tests::custom::Celsius;

use self::bindings::first::i_everything::i_vault::Secret;
use self::bindings::first::i_everything::{Choice, Handle, IVault, Plain, Rich, Small, VaultProxy};
use self::bindings::first::{EverythingProxy, EverythingStub, IEverything, IEverythingAsync};
use crate::support::{kind, rest};

/// One service, in both flavours.
macro_rules! service {
    ($name:ident: $interface:ident $(, $async:tt)?) => {
        struct $name;

        impl $interface for $name {
            $($async)? fn plain(&self, value: Option<&Plain>) -> Result<Option<Plain>> {
                Ok(value.cloned())
            }

            $($async)? fn rich(&self, value: &Rich) -> Result<Rich> {
                Ok(value.clone())
            }

            $($async)? fn count(
                &self,
                text: &str,
                note: Option<&str>,
                bytes: &[u8],
                more: Option<&[u8]>,
                list: &[Value],
                map: &Map,
            ) -> Result<i64> {
                let optional = note.map_or(0, str::len) + more.map_or(0, <[u8]>::len);
                Ok((text.len() + bytes.len() + list.len() + map.len() + optional) as i64)
            }

            $($async)? fn fill(
                &self,
                file: BorrowedFd<'_>,
                spare: Option<BorrowedFd<'_>>,
                slots: &mut Vec<Option<Fd>>,
                sevens: &mut Option<Vec<i32>>,
                doubled: &mut Vec<i32>,
            ) -> Result<()> {
                slots.fill(Some(Fd::duplicate(spare.unwrap_or(file))?));
                sevens.iter_mut().for_each(|sevens| sevens.fill(7));
                doubled.iter_mut().for_each(|number| *number *= 2);
                Ok(())
            }

            $($async)? fn poke(&self) -> Result<()> {
                Ok(())
            }
        }
    };
}

service!(Blocking: IEverything);
service!(Awaiting: IEverythingAsync, async);

/// The same calls, in both flavours.
macro_rules! call_everything {
    ($client:ident $(.$await:tt)?) => {
        let next = Some(Box::default());
        let plain = Plain { choice: Choice::Text("a".into()), next, ..Plain::default() };
        assert_eq!($client.plain(Some(&plain))$(.$await)??, Some(plain));
        assert_eq!($client.plain(None)$(.$await)??, None);

        assert_eq!(kind($client.rich(&Rich::default())$(.$await)?), ErrorKind::NullPointer);
        let rich = rich()?;
        let echoed = $client.rich(&rich)$(.$await)??;
        assert_eq!(echoed.extension.get()?, Some(Choice::Number(3)));
        assert_eq!(Rich { extension: rich.extension.clone(), ..echoed }, rich);

        let map = Map::from_iter([("key", 1)]);
        assert_eq!($client.count("ab", None, &[1], Some(&[2]), &[Value::Null], &map)$(.$await)??, 6);

        let file = Fd::from(tempfile::tempfile()?);
        let (mut slots, mut sevens, mut doubled) = (vec![None], Some(vec![0; 2]), vec![4]);
        $client.fill(file.as_fd(), None, &mut slots, &mut sevens, &mut doubled)$(.$await)??;
        assert_eq!((slots[0].is_some(), sevens, doubled), (true, Some(vec![7, 7]), vec![8]));

        $client.poke()$(.$await)??;
        assert_eq!($client.get_interface_version()$(.$await)??, 1);
        assert_eq!($client.get_interface_hash()$(.$await)??, "first");
    };
}

fn rich() -> Result<Rich> {
    let owner = EverythingStub::new_binder(Blocking);
    let mut rich = Rich {
        tokens: Some(vec![None, Some(owner.as_binder().clone())]),
        handles: vec![Handle::Object(Some(owner.as_binder().clone()))],
        owner: Some(owner),
        extras: Bundle::new().with("unread", 3),
        title: "Inbox".into(),
        heat: Celsius(21.5),
        ..Rich::default()
    };
    rich.extension.set(Choice::Number(3))?;
    Ok(rich)
}

#[test]
fn blocking_calls_work() -> Result<()> {
    let client = EverythingProxy::new(EverythingStub::new_binder(Blocking).into());
    call_everything!(client);
    Ok(())
}

#[test]
fn async_calls_work() -> Result<()> {
    let calls = async {
        let client = EverythingStub::new_async_binder(Awaiting)?.to_async();
        call_everything!(client.await);
        Ok(())
    };
    let executor = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    executor.block_on(async { tokio::time::timeout(Duration::from_secs(60), calls).await.unwrap() })
}

struct Vault;

impl IVault for Vault {
    fn store(&self, _: &Secret) -> Result<()> {
        Ok(())
    }

    fn fetch(&self) -> Result<Secret> {
        Ok(Secret { password: "hunter2".into(), ..Secret::default() })
    }
}

#[test]
fn permissions_and_secrets_are_kept() -> Result<()> {
    let builder = StubBuilder::<dyn IVault>::new(Arc::new(Vault));
    let vault = builder.permission_checker(|name: &str, _: Caller| name == "READ").build();
    let vault = VaultProxy::new(vault.into());
    let secret = vault.fetch()?;
    assert_eq!((&*secret.password, &*format!("{secret:?}")), ("hunter2", "Secret { .. }"));
    assert_eq!(kind(vault.store(&secret)), ErrorKind::Security);
    Ok(())
}

#[test]
fn values_keep_their_layout_and_their_json() -> Result<()> {
    let mut parcel = Parcel::new();
    parcel.write(&Plain::default())?;
    let scalars = [1, 140, 1, -2, 113, 0x3f00_0000, 0, 0];
    let enums = [2, 0xff, 1, 0, 0];
    let arrays = [33, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 1, 2];
    let nested = [1, 0, 7, 1, 12, 0, 0, 0, 0];
    let expected = [&scalars[..], &enums, &arrays, &nested].concat();
    assert_eq!(rest(&mut parcel.reader()), expected);

    let json = serde_json::to_value(Plain::default()).unwrap();
    assert_eq!(json["choice"], serde_json::json!({"number": 7}));
    assert_eq!(serde_json::from_value::<Plain>(json).unwrap(), Plain::default());
    assert_eq!(Small(-1).name(), Some("LOW"));
    Ok(())
}
