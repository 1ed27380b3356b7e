//! Strings, which travel as UTF-16, and the interface token that starts every request.

use super::{Decode, Encode, Layout, Null, Nullable, Parcel, Reader, malformed};
use crate::{Error, ErrorKind, Result};

type Unit = [u8; 2];

const NO_WORK_SOURCE: i32 = -1;

impl Encode for str {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        if self.is_ascii() {
            parcel.write_units(self.len(), self.bytes().map(u16::from))
        } else {
            parcel.write_units(self.encode_utf16().count(), self.encode_utf16())
        }
    }
}

impl Encode for &str {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        str::encode(self, parcel)
    }
}

impl Encode for String {
    fn encode(&self, parcel: &mut Parcel) -> Result<()> {
        str::encode(self, parcel)
    }
}

impl Decode for String {
    fn decode(reader: &mut Reader<'_>) -> Result<Self> {
        let units = reader.read_units()?;
        // With no early exit, this compiles to vector instructions.
        let text = if units.iter().fold(0, |bits, unit| bits | u16::from_le_bytes(*unit)) < 0x80 {
            String::from_utf8(units.iter().map(|unit| unit[0]).collect()).ok()
        } else {
            char::decode_utf16(numbers(units)).map(Result::ok).collect()
        };
        text.ok_or_else(|| malformed("a string has half of a surrogate pair"))
    }
}

impl Nullable for str {
    const NULL: Null = Null::Length;
}

impl Nullable for &str {
    const NULL: Null = Null::Length;
}

impl Nullable for String {
    const NULL: Null = Null::Length;
}

fn numbers(units: &[Unit]) -> impl Iterator<Item = u16> {
    units.iter().map(|unit| u16::from_le_bytes(*unit))
}

fn spells(units: &[Unit], text: &str) -> bool {
    if text.is_ascii() {
        let pairs = numbers(units).zip(text.bytes().map(u16::from));
        units.len() == text.len() && pairs.fold(0, |bits, (a, b)| bits | (a ^ b)) == 0
    } else {
        numbers(units).eq(text.encode_utf16())
    }
}

impl Parcel {
    #[inline]
    fn write_units(&mut self, count: usize, units: impl Iterator<Item = u16>) -> Result<()> {
        self.write_length(count)?;
        let room = self.put_zeros((count + 1) * size_of::<Unit>());
        for (place, unit) in room.as_chunks_mut().0.iter_mut().zip(units) {
            *place = unit.to_le_bytes();
        }
        Ok(())
    }

    /// Starts a request to the interface named `descriptor`, as Java's `writeInterfaceToken` does.
    pub fn write_token(&mut self, descriptor: &str) -> Result<()> {
        if self.format().layout == Layout::Kernel {
            let release = self.profile().release();
            // The strict-mode policy, which asks the callee to gather violations.
            self.write(&(1u32 << if release >= 10 { 31 } else { 22 }))?;
            if release >= 10 {
                self.write(&NO_WORK_SOURCE)?;
            }
            if release >= 11 {
                self.write(&u32::from_be_bytes(self.profile().partition().tag()))?;
            }
        }
        self.write(descriptor)
    }
}

impl<'a> Reader<'a> {
    #[inline]
    fn read_units(&mut self) -> Result<&'a [Unit]> {
        let count = self.read_length("a string")?;
        let bytes = self.take_padded((count + 1).saturating_mul(size_of::<Unit>()))?;
        match bytes.as_chunks().0.split_last() {
            Some(([0, 0], units)) => Ok(units),
            _ => Err(malformed("a string does not end with zero")),
        }
    }

    /// Reads the start of a request, and fails with [`ErrorKind::WrongInterface`] unless it is meant
    /// for the interface named `descriptor`, as Java's `enforceInterface` does.
    pub fn check_token(&mut self, descriptor: &str) -> Result<()> {
        let wrong = |cause: String| Error::new(ErrorKind::WrongInterface, cause);
        let missing = |_| wrong(format!("the request to {descriptor} has no interface token"));
        if self.format().layout == Layout::Kernel {
            let release = self.profile().release();
            self.take_padded(if release >= 10 { 8 } else { 4 }).map_err(missing)?;
            if release >= 11 {
                let found = self.read::<u32>().map_err(missing)?.to_be_bytes();
                let ours = self.profile().partition().tag();
                if found != ours {
                    let (found, ours) = (found.escape_ascii(), ours.escape_ascii());
                    return Err(wrong(format!(
                        "the request is from partition {found}, not {ours}"
                    )));
                }
            }
        }
        let units = self.read_units().map_err(missing)?;
        if spells(units, descriptor) {
            return Ok(());
        }
        let found = String::from_utf16_lossy(&numbers(units).take(256).collect::<Vec<_>>());
        Err(wrong(format!("the request is for {found:?}, but the object is {descriptor:?}")))
    }
}
