//! Allocation that returns an error where Rust's own would abort the host.

use crate::error::Error;
use bytemuck::{Zeroable, try_zeroed_vec};

/// Room that must be left after a large allocation, for what cannot be made fallible:
/// messages, futures, and the packing buffers of faer's matrix product.
const HEADROOM_BYTES: usize = 16 << 20;

/// Allocations below this size come out of the headroom, and do not test it again.
const SMALL_BYTES: usize = 32 << 10;

/// Fails unless `bytes` and the headroom could be allocated now.
pub(crate) fn ensure_room(bytes: usize, purpose: &'static str) -> Result<(), Error> {
    ensure_exactly(bytes.saturating_add(HEADROOM_BYTES), purpose)
}

/// Fails unless `bytes` could be allocated now.
pub(crate) fn ensure_exactly(bytes: usize, purpose: &'static str) -> Result<(), Error> {
    let mut probe = Vec::<u8>::new();
    let outcome = probe.try_reserve_exact(bytes);
    // The optimiser may otherwise remove an allocation that is never used.
    std::hint::black_box(&probe);
    outcome.map_err(|_| Error::OutOfMemory(purpose))
}

/// An empty vector with room for `capacity` items.
pub(crate) fn reserved<T>(capacity: usize, purpose: &'static str) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    items
        .try_reserve_exact(capacity)
        .map_err(|_| Error::OutOfMemory(purpose))?;
    with_headroom(items, purpose)
}

fn with_headroom<T>(items: Vec<T>, purpose: &'static str) -> Result<Vec<T>, Error> {
    if items.capacity() * size_of::<T>() >= SMALL_BYTES {
        ensure_room(0, purpose)?;
    }
    Ok(items)
}

/// Zeros that take neither time nor memory until they are written.
pub(crate) fn zeroed<T: Zeroable>(length: usize, purpose: &'static str) -> Result<Vec<T>, Error> {
    let items = try_zeroed_vec(length).map_err(|()| Error::OutOfMemory(purpose))?;
    with_headroom(items, purpose)
}

/// `vec![value; length]`.
pub(crate) fn filled<T: Clone>(
    length: usize,
    value: T,
    purpose: &'static str,
) -> Result<Vec<T>, Error> {
    let mut items = reserved(length, purpose)?;
    items.resize(length, value);
    Ok(items)
}

/// `items.collect()`.
pub(crate) fn collected<T>(
    items: impl ExactSizeIterator<Item = T>,
    purpose: &'static str,
) -> Result<Vec<T>, Error> {
    let mut all = reserved(items.len(), purpose)?;
    all.extend(items);
    Ok(all)
}
