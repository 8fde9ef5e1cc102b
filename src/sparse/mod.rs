//! Sparse direct solvers and their ordering. This library knows nothing of contact.
//!
//! It takes its symbolic analysis and most dense kernels from faer. The rest is here because:
//!
//! - faer orders by minimum degree alone. Nested dissection gives a solid mesh a much smaller
//!   factor. METIS has it, but keeps global state, installs signal handlers and aborts.
//! - faer's factorization takes its threads from a pool that outlives the call, and its solves
//!   cannot skip the parts of the factor that a sparse load does not reach.
//! - faer's sparse LU takes its pattern from A'A, which one dense row fills.

pub(crate) mod block_lu;
pub(crate) mod buckets;
pub(crate) mod cholesky;
pub(crate) mod elimination;
pub(crate) mod ordering;
mod supernodes;
#[cfg(test)]
mod tests;

const PURPOSE: &str = "a sparse factor";
