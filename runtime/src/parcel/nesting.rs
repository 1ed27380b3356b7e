//! Keeps a recursive value from overflowing the stack.

use crate::{Error, ErrorKind, Result};

const MAX_DEPTH: u32 = 256;
/// Half of a thread's default stack. Parcelables with large fixed arrays reach it before the depth.
const MAX_STACK: usize = 1 << 20;

#[derive(Clone, Copy, Default)]
pub(super) struct Nesting {
    depth: u32,
    outermost_frame: usize,
}

impl Nesting {
    #[inline]
    pub(super) fn deeper(self) -> Result<Self> {
        let marker = 0u8;
        let frame = (&raw const marker).addr();
        let outermost_frame = if self.depth == 0 { frame } else { self.outermost_frame };
        if self.depth == MAX_DEPTH || frame.abs_diff(outermost_frame) > MAX_STACK {
            return Err(self.too_deep());
        }
        Ok(Self { depth: self.depth + 1, outermost_frame })
    }

    #[cold]
    fn too_deep(self) -> Error {
        Error::new(ErrorKind::TooLarge, format!("a value nests more than {} deep", self.depth))
    }
}
