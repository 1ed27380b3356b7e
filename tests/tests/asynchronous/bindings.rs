//! What the generated async code shares with the blocking code.

use std::os::fd::BorrowedFd;
use std::sync::Arc;

use binderkit::testing::Domain;
use binderkit::{
    AsyncStubBuilder, Binder, Caller, Error, ErrorKind, Fd, Parcel, Pid, Result, Stability, Strong,
};
use binderkit_tests::aidl::constructs::i_extensible::Base;
use binderkit_tests::aidl::constructs::i_outputs::Tally;
use binderkit_tests::aidl::constructs::{ExtensibleStub, IExtensible, IExtensibleAsync};
use binderkit_tests::aidl::constructs::{IGuarded, IGuardedAsync, IOutputsAsync, OutputsStub};
use binderkit_tests::aidl::newer::evolving::{self as newer, IShopAsync as _};
use binderkit_tests::aidl::older::evolving as older;

use crate::support::{kind, run};

struct Outputs;

impl IOutputsAsync for Outputs {
    async fn fill(
        &self,
        sized: &mut Vec<i32>,
        optional: &mut Option<Vec<Option<String>>>,
        fixed: &mut [i64; 2],
    ) -> Result<()> {
        tokio::task::yield_now().await;
        sized.fill(7);
        optional.iter_mut().for_each(|array| array.fill(Some("7".into())));
        *fixed = [1, 2];
        Ok(())
    }

    async fn append(
        &self,
        word: &str,
        fresh: &mut Vec<String>,
        kept: &mut Vec<String>,
    ) -> Result<i32> {
        let arrived = fresh.len() as i32;
        fresh.push(word.into());
        kept.push(word.into());
        Ok(arrived)
    }

    async fn bump(&self, _: &mut Tally, _: &mut Tally) -> Result<()> {
        Err(Error::service_specific(4, "no tally"))
    }

    async fn spread(
        &self,
        source: Option<BorrowedFd<'_>>,
        slots: &mut Vec<Option<Fd>>,
    ) -> Result<()> {
        slots.fill(source.map(Fd::duplicate).transpose()?);
        Ok(())
    }
}

#[test]
fn out_and_inout_arguments_come_back() {
    run(async |_| {
        let domain = Domain::new()?;
        let outputs = domain.serve(OutputsStub::new_async_binder(Outputs)?)?.to_async();

        let (mut sized, mut optional, mut fixed) = (vec![0; 3], Some(vec![None]), [0; 2]);
        outputs.fill(&mut sized, &mut optional, &mut fixed).await?;
        assert_eq!((sized, optional, fixed), (vec![7; 3], Some(vec![Some("7".into())]), [1, 2]));

        let (mut fresh, mut kept) = (vec!["old".to_owned()], vec!["old".to_owned()]);
        assert_eq!(outputs.append("new", &mut fresh, &mut kept).await?, 0);
        assert_eq!((fresh.join(" "), kept.join(" ")), ("new".into(), "old new".into()));

        let (file, mut slots) = (Fd::from(tempfile::tempfile()?), vec![None; 2]);
        outputs.spread(Some(file.as_fd()), &mut slots).await?;
        assert_eq!(slots.iter().flatten().count(), 2);
        Ok(())
    });
}

#[test]
fn an_error_is_the_same_as_in_a_blocking_call() {
    run(async |_| {
        let outputs = OutputsStub::new_async_binder(Outputs)?;
        let (fresh, kept) = (&mut Tally::default(), &mut Tally::default());
        let error = outputs.to_async().bump(fresh, kept).await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::ServiceSpecific(4));
        assert!(error.to_string().starts_with("constructs.IOutputs.bump: "), "{error}");
        assert_eq!(outputs.bump(fresh, kept), Err(error));
        Ok(())
    });
}

struct Guarded;

impl IGuardedAsync for Guarded {
    async fn one(&self) -> Result<()> {
        Ok(())
    }

    async fn all(&self) -> Result<()> {
        Ok(())
    }

    async fn any(&self) -> Result<()> {
        Ok(())
    }

    async fn open(&self) -> Result<()> {
        Ok(())
    }
}

#[test]
fn permissions_are_checked_for_local_and_remote_callers() {
    run(async |_| {
        let (domain, builder) =
            (Domain::new()?, || AsyncStubBuilder::<dyn IGuarded>::new(Arc::new(Guarded)));
        let reads =
            |name: &str, caller: Caller| name == "READ" && caller.pid() == Some(Pid::current());
        let local = builder().permission_checker(reads).build()?;
        for guarded in [local.to_async(), domain.serve(local.clone())?.to_async()] {
            guarded.one().await?;
            guarded.any().await?;
            assert_eq!(kind(guarded.all().await), ErrorKind::Security);
        }
        assert_eq!(kind(local.all()), ErrorKind::Security);

        let unchecked = builder().build()?.to_async();
        assert_eq!(kind(unchecked.one().await), ErrorKind::Security);
        unchecked.open().await
    });
}

#[test]
fn an_object_declares_its_stability_whether_or_not_it_blocks() {
    let level = |object: &Binder| {
        let mut parcel = Parcel::new();
        parcel.write(object).map(|()| parcel.as_bytes()[12])
    };
    run(async move |_| {
        let builder = || AsyncStubBuilder::<dyn IGuarded>::new(Arc::new(Guarded));
        assert_eq!(level(builder().build()?.as_binder())?, 12);
        assert_eq!(level(builder().stability(Stability::Vendor).build()?.as_binder())?, 3);
        assert_eq!(level(ExtensibleStub::new_async_binder(Extensible)?.as_binder())?, 63);
        assert_eq!(level(ExtensibleStub::new_binder(Extensible).as_binder())?, 63);
        Ok(())
    });
}

struct Extensible;

impl IExtensible for Extensible {
    fn base(&self, value: &Base) -> Result<Base> {
        Ok(value.clone())
    }
}

impl IExtensibleAsync for Extensible {
    async fn base(&self, value: &Base) -> Result<Base> {
        Ok(value.clone())
    }
}

struct OldShop;

impl older::IShopAsync for OldShop {
    async fn echo(&self, orders: &[older::i_shop::Order]) -> Result<Vec<older::i_shop::Order>> {
        Ok(orders.to_vec())
    }

    async fn pay(&self, _: &older::i_shop::Payment) -> Result<()> {
        Ok(())
    }
}

#[test]
fn a_newer_client_learns_an_older_services_version() {
    run(async |_| {
        let domain = Domain::new()?;
        let shop = domain.serve(older::ShopStub::new_async_binder(OldShop)?)?;
        let shop = Strong::<dyn newer::IShop>::try_from(shop.as_binder().clone())?.to_async();
        assert_eq!(shop.get_interface_version().await?, 1);
        assert_eq!(shop.get_interface_hash().await?, "older");
        assert_eq!(kind(shop.refund().await), ErrorKind::UnknownTransaction);
        Ok(())
    });
}

#[test]
fn an_async_service_is_refused_where_nothing_can_run_it() {
    assert_eq!(kind(OutputsStub::new_async_binder(Outputs)), ErrorKind::IllegalState);
}
