//! Linear algebra: kernels, reductions, factorizations, CG and the recycled directions.

pub(crate) mod cg;
pub(crate) mod team;
pub(crate) mod vector;
