//! Frictional contact for existing finite element codes.

mod error;
mod storage;

pub use error::{Error, Status};
