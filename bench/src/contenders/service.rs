//! `IEcho`, written once for the bindings of both generators.

/// Implements the `IEcho` that is in scope as `Echo`, and `Client` for a handle to one.
macro_rules! implement {
    ($result:ident, $handle:ty) => {
        use std::sync::atomic::AtomicI32;
        use std::sync::atomic::Ordering::Relaxed;

        #[derive(Default)]
        struct Echo {
            posted: AtomicI32,
        }

        impl IEcho for Echo {
            fn mirror(&self, value: i32) -> $result<i32> {
                Ok(value)
            }

            fn echo(&self, data: &[u8]) -> $result<Vec<u8>> {
                Ok(data.to_vec())
            }

            fn post(&self, number: i32) -> $result<()> {
                // A call that is lost or overtaken stops the count, which the client notices.
                let _ = self.posted.compare_exchange(number, number + 1, Relaxed, Relaxed);
                Ok(())
            }

            fn posted(&self) -> $result<i32> {
                Ok(self.posted.load(Relaxed))
            }

            fn allocations(&self) -> $result<i64> {
                Ok(crate::allocations::count())
            }
        }

        impl super::Client for $handle {
            fn mirror(&mut self, value: i32) -> Result<i32> {
                Ok(IEcho::mirror(&**self, value)?)
            }

            fn echo(&mut self, data: &[u8], inspect: &mut dyn FnMut(&[u8])) -> Result<()> {
                inspect(&IEcho::echo(&**self, data)?);
                Ok(())
            }

            fn post(&mut self, number: i32) -> Result<()> {
                Ok(IEcho::post(&**self, number)?)
            }

            fn posted(&mut self) -> Result<i32> {
                Ok(IEcho::posted(&**self)?)
            }

            fn allocations(&mut self) -> Result<i64> {
                Ok(IEcho::allocations(&**self)?)
            }
        }
    };
}
pub(super) use implement;
