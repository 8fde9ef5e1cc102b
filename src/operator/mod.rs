//! Ways to multiply by A.

pub(crate) mod channel;
pub(crate) mod matrix;
mod matrix_assembly;
pub(crate) mod matrix_format;
