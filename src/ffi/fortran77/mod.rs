//! The Fortran 77 interface: every argument by reference, the status last, and each string's
//! length hidden after that. `docs/fortran.md` is the contract that the `unsafe` blocks rest on.
//!
//! An implicit interface cannot say how wide an INTEGER is. So `include/stickslip.inc` makes
//! STICKSLIP_CREATE generic, the compiler chooses the entry for its width, and the handle carries
//! that width to the other calls.

mod callbacks;
mod caller;
mod lifecycle;
mod lists;
mod matrices;
mod named;
mod plain;
mod points;
mod strings;
mod symbols;
