//! Calls from the library to the [`Host`].

use std::any::Any;
use std::cell::Cell;
use std::ffi::c_void;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, PoisonError, RwLock};

use crate::convert::{lend, take, Arena, Run, Take};
use crate::{library, Error, Host};

static HOST: RwLock<Option<Arc<dyn Host>>> = RwLock::new(None);

enum Failure {
    /// With the name of the function that was called.
    NoHost(&'static str),
    Panic(Box<dyn Any + Send>),
}

thread_local! {
    static FAILURE: Cell<Option<Failure>> = const { Cell::new(None) };
}

/// Gives the library its `extern fn`s, for all threads and in place of any earlier ones.
pub fn set_host(host: impl Host) {
    let earlier = HOST.write().unwrap_or_else(PoisonError::into_inner).replace(Arc::new(host));
    // Only now that the lock is free, as its `drop` may call the library.
    drop(earlier);
}

/// A panic must not unwind through the library, so it waits until the library's call has failed.
pub(crate) fn call<R: Default>(name: &'static str, body: impl FnOnce(&dyn Host) -> R) -> R {
    let host = HOST.read().unwrap_or_else(PoisonError::into_inner).clone();
    let failure = match panic::catch_unwind(AssertUnwindSafe(|| host.map(|host| body(&*host)))) {
        Ok(Some(result)) => return result,
        Ok(None) => Failure::NoHost(name),
        Err(payload) => Failure::Panic(payload),
    };
    // In a thread that is ending, the call gives the library's own trap.
    let _ = FAILURE.try_with(|slot| slot.set(Some(failure)));
    // SAFETY: this is inside an `extern fn`, which returns next.
    unsafe { library::fail() };
    R::default()
}

/// After a trap: goes on with the host's panic, or gives the error if there was no host.
pub(crate) fn failure() -> Option<Error> {
    match FAILURE.try_with(Cell::take).ok()?? {
        Failure::NoHost(name) => {
            Some(Error::Trap(format!("{name}: there is no host; call `set_host` first")))
        }
        Failure::Panic(payload) => panic::resume_unwind(payload),
    }
}

/// An argument's elements: where they lie if Rust can use them there, and else a copy. A copy of
/// `inout` elements is written back when this is dropped.
pub(crate) struct Elements<T: Take> {
    run: Run,
    copy: Option<Vec<T>>,
    is_inout: bool,
}

impl<T: Take> Elements<T> {
    /// # Safety
    ///
    /// The library passed these elements, which hold no pointers, to the running `extern fn`.
    pub(crate) unsafe fn new(data: *mut c_void, len: usize, is_inout: bool) -> Self {
        let run = Run { data, len };
        let is_usable = T::IN_PLACE && len > 0 && data.cast::<T>().is_aligned();
        Elements { run, copy: (!is_usable).then(|| take(&run)), is_inout }
    }

    pub(crate) fn get(&self) -> &[T] {
        // SAFETY: see `new`.
        self.copy.as_deref().unwrap_or_else(|| unsafe { self.run.elements() })
    }

    pub(crate) fn get_mut(&mut self) -> &mut [T] {
        assert!(self.is_inout);
        let (data, len) = (self.run.data.cast_mut().cast(), self.run.len);
        // SAFETY: see `new`. No other argument overlaps one that is `inout`.
        self.copy
            .as_deref_mut()
            .unwrap_or_else(|| unsafe { std::slice::from_raw_parts_mut(data, len) })
    }
}

impl<T: Take> Drop for Elements<T> {
    fn drop(&mut self) {
        let changed = self.copy.iter().filter(|_| self.is_inout).flatten();
        for (index, element) in changed.enumerate() {
            // SAFETY: see `new`; the copy has as many elements as the run.
            unsafe { store(self.run.data.cast_mut().cast::<T::Raw>().add(index).cast(), element) }
        }
    }
}

/// # Safety
///
/// There is room for the library's form of a `T` at the address, and a `T` holds no pointers.
pub(crate) unsafe fn store<T: Take>(address: *mut c_void, value: &T) {
    address.cast::<T::Raw>().write(lend(value, &mut Arena::default()));
}
