//! The contact problem of a model that is theta I plus a term of low rank.

use super::dual_newton::{DualNewton, Norms};
use super::{Accuracy, Iterate, Solver, follow_paths, moving, sparse};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::dense::tall_zeros;
use crate::linear::tall::inner_products;
use crate::linear::vector::{add_scaled, set_difference};
use crate::method::context::Context;
use crate::method::newton_system::active_set::ActiveSet;
use crate::method::newton_system::block_rows::BlockRows;
use crate::method::newton_system::low_rank::{LowRank, LowRankMatrix};
use crate::method::newton_system::sparse::{LEAST_PROXIMAL_WEIGHT, Term};
use crate::problem::residual::{Point, Problem};
use crate::problem::{blocks, blocks_mut};
use crate::sparse::elimination::Elimination;
use faer::{Mat, MatRef};
use std::ops::Range;

/// The proximal term on the multipliers, which open contacts leave undetermined.
const MULTIPLIER_WEIGHT: f64 = 1e-9;

/// What one model problem leaves to the next.
pub(crate) struct Workspace {
    pub active_set: ActiveSet,
    /// Whether the last step was all known. Leaving open contacts out could then go round in circles.
    pub was_known: bool,
    /// Whether the passes over memory count for as much as the products.
    pub is_frugal: bool,
    /// A few equalities, as dense rows.
    rows: Vec<Vec<f64>>,
    /// For many.
    elimination: Option<Elimination>,
}

/// The step from the current point to the model's solution.
pub(crate) struct Solution {
    /// With the model's columns.
    pub inner_products: Vec<f64>,
    pub square: f64,
    pub solver: Solver,
}

impl Workspace {
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        Ok(Self {
            active_set: ActiveSet::new(problem.laws.len())?,
            was_known: false,
            is_frugal: false,
            rows: Vec::new(),
            elimination: None,
        })
    }

    /// Takes in the equalities of a new solve.
    pub fn begin(&mut self, problem: &Problem) -> Result<(), Error> {
        let constraints = &problem.constraints;
        if !self.rows.is_empty() || !constraints.is_empty() {
            self.active_set.clear();
        }
        self.rows = if constraints.are_few() {
            constraints.dense_rows(problem.b.len())?
        } else {
            Vec::new()
        };
        self.elimination = None;
        Ok(())
    }

    /// For directions S and products Y that have become S `change` and Y `change`.
    pub fn change_pairs(&mut self, change: MatRef<f64>) {
        let first = self.rows.len();
        let (height, width) = (first + 2 * change.nrows(), first + 2 * change.ncols());
        let whole = Mat::from_fn(height, width, |i, j| match i.min(j) < first {
            true => f64::from(i == j),
            false => f64::from(i % 2 == j % 2) * change[((i - first) / 2, (j - first) / 2)],
        });
        self.active_set.change_columns(whole.as_ref());
    }

    /// Writes the forces, multipliers and reaction of `next`.
    pub fn solve(
        &mut self,
        context: &mut Context,
        (matrix, norms): (LowRankMatrix, &dyn Norms),
        (current, next): (&Iterate, &mut Iterate),
        accuracy: &Accuracy,
    ) -> Result<Solution, Error> {
        let columns = matrix.columns.clone();
        let has_few_rows = context.problem.constraints.are_few();
        let solver = if has_few_rows && context.separate_compliance().is_none() {
            match self.solve_by_woodbury(context, (matrix, norms), (current, next), accuracy)? {
                Ok(solution) => return Ok(solution),
                Err(solver) => solver,
            }
        } else {
            let (model, elimination) = (as_sparse(matrix, context)?, &mut self.elimination);
            sparse::solve(context, model, elimination, (current, next), accuracy)?
        };
        let mut step = context.new_vector()?;
        set_difference(&mut step, 1.0, &next.point.x, &current.point.x);
        let mut sums = inner_products(&[&columns[..], &[step[..].into()]].concat(), &step);
        context.comm.sum(&mut sums)?;
        Ok(Solution {
            square: sums.pop().unwrap_or(0.0),
            inner_products: sums,
            solver,
        })
    }

    /// Newton's method from the last active set, or else from one that an interior point finds.
    /// If that fails too, `next` is the interior point's best, and the step is yet to be measured.
    fn solve_by_woodbury(
        &mut self,
        context: &mut Context,
        (matrix, norms): (LowRankMatrix, &dyn Norms),
        (current, next): (&Iterate, &mut Iterate),
        accuracy: &Accuracy,
    ) -> Result<Result<Solution, Solver>, Error> {
        let (threads, theta) = (context.settings.threads as usize, matrix.theta);
        // Springs need the model's motion at open contacts too.
        let may_skip = context.oracle.is_direct() && !self.was_known;
        let (problem, comm) = (context.problem, &mut *context.comm);
        let moving =
            may_skip.then(|| moving::panels(problem, current, &self.active_set.held, theta, next));
        let proximal =
            (MULTIPLIER_WEIGHT / accuracy.amplification.powi(2)).max(LEAST_PROXIMAL_WEIGHT);
        let outputs = [&mut next.point.x[..], &mut next.reaction[..]];
        let equalities = (&self.rows[..], proximal);
        let mut model = LowRank::new(problem, matrix, equalities, &mut self.active_set, outputs);
        model.threads = threads;
        let all_panels = model.all_panels();
        let imbalance = problem.imbalance(&current.point, comm)?;
        let newton = |model: &mut LowRank,
                      panels: &[Range<usize>],
                      reaction: &[f64],
                      comm: &mut Communicator| {
            DualNewton {
                model,
                norms,
                current: &current.point,
                imbalance: &imbalance,
                panels,
                accuracy,
                is_frugal: self.is_frugal,
            }
            .solve(reaction, comm)
        };
        let panels = moving.as_ref().unwrap_or(&all_panels);
        let mut trial = newton(&mut model, panels, &current.reaction, comm)?;
        let mut solver = Solver::Newton;
        if !trial.is_solved {
            let mut reaction = comm.agree(problem.vector())?;
            let finish = |model: &mut LowRank, found: &Point, comm: &mut Communicator| {
                // The same active set, as seen from the current forces.
                for (block, reaction) in blocks_mut(&mut reaction).iter_mut().enumerate() {
                    let from = blocks(&current.point.x)[block];
                    let to = problem.trial(found, block, theta.recip());
                    *reaction = [0, 1, 2].map(|j| theta * (from[j] - to[j]));
                }
                trial = newton(model, &all_panels, &reaction, comm)?;
                Ok(trial.is_solved)
            };
            let end = follow_paths(problem, &mut model, &current.point, comm, finish)?;
            solver = end.solver();
            if let Some(point) = end.point() {
                next.take_feasible(problem, point);
                return Ok(Err(solver));
            }
        }
        let multipliers = &mut next.point.multipliers;
        multipliers.copy_from_slice(&current.point.multipliers);
        add_scaled(multipliers, -theta, &trial.weights[..imbalance.len()]);
        Ok(Ok(Solution {
            inner_products: trial.inner_products,
            square: trial.square,
            solver,
        }))
    }
}

fn as_sparse(matrix: LowRankMatrix, context: &Context) -> Result<(BlockRows, Vec<Term>), Error> {
    let (problem, compliance) = (context.problem, context.separate_compliance());
    let mut columns = tall_zeros(problem.b.len(), matrix.columns.len())?;
    for (j, column) in matrix.columns.iter().enumerate() {
        column.read(0, columns.col_as_slice_mut(j));
    }
    let term = Term {
        blocks: (0..problem.laws.len() as u32).collect(),
        columns,
        inverse: matrix.inverse * matrix.theta.recip(),
        is_late: true,
    };
    let diagonal = |slot: usize| matrix.theta + compliance.map_or(0.0, |entries| entries[slot]);
    let base = BlockRows::diagonal(problem.laws.len(), diagonal)?;
    Ok((base, vec![term]))
}
