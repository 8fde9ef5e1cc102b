//! Asks for memory ahead of a loop whose body is too long for the processor to look past.

const CACHE_LINE: usize = 64;

/// Starts to fetch `count` items from `first` on. They may lie past the end.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], first: usize, count: usize) {
    let start = items.as_ptr().wrapping_add(first).cast::<i8>();
    for line in 0..(count * size_of::<T>()).div_ceil(CACHE_LINE) {
        fetch_line(start.wrapping_add(CACHE_LINE * line));
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "the sphere's benchmark justifies it")]
#[inline(always)]
fn fetch_line(address: *const i8) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: a prefetch is a hint that cannot fault, and every x86-64 processor has it.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address) };
}

#[cfg(not(target_arch = "x86_64"))]
fn fetch_line(_address: *const i8) {}
