//! The two ways to solve a Newton system for no product: with a low-rank term, and sparse.

pub(super) mod active_set;
mod active_set_update;
pub(super) mod block_rows;
pub(super) mod held;
pub(super) mod low_rank;
pub(super) mod sparse;
#[cfg(test)]
mod tests;
