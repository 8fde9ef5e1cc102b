//! From the host's pointers and sizes to references, with messages that name the argument.
//!
//! Each unsafe function here needs its pointer to be NULL, or valid for the length given during
//! the whole call.

use std::borrow::Cow;
use std::ffi::{CStr, c_char};
use std::ops::Range;
use std::slice;

use crate::error::{Error, refuse};
use crate::storage::collected;

pub(super) fn size(name: &str, value: i64) -> Result<usize, Error> {
    match usize::try_from(value) {
        Ok(size) => Ok(size),
        Err(_) if value < 0 => refuse!("{name} is {value}, and must not be negative"),
        Err(_) => refuse!("{name} is {value}, too large for this machine"),
    }
}

pub(super) fn present<T>(name: &str, value: Option<T>) -> Result<T, Error> {
    value.ok_or_else(|| Error::InvalidArgument(format!("{name} is NULL")))
}

/// Checks what can be checked of `length` items at `pointer`, and returns their addresses.
pub(super) fn extent<T>(
    name: &str,
    pointer: *const T,
    length: usize,
) -> Result<Range<usize>, Error> {
    if length == 0 {
        return Ok(0..0);
    }
    if pointer.is_null() {
        refuse!("{name} is NULL");
    }
    if !pointer.is_aligned() {
        refuse!("{name} is not aligned to {} bytes", align_of::<T>());
    }
    if length > isize::MAX as usize / size_of::<T>() {
        refuse!("{name} cannot have {length} elements");
    }
    Ok(pointer.addr()..pointer.addr().saturating_add(length * size_of::<T>()))
}

pub(super) unsafe fn input<'a, T>(
    name: &str,
    pointer: *const T,
    length: usize,
) -> Result<&'a [T], Error> {
    if extent(name, pointer, length)?.is_empty() {
        return Ok(&[]);
    }
    // SAFETY: not NULL and aligned; the caller vouches for the length.
    Ok(unsafe { slice::from_raw_parts(pointer, length) })
}

pub(super) unsafe fn optional_input<'a, T>(
    name: &str,
    pointer: *const T,
    length: usize,
) -> Result<Option<&'a [T]>, Error> {
    // SAFETY: as for `input`.
    (!pointer.is_null())
        .then(|| unsafe { input(name, pointer, length) })
        .transpose()
}

/// No other reference may overlap it: see [`Outputs`].
pub(super) unsafe fn output<'a, T>(
    name: &str,
    pointer: *mut T,
    length: usize,
) -> Result<&'a mut [T], Error> {
    if extent(name, pointer, length)?.is_empty() {
        return Ok(&mut []);
    }
    // SAFETY: not NULL and aligned; the caller vouches for the length and for exclusive access.
    Ok(unsafe { slice::from_raw_parts_mut(pointer, length) })
}

pub(super) unsafe fn scalar_output<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut T, Error> {
    // SAFETY: as for `output`.
    Ok(&mut unsafe { output(name, pointer, 1) }?[0])
}

/// Bytes that are not UTF-8 are replaced, so that they can be shown in a message.
pub(super) unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<Cow<'a, str>, Error> {
    extent(name, pointer, 1)?;
    // SAFETY: not NULL; the caller vouches for the terminating NUL.
    Ok(unsafe { CStr::from_ptr(pointer) }.to_string_lossy())
}

/// The arrays that a call writes. They may not overlap each other; an input that overlaps one is
/// copied. Take the inputs first, and the outputs last.
pub(super) struct Outputs<const N: usize> {
    arrays: [(&'static str, *mut f64, usize); N],
    extents: [Range<usize>; N],
}

fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

impl<const N: usize> Outputs<N> {
    /// Each array as its name, address and length.
    pub fn new(arrays: [(&'static str, *mut f64, usize); N]) -> Result<Self, Error> {
        let mut extents = [const { 0..0 }; N];
        for (place, (name, pointer, length)) in arrays.into_iter().enumerate() {
            extents[place] = extent(name, pointer, length)?;
            if let Some(other) = (0..place).find(|&other| overlap(&extents[other], &extents[place]))
            {
                refuse!(
                    "{} and {name} overlap, and both are written",
                    arrays[other].0
                );
            }
        }
        Ok(Self { arrays, extents })
    }

    pub unsafe fn input<'a>(
        &self,
        name: &str,
        pointer: *const f64,
        length: usize,
    ) -> Result<Cow<'a, [f64]>, Error> {
        let addresses = extent(name, pointer, length)?;
        // SAFETY: as for `input`; the reference outlives this call only if no output overlaps it.
        let values = unsafe { input(name, pointer, length) }?;
        if self
            .extents
            .iter()
            .any(|written| overlap(written, &addresses))
        {
            return collected(
                values.iter().copied(),
                "a copy of an input that is also an output",
            )
            .map(Cow::Owned);
        }
        Ok(Cow::Borrowed(values))
    }

    pub unsafe fn into_slices<'a>(self) -> [&'a mut [f64]; N] {
        self.arrays.map(|(name, pointer, length)| {
            // SAFETY: `new` checked each array, and that they are apart.
            unsafe { output(name, pointer, length) }.unwrap_or_default()
        })
    }
}
