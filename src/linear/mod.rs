//! Linear algebra: kernels, reductions, factorizations, CG and the recycled directions.

mod buckets;
pub(crate) mod cg;
pub(crate) mod cholesky;
mod ordering;
pub(crate) mod random;
pub(crate) mod team;
pub(crate) mod vector;
