//! What a model of A works with. It can multiply and solve, but knows nothing of judging a point.

use super::oracle::{Oracle, Pair};
use super::settings::Settings;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::problem::residual::{Point, Problem};

pub(crate) struct Context<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub oracle: &'a mut Oracle,
    pub comm: &'a mut Communicator,
    /// The count of sparse factorizations.
    pub factorizations: &'a mut u64,
}

impl Context<'_> {
    /// A vector of zeros, or an error on all ranks.
    pub fn new_vector(&mut self) -> Result<Vec<f64>, Error> {
        self.comm.agree(self.problem.vector())
    }

    /// A point of zeros, or an error on all ranks.
    pub fn new_point(&mut self) -> Result<Point, Error> {
        self.comm.agree(self.problem.origin())
    }

    /// A pair of zeros, or an error on this rank.
    pub fn allocate_pair(&self) -> Result<Pair, Error> {
        Ok(Pair {
            s: self.problem.vector()?,
            y: self.problem.vector()?,
        })
    }

    /// The compliance, where a model must leave it out of what it learns: through stiff springs, a
    /// small error in A + D_c would be a large one in the A that the host multiplies by.
    pub fn separate_compliance(&self) -> Option<&[f64]> {
        let is_separate = !self.oracle.is_direct() && !self.comm.is_distributed();
        self.oracle.compliance().filter(|_| is_separate)
    }
}
