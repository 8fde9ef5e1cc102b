//! Linear algebra: kernels, reductions, factorizations, CG and the recycled directions.

mod buckets;
pub(crate) mod cg;
pub(crate) mod cholesky;
mod compression;
pub(crate) mod dense;
pub(crate) mod directions;
mod ordering;
pub(crate) mod parallel;
pub(crate) mod random;
pub(crate) mod sparse_lu;
pub(crate) mod tall;
pub(crate) mod team;
pub(crate) mod vector;
