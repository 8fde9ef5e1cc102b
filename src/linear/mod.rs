//! Linear algebra: kernels, reductions, factorizations, CG and the recycled directions.

pub(crate) mod cg;
pub(crate) mod communicator;
mod compression;
pub(crate) mod dense;
pub(crate) mod directions;
pub(crate) mod parallel;
pub(crate) mod sparse_lu;
pub(crate) mod tall;
pub(crate) mod vector;
