//! Why a problem cannot be solved, for all methods: a bad operator, or a proof that there is no solution.

pub(super) mod operator;
pub(super) mod sliding;
pub(super) mod unbalanced;
pub(super) mod unbounded;
