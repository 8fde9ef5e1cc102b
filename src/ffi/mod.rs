//! The C and Fortran 77 interfaces: pointers, sizes, re-entry, panics and floating-point state.
//!
//! The doc comments of the exports become `include/stickslip.h`. What they ask of each pointer is
//! "the header's contract", on which the `unsafe` blocks here rest.

#![allow(unsafe_code)]

mod arguments;
mod callbacks;
mod constants;
mod floating_point;
/// cbindgen:ignore
mod fortran77;
mod guard;
mod handle;
mod matrix_arguments;
mod message;

// The header lists the calls in this order.
mod lifecycle;

mod operator;

mod laws;

mod options;

mod nonlinear;
mod observers;

mod solve;

mod results;

mod matrix;

mod model;

mod points;
