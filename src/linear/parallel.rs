//! Work on several threads, where the option "threads" allows it. None outlives the call.

use std::sync::{Mutex, PoisonError};

/// Starting a thread costs about as much as reading this many numbers.
const ENTRIES_PER_PART: usize = 1 << 20;

/// Each part has sums of its own to clear and add.
const MOST_PARTS: usize = 16;

/// Into how many parts a pass over `entries` numbers is cut. The number of threads has no say,
/// so that sums are taken in the same order on any.
pub(crate) fn part_count(entries: usize) -> usize {
    (entries / ENTRIES_PER_PART).clamp(1, MOST_PARTS)
}

/// Runs `work` on every part. The parts of a thread that cannot be started run on the others.
pub(crate) fn for_each<T: Send>(parts: &mut [T], threads: usize, work: impl Fn(&mut T) + Sync) {
    let count = threads.min(parts.len());
    if count <= 1 {
        return parts.iter_mut().for_each(work);
    }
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
