//! Hints to the processor's cache. They do nothing except on x86-64, the only place measured.

#![allow(unsafe_code)]

pub(super) const LINE: usize = 64;

/// The intrinsics would not do: without a target feature they fetch only for reading.
macro_rules! hint {
    ($instruction:literal, $address:expr) => {
        let _address = $address.addr();
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch cannot fault, and changes nothing that a program can see.
        unsafe {
            std::arch::asm!($instruction, in(reg) _address, options(nostack, preserves_flags));
        }
    };
}

#[inline]
pub(super) fn fetch_to_read(address: *mut u8) {
    hint!("prefetcht0 [{}]", address);
}

#[inline]
pub(super) fn fetch_to_write(address: *mut u8) {
    hint!("prefetchw [{}]", address);
}
