//! Work on several threads, where the option "threads" allows it. None outlives the call.

use std::sync::{Mutex, PoisonError};

/// Starting a thread costs about as much as reading this many numbers.
const ENTRIES_PER_THREAD: usize = 1 << 18;

/// How many of `threads` are worth starting for a pass over `entries` numbers.
pub(crate) fn useful_threads(threads: usize, entries: usize) -> usize {
    threads.min(entries / ENTRIES_PER_THREAD).max(1)
}

/// Runs `work` on every part, one thread a part. Parts whose thread cannot be started run on
/// the others, with the same result.
pub(crate) fn for_each<T: Send>(parts: &mut [T], work: impl Fn(&mut T) + Sync) {
    if let [only] = parts {
        return work(only);
    }
    let count = parts.len();
    let queue = Mutex::new(parts.iter_mut());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(next).for_each(&work);
    std::thread::scope(|scope| {
        for _ in 1..count {
            drop(std::thread::Builder::new().spawn_scoped(scope, drain));
        }
        drain();
    });
}
