//! The header of a reply: success, or an exception.

use super::{Parcel, Reader, malformed};
use crate::{Error, ErrorKind, Result};

const SUCCESS: i32 = 0;
const SERVICE_SPECIFIC: i32 = -8;
const PARCELABLE_EXCEPTION: i32 = -9;
const NOTED_APP_OPS: i32 = -127;
const SUCCESS_AFTER_HEADER: i32 = -128;

impl Parcel {
    /// Starts the reply to a call that succeeded, as Java's `writeNoException` does.
    #[inline]
    pub fn write_success(&mut self) -> Result<()> {
        self.write(&SUCCESS)
    }

    /// Makes `error` the whole of this reply. Gives it back if it is not one of Java's exceptions,
    /// and so must fail the transaction instead.
    pub(crate) fn write_exception(&mut self, error: Error) -> Result<()> {
        const NO_STACK_TRACE: i32 = 0;
        self.clear();
        let Some(code) = error.kind().exception_code() else { return Err(error) };
        self.write(&code)?;
        self.write(error.message())?;
        self.write(&NO_STACK_TRACE)?;
        match error.kind() {
            ErrorKind::ServiceSpecific(code) => self.write(&code),
            _ => Ok(()),
        }
    }
}

impl Reader<'_> {
    /// Reads the start of a reply, and returns the exception that it holds as an error, as Java's
    /// `readException` does.
    #[inline]
    pub fn read_status(&mut self) -> Result<()> {
        match self.read()? {
            SUCCESS => Ok(()),
            code => self.read_unusual_status(code),
        }
    }

    #[cold]
    fn read_unusual_status(&mut self, mut code: i32) -> Result<()> {
        if code == NOTED_APP_OPS {
            self.skip_app_ops()?;
            code = self.read()?;
        }
        let kind = match code {
            SUCCESS => return Ok(()),
            SUCCESS_AFTER_HEADER => return self.skip_block(),
            SERVICE_SPECIFIC => None,
            // Its contents are a Java class that only Java can rebuild.
            PARCELABLE_EXCEPTION => Some(ErrorKind::IllegalState),
            _ => Some(ErrorKind::from_exception_code(code).ok_or_else(|| {
                malformed(format!("a reply starts with {code}, which is no exception code"))
            })?),
        };
        let message = self.read::<Option<String>>()?.unwrap_or_default();
        self.skip_block()?; // The remote stack trace.
        let kind = match kind {
            Some(kind) => kind,
            None => ErrorKind::ServiceSpecific(self.read()?),
        };
        Err(Error::new(kind, message))
    }

    /// Skips a block whose size is 0 or counts itself.
    fn skip_block(&mut self) -> Result<()> {
        if !self.skip_null(super::Null::Flag)? {
            self.read_sized()?;
        }
        Ok(())
    }

    /// Skips, for each attribution tag, a bit for every app op that the release has.
    fn skip_app_ops(&mut self) -> Result<()> {
        let longs = if self.profile().release() >= 14 { 3 } else { 2 };
        for _ in 0..self.read_length("a list of app ops")? {
            self.read::<Option<String>>()?;
            self.take_padded(longs * size_of::<i64>())?;
        }
        Ok(())
    }
}
