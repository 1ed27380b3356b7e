//! Two versions of one interface, talking to each other.

use binderkit::{Binder, ErrorKind, Result};
use binderkit_tests::aidl::newer::evolving::{self as new, IShop as _};
use binderkit_tests::aidl::older::evolving::{self as old, IShop as _};

use crate::support::{echoes, kind, wire_stub};

struct OldShop;

impl old::IShop for OldShop {
    echoes! {
        echo(orders: &[old::i_shop::Order]) -> Vec<old::i_shop::Order> = orders.to_vec();
        pay(_payment: &old::i_shop::Payment) -> () = ();
    }
}

fn old_shop() -> Binder {
    old::ShopStub::new_binder(OldShop).into()
}

#[test]
fn an_old_reader_skips_new_fields_and_a_new_reader_defaults_them() -> Result<()> {
    use new::i_shop::{Order, Size};
    let order =
        |count| Order { size: Size::HUGE, count, note: "gift".into(), buyer: Some(wire_stub()) };
    let back = new::ShopProxy::new(old_shop()).echo(&[order(1), order(2)])?;
    let expected =
        [1, 2].map(|count| Order { size: Size::HUGE, count, note: "none".into(), buyer: None });
    assert_eq!(back, expected);
    Ok(())
}

#[test]
fn an_unknown_method_or_variant_is_an_error_that_leaves_the_server_running() {
    use new::i_shop::Payment;
    let shop = new::ShopProxy::new(old_shop());
    assert_eq!(kind(shop.refund()), ErrorKind::UnknownTransaction);
    let error = shop.pay(&Payment::Card("1234".into())).unwrap_err();
    assert_eq!(error.message(), "evolving.IShop.Payment has no field with tag 1");
    assert_eq!(shop.pay(&Payment::Cash(5)), Ok(()));
}

#[test]
fn a_client_learns_the_version_and_hash_of_the_service() -> Result<()> {
    assert_eq!((<dyn new::IShop>::VERSION, <dyn new::IShop>::HASH), (2, "newer"));
    let shop = new::ShopProxy::new(old_shop());
    assert_eq!((shop.get_interface_version()?, shop.get_interface_hash()?), (1, "older".into()));
    assert_eq!(old::ShopProxy::new(old_shop()).get_interface_version()?, 1);
    Ok(())
}
