//! Work on several functions, or parts of a program, side by side.

use std::sync::LazyLock;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The analyses and LLVM recurse as deeply as a function is long.
const STACK_BYTES: usize = 256 << 20;
/// Each thread reserves address space for its stack, and few programs keep more of them busy.
const MOST_THREADS: usize = 8;

/// `None` on one core, or if the system refuses threads.
static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let cores = std::thread::available_parallelism().ok()?.get();
    let builder = ThreadPoolBuilder::new().num_threads(cores.min(MOST_THREADS));
    (cores > 1).then(|| builder.stack_size(STACK_BYTES).build().ok())?
});

/// The results in the order of the items, so that they do not depend on the number of cores.
pub fn map<T: Send, R: Send>(items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    match (items.len() > 1).then(|| POOL.as_ref()).flatten() {
        Some(pool) => pool.install(|| items.into_par_iter().with_max_len(1).map(&work).collect()),
        None => items.into_iter().map(work).collect(),
    }
}
