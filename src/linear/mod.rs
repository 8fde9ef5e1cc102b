//! Linear algebra: kernels, reductions, dense factorizations and CG.

pub(crate) mod cg;
pub(crate) mod communicator;
pub(crate) mod dense;
pub(crate) mod parallel;
pub(crate) mod tall;
pub(crate) mod vector;
