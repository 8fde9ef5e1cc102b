//! Linear algebra: kernels, reductions, dense factorizations and CG.

pub(crate) mod cg;
pub(crate) mod column;
pub(crate) mod communicator;
pub(crate) mod dense;
pub(crate) mod parallel;
pub(crate) mod tall;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod vector;
