//! The equalities G x = e, in the host's layout and units.

use crate::matrix::Matrix;

pub(crate) struct Equalities {
    pub g: Matrix,
    pub e: Vec<f64>,
    /// For each of the leading rows that comes from a computed rigid mode, a dof that it moves.
    pub mode_dofs: Vec<usize>,
    /// The errors of those rows, and of their right sides, in the scaled unknowns.
    pub mode_errors: [f64; 2],
}

impl Equalities {
    /// Names what a row stands for, for a message.
    pub fn describe(&self, row: usize, base: usize) -> String {
        match self.mode_dofs.get(row) {
            Some(dof) => format!("the body of dof {dof}"),
            None => format!("row {} of G", row - self.mode_dofs.len() + base),
        }
    }
}
