//! Converting a value that holds its own type takes stack for each level. One that is too deep
//! gives a trap, as recursion in the library does, so that no input can end the program.

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use crate::Error;

/// What unwinding and the allocator may need.
const RESERVE: usize = 64 << 10;

/// Room for a `pthread_attr_t` of either target.
type Attributes = [u64; 16];

extern "C" {
    fn pthread_self() -> usize;
    fn pthread_getattr_np(thread: usize, attributes: *mut Attributes) -> c_int;
    fn pthread_attr_getstack(
        of: *const Attributes,
        end: *mut *mut c_void,
        size: *mut usize,
    ) -> c_int;
    fn pthread_attr_destroy(attributes: *mut Attributes) -> c_int;
}

thread_local! {
    /// A coroutine's stack lies elsewhere, and so has no limit.
    static LAST_PART: Range<usize> = last_part();
}

struct TooDeep;

/// The addresses at the end of this thread's stack.
fn last_part() -> Range<usize> {
    let (mut attributes, mut end, mut size) = ([0; 16], std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only if they were filled in.
    unsafe {
        if pthread_getattr_np(pthread_self(), &mut attributes) == 0 {
            pthread_attr_getstack(&attributes, &mut end, &mut size);
            pthread_attr_destroy(&mut attributes);
        }
    }
    end as usize..end as usize + RESERVE.min(size / 2)
}

/// Unwinds to [`guarded`] near the end of the stack.
#[inline]
pub(crate) fn check() {
    let here = 0u8;
    if LAST_PART.with(|part| part.contains(&(std::ptr::from_ref(&here) as usize))) {
        panic::resume_unwind(Box::new(TooDeep));
    }
}

pub(crate) fn guarded<T>(name: &str, call: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    panic::catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|payload| {
        if !payload.is::<TooDeep>() {
            panic::resume_unwind(payload);
        }
        Err(Error::Trap(format!("{name}: stack overflow: a value is nested too deeply")))
    })
}
