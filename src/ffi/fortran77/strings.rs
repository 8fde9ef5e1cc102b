//! CHARACTER arguments: padded with blanks, and without a terminator.

use std::borrow::Cow;

use crate::error::Error;
use crate::ffi::arguments::{input, output};

/// Some compilers pass a hidden length in four bytes, and leave the other four undefined.
fn defined(length: usize) -> usize {
    length as u32 as usize
}

/// `text` has `length` characters.
pub(super) unsafe fn read<'a>(
    name: &str,
    text: *const u8,
    length: usize,
) -> Result<Cow<'a, str>, Error> {
    // SAFETY: the compiler gave the length.
    let bytes = unsafe { input(name, text, defined(length)) }?;
    Ok(String::from_utf8_lossy(bytes.trim_ascii_end()))
}

/// Cuts or pads, as an assignment does. `text` has `length` characters.
pub(super) unsafe fn write(text: *mut u8, length: usize, source: &[u8]) {
    // SAFETY: the compiler gave the length.
    let text = unsafe { output("text", text, defined(length)) }.unwrap_or_default();
    let shared = text.len().min(source.len());
    text[..shared].copy_from_slice(&source[..shared]);
    text[shared..].fill(b' ');
}
