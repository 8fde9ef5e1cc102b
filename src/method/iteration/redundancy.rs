//! A model that starts from the diagonal of N = B B' misses rows that nearly repeat each other.

use super::points::Points;
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{add_scaled, dot, scale, set_difference};
use crate::method::{interior_point::System, newton_system::block_rows::BlockRows};
use crate::method::{newton_system::sparse::SparseSystem, session::Session};
use crate::method::{stop::residual::relative, subproblem::sparse::MODEL_WEIGHT};
use crate::problem::blocks;
use crate::storage::{collected, filled};

/// The relative error that a residual of this size along the step stands for, if A is N on the rows that are held.
pub(super) fn coupled_error(
    session: &mut Session,
    points: &Points,
    size: f64,
) -> Result<f64, Error> {
    let interface = session.job.interface.as_ref();
    let is_diagonal = interface.is_none_or(|interface| interface.is_nearly_diagonal);
    if !session.comm().any(!is_diagonal)? {
        return Ok(0.0);
    }
    let (x, mut change) = (&points.current.point.x, session.context().new_vector()?);
    set_difference(&mut change, 1.0, &points.next.point.x, x);
    let [square] = session.comm().sums([dot(&change, &change)])?;
    scale(&mut change, relative(size, square.sqrt()).min(f64::MAX));
    let solved = solve_coupled(session, points, &mut change);
    session.comm().agree(solved)?;
    add_scaled(&mut change, 1.0, x);
    session.relative_change(x, &change)
}

/// N has a block for each rank, so this takes no communication.
fn solve_coupled(session: &Session, points: &Points, v: &mut [f64]) -> Result<(), Error> {
    let (problem, comm) = (&session.problem, &mut Communicator::default());
    let Some(coupling) = &session.problem.coupling else {
        return Ok(());
    };
    let weights = filled(coupling.dofs(), 1.0, "the error estimate")?;
    let compliance = session.oracle.compliance();
    let base = BlockRows::coupled(problem.laws.len(), coupling, &weights, compliance)?;
    let rows = (base, Vec::new());
    let mut system = SparseSystem::new(rows, problem.shape, Default::default(), &mut None)?;
    let (forces, reactions) = (blocks(&points.next.point.x), blocks(&points.next.reaction));
    let states = problem.laws.iter().zip(forces).zip(reactions);
    let jacobians =
        states.map(|((law, x), reaction)| law.linearize([0, 1, 2].map(|j| x[j] - reaction[j])).1);
    system.shift = MODEL_WEIGHT;
    system.factor(&collected(jacobians, "the error estimate")?, comm)?;
    system.restrict(v);
    system.solve(v, &mut [], comm)
}
