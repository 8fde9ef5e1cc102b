//! Messages for the host, in fixed buffers: reporting a lack of memory needs none, a thread leaves
//! nothing to free, and a pointer that the host has kept never dangles.

use std::ffi::c_char;
use std::fmt::{self, Display, Write};
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

const CAPACITY: usize = 1024;

thread_local! {
    /// The last message of a call that had no solver.
    pub(super) static THREAD_MESSAGE: Message = const { Message::new() };
}

/// A NUL-terminated text. Atomic, since threads may read one solver's results at once, and fail.
pub(super) struct Message([AtomicU8; CAPACITY]);

impl Message {
    pub const fn new() -> Self {
        Self([const { AtomicU8::new(0) }; CAPACITY])
    }

    pub fn set(&self, text: impl Display) {
        let mut bytes = [0; CAPACITY];
        let length = write_terminated(&mut bytes, text);
        for (place, &byte) in self.0.iter().zip(&bytes[..=length]) {
            place.store(byte, Relaxed);
        }
    }

    pub fn as_ptr(&self) -> *const c_char {
        self.0.as_ptr().cast()
    }
}

/// Writes as many whole characters as fit before a NUL, and returns their length in bytes.
pub(super) fn write_terminated(buffer: &mut [u8], text: impl Display) -> usize {
    let mut writer = Cutting { buffer, length: 0 };
    // The only error is a full buffer.
    let _ = write!(writer, "{text}");
    if let Some(end) = writer.buffer.get_mut(writer.length) {
        *end = 0;
    }
    writer.length
}

struct Cutting<'a> {
    buffer: &'a mut [u8],
    length: usize,
}

impl Write for Cutting<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for letter in text.chars() {
            if self.length + letter.len_utf8() >= self.buffer.len() {
                return Err(fmt::Error);
            }
            self.length += letter.encode_utf8(&mut self.buffer[self.length..]).len();
        }
        Ok(())
    }
}
