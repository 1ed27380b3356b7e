//! The layouts that only transports can choose. The socket layout is checked against libbinder's
//! bytes where bindings can be generated.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Duration;

use super::*;
use crate::Result;

const LOCAL_OBJECT: u32 = 0x7362_2a85;
const POLICY: u32 = 1 << 31;
const NO_UID: u32 = u32::MAX;

fn kernel(profile: WireProfile) -> Parcel {
    Parcel::with_format(Format { layout: Layout::Kernel, profile })
}

fn words(parcel: &Parcel) -> Vec<u32> {
    parcel.as_bytes().as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect()
}

fn of_words(words: &[u32]) -> Parcel {
    Parcel::from_bytes(words.iter().flat_map(|word| word.to_le_bytes()).collect())
}

fn kind<T>(result: Result<T>) -> Option<ErrorKind> {
    result.err().map(|error| error.kind())
}

#[test]
fn the_token_follows_the_release_and_partition() -> Result<()> {
    let vendor = WireProfile::ANDROID_14.with_partition(Partition::Vendor);
    let cases: [(_, &[u32]); 4] = [
        (WireProfile::ANDROID_9, &[1 << 22]),
        (WireProfile::ANDROID_10, &[POLICY, NO_UID]),
        (WireProfile::ANDROID_11, &[POLICY, NO_UID, 0x5359_5354]),
        (vendor, &[POLICY, NO_UID, 0x564e_4452]),
    ];
    for (profile, header) in cases {
        let mut parcel = kernel(profile);
        parcel.write_token("a")?;
        assert_eq!(words(&parcel), [header, &[1, 0x61]].concat());
        assert_eq!(parcel.reader().check_token("a"), Ok(()));
        for other in ["b", "", "ab", "é"] {
            assert_eq!(kind(parcel.reader().check_token(other)), Some(ErrorKind::WrongInterface));
        }
    }
    Ok(())
}

#[test]
fn a_token_from_another_partition_is_refused() -> Result<()> {
    let mut vendor = kernel(WireProfile::default().with_partition(Partition::Vendor));
    vendor.write_token("a")?;
    let mut system = kernel(WireProfile::default());
    system.put_padded(vendor.as_bytes());
    let error = system.reader().check_token("a").unwrap_err();
    assert_eq!(error.message(), "the request is from partition VNDR, not SYST");
    Ok(())
}

#[test]
fn the_stability_word_follows_the_release() -> Result<()> {
    let cases: [(_, &[u32], &[u32]); 4] = [
        (WireProfile::ANDROID_10, &[], &[]),
        (WireProfile::ANDROID_11, &[0], &[63]),
        (WireProfile::ANDROID_12, &[1], &[63 << 24 | 1]),
        (WireProfile::ANDROID_13, &[0], &[63]),
    ];
    let flat = &[LOCAL_OBJECT, 0, 0, 0, 0, 0];
    for (profile, null, vintf) in cases {
        let mut parcel = kernel(profile);
        parcel.write_object(None)?;
        parcel.write_object(Some((Arc::new(()), Stability::Vintf)))?;
        assert_eq!(words(&parcel), [flat, null, flat, vintf].concat());
        assert_eq!(parcel.slots().len(), 1);

        let mut reader = parcel.reader();
        assert!(reader.read_object()?.is_none() && reader.read_object()?.is_some());
        assert_eq!(reader.remaining(), 0);
    }
    Ok(())
}

#[test]
fn a_descriptor_is_not_read_as_an_object() -> Result<()> {
    for mut parcel in [Parcel::new(), kernel(WireProfile::default())] {
        let fd = Fd::from(File::open("/dev/null")?);
        parcel.write_fd(fd.clone());
        assert_eq!(kind(parcel.reader().read_object()), Some(ErrorKind::Malformed));
        assert_eq!(parcel.reader().read_fd(), Ok(fd));
    }
    Ok(())
}

#[test]
fn only_the_defined_markers_are_null_or_present() {
    let string = |words: &[u32]| of_words(words).reader().read::<Option<String>>();
    assert_eq!(string(&[u32::MAX]), Ok(None));
    for bad in [&[u32::MAX - 1][..], &[1, 0x61_0061], &[1, 0xd800], &[1 << 30, 0]] {
        assert_eq!(kind(string(bad)), Some(ErrorKind::Malformed), "{bad:x?}");
    }
    let flag = of_words(&[2, 0, 0, 0]).reader().read::<Option<crate::java::ComponentName>>();
    assert_eq!(kind(flag), Some(ErrorKind::Malformed));
}

#[test]
fn padding_and_placeholders_hold_nothing_of_an_earlier_message() -> Result<()> {
    let mut parcel = kernel(WireProfile::default());
    parcel.put_padded(&[0xff; 64]);
    parcel.clear();
    parcel.write_all(&[&[1u8], &[2i8], &"ab"])?;
    parcel.write_object(None)?;
    assert_eq!(words(&parcel), [1, 1, 1, 2, 2, 0x62_0061, 0, LOCAL_OBJECT, 0, 0, 0, 0, 0, 0]);
    Ok(())
}

#[test]
fn an_excerpt_shares_its_descriptors_whether_or_not_it_can_be_appended() -> Result<()> {
    let (mut source, (mut pipe, writer)) = (Parcel::new(), UnixStream::pair()?);
    source.write(&Fd::from(OwnedFd::from(writer)))?;
    let (excerpt, mut onward) = (source.reader().take_excerpt()?, Parcel::new());
    let mut unfit = kernel(WireProfile::default());
    assert_eq!(kind(unfit.append_excerpt(&excerpt, "a")), Some(ErrorKind::Unsupported));
    assert_eq!((unfit.len(), unfit.slots().len()), (0, 0));
    onward.append_excerpt(&excerpt, "a")?;

    drop((source, excerpt));
    File::from(OwnedFd::try_from(onward.reader().read::<Fd>()?)?).write_all(b"open")?;
    drop(onward);
    pipe.set_read_timeout(Some(Duration::from_secs(60)))?;
    assert_eq!(io::read_to_string(&mut pipe)?, "open");
    Ok(())
}

#[test]
fn a_small_message_cannot_decode_to_a_huge_value() {
    let nulls = |count: u32| of_words(&[vec![count], vec![u32::MAX; count as usize]].concat());
    let read = |parcel: Parcel| parcel.reader().read::<Vec<Option<[u8; 4096]>>>();
    assert_eq!(read(nulls(10)).map(|all| all.len()), Ok(10));
    assert_eq!(kind(read(nulls(100_000))), Some(ErrorKind::TooLarge));
}

#[test]
fn a_holder_that_may_hide_an_rpc_object_is_not_sent_on() -> Result<()> {
    struct Unlisted;

    impl Resolver for Unlisted {
        fn object(&self, _: usize, _: u64, _: Stability) -> Result<Erased> {
            Ok(Arc::new(()))
        }

        fn fd(&self, _: usize, _: u32) -> Result<Fd> {
            Err(ErrorKind::Malformed.into())
        }
    }

    for (contents, refusal) in [([1, 1, 7, 12], Some(ErrorKind::Unsupported)), ([1, 2, 3, 4], None)]
    {
        let mut arrived = of_words(&[&[1, 0, 24, 1, 0x61][..], &contents].concat());
        arrived.set_resolver(Arc::new(Unlisted));
        let holder: ParcelableHolder = arrived.reader().read()?;
        assert_eq!(kind(Parcel::new().write(&holder)), refusal);
    }
    Ok(())
}

#[test]
fn an_undecoded_parcelable_takes_only_whole_objects_and_descriptors() -> Result<()> {
    let object = Attachment::Object(Arc::new(()));
    let fd = Attachment::Fd(File::open("/dev/null")?.into());
    // The contents of a holder, and the offsets in them at which a peer says that something lies.
    let cases: [(&[u32], _, &[usize], _); 8] = [
        (&[1, 0, 0, 12], &object, &[0], true),
        (&[2, 0, 2, 1], &fd, &[0, 8], true),
        (&[1], &object, &[0], false),
        (&[1, 0, 0], &object, &[0], false),
        (&[2], &fd, &[0], false),
        (&[2, 2, 0], &fd, &[0, 4], false),
        (&[2 << 8, 0, 0], &fd, &[1], false),
        (&[2, 0, 0, 12], &object, &[0], false),
    ];
    for (contents, attachment, offsets, is_whole) in cases {
        let holder = [1, 0, 8 + 4 * contents.len() as u32, 1, 0x61];
        let mut arrived = of_words(&[&holder, contents, &[0; 4]].concat());
        for offset in offsets {
            arrived.attach(Slot { offset: 20 + offset, attachment: attachment.clone() });
        }
        let refusal = kind(arrived.reader().read::<ParcelableHolder>());
        assert_eq!(refusal, (!is_whole).then_some(ErrorKind::Malformed), "{contents:?}");
    }
    Ok(())
}

#[test]
fn a_parcelable_that_holds_an_undecoded_one_can_be_opened_and_compared() -> Result<()> {
    use crate::java::{Bundle, ComponentName};

    let sent = Bundle::new().with("name", ComponentName::new("a", "a.B"));
    for format in Format::all() {
        let mut parcel = Parcel::with_format(format);
        parcel.write(&sent)?;
        let wrap = || parcel.reader().read::<Bundle>().map(AnyParcelable::new);
        assert_eq!(wrap()?.get::<Bundle>()?, sent);
        assert_eq!(wrap()?, wrap()?);
    }
    Ok(())
}
