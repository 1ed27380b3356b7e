//! Finding out which release a manager speaks, with calls that change nothing on any of them.
//!
//! A guess would be dangerous, since one release's `checkService` has another's code for
//! `addService`. But every method that changes or starts something takes a name, and from Android 11
//! on, no request that is sent here is long enough to hold one.

use super::protocol::{Dialect, Method, Numbering, request};
use crate::error::{Error, ErrorKind, Result};
use crate::object::{Binder, Code};
use crate::parcel::{Parcel, Partition, WireProfile};

const PARTITIONS: [Partition; 4] =
    [Partition::System, Partition::Vendor, Partition::Recovery, Partition::Host];

/// These have the same token, and differ in where they list services or in how many methods they have.
const AIDL_RELEASES: [WireProfile; 6] = [
    WireProfile::ANDROID_11,
    WireProfile::ANDROID_12,
    WireProfile::ANDROID_13,
    WireProfile::ANDROID_14,
    WireProfile::ANDROID_15,
    WireProfile::ANDROID_16,
];

/// A profile that the user has chosen always holds, but the manager's own numbering is used
/// wherever it can be told.
pub(super) fn dialect(manager: &Binder, chosen: Option<WireProfile>) -> Result<Dialect> {
    let Some(profile) = chosen else {
        let advice = "name it with `RuntimeBuilder::wire_profile`";
        return release(manager)?.map(Dialect::of).ok_or_else(|| unsure(advice));
    };
    let assumed = Dialect::of(profile);
    if !assumed.numbering.is_aidl() {
        return Ok(assumed);
    }
    match aidl_release(manager, profile.partition())? {
        Some(found) => Ok(Dialect { profile, numbering: Numbering::of(found) }),
        None if assumed.numbering == Numbering::Android15 => {
            Err(unsure("Android 15 has two numberings, so name Android 14 for the earlier one"))
        }
        None => Ok(assumed),
    }
}

fn unsure(advice: &str) -> Error {
    let why = format!("the service manager is of no Android release that can be told; {advice}");
    Error::new(ErrorKind::Unsupported, why)
}

fn release(manager: &Binder) -> Result<Option<WireProfile>> {
    for partition in PARTITIONS {
        if let Some(found) = aidl_release(manager, partition)? {
            return Ok(Some(found));
        }
    }
    // Later managers refuse these tokens, and these managers look a name up without starting it.
    for profile in [WireProfile::ANDROID_10, WireProfile::ANDROID_9] {
        let (mut request, code) =
            (request(profile)?, Numbering::of(profile).code(Method::CheckService));
        request.write("binderkit/no-such-service")?;
        if probe(manager, code, request)?.is_ok_and(|reply| reply.as_bytes() == [0; 4]) {
            return Ok(Some(profile));
        }
    }
    Ok(None)
}

fn aidl_release(manager: &Binder, partition: Partition) -> Result<Option<WireProfile>> {
    let token = WireProfile::ANDROID_11.with_partition(partition);
    let listing_code = |release| Numbering::of(release).code(Method::ListServices);
    for siblings in AIDL_RELEASES.chunk_by(|&one, &other| listing_code(one) == listing_code(other))
    {
        if !lists_at(manager, token, listing_code(siblings[0]))? {
            continue;
        }
        for &release in siblings.iter().rev() {
            let last = Numbering::of(release).last_code();
            if has_method(manager, token, last)? {
                // An unknown number of methods matters only where it is all that tells releases apart.
                let in_doubt = siblings.len() > 1 && has_method(manager, token, Code(last.0 + 1))?;
                return Ok((!in_doubt).then_some(release.with_partition(partition)));
            }
        }
        break;
    }
    Ok(None)
}

/// Only `listServices` can read a request of one number. It may then refuse the caller.
fn lists_at(manager: &Binder, token: WireProfile, code: Option<Code>) -> Result<bool> {
    let (mut request, no_priority) = (request(token)?, 0);
    request.write(&no_priority)?;
    let Ok(reply) = probe(manager, code, request)? else { return Ok(false) };
    let mut reader = reply.reader();
    Ok(match reader.read_status() {
        Ok(()) => reader.read::<Vec<String>>().is_ok() && reader.remaining() == 0,
        Err(exception) => exception.kind() == ErrorKind::Security,
    })
}

fn has_method(manager: &Binder, token: WireProfile, code: Code) -> Result<bool> {
    Ok(probe(manager, Some(code), request(token)?)?.err() != Some(ErrorKind::UnknownTransaction))
}

/// The inner error is the manager's answer. The outer one means that it gave none.
fn probe(
    manager: &Binder,
    code: Option<Code>,
    request: Parcel,
) -> Result<Result<Parcel, ErrorKind>> {
    use ErrorKind::{DeadObject, Frozen, Io, OutOfBuffer, TimedOut, UnknownTransaction};
    let Some(code) = code else { return Ok(Err(UnknownTransaction)) };
    match manager.transact(code, request) {
        Err(error) if matches!(error.kind(), DeadObject | Frozen | Io | OutOfBuffer | TimedOut) => {
            Err(error)
        }
        answer => Ok(answer.map_err(|error| error.kind())),
    }
}
