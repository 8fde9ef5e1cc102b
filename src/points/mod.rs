//! Contact points as a search gives them, turned into the solver's B, h and laws.
//!
//! The methods know nothing of this layer. docs/points.md has its conventions and formulas.

pub(crate) mod history;
pub(crate) mod linearized;
pub(crate) mod pair;
pub(crate) mod search;
mod surface;
