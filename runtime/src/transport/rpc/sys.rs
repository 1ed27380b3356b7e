//! What rustix has no safe form of.

#![allow(unsafe_code)]

use std::os::fd::BorrowedFd;

use rustix::io::Errno;
use rustix::net::{self, AddressFamily, RecvFlags, SocketAddrAny};

/// Appends at most `most` bytes, into room that has been reserved but not filled first.
pub(super) fn receive_onto(
    socket: BorrowedFd<'_>,
    bytes: &mut Vec<u8>,
    most: usize,
    flags: RecvFlags,
) -> Result<usize, Errno> {
    let count = net::recv(socket, &mut bytes.spare_capacity_mut()[..most], flags)?.0.0.len();
    // SAFETY: `recv` has initialized the first `count` bytes of the spare capacity.
    unsafe { bytes.set_len(bytes.len() + count) };
    Ok(count)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct VsockAddress {
    pub(super) cid: u32,
    pub(super) port: u32,
}

const VSOCK_SIZE: u32 = size_of::<libc::sockaddr_vm>() as u32;

impl VsockAddress {
    pub(super) fn of(address: &SocketAddrAny) -> Option<Self> {
        if address.address_family() != AddressFamily::VSOCK || address.addr_len() < VSOCK_SIZE {
            return None;
        }
        // SAFETY: enough bytes are initialized, and any will do for a struct of integers.
        let raw = unsafe { address.as_ptr().cast::<libc::sockaddr_vm>().read_unaligned() };
        Some(Self { cid: raw.svm_cid, port: raw.svm_port })
    }

    pub(super) fn to_any(self) -> SocketAddrAny {
        let raw = libc::sockaddr_vm {
            svm_family: libc::AF_VSOCK as _,
            svm_reserved1: 0,
            svm_port: self.port,
            svm_cid: self.cid,
            svm_zero: [0; 4],
        };
        // SAFETY: `raw` is a whole socket address of this size, with no padding.
        unsafe { SocketAddrAny::read((&raw const raw).cast(), VSOCK_SIZE) }
    }
}
