//! Clashing names reach the right members.

use binderkit::{Parcel, Result};
use binderkit_tests::aidl::names::{ClashProxy, ClashStub, IClash, i_clash};

struct Numbered;

impl IClash for Numbered {
    fn get_url(&self) -> Result<i32> {
        Ok(1)
    }

    fn get_url_2(&self) -> Result<i32> {
        Ok(2)
    }

    fn r#type(&self, a: i32, b: i32, c: i32, d: i32, e: i32, out: &mut Vec<i32>) -> Result<i32> {
        *out = vec![a, b, c, d, e];
        Ok(3)
    }

    fn clone(&self) -> Result<i32> {
        Ok(4)
    }

    fn into(&self) -> Result<i32> {
        Ok(5)
    }

    fn dispatch(&self, code: i32) -> Result<i32> {
        Ok(code)
    }
}

#[test]
fn each_method_reaches_its_own_namesake() -> Result<()> {
    let proxy: &dyn IClash = &ClashProxy::new(ClashStub::new_binder(Numbered).into());
    let mut arguments = Vec::new();
    let results = [
        proxy.get_url()?,
        proxy.get_url_2()?,
        proxy.r#type(5, 4, 3, 2, 1, &mut arguments)?,
        proxy.clone()?,
        proxy.into()?,
        proxy.dispatch(6)?,
    ];
    assert_eq!((results, arguments), ([1, 2, 3, 4, 5, 6], vec![5, 4, 3, 2, 1]));
    assert_eq!((<dyn IClash>::K_A, <dyn IClash>::K_A_2), (1, 2));
    Ok(())
}

#[test]
fn types_named_like_the_prelude_travel() -> Result<()> {
    let option = i_clash::Option { r#type: 1, self_: 2, self__2: Some(vec![None]) };
    let sent = i_clash::Vec { all: vec![option], ..Default::default() };
    let mut parcel = Parcel::new();
    parcel.write(&sent)?;
    parcel.write(&i_clash::Result::K_2(i_clash::Result::K))?;
    let mut reader = parcel.reader();
    assert_eq!(reader.read::<i_clash::Vec>()?, sent);
    assert_eq!(reader.read::<i_clash::Result>()?, i_clash::Result::K_2(1));
    Ok(())
}
