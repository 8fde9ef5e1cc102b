//! Frictional contact for existing finite element codes.

mod error;
mod operator;
mod storage;

pub use error::{Error, Status};
pub use operator::matrix::{Matrix, Part};
