//! Rows of B that nearly repeat each other give N = B B' small eigenvalues, under which an error can hide.

use super::{memory::Memory, points::Points};
use crate::error::Error;
use crate::linear::communicator::Communicator;
use crate::linear::vector::{add_scaled, scale};
use crate::method::stop::estimate::{Sizes, gap_error};
use crate::method::subproblem::sparse::MODEL_WEIGHT;
use crate::method::{interior_point::System, newton_system::block_rows::BlockRows};
use crate::method::{newton_system::sparse::SparseSystem, session::Session};
use crate::problem::{blocks, blocks_mut};
use crate::storage::{collected, filled};

/// A worst case need only stay within the promised error, which is this many times the allowed estimate.
const PROMISE_MARGIN: f64 = 10.0;

/// The relative error in how such rows share their force.
pub(super) fn share_error(
    session: &mut Session,
    (memory, points): (&Memory, &Points),
    sizes: Sizes,
    least_curvature: f64,
) -> Result<f64, Error> {
    let own = session
        .job
        .interface
        .as_ref()
        .map_or([0.0, 1.0], |interface| {
            [
                f64::from(!interface.is_nearly_diagonal),
                interface.independence.recip(),
            ]
        });
    let [is_coupled, gain] = session.comm().maxima(own)?;
    if is_coupled == 0.0 {
        return Ok(0.0);
    }
    // No step shows the error where the wrong one of two such contacts is open.
    let least_motion = PROMISE_MARGIN * least_curvature / gain * sizes.forces;
    let worst = gap_error(sizes.gap_error, sizes.product, least_motion);
    Ok(match memory.model.knows_coupling() {
        true => worst,
        false => worst.max(coupled_error(session, points, least_curvature)?),
    })
}

/// The relative step that the same change of the gaps would take if A were as small as it can be:
/// `least_curvature` times N on the rows that are held. The model starts from N's diagonal alone.
fn coupled_error(
    session: &mut Session,
    points: &Points,
    least_curvature: f64,
) -> Result<f64, Error> {
    let (x, mut change) = (&points.current.point.x, session.context().new_vector()?);
    for (block, change) in blocks_mut(&mut change).iter_mut().enumerate() {
        *change = points.elastic_change(&session.problem, block);
    }
    scale(&mut change, least_curvature.recip());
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
