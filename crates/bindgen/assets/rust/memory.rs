//! What the library has allocated, and must free.

use std::ffi::c_void;

use crate::convert::{Arena, Lend, Take};
use crate::library;

/// The memory of one result, however nested.
pub(crate) struct Block(*const c_void);

impl Block {
    /// # Safety
    ///
    /// A call has just stored this address, and nothing else frees it.
    #[inline]
    pub(crate) unsafe fn at(address: *const c_void) -> Block {
        Block(address)
    }
}

impl Drop for Block {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: see `Block::at`.
        unsafe { library::free(self.0) }
    }
}

/// Names an opaque value. It is no address, and the library makes threads that share one take
/// turns, so it is `Send` and `Sync`.
pub(crate) struct Handle(usize);

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: the library gave this handle, and this is its only owner.
        unsafe { library::free(self.0 as *const c_void) }
    }
}

// SAFETY: a handle is a word as wide as an address.
unsafe impl Lend for Handle {
    type Raw = usize;

    #[inline]
    fn lend(&self, _: &mut Arena) -> usize {
        self.0
    }
}

impl Take for Handle {
    #[inline]
    unsafe fn take(raw: &usize) -> Handle {
        Handle(*raw)
    }
}
