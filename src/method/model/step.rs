//! From the current point to the model's solution.

use crate::method::subproblem::Solver;

pub(crate) struct Step {
    pub length: f64,
    /// The share of that length outside A's null space, where forces are not unique.
    pub share_in_range: f64,
    /// The size of the residual that this solve's products do not explain.
    pub unexplained: f64,
    /// Whether its end is likely enough to be the answer to be multiplied itself.
    pub may_be_last: bool,
    pub solver: Solver,
}
